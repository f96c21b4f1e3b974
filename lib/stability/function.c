/* R as a quotient of polynomials. The denominator is the product of the blocks' determinants, and
   the numerator is that times the power series of R. */
#include "stability/stability.h"

/* A classical method is expanded in z2 alone. */
static size_t argument_of(const mr_tableau *t, size_t e, size_t r) {
    return r == 0 && !mr_is_partitioned(t) ? MR_NONE : mr_stage_for(t, e, r);
}

static mrnprk_status too_large(const mr_tableau *t, double budget, mrnprk_error *error) {
    return MR_FAIL(error, MRNPRK_LIMIT,
                   "%s: the polynomials of its %zu stages are past the limit of %g operations",
                   mrnprk_tableau_name(t), t->stages, budget);
}

/* Leaves a coefficient one digit, so that it is not dropped as zero. */
static void keep_coefficient(mr_number *x) {
    mr_drop_radius(x);
    mr_widen(x, mr_log_size(x) - 0.5);
}

static mrnprk_polynomial *matrix_new(size_t size, size_t degree1, size_t degree2) {
    mrnprk_polynomial *m = mr_alloc(size * size, sizeof *m);
    for (size_t n = 0; n < size * size; n++)
        m[n] = mr_polynomial_new(degree1, degree2);
    return m;
}

static void matrix_free(mrnprk_polynomial *m, size_t size) {
    for (size_t n = 0; n < size * size; n++)
        mrnprk_polynomial_clear(&m[n]);
    free(m);
}

/* X = alpha + z1 A1 + z2 A2 within one block */
static mrnprk_polynomial *block_matrix(const mr_tableau *t, const size_t *stages, size_t size) {
    mrnprk_polynomial *x = matrix_new(size, mr_is_partitioned(t), 1);
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) {
            const mr_row *row = &t->rows[stages[i]];
            for (size_t n = 0; n < row->alpha_count; n++)
                if (row->alpha[n].index == stages[j])
                    mr_set(mr_at(&x[i * size + j], 0, 0), &row->alpha[n].value);
            for (size_t n = 0; n < 2 * row->beta_count; n++) {
                if (argument_of(t, row->beta[n / 2].index, n % 2) != stages[j])
                    continue;
                mr_number *entry = mr_at(&x[i * size + j], 1 - n % 2, n % 2);
                mr_add(entry, entry, &row->beta[n / 2].value);
            }
        }
    return x;
}

/* Faddeev-LeVerrier: det(I - X) = sum c_k, with M_k = X (M_(k-1) + c_(k-1) I) and c_k = -tr(M_k)/k.
 */
static mrnprk_polynomial determinant(const mrnprk_polynomial *x, size_t size) {
    const size_t first = x->degree[0];
    const mrnprk_polynomial sum = mr_polynomial_new(first * size, size);
    mrnprk_polynomial *m = matrix_new(size, 0, 0);
    mr_number c = {0};
    mr_set_ratio(sum.coefficients, 1, 1);
    for (size_t i = 0; i < size; i++)
        mr_set_ratio(m[i * size + i].coefficients, 1, 1);
    for (size_t k = 1; k <= size; k++) {
        mrnprk_polynomial *next = matrix_new(size, first * k, k);
        for (size_t n = 0; n < size * size; n++)
            for (size_t l = 0; l < size; l++)
                mr_polynomial_addmul(&next[n], &m[l * size + n % size], &x[n / size * size + l]);
        matrix_free(m, size);
        m = next;
        for (size_t n = 0; n < (first * k + 1) * (k + 1); n++) {
            mr_clear(&c);
            for (size_t i = 0; i < size; i++)
                mr_add(&c, &c, &m[i * size + i].coefficients[n]);
            mr_mul_ratio(&c, &c, -1, k);
            for (size_t i = 0; i <= size; i++) {
                mr_number *entry = i < size ? &m[i * size + i].coefficients[n]
                                            : mr_at(&sum, n / (k + 1), n % (k + 1));
                mr_add(entry, entry, &c);
            }
        }
    }
    mr_clear(&c);
    matrix_free(m, size);
    return sum;
}

