/* Families with flows, the joint intervals, and the interleaved methods. */
#include "helpers.h"

static const mrnprk_complex ZERO = {0, 0};

typedef struct {
    double lengths[2], z1[2];
} joint;

static joint joint_of(const mr_tableau *t) {
    joint j;
    mrnprk_joint_intervals(stability_of(t), j.lengths, j.z1);
    return j;
}

/* The first of many equally spaced points on the axis at which some z1 of a fine grid is unstable.
 */
static double scan(const mr_tableau *t, size_t axis, double reach) {
    enum { ALONG = 1500, ACROSS = 1200 };
    const mrnprk_stability *s = stability_of(t);
    mrnprk_complex z1[ACROSS], r[ACROSS];
    for (size_t n = 0; n < ACROSS; n++)
        z1[n] = (mrnprk_complex){n ? -pow(10, 9.0 * (double)n / ACROSS - 3) : 0, 0};
    for (size_t k = 1; k <= ALONG; k++) {
        const double x = reach * (double)k / ALONG;
        mrnprk_stability_values(s, z1, &(mrnprk_complex){axis ? 0 : -x, axis ? x : 0},
                                (const size_t[]){1, 0}, ACROSS, r);
        for (size_t n = 0; n < ACROSS; n++)
            if (hypot(r[n].re, r[n].im) > 1 + 1e-12)
                return x;
    }
    return INFINITY;
}

TEST(joint_intervals_agree_with_a_scan) {
    static const char *const names[] = {"mrnprk2-rk4-12x",  "mrnprk3-1-ssp3-8x", "mrnprk4-rk4-6x",
                                        "mrnprk3i-rk4-30x", "mrnprk4i-rk4-12x",  "ars443",
                                        "nprk3-54sa",       "lifted-ark436"};
    for (size_t n = 0; n < 2 * MR_LENGTH(names); n++) {
        const mr_tableau *t = load(names[n / 2]);
        const double found = joint_of(t).lengths[n % 2];
        const double scanned = scan(t, n % 2, 1.5 * found + 0.1);
        REQUIRE(fabs(scanned - found) < 3e-3 * found + 0.02, "%s: %g, but a scan gives %g", t->name,
                found, scanned);
    }
}

TEST(the_families_reach_far_with_small_errors) {
    static const double reach[] = {60, 45, 40}, error_norm[] = {0.085, 0.022, 0.025};
    for (size_t n = 0; n < 3; n++) {
        const mr_tableau *family = load(text_of("mrnprk%zui", n + 2));
        const mrnprk_verdict *v = verdict_of(family);
        const joint j = joint_of(family);
        assert_true(v->ok && v->warnings.count == 0 && v->orders.main.order == n + 2 &&
                    v->orders.embedded.order == n + 1);
        assert_true(fmin(j.lengths[0], j.lengths[1]) >= reach[n] &&
                    v->orders.main.error_norm <= error_norm[n]);

        const mr_tableau *t = load(text_of("mrnprk%zui-rk4-12x", n + 2));
        const mrnprk_stability *s = stability_of(t);
        assert_true(joint_of(t).lengths[0] >=
                    0.95 * mrnprk_real_interval(stability_of(load("rk4-12x")), ZERO));
        assert_true(joint_of(t).lengths[1] >= 0.95 * 12 * sqrt(8));
        assert_true(mrnprk_is_l_stable_z1(s) && mrnprk_measure_a_stability(s).value == 1);
        assert_int_equal(verdict_of(t)->structure.implicit[0].count, n + 3);
        assert_true(fabs(value_in(properties_of(t), "embedded_r_infinity")) < 10);
        assert_int_equal(plan_of(t)->embedded_order, n + 1);
        assert_int_equal(
            plan_of(load(text_of("mrnprk%zui-rk4-96x", n + 2)))->with_embedded.vectors,
            plan_of(load(text_of("mrnprk%zui-rk4-24x", n + 2)))->with_embedded.vectors);
    }
}

RIGHT_SIDE(decay) {
    out[0] = -2 * u[0] - v[0];
    return 0;
}

