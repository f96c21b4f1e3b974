/* Tables are often printed to more digits than were computed. Their residuals are then all about
   equally small up to the true order, and jump there. A method of many substeps has tiny residuals
   too, but at every order, with no jump. */
#include "order/order.h"

enum { LEAST_TYPED_DIGITS = 12 };
static const double COARSEST = 1e-10, JUMP = 1e4;

/* Finds the order up to which the residuals could be noise, and returns the largest of the next. */
static double first_failure(const mr_tableau *t, size_t *order, mr_magnitude *noise) {
    mr_weights w = mr_weights_new(t, mr_forest_new(mr_colours(t)));
    mr_number residual = {0};
    mr_magnitude worst = {0, 0};
    const size_t deepest = mr_min(2 * t->stages + 1, t->stages > 50 ? 7 : MRNPRK_MAX_ORDER);
    for (*order = 0; *order < deepest && mr_weights_reach(&w, *order + 1); ++*order) {
        *noise = worst;
        for (size_t tree = w.forest->first[*order + 1]; tree < w.forest->first[*order + 2]; tree++)
            for (size_t root = mr_first_root(t); root <= 2 * mr_first_root(t); root++) {
                mr_residual(&w, tree, root, false, &residual);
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

mr_tableau *mr_as_judged(const mr_tableau *t, mrnprk_judgement judgement, size_t claimed_order) {
    if (judgement.has_tolerance)
        return mr_tableau_blurred(t, mr_mag(judgement.tolerance, 0));
    if (t->typed_digits < LEAST_TYPED_DIGITS)
        return NULL;
    const size_t strict = mr_order(t, (mrnprk_judgement){0}, false, false);
    if (claimed_order ? strict >= claimed_order : strict >= 3 && t->stages > 50)
        return NULL;
    size_t order = 0;
    mr_magnitude noise = {0, 0};
    const double failure = first_failure(t, &order, &noise);
    if (order <= strict || failure <= COARSEST || failure < JUMP * mr_mag_double(noise))
        return NULL;
    return mr_tableau_blurred(t, mr_mag_mul(noise, mr_mag(100, 0)));
}
