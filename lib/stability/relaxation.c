/* A stiff variable whose equilibrium moves, and a second one that integrates it. */
#include "stability/stability.h"

/* The errors are rational in z. On a circle far outside their poles, four points separate the terms
   in 1, z, z^2 and z^3; those in 1/z^4 and beyond are lost in rounding. */
static const double RADIUS = 1e5;
/* A term counts as zero below this, or below so many times the table's rounding. */
static const double NEGLIGIBLE = 1e-8, ROUNDINGS = 300;
enum { HIGHEST = 12 };

typedef struct {
    const mr_linear *l;
    double complex z;
    size_t k;
    const double complex *c, *a; /* a is NULL until it has been solved for */
    double complex *slopes;      /* a' at each stage */
} problem;

/* The integral of q^p (from + q (to - from))^k. */
static double mean_power(double from, double to, size_t k, size_t p) {
    double sum = 0, binomial = 1;
    for (size_t m = 0; m <= (from == to ? 0 : k); m++) {
        double term = binomial / (double)(p + m + 1);
        for (size_t n = 0; n < k; n++)
            term *= n < m ? to - from : from;
        sum += term;
        binomial = binomial * (double)(k - m) / (double)(m + 1);
    }
    return sum;
}

static size_t end_of(const mr_evaluation *e, size_t r) {
    return e->toward[r] == MR_NONE ? e->stage[r] : e->toward[r];
}

/* The integral of q^p times a, in argument r. */
static inline double complex mean_state(const problem *x, const mr_evaluation *e, size_t r,
                                        size_t p) {
    const double complex from = x->a[e->stage[r]];
    return from / (double)(p + 1) + (x->a[end_of(e, r)] - from) / (double)(p + 2);
}

/* The integral of q^p a'. */
static inline double complex mean_slope(const problem *x, const mr_evaluation *e, size_t p) {
    if (e->stage[0] == MR_NONE)
        return 0;
    if (e->toward[0] == MR_NONE)
        return x->slopes[e->stage[0]] * (1 / (double)(p + 1));
    const double from = creal(x->c[e->stage[0]]);
    const double to = creal(x->c[end_of(e, 0)]);
    return x->z * ((x->a ? mean_state(x, e, 0, p) : 0) - mean_power(from, to, x->k, p)) +
           (double)x->k * mean_power(from, to, x->k - 1, p);
}

/* The integral of a over a flow is its start plus that of (1 - q) a'. */
static double complex mean_running(const problem *x, const mr_row *row, const double *weights) {
    double complex sum = 0;
    for (size_t n = 0; n < row->alpha_count; n++)
        sum += *weights++ * x->a[row->alpha[n].index];
    for (size_t n = 0; n < row->beta_count; n++) {
        const mr_evaluation *e = &x->l->t->evaluations[row->beta[n].index];
        sum += *weights++ * (mean_slope(x, e, e->power) - mean_slope(x, e, e->power + 1));
    }
    return sum;
}

static void find_slopes(const problem *x) {
    for (size_t i = 0; i < x->l->t->stages; i++) {
        double power = 1;
        for (size_t n = 1; n < x->k; n++)
            power *= creal(x->c[i]);
        x->slopes[i] =
            x->z * ((x->a ? x->a[i] : 0) - power * creal(x->c[i])) + (double)x->k * power;
    }
}

typedef enum { TIME, SOURCE, INTEGRAL } quantity;

static inline double complex rate_of(const problem *x, quantity what, const mr_row *row,
                                     const double *weights, size_t n) {
    const mr_evaluation *e = &x->l->t->evaluations[row->beta[n].index];
    const size_t last = mr_last(x->l->t);
    if (what == TIME)
        return (e->stage[0] != MR_NONE) / (double)(e->power + 1);
    if (what == SOURCE)
        return mean_slope(x, e, e->power);
    if (e->stage[last] == MR_NONE)
        return 0;
    return e->stage[last] == MR_RUNNING ? mean_running(x, row, weights)
                                        : mean_state(x, e, last, e->power);
}

