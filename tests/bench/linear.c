/* A dense factorisation by LAPACK, against the band LU that release 0.2.0 used for it. */
#include "bench.h"

typedef struct {
    size_t size;
    double *matrix, *y;
    mrnprk_newton *newton;
    mrnprk_stepper *stepper;
} job;

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    const job *j = user;
    (void)tu, (void)tv, (void)v;
    for (size_t i = 0; i < j->size; i++) {
        out[i] = 0;
        for (size_t k = 0; k < j->size; k++)
            out[i] += j->matrix[i * j->size + k] * u[k];
    }
    return 0;
}

/* The Jacobian is kept, so each new size of step costs one matrix, its factors and one solve. */
static void run(void *data) {
    job *j = data;
    const double h = 1e-3 * (double)(1 + mrnprk_stepper_counters(j->stepper).steps);
    need(mrnprk_step(j->stepper, &(double){0}, h, j->y, &error));
}

void bench_linear(void) {
    const size_t size = quick ? 60 : 1200;
    mrnprk_plan *plan = plan_for("backward-euler");
    double *matrix = mr_alloc(size * (size + 2), sizeof *matrix);
    for (size_t n = 0; n < size * (size + 2); n++)
        matrix[n] = (double)(mr_hash(n) % 2001) / 1000 - 1;
    job jobs[2];
    timed times[2];
    for (size_t n = 0; n < 2; n++) {
        job *j = &jobs[n];
        *j = (job){.size = size, .matrix = matrix, .y = matrix + size * (size + n)};
        mrnprk_system system = {.size = size, .f = f, .user = j};
        const mrnprk_newton_options options = {.banded = n, .lower = size - 1, .upper = size - 1};
        need(mrnprk_newton_attach(plan, &system, &options, &j->newton, &error));
        mrnprk_newton_set_constant(j->newton, 0);
        mrnprk_newton_set_constant(j->newton, 1);
        need(mrnprk_stepper_alloc(plan, &system, NULL, &j->stepper, &error));
        run(j);
        times[n] = (timed){run, j, 0};
    }
    time_in_turns(times, 2, 7);
    printf("\nA step with a dense factorisation of %zu rows: %.0f ms by LAPACK, %.0f ms by the "
           "band LU, %.1f times\n",
           size, 1e3 * times[0].seconds, 1e3 * times[1].seconds,
           times[1].seconds / times[0].seconds);
    for (size_t n = 0; n < 2; n++) {
        mrnprk_stepper_free(jobs[n].stepper);
        mrnprk_newton_free(jobs[n].newton);
    }
    mrnprk_plan_free(plan);
    free(matrix);
}
