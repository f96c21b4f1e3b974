/* Wrapped methods. */
#include "helpers.h"

#include "structure/structure.h"

static void require_digits(const mr_number *x, const char *published) {
    mr_number *miss = mr_pool_numbers(&kept, 1);
    mr_sub(miss, x, mrnprk_tableau_constant(parse(text_of("k = %s\nb(1) = 1", published)), "k"));
    REQUIRE(fabs(mrnprk_number_double(miss)) < 1e-39, "%s is missed by %g", published,
            mrnprk_number_double(miss));
}

TEST(the_forty_digit_values_are_reproduced) {
    const mr_tableau *one =
        wrap(load("ssp3"), (mrnprk_wrapping){.order = 3, .substeps = 8})->tableau;
    const mr_tableau *two = load("mrnprk3-2-ssp3-8x");
    require_digits(entry_of(one, 2, 2, 1), "0.4358665215084589994160194511935568425293");
    require_digits(entry_of(one, 3, 2, 2), "-0.253329801061583819606501998055269164657");
    require_digits(entry_of(one, 26, 3, 25), "-2.181041021340408567363665862958130151729");
    require_digits(entry_of(one, 27, 3, 1), "-0.209028304496866245704295305627182706667");
    require_digits(entry_of(two, 27, 3, 1), "-0.04696483971671088687935624497682164678164");
    require_digits(mrnprk_tableau_constant(two, "a_s3alpha"),
                   "-0.04696483971671088687935624497682164678164");
    CLOSE(verdict_of(one)->orders.main.error_norm, 0.153779, 1e-6);
    CLOSE(verdict_of(load("mrnprk3-3-ssp3-8x"))->orders.main.error_norm, 0.113511, 1e-6);
}

TEST(a_thousand_digits_hold) {
    for (size_t order = 2; order <= 3; order++)
        assert_true(
            verdict_of(
                parse(wrap(load("ssp3"), (mrnprk_wrapping){.order = order, .digits = 1000})->text))
                ->orders.main.digits >= 990);
    assert_true(
        verdict_of(parse(wrap(load("rk4"), (mrnprk_wrapping){.order = 4, .digits = 150})->text))
            ->orders.main.digits >= 150);
}

static const char *range_text(size_t first, size_t last) {
    return first > last ? "" : text_of(",%zu%s", first, range_text(first + 1, last));
}

/* S1 is the implicit stages, S2 is the rest, and the second underlying method is the base taken m
 * times. */
static void require_as_stated(const mr_tableau *base, mrnprk_wrapping wrapping) {
    const mr_tableau *t = wrap(base, wrapping)->tableau;
    const mrnprk_verdict *v = verdict_of(t);
    const size_t s = t->stages, slow = wrapping.order + (wrapping.variant == 3);
    mr_tableau *second = NULL, *composed = NULL;
    REQUIRE(v->ok && v->orders.main.order == wrapping.order &&
                v->orders.embedded.order == wrapping.order - 1,
            "%s", t->name);
    assert_true(v->structure.stiffly_accurate && mrnprk_is_l_stable_z1(stability_of(t)));
    assert_string_equal(set_text(v->structure.irreducible[1]),
                        text_of("1%s", range_text(slow + 1, s - 1)));
    if (wrapping.variant != 3) {
        assert_string_equal(set_text(v->structure.irreducible[0]),
                            text_of("2%s,%zu", range_text(3, slow), s));
        assert_int_equal(v->structure.coupling,
                         wrapping.order == 2 ? MRNPRK_FULLY_DECOUPLED : MRNPRK_COUPLED_1_TO_2);
    }
    SUCCEEDS(mrnprk_underlying_method(t, 1, true, &second, &error));
    mr_pool_tableau(&kept, second);
    SUCCEEDS(mr_reduced(wrap(base, (mrnprk_wrapping){.substeps = wrapping.substeps})->tableau,
                        &composed, &error));
    require_same_tensor(second, mr_pool_tableau(&kept, composed));
}

