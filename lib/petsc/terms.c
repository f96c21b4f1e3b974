/* The program's functions and its SNES, as the stepper's callbacks. Vectors are copied in and out,
   which suits every type of Vec. */
#include "petsc/plugin.h"

static PetscErrorCode put(const mr_plugin *p, const double *from, Vec to) {
    PetscScalar *entries = NULL;
    PetscCall(VecGetArrayWrite(to, &entries));
    PetscCall(PetscArraycpy(entries, from, (size_t)p->local_size));
    return VecRestoreArrayWrite(to, &entries);
}

static PetscErrorCode get(const mr_plugin *p, Vec from, double *to) {
    const PetscScalar *entries = NULL;
    PetscCall(VecGetArrayRead(from, &entries));
    PetscCall(PetscArraycpy(to, entries, (size_t)p->local_size));
    return VecRestoreArrayRead(from, &entries);
}

static bool has_stopped(const mr_plugin *p) {
    return p->failure != PETSC_SUCCESS || p->ts->reason < 0;
}

static int code_of(mr_plugin *p, PetscErrorCode failure, const PetscBool *accepted) {
    p->failure = failure;
    return has_stopped(p) ? -1 : !*accepted;
}

static PetscErrorCode evaluate(mr_plugin *p, bool slow, const double *times,
                               const double *const *arguments, double *out, PetscBool *accepted) {
    TS ts = p->ts;
    PetscCall(put(p, arguments[0], p->arguments[0]));
    PetscCall(TSFunctionDomainError(ts, times[0], p->arguments[0], accepted));
    if (!*accepted)
        return PETSC_SUCCESS;
    PetscCall(TSPreStage(ts, times[0]));
    if (!(slow ? p->has_implicit : p->has_explicit))
        return PetscArrayzero(out, (size_t)p->local_size);
    if (!slow)
        PetscCall(TSComputeRHSFunction(ts, times[0], p->arguments[0], p->result));
    else if (p->partition) {
        PetscCall(put(p, arguments[1], p->arguments[1]));
        PetscCall(p->partition(ts, times[0], p->arguments[0], times[1], p->arguments[1], p->result,
                               p->user));
    } else {
        PetscCall(VecZeroEntries(p->arguments[1]));
        PetscCall(TSComputeIFunction(ts, times[0], p->arguments[0], p->arguments[1], p->result,
                                     PETSC_TRUE));
        PetscCall(VecScale(p->result, -1));
    }
    PetscCall(mr_mass_divide(p, p->result));
    return get(p, p->result, out);
}

static int slow_term(const double *times, const double *const *arguments, double *out,
                     void *plugin) {
    PetscBool accepted = PETSC_FALSE;
    return has_stopped(plugin)
               ? -1
               : code_of(plugin, evaluate(plugin, true, times, arguments, out, &accepted),
                         &accepted);
}

static int fast_term(const double *times, const double *const *arguments, double *out,
                     void *plugin) {
    PetscBool accepted = PETSC_FALSE;
    return has_stopped(plugin)
               ? -1
               : code_of(plugin, evaluate(plugin, false, times, arguments, out, &accepted),
                         &accepted);
}

/* Multigrid asks on coarser grids too. There the known part is a constant that changes neither a
   Jacobian nor a coarse correction. */
static PetscErrorCode grid_of(const mr_plugin *p, SNES snes, DM *dm) {
    PetscInt level = 0, own_level = 0;
    PetscCall(SNESGetDM(snes, dm));
    PetscCall(DMGetCoarsenLevel(*dm, &level));
    PetscCall(DMGetCoarsenLevel(p->ts->dm, &own_level));
    MR_REFUSE_IF(p, *dm != p->ts->dm && (p->partition || level <= own_level),
                 "the stage equation is not known on this grid; use -pc_mg_galerkin, and no "
                 "nonlinear domain decomposition");
    return PETSC_SUCCESS;
}

