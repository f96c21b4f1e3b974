/* For a PETSc program that has a nonlinear partition. Others need only -ts_type mrnprk. */
#ifndef MRNPRK_PETSC_H
#define MRNPRK_PETSC_H

#include <petscts.h>

#define TSMRNPRK "mrnprk"

/* out = S(u, v), where u belongs to the time tu and v to the time tv. */
typedef PetscErrorCode TSMRNPRKFunction(TS ts, PetscReal tu, Vec u, PetscReal tv, Vec v, Vec out,
                                        void *ctx);
/* Assembles shift I - dS/du in A and P. */
typedef PetscErrorCode TSMRNPRKJacobian(TS ts, PetscReal tu, Vec u, PetscReal tv, Vec v,
                                        PetscReal shift, Mat A, Mat P, void *ctx);
typedef PetscErrorCode TSMRNPRKPartitionSetter(TS ts, TSMRNPRKFunction *function, Mat A, Mat P,
                                               TSMRNPRKJacobian *jacobian, void *ctx);

/* Makes the equation y' = S(y, y), plus the RHSFunction if there is one. An IFunction is then not
   used. Call it once the type is TSMRNPRK. With NULL for the Jacobian and its matrices, the SNES
   takes differences. */
static inline PetscErrorCode TSMRNPRKSetPartition(TS ts, TSMRNPRKFunction *function, Mat A, Mat P,
                                                  TSMRNPRKJacobian *jacobian, void *ctx) {
    TSMRNPRKPartitionSetter *set = NULL;
    PetscCall(PetscObjectQueryFunction((PetscObject)ts, "TSMRNPRKSetPartition_C", &set));
    PetscCheck(set, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
               "a partition needs -ts_type mrnprk");
    return set(ts, function, A, P, jacobian, ctx);
}

#endif
