#ifndef MR_STEPPER_H
#define MR_STEPPER_H

#include "step/route.h"

struct mrnprk_stepper {
    const mrnprk_plan *plan;
    mrnprk_system system;
    mrnprk_control control;
    bool adaptive;
    mrnprk_counters counters;

    double *storage;
    double **vectors;   /* the state, then the program's work vectors, then the spare ones */
    double **spare;     /* two for step doubling, or one for an embedded output */
    double **iteration; /* three, if a stage has to be iterated */
    double **unknowns;
    const double **known;
    mrnprk_implicit_term *terms;

    double next_step, previous_error;
    const char *culprit; /* what failed last, and at which stage */
    size_t failed_stage;
};

/* Returns the status; the message is "at t = ..., stage ...: " and the reason. */
mrnprk_status mr_step_failure(const mrnprk_stepper *s, mrnprk_status status, double t,
                              const char *reason, mrnprk_error *error);
mrnprk_status mr_step_refusal(mrnprk_status status, const char *message, mrnprk_error *error);
/* Turns a callback's return value into a status, noting who failed. */
mrnprk_status mr_step_outcome(mrnprk_stepper *s, int code, const char *culprit);

/* target = sum weight * source, for one to four sources. Returns whether all of it is finite. */
bool mr_step_combine(size_t size, double *target, size_t count, const double *weights,
                     const double *const *sources);
bool mr_step_is_finite(size_t size, const double *x);
double mr_step_norm(const mrnprk_stepper *s, const double *x);

mrnprk_status mr_step_evaluate(mrnprk_stepper *s, const double time[2],
                               const double *const value[2], bool prepare, double *out);
mrnprk_status mr_step_solve(mrnprk_stepper *s, const mrnprk_program *program,
                            const mrnprk_instruction *solve, double t, double h);

/* One step from vectors[0], which it leaves as it was. */
mrnprk_status mr_step_run(mrnprk_stepper *s, const mrnprk_program *program, double t, double h);
/* Makes the program's output the state, by exchanging pointers, and tells the observer. */
mrnprk_status mr_step_accept(mrnprk_stepper *s, const mrnprk_program *program, double t,
                             mrnprk_error *error);
/* Brings the state back into the caller's y, which served as vectors[0] at the start. */
void mr_step_return(mrnprk_stepper *s, double *y);

static inline void mr_step_exchange(double **a, double **b) {
    double *kept = *a;
    *a = *b;
    *b = kept;
}

#endif
