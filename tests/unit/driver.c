/* The adaptive driver: its clock, its estimates, dense output, stops and events. */
#include "helpers.h"

static const char *const METHODS[] = {"dopri5", "sdirk3", "mrnprk2-ssp2-4x", "mrnprk3-3-ssp3-4x",
                                      "mrnprk4-rk4-2x"};

static mrnprk_stepper *scalar(const char *method, mrnprk_function *f, void *user,
                              const mrnprk_control *control) {
    return stepper_of(plan_of(load(method)), (mrnprk_system){.size = 1, .f = f, .user = user}, NULL,
                      control);
}

/* cos(10 t), by way of either time or of either argument's clock */
RIGHT_SIDE(source) {
    const double clocks[] = {tu, tv, u[1], v[1]};
    out[0] = cos(10 * clocks[*(size_t *)user]);
    out[1] = 1;
    return 0;
}

static void require_sight(const mrnprk_plan *plan, const char *name) {
    for (size_t clock = 0; clock < 4; clock++) {
        double t = 0, y[2] = {0};
        SUCCEEDS(mrnprk_step_adaptive(
            stepper_of(plan, (mrnprk_system){.size = 2, .f = source, .user = &clock}, NULL,
                       WITHIN(1e-6)),
            &t, 3, y, &error));
        REQUIRE(fabs(y[0] - sin(30) / 10) < 1e-4, "%s misses clock %zu", name, clock);
    }
}

TEST(estimates_see_sources_and_clocks) {
    const char *const families[] = {"mrnprk2", "mrnprk3-1", "mrnprk3-2", "mrnprk3-3", "mrnprk4"};
    const char *const bases[] = {"rk4", "rk38", "dopri5", "ssp104"};
    for (size_t n = 0; n < MR_LENGTH(families) * MR_LENGTH(bases); n++) {
        const char *name = text_of("%s-%s-%zux", families[n / 4], bases[n % 4], 2 + n % 3);
        require_sight(plan_of(load(name)), name);
    }
}

/* As a plan that was emitted earlier may have it. */
TEST(a_blind_estimate_in_a_plan_is_not_relied_on) {
    mrnprk_plan plan = *plan_of(load("bs3"));
    plan.with_embedded.embedded = plan.with_embedded.output;
    require_sight(&plan, "an empty estimate");
    require_sight(plan_of(parse("0 |\n1 | 1\n| 1/2 1/2\n| 1/2 1/2\n")), "equal weights");
}

RIGHT_SIDE(one) {
    *out = 1;
    return 0;
}

TEST(the_state_keeps_up_with_the_clock_in_steps_no_longer_than_allowed) {
    const double start = 1.7e9;
    mrnprk_stepper *s =
        scalar("dopri5", one, NULL,
               &(mrnprk_control){.relative = 1e-10, .absolute = 1e-10, .largest_step = 1e-3});
    double t = start, y = 0;
    SUCCEEDS(mrnprk_step_adaptive(s, &t, start + 1, &y, &error));
    CLOSE(y, 1, 1e-12);
    assert_in_range(mrnprk_stepper_counters(s).steps, 1000, 1020);
    SUCCEEDS(mrnprk_step(s, &t, 1e-3, &y, &error));
    CLOSE(y, t - start, 1e-12);
    assert_int_equal(mrnprk_step(s, &t, 1e-9, &y, &error), MRNPRK_INVALID);
}

RIGHT_SIDE(decay) {
    const double *span = user;
    *out = -*v;
    return span && (fmin(tu, tv) < span[0] || fmax(tu, tv) > span[1]) ? -1 : 0;
}

TEST(any_span_works_and_f_is_not_called_outside_it) {
    double spans[24][2] = {
        {1.7e9, 1.7e9 + 1e-3}, {1.7e12, 1.7e12 + 1}, {0.3, 0.1 * 3}, {1, 1 + 1e-12}, {0, 1e-300}};
    for (size_t n = 5; n < MR_LENGTH(spans); n++)
        spans[n][1] = (double)n / 10;
    for (size_t m = 0; m < MR_LENGTH(METHODS); m++) {
        const mrnprk_plan *plan = plan_of(load(METHODS[m]));
        for (size_t n = 0; n < 2 * MR_LENGTH(spans); n++) {
            double *span = spans[n / 2], t = span[0], y = 1;
            mrnprk_stepper *s = stepper_of(
                plan, (mrnprk_system){.size = 1, .f = decay, .user = span}, NULL, WITHIN(1e-4));
            SUCCEEDS(n % 2 ? mrnprk_step_fixed(s, &t, span[1], 100, &y, &error)
                           : mrnprk_step_adaptive(s, &t, span[1], &y, &error));
            CLOSE(y, exp(span[0] - span[1]), 1e-3);
        }
    }
}

RIGHT_SIDE(violent) {
    *out = -1e30 * *u * *u;
    return 0;
}

TEST(a_violent_start_works) {
    double t = 0, y = 1;
    SUCCEEDS(mrnprk_step_adaptive(
        scalar("sdirk3", violent, NULL, &(mrnprk_control){.relative = 1e-6}), &t, 1, &y, &error));
    CLOSE(y * 1e30, 1, 1e-4);
}

