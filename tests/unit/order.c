/* Trees, elementary weights and the judgement of orders. */
#include "helpers.h"

#include "order/order.h"

static void release_forest(void *forest, size_t count) {
    (void)count;
    mrnprk_forest_free(forest);
}

static mr_forest *forest_of(size_t colours, size_t order) {
    mr_forest *forest = NULL;
    SUCCEEDS(mrnprk_forest_alloc(colours, order, &forest, &error));
    mr_pool_adopt(&kept, forest, 1, release_forest);
    return forest;
}

TEST(tree_counts_are_the_published_ones) {
    static const size_t counts[][10] = {{1, 1, 2, 4, 9, 20, 48, 115, 286, 719},
                                        {1, 2, 7, 26, 107, 458, 2058, 9498, 44947, 216598},
                                        {1, 3, 15, 82, 495, 3144}};
    static const size_t nonlinear[] = {0, 0, 1, 8, 47, 254, 1324, 6804};
    for (size_t colours = 1; colours <= 3; colours++) {
        const mr_forest *forest = forest_of(colours, colours == 3 ? 6 : 10);
        for (size_t order = 1; order <= forest->order; order++) {
            char *counted = NULL;
            size_t mixed = 0;
            SUCCEEDS(mrnprk_tree_count(colours, order, &counted, &error));
            assert_int_equal(strtoull(mr_pool_text(&kept, counted), NULL, 10),
                             counts[colours - 1][order - 1]);
            assert_int_equal(forest->first[order + 1] - forest->first[order],
                             counts[colours - 1][order - 1]);
            for (size_t n = forest->first[order]; n < forest->first[order + 1]; n++)
                mixed += forest->trees[n].nonlinear;
            if (colours == 2 && order <= MR_LENGTH(nonlinear))
                assert_int_equal(mixed, nonlinear[order - 1]);
        }
    }
}

/* n!/(symmetry density) counts a tree's increasing labellings, and n!/symmetry all of them
 * (Cayley). */
TEST(densities_and_symmetries_count_the_labelled_trees) {
    const mr_forest *forest = forest_of(2, 8);
    for (size_t order = 1; order <= 8; order++) {
        const double n = (double)order, factorial = tgamma(n + 1);
        double increasing = 0, all = 0;
        for (size_t tree = forest->first[order]; tree < forest->first[order + 1]; tree++) {
            all += factorial / (double)forest->trees[tree].symmetry;
            increasing +=
                factorial / (double)(forest->trees[tree].symmetry * forest->trees[tree].density);
        }
        CLOSE(increasing, factorial / n * pow(2, n - 1), 1e-6);
        CLOSE(all, pow(2 * n, n - 1), 1e-3);
    }
}

/* The definition, on the full tensor, with nothing shared. */
static double naive_weight(const mrnprk_tensor *a, const mr_forest *forest, size_t tree,
                           size_t row) {
    double sum = 0;
    for (size_t n = 0; n < a->count; n++) {
        if (a->entries[n].i != row)
            continue;
        double product = mrnprk_number_double(a->entries[n].value);
        for (const mr_tree *t = &forest->trees[tree]; t != forest->trees;
             t = &forest->trees[t->stock])
            product *=
                naive_weight(a, forest, t->branch, t->colour ? a->entries[n].k : a->entries[n].j);
        sum += product;
    }
    return sum;
}

TEST(weights_equal_a_naive_summation) {
    mr_forest *forest = forest_of(2, 5);
    for (size_t trial = 0; trial < 12; trial++) {
        const mr_tableau *t = trial ? parse(random_entries(MRNPRK_NPRK, 2 + trial % 2, trial % 3))
                                    : load("mrnprk3-3-ssp3-1x");
        const mrnprk_tensor *tensor = tensor_of(t);
        mr_weights w = mr_weights_new(t, forest);
        mr_number *weight = mr_pool_numbers(&kept, 1);
        for (size_t tree = 0; tree < forest->count; tree++) {
            mr_weight(&w, tree, false, weight);
            const double wanted = naive_weight(tensor, forest, tree, t->stages);
            CLOSE(mrnprk_number_double(weight), wanted, 1e-12 * (1 + fabs(wanted)));
        }
        mr_weights_clear(&w);
    }
}

static const char *spelled(const mr_number *x) {
    return mr_pool_text(&kept, mrnprk_number_text(x, 70));
}

