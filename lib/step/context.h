/* What a step and its solves share: the system, the tolerances, the counts and the first failure.
 */
#ifndef MR_CONTEXT_H
#define MR_CONTEXT_H

#include <float.h>
#include <math.h>
#include <mrnprk/step.h>
#include <string.h>

#if __FINITE_MATH_ONLY__ || defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#error "The stepper must see NaN and rounding: compile it without -ffast-math or -Ofast."
#endif

/* Component i may be off by absolute + absolutes[i] + relative |y_i|. */
typedef struct {
    double relative, absolute;
    const double *absolutes; /* or NULL */
} mr_tolerance;

typedef struct {
    mrnprk_system system;
    const mr_tolerance *tolerance; /* NULL in fixed steps */
    const double *state;           /* at the start of the step */
    bool reevaluates;              /* the method evaluates F at stages that it has solved for */
    double *bounds;                /* the lower ones and then the upper ones, or NULL */
    double *scratch;               /* for norms */
    size_t counts[MRNPRK_COUNT_KINDS];
    mrnprk_status status;
    const char *culprit;
} mr_context;

static inline double mr_absolute_tolerance(const mr_tolerance *tolerance, size_t i) {
    return tolerance->absolutes ? tolerance->absolutes[i] : tolerance->absolute;
}

/* Keeps the first failure, unless a later one is fatal. */
static inline void mr_note_failure(mr_context *c, mrnprk_status status, const char *culprit) {
    if (c->status == MRNPRK_OK || (status == MRNPRK_FATAL && c->status != MRNPRK_FATAL)) {
        c->status = status;
        c->culprit = culprit;
    }
}

static inline void mr_note_code(mr_context *c, int code, const char *culprit) {
    if (code != 0)
        mr_note_failure(c, code > 0 ? MRNPRK_RECOVERABLE : MRNPRK_FATAL, culprit);
}

/* Other processes wait in the callbacks, so with a global norm work goes on after a failure until
   the next norm tells them all. */
static inline bool mr_goes_on(const mr_context *c) {
    return c->status == MRNPRK_OK || c->system.norm;
}

static inline void mr_copy_vector(const mr_context *c, double *to, const double *from) {
    if (c->system.size > 0)
        memcpy(to, from, c->system.size * sizeof *to);
}

/* out = F, or 0 if that fails. */
static inline void mr_evaluate_f(mr_context *c, const double time[2], const double *const value[2],
                                 bool prepare, double *out) {
    const mrnprk_system *s = &c->system;
    if (prepare && s->prepare && value[0])
        mr_note_code(c, s->prepare(time[0], value[0], s->user), "prepare failed");
    if (mr_goes_on(c)) {
        c->counts[MRNPRK_ALL_EVALUATIONS]++;
        mr_note_code(c, s->f(time[0], value[0], time[1], value[1], out, s->user), "F failed");
    }
    if (c->status != MRNPRK_OK && s->size > 0)
        memset(out, 0, s->size * sizeof *out);
}

static inline double mr_larger(double a, double b) {
    return a > b ? a : b;
}

/* target = sum weight * source, for one to four sources. Returns whether all of it is finite. */
bool mr_step_combine(size_t size, double *target, size_t count, const double *weights,
                     const double *const *sources);
/* target = a x + b y */
void mr_step_add(size_t size, double *target, double a, const double *x, double b, const double *y);
bool mr_step_is_finite(size_t size, const double *x);

/* The norm over all processes; NaN on all of them if one has failed. */
double mr_plain_norm(mr_context *c, const double *x);
/* The same in units of the tolerance at the larger of |a| and |b|. x may be the scratch vector. */
double mr_weighted_norm(mr_context *c, const mr_tolerance *tolerance, const double *x,
                        const double *a, const double *b);
/* Whether this holds on any process. */
bool mr_anywhere(mr_context *c, bool holds);
/* Gives every process the worst status of any, and returns it. */
mrnprk_status mr_share_status(mr_context *c);

#endif
