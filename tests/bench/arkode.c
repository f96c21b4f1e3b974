/* ARKODE on the same kernels: advection is explicit or fast, and the nonlinear diffusion is
   implicit, with its analytic Jacobian and the same direct solve. */
#include "race.h"
#include "vectors.h"

#include "problem/burgers.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>

static const struct {
    const char *name;
    int order, implicit, explicit;
} PAIRS[] = {{"ARK437L2SA", 4, ARKODE_ARK437L2SA_DIRK_7_3_4, ARKODE_ARK437L2SA_ERK_7_3_4},
             {"ARK548L2SAb", 5, ARKODE_ARK548L2SAb_DIRK_8_4_5, ARKODE_ARK548L2SAb_ERK_8_4_5},
             {"ARK436L2SA", 4, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4},
             {"ARK324L2SA", 3, ARKODE_ARK324L2SA_DIRK_4_2_3, ARKODE_ARK324L2SA_ERK_4_2_3}};
static const struct {
    const char *name;
    int order, table;
    int fewest; /* substeps that fill its fast intervals evenly */
} COUPLINGS[] = {{"ESDIRK46a", 4, ARKODE_MRI_GARK_ESDIRK46a, 5},
                 {"ESDIRK34a", 3, ARKODE_MRI_GARK_ESDIRK34a, 3},
                 {"IRK21a", 2, ARKODE_MRI_GARK_IRK21a, 2}};

size_t list_arkode(entrant *entrants) {
    entrant *e = entrants;
    for (int n = 0; n < 8 * (int)MR_LENGTH(PAIRS); n++, e++) {
        *e = (entrant){.family = ARKODE_IMEX,
                       .order = PAIRS[n / 8].order,
                       .adaptive = n & 1,
                       .table = n / 8,
                       .predictor = n & 2 ? 2 : 0,
                       .one_iteration = !(n & 4)};
        snprintf(e->name, sizeof e->name, "%s%s%s", PAIRS[e->table].name,
                 e->predictor ? ", predictor" : "", e->one_iteration ? ", one iteration" : "");
    }

    for (int n = 0; n < 20 * (int)MR_LENGTH(COUPLINGS); n++, e++) {
        *e = (entrant){.family = ARKODE_MULTIRATE,
                       .order = COUPLINGS[n / 20].order,
                       .table = n / 20,
                       .substeps = COUPLINGS[n / 20].fewest << n % 5,
                       .fast_order = 4 + n / 10 % 2,
                       .one_iteration = n % 10 < 5};
        snprintf(e->name, sizeof e->name, "%s, %s %dx%s", COUPLINGS[e->table].name,
                 e->fast_order == 4 ? "RK4" : "DOPRI5", e->substeps,
                 e->one_iteration ? ", one iteration" : "");
    }
    for (int n = 0; n < 8; n++, e++) {
        *e = (entrant){.family = ARKODE_EXPLICIT, .order = 2 + n / 2, .adaptive = n % 2};
        snprintf(e->name, sizeof e->name, "order %d", e->order);
    }
    return (size_t)(e - entrants);
}

static mr_burgers *burgers_of(void *h) {
    return ((heat *)h)->problem->system.user;
}

static int advection(double t, N_Vector y, N_Vector out, void *user) {
    static unsigned calls;
    heat *h = user;
    mr_burgers_advect(burgers_of(h), NV_DATA_S(y), NV_DATA_S(out));
    if (++calls % 64 || isinf(h->deadline))
        return 0;
    return is_too_slow(h, t) || !isfinite(NV_DATA_S(out)[0]) ? -1 : 0;
}

static int diffusion(double t, N_Vector y, N_Vector out, void *user) {
    (void)t;
    memset(NV_DATA_S(out), 0, burgers_of(user)->size * sizeof(double));
    mr_burgers_diffuse(burgers_of(user), NV_DATA_S(y), NV_DATA_S(y), NV_DATA_S(out));
    return 0;
}

static int both(double t, N_Vector y, N_Vector out, void *user) {
    const int code = advection(t, y, out, user);
    mr_burgers_diffuse(burgers_of(user), NV_DATA_S(y), NV_DATA_S(y), NV_DATA_S(out));
    return code;
}

