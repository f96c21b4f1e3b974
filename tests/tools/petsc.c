/* M y' = M (-k (y^3 - cos^3 t)) + M (-sin t), whose solution is cos t in every component. It exits
   with 1 unless that is what TSSolve gives. -mass chooses M. */
#include <mrnprk_petsc.h>

enum { SIZE = 2 };
static const char *const MASSES[] = {"identity", "full",      "singular",
                                     "changing", "nonlinear", "algebraic"};
static PetscInt mass;
static const double RATE = 1e3;

static void multiply(double t, const double *x, double *out) {
    const double coupling = mass == 1 ? 0.5 : mass == 2 ? 1 : mass == 3 && t > 0.5 ? 0.1 : 0;
    for (size_t i = 0; i < SIZE; i++)
        out[i] = mass == 5 && i == 0 ? 0 : x[i] + coupling * x[1 - i];
}

static PetscErrorCode implicit(TS ts, PetscReal t, Vec y, Vec slope, Vec out, void *ctx) {
    const double *u = NULL, *du = NULL;
    double *f = NULL, sum[SIZE];
    (void)ts, (void)ctx;
    PetscCall(VecGetArrayRead(y, &u));
    PetscCall(VecGetArrayRead(slope, &du));
    PetscCall(VecGetArray(out, &f));
    for (size_t i = 0; i < SIZE; i++)
        sum[i] = (mass == 4 ? du[i] * fabs(du[i]) : du[i]) +
                 RATE * (double)i * (pow(u[i], 3) - pow(cos(t), 3));
    multiply(t, sum, f);
    PetscCall(VecRestoreArrayRead(y, &u));
    PetscCall(VecRestoreArrayRead(slope, &du));
    return VecRestoreArray(out, &f);
}

static PetscErrorCode explicit(TS ts, PetscReal t, Vec y, Vec out, void *ctx) {
    double *f = NULL;
    (void)ts, (void)y, (void)ctx;
    PetscCall(VecGetArray(out, &f));
    multiply(t, (const double[]){-sin(t), -sin(t)}, f);
    return VecRestoreArray(out, &f);
}

int main(int argc, char **argv) {
    TS ts = NULL;
    Vec y = NULL;
    PetscReal t = 0, miss = 0;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetEList(NULL, NULL, "-mass", MASSES, 6, &mass, NULL));
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, SIZE, PETSC_DETERMINE, &y));
    PetscCall(VecSet(y, 1));
    PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
    PetscCall(TSSetIFunction(ts, NULL, implicit, NULL));
    PetscCall(TSSetRHSFunction(ts, NULL, explicit, NULL));
    PetscCall(TSSetMaxTime(ts, 1));
    PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
    PetscCall(TSSetTolerances(ts, 1e-7, NULL, 1e-7, NULL));
    PetscCall(TSSetFromOptions(ts));
    PetscCall(TSSolve(ts, y));
    PetscCall(TSGetSolveTime(ts, &t));
    PetscCall(VecShift(y, -cos(t)));
    PetscCall(VecNorm(y, NORM_INFINITY, &miss));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "ends at t = %.12f, off by %.1e\n", t, miss));
    PetscCall(TSDestroy(&ts));
    PetscCall(VecDestroy(&y));
    PetscCall(PetscFinalize());
    return !(miss < 1e-5);
}
