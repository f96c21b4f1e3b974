/* Methods for any sum of terms: their orders, their stability, and stepping with them. */
#include "helpers.h"

#include "stability/stability.h"

static const char *const OWN_FAMILIES[] = {"mrnprk2f", "mrnprk3f", "mrnprk4f",
                                           "mrnprk2s", "mrnprk3s", "mrnprk4s"};

TEST(the_published_couplings_have_their_orders) {
    size_t count = 0;
    for (const char *name; (name = mrnprk_catalogue_family_name(count)); count++) {
        const mr_tableau *t = load(name);
        const mrnprk_verdict *v = verdict_of(t);
        REQUIRE(v->ok && v->orders.main.order == mrnprk_tableau_claims(t).order, "%s", name);
    }
    assert_true(count >= 29);
}

/* Strang's splitting multiplies exponentials, which commute for numbers. */
TEST(flows_are_exact_in_the_stability_function) {
    const mr_tableau *t = load("tests/cases/methods/strang.tab");
    const mrnprk_complex z1 = {-0.7, 2}, z2 = {0.2, -5};
    mrnprk_complex r;
    mrnprk_stability_values(stability_of(t), &z1, &z2, (const size_t[]){0, 0}, 1, &r);
    CLOSE(cabs(mr_complex(r) - cexp(mr_complex(z1) + mr_complex(z2))), 0, 1e-14);
}

TEST(relaxation_orders) {
    static const struct {
        const char *name;
        size_t order;
        int32_t relaxation;
    } known[] = {{"mrnprk2-ssp2-4x", 2, 2},    {"mrnprk3-1-ssp3-4x", 3, 2}, {"lifted-ark436", 4, 3},
                 {"mrnprk3-3-ssp3-4x", 3, -1}, {"mrnprk4-rk4-4x", 4, -1},   {"mrnprk4i", 4, -1}};
    for (size_t n = 0; n < MR_LENGTH(known); n++)
        assert_int_equal(mrnprk_relaxation_order(load(known[n].name), known[n].order),
                         known[n].relaxation);
}

static double error_on(const char *name, const char *method, size_t steps, double stiffness) {
    mrnprk_problem *p = NULL;
    mrnprk_outcome outcome;
    SUCCEEDS(mrnprk_problem_load(name, NULL, &p, &error));
    SUCCEEDS(mrnprk_problem_set_stiffness(p, stiffness, &error));
    double *reference = mr_pool_alloc(&kept, 2 * p->system.size, sizeof *reference);
    SUCCEEDS(mrnprk_problem_reference(p, &(mrnprk_run){.tolerance = 1e-9}, reference, &(double){0},
                                      &error));
    SUCCEEDS(mrnprk_problem_run(p, plan_of(load(method)), &(mrnprk_run){.steps = steps}, reference,
                                reference + p->system.size, &outcome, &error));
    mrnprk_problem_free(p);
    return outcome.error;
}

TEST(our_families_hold_on_stiff_problems) {
    for (size_t n = 0; n < MR_LENGTH(OWN_FAMILIES); n++) {
        const char *name = OWN_FAMILIES[n];
        const mr_tableau *t = load(name);
        double lengths[2], z1[2];
        mrnprk_joint_intervals(stability_of(t), lengths, z1);
        REQUIRE(fmin(lengths[0], lengths[1]) >= 27, "%s: %g and %g", name, lengths[0], lengths[1]);
        assert_int_equal(verdict_of(t)->orders.embedded.order, n % 3 + 1);
        assert_true(mrnprk_relaxation_order(t, n % 3 + 2) >= 2);
        for (int32_t power = 4; power <= 12; power += 4)
            CLOSE(error_on("relaxation", text_of("%s-rk4-6x", name), 20, pow(10, power)), 0, 1e-4);
    }
}

TEST(their_ladders_reach_the_ceiling) {
    for (size_t n = 0; n < MR_LENGTH(OWN_FAMILIES); n++) {
        mrnprk_ladder *ladder = NULL;
        SUCCEEDS(mrnprk_ladder_load(text_of("%s-rk4-auto", OWN_FAMILIES[n]), &ladder, &error));
        const int32_t most = ladder->rungs[ladder->count - 1].substeps;
        mrnprk_ladder_free(ladder);
        REQUIRE(most >= 10, "%s ends at %d substeps", OWN_FAMILIES[n], (int)most);
    }
}

/* y' = -k (u^3 - cos^3 t) v + E, where E = -sin t + w - cos t. So y = cos t. */
typedef struct {
    double rate, error_of_jacobian;
    size_t calls[2];
} cubic;

static int slow(const double *t, const double *const *x, double *out, void *user) {
    cubic *c = user;
    c->calls[0]++;
    *out = -c->rate * (pow(*x[0], 3) - pow(cos(t[0]), 3)) * *x[1];
    return 0;
}

static int fast(const double *t, const double *const *x, double *out, void *user) {
    ((cubic *)user)->calls[1]++;
    *out = -sin(*t) + *x[0] - cos(*t);
    return 0;
}

