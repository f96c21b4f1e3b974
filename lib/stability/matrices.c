/* Stability where each argument has a small matrix in place of a number. The matrices need not
   commute, and a step is stable if the spectral radius of its own matrix is at most 1. */
#include "stability/stability.h"

enum { MOST = MRNPRK_MAX_TEST_MATRIX, WIDEST = MOST + MR_MOST_MOMENTS };
/* After k squarings, the logarithm of a norm is that of the spectral radius to about 2^-k. */
enum { SQUARINGS = 48, TAYLOR_TERMS = 16, HALVINGS = 40 };
/* The walk in h, in units of the matrices' size. The stride suits exponentials of the last one. */
static const double NEAREST = 1e-4, FARTHEST = 1e9, GROWTH = 0.02, LONGEST_STRIDE = 0.1,
                    SWINGING = 200;

typedef struct {
    const mrnprk_stability *s;
    mr_linear l;
    size_t n;
    double complex z[MRNPRK_MAX_ARGUMENTS][MOST * MOST]; /* by variable, for h = 1 */
    double h, size, last_size;
    double complex *stages, *system;
} test;

static double norm_of(const double complex *m, size_t n) {
    double squares = 0;
    for (size_t k = 0; k < n * n; k++)
        squares += mr_square(m[k]);
    return sqrt(squares);
}

/* a = factor a b; b may be a. */
static void multiply(double complex *a, const double complex *b, size_t n, double factor) {
    double complex product[WIDEST * WIDEST];
    for (size_t k = 0; k < n * n; k++) {
        product[k] = 0;
        for (size_t m = 0; m < n; m++)
            product[k] += factor * a[k - k % n + m] * b[m * n + k % n];
    }
    memcpy(a, product, n * n * sizeof *a);
}

static double log_spectral_radius(double complex *m, size_t n) {
    double logarithm = 0;
    for (int32_t k = 0; k < SQUARINGS && logarithm > -INFINITY; k++) {
        const double norm = norm_of(m, n);
        logarithm += ldexp(log(norm), -k);
        multiply(m, m, n, 1 / (norm * norm));
    }
    return logarithm;
}

static void exponential(const double complex *m, size_t n, double complex *result) {
    const int32_t squarings = (int32_t)fmin(fmax(ceil(log2(2 * norm_of(m, n))), 0), 200);
    memset(result, 0, n * n * sizeof *result);
    for (size_t k = TAYLOR_TERMS; k > 0; k--) {
        multiply(result, m, n, ldexp(1 / (double)k, -squarings));
        for (size_t i = 0; i < n; i++)
            result[i * n + i] += 1;
    }
    for (int32_t k = 0; k < squarings; k++)
        multiply(result, result, n, 1);
}

static double complex rate_of(const test *x, const mr_link *link, size_t entry) {
    double complex rate = 0;
    for (size_t v = 0; v < mr_variable_count(x->l.t); v++)
        rate += link->a[v] * x->z[v][entry];
    return x->h * rate;
}

/* The powers of q join w as further unknowns, with (q^p)' = p q^(p-1). */
static void take_flow(test *x, size_t i, size_t column) {
    const size_t n = x->n, width = n + x->l.moments[i];
    double complex m[WIDEST * WIDEST], e[WIDEST * WIDEST], start[WIDEST] = {0};
    memset(m, 0, width * width * sizeof *m);
    start[column] = start[n] = 1;
    for (size_t p = 1; p < x->l.moments[i]; p++)
        m[(n + p) * width + n + p - 1] = (double)p;
    for (const mr_link *link = x->l.links + x->l.first[i]; link != x->l.links + x->l.first[i + 1];
         link++)
        for (size_t k = 0; k < n * n; k++) {
            const double complex stage = x->stages[link->j * n + k % n];
            if (link->j == i)
                m[k / n * width + k % n] = rate_of(x, link, k);
            else
                m[k / n * width + n + link->power] += rate_of(x, link, k) * stage;
            if (link->j != i && k < n)
                start[k] += link->alpha * (stage - (k == column));
        }
    exponential(m, width, e);
    for (size_t r = 0; r < n; r++) {
        x->stages[i * n + r] = 0;
        for (size_t k = 0; k <= n; k++)
            x->stages[i * n + r] += e[r * width + k] * start[k];
    }
}

static void solve_block(test *x, const size_t *block, size_t size, size_t column) {
    if (x->l.moments[*block] > 0) {
        take_flow(x, *block, column);
        return;
    }
    const size_t n = x->n, count = size * n;
    memset(x->system, 0, count * (count + 1) * sizeof *x->system);
    for (size_t k = 0; k < count; k++) {
        const size_t i = block[k / n], r = k % n;
        double complex *row = x->system + k * (count + 1);
        row[k] = 1;
        row[count] = r == column;
        for (const mr_link *link = x->l.links + x->l.first[i];
             link != x->l.links + x->l.first[i + 1]; link++) {
            size_t at = 0;
            while (at < size && block[at] != link->j)
                at++;
            row[count] -= link->alpha * (r == column);
            for (size_t c = 0; c < n; c++) {
                const double complex weight = link->alpha * (r == c) + rate_of(x, link, r * n + c);
                row[at < size ? at * n + c : count] +=
                    at < size ? -weight : weight * x->stages[link->j * n + c];
            }
        }
    }
    mr_eliminate(x->system, count);
    for (size_t k = 0; k < count; k++)
        x->stages[block[k / n] * n + k % n] = x->system[k * (count + 1) + count];
}