TEST(the_two_diagonal_family_needs_two_matrices) {
    const mr_tableau *t = load("mrnprk4d-rk4-6x");
    const mrnprk_verdict *v = verdict_of(t);
    mrnprk_stepper *s = stepper_of(plan_of(t), (mrnprk_system){.size = 1, .f = decay},
                                   &(mrnprk_newton_options){0}, NULL);
    double time = 0, y = 1;
    assert_true(v->ok && v->warnings.count == 0 && v->orders.main.order == 4 &&
                v->orders.main.digits >= 50);
    assert_int_equal(plan_of(t)->embedded_order, 3);
    assert_true(mrnprk_is_l_stable_z1(stability_of(t)) &&
                joint_of(t).lengths[1] >= 0.95 * 6 * sqrt(8));
    SUCCEEDS(mrnprk_step_fixed(s, &time, 1, 20, &y, &error));
    CLOSE(y, exp(-3.0), 1e-6);
    assert_int_equal(mrnprk_stepper_count(s, MRNPRK_FACTORISATIONS), 2);
}

TEST(a_family_is_the_limit_of_its_substeps) {
    static const char *const families[] = {"mrnprk2i", "mrnprk3i", "mrnprk4i", "mrnprk4d",
                                           "mrnprk4"};
    for (size_t n = 0; n < MR_LENGTH(families); n++) {
        const mr_tableau *family = load(families[n]);
        const mr_tableau *expanded = load(text_of("%s-dopri5-120x", families[n]));
        for (size_t k = 0; k < 5; k++) {
            const mrnprk_complex z1 = {draw_real(-30, 0), draw_real(-3, 3)};
            const mrnprk_complex z2 = {draw_real(-5, 0), draw_real(-5, 5)};
            const mrnprk_complex a = mrnprk_stability_at(stability_of(family), z1, z2);
            const mrnprk_complex b = mrnprk_stability_at(stability_of(expanded), z1, z2);
            CLOSE(hypot(a.re - b.re, a.im - b.im), 0, 1e-8);
        }
        CLOSE(verdict_of(family)->orders.main.error_norm,
              verdict_of(expanded)->orders.main.error_norm, 1e-12);
        for (size_t axis = 0; axis < 2; axis++)
            CLOSE(joint_of(expanded).lengths[axis] / joint_of(family).lengths[axis], 1, 0.01);
    }
}

TEST(every_base_verifies_to_fifty_digits_with_even_and_uneven_shares) {
    size_t wrapped = 0;
    for (size_t n = 0; mrnprk_catalogue_name(n); n++) {
        const mr_tableau *base = load(mrnprk_catalogue_name(n));
        if (mr_is_partitioned(base) || verdict_of(base)->structure.implicit[0].count > 0)
            continue;
        for (size_t order = 2; order <= mr_min(base->claims.order, 4); order++)
            for (size_t extra = 0; extra < 2; extra++, wrapped++) {
                const mrnprk_wrapping how = {.order = order,
                                             .variant = MRNPRK_INTERLEAVED_VARIANT,
                                             .substeps = (order == 4 ? 3 : 2) + extra};
                const mrnprk_verdict *v = verdict_of(wrap(base, how)->tableau);
                REQUIRE(v->ok && v->orders.main.order == order && v->orders.main.digits >= 50,
                        "order %zu around %s holds to %zu digits", order, base->name,
                        v->orders.main.digits);
            }
        release_all(NULL);
    }
    assert_true(wrapped > 200);
}

TEST(a_family_needs_a_base_to_step_and_a_base_needs_a_family) {
    mrnprk_plan *plan = NULL;
    mrnprk_wrapped wrapped;
    assert_int_not_equal(mrnprk_plan_compile(load("mrnprk3i"), &plan, &error), MRNPRK_OK);
    assert_non_null(strstr(error.message, "--with"));
    assert_int_equal(
        mrnprk_wrap_with(load("rk4"), load("rk4"), &(mrnprk_wrapping){0}, &wrapped, &error),
        MRNPRK_INVALID);
    assert_int_equal(
        mrnprk_wrap_with(load("mrnprk4i"), load("ssp3"), &(mrnprk_wrapping){0}, &wrapped, &error),
        MRNPRK_FAILED);
    assert_int_equal(verdict_of(parse("flow = 1/2\na(2,1) = flow\nb(2) = 1"))->orders.main.order,
                     2);
}

TEST(substeps_past_the_ceiling_get_a_warning) {
    mrnprk_wrapping how = {.order = 3, .variant = 3, .substeps = 12};
    assert_non_null(
        strstr(mr_pool_text(&kept, mrnprk_ceiling_warning(wrap(load("rk4"), how)->tableau, &how)),
               "mrnprk3f"));
    how.variant = MRNPRK_INTERLEAVED_VARIANT;
    assert_null(mrnprk_ceiling_warning(wrap(load("rk4"), how)->tableau, &how));
}

