/* a' = k (cos t - a) in the first argument, and b' = a in the second, from the smooth solution. */
#include "problem/problem.h"

static const double DEFAULT_RATE = 1e8;

typedef struct {
    double rate, initial[2];
} relaxation;

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tv;
    out[0] = u ? ((const relaxation *)user)->rate * (cos(tu) - u[0]) : 0;
    out[1] = v ? v[0] : 0;
    return 0;
}

static int solve(double tu, double *u, double tv, const double *v, double g, const double *r,
                 void *user) {
    (void)tv;
    const double pull = g * ((const relaxation *)user)->rate;
    u[0] = (r[0] + pull * cos(tu)) / (1 + pull);
    u[1] = r[1] + (v ? g * v[0] : 0);
    return 0;
}

static void exact(double t, double *y, void *user) {
    const double lag = 1 / ((const relaxation *)user)->rate;
    y[0] = (cos(t) + lag * sin(t)) / (1 + lag * lag);
    y[1] = (sin(t) + lag * (1 - cos(t))) / (1 + lag * lag);
}

bool mr_set_relaxation_rate(const mrnprk_problem *problem, double rate) {
    relaxation *r = problem->system.user;
    if (problem->system.f != f)
        return false;
    r->rate = rate;
    exact(0, r->initial, r);
    return true;
}

void mr_relaxation(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    (void)options;
    relaxation *r = mr_alloc(1, sizeof *r);
    *problem = (mrnprk_problem){
        .system = {.size = 2, .user = r, .f = f, .solve_first = solve, .additive = true},
        .end = 1,
        .initial = r->initial,
        .exact = exact,
        .release = free};
    mr_set_relaxation_rate(problem, DEFAULT_RATE);
}
