/* The constraints and the objective of a search for the joint intervals. R is analytic in z2, so it
   is enough to hold it on the edge of the left half-disc. */
#include "design/batch.h"
#include "design/criterion.h"

static const double Z1[MR_LANES] = {-1e-3, -0.15, -0.5, -1,  -1.6, -2.4, -3.5, -5,
                                    -7.2,  -10.5, -16,  -26, -48,  -110, -400, -5000};
/* The points on the imaginary axis are so far apart. The margin on log |R| covers the gaps in both.
 */
static const double SPACING = 0.5, MARGIN = 0.04;
enum { ON_ARC = 8, ON_REAL_AXIS = 8 };
/* The weight of a row of growth, beside 1 for A-stability. */
static const double GROWTH_WEIGHT = 0.1;
#define SLACK 5e-4

/* The exchange test has z1 [t, t - 1; -t, 1 - t] in the first argument, for these t. The two
   operators do not commute. It is held to a share of the reach, and may grow by this much in a
   step. High on the imaginary axis it may grow by more, since a few solves cannot damp the
   resonances there, and upwinding does. */
static const double EXCHANGES[] = {0.05, 0.2, 1.0 / 3, 0.5, 0.7, 0.9};
static const double EXCHANGE_REACH = 0.65, EXCHANGE_GROWTH = 0.01, GROWTH_AT_EDGE = 0.3;
/* A Jacobian that is off by this share puts as much of z1 into the arguments between. */
static const double JACOBIAN_ERROR = 0.1;

static void find_growth(mr_design_problem *p, const mr_batch_test *test, double growth[MR_LANES]) {
    if (p->workspace)
        mr_batch_growth(p->workspace, test, growth);
    for (size_t k = 0; k < MR_LANES && !p->workspace; k++)
        growth[k] = mr_log_modulus(mr_linear_value(&p->t.linear, Z1[k], test->z2));
}

/* A small z1 damps a number by just that much, so its growth is taken in units of z1. */
static void list_test(mr_design_problem *p, mr_residuals *r, mr_batch_test test) {
    double growth[MR_LANES];
    if (!mr_are_wanted(r, MR_LANES))
        return;
    find_growth(p, &test, growth);
    const double edge = EXCHANGE_REACH * p->reach;
    const double allowed =
        EXCHANGE_GROWTH +
        fmax(GROWTH_AT_EDGE * pow(cimag(test.z2) / edge, 4) + creal(test.z2) / edge, 0);
    for (size_t k = 0; k < MR_LANES; k++) {
        const double factor = GROWTH_WEIGHT * (test.size > 1 ? 1 : 1 - 1 / Z1[k]);
        const double margin = test.size > 1 ? -allowed : test.share == 0 ? MARGIN : 0;
        double *gradient = p->workspace ? mr_gradient_room(p, r) : NULL;
        if (gradient)
            mr_batch_gradient(p->workspace, k, factor, gradient);
        mr_put_residual(r, MR_INEQUALITY, factor * growth[k] + GROWTH_WEIGHT * margin, SLACK);
    }
}

/* Point n of the edge; NaN after the last. */
static double complex edge_point(double radius, double spacing, size_t n) {
    const size_t upwards = (size_t)ceil(radius / spacing) - 1;
    if (n < upwards)
        return spacing * (double)(n + 1) * I;
    if (n < upwards + ON_ARC)
        return radius * I * cexp(I * MR_PI / 2 * pow((double)(n - upwards) / ON_ARC, 2));
    return n < upwards + ON_ARC + ON_REAL_AXIS
               ? -radius * (double)(n + 1 - upwards - ON_ARC) / ON_REAL_AXIS
               : NAN;
}

static void list_edge(mr_design_problem *p, mr_residuals *r, mr_batch_test test, double radius,
                      double spacing) {
    for (size_t n = 0; !isnan(creal(test.z2 = edge_point(radius, spacing, n))); n++)
        list_test(p, r, test);
}

static void list_robustness(mr_design_problem *p, mr_residuals *r) {
    for (size_t n = 0; n < MR_LENGTH(EXCHANGES); n++) {
        const double t = EXCHANGES[n];
        list_edge(p, r, (mr_batch_test){.size = 2, .matrix = {{t, t - 1}, {-t, 1 - t}}},
                  EXCHANGE_REACH * p->reach, 1.5 * SPACING);
    }
    for (int32_t sign = -1; sign <= 1 && p->d->shape->terms.arguments > 2; sign += 2) {
        const mr_batch_test test = {.size = 1, .matrix = {{1}}, .share = sign * JACOBIAN_ERROR};
        list_test(p, r, test);
        list_edge(p, r, test, p->reach / 2, 2 * SPACING);
    }
}

/* The errors of a, and for a shape those of b too, are bounded and part of the objective. */
static void list_relaxation(mr_design_problem *p, mr_residuals *r) {
    static const double Z[] = {-3, -10, -30, -100, -1e3, -1e4}, USUAL_BOUND = 0.1,
                        STIFF_EMPHASIS = 0.4;
    const mrnprk_objective *o = p->d->objective;
    const double bound = o->error_norm > 0 ? 2 * o->error_norm : USUAL_BOUND;
    for (size_t n = 0; n < 2 * MR_LENGTH(Z); n++) {
        double complex errors[3];
        /* A shape has no blends, so its errors are smooth in z. */
        if ((p->d->from_shape && n / 2 % 2) || !mr_are_wanted(r, 3))
            continue;
        mr_relaxation_errors(&p->t.linear, Z[n / 2], 2 + n % 2, (double complex *)p->scratch,
                             errors);
        mr_put_residual(r, MR_INEQUALITY, fabs(creal(errors[0])) - bound, 0);
        mr_put_residual(r, MR_OBJECTIVE, creal(errors[0]) * pow(-Z[n / 2], STIFF_EMPHASIS), 0);
        mr_put_residual(r, MR_OBJECTIVE, p->d->from_shape ? creal(errors[1]) : 0, 0);
    }
    /* Every method of order 2 whose output is a solved stage follows t. */
    for (size_t k = 2; k < o->relaxation_order; k++) {
        double limits[3];
        if (!mr_are_wanted(r, 1))
            continue;
        mr_relaxation_limits(p, k, limits);
        mr_put_residual(r, MR_EQUALITY, limits[1], 0);
    }
}

