/* The SSP coefficient: the largest r for which (I + r K)^-1 [K 1] has no negative entry, where K is
   the Butcher matrix with b below it. Those r form an interval (Kraaijevanger, 1991), so bisection
   on enclosures finds its end. */
#include "stability/stability.h"

/* Past this the coefficient counts as unbounded. */
static const double HUGE_RADIUS = 0x1p60, SMALLEST = 0x1p-40;

typedef struct {
    arb_mat_t k, m, x;
    bool triangular, rounded;
    slong precision;
    slong binding; /* the entry of x that was negative last; -1 if the matrix was singular */
} monotonicity;

static bool solve_at(monotonicity *p, double r) {
    const slong size = arb_mat_nrows(p->m);
    arb_t factor;
    arb_init(factor);
    arb_set_d(factor, r);
    for (slong i = 0; i < size; i++) {
        for (slong j = 0; j < size; j++)
            arb_mul(arb_mat_entry(p->m, i, j), arb_mat_entry(p->k, i, j), factor, p->precision);
        arb_add_ui(arb_mat_entry(p->m, i, i), arb_mat_entry(p->m, i, i), 1, p->precision);
    }
    arb_clear(factor);
    /* Substitution lets radii grow with r, which only a rounded table has to mind. */
    if (p->triangular && !(p->rounded && r > 2)) {
        arb_mat_solve_tril_classical(p->x, p->m, p->k, 0, p->precision);
        return true;
    }
    return (p->rounded && arb_mat_solve_precond(p->x, p->m, p->k, p->precision)) ||
           arb_mat_solve_lu(p->x, p->m, p->k, p->precision);
}

static bool may_be_monotonic(monotonicity *p, double r) {
    if (!solve_at(p, r)) {
        p->binding = -1;
        return false;
    }
    for (slong n = arb_mat_nrows(p->x) * arb_mat_ncols(p->x); n-- > 0;)
        if (arb_is_negative(p->x->entries + n)) {
            p->binding = n;
            return false;
        }
    return true;
}

static bool binding_is_positive(monotonicity *p, double r) {
    return solve_at(p, r) && arb_is_positive(p->x->entries + p->binding);
}

static double bisect(monotonicity *p, bool (*holds)(monotonicity *, double), double low,
                     double high, double tolerance) {
    while (high - low > tolerance * high) {
        const double middle = high > 4 * low ? sqrt(low * high) : (low + high) / 2;
        *(holds(p, middle) ? &low : &high) = middle;
    }
    return low;
}

static mrnprk_measure enclose(monotonicity *p, double uncertainty) {
    if (!may_be_monotonic(p, SMALLEST))
        return (mrnprk_measure){.value = 0};
    double low = SMALLEST, high = 1;
    while (may_be_monotonic(p, high)) {
        if (high >= HUGE_RADIUS)
            return (mrnprk_measure){.value = INFINITY,
                                    .certainty = p->rounded ? MRNPRK_UNSETTLED : MRNPRK_PROVEN};
        low = high;
        high *= high < 256 ? 2 : 16;
    }
    const double tolerance = fmax(2e-14, uncertainty / 16);
    high = bisect(p, may_be_monotonic, low, high, tolerance);
    if (!p->rounded || p->binding < 0)
        return (mrnprk_measure){.value = high, .radius = tolerance * high};
    /* Between these two, the rounding decides the sign of the entry that binds. */
    if (high < 1e-2 && !binding_is_positive(p, high / 2))
        return (mrnprk_measure){.value = 0};
    low = bisect(p, binding_is_positive, high / 2, high, tolerance);
    return (mrnprk_measure){.value = (low + high) / 2,
                            .radius = (high - low) / 2 + tolerance * high};
}

static mrnprk_measure of_small_form(const mr_tableau *t) {
    const slong size = (slong)t->stages + 1;
    monotonicity p = {.triangular = true,
                      .rounded = mr_is_rounded(t),
                      .precision = mr_is_rounded(t) ? 128 : t->precision + 2 * size};
    arb_mat_init(p.k, size, size + 1);
    arb_mat_init(p.x, size, size + 1);
    arb_mat_init(p.m, size, size);
    for (slong i = 0; i < size; i++) {
        const mr_row *row = &t->rows[i];
        for (size_t n = 0; n < row->beta_count; n++) {
            const slong j = (slong)t->evaluations[row->beta[n].index].stage[0];
            mr_get_ball(arb_mat_entry(p.k, i, j), &row->beta[n].value, p.precision);
            p.triangular &= j <= i;
        }
        arb_one(arb_mat_entry(p.k, i, size));
    }
    const mrnprk_measure coefficient = enclose(&p, mr_uncertainty(t));
    arb_mat_clear(p.k);
    arb_mat_clear(p.x);
    arb_mat_clear(p.m);
    return coefficient;
}

mrnprk_measure mrnprk_measure_ssp_coefficient(const mrnprk_stability *stability) {
    if (!mr_is_rational(stability->t))
        return (mrnprk_measure){.value = NAN};
    mr_pool pool = {0};
    const mr_tableau *small = mr_small_form(&pool, stability->t, 1);
    const mrnprk_measure coefficient =
        small ? of_small_form(small) : mr_sample_ssp_coefficient(stability->t);
    mr_pool_clear(&pool);
    return coefficient;
}

mrnprk_status mrnprk_ssp_coefficient(const mrnprk_stability *stability, double *coefficient,
                                     mrnprk_error *error) {
    *coefficient = mrnprk_measure_ssp_coefficient(stability).value;
    if (!isnan(*coefficient))
        return MRNPRK_OK;
    return MR_FAIL(error, MRNPRK_LIMIT,
                   "%s: the SSP coefficient of its %zu stages is past the limits",
                   mrnprk_tableau_name(stability->t), stability->t->stages);
}
