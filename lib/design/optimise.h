/* The one optimiser. It makes a sum of squares small under equalities and inequalities, by
   Levenberg-Marquardt on an augmented Lagrangian. It knows nothing of Runge-Kutta methods. */
#ifndef MR_OPTIMISE_H
#define MR_OPTIMISE_H

#include "support/support.h"

typedef enum {
    MR_EQUALITY,   /* must be 0 */
    MR_INEQUALITY, /* must be at most 0 */
    MR_OBJECTIVE,  /* its square is to be small */
    MR_PENALTY     /* the same, where it is positive */
} mr_residual_kind;

typedef struct {
    double value;
    double slack; /* an inequality aims this far below 0, and so is met in a few steps */
    mr_residual_kind kind;
} mr_residual_row;

/* A problem lists the same rows in the same order at every point. */
typedef struct {
    mr_residual_row *rows;
    size_t count, capacity;
    const size_t *wanted; /* only these are computed, up to MR_NONE; or NULL for all */
} mr_residuals;

/* Whether one of the next `count` rows has to be computed. If not, they are passed over. */
bool mr_are_wanted(mr_residuals *r, size_t count);
void mr_put_residual(mr_residuals *r, mr_residual_kind kind, double value, double slack);
#define MR_RESIDUAL(r, kind, value)                                                                \
    (mr_are_wanted(r, 1) ? mr_put_residual(r, kind, value, 0) : (void)0)

typedef struct {
    size_t size;
    void (*list)(void *data, const double *x, mr_residuals *r);
    /* A row of the zeroed Jacobian for each of `rows`, which end in MR_NONE. */
    void (*differentiate)(void *data, const double *x, const size_t *rows, double *jacobian);
    void *data;
} mr_optimisation;

typedef struct {
    double weight; /* of the objective; with 0 it ends as soon as the constraints are met */
    size_t iterations;
    double least_gain; /* it also ends when a dozen iterations lower the penalty function by less
                          than this share */
    size_t updates;    /* of the multipliers, each followed by as many iterations again */
} mr_effort;

typedef struct {
    double violation; /* the largest among the constraints */
    double objective; /* the root of the sum of squares */
} mr_standing;

/* Constraints hold if their violation is below this. */
#define MR_FEASIBLE 1e-11

mr_standing mr_optimise(const mr_optimisation *problem, mr_effort effort, double *x);

/* hinge.c: the linear model of some rows, which are r + J s for a step s. */
typedef struct {
    size_t count, size;
    const bool *one_sided; /* only a positive value counts */
    const double *jacobian;
    double *base, *normal, *work, *moved; /* the first is J'J of the two-sided rows */
} mr_linear_model;

mr_linear_model mr_linear_model_new(mr_pool *pool, const double *jacobian, const bool *one_sided,
                                    size_t count, size_t size);
/* Moves s to where the squares of the rows, plus damping |s|^2, are least. */
void mr_minimise_hinges(const mr_linear_model *m, const double *r, double damping, double *s);

#endif
