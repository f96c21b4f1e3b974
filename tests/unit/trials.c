/* Drawn problems with known solutions. No successful run may be far from its tolerance. */
#include "helpers.h"

enum { TRIALS = 600, OUTPUTS = 6, MOST_TOLERANCES = 50 };

/* Two modes follow targets, z' = k (g - z) + g', and y is z turned by an angle and scaled. Time is
   in units from the start. At `jump` the rates change, and the targets shift. */
typedef struct {
    double start, unit, span, jump, scale, angle;
    double rates[2][2], shifts[2], frequency;
    bool from_rest, after;
    enum { NO_JUMP, DECLARED, BETWEEN_CALLS, AT_AN_EVENT, IN_THE_STATE, WAYS } way;
} trial;

static double target(const trial *p, size_t mode, double x, bool derivative) {
    if (mode == 0 && p->from_rest)
        return derivative ? x * x * exp(-x) / 2 : 1 - (1 + x + x * x / 2) * exp(-x);
    const double w = p->frequency;
    return derivative ? w * cos(w * x + (double)mode) : sin(w * x + (double)mode);
}

static void turn(double angle, double factor, const double *in, double *out) {
    out[0] = factor * (cos(angle) * in[0] - sin(angle) * in[1]);
    out[1] = factor * (sin(angle) * in[0] + cos(angle) * in[1]);
}

static double in_units(const trial *p, double t) {
    return (t - p->start) / p->unit;
}

RIGHT_SIDE(follow) {
    const trial *p = user;
    const bool after = p->way == DECLARED ? (tu - p->jump) * p->unit > 0 : p->after;
    double z[2], slope[2];
    turn(-p->angle, 1 / p->scale, u, z);
    for (size_t n = 0; n < 2; n++) {
        const double shift = after && p->way != IN_THE_STATE ? p->shifts[n] : 0;
        slope[n] = p->rates[after][n] * (target(p, n, in_units(p, tu), false) + shift - z[n]) +
                   target(p, n, in_units(p, tv), true);
    }
    turn(p->angle, p->scale / p->unit, slope, out);
    return 0;
}

static void exact(const trial *p, double t, bool after, double *y) {
    double z[2];
    for (size_t n = 0; n < 2; n++) {
        const double left = after ? exp(-p->rates[1][n] * (t - p->jump) / p->unit) : 0;
        const double shift = p->way == IN_THE_STATE ? left : after - left;
        z[n] = target(p, n, in_units(p, t), false) + p->shifts[n] * shift;
    }
    turn(p->angle, p->scale, z, y);
}

static int alarm_clock(double t, const double *y UNUSED, double *values, void *user) {
    const trial *p = user;
    *values = (t - p->jump) / p->unit;
    return 0;
}

static double draw_power(double low, double high) {
    return pow(10, draw_real(low, high));
}

static trial draw_trial(bool stiff) {
    trial p = {.unit = draw_power(-6, 6) * (draw(4) ? 1 : -1),
               .scale = draw_power(-10, 10),
               .angle = draw(2) ? 0 : draw_real(0, 3),
               .from_rest = draw(2),
               .way = draw(WAYS)};
    p.start = draw(2) ? 0 : p.unit * draw_real(-10, 10);
    p.span = draw_power(0, p.from_rest ? 7 : 1);
    p.frequency = p.from_rest && draw(2) ? 0 : draw_real(0, 10) / p.span;
    p.jump = p.start + p.unit * p.span * draw_real(0.2, 0.8);
    for (size_t n = 0; n < 4; n++)
        p.rates[n / 2][n % 2] = draw(3) ? draw_power(-1, stiff ? 10 : 2) / p.span : 0;
    for (size_t n = 0; n < 2; n++)
        p.shifts[n] = draw(3) ? draw_real(-1, 1) : 0;
    return p;
}

