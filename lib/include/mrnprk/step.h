/* libmrnprk-step: advances y' = F(y, y), or a sum of terms, with a plan. It needs the C library
 * alone. */
#ifndef MRNPRK_STEP_H
#define MRNPRK_STEP_H

#include <mrnprk/limits.h>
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
    /* F(u, v) = F(u, NULL) + F(NULL, v), and the callbacks accept NULL. Methods for several terms
     * need it. */
    bool additive;
} mrnprk_system;

/* out = one term of the equation. Its argument r is arguments[r], and belongs to the time times[r].
 */
typedef int mrnprk_term_function(const double *times, const double *const *arguments, double *out,
                                 void *user);
/* Solves u = r + g (the term) for its argument number `argument`, which is u. */
typedef int mrnprk_term_solve(size_t argument, const double *times, const double *const *arguments,
                              double g, const double *r, double *u, void *user);

typedef struct {
    size_t arguments;
    mrnprk_term_function *f;
    mrnprk_term_solve *solve; /* or NULL */
} mrnprk_term_callbacks;

/* y' as a sum of terms, such as S(u, v) + E(w). They need not be those of the method. */
typedef struct {
    size_t count;
    mrnprk_term_callbacks terms[MRNPRK_MAX_ARGUMENTS];
    void *user; /* for all callbacks, those of the system too */
} mrnprk_terms;

/* The system of these terms, which must last until its stepper and its Newton's method are made.
   You may then set its `norm` and `observe`. */
mrnprk_system mrnprk_system_of_terms(size_t size, const mrnprk_terms *terms);
/* The terms that a system was made of, or NULL. */
const mrnprk_terms *mrnprk_system_terms(const mrnprk_system *system);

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

/* Makes a stepper, which the caller frees. The plan must outlive it; the rest is copied. Without a
   control it takes fixed steps only. Only this and the setters allocate. */
mrnprk_status mrnprk_stepper_alloc(const mrnprk_plan *plan, const mrnprk_system *system,
                                   const mrnprk_control *control, mrnprk_stepper **stepper,
                                   mrnprk_error *error);
/* Accepts NULL. */
void mrnprk_stepper_free(mrnprk_stepper *stepper);
/* The totals so far. `evaluations` leaves out those of Newton's method. */
mrnprk_counters mrnprk_stepper_counters(const mrnprk_stepper *stepper);

typedef enum {
    MRNPRK_ALL_EVALUATIONS, /* every call of F, those for Newton's method and its Jacobians too */
    MRNPRK_JACOBIANS,
    MRNPRK_FACTORISATIONS,
    MRNPRK_ITERATIONS,     /* of Newton's method and of the stage iteration */
    MRNPRK_SOLVE_FAILURES, /* solves that failed or did not converge */
    MRNPRK_ERROR_FAILURES, /* steps that the error test rejected */
    MRNPRK_OUTPUT_STEPS,   /* extra steps that dense output and events took */
    MRNPRK_EVENTS,
    MRNPRK_SUBSTEPS,   /* that the stepper chose, in accepted steps */
    MRNPRK_COUNT_KINDS /* a later release may have more */
} mrnprk_count;

/* One more total; 0 for a kind that this release does not know. */
size_t mrnprk_stepper_count(const mrnprk_stepper *stepper, mrnprk_count kind);

/* These advance *t and y. After a failure both are those of the last good step. While they run, y
   serves as work space: read the state through the observer. */

/* One step of the size h, as nearly as the clock can tell. */
mrnprk_status mrnprk_step(mrnprk_stepper *stepper, double *t, double h, double *y,
                          mrnprk_error *error);
/* So many equal steps to `end`. */
mrnprk_status mrnprk_step_fixed(mrnprk_stepper *stepper, double *t, double end, size_t steps,
                                double *y, mrnprk_error *error);
/* Steps that meet the tolerances, to `end`; or MRNPRK_STOPPED, at an event. */
mrnprk_status mrnprk_step_adaptive(mrnprk_stepper *stepper, double *t, double end, double *y,
                                   mrnprk_error *error);
/* One such step towards `end`. It notices a change of t or y, but between two steps of one span you
   must call mrnprk_stepper_restart after a change of F. */
mrnprk_status mrnprk_step_once(mrnprk_stepper *stepper, double *t, double end, double *y,
                               mrnprk_error *error);
/* Copies the state at each time in turn to outputs + n * size. Steps are adaptive if `h` is 0, and
   otherwise equal within each interval and no longer than `h`. They land on each time, unless they
   are adaptive and dense output is on. */
