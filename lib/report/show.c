/* A tableau as it was understood, in a form that the reader takes back. */
#include "report/report.h"

#include "tableau/formulas.h"

/* "line 5" or "lines 5-9" for each row; in an additive pair, for one argument's terms. */
static const char **lines_of_rows(mr_sheet *c, const mr_tableau *t, size_t argument) {
    const size_t rows = mr_row_count(t);
    size_t *first = mr_pool_alloc(&c->pool, 2 * rows, sizeof *first), *last = first + rows;
    for (size_t n = 0; t->formulas && n < t->formulas->place_count; n++) {
        const mr_place *place = &t->formulas->places[n];
        if (place->role == MR_ABSCISSA ||
            (place->role == MR_BETA &&
             t->formulas->evaluations[place->index].stage[argument] == MR_NONE))
            continue;
        first[place->row] =
            first[place->row] ? mr_min(first[place->row], place->line) : place->line;
        last[place->row] = mr_max(last[place->row], place->line);
    }
    const char **lines = mr_pool_alloc(&c->pool, rows, sizeof(const char *));
    for (size_t i = 0; i < rows; i++)
        lines[i] = first[i]
                       ? MR_POOL_FORMAT(&c->pool, first[i] < last[i] ? "lines %zu-%zu" : "line %zu",
                                        first[i], last[i])
                       : "";
    return lines;
}

static void put_entries(mr_sheet *c, const mr_tableau *t, size_t digits) {
    const char **lines = lines_of_rows(c, t, 0);
    mrnprk_tensor tensor;
    mrnprk_error error;
    if (mrnprk_tableau_tensor(t, &tensor, &error) != MRNPRK_OK)
        mr_printf(&c->text, "# %s\n", error.message);
    for (size_t n = 0; n < tensor.count; n++) {
        const mrnprk_entry *e = &tensor.entries[n];
        const mr_evaluation at = mr_evaluation_between(&t->terms, e->j, e->k);
        const char *name = mr_pool_text(&c->pool, mr_coefficient_name(t, e->i, &at));
        mr_printf(&c->text, "  %-12s = %-*s  # %s\n", name, (int)digits + 3,
                  mr_pool_text(&c->pool, mrnprk_number_text(e->value, digits)), lines[e->i]);
    }
    mrnprk_tensor_clear(&tensor);
}

char *mrnprk_tableau_show(const mrnprk_tableau *tableau, size_t digits) {
    mr_sheet c = {0};
    digits = digits ? digits : mr_max(tableau->typed_digits, 16);
    if (tableau->flow_count || tableau->terms.declared) {
        mr_put_tableau(&c.text, tableau, digits);
        return mr_text_take(&c.text);
    }
    const mrnprk_kind kind = mrnprk_tableau_kind(tableau);
    mr_put_text_line(&c.text, "name", mrnprk_tableau_name(tableau));
    if (tableau->claims.order)
        mr_printf(&c.text, "order = %zu\n", tableau->claims.order);
    if (tableau->claims.embedded_order)
        mr_printf(&c.text, "embedded_order = %zu\n", tableau->claims.embedded_order);
    for (size_t n = 0; tableau->formulas && n < tableau->formulas->note_count; n++)
        mr_printf(&c.text, "# %s\n", tableau->formulas->notes[n]);
    if (kind == MRNPRK_NPRK)
        put_entries(&c, tableau, digits);
    for (size_t r = 0; r < (kind == MRNPRK_ADDITIVE) + (size_t)(kind != MRNPRK_NPRK); r++) {
        if (kind == MRNPRK_ADDITIVE)
            mr_puts(&c.text, r ? "[explicit]\n" : "[implicit]\n");
        mr_put_butcher_tableau(&c, mr_pool_tableau(&c.pool, mr_underlying(tableau, r)), digits,
                               lines_of_rows(&c, tableau, r));
    }
    mr_pool_clear(&c.pool);
    return mr_text_take(&c.text);
}
