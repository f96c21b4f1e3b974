/* What a step and its solves share: the system, the tolerances, the counts and the first failure.
 */
#ifndef MR_CONTEXT_H
#define MR_CONTEXT_H

#include "step/program.h"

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

/* An evaluation of one of the method's terms. The other terms' arguments are NULL. */
typedef struct {
    double time[MRNPRK_MAX_ARGUMENTS];
    const double *value[MRNPRK_MAX_ARGUMENTS];
    uint32_t second; /* in a solve: the arguments that the implicit term's value[1] stands for */
} mr_call;

/* How the system's terms make up those of the method. */
typedef struct {
    mrnprk_terms terms;                  /* none, for a system that has F(u, v) */
    size_t last;                         /* the method's last argument */
    size_t source[MRNPRK_MAX_ARGUMENTS]; /* the method's argument for each of the system's */
    size_t arguments;                    /* of the system */
    uint32_t solvable;                   /* the method's arguments that a callback solves for */
} mr_binding;

typedef struct {
    mrnprk_system system;
    mr_binding binding;
    const mrnprk_implicit_term *terms; /* of the solve under way, */
    const mr_call *calls;              /* and their calls; NULL outside a stepper */
    double *partial;                   /* a vector for sums of the system's terms */
    const mr_tolerance *tolerance;     /* NULL in fixed steps */
    const double *state;               /* at the start of the step */
    bool reevaluates;                  /* the method evaluates F at stages that it has solved for */
    double *bounds;                    /* the lower ones and then the upper ones, or NULL */
    double *scratch;                   /* for norms */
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

/* terms.c: solves u = r + g (the call) for one of its arguments, which must be solvable and is u.
 */
void mr_solve_call(mr_context *c, const mr_call *call, size_t argument, double g, const double *r,
                   double *u);
static inline double mr_larger(double a, double b) {
    return a > b ? a : b;
}

/* target = sum weight * source, for so many sources at most. Returns whether all is finite. */
enum { MR_WIDEST_PASS = 8 };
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
