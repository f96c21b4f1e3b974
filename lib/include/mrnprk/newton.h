/* Implicit solves by Newton's method, for a system that brings only F or also a linear solver. */
#ifndef MRNPRK_NEWTON_H
#define MRNPRK_NEWTON_H

#include <mrnprk/step.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The derivative of F(u, v) by argument 0 or 1, into zeroed memory. For a system of terms, u and v
   are its first two arguments. Entry (i, j) is at [i * size + j], or if banded at [i * (lower +
   upper + 1) + lower + j - i]. A sparse one has the order of its pattern. */
typedef int mrnprk_jacobian(size_t argument, double tu, const double *u, double tv, const double *v,
                            double *entries, void *user);

/* All zero means dense Jacobians by differences, and iterations to a small share of the step's
   tolerance, or to rounding in fixed steps. */
typedef struct {
    bool banded;
    size_t lower, upper; /* diagonals below and above the main one */
    mrnprk_jacobian *jacobian;
    bool linear[2];   /* F is linear (or affine) in this argument, so one iteration is enough */
    double tolerance; /* on the correction, relative to each component of the stage */
} mrnprk_newton_options;

typedef struct mrnprk_newton mrnprk_newton;

/* Makes `system` able to run `plan`: every solve that its own callbacks cannot do goes to Newton's
   method. Call it before mrnprk_stepper_alloc, and free the solver after the stepper. `options` may
   be NULL. *newton is NULL if no solve needs it. The linear solver is for one process: LAPACK, or a
   band LU. */
mrnprk_status mrnprk_newton_attach(const mrnprk_plan *plan, mrnprk_system *system,
                                   const mrnprk_newton_options *options, mrnprk_newton **newton,
                                   mrnprk_error *error);
/* The same for a sparse Jacobian, with KLU. Row i has entries in columns[starts[i]] up to
   columns[starts[i + 1] - 1], counted from 0, for either argument. The arrays are copied. */
mrnprk_status mrnprk_newton_attach_sparse(const mrnprk_plan *plan, mrnprk_system *system,
                                          const mrnprk_newton_options *options,
                                          const size_t *starts, const size_t *columns,
                                          mrnprk_newton **newton, mrnprk_error *error);
/* Factors I - g dF/dU as matrix number `matrix`. A diagonally implicit stage has one term, and U is
   each argument r of it with unknown[r] == 0; coupled stages give a block for each term. Unless
   `new_jacobian` is set, the derivative of an earlier call will do. */
typedef int mrnprk_linear_setup(const mrnprk_stage_system *stages, size_t matrix, bool new_jacobian,
                                void *solver);
/* Replaces x, which has a vector for each stage in a row, by the inverse of that matrix times x.
   Two correct digits are enough, unless F is declared linear or its Jacobian constant. */
typedef int mrnprk_linear_solve(const mrnprk_stage_system *stages, size_t matrix, double *x,
                                void *solver);

/* As mrnprk_newton_attach, with your linear solver, which can hold `matrices` factorisations at a
   time; 1 will do. Of the options, only `linear` and `tolerance` are read. */
mrnprk_status mrnprk_newton_attach_solver(const mrnprk_plan *plan, mrnprk_system *system,
                                          const mrnprk_newton_options *options,
                                          mrnprk_linear_setup *setup, mrnprk_linear_solve *solve,
                                          void *solver, size_t matrices, mrnprk_newton **newton,
                                          mrnprk_error *error);
/* Declares that the derivative of F by argument 0 or 1 never changes. Accepts NULL. */
void mrnprk_newton_set_constant(mrnprk_newton *newton, size_t argument);
/* Accepts NULL. */
void mrnprk_newton_free(mrnprk_newton *newton);

#ifdef __cplusplus
}
#endif
#endif
