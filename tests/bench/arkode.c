/* ARKODE's entrants, from SUNDIALS 6 or 7. */
#include "race.h"
#include "vectors.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <sunlinsol/sunlinsol_band.h>

/* From 7.2 the steppers share their functions, and the multirate one can adapt. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#define RECENT 1
#define CALL(stepper, function) ARKode##function
#define SILENCE(stepper, memory) 0
#else
#define RECENT 0
#define CALL(stepper, function) stepper##function
#define SILENCE(stepper, memory) stepper##SetErrFile(memory, NULL)
#endif

enum { DEFAULT_TABLE = -1 };
static const struct {
    const char *name;
    int32_t order, implicit, explicit;
} PAIRS[] = {{"ARK437L2SA", 4, ARKODE_ARK437L2SA_DIRK_7_3_4, ARKODE_ARK437L2SA_ERK_7_3_4},
             {"ARK548L2SAb", 5, ARKODE_ARK548L2SAb_DIRK_8_4_5, ARKODE_ARK548L2SAb_ERK_8_4_5},
             {"ARK436L2SA", 4, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4},
             {"ARK324L2SA", 3, ARKODE_ARK324L2SA_DIRK_4_2_3, ARKODE_ARK324L2SA_ERK_4_2_3}};
static const struct {
    const char *name;
    int32_t order, table;
    int32_t fewest; /* substeps that fill its fast intervals evenly */
} COUPLINGS[] = {
    {"ESDIRK46a", 4, ARKODE_MRI_GARK_ESDIRK46a, 5}, {"ESDIRK34a", 3, ARKODE_MRI_GARK_ESDIRK34a, 3},
    {"IRK21a", 2, ARKODE_MRI_GARK_IRK21a, 1},
#if RECENT
    {"IMEX-MRI-SR43", 4, ARKODE_IMEX_MRI_SR43, 2},  {"IMEX-MRI-SR32", 3, ARKODE_IMEX_MRI_SR32, 2},
    {"IMEX-MRI-SR21", 2, ARKODE_IMEX_MRI_SR21, 2},
#endif
};
static const char *const FAST_METHODS[] = {"rk4", "upwind84", "upwind53", "dopri5", "merson"};

const char *arkode_version(void) {
    return SUNDIALS_VERSION;
}

static entrant *add(entrant *e, entrant added, const char *name) {
    *e = added;
    snprintf(e->name, sizeof e->name, "%s%s%s%s%s", name, e->predictor ? ", predictor" : "",
             e->one_iteration ? ", one iteration" : "", e->keeps_matrix ? ", kept matrix" : "",
             e->adaptive ? ", adaptive" : "");
    return e + 1;
}

/* An entrant that iterates to convergence runs a second time without its routine factorisations. */
static entrant *add_implicit(entrant *e, entrant added, const char *name) {
    e = add(e, added, name);
    added.keeps_matrix = true;
    return added.one_iteration ? e : add(e, added, name);
}

static entrant *list_multirate(entrant *e) {
    for (int32_t table = 0; table < (int32_t)MR_LENGTH(COUPLINGS); table++)
        for (int32_t n = 0; n < 8 * (int32_t)MR_LENGTH(FAST_METHODS); n++) {
            char name[64];
            entrant added = {.family = ARKODE_MULTIRATE,
                             .order = COUPLINGS[table].order,
                             .table = table,
                             .substeps = COUPLINGS[table].fewest << n % 4,
                             .one_iteration = !(n & 4)};
            snprintf(added.method, sizeof added.method, "%s", FAST_METHODS[n / 8]);
            snprintf(name, sizeof name, "%s, %s-%dx", COUPLINGS[table].name, added.method,
                     (int)added.substeps);
            e = add_implicit(e, added, name);
        }
    for (int32_t n = 0; RECENT && n < 2 * (int32_t)MR_LENGTH(COUPLINGS); n++)
        e = add_implicit(e,
                         (entrant){.family = ARKODE_MULTIRATE,
                                   .order = COUPLINGS[n / 2].order,
                                   .table = n / 2,
                                   .one_iteration = n % 2,
                                   .adaptive = true},
                         COUPLINGS[n / 2].name);
    return e;
}

