/* The SSP coefficient of a large method, in doubles. With K = (I - alpha)^-1 beta, a column of
   r (I + r K)^-1 K costs one sparse pass. */
#include "stability/stability.h"

static const double MOST_PRODUCTS = 2e8; /* for one r */
static const double HUGE_RADIUS = 1e12;

typedef struct {
    size_t stage;
    double alpha, beta;
} entry;

typedef struct {
    size_t rows, *order, *first; /* row order[n] has the entries from first[n] to first[n + 1] */
    const size_t *stand_in;
    entry *entries;
    double *column;
    double radii; /* the largest sum of radii in a row: entries lie in [0, 1], so r times this
                     bounds its error */
} matrix;

static matrix in_doubles(mr_pool *pool, const mr_tableau *t, const mr_blocks *blocks) {
    const size_t rows = t->stages + 1;
    matrix m = {.rows = rows,
                .order = mr_pool_alloc(pool, rows, sizeof(size_t)),
                .first = mr_pool_alloc(pool, rows + 1, sizeof(size_t)),
                .entries = mr_pool_alloc(pool, mr_term_count(t), sizeof(entry)),
                .column = mr_pool_alloc(pool, rows, sizeof(double))};
    for (size_t n = 0, count = 0; n < rows; n++) {
        m.order[n] = n < t->stages ? blocks->stages[n] : n;
        const mr_row *row = &t->rows[m.order[n]];
        double radii = 0;
        for (size_t l = 0; l < mr_row_length(row); l++) {
            const mr_term *term = mr_row_term(row, l);
            const double value = mrnprk_number_double(&term->value);
            m.entries[count++] = l < row->alpha_count
                                     ? (entry){term->index, value, 0}
                                     : (entry){t->evaluations[term->index].stage[0], 0, value};
            radii += mr_radius(&term->value);
        }
        m.radii = fmax(m.radii, radii);
        m.first[n + 1] = count;
    }
    return m;
}

/* The last `source` stands for the column of ones. */
static bool is_nonnegative(const matrix *m, double r, size_t source) {
    const bool ones = source == m->rows - 1;
    const double slack = 1e-14 * fmin(r, 1) + 2 * r * m->radii;
    for (size_t n = 0; n < m->rows; n++) {
        const size_t i = m->order[n];
        double x = ones, diagonal = 1;
        m->column[i] = 0;
        for (const entry *e = &m->entries[m->first[n]]; e != &m->entries[m->first[n + 1]]; e++) {
            x += e->alpha * (m->column[e->stage] - ones) +
                 r * e->beta * ((e->stage == source) - m->column[e->stage]);
            diagonal += e->stage == i ? r * e->beta : 0;
        }
        x /= diagonal;
        m->column[i] = fabs(x) < 1e-200 ? 0 : x;
        if (!(x >= -slack) && (n == m->rows - 1 || m->stand_in[i] == i))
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

static mrnprk_measure bisect(const matrix *m, bool implicit) {
    mrnprk_measure found = {.certainty = MRNPRK_SAMPLED};
    double low = fmax(1e-6, 1e3 * m->radii), high = implicit ? HUGE_RADIUS : (double)m->rows;
    if (!is_monotonic(m, low))
        return found;
    if (implicit && is_monotonic(m, high)) {
        found.value = INFINITY;
        return found;
    }
    while (high - low > 1e-13 * high) {
        const double middle = high > 4 * low ? sqrt(low * high) : (low + high) / 2;
        *(is_monotonic(m, middle) ? &low : &high) = middle;
    }
    found.value = low;
    found.radius = low * (1e-7 + 4 * low * m->radii);
    return found;
}

mrnprk_measure mr_sample_ssp_coefficient(const mr_tableau *t) {
    mr_pool pool = {0};
    mrnprk_measure found = {.value = NAN, .certainty = MRNPRK_SAMPLED};
    size_t *stand_in = NULL;
    if (mr_without_redundancy(&pool, mr_pool_tableau(&pool, mr_underlying(t, 1)), &t, &stand_in,
                              NULL) == MRNPRK_OK) {
        const mr_blocks blocks = mr_find_blocks(&pool, t);
        if (blocks.largest == 1 && (double)t->stages * (double)mr_term_count(t) <= MOST_PRODUCTS) {
            matrix m = in_doubles(&pool, t, &blocks);
            m.stand_in = stand_in;
            found = bisect(&m, mr_is_implicit(t, &blocks));
        }
    }
    mr_pool_clear(&pool);
    return found;
}
