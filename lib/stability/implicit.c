/* A- and L-stability of the first underlying method: |R| <= 1 on the imaginary axis, and no pole to
   the left of it. */
#include "stability/stability.h"

/* Routh's test on q(-z): every root of q lies in the open right half-plane. It overwrites q. */
static bool roots_are_to_the_right(arb_ptr q, slong degree, slong precision) {
    arb_t factor;
    arb_init(factor);
    for (slong n = 1; n <= degree; n += 2)
        arb_neg(q + n, q + n);
    bool right = true;
    for (slong k = 1; k <= degree && right; k++) {
        right = arb_is_positive(q + k);
        arb_div(factor, q + k - 1, q + k, precision);
        for (slong n = k + 1; n < degree; n += 2)
            arb_submul(q + n, factor, q + n + 1, precision);
    }
    arb_clear(factor);
    return right;
}

static bool test_polynomial(const mrnprk_polynomial *q, slong precision) {
    const slong degree = (slong)q->degree[1];
    arb_ptr c = _arb_vec_init(degree + 1);
    for (slong n = 0; n <= degree; n++)
        mr_get_midpoint(c + n, &q->coefficients[n], precision);
    const bool right = roots_are_to_the_right(c, degree, precision);
    _arb_vec_clear(c, degree + 1);
    return right;
}

static void get_rational(fmpq_poly_t out, const mrnprk_polynomial *p) {
    fmpq_t x;
    fmpq_init(x);
    for (size_t n = 0; n <= p->degree[1]; n++) {
        if (p->coefficients[n].form != MR_RATIONAL)
            continue;
        fmpq_set_mpq(x, p->coefficients[n].rational);
        fmpq_poly_set_coeff_fmpq(out, (slong)n, x);
    }
    fmpq_clear(x);
}

/* An exact table may have roots on the left that its numerator cancels. */
static bool poles_cancel(const mr_tableau *t) {
    mrnprk_polynomial numerator, denominator;
    if (!mr_is_exact(t) || mr_stability_function(t, MR_PATIENT_BUDGET / 10, &numerator,
                                                 &denominator, NULL) != MRNPRK_OK)
        return false;
    fmpq_poly_t p, q;
    arb_poly_t rest;
    fmpq_poly_init(p);
    fmpq_poly_init(q);
    arb_poly_init(rest);
    get_rational(p, &numerator);
    get_rational(q, &denominator);
    fmpq_poly_gcd(p, p, q);
    fmpq_poly_div(q, q, p);
    arb_poly_set_fmpq_poly(rest, q, mr_proof_precision(t));
    if (arb_is_negative(rest->coeffs))
        arb_poly_neg(rest, rest);
    const bool right =
        fmpq_poly_degree(p) > 0 &&
        roots_are_to_the_right(rest->coeffs, rest->length - 1, mr_proof_precision(t));
    fmpq_poly_clear(p);
    fmpq_poly_clear(q);
    arb_poly_clear(rest);
    mrnprk_polynomial_clear(&numerator);
    mrnprk_polynomial_clear(&denominator);
    return right;
}

/* For a block too large for exact polynomials to be quick. */
static bool test_in_balls(const mr_tableau *small) {
    const slong precision = 2 * mr_proof_precision(small);
    acb_poly_t p, q;
    acb_poly_init(p);
    acb_poly_init(q);
    mr_polynomials_along(small, &(mr_ray){.direction = {1, 0}},
                         mr_is_rounded(small) ? MR_MIDPOINTS : MR_BALLS, precision, p, q);
    slong degree = q->length - 1;
    while (acb_contains_zero(q->coeffs + degree))
        degree--;
    arb_ptr c = _arb_vec_init(degree + 1);
    for (slong n = 0; n <= degree; n++)
        arb_get_mid_arb(c + n, acb_realref(q->coeffs + n));
    const bool right = roots_are_to_the_right(c, degree, precision);
    _arb_vec_clear(c, degree + 1);
    acb_poly_clear(p);
    acb_poly_clear(q);
    return right;
}

