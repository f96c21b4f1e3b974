/* How good an embedded output is: its error norms beside the method's, and its own stability. */
#include "properties/properties.h"

#include "order/order.h"

/* The norm over the trees of one order of the residuals, weighted so for the output and the
   embedded one. NaN past the limits. */
static mrnprk_measure error_norm(mr_weights *w, size_t order, const double weights[2]) {
    if (!mr_weights_reach(w, order))
        return (mrnprk_measure){.value = NAN};
    mrnprk_measure norm = {0};
    mr_number residual = {0};
    for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++) {
        const double symmetry = (double)w->forest->trees[tree].symmetry;
        double error = 0;
        for (size_t output = 0; output < 2; output++) {
            if (weights[output] == 0)
                continue;
            mr_residual(w, tree, output, &residual);
            error += weights[output] * mrnprk_number_double(&residual) / symmetry;
            norm.radius = hypot(norm.radius, mr_radius(&residual) / symmetry);
        }
        norm.value = hypot(norm.value, error);
    }
    mr_clear(&residual);
    return norm;
}

static mrnprk_measure ratio(mrnprk_measure above, mrnprk_measure below) {
    const double value = above.value / below.value;
    return (mrnprk_measure){.value = value,
                            .radius = (above.radius + value * below.radius) / below.value};
}

static void find_ratios(const mr_tableau *t, size_t order, mr_embedded_properties *p) {
    mr_weights w = mr_weights_new(t, mr_forest_new(&t->terms));
    p->error_norm = error_norm(&w, order + 1, (const double[]){0, 1});
    p->ratio_b = ratio(error_norm(&w, order + 2, (const double[]){0, 1}), p->error_norm);
    p->ratio_c = ratio(error_norm(&w, order + 2, (const double[]){-1, 1}), p->error_norm);
    p->ratio_e = ratio(error_norm(&w, order + 2, (const double[]){1, 0}), p->error_norm);
    mrnprk_forest_free(w.forest);
    mr_weights_clear(&w);
}

static mrnprk_status find_limit(mr_pool *pool, const mr_tableau *t, mrnprk_measure *limit,
                                mrnprk_error *error) {
    mrnprk_polynomial numerator, denominator;
    MR_TRY(mr_stability_function(mr_pool_tableau(pool, mr_underlying(t, 0)), MR_PATIENT_BUDGET,
                                 &numerator, &denominator, error));
    *limit = mr_limit_of(&numerator, &denominator);
    mrnprk_polynomial_clear(&numerator);
    mrnprk_polynomial_clear(&denominator);
    return MRNPRK_OK;
}

mrnprk_status mr_find_embedded_properties(const mr_tableau *t, size_t embedded_order,
                                          mr_embedded_properties *p, mrnprk_error *error) {
    const mrnprk_complex zero = {0, 0};
    mr_pool pool = {0};
    find_ratios(t, embedded_order, p);
    mr_tableau *exchanged = mr_pool_tableau(&pool, mr_tableau_copy(t));
    const mr_row output = exchanged->rows[t->stages];
    exchanged->rows[t->stages] = exchanged->rows[t->stages + 1];
    exchanged->rows[t->stages + 1] = output;

    mrnprk_stability *s = NULL;
    mrnprk_status status = mrnprk_stability_alloc(exchanged, &s, error);
    if (status == MRNPRK_OK) {
        p->real_interval = mrnprk_measure_real_interval(s, zero);
        p->imaginary_interval = mrnprk_measure_imaginary_interval(s, zero);
        p->a_stable = mrnprk_measure_a_stability(s);
        status = find_limit(&pool, exchanged, &p->r_infinity, error);
    }
    mrnprk_stability_free(s);
    mr_pool_clear(&pool);
    return status;
}