/* I - gamma J, factored. Diffusion does not reach the ends of the grid. */
VECTORISED static void factor(mr_burgers *b, const double *y, double gamma) {
    const double *u = y + b->first - 1, *d = b->diffusion + b->first;
    double *k = b->flux;
    double *slope = b->padded[0];
    double *below = b->below;
    double *diagonal = b->diagonal;
    double *above = b->above;
    const size_t count = b->count;
#pragma omp simd
    for (size_t i = 0; i < count + 2; i++) {
        k[i] = sqrt(fabs(u[i]));
        slope[i] = copysign(0.5, u[i]) / (k[i] + 1e-100);
    }
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double left = u[i + 1] - u[i], right = u[i + 2] - u[i + 1], g = gamma * d[i];
        below[i] = -g * (k[i] + k[i + 1] - slope[i] * left);
        above[i] = -g * (k[i + 1] + k[i + 2] + slope[i + 2] * right);
        diagonal[i] = 1 + g * (k[i] + 2 * k[i + 1] + k[i + 2] - slope[i + 1] * (right - left));
    }
    mr_burgers_factor(b);
}

static int linear_system(double t, N_Vector y, N_Vector fy, SUNMatrix a, SUNMatrix mass,
                         int reusable, int *fresh, double gamma, void *user, N_Vector w1,
                         N_Vector w2, N_Vector w3) {
    (void)t, (void)fy, (void)a, (void)mass, (void)reusable, (void)w1, (void)w2, (void)w3;
    factor(burgers_of(user), NV_DATA_S(y), gamma);
    *fresh = SUNTRUE;
    return 0;
}

static int substitute(SUNLinearSolver solver, SUNMatrix a, N_Vector x, N_Vector b,
                      double tolerance) {
    (void)a, (void)tolerance;
    N_VScale(1, b, x);
    mr_burgers_substitute(solver->content, NV_DATA_S(x));
    return 0;
}