PetscErrorCode mr_stage_residual(SNES snes, Vec u, Vec residual, TS ts) {
    mr_plugin *p = ts->data;
    const mr_stage *s = &p->stage;
    DM own = ts->dm, dm = NULL;
    Vec slope = p->result;
    PetscCall(grid_of(p, snes, &dm));
    if (dm != own) {
        PetscCall(DMGetGlobalVector(dm, &slope));
        PetscCall(VecCopy(u, slope));
    } else
        PetscCall(VecWAXPY(slope, -1, s->known, u));
    PetscCall(VecScale(slope, s->shift));
    if (p->partition) {
        PetscCall(p->partition(ts, s->times[0], u, s->times[1], s->second, residual, p->user));
        return VecAYPX(residual, -1, slope);
    }
    ts->dm = dm;
    const PetscErrorCode failure =
        TSComputeIFunction(ts, s->times[0], u, slope, residual, PETSC_TRUE);
    ts->dm = own;
    PetscCall(failure);
    return dm != own ? DMRestoreGlobalVector(dm, &slope) : PETSC_SUCCESS;
}

/* With a constant M, any vector will do for y'. */
PetscErrorCode mr_stage_jacobian(SNES snes, Vec u, Mat a, Mat preconditioner, TS ts) {
    mr_plugin *p = ts->data;
    const mr_stage *s = &p->stage;
    DM own = ts->dm, dm = NULL;
    PetscCall(grid_of(p, snes, &dm));
    MR_REFUSE_IF(p, p->partition && !p->jacobian,
                 "the partition has no Jacobian; give one, or use -snes_fd_color");
    if (p->partition)
        return p->jacobian(ts, s->times[0], u, s->times[1], s->second, s->shift, a, preconditioner,
                           p->user);
    ts->dm = dm;
    const PetscErrorCode failure =
        TSComputeIJacobian(ts, s->times[0], u, u, s->shift, a, preconditioner, PETSC_TRUE);
    ts->dm = own;
    return failure;
}

static PetscErrorCode pose(mr_plugin *p, const double *times, const double *second, double g,
                           const double *known) {
    mr_stage *s = &p->stage;
    s->times[0] = times[0];
    s->shift = 1 / g;
    if (p->partition) {
        s->times[1] = times[1];
        PetscCall(put(p, second, s->second));
    }
    PetscCall(put(p, known, s->known));
    return TSPreStage(p->ts, times[0]);
}

/* It starts from the last solved stage, which is near the slow manifold as the known part is not.
 */
static PetscErrorCode run_snes(mr_plugin *p, double *u, PetscBool *accepted) {
    TS ts = p->ts;
    PetscInt iterations = 0, linear_iterations = 0;
    PetscCall(SNESSolve(ts->snes, NULL, p->stage.unknown));
    PetscCall(SNESGetIterationNumber(ts->snes, &iterations));
    PetscCall(SNESGetLinearSolveIterations(ts->snes, &linear_iterations));
    ts->snes_its += iterations;
    ts->ksp_its += linear_iterations;
    PetscCall(TSAdaptCheckStage(ts->adapt, ts, p->stage.times[0], p->stage.unknown, accepted));
    if (!*accepted)
        PetscCall(VecCopy(p->previous, p->stage.unknown));
    return get(p, p->stage.unknown, u);
}

static int solve(size_t argument, const double *times, const double *const *arguments, double g,
                 const double *r, double *u, void *plugin) {
    mr_plugin *p = plugin;
    PetscBool accepted = PETSC_TRUE;
    if (has_stopped(p) || argument != 0)
        return -1;
    if (!p->has_implicit)
        return code_of(p, PetscArraycpy(u, r, (size_t)p->local_size), &accepted);
    const PetscErrorCode posed = pose(p, times, p->partition ? arguments[1] : NULL, g, r);
    return code_of(p, posed ? posed : run_snes(p, u, &accepted), &accepted);
}

