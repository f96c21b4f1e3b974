#ifndef MR_STABILITY_H
#define MR_STABILITY_H

#include "stability/linear.h"

#include <mrnprk/program.h>
#include <mrnprk/slice.h>

struct mrnprk_stability {
    const mr_tableau *method;
    const mr_tableau *t; /* the method, or a pair with the same R in place of more arguments */
    mr_pool pool;
    mrnprk_program program;
    size_t largest_block;
    double rounding; /* how far doubles may lift |R|^2 above 1 */
    double radii[2]; /* the sums of the radii of the weights of states, and of slopes */
};

/* False if the rate of a flow depends on q. */
bool mr_has_stability_function(const mr_tableau *t);
/* Whether some variable between z1 and z2 is not 0; and whether one is not real. */
bool mr_has_further(const mr_tableau *t);
bool mr_has_complex_further(const mr_tableau *t);
/* Whether R is that of the method's linear pair. */
static inline bool mr_is_rational(const mr_tableau *t) {
    return t->flow_count == 0 && !mr_has_further(t);
}

static inline double complex mr_complex(mrnprk_complex z) {
    return z.re + z.im * (double complex)I;
}

static inline void mr_set_complex(acb_t x, double complex z) {
    acb_set_d_d(x, creal(z), cimag(z));
}

/* Whether a computation takes the table as it is typed, or covers all that could round to it. */
typedef enum { MR_MIDPOINTS, MR_BALLS } mr_reading;
static inline void mr_read_as(arb_t x, const mr_number *a, mr_reading reading, slong precision) {
    (reading == MR_BALLS ? mr_get_ball : mr_get_midpoint)(x, a, precision);
}

/* mr_moments in balls. */
void mr_ball_moments(const acb_t x, size_t count, acb_ptr weights, slong precision);
/* R and its denominator det(I - z1 A1 - z2 A2), which may be NULL, at z[0] and z[1]; with MR_BALLS,
   enclosures. False if that may be a pole. */
bool mr_stability_value(const mr_tableau *t, acb_srcptr z, mr_reading reading, slong precision,
                        acb_t r, acb_t denominator);
/* The same for R over all of a rounded table's box, without the growth of radii from stage to
   stage. It solves for all stages at once, so it suits a small form. */
bool mr_stability_enclosure(const mr_tableau *t, acb_srcptr z, slong precision, acb_t r);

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
mrnprk_measure mr_vanishes_when_stiff(const mr_tableau *t);

/* Up to so many stages after reduction, stability is decided and not sampled. */
enum { MR_PROVEN_STAGES = 64 };
/* The reduced method with its rows in full, which the pool owns; NULL if it has more stages. With
   a `variable` other than MR_NONE, of that underlying method. Also NULL if its R is not rational.
 */
const mr_tableau *mr_small_form(mr_pool *pool, const mr_tableau *t, size_t variable);

/* The points z1 = origin + x direction[0], z2 = x direction[1] for x >= 0. */
typedef struct {
    double complex origin, direction[2];
} mr_ray;
void mr_ray_point(const mr_ray *ray, const arb_t x, slong precision, acb_ptr z);
/* The x at which |R| first passes 1, or `farthest` if it has not by then. */
mrnprk_measure mr_ray_exit(const mrnprk_stability *s, mr_ray ray, double farthest);
/* The two ways to find it: for a small form, and for a method of any size. */
mrnprk_measure mr_decide_exit(const mr_tableau *small, mr_ray ray, double farthest);
mrnprk_measure mr_sample_exit(const mrnprk_stability *s, mr_ray ray, double farthest);

/* How far above 1 doubles and a table's rounding may put |R|^2, where |z1| + |z2| has this size. */
double mr_noise(const mrnprk_stability *s, double size);
/* The table's share of that. */
double mr_rounding_noise(const mrnprk_stability *s, double size);

typedef struct {
    mrnprk_measure length;
    double z1;       /* at which it binds */
    bool sampled_z1; /* the method is too large for all z1 to be decided at each z2 */
} mr_joint_interval;
/* The real one and the imaginary one, given those at z1 = 0 and the real interval of R(z1, 0). */
void mr_find_joint_intervals(const mrnprk_stability *s, const double at_zero[2],
                             mrnprk_measure axis, mr_joint_interval joint[2]);

/* The same, and those at z1 = 0, from samples alone, which is quick. */
void mr_sample_joint_intervals(const mrnprk_stability *s, double at_zero[2], double joint[2]);

/* descartes.c. The sign is 0 if the ball leaves it open. A b of NULL stands for infinity. */
int mr_sign_at(const arb_poly_t f, const arb_t x, slong precision);
/* A bound on the roots of f between a and b; 0 and 1 are exact. */
size_t mr_root_bound(const arb_poly_t f, const arb_t a, const arb_t b, slong precision);
/* A point between a and b at which to divide the search. */
void mr_cut(arb_t middle, const arb_t a, const arb_t b, slong precision);

/* matrices.c: the logarithm of the spectral radius of a step, for matrices that fit the method. */
double mr_matrix_growth(const mr_linear *l, const mrnprk_test_matrices *matrices, double h);
mrnprk_status mr_require_fitting_tests(const mr_tableau *t, const mrnprk_test_matrices *tests,
                                       size_t count, mrnprk_error *error);

/* NaN past the limits. */
mrnprk_measure mr_sample_ssp_coefficient(const mr_tableau *t);

/* along.c: for a small form, R = p/q as polynomials in x. False if x = 0 may be a pole. */
bool mr_polynomials_along(const mr_tableau *t, const mr_ray *ray, mr_reading reading,
                          slong precision, acb_poly_t p, acb_poly_t q);
/* |p(x)|^2 for real x */
void mr_squared_modulus(arb_poly_t square, const acb_poly_t p, slong precision);
/* Enough bits for those polynomials, whose terms cancel, to show any gap that the literals can
 * make. */
slong mr_proof_precision(const mr_tableau *t);
/* What the first term of 1 - |R|^2 = sum e_k x^k that is not zero within its radius says. */
typedef struct {
    bool grows; /* |R| > 1 at once */
    bool clear; /* the terms before it are far too small to be the true first one */
    slong power;
} mr_onset;
mr_onset mr_onset_of(const arb_poly_t e);
/* The same from the Taylor series, for a method of any size on a ray from 0. */
mr_onset mr_series_onset(const mr_tableau *t, const double complex direction[2]);
/* The x > 0 at which the ray passes through a pole or close by one. Returns how many. */
size_t mr_poles_near(mr_pool *pool, const mr_tableau *t, const mr_ray *ray, arb_ptr *poles);

#endif
