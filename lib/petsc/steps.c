/* One step as TSStep wants it. ts->time_step is always the step to try: the stepper's own choice,
   or what PETSc has made of that to meet the final time or an event. */
#include "petsc/plugin.h"

/* In steps: where the stepper is told that the run ends, when PETSc does not cut its step. */
static const double FAR_AWAY = 1e6;

/* Without an error estimate to choose by, a ladder gives its most substeps. */
static const mrnprk_plan *fixed_plan(const mr_plugin *p) {
    return p->ladder ? p->ladder->rungs[p->ladder->count - 1].plan : p->plan;
}

static PetscErrorCode find_control(const mr_plugin *p, mrnprk_control *control) {
    TS ts = p->ts;
    PetscBool fixed = PETSC_FALSE;
    PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSADAPTNONE, &fixed));
    *control = (mrnprk_control){0};
    if (fixed)
        return PETSC_SUCCESS;
    *control = (mrnprk_control){
        .relative = ts->rtol, .absolute = ts->atol, .largest_step = ts->adapt->dt_max};
    if (ts->vrtol)
        PetscCall(VecMin(ts->vrtol, NULL, &control->relative));
    return PETSC_SUCCESS;
}

static bool is_adaptive(const mr_plugin *p) {
    return p->control.largest_step > 0;
}

/* A program may change its tolerances between any two steps. */
static PetscErrorCode follow_tolerances(mr_plugin *p) {
    const mrnprk_control before = p->control;
    const PetscScalar *absolutes = NULL;
    mrnprk_error error = {0};
    PetscCall(find_control(p, &p->control));
    if (!p->main.stepper || p->control.relative != before.relative ||
        p->control.absolute != before.absolute || p->control.largest_step != before.largest_step)
        PetscCall(mr_runner_make(
            p, is_adaptive(p) && p->ladder ? mrnprk_ladder_plan(p->ladder) : fixed_plan(p),
            is_adaptive(p) ? &p->control : NULL, p->linearly_implicit && p->has_implicit,
            &p->main));
    if (!p->ts->vatol || !is_adaptive(p))
        return PETSC_SUCCESS;
    PetscCall(VecGetArrayRead(p->ts->vatol, &absolutes));
    const mrnprk_status status = mrnprk_stepper_set_absolute(p->main.stepper, absolutes, &error);
    PetscCall(VecRestoreArrayRead(p->ts->vatol, &absolutes));
    PetscCheck(status == MRNPRK_OK, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE, "%s", error.message);
    return PETSC_SUCCESS;
}

static mrnprk_status step_adaptively(mr_plugin *p, double *t, double *y, mrnprk_error *error) {
    mrnprk_stepper *stepper = p->main.stepper;
    const double h = p->ts->time_step;
    const bool own = h == mrnprk_stepper_next_step(stepper);
    const double end = *t + (own ? FAR_AWAY * h : h);
    const size_t rejected = mrnprk_stepper_counters(stepper).rejected_steps;
    if (!own)
        mrnprk_stepper_set_next_step(stepper, end - *t);
    const mrnprk_status status = mrnprk_step_once(stepper, t, end, y, error);
    p->ts->reject += (PetscInt)(mrnprk_stepper_counters(stepper).rejected_steps - rejected);
    return status;
}

/* After a solve that fails, the step is shortened as in PETSc's own types. */
static mrnprk_status step_as_given(mr_plugin *p, double *t, double *h, double *y,
                                   mrnprk_error *error) {
    for (PetscInt rejections = 0;; rejections++) {
        const mrnprk_status status = mrnprk_step(p->main.stepper, t, *h, y, error);
        if (status != MRNPRK_RECOVERABLE || rejections == p->ts->max_reject)
            return status;
        p->ts->reject++;
        *h *= p->ts->adapt->scale_solve_failed;
    }
}

