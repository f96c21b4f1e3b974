/* Each callback in turn fails, in each way, on one rank alone. Every callback is a collective call
   that also checks that the other rank is in the same one. */
#include <math.h>
#include <mpi.h>
#include <mrnprk.h>
#include <stdio.h>

enum { IN_F, IN_SOLVE, IN_NORM, IN_OBSERVER, IN_EVENTS, IN_SETUP, IN_MAIN };
enum { POISON, RECOVERABLE, FATAL, FAULTS };
static int rank, calls, failing_call, fault;

static double total(int place, double own) {
    double all[2];
    MPI_Allreduce((double[]){own, rank ? place : -place}, all, 2, MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    if (all[1] != 0) {
        fprintf(stderr, "the ranks part after fault %d in call %d\n", fault, failing_call);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    return all[0];
}

static int finish(int place, double *out) {
    total(place, 0);
    if (++calls != failing_call || rank != 0)
        return 0;
    if (fault == POISON)
        *out = NAN;
    return fault == FATAL ? -1 : fault == RECOVERABLE;
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    *out = -*u - *v;
    return finish(IN_F, out);
}

static int solve(double tu, double *u, double tv, const double *v, double g, const double *r,
                 void *user) {
    (void)tu, (void)tv, (void)user;
    *u = (*r - g * *v) / (1 + g);
    const int code = finish(IN_SOLVE, u);
    return isfinite(total(IN_SOLVE, *r)) ? code : 1;
}

static int setup(const mrnprk_stage_system *stages, size_t matrix, bool renew, void *diagonal) {
    (void)matrix, (void)renew;
    *(double *)diagonal = 1 + stages->terms[0].g;
    return finish(IN_SETUP, diagonal);
}

static int divide(const mrnprk_stage_system *stages, size_t matrix, double *x, void *diagonal) {
    (void)stages, (void)matrix;
    *x /= *(double *)diagonal;
    return finish(IN_SOLVE, x);
}

static double norm(const double *x, size_t size, void *user) {
    (void)size, (void)user;
    return sqrt(total(IN_NORM, *x * *x) / 2);
}

static int observe(double t, const double *y, void *user) {
    (void)t, (void)y, (void)user;
    return finish(IN_OBSERVER, &(double){0});
}

static int events(double t, const double *y, double *values, void *user) {
    (void)t, (void)user;
    *values = total(IN_EVENTS, *y) + 1;
    return finish(IN_EVENTS, values);
}

/* Returns whether both ranks end alike, and with the right answer if they report success. */
static bool run(const mrnprk_plan *plan, bool by_newton, bool fixed, int *successes) {
    mrnprk_system system = {.size = 1,
                            .f = f,
                            .solve_first = by_newton ? NULL : solve,
                            .norm = norm,
                            .observe = observe};
    mrnprk_stepper *stepper = NULL;
    mrnprk_newton *newton = NULL;
    double t = 0, y = 1, diagonal = 1;
    calls = 0;
    if ((by_newton && mrnprk_newton_attach_solver(plan, &system, NULL, setup, divide, &diagonal, 1,
                                                  &newton, NULL)) ||
        mrnprk_stepper_alloc(plan, &system, &(mrnprk_control){.relative = 1e-4, .absolute = 1e-4},
                             &stepper, NULL) ||
        mrnprk_stepper_set_events(stepper, 1, events, NULL, NULL, NULL))
        return false;
    const mrnprk_status status = fixed ? mrnprk_step_fixed(stepper, &t, 0.3, 4, &y, NULL)
                                       : mrnprk_step_adaptive(stepper, &t, 0.3, &y, NULL);
    mrnprk_stepper_free(stepper);
    mrnprk_newton_free(newton);
    *successes += status == MRNPRK_OK;
    const bool alike = total(IN_MAIN, rank ? -(status + t) : status + t) == 0;
    return alike && fabs(y - exp(-2 * t)) < 2e-3 &&
           (status != MRNPRK_OK || (t == 0.3 && (fault != FATAL || calls < failing_call)));
}

int main(int argc, char **argv) {
    const char *const methods[] = {"mrnprk3-3-ssp3-2x", "sdirk3", "dopri5"};
    int wrong = 0, successes = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    for (size_t m = 0; m < 3; m++) {
        mrnprk_tableau *method = NULL;
        mrnprk_plan *plan = NULL;
        if (mrnprk_method_load(methods[m], 0, &method, NULL) ||
            mrnprk_plan_compile(method, &plan, NULL))
            MPI_Abort(MPI_COMM_WORLD, 2);
        for (int n = 0; n < 4 * FAULTS * 16; n++) {
            fault = n / 4 % FAULTS;
            failing_call = 1 + n / 4 / FAULTS * 3;
            if (!run(plan, n & 1, n & 2, &successes))
                wrong = printf("%s goes wrong in run %d\n", methods[m], n);
        }
        mrnprk_plan_free(plan);
        mrnprk_tableau_free(method);
    }
    MPI_Finalize();
    return wrong || successes < 100;
}
