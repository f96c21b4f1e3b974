/* Nonlinear diffusion with a fast reaction: u_t = (u u_x)_x + 40 u (1 - u).
   F is linear in its first argument, which carries the stiff part. */
#include <math.h>
#include <mrnprk.h>
#include <stdio.h>

enum { N = 100 };

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    for (int i = 0; i < N; i++) {
        const int left = i > 0 ? i - 1 : i, right = i < N - 1 ? i + 1 : i;
        const double flux =
            (v[i] + v[right]) * (u[right] - u[i]) - (v[left] + v[i]) * (u[i] - u[left]);
        out[i] = flux * N * N / 2 + 40 * v[i] * (1 - v[i]);
    }
    return 0;
}

int main(void) {
    mrnprk_system system = {.size = N, .f = f};
    const mrnprk_newton_options band = {.banded = true, .lower = 1, .upper = 1, .linear = {true}};
    const mrnprk_control control = {.relative = 1e-7, .absolute = 1e-7};
    mrnprk_tableau *method = NULL;
    mrnprk_plan *plan = NULL;
    mrnprk_newton *newton = NULL;
    mrnprk_stepper *stepper = NULL;
    mrnprk_error error = {0};
    double t = 0, y[N];
    for (int i = 0; i < N; i++)
        y[i] = 0.01 + exp(-0.01 * i * i);

    if (mrnprk_method_load("mrnprk3f-ssp3-4x", 0, &method, &error) ||
        mrnprk_plan_compile(method, &plan, &error) ||
        mrnprk_newton_attach(plan, &system, &band, &newton, &error) ||
        mrnprk_stepper_alloc(plan, &system, &control, &stepper, &error) ||
        mrnprk_step_adaptive(stepper, &t, 0.1, y, &error))
        fprintf(stderr, "%s\n", error.message);
    else
        printf("u(%g, 1) = %.4f\n", t, y[N - 1]);

    mrnprk_stepper_free(stepper);
    mrnprk_newton_free(newton);
    mrnprk_plan_free(plan);
    mrnprk_tableau_free(method);
    return error.status != MRNPRK_OK;
}
