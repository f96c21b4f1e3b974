/* How far a rounded table is from meeting some conditions all at once. If it was rounded from a
   method that meets them, a change d of at most one radius in each of its n coefficients gives
   r + J d + q = 0, where q is of second order. With Q a bound on q in each of the m conditions, the
   distance is the root of the least value of

       |d|^2/n + |(r + J d)/Q|^2/m,

   which for such a table is at most 2, and seldom above 1/10. */
#include "order/order.h"

/* Q is this multiple of the largest second-order term at a few corners of the rounding box. */
static const double CURVATURE_MARGIN = 3;
enum { CORNERS = 4 };
/* Q is at least this share of a condition's own bound, which keeps the normal equations solvable in
   doubles. */
static const double LEAST_SHARE = 1e-4;
/* Second differences in doubles need a step of about this size, so a finer box is magnified. */
static const double LEAST_STEP = 1e-5;
/* Beyond these the test would take more than about a second, or underflow. */
static const double MOST_VARIABLES = 400, MOST_PRODUCTS = 1e9, LEAST_RADIUS = 1e-100;

typedef struct {
    mr_linearisation *l;
    const mrnprk_condition *conditions;
    size_t rows, columns;
    bool embedded;
} problem;

static void add_weights(const problem *p, const double *radii, double factor, double *sums) {
    mr_linearisation_move(p->l, radii);
    for (size_t i = 0; i < p->rows; i++)
        sums[i] += factor * mr_linearisation_weight(p->l, p->conditions[i].tree, p->embedded);
}

static double *curvature(mr_pool *pool, const problem *p, double uncertainty) {
    const double magnified = fmax(1, LEAST_STEP / uncertainty);
    const double share = 1 / (magnified * magnified);
    double *largest = mr_pool_alloc(pool, p->rows, sizeof *largest);
    double *radii = mr_pool_alloc(pool, p->columns, sizeof *radii);
    for (size_t corner = 0; corner < CORNERS; corner++) {
        double *difference = mr_pool_alloc(pool, p->rows, sizeof *difference);
        add_weights(p, NULL, -share, difference);
        for (size_t side = 0; side < 2; side++) {
            for (size_t n = 0; n < p->columns; n++)
                radii[n] = (mr_hash(n * CORNERS + corner) & 1) == side ? magnified : -magnified;
            add_weights(p, radii, share / 2, difference);
        }
        for (size_t i = 0; i < p->rows; i++)
            largest[i] = fmax(largest[i], fabs(difference[i]));
    }
    return largest;
}

/* Row i becomes J and then r, both divided by Q sqrt(m/n). */
static double *scaled_rows(mr_pool *pool, const problem *p, double uncertainty) {
    const size_t width = p->columns + 1;
    const double *bends = curvature(pool, p, uncertainty);
    double *rows = mr_pool_alloc(pool, p->rows * width, sizeof *rows);
    mr_linearisation_move(p->l, NULL);
    for (size_t i = 0; i < p->rows; i++) {
        const mrnprk_condition *c = &p->conditions[i];
        double *row = rows + i * width;
        mr_linearisation_gradient(p->l, c->tree, p->embedded, row);
        double bound = LEAST_SHARE * uncertainty;
        for (size_t n = 0; n < p->columns; n++)
            bound += fabs(row[n]);
        const double allowance = CURVATURE_MARGIN * bends[i] + LEAST_SHARE * bound;
        const double scale = sqrt((double)p->columns / (double)p->rows) / allowance;
        row[p->columns] = c->residual;
        for (size_t n = 0; n < width; n++)
            row[n] *= scale;
    }
    return rows;
}

static double least_change(mr_pool *pool, const problem *p, const double *rows, double *leftover) {
    const size_t size = p->columns;
    double *normal = mr_pool_alloc(pool, size * size, sizeof *normal);
    double *d = mr_pool_alloc(pool, size, sizeof *d);
    for (size_t j = 0; j < size; j++)
        normal[j * size + j] = 1;
    for (const double *row = rows; row != rows + p->rows * (size + 1); row += size + 1)
        for (size_t j = 0; j < size; j++) {
            d[j] -= row[j] * row[size];
#pragma omp simd
            for (size_t k = 0; k <= j; k++)
                normal[j * size + k] += row[j] * row[k];
        }
    mr_solve_symmetric(normal, d, size);
    double squares = 0;
    for (size_t j = 0; j < size; j++)
        squares += d[j] * d[j];
    for (size_t i = 0; i < p->rows; i++) {
        const double *row = rows + i * (size + 1);
        leftover[i] = row[size];
        for (size_t j = 0; j < size; j++)
            leftover[i] += row[j] * d[j];
        squares += leftover[i] * leftover[i];
    }
    return sqrt(squares / (double)size);
}

double mr_rounding_distance(const mr_tableau *t, const mr_forest *forest, bool embedded,
                            const mrnprk_condition *conditions, size_t count, double *leftover) {
    const size_t columns = mr_rounded_count(t);
    const double uncertainty = mr_uncertainty(t);
    if ((double)columns > MOST_VARIABLES || !(uncertainty > LEAST_RADIUS) ||
        (double)count * (double)(columns * columns + 20 * mr_term_count(t)) > MOST_PRODUCTS)
        return NAN;
    mr_pool pool = {0};
    const problem p = {mr_linearise(&pool, t, forest, conditions[count - 1].tree + 1), conditions,
                       count, columns, embedded};
    const double distance = least_change(&pool, &p, scaled_rows(&pool, &p, uncertainty), leftover);
    mr_pool_clear(&pool);
    return distance;
}

/* Cholesky's method. A pivot lost in rounding is put back at that level. */
MR_WIDEST_VECTORS static void solve_symmetric(double *m, double *b, size_t size) {
    for (size_t i = 0; i < size; i++) {
        double *row = m + i * size;
        for (size_t j = 0; j <= i; j++) {
            const double *above = m + j * size;
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (size_t k = 0; k < j; k++)
                sum += row[k] * above[k];
            row[j] = j < i ? (row[j] - sum) / above[j] : sqrt(fmax(row[j] - sum, 1e-15 * row[j]));
        }
        for (size_t k = 0; k < i; k++)
            b[i] -= row[k] * b[k];
        b[i] /= row[i];
    }
    for (size_t i = size; i-- > 0;) {
        b[i] /= m[i * size + i];
        for (size_t k = 0; k < i; k++)
            b[k] -= m[i * size + k] * b[i];
    }
}

void mr_solve_symmetric(double *m, double *b, size_t size) {
    solve_symmetric(m, b, size);
}