static double growth_at(test *x, double h) {
    const mr_blocks *b = &x->l.blocks;
    double complex step[MOST * MOST];
    x->h = h;
    for (size_t column = 0; column < x->n; column++) {
        for (size_t k = 0; k < b->count; k++)
            solve_block(x, &b->stages[b->first[k]], b->first[k + 1] - b->first[k], column);
        solve_block(x, &x->l.t->stages, 1, column);
        for (size_t r = 0; r < x->n; r++)
            step[r * x->n + column] = x->stages[x->l.t->stages * x->n + r];
    }
    return log_spectral_radius(step, x->n);
}

static bool is_stable(test *x, double h) {
    return growth_at(x, h) <= ldexp(1, 8 - SQUARINGS) + mr_noise(x->s, h * x->size);
}

static double first_exit(test *x, double farthest) {
    double stable = 0, h = NEAREST / x->size;
    while (stable < fmin(farthest, FARTHEST / x->size) && is_stable(x, h)) {
        stable = h;
        h += h * x->last_size < SWINGING ? fmin(GROWTH * h, LONGEST_STRIDE / x->last_size)
                                         : GROWTH * h;
    }
    if (stable >= fmin(farthest, FARTHEST / x->size))
        return farthest;
    for (size_t n = 0; n < HALVINGS && stable > 0; n++) {
        const double middle = (stable + h) / 2;
        *(is_stable(x, middle) ? &stable : &h) = middle;
    }
    return fmin(stable, farthest);
}

/* Two matrices are those of the first and the last argument, and the others are then 0. */
static void set_matrices(test *x, const mrnprk_test_matrices *given) {
    const mr_tableau *t = x->l.t;
    const size_t entries = given->size * given->size;
    memset(x->z, 0, sizeof x->z);
    x->n = given->size;
    x->size = 0;
    for (size_t v = 0; v < given->count; v++) {
        const size_t r = given->count == 2 ? v : mr_argument_for(t, v);
        for (size_t k = 0; k < entries; k++)
            x->z[v][k] = mr_complex(given->entries[r * entries + k]);
        x->size += norm_of(x->z[v], x->n);
    }
    x->last_size = norm_of(x->z[1], x->n);
}

static test *test_new(mr_pool *pool, mr_linear l) {
    test *x = mr_pool_alloc(pool, 1, sizeof *x);
    const size_t widest = mr_max(l.blocks.largest, 1) * MOST;
    x->l = l;
    x->stages = mr_pool_alloc(pool, mr_row_count(l.t) * MOST, sizeof *x->stages);
    x->system = mr_pool_alloc(pool, widest * (widest + 1), sizeof *x->system);
    return x;
}

double mr_matrix_growth(const mr_linear *l, const mrnprk_test_matrices *matrices, double h) {
    mr_pool pool = {0};
    test *x = test_new(&pool, *l);
    set_matrices(x, matrices);
    const double growth = growth_at(x, h);
    mr_pool_clear(&pool);
    return growth;
}

mrnprk_status mr_require_fitting_tests(const mr_tableau *t, const mrnprk_test_matrices *tests,
                                       size_t count, mrnprk_error *error) {
    for (size_t k = 0; k < count; k++) {
        if (tests[k].size < 1 || tests[k].size > MOST)
            return MR_FAIL(error, MRNPRK_LIMIT, "a test matrix has from 1 to %d rows", MOST);
        if (tests[k].count < 1 || (tests[k].count != 2 && tests[k].count != t->terms.arguments))
            return MR_FAIL(error, MRNPRK_INVALID,
                           "%s has %zu argument%s, and a test gives %zu values",
                           mrnprk_tableau_name(t), t->terms.arguments,
                           t->terms.arguments > 1 ? "s" : "", tests[k].count);
    }
    return MRNPRK_OK;
}

mrnprk_status mrnprk_measure_matrix_step(const mrnprk_stability *stability,
                                         const mrnprk_test_matrices *tests, size_t count,
                                         mrnprk_measure *step, mrnprk_error *error) {
    const mr_tableau *t = stability->method;
    MR_TRY(mr_require_fitting_tests(t, tests, count, error));
    mr_pool pool = {0};
    mr_without_redundancy(&pool, t, &t, NULL, NULL);
    test *x = test_new(&pool, mr_linear_new(&pool, t));
    x->s = stability;
    *step = (mrnprk_measure){.value = INFINITY, .certainty = MRNPRK_SAMPLED};
    for (size_t k = 0; k < count; k++) {
        set_matrices(x, &tests[k]);
        if (x->size > 0)
            step->value = first_exit(x, step->value);
    }
    mr_pool_clear(&pool);
    return MRNPRK_OK;
}
