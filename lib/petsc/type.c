/* Registers the TS type, reads its options, and refuses what it cannot integrate. */
#include "petsc/plugin.h"

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *options;
#else
typedef PetscOptionItems options;
#endif

#define WORK_VECTORS(p)                                                                            \
    {                                                                                              \
        &(p)->previous, &(p)->state, &(p)->arguments[0], &(p)->arguments[1], &(p)->result,         \
            &(p)->stage.unknown, &(p)->stage.known, &(p)->stage.second                             \
    }

static const char *method_of(const mr_plugin *p) {
    return *p->method                         ? p->method
           : p->partition && !p->has_explicit ? "mrnprk3f-rk4-auto"
                                              : "mrnprk3s-rk4-auto";
}

static PetscErrorCode reset(TS ts) {
    mr_plugin *p = ts->data;
    Vec *vectors[] = WORK_VECTORS(p);
    mr_runner_clear(&p->main);
    mr_runner_clear(&p->interpolator);
    mrnprk_plan_free(p->plan);
    mrnprk_ladder_free(p->ladder);
    p->plan = NULL;
    p->ladder = NULL;
    for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(vectors); n++)
        PetscCall(VecDestroy(vectors[n]));
    PetscCall(TSAdaptDestroy(&p->clipper));
    return mr_mass_clear(&p->mass);
}

static PetscErrorCode load_method(mr_plugin *p) {
    const char *name = method_of(p);
    mrnprk_tableau *tableau = NULL;
    mrnprk_error error = {0};
    const bool failed = mrnprk_method_is_auto(name)
                            ? mrnprk_ladder_load(name, &p->ladder, &error) != MRNPRK_OK
                            : mrnprk_method_load(name, 0, &tableau, &error) ||
                                  mrnprk_plan_compile(tableau, &p->plan, &error);
    mrnprk_tableau_free(tableau);
    MR_REFUSE_IF(p, failed, "%s", error.message);
    return PETSC_SUCCESS;
}

static PetscErrorCode survey_equation(mr_plugin *p) {
    TS ts = p->ts;
    DM dm = NULL;
    DMTS functions = NULL;
    PetscCall(TSGetDM(ts, &dm));
    PetscCall(DMGetDMTS(dm, &functions));
    const struct _DMTSOps *given = functions->ops;
    p->has_implicit = p->partition || given->ifunction;
    p->has_explicit = given->rhsfunction != NULL;
    MR_REFUSE_IF(p, given->i2function,
                 "the equation is of second order; write it as a system of first order");
    MR_REFUSE_IF(p, given->transientvar, "transient variables are not supported");
    MR_REFUSE_IF(p, !p->has_implicit && !p->has_explicit,
                 "there is no IFunction, RHSFunction or partition");
    MR_REFUSE_IF(p,
                 ts->equation_type > TS_EQ_ODE_IMPLICIT ||
                     (ts->equation_type > TS_EQ_ODE_EXPLICIT && ts->equation_type < TS_EQ_IMPLICIT),
                 "the equation is declared a DAE; use -ts_type arkimex or bdf");
    MR_REFUSE_IF(p, ts->poststage,
                 "a function of TSSetPostStage cannot be called, since the stages are not kept");
    return PETSC_SUCCESS;
}

static PetscErrorCode set_up(TS ts) {
    mr_plugin *p = ts->data;
    Vec *vectors[] = WORK_VECTORS(p);
    PetscCall(reset(ts));
    PetscCall(survey_equation(p));
    PetscCall(load_method(p));
    PetscCall(VecGetLocalSize(ts->vec_sol, &p->local_size));
    PetscCall(VecGetSize(ts->vec_sol, &p->size));
    for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(vectors); n++)
        PetscCall(VecDuplicate(ts->vec_sol, vectors[n]));
    PetscCall(TSGetSNES(ts, &ts->snes));
    PetscCall(TSAdaptCreate(MR_COMM(p), &p->clipper));
    ts->steprestart = PETSC_TRUE;
    return TSAdaptSetType(p->clipper, TSADAPTNONE);
}

