/* Newton's method and the stage iteration: scales, zeros, failures and reuse. */
#include "helpers.h"

#include "newton/linear.h"

RIGHT_SIDE(quadratic) {
    out[0] = *(double *)user * u[0] * u[0];
    out[1] = 0;
    return 0;
}

TEST(units_and_unrelated_unknowns_do_not_matter) {
    const mrnprk_plan *plan = plan_of(load("sdirk3"));
    double fixed = 0;
    for (size_t n = 0; n < 12; n++) {
        const double unit = pow(1e9, (double)(n / 4 % 3 == 1) - (double)(n / 4 == 2));
        double rate = -1e3 / unit, t = 0, y[] = {unit, n & 2 ? 1e15 : 1};
        mrnprk_stepper *s =
            stepper_of(plan, (mrnprk_system){.size = 2, .f = quadratic, .user = &rate}, NULL,
                       &(mrnprk_control){.relative = 1e-6, .absolute = 1e-11 * unit});
        SUCCEEDS(n & 1 ? mrnprk_step_adaptive(s, &t, 1, y, &error)
                       : mrnprk_step_fixed(s, &t, 1, 2000, y, &error));
        fixed = n ? fixed : y[0];
        CLOSE(y[0] / unit, n & 1 ? 1 / 1001.0 : fixed, n & 1 ? 1e-8 : 1e-15);
    }
}

/* u = 1 + u^2 has no solution. */
TEST(newton_reports_that_it_did_not_converge) {
    for (size_t n = 0; n < 2; n++) {
        double rate = 1, t = 0, y[] = {1, n ? 1e18 : 1};
        mrnprk_stepper *s =
            stepper_of(plan_of(load("backward-euler")),
                       (mrnprk_system){.size = 2, .f = quadratic, .user = &rate}, NULL, NULL);
        assert_int_equal(mrnprk_step(s, &t, 1, y, &error), MRNPRK_RECOVERABLE);
        assert_true(t == 0 && y[0] == 1 && mrnprk_stepper_count(s, MRNPRK_SOLVE_FAILURES) == 1);
    }
}

RIGHT_SIDE(mostly_second) {
    out[0] = -u[0] - 100 * v[0];
    out[1] = 0;
    return 0;
}

static int solve_first(double tu UNUSED, double *u, double tv UNUSED, const double *v, double g,
                       const double *r, void *user UNUSED) {
    u[0] = (r[0] - 100 * g * v[0]) / (1 + g);
    u[1] = r[1];
    return 0;
}

TEST(the_stage_iteration_is_right_or_fails) {
    const double steps[] = {0.005, 1 / 99.0, 0.011, 0.08, 1.28};
    for (size_t n = 0; n < 2 * MR_LENGTH(steps); n++) {
        double t = 0, y[] = {1, n % 2 ? 1e18 : 0};
        mrnprk_stepper *s = stepper_of(
            plan_of(load("backward-euler")),
            (mrnprk_system){.size = 2, .f = mostly_second, .solve_first = solve_first}, NULL, NULL);
        assert_int_equal(mrnprk_step(s, &t, steps[n / 2], y, &error) == MRNPRK_OK, n < 2);
        CLOSE(y[0], 1 / (1 + 101 * t), 1e-14);
    }
}

RIGHT_SIDE(towards_zero) {
    out[0] = -1000 * (u[0] - (1 - tu)) - 1;
    out[1] = -1000 * u[1];
    out[2] = 1000 * (1 - exp(u[2]));
    return 0;
}

TEST(a_solution_may_pass_through_zero_or_decay_to_it) {
    const char *const methods[] = {"backward-euler",    "sdirk2",         "nprk2-32b",
                                   "mrnprk3-1-ssp3-2x", "mrnprk4-rk4-2x", "radau-iia-2"};
    for (size_t m = 0; m < MR_LENGTH(methods); m++) {
        const mrnprk_plan *plan = plan_of(load(methods[m]));
        for (size_t steps = 10; steps <= 2560; steps *= 2) {
            double t = 0, y[] = {1, 1, 1e-3};
            SUCCEEDS(mrnprk_step_fixed(
                stepper_of(plan, (mrnprk_system){.size = 3, .f = towards_zero}, NULL, NULL), &t, 2,
                steps, y, &error));
            CLOSE(fabs(y[0] + 1) + fabs(y[1]) + fabs(y[2]), 0, 1e-6);
        }
    }
}

enum { POINTS = 63 };

RIGHT_SIDE(heat) {
    for (size_t i = 0; i < POINTS; i++) {
        const double left = i > 0 ? u[i - 1] : 0, right = i + 1 < POINTS ? u[i + 1] : 0;
        out[i] = 1e3 * (left - 2 * u[i] + right) - u[i] * u[i] * u[i];
    }
    return 0;
}

