/* Iterations on an implicit system, and the one test of their convergence. */
#ifndef MR_ITERATION_H
#define MR_ITERATION_H

#include "step/calls.h"

/* Work space for systems of up to some number of stages. */
typedef struct {
    double *correction, *response, *kept, *shifted; /* a vector for each stage, in a row */
    const double **shifted_known;
    double *slope;
    double *range; /* the largest size that each component has had; starts as zero */
} mr_workspace;

static inline size_t mr_workspace_vectors(size_t stages) {
    return 4 * stages + 2;
}

static inline mr_workspace mr_workspace_in(double *memory, const double **pointers, size_t size,
                                           size_t stages) {
    const size_t block = size * stages;
    return (mr_workspace){
        memory,   memory + block,     memory + 2 * block,       memory + 3 * block,
        pointers, memory + 4 * block, memory + 4 * block + size};
}

typedef struct mr_iteration mr_iteration;

struct mr_iteration {
    mr_context *context;
    mr_workspace work;
    /* Writes the correction to the unknowns. */
    void (*sweep)(const mr_iteration *it, const mrnprk_stage_system *stages, double *correction);
    void *data;
    double relative; /* a tolerance that overrides the step's, or 0 */
    bool trusted;   /* a small correction means a small error, as it may not with an old Jacobian */
    double stalled; /* a rate from which on rounding may be the cause */
    size_t count;
    double first_change, change, rate;
};

typedef enum { MR_UNSETTLED, MR_CONVERGED, MR_BROKEN } mr_convergence;

/* Takes one sweep, corrects the unknowns, and judges. All processes reach the same verdict. */
mr_convergence mr_iterate(mr_iteration *it, const mrnprk_stage_system *stages);

/* x has a vector for each stage. The largest of their norms, at the sizes of the stage and of
   `sizes` or the state; NaN if any is. */
double mr_stage_norm(const mr_iteration *it, const mrnprk_stage_system *stages, const double *x,
                     const mr_tolerance *tolerance, const double *sizes);

/* The norm of a correction that is only the MR_ROUNDINGS of a sweep; never near the tolerance. */
enum { MR_ROUNDINGS = 4 };
static inline double mr_rounding_level(const mr_tolerance *tolerance) {
    static const double HIGHEST = 0.1;
    return tolerance->relative > 0 ? MR_ROUNDINGS * fmin(DBL_EPSILON / tolerance->relative, HIGHEST)
                                   : 0;
}

static inline bool mr_is_to_rounding(const mr_iteration *it) {
    return it->relative > 0 || !it->context->tolerance;
}

#endif