static int jacobian(size_t argument UNUSED, double tu UNUSED, const double *u, double tv UNUSED,
                    const double *v, double *entries, void *user) {
    const cubic *c = user;
    *entries = -3 * c->rate * c->error_of_jacobian * *u * *u * *v;
    return 0;
}

static mrnprk_stepper *stepper_for(const char *method, cubic *c, const mrnprk_control *control) {
    const mrnprk_terms terms = {2, {{2, slow, NULL}, {1, fast, NULL}}, c};
    return stepper_of(plan_of(load(method)), mrnprk_system_of_terms(1, &terms),
                      &(mrnprk_newton_options){.jacobian = jacobian}, control);
}

static double fixed_error(const char *method, cubic *c, size_t steps, bool linearly) {
    mrnprk_stepper *s = stepper_for(method, c, NULL);
    double t = 0, y = 1;
    if (linearly)
        SUCCEEDS(mrnprk_stepper_set_linearly_implicit(s, &error));
    SUCCEEDS(mrnprk_step_fixed(s, &t, 1, steps, &y, &error));
    return fabs(y - cos(1));
}

TEST(substeps_call_only_the_fast_term) {
    cubic few = {.rate = 1, .error_of_jacobian = 1}, many = few;
    fixed_error("mrnprk3s-rk4-3x", &few, 10, true);
    fixed_error("mrnprk3s-rk4-9x", &many, 10, true);
    assert_int_equal(many.calls[0], few.calls[0]);
    assert_int_equal(many.calls[1] - few.calls[1], 10 * 6 * 4);
}

TEST(the_family_with_few_terms_has_its_order_and_intervals) {
    double lengths[2];
    double z1[2];
    mrnprk_joint_intervals(stability_of(load("mrnprk3q")), lengths, z1);
    REQUIRE(fmin(lengths[0], lengths[1]) >= 18, "%g and %g", lengths[0], lengths[1]);
    CLOSE(error_on("relaxation", "mrnprk3q-rk4-6x", 20, 1e12), 0, 1e-4);
    cubic c = {.rate = 0.5, .error_of_jacobian = 1.5};
    const double coarse = fixed_error("mrnprk3q-rk4-12x", &c, 32, true);
    const double fine = fixed_error("mrnprk3q-rk4-12x", &c, 64, true);
    REQUIRE(log2(coarse / fine) > 2.7, "the order is %g", log2(coarse / fine));
}

TEST(a_wrong_jacobian_keeps_the_order) {
    for (size_t order = 2; order <= 4; order++)
        for (size_t linearly = 0; linearly < 2; linearly++) {
            const char *method = text_of("mrnprk%zus-rk4-12x", order);
            cubic c = {.rate = 0.5, .error_of_jacobian = 1.5};
            const double observed =
                log2(fixed_error(method, &c, 32, linearly) / fixed_error(method, &c, 64, linearly));
            REQUIRE(observed > (double)order - 0.3, "%s has the order %g", method, observed);
        }
}

TEST(a_poor_jacobian_never_gives_a_wrong_success) {
    static const double factors[] = {1, 0.8, 1.3, 0.3, 3, 100, 1e6, 0, -1};
    for (size_t n = 0; n < 3 * MR_LENGTH(factors); n++) {
        cubic c = {.rate = 1e5, .error_of_jacobian = factors[n / 3]};
        mrnprk_stepper *s =
            stepper_for(text_of("mrnprk%zus-rk4-6x", n % 3 + 2), &c,
                        &(mrnprk_control){.relative = 1e-5, .absolute = 1e-5, .most_steps = 3000});
        double t = 0, y = 1;
        SUCCEEDS(mrnprk_stepper_set_linearly_implicit(s, &error));
        const mrnprk_status status = mrnprk_step_adaptive(s, &t, 1, &y, &error);
        REQUIRE(status == MRNPRK_OK || n >= 3, "%s", error.message);
        CLOSE(y, cos(t), 3e-4);
    }
}

TEST(only_split_methods_are_linearly_implicit) {
    cubic c = {.rate = 1};
    assert_int_equal(
        mrnprk_stepper_set_linearly_implicit(stepper_for("mrnprk3f-rk4-3x", &c, NULL), &error),
        MRNPRK_INVALID);
    assert_non_null(strstr(error.message, "needs a split method"));
}

RUN_TESTS(CASE(the_published_couplings_have_their_orders),
          CASE(flows_are_exact_in_the_stability_function), CASE(relaxation_orders),
          CASE(our_families_hold_on_stiff_problems), CASE(their_ladders_reach_the_ceiling),
          CASE(substeps_call_only_the_fast_term), CASE(a_wrong_jacobian_keeps_the_order),
          CASE(the_family_with_few_terms_has_its_order_and_intervals),
          CASE(a_poor_jacobian_never_gives_a_wrong_success),
          CASE(only_split_methods_are_linearly_implicit))