/* In a rounded table that recurrence can lose det(-A) in its own radius, where elimination keeps
 * it. */
static void sharpen_top(const mrnprk_polynomial *x, size_t size, int32_t precision,
                        const mrnprk_polynomial *factor) {
    arb_mat_t a;
    arb_t top;
    arb_mat_init(a, (slong)size, (slong)size);
    arb_init(top);
    for (size_t n = 0; n < size * size; n++)
        mr_get_ball(a->entries + n, mr_at(&x[n], 0, 1), precision);
    arb_mat_neg(a, a);
    arb_mat_det_precond(top, a, precision);
    if (!arb_contains_zero(top)) {
        mr_set_ball(mr_at(factor, 0, size), top, precision);
        /* Then no coefficient below it may be dropped either. */
        for (size_t k = 1; k < size; k++)
            if (mr_is_zero(mr_at(factor, 0, k)) && mr_sign(mr_at(factor, 0, k)) != 0)
                keep_coefficient(mr_at(factor, 0, k));
    }
    arb_mat_clear(a);
    arb_clear(top);
}

mrnprk_polynomial mr_block_denominator(const mr_tableau *t, const mr_blocks *blocks, size_t block) {
    const size_t size = blocks->first[block + 1] - blocks->first[block];
    mrnprk_polynomial *x = block_matrix(t, &blocks->stages[blocks->first[block]], size);
    mrnprk_polynomial factor = determinant(x, size);
    if (size > 1 && !mr_is_partitioned(t) && mr_is_rounded(t))
        sharpen_top(x, size, t->precision, &factor);
    matrix_free(x, size);
    mr_polynomial_trim(&factor);
    return factor;
}

mrnprk_status mr_denominator(const mr_tableau *t, double budget, mrnprk_polynomial *denominator,
                             mrnprk_error *error) {
    mr_pool pool = {0};
    const mr_blocks blocks = mr_find_blocks(&pool, t);
    double spent = 0;
    *denominator = mr_polynomial_new(0, 0);
    mr_set_ratio(denominator->coefficients, 1, 1);
    for (size_t block = 0; block < blocks.count; block++) {
        const size_t size = blocks.first[block + 1] - blocks.first[block];
        spent += pow((double)size, !mr_is_partitioned(t) ? 4 : 5) +
                 (double)((denominator->degree[0] + 1) * (denominator->degree[1] + 1));
        if (spent > budget)
            break;
        mrnprk_polynomial factor = mr_block_denominator(t, &blocks, block);
        mrnprk_polynomial product = mr_polynomial_new(denominator->degree[0] + factor.degree[0],
                                                      denominator->degree[1] + factor.degree[1]);
        mr_polynomial_addmul(&product, &factor, denominator);
        mr_polynomial_trim(&product);
        mrnprk_polynomial_clear(denominator);
        mrnprk_polynomial_clear(&factor);
        *denominator = product;
    }
    mr_pool_clear(&pool);
    if (spent <= budget)
        return MRNPRK_OK;
    mrnprk_polynomial_clear(denominator);
    return too_large(t, budget, error);
}

/* The stages' coefficients of z1^i z2^j are A1 times those of z1^(i-1) z2^j plus A2 times those of
 * z1^i z2^(j-1). */
static void expand(const mr_tableau *t, const mrnprk_polynomial *series) {
    mr_pool pool = {0};
    const size_t rows = t->stages + 1;
    mr_number *stages = mr_pool_numbers(&pool, (series->degree[0] + 1) * rows);
    mr_number *x = mr_pool_numbers(&pool, t->evaluation_count);
    for (size_t n = 0; n < rows; n++)
        mr_set_ratio(&stages[n], 1, 1);
    for (size_t j = 0; j <= series->degree[1]; j++)
        for (size_t i = 0; i <= series->degree[0]; i++) {
            for (size_t e = 0; e < t->evaluation_count; e++) {
                const size_t first = argument_of(t, e, 0);
                const size_t second = argument_of(t, e, 1);
                mr_clear(&x[e]);
                if (i > 0 && first != MR_NONE)
                    mr_set(&x[e], &stages[(i - 1) * rows + first]);
                if (j > 0 && second != MR_NONE)
                    mr_add(&x[e], &x[e], &stages[i * rows + second]);
            }
            if (i + j > 0)
                mr_forward(t, x, &stages[i * rows], rows);
            mr_set(mr_at(series, i, j), &stages[i * rows + t->stages]);
        }
    mr_pool_clear(&pool);
}