size_t list_arkode(entrant *entrants) {
    const entrant untuned = {
        .family = ARKODE_UNTUNED, .order = 4, .table = DEFAULT_TABLE, .adaptive = true};
    entrant *e = add(entrants, untuned, "IMEX");
    if (RECENT) {
        e = add(e, untuned, "multirate");
        e[-1].substeps = 1;
    }
    for (int32_t n = 0; n < 8 * (int32_t)MR_LENGTH(PAIRS); n++)
        e = add_implicit(e,
                         (entrant){.family = ARKODE_IMEX,
                                   .order = PAIRS[n / 8].order,
                                   .adaptive = !(n & 1),
                                   .table = n / 8,
                                   .predictor = n & 2 ? 2 : 0,
                                   .one_iteration = !(n & 4)},
                         PAIRS[n / 8].name);
    e = list_multirate(e);
    for (int32_t n = 0; n < 4; n++) {
        char name[16];
        snprintf(name, sizeof name, "order %d", (int)n + 2);
        e = add(e, (entrant){.family = ARKODE_EXPLICIT, .order = n + 2, .adaptive = true}, name);
    }
    return (size_t)(e - entrants);
}

typedef struct {
    heat *h;
    const mrnprk_problem *problem;
    const splitting *parts;
    SUNContext context;
    N_Vector y, scratch;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    double step;

} setting;

static int explicit_part(double t, N_Vector y, N_Vector out, void *user) {
    setting *s = user;
    const int code = s->parts->explicit_part(s->problem, t, NV_DATA_S(y), NV_DATA_S(out));
    if (++s->h->work.evaluations % 32 || isinf(s->h->deadline))
        return code;
    return is_too_slow(s->h, t) || (!s->h->entrant->adaptive && !isfinite(NV_DATA_S(out)[0]))
               ? -1
               : code;
}

static int implicit_part(double t, N_Vector y, N_Vector out, void *user) {
    const setting *s = user;
    return s->parts->implicit_part(s->problem, t, NV_DATA_S(y), NV_DATA_S(out));
}

static int both_parts(double t, N_Vector y, N_Vector out, void *user) {
    const setting *s = user;
    const int code = explicit_part(t, y, out, user);
    const int other = implicit_part(t, y, s->scratch, user);
    N_VLinearSum(1, out, 1, s->scratch, out);
    return code ? code : other;
}

static int linear_system(double t, N_Vector y, N_Vector fy, SUNMatrix a, SUNMatrix mass,
                         int reusable, int *fresh, double gamma, void *user, N_Vector w1,
                         N_Vector w2, N_Vector w3) {
    (void)t, (void)fy, (void)a, (void)mass, (void)w1, (void)w2, (void)w3;
    const setting *s = user;
    *fresh = !reusable || !s->parts->costly;
    s->h->work.factorisations += s->parts->costly;
    return !s->parts->factor(s->problem, NV_DATA_S(y), gamma, !*fresh);
}

static int substitute(SUNLinearSolver solver, SUNMatrix a, N_Vector x, N_Vector b,
                      double tolerance) {
    (void)a, (void)tolerance;
    const setting *s = solver->content;
    s->h->work.solves++;
    N_VScale(1, b, x);
    s->parts->substitute(s->problem, NV_DATA_S(x));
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
    const heat *h = ((const setting *)user)->h;
    return error_weights(y, out, h->entrant->adaptive ? tolerance_of(h) : race_error);
}

static void require_accepted(const setting *s, int code) {
    if (code)
        need(MR_FAIL(&error, MRNPRK_FAILED, "ARKODE refuses the settings of %s",
                     s->h->entrant->name));
}

/* Untuned, it is told only what our side is told too: that a Jacobian is constant. Tuned, it renews
 * a cheap matrix in every step. */
#define SET_UP_SOLVES(stepper, memory, s, e)                                                       \
    do {                                                                                           \
        const bool renews = !(s)->parts->linear && !(s)->parts->costly;                            \
        require_accepted(s, CALL(stepper, SetLinearSolver)(memory, (s)->solver, (s)->matrix));     \
        if ((s)->parts->factor)                                                                    \
            require_accepted(s, CALL(stepper, SetLinSysFn)(memory, linear_system));                \
        if ((s)->parts->linear || (e)->one_iteration)                                              \
            require_accepted(s, CALL(stepper, SetLinear)(memory, renews));                         \
        if ((e)->table == DEFAULT_TABLE)                                                           \
            break;                                                                                 \
        require_accepted(s, CALL(stepper, SetMaxNonlinIters)(memory, (e)->adaptive ? 4 : 20) |     \
                                CALL(stepper, SetDeduceImplicitRhs)(memory, SUNTRUE) |             \
                                CALL(stepper, SetPredictorMethod)(memory, (e)->predictor));        \
        if ((e)->keeps_matrix)                                                                     \
            require_accepted(s, CALL(stepper, SetLSetupFrequency)(memory, 1000000));               \
        if (renews && !(e)->one_iteration)                                                         \
            require_accepted(s, CALL(stepper, SetLSetupFrequency)(memory, 1));                     \
    } while (0)

