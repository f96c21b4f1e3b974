/* A Butcher array where one fits the page, and stage equations otherwise. */
#include "emit/emit.h"

enum { DEFAULT_DIGITS = 10, WIDEST_ARRAY = 90, LINE_WIDTH = 44 }; /* in figures */

/* Without its sign. Adds its width. */
static const char *magnitude(mr_emitter *e, const mr_number *x, size_t *width) {
    const char *text =
        mr_pool_text(&e->pool, mrnprk_number_text(x, e->digits ? e->digits : DEFAULT_DIGITS));
    text += *text == '-';
    const size_t head = strcspn(text, "/e"), length = strlen(text);
    *width += text[head] == '/' ? mr_max(head, length - head) : length;
    if (!text[head])
        return text;
    return MR_POOL_FORMAT(&e->pool, text[head] == '/' ? "\\tfrac{%.*s}{%s}" : "%.*s \\cdot 10^{%s}",
                          (int)head, text, text + head + 1);
}

static void put_stage(mr_emitter *e, size_t row) {
    if (row < e->t->stages)
        mr_printf(&e->text, "Y_{%zu}", row + 1);
    else
        mr_puts(&e->text, row == e->t->stages ? "y_{n+1}" : "\\hat{y}_{n+1}");
}

static void put_coefficient(mr_emitter *e, const mr_number *x, size_t *width) {
    if (*width > LINE_WIDTH) {
        mr_puts(&e->text, " \\\\\n  &\\quad");
        *width = 1;
    }
    mr_puts(&e->text, mr_sign(x) < 0 ? " - " : *width ? " + " : " ");
    const char *size = magnitude(e, x, width);
    if (strcmp(size, "1") != 0)
        mr_printf(&e->text, "%s\\,", size);
    *width += 4;
}

static void put_argument(mr_emitter *e, const mr_evaluation *at, size_t r) {
    if (at->stage[r] == MR_RUNNING)
        mr_puts(&e->text, "w");
    else if (at->toward[r] == MR_NONE)
        put_stage(e, at->stage[r]);
    else
        mr_printf(&e->text, "(1 - q) Y_{%zu} + q Y_{%zu}", at->stage[r] + 1, at->toward[r] + 1);
}

static void put_evaluation(mr_emitter *e, const mr_evaluation *at) {
    const mr_terms *terms = &e->t->terms;
    const char *name = terms->names[at->term];
    if (at->power > 0)
        mr_printf(&e->text, at->power > 1 ? "q^{%zu} " : "q ", at->power);
    if (!terms->declared && terms->count > 1)
        mr_printf(&e->text, "h G_%zu", at->term + 1);
    else {
        mr_puts(&e->text, name[1] ? "h \\text{" : "h ");
        mr_put_latex_text(&e->text, name);
        mr_puts(&e->text, name[1] ? "}" : "");
    }
    for (size_t r = terms->first[at->term]; r < terms->first[at->term + 1]; r++) {
        mr_puts(&e->text, r == terms->first[at->term] ? "(" : ", ");
        put_argument(e, at, r);
    }
    mr_puts(&e->text, ")");
}

/* A flow is written as the value at q = 1 of the solution of an equation in q. */
static void put_equation(mr_emitter *e, size_t i) {
    const mr_row *row = &e->t->rows[i];
    mr_number *rest = mr_pool_numbers(&e->pool, 1);
    size_t width = 0;
    mr_weight_of_y(rest, row);
    put_stage(e, i);
    const bool flow = mr_flow_at(e->t, i) && row->beta_count > 0;
    mr_puts(&e->text, flow ? " &= w(1), \\quad w(0) =" : " &=");
    if (!mr_is_zero(rest)) {
        put_coefficient(e, rest, &width);
        mr_puts(&e->text, "y_n");
    }

    for (size_t n = 0; n < row->alpha_count; n++) {
        put_coefficient(e, &row->alpha[n].value, &width);
        put_stage(e, row->alpha[n].index);
    }
    if (flow) {
        mr_puts(&e->text, ", \\\\\n  w'(q) &=");
        width = 0;
    }
    for (size_t n = 0; n < row->beta_count; n++, width += 8) {
        put_coefficient(e, &row->beta[n].value, &width);
        put_evaluation(e, &e->t->evaluations[row->beta[n].index]);
    }
    mr_puts(&e->text, i + 1 < mr_row_count(e->t) ? " \\\\\n" : "\n");
}