/* The stage stays posed, since a matrix-free Jacobian goes on using it. */
static PetscErrorCode assemble(mr_plugin *p, const mrnprk_stage_system *stages) {
    const mrnprk_implicit_term *term = stages->terms;
    SNES snes = p->ts->snes;
    KSP ksp = NULL;
    Mat a = NULL, preconditioner = NULL;
    Vec residual = NULL;
    PetscCall(pose(p, term->time, term->value[1], term->g, stages->known[0]));
    PetscCall(put(p, stages->unknowns[0], p->stage.unknown));
    PetscCall(SNESSetSolution(snes, p->stage.unknown));
    PetscCall(SNESSetUp(snes));
    PetscCall(SNESGetFunction(snes, &residual, NULL, NULL));
    PetscCall(SNESComputeFunction(snes, p->stage.unknown, residual));
    PetscCall(SNESGetJacobian(snes, &a, &preconditioner, NULL, NULL));
    PetscCall(SNESComputeJacobian(snes, p->stage.unknown, a, preconditioner));
    PetscCall(SNESGetKSP(snes, &ksp));
    return KSPSetOperators(ksp, a, preconditioner);
}

static int set_up_matrix(const mrnprk_stage_system *stages, size_t matrix, bool new_jacobian,
                         void *plugin) {
    (void)matrix, (void)new_jacobian;
    return has_stopped(plugin)
               ? -1
               : code_of(plugin, assemble(plugin, stages), &(PetscBool){PETSC_TRUE});
}

/* PETSc's matrix is shift M (I - g J). */
static PetscErrorCode run_ksp(mr_plugin *p, double *x, PetscBool *accepted) {
    KSP ksp = NULL;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    PetscCall(put(p, x, p->arguments[0]));
    PetscCall(mr_mass_multiply(p, p->arguments[0]));
    PetscCall(VecScale(p->arguments[0], p->stage.shift));
    PetscCall(SNESGetKSP(p->ts->snes, &ksp));
    PetscCall(KSPSolve(ksp, p->arguments[0], p->arguments[1]));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    p->ts->ksp_its += iterations;
    *accepted = reason > 0 ? PETSC_TRUE : PETSC_FALSE;
    return get(p, p->arguments[1], x);
}

static int substitute(const mrnprk_stage_system *stages, size_t matrix, double *x, void *plugin) {
    PetscBool accepted = PETSC_FALSE;
    (void)stages, (void)matrix;
    return has_stopped(plugin) ? -1 : code_of(plugin, run_ksp(plugin, x, &accepted), &accepted);
}

/* Reductions by maximum may lose NaN, so it travels as infinity. */
static double norm(const double *x, size_t size, void *plugin) {
    const mr_plugin *p = plugin;
    const bool largest = p->ts->adapt->wnormtype == NORM_INFINITY;
    double own = 0, all = NAN;
    for (size_t i = 0; i < size; i++)
        own = !largest ? own + x[i] * x[i] : fmax(own, isnan(x[i]) ? INFINITY : fabs(x[i]));
    if (MPI_Allreduce(&own, &all, 1, MPI_DOUBLE, largest ? MPI_MAX : MPI_SUM, MR_COMM(p)) !=
        MPI_SUCCESS)
        return NAN;
    return !largest ? sqrt(all / (double)p->size) : isinf(all) ? NAN : all;
}

PetscErrorCode mr_runner_make(mr_plugin *p, const mrnprk_plan *plan, const mrnprk_control *control,
                              bool linearly, mr_runner *r) {
    const mrnprk_terms terms = {
        p->partition && !p->has_explicit ? 1 : 2,
        {{p->partition ? 2 : 1, slow_term, linearly ? NULL : solve}, {1, fast_term, NULL}},
        p};
    mrnprk_system system = mrnprk_system_of_terms((size_t)p->local_size, &terms);
    mrnprk_error error = {0};
    system.norm = norm;
    mr_runner_clear(r);
    const bool failed =
        (linearly && mrnprk_newton_attach_solver(plan, &system, NULL, set_up_matrix, substitute, p,
                                                 1, &r->newton, &error)) ||
        mrnprk_stepper_alloc(plan, &system, control, &r->stepper, &error) ||
        (linearly && mrnprk_stepper_set_linearly_implicit(r->stepper, &error)) ||
        (control && p->ladder && mrnprk_stepper_set_ladder(r->stepper, p->ladder, &error));
    if (failed)
        mr_runner_clear(r);
    MR_REFUSE_IF(p, failed, "%s", error.message);
    return PETSC_SUCCESS;
}

void mr_runner_clear(mr_runner *r) {
    mrnprk_stepper_free(r->stepper);
    mrnprk_newton_free(r->newton);
    *r = (mr_runner){0};
}
