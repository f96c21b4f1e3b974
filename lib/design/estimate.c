/* An embedded output must miss the conditions of the method's own order by enough to be an
   estimate, and must not be much larger than the error where the first argument is stiff. */
#include "design/criterion.h"

/* It misses by this share of a weight at order 2, and by less at each further order, as the
   published pairs of Heun, Bogacki and Shampine, and Kennedy and Carpenter do. */
static const double FIRST_MISS = 0.5, MISS_RATIO = 0.3;
/* Trees other than the first argument's bush need only this share of that. */
static const double LESSER_MISS = 0.3;
/* Three points on a circle of this radius give the constant term of a real function, to about 1e-9.
 */
static const double RADIUS = 1e3;

void mr_relaxation_limits(mr_design_problem *p, size_t k, double limits[3]) {
    static const double complex POINTS[] = {1, -1, I};
    memset(limits, 0, 3 * sizeof *limits);
    for (size_t n = 0; n < MR_LENGTH(POINTS); n++) {
        double complex errors[3];
        mr_relaxation_errors(&p->t.linear, RADIUS * POINTS[n], k, (double complex *)p->scratch,
                             errors);
        for (size_t m = 0; m < 3; m++)
            limits[m] += creal(errors[m]) * (n < 2 ? 0.25 : 0.5);
    }
}

static double estimate_when_stiff(mr_design_problem *p, size_t k) {
    double limits[3];
    mr_relaxation_limits(p, k, limits);
    return limits[2];
}

void mr_list_estimate(mr_design_problem *p, mr_residuals *r) {
    const mr_design *d = p->d;
    const size_t order = d->claims.order, row = d->shape->stages + 1;
    if (!d->shape->embedded)
        return;
    const double miss = FIRST_MISS * pow(MISS_RATIO, (double)order - 2);
    for (size_t tree = d->forest->first[order]; tree < d->forest->first[order + 1]; tree++) {
        const double density = (double)d->forest->trees[tree].density;
        if (d->needed_trees[tree])
            mr_put_tree(p, r, MR_OBJECTIVE, tree, row, 1, 0);
        /* The substeps' own estimate sees the last argument. */
        for (size_t colour = 0; colour < mr_last(d->shape); colour++) {
            const bool bush = mr_is_plain_tree(d->forest, tree, colour, false);
            if (bush || (colour == 0 && mr_is_plain_tree(d->forest, tree, colour, true)))
                mr_put_tree(p, r, MR_INEQUALITY, tree, row, -density,
                            miss * (bush && colour == 0 ? 1 : LESSER_MISS));
        }
    }
    /* With relaxation order 2, a step's error on a moving equilibrium goes as h^3. So should the
     * estimate. */
    if (order > 2)
        MR_RESIDUAL(r, MR_EQUALITY, estimate_when_stiff(p, 2));
    MR_RESIDUAL(r, MR_INEQUALITY,
                LESSER_MISS * miss - fabs(estimate_when_stiff(p, mr_min(order, 3))));
}
