/* The residuals measure a table's digits. In one that is less accurate than it is long, they are
   all about equally small up to the true order, and jump there. A method of many substeps has tiny
   residuals too, but at every order, with no jump. */
#include "order/order.h"

/* What was computed in doubles is often off by this much, so it is no mistake even if one change
   would remove it. */
static const double SURELY_NOISE = 1e-10;
/* An abscissa is a sum of doubles at worst, and so off by less than this. */
static const double ABSCISSA_NOISE = 1e-13;
/* The trees of a large method are followed only so far, to keep the search under a second. */
enum { LARGE_METHOD = 50, DEEPEST_IN_LARGE = 7 };

/* The largest residual up to an order, given that of the orders before it. */
static double residual_up_to(mr_weights *w, size_t order, bool embedded, double before,
                             bool *far_off) {
    mr_number residual = {0};
    double largest = before;
    for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++) {
        mr_residual(w, tree, embedded, &residual);
        const double size = fabs(mrnprk_number_double(&residual));
        largest = fmax(largest, size);
        *far_off |= size * (double)w->forest->trees[tree].density >= MR_FAR_OFF;
    }
    mr_clear(&residual);
    return largest;
}

static bool misses_narrowly(const mr_forest *forest, const mrnprk_output_order *output,
                            double largest_residual) {
    bool narrowly = !output->at_least && output->condition_count > 0;
    for (size_t n = 0; n < output->condition_count; n++) {
        const mrnprk_condition *c = &output->conditions[n];
        narrowly &= fabs(c->residual) <=
                    fmin(largest_residual, MR_FAR_OFF / (double)forest->trees[c->tree].density);
    }
    return narrowly;
}

mr_apparent_order mr_find_apparent_order(const mr_tableau *t, const mrnprk_orders *found,
                                         bool embedded, double largest_residual) {
    const mrnprk_output_order *output = embedded ? &found->embedded : &found->main;
    mr_apparent_order best = {.jump = MR_CLEAR_JUMP};
    if (!misses_narrowly(found->forest, output, largest_residual))
        return best;
    mr_weights w = mr_weights_new(t, mr_forest_new(&t->terms));
    const size_t deepest = t->stages > LARGE_METHOD ? DEEPEST_IN_LARGE : 2 * t->stages + 1;
    double held = mr_largest_residual(found->forest, output, output->order + 1);
    bool far_off = false;
    for (size_t next = output->order + 2;
         next <= deepest && !far_off && held <= largest_residual && mr_weights_reach(&w, next);
         next++) {
        const double missed = residual_up_to(&w, next, embedded, held, &far_off);
        if (missed >= best.jump * held && missed > SURELY_NOISE && held > 0)
            best = (mr_apparent_order){next - 1, held, missed / held};
        held = missed;
    }
    mrnprk_forest_free(w.forest);
    mr_weights_clear(&w);
    return best;
}

static bool one_change_repairs(const mr_tableau *t, mrnprk_claims claims) {
    mrnprk_suspects suspects;
    mrnprk_find_suspects(t, claims, (mrnprk_judgement){0}, &suspects);
    const bool repairs = suspects.count > 0;
    mrnprk_suspects_clear(&suspects);
    return repairs;
}

/* At least half of the typed digits must be right. */
static double output_noise(const mr_tableau *t, const mrnprk_orders *found, bool embedded,
                           size_t claimed) {
    if (claimed && (embedded ? found->embedded.order : found->main.order) >= claimed)
        return 0;
    const double half_the_digits = pow(10, -(double)t->typed_digits / 2);
    const mr_apparent_order apparent =
        mr_find_apparent_order(t, found, embedded, fmax(SURELY_NOISE, half_the_digits));
    if (apparent.jump < MR_SURE_JUMP)
        return 0;
    const mrnprk_claims claims = {.order = embedded ? found->main.order : apparent.order,
                                  .embedded_order =
                                      embedded ? apparent.order : found->embedded.order};
    return apparent.residual > SURELY_NOISE && one_change_repairs(t, claims) ? 0
                                                                             : apparent.residual;
}

static double abscissa_noise(const mr_tableau *t) {
    mr_pool pool = {0};
    size_t *wrong = mr_pool_alloc(&pool, t->abscissa_count, sizeof *wrong);
    mr_number *sums = mr_pool_numbers(&pool, t->abscissa_count);
    double noise = 0;
    for (size_t n = mr_wrong_abscissae(t, (mrnprk_judgement){0}, wrong, sums); n-- > 0;) {
        mr_sub(&sums[wrong[n]], &sums[wrong[n]], &t->abscissae[wrong[n]].value);
        noise = fmax(noise, fabs(mrnprk_number_double(&sums[wrong[n]])));
    }
    mr_pool_clear(&pool);
    return noise < ABSCISSA_NOISE ? noise : 0;
}

double mr_excess_noise(const mr_tableau *t, const mrnprk_orders *found, mrnprk_claims claims) {
    const double noise = fmax(abscissa_noise(t), output_noise(t, found, false, claims.order));
    return t->embedded ? fmax(noise, output_noise(t, found, true, claims.embedded_order)) : noise;
}
