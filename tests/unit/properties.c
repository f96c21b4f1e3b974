/* The properties of classical methods, against published values and their definitions. */
#include "helpers.h"

static void require_value(const mr_tableau *t, const char *key, double wanted, double tolerance) {
    const double found = value_in(properties_of(t), key);
    REQUIRE(isnan(wanted) ? isnan(found) : fabs(found - wanted) <= tolerance,
            "%s of %s is %.9g, not %g", key, t->name, found, wanted);
}

/* Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5 and IV.12. */
TEST(collocation_families_have_their_textbook_properties) {
    static const struct {
        const char *family;
        double stage_order; /* less the stages */
        bool symmetric, symplectic, algebraically_stable;
        double limit; /* for an even number of stages */
    } rows[] = {{"gauss", 0, true, true, true, 1},
                {"radau-iia", 0, false, false, true, 0},
                {"radau-ia", -1, false, false, true, 0},
                {"lobatto-iiia", 0, true, false, false, -1},
                {"lobatto-iiic", -1, false, false, true, 0}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++)
        for (size_t s = 2; s <= 6; s++) {
            const json_t *p = properties_of(load(text_of("%s-%zu", rows[n].family, s)));
            CLOSE(value_in(p, "stage_order"), (double)s + rows[n].stage_order, 0);
            CLOSE(value_in(p, "symmetric"), rows[n].symmetric, 0);
            CLOSE(value_in(p, "symplectic"), rows[n].symplectic, 0);
            CLOSE(value_in(p, "algebraically_stable"), rows[n].algebraically_stable, 0);
            CLOSE(value_in(p, "r_infinity"), s % 2 ? -rows[n].limit : rows[n].limit, 1e-15);
            CLOSE(value_in(p, "a_alpha"), 90, 0);
            assert_true(isnan(value_in(p, "dissipation_order")) == rows[n].symmetric);
        }
}

/* Ketcheson, Loczi and Parsani, SIAM J. Numer. Anal. 52 (2014), to one decimal and from a grid. */
TEST(internal_amplification_is_as_published) {
    static const struct {
        const char *name;
        double factor;
    } rows[] = {{"rk4", 1.7},        {"heun3", 3.2}, {"merson", 5.6},
                {"fehlberg45", 5.4}, {"bs5", 7.0},   {"ssp104", 2.4}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++)
        require_value(load(rows[n].name), "internal_amplification", rows[n].factor,
                      0.05 + 0.005 * rows[n].factor);
}

/* Dormand and Prince (1980) for the ratios; van der Houwen and Sommeijer (1987) for the phase. */
TEST(explicit_methods_have_their_published_figures) {
    const mr_tableau *dopri = load("dopri5");
    require_value(dopri, "embedded_error_norm", 1.18e-3, 5e-6);
    require_value(dopri, "embedded_ratio_b", 1.54, 5e-3);
    require_value(dopri, "embedded_ratio_c", 1.67, 5e-3);
    require_value(dopri, "embedded_real_interval", 4.385, 1e-3);
    require_value(dopri, "largest_coefficient", 25360.0 / 2187, 1e-13);
    require_value(dopri, "fsal", 1, 0);
    require_value(dopri, "a_alpha", NAN, 0);
    require_value(dopri, "r_infinity", NAN, 0);
    require_value(load("cash-karp"), "fsal", 0, 0);
    const mr_tableau *phase = parse("a(2,1) = 1/5\na(3,2) = 1/3\na(4,3) = 1/2\nb(4) = 1");
    require_value(phase, "dispersion_order", 6, 0);
    require_value(phase, "dissipation_order", 3, 0);
}

/* Biswas, Ketcheson, Roberts, Seibold and Shirokoff (2023): ERK(3,2,2). */
TEST(weak_stage_order_can_pass_stage_order) {
    const mr_tableau *t = parse("a(2,1) = 1/2\na(3,1) = 1\nb(1) = -1/2\nb(2) = 2\nb(3) = -1/2");
    require_value(t, "stage_order", 1, 0);
    require_value(t, "weak_stage_order", 2, 0);
    require_value(load("euler"), "weak_stage_order", NAN, 0);
}

