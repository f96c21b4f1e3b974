/* Rounded tables are judged by what their digits allow; and no gap or pole is too small to find. */
#include "helpers.h"

#include "check/check.h"

static const mrnprk_complex ZERO = {0, 0};

/* The entries in full, to so many significant digits or so many places. */
static mr_tableau *rounded_to(const mr_tableau *t, size_t digits, bool places) {
    const mrnprk_tensor *tensor = tensor_of(t);
    mr_text text = {0};
    mr_printf(&text, "stages = %zu\n", t->stages);
    for (size_t part = 0; part <= (mrnprk_tableau_kind(t) == MRNPRK_ADDITIVE); part++) {
        mr_puts(&text, mrnprk_tableau_kind(t) != MRNPRK_ADDITIVE ? ""
                       : part                                    ? "[explicit]\n"
                                                                 : "[implicit]\n");
        for (size_t n = 0; n < tensor->count && tensor->entries[n].i <= t->stages; n++) {
            mrnprk_entry entry = tensor->entries[n];
            entry.j = part ? entry.k : entry.j;
            if (entry.j == MRNPRK_ABSENT)
                continue;
            mr_text value = {0};
            if (places)
                mr_printf(&value, "%.*f", (int)digits, mrnprk_number_double(entry.value));
            else
                mr_put_decimal(&value, entry.value, digits);
            mr_puts(&text, entry_line(mrnprk_tableau_kind(t), t->stages, entry,
                                      mr_pool_text(&kept, value.bytes)));
        }
    }
    return parse(mr_pool_text(&kept, text.bytes));
}

static mr_tableau *rounded(const mr_tableau *t, size_t digits) {
    return rounded_to(t, digits, false);
}

/* Whether the true order is confirmed. No other may be, whatever is claimed. */
static bool confirms(const char *name, mr_tableau *t, size_t order, size_t claimed) {
    t->claims.order = claimed;
    mrnprk_verdict v;
    SUCCEEDS(mr_reach_verdict(t, t->claims, (mrnprk_judgement){0}, &v, &error));
    const bool confirmed = mrnprk_verdict_is_confirmed(&v);
    const size_t found = v.orders.main.order;
    mrnprk_verdict_clear(&v);
    REQUIRE(!confirmed || found == order, "%s is confirmed at order %zu, not %zu", name, found,
            order);
    return confirmed;
}

TEST(no_confirmed_order_is_wrong_in_the_rounded_catalogue) {
    size_t count = 0, passed = 0;
    for (; mrnprk_catalogue_name(count); count++) {
        const mr_tableau *t = load(mrnprk_catalogue_name(count));
        const size_t order = verdict_of(t)->orders.main.order;
        for (size_t digits = 2; digits <= 5; digits++) {
            const char *name = text_of("%s at %zu digits", t->name, digits);
            const bool passes = confirms(name, rounded_to(t, digits, true), order, order);
            passed += passes && digits == 4;
            confirms(name, rounded_to(t, digits, draw(2)), order, draw(2) ? order + 1 : 0);
        }
    }
    REQUIRE(4 * passed >= 3 * count, "%zu of %zu pass at four decimals", passed, count);
}

TEST(no_confirmed_order_is_wrong_in_composed_methods) {
    static const char *const bases[] = {"euler", "ralston2", "heun3", "bs3",
                                        "rk38",  "ssp54",    "bs5"};
    for (size_t n = 0; n < 8 * MR_LENGTH(bases); n++) {
        const mr_tableau *base = load(bases[n % MR_LENGTH(bases)]);
        const size_t order = base->claims.order, digits = 3 + draw(6), substeps = 2 + draw(3);
        const char *name = text_of("%s, %zu times, at %zu digits", base->name, substeps, digits);
        const mr_tableau *composed = wrap(base, (mrnprk_wrapping){.substeps = substeps})->tableau;
        confirms(name, rounded_to(composed, digits, draw(2)), order, 0);
        const mrnprk_wrapping many = {.substeps = substeps * substeps * substeps};
        if (base->stages < 5)
            confirms(name, wrap(rounded(base, 4 + digits), many)->tableau, order, 0);
    }
}

