/* Implicit wrapping: any explicit method, taken m times, becomes an IMEX multirate method. */
#ifndef MRNPRK_WRAP_H
#define MRNPRK_WRAP_H

#include <mrnprk/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MRNPRK_L_STABLE_VARIANT = 1, MRNPRK_UNSTABLE_VARIANT = 2 }; /* of order 1 */

/* Zero stands for the default throughout. */
typedef struct {
    size_t order;      /* 1 to 4; 0 composes the base without wrapping it */
    size_t substeps;   /* default 1, and at least 2 at order 4 */
    size_t variant;    /* orders 1 and 3; default 1 */
    size_t omega;      /* order 3; default 2 */
    const char *gamma; /* order 2: "minus" (the default), "plus" or an expression */
    size_t digits;     /* for whatever has no closed form; default 50 */
    /* The family that variants 1 and 2 of order 3 belong to. The five indices are stages of the
     * result, from 1. */
    size_t explicit_option, output_option, u, w, alpha, beta, nu;
} mrnprk_wrapping;

typedef struct {
    char *text;              /* the file, read back and verified */
    mrnprk_tableau *tableau; /* what it reads as */
    char *warning;           /* or NULL */
} mrnprk_wrapped;

/* MRNPRK_FAILED if this base cannot be wrapped this way; the message says what would work. */
mrnprk_status mrnprk_wrap(const mrnprk_tableau *base, const mrnprk_wrapping *wrapping,
                          mrnprk_wrapped *wrapped, mrnprk_error *error);
void mrnprk_wrapped_clear(mrnprk_wrapped *wrapped);

/* The fewest substeps whose largest stable step is at least h. Every number up to 32 is tried;
   beyond that, more substeps are taken to do no harm. MRNPRK_FAILED if 4096 are too few. */
mrnprk_status mrnprk_fewest_substeps(const mrnprk_tableau *base, const mrnprk_wrapping *wrapping,
                                     const mrnprk_eigenvalues *pairs, size_t count, double h,
                                     size_t *substeps, mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