static PetscErrorCode set_from_options(TS ts, options PetscOptionsObject) {
    mr_plugin *p = ts->data;
    PetscOptionsHeadBegin(PetscOptionsObject,
                          "Multirate nonlinearly partitioned Runge-Kutta options");
    PetscCall(PetscOptionsString("-ts_mrnprk_method", "A name of mrnprk-check --list, or a file",
                                 NULL, method_of(p), p->method, sizeof p->method, NULL));
    PetscCall(PetscOptionsBool("-ts_mrnprk_linearly_implicit",
                               "One linear solve a stage, with a Jacobian that is kept", NULL,
                               p->linearly_implicit, &p->linearly_implicit, NULL));
    PetscOptionsHeadEnd();
    return PETSC_SUCCESS;
}

static PetscErrorCode view(TS ts, PetscViewer viewer) {
    const mr_plugin *p = ts->data;
    const mrnprk_stepper *stepper = p->main.stepper;
    PetscBool ascii = PETSC_FALSE;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
    if (!ascii)
        return PETSC_SUCCESS;
    PetscCall(PetscViewerASCIIPrintf(viewer, "  method %s%s%s\n", method_of(p),
                                     p->linearly_implicit ? ", linearly implicit" : "",
                                     p->mass.inverse ? ", with a mass matrix" : ""));
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  mrnprk chooses the steps, unless the TSAdapt has the type none\n"));
    if (!stepper)
        return PETSC_SUCCESS;
    return PetscViewerASCIIPrintf(viewer, "  %zu evaluations, %zu solves, %zu substeps chosen\n",
                                  mrnprk_stepper_counters(stepper).evaluations,
                                  mrnprk_stepper_counters(stepper).solves,
                                  mrnprk_stepper_count(stepper, MRNPRK_SUBSTEPS));
}

static PetscErrorCode set_partition(TS ts, TSMRNPRKFunction *function, Mat a, Mat preconditioner,
                                    TSMRNPRKJacobian *jacobian, void *user) {
    mr_plugin *p = ts->data;
    SNES snes = NULL;
    p->partition = function;
    p->jacobian = jacobian;
    p->user = user;
    ts->setupcalled = PETSC_FALSE;
    PetscCall(TSGetSNES(ts, &snes));
    return jacobian ? SNESSetJacobian(snes, a, preconditioner, SNESTSFormJacobian, ts)
                    : PETSC_SUCCESS;
}

static PetscErrorCode destroy(TS ts) {
    PetscCall(reset(ts));
    PetscCall(PetscObjectComposeFunction((PetscObject)ts, "TSMRNPRKSetPartition_C", NULL));
    return PetscFree(ts->data);
}

static PetscErrorCode create(TS ts) {
    mr_plugin *p = NULL;
    PetscCall(PetscNew(&p));
    p->ts = ts;
    ts->data = p;
    ts->ops->setup = set_up;
    ts->ops->reset = reset;
    ts->ops->destroy = destroy;
    ts->ops->view = view;
    ts->ops->setfromoptions = set_from_options;
    ts->ops->step = mr_take_step;
    ts->ops->interpolate = mr_interpolate;
    ts->ops->rollback = mr_roll_back;
    ts->ops->snesfunction = mr_stage_residual;
    ts->ops->snesjacobian = mr_stage_jacobian;
    ts->usessnes = PETSC_TRUE;
    ts->default_adapt_type = TSADAPTBASIC;
    /* By PETSc's default the first failed solve ends the run, where a shorter step would do. */
    if (ts->max_snes_failures == 1)
        ts->max_snes_failures = INT32_MAX;
    return PetscObjectComposeFunction((PetscObject)ts, "TSMRNPRKSetPartition_C", set_partition);
}

PetscErrorCode PetscDLLibraryRegister_mrnprk_petsc(void) {
    return TSRegister(TSMRNPRK, create);
}
