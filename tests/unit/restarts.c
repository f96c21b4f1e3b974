/* Jumps, restarts and events, and failures that must name their cause. */
#include "helpers.h"

static const char *const METHODS[] = {"dopri5", "bs3", "sdirk4", "radau-iia-3", "mrnprk4i-rk4-4x"};
static const char *const *const IMPLICIT = METHODS + 2;

static mrnprk_stepper *open_stepper(const char *method, size_t size, mrnprk_function *f, void *user,
                                    const mrnprk_control *control) {
    return stepper_of(plan_of(load(method)), (mrnprk_system){.size = size, .f = f, .user = user},
                      NULL, control);
}

/* From the time user[0] on, a pulse of the width user[1] and the area 1; and a drift of user[2]. */
RIGHT_SIDE(pulse) {
    const double *p = user, x = fmax(tv - p[0], 0) / p[1];
    *out = x * exp(-x) / p[1] + p[2];
    return 0;
}

TEST(a_pulse_at_the_start_is_seen_on_any_span) {
    for (size_t n = 0; n < 60; n++) {
        double p[] = {0, pow(10, draw_real(-8, 3)), 0}, t = 0, y = (double)(n % 2);
        const double span = p[1] * pow(10, draw_real(2, 10));
        p[2] = n % 3 ? 0 : 1 / span;
        SUCCEEDS(mrnprk_step_adaptive(open_stepper(METHODS[n % 4], 1, pulse, p, WITHIN(1e-7)), &t,
                                      span, &y, &error));
        CLOSE(y, (double)(n % 2) + 1 + p[2] * span, 1e-4);
    }
}

TEST(a_pulse_that_the_caller_switches_on_is_seen) {
    for (size_t m = 0; m < 4; m++) {
        double p[] = {INFINITY, 1, 0}, t = 0, y = 0;
        mrnprk_stepper *s = open_stepper(METHODS[m], 1, pulse, p, WITHIN(1e-7));
        SUCCEEDS(mrnprk_step_adaptive(s, &t, 1e6, &y, &error));
        p[0] = t;
        SUCCEEDS(mrnprk_step_adaptive(s, &t, 1e8, &y, &error));
        CLOSE(y, 1, 1e-4);
    }
}

RIGHT_SIDE(relax) {
    *out = 1e6 * (cos(tu) - *u) - sin(tv);
    return 0;
}

TEST(calls_that_change_nothing_go_on_without_a_restart) {
    mrnprk_stepper *s = open_stepper("radau-iia-3", 1, relax, NULL, WITHIN(1e-6));
    double t = 0, y = 1;
    for (int n = 1; n <= 200; n++)
        SUCCEEDS(mrnprk_step_adaptive(s, &t, n / 100.0, &y, &error));
    assert_in_range(mrnprk_stepper_counters(s).steps, 200, 220);
    assert_in_range(mrnprk_stepper_count(s, MRNPRK_JACOBIANS), 1, 5);
}

/* A clamp holds the first component at 1 until t = 1. The second keeps Newton's method busy. */
RIGHT_SIDE(clamped) {
    out[0] = tu <= 1 ? *(double *)user * (1 - u[0]) : -u[0];
    out[1] = -u[1] * u[1];
    return 0;
}

TEST(an_old_jacobian_is_found_out_with_no_stop_declared) {
    for (size_t n = 0; n < 16; n++) {
        const size_t power = 2 + n / 4;
        double rate = pow(1e4, (double)power), t = 0, y[] = {1, 1};
        mrnprk_stepper *s = open_stepper(IMPLICIT[n % 2], 2, clamped, &rate, WITHIN(1e-7));
        SUCCEEDS(n & 2 ? mrnprk_step_fixed(s, &t, 2, 64, y, &error)
                       : mrnprk_step_adaptive(s, &t, 2, y, &error));
        CLOSE(y[0], exp(-1), n & 2 ? 1e-6 : 1e-2);
    }
}

static int far_too_stiff(size_t argument, double tu UNUSED, const double *u UNUSED,
                         double tv UNUSED, const double *v UNUSED, double *entries,
                         void *user UNUSED) {
    entries[0] = argument ? 0 : -1e15;
    return 0;
}

