/* The problems with one or two unknowns. */
#include "problem/problem.h"

/* F(u, v) = lambda1 u + lambda2 v, with a complex number as two unknowns */
static int dahlquist(double tu, const double *u, double tv, const double *v, double *out,
                     void *user) {
    (void)tu, (void)tv;
    const mrnprk_eigenvalues *lambda = user;
    out[0] = out[1] = 0;
    for (size_t r = 0; r < 2; r++) {
        const double *x = r ? v : u;
        const mrnprk_complex z = r ? lambda->lambda2 : lambda->lambda1;
        if (!x)
            continue;
        out[0] += z.re * x[0] - z.im * x[1];
        out[1] += z.re * x[1] + z.im * x[0];
    }
    return 0;
}

static void dahlquist_exact(double t, double *y, void *user) {
    const mrnprk_eigenvalues *lambda = user;
    const double size = exp(t * (lambda->lambda1.re + lambda->lambda2.re));
    const double angle = t * (lambda->lambda1.im + lambda->lambda2.im);
    y[0] = size * cos(angle);
    y[1] = size * sin(angle);
}

void mr_dahlquist(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {1, 0};
    mrnprk_eigenvalues *lambda = mr_alloc(1, sizeof *lambda);
    *lambda = options->lambda ? *options->lambda : (mrnprk_eigenvalues){{-10, 0}, {-1, 2}};
    *problem =
        (mrnprk_problem){.system = {.size = 2, .user = lambda, .f = dahlquist, .additive = true},
                         .newton.linear = {true, true},
                         .end = 1,
                         .initial = initial,
                         .exact = dahlquist_exact,
                         .release = free};
}

/* Every mixed derivative is there, so every order condition matters. */
static int nonlinear(double tu, const double *u, double tv, const double *v, double *out,
                     void *user) {
    (void)tu, (void)tv, (void)user;
    out[0] = u[1] * v[0] - sin(u[0] * v[1]);
    out[1] = cos(v[0]) - u[0] * u[0] * v[1] - u[1] * v[1] / 2;
    return 0;
}

static int nonlinear_slow(const double *times, const double *const *arguments, double *out,
                          void *user) {
    nonlinear(times[0], arguments[0], times[1], arguments[1], out, user);
    out[1] -= cos(arguments[1][0]);
    return 0;
}

static int nonlinear_fast(const double *times, const double *const *arguments, double *out,
                          void *user) {
    (void)times, (void)user;
    out[0] = 0;
    out[1] = cos(arguments[0][0]);
    return 0;
}

const mr_traits mr_nonlinear_traits = {
    .f = nonlinear, .split = {{2, nonlinear_slow, NULL}, {1, nonlinear_fast, NULL}}};

void mr_nonlinear_ode(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {1, 1.5};
    (void)options;
    *problem =
        (mrnprk_problem){.system = {.size = 2, .f = nonlinear}, .end = 1, .initial = initial};
}

/* After Prothero and Robinson: y = cos t attracts at a rate of 10^4 or more. */
static int stiff(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)user;
    out[0] = -1e4 * (1 + v[0] * v[0]) * (u[0] - cos(tu)) - (v[0] - cos(tv)) - sin(tv);
    return 0;
}

static int stiff_slow(const double *times, const double *const *arguments, double *out,
                      void *user) {
    (void)user;
    out[0] = -1e4 * (1 + arguments[1][0] * arguments[1][0]) * (arguments[0][0] - cos(times[0]));
    return 0;
}

static int stiff_fast(const double *times, const double *const *arguments, double *out,
                      void *user) {
    (void)user;
    out[0] = cos(times[0]) - arguments[0][0] - sin(times[0]);
    return 0;
}

const mr_traits mr_stiff_traits = {.f = stiff,
                                   .split = {{2, stiff_slow, NULL}, {1, stiff_fast, NULL}}};

static void stiff_exact(double t, double *y, void *user) {
    (void)user;
    y[0] = cos(t);
}

void mr_stiff_ode(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {1};
    (void)options;
    *problem = (mrnprk_problem){.system = {.size = 1, .f = stiff},
                                .newton.linear = {true, false},
                                .end = 2,
                                .initial = initial,
                                .exact = stiff_exact};
}
