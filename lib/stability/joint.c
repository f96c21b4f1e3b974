/* The joint intervals: how far z2 can go with |R| <= 1 for every real z1 <= 0. It walks out in z2,
   and at each point finds the worst z1 on a logarithmic grid and around its peaks. */
#include "stability/tile.h"

enum { WALKING_ZOOMS = 1, FINAL_ZOOMS = 3, HALVINGS = 30, PEAKS = 2, GOLDEN_STEPS = 12 };
static const double LEAST_Z1 = 1e-6, MOST_Z1 = 1e9, FARTHEST = 1e9;
/* R holds exponentials of at most z2, or their like, so it takes pi to swing from high to low. */
static const double LONGEST_STRIDE = 0.4;

typedef struct {
    const mrnprk_stability *s;
    mr_tile tile;
    double complex direction;
    double z1; /* the worst of the last survey */
} walk;

/* |R|^2 - 1 beyond its noise, at z1 = -exp(u) for u between these two. For small z1 it is divided
   by |z1|, which keeps it apart from zero where |R| = 1 at z1 = 0. */
static void sample(walk *w, double x, double from, double to, double *excess) {
    const double ratio = exp((to - from) / (MR_TILE - 1));
    double size = exp(from);
    for (size_t n = 0; n < MR_TILE; n++) {
        mr_tile_set(&w->tile, 0, n, -size);
        mr_tile_set(&w->tile, 1, n, x * w->direction);
        size *= ratio;
    }
    w->tile.run(&w->tile);
    for (size_t n = 0; n < MR_TILE; n++) {
        size = -w->tile.z[0][n];
        const double above = w->tile.squares[n] - 1 - mr_noise(w->s, size + x);
        excess[n] = isnan(above) ? INFINITY : above / fmin(size, 1);
    }
}

static size_t highest(const double *excess) {
    size_t top = 0;
    for (size_t n = 1; n < MR_TILE; n++)
        top = excess[n] > excess[top] ? n : top;
    return top;
}

/* The greatest excess within `width` of *u, whose place it gives back. */
static double climb(walk *w, double x, double *u, double width, size_t zooms) {
    double excess[MR_TILE], best = -INFINITY;
    for (size_t zoom = 0; zoom < zooms; zoom++) {
        sample(w, x, *u - width, *u + width, excess);
        const size_t top = highest(excess);
        best = excess[top];
        *u += width * (2 * (double)top / (MR_TILE - 1) - 1);
        width *= 2.0 / (MR_TILE - 1);
    }
    return best;
}

static double worst_excess(walk *w, double x, size_t zooms) {
    const double width = log(MOST_Z1 / LEAST_Z1) / (MR_TILE - 1);
    double excess[MR_TILE];
    sample(w, x, log(LEAST_Z1), log(MOST_Z1), excess);
    const size_t top = highest(excess);
    double worst = excess[top];
    w->z1 = top == 0 ? 0 : top == MR_TILE - 1 ? -INFINITY : w->tile.z[0][top];
    for (size_t n = MR_TILE - 2, peaks = 0; n > 0 && peaks < PEAKS; n--) {
        const double rise = excess[n] - fmin(excess[n - 1], excess[n + 1]);
        if (excess[n] < fmax(excess[n - 1], excess[n + 1]) || excess[n] + rise < 0 || rise < 1e-7)
            continue;
        double u = log(LEAST_Z1) + width * (double)n;
        const double peak = climb(w, x, &u, width, zooms);
        peaks++;
        if (peak >= worst)
            w->z1 = -exp(u);
        worst = fmax(worst, peak);
    }
    return worst;
}

