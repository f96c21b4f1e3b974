/* The built-in linear solvers of Newton's method. */
#ifndef MR_NEWTON_LINEAR_H
#define MR_NEWTON_LINEAR_H

#include "newton/pattern.h"
#include "step/newton.h"

/* For each row of a matrix. */
typedef struct {
    double solve, factor;
} mr_flops;

/* A way to hold and factor Newton's matrix, in which component i of stage n is unknown
   i * stages + n. That keeps a band a band. */
typedef struct {
    /* Room for so many stages, which the pool owns; NULL if this way is not to be had. */
    void *(*make)(mr_pool *pool, const mr_pattern *pattern, size_t stages, mr_flops *flops);
    void (*clear)(void *matrix, const mr_pattern *pattern, size_t stages);
    /* Indexed by row; or for a sparse pattern, by the rows that the column has. */
    double *(*column)(void *matrix, size_t j);
    bool (*factor)(void *matrix); /* false if it is singular */
    void (*solve)(void *matrix, double *x);
} mr_factoriser;

extern const mr_factoriser mr_band_lu, mr_lapack, mr_klu;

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
    mrnprk_jacobian *jacobian;
    mr_pattern pattern;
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
    size_t matrices;      /* that differ within a step */
    bool other_arguments; /* some unknown is in arguments of which the options do not speak */
} mr_newton_needs;

/* The rows of a sparse Jacobian, as the user gave them; or NULLs. */
typedef struct {
    const size_t *starts, *columns;
} mr_sparsity;

/* Gives `newton` the solver that suits its Jacobian. */
mrnprk_status mr_use_own_solver(mrnprk_newton *newton, const mrnprk_newton_options *options,
                                mr_sparsity sparsity, const mr_newton_needs *demand,
                                mrnprk_error *error);

static inline bool mr_has_derivative(const mrnprk_implicit_term *term, size_t kind) {
    const bool both = term->unknown[0] == term->unknown[1];
    return kind == MR_BY_BOTH ? both : !both && term->unknown[kind] != MRNPRK_KNOWN;
}

#endif