/* The sources are each row's own, since the linear step passes them on from row to row. */
static void sum_rows(const problem *x, quantity what, double complex *sums) {
    const double *weights = x->l->coefficients;
    for (size_t i = 0; i < mr_row_count(x->l->t); i++) {
        const mr_row *row = &x->l->t->rows[i];
        sums[i] = 0;
        for (size_t n = 0; n < row->alpha_count && what != SOURCE; n++)
            sums[i] += weights[n] * sums[row->alpha[n].index];
        for (size_t n = 0; n < row->beta_count; n++)
            sums[i] += weights[row->alpha_count + n] * rate_of(x, what, row, weights, n);
        weights += mr_row_length(row);
    }
}

void mr_relaxation_errors(mr_linear *l, double complex z, size_t k, double complex *work,
                          double complex errors[3]) {
    const size_t rows = mr_row_count(l->t);
    problem x = {l, z, k, work, NULL, work + 3 * rows};
    sum_rows(&x, TIME, work);
    find_slopes(&x);
    sum_rows(&x, SOURCE, work + rows);
    errors[0] =
        mr_linear_step(l, (const double complex[MRNPRK_MAX_ARGUMENTS]){z}, 0, work + rows) - 1;
    x.a = l->stages;
    find_slopes(&x);
    sum_rows(&x, INTEGRAL, work + 2 * rows);
    errors[1] = work[2 * rows + l->t->stages] - 1 / (double)(k + 1);
    errors[2] = l->stages[rows - 1] - l->stages[l->t->stages];
}

typedef enum { VANISHES, BOUNDED, UNBOUNDED } limit;

static limit limit_of(mr_linear *l, size_t k, double complex *work, double negligible) {
    double complex right[3], left[3], above[3];
    mr_relaxation_errors(l, RADIUS, k, work, right);
    mr_relaxation_errors(l, -RADIUS, k, work, left);
    mr_relaxation_errors(l, RADIUS * I, k, work, above);
    limit worst = VANISHES;
    for (size_t n = 0; n < 2; n++) {
        const double even = creal(right[n] + left[n]) / 2;
        const double odd = creal(right[n] - left[n]) / 2;
        const double growth = fabs(odd + cimag(above[n])) / RADIUS +
                              fabs(even - creal(above[n])) / (RADIUS * RADIUS) +
                              fabs(odd - cimag(above[n])) / (RADIUS * RADIUS * RADIUS);
        if (!(growth <= 2 * negligible))
            return UNBOUNDED;
        if (fabs(even + creal(above[n])) > 2 * negligible)
            worst = BOUNDED;
    }
    return worst;
}

int32_t mrnprk_relaxation_order(const mrnprk_tableau *tableau, size_t order) {
    mr_pool pool = {0};
    mr_linear l = mr_linear_new(&pool, tableau);
    if (mr_runs_in(tableau, 0) || !mr_has_stability_function(tableau) ||
        l.blocks.largest > MRNPRK_MAX_COUPLED_STAGES) {
        mr_pool_clear(&pool);
        return MRNPRK_RELAXATION_UNDEFINED;
    }
    double complex *work = mr_pool_alloc(&pool, 4 * mr_row_count(tableau), sizeof *work);
    const double negligible = fmax(NEGLIGIBLE, ROUNDINGS * mr_uncertainty(tableau));
    /* For k = 0, a stays 1 and b is the sum of the weights. */
    int32_t found = order > 0;
    for (size_t k = 1; k <= mr_min(order + 1, HIGHEST) || (found == (int32_t)k && k <= HIGHEST);
         k++) {
        const limit errors = limit_of(&l, k, work, negligible);
        found += errors == VANISHES && found == (int32_t)k;
        if (errors == UNBOUNDED && k <= order + 1) {
            found = MRNPRK_NO_RELAXATION_ORDER;
            break;
        }
    }
    mr_pool_clear(&pool);
    return found;
}