static PetscErrorCode report_failure(mr_plugin *p, const mrnprk_error *error) {
    TS ts = p->ts;
    const PetscErrorCode failure = p->failure;
    p->failure = PETSC_SUCCESS;
    PetscCall(failure);
    if (ts->reason >= 0)
        ts->reason = TS_DIVERGED_STEP_REJECTED;
    PetscCheck(!ts->errorifstepfailed, MR_COMM(p), PETSC_ERR_NOT_CONVERGED,
               "-ts_type mrnprk: %s, %s", TSConvergedReasons[ts->reason], error->message);
    return PetscInfo(ts, "%s\n", error->message);
}

PetscErrorCode mr_take_step(TS ts) {
    mr_plugin *p = ts->data;
    double t = ts->ptime, h = ts->time_step, *y = NULL;
    mrnprk_error error = {0};
    PetscBool accepted = PETSC_TRUE;
    MR_REFUSE_IF(p, !(t + h > t), "the step %g does not go forward from t = %g", h, t);
    PetscCall(follow_tolerances(p));
    if (ts->steprestart && p->has_implicit && !p->partition)
        PetscCall(mr_mass_set_up(p));
    if (ts->steprestart)
        mrnprk_stepper_restart(p->main.stepper);
    PetscCall(VecCopy(ts->vec_sol, p->previous));
    PetscCall(VecCopy(ts->vec_sol, p->state));
    if (!p->main.newton)
        PetscCall(VecCopy(ts->vec_sol, p->stage.unknown));
    PetscCall(VecGetArray(p->state, &y));
    const mrnprk_status status =
        is_adaptive(p) ? step_adaptively(p, &t, y, &error) : step_as_given(p, &t, &h, y, &error);
    PetscCall(VecRestoreArray(p->state, &y));
    if (status != MRNPRK_OK)
        return report_failure(p, &error);
    PetscCall(mr_mass_verify(p, t, p->state));
    PetscCall(VecCopy(p->state, ts->vec_sol));
    /* An adaptor of the type none only fits the next step to the times that must be met. */
    ts->time_step = is_adaptive(p) ? t - ts->ptime : h;
    PetscCall(TSAdaptChoose(is_adaptive(p) ? p->clipper : ts->adapt, ts,
                            is_adaptive(p) ? mrnprk_stepper_next_step(p->main.stepper) : h, NULL,
                            &h, &accepted));
    ts->ptime = t;
    ts->time_step = h;
    return PETSC_SUCCESS;
}

/* A shorter step from the last state is as good as the step itself, also where that is stiff. */
PetscErrorCode mr_interpolate(TS ts, PetscReal t, Vec y) {
    mr_plugin *p = ts->data;
    double from = ts->ptime_prev, *entries = NULL;
    mrnprk_error error = {0};
    if (t == from || t == ts->ptime)
        return VecCopy(t == from ? p->previous : ts->vec_sol, y);
    if (!p->interpolator.stepper)
        PetscCall(mr_runner_make(p, fixed_plan(p), NULL, false, &p->interpolator));
    if (p->main.newton)
        mrnprk_stepper_restart(p->main.stepper);
    PetscCall(VecCopy(p->previous, p->state));
    PetscCall(VecCopy(p->previous, p->stage.unknown));
    PetscCall(VecGetArray(p->state, &entries));
    const mrnprk_status status =
        mrnprk_step(p->interpolator.stepper, &from, t - from, entries, &error);
    PetscCall(VecRestoreArray(p->state, &entries));
    PetscCall(p->failure);
    PetscCheck(status == MRNPRK_OK, MR_COMM(p), PETSC_ERR_NOT_CONVERGED,
               "-ts_type mrnprk cannot interpolate: %s", error.message);
    return VecCopy(p->state, y);
}

PetscErrorCode mr_roll_back(TS ts) {
    const mr_plugin *p = ts->data;
    return VecCopy(p->previous, ts->vec_sol);
}