/* Stage i becomes number[i]. The `twin` takes over a third of the uses of stage `split`. */
static mr_tableau *rearranged(const mr_tableau *t, const size_t *number, size_t split, size_t twin,
                              const char *more) {
    const mrnprk_tensor *tensor = tensor_of(t);
    const size_t stages = t->stages + 2;
    mr_text text = {0};
    mr_printf(&text, "stages = %zu\n%s", stages, more);
    for (const mrnprk_entry *e = tensor->entries;
         e != tensor->entries + tensor->count && e->i <= t->stages; e++)
        for (size_t copy = 0; copy <= (e->i == split); copy++)
            for (size_t part = 0; part <= (e->j == split); part++) {
                const mrnprk_entry moved = {copy                ? twin
                                            : e->i == t->stages ? stages
                                                                : number[e->i],
                                            part ? twin : number[e->j], number[e->k], NULL};
                mr_puts(&text, entry_line(mrnprk_tableau_kind(t), stages, moved,
                                          text_of("%s*(%s)",
                                                  e->j != split ? "1"
                                                  : part        ? "1/3"
                                                                : "2/3",
                                                  spelled(e->value))));
            }
    return parse(mr_pool_text(&kept, mr_text_take(&text)));
}

TEST(renumbering_a_dead_stage_and_a_split_keep_the_order) {
    for (size_t n = 0; mrnprk_catalogue_name(n); n++) {
        const mr_tableau *t = load(mrnprk_catalogue_name(n));
        if (t->stages > 12 || mrnprk_tableau_kind(t) == MRNPRK_ADDITIVE)
            continue;
        size_t number[14] = {0};
        for (size_t i = 0; i < t->stages + 2; i++) {
            const size_t other = draw(i + 1);
            number[i] = other == i ? i : number[other];
            number[other] = i;
        }
        const char *dead = entry_line(
            mrnprk_tableau_kind(t), t->stages + 2,
            (mrnprk_entry){number[t->stages + 1], number[0], number[t->stages - 1], NULL}, "17/3");
        const mrnprk_verdict *before = verdict_of(t);
        const mrnprk_verdict *after =
            verdict_of(rearranged(t, number, draw(t->stages), number[t->stages], dead));
        assert_int_equal(after->orders.main.order, before->orders.main.order);
        assert_int_equal(after->orders.additive_order, before->orders.additive_order);
        CLOSE(after->orders.main.error_norm, before->orders.main.error_norm,
              1e-14 + mrnprk_error_norm_radius(&after->orders));
        assert_true(after->structure.reducible);
        for (size_t r = 0; r < 2; r++)
            assert_int_equal(after->structure.irreducible[r].count,
                             before->structure.irreducible[r].count);
    }
}

TEST(every_catalogue_file_has_the_order_that_it_claims) {
    size_t n = 0;
    for (; mrnprk_catalogue_name(n); n++) {
        const mr_tableau *t = load(text_of("tableaux/%s.tab", mrnprk_catalogue_name(n)));
        const mrnprk_verdict *v = verdict_of(t);
        REQUIRE(v->ok && v->orders.main.order == t->claims.order && *mrnprk_tableau_source(t), "%s",
                t->name);
        /* A table that was published in decimals or long fractions holds to those digits. */
        const size_t digits = t->typed_digits ? mr_max(t->typed_digits, 20) - 6 : 70;
        REQUIRE(v->orders.main.exact || v->orders.main.digits >= digits, "%s", t->name);
        REQUIRE(mrnprk_verdict_is_confirmed(v), "%s", t->name);
        require_same_tensor(t, load(mrnprk_catalogue_name(n)));
    }
    assert_true(n >= 100);
}

TEST(a_thousand_substeps_do_not_raise_the_order) {
    const mrnprk_verdict *v = verdict_of(load("rk4-1000x"));
    assert_int_equal(v->orders.main.order, 4);
    CLOSE(v->orders.main.error_norm, verdict_of(load("rk4"))->orders.main.error_norm * 1e-12,
          1e-24);
}

