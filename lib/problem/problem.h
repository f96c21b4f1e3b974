#ifndef MR_PROBLEM_H
#define MR_PROBLEM_H

#include "support/support.h"

#include <mrnprk/problem.h>

typedef void mr_problem_maker(mrnprk_problem *problem, const mrnprk_problem_options *options);
mr_problem_maker mr_two_gaussians, mr_three_gaussians, mr_dahlquist, mr_nonlinear_ode, mr_stiff_ode;
mr_problem_maker mr_robertson, mr_robertson_lagged, mr_van_der_pol, mr_hires, mr_prothero_robinson,
    mr_kaps, mr_kpr, mr_brusselator, mr_advection_diffusion;

/* False unless it is the advection-diffusion problem. */
bool mr_set_viscosity(const mrnprk_problem *problem, double viscosity);

/* Whether the derivative by the first argument is known never to change. */
bool mr_has_constant_jacobian(const mrnprk_problem *problem);

#endif