/* Runs on to `end`, and raises *worst to the largest error at outputs near and far. */
static mrnprk_status run_leg(mrnprk_stepper *s, const trial *p, bool after, double *t, double end,
                             double *y, double *worst) {
    double times[OUTPUTS], outputs[OUTPUTS][2];
    for (size_t n = 0; n < OUTPUTS; n++)
        times[n] = n + 1 < OUTPUTS
                       ? *t + (end - *t) * pow(30, (double)n + 1 - OUTPUTS + draw_real(0, 1))
                       : end;
    const mrnprk_status status =
        mrnprk_step_through(s, t, times, OUTPUTS, 0, y, outputs[0], &error);
    for (size_t n = 0; n < OUTPUTS && (status == MRNPRK_OK || status == MRNPRK_STOPPED); n++) {
        double wanted[2];
        if ((times[n] - *t) * p->unit > 0)
            break;
        exact(p, times[n], after || (p->way == DECLARED && (times[n] - p->jump) * p->unit > 0),
              wanted);
        *worst =
            fmax(*worst, hypot(outputs[n][0] - wanted[0], outputs[n][1] - wanted[1]) / p->scale);
    }
    return status;
}

static mrnprk_status run_trial(const mrnprk_plan *plan, trial *p, double tolerance, double *worst) {
    const mrnprk_control control = {
        .relative = tolerance, .absolute = tolerance * p->scale, .most_steps = 5000};
    mrnprk_stepper *s =
        stepper_of(plan, (mrnprk_system){.size = 2, .f = follow, .user = p}, NULL, &control);
    const double end = p->start + p->unit * p->span;
    double t = p->start, y[2], dose[2];
    exact(p, t, false, y);
    if (draw(3))
        SUCCEEDS(mrnprk_stepper_set_dense_output(s, &error));
    SUCCEEDS(mrnprk_stepper_set_stop_times(s, &p->jump, p->way == DECLARED, &error));
    if (p->way == AT_AN_EVENT)
        SUCCEEDS(mrnprk_stepper_set_events(s, 1, alarm_clock, NULL, NULL, &error));
    if (p->way == NO_JUMP || p->way == DECLARED)
        return run_leg(s, p, false, &t, end, y, worst);

    const mrnprk_status status =
        run_leg(s, p, false, &t, p->way == AT_AN_EVENT ? end : p->jump, y, worst);
    if (status != (p->way == AT_AN_EVENT ? MRNPRK_STOPPED : MRNPRK_OK))
        return status == MRNPRK_OK ? (*worst = INFINITY, status) : status;
    CLOSE(t, p->jump, 1e-13 * fabs(p->unit) * (p->span + 10));
    p->after = true;
    p->jump = t;
    turn(p->angle, p->way == IN_THE_STATE ? p->scale : 0, p->shifts, dose);
    y[0] += dose[0];
    y[1] += dose[1];
    return run_leg(s, p, true, &t, end, y, worst);
}

TEST(successful_runs_meet_their_tolerance) {
    enum { EXPLICIT = 3 };
    static const char *const methods[] = {"dopri5",
                                          "bs3",
                                          "rk4",
                                          "sdirk4",
                                          "esdirk436",
                                          "kvaerno5",
                                          "radau-iia-3",
                                          "sdirk3",
                                          "lifted-ark324",
                                          "mrnprk3-1-ssp3-2x",
                                          "mrnprk3-3-rk4-2x",
                                          "mrnprk4i-rk4-4x"};
    const mrnprk_plan *plans[MR_LENGTH(methods)];
    size_t successes = 0;
    for (size_t m = 0; m < MR_LENGTH(methods); m++)
        plans[m] = plan_of(load(methods[m]));
    for (size_t n = 0; n < TRIALS; n++) {
        const size_t m = n % MR_LENGTH(methods);
        trial p = draw_trial(m >= EXPLICIT);
        const double tolerance = draw_power(-8, -3);
        double worst = 0;
        const mrnprk_status status = run_trial(plans[m], &p, tolerance, &worst);
        REQUIRE(status != MRNPRK_STOPPED, "trial %zu: an event fired twice", n);
        REQUIRE(status != MRNPRK_OK || worst < MOST_TOLERANCES * tolerance,
                "trial %zu: %s is off by %g tolerances", n, methods[m], worst / tolerance);
        successes += status == MRNPRK_OK;
    }
    assert_true(successes > 0.9 * TRIALS);
}

RUN_TESTS(CASE(successful_runs_meet_their_tolerance))
