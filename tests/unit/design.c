/* Solving for coefficients. */
#include "helpers.h"

static void release_designed(void *designed, size_t count) {
    (void)count;
    mrnprk_designed_clear(designed);
    free(designed);
}

static const char *text_from(const char *method) {
    char *text = NULL;
    SUCCEEDS(
        mrnprk_method_text(strchr(method, '/') ? source_path(method) : method, 0, &text, &error));
    return mr_pool_text(&kept, text);
}

static const mrnprk_designed *design(const char *text, mrnprk_design_goal goal) {
    mrnprk_designed *designed = mr_alloc(1, sizeof *designed);
    mr_pool_adopt(&kept, designed, 1, release_designed);
    SUCCEEDS(mrnprk_design(text, "text", &goal, designed, &error));
    return designed;
}

static void require_same_constant(const mr_tableau *a, const mr_tableau *b, const char *name) {
    REQUIRE(mr_equal(mrnprk_tableau_constant(a, name), mrnprk_tableau_constant(b, name)) &&
                mr_known_digits(mrnprk_tableau_constant(a, name)) >= 50,
            "%s", name);
}

TEST(templates_give_back_the_known_methods) {
    char *second = (char *)text_from("tableaux/design/mrnprk2.template");
    require_same_constant(design(second, (mrnprk_design_goal){0})->tableau, load("sdirk2"),
                          "gamma");
    memcpy(strstr(second, "?(0.3)"), "?(1.7)", sizeof "?(1.7)" - 1);
    require_same_constant(design(second, (mrnprk_design_goal){0})->tableau, load("sdirk2-plus"),
                          "gamma");
    require_same_tensor(
        design(text_from("tableaux/design/mrnprk3.template"), (mrnprk_design_goal){0})->tableau,
        load("tests/cases/wrapped-ssp3.tab"));
    for (uint64_t seed = 0; seed < 4; seed++) {
        const mrnprk_designed *d = design(text_from("tableaux/design/sdirk3.template"),
                                          (mrnprk_design_goal){.l_stable = true, .seed = seed});
        require_same_tensor(d->tableau, load("sdirk3"));
        assert_int_equal(d->free_parameters, 0);
    }
}

static const char THREE_STAGES[] =
    "a(2,1) = ?\na(3,1) = ?\na(3,2) = ?\nb(1) = ?\nb(2) = ?\nb(3) = ?\n";

TEST(free_parameters_become_fractions) {
    const mrnprk_designed *d = design(THREE_STAGES, (mrnprk_design_goal){.order = 3});
    assert_int_equal(d->free_parameters, 2);
    assert_true(verdict_of(d->tableau)->orders.main.exact);
}

TEST(minimising_the_error_finds_ralston_s_method) {
    require_same_tensor(
        design("0 |\n? | ?\n | ? ?", (mrnprk_design_goal){.order = 2, .minimise_error = true})
            ->tableau,
        parse("a(2,1) = 2/3\nb(1) = 1/4\nb(2) = 3/4"));
    const double least =
        verdict_of(design(THREE_STAGES,
                          (mrnprk_design_goal){.order = 3, .minimise_error = true, .starts = 16})
                       ->tableau)
            ->orders.main.error_norm;
    assert_true(least > 0.0416 && least < verdict_of(load("bs3"))->orders.main.error_norm * 1.0001);
}

TEST(points_to_keep_stable_widen_the_slices) {
    const char *text =
        "a(2,2,1) = ?\na(3,2,1) = ?\na(4,2,1) = ?\na(4,2,3) = ?\na(4,4,3) = ?\nb = []";
    const mrnprk_complex point = {-5, 0};
    const mr_tableau *plain =
        design(text, (mrnprk_design_goal){.order = 1, .minimise_error = true, .starts = 8})
            ->tableau;
    const mr_tableau *wide = design(text, (mrnprk_design_goal){.order = 1,
                                                               .minimise_error = true,
                                                               .starts = 8,
                                                               .stable = &point,
                                                               .stable_count = 1})
                                 ->tableau;
    assert_true(fabs(mrnprk_stability_at(stability_of(wide), (mrnprk_complex){-1, 0}, point).re) <
                fabs(mrnprk_stability_at(stability_of(plain), (mrnprk_complex){-1, 0}, point).re));
}

TEST(l_stability_becomes_an_equation_where_the_ansatz_lacks_it) {
    const mrnprk_designed *d =
        design("g = ?\na(2,2,1) = g\na(3,2,1) = ?\na(3,3,2) = g\nb(2,1) = ?\nb(3,2) = ?\n",
               (mrnprk_design_goal){.order = 2, .l_stable = true});
    const double g = mrnprk_number_double(mrnprk_tableau_constant(d->tableau, "g"));
    require_same_tensor(d->tableau, load(g < 1 ? "nprk2-32b" : "nprk2-32a"));
}