static SUNLinearSolver_Type direct(SUNLinearSolver solver) {
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static SUNMatrix_ID custom(SUNMatrix a) {
    (void)a;
    return SUNMATRIX_CUSTOM;
}

/* With fixed steps it only tells Newton's method when to stop. */
static int weights(N_Vector y, N_Vector out, void *user) {
    const heat *h = user;
    return error_weights(y, out,
                         h->entrant->adaptive ? pow(h->effort, -h->entrant->order) : h->target);
}

typedef struct {
    heat *h;
    SUNContext context;
    N_Vector y;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    double step;
} setting;

static int run_imex(const setting *s) {
    const entrant *e = s->h->entrant;
    double t = 0;
    void *ark = ARKStepCreate(advection, diffusion, 0, s->y, s->context);
    int code = ARKStepSetErrFile(ark, NULL) | ARKStepSetUserData(ark, s->h);
    code |= ARKStepSetTableNum(ark, PAIRS[e->table].implicit, PAIRS[e->table].explicit) |
            ARKStepWFtolerances(ark, weights) | ARKStepSetMaxNumSteps(ark, -1) |
            ARKStepSetStopTime(ark, s->h->problem->end);
    code |= ARKStepSetLinearSolver(ark, s->solver, s->matrix);
    code |= ARKStepSetLinSysFn(ark, linear_system) |
            ARKStepSetMaxNonlinIters(ark, e->adaptive ? 4 : 20) |
            ARKStepSetPredictorMethod(ark, e->predictor) |
            ARKStepSetDeduceImplicitRhs(ark, SUNTRUE);
    code |= e->one_iteration ? ARKStepSetLinear(ark, 1) : ARKStepSetLSetupFrequency(ark, 1);
    if (!e->adaptive)
        code |= ARKStepSetFixedStep(ark, s->step);
    if (code)
        need(MR_FAIL(&error, MRNPRK_FAILED, "ARKStep refuses the settings of %s", e->name));
    code = ARKStepEvolve(ark, s->h->problem->end, s->y, &t, ARK_NORMAL);
    ARKStepFree(&ark);
    return code;
}

/* RK4, or DOPRI5 without its last stage, which only the error estimate needs. */
static ARKodeButcherTable fast_table(int order) {
    enum { STAGES = 6 };
    if (order == 4)
        return ARKodeButcherTable_Create(4, 4, 0, (double[]){0, 0.5, 0.5, 1},
                                         (double[16]){[4] = 0.5, [9] = 0.5, [14] = 1},
                                         (double[]){1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}, NULL);
    ARKodeButcherTable whole = ARKodeButcherTable_LoadERK(ARKODE_DORMAND_PRINCE_7_4_5);
    double a[STAGES * STAGES];
    for (size_t i = 0; i < STAGES; i++)
        memcpy(a + i * STAGES, whole->A[i], STAGES * sizeof *a);
    ARKodeButcherTable table = ARKodeButcherTable_Create(STAGES, 5, 0, whole->c, a, whole->b, NULL);
    ARKodeButcherTable_Free(whole);
    return table;
}

static int run_multirate(const setting *s) {
    const entrant *e = s->h->entrant;
    double t = 0;
    MRIStepInnerStepper inner = NULL;
    MRIStepCoupling coupling = MRIStepCoupling_LoadTable(COUPLINGS[e->table].table);
    ARKodeButcherTable table = fast_table(e->fast_order);
    void *fast = ARKStepCreate(advection, NULL, 0, s->y, s->context);
    int code = ARKStepSetErrFile(fast, NULL) | ARKStepSetUserData(fast, s->h) |
               ARKStepSetTables(fast, e->fast_order, 0, NULL, table) |
               ARKStepSetFixedStep(fast, s->step / e->substeps * (1 + 1e-9)) |
               ARKStepSetMaxNumSteps(fast, -1);
    code |= ARKStepCreateMRIStepInnerStepper(fast, &inner);
    void *slow = MRIStepCreate(NULL, diffusion, 0, s->y, inner, s->context);
    code |= MRIStepSetErrFile(slow, NULL) | MRIStepSetUserData(slow, s->h);
    code |= MRIStepSetCoupling(slow, coupling) | MRIStepWFtolerances(slow, weights) |
            MRIStepSetMaxNumSteps(slow, -1) | MRIStepSetFixedStep(slow, s->step) |
            MRIStepSetStopTime(slow, s->h->problem->end);
    code |= MRIStepSetLinearSolver(slow, s->solver, s->matrix);
    code |= MRIStepSetLinSysFn(slow, linear_system) | MRIStepSetMaxNonlinIters(slow, 20) |
            MRIStepSetDeduceImplicitRhs(slow, SUNTRUE) |
            (e->one_iteration ? MRIStepSetLinear(slow, 1) : MRIStepSetLSetupFrequency(slow, 1));
    if (code)
        need(MR_FAIL(&error, MRNPRK_FAILED, "MRIStep refuses the settings of %s", e->name));
    code = MRIStepEvolve(slow, s->h->problem->end, s->y, &t, ARK_NORMAL);
    MRIStepFree(&slow);
    MRIStepInnerStepper_Free(&inner);
    ARKStepFree(&fast);
    ARKodeButcherTable_Free(table);
    MRIStepCoupling_Free(coupling);
    return code;
}

static int run_explicit(const setting *s) {
    const entrant *e = s->h->entrant;
    double t = 0;
    void *erk = ERKStepCreate(both, 0, s->y, s->context);
    int code = ERKStepSetErrFile(erk, NULL) | ERKStepSetUserData(erk, s->h);
    code |= ERKStepSetOrder(erk, e->order) | ERKStepSetMaxNumSteps(erk, -1) |
            ERKStepSetStopTime(erk, s->h->problem->end) |
            (e->adaptive ? ERKStepWFtolerances(erk, weights) : ERKStepSetFixedStep(erk, s->step));
    if (code)
        need(MR_FAIL(&error, MRNPRK_FAILED, "ERKStep refuses the settings of %s", e->name));
    code = ERKStepEvolve(erk, s->h->problem->end, s->y, &t, ARK_NORMAL);
    ERKStepFree(&erk);
    return code;
}

void run_arkode(heat *h) {
    const size_t size = h->problem->system.size;
    setting s = {.h = h, .step = h->problem->end / floor(h->effort) * (1 + 1e-12)};
    SUNContext_Create(NULL, &s.context);
    s.y = N_VMake_Serial((sunindextype)size,
                         memcpy(h->y, h->problem->initial, size * sizeof(double)), s.context);
    N_VEnableFusedOps_Serial(s.y, SUNTRUE);
    if (!h->packaged_vectors)
        use_vectorised_operations(s.y);
    s.matrix = SUNMatNewEmpty(s.context);
    s.matrix->ops->getid = custom;
    s.solver = SUNLinSolNewEmpty(s.context);
    s.solver->content = burgers_of(h);
    s.solver->ops->gettype = direct;
    s.solver->ops->solve = substitute;
    h->finished = (h->entrant->family == ARKODE_IMEX        ? run_imex
                   : h->entrant->family == ARKODE_MULTIRATE ? run_multirate
                                                            : run_explicit)(&s) >= 0;
    SUNLinSolFreeEmpty(s.solver);
    SUNMatFreeEmpty(s.matrix);
    N_VDestroy(s.y);
    SUNContext_Free(&s.context);
}
