#ifndef MR_PROBLEM_H
#define MR_PROBLEM_H

#include "support/support.h"

#include <mrnprk/problem.h>

typedef void mr_problem_maker(mrnprk_problem *problem, const mrnprk_problem_options *options);
mr_problem_maker mr_two_gaussians, mr_three_gaussians, mr_dahlquist, mr_nonlinear_ode, mr_stiff_ode;
mr_problem_maker mr_robertson, mr_robertson_lagged, mr_van_der_pol, mr_hires, mr_prothero_robinson,
    mr_kaps, mr_kpr, mr_brusselator, mr_advection_diffusion, mr_burgers_2d, mr_radiation_problem,
    mr_relaxation, mr_exchange;

/* False unless it is the advection-diffusion problem. */
bool mr_set_viscosity(const mrnprk_problem *problem, double viscosity);

/* False unless it is the relaxation problem, or the exchange problem. */
bool mr_set_relaxation_rate(const mrnprk_problem *problem, double rate);
bool mr_set_exchange_rate(const mrnprk_problem *problem, double rate);

/* What is known of a built-in problem beyond its struct. It is recognised by its F. */
typedef struct {
    mrnprk_function *f;
    mrnprk_term_callbacks split[2]; /* S(u, v) and E(w), where F is not additive */
    bool constant_jacobian;         /* by the first argument */
    mrnprk_linear_setup *setup;     /* a linear solver for MR_MOST_FACTORS matrices, or NULL */
    mrnprk_linear_solve *solve;
    const char *reference_method; /* that suits it in adaptive steps, or NULL */
    double least_tolerance;       /* below which rounding swamps that method's estimate */
} mr_traits;
enum { MR_MOST_FACTORS = 5 };
extern const mr_traits mr_brusselator_traits, mr_plane_traits, mr_radiation_traits,
    mr_burgers_traits, mr_nonlinear_traits, mr_stiff_traits, mr_lagged_traits;
/* What its callbacks get. */
void *mr_user_of(const mrnprk_problem *problem);
mr_traits mr_traits_of(const mrnprk_problem *problem);

/* For an additive F: the argument, or zeros in place of one that is absent. */
static inline const double *mr_or_zeros(const double *argument) {
    static const double ZEROS[8] = {0};
    return argument ? argument : ZEROS;
}

/* tridiagonal.c: replaces the diagonal by the inverse pivots; and then x by the solution. */
void mr_factor_tridiagonal(size_t size, const double *below, double *diagonal, const double *above);
void mr_solve_tridiagonal(size_t size, const double *below, const double *inverse,
                          const double *above, double *x);

/* The fifth-order WENO value of Jiang and Shu between c and d, for a wind that blows from a. The
   three weights share one division. */
static inline double mr_weno(double a, double b, double c, double d, double e) {
    const double epsilon = 1e-6;
    const double bends[] = {a - 2 * b + c, b - 2 * c + d, c - 2 * d + e};
    const double slopes[] = {a - 4 * b + 3 * c, b - d, 3 * c - 4 * d + e};
    const double s0 = epsilon + 13.0 / 12 * bends[0] * bends[0] + 0.25 * slopes[0] * slopes[0];
    const double s1 = epsilon + 13.0 / 12 * bends[1] * bends[1] + 0.25 * slopes[1] * slopes[1];
    const double s2 = epsilon + 13.0 / 12 * bends[2] * bends[2] + 0.25 * slopes[2] * slopes[2];
    const double w0 = (s1 * s2) * (s1 * s2);
    const double w1 = 6 * (s0 * s2) * (s0 * s2);
    const double w2 = 3 * (s0 * s1) * (s0 * s1);
    return (w0 * (2 * a - 7 * b + 11 * c) + w1 * (5 * c - b + 2 * d) + w2 * (2 * c + 5 * d - e)) /
           (6 * (w0 + w1 + w2));
}

#endif
