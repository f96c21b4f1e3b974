/* Several methods side by side. */
#include "report/report.h"

enum { MOST_ROWS = 40 };

/* One method's cells, with their keys and names. A cell that does not apply is NULL. */
typedef struct {
    struct cell {
        const char *key, *name, *text;
    } cells[MOST_ROWS];
    size_t count;
} column;

static void add(column *out, const char *key, const char *name, bool applies, const char *text) {
    out->cells[out->count++] = (struct cell){key, name, applies ? text : NULL};
}

static const char *count_text(mr_sheet *c, size_t count) {
    return MR_POOL_FORMAT(&c->pool, "%zu", count);
}

static void add_basics(mr_sheet *c, column *out, const mrnprk_report *f) {
    const mr_tableau *t = f->tableau;
    const mrnprk_orders *o = &f->verdict.orders;
    const bool partitioned = mr_is_partitioned(t) && f->has_stability;
    add(out, "verdict", "Verdict", true, mrnprk_verdict_word(&f->verdict));
    add(out, "kind", "Kind", true, mrnprk_kind_name(mrnprk_tableau_kind(t)));
    add(out, "stages", "Stages", true, count_text(c, t->stages));
    add(out, "solves", "Solves", true, count_text(c, mr_solve_count(f)));
    add(out, "order", "Order", true, count_text(c, o->main.order));
    add(out, "embedded_order", "Embedded order", t->embedded, count_text(c, o->embedded.order));
    add(out, "error_norm", "Error norm", !isnan(f->error_norm.value),
        mr_figure(c, f->error_norm, 5));
    add(out, "implicit_a_stable", "A-stable", f->has_stability,
        f->a_stable.value != 0 ? "yes" : "no");
    add(out, "implicit_l_stable", "L-stable", f->has_stability,
        f->l_stable.value != 0 ? "yes" : "no");
    add(out, "real_interval", "Real interval", f->has_stability, mr_figure(c, f->real_interval, 5));
    add(out, "imaginary_interval", "Imaginary interval", f->has_stability,
        mr_figure(c, f->imaginary_interval, 5));
    add(out, "joint_real_interval", "Joint real interval", partitioned,
        mr_figure(c, f->joint[0].length, 5));
    add(out, "joint_imaginary_interval", "Joint imaginary interval", partitioned,
        mr_figure(c, f->joint[1].length, 5));
    add(out, "ssp_coefficient", "SSP coefficient", !isnan(f->ssp_coefficient.value),
        mr_figure(c, f->ssp_coefficient, 5));
    add(out, "largest_step", "Largest stable step", mr_asks_for_step(f),
        mr_figure(c, f->largest_step, 5));
}

static column column_of(mr_sheet *c, const mrnprk_report *f, const char *label) {
    column out = {0};
    add(&out, "method", "", true, label);
    add_basics(c, &out, f);
    for (const mr_property *p = mr_method_properties; p->key; p++) {
        const char *text = mr_property_text(c, p, &f->arguments->properties);
        for (size_t r = 1; r < f->tableau->terms.arguments; r++)
            text = MR_POOL_FORMAT(&c->pool, "%s | %s", text,
                                  mr_property_text(c, p, &f->arguments[r].properties));
        add(&out, p->key, p->name, f->asked.properties, text);
    }
    for (const mr_property *p = mr_properties_of_embedded; p->key; p++)
        add(&out, p->key, p->name, f->asked.properties && f->tableau->embedded,
            mr_property_text(c, p, &f->embedded));
    return out;
}

static bool applies_to_any(const column *columns, size_t count, size_t row) {
    for (size_t n = 0; n < count; n++)
        if (columns[n].cells[row].text)
            return true;
    return false;
}

static const char *text_at(const column *c, size_t row) {
    return c->cells[row].text ? c->cells[row].text : "-";
}

static size_t characters_in(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += ((unsigned char)*text & 0xc0) != 0x80;
    return count;
}

static void put_text(mr_sheet *c, const column *columns, size_t count) {
    size_t *widths = mr_pool_alloc(&c->pool, count, sizeof *widths);
    size_t name_width = 0;
    for (size_t row = 0; row < columns->count; row++) {
        if (applies_to_any(columns, count, row))
            name_width = mr_max(name_width, strlen(columns->cells[row].name));
        for (size_t n = 0; n < count; n++)
            widths[n] = mr_max(widths[n], characters_in(text_at(&columns[n], row)));
    }
    for (size_t row = 0; row < columns->count; row++) {
        if (!applies_to_any(columns, count, row))
            continue;
        mr_printf(&c->text, "%-*s", (int)name_width, columns->cells[row].name);
        for (size_t n = 0; n < count; n++) {
            const char *text = text_at(&columns[n], row);
            mr_printf(&c->text, "%*s", (int)(widths[n] + 3 - characters_in(text)), "");
            mr_put_printable(&c->text, text);
        }
        mr_puts(&c->text, "\n");
    }
}

/* A line for each method, and always the same columns. Only the label is a user's text. */
static void put_csv(mr_sheet *c, const column *columns, size_t count) {
    for (size_t row = 0; row < columns->count; row++)
        mr_printf(&c->text, "%s%s", row ? "," : "", columns->cells[row].key);
    for (const column *method = columns; method != columns + count; method++) {
        mr_printf(&c->text, "\n%s", mr_pool_text(&c->pool, mrnprk_csv_field(method->cells->text)));
        for (size_t row = 1; row < method->count; row++)
            mr_printf(&c->text, ",%s", method->cells[row].text ? method->cells[row].text : "");
    }
    mr_puts(&c->text, "\n");
}

static void put_latex(mr_sheet *c, const column *columns, size_t count) {
    mr_printf(&c->text, "\\begin{tabular}{l*{%zu}{r}}\n\\hline\n", count);
    for (size_t row = 0; row < columns->count; row++) {
        if (!applies_to_any(columns, count, row))
            continue;
        mr_puts(&c->text, columns->cells[row].name);
        for (size_t n = 0; n < count; n++) {
            mr_puts(&c->text, " & ");
            mr_put_latex_text(&c->text, text_at(&columns[n], row));
        }
        mr_puts(&c->text, row ? " \\\\\n" : " \\\\\n\\hline\n");
    }
    mr_puts(&c->text, "\\hline\n\\end{tabular}\n");
}

char *mrnprk_report_table(const mrnprk_report *const *reports, const char *const *labels,
                          size_t count, mrnprk_table_format format) {
    mr_sheet c = {0};
    column *columns = mr_pool_alloc(&c.pool, count, sizeof *columns);
    for (size_t n = 0; n < count; n++)
        columns[n] = column_of(&c, reports[n], labels ? labels[n] : reports[n]->tableau->name);
    if (count > 0)
        (format == MRNPRK_CSV_TABLE     ? put_csv
         : format == MRNPRK_LATEX_TABLE ? put_latex
                                        : put_text)(&c, columns, count);
    mr_pool_clear(&c.pool);
    return mr_text_take(&c.text);
}
