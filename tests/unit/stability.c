/* R, its limits and its intervals. */
#include "helpers.h"

#include "stability/stability.h"

static const mrnprk_complex ZERO = {0, 0};
static const char GAUSS[] = "r = sqrt(3)/6\n1/2-r | 1/4 1/4-r\n1/2+r | 1/4+r 1/4\n | 1/2 1/2\n";

static double complex value_of(const mrnprk_polynomial *p, double complex z1, double complex z2) {
    double complex sum = 0;
    for (size_t i = p->degree[0] + 1; i-- > 0;) {
        double complex row = 0;
        for (size_t j = p->degree[1] + 1; j-- > 0;)
            row = row * z2 + mrnprk_number_double(mrnprk_polynomial_coefficient(p, i, j));
        sum = sum * z1 + row;
    }
    return sum;
}

TEST(the_polynomials_agree_with_the_recurrence_and_keep_their_bounds) {
    for (size_t n = 0; n < 70; n++) {
        const mr_tableau *t = mrnprk_catalogue_name(n)
                                  ? load(mrnprk_catalogue_name(n))
                                  : parse(random_entries((mrnprk_kind)(n % 3), 1 + draw(4), n % 2));
        const mrnprk_complex z1 = {draw_real(-1, 0), draw_real(-1, 1)};
        const mrnprk_complex z2 = {draw_real(-1, 0), draw_real(-1, 1)};
        const double complex second = mr_complex(z2) + (!mr_is_partitioned(t) ? mr_complex(z1) : 0);
        const double complex r = mr_complex(mrnprk_stability_at(stability_of(t), z1, z2));
        mrnprk_polynomial p, q;
        size_t bounds[2];
        SUCCEEDS(mrnprk_stability_function(stability_of(t), &p, &q, &error));
        CLOSE(cabs(value_of(&p, mr_complex(z1), second) / value_of(&q, mr_complex(z1), second) - r),
              0, 1e-12 * (1 + cabs(r)));
        mrnprk_degree_bounds(t, &verdict_of(t)->structure, bounds);
        for (size_t k = 0; k < 2; k++)
            REQUIRE(p.degree[k] <= bounds[k] && q.degree[k] <= bounds[k], "%s", t->name);
        mrnprk_polynomial_clear(&p);
        mrnprk_polynomial_clear(&q);
    }
}

TEST(r_survives_cancellation_and_poles) {
    CLOSE(mrnprk_stability_at(stability_of(load("euler-32x")), ZERO, (mrnprk_complex){-63, 0}).re,
          pow(31.0 / 32, 32), 1e-16);
    assert_true(isinf(
        mrnprk_stability_at(stability_of(load("nprk1-21")), (mrnprk_complex){1, 0}, ZERO).re));
}

TEST(intervals_are_right_at_any_number_of_substeps) {
    static const size_t substeps[] = {1, 32, 1000};
    for (size_t n = 0; n < MR_LENGTH(substeps); n++) {
        const mrnprk_stability *s = stability_of(load(text_of("ssp3-%zux", substeps[n])));
        CLOSE(mrnprk_real_interval(s, ZERO) / (double)substeps[n], 2.51274532661833, 1e-12);
        CLOSE(mrnprk_imaginary_interval(s, ZERO) / (double)substeps[n], sqrt(3), 1e-12);
    }
    CLOSE(mrnprk_imaginary_interval(stability_of(load("rk4-100x")), ZERO), 100 * sqrt(8), 1e-10);
    CLOSE(mrnprk_imaginary_interval(stability_of(load("ssp2-1000x")), ZERO), 0, 0);
    assert_true(isinf(mrnprk_real_interval(stability_of(parse(GAUSS)), ZERO)) &&
                isinf(mrnprk_imaginary_interval(stability_of(parse(GAUSS)), ZERO)));
}

/* R = T_s(1 + z/s^2) touches 1 all along [-2 s^2, 0]. */
TEST(a_chebyshev_method_keeps_its_whole_interval) {
    enum { STAGES = 40 };
    mr_text text = {0};
    mr_printf(&text, "Y1 = y\nY2 = y + h/%d*F(Y1)\n", STAGES * STAGES);
    for (int i = 3; i <= STAGES + 1; i++)
        mr_printf(&text, "Y%d = 2*Y%d - Y%d + 2*h/%d*F(Y%d)\n", i, i - 1, i - 2, STAGES * STAGES,
                  i - 1);
    CLOSE(mrnprk_real_interval(stability_of(parse(text_of(
                                   "%synext = Y%d", mr_pool_text(&kept, text.bytes), STAGES + 1))),
                               ZERO),
          2 * STAGES * STAGES, 1e-7);
}

/* R = 1 + z + b z^2 dips just below -1 around z = -4. */
TEST(a_narrow_gap_ends_the_interval) {
    const double b = 0.125 - 1e-9;
    CLOSE(mrnprk_real_interval(stability_of(parse("a(2,1) = 1/8 - 1/10^9\nb(2) = 1")), ZERO),
          (1 - sqrt(1 - 8 * b)) / (2 * b), 1e-9);
}

