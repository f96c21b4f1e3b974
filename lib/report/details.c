/* Conditions, suspects and Butcher tableaux in the report. */
#include "report/report.h"

enum { MOST_SUSPECTS = 3, MOST_CONDITIONS = 3, SHOWN_DIGITS = 12 };

static void put_condition(mr_sheet *c, const mrnprk_forest *forest,
                          const mrnprk_condition *condition, bool embedded) {
    const mrnprk_tree tree = mrnprk_forest_tree(forest, condition->tree);
    char *name =
        mrnprk_tree_name(forest, condition->tree, condition->root_colour, MRNPRK_PLAIN_TEXT);
    char *sum = mrnprk_tree_sum(forest, condition->tree, condition->root_colour, MRNPRK_PLAIN_TEXT);
    char *found = mrnprk_number_text(condition->found, SHOWN_DIGITS);
    mr_printf(&c->text, "    %s%s%s:  %s = %s", embedded ? "embedded " : "", name,
              tree.nonlinear ? " (nonlinear)" : "", sum, found);
    if (!condition->holds)
        mr_printf(&c->text, tree.density == 1 ? ", wanted %llu" : ", wanted 1/%llu",
                  (unsigned long long)tree.density);
    mr_printf(&c->text, condition->holds ? "\n" : " (off by %.3g)\n", condition->residual);
    free(name);
    free(sum);
    free(found);
}

static void put_failed(mr_sheet *c, const mrnprk_orders *orders, bool embedded, size_t claimed) {
    const mrnprk_output_order *output = embedded ? &orders->embedded : &orders->main;
    if (output->order > 0 && output->order >= claimed)
        return;
    size_t failed = 0;
    for (size_t n = 0; n < output->condition_count; n++)
        if (!output->conditions[n].holds && failed++ < MOST_CONDITIONS)
            put_condition(c, orders->forest, &output->conditions[n], embedded);
    if (failed > MOST_CONDITIONS)
        mr_printf(&c->text, "    and %zu more, which --verbose shows\n", failed - MOST_CONDITIONS);
}

static void put_suspects(mr_sheet *c, const mrnprk_suspects *suspects) {
    static const char *const slips[] = {[MRNPRK_SLIP_SIGN] = " (the sign)",
                                        [MRNPRK_SLIP_DIGIT] = " (one digit)",
                                        [MRNPRK_SLIP_TRANSPOSITION] = " (two digits transposed)",
                                        [MRNPRK_SLIP_STRAY] = " (a stray entry)",
                                        [MRNPRK_SLIP_OTHER] = ""};
    if (suspects->count == 0)
        mr_printf(&c->text, "  No single change %srepairs it.\n",
                  suspects->partial ? "among those that were tried " : "");
    for (size_t n = 0; n < suspects->count && n < MOST_SUSPECTS; n++) {
        const mrnprk_suspect *s = &suspects->suspects[n];
        mr_printf(&c->text, "  %s %s", n ? "Or else:" : "Suspect:", s->coefficient);
        mr_printf(&c->text, s->line ? " on line %zu" : ", which is left out,", s->line);
        if (s->partner)
            mr_printf(&c->text, " and %s are swapped: it is %s, and should be %s\n", s->partner,
                      s->value_text, s->suggested_text);
        else
            mr_printf(&c->text, " is %s, and should be %s%s\n", s->value_text, s->suggested_text,
                      slips[s->slip]);
    }
    if (suspects->count > MOST_SUSPECTS)
        mr_printf(&c->text, "  --json lists all %zu changes that repair it.\n", suspects->count);
}

void mr_put_diagnosis(mr_sheet *c, const mrnprk_report *f) {
    const mrnprk_verdict *v = &f->verdict;
    for (size_t n = 0; n < v->failures.count; n++)
        mr_printf(&c->text, "  Fails: %s\n", v->failures.lines[n]);
    put_failed(c, &v->orders, false, v->claims.order);
    put_failed(c, &v->orders, true, v->claims.embedded_order);
    if (v->order_fails && v->claims.order <= MRNPRK_MAX_ORDER)
        put_suspects(c, &v->suspects);
    mr_puts(&c->text, "\n");
}