TEST(residuals_show_a_literal_to_be_exact) {
    const mrnprk_verdict *v = verdict_of(load("tests/cases/verdicts/short-exact-decimal.tab"));
    CLOSE(mrnprk_imaginary_interval(stability_of(v->judged), ZERO), 0, 0);
    /* The same with a long fraction in the place of the decimal. */
    v = verdict_of(parse("a(2,1) = 0.250000300142857142857142857143\n"
                         "a(3,2) = 0.333333333333333333333333333333\na(4,3) = 1666875/1000000\n"
                         "b(1) = 0.700037495313085864266966629171\n"
                         "b(4) = 0.299962504686914135733033370829"));
    CLOSE(mrnprk_imaginary_interval(stability_of(v->judged), ZERO), 0, 0);
}

TEST(a_table_has_one_reading) {
    const mrnprk_verdict *v =
        verdict_of(parse("order = 2\na(2,1) = 8\nb(1) = 0.9375\nb(2) = 0.0625"));
    assert_true(v->ok && v->orders.main.exact);
    v = verdict_of(load("tests/cases/verdicts/rounds-to-a-sixteenth.tab"));
    assert_true(v->ok && !v->orders.main.exact);
    v = verdict_of(load("tests/cases/verdicts/small-four-decimals.tab"));
    assert_true(v->ok && v->orders.main.order == 2);
    v = verdict_of(load("tests/cases/verdicts/bs5-three-decimals.tab"));
    assert_false(v->ok && mrnprk_verdict_is_confirmed(v));
}

/* The y^6 term of |R(iy)|^2 cancels exactly in this rounded table. */
TEST(a_term_that_cancels_does_not_stall_the_search) {
    const mr_tableau *t = rounded_to(load("ralston2-7x"), 4, true);
    assert_true(mrnprk_imaginary_interval(stability_of(verdict_of(t)->judged), ZERO) < 2);
}

static bool is_a_stable(const mr_tableau *t) {
    return mrnprk_measure_a_stability(stability_of(t)).value != 0;
}

static void require_verdicts_survive_rounding(const char *name) {
    for (size_t digits = 6; digits <= 16; digits++) {
        const mr_tableau *t = load(name);
        const size_t order = t->claims.order;
        /* Entries in the hundreds, so rounded, put weights off by the twentieth that always fails.
         */
        if (pow(largest_entry(t), 2) > pow(10, (double)digits - 3))
            continue;
        const mrnprk_verdict *v = verdict_of(rounded(t, digits));
        REQUIRE(v->ok && v->orders.main.order >= order, "%s at %zu digits has order %zu", name,
                digits, v->orders.main.order);
        REQUIRE(v->orders.main.order == order || !mrnprk_verdict_is_confirmed(v),
                "%s at %zu digits passes as order %zu", name, digits, v->orders.main.order);
        REQUIRE(is_a_stable(v->judged) == is_a_stable(t), "A-stability of %s flips at %zu digits",
                name, digits);
        release_all(NULL);
    }
}

TEST(the_catalogue_keeps_its_verdicts_at_6_to_16_digits) {
    for (size_t n = 0; mrnprk_catalogue_name(n); n++)
        require_verdicts_survive_rounding(mrnprk_catalogue_name(n));
}

TEST(collocation_methods_keep_their_verdicts_at_6_to_16_digits) {
    static const char *const families[] = {"gauss", "radau-iia", "lobatto-iiia"};
    for (size_t n = 0; n < 5 * MR_LENGTH(families); n++) {
        char name[32];
        snprintf(name, sizeof name, "%s-%zu", families[n / 5], 2 + n % 5);
        require_verdicts_survive_rounding(name);
        const mr_tableau *t = load(name);
        const bool l_stable = mrnprk_measure_l_stability(stability_of(rounded(t, 6))).value != 0;
        REQUIRE(is_a_stable(t) && l_stable == (n / 5 == 1), "%s", name);
    }
}