mrnprk_status mrnprk_step_through(mrnprk_stepper *stepper, double *t, const double *times,
                                  size_t count, double h, double *y, double *outputs,
                                  mrnprk_error *error);
/* Forgets the step size, the last slope, the Jacobian and the past values of the solution. */
void mrnprk_stepper_restart(mrnprk_stepper *stepper);

/* The length that the next adaptive step will try; 0 before the first. */
double mrnprk_stepper_next_step(const mrnprk_stepper *stepper);
/* Replaces that choice, for one step. A length that is not positive does nothing. */
void mrnprk_stepper_set_next_step(mrnprk_stepper *stepper, double length);

/* The setters copy their arrays, and leave the stepper as it was if they fail. */

/* An absolute tolerance for each of this process's components, in place of the control's. */
mrnprk_status mrnprk_stepper_set_absolute(mrnprk_stepper *stepper, const double *tolerances,
                                          mrnprk_error *error);
/* Times at which F may jump, in any order. Steps end on them, and each sees F from its own side. */
mrnprk_status mrnprk_stepper_set_stop_times(mrnprk_stepper *stepper, const double *times,
                                            size_t count, mrnprk_error *error);
/* Lets adaptive steps choose their substeps. The stepper must have been made with the plan of the
   first rung. The ladder is not copied, and must outlive it. */
mrnprk_status mrnprk_stepper_set_ladder(mrnprk_stepper *stepper, const mrnprk_ladder *ladder,
                                        mrnprk_error *error);
/* For a split method on y' = G(y) + E(y): each solve becomes one back-substitution with I - g J,
   where J may be approximate or old, and one more in each step tests J. The system needs a linear
   solver from mrnprk_newton_attach or its like, and no solve of its own. */
mrnprk_status mrnprk_stepper_set_linearly_implicit(mrnprk_stepper *stepper, mrnprk_error *error);
/* Turns dense output on for adaptive steps, at the cost of MRNPRK_MOST_NODES + 1 vectors. */
mrnprk_status mrnprk_stepper_set_dense_output(mrnprk_stepper *stepper, mrnprk_error *error);

/* Keeps lower[i] <= y[i] <= upper[i] at the end of each step, by rejecting steps. Either array may
   be NULL, and entries may be infinite. If F drives y out, the run fails with MRNPRK_FAILED. */
mrnprk_status mrnprk_stepper_set_bounds(mrnprk_stepper *stepper, const double *lower,
                                        const double *upper, mrnprk_error *error);

/* May change y, which is a stage or an output at the time t, before anything else reads it. */
typedef int mrnprk_limiter(double t, double *y, void *user);
/* For fixed and adaptive steps. NULL removes it. */
void mrnprk_stepper_set_limiter(mrnprk_stepper *stepper, mrnprk_limiter *limiter);

/* Fills values[0 .. count), alike on all processes. An event is a change of sign in one of them. */
typedef int mrnprk_event_function(double t, const double *y, double *values, void *user);
/* Hears of an event, with +1 for a rise and -1 for a fall. Non-zero stops the run there. */
typedef int mrnprk_event_handler(double t, const double *y, size_t event, int direction,
                                 void *user);
/* Watches `count` events in adaptive steps, and turns dense output on. directions[n] is +1, -1, or
   0 for both; NULL is all 0. Without a handler every event stops the run. */
mrnprk_status mrnprk_stepper_set_events(mrnprk_stepper *stepper, size_t count,
                                        mrnprk_event_function *function, const int *directions,
                                        mrnprk_event_handler *handler, mrnprk_error *error);

/* Writes the solution at a time within the last adaptive step to `out`. It may call F. */
mrnprk_status mrnprk_stepper_interpolate(mrnprk_stepper *stepper, double t, double *out,
                                         mrnprk_error *error);

#define MRNPRK_MOST_NODES 10

/* Copies the polynomial that gives the solution from t to *until, within the last adaptive step: it
   passes through values + n * size at times[n], for n < *count. Give room for MRNPRK_MOST_NODES. */
mrnprk_status mrnprk_stepper_polynomial(mrnprk_stepper *stepper, double t, double *until,
                                        size_t *count, double *times, double *values,
                                        mrnprk_error *error);
/* Writes the value of such a polynomial at t to `out`. */
void mrnprk_polynomial_at(size_t size, size_t count, const double *times, const double *values,
                          double t, double *out);

/* The `solve_stages` that mrnprk_newton_attach installs. Called by anything but a stepper, it
   solves to rounding with a new Jacobian. */
int mrnprk_newton_solve(const mrnprk_stage_system *stages, void *newton);

#ifdef __cplusplus
}
#endif
#endif
