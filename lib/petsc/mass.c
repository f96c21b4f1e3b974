/* The mass matrix, which is known only through the IFunction. */
#include "petsc/plugin.h"

/* Two products agree within this share of an entry, or of the rounding of G(t, y, 0). */
static const double AGREEMENT = 1e-9, ROUNDING = 1e-13;
/* The solves with M aim at the first residual, and a regular M reaches the second. */
static const double SOLVE_TOLERANCE = 1e-12, REGULAR = 1e-7;
/* The IJacobian over so large a shift is M, to rounding. */
static const double HUGE_SHIFT = 0x1p80;
/* A trial y' is this many times larger than G(t, y, 0), whose rounding then does not matter. */
static const double DOMINANCE = 0x1p20;

#define VECTORS_OF(m)                                                                              \
    {                                                                                              \
        &(m)->state, &(m)->at_rest, &(m)->probe, &(m)->image, &(m)->work[0], &(m)->work[1],        \
            &(m)->work[2]                                                                          \
    }

/* out = (G(t, y, c x) - at_rest) / c */
static PetscErrorCode product_at(mr_plugin *p, PetscReal t, Vec y, Vec at_rest, Vec x, Vec out) {
    PetscReal offset = 0, size = 0;
    PetscCall(VecNorm(at_rest, NORM_INFINITY, &offset));
    PetscCall(VecNorm(x, NORM_INFINITY, &size));
    const double scale = size > 0 ? DOMINANCE * fmax(offset, 1) / size : 1;
    PetscCall(VecAXPBY(p->mass.work[0], scale, 0, x));
    PetscCall(TSComputeIFunction(p->ts, t, y, p->mass.work[0], out, PETSC_TRUE));
    return VecAXPBY(out, -1 / scale, 1 / scale, at_rest);
}

static PetscErrorCode multiply(Mat shell, Vec x, Vec out) {
    mr_plugin *p = NULL;
    PetscCall(MatShellGetContext(shell, &p));
    return product_at(p, p->mass.time, p->mass.state, p->mass.at_rest, x, out);
}

static PetscErrorCode rest_at(mr_plugin *p, PetscReal t, Vec y, Vec out) {
    PetscCall(VecZeroEntries(p->mass.work[0]));
    return TSComputeIFunction(p->ts, t, y, p->mass.work[0], out, PETSC_TRUE);
}

static PetscErrorCode compare(mr_plugin *p, Vec a, Vec b, double share, PetscBool *agree) {
    const PetscScalar *x = NULL, *y = NULL;
    PetscCall(VecGetArrayRead(a, &x));
    PetscCall(VecGetArrayRead(b, &y));
    int32_t close = 1, everywhere = 0;
    for (PetscInt i = 0; i < p->local_size; i++)
        close &= fabs(x[i] - y[i]) <= share * fabs(y[i]) + ROUNDING / DOMINANCE;
    PetscCall(VecRestoreArrayRead(a, &x));
    PetscCall(VecRestoreArrayRead(b, &y));
    PetscCallMPI(MPI_Allreduce(&close, &everywhere, 1, MPI_INT32_T, MPI_MIN, MR_COMM(p)));
    *agree = everywhere ? PETSC_TRUE : PETSC_FALSE;
    return PETSC_SUCCESS;
}

PetscErrorCode mr_mass_verify(mr_plugin *p, PetscReal t, Vec y) {
    mr_mass *m = &p->mass;
    PetscBool constant = PETSC_FALSE;
    if (!m->probe)
        return PETSC_SUCCESS;
    PetscCall(rest_at(p, t, y, m->work[1]));
    PetscCall(product_at(p, t, y, m->work[1], m->probe, m->work[2]));
    PetscCall(compare(p, m->work[2], m->image, AGREEMENT, &constant));
    MR_REFUSE_IF(p, !constant,
                 "the mass matrix must be constant, and at t = %g it has changed or the IFunction "
                 "is not finite",
                 (double)t);
    return PETSC_SUCCESS;
}

static PetscErrorCode require_linear_and_full(mr_plugin *p) {
    mr_mass *m = &p->mass;
    PetscBool linear = PETSC_FALSE;
    PetscReal least = 0;
    PetscInt row = 0;
    PetscCall(VecCopy(m->image, m->work[1]));
    PetscCall(VecAbs(m->work[1]));
    PetscCall(VecMin(m->work[1], &row, &least));
    MR_REFUSE_IF(
        p, least == 0,
        "row %" PetscInt_FMT
        " of the IFunction has no time derivative, so this is a DAE; use -ts_type arkimex or bdf",
        row);
    PetscCall(TSComputeIFunction(p->ts, m->time, m->state, m->probe, m->work[1], PETSC_TRUE));
    PetscCall(VecWAXPY(m->work[2], 1, m->at_rest, m->image));
    PetscCall(compare(p, m->work[1], m->work[2], sqrt(AGREEMENT), &linear));
    MR_REFUSE_IF(p, !linear, "the IFunction must be finite, and linear in the time derivative");
    return PETSC_SUCCESS;
}

