/* Newton's method, with any linear solver. libmrnprk makes this object and the stepper runs it. */
#ifndef MR_NEWTON_H
#define MR_NEWTON_H

#include "step/iteration.h"

#include <mrnprk/newton.h>

/* The terms for which a matrix was factored. */
typedef struct {
    mrnprk_implicit_term *terms;
    size_t term_count; /* 0 if it holds nothing */
    size_t last_use;
} mr_factored;

struct mrnprk_newton {
    mr_context alone;    /* for calls that do not come from a stepper */
    mr_context *context; /* of the solve under way */
    mr_workspace work;
    bool linear[2], constant[2];
    bool by_argument; /* what the user says of the two arguments holds for those of the implicit
                         terms */
    uint32_t second;  /* the arguments that the Jacobians have as their second */
    double tolerance;

    mrnprk_linear_setup *setup;
    mrnprk_linear_solve *solve;
    void *solver;
    void (*release)(void *solver);

    /* In evaluations of F: a linear solve, and the factorisations that a new size of step needs. */
    double solve_cost, resizing_cost;

    mr_factored *matrices;
    size_t matrix_count, uses;
    bool has_jacobian;
    size_t age;           /* solves since the Jacobian was made */
    double *residuals[2]; /* of the last iteration and of the one before */
    double *last_slope;   /* (U - r)/g of the last solve, for the next first guess */
    bool has_slope;
};

static inline bool mr_is_repeated(const mr_context *c, const mrnprk_stage_system *stages,
                                  size_t n) {
    for (size_t m = 0; m < n; m++)
        if (mr_same_evaluation(c, &stages->terms[m], &stages->terms[n]))
            return true;
    return false;
}

/* trust.c: for an iteration whose corrections have converged. MR_BROKEN blames the Jacobian. */
mr_convergence mr_confirm(mrnprk_newton *n, const mr_iteration *it,
                          const mrnprk_stage_system *stages);

/* A failure is noted in the context. */
void mr_newton_solve(mrnprk_newton *n, mr_context *c, const mrnprk_stage_system *stages);
/* One correction, from the unknowns as they are, in n->context. */
void mr_newton_sweep(mrnprk_newton *n, const mrnprk_stage_system *stages, double *correction);
void mr_newton_forget(mrnprk_newton *n);

#endif
