/* The stiff z1 limit, and the stability of the first underlying method. */
#include "stability/stability.h"

static const double QUICK_BUDGET = 1e5;

static size_t stiff_degree(const mr_tableau *t, const mrnprk_polynomial *p) {
    return p->degree[t->kind == MRNPRK_CLASSICAL];
}

/* The coefficient of the highest power of the stiff variable, as a polynomial in z2. */
static mrnprk_polynomial leading(const mr_tableau *t, const mrnprk_polynomial *p) {
    const bool classical = t->kind == MRNPRK_CLASSICAL;
    mrnprk_polynomial lead = mr_polynomial_new(0, classical ? 0 : p->degree[1]);
    for (size_t j = 0; j <= lead.degree[1]; j++)
        mr_set(&lead.coefficients[j], mr_at(p, p->degree[0], classical ? p->degree[1] : j));
    mr_polynomial_trim(&lead);
    return lead;
}

static char *quotient_text(mrnprk_polynomial above, mrnprk_polynomial below, size_t digits) {
    mr_pool pool = {0};
    mr_number *scale = mr_pool_numbers(&pool, 1);
    for (size_t j = 0; mr_sign(scale) == 0; j++)
        mr_set(scale, &below.coefficients[j]);
    const char *parts[2];
    for (size_t n = 0; n < 2; n++) {
        mrnprk_polynomial *p = n ? &below : &above;
        for (size_t j = 0; j <= p->degree[1]; j++)
            mr_div(&p->coefficients[j], &p->coefficients[j], scale);
        parts[n] = mr_pool_text(&pool, mrnprk_polynomial_text(p, "z1", "z2", digits));
    }
    char *text =
        below.degree[1] == 0 ? mr_strdup(parts[0]) : mr_format("(%s)/(%s)", parts[0], parts[1]);
    mrnprk_polynomial_clear(&above);
    mrnprk_polynomial_clear(&below);
    mr_pool_clear(&pool);
    return text;
}

char *mrnprk_stiff_limit_of(const mrnprk_stability *stability, const mrnprk_polynomial *numerator,
                            const mrnprk_polynomial *denominator, size_t digits) {
    const mr_tableau *t = stability->t;
    const size_t above = stiff_degree(t, numerator);
    const size_t below = stiff_degree(t, denominator);
    return above == below ? quotient_text(leading(t, numerator), leading(t, denominator), digits)
                          : mr_strdup(above < below ? "0" : "infinity");
}

mrnprk_status mrnprk_stiff_limit(const mrnprk_stability *stability, size_t digits, char **limit,
                                 mrnprk_error *error) {
    mrnprk_polynomial numerator, denominator;
    *limit = NULL;
    MR_TRY(mrnprk_stability_function(stability, &numerator, &denominator, error));
    *limit = mrnprk_stiff_limit_of(stability, &numerator, &denominator, digits);
    mrnprk_polynomial_clear(&numerator);
    mrnprk_polynomial_clear(&denominator);
    return MRNPRK_OK;
}

/* A rational function of z2 that vanishes at two arbitrary points is taken to vanish everywhere. */
static bool vanishes_at_samples(const mr_tableau *t) {
    static const mrnprk_complex samples[] = {{-0.37, 0.61}, {-1.93, 1.17}};
    const double bound = fmax(1e-13, 1e3 * mr_uncertainty(t));
    mpc_t r, denominator;
    mpc_init2(r, t->precision + 256);
    mpc_init2(denominator, 64);
    bool vanishes = true;
    for (size_t n = 0; n < MR_LENGTH(samples) && vanishes; n++)
        vanishes = mr_stability_value(t, (mrnprk_complex){-1e24, 0}, samples[n], r, denominator) &&
                   cabs(mpc_get_dc(r, MPC_RNDNN)) <= bound;
    mpc_clear(r);
    mpc_clear(denominator);
    return vanishes;
}

bool mr_vanishes_when_stiff(const mr_tableau *t) {
    mrnprk_polynomial numerator, denominator;
    if (mr_stability_function(t, QUICK_BUDGET, &numerator, &denominator, NULL) != MRNPRK_OK)
        return vanishes_at_samples(t);
    const bool vanishes = stiff_degree(t, &numerator) < stiff_degree(t, &denominator);
    mrnprk_polynomial_clear(&numerator);
    mrnprk_polynomial_clear(&denominator);
    return vanishes;
}

bool mrnprk_is_l_stable_z1(const mrnprk_stability *stability) {
    return mr_vanishes_when_stiff(stability->t);
}

mrnprk_hypotheses mrnprk_theorem_hypotheses(const mrnprk_tableau *tableau,
                                            const mrnprk_structure *structure) {
    mr_pool pool = {0};
    const mr_tableau *first = mr_pool_tableau(&pool, mr_underlying(tableau, 0));
    size_t *stand_in = NULL;
    bool dirk = mr_without_redundancy(&pool, first, &first, &stand_in, NULL) == MRNPRK_OK &&
                mr_find_blocks(&pool, first).largest == 1;
    for (size_t i = 0; dirk && i < first->stages; i++) {
        dirk = stand_in[i] != i;
        for (size_t n = 0; n < first->rows[i].beta_count; n++)
            dirk |= first->evaluations[first->rows[i].beta[n].index].stage[0] == i;
    }
    mr_pool_clear(&pool);
    return (mrnprk_hypotheses){structure->coupling == MRNPRK_FULLY_DECOUPLED ||
                                   structure->coupling == MRNPRK_COUPLED_1_TO_2,
                               structure->stiffly_accurate, dirk};
}

/* Routh's test on q(-z): every pole lies in the open right half-plane. It overwrites q. */
static bool poles_are_to_the_right(const mrnprk_polynomial *q) {
    mr_number *a = q->coefficients, factor = {0};
    const size_t degree = q->degree[1];
    for (size_t n = 1; n <= degree; n += 2)
        mr_neg(&a[n], &a[n]);
    bool right = true;
    for (size_t k = 1; k <= degree && right; k++) {
        right = mr_sign(&a[k]) > 0;
        if (!right)
            break;
        mr_div(&factor, &a[k - 1], &a[k]);
        mr_neg(&factor, &factor);
        for (size_t n = k + 1; n < degree; n += 2)
            mr_addmul(&a[n], &factor, &a[n + 1]);
    }
    mr_clear(&factor);
    return right;
}

static mrnprk_status judge_implicit(mr_pool *pool, const mr_tableau *t, bool *a_stable,
                                    bool *l_stable, mrnprk_error *error) {
    const mr_tableau *first = mr_pool_tableau(pool, mr_underlying(t, 0));
    MR_TRY(mr_without_redundancy(pool, first, &first, NULL, error));
    const mr_blocks blocks = mr_find_blocks(pool, first);
    *a_stable = true;
    for (size_t block = 0; block < blocks.count && *a_stable; block++) {
        mrnprk_polynomial q = mr_block_denominator(first, &blocks, block);
        *a_stable = poles_are_to_the_right(&q);
        mrnprk_polynomial_clear(&q);
    }
    *l_stable = *a_stable && mr_vanishes_when_stiff(first);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_implicit_stability(const mrnprk_stability *stability, bool *a_stable,
                                        bool *l_stable, mrnprk_error *error) {
    *a_stable = *l_stable = false;
    if (isfinite(mr_ray_exit(stability, (mr_ray){.direction = {I, 0}}, INFINITY)))
        return MRNPRK_OK;
    mr_pool pool = {0};
    const mrnprk_status status = judge_implicit(&pool, stability->t, a_stable, l_stable, error);
    mr_pool_clear(&pool);
    return status;
}
