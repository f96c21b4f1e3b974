/* The constraints and the objective of a search for the longest stable step on a spectrum. */
#include "design/criterion.h"

enum { POINTS_A_STAGE = 24, FEWEST_ALONG = 2, WATCHED = 24 };
static const double MARGIN = 1e-4;
#define SLACK 1e-5

static double size_of(mrnprk_eigenvalues pair) {
    return cabs(mr_complex(pair.lambda1)) + cabs(mr_complex(pair.lambda2));
}

static double radius(const mrnprk_objective *o) {
    double largest = 0;
    for (size_t n = 0; n < o->pair_count; n++)
        largest = fmax(largest, size_of(o->pairs[n]));
    return largest;
}

/* Past 0 it is compressed, so that far-off points do not swamp the rest. */
static double excess(mr_design_problem *problem, mrnprk_eigenvalues pair, double h) {
    const double complex z = h * (mr_complex(pair.lambda1) + mr_complex(pair.lambda2));
    const double scale = mr_origin_scale(z, problem->d->claims.order);
    if (isinf(scale))
        return -0.02;
    return 0.1 * asinh((mr_square(mr_linear_value(&problem->t.linear, 0, z)) - 1) / scale + MARGIN);
}

static double excess_at(mr_design_problem *problem, mrnprk_eigenvalues pair, double n,
                        size_t count) {
    return excess(problem, pair, problem->reach * (1 - cos(MR_PI * n / (double)count)) / 2);
}

/* Around Chebyshev point n of a ray. */
static double peak(mr_design_problem *problem, mrnprk_eigenvalues pair, size_t n, size_t count) {
    const double middle = excess_at(problem, pair, (double)n, count);
    if (middle < -0.03 || count < POINTS_A_STAGE)
        return middle;
    return mr_top_of_parabola(excess_at(problem, pair, (double)n - 0.5, count), middle,
                              excess_at(problem, pair, (double)n + 0.5, count));
}

static double amplification(mr_design_problem *problem, mrnprk_eigenvalues pair, double h) {
    double complex *theta = (double complex *)problem->scratch;
    double squares = 0;
    mr_linear_sensitivity(&problem->t.linear, h * mr_complex(pair.lambda1),
                          h * mr_complex(pair.lambda2), theta);
    for (size_t j = 1; j < problem->d->shape->stages; j++)
        squares += mr_square(theta[j]);
    return log1p(squares);
}

/* Whether a longer eigenvalue lies on the same ray, or on its mirror image. */
static bool is_shadowed(const mrnprk_objective *o, size_t n) {
    const mrnprk_eigenvalues a = o->pairs[n];
    for (size_t m = 0; m < o->pair_count; m++) {
        const mrnprk_eigenvalues b = o->pairs[m];
        const double ratio = size_of(b) / size_of(a);
        const double real =
            fabs(ratio * a.lambda1.re - b.lambda1.re) + fabs(ratio * a.lambda2.re - b.lambda2.re);
        const double same =
            fabs(ratio * a.lambda1.im - b.lambda1.im) + fabs(ratio * a.lambda2.im - b.lambda2.im);
        const double mirrored =
            fabs(ratio * a.lambda1.im + b.lambda1.im) + fabs(ratio * a.lambda2.im + b.lambda2.im);
        if ((ratio > 1 + 1e-12 || (ratio > 1 - 1e-12 && m < n)) &&
            real + fmin(same, mirrored) <= 1e-9 * size_of(b))
            return true;
    }
    return size_of(a) == 0;
}

size_t mr_distinct_rays(const mrnprk_objective *objective, mrnprk_eigenvalues *rays) {
    size_t count = 0;
    for (size_t n = 0; n < objective->pair_count; n++)
        if (!is_shadowed(objective, n))
            rays[count++] = objective->pairs[n];
    return count;
}

void mr_find_polynomial(mr_design *d) {
    enum { HIGHEST_DEGREE = 20 };
    const size_t degree = d->shape->stages;
    if (mr_is_implicit(d->shape, &d->blocks) || degree < d->claims.order || degree > HIGHEST_DEGREE)
        return;
    /* No polynomial reaches past Chebyshev's. */
    const double longest = 2.01 * (double)(degree * degree) / radius(d->objective);
    d->polynomial = mr_pool_alloc(&d->pool, degree + 1, sizeof(double));
    d->polynomial_step = mr_best_polynomial(
        d->objective, degree, d->claims.order,
        d->objective->enough > 0 ? fmin(d->objective->enough, longest) : longest, d->polynomial);
}

/* The stages of an explicit method are polynomials in z. */
static void match_polynomial(mr_design_problem *problem, mr_residuals *r) {
    const mr_design *d = problem->d;
    const mr_linear *l = &problem->t.linear;
    const size_t width = d->shape->stages + 1;
    memset(problem->scratch, 0, width * width * sizeof(double));
    for (size_t n = 0; n < width; n++) {
        const size_t i = n + 1 < width ? d->blocks.stages[n] : n;
        double *stage = problem->scratch + i * width;
        stage[0] = 1;
        for (const mr_link *link = l->links + l->first[i]; link != l->links + l->first[i + 1];
             link++)
            for (size_t k = 1; k < width; k++)
                stage[k] += link->alpha * problem->scratch[link->j * width + k] +
                            link->a[1] * problem->scratch[link->j * width + k - 1];
    }
    for (size_t k = d->claims.order + 1; k < width; k++) {
        const double scale =
            fabs(d->polynomial[k]) + pow(problem->reach * radius(d->objective), -(double)k);
        MR_RESIDUAL(r, MR_EQUALITY,
                    asinh((problem->scratch[(width - 1) * width + k] - d->polynomial[k]) / scale));
    }
}

static void list(mr_design_problem *problem, mr_residuals *r) {
    const mrnprk_objective *o = problem->d->objective;
    const size_t along =
        mr_max(POINTS_A_STAGE * problem->d->shape->stages /
                   (size_t)ceil(sqrt((double)o->pair_count) * (o->pair_count > 4 ? 4 : 1)),
               FEWEST_ALONG);
    if (problem->matching)
        match_polynomial(problem, r);
    for (size_t m = 0; m < o->pair_count && !problem->matching; m++)
        for (size_t n = 1; n <= along; n++)
            if (mr_are_wanted(r, 1))
                mr_put_residual(r, MR_INEQUALITY, peak(problem, o->pairs[m], n, along), SLACK);
    mr_find_abscissae(&problem->t, problem->scratch);
    /* Large stages with small weights amplify little, but evaluate F far outside the step. */
    for (size_t i = 0; i < problem->d->shape->stages; i++)
        MR_RESIDUAL(r, MR_PENALTY, 10 * (fabs(problem->scratch[i] - 0.5) - 0.49));
    for (size_t n = 0; n < WATCHED; n++)
        MR_RESIDUAL(
            r, MR_OBJECTIVE,
            0.02 * amplification(problem, o->pairs[n * o->pair_count / WATCHED],
                                 problem->reach *
                                     (o->pair_count < WATCHED ? (double)(n + 1) / WATCHED : 1)));
}

static double first_reach(const mr_design *d) {
    return 0.7 / radius(d->objective);
}

static double measure(const mrnprk_stability *s, const mrnprk_objective *objective) {
    return mrnprk_largest_step(s, objective->pairs, objective->pair_count);
}

const mr_criterion mr_step_criterion = {.list = list,
                                        .first_reach = first_reach,
                                        .precision = 1e-3,
                                        .slack = SLACK,
                                        .accuracy_weight = 1,
                                        .measure = measure};
