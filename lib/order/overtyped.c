/* Tables are often printed to more digits than were computed. Their residuals are then all about
   equally small up to the true order, and jump there. A method of many substeps has tiny residuals
   too, but at every order, with no jump. */
#include "order/order.h"

enum { LEAST_TYPED_DIGITS = 12 };
static const double COARSEST = 1e-10, JUMP = 1e4;

/* Finds the order up to which the residuals could be noise, and returns the largest of the next. */
static double first_failure(const mr_tableau *t, bool embedded, size_t *order,
                            mr_magnitude *noise) {
    mr_weights w = mr_weights_new(t, mr_forest_new(mr_colours(t)));
    mr_number residual = {0};
    mr_magnitude worst = {0, 0};
    const size_t deepest = mr_min(2 * t->stages + 1, t->stages > 50 ? 7 : MRNPRK_MAX_ORDER);
    for (*order = 0; *order < deepest && mr_weights_reach(&w, *order + 1); ++*order) {
        *noise = worst;
        for (size_t tree = w.forest->first[*order + 1]; tree < w.forest->first[*order + 2]; tree++)
            for (size_t root = mr_first_root(t); root <= 2 * mr_first_root(t); root++) {
                mr_residual(&w, tree, root, embedded, &residual);
                worst = mr_mag_max(worst, mr_size(&residual));
            }
        if (mr_mag_double(worst) > COARSEST)
            break;
    }
    mr_clear(&residual);
    mrnprk_forest_free(w.forest);
    mr_weights_clear(&w);
    return mr_mag_double(worst);
}

/* The size of the residuals that only look like failures; zero if there are none. */
static mr_magnitude output_noise(const mr_tableau *t, bool embedded, size_t claimed) {
    const size_t strict = mr_order(t, (mrnprk_judgement){0}, embedded, false);
    size_t order = 0;
    mr_magnitude noise = {0, 0};
    if (claimed ? strict >= claimed : strict >= 3 && t->stages > 50)
        return noise;
    const double failure = first_failure(t, embedded, &order, &noise);
    return order > strict && failure > COARSEST && failure >= JUMP * mr_mag_double(noise)
               ? noise
               : (mr_magnitude){0, 0};
}

static mr_magnitude abscissa_noise(const mr_tableau *t) {
    mr_pool pool = {0};
    size_t *wrong = mr_pool_alloc(&pool, t->abscissa_count, sizeof *wrong);
    mr_number *sums = mr_pool_numbers(&pool, t->abscissa_count);
    mr_magnitude noise = {0, 0};
    for (size_t n = mr_wrong_abscissae(t, (mrnprk_judgement){0}, wrong, sums); n-- > 0;) {
        mr_sub(&sums[wrong[n]], &sums[wrong[n]], &t->abscissae[wrong[n]].value);
        noise = mr_mag_max(noise, mr_size(&sums[wrong[n]]));
    }
    mr_pool_clear(&pool);
    /* More than that is a typing mistake, which should be found. */
    return mr_mag_less(noise, mr_mag_pow10(3 - (double)mr_min(t->typed_digits, 16)))
               ? noise
               : (mr_magnitude){0, 0};
}

mr_tableau *mr_as_judged(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_claims claims) {
    if (judgement.has_tolerance)
        return mr_tableau_blurred(t, mr_mag(judgement.tolerance, 0));
    if (t->typed_digits < LEAST_TYPED_DIGITS)
        return NULL;
    mr_magnitude noise = mr_mag_max(output_noise(t, false, claims.order), abscissa_noise(t));
    if (t->embedded)
        noise = mr_mag_max(noise, output_noise(t, true, claims.embedded_order));
    return noise.mantissa > 0 ? mr_tableau_blurred(t, mr_mag_mul(noise, mr_mag(100, 0))) : NULL;
}