/* An unstable point near a peak in z2 between these two, or NaN. */
static double search_peak(walk *w, double from, double to) {
    for (size_t n = 0; n < GOLDEN_STEPS; n++) {
        const double points[] = {from + 0.382 * (to - from), from + 0.618 * (to - from)};
        const double left = worst_excess(w, points[0], WALKING_ZOOMS);
        const double right = worst_excess(w, points[1], WALKING_ZOOMS);
        if (left > 0 || right > 0)
            return points[!(left > 0)];
        *(left > right ? &to : &from) = points[left > right];
    }
    return NAN;
}

static double first_exit(walk *w, double limit) {
    double x[3] = {0, 0, 0}, excess[3] = {0, 0, 0}, unstable = NAN;
    while (isnan(unstable) && x[2] < fmin(limit, FARTHEST)) {
        const double stride =
            fmin(fmax(0.5 * x[2], 1e-3), fmax(LONGEST_STRIDE, 0.02 * (x[2] - 200)));
        memmove(x, x + 1, 2 * sizeof *x);
        memmove(excess, excess + 1, 2 * sizeof *excess);
        x[2] = fmin(x[1] + stride, limit);
        excess[2] = worst_excess(w, x[2], WALKING_ZOOMS);
        const double rise = excess[1] - fmin(excess[0], excess[2]);
        if (excess[2] > 0)
            unstable = x[2];
        else if (x[0] > 0 && excess[1] >= fmax(excess[0], excess[2]) && excess[1] + rise > 0 &&
                 rise > 1e-7)
            unstable = search_peak(w, x[0], x[2]);
    }
    if (isnan(unstable)) {
        w->z1 = isinf(limit) ? NAN : 0;
        return limit;
    }
    double stable = unstable > x[1] ? x[1] : x[0];
    for (size_t n = 0; n < HALVINGS; n++) {
        const double middle = (stable + unstable) / 2;
        *(worst_excess(w, middle, n > HALVINGS / 2 ? FINAL_ZOOMS - 1 : WALKING_ZOOMS) > 0
              ? &unstable
              : &stable) = middle;
    }
    worst_excess(w, unstable, FINAL_ZOOMS);
    /* Such a reach shrinks further as z1 grows past the grid. */
    return isinf(w->z1) && stable < 1e-4 ? 0 : stable;
}

static mr_joint_interval find_one(const mrnprk_stability *s, bool imaginary, double at_zero) {
    mr_joint_interval joint = {.length = {.certainty = MRNPRK_SAMPLED}};
    if (at_zero == 0)
        return (mr_joint_interval){0};
    walk w = {s, mr_tile_new(s, MRNPRK_FASTEST), imaginary ? I : -1, 0};
    joint.length.value = first_exit(&w, at_zero);
    joint.length.radius =
        isinf(joint.length.value)
            ? 0
            : joint.length.value * fmax(1e-7, 10 * mr_noise(s, joint.length.value));
    joint.z1 = w.z1;
    mr_tile_clear(&w.tile);
    return joint;
}

void mr_find_joint_intervals(const mrnprk_stability *s, const double at_zero[2], bool a_stable,
                             mr_joint_interval joint[2]) {
    const mrnprk_measure axis = a_stable ? (mrnprk_measure){.value = INFINITY}
                                         : mr_ray_exit(s, (mr_ray){.direction = {-1, 0}}, INFINITY);
    for (size_t n = 0; n < 2; n++)
        joint[n] = isinf(axis.value)
                       ? find_one(s, n, at_zero[n])
                       : (mr_joint_interval){{.certainty = axis.certainty}, -axis.value};
}

void mrnprk_joint_intervals(const mrnprk_stability *stability, double lengths[2], double z1[2]) {
    const mrnprk_complex zero = {0, 0};
    const double at_zero[] = {mrnprk_real_interval(stability, zero),
                              mrnprk_imaginary_interval(stability, zero)};
    mr_joint_interval joint[2];
    mr_find_joint_intervals(stability, at_zero, false, joint);
    for (size_t n = 0; n < 2; n++) {
        lengths[n] = joint[n].length.value;
        z1[n] = joint[n].z1;
    }
}
