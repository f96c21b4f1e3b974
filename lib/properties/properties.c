#include "properties/properties.h"

#include "order/order.h"
#include "structure/structure.h"

bool mr_vanishes(const mr_butcher *m, const mr_number *residual) {
    return mr_holds(m->judgement, residual, 1);
}

mr_number *mr_butcher_times(const mr_butcher *m, const mr_number *v) {
    mr_number *product = mr_pool_numbers(m->pool, m->s + 1);
    for (size_t i = 0; i <= m->s; i++)
        for (size_t j = 0; j < m->s; j++)
            if (!mr_is_nothing(mr_butcher_at(m, i, j)))
                mr_addmul(&product[i], mr_butcher_at(m, i, j), &v[j]);
    return product;
}

static mr_butcher butcher_of(mr_pool *pool, const mr_tableau *reduced, mrnprk_judgement judgement) {
    const size_t s = reduced->stages;
    mr_butcher m = {pool, judgement,
                    s,    mr_pool_numbers(pool, (s + 1) * s),
                    NULL, mr_row_sums(pool, reduced, 0)};
    m.b = mr_butcher_at(&m, s, 0);
    for (size_t i = 0; i <= s; i++)
        for (size_t n = 0; n < reduced->rows[i].beta_count; n++) {
            const mr_term *term = &reduced->rows[i].beta[n];
            mr_set(mr_butcher_at(&m, i, reduced->evaluations[term->index].stage[0]), &term->value);
        }
    return m;
}

static bool is_first_same_as_last(mr_pool *pool, const mr_tableau *t) {
    bool starts_at_y = false;
    for (size_t i = 0; i < t->stages; i++)
        starts_at_y |= mr_row_length(&t->rows[i]) == 0;
    return starts_at_y && mr_output_is_a_stage(pool, t);
}

/* Among A, b, bhat and c. */
static mrnprk_measure largest_coefficient(mr_pool *pool, const mr_tableau *t) {
    const mr_number *abscissae = mr_row_sums(pool, t, 0);
    mrnprk_measure largest = {0};
    for (size_t i = 0; i < mr_row_count(t); i++) {
        const mr_number *row = mr_full_row(pool, t, i);
        for (size_t e = 0; e < t->evaluation_count + (i < t->stages); e++) {
            const mr_number *x = e < t->evaluation_count ? &row[e] : &abscissae[i];
            const double size = fabs(mrnprk_number_double(x));
            if (size > largest.value)
                largest = (mrnprk_measure){.value = size, .radius = mr_radius(x)};
        }
    }
    return largest;
}

static mrnprk_status find_linear_properties(const mr_tableau *t, mr_properties *p,
                                            mrnprk_error *error) {
    mrnprk_stability *s = NULL;
    mrnprk_polynomial numerator, denominator;
    MR_TRY(mrnprk_stability_alloc(t, &s, error));
    const mrnprk_status status = mrnprk_stability_function(s, &numerator, &denominator, error);
    if (status == MRNPRK_OK) {
        p->r_infinity = mr_limit_of(&numerator, &denominator);
        mr_survey_locus(s, &numerator, &denominator, p);
        mrnprk_polynomial_clear(&numerator);
        mrnprk_polynomial_clear(&denominator);
    }
    mrnprk_stability_free(s);
    return status;
}

static mrnprk_status find(mr_pool *pool, const mr_tableau *t, size_t argument,
                          mrnprk_judgement judgement, mr_properties *p, mrnprk_error *error) {
    const mr_tableau *underlying = mr_pool_tableau(pool, mr_underlying(t, argument));
    mr_tableau *reduced = NULL;
    if (t->stages > (size_t)4 * MRNPRK_MAX_PROPERTY_STAGES)
        return MR_FAIL(
            error, MRNPRK_LIMIT,
            "%s: the properties of %zu stages are past the limits; ask for those of its base",
            t->name, t->stages);
    MR_TRY(mr_reduced(underlying, &reduced, error));
    mr_pool_tableau(pool, reduced);
    if (reduced->stages > MRNPRK_MAX_PROPERTY_STAGES)
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "%s: %zu stages are past the limit of %d for properties", t->name,
                       reduced->stages, MRNPRK_MAX_PROPERTY_STAGES);
    /* Rounding errors, storage and reused slopes depend on how the method is written. */
    const mr_tableau *written = mrnprk_tableau_kind(t) == MRNPRK_NPRK ? reduced : underlying;
    MR_TRY(find_linear_properties(written, p, error));
    p->fsal.value = is_first_same_as_last(pool, written);
    p->largest_coefficient = largest_coefficient(pool, written);

    const mr_butcher m = butcher_of(pool, reduced, judgement);
    p->stage_order.value = (double)mr_stage_order(&m);
    p->weak_stage_order.value = mr_weak_stage_order(&m);
    p->symmetric.value = mr_is_symmetric(&m);
    mr_find_geometric_properties(&m, p);
    mr_find_phase_orders(&m, p);
    return MRNPRK_OK;
}

mrnprk_status mr_find_properties(const mr_tableau *t, size_t argument, mrnprk_judgement judgement,
                                 mr_properties *p, mrnprk_error *error) {
    mr_pool pool = {0};
    *p = (mr_properties){0};
    const mrnprk_status status = find(&pool, t, argument, judgement, p, error);
    mr_pool_clear(&pool);
    return status;
}