TEST(conditions_that_pass_one_by_one_fail_together) {
    const mr_tableau *t = load("tests/cases/verdicts/verner-ten-digits.tab");
    assert_int_equal(verdict_of(t)->orders.main.order, 6);
    const mrnprk_tensor *tensor = tensor_of(t);
    mr_text text = {0};
    for (const mrnprk_entry *e = tensor->entries; e != tensor->entries + tensor->count; e++)
        mr_puts(&text, entry_line(mrnprk_tableau_kind(t), t->stages, *e,
                                  text_of("%.6f", mrnprk_number_double(e->value))));
    assert_int_equal(verdict_of(parse(mr_pool_text(&kept, text.bytes)))->orders.main.order, 6);
}

TEST(many_substeps_of_a_rounded_base_are_not_a_confirmed_higher_order) {
    const mr_tableau *base = parse("a(2,1) = 0.333333\na(3,2) = 0.666667\nb(1) = 1/4\nb(3) = 3/4");
    const mrnprk_verdict *v = verdict_of(wrap(base, (mrnprk_wrapping){.substeps = 200})->tableau);
    REQUIRE(v->orders.main.order == 3 || !mrnprk_verdict_is_confirmed(v), "order %zu",
            v->orders.main.order);
}

TEST(simplifying_conditions_give_high_orders) {
    const struct {
        const char *name;
        size_t order;
    } rows[] = {{"gauss-12", 24},
                {"radau-iia-12", 23},
                {"radau-ia-9", 17},
                {"lobatto-iiib-10", 18},
                {"lobatto-iiic-10", 18}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++)
        for (size_t digits = 10; digits <= 40; digits += 30) {
            const mrnprk_output_order *found =
                &verdict_of(rounded(load(rows[n].name), digits))->orders.main;
            REQUIRE(found->order == rows[n].order && !found->at_least, "%s has order %zu",
                    rows[n].name, found->order);
        }
}

/* A cubic R with the minimum R(-p) = -1 - e, taken up to 20 times. */
TEST(planted_gaps_are_found) {
    for (size_t n = 0; n < 60; n++) {
        const size_t hundredths = 250 + draw(140), depth = 3 + draw(38),
                     substeps = n % 3 ? 1 : 1 + draw(20);
        const mr_tableau *base =
            parse(text_of("p = %zu/100\ne = 1/10^%zu\nC = (p-4-2*e)/p^3\nB = (2*p-6-3*e)/p^2\n"
                          "a(2,1) = C/B\na(3,2) = B\nb(3) = 1",
                          hundredths + (hundredths == 300), depth));
        const double p = (double)(hundredths + (hundredths == 300)) / 100;
        const mr_tableau *t =
            substeps > 1 ? wrap(base, (mrnprk_wrapping){.substeps = substeps})->tableau : base;
        const mrnprk_measure found =
            mrnprk_measure_real_interval(stability_of(verdict_of(t)->judged), ZERO);
        const double end = found.value / (double)substeps;
        REQUIRE(found.certainty == MRNPRK_PROVEN && end <= p * (1 + 1e-14) &&
                    end >= p - 10 * pow(10, -(double)depth / 2) - 1e-14,
                "a gap of 1e-%zu at %g in %zu substeps: %.17g", depth, p, substeps, end);
    }
}