TEST(the_angle_is_where_a_ray_turns_unstable) {
    for (size_t n = 0; n < 6; n++) {
        const mr_tableau *t =
            parse(text_of("g = %zu/100\na(1,1) = g\na(2,1) = 1/2 - g\na(2,2) = g\na(3,1) = (1 - "
                          "g)/3\na(3,2) = 2*(1 - g)/3\na(3,3) = g\nb = []",
                          10 + n));
        const double angle = value_in(properties_of(t), "a_alpha");
        if (n == 5)
            REQUIRE(angle > 0 && angle < 90, "the angle is %g", angle);
        for (size_t side = 0; side < 2 && angle < 90; side++) {
            const double radians = (angle + (side ? 1e-3 : -1e-3)) * MR_PI / 180;
            const mrnprk_eigenvalues ray = {{0, 0}, {-cos(radians), sin(radians)}};
            assert_true(isinf(mrnprk_largest_step(stability_of(t), &ray, 1)) == !side);
        }
    }
}

TEST(rounded_and_renumbered_tables_keep_their_properties) {
    const json_t *p =
        properties_of(parse("a(2,2) = 0.25\na(2,1) = -0.0386751346\na(1,2) = 0.5386751346\n"
                            "a(1,1) = 0.25\nb(1) = 0.5\nb(2) = 0.5"));
    assert_true(value_in(p, "symplectic") == 1 && value_in(p, "symmetric") == 1 &&
                value_in(p, "stage_order") == 2);
    p = properties_of(parse("a(2,2) = 0.25\na(2,1) = -0.0386751346\na(1,2) = 0.5386752346\n"
                            "a(1,1) = 0.25\nb(1) = 0.5\nb(2) = 0.5"));
    assert_true(value_in(p, "symplectic") == 0 && value_in(p, "symmetric") == 0 &&
                value_in(p, "algebraically_stable") == 0);
}

TEST(a_pair_has_the_properties_of_its_two_tables) {
    const json_t *both = json_object_get(properties_of(load("ark436")), "underlying");
    CLOSE(value_in(json_array_get(both, 0), "stage_order"), 2, 0);
    CLOSE(value_in(json_array_get(both, 0), "a_alpha"), 90, 0);
    CLOSE(value_in(json_array_get(both, 1), "stage_order"), 1, 0);
    assert_true(isnan(value_in(json_array_get(both, 1), "r_infinity")));
}

TEST(arrays_of_values_and_order_stars_agree_with_r) {
    enum { COUNT = 150 };
    static const char *const names[] = {"radau-iia-3", "mrnprk3-1-ssp3-4x", "mrnprk3i"};
    for (size_t m = 0; m < MR_LENGTH(names); m++) {
        const mrnprk_stability *s = stability_of(load(names[m]));
        const mrnprk_complex z1 = {-0.5, 0};
        mrnprk_complex z2[COUNT], r[COUNT];
        uint8_t stable[COUNT], star[COUNT];
        for (size_t n = 0; n < COUNT; n++)
            z2[n] = (mrnprk_complex){draw_real(-6, 3), draw_real(-6, 6)};
        mrnprk_stability_values(s, &z1, z2, (const size_t[]){0, 1}, COUNT, r);
        mrnprk_slice_contains(s, (mrnprk_slice){.z1 = z1}, z2, COUNT, stable);
        mrnprk_slice_contains(s, (mrnprk_slice){.kind = MRNPRK_ORDER_STAR, .z1 = z1}, z2, COUNT,
                              star);
        for (size_t n = 0; n < COUNT; n++) {
            const mrnprk_complex wanted = mrnprk_stability_at(s, z1, z2[n]);
            const double size = hypot(wanted.re, wanted.im);
            CLOSE(hypot(r[n].re - wanted.re, r[n].im - wanted.im), 0, 1e-11 * (1 + size));
            assert_int_equal(stable[n], size <= 1);
            assert_int_equal(star[n], size >= exp(z1.re + z2[n].re));
        }
    }
}

RUN_TESTS(CASE(collocation_families_have_their_textbook_properties),
          CASE(internal_amplification_is_as_published),
          CASE(explicit_methods_have_their_published_figures),
          CASE(weak_stage_order_can_pass_stage_order),
          CASE(the_angle_is_where_a_ray_turns_unstable),
          CASE(rounded_and_renumbered_tables_keep_their_properties),
          CASE(a_pair_has_the_properties_of_its_two_tables),
          CASE(arrays_of_values_and_order_stars_agree_with_r))