TEST(nodes_and_far_tails_converge_to_rounding) {
    for (size_t n = 0; n < 2; n++) {
        double t = 0, y[POINTS];
        for (size_t i = 0; i < POINTS; i++)
            y[i] = n ? i == POINTS / 2 : sin(2 * MR_PI * (double)(i + 1) / (POINTS + 1));
        mrnprk_stepper *s =
            stepper_of(plan_of(load("sdirk3")), (mrnprk_system){.size = POINTS, .f = heat},
                       &(mrnprk_newton_options){.banded = true, .lower = 1, .upper = 1}, NULL);
        SUCCEEDS(mrnprk_step_fixed(s, &t, n ? 1e-5 : 0.2, 10, y, &error));
        for (size_t i = 0; i < POINTS; i++)
            CLOSE(y[i], (n ? 1 : -1) * y[POINTS - 1 - i], 1e-14);
    }
}

TEST(band_solves_invert_random_matrices) {
    for (size_t trial = 0; trial < 100; trial++) {
        enum { SIZE = 9 };
        double a[SIZE][SIZE] = {{0}}, x[SIZE], b[SIZE] = {0}, entries[3 * SIZE * SIZE] = {0};
        size_t pivots[SIZE];
        mr_band band = {SIZE, draw(SIZE), draw(SIZE), 0, entries, pivots};
        for (size_t i = 0; i < SIZE; i++) {
            for (size_t j = i - mr_min(i, band.lower); j < mr_min(i + band.upper + 1, SIZE); j++)
                mr_band_column(&band, j)[i] = a[i][j] = draw_real(-1, 1);
            x[i] = b[i] = draw_real(-1, 1);
        }
        assert_true(mr_band_factor(&band));
        mr_band_solve(&band, x);
        for (size_t i = 0; i < SIZE; i++) {
            double size = 0;
            for (size_t j = 0; j < SIZE; j++) {
                b[i] -= a[i][j] * x[j];
                size += fabs(x[j]);
            }
            CLOSE(b[i], 0, 1e-14 * size);
        }
    }
}

enum { WIDE = 40 };

/* Rows of a drawn pattern, of which some lack their diagonal. */
typedef struct {
    size_t starts[WIDE + 1], columns[4 * WIDE];
    double entries[4 * WIDE];
} network;

RIGHT_SIDE(exchange) {
    const network *w = user;
    for (size_t i = 0; i < WIDE; i++) {
        out[i] = 1;
        for (size_t k = w->starts[i]; k < w->starts[i + 1]; k++)
            out[i] += w->entries[k] * u[w->columns[k]];
    }
    return 0;
}

static int exchange_jacobian(size_t argument, double tu UNUSED, const double *u UNUSED,
                             double tv UNUSED, const double *v UNUSED, double *entries,
                             void *user) {
    const network *w = user;
    memcpy(entries, w->entries, (argument ? 0 : w->starts[WIDE]) * sizeof *entries);
    return 0;
}

/* One iteration is declared enough, so any wrong entry of a matrix shows. */
TEST(band_dense_and_sparse_solvers_agree) {
    const char *const methods[] = {"sdirk3", "radau-iia-3", "lobatto-iiia-3"};
    for (size_t trial = 0; trial < 9; trial++) {
        const mrnprk_plan *plan = plan_of(load(methods[trial % 3]));
        network w = {0};
        double y[4][WIDE] = {{0}};
        for (size_t i = 0, k = 0; i < WIDE; w.starts[++i] = k)
            for (size_t n = draw(5), j = draw(2) ? i : draw(WIDE); n > 0;
                 n--, k++, j += 1 + draw(9)) {
                w.columns[k] = j % WIDE;
                w.entries[k] = draw_real(-2, 2);
            }
        for (size_t way = 0; way < 4; way++) {
            mrnprk_system system = {.size = WIDE, .f = exchange, .user = &w};
            const mrnprk_newton_options options = {
                way == 0, WIDE, WIDE, way == 3 ? exchange_jacobian : NULL, {true, true}, 0};
            mrnprk_newton *newton = NULL;
            double t = 0;
            SUCCEEDS(way < 2 ? mrnprk_newton_attach(plan, &system, &options, &newton, &error)
                             : mrnprk_newton_attach_sparse(plan, &system, &options, w.starts,
                                                           w.columns, &newton, &error));
            mrnprk_newton_set_constant(newton, 0);
            mrnprk_newton_set_constant(newton, 1);
            mrnprk_stepper *s = NULL;
            SUCCEEDS(mrnprk_stepper_alloc(plan, &system, NULL, &s, &error));
            SUCCEEDS(mrnprk_step_fixed(s, &t, 0.5, 2, y[way], &error));
            assert_true(way != 2 ||
                        mrnprk_stepper_count(s, MRNPRK_ALL_EVALUATIONS) < 2 * (size_t)WIDE);
            mrnprk_stepper_free(s);
            mrnprk_newton_free(newton);
            for (size_t i = 0; i < WIDE; i++)
                CLOSE(y[way][i], y[0][i], 1e-13);
        }
    }
}

