/* u_t = u_xx + u_yy - 10 u^3 + 20 sin(30 t) on the unit square, with u = 0 around it. All but the
   source is implicit, and Newton's linear systems go to the sparse solver KLU. */
#include <math.h>
#include <mrnprk.h>
#include <stdio.h>
#include <suitesparse/klu.h>

enum { N = 40, SIZE = N * N };
static const double DIFFUSION = (N + 1) * (N + 1);

typedef struct {
    int starts[SIZE + 1], rows[5 * SIZE]; /* the pattern, by columns; it is symmetric */
    double entries[5 * SIZE], reaction[SIZE];
    klu_common common;
    klu_symbolic *ordering;
    klu_numeric *factors;
} sparse;

static void find_pattern(sparse *s) {
    int count = 0;
    for (int j = 0; j < SIZE; j++) {
        const int near[] = {j - N, j % N > 0 ? j - 1 : -1, j, j % N < N - 1 ? j + 1 : -1, j + N};
        for (int k = 0; k < 5; k++)
            if (near[k] >= 0 && near[k] < SIZE)
                s->rows[count++] = near[k];
        s->starts[j + 1] = count;
    }
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)v;
    const sparse *s = user;
    for (int j = 0; j < SIZE; j++) {
        out[j] = 20 * sin(30 * tv) - 10 * u[j] * u[j] * u[j];
        for (int k = s->starts[j]; k < s->starts[j + 1]; k++)
            out[j] += DIFFUSION * (s->rows[k] == j ? -4 : 1) * u[s->rows[k]];
    }
    return 0;
}

/* Factors I - g dF/du. The part of the Jacobian that changes is kept until a new one is asked for.
 */
static int setup(const mrnprk_stage_system *stages, size_t matrix, bool new_jacobian,
                 void *solver) {
    (void)matrix;
    sparse *s = solver;
    const double g = stages->terms[0].g;
    const double *u = stages->unknowns[0];
    for (int j = 0; j < SIZE; j++) {
        if (new_jacobian)
            s->reaction[j] = -30 * u[j] * u[j];
        for (int k = s->starts[j]; k < s->starts[j + 1]; k++)
            s->entries[k] =
                s->rows[k] == j ? 1 - g * (s->reaction[j] - 4 * DIFFUSION) : -g * DIFFUSION;
    }
    klu_free_numeric(&s->factors, &s->common);
    s->factors = klu_factor(s->starts, s->rows, s->entries, s->ordering, &s->common);
    return s->factors == NULL;
}

static int solve(const mrnprk_stage_system *stages, size_t matrix, double *x, void *solver) {
    (void)stages, (void)matrix;
    sparse *s = solver;
    return !klu_solve(s->ordering, s->factors, SIZE, 1, x, &s->common);
}

int main(void) {
    static sparse s;
    static double y[SIZE];
    mrnprk_system system = {.size = SIZE, .user = &s, .f = f};
    const mrnprk_control control = {.relative = 1e-5, .absolute = 1e-5};
    mrnprk_tableau *method = NULL;
    mrnprk_plan *plan = NULL;
    mrnprk_newton *newton = NULL;
    mrnprk_stepper *stepper = NULL;
    mrnprk_error error = {0};
    double t = 0;
    find_pattern(&s);
    klu_defaults(&s.common);
    s.ordering = klu_analyze(SIZE, s.starts, s.rows, &s.common);

    if (mrnprk_method_load("mrnprk4-rk4-2x", 0, &method, &error) ||
        mrnprk_plan_compile(method, &plan, &error) ||
        mrnprk_newton_attach_solver(plan, &system, NULL, setup, solve, &s, 1, &newton, &error) ||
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
    klu_free_numeric(&s.factors, &s.common);
    klu_free_symbolic(&s.ordering, &s.common);
    return error.status != MRNPRK_OK;
}
