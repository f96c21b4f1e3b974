/* Finding the wrong coefficient. */
#include "helpers.h"

/* The method as entries, with one of them replaced; *line is where that one stands. */
static const char *corrupted(const mr_tableau *t, const mrnprk_tensor *tensor, size_t victim,
                             const char *change, size_t *line) {
    mr_text text = {0};
    size_t lines = 2 + t->embedded;
    mr_printf(&text, "order = %zu\nstages = %zu\n", t->claims.order, t->stages);
    if (t->embedded)
        mr_printf(&text, "embedded_order = %zu\n", t->claims.embedded_order);
    for (size_t part = 0; part <= (mrnprk_tableau_kind(t) == MRNPRK_ADDITIVE); part++) {
        mr_puts(&text, mrnprk_tableau_kind(t) != MRNPRK_ADDITIVE ? ""
                       : part                                    ? "[explicit]\n"
                                                                 : "[implicit]\n");
        lines += mrnprk_tableau_kind(t) == MRNPRK_ADDITIVE;
        for (size_t n = 0; n < tensor->count; n++) {
            mrnprk_entry entry = tensor->entries[n];
            entry.j = part ? entry.k : entry.j;
            if (entry.j == MRNPRK_ABSENT)
                continue;
            const size_t digits = t->typed_digits ? mr_min(mr_known_digits(entry.value), 60) : 60;
            const char *value = mr_pool_text(&kept, mrnprk_number_text(entry.value, digits));
            mr_puts(&text, entry_line(mrnprk_tableau_kind(t), t->stages, entry,
                                      text_of("%s%s", value, n == victim ? change : "")));
            lines++;
            *line = n == victim ? lines : *line;
        }
    }
    return mr_pool_text(&kept, mr_text_take(&text));
}

TEST(a_corrupted_coefficient_is_always_among_the_suspects) {
    static const char *const changes[] = {" + 1/100", " * (-1)", " * 10", " - 3/7"};
    size_t caught = 0;
    for (size_t n = 0; mrnprk_catalogue_name(n); n++) {
        const mr_tableau *t = load(mrnprk_catalogue_name(n));
        const mrnprk_tensor *tensor = tensor_of(t);
        for (size_t trial = 0; t->claims.order >= 2 && trial < (t->stages > 12 ? 1 : 6); trial++) {
            const size_t victim = draw(tensor->count);
            const mrnprk_entry *e = &tensor->entries[victim];
            const mr_evaluation at = mr_evaluation_between(&t->terms, e->j, e->k);
            const char *name = mr_pool_text(&kept, mr_coefficient_name(t, e->i, &at));
            size_t line = 0;
            const mrnprk_verdict *v = verdict_of(
                parse(corrupted(t, tensor, victim, changes[draw(MR_LENGTH(changes))], &line)));
            if (v->ok)
                continue; /* no claim depends on it */
            size_t rank = 0;
            while (rank < v->suspects.count &&
                   (strcmp(v->suspects.suspects[rank].coefficient, name) != 0 ||
                    fabs(v->suspects.suspects[rank].suggested - mrnprk_number_double(e->value)) >
                        1e-14 + 100 * mr_uncertainty(v->judged)))
                rank++;
            REQUIRE(rank < v->suspects.count, "%s of %s is not among %zu suspects", name, t->name,
                    v->suspects.count);
            assert_int_equal(v->suspects.suspects[rank].line, line);
            caught++;
        }
    }
    assert_true(caught > 100);
}

static void require_first(const char *text, const char *coefficient, const char *suggested,
                          mrnprk_slip slip) {
    const mrnprk_suspects *found =
        &verdict_of(strchr(text, '\n') ? parse(text) : load(text))->suspects;
    REQUIRE(found->count > 0, "no suspect for %s", coefficient);
    assert_string_equal(found->suspects->coefficient, coefficient);
    assert_string_equal(found->suspects->suggested_text, suggested);
    REQUIRE(found->suspects->slip == slip, "the slip in %s is %d", coefficient,
            found->suspects->slip);
}

TEST(known_slips_are_named) {
    require_first("tests/cases/typo-one-digit.tab", "a(6,3)", "-3544/2565", MRNPRK_SLIP_DIGIT);
    require_first("tests/cases/typo-stray-diagonal.tab", "a(4,4)", "0", MRNPRK_SLIP_STRAY);
    require_first("order = 3\n0 |\n1/2 | 1/2\n1 | 1 2\n | 1/6 2/3 1/6\n", "a(3,1)", "-1",
                  MRNPRK_SLIP_SIGN);
    require_first("order = 3\n0 |\n1/2 | 1/2\n1 | -1 2\n | 2/3 1/6 1/6\n", "b(1)", "1/6",
                  MRNPRK_SLIP_SWAP);
    require_first("order = 3\n0 |\n1/3 | 1/2\n1 | -1 2\n | 1/6 2/3 1/6\n", "c(2)", "1/2",
                  MRNPRK_SLIP_DIGIT);
    require_first("order = 3\nembedded_order = 2\n0 |\n1/2 | 1/2\n3/4 | 0 3/4\n1 | 2/9 1/3 4/9\n | "
                  "2/9 1/3 4/9\n | 7/42 1/4 1/3 1/8\n",
                  "bhat(1)", "7/24", MRNPRK_SLIP_TRANSPOSITION);
    require_first("order = 3\na(1,1) = 0.435867\na(2,1) = 0.282067\na(2,2) = 0.435867\na(3,1) = "
                  "1.208497\na(3,2) = -0.644363\na(3,3) = 0.435867\nb(1) = 1.208497\nb(2) = "
                  "-0.694363\nb(3) = 0.435867\n",
                  "b(2)", "-0.644363", MRNPRK_SLIP_DIGIT);
}

TEST(a_constant_is_repaired_everywhere_at_once) {
    const mrnprk_suspects *found =
        &verdict_of(parse("order = 2\ng = 0.3\ng | g\n1 | 1-g g\n | 1-g g\n"))->suspects;
    assert_true(found->count > 0);
    assert_string_equal(found->suspects->coefficient, "g");
    assert_int_equal(found->suspects->line, 2);
    CLOSE(found->suspects->suggested, 1 - sqrt(0.5), 1e-15);
}

TEST(two_mistakes_leave_no_suspect) {
    const mrnprk_verdict *v =
        verdict_of(parse("order = 4\na(2,1) = 1/3\na(3,2) = 1/2\na(4,3) = 1\nb(1) = 1/5\nb(2) = "
                         "1/3\nb(3) = 1/3\nb(4) = 1/6\n"));
    assert_true(v->order_fails);
    assert_int_equal(v->suspects.count, 0);
}

RUN_TESTS(CASE(a_corrupted_coefficient_is_always_among_the_suspects), CASE(known_slips_are_named),
          CASE(a_constant_is_repaired_everywhere_at_once), CASE(two_mistakes_leave_no_suspect))