static void wrap_in_every_way(const mr_tableau *base, size_t order) {
    for (size_t m = 1; m <= 5; m += m == 2 ? 3 : 1) {
        for (size_t variant = 1; variant <= 2; variant++)
            assert_int_equal(
                verdict_of(
                    wrap(base, (mrnprk_wrapping){.order = 1, .variant = variant, .substeps = m})
                        ->tableau)
                    ->orders.main.order,
                1);
        for (size_t n = 0; n < 3 && order >= 2; n++)
            require_as_stated(base, (mrnprk_wrapping){.order = 2,
                                                      .substeps = m,
                                                      .gamma = n == 0   ? NULL
                                                               : n == 1 ? "plus"
                                                                        : "1/5"});
        for (size_t variant = 1; variant <= 3 && order >= 3; variant++)
            require_as_stated(
                base, (mrnprk_wrapping){
                          .order = 3, .substeps = m, .variant = variant, .omega = 1 + draw(2)});
    }
}

TEST(every_explicit_catalogue_method_wraps_as_the_paper_states) {
    size_t bases = 0;
    for (size_t n = 0; mrnprk_catalogue_name(n); n++) {
        const mr_tableau *t = load(mrnprk_catalogue_name(n));
        if (mr_is_partitioned(t) || verdict_of(t)->structure.implicit[0].count > 0)
            continue;
        wrap_in_every_way(t, t->claims.order);
        bases++;
    }
    assert_true(bases >= 8);
}

/* Kutta's family of three stages, by its two abscissae. */
TEST(random_third_order_bases_wrap_too) {
    for (size_t trial = 0; trial < 6; trial++)
        wrap_in_every_way(
            parse(text_of("p = %zu/17\nq = %s%zu/13\nr = q*(q - p)/(p*(2 - 3*p))\na(2,1) = "
                          "p\na(3,1) = q - r\na(3,2) = r\nb(2) = (3*q - 2)/(6*p*(q - p))\n"
                          "b(3) = (2 - 3*p)/(6*q*(q - p))\nb(1) = 1 - b(2) - b(3)\n",
                          1 + draw(16), trial % 2 ? "sqrt(2)*" : "", 1 + draw(12))),
            3);
}

TEST(the_whole_third_order_family_has_order_three) {
    const mr_tableau *base = load("rk38");
    for (size_t trial = 0; trial < 54; trial++) {
        const size_t inner = 1 + trial % 3;
        const size_t u = 4 + draw(11);
        const size_t w = draw(u - 3);
        const size_t alpha = draw(4);
        const size_t beta = 8 + draw(7);
        const size_t nu = draw(12);
        const mrnprk_wrapping wrapping = {.order = 3,
                                          .substeps = 3,
                                          .omega = 1 + draw(2),
                                          .explicit_option = inner,
                                          .output_option = 1 + trial / 3 % 3,
                                          .u = inner < 3 ? u : 0,
                                          .w = inner == 3 ? 0
                                               : w        ? w + 3
                                                          : 1,
                                          .alpha = alpha ? alpha + 3 : 1,
                                          .beta = beta,
                                          .nu = nu ? nu + 3 : 1};
        require_as_stated(base, wrapping);
        const mr_tableau *t = wrap(base, wrapping)->tableau;
        assert_false(mr_is_zero(entry_of(t, t->stages, t->stages, wrapping.nu)));
        if (inner == 1)
            assert_false(mr_is_zero(entry_of(t, u, 3, wrapping.w)));
    }
}

TEST(first_order_methods_are_the_paper_s) {
    require_same_tensor(load("mrnprk1-unstable-3x"), load("first-example"));
    require_same_tensor(
        load("mrnprk1-lstable-3x"),
        parse("Y1 = y\nY2 = y + h/3*F(Y2,Y1)\nY3 = y + h/3*(F(Y2,Y1) + F(Y2,Y2))\nY4 = Y3 + h*(1/3 "
              "- 3/4)*F(Y2,Y3) + 3/4*h*F(Y4,Y3)\nynext = Y4"));
}

TEST(fourth_order_holds_around_any_base_with_bounded_coefficients) {
    const char *const bases[] = {"rk4", "rk38", "ssp104", "dopri5"};
    for (size_t n = 0; n < 3 * MR_LENGTH(bases); n++) {
        const mr_tableau *t =
            wrap(load(bases[n / 3]), (mrnprk_wrapping){.order = 4, .substeps = 2 + n % 3 * 3})
                ->tableau;
        const mrnprk_verdict *v = verdict_of(t);
        bool a_stable = false, l_stable = false;
        REQUIRE(v->orders.main.order == 4 && v->orders.main.digits >= 50 &&
                    v->orders.embedded.order == 3 && v->structure.implicit[0].count == 5,
                "%s", t->name);
        SUCCEEDS(mrnprk_implicit_stability(stability_of(t), &a_stable, &l_stable, &error));
        REQUIRE(a_stable && mrnprk_is_l_stable_z1(stability_of(t)), "%s", t->name);
    }
    const mrnprk_tensor *tensor = tensor_of(load("mrnprk4-rk4-40x"));
    for (size_t n = 0; n < tensor->count; n++)
        assert_true(fabs(mrnprk_number_double(tensor->entries[n].value)) < 1.5);
}