/* Euler's method taken m times, and beside it a stage with a pole at -p and a small weight. */
TEST(planted_poles_are_found_in_small_and_large_methods) {
    for (size_t n = 0; n < 40; n++) {
        const size_t m = n % 2 ? 1 + draw(50) : 70 + draw(200), hundredths = 10 + draw(180 * m),
                     residue = 4 + draw(26);
        mr_text text = {0};
        mr_puts(&text, "Y1 = y\n");
        for (size_t i = 1; i <= m; i++)
            mr_printf(&text, "Y%zu = Y%zu + h/%zu*F(Y%zu)\n", i + 1, i, m, i);
        mr_printf(&text,
                  "Y%zu = y - 100/%zu*h*F(Y%zu)\nynext = Y%zu + h/10^%zu*(F(Y%zu) - F(Y1))\n",
                  m + 2, hundredths, m + 2, m + 1, residue, m + 2);
        const mrnprk_measure found = mrnprk_measure_real_interval(
            stability_of(parse(mr_pool_text(&kept, text.bytes))), ZERO);
        const double pole = (double)hundredths / 100;
        REQUIRE(found.value <= pole * (1 + 1e-14) && found.value > 0.98 * pole,
                "a pole at %g after %zu steps: %.17g", pole, m, found.value);
        assert_int_equal(found.certainty, n % 2 ? MRNPRK_PROVEN : MRNPRK_SAMPLED);
    }
}

TEST(a_rounded_interval_has_the_true_one_within_its_radius) {
    static const char *const names[] = {"rk4", "dopri5", "ssp104", "ssp3-12x"};
    for (size_t n = 0; n < MR_LENGTH(names); n++)
        for (size_t digits = 5; digits <= 14; digits += 3) {
            const mr_tableau *t = load(names[n]);
            const mrnprk_measure found =
                mrnprk_measure_real_interval(stability_of(rounded(t, digits)), ZERO);
            CLOSE(found.value, mrnprk_real_interval(stability_of(t), ZERO), found.radius);
            REQUIRE(found.radius < found.value * pow(10, 4 - (double)digits), "%s: %g", names[n],
                    found.radius);
        }
}

/* From z1 = i the ray passes the origin, where |R| - 1 has a root of high multiplicity. */
TEST(a_ray_through_a_multiple_root_is_decided) {
    static const char *const names[] = {"rk4", "ssp3", "ssp104", "ssp54", "rk4-5x"};
    for (size_t n = 0; n < MR_LENGTH(names); n++) {
        const mrnprk_stability *s = stability_of(load(names[n]));
        CLOSE(mrnprk_imaginary_interval(s, (mrnprk_complex){0, 1}),
              mrnprk_imaginary_interval(s, ZERO) - 1, 1e-12);
    }
}

TEST(a_pole_on_the_left_counts_unless_it_cancels) {
    assert_false(is_a_stable(parse("a(1,1) = 1\na(2,2) = -1\nb(1) = 1 - 1/10^30\nb(2) = 1/10^30")));
    /* The shares of Y2 in Y3 and Y4 cancel in the output. */
    assert_true(is_a_stable(
        parse("a(1,1) = 1\na(2,2) = -1\na(3,3) = 1\na(3,2) = 1\na(4,4) = 1\na(4,2) = 2\n"
              "b(1) = 1/2\nb(3) = 1\nb(4) = -1/2")));
}

RUN_TESTS(CASE(no_confirmed_order_is_wrong_in_the_rounded_catalogue),
          CASE(no_confirmed_order_is_wrong_in_composed_methods),
          CASE(residuals_show_a_literal_to_be_exact), CASE(a_table_has_one_reading),
          CASE(a_term_that_cancels_does_not_stall_the_search),
          CASE(the_catalogue_keeps_its_verdicts_at_6_to_16_digits),
          CASE(collocation_methods_keep_their_verdicts_at_6_to_16_digits),
          CASE(conditions_that_pass_one_by_one_fail_together),
          CASE(many_substeps_of_a_rounded_base_are_not_a_confirmed_higher_order),
          CASE(simplifying_conditions_give_high_orders), CASE(planted_gaps_are_found),
          CASE(a_ray_through_a_multiple_root_is_decided),
          CASE(planted_poles_are_found_in_small_and_large_methods),
          CASE(a_rounded_interval_has_the_true_one_within_its_radius),
          CASE(a_pole_on_the_left_counts_unless_it_cancels))
