/* y' = S(y, y) + E(y): a stiff pull towards cos t, and a fast part that the substeps take. */
#include <math.h>
#include <mrnprk.h>
#include <stdio.h>

static int stiff(const double *times, const double *const *x, double *out, void *user) {
    const double *u = x[0], *v = x[1], rate = *(const double *)user;
    out[0] = -rate * (1 + v[0] * v[0]) * (u[0] - cos(times[0]));
    return 0;
}

static int fast(const double *times, const double *const *x, double *out, void *user) {
    (void)user;
    out[0] = x[0][0] - cos(times[0]) - sin(times[0]);
    return 0;
}

int main(void) {
    double rate = 1e6, t = 0, y[1] = {1};
    const mrnprk_terms terms = {2, {{2, stiff, NULL}, {1, fast, NULL}}, &rate};
    mrnprk_system system = mrnprk_system_of_terms(1, &terms);
    const mrnprk_control control = {.relative = 1e-6, .absolute = 1e-6};
    mrnprk_tableau *method = NULL;
    mrnprk_plan *plan = NULL;
    mrnprk_newton *newton = NULL;
    mrnprk_stepper *stepper = NULL;
    mrnprk_error error;
    const int failed = mrnprk_method_load("mrnprk3s-rk4-3x", 0, &method, &error) ||
                       mrnprk_plan_compile(method, &plan, &error) ||
                       mrnprk_newton_attach(plan, &system, NULL, &newton, &error) ||
                       mrnprk_stepper_alloc(plan, &system, &control, &stepper, &error) ||
                       mrnprk_stepper_set_linearly_implicit(stepper, &error) ||
                       mrnprk_step_adaptive(stepper, &t, 1, y, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("y(1) = %.4f\n", y[0]);
    mrnprk_stepper_free(stepper);
    mrnprk_newton_free(newton);
    mrnprk_plan_free(plan);
    mrnprk_tableau_free(method);
    return failed;
}
