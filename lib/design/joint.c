/* The demands and wishes of a search for the joint intervals. */
#include "design/climb.h"

/* log |R|, for small z1 in units of z1, which damps by that much. */
static double growth(mr_climber *c, double z1, double complex z2) {
    return log(mr_square(mr_linear_value(&c->sketch.linear, -z1, z2)) + 1e-99) / 2 * (1 + 1 / z1);
}

/* Its greatest value from z2 - gap to z2 + gap, by a parabola. */
static double peak_growth(mr_climber *c, double z1, double complex z2, double complex gap) {
    const double middle = growth(c, z1, z2);
    if (gap == 0 || middle < -0.7)
        return middle;
    return mr_top_of_parabola(growth(c, z1, z2 - gap), middle, growth(c, z1, z2 + gap));
}

/* R is analytic in z2, so it is enough to hold it on the edge of the left half-disc. */
static void demand_stable(mr_climber *c, double complex z2, double complex gap) {
    static const double Z1[] = {1e-3, 0.15, 0.5, 1,  1.7, 2.7, 4.2, 6.5, 10,
                                16,   25,   40,  70, 130, 300, 1e3, 1e4};
    /* This covers the gaps between those. */
    static const double MARGIN = 0.03;
    for (size_t n = 0; n < MR_LENGTH(Z1); n++)
        MR_ROW(c, mr_demand_below_zero, 0.1 * (peak_growth(c, Z1[n], z2, gap) + MARGIN));
}

/* The error of one step on a' = z (a - t^power) + power t^(power - 1). */
static double stiff_error(mr_climber *c, double z, int32_t power) {
    double complex errors[2];
    mr_relaxation_errors(&c->sketch.linear, z, (size_t)power, (double complex *)c->scratch, errors);
    return creal(errors[0]);
}

static void list_stiff_errors(mr_climber *c) {
    static const double Z[] = {3, 10, 30, 100, 1e3, 1e4};
    const double bound = c->d->objective->error_norm > 0 ? 2 * c->d->objective->error_norm : 0.1;
    for (size_t n = 0; n < 2 * MR_LENGTH(Z) && c->d->blocks.largest == 1; n++) {
        const double error = stiff_error(c, -Z[n / 2], 2 + (int32_t)(n % 2));
        MR_ROW(c, mr_demand_at_most_zero, fabs(error) - bound);
        MR_ROW(c, mr_wish_zero, error * pow(Z[n / 2], 0.4));
    }
}

static bool is_blend(const mr_design *d, size_t row) {
    return d->shape->rows[row].beta_count == 0;
}

static void list_stages(mr_climber *c) {
    static const double LEAST_DIAGONAL = 0.05;
    const mr_design *d = c->d;
    for (size_t i = 0; i < d->shape->stages; i++) {
        const mr_link *diagonal = mr_find_link(&c->sketch.linear, i, i);
        MR_ROW(c, mr_demand_at_most_zero, fabs(mr_sketch_abscissae(&c->sketch)[i] - 0.5) - 0.5);
        if (diagonal && !c->sketch.linear.moments[i])
            MR_ROW(c, mr_demand_at_most_zero, LEAST_DIAGONAL - diagonal->a[0]);
        /* Negative weights in a blend cost positivity. */
        for (size_t n = c->sketch.linear.first[i];
             n < c->sketch.linear.first[i + 1] && is_blend(d, i); n++)
            MR_ROW(c, mr_wish_at_most_zero, -0.1 * c->sketch.linear.links[n].alpha);
    }
    for (size_t n = 0; n < d->slot_count; n++)
        MR_ROW(c, mr_wish_zero, 0.01 * c->sketch.values[d->slots[n].node]);
}

static void list(mr_climber *c) {
    enum { ON_ARC = 8, ON_REAL_AXIS = 8 };
    static const double SPACING = 1;
    for (size_t n = 1; SPACING * (double)n < c->reach; n++)
        demand_stable(c, SPACING * ((double)n - 0.5) * I, SPACING / 2 * I);
    for (size_t n = 0; n < ON_ARC; n++)
        demand_stable(c, c->reach * I * cexp(I * MR_PI / 2 * pow((double)n / ON_ARC, 2)),
                      n ? 0 : fmin(SPACING, c->reach) / 2 * I);
    for (size_t n = 1; n <= ON_REAL_AXIS; n++)
        demand_stable(c, -c->reach * (double)n / ON_REAL_AXIS, 0);
    list_stiff_errors(c);
    list_stages(c);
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

const mr_aim mr_joint_aim = {list, first_reach, 0.02, 5e-4, 10, measure};