static bool poles_are_to_the_right(mr_pool *pool, const mr_tableau *first) {
    enum { QUICK_BLOCK = 12 };
    const mr_tableau *small = mr_small_form(pool, first, MR_NONE);
    if (small && test_in_balls(small))
        return true;
    /* This drops the terms that are zero within the table's digits. */
    const mr_blocks blocks = mr_find_blocks(pool, first);
    bool right = !small || blocks.largest <= QUICK_BLOCK;
    for (size_t block = 0; block < blocks.count && right; block++) {
        mrnprk_polynomial q = mr_block_denominator(first, &blocks, block);
        right = test_polynomial(&q, 4 * (slong)first->precision);
        mrnprk_polynomial_clear(&q);
    }
    return right || poles_cancel(first);
}

static const mr_tableau *first_method(mr_pool *pool, const mr_tableau *t) {
    const mr_tableau *first = mr_small_form(pool, t, 0);
    if (first)
        return first;
    /* A flow has no poles, so the pair has them all. */
    if (t->flow_count)
        t = mr_pool_tableau(pool, mr_linear_pair(t));
    first = mr_pool_tableau(pool, mr_underlying(t, 0));
    mr_without_redundancy(pool, first, &first, NULL, NULL);
    return first;
}

/* The other variables play no part here. */
static mrnprk_measure imaginary_exit(mr_pool *pool, const mrnprk_stability *stability) {
    mrnprk_stability *own = NULL;
    if (mr_has_further(stability->t))
        mrnprk_stability_alloc(mr_pool_tableau(pool, mr_underlying(stability->t, 0)), &own, NULL);
    const mrnprk_measure exit =
        mr_ray_exit(own ? own : stability, (mr_ray){.direction = {I, 0}}, INFINITY);
    mrnprk_stability_free(own);
    return exit;
}

mrnprk_measure mrnprk_measure_a_stability(const mrnprk_stability *stability) {
    mr_pool pool = {0};
    const mr_tableau *first = first_method(&pool, stability->t);
    const mr_blocks blocks = mr_find_blocks(&pool, first);
    mrnprk_measure stable = {0};
    /* A polynomial is unbounded, unless it is constant. */
    if ((mr_is_implicit(first, &blocks) || first->stages < 3 || mr_runs_in(stability->t, 0)) &&
        poles_are_to_the_right(&pool, first)) {
        const mrnprk_measure exit = imaginary_exit(&pool, stability);
        stable.value = isinf(exit.value);
        if (stable.value != 0 || exit.certainty == MRNPRK_SAMPLED)
            stable.certainty = exit.certainty;
    }
    mr_pool_clear(&pool);
    return stable;
}

static mrnprk_measure with_limit(const mrnprk_stability *stability, mrnprk_measure a_stable) {
    if (a_stable.value == 0)
        return a_stable;
    mr_pool pool = {0};
    const mr_tableau *t = stability->t;
    mrnprk_measure stable = mr_vanishes_when_stiff(
        mr_runs_in(t, 0) ? mr_pool_tableau(&pool, mr_underlying(t, 0)) : first_method(&pool, t));
    if (stable.value != 0 && a_stable.certainty > stable.certainty)
        stable.certainty = a_stable.certainty;
    mr_pool_clear(&pool);
    return stable;
}

mrnprk_measure mrnprk_measure_l_stability(const mrnprk_stability *stability) {
    return with_limit(stability, mrnprk_measure_a_stability(stability));
}

mrnprk_status mrnprk_implicit_stability(const mrnprk_stability *stability, bool *a_stable,
                                        bool *l_stable, mrnprk_error *error) {
    (void)error;
    const mrnprk_measure a = mrnprk_measure_a_stability(stability);
    *a_stable = a.value != 0;
    *l_stable = with_limit(stability, a).value != 0;
    return MRNPRK_OK;
}
