/* Bounds on the components, and the limiter. */
#include "helpers.h"

RIGHT_SIDE(robertson) {
    out[0] = -0.04 * u[0] + 1e4 * u[1] * u[2];
    out[2] = 3e7 * u[1] * u[1];
    out[1] = -out[0] - out[2];
    return 0;
}

static int is_negative(double t UNUSED, const double *y, void *user UNUSED) {
    return y[0] < 0 || y[1] < 0 || y[2] < 0;
}

/* With loose tolerances a concentration turns negative, and the solution then runs away. */
TEST(concentrations_stay_positive) {
    const char *const methods[] = {"sdirk4", "esdirk436", "kvaerno5", "radau-iia-3"};
    size_t negative = 0;
    for (size_t n = 0; n < 2 * MR_LENGTH(methods); n++) {
        double t = 0, y[] = {1, 0, 0};
        mrnprk_stepper *s = stepper_of(
            plan_of(load(methods[n / 2])),
            (mrnprk_system){.size = 3, .f = robertson, .observe = is_negative}, NULL, WITHIN(1e-3));
        SUCCEEDS(
            mrnprk_stepper_set_bounds(s, n % 2 ? (const double[]){0, 0, 0} : NULL, NULL, &error));
        const mrnprk_status status = mrnprk_step_adaptive(s, &t, 1e11, y, &error);
        negative += status != MRNPRK_OK;
        REQUIRE(n % 2 == 0 || (status == MRNPRK_OK && fabs(y[2] - 1) < 1e-3), "%s: %s",
                methods[n / 2], error.message);
    }
    assert_true(negative > 0);
}

enum { POINTS = 50 };

RIGHT_SIDE(upwind) {
    for (size_t i = 0; i < POINTS; i++)
        out[i] = POINTS * (v[(i + POINTS - 1) % POINTS] - v[i]);
    return 0;
}

TEST(a_front_may_spread_into_zeros) {
    double t = 0, y[POINTS] = {1}, zeros[POINTS] = {0}, sum = 0;
    mrnprk_stepper *s = stepper_of(
        plan_of(load("dopri5")), (mrnprk_system){.size = POINTS, .f = upwind}, NULL, WITHIN(1e-5));
    SUCCEEDS(mrnprk_stepper_set_bounds(s, zeros, NULL, &error));
    SUCCEEDS(mrnprk_step_adaptive(s, &t, 0.2, y, &error));
    for (size_t i = 0; i < POINTS; i++) {
        assert_true(y[i] >= 0);
        sum += y[i];
    }
    CLOSE(sum, 1, 1e-5);
    CLOSE(y[10], exp(10 * log(10) - 10 - lgamma(11)), 1e-4);
}

RIGHT_SIDE(rising) {
    out[0] = 0;
    out[1] = 1;
    return 0;
}

TEST(a_solution_that_leaves_its_bounds_fails_there) {
    mrnprk_stepper *s = stepper_of(plan_of(load("bs3")), (mrnprk_system){.size = 2, .f = rising},
                                   NULL, WITHIN(1e-6));
    const double upper[] = {INFINITY, 1};
    double t = 0, y[] = {0, 0};
    assert_int_equal(mrnprk_stepper_set_bounds(s, (const double[]){0, NAN}, NULL, &error),
                     MRNPRK_INVALID);
    SUCCEEDS(mrnprk_stepper_set_bounds(s, NULL, upper, &error));
    assert_int_equal(mrnprk_step_adaptive(s, &t, 2, y, &error), MRNPRK_FAILED);
    assert_non_null(strstr(error.message, "y[1] is on its bound"));
    CLOSE(t, 1, 1e-6);
    assert_true(y[1] == 1 && mrnprk_stepper_counters(s).steps < 100);
    assert_int_equal(mrnprk_step(s, &t, 0.1, y, &error), MRNPRK_FAILED);
    y[1] = 2;
    assert_int_equal(mrnprk_step_adaptive(s, &t, 2, y, &error), MRNPRK_INVALID);
}

RIGHT_SIDE(growing) {
    *out = *u + *v;
    return 0;
}

static double limited(double t, double y) {
    return 0.9 * y + 0.1 * t;
}

static int limit(double t, double *y, void *calls) {
    *y = limited(t, *y);
    return ++*(int *)calls > 100 ? -1 : 0;
}

static double one_step(const char *method, int *calls) {
    double t = 0, y = 1;
    mrnprk_stepper *s = stepper_of(
        plan_of(load(method)), (mrnprk_system){.size = 1, .f = growing, .user = calls}, NULL, NULL);
    mrnprk_stepper_set_limiter(s, limit);
    return mrnprk_step(s, &t, 0.25, &y, &error) == MRNPRK_OK ? y : NAN;
}

TEST(the_limiter_changes_each_stage_as_in_shu_and_osher) {
    const double first = limited(0.25, 1.5);
    const double second = limited(0.125, 0.75 + 0.25 * 1.5 * first);
    int calls = 0;
    CLOSE(one_step("ssp3", &calls), limited(0.25, 1.0 / 3 + second), 1e-15);
    assert_int_equal(calls, 3);
    CLOSE(one_step("backward-euler", &calls), limited(0.25, 2), 1e-15);
    const char *const methods[] = {"rk4", "ssp104", "sdirk3", "radau-iia-3", "mrnprk3-1-ssp3-4x"};
    const int stages[] = {4, 10, 3, 3, 14};
    for (size_t m = 0; m < MR_LENGTH(methods); m++) {
        calls = 0;
        one_step(methods[m], &calls);
        assert_int_equal(calls, stages[m]);
    }
    calls = 100;
    assert_true(isnan(one_step("ssp3", &calls)) && strstr(error.message, "the limiter failed"));
}

RUN_TESTS(CASE(concentrations_stay_positive), CASE(a_front_may_spread_into_zeros),
          CASE(a_solution_that_leaves_its_bounds_fails_there),
          CASE(the_limiter_changes_each_stage_as_in_shu_and_osher))
