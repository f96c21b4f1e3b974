/* A method on F(u, v) = z1 u + z2 v, in doubles and with its flows exact:
   Y_i = 1 + sum_j [alpha_ij (Y_j - 1) + (z1 a1_ij + z2 a2_ij) Y_j]. */
#ifndef MR_LINEAR_H
#define MR_LINEAR_H

#include "tableau/tableau.h"

#include <complex.h>

/* C11 has this macro, but some versions of the GNU C library hide it from Clang. */
#ifndef CMPLX
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#endif

typedef struct {
    size_t j;
    double alpha, a[2];
} mr_link;

/* The weights and the shares may be changed between evaluations. One thread uses it at a time. */
typedef struct {
    const mr_tableau *t;
    mr_blocks blocks;
    mr_link *links; /* row i has links[first[i]] up to links[first[i + 1]] */
    size_t *first;
    const mr_flow **flow_of; /* by row */
    double *shares;          /* by row */
    double complex *stages, *matrix;
    double complex denominator;
} mr_linear;

/* The pool owns its arrays. */
mr_linear mr_linear_new(mr_pool *pool, const mr_tableau *t);
/* NULL if row i does not use stage j. */
mr_link *mr_find_link(const mr_linear *l, size_t i, size_t j);
/* R; the stages and the denominator are left in `l`. */
double complex mr_linear_value(mr_linear *l, double complex z1, double complex z2);
/* The derivative of R by an error added to each stage of a method without flows. */
void mr_linear_sensitivity(mr_linear *l, double complex z1, double complex z2,
                           double complex *theta);

/* Gauss-Jordan on [M | r], which leaves the solution in the last column. Returns det M. */
double complex mr_eliminate(double complex *m, size_t size);

static inline double mr_square(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

#endif
