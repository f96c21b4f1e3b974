/* Implicit wrapping: any explicit method, taken m times, becomes an IMEX multirate method. */
#ifndef MRNPRK_WRAP_H
#define MRNPRK_WRAP_H

#include <mrnprk/program.h>
#include <mrnprk/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MRNPRK_L_STABLE_VARIANT = 1, MRNPRK_UNSTABLE_VARIANT = 2 }; /* of order 1 */
enum { MRNPRK_INTERLEAVED_VARIANT = 10 };                          /* of the orders 2 to 4 */
enum { MRNPRK_TWO_DIAGONAL_VARIANT = 11 };                         /* of order 4; interleaved too */

/* Zero stands for the default throughout. */
typedef struct {
    size_t order;      /* 1 to 4; 0 composes the base without wrapping it */
    size_t substeps;   /* default 1, and at least one for each flow */
    size_t variant;    /* orders 1 and 3, or interleaved; default 1 */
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

/* Fills in `wrapped`, which the caller clears. MRNPRK_FAILED if this base cannot be wrapped this
 * way; the message says what would work. */
mrnprk_status mrnprk_wrap(const mrnprk_tableau *base, const mrnprk_wrapping *wrapping,
                          mrnprk_wrapped *wrapped, mrnprk_error *error);
/* Puts the base into the flows of `family`, which has its own order; NULL gives mrnprk_wrap. */
mrnprk_status mrnprk_wrap_with(const mrnprk_tableau *family, const mrnprk_tableau *base,
                               const mrnprk_wrapping *wrapping, mrnprk_wrapped *wrapped,
                               mrnprk_error *error);
/* An additive pair as an NPRK method of the same order. MRNPRK_FAILED if its weights differ.
   `digits` may be 0. */
mrnprk_status mrnprk_lift(const mrnprk_tableau *pair, size_t digits, mrnprk_wrapped *lifted_pair,
                          mrnprk_error *error);
/* The MIS coupling of a Butcher table, as a family for S(u) + F(w) with the order that it turns out
   to have. MRNPRK_FAILED if the abscissae go back in time. `digits` may be 0. */
mrnprk_status mrnprk_mis(const mrnprk_tableau *table, size_t digits, mrnprk_wrapped *coupling,
                         mrnprk_error *error);
/* Frees what those four filled in. */
void mrnprk_wrapped_clear(mrnprk_wrapped *wrapped);

/* If the substeps of a wrapped method reach well past its joint intervals, a sentence that says
   what to use, for the caller to free; otherwise NULL. */
char *mrnprk_ceiling_warning(const mrnprk_tableau *wrapped, const mrnprk_wrapping *wrapping);

/* The method of mrnprk_wrap_with for mrnprk_stepper_set_ladder, which the caller frees. It goes up
   to wrapping->substeps; by default to the ceiling of an interleaved method or a family, or to 64.
 */
mrnprk_status mrnprk_ladder_alloc(const mrnprk_tableau *family, const mrnprk_tableau *base,
                                  const mrnprk_wrapping *wrapping, mrnprk_ladder **ladder,
                                  mrnprk_error *error);
/* The plan to make its stepper with; borrowed. */
const mrnprk_plan *mrnprk_ladder_plan(const mrnprk_ladder *ladder);
/* Accepts NULL. */
void mrnprk_ladder_free(mrnprk_ladder *ladder);

/* The fewest substeps whose largest stable step is at least h. Every number up to 32 is tried;
   beyond that, more substeps are taken to do no harm. MRNPRK_FAILED if 4096 are too few. */
mrnprk_status mrnprk_fewest_substeps(const mrnprk_tableau *base, const mrnprk_wrapping *wrapping,
                                     const mrnprk_eigenvalues *pairs, size_t count, double h,
                                     size_t *substeps, mrnprk_error *error);
/* The same for a family as in mrnprk_wrap_with. */
mrnprk_status mrnprk_fewest_substeps_with(const mrnprk_tableau *family, const mrnprk_tableau *base,
                                          const mrnprk_wrapping *wrapping,
                                          const mrnprk_eigenvalues *pairs, size_t count, double h,
                                          size_t *substeps, mrnprk_error *error);
/* The same with test matrices beside the pairs. */
mrnprk_status mrnprk_fewest_substeps_for(const mrnprk_tableau *family, const mrnprk_tableau *base,
                                         const mrnprk_wrapping *wrapping,
                                         const mrnprk_eigenvalues *pairs, size_t count,
                                         const mrnprk_test_matrices *tests, size_t test_count,
                                         double h, size_t *substeps, mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
