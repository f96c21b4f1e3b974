/* Implicit solves for a system that brings only F. For one process. */
#ifndef MRNPRK_NEWTON_H
#define MRNPRK_NEWTON_H

#include <mrnprk/step.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The derivative of F(u, v) by argument 0 or 1, into zeroed memory. Entry (i, j) is at [i * size +
   j], or if banded at [i * (lower + upper + 1) + lower + j - i]. */
typedef int mrnprk_jacobian(size_t argument, double tu, const double *u, double tv, const double *v,
                            double *entries, void *user);

/* All zero means dense Jacobians by differences, and iterations to rounding level. */
typedef struct {
    bool banded;
    size_t lower, upper; /* diagonals below and above the main one */
    mrnprk_jacobian *jacobian;
    bool linear[2];   /* F is linear (or affine) in this argument, so one iteration is enough */
    double tolerance; /* on the last correction, relative to the stage */
} mrnprk_newton_options;

typedef struct mrnprk_newton mrnprk_newton;

/* Makes `system` able to run `plan`: every solve that its own callbacks cannot do goes to Newton's
   method. Call it before mrnprk_stepper_alloc, and free the solver after the stepper. `options` may
   be NULL. */
mrnprk_status mrnprk_newton_attach(const mrnprk_plan *plan, mrnprk_system *system,
                                   const mrnprk_newton_options *options, mrnprk_newton **newton,
                                   mrnprk_error *error);
void mrnprk_newton_free(mrnprk_newton *newton);

#ifdef __cplusplus
}
#endif
#endif
