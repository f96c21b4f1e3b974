/* Runs on the built-in problems, and Newton's method behind them. */
#include "helpers.h"

typedef struct {
    mrnprk_problem *problem;
    double *reference, *y;
} course;

static void release_problem(void *problem, size_t count) {
    (void)count;
    mrnprk_problem_free(problem);
}

static course course_for(const char *name, mrnprk_problem_options options) {
    course c = {0};
    double accuracy = 1;
    SUCCEEDS(mrnprk_problem_load(name, &options, &c.problem, &error));
    mr_pool_adopt(&kept, c.problem, 1, release_problem);
    c.reference = mr_pool_alloc(&kept, 2 * c.problem->system.size, sizeof(double));
    c.y = c.reference + c.problem->system.size;
    SUCCEEDS(mrnprk_problem_reference(c.problem, &(mrnprk_run){.tolerance = 1e-12}, c.reference,
                                      &accuracy, &error));
    assert_true(accuracy < 2e-12);
    return c;
}

static mrnprk_outcome run(course c, const char *method, size_t steps, double tolerance) {
    mrnprk_outcome outcome;
    SUCCEEDS(mrnprk_problem_run(c.problem, plan_of(load(method)),
                                &(mrnprk_run){.steps = steps, .tolerance = tolerance}, c.reference,
                                c.y, &outcome, &error));
    return outcome;
}

static void require_falling_errors(course c) {
    const char *const methods[] = {"mrnprk2-ssp2-4x", "mrnprk3-1-ssp3-4x", "mrnprk4-rk4-4x"};
    for (size_t n = 0; n < MR_LENGTH(methods); n++) {
        double before = 1;
        for (int digits = 3; digits <= (n ? 9 : 6); digits++) {
            const double found = run(c, methods[n], 0, pow(10, -digits)).error;
            REQUIRE(found < before / 2 && found < 30 * pow(10, -digits), "%s at 1e-%d: %g",
                    methods[n], digits, found);
            before = found;
        }
    }
}

/* From the published runs of Buvoli, Tran and Southworth; 0 is a blow-up. */
TEST(two_gaussians_give_the_authors_errors) {
    static const size_t steps[] = {31, 77, 294, 721, 1768};
    const struct {
        const char *method;
        double errors[5];
    } rows[] = {{"nprk2-42b", {0, 0, 0, 3.8889e-4, 5.7737e-5}},
                {"mrnprk2-ssp2-1x", {0, 0, 0, 4.2728e-4, 6.3440e-5}},
                {"mrnprk2-ssp2-16x", {9.7224e-4, 1.3519e-4, 8.5363e-6, 1.3952e-6, 2.3043e-7}},
                {"nprk3-54sa", {0, 0, 0, 1.4111e-4, 7.6670e-6}},
                {"mrnprk3-1-ssp3-8x", {0, 1.4997e-4, 9.9058e-7, 4.6475e-8, 2.5998e-9}}};
    const course c = course_for("burgers-two-gaussians", (mrnprk_problem_options){0});
    for (size_t n = 0; n < MR_LENGTH(rows); n++)
        for (size_t k = 0; k < MR_LENGTH(steps); k++) {
            const mrnprk_outcome outcome = run(c, rows[n].method, steps[k], 0);
            assert_int_equal(outcome.blew_up, rows[n].errors[k] == 0);
            if (!outcome.blew_up)
                CLOSE(outcome.error, rows[n].errors[k], 1e-3 * rows[n].errors[k]);
        }
    CLOSE(run(c, "mrnprk3-3-ssp3-8x", 294, 0).error, 5.8915e-7, 6e-10);
    /* An explicit method shares nothing with the reference but F. */
    CLOSE(run(c, "dopri5", 40000, 0).error, 0, 1e-12);
    require_falling_errors(c);
}

TEST(fourth_order_gains_a_hundredfold_on_three_gaussians) {
    const course c = course_for("burgers-three-gaussians", (mrnprk_problem_options){0});
    assert_true(100 * run(c, "mrnprk4-rk4-6x", 721, 0).error <=
                run(c, "mrnprk3-1-ssp3-8x", 721, 0).error);
    require_falling_errors(c);
}

