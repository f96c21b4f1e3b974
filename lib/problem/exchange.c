/* Transport of one species by third-order upwind differences, in the second argument, and its stiff
   exchange with another, in the first. The two operators do not commute. */
#include "problem/exchange.h"

#include <complex.h>
#include <gsl/gsl_fft_complex.h>

enum { DEFAULT_POINTS = 2000, LEFT = 2, WIDTH = 4 };
static const double DEFAULT_RATE = 1e6;
static const double UPWIND[WIDTH] = {1.0 / 6, -1, 1.0 / 2, 1.0 / 3};

static inline double upwind(double a, double b, double c, double d) {
    return UPWIND[0] * a + UPWIND[1] * b + UPWIND[2] * c + UPWIND[3] * d;
}

MR_WIDEST_VECTORS static void transport(size_t n, const double *a, double *out) {
    const double scale = -(double)n;
#pragma omp simd
    for (size_t i = LEFT; i < n - 1; i++)
        out[i] = scale * upwind(a[i - 2], a[i - 1], a[i], a[i + 1]);
    for (size_t i = n - 1; i < n + LEFT; i++)
        out[i % n] = scale * upwind(a[(i - 2) % n], a[(i - 1) % n], a[i % n], a[(i + 1) % n]);
}

MR_WIDEST_VECTORS static int f(double tu, const double *u, double tv, const double *v, double *out,
                               void *user) {
    (void)tu, (void)tv;
    const mr_exchanger *e = user;
    const size_t n = e->points;
    const double rate = e->rate;
    memset(out + (v ? n : 0), 0, (v ? n : 2 * n) * sizeof *out);
    if (v)
        transport(n, v, out);
    if (!u)
        return 0;
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        const double gain = rate * (2 * u[n + i] - u[i]);
        out[i] += gain;
        out[n + i] = -gain;
    }
    return 0;
}

MR_WIDEST_VECTORS static void invert(const mr_exchanger *e, double g, const double *r, double *x) {
    const size_t n = e->points;
    const double share = g * e->rate / (1 + 3 * g * e->rate);
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        const double gain = share * (2 * r[n + i] - r[i]);
        x[i] = r[i] + gain;
        x[n + i] = r[n + i] - gain;
    }
}

void mr_exchange_invert(const mr_exchanger *e, double g, double *x) {
    invert(e, g, x, x);
}

static int solve(double tu, double *u, double tv, const double *v, double g, const double *r,
                 void *user) {
    const mr_exchanger *e = user;
    if (v) {
        f(tu, NULL, tv, v, u, user);
        for (size_t i = 0; i < 2 * e->points; i++)
            u[i] = r[i] + g * u[i];
    }
    invert(e, g, v ? u : r, u);
    return 0;
}

/* The exponential of [mu - k, 2 k; k, -2 k], times (1, 1/2), by its two eigenvalues. */
static void evolve(double complex mu, double k, double t, double complex gains[2]) {
    const double complex half = (mu - 3 * k) / 2;
    const double complex root = csqrt(half * half + 2 * k * mu);
    const double complex stiff = cabs(half - root) > cabs(half + root) ? half - root : half + root;
    const double complex slow = -2 * k * mu / stiff;
    const double complex difference = (cexp(slow * t) - cexp(stiff * t)) / (slow - stiff);
    const double complex level = cexp(slow * t) - slow * difference;
    gains[0] = level + mu * difference;
    gains[1] = level / 2;
}

static void exact(double t, double *y, void *user) {
    const mr_exchanger *e = user;
    const size_t n = e->points;
    double complex *modes = mr_alloc(2 * n, sizeof *modes);
    gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc(n);
    gsl_fft_complex_workspace *work = gsl_fft_complex_workspace_alloc(n);
    for (size_t i = 0; i < n; i++)
        modes[i] = e->initial[i];
    gsl_fft_complex_forward((double *)modes, 1, n, table, work);
    for (size_t m = 0; m < n; m++) {
        double complex mu = 0, gains[2];
        for (size_t k = 0; k < WIDTH && m > 0; k++)
            mu -= (double)n * UPWIND[k] *
                  cexp(2 * MR_PI * I * (double)m / (double)n * ((double)k - LEFT));
        evolve(mu, e->rate, t, gains);
        modes[n + m] = gains[1] * modes[m];
        modes[m] *= gains[0];
    }
    for (size_t species = 0; species < 2; species++)
        gsl_fft_complex_inverse((double *)(modes + species * n), 1, n, table, work);
    for (size_t i = 0; i < 2 * n; i++)
        y[i] = creal(modes[i]);
    gsl_fft_complex_workspace_free(work);
    gsl_fft_complex_wavetable_free(table);
    free(modes);
}

bool mr_set_exchange_rate(const mrnprk_problem *problem, double rate) {
    if (problem->system.f == f)
        ((mr_exchanger *)problem->system.user)->rate = rate;
    return problem->system.f == f;
}

void mr_exchange(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    const size_t n = options->points ? options->points : DEFAULT_POINTS;
    mr_exchanger *e = mr_alloc(1, sizeof *e + 4 * n * sizeof(double));
    double *grid = e->initial + 2 * n;
    e->points = n;
    e->rate = DEFAULT_RATE;
    for (size_t i = 0; i < n; i++) {
        grid[i] = (double)i / (double)n;
        grid[n + i] = 1 + grid[i];
        e->initial[i] = 1 + exp(-100 * (grid[i] - 0.5) * (grid[i] - 0.5));
        e->initial[n + i] = e->initial[i] / 2;
    }
    *problem = (mrnprk_problem){
        .system = {.size = 2 * n, .user = e, .f = f, .solve_first = solve, .additive = true},
        .end = 1,
        .initial = e->initial,
        .grid = grid,
        .exact = exact,
        .release = free};
}
