/* Burgers' equation in two dimensions, with SuiteSparse's KLU for the solves. A hump rides on a
   uniform flow into a patch where diffusion is very strong. A narrow jet limits explicit steps. */
#include "problem/plane.h"

#include <suitesparse/klu.h>

enum { GHOSTS = 3, DEFAULT_SIDE = 40, STENCIL = 5 };

struct mr_plane {
    mr_pool pool;
    size_t side, width; /* of the grid, without and with its ghosts */
    double *padded[2], *fluxes[2];
    double *faces[2]; /* D/(2 dx^2) towards the point before, in x and in y; padded */
    double *speeds;   /* a(y) for each row */
    double *derivative, *entries;
    int *starts, *rows;
    klu_common common;
    klu_symbolic *ordering;
    klu_numeric *factors[MR_MOST_FACTORS];
};

static size_t padded_index(const mr_plane *p, size_t i, size_t j) {
    return (j + GHOSTS) * p->width + i + GHOSTS;
}

static void pad(const mr_plane *p, const double *x, double *padded) {
    const size_t side = p->side;
    for (size_t j = 0; j < p->width; j++) {
        const double *row = x + (j + side - GHOSTS) % side * side;
        double *target = padded + j * p->width;
        memcpy(target, row + side - GHOSTS, GHOSTS * sizeof *x);
        memcpy(target + GHOSTS, row, side * sizeof *x);
        memcpy(target + GHOSTS + side, row, GHOSTS * sizeof *x);
    }
}

/* out += scale times what the faces after each point carry, less those before it. */
MR_WIDEST_VECTORS static void add_divergence(const mr_plane *p, double scale, double *out) {
    const size_t side = p->side;
    const size_t width = p->width;
    for (size_t j = 0; j < side; j++) {
        const double *x = p->fluxes[0] + padded_index(p, 0, j);
        const double *y = p->fluxes[1] + padded_index(p, 0, j);
#pragma omp simd
        for (size_t i = 0; i < side; i++)
            out[j * side + i] += scale * (x[i + 1] - x[i] + y[i + width] - y[i]);
    }
}

/* The solution stays positive, so the wind blows from the points before. */
MR_WIDEST_VECTORS static void advect(mr_plane *p, const double *v, double *out) {
    const size_t width = p->width;
    const size_t first = padded_index(p, 0, 0);
    const size_t end = padded_index(p, p->side, p->side);
    double *f = p->padded[0];
    pad(p, v, f);
#pragma omp simd
    for (size_t n = 0; n < width * width; n++)
        f[n] *= f[n];
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t s = axis ? width : 1;
        double *flux = p->fluxes[axis];
#pragma omp simd
        for (size_t n = first; n < end; n++)
            flux[n] = mr_weno(f[n - 3 * s], f[n - 2 * s], f[n - s], f[n], f[n + s]);
    }
    for (size_t j = 0; j < p->side; j++) {
        double *flux = p->fluxes[0] + padded_index(p, 0, j);
        const double speed = p->speeds[j];
        const size_t faces = p->side + 1;
#pragma omp simd
        for (size_t i = 0; i < faces; i++)
            flux[i] *= speed;
    }
    memset(out, 0, p->side * p->side * sizeof *out);
    add_divergence(p, -0.5 * (double)p->side, out);
}

MR_WIDEST_VECTORS static const double *conductivity(mr_plane *p, const double *v) {
    const size_t count = p->width * p->width;
    double *k = p->padded[0];
    pad(p, v, k);
#pragma omp simd
    for (size_t n = 0; n < count; n++)
        k[n] = sqrt(fabs(k[n]));
    return k;
}

MR_WIDEST_VECTORS static void diffuse(mr_plane *p, const double *u, const double *v, double *out) {
    const size_t first = padded_index(p, 0, 0);
    const size_t end = padded_index(p, p->side, p->side);
    const double *k = conductivity(p, v);
    const double *x = p->padded[1];
    pad(p, u, p->padded[1]);
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t s = axis ? p->width : 1;
        const double *face = p->faces[axis];
        double *flux = p->fluxes[axis];
#pragma omp simd
        for (size_t n = first; n < end; n++)
            flux[n] = face[n] * (k[n - s] + k[n]) * (x[n] - x[n - s]);
    }
    add_divergence(p, 1, out);
}

void mr_plane_advect(mr_plane *p, const double *v, double *out) {
    advect(p, v, out);
}

void mr_plane_diffuse(mr_plane *p, const double *u, const double *v, double *out) {
    diffuse(p, u, v, out);
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv;
    advect(user, v, out);
    diffuse(user, u, v, out);
    return 0;
}

static int slow(const double *times, const double *const *arguments, double *out, void *user) {
    const mr_plane *p = user;
    (void)times;
    memset(out, 0, p->side * p->side * sizeof *out);
    diffuse(user, arguments[0], arguments[1], out);
    return 0;
}

static int fast(const double *times, const double *const *arguments, double *out, void *user) {
    (void)times;
    advect(user, arguments[0], out);
    return 0;
}

/* A column has its own point first, and then those before and after it in x and in y. */
void mr_plane_differentiate(mr_plane *p, const double *v, bool whole) {
    const double *k = conductivity(p, v);
    const double *x = p->padded[1];
    pad(p, v, p->padded[1]);
    for (size_t point = 0; point < p->side * p->side; point++) {
        const size_t n = padded_index(p, point % p->side, point / p->side);
        const double slope = whole ? 0.5 * k[n] / x[n] : 0;
        double *column = p->derivative + STENCIL * point;
        column[0] = 0;
        for (size_t m = 0; m < STENCIL - 1; m++) {
            const size_t s = m / 2 ? p->width : 1;
            const size_t other = m % 2 ? n + s : n - s;
            column[m + 1] =
                p->faces[m / 2][mr_max(n, other)] * (k[n] + k[other] + slope * (x[n] - x[other]));
            column[0] -= column[m + 1];
        }
    }
}

