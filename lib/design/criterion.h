/* What can be maximised: the joint intervals, the SSP coefficient or the stable step. At a given
   reach, a criterion lists constraints and terms of the objective. */
#ifndef MR_CRITERION_H
#define MR_CRITERION_H

#include "design/design.h"

struct mr_criterion {
    void (*list)(mr_design_problem *p, mr_residuals *r);
    double (*first_reach)(const mr_design *d);
    double precision;       /* to which the reach is found */
    double slack;           /* of the constraints on stability */
    double accuracy_weight; /* of the error norm in the objective */
    /* The reach of a finished method. */
    double (*measure)(const mrnprk_stability *s, const mrnprk_objective *objective);
};

extern const mr_criterion mr_joint_criterion, mr_ssp_criterion, mr_step_criterion;

/* estimate.c: what makes the embedded output of a shape a good estimate */
void mr_list_estimate(mr_design_problem *p, mr_residuals *r);
/* The errors of the relaxation test as z tends to infinity: of a, of b, and the estimate for a. */
void mr_relaxation_limits(mr_design_problem *p, size_t k, double limits[3]);

/* The greatest value between the outer two of three equally spaced ones. */
static inline double mr_top_of_parabola(double left, double middle, double right) {
    const double bend = 2 * middle - left - right;
    if (fabs(right - left) >= 2 * bend)
        return fmax(left, right);
    return middle + (right - left) * (right - left) / (8 * bend);
}

/* |R| - 1 vanishes at the origin like the real part of z, or else like a power, and is measured
   against that. Infinite where doubles could not show it. */
static inline double mr_origin_scale(double complex z, size_t order) {
    const double scale = fabs(creal(z)) + pow(cabs(z) / 2, (double)(order | 1) + 1);
    return scale < 1e-6 ? INFINITY : fmin(scale, 1);
}

/* polynomial.c: returns the step, at most `longest`; the coefficients past the order are filled in
 */
double mr_best_polynomial(const mrnprk_objective *o, size_t degree, size_t order, double longest,
                          double *coefficients);
/* step.c: gives an explicit design its best polynomial */
void mr_find_polynomial(mr_design *d);

/* Copies the longest of the eigenvalues on each ray and its mirror image. Returns how many. */
size_t mr_distinct_rays(const mrnprk_objective *objective, mrnprk_eigenvalues *rays);

#endif
