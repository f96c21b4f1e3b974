/* JSON that the reader takes back. A value is a string, which keeps every digit, beside its double.
 */
#include "emit/emit.h"

#include <jansson.h>

static void put_member(mr_emitter *e, const char *key, const char *value) {
    json_t *string = json_string(value);
    char *text = json_dumps(string, JSON_ENCODE_ANY);
    mr_printf(&e->text, ",\n  \"%s\": ", key);
    size_t step = 0;
    for (const char *at = text ? text : "\"\""; *at; at += step) {
        const uint32_t c = mr_code_point(at, &step);
        if (mr_is_bidirectional(c))
            mr_printf(&e->text, "\\u%04X", (unsigned)c);
        else
            mr_append(&e->text, at, step);
    }
    free(text);
    json_decref(string);
}

/* A fraction or a literal as the file had it; a closed form as a decimal. */
static void put_value(mr_emitter *e, const mr_speller *speller, const mr_number *x) {
    const size_t start = e->text.length;
    mr_spell(&e->text, speller, x);
    const char *spelled = e->text.bytes + start;
    if (!spelled[strspn(spelled, "-0123456789/")] ||
        (!e->digits && !spelled[strspn(spelled, "-.e0123456789")]))
        return;
    e->text.length = start;
    mr_put_decimal(&e->text, x, mr_max(mr_min(speller->digits, mr_known_digits(x)), 4));
}

/* In an additive pair, only the entries of one argument. */
static void put_parts(mr_emitter *e, const mr_speller *speller, size_t argument) {
    for (size_t part = 0; part < mr_part_count(e); part++) {
        const char *separator = "";
        mr_printf(&e->text, "%s\n  \"%s\": [", part ? "," : "", mr_part_name(part));
        for (const mrnprk_entry *entry = &e->tensor.entries[e->first[part]];
             entry != &e->tensor.entries[e->first[part + 1]]; entry++) {
            const size_t j = argument ? entry->k : entry->j;
            if (j == MRNPRK_ABSENT)
                continue;
            mr_printf(&e->text, "%s\n    {", separator);
            if (part == 0)
                mr_printf(&e->text, "\"i\": %zu, ", entry->i + 1);
            mr_printf(&e->text, "\"j\": %zu, ", j + 1);
            if (mrnprk_tableau_kind(e->t) == MRNPRK_NPRK)
                mr_printf(&e->text, "\"k\": %zu, ", entry->k + 1);
            mr_puts(&e->text, "\"value\": \"");
            put_value(e, speller, entry->value);
            mr_printf(&e->text, "\", \"double\": %s}",
                      mr_shortest(e, mrnprk_number_double(entry->value), MR_DOUBLE));
            separator = ",";
        }
        /* An empty b would say that the last stage is the output. */
        if (!*separator && part > 0)
            mr_printf(&e->text, "{\"j\": 1, %s\"value\": \"0\", \"double\": 0.0}",
                      mrnprk_tableau_kind(e->t) == MRNPRK_NPRK ? "\"k\": 1, " : "");
        mr_puts(&e->text, "]");
    }
}

mrnprk_status mr_emit_json(mr_emitter *e, mrnprk_error *error) {
    const mrnprk_verdict *v = &e->verdict;
    MR_TRY(mr_expand(e, error));
    mr_put_verdict(e, "", " ");
    e->text.bytes[--e->text.length] = '\0';
    const char *verdict = mr_pool_text(&e->pool, mr_text_take(&e->text));
    mr_puts(&e->text, "{\n  \"format\": 1");
    put_member(e, "name", mrnprk_tableau_name(e->t));
    put_member(e, "source", mrnprk_tableau_source(e->t));
    put_member(e, "verified", verdict);
    put_member(e, "kind", mrnprk_kind_name(mrnprk_tableau_kind(e->t)));
    if (mrnprk_tableau_kind(e->t) == MRNPRK_NPRK)
        put_member(e, "coupling", mrnprk_coupling_name(v->structure.coupling));
    mr_printf(&e->text, ",\n  \"stages\": %zu,", e->t->stages);
    if (v->orders.main.order)
        mr_printf(&e->text, "\n  \"order\": %zu,", v->orders.main.order);
    if (v->orders.embedded.order)
        mr_printf(&e->text, "\n  \"embedded_order\": %zu,", v->orders.embedded.order);

    mr_speller speller = mr_speller_new(e->t, mr_lossless_digits(e), false);
    if (mrnprk_tableau_kind(e->t) != MRNPRK_ADDITIVE)
        put_parts(e, &speller, 0);
    for (size_t r = 0; r < 2 && mrnprk_tableau_kind(e->t) == MRNPRK_ADDITIVE; r++) {
        mr_puts(&e->text, r ? ",\n  \"explicit\": {" : "\n  \"implicit\": {");
        put_parts(e, &speller, r);
        mr_puts(&e->text, "}");
    }
    mr_puts(&e->text, "\n}\n");
    mr_speller_clear(&speller);
    return MRNPRK_OK;
}
