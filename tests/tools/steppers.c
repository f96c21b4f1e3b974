/* Steps with an emitted stepper and with libmrnprk-step, on F(u, v) = -u v + cos(tu) sin(tv). */
#include "alone.c" // NOLINT(bugprone-suspicious-include)
#include "plan.h"

#include <math.h>

enum { SIZE = 3, STEPS = 10 };

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)user;
    for (int i = 0; i < SIZE; i++)
        out[i] = -u[i] * v[i] + cos(tu) * sin(tv);
    return 0;
}

static int solve_first(double tu, double *u, double tv, const double *v, double g, const double *r,
                       void *user) {
    (void)user;
    for (int i = 0; i < SIZE; i++)
        u[i] = (r[i] + g * cos(tu) * sin(tv)) / (1 + g * v[i]);
    return 0;
}

static int solve_second(double tu, const double *u, double tv, double *v, double g, const double *r,
                        void *user) {
    return solve_first(tu, v, tv, u, g, r, user);
}

#ifdef HAS_solve_both
static int solve_both(double t, double *u, double g, const double *r, void *user) {
    (void)user;
    for (int i = 0; i < SIZE; i++)
        u[i] =
            2 * (r[i] + g * cos(t) * sin(t)) / (1 + sqrt(1 + 4 * g * (r[i] + g * cos(t) * sin(t))));
    return 0;
}
#endif

int main(void) {
    const mrnprk_system system = {
        .size = SIZE, .f = f, .solve_first = solve_first, .solve_second = solve_second};
    const alone_system alone = {
        .size = SIZE,
        .f = f,
#ifdef HAS_solve_first
        .solve_first = solve_first,
#endif
#ifdef HAS_solve_second
        .solve_second = solve_second,
#endif
#ifdef HAS_solve_both
        .solve_both = solve_both,
#endif
    };
    double t = 0, y[SIZE] = {1, 2, 3}, z[SIZE] = {1, 2, 3}, work[ALONE_WORK_VECTORS * SIZE];
    mrnprk_stepper *stepper = NULL;
    int failed = mrnprk_stepper_alloc(&m_plan, &system, NULL, &stepper, NULL) ||
                 mrnprk_step_fixed(stepper, &t, 1, STEPS, y, NULL);
    for (int n = 0; n < STEPS; n++)
        failed |= alone_step(&alone, (double)n / STEPS, 1.0 / STEPS, z, work);
    for (int i = 0; i < SIZE; i++)
        failed |= !(fabs(y[i] - z[i]) < 1e-14 && y[i] < i + 1);
    mrnprk_stepper_free(stepper);
    return failed;
}
