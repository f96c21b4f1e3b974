/* A tableau as a file. */
#include "tableau/formulas.h"

void mr_put_text_line(mr_text *text, const char *key, const char *value) {
    const size_t length = strlen(value);
    bool quoted =
        length == 0 || strpbrk(value, "#%\"'") || strchr(" ;,", value[length - 1]) || *value == ' ';
    /* Outside quotes the reader takes other spaces and quotation marks for their ASCII look-alikes.
     */
    quoted = quoted || (unsigned char)*value > 127 || (unsigned char)value[length - 1] > 127;
    mr_printf(text, "%s = %s", key, quoted ? "\"" : "");
    for (size_t step = 0; *value; value += mr_max(step, 1)) {
        const uint32_t c = mr_code_point(value, &step);
        for (size_t n = 0; n <= (c == '"' || c == 0x201c || c == 0x201d); n++)
            if (c < ' ' || step == 0)
                mr_puts(text, " ");
            else if (mr_is_bidirectional(c))
                mr_printf(text, "[U+%04X]", (unsigned)c);
            else
                mr_append(text, value, step);
    }
    mr_puts(text, quoted ? "\"\n" : "\n");
}

void mr_put_factor(mr_text *text, const char *spelled, bool first) {
    const bool sum = strchr(spelled, ' '), negative = !sum && *spelled == '-';
    mr_puts(text, first ? (negative ? "-" : "") : negative ? " - " : " + ");
    if (strcmp(spelled + negative, "1") != 0)
        mr_printf(text, sum ? "(%s)*" : "%s*", spelled + negative);
}

static void put_coefficient(mr_text *text, const mr_speller *speller, const mr_number *x,
                            bool first) {
    mr_text spelled = {0};
    mr_spell(&spelled, speller, x);
    mr_put_factor(text, spelled.bytes, first);
    free(spelled.bytes);
}

static void put_row_name(mr_text *text, const mr_tableau *t, size_t row) {
    if (row < t->stages)
        mr_printf(text, "Y%zu", row + 1);
    else
        mr_puts(text, row == t->stages ? "ynext" : "yhat");
}

static void put_states(mr_text *text, const mr_tableau *t, const mr_row *row,
                       const mr_speller *speller) {
    mr_number rest = {0};
    mr_weight_of_y(&rest, row);
    /* Rounded weights would not sum to one, so those multiply differences from y. */
    const bool exact = mrnprk_number_is_exact(&rest);
    if (!exact)
        mr_set_ratio(&rest, 1, 1);
    if (mr_sign(&rest) != 0) {
        put_coefficient(text, speller, &rest, true);
        mr_puts(text, "y");
    }

    for (size_t n = 0; n < row->alpha_count; n++) {
        put_coefficient(text, speller, &row->alpha[n].value, n == 0 && mr_sign(&rest) == 0);
        mr_puts(text, exact ? "" : "(");
        put_row_name(text, t, row->alpha[n].index);
        mr_puts(text, exact ? "" : " - y)");
    }
    mr_clear(&rest);
}

/* In a flow the coefficient is beta over the share. A rounded one stays a quotient, to lose
 * nothing. */
static void put_slope(mr_text *text, const mr_tableau *t, const mr_term *term, const mr_flow *flow,
                      const mr_speller *speller, bool first) {
    mr_number quotient = {0};
    if (flow)
        mr_div(&quotient, &term->value, &flow->share);
    if (flow && mr_compare(&term->value, &flow->share) == 0)
        mr_set_ratio(&quotient, 1, 1);
    const bool divided = flow && mrnprk_number_is_exact(&quotient);
    put_coefficient(text, speller, divided ? &quotient : &term->value, flow && first);
    mr_puts(text, flow ? "" : "h*");
    mr_put_evaluation(text, &t->terms, &t->evaluations[term->index]);
    if (flow && !divided) {
        mr_puts(text, "/(");
        mr_spell(text, speller, &flow->share);
        mr_puts(text, ")");
    }
    mr_clear(&quotient);
}