TEST(the_direct_solve_inverts_f_with_either_coefficients) {
    for (size_t n = 0; n < 6; n++) {
        mrnprk_problem *p = NULL;
        SUCCEEDS(mrnprk_problem_load("burgers-three-gaussians",
                                     &(mrnprk_problem_options){.points = n < 2   ? 9
                                                                         : n < 4 ? 101
                                                                                 : 20000,
                                                               .printed = n % 2},
                                     &p, &error));
        mr_pool_adopt(&kept, p, 1, release_problem);
        const size_t size = p->system.size;
        double *r = mr_pool_alloc(&kept, 3 * size, sizeof *r), *u = r + size, *slope = u + size;
        for (size_t i = 0; i < size; i++)
            r[i] = draw_real(0, 1);
        assert_int_equal(p->system.solve_first(0, u, 0, p->initial, 0.1, r, p->system.user) |
                             p->system.f(0, u, 0, p->initial, slope, p->system.user),
                         0);
        for (size_t i = 0; i < size; i++)
            CLOSE(u[i], r[i] + 0.1 * slope[i], 1e-15 * (double)(size * size));
    }
}

static double observed_order(course c, const char *method) {
    const int32_t order = plan_of(load(method))->order;
    size_t steps = order > 5 ? 20 : order >= 4 ? 100 : 200;
    /* Stay clear of the reference's own error. */
    while (run(c, method, 2 * steps, 0).error < (order > 5 ? 5e-12 : 1e-12))
        steps = 3 * steps / 4;
    return log2(run(c, method, steps, 0).error / run(c, method, 2 * steps, 0).error);
}

static bool has_equal_weights(const mr_tableau *pair) {
    const mr_number *b = mr_full_row(&kept, pair, pair->stages);
    double difference = 0;
    for (size_t e = 0; e < pair->evaluation_count; e++) {
        const size_t *stage = pair->evaluations[e].stage;
        difference +=
            mrnprk_number_double(&b[e]) *
            (stage[0] == MR_NONE ? sin((double)stage[1] + 1) : -sin((double)stage[0] + 1));
    }
    return fabs(difference) < 1e-12;
}

TEST(every_method_converges_at_its_order) {
    const char *const built[] = {
        "mrnprk1-unstable-4x", "mrnprk1-lstable-4x",   "mrnprk2-rk4-3x",
        "mrnprk3-2-ssp3-3x",   "mrnprk3-3-bs3-3x",     "mrnprk4-rk4-2x",
        "mrnprk4-rk38-3x",     "mrnprk4-dopri5-2x",    "ssp3-2x",
        "mrnprk2i-ssp2-3x",    "mrnprk3i-ssp3-3x",     "mrnprk3i-upwind53-4x",
        "mrnprk4i-rk4-4x",     "mrnprk4i-upwind84-3x", "mrnprk4d-merson-3x"};
    const course c = course_for("nonlinear", (mrnprk_problem_options){0});
    for (size_t n = 0, other = 0; other < MR_LENGTH(built); n++) {
        const char *method = mrnprk_catalogue_name(n) ? mrnprk_catalogue_name(n) : built[other++];
        if (mrnprk_tableau_kind(load(method)) == MRNPRK_ADDITIVE &&
            !has_equal_weights(load(method)))
            continue;
        if (mrnprk_tableau_kind(load(method)) == MRNPRK_ADDITIVE)
            method = text_of("lifted-%s", method);
        const double found = observed_order(c, method);
        const double wanted = (double)load(method)->claims.order;
        /* Optimised methods have so small a leading error that the next term may still lead. */
        const bool optimised =
            verdict_of(load(method))->orders.main.error_norm < 3e-3 / (wanted > 4 ? 10 : 1);
        if (optimised && found > wanted - 0.5 && found < wanted + 2.5)
            continue;
        REQUIRE(fabs(found - wanted) < (wanted > 6   ? 1
                                        : wanted > 4 ? 0.5
                                                     : 0.2),
                "%s converges at order %.2f", method, found);
    }
}

TEST(failing_the_nonlinear_condition_costs_order_only_on_a_nonlinear_problem) {
    const char *lobatto = "tests/cases/lobatto-nonlinear-failure.tab";
    CLOSE(observed_order(course_for("nonlinear", (mrnprk_problem_options){0}), lobatto), 2, 0.05);
    CLOSE(observed_order(course_for("dahlquist", (mrnprk_problem_options){0}), lobatto), 4, 0.05);
}

