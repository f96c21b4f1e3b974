#include "tableau/terms.h"

mr_terms mr_terms_of(mrnprk_kind kind) {
    static const mr_terms UNDECLARED[] = {
        [MRNPRK_NPRK] = {1, 2, {0, 2}, {"F"}, {"u", "v"}, false, {{0}}},
        [MRNPRK_CLASSICAL] = {1, 1, {0, 1}, {"F"}, {"u"}, false, {{0}}},
        [MRNPRK_ADDITIVE] = {2, 2, {0, 1, 2}, {"G1", "G2"}, {"u", "v"}, false, {{0}}}};
    return UNDECLARED[kind];
}

mrnprk_kind mr_kind_of(const mr_terms *terms) {
    if (terms->arguments > 2)
        return MRNPRK_GENERAL;
    return terms->arguments == 1 ? MRNPRK_CLASSICAL
           : terms->count == 1   ? MRNPRK_NPRK
                                 : MRNPRK_ADDITIVE;
}

size_t mr_term_named(const mr_terms *terms, const char *name) {
    for (size_t k = 0; k < terms->count; k++)
        if (!strcmp(terms->names[k], name))
            return k;
    return MR_NONE;
}

size_t mr_term_with(const mr_terms *terms, size_t argument) {
    size_t term = 0;
    while (term + 1 < terms->count && terms->first[term + 1] <= argument)
        term++;
    return term;
}

static bool accept(const char *text, size_t *at, char c) {
    *at += strspn(text + *at, " \t");
    const bool found = text[*at] == c;
    *at += found;
    return found;
}

/* Reads names[count], which must differ from those before it. */
static const char *read_name(const char *text, size_t *at, char (*names)[MR_LONGEST_TERM_NAME + 1],
                             size_t count) {
    *at += strspn(text + *at, " \t");
    size_t length = 0;
    while (mr_is_alphanumeric((uint8_t)text[*at + length]) || text[*at + length] == '_')
        length++;
    if (!mr_is_letter((uint8_t)text[*at]))
        return "expected a name, as in S(u, v) + E(w)";
    if (count == MRNPRK_MAX_ARGUMENTS)
        return "the arguments are past the limit of " MR_TEXT(MRNPRK_MAX_ARGUMENTS) " in all";
    if (length > MR_LONGEST_TERM_NAME)
        return "this name is too long; 15 letters are the most";
    memcpy(names[count], text + *at, length);
    for (size_t n = 0; n < count; n++)
        if (!strcmp(names[n], names[count]))
            return "this name is taken; each term and each argument needs its own";
    *at += length;
    return NULL;
}

static const char *read_term(const char *text, size_t *at, mr_terms *terms) {
    const char *problem = read_name(text, at, terms->names, terms->count);
    if (problem)
        return problem;
    if (!accept(text, at, '('))
        return "expected '(' and the term's arguments";
    do {
        problem = read_name(text, at, terms->argument_names, terms->arguments);
        if (problem)
            return problem;
        terms->arguments++;
    } while (accept(text, at, ','));
    terms->first[++terms->count] = terms->arguments;
    return accept(text, at, ')') ? NULL : "expected ',' or ')'";
}

const char *mr_parse_terms(const char *text, size_t *at, mr_terms *terms) {
    *terms = (mr_terms){.declared = true};
    const char *problem = NULL;
    do
        problem = read_term(text, at, terms);
    while (!problem && accept(text, at, '+'));
    return problem || strchr("\n;#%", text[*at]) ? problem : "expected '+' and another term";
}

void mr_put_terms(mr_text *text, const mr_terms *terms) {
    for (size_t k = 0; k < terms->count; k++) {
        mr_printf(text, "%s%s", k ? " + " : "", terms->names[k]);
        for (size_t r = terms->first[k]; r < terms->first[k + 1]; r++)
            mr_printf(text, "%s%s", r == terms->first[k] ? "(" : ", ", terms->argument_names[r]);
        mr_puts(text, ")");
    }
}

mr_evaluation mr_evaluation_of(const mr_terms *terms, size_t term, size_t stage) {
    mr_evaluation e = {.term = term, .flow = MR_NONE};
    for (size_t r = 0; r < MRNPRK_MAX_ARGUMENTS; r++) {
        e.stage[r] = r >= terms->first[term] && r < terms->first[term + 1] ? stage : MR_NONE;
        e.toward[r] = MR_NONE;
    }
    return e;
}

mr_evaluation mr_evaluation_between(const mr_terms *terms, size_t j, size_t k) {
    mr_evaluation e = mr_evaluation_of(terms, j == MR_NONE ? terms->count - 1 : 0, MR_NONE);
    e.stage[terms->arguments - 1] = k;
    e.stage[0] = j;
    return e;
}

uint64_t mr_evaluation_hash(const mr_terms *terms, const mr_evaluation *e) {
    uint64_t hash = mr_key(e->term, e->power, e->flow);
    for (size_t r = 0; r < terms->arguments; r++)
        hash = mr_hash(hash) + mr_key(0, e->toward[r], e->stage[r]);
    return hash;
}

bool mr_renumber(const mr_terms *terms, const size_t *numbers, mr_evaluation *e) {
    bool kept = true;
    for (size_t n = 0; n < 2 * terms->arguments; n++) {
        size_t *stage = n % 2 ? &e->toward[n / 2] : &e->stage[n / 2];
        if (!mr_is_stage(*stage))
            continue;
        *stage = numbers[*stage];
        kept &= *stage != MR_NONE;
    }
    return kept;
}

void mr_put_evaluation(mr_text *text, const mr_terms *terms, const mr_evaluation *e) {
    if (e->power > 0)
        mr_printf(text, e->power > 1 ? "q^%zu*" : "q*", e->power);
    mr_puts(text, terms->names[e->term]);
    for (size_t r = terms->first[e->term]; r < terms->first[e->term + 1]; r++) {
        mr_puts(text, r == terms->first[e->term] ? "(" : ",");
        if (e->stage[r] == MR_RUNNING)
            mr_puts(text, "w");
        else
            mr_printf(text, "Y%zu", e->stage[r] + 1);
        if (e->toward[r] != MR_NONE)
            mr_printf(text, " + q*(Y%zu - Y%zu)", e->toward[r] + 1, e->stage[r] + 1);
    }
    mr_puts(text, ")");
}