/* False if a row is too wide. */
static bool put_array(mr_emitter *e, size_t argument) {
    const mr_tableau *t = mr_pool_tableau(&e->pool, mr_underlying(e->t, argument));
    const mr_number *c = mr_row_sums(&e->pool, t, 0);
    mr_puts(&e->text, "\\[ \\renewcommand{\\arraystretch}{1.3}\n\\begin{array}{c|");
    for (size_t j = 0; j < t->stages; j++)
        mr_puts(&e->text, "c");
    mr_puts(&e->text, "}\n");
    for (size_t i = 0; i < mr_row_count(t); i++) {
        const mr_number *row = mr_full_row(&e->pool, t, i);
        size_t width = 0;
        if (i < t->stages)
            mr_printf(&e->text, "%s%s", mr_sign(&c[i]) < 0 ? "-" : "", magnitude(e, &c[i], &width));
        for (size_t j = 0; j < t->stages; j++, width += 3) {
            const mr_evaluation at = mr_evaluation_of(&t->terms, 0, j);
            const size_t evaluation = mr_find_evaluation(t, &at);
            if (evaluation == MR_NONE || mr_is_zero(&row[evaluation]))
                mr_puts(&e->text, j < i ? " & 0" : " &");
            else
                mr_printf(&e->text, " & %s%s", mr_sign(&row[evaluation]) < 0 ? "-" : "",
                          magnitude(e, &row[evaluation], &width));
        }
        if (width > WIDEST_ARRAY)
            return false;
        mr_puts(&e->text, i + 1 == t->stages        ? " \\\\ \\hline\n"
                          : i + 1 < mr_row_count(t) ? " \\\\\n"
                                                    : "\n");
    }
    mr_puts(&e->text, "\\end{array} \\]\n");
    return true;
}

mrnprk_status mr_emit_latex(mr_emitter *e, mrnprk_error *error) {
    (void)error;
    mr_text *out = &e->text;
    mr_put_verdict(e, "% ", "\n");
    mr_puts(out,
            "% Typeset this file alone, or \\input it into a document that uses amsmath.\n"
            "\\expandafter\\ifx\\csname @nodocument\\endcsname\\relax \\def\\mrnprkend{}\\else\n"
            "  "
            "\\documentclass{article}\\usepackage{amsmath}\\def\\mrnprkend{\\end{document}}\\begin{"
            "document}\n\\fi\n\n\\noindent\\textbf{");
    mr_put_latex_text(&e->text, mrnprk_tableau_name(e->t));
    mr_puts(out, "}\\par\\noindent\\relax ");
    mr_put_latex_text(&e->text, mrnprk_tableau_source(e->t));
    mr_puts(out, "\n");
    const size_t start = out->length;
    /* Terms of one argument have a Butcher array each. */
    bool arrays = e->t->terms.count == e->t->terms.arguments && e->t->flow_count == 0;
    for (size_t r = 0; r < e->t->terms.arguments && arrays; r++)
        arrays = put_array(e, r);
    if (!arrays) {
        out->length = start;
        mr_puts(out, "{\\allowdisplaybreaks\n\\begin{align*}\n");
        for (size_t i = 0; i < mr_row_count(e->t); i++)
            put_equation(e, i);
        mr_puts(out, "\\end{align*}}\n");
    }
    mr_puts(out, "\n\\mrnprkend\n");
    return MRNPRK_OK;
}
