/* Nonlinear diffusion with a fast reaction, u_t = (u u_x)_x + 40 u (1 - u), as a partition in
 * PETSc. */
#include <mrnprk_petsc.h>
#include <petscdmda.h>

enum { N = 100 };

static PetscErrorCode diffuse(TS ts, PetscReal tu, Vec u, PetscReal tv, Vec v, Vec out, void *ctx) {
    DM grid = ctx;
    Vec whole[] = {u, v}, local[2];
    PetscScalar *x[2], *f = NULL;
    PetscInt first = 0, count = 0;
    (void)ts, (void)tu, (void)tv;
    for (int r = 0; r < 2; r++) {
        PetscCall(DMGetLocalVector(grid, &local[r]));
        PetscCall(DMGlobalToLocal(grid, whole[r], INSERT_VALUES, local[r]));
        PetscCall(DMDAVecGetArrayRead(grid, local[r], &x[r]));
    }
    PetscCall(DMDAVecGetArray(grid, out, &f));
    PetscCall(DMDAGetCorners(grid, &first, NULL, NULL, &count, NULL, NULL));
    for (PetscInt i = first; i < first + count; i++) {
        const PetscInt left = i > 0 ? i - 1 : i, right = i < N - 1 ? i + 1 : i;
        f[i] = ((x[1][i] + x[1][right]) * (x[0][right] - x[0][i]) -
                (x[1][left] + x[1][i]) * (x[0][i] - x[0][left])) *
               N * N / 2;
    }
    for (int r = 0; r < 2; r++) {
        PetscCall(DMDAVecRestoreArrayRead(grid, local[r], &x[r]));
        PetscCall(DMRestoreLocalVector(grid, &local[r]));
    }
    return DMDAVecRestoreArray(grid, out, &f);
}

static PetscErrorCode react(TS ts, PetscReal t, Vec w, Vec out, void *ctx) {
    (void)ts, (void)t, (void)ctx;
    PetscCall(VecPointwiseMult(out, w, w));
    return VecAXPBY(out, 40, -40, w);
}

int main(int argc, char **argv) {
    DM grid = NULL;
    TS ts = NULL;
    Vec y = NULL;
    PetscReal least = 0;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, N, 1, 1, NULL, &grid));
    PetscCall(DMSetUp(grid));
    PetscCall(DMCreateGlobalVector(grid, &y));
    for (PetscInt i = 0; i < N; i++)
        PetscCall(VecSetValue(y, i, 0.01 + exp(-0.01 * i * i), INSERT_VALUES));
    PetscCall(VecAssemblyBegin(y));
    PetscCall(VecAssemblyEnd(y));

    PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
    PetscCall(TSSetDM(ts, grid));
    PetscCall(TSSetType(ts, TSMRNPRK));
    PetscCall(TSMRNPRKSetPartition(ts, diffuse, NULL, NULL, NULL, grid));
    PetscCall(TSSetRHSFunction(ts, NULL, react, NULL));
    PetscCall(TSSetMaxTime(ts, 0.1));
    PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
    PetscCall(TSSetFromOptions(ts));
    PetscCall(TSSolve(ts, y));
    PetscCall(VecMin(y, NULL, &least));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "u(0.1, 1) = %.4f\n", least));

    PetscCall(TSDestroy(&ts));
    PetscCall(VecDestroy(&y));
    PetscCall(DMDestroy(&grid));
    return PetscFinalize();
}