#define SET_UP_STEPS(stepper, memory, s, fixed)                                                    \
    require_accepted(                                                                              \
        s, SILENCE(stepper, memory) | CALL(stepper, SetUserData)(memory, s) |                      \
               CALL(stepper, SetMaxNumSteps)(memory, -1) |                                         \
               ((s)->h->entrant->adaptive ? 0 : CALL(stepper, SetFixedStep)(memory, fixed)))

#define RUN_TO_END(stepper, memory, s)                                                             \
    (CALL(stepper, SetStopTime)(memory, (s)->problem->end) >= 0 &&                                 \
     CALL(stepper, Evolve)(memory, (s)->problem->end, (s)->y, &(double){0}, ARK_NORMAL) >= 0)

static bool run_imex(setting *s) {
    const entrant *e = s->h->entrant;
    void *ark = ARKStepCreate(explicit_part, implicit_part, 0, s->y, s->context);
    SET_UP_STEPS(ARKStep, ark, s, s->step);
    require_accepted(s, CALL(ARKStep, WFtolerances)(ark, weights));
    if (e->table != DEFAULT_TABLE)
        require_accepted(
            s, ARKStepSetTableNum(ark, PAIRS[e->table].implicit, PAIRS[e->table].explicit));
    SET_UP_SOLVES(ARKStep, ark, s, e);
    const bool finished = RUN_TO_END(ARKStep, ark, s);
    CALL(ARKStep, Free)(&ark);
    return finished;
}

static bool run_explicit(setting *s) {
    void *erk = ERKStepCreate(both_parts, 0, s->y, s->context);
    SET_UP_STEPS(ERKStep, erk, s, s->step);
    require_accepted(s, CALL(ERKStep, WFtolerances)(erk, weights) |
                            CALL(ERKStep, SetOrder)(erk, s->h->entrant->order));
    const bool finished = RUN_TO_END(ERKStep, erk, s);
    CALL(ERKStep, Free)(&erk);
    return finished;
}

/* Without the stages that only an estimate needs. It is kept, so that reading it is not timed
 * again. */
static ARKodeButcherTable fast_table(const char *name) {
    static ARKodeButcherTable tables[MR_LENGTH(FAST_METHODS)];
    size_t n = 0;
    while (strcmp(name, FAST_METHODS[n]) != 0)
        n++;
    if (tables[n])
        return tables[n];
    mrnprk_tableau *whole = NULL, *t = NULL;
    mrnprk_tensor tensor;
    need(mrnprk_catalogue_load(name, 0, &whole, &error));
    need(mrnprk_underlying_method(whole, 0, true, &t, &error));
    need(mrnprk_tableau_tensor(t, &tensor, &error));
    const size_t stages = mrnprk_tableau_stages(t);
    tables[n] = ARKodeButcherTable_Alloc((int)stages, SUNFALSE);
    tables[n]->q = (int)mrnprk_tableau_claims(whole).order;
    for (const mrnprk_entry *e = tensor.entries; e != tensor.entries + tensor.count; e++) {
        (e->i < stages ? tables[n]->A[e->i] : tables[n]->b)[e->j] = mrnprk_number_double(e->value);
        if (e->i < stages)
            tables[n]->c[e->i] += mrnprk_number_double(e->value);
    }
    mrnprk_tensor_clear(&tensor);
    mrnprk_tableau_free(t);
    mrnprk_tableau_free(whole);
    return tables[n];
}

#if RECENT
static void *fast_stepper(setting *s, MRIStepInnerStepper *inner) {
    const entrant *e = s->h->entrant;
    void *fast = ERKStepCreate(explicit_part, 0, s->y, s->context);
    SET_UP_STEPS(ERKStep, fast, s, s->step / e->substeps * (1 + 1e-9));
    require_accepted(s, e->adaptive
                            ? ARKodeSStolerances(fast, tolerance_of(s->h), tolerance_of(s->h))
                            : ERKStepSetTable(fast, fast_table(e->method)));
    require_accepted(s, ARKodeCreateMRIStepInnerStepper(fast, inner));
    return fast;
}