/* The embedded output as a method of its own. */
static const mrnprk_stability *embedded_stability(const char *method) {
    mr_tableau *t = load(method);
    const mr_row *hat = &t->rows[t->stages + 1];
    mr_row *output = &t->rows[t->stages];
    for (size_t n = 0; n < hat->beta_count; n++)
        mr_add_beta(output, hat->beta[n].index, &hat->beta[n].value);
    return stability_of(t);
}

TEST(the_estimate_sees_both_arguments_and_stays_bounded) {
    const char *const methods[] = {"mrnprk2-ssp2-4x", "mrnprk3-1-ssp3-4x", "mrnprk3-2-bs3-2x",
                                   "mrnprk3-3-ssp3-4x", "mrnprk4-rk4-4x"};
    for (size_t n = 0; n < MR_LENGTH(methods); n++) {
        const mrnprk_stability *main = stability_of(load(methods[n]));
        const mrnprk_stability *hat = embedded_stability(methods[n]);
        for (size_t r = 0; r < 2; r++) {
            double estimates[2];
            for (size_t half = 0; half < 2; half++) {
                const mrnprk_complex z[2] = {{r ? 0 : -0.02 / (double)(1 + half), 0},
                                             {r ? -0.02 / (double)(1 + half) : 0, 0}};
                estimates[half] = mrnprk_stability_at(main, z[0], z[1]).re -
                                  mrnprk_stability_at(hat, z[0], z[1]).re;
            }
            CLOSE(log2(estimates[0] / estimates[1]), methods[n][6] - '0', 0.1);
        }
        const mrnprk_complex z2 = {-1, 1};
        const mrnprk_complex stiff = mrnprk_stability_at(hat, (mrnprk_complex){-1e8, 0}, z2);
        const mrnprk_complex stiffer = mrnprk_stability_at(hat, (mrnprk_complex){-1e14, 0}, z2);
        CLOSE(stiff.re, stiffer.re, 1e-5);
        assert_true(hypot(stiffer.re, stiffer.im) < 3);
    }
}

static void require_refusal(const mr_tableau *base, mrnprk_wrapping wrapping, const char *advice) {
    mrnprk_wrapped wrapped;
    REQUIRE(mrnprk_wrap(base, &wrapping, &wrapped, &error) == MRNPRK_FAILED &&
                strstr(error.message, advice) && !wrapped.text,
            "%s", error.message);
}

TEST(a_base_that_cannot_be_wrapped_gets_advice) {
    const mr_tableau *ends_at_zero =
        parse("a(2,1) = 2/3\na(3,1) = -1\na(3,2) = 1\nb(2) = 3/4\nb(3) = 1/4");
    require_refusal(load("sdirk3"), (mrnprk_wrapping){.order = 3}, "must be explicit");
    require_refusal(load("ssp2"), (mrnprk_wrapping){.order = 3}, "--order 2");
    require_refusal(load("nprk2-31"), (mrnprk_wrapping){.order = 2}, "classical");
    require_refusal(load("ssp2"), (mrnprk_wrapping){.order = 2, .gamma = "2/2"}, "any other value");
    require_refusal(ends_at_zero, (mrnprk_wrapping){.order = 3}, "more substeps");
    require_refusal(ends_at_zero, (mrnprk_wrapping){.order = 3, .variant = 3}, "substeps");
    require_refusal(load("dopri5"), (mrnprk_wrapping){.order = 3, .u = 4}, "weight 0");
    require_as_stated(ends_at_zero, (mrnprk_wrapping){.order = 3, .substeps = 2});
}

