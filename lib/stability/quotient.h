/* Stability for one z2 and every real z1 <= 0 at once. R is rational in z1, with flows too. */
#ifndef MR_QUOTIENT_H
#define MR_QUOTIENT_H

#include "stability/stability.h"

/* The links of the linear method in balls. One has the weight w0 + z1 w1; outside a flow, w0 is
   alpha + other + z2 second and w1 is `first`. */
typedef struct {
    const mr_tableau *t;
    mr_reading reading;
    slong precision, length; /* the polynomials have at most so many terms */
    mr_linear shape;
    acb_ptr alpha, first, second, other, w0, w1;
    acb_ptr weight_of_y, constant; /* by row; in a flow the constant is the weight times exp(x) */
} mr_quotient;

/* The pool owns its arrays. No flow may run in the first argument. */
mr_quotient mr_quotient_new(mr_pool *pool, const mr_tableau *t, mr_reading reading,
                            slong precision);
/* About how many products one z2 takes. */
double mr_quotient_work(const mr_quotient *q);
/* R as polynomials in z1. False if z2 may be a pole. */
bool mr_quotient_at(mr_quotient *q, double complex z2, acb_poly_t numerator,
                    acb_poly_t denominator);

/* half_line.c */
typedef struct {
    const mrnprk_stability *s;
    mr_quotient balls, midpoints;
    slong degree;        /* of the denominator, for almost every z2 */
    bool unbounded;      /* the numerator's is higher, so that R grows with z1 */
    double limit_radius; /* of the stiff limit of R, where |z2| is about 1 */
    double work;         /* of one decision; infinite if none can be made */
} mr_half_line;

mr_half_line mr_half_line_new(mr_pool *pool, const mrnprk_stability *s);
/* A real z1 <= 0 at which |R| > 1; minus infinity for the stiff limit, and NaN if there is none. */
double mr_unstable_z1(mr_half_line *h, double complex z2);
/* Whether the stiff limit of R leaves the unit disc as soon as z2 leaves 0 in this direction. */
bool mr_limit_grows_at_once(mr_half_line *h, double complex direction);

#endif