TEST(a_wrong_jacobian_gives_no_wrong_success) {
    double rate = 0, t = 2, y[] = {1, 1};
    mrnprk_stepper *s =
        stepper_of(plan_of(load("sdirk4")), (mrnprk_system){.size = 2, .f = clamped, .user = &rate},
                   &(mrnprk_newton_options){.jacobian = far_too_stiff},
                   &(mrnprk_control){.relative = 1e-6, .most_steps = 1000});
    assert_int_not_equal(mrnprk_step_adaptive(s, &t, 3, y, &error), MRNPRK_OK);
    assert_int_not_equal(mrnprk_step(s, &t, 0.1, y, &error), MRNPRK_OK);
}

/* Two balls, and a floor at the height *user. */
RIGHT_SIDE(falling) {
    memcpy(out, (const double[]){v[2], v[3], -2, -2}, 4 * sizeof *out);
    return 0;
}

static int heights(double t UNUSED, const double *y, double *values, void *user) {
    values[0] = y[0] - *(double *)user;
    values[1] = y[1] - *(double *)user;
    return 0;
}

TEST(a_ball_that_comes_to_rest_never_falls_through) {
    for (size_t n = 0; n < 40; n++) {
        double floor = n % 2 ? 0 : draw_real(-5, 5), t = 0, y[] = {floor + 1, 1e9, 0, 0};
        const double kept_speed = n % 3 ? draw_real(0.3, 0.9) : pow(10, draw_real(-3, -1));
        mrnprk_stepper *s =
            open_stepper(METHODS[n % 5], 4, falling, &floor, WITHIN(pow(10, draw_real(-9, -4))));
        SUCCEEDS(mrnprk_stepper_set_events(s, 2, heights, n & 2 ? NULL : (const int[]){-1, -1},
                                           NULL, &error));
        mrnprk_status status = MRNPRK_STOPPED;
        for (double due = 1, flight = 2;
             (status = mrnprk_step_adaptive(s, &t, 100, y, &error)) == MRNPRK_STOPPED;) {
            CLOSE(t, due, 1e-4);
            y[2] = kept_speed * fabs(y[2]);
            flight *= kept_speed;
            due += flight;
        }
        REQUIRE(status == MRNPRK_FAILED && strstr(error.message, "event 0 recurs"), "trial %zu: %d",
                n, status);
        CLOSE(t, (1 + kept_speed) / (1 - kept_speed), 1e-4);
        CLOSE(y[0], floor, 1e-9);
    }
}

typedef struct {
    double floor;
    bool heard[2];
} twins;

static int hear(double t UNUSED, const double *y UNUSED, size_t ball, int direction UNUSED,
                void *user) {
    ((twins *)user)->heard[ball] = true;
    return 1;
}

TEST(events_that_nearly_coincide_fire_once_each) {
    for (size_t n = 0; n < 60; n++) {
        twins w = {.floor = (double)(n % 2)};
        double t = 0, y[] = {w.floor + 1, w.floor + 1 + pow(10, draw_real(-16, -10)), 0, 0};
        size_t counts[2] = {0, 0};
        mrnprk_stepper *s = open_stepper(METHODS[n % 3], 4, falling, &w, WITHIN(1e-7));
        SUCCEEDS(mrnprk_stepper_set_events(s, 2, heights, NULL, hear, &error));
        while (mrnprk_step_adaptive(s, &t, 10, y, &error) == MRNPRK_STOPPED)
            for (size_t ball = 0; ball < 2; ball++) {
                y[2 + ball] *= w.heard[ball] ? -1 : 1;
                counts[ball] += w.heard[ball];
                w.heard[ball] = false;
            }
        REQUIRE(t == 10 && counts[0] == 5 && counts[1] == 5, "trial %zu: %zu and %zu", n, counts[0],
                counts[1]);
    }
}

static int value(double t UNUSED, const double *y, double *values, void *user UNUSED) {
    *values = *y;
    return 0;
}

