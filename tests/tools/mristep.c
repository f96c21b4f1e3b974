/* A coupling around RK4 must give what ARKODE's MRIStep gives, to rounding. */
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_mristep.h>
#include <math.h>
#include <mrnprk.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
#define CALL(stepper, function) ARKode##function
#define MAKE_INNER ARKodeCreateMRIStepInnerStepper
#else
#define CALL(stepper, function) stepper##function
#define MAKE_INNER ARKStepCreateMRIStepInnerStepper
#endif

enum { STEPS = 4 };

static double slow(double t, double y) {
    return cos(t) - y * y;
}
static double fast(double t, double y) {
    return 3 * sin(5 * t + y);
}

static int their_slow(double t, N_Vector y, N_Vector out, void *user) {
    (void)user;
    NV_Ith_S(out, 0) = slow(t, NV_Ith_S(y, 0));
    return 0;
}

static int their_fast(double t, N_Vector y, N_Vector out, void *user) {
    (void)user;
    NV_Ith_S(out, 0) = fast(t, NV_Ith_S(y, 0));
    return 0;
}

static int our_slow(const double *t, const double *const *y, double *out, void *user) {
    (void)user;
    *out = slow(*t, **y);
    return 0;
}

static int our_fast(const double *t, const double *const *y, double *out, void *user) {
    (void)user;
    *out = fast(*t, **y);
    return 0;
}

static ARKodeButcherTable rk4(void) {
    double c[] = {0, 0.5, 0.5, 1}, b[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double a[16] = {[4] = 0.5, [9] = 0.5, [14] = 1};
    return ARKodeButcherTable_Create(4, 4, 0, c, a, b, NULL);
}

static double theirs(ARKODE_MRITableID table, double substeps) {
    SUNContext context = NULL;
    MRIStepInnerStepper inner = NULL;
    double y = 1, t = 0;
    SUNContext_Create(0, &context);
    N_Vector state = N_VMake_Serial(1, &y, context);
    void *base = ARKStepCreate(their_fast, NULL, 0, state, context);
    ARKodeButcherTable butcher = rk4();
    ARKStepSetTables(base, 4, 0, NULL, butcher);
    CALL(ARKStep, SetFixedStep)(base, 1 / (STEPS * substeps));
    MAKE_INNER(base, &inner);
    void *outer = MRIStepCreate(their_slow, NULL, 0, state, inner, context);
    MRIStepCoupling coupling = MRIStepCoupling_LoadTable(table);
    MRIStepSetCoupling(outer, coupling);
    CALL(MRIStep, SetFixedStep)(outer, 1.0 / STEPS);
    CALL(MRIStep, SetStopTime)(outer, 1);
    CALL(MRIStep, Evolve)(outer, 1, state, &t, ARK_NORMAL);
    MRIStepCoupling_Free(coupling);
    CALL(MRIStep, Free)(&outer);
    MRIStepInnerStepper_Free(&inner);
    CALL(ARKStep, Free)(&base);
    ARKodeButcherTable_Free(butcher);
    N_VDestroy(state);
    SUNContext_Free(&context);
    return y;
}

static double ours(const char *name) {
    const mrnprk_terms terms = {2, {{1, our_slow, NULL}, {1, our_fast, NULL}}, NULL};
    const mrnprk_system system = mrnprk_system_of_terms(1, &terms);
    mrnprk_tableau *method = NULL;
    mrnprk_plan *plan = NULL;
    mrnprk_stepper *stepper = NULL;
    double y = 1, t = 0;
    if (mrnprk_method_load(name, 0, &method, NULL) || mrnprk_plan_compile(method, &plan, NULL) ||
        mrnprk_stepper_alloc(plan, &system, NULL, &stepper, NULL) ||
        mrnprk_step_fixed(stepper, &t, 1, STEPS, &y, NULL))
        y = NAN;
    mrnprk_stepper_free(stepper);
    mrnprk_plan_free(plan);
    mrnprk_tableau_free(method);
    return y;
}

int main(void) {
    const double differences[] = {ours("mri-erk33a-rk4-6x") - theirs(ARKODE_MRI_GARK_ERK33a, 6),
                                  ours("mri-erk45a-rk4-5x") - theirs(ARKODE_MRI_GARK_ERK45a, 5),
                                  ours("mis-kw3-rk4-12x") - theirs(ARKODE_MIS_KW3, 12)};
    int failures = 0;
    for (size_t n = 0; n < sizeof differences / sizeof *differences; n++) {
        printf("%g\n", differences[n]);
        failures += !(fabs(differences[n]) < 1e-13);
    }
    return failures;
}