/* NULL unless the program assembles an IJacobian. */
static PetscErrorCode assemble(mr_plugin *p, Mat *mass) {
    Mat a = NULL, b = NULL;
    PetscBool usable = PETSC_FALSE;
    PetscErrorCode (*jacobian)(TS, PetscReal, Vec, Vec, PetscReal, Mat, Mat, void *) = NULL;
    PetscCall(TSGetIJacobian(p->ts, &a, &b, &jacobian, NULL));
    if (jacobian && a && b)
        PetscCall(MatHasOperation(b, MATOP_DUPLICATE, &usable));
    if (!usable)
        return PETSC_SUCCESS;
    PetscCall(TSComputeIJacobian(p->ts, p->mass.time, p->mass.state, p->mass.probe, HUGE_SHIFT, b,
                                 b, PETSC_TRUE));
    PetscCall(MatDuplicate(b, MAT_COPY_VALUES, mass));
    return MatScale(*mass, 1 / HUGE_SHIFT);
}

static PetscErrorCode make_inverse(mr_plugin *p) {
    mr_mass *m = &p->mass;
    Mat shell = NULL, assembled = NULL;
    PetscCall(
        MatCreateShell(MR_COMM(p), p->local_size, p->local_size, p->size, p->size, p, &shell));
    PetscCall(MatShellSetOperation(shell, MATOP_MULT, (void (*)(void))multiply));
    PetscCall(assemble(p, &assembled));
    PetscCall(KSPCreate(MR_COMM(p), &m->inverse));
    PetscCall(KSPSetOptionsPrefix(m->inverse, ((PetscObject)p->ts)->prefix));
    PetscCall(KSPAppendOptionsPrefix(m->inverse, "ts_mrnprk_mass_"));
    PetscCall(KSPSetOperators(m->inverse, shell, assembled ? assembled : shell));
    PetscCall(
        KSPSetTolerances(m->inverse, SOLVE_TOLERANCE, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetFromOptions(m->inverse));
    PetscCall(MatDestroy(&assembled));
    return MatDestroy(&shell);
}

/* A singular M cannot give the random vector back. */
static PetscErrorCode require_regular(mr_plugin *p) {
    mr_mass *m = &p->mass;
    PetscBool regular = PETSC_FALSE;
    PetscCall(KSPSolve(m->inverse, m->image, m->work[1]));
    PetscCall(compare(p, m->work[1], m->probe, REGULAR, &regular));
    MR_REFUSE_IF(p, !regular,
                 "the mass matrix is singular, so this is a DAE; or its solver needs other "
                 "-ts_mrnprk_mass_ options");
    return PETSC_SUCCESS;
}

PetscErrorCode mr_mass_set_up(mr_plugin *p) {
    mr_mass *m = &p->mass;
    Vec *vectors[] = VECTORS_OF(m);
    PetscBool identity = PETSC_FALSE;
    PetscCall(mr_mass_clear(m));
    for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(vectors); n++)
        PetscCall(VecDuplicate(p->ts->vec_sol, vectors[n]));
    m->time = p->ts->ptime;
    PetscCall(VecCopy(p->ts->vec_sol, m->state));
    PetscCall(VecSetRandom(m->probe, NULL));
    PetscCall(VecShift(m->probe, 1));
    PetscCall(rest_at(p, m->time, m->state, m->at_rest));
    PetscCall(product_at(p, m->time, m->state, m->at_rest, m->probe, m->image));
    PetscCall(require_linear_and_full(p));
    PetscCall(compare(p, m->image, m->probe, ROUNDING, &identity));
    if (identity)
        return PETSC_SUCCESS;
    PetscCall(make_inverse(p));
    return require_regular(p);
}

PetscErrorCode mr_mass_multiply(mr_plugin *p, Vec x) {
    mr_mass *m = &p->mass;
    if (!m->inverse)
        return PETSC_SUCCESS;
    PetscCall(VecCopy(x, m->work[1]));
    return product_at(p, m->time, m->state, m->at_rest, m->work[1], x);
}

/* A solve that fails leaves NaN, which the stepper takes for a failure. */
PetscErrorCode mr_mass_divide(mr_plugin *p, Vec x) {
    mr_mass *m = &p->mass;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    if (!m->inverse)
        return PETSC_SUCCESS;
    PetscCall(VecCopy(x, m->work[1]));
    PetscCall(KSPSolve(m->inverse, m->work[1], x));
    PetscCall(KSPGetConvergedReason(m->inverse, &reason));
    return reason < 0 ? VecShift(x, NAN) : PETSC_SUCCESS;
}

PetscErrorCode mr_mass_clear(mr_mass *m) {
    Vec *vectors[] = VECTORS_OF(m);
    for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(vectors); n++)
        PetscCall(VecDestroy(vectors[n]));
    return KSPDestroy(&m->inverse);
}
