/* The layers, from the bottom: a solve (solve.c), one step of a plan (run.c), a step that meets the
   tolerance (control.c), and the drivers, with dense output and events (fixed.c, adaptive.c). */
#ifndef MR_STEPPER_H
#define MR_STEPPER_H

#include "step/newton.h"
#include "step/route.h"

/* Values of the solution in and before the last step, and the polynomial through some of them. */
typedef struct {
    double *storage;
    double *values[MRNPRK_MOST_NODES], times[MRNPRK_MOST_NODES]; /* in the order of the run */
    size_t count;
    double start, end; /* of the last step */
    double *point;     /* a vector for the events */
    size_t chosen[MRNPRK_MOST_NODES], chosen_count;
    double from, until; /* where the polynomial through the chosen nodes holds */
} mr_history;

#define MR_OFF_ROOT (-1.0)

typedef struct {
    double direction, side; /* +1 or -1; 0 for both directions, and for a side that is not known */
    double heading;         /* the direction in which it last fired */
    double band, noise; /* on its root: how far its value counts as zero, and how far by rounding */
    double peak, last_peak, largest; /* of the value: since it fired, before that, and ever */
    double faint;                    /* firings in a row that were hardly above the noise */
    double rate, quotient;           /* of the value when the run stopped; work space */
} mr_event;

typedef struct {
    size_t count;
    mrnprk_event_function *function;
    mrnprk_event_handler *handler;
    double *storage;
    mr_event *each;
    double *before, *after, *trial;
    double scanned_to, paused_at, longest_step, stride;
} mr_events;

/* F(y, y) at the end of a step, where the next one starts with it. */
typedef struct {
    const mrnprk_instruction *first, *last; /* NULL if the method has no such pair */
    double *at_start, *at_end;
    bool known;
} mr_last_slope;

/* A bound on the length that has shown itself unstable. */
typedef struct {
    double length; /* infinite while there is none */
    double age;    /* in steps */
} mr_cap;

/* What the controller has learnt since the last start. */
typedef struct {
    double next_step, previous_error;
    double forgone;       /* steps that a longer one would have saved, while this size was held */
    mr_cap caps[2];       /* on the step, and on the substep of a ladder */
    double passed[2];     /* those two in the last accepted step; 0 before the first */
    size_t failures;      /* steps that gave no estimate */
    double failing_since; /* the time when their count last began */
} mr_pace;

/* Where the last adaptive step ended. */
typedef struct {
    double t;              /* NaN if the run cannot go on from there */
    uint64_t state, slope; /* fingerprints of y and F, when the call returned */
    bool has_slope, forward;
} mr_departure;

typedef enum {
    MR_EMBEDDED_OUTPUT,
    MR_DOUBLING,
    MR_DOUBLING_PER_UNIT_STEP /* for a method whose stages grow with the stiffness, unseen */
} mr_estimator;

/* The factors for the step that the estimates and the substep's cap allow on the present rung.
 */
typedef struct {
    double slow, fast, stable;
    double power; /* of h in the estimates */
} mr_allowance;

/* A neighbouring rung is tried now and then, and kept if it covers more time for its cost. */
typedef struct {
    const mrnprk_rung *home; /* NULL unless a trial is under way */
    double pace, length;     /* at home */
    size_t failures;         /* in a row */
    bool downward;
} mr_trial;

/* The slow part of the estimate comes from the first argument, and the fast from the substeps. */
typedef struct {
    const mrnprk_ladder *ladder;
    const mrnprk_rung *rung;       /* NULL without a ladder */
    double errors[2], previous[2]; /* slow and fast */
    double covered, spent;         /* time and cost of this rung's steps, fading with age */
    size_t unchanged;              /* steps since the rung last changed */
    mr_trial trial;

} mr_substeps;

typedef struct {
    bool on;
    bool stale;       /* the last run failed only because its Jacobian was old */
    size_t jacobians; /* their count when this step began */
} mr_linearly_implicit;

struct mrnprk_stepper {
    const mrnprk_plan *plan; /* of the rung, if there is one */
    mr_substeps substeps;
    mr_context context;
    mrnprk_control control;
    mr_tolerance tolerance;
    bool adaptive;
    mr_estimator estimator;
    mrnprk_counters counters;