static bool blows_up(const char *method, double viscosity) {
    mrnprk_problem *p = NULL;
    mrnprk_outcome outcome;
    double y[400], exact[400], accuracy = 0;
    SUCCEEDS(mrnprk_problem_load("advection-diffusion", NULL, &p, &error));
    SUCCEEDS(mrnprk_problem_set_viscosity(p, viscosity, &error));
    SUCCEEDS(mrnprk_problem_reference(p, &(mrnprk_run){0}, exact, &accuracy, &error));
    SUCCEEDS(mrnprk_problem_run(p, plan_of(load(method)), &(mrnprk_run){.steps = 115}, exact, y,
                                &outcome, &error));
    mrnprk_problem_free(p);
    return !(outcome.error < 0.02);
}

TEST(advection_diffusion_runs_in_115_steps) {
    for (int32_t power = -5; power <= -2; power++)
        for (size_t order = 2; order <= 4; order++)
            REQUIRE(!blows_up(text_of("mrnprk%zui-rk4-12x", order), pow(10, power)),
                    "order %zu at 1e%d", order, power);
    assert_true(blows_up("mrnprk4-rk4-12x", 1e-3));
}

static double maximised(const char *text, size_t order, mrnprk_objective objective) {
    mrnprk_designed designed;
    double reached = 0;
    bool optimal = false;
    SUCCEEDS(mrnprk_design_maximise(text, "text",
                                    &(mrnprk_design_goal){.order = order, .starts = 4}, &objective,
                                    &designed, &reached, &optimal, &error));
    assert_true(verdict_of(designed.tableau)->ok);
    mrnprk_designed_clear(&designed);
    return reached;
}

static const char *explicit_shape(size_t stages) {
    mr_text text = {0};
    for (size_t i = 0; i <= stages; i++)
        for (size_t j = 0; j < i; j++)
            mr_puts(&text,
                    entry_line(MRNPRK_CLASSICAL, stages, (mrnprk_entry){i, j, j, NULL}, "?"));
    return mr_pool_text(&kept, text.bytes);
}

/* Kraaijevanger (1991) and Spiteri and Ruuth (2002); Chebyshev's 2 s^2; and s - 1 on the imaginary
 * axis. */
TEST(searches_recover_known_optima) {
    const mrnprk_eigenvalues real = {{0, 0}, {-1, 0}}, imaginary = {{0, 0}, {0, 1}};
    CLOSE(maximised(explicit_shape(4), 3, (mrnprk_objective){.quantity = MRNPRK_SSP_COEFFICIENT}),
          2, 1e-4);
    CLOSE(maximised(
              explicit_shape(4), 1,
              (mrnprk_objective){.quantity = MRNPRK_STABLE_STEP, .pairs = &real, .pair_count = 1}),
          32, 0.03);
    CLOSE(maximised(explicit_shape(5), 2,
                    (mrnprk_objective){
                        .quantity = MRNPRK_STABLE_STEP, .pairs = &imaginary, .pair_count = 1}),
          4, 4e-3);
    CLOSE(mrnprk_measure_ssp_coefficient(stability_of(load("ssp53"))).value, 2.6506, 5e-5);
    CLOSE(mrnprk_measure_ssp_coefficient(stability_of(load("ssp54"))).value, 1.5082, 5e-5);
    CLOSE(mrnprk_measure_ssp_coefficient(stability_of(load("ssp63"))).value, 3.5184, 5e-5);
}

TEST(lifting_keeps_the_orders_or_says_what_is_lost) {
    const mrnprk_verdict *v = verdict_of(load("lifted-ark548"));
    mrnprk_wrapped lifted;
    assert_true(v->ok && v->orders.main.order == 5 && v->orders.embedded.order == 4);
    assert_true(v->structure.implicit[0].count == 7 && v->structure.implicit[1].count == 0);
    assert_int_equal(mrnprk_lift(load("ars443"), 0, &lifted, &error), MRNPRK_FAILED);
    assert_non_null(strstr(error.message, "weights"));
}

RUN_TESTS(CASE(joint_intervals_agree_with_a_scan), CASE(the_families_reach_far_with_small_errors),
          CASE(the_two_diagonal_family_needs_two_matrices),
          CASE(a_family_is_the_limit_of_its_substeps),
          CASE(every_base_verifies_to_fifty_digits_with_even_and_uneven_shares),
          CASE(a_family_needs_a_base_to_step_and_a_base_needs_a_family),
          CASE(substeps_past_the_ceiling_get_a_warning),
          CASE(advection_diffusion_runs_in_115_steps), CASE(searches_recover_known_optima),
          CASE(lifting_keeps_the_orders_or_says_what_is_lost))