/* R = (1 + z2)/(1 - z1), so a slice is a disc of radius |1 - z1| about -1. */
TEST(a_slice_that_is_a_disc_has_its_figures) {
    const mrnprk_stability *s = stability_of(load("nprk1-21"));
    const mrnprk_complex z1 = {-2, 4};
    CLOSE(mrnprk_real_interval(s, z1), 6, 1e-12);
    CLOSE(mrnprk_imaginary_interval(s, z1), sqrt(24), 1e-12);
    CLOSE(mrnprk_slice_area(s, (mrnprk_slice){.z1 = z1}), 25 * MR_PI, 1e-3);
    CLOSE(mrnprk_slice_area(s, (mrnprk_slice){.kind = MRNPRK_SECTOR, .degrees = 80}), MR_PI, 1e-4);
    assert_true(isinf(mrnprk_slice_area(stability_of(load("sdirk2")), (mrnprk_slice){0})));
    const mrnprk_eigenvalues pairs[] = {{{-5, 0}, {-4, 0}}, {{-3, 0}, {-13, 0}}, {{0, 0}, {0, 1}}};
    assert_true(isinf(mrnprk_largest_step(s, pairs, 1)));
    CLOSE(mrnprk_largest_step(s, pairs, 2), 0.2, 1e-13);
    CLOSE(mrnprk_largest_step(s, pairs, 3), 0, 0);
}

TEST(stiff_limits_are_the_published_ones) {
    const char *const stable[] = {"nprk1-21",
                                  "nprk2-32a",
                                  "nprk2-32b",
                                  "nprk2-42a",
                                  "nprk2-42b",
                                  "nprk3-54sa",
                                  "mrnprk1-lstable-4x",
                                  "mrnprk3-3-ssp3-300x",
                                  "mrnprk1-lstable-900x",
                                  "tests/cases/rounded-six-digits.tab"};
    const char *const unstable[] = {"nprk2-31",       "imim-nprk1-32",         "imim-nprk2-32a",
                                    "imim-nprk2-32b", "mrnprk1-unstable-900x", "rk4"};
    char *limit = NULL;
    for (size_t n = 0; n < MR_LENGTH(stable); n++)
        REQUIRE(mrnprk_is_l_stable_z1(stability_of(load(stable[n]))), "%s", stable[n]);
    for (size_t n = 0; n < MR_LENGTH(unstable); n++)
        REQUIRE(!mrnprk_is_l_stable_z1(stability_of(load(unstable[n]))), "%s", unstable[n]);
    SUCCEEDS(mrnprk_stiff_limit(stability_of(load("first-example")), 10, &limit, &error));
    assert_string_equal(mr_pool_text(&kept, limit), "-z2/3 - z2^2/27");
}

TEST(each_hypothesis_of_the_theorem_can_fail) {
    const struct {
        const char *method;
        mrnprk_hypotheses wanted;
    } rows[] = {{"mrnprk3-1-ssp3-8x", {true, true, true}},
                {"mrnprk1-lstable-4x", {false, true, true}},
                {"nprk2-42b", {true, false, true}},
                {"bs3", {false, true, false}}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        const mr_tableau *t = load(rows[n].method);
        const mrnprk_hypotheses found = mrnprk_theorem_hypotheses(t, &verdict_of(t)->structure);
        assert_memory_equal(&found, &rows[n].wanted, sizeof found);
    }
}

TEST(a_and_l_stability_of_known_methods) {
    const struct {
        const char *text;
        bool a, l;
    } rows[] = {
        {GAUSS, true, false},
        {"1/3 | 5/12 -1/12\n1 | 3/4 1/4\n | 3/4 1/4", true, true},
        {"a(1,1) = 1/2\nb(1) = 1", true, false},
        {"a(1,1) = 0.49\nb(1) = 1", false, false},
        {"a(1,1) = -1\nb(1) = -1", false, false}, /* bounded on the axis, with a pole on the left */
        {"g = (3 + sqrt(3))/6\ng | g\n1-g | 1-2*g g\n | 1/2 1/2", true, false},
        {"g = (3 - sqrt(3))/6\ng | g\n1-g | 1-2*g g\n | 1/2 1/2", false, false},
        {"a(2,2) = -1\na(1,1) = 1\nb(1) = 1", true, true}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        bool a = false, l = false;
        SUCCEEDS(mrnprk_implicit_stability(stability_of(parse(rows[n].text)), &a, &l, &error));
        REQUIRE(a == rows[n].a && l == rows[n].l, "%s", rows[n].text);
    }
}

TEST(ssp_coefficients_are_the_published_ones) {
    const struct {
        const char *method;
        double coefficient;
    } rows[] = {{"euler", 1}, {"ssp3", 1},      {"ssp104", 6},
                {"rk4", 0},   {"ssp3-32x", 32}, {"mrnprk2-ssp2-16x", 16}};
    double found = 0;
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        SUCCEEDS(mrnprk_ssp_coefficient(stability_of(load(rows[n].method)), &found, &error));
        CLOSE(found, rows[n].coefficient, 1e-8);
    }
    /* Ferracina and Spijker (2008) */
    SUCCEEDS(mrnprk_ssp_coefficient(stability_of(load("sdirk2")), &found, &error));
    CLOSE(found, 1 + sqrt(2), 1e-12);
    SUCCEEDS(mrnprk_ssp_coefficient(stability_of(load("backward-euler")), &found, &error));
    assert_true(isinf(found));
}

RUN_TESTS(CASE(the_polynomials_agree_with_the_recurrence_and_keep_their_bounds),
          CASE(r_survives_cancellation_and_poles),
          CASE(intervals_are_right_at_any_number_of_substeps),
          CASE(a_chebyshev_method_keeps_its_whole_interval), CASE(a_narrow_gap_ends_the_interval),
          CASE(a_slice_that_is_a_disc_has_its_figures), CASE(stiff_limits_are_the_published_ones),
          CASE(each_hypothesis_of_the_theorem_can_fail), CASE(a_and_l_stability_of_known_methods),
          CASE(ssp_coefficients_are_the_published_ones))
