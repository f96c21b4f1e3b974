/* A problem for mrnprk-run, built as a shared object: Van der Pol's oscillator, with the damping
   linear in the first argument. */
#include <mrnprk/problem.h>

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    out[0] = v[1];
    out[1] = 5 * (1 - v[0] * v[0]) * u[1] - v[0];
    return 0;
}

int mrnprk_problem_define(mrnprk_problem *problem, size_t points) {
    static const double initial[] = {2, 0};
    (void)points;
    *problem = (mrnprk_problem){.system = {.size = 2, .f = f},
                                .newton.linear = {true, false},
                                .end = 2,
                                .initial = initial};
    return 0;
}
