/* The TS type. PETSc's equation is G(t, y, y') = f(t, y). With G = M y' + G(t, y, 0), the stepper
   gets the terms S = -G(t, y, 0) / M and E = f / M. */
#ifndef MR_PLUGIN_H
#define MR_PLUGIN_H

#include <mrnprk.h>
#include <mrnprk_petsc.h>
#include <petsc/private/tsimpl.h>
#include <petscdm.h>

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

#define MR_COMM(p) PetscObjectComm((PetscObject)(p)->ts)
#define MR_REFUSE_IF(p, condition, ...)                                                            \
    PetscCheck(!(condition), MR_COMM(p), PETSC_ERR_SUP, "-ts_type mrnprk: " __VA_ARGS__)

typedef struct {
    PetscReal time; /* G is taken here, at `state`, where it is `at_rest` for y' = 0 */
    Vec state, at_rest;
    Vec probe, image; /* a random vector, and M times it */
    Vec work[3];
    KSP inverse; /* NULL if M is the identity */
} mr_mass;

/* u = known + S(u, second) / shift */
typedef struct {
    Vec unknown, known, second;
    PetscReal times[2], shift;
} mr_stage;

typedef struct {
    mrnprk_newton *newton;
    mrnprk_stepper *stepper;
} mr_runner;

typedef struct {
    TS ts;
    char method[PETSC_MAX_PATH_LEN]; /* empty for the default */
    PetscBool linearly_implicit;
    TSMRNPRKFunction *partition;
    TSMRNPRKJacobian *jacobian;
    void *user;

    bool has_implicit, has_explicit;
    PetscInt local_size, size;
    mr_mass mass;
    mr_stage stage;
    Vec previous, state, arguments[2], result;
    PetscErrorCode failure; /* of a callback, which can only return a sign to the stepper */

    mrnprk_plan *plan; /* one of these two */
    mrnprk_ladder *ladder;
    mr_runner main, interpolator;
    mrnprk_control control; /* that `main` was made with; zero for fixed steps */
    TSAdapt clipper;
} mr_plugin;

/* mass.c: refuses unless M is constant and regular. */
PetscErrorCode mr_mass_set_up(mr_plugin *p);
PetscErrorCode mr_mass_verify(mr_plugin *p, PetscReal t, Vec y);
/* x = M x, and x = x / M */
PetscErrorCode mr_mass_multiply(mr_plugin *p, Vec x);
PetscErrorCode mr_mass_divide(mr_plugin *p, Vec x);
PetscErrorCode mr_mass_clear(mr_mass *m);

/* terms.c */
PetscErrorCode mr_stage_residual(SNES snes, Vec u, Vec residual, TS ts);
PetscErrorCode mr_stage_jacobian(SNES snes, Vec u, Mat a, Mat preconditioner, TS ts);
PetscErrorCode mr_runner_make(mr_plugin *p, const mrnprk_plan *plan, const mrnprk_control *control,
                              bool linearly, mr_runner *r);
void mr_runner_clear(mr_runner *r);

/* steps.c */
PetscErrorCode mr_take_step(TS ts);
PetscErrorCode mr_interpolate(TS ts, PetscReal t, Vec y);
PetscErrorCode mr_roll_back(TS ts);

PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_mrnprk_petsc(void);

#endif
