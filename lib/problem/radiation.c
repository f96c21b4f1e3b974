/* The Marshak wave of Ober and Shadid (J. Comput. Phys. 195, 2004, section 4.2), with a flow. The
   opacity and the flux limiter come from the second argument, so F is affine in the first. */
#include "problem/radiation.h"

#include <float.h>

enum { DEFAULT_CELLS = 200, GHOSTS = 3 };
static const double COLD_ENERGY = 1e-5, SPEED = 0.5;

/* Cold material enters on the right, and leaves on the left as it is. */
MR_WIDEST_VECTORS static void advect(mr_radiation *r, const double *v, double *out) {
    const size_t cells = r->cells;
    const double scale = r->speed * (double)cells;
    double *t = r->padded;
    double *flux = r->flux;
    memcpy(t + GHOSTS, v + cells, cells * sizeof *v);
    for (size_t i = 0; i < GHOSTS; i++) {
        t[i] = v[cells];
        t[GHOSTS + cells + i] = r->initial[cells];
    }
#pragma omp simd
    for (size_t i = 0; i <= cells; i++)
        flux[i] = mr_weno(t[i + 5], t[i + 4], t[i + 3], t[i + 2], t[i + 1]);
#pragma omp simd
    for (size_t i = 0; i < cells; i++) {
        out[i] = 0;
        out[cells + i] = scale * (flux[i + 1] - flux[i]);
    }
}

MR_WIDEST_VECTORS static bool freeze(mr_radiation *r, const double *v) {
    const size_t cells = r->cells;
    const double n = (double)cells;
    const double *t = v + cells;
    double *opacity = r->opacity;
    double *conductance = r->conductance;
    double coldest = INFINITY;
#pragma omp simd reduction(min : coldest)
    for (size_t i = 0; i < cells; i++) {
        opacity[i] = 1 / (t[i] * t[i] * t[i]);
        coldest = t[i] < coldest ? t[i] : coldest;
    }
#pragma omp simd
    for (size_t i = 1; i < cells; i++) {
        const double sum = t[i - 1] + t[i];
        const double cube = sum * sum * sum / 8;
        const double energy = (fabs(v[i - 1]) + fabs(v[i])) / 2 + DBL_MIN;
        conductance[i] = n * n * cube * energy / (3 * energy + n * cube * fabs(v[i] - v[i - 1]));
    }
    /* Marshak's condition E/4 -+ D E_x/2 = 1 or 0, half a cell from the centre. */
    conductance[0] = n / (2 + 1.5 * opacity[0] / n);
    conductance[cells] = n / (2 + 1.5 * opacity[cells - 1] / n);
    return coldest > 0;
}

MR_WIDEST_VECTORS static void exchange(const mr_radiation *r, const double *u, double *out) {
    const size_t cells = r->cells;
    const double *k = r->conductance;
    const double *opacity = r->opacity;
    double *flux = r->flux;
    flux[0] = k[0] * (u[0] - MR_SOURCE_ENERGY);
    flux[cells] = -k[cells] * u[cells - 1];
#pragma omp simd
    for (size_t i = 1; i < cells; i++)
        flux[i] = k[i] * (u[i] - u[i - 1]);
#pragma omp simd
    for (size_t i = 0; i < cells; i++) {
        const double emitted = u[cells + i] - opacity[i] * u[i];
        out[i] += flux[i + 1] - flux[i] + emitted;
        out[cells + i] -= emitted;
    }
}

void mr_radiation_advect(mr_radiation *r, const double *v, double *out) {
    advect(r, v, out);
}

bool mr_radiation_freeze(mr_radiation *r, const double *v) {
    return freeze(r, v);
}

void mr_radiation_exchange(const mr_radiation *r, const double *u, double *out) {
    exchange(r, u, out);
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv;
    if (!freeze(user, v))
        return 1;
    advect(user, v, out);
    exchange(user, u, out);
    return 0;
}

/* T is eliminated cell by cell, which leaves a tridiagonal system for E. The coefficients are
   frozen, and u comes with the slope of the flow. */
MR_WIDEST_VECTORS static void solve_frozen(mr_radiation *r, double g, const double *known,
                                           double *u) {
    const size_t cells = r->cells;
    const double *k = r->conductance;
    const double share = 1 / (1 + g);
    double *t = u + cells;
#pragma omp simd
    for (size_t i = 0; i < cells; i++) {
        t[i] = share * (known[cells + i] + g * t[i]);
        u[i] = known[i] + g * t[i];
        r->below[i] = -g * k[i];
        r->above[i] = -g * k[i + 1];
        r->diagonal[i] = 1 + g * (k[i] + k[i + 1] + share * r->opacity[i]);
    }
    u[0] += g * k[0] * MR_SOURCE_ENERGY;
    mr_factor_tridiagonal(cells, r->below, r->diagonal, r->above);
    mr_solve_tridiagonal(cells, r->below, r->diagonal, r->above, u);
#pragma omp simd
    for (size_t i = 0; i < cells; i++)
        t[i] += g * share * r->opacity[i] * u[i];
}

static int solve(double tu, double *u, double tv, const double *v, double g, const double *known,
                 void *user) {
    (void)tu, (void)tv;
    if (!freeze(user, v))
        return 1;
    advect(user, v, u);
    solve_frozen(user, g, known, u);
    return 0;
}

static int slow(const double *times, const double *const *arguments, double *out, void *user) {
    (void)times;
    if (!freeze(user, arguments[1]))
        return 1;
    memset(out, 0, 2 * ((const mr_radiation *)user)->cells * sizeof *out);
    exchange(user, arguments[0], out);
    return 0;
}

static int solve_slow(size_t argument, const double *times, const double *const *arguments,
                      double g, const double *r, double *u, void *user) {
    (void)times;
    if (!freeze(user, arguments[1]))
        return 1;
    memset(u, 0, 2 * ((const mr_radiation *)user)->cells * sizeof *u);
    solve_frozen(user, g, r, u);
    return argument == 0 ? 0 : -1;
}

static int fast(const double *times, const double *const *arguments, double *out, void *user) {
    (void)times;
    advect(user, arguments[0], out);
    return 0;
}

const mr_traits mr_radiation_traits = {.f = f,
                                       .split = {{2, slow, solve_slow}, {1, fast, NULL}},
                                       .reference_method = "lifted-ark548",
                                       .least_tolerance = 1e-10};

void mr_radiation_problem(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    enum { ARRAYS = 7 };
    const size_t cells = options->points ? options->points : DEFAULT_CELLS;
    const size_t stride = cells + 2 * (size_t)GHOSTS;
    mr_radiation *r = mr_alloc(1, sizeof *r + (4 * cells + ARRAYS * stride) * sizeof(double));
    double **arrays[ARRAYS] = {&r->conductance, &r->opacity,  &r->padded, &r->flux,
                               &r->below,       &r->diagonal, &r->above};
    r->cells = cells;
    r->speed = SPEED;
    r->grid = r->initial + 2 * cells;
    for (size_t n = 0; n < ARRAYS; n++)
        *arrays[n] = r->grid + 2 * cells + n * stride;
    for (size_t i = 0; i < 2 * cells; i++) {
        r->initial[i] = i < cells ? COLD_ENERGY : pow(COLD_ENERGY, 0.25);
        r->grid[i] = ((double)i + 0.5) / (double)cells;
    }
    *problem =
        (mrnprk_problem){.system = {.size = 2 * cells, .user = r, .f = f, .solve_first = solve},
                         .end = 1,
                         .initial = r->initial,
                         .grid = r->grid,
                         .release = free};
}