/* The state at the stop is off the slow solution, and falls back to it across the root. */
TEST(a_stiff_component_does_not_fire_twice) {
    for (size_t n = 0; n < 12; n++) {
        mrnprk_stepper *s =
            open_stepper(IMPLICIT[n % 2], 1, relax, NULL, WITHIN(pow(10, draw_real(-7, -3))));
        double t = 0, y = 1;
        SUCCEEDS(mrnprk_stepper_set_events(s, 1, value, NULL, NULL, &error));
        for (int k = 0; k < 6; k++) {
            assert_int_equal(mrnprk_step_adaptive(s, &t, 20, &y, &error), MRNPRK_STOPPED);
            CLOSE(t, (k + 0.5) * MR_PI, 1e-2);
        }
    }
}

RIGHT_SIDE(up_to_a_wall) {
    *out = *u > 1e6 + 1 ? NAN : 1;
    return 0;
}

static int dips(double t, const double *y UNUSED, double *values, void *user UNUSED) {
    values[0] = cos(t) + 0.99;
    values[1] = fabs(t) < 10 ? -2 : 3;
    return 0;
}

static int go_on(double t UNUSED, const double *y UNUSED, size_t event UNUSED, int direction UNUSED,
                 void *user UNUSED) {
    return 0;
}

TEST(events_may_vary_faster_than_the_solution) {
    for (int direction = -1; direction <= 1; direction += 2) {
        mrnprk_stepper *s = open_stepper("dopri5", 1, up_to_a_wall, NULL, WITHIN(1e-6));
        double t = 0, y = 0;
        SUCCEEDS(mrnprk_stepper_set_events(s, 2, dips, NULL, go_on, &error));
        SUCCEEDS(mrnprk_step_adaptive(s, &t, direction * 200 * MR_PI, &y, &error));
        assert_int_equal(mrnprk_stepper_count(s, MRNPRK_EVENTS), 201);
    }
}

TEST(a_run_that_is_stuck_at_an_edge_fails_promptly) {
    mrnprk_stepper *s = open_stepper("dopri5", 1, up_to_a_wall, NULL, WITHIN(1e-6));
    double t = 0, y = 1e6;
    assert_int_equal(mrnprk_step_adaptive(s, &t, 5, &y, &error), MRNPRK_NOT_FINITE);
    assert_in_range(mrnprk_stepper_counters(s).steps, 1, 10000);
    CLOSE(t, 1, 1e-6);
}

RIGHT_SIDE(driven) {
    out[0] = 1e8 * (cos(tu) - u[0]);
    out[1] = v[0];
    return 0;
}

/* The second method has the estimate that release 0.2.0 wrote, which lacks the blend's term. */
TEST(estimates_see_a_stiff_relaxation) {
    char *text = mr_pool_text(
        &kept,
        mr_strdup(
            wrap(load("rk4"), (mrnprk_wrapping){.order = 3, .variant = 3, .substeps = 2})->text));
    const mr_tableau *methods[] = {parse(text), NULL, load("mrnprk4-rk4-2x"),
                                   load("mrnprk3i-rk4-4x")};
    memcpy(strstr(text, "h/4*((1 - delta)"), (const char[]){'0', '*', 'h'}, 3);
    methods[1] = parse(text);
    for (size_t n = 0; n < 2 * MR_LENGTH(methods); n++) {
        const double tolerance = n % 2 ? 1e-3 : 1e-6;
        double t = 0, y[] = {1, 0};
        mrnprk_stepper *s =
            stepper_of(plan_of(methods[n / 2]), (mrnprk_system){.size = 2, .f = driven}, NULL,
                       WITHIN(tolerance));
        SUCCEEDS(mrnprk_step_adaptive(s, &t, 1, y, &error));
        CLOSE(y[1], sin(1), 10 * tolerance);
    }
}

RIGHT_SIDE(driven_by_a_cube) {
    out[0] = 1e12 * (pow(2 + sin(tu), 3) - pow(u[0], 3));
    out[1] = v[0];
    return 0;
}

