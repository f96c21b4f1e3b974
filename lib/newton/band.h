/* The built-in linear solver of Newton's method. A dense matrix is the widest band. */
#ifndef MR_BAND_H
#define MR_BAND_H

#include "step/newton.h"
#include "support/support.h"

/* An LU factorisation with row exchanges. Entry (i, j) is at mr_band_column(band, j)[i]. */
typedef struct {
    size_t size, lower, upper;
    size_t reach; /* the diagonals above the main one after the exchanges */
    double *entries;
    size_t *pivots;
} mr_band;

static inline size_t mr_band_height(const mr_band *b) {
    return 2 * b->lower + b->upper + 1;
}

static inline double *mr_band_column(const mr_band *b, size_t j) {
    return b->entries + j * (mr_band_height(b) - 1) + b->lower + b->upper;
}

/* False if the matrix is singular. */
bool mr_band_factor(mr_band *b);
void mr_band_solve(const mr_band *b, double *x);

/* The derivatives of F, by the first argument, by the second, or by both at once. */
enum { MR_BY_BOTH = 2, MR_DERIVATIVE_KINDS };

typedef struct {
    mrnprk_newton *newton;
    mrnprk_newton_options options; /* with the bandwidths cut to the size */
    size_t width, offset;          /* entry (i, j) of a Jacobian is at i * width + offset + j */
    size_t length;                 /* of a Jacobian */
    double *slope, *shifted, *moved, *second;
    double *induced; /* the size that its neighbours give each component */
} mr_differentiator;

/* `slope` is F at the term's own arguments, or NULL. A failure is noted in the context. */
void mr_differentiate(const mr_differentiator *d, const mrnprk_implicit_term *term, size_t kind,
                      const double *slope, double *jacobian);

/* The most that any solve of a plan asks of Newton's method. */
typedef struct {
    size_t stages, terms;
    size_t derivatives[MR_DERIVATIVE_KINDS];
    size_t matrices; /* that differ within a step */
} mr_newton_needs;

/* Gives `newton` the band solver; false if there is no room for it. */
bool mr_use_band_solver(mrnprk_newton *newton, const mrnprk_newton_options *options,
                        const mr_newton_needs *demand);

static inline bool mr_has_derivative(const mrnprk_implicit_term *term, size_t kind) {
    const bool both = term->unknown[0] == term->unknown[1];
    return kind == MR_BY_BOTH ? both : !both && term->unknown[kind] != MRNPRK_KNOWN;
}

#endif
