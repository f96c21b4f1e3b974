/* The stability polynomial of a given degree and order with the longest step on some rays. For one
   step this is a convex problem in the coefficients (Ketcheson and Ahmadia, 2012), so bisection on
   the step finds the global optimum. */
#include "design/criterion.h"

enum { POINTS_A_DEGREE = 120, MOST_POINTS = 4000, HALVINGS = 18, MOST_ITERATIONS = 80 };
static const double MARGIN = 2e-4, LEAST_GAIN = 0.01;

/* P = Taylor + sum x_k basis_k on the points. The basis is z^(order + 1), z^(order + 2), ...,
   orthogonalised there; `monomials` has its coefficients. */
typedef struct {
    size_t order, size, count;
    double complex *z, *taylor, *basis;
    double *scales, *monomials;
} problem;

static void place_points(problem *p, const mrnprk_objective *o, double h) {
    const size_t along = p->count / o->pair_count;
    for (size_t n = 0; n < p->count; n++) {
        const mrnprk_eigenvalues pair = o->pairs[n / along];
        const double share = sin(MR_PI / 2 * (double)(n % along + 1) / (double)along);
        p->z[n] = h * share * share * (mr_complex(pair.lambda1) + mr_complex(pair.lambda2));
        p->scales[n] = mr_origin_scale(p->z[n], p->order);
        p->taylor[n] = 1;
        for (size_t k = p->order; k > 0; k--)
            p->taylor[n] = 1 + p->z[n] * p->taylor[n] / (double)k;
    }
}

static double inner(const problem *p, size_t a, size_t b) {
    double sum = 0;
    for (size_t n = 0; n < p->count; n++)
        sum += creal(p->basis[a * p->count + n] * conj(p->basis[b * p->count + n]));
    return sum / (double)p->count;
}

/* basis_k = factor basis_k + weight basis_j */
static void combine(problem *p, size_t k, double factor, size_t j, double weight) {
    for (size_t n = 0; n < p->count; n++)
        p->basis[k * p->count + n] =
            factor * p->basis[k * p->count + n] + weight * p->basis[j * p->count + n];
    for (size_t n = 0; n < p->size; n++)
        p->monomials[k * p->size + n] =
            factor * p->monomials[k * p->size + n] + weight * p->monomials[j * p->size + n];
}

static void find_basis(problem *p) {
    for (size_t k = 0; k < p->size; k++) {
        for (size_t n = 0; n < p->count; n++)
            p->basis[k * p->count + n] = k ? p->z[n] * p->basis[(k - 1) * p->count + n]
                                           : cpow(p->z[n], (double)p->order + 1);
        for (size_t n = 0; n < p->size; n++)
            p->monomials[k * p->size + n] =
                k && n ? p->monomials[(k - 1) * p->size + n - 1] : k + n == 0;
        for (size_t j = 0; j < 2 * k; j++)
            combine(p, k, 1, j % k, -inner(p, k, j % k));
        combine(p, k, 1 / sqrt(inner(p, k, k)), k, 0);
    }
}

static double complex value_at(const problem *p, const double *x, size_t n) {
    double complex value = p->taylor[n];
    for (size_t k = 0; k < p->size; k++)
        value += x[k] * p->basis[k * p->count + n];
    return value;
}

static void list(void *data, const double *x, mr_residuals *r) {
    const problem *p = data;
    for (size_t n = 0; n < p->count; n++)
        mr_put_residual(r, MR_INEQUALITY,
                        isinf(p->scales[n]) ? -1
                                            : (cabs(value_at(p, x, n)) - 1) / p->scales[n] + MARGIN,
                        MARGIN);
}

static void differentiate(void *data, const double *x, const size_t *rows, double *jacobian) {
    const problem *p = data;
    for (; *rows != MR_NONE; rows++) {
        const double complex value = value_at(p, x, *rows);
        for (size_t k = 0; k < p->size; k++)
            *jacobian++ = creal(conj(value) * p->basis[k * p->count + *rows]) /
                          (cabs(value) * p->scales[*rows]);
    }
}

/* It starts from the polynomial that is least on the points. */
static bool is_feasible(problem *p, double *x) {
    for (size_t k = 0; k < p->size; k++) {
        x[k] = 0;
        for (size_t n = 0; n < p->count; n++)
            x[k] -= creal(p->taylor[n] * conj(p->basis[k * p->count + n])) / (double)p->count;
    }
    const mr_effort effort = {.iterations = p->size > 0 ? MOST_ITERATIONS : 0,
                              .least_gain = LEAST_GAIN};
    return mr_optimise(&(mr_optimisation){p->size, list, differentiate, p}, effort, x).violation <=
           MR_FEASIBLE;
}

double mr_best_polynomial(const mrnprk_objective *o, size_t degree, size_t order, double longest,
                          double *coefficients) {
    mr_pool pool = {0};
    const size_t along = mr_max(mr_min(POINTS_A_DEGREE * degree, MOST_POINTS / o->pair_count), 2);
    problem p = {.order = order, .size = degree - order, .count = along * o->pair_count};
    p.z = mr_pool_alloc(&pool, (2 + p.size) * p.count, sizeof *p.z);
    p.taylor = p.z + p.count;
    p.basis = p.taylor + p.count;
    p.scales = mr_pool_alloc(&pool, p.count + p.size * (p.size + 1), sizeof(double));
    p.monomials = p.scales + p.count;
    double *x = p.monomials + p.size * p.size;
    double stable = 0, unstable = longest;
    for (size_t n = 0; n <= HALVINGS && stable < longest; n++) {
        const double h = n ? (stable + unstable) / 2 : longest;
        place_points(&p, o, h);
        find_basis(&p);
        const bool feasible = is_feasible(&p, x);
        *(feasible ? &stable : &unstable) = h;
        for (size_t m = 0; m < p.size && feasible; m++) {
            coefficients[order + 1 + m] = 0;
            for (size_t k = 0; k < p.size; k++)
                coefficients[order + 1 + m] += x[k] * p.monomials[k * p.size + m];
        }
    }
    mr_pool_clear(&pool);
    return stable;
}