TEST(the_literals_decide_what_holds) {
    const struct {
        const char *weights;
        size_t order;
        bool exact;
    } rows[] = {{"1/6 1/6 2/3", 3, true},
                {"0.1667 0.1667 0.6667", 3, false},
                {"0.17 0.17 0.66", 2, true},
                {"0.166667 0.166667 0.666766", 0, true},
                {"0.16666666666666666 0.16666666666666666 0.6666666666666666", 3, false},
                {"10001/60000 1/6 2/3", 0, true}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        const mrnprk_verdict *v =
            verdict_of(parse(text_of("0 |\n1 | 1\n0.5 | 0.25 0.25\n | %s\n", rows[n].weights)));
        REQUIRE(v->orders.main.order == rows[n].order && v->orders.main.exact == rows[n].exact,
                "%s has order %zu", rows[n].weights, v->orders.main.order);
    }
}

TEST(digits_that_were_typed_but_not_computed_get_a_warning) {
    const mrnprk_verdict *v = verdict_of(
        parse("order = 3\na(2,1) = 1\na(3,1) = 1/4\na(3,2) = 1/4\n"
              "b(1) = 0.166666666666666657414808128124\nb(2) = "
              "0.166666666666666657414808128124\nb(3) = 0.666666666666666629659232512495\n"));
    assert_true(v->ok);
    assert_int_equal(v->orders.main.digits, 16);
    assert_int_equal(v->warnings.count, 1);
    /* Only the embedded weights, and only an abscissa, have fewer digits than they show. */
    assert_true(verdict_of(parse("order = 2\nembedded_order = 1\n0 |\n1 | 1\n | 1/2 1/2\n | "
                                 "0.33333333333333100 0.66666666666666663\n"))
                    ->ok);
    assert_true(verdict_of(parse("0 |\n0.33333333333333100 | 0.33333333333333331\n | 0 1\n"))->ok);
    assert_int_equal(verdict_of(load("tests/cases/rounded-six-digits.tab"))->warnings.count, 0);
}

TEST(swapping_the_arguments_swaps_the_structure) {
    static const mrnprk_coupling mirrored[] = {MRNPRK_COUPLING_UNSTATED, MRNPRK_FULLY_DECOUPLED,
                                               MRNPRK_COUPLED_2_TO_1, MRNPRK_COUPLED_1_TO_2,
                                               MRNPRK_FULLY_COUPLED};
    size_t one_way = 0;
    for (size_t n = 0; n < 60; n++) {
        const mr_tableau *t = mrnprk_catalogue_name(n)
                                  ? load(mrnprk_catalogue_name(n))
                                  : parse(random_entries(n % 2 ? MRNPRK_NPRK : MRNPRK_ADDITIVE,
                                                         2 + n % 3, n % 5 == 0));
        const mrnprk_verdict *a = verdict_of(t);
        const mrnprk_verdict *b = verdict_of(mr_pool_tableau(&kept, mrnprk_tableau_swapped(t)));
        assert_int_equal(a->orders.main.order, b->orders.main.order);
        assert_int_equal(b->structure.coupling, mirrored[a->structure.coupling]);
        one_way += b->structure.coupling == MRNPRK_COUPLED_2_TO_1;
        for (size_t r = 0; r < 2; r++) {
            assert_string_equal(set_text(a->structure.irreducible[r]),
                                set_text(b->structure.irreducible[1 - r]));
            assert_string_equal(set_text(a->structure.implicit[r]),
                                set_text(b->structure.implicit[1 - r]));
            assert_int_equal(a->orders.underlying_order[r], b->orders.underlying_order[1 - r]);
        }
    }
    assert_true(one_way > 0);
}

TEST(the_underlying_methods_of_a_wrapped_one_are_its_ingredients) {
    const mr_tableau *t = load("tests/cases/wrapped-ssp3.tab");
    for (size_t r = 0; r < 2; r++) {
        mr_tableau *reduced = NULL;
        SUCCEEDS(mrnprk_underlying_method(t, r, true, &reduced, &error));
        require_same_tensor(mr_pool_tableau(&kept, reduced), load(r ? "ssp3" : "sdirk3"));
    }
}

RUN_TESTS(CASE(tree_counts_are_the_published_ones),
          CASE(densities_and_symmetries_count_the_labelled_trees),
          CASE(weights_equal_a_naive_summation),
          CASE(renumbering_a_dead_stage_and_a_split_keep_the_order),
          CASE(every_catalogue_file_has_the_order_that_it_claims),
          CASE(a_thousand_substeps_do_not_raise_the_order), CASE(the_literals_decide_what_holds),
          CASE(digits_that_were_typed_but_not_computed_get_a_warning),
          CASE(swapping_the_arguments_swaps_the_structure),
          CASE(the_underlying_methods_of_a_wrapped_one_are_its_ingredients))