    double *storage;
    double **vectors; /* the state, then the program's work vectors, then the spare ones */
    double **spare;   /* two, in adaptive steps */
    double **unknowns;
    const double **known;
    mrnprk_implicit_term *terms;
    mr_call *calls;        /* of those terms */
    mrnprk_newton *newton; /* if that is the system's solver */
    mr_linearly_implicit linearly;
    mr_workspace work; /* if a stage has to be iterated */
    const double *shifted_known;
    size_t failed_stage;

    double earliest, latest; /* the times that F may see in this step */
    mr_pace pace;
    double origin;     /* the time of the last start */
    double given_step; /* by the control or the caller, until it has been used */
    mr_departure left;
    enum { MR_WAITS, MR_ASKS_FOR_A_STEP, MR_ASKS_FOR_A_RUN } caller; /* since the last step */
    size_t attempts;                                                 /* in this call */
    mr_last_slope slope;
    double *stop_times, *absolutes;
    size_t stop_count;
    mrnprk_limiter *limiter;
    char culprit[96];
    mr_history history;
    mr_events events;
};

/* stepper.c: zeroed room for `count` arrays of `size` doubles, or NULL */
double *mr_step_arrays(size_t count, size_t size);

/* survey.c */
typedef struct {
    size_t vectors, equations, calls;
    bool iterates, reevaluates;
} mr_needs;
mrnprk_status mr_step_survey(const mrnprk_program *p, const mr_context *c, mr_needs *need,
                             mrnprk_error *error);
mr_last_slope mr_find_last_slope(const mrnprk_program *p);

/* estimator.c: tries the embedded output on test problems. `values` is work space, an entry for
   each vector and one more. */
mr_estimator mr_choose_estimator(const mrnprk_plan *plan, double *values);

/* failure.c: these return the status. A failure's message is "at t = ..., stage ...: ", what failed
   last, and the reason. */
mrnprk_status mr_step_failure(const mrnprk_stepper *s, mrnprk_status status, double t,
                              const char *reason, mrnprk_error *error);
mrnprk_status mr_step_refusal(mrnprk_status status, const char *message, mrnprk_error *error);

/* solve.c: a failure is noted in the context */
void mr_step_solve(mrnprk_stepper *s, const mrnprk_program *program,
                   const mrnprk_instruction *solve, double t, double h);

/* linearly.c. The obstacle is NULL if the program can run in that mode. */
const char *mr_linearly_implicit_obstacle(const mrnprk_program *p);
void mr_solve_linearly(mrnprk_stepper *s, const mrnprk_program *p, const mrnprk_instruction *solve,
                       const mrnprk_stage_system *stages);

/* run.c */
/* Clears the failure, and sets the state that the norms refer to. */
void mr_step_begin(mrnprk_stepper *s);
/* One step from vectors[0], which it leaves as it was. */
mrnprk_status mr_step_run(mrnprk_stepper *s, const mrnprk_program *program, double t, double h);
mrnprk_status mr_step_observe(mrnprk_stepper *s, double t, mrnprk_error *error);
/* Brings the state back into the caller's y, which served as vectors[0] at the start. */
void mr_step_return(mrnprk_stepper *s, double *y);

/* stops.c */
/* The first stop time after t, or `end` if that comes first. */
double mr_next_stop(const mrnprk_stepper *s, double t, double end);
bool mr_is_stop(const mrnprk_stepper *s, double t);
/* Keeps the times of F between these two, and off those that are stop times. */
void mr_confine_times(mrnprk_stepper *s, double from, double to);

/* start.c */
/* Gets ready for a step towards `end`: goes on from the last one, or starts afresh. */
mrnprk_status mr_step_resume(mrnprk_stepper *s, double t, double end, mrnprk_error *error);
/* Notes what the caller gets back. Once a run has `finished`, the caller may change F too. */
void mr_step_leave(mrnprk_stepper *s, double t, bool finished);
void mr_slope_at(mrnprk_stepper *s, double t, const double *y, double *out);
/* Puts F of the state into spare[0], and returns its norm. */
double mr_measure_slope(mrnprk_stepper *s, double t, double end);

/* controller.c */
/* The estimate goes as h to this power. */
double mr_estimate_power(const mrnprk_stepper *s);
/* The next step over the one that had this length and error. This may change the plan. */
double mr_next_factor(mrnprk_stepper *s, double length, double error, bool may_grow);