static void find_pattern(mr_plane *p) {
    const size_t side = p->side;
    const size_t size = side * side;
    p->derivative = mr_pool_alloc(&p->pool, STENCIL * size, sizeof(double));
    p->entries = mr_pool_alloc(&p->pool, STENCIL * size, sizeof(double));
    p->starts = mr_pool_alloc(&p->pool, size + 1, sizeof(int));
    p->rows = mr_pool_alloc(&p->pool, STENCIL * size, sizeof(int));
    for (size_t n = 0; n < size; n++) {
        const size_t row = n - n % side;
        const size_t points[STENCIL] = {n, row + (n + side - 1) % side, row + (n + 1) % side,
                                        (n + size - side) % size, (n + side) % size};
        for (size_t m = 0; m < STENCIL; m++)
            p->rows[STENCIL * n + m] = (int)points[m];
        p->starts[n + 1] = (int)(STENCIL * (n + 1));
    }
    klu_defaults(&p->common);
    p->ordering = klu_analyze((int)size, p->starts, p->rows, &p->common);
}

/* The diagonal dominates, so the first pivots serve again. */
bool mr_plane_factor(mr_plane *p, size_t matrix, double g) {
    for (size_t n = 0; n < STENCIL * p->side * p->side; n++)
        p->entries[n] = (n % STENCIL == 0) - g * p->derivative[n];
    if (p->factors[matrix] &&
        klu_refactor(p->starts, p->rows, p->entries, p->ordering, p->factors[matrix], &p->common))
        return true;
    klu_free_numeric(&p->factors[matrix], &p->common);
    p->factors[matrix] = klu_factor(p->starts, p->rows, p->entries, p->ordering, &p->common);
    return p->factors[matrix] != NULL;
}

bool mr_plane_substitute(mr_plane *p, size_t matrix, double *x) {
    return klu_solve(p->ordering, p->factors[matrix], (int)(p->side * p->side), 1, x, &p->common);
}

/* It knows one stage at a time, and the derivative of the diffusion alone. */
static int setup(const mrnprk_stage_system *stages, size_t matrix, bool new_jacobian,
                 void *solver) {
    double g = 0;
    if (stages->count > 1)
        return -1;
    for (size_t n = 0; n < stages->term_count; n++)
        g += stages->terms[n].unknown[0] == 0 ? stages->terms[n].g : 0;
    /* A method without a second argument gives the diffusion u in both. */
    const double *v = stages->terms->value[1];
    if (new_jacobian)
        mr_plane_differentiate(solver, v ? v : stages->terms->value[0],
                               !v || stages->terms->unknown[1] == 0);
    return !mr_plane_factor(solver, matrix, g);
}

static int solve(const mrnprk_stage_system *stages, size_t matrix, double *x, void *solver) {
    (void)stages;
    return !mr_plane_substitute(solver, matrix, x);
}

const mr_traits mr_plane_traits = {.f = f,
                                   .split = {{2, slow, NULL}, {1, fast, NULL}},
                                   .setup = setup,
                                   .solve = solve,
                                   .reference_method = "dopri5",
                                   .least_tolerance = 1e-12};

static void release(void *user) {
    mr_plane *p = user;
    for (size_t n = 0; n < MR_MOST_FACTORS; n++)
        klu_free_numeric(&p->factors[n], &p->common);
    klu_free_symbolic(&p->ordering, &p->common);
    mr_pool_clear(&p->pool);
    free(p);
}

/* Periodic, and near its centre exp(-sharpness r^2). */
static double hump(double x, double y, double centre, double sharpness) {
    const double squares = pow(sin(MR_PI * (x - centre)), 2) + pow(sin(MR_PI * (y - centre)), 2);
    return exp(-sharpness * squares / (MR_PI * MR_PI));
}

void mr_burgers_2d(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    mr_plane *p = mr_alloc(1, sizeof *p);
    const size_t side = options->points ? options->points : DEFAULT_SIDE;
    const double dx = 1 / (double)side;
    p->side = side;
    p->width = side + 2 * (size_t)GHOSTS;
    double *initial = mr_pool_alloc(&p->pool, side * side, sizeof *initial);
    for (size_t axis = 0; axis < 2; axis++) {
        p->padded[axis] = mr_pool_alloc(&p->pool, p->width * p->width, sizeof(double));
        p->fluxes[axis] = mr_pool_alloc(&p->pool, p->width * p->width, sizeof(double));
        p->faces[axis] = mr_pool_alloc(&p->pool, p->width * p->width, sizeof(double));
        for (size_t j = 0; j <= side; j++)
            for (size_t i = 0; i <= side; i++) {
                const double patch = hump(((double)i - (axis ? 0 : 0.5)) * dx,
                                          ((double)j - (axis ? 0.5 : 0)) * dx, 0.75, 60);
                p->faces[axis][padded_index(p, i, j)] = (0.01 + 10 * patch) / (2 * dx * dx);
            }
    }
    for (size_t j = 0; j < side; j++)
        for (size_t i = 0; i < side; i++)
            initial[j * side + i] = 1 + 0.5 * hump((double)i * dx, (double)j * dx, 0.25, 80);
    p->speeds = mr_pool_alloc(&p->pool, side, sizeof(double));
    for (size_t j = 0; j < side; j++)
        p->speeds[j] = 1 + 9 * hump(0, (double)j * dx, 0, 400);
    find_pattern(p);
    *problem = (mrnprk_problem){.system = {.size = side * side, .user = p, .f = f},
                                .end = 0.4,
                                .initial = initial,
                                .release = release};
}