TEST(the_stiffness_does_not_multiply_what_newton_leaves) {
    const char *const methods[] = {"lifted-ark436", "mrnprk2-rk4-2x", "mrnprk3-1-rk4-2x"};
    for (size_t m = 0; m < MR_LENGTH(methods); m++) {
        double t = 0, y[] = {2, 0};
        const mrnprk_control control = {.relative = 1e-5, .absolute = 1e-5, .most_steps = 2000};
        SUCCEEDS(mrnprk_step_adaptive(open_stepper(methods[m], 2, driven_by_a_cube, NULL, &control),
                                      &t, 1, y, &error));
        CLOSE(y[1], 3 - cos(1), 5e-4);
    }
}

TEST(a_tolerance_below_rounding_fails_at_once) {
    const mrnprk_control controls[] = {{.relative = 1e-20}, {.absolute = 1e-17}};
    for (size_t n = 0; n < MR_LENGTH(controls); n++) {
        double t = 0, y = 1;
        mrnprk_stepper *s = open_stepper("sdirk4", 1, relax, NULL, &controls[n]);
        assert_int_equal(mrnprk_step_adaptive(s, &t, 1, &y, &error), MRNPRK_FAILED);
        assert_true(t == 0 && strstr(error.message, "below the rounding"));
    }
}

/* Each component tends to an edge of the domain, from its own side. */
RIGHT_SIDE(converting) {
    out[0] = 100 * pow(1 - u[0], 1.5);
    out[1] = -100 * pow(u[1] - 1, 1.5);
    return user && isnan(out[0] + out[1]);
}

TEST(differences_stay_within_the_domain) {
    for (size_t n = 0; n < 8; n++) {
        const double distance = (double)(n & 1);
        double t = 0, y[] = {1 - distance, 1 + distance};
        mrnprk_stepper *s =
            stepper_of(plan_of(load("sdirk4")),
                       (mrnprk_system){.size = 2, .f = converting, .user = n & 2 ? y : NULL},
                       &(mrnprk_newton_options){.banded = n & 4}, WITHIN(1e-11));
        SUCCEEDS(mrnprk_step_adaptive(s, &t, 300, y, &error));
        CLOSE(y[1] - y[0], 2 * distance / pow(1 + 50 * 300, 2), 1e-9);
    }
}

static int fail_on_request(double tu, double *u, double tv, const double *v UNUSED, double g,
                           const double *r, void *user) {
    size_t *failures = user;
    *u = (*r + g * (1e6 * cos(tu) - sin(tv))) / (1 + 1e6 * g);
    return *failures > 0 ? (int)(*failures)-- : 0;
}

TEST(a_failed_solve_for_dense_output_is_tried_again) {
    size_t failures = 0;
    double t = 0, y = 1, between = 0;
    mrnprk_stepper *s = stepper_of(
        plan_of(load("nprk3-54sa")),
        (mrnprk_system){.size = 1, .f = relax, .solve_first = fail_on_request, .user = &failures},
        NULL, &(mrnprk_control){.relative = 1e-4, .absolute = 1e-4, .first_step = 0.01});
    SUCCEEDS(mrnprk_stepper_set_dense_output(s, &error));
    SUCCEEDS(mrnprk_step_once(s, &t, 1, &y, &error));
    failures = 3;
    SUCCEEDS(mrnprk_stepper_interpolate(s, t / 3, &between, &error));
    assert_int_equal(failures, 0);
    CLOSE(between, cos(t / 3), 1e-4);
}

RUN_TESTS(CASE(a_pulse_at_the_start_is_seen_on_any_span),
          CASE(a_pulse_that_the_caller_switches_on_is_seen),
          CASE(calls_that_change_nothing_go_on_without_a_restart),
          CASE(an_old_jacobian_is_found_out_with_no_stop_declared),
          CASE(a_wrong_jacobian_gives_no_wrong_success),
          CASE(a_ball_that_comes_to_rest_never_falls_through),
          CASE(events_that_nearly_coincide_fire_once_each),
          CASE(a_stiff_component_does_not_fire_twice),
          CASE(events_may_vary_faster_than_the_solution),
          CASE(a_run_that_is_stuck_at_an_edge_fails_promptly),
          CASE(estimates_see_a_stiff_relaxation),
          CASE(the_stiffness_does_not_multiply_what_newton_leaves),
          CASE(a_tolerance_below_rounding_fails_at_once), CASE(differences_stay_within_the_domain),
          CASE(a_failed_solve_for_dense_output_is_tried_again))
