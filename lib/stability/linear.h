/* A method on the linear problem, in doubles and with its flows exact. With one variable z_v for
   each argument, Y_i = 1 + sum_j [alpha_ij (Y_j - 1) + sum_v z_v a_ijv Y_j]. In a flow the link to
   the row itself gives the rate x of w' = x w + ..., the start is multiplied by exp(x), and a link
   with q^p by the moment m_p(x), the integral of exp(x (1 - q)) q^p. */
#ifndef MR_LINEAR_H
#define MR_LINEAR_H

#include "tableau/tableau.h"

#include <complex.h>

/* C11 has this macro, but some versions of the GNU C library hide it from Clang. */
#ifndef CMPLX
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#endif

/* An argument that moves adds 1 to a power of q, and a derivative by x another. */
enum { MR_MOST_MOMENTS = MR_HIGHEST_POWER + 3 };

typedef struct {
    size_t j, power;
    double alpha, a[MRNPRK_MAX_ARGUMENTS];
} mr_link;

/* A coefficient's part in a link. The variable is MR_NONE for alpha. */
typedef struct {
    size_t coefficient, link, variable;
    double sign;
} mr_link_part;

/* One thread uses it at a time. */
typedef struct {
    const mr_tableau *t;
    mr_blocks blocks;
    mr_link *links; /* row i has links[first[i]] up to links[first[i + 1]] */
    size_t *first;
    size_t *moments; /* by row: how many a flow needs, and 0 for other rows */
    mr_link_part *parts;
    size_t part_count;
    double *coefficients; /* of the tableau, row by row */
    double complex *stages, *matrix;
    double complex denominator;
} mr_linear;

/* The pool owns its arrays. */
mr_linear mr_linear_new(mr_pool *pool, const mr_tableau *t);
/* Renews the links after a change of the coefficients. */
void mr_linear_update(mr_linear *l);
/* NULL if row i does not use stage j without q. */
mr_link *mr_find_link(const mr_linear *l, size_t i, size_t j);
/* exp(x), then m_0(x) up to m_(count - 1)(x). */
void mr_moments(double complex x, size_t count, double complex *weights);
/* One step from y, with sources[i] added to each row unless they are NULL. Returns the output, and
   leaves the stages and the denominator in `l`. */
double complex mr_linear_step(mr_linear *l, const double complex *z, double y,
                              const double complex *sources);
/* R, with the tableau's own values of the further variables. */
double complex mr_linear_value(mr_linear *l, double complex z1, double complex z2);
/* The derivative of R by an error added to each stage of a method without flows. */
void mr_linear_sensitivity(mr_linear *l, double complex z1, double complex z2,
                           double complex *theta);

/* Gauss-Jordan on [M | r], which leaves the solution in the last column. Returns det M. */
double complex mr_eliminate(double complex *m, size_t size);

/* relaxation.c: the errors of a and b after one step on a' = z (a - t^k) + k t^(k-1) in the first
   argument and b' = a in the last, for k >= 1; and the embedded output less the output, in a.
   `work` has room for four numbers a row. */
void mr_relaxation_errors(mr_linear *l, double complex z, size_t k, double complex *work,
                          double complex errors[3]);

static inline double mr_square(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

#endif