void mr_put_conditions(mr_sheet *c, const mrnprk_report *f) {
    const mrnprk_orders *orders = &f->verdict.orders;
    for (size_t embedded = 0; embedded < 2; embedded++) {
        const mrnprk_output_order *output = embedded ? &orders->embedded : &orders->main;
        for (size_t n = 0, order = 0; n < output->condition_count; n++) {
            if (mrnprk_forest_tree(orders->forest, output->conditions[n].tree).order > order)
                mr_printf(&c->text, "\n  %s %zu\n", embedded ? "Embedded order" : "Order", ++order);
            put_condition(c, orders->forest, &output->conditions[n], false);
        }
    }
}

static void put_cell(mr_sheet *c, const char *text, size_t width, bool last) {
    mr_printf(&c->text, " %-*s", last ? 0 : (int)width + 1, text);
}

/* As a grid that the reader takes back. */
void mr_put_butcher_tableau(mr_sheet *c, const mrnprk_tableau *tableau, size_t digits,
                            const char *const *remarks) {
    const size_t s = mrnprk_tableau_stages(tableau);
    const size_t rows = s + 1 + mrnprk_tableau_has_embedded(tableau);
    mrnprk_tensor tensor;
    mrnprk_error error;
    if (mrnprk_tableau_tensor(tableau, &tensor, &error) != MRNPRK_OK) {
        mr_printf(&c->text, "  %s\n", error.message);
        return;
    }
    char **texts = mr_pool_alloc(&c->pool, tensor.count, sizeof *texts);
    char **abscissae = mr_pool_alloc(&c->pool, s, sizeof *abscissae);
    size_t *widths = mr_pool_alloc(&c->pool, s + 1, sizeof *widths), total = 0;
    for (size_t n = 0; n < tensor.count; n++)
        texts[n] = mr_pool_text(&c->pool, mrnprk_number_text(tensor.entries[n].value, digits));
    mrnprk_abscissa_texts(tableau, digits, abscissae);
    for (size_t n = 0; n < tensor.count + s; n++) {
        const size_t column = n < tensor.count ? tensor.entries[n].j : s;
        const size_t width = strlen(
            n < tensor.count ? texts[n] : mr_pool_text(&c->pool, abscissae[n - tensor.count]));
        widths[column] = width > widths[column] ? width : widths[column];
    }

    for (size_t j = 0; j < s; j++)
        total += (widths[j] += widths[j] == 0) + 2;
    for (size_t i = 0, n = 0; i < rows; i++) {
        for (size_t dash = 0; i == s && dash < widths[s] + total + 3; dash++)
            mr_puts(&c->text, dash == 0 ? "  " : dash == widths[s] + 2 ? "+" : "-");
        mr_printf(&c->text, "%s  %-*s |", i == s ? "\n" : "", (int)widths[s],
                  i < s ? abscissae[i] : "");
        for (size_t j = 0; n < tensor.count && tensor.entries[n].i == i; j++) {
            const bool present = tensor.entries[n].j == j;
            put_cell(c, present ? texts[n] : "0", widths[j],
                     present && (n + 1 == tensor.count || tensor.entries[n + 1].i > i));
            n += present;
        }
        if (remarks && *remarks[i]) {
            const size_t length =
                (size_t)(c->text.bytes + c->text.length - strrchr(c->text.bytes, '|'));
            mr_printf(&c->text, "%*s# %s", (int)(total + 3 - mr_min(length, total + 2)), "",
                      remarks[i]);
        }
        mr_puts(&c->text, "\n");
    }
    mrnprk_tensor_clear(&tensor);
}