TEST(unknowns_may_weigh_stages_and_stand_in_pairs) {
    assert_true(verdict_of(design("Y1 = y\nY2 = y + h*F(Y1)\nY3 = ?*y + ?*Y2 + h/4*F(Y2)\nynext = "
                                  "?*y + ?*Y3 + ?*h*F(Y3)",
                                  (mrnprk_design_goal){.order = 3})
                               ->tableau)
                    ->ok);
    assert_true(
        verdict_of(design("[implicit]\n? | ?\n? | ? ?\n | ? ?\n[explicit]\n0 |\n1 | 1\n | ? ?\n",
                          (mrnprk_design_goal){.order = 2})
                       ->tableau)
            ->ok);
    assert_true(verdict_of(design("a(2,1) = 1/?\nb(2) = 1 - ?^2\nb(1) = 1/2\n",
                                  (mrnprk_design_goal){.order = 2})
                               ->tableau)
                    ->ok);
}

static void require_refined(const char *text, size_t digits, double move) {
    const mr_tableau *typed = parse(text);
    const mr_tableau *refined =
        design(text, (mrnprk_design_goal){.refine = true, .digits = digits})->tableau;
    const mrnprk_output_order *order = &verdict_of(refined)->orders.main;
    const mrnprk_tensor *a = tensor_of(typed), *b = tensor_of(refined);
    assert_true(order->order == verdict_of(typed)->orders.main.order &&
                (order->exact || order->digits >= digits));
    assert_int_equal(a->count, b->count);
    for (size_t n = 0; n < a->count; n++) {
        CLOSE(mrnprk_number_double(b->entries[n].value), mrnprk_number_double(a->entries[n].value),
              move);
        for (size_t m = 0; m < n; m++)
            if (mr_compare(a->entries[m].value, a->entries[n].value) == 0)
                assert_int_equal(mr_compare(b->entries[m].value, b->entries[n].value), 0);
    }
}

static const char *rounded(const mr_tableau *t, size_t digits) {
    const mrnprk_tensor *tensor = tensor_of(t);
    mr_text text = {0};
    for (size_t n = 0; n < tensor->count; n++)
        mr_puts(&text, entry_line(mrnprk_tableau_kind(t), t->stages, tensor->entries[n],
                                  text_of("%#.*g", (int)digits,
                                          mrnprk_number_double(tensor->entries[n].value))));
    return mr_pool_text(&kept, mr_text_take(&text));
}

TEST(refining_adds_digits_and_moves_little) {
    require_refined(text_from("tests/cases/rounded-six-digits.tab"), 100, 1e-6);
    require_refined(text_from("tests/cases/rounded-long-fractions.tab"), 60, 1e-16);
    require_refined(text_from("tests/cases/saved-from-spreadsheet.csv"), 60, 1e-15);
    require_refined(rounded(load("dopri5"), 16), 60, 1e-13); /* redundant conditions */
    require_refined(rounded(load("dopri5"), 8), 40, 1e-5);
    require_refined(rounded(load("mrnprk3-1-ssp3-1x"), 6), 40, 1e-5); /* too few of them */
}

TEST(an_embedded_output_uses_only_evaluations_that_are_made) {
    const char *const methods[] = {"ssp3",
                                   "ssp104",
                                   "sdirk3",
                                   "nprk2-42b",
                                   "tests/cases/wrapped-ssp3.tab",
                                   "tests/cases/additive-unequal-abscissae.tab"};
    for (size_t n = 0; n < MR_LENGTH(methods); n++) {
        const mr_tableau *t =
            design(text_from(methods[n]), (mrnprk_design_goal){.embed = true})->tableau;
        assert_int_equal(verdict_of(t)->orders.embedded.order, t->claims.order - 1);
        assert_int_equal(t->evaluation_count, load(methods[n])->evaluation_count);
    }
    mrnprk_designed none;
    assert_int_equal(
        mrnprk_design(text_from("rk4"), "rk4", &(mrnprk_design_goal){.embed = true}, &none, &error),
        MRNPRK_FAILED);
}

TEST(a_failure_names_what_resists) {
    mrnprk_designed none;
    assert_int_equal(mrnprk_design(THREE_STAGES, "text",
                                   &(mrnprk_design_goal){.order = 4, .starts = 8}, &none, &error),
                     MRNPRK_FAILED);
    assert_non_null(strstr(error.message, "best residual is 0.0417"));
    assert_non_null(strstr(error.message, "sum b(i) a(i,j) a(j,k) c(k) = 1/24"));
}

TEST(the_seed_alone_decides_the_file) {
    for (size_t minimise = 0; minimise < 2; minimise++) {
        mrnprk_design_goal goal = {
            .order = 3, .seed = 5, .starts = 12, .threads = 1, .minimise_error = minimise};
        const char *alone = design(THREE_STAGES, goal)->text;
        goal.threads = 4;
        assert_string_equal(design(THREE_STAGES, goal)->text, alone);
    }
}

RUN_TESTS(CASE(templates_give_back_the_known_methods), CASE(free_parameters_become_fractions),
          CASE(minimising_the_error_finds_ralston_s_method),
          CASE(points_to_keep_stable_widen_the_slices),
          CASE(l_stability_becomes_an_equation_where_the_ansatz_lacks_it),
          CASE(unknowns_may_weigh_stages_and_stand_in_pairs),
          CASE(refining_adds_digits_and_moves_little),
          CASE(an_embedded_output_uses_only_evaluations_that_are_made),
          CASE(a_failure_names_what_resists), CASE(the_seed_alone_decides_the_file))
