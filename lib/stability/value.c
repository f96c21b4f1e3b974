/* R at one point, by the stage recurrence in high precision. */
#include "stability/stability.h"

typedef struct {
    const mr_tableau *t;
    mr_blocks blocks;
    size_t *position; /* of each row within its block */
    mpc_t *stage, *matrix, z[2], term;
    mpfr_t weight;
} recurrence;

static void release(void *memory, size_t count) {
    for (size_t n = 0; n < count; n++)
        mpc_clear(((mpc_t *)memory)[n]);
    free(memory);
}

static mpc_t *pool_complex(mr_pool *pool, size_t count, mpfr_prec_t precision) {
    mpc_t *values = mr_alloc(count, sizeof *values);
    for (size_t n = 0; n < count; n++)
        mpc_init2(values[n], precision);
    mr_pool_adopt(pool, values, count, release);
    return values;
}

/* Puts term * Y_j on the right side of the row, or on the left if Y_j is one of the unknowns. */
static void place(recurrence *r, size_t i, size_t j, mpc_t *row, size_t size) {
    if (r->blocks.block_of[j] == r->blocks.block_of[i])
        mpc_sub(row[r->position[j]], row[r->position[j]], r->term, MPC_RNDNN);
    else {
        mpc_mul(r->term, r->term, r->stage[j], MPC_RNDNN);
        mpc_add(row[size], row[size], r->term, MPC_RNDNN);
    }
}

static void assemble(recurrence *r, size_t i, mpc_t *row, size_t size) {
    const mr_row *source = &r->t->rows[i];
    for (size_t j = 0; j <= size; j++)
        mpc_set_ui(row[j], j == size || j == r->position[i], MPC_RNDNN);
    for (size_t n = 0; n < source->alpha_count; n++) {
        mrnprk_number_mpfr(r->weight, &source->alpha[n].value);
        mpc_sub_fr(row[size], row[size], r->weight, MPC_RNDNN);
        mpc_set_fr(r->term, r->weight, MPC_RNDNN);
        place(r, i, source->alpha[n].index, row, size);
    }
    for (size_t n = 0; n < 2 * source->beta_count; n++) {
        const size_t j = r->t->evaluations[source->beta[n / 2].index].stage[n % 2];
        if (j == MR_NONE)
            continue;
        mrnprk_number_mpfr(r->weight, &source->beta[n / 2].value);
        mpc_mul_fr(r->term, r->z[n % 2], r->weight, MPC_RNDNN);
        place(r, i, j, row, size);
    }
}

static bool eliminate(recurrence *r, size_t size, mpc_ptr determinant) {
    mpc_t *m = r->matrix;
    const size_t width = size + 1;
    for (size_t k = 0; k < size; k++) {
        size_t best = k;
        for (size_t i = k + 1; i < size; i++)
            if (mpc_cmp_abs(m[i * width + k], m[best * width + k]) > 0)
                best = i;
        for (size_t j = k; j < width && best != k; j++)
            mpc_swap(m[k * width + j], m[best * width + j]);
        if (best != k)
            mpc_neg(determinant, determinant, MPC_RNDNN);
        mpc_srcptr pivot = m[k * width + k];
        if (mpc_cmp_si(pivot, 0) == 0)
            return false;
        mpc_mul(determinant, determinant, pivot, MPC_RNDNN);
        for (size_t j = k + 1; j < width && mpc_cmp_si(pivot, 1) != 0; j++)
            mpc_div(m[k * width + j], m[k * width + j], pivot, MPC_RNDNN);
        for (size_t i = 0; i < size; i++)
            for (size_t j = k + 1; i != k && j < width; j++) {
                mpc_mul(r->term, m[i * width + k], m[k * width + j], MPC_RNDNN);
                mpc_sub(m[i * width + j], m[i * width + j], r->term, MPC_RNDNN);
            }
    }
    return true;
}

static bool solve(recurrence *r, const size_t *rows, size_t size, mpc_ptr determinant) {
    for (size_t n = 0; n < size; n++)
        r->position[rows[n]] = n;
    for (size_t n = 0; n < size; n++)
        assemble(r, rows[n], r->matrix + n * (size + 1), size);
    if (!eliminate(r, size, determinant))
        return false;
    for (size_t n = 0; n < size; n++)
        mpc_swap(r->stage[rows[n]], r->matrix[n * (size + 1) + size]);
    return true;
}

bool mr_stability_value(const mr_tableau *t, mrnprk_complex z1, mrnprk_complex z2, mpc_ptr r,
                        mpc_ptr denominator) {
    const mpfr_prec_t precision = mpc_get_prec(r);
    mr_pool pool = {0};
    recurrence c = {.t = t,
                    .blocks = mr_find_blocks(&pool, t),
                    .position = mr_pool_alloc(&pool, t->stages + 1, sizeof(size_t))};

    const size_t largest = mr_max(c.blocks.largest, 1);
    c.stage = pool_complex(&pool, t->stages + 1, precision);
    c.matrix = pool_complex(&pool, largest * (largest + 1), precision);
    mpc_init2(c.term, precision);
    mpfr_init2(c.weight, precision);
    for (size_t n = 0; n < 2; n++) {
        mpc_init2(c.z[n], 64);
        mpc_set_dc(c.z[n], mr_complex(n ? z2 : z1), MPC_RNDNN);
    }

    mpc_set_ui(denominator, 1, MPC_RNDNN);
    bool regular = true;
    for (size_t n = 0; n < c.blocks.count && regular; n++)
        regular = solve(&c, &c.blocks.stages[c.blocks.first[n]],
                        c.blocks.first[n + 1] - c.blocks.first[n], denominator);
    regular = regular && solve(&c, &t->stages, 1, denominator);
    if (regular)
        mpc_set(r, c.stage[t->stages], MPC_RNDNN);
    for (size_t n = 0; n < 2; n++)
        mpc_clear(c.z[n]);
    mpc_clear(c.term);
    mpfr_clear(c.weight);
    mr_pool_clear(&pool);
    return regular;
}

mrnprk_complex mrnprk_stability_at(const mrnprk_stability *stability, mrnprk_complex z1,
                                   mrnprk_complex z2) {
    mr_pool pool = {0};
    /* A stage that nothing uses must not contribute a pole. */
    const mr_tableau *t = stability->t;
    mr_without_redundancy(&pool, t, &t, NULL, NULL);
    const double size = fmin(hypot(z1.re, z1.im) + hypot(z2.re, z2.im), 1e308);
    mpc_t *value = pool_complex(&pool, 2, t->precision + 2 * (mpfr_prec_t)log2(size + 1));
    mrnprk_complex r = {INFINITY, INFINITY};
    if (mr_stability_value(t, z1, z2, value[0], value[1]))
        r = (mrnprk_complex){mpfr_get_d(mpc_realref(value[0]), MPFR_RNDN),
                             mpfr_get_d(mpc_imagref(value[0]), MPFR_RNDN) + 0.0};
    mr_pool_clear(&pool);
    return r;
}
