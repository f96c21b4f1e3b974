/* Steps y' = -y^2 with a plan that release 0.1.0 emitted. */
#include "method.h"

#include <math.h>

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    out[0] = -u[0] * v[0];
    return 0;
}

static int solve(double tu, double *u, double tv, const double *v, double g, const double *r,
                 void *user) {
    (void)tu, (void)tv, (void)user;
    u[0] = r[0] / (1 + g * v[0]);
    return 0;
}

int main(void) {
    const mrnprk_system system = {.size = 1, .f = f, .solve_first = solve};
    const mrnprk_control control = {.relative = 1e-9, .absolute = 1e-9};
    mrnprk_stepper *stepper = NULL;
    double t = 0, y = 1;
    const bool failed = mrnprk_stepper_alloc(&method_plan, &system, &control, &stepper, NULL) ||
                        mrnprk_step_adaptive(stepper, &t, 1, &y, NULL);
    mrnprk_stepper_free(stepper);
    return failed || fabs(y - 0.5) > 1e-7;
}
