/* The SSP coefficient: the largest r for which (I + r K)^-1 [K 1] has no negative entry, where K is
   the Butcher matrix with b below it. With K = (I - alpha)^-1 beta, a column costs one sparse pass.
 */
#include "stability/stability.h"

static const double MOST_PRODUCTS = 2e8; /* for one r */
enum { BISECTIONS = 44 };

typedef struct {
    size_t stage;
    double alpha, beta;
} entry;

typedef struct {
    size_t rows, *order, *first; /* row order[n] has the entries from first[n] to first[n + 1] */
    const size_t *stand_in;
    entry *entries;
    double *column, slack;
} matrix;

static matrix in_doubles(mr_pool *pool, const mr_tableau *t, const mr_blocks *blocks) {
    const size_t rows = t->stages + 1;
    const matrix m = {.rows = rows,
                      .order = mr_pool_alloc(pool, rows, sizeof(size_t)),
                      .first = mr_pool_alloc(pool, rows + 1, sizeof(size_t)),
                      .entries = mr_pool_alloc(pool, mr_term_count(t), sizeof(entry)),
                      .column = mr_pool_alloc(pool, rows, sizeof(double)),
                      .slack = 1e-14 + 10 * mr_uncertainty(t)};
    for (size_t n = 0, count = 0; n < rows; n++) {
        const mr_row *row = &t->rows[m.order[n] = n < t->stages ? blocks->stages[n] : n];
        for (size_t l = 0; l < row->alpha_count; l++)
            m.entries[count++] =
                (entry){row->alpha[l].index, mrnprk_number_double(&row->alpha[l].value), 0};
        for (size_t l = 0; l < row->beta_count; l++)
            m.entries[count++] = (entry){t->evaluations[row->beta[l].index].stage[0], 0,
                                         mrnprk_number_double(&row->beta[l].value)};
        m.first[n + 1] = count;
    }
    return m;
}

/* The last `source` stands for the column of ones. */
static bool is_nonnegative(const matrix *m, double r, size_t source) {
    const bool ones = source == m->rows - 1;
    for (size_t n = 0; n < m->rows; n++) {
        const size_t i = m->order[n];
        double x = ones;
        for (const entry *e = &m->entries[m->first[n]]; e != &m->entries[m->first[n + 1]]; e++)
            x += e->alpha * (m->column[e->stage] - ones) +
                 r * e->beta * ((e->stage == source) - m->column[e->stage]);
        m->column[i] = fabs(x) < 1e-200 ? 0 : x;
        if (x < -m->slack * fmin(r, 1) && (n == m->rows - 1 || m->stand_in[i] == i))
            return false;
    }
    return true;
}

static bool is_monotonic(const matrix *m, double r) {
    for (size_t source = m->rows; source-- > 0;)
        if (!is_nonnegative(m, r, source))
            return false;
    return true;
}

static mrnprk_status radius(mr_pool *pool, const mr_tableau *t, double *coefficient,
                            mrnprk_error *error) {
    size_t *stand_in = NULL;
    MR_TRY(mr_without_redundancy(pool, mr_pool_tableau(pool, mr_underlying(t, 1)), &t, &stand_in,
                                 error));
    const mr_blocks blocks = mr_find_blocks(pool, t);
    if (mr_is_implicit(t, &blocks))
        return MRNPRK_OK;
    if ((double)t->stages * (double)mr_term_count(t) > MOST_PRODUCTS)
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "%s: the SSP coefficient of %zu stages is past the limit of %g operations",
                       mrnprk_tableau_name(t), t->stages, MOST_PRODUCTS);
    matrix m = in_doubles(pool, t, &blocks);
    m.stand_in = stand_in;
    double low = fmax(1e-6, 1e3 * m.slack), high = (double)m.rows;
    *coefficient = 0;
    if (!is_monotonic(&m, low))
        return MRNPRK_OK;
    for (size_t n = 0; n < BISECTIONS; n++) {
        const double middle = (low + high) / 2;
        *(is_monotonic(&m, middle) ? &low : &high) = middle;
    }
    *coefficient = low;
    return MRNPRK_OK;
}

mrnprk_status mrnprk_ssp_coefficient(const mrnprk_stability *stability, double *coefficient,
                                     mrnprk_error *error) {
    mr_pool pool = {0};
    *coefficient = NAN;
    const mrnprk_status status = radius(&pool, stability->t, coefficient, error);
    mr_pool_clear(&pool);
    return status;
}
