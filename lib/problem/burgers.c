/* The Burgers problem of Buvoli, Tran and Southworth, as their published code runs it. */
#include "problem/burgers.h"

enum { GHOSTS = 3, DEFAULT_POINTS = 300 };

MR_WIDEST_VECTORS static void advect(const mr_burgers *b, const double *v, double *out) {
    const size_t size = b->size;
    double *f = b->padded[0], *flux = b->flux;
    const double *advection = b->advection;
#pragma omp simd
    for (size_t i = 0; i < size; i++)
        f[GHOSTS + i] = v[i] * v[i];
    for (size_t i = 0; i < GHOSTS; i++) {
        f[i] = f[size + i];
        f[GHOSTS + size + i] = f[GHOSTS + i];
    }
#pragma omp simd
    for (size_t i = 0; i <= size; i++)
        flux[i] = mr_weno(f[i + 5], f[i + 4], f[i + 3], f[i + 2], f[i + 1]);
#pragma omp simd
    for (size_t i = 0; i < size; i++)
        out[i] = advection[i] * (flux[i + 1] - flux[i]);
}

/* The diffusive points of x, and one more on each side. */
static inline const double *neighbourhood(const mr_burgers *b, const double *x, double *copy) {
    if (b->count < b->size)
        return x + b->first - 1;
    memcpy(copy + 1, x, b->size * sizeof *x);
    copy[0] = x[b->size - 1];
    copy[b->size + 1] = x[0];
    return copy;
}

MR_WIDEST_VECTORS static const double *conductivity(const mr_burgers *b, const double *v) {
    const double *near = neighbourhood(b, v, b->padded[0]);
    double *k = b->flux;
    const size_t count = b->count;
#pragma omp simd
    for (size_t i = 0; i < count + 2; i++)
        k[i] = sqrt(fabs(near[i]));
    return k;
}

MR_WIDEST_VECTORS static void diffuse(const mr_burgers *b, const double *u, const double *v,
                                      double *out) {
    const double *k = conductivity(b, v);
    const double *near = neighbourhood(b, u, b->padded[1]);
    const double *diffusion = b->diffusion + b->first;
    const size_t count = b->count;
    out += b->first;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] += diffusion[i] * ((k[i + 1] + k[i + 2]) * (near[i + 2] - near[i + 1]) -
                                  (k[i] + k[i + 1]) * (near[i + 1] - near[i]));
}

void mr_burgers_advect(mr_burgers *b, const double *v, double *out) {
    advect(b, v, out);
}

void mr_burgers_diffuse(mr_burgers *b, const double *u, const double *v, double *out) {
    diffuse(b, u, v, out);
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv;
    advect(user, v, out);
    diffuse(user, u, v, out);
    return 0;
}

/* Solves u = r + g (the diffusion of u), where u comes as r. */
MR_WIDEST_VECTORS static void solve_diffusion(mr_burgers *b, const double *v, double g, double *u) {
    const double *k = conductivity(b, v), *diffusion = b->diffusion + b->first;
#pragma omp simd
    for (size_t i = 0; i < b->count; i++) {
        b->below[i] = -g * diffusion[i] * (k[i] + k[i + 1]);
        b->above[i] = -g * diffusion[i] * (k[i + 1] + k[i + 2]);
        b->diagonal[i] = 1 - b->below[i] - b->above[i];
    }
    mr_burgers_factor(b);
    mr_burgers_substitute(b, u);
}

MR_WIDEST_VECTORS static int solve(double tu, double *u, double tv, const double *v, double g,
                                   const double *r, void *user) {
    (void)tu, (void)tv;
    mr_burgers *b = user;
    advect(b, v, u);
#pragma omp simd
    for (size_t i = 0; i < b->size; i++)
        u[i] = r[i] + g * u[i];
    solve_diffusion(b, v, g, u);
    return 0;
}

static int slow(const double *times, const double *const *arguments, double *out, void *user) {
    (void)times;
    memset(out, 0, ((const mr_burgers *)user)->size * sizeof *out);
    diffuse(user, arguments[0], arguments[1], out);
    return 0;
}

static int solve_slow(size_t argument, const double *times, const double *const *arguments,
                      double g, const double *r, double *u, void *user) {
    (void)times;
    memcpy(u, r, ((const mr_burgers *)user)->size * sizeof *u);
    solve_diffusion(user, arguments[1], g, u);
    return argument == 0 ? 0 : -1;
}

static int fast(const double *times, const double *const *arguments, double *out, void *user) {
    (void)times;
    advect(user, arguments[0], out);
    return 0;
}

const mr_traits mr_burgers_traits = {.f = f, .split = {{2, slow, solve_slow}, {1, fast, NULL}}};

static void release(void *user) {
    free(((mr_burgers *)user)->advection);
    free(user);
}

static double bump(double x, double centre, double sharpness) {
    return exp(-sharpness * (x - centre) * (x - centre));
}

static void make(mrnprk_problem *problem, const mrnprk_problem_options *options,
                 bool third_gaussian) {
    mr_burgers *b = mr_alloc(1, sizeof *b);
    double **arrays[] = {&b->advection, &b->diffusion, &b->grid, &b->initial,
                         &b->padded[0], &b->padded[1], &b->flux, &b->below,
                         &b->diagonal,  &b->above,     &b->spike};
    const size_t size = b->size = options->points ? options->points : DEFAULT_POINTS;
    const size_t stride = size + 2 * (size_t)GHOSTS;
    double *memory = mr_alloc(MR_LENGTH(arrays) * stride, sizeof *memory);
    for (size_t n = 0; n < MR_LENGTH(arrays); n++)
        *arrays[n] = memory + n * stride;
    /* The published runs divide by 4/(N + 1), although their points are 4/N apart. */
    const double dx = 4 / (double)(size + !options->printed);
    for (size_t i = 0; i < size; i++) {
        const double x = b->grid[i] = -2 + 4 * (double)i / (double)size;
        const double diffusion =
            options->printed ? 0.5 + 2 * bump(x, 1, 1.0 / 25) : bump(x, 1, 28.125);
        b->advection[i] =
            (options->printed ? bump(x, -1, 1.0 / 25) : 0.5 + 2 * bump(x, -1, 28.125)) / dx;
        b->diffusion[i] = diffusion < 1e-10 ? 0 : diffusion / (2 * dx * dx);
        b->initial[i] =
            0.01 + bump(x, -1.5, 60) + bump(x, 0, 60) + (third_gaussian ? bump(x, 1.5, 60) : 0);
        b->count += b->diffusion[i] > 0;
        b->first += b->count == 0;
    }

    if (b->first + b->count == size) {
        b->first = 0;
        b->count = size;
    }
    *problem = (mrnprk_problem){.system = {.size = size, .user = b, .f = f, .solve_first = solve},
                                .end = 5,
                                .initial = b->initial,
                                .grid = b->grid,
                                .release = release};
}

void mr_two_gaussians(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    make(problem, options, false);
}

void mr_three_gaussians(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    make(problem, options, true);
}
