/* Where a ray leaves the stability region of a large method: walk out in geometric steps, look
   closely at each peak of |R| on the way, and close in on the first crossing. */
#include "stability/tile.h"

#include <float.h>

enum { ZOOMS = 10, PEAK_ZOOMS = 4, MOST_PEAKS = 300 };
static const double NEAREST = 1e-5, FARTHEST = 1e9;

typedef struct {
    const mrnprk_stability *s;
    mr_tile tile;
    mr_ray ray;
    double speed, x[MR_TILE];
} walk;

static void sample(walk *w, double from, double to) {
    for (size_t n = 0; n < MR_TILE; n++) {
        w->x[n] = from + (to - from) * (double)n / (MR_TILE - 1);
        mr_tile_set(&w->tile, 0, n, w->ray.origin + w->x[n] * w->ray.direction[0]);
        mr_tile_set(&w->tile, 1, n, w->x[n] * w->ray.direction[1]);
    }
    w->tile.run(&w->tile);
}

/* To first order, a change d in a coefficient moves R by d or d |z| where no stage, and no stage's
   effect on the output, is above 1. */
double mr_rounding_noise(const mrnprk_stability *s, double size) {
    return fmin(4 * s->radii[0] + 2 * s->radii[1] * size, 1e-2);
}

/* Terms of size |z| may have cancelled. */
double mr_noise(const mrnprk_stability *s, double size) {
    return s->rounding + 16 * DBL_EPSILON * size + mr_rounding_noise(s, size);
}

static double noise_at(const walk *w, double x) {
    return mr_noise(w->s, x * w->speed + cabs(w->ray.origin));
}

static double noise(const walk *w, size_t n) {
    return noise_at(w, w->x[n]);
}

static bool is_unstable(const walk *w, size_t n) {
    return !(w->tile.squares[n] <= 1 + noise(w, n));
}

/* The last crossing of 1 before an unstable point. */
static double crossing(walk *w, double stable, double unstable) {
    for (size_t zoom = 0; zoom < ZOOMS; zoom++) {
        sample(w, stable, unstable);
        size_t n = MR_TILE - 2;
        while (n > 0 && !(w->tile.squares[n] <= 1))
            n--;
        stable = w->x[n];
        unstable = w->x[n + 1];
    }
    return stable;
}

/* An unstable point near a peak between these two, or NaN. */
static double climb(walk *w, double from, double to) {
    for (size_t zoom = 0; zoom < PEAK_ZOOMS; zoom++) {
        sample(w, from, to);
        size_t top = 1;
        for (size_t n = 0; n < MR_TILE; n++) {
            if (is_unstable(w, n))
                return w->x[n];
            if (n > 0 && n < MR_TILE - 1 && w->tile.squares[n] > w->tile.squares[top])
                top = n;
        }
        from = w->x[top - 1];
        to = w->x[top + 1];
    }
    return NAN;
}

static double first_exit(walk *w, walk *closer, double farthest) {
    const double stages = (double)w->s->t->stages;
    const double ratio = w->s->largest_block > 4 ? 3 : 1 + fmax(0.125, 4 / (stages + 1));
    const double end = fmin(
        farthest, fmax(fmax(FARTHEST, 4 * stages * stages), 1e3 * cabs(w->ray.origin)) / w->speed);
    double stable = 0, from = 0, to = NEAREST / w->speed;
    double x_before = 0, square_before = INFINITY; /* the neighbour of a tile's first point */
    for (size_t peaks = 0; from < end;) {
        sample(w, from, to);
        const double *squares = w->tile.squares;
        for (size_t n = 0; n < MR_TILE; n++) {
            if (is_unstable(w, n))
                return fmin(crossing(closer, stable, w->x[n]), farthest);
            const double left = n > 0 ? squares[n - 1] : square_before;
            const bool peak = n < MR_TILE - 1 && squares[n] > 0.25 &&
                              squares[n] >= fmax(left, squares[n + 1]) &&
                              squares[n] - fmin(left, squares[n + 1]) > noise(w, n);
            const double above = peak && peaks++ < MOST_PEAKS
                                     ? climb(closer, n > 0 ? w->x[n - 1] : x_before, w->x[n + 1])
                                     : NAN;
            if (!isnan(above))
                return fmin(crossing(closer, stable, above), farthest);
            if (squares[n] <= 1)
                stable = w->x[n];
        }
        x_before = w->x[MR_TILE - 2];
        square_before = squares[MR_TILE - 2];
        from = to;
        to *= to * w->speed < 0.1 ? 10 : ratio;
    }
    return farthest;
}

