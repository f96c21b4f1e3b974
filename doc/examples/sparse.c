/* u_t = u_xx + u_yy - 10 u^3 + 20 sin(30 t) on the unit square, with u = 0 around it. All but the
   source is implicit, and Newton's linear systems go to the sparse solver KLU. */
#include <math.h>
#include <mrnprk.h>
#include <stdio.h>

enum { N = 40, SIZE = N * N };
static const double DIFFUSION = (N + 1) * (N + 1);

/* Row i of the Jacobian has entries in columns[starts[i]] up to columns[starts[i + 1] - 1]. */
static size_t starts[SIZE + 1], columns[5 * SIZE];

static void find_pattern(void) {
    size_t count = 0;
    for (int i = 0; i < SIZE; i++) {
        const int near[] = {i - N, i % N > 0 ? i - 1 : -1, i, i % N < N - 1 ? i + 1 : -1, i + N};
        for (int k = 0; k < 5; k++)
            if (near[k] >= 0 && near[k] < SIZE)
                columns[count++] = (size_t)near[k];
        starts[i + 1] = count;
    }
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)v, (void)user;
    for (size_t i = 0; i < SIZE; i++) {
        out[i] = 20 * sin(30 * tv) - 10 * u[i] * u[i] * u[i];
        for (size_t k = starts[i]; k < starts[i + 1]; k++)
            out[i] += DIFFUSION * (columns[k] == i ? -4 : 1) * u[columns[k]];
    }
    return 0;
}

int main(void) {
    static double y[SIZE];
    mrnprk_system system = {.size = SIZE, .f = f};
    const mrnprk_control control = {.relative = 1e-5, .absolute = 1e-5};
    mrnprk_tableau *method = NULL;
    mrnprk_plan *plan = NULL;
    mrnprk_newton *newton = NULL;
    mrnprk_stepper *stepper = NULL;
    mrnprk_error error = {0};
    double t = 0;
    find_pattern();

    if (mrnprk_method_load("mrnprk4-rk4-2x", 0, &method, &error) ||
        mrnprk_plan_compile(method, &plan, &error) ||
        mrnprk_newton_attach_sparse(plan, &system, NULL, starts, columns, &newton, &error) ||
        mrnprk_stepper_alloc(plan, &system, &control, &stepper, &error) ||
        mrnprk_step_adaptive(stepper, &t, 0.5, y, &error))
        fprintf(stderr, "%s\n", error.message);
    else
        printf("u = %.3f in the middle, after %zu solves with %zu factorisations\n",
               y[SIZE / 2 + N / 2], mrnprk_stepper_counters(stepper).solves,
               mrnprk_stepper_count(stepper, MRNPRK_FACTORISATIONS));

    mrnprk_stepper_free(stepper);
    mrnprk_newton_free(newton);
    mrnprk_plan_free(plan);
    mrnprk_tableau_free(method);
    return error.status != MRNPRK_OK;
}