/* bounds.c: without bounds these do nothing. Failures are noted in the context. */
void mr_clamp_to_bounds(const mrnprk_stepper *s, double *x);
mrnprk_status mr_check_start(mrnprk_stepper *s, double t, mrnprk_error *error);
/* MRNPRK_FAILED if the output of a step is outside them. */
mrnprk_status mr_keep_bounds(mrnprk_stepper *s, double *output);
/* MRNPRK_FAILED if the solution itself leaves them, so that no shorter step would help. */
mrnprk_status mr_check_direction(mrnprk_stepper *s, double t, double h);

/* limiter.c: for the values that instruction `done` has formed */
void mr_limit_stages(mrnprk_stepper *s, const mrnprk_program *p, int32_t done, double t, double h);

/* control.c: replaces the state and *t by those after one step that meets the tolerance */
mrnprk_status mr_step_controlled(mrnprk_stepper *s, double *t, double end, mrnprk_error *error);

/* cost.c: of one run of a program, in evaluations; and of a new size of step, in steps */
double mr_step_cost(const mrnprk_stepper *s, const mrnprk_program *p);
double mr_resizing_cost(const mrnprk_stepper *s);

/* substeps.c: moves to the rung that covers most time for its cost, and returns the factor for the
 * step, which had this length. */
double mr_choose_substeps(mrnprk_stepper *s, double length, const mr_allowance *allowed);
void mr_count_step(mrnprk_stepper *s, double length);

/* dense.c */
/* Starts a step from the state, with or without the nodes before it. */
void mr_history_begin(mrnprk_stepper *s, double t, bool continued);
void mr_history_end(mrnprk_stepper *s, double t);
/* Chooses the polynomial that holds from t on, or up to t if the step ends there. */
mrnprk_status mr_history_cover(mrnprk_stepper *s, double t, mrnprk_error *error);
void mr_history_value(const mrnprk_stepper *s, double t, double *out);

/* roots.c */
/* +1 or -1 if the event fires on the way to this value; otherwise 0. */
int mr_crossing(const mr_event *e, double value);
void mr_follow_value(mr_event *e, double value);
/* After it has fired between these values. False if its firings have accumulated. */
bool mr_enter_root(mr_event *e, double before, double after);
/* Before and after the caller has had the state. */
void mr_events_pause(mrnprk_stepper *s, double t, double end);
mrnprk_status mr_events_begin(mrnprk_stepper *s, double t, double end, mrnprk_error *error);

/* events.c */
mrnprk_status mr_measure_events(mrnprk_stepper *s, double t, const double *y, double *values,
                                mrnprk_error *error);
/* Reports the events of the last step. If one stops the run, moves the state and *t back to it. */
mrnprk_status mr_events_scan(mrnprk_stepper *s, double *t, double end, mrnprk_error *error);

/* adaptive.c: mrnprk_step_through with adaptive steps */
mrnprk_status mr_adaptive_through(mrnprk_stepper *s, double *t, const double *times, size_t count,
                                  double *y, double *outputs, mrnprk_error *error);

/* The least distance from t that the clock measures to two digits. */
static inline double mr_few_ticks(double t) {
    return fmax(64 * DBL_EPSILON * fabs(t), DBL_MIN);
}

/* The time of a stage. One that lies within the step is kept there in spite of rounding. */
static inline double mr_stage_time(const mrnprk_stepper *s, double t, double h, double abscissa) {
    const double time = t + h * abscissa;
    if (fabs(abscissa - 0.5) > 0.5 + 1e-9)
        return time;
    return time > s->latest ? s->latest : mr_larger(time, s->earliest);
}

static inline void mr_fill_call(const mrnprk_stepper *s, const mrnprk_call *planned, double t,
                                double h, mr_call *call) {
    for (size_t r = 0; r <= s->context.binding.last; r++) {
        const int32_t vector = mr_call_vector(planned, r);
        call->time[r] = mr_stage_time(s, t, h, mr_call_abscissa(planned, r));
        call->value[r] = vector < 0 ? NULL : s->vectors[vector];
    }
}

static inline void mr_step_exchange(double **a, double **b) {
    double *kept = *a;
    *a = *b;
    *b = kept;
}

#endif
