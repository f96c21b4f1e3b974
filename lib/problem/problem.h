#ifndef MR_PROBLEM_H
#define MR_PROBLEM_H

#include "support/support.h"

#include <mrnprk/problem.h>

typedef void mr_problem_maker(mrnprk_problem *problem, const mrnprk_problem_options *options);
mr_problem_maker mr_two_gaussians, mr_three_gaussians, mr_dahlquist, mr_nonlinear_ode, mr_stiff_ode;

#endif
