/* u_t = div((1 + u^2) grad u)/10 - (u^2/2)_x - (u^2/2)_y on the periodic unit square, over MPI.
   Each rank owns a strip of rows. The solves are SUNDIALS' GMRES, and the method comes from
   mrnprk-emit --format c-plan --prefix method, so of mrnprk only libmrnprk-step is linked. */
#include <math.h>
#include <mpi.h>
#include <mrnprk/step.h>
#include <nvector/nvector_parallel.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "method.h"

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

enum { N = 48 };

typedef struct {
    int rows, below, above;                /* the neighbouring ranks */
    double u[(N + 2) * N], v[(N + 2) * N]; /* with a ghost row on each side */
    double g;
    N_Vector x, right_side;
    SUNLinearSolver gmres;
} strip;

static void fill(const strip *s, double *padded, const double *own) {
    const size_t size = (size_t)s->rows * N;
    memcpy(padded + N, own, size * sizeof *own);
    MPI_Sendrecv(own, N, MPI_DOUBLE, s->below, 0, padded + size + N, N, MPI_DOUBLE, s->above, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(own + size - N, N, MPI_DOUBLE, s->above, 1, padded, N, MPI_DOUBLE, s->below, 1,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static double diffusion(const strip *s, int i) {
    const int at = i + N;
    const int row = at - at % N;
    const int neighbours[] = {at - N, at + N, row + (at + 1) % N, row + (at + N - 1) % N};
    double sum = 0;
    for (int n = 0; n < 4; n++) {
        const int next = neighbours[n];
        sum += (1 + (s->v[at] * s->v[at] + s->v[next] * s->v[next]) / 2) * (s->u[next] - s->u[at]);
    }
    return sum * N * N / 10;
}

/* Upwind, since u is positive. */
static double advection(const strip *s, int i) {
    const int at = i + N, left = at - at % N + (at + N - 1) % N;
    return (s->v[left] * s->v[left] + s->v[at - N] * s->v[at - N] - 2 * s->v[at] * s->v[at]) * N /
           2;
}

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv;
    strip *s = user;
    fill(s, s->u, u);
    fill(s, s->v, v);
    for (int i = 0; i < s->rows * N; i++)
        out[i] = diffusion(s, i) + advection(s, i);
    return 0;
}

static int multiply(void *user, N_Vector x, N_Vector product) {
    strip *s = user;
    double *out = N_VGetArrayPointer(product);
    fill(s, s->u, N_VGetArrayPointer(x));
    for (int i = 0; i < s->rows * N; i++)
        out[i] = s->u[i + N] - s->g * diffusion(s, i);
    return 0;
}

/* GMRES reaches the same verdict on every rank, so all of them retry together. */
static int solve(double tu, double *u, double tv, const double *v, double g, const double *r,
                 void *user) {
    (void)tu, (void)tv;
    strip *s = user;
    double *right_side = N_VGetArrayPointer(s->right_side);
    s->g = g;
    fill(s, s->v, v);
    for (int i = 0; i < s->rows * N; i++)
        right_side[i] = r[i] + g * advection(s, i);
    N_VScale(1, s->right_side, s->x);
    const int code = SUNLinSolSolve(s->gmres, NULL, s->x, s->right_side, 1e-11);
    memcpy(u, N_VGetArrayPointer(s->x), (size_t)s->rows * N * sizeof *u);
    return code;
}

static double norm(const double *x, size_t size, void *user) {
    (void)user;
    double own = 0, all = 0;
    for (size_t i = 0; i < size; i++)
        own += x[i] * x[i];
    MPI_Allreduce(&own, &all, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sqrt(all) / N;
}

static int integrate(strip *s, int first_row) {
    static double y[N * N];
    const mrnprk_system system = {
        .size = (size_t)s->rows * N, .user = s, .f = f, .solve_first = solve, .norm = norm};
    const mrnprk_control control = {.relative = 1e-5, .absolute = 1e-5};
    mrnprk_stepper *stepper = NULL;
    mrnprk_error error = {0};
    double t = 0;
    for (int i = 0; i < s->rows * N; i++) {
        const int row = first_row + i / N;
        y[i] = 0.2 + exp(-60 * (pow(i % N / (double)N - 0.4, 2) + pow(row / (double)N - 0.45, 2)));
    }
    if (mrnprk_stepper_alloc(&method_plan, &system, &control, &stepper, &error) ||
        mrnprk_step_adaptive(stepper, &t, 0.2, y, &error))
        fprintf(stderr, "%s\n", error.message);
    const double size = norm(y, system.size, s);
    if (first_row == 0 && !error.status)
        printf("%zu steps; root mean square %.9f; corner %.9f\n",
               mrnprk_stepper_counters(stepper).steps, size, y[0]);
    mrnprk_stepper_free(stepper);
    return error.status != MRNPRK_OK;
}

int main(int argc, char **argv) {
    static strip s;
    int rank = 0, ranks = 1;
    SUNContext context = NULL;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    SUNContext_Create(SUN_COMM_NULL, &context);
    s.rows = N * (rank + 1) / ranks - N * rank / ranks;
    s.below = (rank + ranks - 1) % ranks;
    s.above = (rank + 1) % ranks;
    s.x = N_VNew_Parallel(MPI_COMM_WORLD, (sunindextype)s.rows * N, (sunindextype)N * N, context);
    s.right_side = N_VClone(s.x);
    s.gmres = SUNLinSol_SPGMR(s.x, SUN_PREC_NONE, 100, context);
    SUNLinSolSetATimes(s.gmres, &s, multiply);
    SUNLinSolInitialize(s.gmres);
    const int failed = integrate(&s, N * rank / ranks);
    SUNLinSolFree(s.gmres);
    N_VDestroy(s.right_side);
    N_VDestroy(s.x);
    SUNContext_Free(&context);
    MPI_Finalize();
    return failed;
}
