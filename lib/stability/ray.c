/* Where a ray leaves the stability region: walk out in geometric steps, look closely at each peak
   of |R| on the way, and close in on the first crossing. */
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

/* Terms of size |z| may have cancelled. */
static double noise(const walk *w, size_t n) {
    return w->s->slack + 16 * DBL_EPSILON * (w->x[n] * w->speed + cabs(w->ray.origin));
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
    for (size_t peaks = 0; from < end;) {
        sample(w, from, to);
        const double *squares = w->tile.squares;
        for (size_t n = 0; n < MR_TILE; n++) {
            if (is_unstable(w, n))
                return fmin(crossing(closer, stable, w->x[n]), farthest);
            const bool peak = n > 0 && n < MR_TILE - 1 && squares[n] > 0.25 &&
                              squares[n] >= fmax(squares[n - 1], squares[n + 1]) &&
                              squares[n] - fmin(squares[n - 1], squares[n + 1]) > noise(w, n);
            const double above =
                peak && peaks++ < MOST_PEAKS ? climb(closer, w->x[n - 1], w->x[n + 1]) : NAN;
            if (!isnan(above))
                return fmin(crossing(closer, stable, above), farthest);
            if (squares[n] <= 1)
                stable = w->x[n];
        }
        from = w->x[MR_TILE - 2];
        to *= to * w->speed < 0.1 ? 10 : ratio;
    }
    return farthest;
}

double mr_ray_exit(const mrnprk_stability *s, mr_ray ray, double farthest) {
    const double speed = cabs(ray.direction[0]) + cabs(ray.direction[1]);
    if (speed == 0)
        return farthest;
    if (ray.origin == 0 && creal(ray.direction[0] + ray.direction[1]) >= 0 &&
        mr_grows_at_once(s->t, ray.direction))
        return 0;
    walk w = {s, mr_tile_new(s, MRNPRK_FASTEST), ray, speed, {0}};
    walk closer = {s, mr_tile_new(s, MRNPRK_FASTEST), ray, speed, {0}};
    const double x = first_exit(&w, &closer, farthest);
    mr_tile_clear(&w.tile);
    mr_tile_clear(&closer.tile);
    return x * speed < 1e-14 ? 0 : x;
}

static double interval(const mrnprk_stability *s, mrnprk_complex z1, double complex direction) {
    const double reach = mr_ray_exit(s, (mr_ray){mr_complex(z1), {0, direction}}, INFINITY);
    return z1.im == 0 ? reach
                      : mr_ray_exit(s, (mr_ray){conj(mr_complex(z1)), {0, direction}}, reach);
}

double mrnprk_real_interval(const mrnprk_stability *stability, mrnprk_complex z1) {
    return interval(stability, z1, -1);
}

double mrnprk_imaginary_interval(const mrnprk_stability *stability, mrnprk_complex z1) {
    return interval(stability, z1, I);
}

double mrnprk_largest_step(const mrnprk_stability *stability, const mrnprk_eigenvalues *pairs,
                           size_t count) {
    double step = INFINITY;
    for (size_t n = 0; n < count && step > 0; n++)
        step = mr_ray_exit(
            stability,
            (mr_ray){.direction = {mr_complex(pairs[n].lambda1), mr_complex(pairs[n].lambda2)}},
            step);
    return step;
}
