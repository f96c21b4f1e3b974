/* The demands and wishes of a search for the longest stable step on a spectrum. */
#include "design/climb.h"

enum { POINTS_A_STAGE = 24, FEWEST_ALONG = 2, WATCHED = 24 };
static const double MARGIN = 1e-4;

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
static double excess(mr_climber *c, mrnprk_eigenvalues pair, double h) {
    const double complex z = h * (mr_complex(pair.lambda1) + mr_complex(pair.lambda2));
    const double scale = mr_origin_scale(z, c->d->claims.order);
    if (isinf(scale))
        return -0.02;
    return 0.1 * asinh((mr_square(mr_linear_value(&c->sketch.linear, 0, z)) - 1) / scale + MARGIN);
}

static double excess_at(mr_climber *c, mrnprk_eigenvalues pair, double n, size_t count) {
    return excess(c, pair, c->reach * (1 - cos(MR_PI * n / (double)count)) / 2);
}

/* Around Chebyshev point n of a ray. */
static double peak(mr_climber *c, mrnprk_eigenvalues pair, size_t n, size_t count) {
    const double middle = excess_at(c, pair, (double)n, count);
    if (middle < -0.03 || count < POINTS_A_STAGE)
        return middle;
    return mr_top_of_parabola(excess_at(c, pair, (double)n - 0.5, count), middle,
                              excess_at(c, pair, (double)n + 0.5, count));
}

static double amplification(mr_climber *c, mrnprk_eigenvalues pair, double h) {
    double complex *theta = (double complex *)c->scratch;
    double squares = 0;
    mr_linear_sensitivity(&c->sketch.linear, h * mr_complex(pair.lambda1),
                          h * mr_complex(pair.lambda2), theta);
    for (size_t j = 1; j < c->d->shape->stages; j++)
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
static void demand_polynomial(mr_climber *c) {
    const mr_design *d = c->d;
    const mr_linear *l = &c->sketch.linear;
    const size_t width = d->shape->stages + 1;
    memset(c->scratch, 0, width * width * sizeof(double));
    for (size_t n = 0; n < width; n++) {
        const size_t i = n + 1 < width ? d->blocks.stages[n] : n;
        double *stage = c->scratch + i * width;
        stage[0] = 1;
        for (const mr_link *link = l->links + l->first[i]; link != l->links + l->first[i + 1];
             link++)
            for (size_t k = 1; k < width; k++)
                stage[k] += link->alpha * c->scratch[link->j * width + k] +
                            link->a[1] * c->scratch[link->j * width + k - 1];
    }
    for (size_t k = d->claims.order + 1; k < width; k++) {
        const double scale =
            fabs(d->polynomial[k]) + pow(c->reach * radius(d->objective), -(double)k);
        MR_ROW(c, mr_demand_zero,
               asinh((c->scratch[(width - 1) * width + k] - d->polynomial[k]) / scale));
    }
}

static void list(mr_climber *c) {
    const mrnprk_objective *o = c->d->objective;
    const size_t along =
        mr_max(POINTS_A_STAGE * c->d->shape->stages /
                   (size_t)ceil(sqrt((double)o->pair_count) * (o->pair_count > 4 ? 4 : 1)),
               FEWEST_ALONG);
    if (c->matching)
        demand_polynomial(c);
    for (size_t m = 0; m < o->pair_count && !c->matching; m++)
        for (size_t n = 1; n <= along; n++)
            MR_ROW(c, mr_demand_below_zero, peak(c, o->pairs[m], n, along));
    /* Large stages with small weights amplify little, but evaluate F far outside the step. */
    for (size_t i = 0; i < c->d->shape->stages; i++)
        MR_ROW(c, mr_wish_at_most_zero,
               10 * (fabs(mr_sketch_abscissae(&c->sketch)[i] - 0.5) - 0.49));
    for (size_t n = 0; n < WATCHED; n++)
        MR_ROW(c, mr_wish_zero,
               0.02 * amplification(c, o->pairs[n * o->pair_count / WATCHED],
                                    c->reach *
                                        (o->pair_count < WATCHED ? (double)(n + 1) / WATCHED : 1)));
}

static double first_reach(const mr_design *d) {
    return 0.7 / radius(d->objective);
}

static double measure(const mrnprk_stability *s, const mrnprk_objective *objective) {
    return mrnprk_largest_step(s, objective->pairs, objective->pair_count);
}

const mr_aim mr_step_aim = {list, first_reach, 1e-3, 1e-5, 1, measure};