/* Where the last argument is fast and the first is weak, R misses exp(z1 + z2) in proportion to z1.
 */
static void list_fast_errors(mr_design_problem *p, mr_residuals *r) {
    static const double FREQUENCIES[] = {0.5, 1, 1.5, 2.2, 3}, WEAK = -0.01, WEIGHT = 10;
    for (size_t n = 0; n < MR_LENGTH(FREQUENCIES); n++) {
        const double complex z2 = FREQUENCIES[n] * I;
        if (!mr_are_wanted(r, 2))
            continue;
        const double complex miss =
            (mr_linear_value(&p->t.linear, WEAK, z2) / cexp(WEAK + z2) - 1) / WEAK;
        const double weight = WEIGHT / pow(FREQUENCIES[n], (double)p->d->claims.order);
        mr_put_residual(r, MR_OBJECTIVE, weight * creal(miss), 0);
        mr_put_residual(r, MR_OBJECTIVE, weight * cimag(miss), 0);
    }
}

/* The user's matrices, at steps up to 1. */
static void list_test_matrices(mr_design_problem *p, mr_residuals *r) {
    enum { STEPS = 24 };
    static const double ALLOWED = 1e-9;
    const mrnprk_objective *o = p->d->objective;
    for (size_t n = 0; n < o->test_count * STEPS; n++) {
        const double h = pow((double)(n % STEPS + 1) / STEPS, 2);
        if (mr_are_wanted(r, 1))
            mr_put_residual(r, MR_INEQUALITY,
                            GROWTH_WEIGHT *
                                (mr_matrix_growth(&p->t.linear, &o->tests[n / STEPS], h) - ALLOWED),
                            SLACK * h);
    }
}

static void list_stages(mr_design_problem *p, mr_residuals *r) {
    /* Accuracy alone would shrink the diagonal below that of any L-stable method. */
    static const double FIRST_DIAGONAL = 0.22, LEAST_DIAGONAL = 0.05, FIRST_SIZE_WEIGHT = 0.1,
                        NEGATIVE_BLEND = 0.1, SIZE_WEIGHT = 0.01, SHAPE_SIZE_WEIGHT = 0.04;
    const mr_design *d = p->d;
    const mr_linear *l = &p->t.linear;
    mr_find_abscissae(&p->t, p->scratch);
    for (size_t i = 0; i < d->shape->stages; i++) {
        const mr_link *diagonal = l->moments[i] ? NULL : mr_find_link(l, i, i);
        /* A shape's solves may stray from the step, at a price. */
        MR_RESIDUAL(r, d->from_shape ? MR_PENALTY : MR_INEQUALITY, fabs(p->scratch[i] - 0.5) - 0.5);
        if (diagonal)
            MR_RESIDUAL(r, MR_INEQUALITY,
                        (p->without_stability ? FIRST_DIAGONAL : LEAST_DIAGONAL) - diagonal->a[0]);
        /* Negative weights in a blend cost positivity. */
        for (size_t n = l->first[i]; n < l->first[i + 1] && d->shape->rows[i].beta_count == 0; n++)
            MR_RESIDUAL(r, MR_PENALTY, -NEGATIVE_BLEND * l->links[n].alpha);
    }
    for (size_t n = 0; n < d->slot_count; n++)
        MR_RESIDUAL(r, MR_OBJECTIVE,
                    (p->without_stability ? FIRST_SIZE_WEIGHT
                     : d->from_shape      ? SHAPE_SIZE_WEIGHT
                                          : SIZE_WEIGHT) *
                        p->t.values[d->slots[n].node]);
}

static void list(mr_design_problem *p, mr_residuals *r) {
    list_stages(p, r);
    if (p->d->from_shape)
        mr_list_estimate(p, r);
    if (p->without_stability)
        return;
    if (!p->workspace)
        p->workspace = mr_batch_new(p->pool, &p->t.linear, Z1);
    list_edge(p, r, (mr_batch_test){.size = 1, .matrix = {{1}}}, p->reach, SPACING);
    if (p->d->from_shape) {
        list_robustness(p, r);
        list_fast_errors(p, r);
    }
    list_relaxation(p, r);
    list_test_matrices(p, r);
}

static double first_reach(const mr_design *d) {
    return d->shape->flow_count ? 3 : 0.05;
}

static double measure(const mrnprk_stability *s, const mrnprk_objective *objective) {
    (void)objective;
    double lengths[2], z1[2];
    mrnprk_joint_intervals(s, lengths, z1);
    return fmin(lengths[0], lengths[1]);
}

const mr_criterion mr_joint_criterion = {.list = list,
                                         .first_reach = first_reach,
                                         .precision = 0.02,
                                         .slack = SLACK,
                                         .accuracy_weight = 10,
                                         .measure = measure};