TEST(a_bad_pattern_is_refused_with_its_row) {
    const size_t starts[][3] = {{0, 1, 3}, {0, 1, 2}, {0, 1, 0}},
                 columns[][3] = {{0, 1, 1}, {0, 2}, {0}};
    for (size_t n = 0; n < MR_LENGTH(starts); n++) {
        mrnprk_system system = {.size = 2, .f = quadratic};
        mrnprk_newton *newton = NULL;
        assert_int_equal(mrnprk_newton_attach_sparse(plan_of(load("sdirk3")), &system, NULL,
                                                     starts[n], columns[n], &newton, &error),
                         MRNPRK_INVALID);
        assert_true(!newton && strstr(error.message, "row 1"));
    }
}

typedef struct {
    mrnprk_problem *split, *whole;
    double reference[100], y[100];
    size_t counts[MRNPRK_COUNT_KINDS];
} course;

static void open_course(course *c, const char *name) {
    double accuracy = 0;
    SUCCEEDS(mrnprk_problem_load(
        name, &(mrnprk_problem_options){.points = strcmp(name, "brusselator") ? 0 : 40}, &c->split,
        &error));
    SUCCEEDS(mrnprk_problem_reference(c->split, &(mrnprk_run){.tolerance = 1e-11}, c->reference,
                                      &accuracy, &error));
    c->whole = mrnprk_problem_unsplit(c->split);
}

static void close_course(const course *c) {
    mrnprk_problem_free(c->whole);
    mrnprk_problem_free(c->split);
}

static mrnprk_outcome run(course *c, bool whole, const mrnprk_plan *plan, double tolerance) {
    mrnprk_outcome outcome;
    SUCCEEDS(mrnprk_problem_run_counted(whole ? c->whole : c->split, plan, NULL,
                                        &(mrnprk_run){.tolerance = tolerance}, c->reference, c->y,
                                        &outcome, c->counts, MRNPRK_COUNT_KINDS, &error));
    return outcome;
}

/* Values from the test set for initial value problems of Mazzia and Magherini, and the literature.
 */
TEST(references_are_the_published_values) {
    course c;
    open_course(&c, "hires");
    CLOSE(c.reference[0], 0.7371312573325668e-3, 1e-12);
    CLOSE(c.reference[5], 0.6238968252742796e-2, 1e-11);
    close_course(&c);
    open_course(&c, "robertson-lagged");
    CLOSE(c.reference[0], 0.01786592114, 1e-10);
    close_course(&c);
}

TEST(the_classic_problems_meet_every_tolerance) {
    const char *const problems[] = {"robertson", "robertson-lagged",  "van-der-pol",
                                    "hires",     "prothero-robinson", "kaps",
                                    "kpr",       "brusselator"};
    const char *const methods[] = {"sdirk3", "mrnprk3-1-ssp3-2x", "mrnprk3-3-ssp3-2x",
                                   "mrnprk4-rk4-2x"};
    for (size_t p = 0; p < MR_LENGTH(problems); p++) {
        course c;
        open_course(&c, problems[p]);
        for (size_t m = 0; m < MR_LENGTH(methods); m++) {
            const mrnprk_plan *plan = plan_of(load(methods[m]));
            for (int digits = 3; digits <= 8; digits++) {
                const double found = run(&c, true, plan, pow(10, -digits)).error;
                REQUIRE(found < 100 * pow(10, -digits), "%s on %s at 1e-%d: %g", methods[m],
                        problems[p], digits, found);
            }
            REQUIRE(run(&c, false, plan, 1e-7).error < run(&c, false, plan, 1e-3).error / 20,
                    "%s on %s", methods[m], problems[p]);
        }
        close_course(&c);
    }
}

TEST(jacobians_and_factorisations_are_kept) {
    const char *const methods[] = {"sdirk3", "mrnprk4-rk4-2x", "nprk3-54sa"};
    course c;
    open_course(&c, "brusselator");
    for (size_t m = 0; m < MR_LENGTH(methods); m++) {
        const mrnprk_plan *plan = plan_of(load(methods[m]));
        const mrnprk_counters n = run(&c, true, plan, 1e-6).counters;
        assert_in_range(c.counts[MRNPRK_JACOBIANS], 1, n.steps / 10);
        assert_in_range(c.counts[MRNPRK_FACTORISATIONS], 1, n.solves / 5);
        assert_true(c.counts[MRNPRK_ALL_EVALUATIONS] >=
                    n.evaluations + c.counts[MRNPRK_ITERATIONS]);
    }
    const size_t solves = run(&c, false, plan_of(load("mrnprk4-rk4-2x")), 1e-6).counters.solves;
    assert_true(c.counts[MRNPRK_JACOBIANS] == 1 && c.counts[MRNPRK_ITERATIONS] == solves);
    close_course(&c);
}

RUN_TESTS(CASE(units_and_unrelated_unknowns_do_not_matter),
          CASE(newton_reports_that_it_did_not_converge),
          CASE(the_stage_iteration_is_right_or_fails),
          CASE(a_solution_may_pass_through_zero_or_decay_to_it),
          CASE(nodes_and_far_tails_converge_to_rounding), CASE(band_solves_invert_random_matrices),
          CASE(band_dense_and_sparse_solvers_agree), CASE(a_bad_pattern_is_refused_with_its_row),
          CASE(references_are_the_published_values),
          CASE(the_classic_problems_meet_every_tolerance),
          CASE(jacobians_and_factorisations_are_kept))