static void put_equation(mr_text *text, const mr_tableau *t, size_t i, const mr_speller *speller) {
    const mr_row *row = &t->rows[i];
    const mr_flow *flow = row->beta_count ? mr_flow_at(t, i) : NULL;
    put_row_name(text, t, i);
    mr_puts(text, flow ? " = flow(" : " = ");
    put_states(text, t, row, speller);
    if (flow) {
        mr_puts(text, ", ");
        mr_spell(text, speller, &flow->share);
        mr_puts(text, ", ");
    }
    for (size_t n = 0, line = text->length; n < row->beta_count; n++) {
        if (text->length - line > 70) {
            mr_puts(text, " ...\n   ");
            line = text->length;
        }
        put_slope(text, t, &row->beta[n], flow, speller, n == 0);
    }
    mr_puts(text, flow ? ")\n" : "\n");
}

/* The rows of an undeclared pair never refer to each other. */
static void put_entries(mr_text *text, const mr_tableau *t, size_t argument,
                        const mr_speller *speller) {
    mr_puts(text, argument ? "\n[explicit]\n" : "[implicit]\n");
    for (size_t i = 0; i < mr_row_count(t); i++) {
        const size_t start = text->length;
        for (size_t n = 0; n < t->rows[i].beta_count; n++) {
            const mr_evaluation *e = &t->evaluations[t->rows[i].beta[n].index];
            if (e->stage[argument] == MR_NONE)
                continue;
            char *name = mr_coefficient_name(t, i, e);
            mr_printf(text, "%s = ", strchr(name, ' ') + 1);
            mr_spell(text, speller, &t->rows[i].beta[n].value);
            mr_puts(text, "\n");
            free(name);
        }
        if (i >= t->stages && text->length == start)
            mr_puts(text, i == t->stages ? "b(1) = 0\n" : "bhat(1) = 0\n");
    }
}

/* A name such as a_{n+1} has lost its braces, and would not read back. */
bool mr_has_plain_constants(const mr_formulas *f) {
    for (size_t n = 0; f && n < f->constant_count; n++)
        for (const char *c = f->constants[n].name; *c; c++)
            if (*c != '_' && !mr_is_alphanumeric((uint8_t)*c))
                return false;
    return f != NULL;
}

void mr_put_format(mr_text *text, const mr_terms *terms, bool flows) {
    mr_printf(text, "format = %d\n", terms->declared || flows ? 2 : 1);
    if (!terms->declared)
        return;
    mr_puts(text, "terms = ");
    mr_put_terms(text, terms);
    mr_puts(text, "\n");
}

void mr_put_equations(mr_text *text, const mr_tableau *t, size_t digits) {
    mr_speller speller = mr_speller_new(t, digits, false);
    for (size_t i = 0; i < mr_row_count(t); i++) {
        mr_puts(text, "  ");
        put_equation(text, t, i, &speller);
    }
    mr_speller_clear(&speller);
}

void mr_put_tableau(mr_text *text, const mr_tableau *t, size_t digits) {
    mr_speller speller = mr_speller_new(t, digits, mr_has_plain_constants(t->formulas));
    const bool grids = t->terms.count > 1 && !t->terms.declared;
    mr_put_format(text, &t->terms, t->flow_count > 0);
    mr_put_text_line(text, "name", mrnprk_tableau_name(t));
    if (*mrnprk_tableau_source(t))
        mr_put_text_line(text, "source", t->source);
    if (t->claims.order)
        mr_printf(text, "order = %zu\n", t->claims.order);
    if (t->claims.embedded_order)
        mr_printf(text, "embedded_order = %zu\n", t->claims.embedded_order);
    if (t->claims.coupling)
        mr_printf(text, "coupling = %s\n", mrnprk_coupling_name(t->claims.coupling));
    mr_printf(text, "stages = %zu\n\n", t->stages);
    for (size_t n = 0; speller.named && n < t->formulas->constant_count; n++) {
        const mr_constant *constant = &t->formulas->constants[n];
        mr_printf(text, "%s = ", constant->name);
        mr_spell_node(text, &speller, t->formulas->nodes[constant->node].left);
        mr_puts(text, n + 1 < t->formulas->constant_count ? "\n" : "\n\n");
    }
    for (size_t r = 0; r < 2 && grids; r++)
        put_entries(text, t, r, &speller);
    for (size_t i = 0; i < mr_row_count(t) && !grids; i++)
        put_equation(text, t, i, &speller);
    mr_speller_clear(&speller);
}
