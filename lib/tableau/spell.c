/* Numbers and formulas as text that the reader takes back. */
#include "tableau/formulas.h"

/* Writing constants in can make a formula exponentially long. */
enum { LONGEST_FORMULA = 400 };

enum { SUM, PRODUCT, POWER, ATOM };

static uint64_t value_key(double value) {
    return mr_hash_bytes(&value, sizeof value);
}

mr_speller mr_speller_new(const mr_tableau *t, size_t digits, bool named) {
    mr_speller speller = {.formulas = t->formulas, .digits = digits, .named = named};
    const mr_formulas *f = t->formulas;
    for (size_t n = 0; f && n < f->node_count; n++) {
        if (mrnprk_number_is_exact(&f->values[n]))
            continue;
        const uint64_t key = value_key(mrnprk_number_double(&f->values[n]));
        if (f->nodes[n].op == MR_CONSTANT || mr_map_get(&speller.nodes_by_value, key) == MR_NONE)
            mr_map_set(&speller.nodes_by_value, key, n);
    }
    return speller;
}

void mr_speller_clear(mr_speller *speller) {
    mr_map_clear(&speller->nodes_by_value);
}

static void put_literal(mr_text *text, const mr_node *node, const mr_number *value, int context) {
    const bool whole =
        value->form != MR_RATIONAL || mpz_cmp_ui(mpq_denref(value->rational), 1) == 0;
    if (!whole && !mrnprk_number_is_exact(value)) {
        mr_put_decimal(text, value, node->left);
        return;
    }
    const bool wrap = !whole && context > PRODUCT;
    mr_puts(text, wrap ? "(" : "");
    mr_put_fraction(text, value);
    mr_puts(text, wrap ? ")" : "");
}

/* Returns false, with the text unfinished, once `budget` nodes have been written. */
static bool put_node(mr_text *text, const mr_speller *s, size_t index, int context,
                     size_t *budget) {
    static const struct {
        const char *before, *between, *after;
        int level, left, right;
    } forms[] = {[MR_NEG] = {"-", NULL, "", PRODUCT, PRODUCT, 0},
                 [MR_SQRT] = {"sqrt(", NULL, ")", ATOM, SUM, 0},
                 [MR_FUNCTION] = {"(", NULL, ")", ATOM, SUM, 0},
                 [MR_ADD] = {"", " + ", "", SUM, SUM, PRODUCT},
                 [MR_SUB] = {"", " - ", "", SUM, SUM, PRODUCT},
                 [MR_MUL] = {"", "*", "", PRODUCT, PRODUCT, POWER},
                 [MR_DIV] = {"", "/", "", PRODUCT, PRODUCT, POWER},
                 [MR_POW] = {"", "^", "", POWER, ATOM, ATOM},
                 [MR_ROOT] = {"root(", ", ", ")", ATOM, SUM, SUM}};

    const mr_node *node = &s->formulas->nodes[index];
    if (*budget == 0)
        return false;
    --*budget;
    if (node->op == MR_CONSTANT && !s->named)
        return put_node(text, s, node->left, context, budget);
    if (node->op < MR_NEG) {
        if (node->op == MR_LITERAL)
            put_literal(text, node, &s->formulas->values[index], context);
        else
            mr_puts(text, node->op == MR_CONSTANT ? s->formulas->constants[node->right].name : "x");
        return true;
    }

    if (node->op == MR_FUNCTION) {
        mr_puts(text, mr_functions[node->right].name);
        if (node->right == MR_FUNCTION_PI)
            return true;
    }
    const bool wrap = forms[node->op].level < context;
    mr_printf(text, "%s%s", wrap ? "(" : "", forms[node->op].before);
    if (!put_node(text, s, node->left, forms[node->op].left, budget))
        return false;
    if (forms[node->op].between) {
        mr_puts(text, forms[node->op].between);
        if (!put_node(text, s, node->right, forms[node->op].right, budget))
            return false;
    }
    mr_printf(text, "%s%s", forms[node->op].after, wrap ? ")" : "");
    return true;
}

static void put_value(mr_text *text, const mr_speller *s, const mr_number *x, size_t node) {
    const size_t start = text->length;
    size_t budget = LONGEST_FORMULA;
    if (node != MR_NONE && put_node(text, s, node, SUM, &budget))
        return;
    text->length = start;
    if (mrnprk_number_is_exact(x))
        mr_put_fraction(text, x);
    else
        mr_put_decimal(text, x, mr_max(mr_min(s->digits, mr_known_digits(x)), 4));
}

void mr_spell_node(mr_text *text, const mr_speller *speller, size_t node) {
    put_value(text, speller, &speller->formulas->values[node], node);
}

void mr_spell(mr_text *text, const mr_speller *speller, const mr_number *x) {
    size_t node = MR_NONE;
    if (!mrnprk_number_is_exact(x))
        node = mr_map_get(&speller->nodes_by_value, value_key(mrnprk_number_double(x)));
    if (node != MR_NONE && !mr_equal(x, &speller->formulas->values[node]))
        node = MR_NONE;
    put_value(text, speller, x, node);
}

char *mrnprk_tableau_formula(const mrnprk_tableau *tableau, const mrnprk_number *x, size_t digits) {
    mr_speller speller = mr_speller_new(tableau, digits, false);
    mr_text text = {0};
    mr_spell(&text, &speller, x);
    mr_speller_clear(&speller);
    return mr_text_take(&text);
}