/* The degree in one variable is at most the number of stages that serve as that argument. */
static size_t stages_in_argument(const mr_tableau *t, size_t r) {
    bool *used = mr_alloc(t->stages, sizeof *used);
    size_t count = 0;
    for (size_t e = 0; e < t->evaluation_count; e++) {
        const size_t j = argument_of(t, e, r);
        if (j == MR_NONE)
            continue;
        count += !used[j];
        used[j] = true;
    }
    free(used);
    return count;
}

static mrnprk_status quotient(mr_pool *pool, const mr_tableau *t, double budget,
                              mrnprk_polynomial *numerator, mrnprk_polynomial *denominator,
                              mrnprk_error *error) {
    const double cost = (double)mr_term_count(t) * fmax(1, t->precision / 512.0);
    if (cost * (double)(stages_in_argument(t, 0) + 1) * (double)(stages_in_argument(t, 1) + 1) >
        budget)
        return too_large(t, budget, error);
    MR_TRY(mr_without_redundancy(pool, t, &t, NULL, error));
    MR_TRY(mr_denominator(t, budget, denominator, error));
    mrnprk_polynomial series =
        mr_polynomial_new(stages_in_argument(t, 0), stages_in_argument(t, 1));
    *numerator = mr_polynomial_new(series.degree[0], series.degree[1]);
    expand(t, &series);
    mr_polynomial_addmul(numerator, denominator, &series);
    /* However coarse the table, a limit of a twentieth is not 0. */
    const size_t degree = denominator->degree[1];
    for (size_t k = 0; !mr_is_partitioned(t) && k <= mr_min(degree, numerator->degree[1]); k++) {
        mr_number *x = mr_at(numerator, 0, k);
        if (mr_is_zero(x) && mr_sign(mr_at(denominator, 0, k)) != 0 &&
            mr_log_size(x) > mr_log_size(mr_at(denominator, 0, k)) + log10(0.05))
            keep_coefficient(x);
    }
    mr_polynomial_trim(numerator);
    mrnprk_polynomial_clear(&series);
    return MRNPRK_OK;
}

mrnprk_status mr_stability_function(const mr_tableau *t, double budget,
                                    mrnprk_polynomial *numerator, mrnprk_polynomial *denominator,
                                    mrnprk_error *error) {
    mr_pool pool = {0};
    *numerator = *denominator = (mrnprk_polynomial){0};
    const mrnprk_status status = quotient(&pool, t, budget, numerator, denominator, error);
    mr_pool_clear(&pool);
    return status;
}

mrnprk_status mrnprk_stability_function(const mrnprk_stability *stability,
                                        mrnprk_polynomial *numerator,
                                        mrnprk_polynomial *denominator, mrnprk_error *error) {
    *numerator = (mrnprk_polynomial){0};
    *denominator = (mrnprk_polynomial){0};
    MR_TRY(mr_require_no_flows(stability->t, error));
    if (mr_has_further(stability->t))
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s: R is given as a formula only where the variables between z1 and z2 are 0",
            mrnprk_tableau_name(stability->t));
    return mr_stability_function(stability->t, MR_PATIENT_BUDGET, numerator, denominator, error);
}

void mrnprk_degree_bounds(const mrnprk_tableau *tableau, const mrnprk_structure *structure,
                          size_t bounds[2]) {
    const mrnprk_coupling c = structure->coupling;
    bounds[0] = c == MRNPRK_FULLY_DECOUPLED || c == MRNPRK_COUPLED_1_TO_2
                    ? structure->irreducible[0].count
                    : tableau->stages;
    bounds[1] = c == MRNPRK_FULLY_DECOUPLED || c == MRNPRK_COUPLED_2_TO_1
                    ? structure->irreducible[1].count
                    : tableau->stages;
}
