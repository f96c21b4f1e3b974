#ifndef MR_STABILITY_H
#define MR_STABILITY_H

#include "tableau/tableau.h"

#include <complex.h>
#include <mpc.h>
#include <mrnprk/program.h>
#include <mrnprk/slice.h>

struct mrnprk_stability {
    const mr_tableau *t;
    mrnprk_program program;
    size_t largest_block;
    double slack; /* how far rounding, of literals and in doubles, may lift |R|^2 above 1 */
};

static inline double complex mr_complex(mrnprk_complex z) {
    return z.re + z.im * (double complex)I;
}

/* R and its denominator det(I - z1 A1 - z2 A2), at the precision of r. False at a pole. */
bool mr_stability_value(const mr_tableau *t, mrnprk_complex z1, mrnprk_complex z2, mpc_ptr r,
                        mpc_ptr denominator);

/* Gauss-Jordan on [M | r], which leaves the solution in the last column. Returns det M. */
double complex mr_eliminate(double complex *m, size_t size);

/* Coefficient (i, j) of a polynomial. */
static inline mr_number *mr_at(const mrnprk_polynomial *p, size_t i, size_t j) {
    return &p->coefficients[i * (p->degree[1] + 1) + j];
}
mrnprk_polynomial mr_polynomial_new(size_t degree1, size_t degree2);
/* sum += a b, as far as the degrees of `sum` go. */
void mr_polynomial_addmul(mrnprk_polynomial *sum, const mrnprk_polynomial *a,
                          const mrnprk_polynomial *b);
/* Drops the coefficients that count as zero, and lowers the degrees to fit. */
void mr_polynomial_trim(mrnprk_polynomial *p);

/* A copy in which F is evaluated only at the stages that survive reduction. `stand_in` may be NULL.
 */
mrnprk_status mr_without_redundancy(mr_pool *pool, const mr_tableau *t, const mr_tableau **lean,
                                    size_t **stand_in, mrnprk_error *error);
mrnprk_polynomial mr_block_denominator(const mr_tableau *t, const mr_blocks *blocks, size_t block);
/* Both refuse work of more than `budget` products. */
mrnprk_status mr_denominator(const mr_tableau *t, double budget, mrnprk_polynomial *denominator,
                             mrnprk_error *error);
mrnprk_status mr_stability_function(const mr_tableau *t, double budget,
                                    mrnprk_polynomial *numerator, mrnprk_polynomial *denominator,
                                    mrnprk_error *error);
#define MR_PATIENT_BUDGET 3e7
bool mr_vanishes_when_stiff(const mr_tableau *t);

/* The points z1 = origin + x direction[0], z2 = x direction[1] for x >= 0. */
typedef struct {
    double complex origin, direction[2];
} mr_ray;

/* The x at which |R| first passes 1, or `farthest` if it has not by then. */
double mr_ray_exit(const mrnprk_stability *s, mr_ray ray, double farthest);
/* Whether the Taylor series of |R|^2 shows it above 1 at once, on a ray from 0. */
bool mr_grows_at_once(const mr_tableau *t, const double complex direction[2]);

#endif