TEST(the_last_slope_is_reused_until_y_changes) {
    mrnprk_stepper *s = scalar("dopri5", decay, NULL, WITHIN(1e-9));
    double t = 0, y = 1;
    SUCCEEDS(mrnprk_step_adaptive(s, &t, 5, &y, &error));
    const mrnprk_counters n = mrnprk_stepper_counters(s);
    /* The slope at each end, and seven probes for the first step. */
    assert_int_equal(n.evaluations, 2 + 7 + 6 * (n.steps + n.rejected_steps));
    y = 1;
    SUCCEEDS(mrnprk_step_adaptive(s, &t, 6, &y, &error));
    CLOSE(y, exp(-1), 1e-9);
}

RIGHT_SIDE(switched) {
    const double *at = user;
    *out = -*u + (tu >= at[0]) + (tv > at[1]);
    return 0;
}

TEST(a_declared_jump_costs_no_accuracy) {
    for (size_t n = 0; n < 4 * MR_LENGTH(METHODS); n++) {
        double at[] = {draw_real(0.5, 1.5), draw_real(0.5, 1.5)}, t = 0, y = 1;
        mrnprk_stepper *s = scalar(METHODS[n / 4], switched, at, WITHIN(1e-8));
        SUCCEEDS(mrnprk_stepper_set_stop_times(s, at, 2, &error));
        SUCCEEDS(n % 2 ? mrnprk_step_fixed(s, &t, 2, 2000, &y, &error)
                       : mrnprk_step_adaptive(s, &t, 2, &y, &error));
        CLOSE(y, exp(-2) + 2 - exp(at[0] - 2) - exp(at[1] - 2), 1e-6);
        SUCCEEDS(mrnprk_step_adaptive(s, &t, 0, &y, &error));
        CLOSE(y, 1, 1e-5);
    }
}

RIGHT_SIDE(two_scales) {
    out[0] = 0;
    out[1] = 1e-9 * cos(20 * tv);
    return 0;
}

TEST(each_component_has_its_own_absolute_tolerance) {
    mrnprk_stepper *s = stepper_of(plan_of(load("dopri5")),
                                   (mrnprk_system){.size = 2, .f = two_scales}, NULL, WITHIN(1e-6));
    double t = 0, y[] = {1, 0};
    assert_int_equal(mrnprk_stepper_set_absolute(s, (double[]){1, -1}, &error), MRNPRK_INVALID);
    SUCCEEDS(mrnprk_stepper_set_absolute(s, (double[]){1e-6, 1e-16}, &error));
    SUCCEEDS(mrnprk_step_adaptive(s, &t, 5, y, &error));
    CLOSE(y[1], 5e-11 * sin(100), 1e-15);
}

/* Returns the work with 10000 outputs over the work with none. */
static double require_dense(const char *name, const char *method, double tolerance) {
    enum { COUNT = 10000 };
    mrnprk_problem *p = NULL;
    SUCCEEDS(mrnprk_problem_load(name, NULL, &p, &error));
    const size_t size = p->system.size;
    double *times = mr_pool_alloc(&kept, COUNT * (size + 1), sizeof *times),
           *outputs = times + COUNT;
    double t = 0, y[2], exact[2], worst = 0;
    for (size_t n = 0; n < COUNT; n++)
        times[n] = p->end * (double)(n + 1) / COUNT;
    mrnprk_stepper *s = stepper_of(plan_of(load(method)), p->system, NULL, WITHIN(tolerance));
    memcpy(y, p->initial, size * sizeof *y);
    SUCCEEDS(mrnprk_stepper_set_dense_output(s, &error));
    SUCCEEDS(mrnprk_step_through(s, &t, times, COUNT, 0, y, outputs, &error));
    for (size_t n = 0; n < COUNT * size; n++) {
        p->exact(times[n / size], exact, p->system.user);
        worst = fmax(worst, fabs(outputs[n] - exact[n % size]));
    }
    mrnprk_problem_free(p);
    REQUIRE(worst < 20 * tolerance, "%s on %s is off by %g at %g", method, name, worst, tolerance);
    assert_true(mrnprk_stepper_counters(s).steps < COUNT / 4);
    return 1 + (double)mrnprk_stepper_count(s, MRNPRK_OUTPUT_STEPS) /
                   (double)mrnprk_stepper_counters(s).steps;
}

TEST(dense_output_follows_the_tolerance) {
    for (size_t n = 0; n < 2; n++) {
        const double tolerance = n ? 1e-6 : 1e-4;
        assert_true(require_dense("kpr", "dopri5", tolerance) < 4);
        assert_true(require_dense("kpr", "sdirk3", tolerance) < 1.5);
        assert_true(require_dense("prothero-robinson", "mrnprk4-rk4-2x", tolerance) < 1.5);
        require_dense("prothero-robinson", "sdirk3", tolerance);
        require_dense("kaps", "radau-iia-3", tolerance);
        require_dense("kpr", "mrnprk4-rk4-32x", tolerance);
    }
}

