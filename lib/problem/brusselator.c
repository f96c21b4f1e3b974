/* The Brusselator with diffusion of Hairer and Wanner (section IV.1), but with boundary values that
   oscillate. The two species alternate in the state. Diffusion takes the first argument. */
#include "problem/problem.h"

enum { DEFAULT_POINTS = 200 };

typedef struct {
    size_t size;
    double diffusion; /* over dx^2 */
    double initial[];
} brusselator;

MR_WIDEST_VECTORS static void diffuse(const brusselator *b, double t, const double *u,
                                      double *out) {
    const size_t size = b->size;
    const double d = b->diffusion;
    const double wave = sin(2 * t);
    const double ends[] = {1 + 0.2 * wave, 3 - 0.3 * wave};
#pragma omp simd
    for (size_t i = 2; i < size - 2; i++)
        out[i] += d * (u[i - 2] - 2 * u[i] + u[i + 2]);
    for (size_t k = 0; k < 2; k++) {
        out[k] += d * (ends[k] - 2 * u[k] + u[k + 2]);
        out[size - 2 + k] += d * (u[size - 4 + k] - 2 * u[size - 2 + k] + ends[k]);
    }
}

MR_WIDEST_VECTORS static void react(size_t size, const double *v, double *out) {
#pragma omp simd
    for (size_t i = 0; i < size; i += 2) {
        const double net = v[i] * v[i] * v[i + 1] - 3 * v[i];
        out[i] = 1 - v[i] + net;
        out[i + 1] = -net;
    }
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tv;
    const brusselator *b = user;
    if (v)
        react(b->size, v, out);
    else
        memset(out, 0, b->size * sizeof *out);
    if (u)
        diffuse(b, tu, u, out);
    return 0;
}

const mr_traits mr_brusselator_traits = {.f = f, .constant_jacobian = true};

void mr_brusselator(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    const size_t points = options->points ? options->points : DEFAULT_POINTS;
    const double dx = 1 / (double)(points + 1);
    brusselator *b = mr_alloc(1, sizeof *b + 2 * points * sizeof(double));
    b->size = 2 * points;
    b->diffusion = 0.02 / (dx * dx);
    for (size_t i = 0; i < points; i++) {
        b->initial[2 * i] = 1 + sin(2 * MR_PI * (double)(i + 1) * dx);
        b->initial[2 * i + 1] = 3;
    }
    *problem = (mrnprk_problem){
        .system = {.size = b->size, .user = b, .f = f, .additive = true},
        .newton = {.banded = true, .lower = 2, .upper = 2, .linear = {true, false}},
        .end = 10,
        .initial = b->initial,
        .release = free};
}
