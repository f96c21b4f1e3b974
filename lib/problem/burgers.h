/* F(u, v) = D(x) (|v|^(1/2) u_x)_x + A(x) (v^2)_x on a periodic grid. The pieces are here for the
   benchmarks, which give other integrators the same kernels. */
#ifndef MR_BURGERS_H
#define MR_BURGERS_H

#include "problem/problem.h"

typedef struct {
    size_t size, first, count;     /* D is zero outside the `count` points from `first` */
    double *advection, *diffusion; /* A/dx and D/(2 dx^2) */
    double *grid, *initial;
    double *padded[2], *flux;
    double *below, *diagonal, *above, *spike; /* a periodic tridiagonal matrix on those points */
    double corner;
} mr_burgers;

/* out = A (v^2)_x */
void mr_burgers_advect(mr_burgers *b, const double *v, double *out);
/* out += D (|v|^(1/2) u_x)_x */
void mr_burgers_diffuse(mr_burgers *b, const double *u, const double *v, double *out);
/* Factors the matrix in place; and solves with it, and with the identity on the other points. */
void mr_burgers_factor(mr_burgers *b);
void mr_burgers_substitute(const mr_burgers *b, double *x);

#endif