RIGHT_SIDE(ringing) {
    out[0] = 50 * v[1];
    out[1] = -50 * v[0];
    return 0;
}

typedef struct {
    size_t count, stop_at;
    double times[64];
} record;

static int height(double t UNUSED, const double *y, double *values, void *user UNUSED) {
    *values = y[0];
    return 0;
}

static int hear(double t, const double *y, size_t event UNUSED, int direction, void *user) {
    record *r = user;
    assert_true(fabs(y[0]) < 1e-9 && direction * y[1] > 0 && r->count < MR_LENGTH(r->times));
    r->times[r->count++] = t;
    return r->count == r->stop_at;
}

TEST(events_are_found_also_within_the_substeps) {
    for (int n = 0; n < 6; n++) {
        const int direction = n % 3 - 1;
        record r = {.stop_at = 20};
        mrnprk_stepper *s =
            stepper_of(plan_of(load(n < 3 ? "dopri5" : "mrnprk4-rk4-256x")),
                       (mrnprk_system){.size = 2, .f = ringing, .user = &r}, NULL, WITHIN(1e-6));
        double t = 0, y[] = {1, 0};
        SUCCEEDS(mrnprk_stepper_set_events(s, 1, height, &direction, hear, &error));
        assert_int_equal(mrnprk_step_adaptive(s, &t, 10, y, &error), MRNPRK_STOPPED);
        assert_true(r.count == 20 && t == r.times[19] && fabs(y[0]) < 1e-9);
        for (size_t k = 0; k < r.count; k++)
            CLOSE(50 * r.times[k] / MR_PI, 0.5 + (direction > 0) + (double)(direction ? 2 * k : k),
                  1e-4);
    }
}

RIGHT_SIDE(falling) {
    out[0] = v[1];
    out[1] = -2;
    return 0;
}

TEST(a_ball_bounces_after_each_restart) {
    mrnprk_stepper *s = stepper_of(plan_of(load("dopri5")),
                                   (mrnprk_system){.size = 2, .f = falling}, NULL, WITHIN(1e-8));
    double t = 0, y[] = {1, 0};
    SUCCEEDS(mrnprk_stepper_set_events(s, 1, height, NULL, NULL, &error));
    for (int bounce = 0; bounce < 8; bounce++) {
        assert_int_equal(mrnprk_step_adaptive(s, &t, 10, y, &error), MRNPRK_STOPPED);
        CLOSE(t, 3 - ldexp(2, -bounce), 1e-9);
        y[1] /= -2;
        mrnprk_stepper_restart(s);
    }
}

TEST(single_steps_can_be_interpolated_only_within_them) {
    mrnprk_stepper *s = scalar("dopri5", decay, NULL, WITHIN(1e-8));
    double t = 0, y = 1, value = 0, until = 0, times[MRNPRK_MOST_NODES], values[MRNPRK_MOST_NODES];
    size_t count = 0;
    assert_int_equal(mrnprk_stepper_interpolate(s, 0, &value, &error), MRNPRK_INVALID);
    SUCCEEDS(mrnprk_stepper_set_dense_output(s, &error));
    while (t < 3) {
        const double before = t;
        SUCCEEDS(mrnprk_step_once(s, &t, 3, &y, &error));
        const double between = draw_real(before, t);
        SUCCEEDS(mrnprk_stepper_polynomial(s, between, &until, &count, times, values, &error));
        mrnprk_polynomial_at(1, count, times, values, between, &value);
        CLOSE(value, exp(-between), 2e-8);
        assert_int_equal(mrnprk_stepper_interpolate(s, t + 1e-3, &value, &error), MRNPRK_INVALID);
    }
}

/* The norm of two processes, of which the other has NaN from its third step on. */
static double norm_with_other(const double *x, size_t size UNUSED, void *calls) {
    return ++*(size_t *)calls > 2 ? NAN : fabs(*x);
}

TEST(a_nan_on_another_process_fails_the_step) {
    size_t calls = 0;
    double t = 0, y = 0;
    mrnprk_stepper *s = stepper_of(
        plan_of(load("rk4")),
        (mrnprk_system){.size = 1, .f = one, .norm = norm_with_other, .user = &calls}, NULL, NULL);
    assert_int_not_equal(mrnprk_step_fixed(s, &t, 4, 4, &y, &error), MRNPRK_OK);
    assert_true(t == 2 && strstr(error.message, "another process"));
}

RUN_TESTS(CASE(estimates_see_sources_and_clocks), CASE(a_blind_estimate_in_a_plan_is_not_relied_on),
          CASE(the_state_keeps_up_with_the_clock_in_steps_no_longer_than_allowed),
          CASE(any_span_works_and_f_is_not_called_outside_it), CASE(a_violent_start_works),
          CASE(the_last_slope_is_reused_until_y_changes), CASE(a_declared_jump_costs_no_accuracy),
          CASE(each_component_has_its_own_absolute_tolerance),
          CASE(dense_output_follows_the_tolerance), CASE(events_are_found_also_within_the_substeps),
          CASE(a_ball_bounces_after_each_restart),
          CASE(single_steps_can_be_interpolated_only_within_them),
          CASE(a_nan_on_another_process_fails_the_step))