TEST(one_step_on_dahlquist_is_r) {
    const char *const others[] = {"tests/cases/lobatto-nonlinear-failure.tab",
                                  "tests/cases/additive-unequal-abscissae.tab", "mrnprk4-rk4-6x"};
    for (size_t n = 0, other = 0; other < MR_LENGTH(others); n++) {
        const char *method = mrnprk_catalogue_name(n) ? mrnprk_catalogue_name(n) : others[other++];
        const mrnprk_eigenvalues z = {{draw_real(-3, 0), draw_real(-1, 1)},
                                      {draw_real(-1, 0), draw_real(-1, 1)}};
        const course c = course_for("dahlquist", (mrnprk_problem_options){.lambda = &z});
        const mrnprk_complex r =
            mrnprk_stability_at(stability_of(load(method)), z.lambda1, z.lambda2);
        run(c, method, 1, 0);
        CLOSE(hypot(c.y[0] - r.re, c.y[1] - r.im), 0,
              1e-13 * fmax(1, pow(largest_entry(load(method)) / 12, 3)));
    }
}

TEST(the_stiff_problem_takes_long_steps) {
    const course c = course_for("stiff", (mrnprk_problem_options){0});
    assert_true(run(c, "mrnprk4-rk4-2x", 20, 0).error < 1e-4 &&
                run(c, "mrnprk3-1-ssp3-2x", 20, 0).error < 1e-4 && run(c, "rk4", 2000, 0).blew_up);
}

/* A chain with two diagonals below and one above, linear in u. */
enum { CHAIN = 12 };
static size_t chain_calls;

static int chain(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    for (size_t i = 0; i < CHAIN; i++)
        out[i] =
            -(3 + v[i] * v[i]) * u[i] + (i > 1 ? u[i - 2] : 1) + (i + 1 < CHAIN ? 2 * u[i + 1] : 0);
    chain_calls++;
    return 0;
}

static int chain_jacobian(size_t argument, double tu, const double *u, double tv, const double *v,
                          double *entries, void *banded) {
    (void)tu, (void)tv;
    for (size_t i = 0; i < CHAIN; i++) {
        double *diagonal = entries + (banded ? 4 * i + 2 : CHAIN * i + i);
        *diagonal = argument ? -2 * v[i] * u[i] : -(3 + v[i] * v[i]);
        if (argument == 0 && i > 1)
            diagonal[-2] = 1;
        if (argument == 0 && i + 1 < CHAIN)
            diagonal[1] = 2;
    }
    return 0;
}

TEST(newton_gives_one_answer_however_it_is_told_the_jacobian) {
    static const double initial[CHAIN] = {1, 0.5, -1, 2, 0, 0, 1};
    const char *const methods[] = {"nprk3-54sa", "imim-nprk2-32a", "sdirk3",
                                   "tests/cases/lobatto-nonlinear-failure.tab"};
    double reference[CHAIN], y[CHAIN];
    for (size_t n = 0; n < 8 * MR_LENGTH(methods); n++) {
        const bool banded = n & 1, given = n & 2, linear = n & 4;
        mrnprk_problem p = {.system = {.size = CHAIN, .f = chain, .user = banded ? &p : NULL},
                            .end = 1,
                            .initial = initial,
                            .newton = {.banded = banded,
                                       .lower = 2,
                                       .upper = 1,
                                       .jacobian = given ? chain_jacobian : NULL,
                                       .linear = {linear, false}}};
        chain_calls = 0;
        const mrnprk_outcome outcome = run(
            (course){&p, n % 8 ? reference : NULL, n % 8 ? y : reference}, methods[n / 8], 4, 0);
        assert_false(outcome.blew_up);
        if (n % 8)
            CLOSE(outcome.error, 0, 1e-12);
        if (n < 8 && linear)
            assert_int_equal(chain_calls, outcome.counters.solves * (given    ? 1
                                                                     : banded ? 5
                                                                              : 1 + CHAIN));
    }
}

RUN_TESTS(CASE(two_gaussians_give_the_authors_errors),
          CASE(fourth_order_gains_a_hundredfold_on_three_gaussians),
          CASE(the_direct_solve_inverts_f_with_either_coefficients),
          CASE(every_method_converges_at_its_order),
          CASE(failing_the_nonlinear_condition_costs_order_only_on_a_nonlinear_problem),
          CASE(one_step_on_dahlquist_is_r), CASE(the_stiff_problem_takes_long_steps),
          CASE(newton_gives_one_answer_however_it_is_told_the_jacobian))