TEST(a_rounded_base_keeps_its_digits) {
    const mrnprk_verdict *v = verdict_of(wrap(load("tests/cases/rounded-long-fractions.tab"),
                                              (mrnprk_wrapping){.order = 3, .substeps = 4})
                                             ->tableau);
    assert_true(v->ok && v->orders.main.digits >= 24 && v->orders.embedded.order == 2);
    v = verdict_of(wrap(parse("0 |\n0.5 | 0.5\n1 | -1 2\n | 0.166667 0.666667 0.166667"),
                        (mrnprk_wrapping){.order = 3, .substeps = 4})
                       ->tableau);
    assert_true(v->ok && v->orders.main.digits < 8);
}

TEST(variant_one_warns_and_the_text_grows_linearly) {
    const mrnprk_wrapped *few = wrap(load("ssp3"), (mrnprk_wrapping){.order = 3, .substeps = 20});
    const mrnprk_wrapped *many = wrap(load("ssp3"), (mrnprk_wrapping){.order = 3, .substeps = 200});
    assert_null(few->warning);
    assert_non_null(strstr(many->warning, "variants 2 and 3"));
    assert_true(strlen(many->text) < 11 * strlen(few->text));
}

TEST(the_fewest_substeps_follow_from_the_interval) {
    const mrnprk_eigenvalues pairs[] = {{{0, 0}, {-10, 0}}, {{0, 0}, {-1000, 0}}};
    for (size_t count = 1; count <= 2; count++) {
        size_t m = 0;
        SUCCEEDS(mrnprk_fewest_substeps(load("ssp3"), &(mrnprk_wrapping){.order = 3, .variant = 3},
                                        pairs, count, 0.7, &m, &error));
        assert_int_equal(m, (size_t)ceil(-0.7 * pairs[count - 1].lambda2.re / 2.51274532661833));
    }
}

/* The bushy tree stands for a source, a clock and a nonlinearity; the tall one for a linear term.
 */
TEST(every_estimate_sees_both_arguments) {
    const mr_tableau *bases[] = {
        load("rk4"),
        load("rk38"),
        load("dopri5"),
        load("ssp104"),
        load("bs3"),
        load("ssp3"),
        load("ssp2"),
        parse("a(2,1) = 2/3\na(3,2) = 2/3\nb(1) = 1/4\nb(2) = 3/8\nb(3) = 3/8\norder = 3")};
    for (size_t n = 0; n < 5 * MR_LENGTH(bases); n++)
        for (size_t order = 2; order <= mr_min(bases[n / 5]->claims.order, 4); order++) {
            const size_t m = 2 + n % 5;
            const mr_tableau *t =
                wrap(bases[n / 5], (mrnprk_wrapping){.order = order,
                                                     .substeps = m,
                                                     .variant = order == 3 ? 1 + n % 3 : 0})
                    ->tableau;
            REQUIRE(t->embedded && plan_of(t)->embedded_order == (int32_t)order - 1, "%s", t->name);
            for (size_t r = 0; r < 2; r++) {
                const mrnprk_orders *o =
                    &verdict_of(mr_pool_tableau(&kept, mr_underlying(t, r)))->orders;
                for (const mrnprk_condition *c = o->embedded.conditions;
                     c != o->embedded.conditions + o->embedded.condition_count; c++)
                    if (mrnprk_forest_tree(o->forest, c->tree).order == order &&
                        mrnprk_forest_tree(o->forest, c->tree).density == order)
                        REQUIRE(!c->holds, "%s is blind in argument %zu", t->name, r + 1);
                assert_int_equal(o->embedded.order, order - 1);
            }
        }
}

RUN_TESTS(CASE(every_estimate_sees_both_arguments), CASE(the_forty_digit_values_are_reproduced),
          CASE(a_thousand_digits_hold),
          CASE(every_explicit_catalogue_method_wraps_as_the_paper_states),
          CASE(random_third_order_bases_wrap_too),
          CASE(the_whole_third_order_family_has_order_three),
          CASE(first_order_methods_are_the_paper_s),
          CASE(fourth_order_holds_around_any_base_with_bounded_coefficients),
          CASE(the_estimate_sees_both_arguments_and_stays_bounded),
          CASE(a_base_that_cannot_be_wrapped_gets_advice), CASE(a_rounded_base_keeps_its_digits),
          CASE(variant_one_warns_and_the_text_grows_linearly),
          CASE(the_fewest_substeps_follow_from_the_interval))
