/* libmrnprk-step: advances y' = F(y, y) with a plan. It needs the C library alone. */
#ifndef MRNPRK_STEP_H
#define MRNPRK_STEP_H

#include <mrnprk/program.h>
#include <mrnprk/status.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Callbacks return 0 for success, a positive value if a smaller step might help, and a negative one
   to stop. What they write never overlaps what they read. */

/* out = F(u, v), where u belongs to the time tu and v to the time tv. */
typedef int mrnprk_function(double tu, const double *u, double tv, const double *v, double *out,
                            void *user);
/* Solves u = r + g F(u, v) for u. On entry u holds nothing of use; r is a fair first guess. */
typedef int mrnprk_solve_first(double tu, double *u, double tv, const double *v, double g,
                               const double *r, void *user);
/* Solves v = r + g F(u, v) for v. */
typedef int mrnprk_solve_second(double tu, const double *u, double tv, double *v, double g,
                                const double *r, void *user);

#define MRNPRK_KNOWN SIZE_MAX

/* g F(value[0], value[1]) in one equation. `unknown` says which unknown each argument is. */
typedef struct {
    size_t equation, unknown[2];
    const double *value[2];
    double time[2], g;
} mrnprk_implicit_term;

/* unknowns[i] = known[i] + the terms of equation i. */
typedef struct {
    size_t count, term_count;
    double *const *unknowns;
    const double *const *known;
    const mrnprk_implicit_term *terms;
} mrnprk_stage_system;

/* Only `size` and `f` are always needed. */
typedef struct {
    size_t size; /* of this process's part of a vector */
    void *user;
    mrnprk_function *f;
    mrnprk_solve_first *solve_first;
    mrnprk_solve_second *solve_second;
    /* Takes every implicit system that is not one of those two forms. Without it a single stage is
       iterated with the solves above. mrnprk_newton_attach fills it in. */
    int (*solve_stages)(const mrnprk_stage_system *stages, void *solver);
    void *solver;
    /* Called before f whenever u is not the u of the call just before, or a solve came between. */
    int (*prepare)(double tu, const double *u, void *user);
    /* The norm over all processes of a vector that is already scaled; NaN if any entry is. The
       default is the root mean square of this process's entries. */
    double (*norm)(const double *x, size_t size, void *user);
    /* Sees the state after every accepted step, and may stop the run by returning non-zero. */
    int (*observe)(double t, const double *y, void *user);
    /* F(u, v) = F(u, NULL) + F(NULL, v), and the callbacks accept NULL. Additive pairs need it. */
    bool additive;
} mrnprk_system;

typedef struct {
    double relative, absolute; /* tolerances on the local error */
    double first_step;         /* these three are chosen for you if 0 */
    double largest_step;
    size_t most_steps; /* in one call */
} mrnprk_control;

typedef struct {
    size_t steps, rejected_steps, evaluations, solves;
    size_t work_vectors;
} mrnprk_counters;

typedef struct mrnprk_stepper mrnprk_stepper;

/* The plan must outlive the stepper; the rest is copied. Without a control it takes fixed steps
   only. Nothing is allocated after this. */
mrnprk_status mrnprk_stepper_alloc(const mrnprk_plan *plan, const mrnprk_system *system,
                                   const mrnprk_control *control, mrnprk_stepper **stepper,
                                   mrnprk_error *error);
void mrnprk_stepper_free(mrnprk_stepper *stepper);
mrnprk_counters mrnprk_stepper_counters(const mrnprk_stepper *stepper);

/* These advance *t and y. After a failure both are those of the last good step. While they run, y
   serves as work space: read the state through the observer. */
mrnprk_status mrnprk_step(mrnprk_stepper *stepper, double *t, double h, double *y,
                          mrnprk_error *error);
mrnprk_status mrnprk_step_fixed(mrnprk_stepper *stepper, double *t, double end, size_t steps,
                                double *y, mrnprk_error *error);
mrnprk_status mrnprk_step_adaptive(mrnprk_stepper *stepper, double *t, double end, double *y,
                                   mrnprk_error *error);
/* Lands on each time in turn and copies the state to outputs + n * size. Steps are adaptive if
   `h` is 0, and otherwise equal within each interval and no longer than `h`. */
mrnprk_status mrnprk_step_through(mrnprk_stepper *stepper, double *t, const double *times,
                                  size_t count, double h, double *y, double *outputs,
                                  mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
