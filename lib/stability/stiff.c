/* The stiff z1 limit. */
#include "stability/stability.h"

#include "structure/structure.h"

static const double QUICK_BUDGET = 1e5, PROOF_BUDGET = 3e6;

static size_t stiff_degree(const mr_tableau *t, const mrnprk_polynomial *p) {
    return p->degree[!mr_is_partitioned(t)];
}

/* The coefficient of the highest power of the stiff variable, as a polynomial in z2. */
static mrnprk_polynomial leading(const mr_tableau *t, const mrnprk_polynomial *p) {
    const bool classical = !mr_is_partitioned(t);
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

/* Whether R is 0 within its radius at z1 = -10^40, far beyond its poles. A rational function of z2
   that vanishes at two arbitrary points is taken to vanish everywhere. Where the radius is too wide
   to tell, the answer is `otherwise`. */
static bool vanishes_far_out(const mr_tableau *t, bool otherwise) {
    static const double complex samples[] = {-0.37 + 0.61 * I, -1.93 + 1.17 * I};
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    mag_t size;
    mag_init(size);
    bool vanishes = true;
    for (size_t n = 0; n < MR_LENGTH(samples) && vanishes; n++) {
        acb_set_d(z, -1e40);
        mr_set_complex(z + 1, samples[n]);
        const bool regular = mr_stability_value(t, z, MR_BALLS, t->precision + 512, r, NULL);
        acb_get_mag_lower(size, r);
        vanishes = !regular || mag_get_d(size) < 1e-25;
        acb_get_mag(size, r);
        if (!regular || mag_get_d(size) > 0.1)
            vanishes &= otherwise;
    }
    _acb_vec_clear(z, 3);
    mag_clear(size);
    return vanishes;
}

/* A rounded table's midpoints grow with z1 at the rate of its rounding, so they are asked nearer
 * by. */
static bool falls_with_z1(const mr_tableau *t) {
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    const double far = 1 / sqrt(fmax(mr_uncertainty(t), 1e-40));
    acb_set_d(z, -far);
    acb_set_d_d(z + 1, -0.37, 0.61);
    const bool regular = mr_stability_value(t, z, MR_MIDPOINTS, t->precision + 512, r, NULL);

    acb_abs(acb_realref(z), r, 64);
    const bool falls = regular && arf_cmp_d(arb_midref(acb_realref(z)), fmin(1e3 / far, 0.05)) < 0;
    _acb_vec_clear(z, 3);
    return falls;
}

mrnprk_measure mr_vanishes_when_stiff(const mr_tableau *t) {
    mr_pool pool = {0};
    mrnprk_polynomial numerator, denominator;
    mrnprk_measure vanishes = {0};
    const double budget = t->stages <= MR_PROVEN_STAGES + 8 ? PROOF_BUDGET : QUICK_BUDGET;
    if (mr_is_rational(t) &&
        mr_stability_function(t, budget, &numerator, &denominator, NULL) == MRNPRK_OK) {
        vanishes.value = stiff_degree(t, &numerator) < stiff_degree(t, &denominator) &&
                         (!mr_is_rounded(t) || vanishes_far_out(t, true));
        mrnprk_polynomial_clear(&numerator);
        mrnprk_polynomial_clear(&denominator);
    } else {
        vanishes.value =
            vanishes_far_out(t, true) && (vanishes_far_out(t, false) || falls_with_z1(t));
        vanishes.certainty = t->stages <= MR_PROVEN_STAGES ? MRNPRK_PROVEN : MRNPRK_SAMPLED;
    }
    /* Rounding cannot spoil the limit where the output is itself a solved stage. */
    if (vanishes.value != 0 && vanishes.certainty == MRNPRK_PROVEN && mr_is_rounded(t) &&
        !mr_output_is_a_stage(&pool, t))
        vanishes.certainty = MRNPRK_UNSETTLED;
    mr_pool_clear(&pool);
    return vanishes;
}

mrnprk_measure mrnprk_measure_l_stability_z1(const mrnprk_stability *stability) {
    return mr_vanishes_when_stiff(stability->t);
}

bool mrnprk_is_l_stable_z1(const mrnprk_stability *stability) {
    return mr_vanishes_when_stiff(stability->t).value != 0;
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
    /* If the first argument solves for any stages, the output must be one of those. */
    const bool *equal = mr_stages_equal_to_output(&pool, tableau);
    bool solved = structure->stiffly_accurate && structure->implicit[0].count == 0;
    for (size_t n = 0; n < structure->implicit[0].count; n++)
        solved |= equal[structure->implicit[0].stages[n]];
    mr_pool_clear(&pool);
    return (mrnprk_hypotheses){structure->coupling == MRNPRK_FULLY_DECOUPLED ||
                                   structure->coupling == MRNPRK_COUPLED_1_TO_2,
                               solved, dirk};
}
