/* Test problems, their reference solutions, and timed runs on them. */
#ifndef MRNPRK_PROBLEM_H
#define MRNPRK_PROBLEM_H

#include <mrnprk/newton.h>
#include <mrnprk/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Only the system, the times and the initial value are needed. */
typedef struct {
    mrnprk_system system;
    mrnprk_newton_options newton; /* for the solves that the system lacks */
    double start, end;
    const double *initial;
    const double *grid; /* where each unknown sits, for plots */
    void (*exact)(double t, double *y, void *user);
    void (*release)(void *user);
} mrnprk_problem;

/* What a user's shared object defines. The problem comes zeroed; `points` is 0 unless asked for.
   Returns 0 for success. */
int mrnprk_problem_define(mrnprk_problem *problem, size_t points);

typedef struct {
    size_t points;                    /* of a problem on a grid; 0 for its own default */
    bool printed;                     /* Burgers: the coefficients as the paper prints them */
    const mrnprk_eigenvalues *lambda; /* Dahlquist: default -10 and -1 + 2i */
} mrnprk_problem_options;

/* The built-in problems, from 0; NULL after the last. */
const char *mrnprk_problem_name(size_t n);
/* A problem that the caller frees. `name` is one of those, or the path of a shared object.
 * `options` may be NULL. */
mrnprk_status mrnprk_problem_load(const char *name, const mrnprk_problem_options *options,
                                  mrnprk_problem **problem, mrnprk_error *error);
/* Of advection-diffusion, where it is 1e-4 to begin with. */
mrnprk_status mrnprk_problem_set_viscosity(mrnprk_problem *problem, double viscosity,
                                           mrnprk_error *error);
/* The rate of relaxation, which is 1e8 to begin with, or of exchange, where it is 1e6. */
mrnprk_status mrnprk_problem_set_stiffness(mrnprk_problem *problem, double rate,
                                           mrnprk_error *error);
/* The same equation with all of F in the first argument, solved by Newton's method with the same
   bandwidths. The caller frees it, before `problem`. */
mrnprk_problem *mrnprk_problem_unsplit(const mrnprk_problem *problem);
/* Frees what those two returned. Accepts NULL. */
void mrnprk_problem_free(mrnprk_problem *problem);

typedef struct {
    size_t steps;     /* equal ones; or 0, and */
    double tolerance; /* relative and absolute */
    void (*progress)(double share, void *user);
    void *user;
} mrnprk_run;

typedef struct {
    bool blew_up;
    double error; /* in the maximum norm; NaN if it blew up or there is no reference */
    double seconds;
    mrnprk_counters counters;
} mrnprk_outcome;

/* Integrates from start to end into y. A blow-up is an outcome, not a failure. `reference` may be
 * NULL. */
mrnprk_status mrnprk_problem_run(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                 const mrnprk_run *run, const double *reference, double *y,
                                 mrnprk_outcome *outcome, mrnprk_error *error);
/* The same, and the first `kinds` totals of mrnprk_stepper_count go to `counts`. With a ladder,
   which may be NULL, `plan` is that of its first rung and the stepper chooses the substeps. */
mrnprk_status mrnprk_problem_run_counted(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                         const mrnprk_ladder *ladder, const mrnprk_run *run,
                                         const double *reference, double *y,
                                         mrnprk_outcome *outcome, size_t *counts, size_t kinds,
                                         mrnprk_error *error);
/* The same in the mode of mrnprk_stepper_set_linearly_implicit, without the problem's own solves.
 */
mrnprk_status
mrnprk_problem_run_linearly_implicit(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                     const mrnprk_ladder *ladder, const mrnprk_run *run,
                                     const double *reference, double *y, mrnprk_outcome *outcome,
                                     size_t *counts, size_t kinds, mrnprk_error *error);
/* The solution at the end, to within run->tolerance of its size if rounding allows. `accuracy` gets
 * the estimate. */
mrnprk_status mrnprk_problem_reference(const mrnprk_problem *problem, const mrnprk_run *run,
                                       double *y, double *accuracy, mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