static bool is_surely_unstable(const mr_tableau *t, const mr_ray *ray, const arb_t x) {
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    mr_ray_point(ray, x, 2 * (slong)t->precision, z);
    const bool regular = mr_stability_value(t, z, MR_MIDPOINTS, 2 * (slong)t->precision, r, NULL);

    acb_abs(acb_realref(z), r, 64);
    const bool unstable = regular ? arf_cmp_d(arb_midref(acb_realref(z)), 1 + 1e-12) > 0 : true;
    _acb_vec_clear(z, 3);
    return unstable;
}

/* Samples can step over a pole with a small residue, so the poles are computed. Returns the first
   unstable point beside one. */
static double before_poles(const mrnprk_stability *s, const mr_ray *ray, double farthest) {
    mr_pool pool = {0};
    const mr_tableau *t = s->t;
    arb_ptr poles = NULL;
    const mr_tableau *pair = mr_is_rational(t) ? t : mr_pool_tableau(&pool, mr_linear_pair(t));
    const mr_blocks blocks = mr_find_blocks(&pool, pair);
    const size_t count =
        mr_is_implicit(pair, &blocks) ? mr_poles_near(&pool, pair, ray, &poles) : 0;
    if (count > 0)
        mr_without_redundancy(&pool, t, &t, NULL, NULL);
    arb_t x;
    arb_init(x);
    for (size_t n = 0; n < count; n++) {
        double unstable = arf_get_d(arb_midref(poles + n), ARF_RND_DOWN), stable = 0.98 * unstable;
        if (unstable >= farthest || !is_surely_unstable(t, ray, poles + n))
            continue;
        for (size_t halving = 0; halving < 50; halving++) {
            arb_set_d(x, (stable + unstable) / 2);
            *(is_surely_unstable(t, ray, x) ? &unstable : &stable) = (stable + unstable) / 2;
        }
        farthest = unstable;
    }
    arb_clear(x);
    mr_pool_clear(&pool);
    return farthest;
}

/* How far from a crossing the noise could have put it. */
static double crossing_radius(walk *w, double x) {
    sample(w, x * (1 - 1e-6), x);
    const double slope = fabs(w->tile.squares[MR_TILE - 1] - w->tile.squares[0]) / (1e-6 * x);
    return fmin(noise_at(w, x) / slope, x / 2);
}

mrnprk_measure mr_sample_exit(const mrnprk_stability *s, mr_ray ray, double farthest) {
    const double speed = cabs(ray.direction[0]) + cabs(ray.direction[1]);
    /* Near 0, |R| differs from 1 by less than a double can show. */
    if (ray.origin == 0 && mr_is_rational(s->t) &&
        creal(ray.direction[0] + ray.direction[1]) >= 0) {
        const mr_onset onset = mr_series_onset(s->t, ray.direction);
        if (onset.grows && onset.clear)
            return (mrnprk_measure){.value = 0};
    }
    walk w = {s, mr_tile_new(s, MRNPRK_FASTEST), ray, speed, {0}};
    walk closer = {s, mr_tile_new(s, MRNPRK_FASTEST), ray, speed, {0}};
    const double limit = before_poles(s, &ray, farthest);
    mrnprk_measure exit = {.value = first_exit(&w, &closer, limit), .certainty = MRNPRK_SAMPLED};
    if (exit.value * speed < 1e-14)
        exit.value = 0;
    if (exit.value > 0 && exit.value < farthest)
        exit.radius = crossing_radius(&w, exit.value);
    mr_tile_clear(&w.tile);
    mr_tile_clear(&closer.tile);
    return exit;
}