/* The step and the fast tolerance adapt together, unless it is left to its defaults. */
static bool run_slow(setting *s, void *slow, void *fast) {
    const entrant *e = s->h->entrant;
    if (!e->adaptive || e->table == DEFAULT_TABLE)
        return RUN_TO_END(MRIStep, slow, s);
    SUNAdaptController step = SUNAdaptController_I(s->context);
    SUNAdaptController tolerance = SUNAdaptController_I(s->context);
    SUNAdaptController both = SUNAdaptController_MRIHTol(step, tolerance, s->context);
    require_accepted(s, ARKodeSetAdaptController(slow, both) |
                            ARKodeSetAccumulatedErrorType(fast, ARK_ACCUMERROR_MAX));
    const bool finished = RUN_TO_END(MRIStep, slow, s);
    require_accepted(s, ARKodeSetAdaptController(slow, NULL));
    SUNAdaptController_Destroy(both);
    SUNAdaptController_Destroy(tolerance);
    SUNAdaptController_Destroy(step);
    return finished;
}
#else
static void *fast_stepper(setting *s, MRIStepInnerStepper *inner) {
    const entrant *e = s->h->entrant;
    ARKodeButcherTable table = fast_table(e->method);
    void *fast = ARKStepCreate(explicit_part, NULL, 0, s->y, s->context);
    SET_UP_STEPS(ARKStep, fast, s, s->step / e->substeps * (1 + 1e-9));
    require_accepted(s, ARKStepSetTables(fast, table->q, 0, NULL, table));
    require_accepted(s, ARKStepCreateMRIStepInnerStepper(fast, inner));
    return fast;
}

static bool run_slow(setting *s, void *slow, void *fast) {
    (void)fast;
    return RUN_TO_END(MRIStep, slow, s);
}
#endif

static bool run_multirate(setting *s) {
    const entrant *e = s->h->entrant;
    const double tolerance = tolerance_of(s->h);
    MRIStepInnerStepper inner = NULL;
    void *fast = fast_stepper(s, &inner);
    void *slow = MRIStepCreate(NULL, implicit_part, 0, s->y, inner, s->context);
    SET_UP_STEPS(MRIStep, slow, s, s->step);
    require_accepted(s, e->adaptive ? CALL(MRIStep, SStolerances)(slow, tolerance, tolerance)
                                    : CALL(MRIStep, WFtolerances)(slow, weights));
    MRIStepCoupling coupling =
        e->table == DEFAULT_TABLE ? NULL : MRIStepCoupling_LoadTable(COUPLINGS[e->table].table);
    require_accepted(s, coupling ? MRIStepSetCoupling(slow, coupling) : 0);
    SET_UP_SOLVES(MRIStep, slow, s, e);
    const bool finished = run_slow(s, slow, fast);
    CALL(MRIStep, Free)(&slow);
    MRIStepInnerStepper_Free(&inner);
    CALL(ARKStep, Free)(&fast);
    MRIStepCoupling_Free(coupling);
    return finished;
}

static void make_solver(setting *s) {
    const mrnprk_newton_options *band = &s->problem->newton;
    if (!s->parts->factor) {
        s->matrix = SUNBandMatrix(NV_LENGTH_S(s->y), (sunindextype)band->upper,
                                  (sunindextype)band->lower, s->context);
        s->solver = SUNLinSol_Band(s->y, s->matrix, s->context);
        return;
    }
    s->matrix = SUNMatNewEmpty(s->context);
    s->matrix->ops->getid = custom;
    s->solver = SUNLinSolNewEmpty(s->context);
    s->solver->content = s;
    s->solver->ops->gettype = direct;
    s->solver->ops->solve = substitute;
}

void run_arkode(heat *h) {
    const mrnprk_problem *p = h->course->problem;
    const entrant *e = h->entrant;
    setting s = {.h = h,
                 .problem = p,
                 .parts = h->course->splitting,
                 .step = p->end / floor(h->effort) * (1 + 1e-12)};
#if RECENT
    SUNContext_Create(SUN_COMM_NULL, &s.context);
    SUNLogger logger = NULL;
    SUNContext_ClearErrHandlers(s.context);
    SUNContext_GetLogger(s.context, &logger);
    SUNLogger_SetWarningFilename(logger, "/dev/null");
#else
    SUNContext_Create(0, &s.context);
#endif
    s.y = N_VMake_Serial((sunindextype)p->system.size,
                         memcpy(h->course->y, p->initial, p->system.size * sizeof(double)),
                         s.context);
    N_VEnableFusedOps_Serial(s.y, SUNTRUE);
    use_vectorised_operations(s.y);
    s.scratch = N_VClone(s.y);
    make_solver(&s);
    h->finished = e->family == ARKODE_EXPLICIT                   ? run_explicit(&s)
                  : e->family == ARKODE_MULTIRATE || e->substeps ? run_multirate(&s)
                                                                 : run_imex(&s);
    if (s.parts->factor) {
        SUNLinSolFreeEmpty(s.solver);
        SUNMatFreeEmpty(s.matrix);
    } else {
        SUNLinSolFree(s.solver);
        SUNMatDestroy(s.matrix);
    }
    N_VDestroy(s.scratch);
    N_VDestroy(s.y);
    SUNContext_Free(&s.context);
}
