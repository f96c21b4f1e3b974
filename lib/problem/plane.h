/* F(u, v) = div(D(x, y) |v|^(1/2) grad u) - a(y) (v^2/2)_x - (v^2/2)_y on the periodic unit square.
   The pieces are here for the benchmarks, which give other integrators the same kernels. */
#ifndef MR_PLANE_H
#define MR_PLANE_H

#include "problem/problem.h"

typedef struct mr_plane mr_plane;

/* out = the advection */
void mr_plane_advect(mr_plane *p, const double *v, double *out);
/* out += the diffusion */
void mr_plane_diffuse(mr_plane *p, const double *u, const double *v, double *out);
/* Keeps the derivative of the diffusion at u = v: by u, or with `whole` by both. */
void mr_plane_differentiate(mr_plane *p, const double *v, bool whole);
/* Factors I - g times that derivative as one of the matrices, and solves with it. False on failure.
 */
bool mr_plane_factor(mr_plane *p, size_t matrix, double g);
bool mr_plane_substitute(mr_plane *p, size_t matrix, double *x);

#endif
