/* The joint intervals: how far z2 can go with |R| <= 1 for every real z1 <= 0. It walks out in z2,
   and decides each point for all z1. A grid in z1, in doubles, shows where peaks lie between the
   points and where the walk ends; in a large method it also stands in for some decisions. */
#include "stability/quotient.h"
#include "stability/tile.h"

enum { WALKING_ZOOMS = 1, FINAL_ZOOMS = 2, HALVINGS = 30, PEAKS = 2, GOLDEN_STEPS = 12 };
static const double LEAST_Z1 = 1e-6, MOST_Z1 = 1e9, FARTHEST = 1e9;
/* R holds exponentials of at most z2, or their like, so it takes pi to swing from high to low. */
static const double LONGEST_STRIDE = 0.4, FIRST_STRIDE = 1e-3;
/* What is unstable this near to z2 = 0 has no interval. */
static const double NEAREST = 1e-15;
/* The share of its length to which an interval is found. */
static const double RESOLUTION = 1e-7;
/* Products that the decisions of one walk may take: a few tenths of a second. */
static const double WALK_BUDGET = 2e6;

typedef struct {
    const mrnprk_stability *s;
    mr_half_line *half_line;
    mr_tile tile;
    double complex direction;
    double z1;      /* the worst of the last survey, or the last that was decided to be unstable */
    double decided; /* the last point that was decided to be stable */
    bool skipped;   /* some point was only sampled */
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

static bool is_decided_unstable(walk *w, double x) {
    const double z1 =
        isfinite(w->half_line->work) ? mr_unstable_z1(w->half_line, x * w->direction) : NAN;
    if (isnan(z1))
        w->decided = x;
    else
        w->z1 = z1;
    return !isnan(z1);
}

static double bisect_by_decisions(walk *w, double unstable) {
    if (w->decided == 0 && is_decided_unstable(w, NEAREST))
        return 0;
    while (unstable - w->decided > RESOLUTION * unstable) {
        const double middle = sqrt(w->decided * unstable);
        if (is_decided_unstable(w, middle))
            unstable = middle;
    }
    return w->decided;
}

static double bisect_by_samples(walk *w, double stable, double unstable) {
    for (size_t n = 0; n < HALVINGS; n++) {
        const double middle = (stable + unstable) / 2;
        const size_t zooms = n > HALVINGS / 2 ? FINAL_ZOOMS : WALKING_ZOOMS;
        *(worst_excess(w, middle, zooms) > 0 ? &unstable : &stable) = middle;
    }
    worst_excess(w, unstable, FINAL_ZOOMS + 1);
    return stable;
}

/* The end that the samples show stands only if the point just before it is decided to be stable. */
static double settle(walk *w, double end) {
    const double before = fmax(fmin(end, FARTHEST) * (1 - RESOLUTION), NEAREST);
    w->decided = w->decided < before ? w->decided : 0;
    if (is_decided_unstable(w, before))
        return bisect_by_decisions(w, before);
    /* Far out the samples cannot tell a peak from the limit. */
    if (w->z1 < -sqrt(MOST_Z1) && isfinite(w->half_line->work) &&
        isinf(mr_unstable_z1(w->half_line, end * (1 + RESOLUTION) * w->direction)))
        w->z1 = -INFINITY;
    return end;
}

static double stride_at(double x) {
    /* Far out, the swings have died down in any method that is still stable. */
    static const double SWINGING = 200, FAR_STRIDE = 0.02;
    return fmin(fmax(0.5 * x, FIRST_STRIDE), fmax(LONGEST_STRIDE, FAR_STRIDE * (x - SWINGING)));
}

static double first_exit(walk *w, double limit) {
    const double last = fmin(limit, FARTHEST);
    double x[3] = {0, 0, 0}, excess[3] = {0, 0, 0}, budget = WALK_BUDGET;
    while (x[2] < last) {
        memmove(x, x + 1, 2 * sizeof *x);
        memmove(excess, excess + 1, 2 * sizeof *excess);
        x[2] = fmin(x[1] + stride_at(x[1]), limit);
        excess[2] = worst_excess(w, x[2], WALKING_ZOOMS);
        if (excess[2] > 0)
            return settle(w, bisect_by_samples(w, x[1], x[2]));
        const double rise = excess[1] - fmin(excess[0], excess[2]);
        const bool peak = x[0] > 0 && excess[1] >= fmax(excess[0], excess[2]) &&
                          excess[1] + rise > 0 && rise > RESOLUTION;
        const double unstable = peak ? search_peak(w, x[0], x[2]) : NAN;
        if (!isnan(unstable))
            return settle(w, bisect_by_samples(w, unstable > x[1] ? x[1] : x[0], unstable));
        /* Once the budget is spent, a point is decided each time that the distance has doubled. */
        budget -= w->half_line->work;
        const bool affordable = budget > 0 || (x[2] > 2 * w->decided && x[2] > 1);
        w->skipped |= !affordable || isinf(w->half_line->work);
        if (affordable && x[2] < last && is_decided_unstable(w, x[2]))
            return bisect_by_decisions(w, x[2]);
    }
    w->z1 = isinf(limit) ? NAN : 0;
    return settle(w, limit);
}

static mr_joint_interval find_one(mr_half_line *h, double complex direction, double at_zero) {
    if (at_zero == 0)
        return (mr_joint_interval){0};
    if (isfinite(h->work) && (h->unbounded || mr_limit_grows_at_once(h, direction)))
        return (mr_joint_interval){{.certainty = mr_is_rounded(h->s->t) && !h->unbounded
                                                     ? MRNPRK_UNSETTLED
                                                     : MRNPRK_PROVEN},
                                   -INFINITY,
                                   false};
    walk w = {.s = h->s,
              .half_line = h,
              .tile = mr_tile_new(h->s, MRNPRK_FASTEST),
              .direction = direction};
    const double length = first_exit(&w, at_zero);
    const double radius =
        isinf(length) ? 0 : length * fmax(RESOLUTION, 10 * mr_noise(h->s, length));
    mr_tile_clear(&w.tile);
    return (mr_joint_interval){
        {.value = length, .radius = radius, .certainty = MRNPRK_SAMPLED}, w.z1, w.skipped};
}

void mr_find_joint_intervals(const mrnprk_stability *s, const double at_zero[2],
                             mrnprk_measure axis, mr_joint_interval joint[2]) {
    if (isfinite(axis.value)) {
        joint[0] = joint[1] =
            (mr_joint_interval){{.certainty = axis.certainty}, -axis.value, false};
        return;
    }
    mr_pool pool = {0};
    mr_half_line h = mr_half_line_new(&pool, s);
    joint[0] = find_one(&h, -1, at_zero[0]);
    joint[1] = find_one(&h, I, at_zero[1]);
    mr_pool_clear(&pool);
}

void mr_sample_joint_intervals(const mrnprk_stability *s, double at_zero[2], double joint[2]) {
    mr_half_line undecided = {.s = s, .work = INFINITY};
    for (size_t axis = 0; axis < 2; axis++) {
        const double complex direction = axis ? I : -1;
        at_zero[axis] = mr_sample_exit(s, (mr_ray){.direction = {0, direction}}, INFINITY).value;
        joint[axis] = find_one(&undecided, direction, at_zero[axis]).length.value;
    }
}

void mrnprk_joint_intervals(const mrnprk_stability *stability, double lengths[2], double z1[2]) {
    const mrnprk_complex zero = {0, 0};
    const double at_zero[] = {mrnprk_real_interval(stability, zero),
                              mrnprk_imaginary_interval(stability, zero)};
    mr_joint_interval joint[2];
    const mrnprk_measure axis = mr_ray_exit(stability, (mr_ray){.direction = {-1, 0}}, INFINITY);
    mr_find_joint_intervals(stability, at_zero, axis, joint);
    for (size_t n = 0; n < 2; n++) {
        lengths[n] = joint[n].length.value;
        z1[n] = joint[n].z1;
    }
}
