/* Changes in place that are not followed. What they touch is forgotten, so that no table is read
   with values that the program no longer has. */
#include "source/source.h"

void mr_spoil_aliases(mr_parser *p, size_t symbol, size_t offset) {
    const mr_variable *changed = mr_lookup(p, symbol);
    const size_t store = changed ? changed->store : 0;
    if (store == 0 || mr_innermost(p)->dead)
        return;
    mr_own_variable(p, symbol)->store = 0;
    mr_value spoilt = mr_unread(p->d, offset, "shares its entries with '%s', which changes here",
                                p->symbols[symbol].name);
    spoilt.numeric = true;
    mr_charge(p->d, p->variable_count);
    for (size_t n = p->variable_count; n-- > 0;) {
        const size_t other = p->variables[n].symbol;
        if (p->variables[n].store == store && p->symbols[other].variable == n)
            mr_bind(p, other, spoilt);
    }
}

void mr_forget(mr_parser *p, size_t symbol, size_t offset, const char *cause) {
    const mr_variable *v = mr_lookup(p, symbol);
    mr_value changed = mr_unread(p->d, offset, "%s", cause);
    changed.numeric = v && (v->named.value.rank > 0 || v->named.value.numeric);
    mr_spoil_aliases(p, symbol, offset);
    mr_bind(p, symbol, changed);
}

/* In Python and Julia a bare name gives the same array, as it does to a pointer in C. So does a
   part of it, unless that is a copy: a range of a Python list, or any part in Julia. Returns the
   symbol of that array, for the value from `first` to here. */
static size_t shared_array(mr_parser *p, size_t first, bool pointer) {
    const size_t end = p->at;
    if (!(mr_has_bare_tuples(p) || pointer) || p->lexemes[first].kind != MR_LEX_NAME)
        return MR_NONE;
    p->at = first;
    const size_t symbol = mr_read_path(p);
    const mr_variable *source = mr_lookup(p, symbol);
    bool range = false;
    for (size_t n = p->at; n < end; n++)
        range |= p->lexemes[n].kind == ':';
    while (p->language->id != MR_JULIA && mr_kind(p) == '[')
        mr_skip(p);
    const bool whole = p->at == end || mr_kind(p) == '=';
    p->at = end;
    return whole && source && !(range && source->named.value.list) ? symbol : MR_NONE;
}

void mr_note_alias(mr_parser *p, size_t symbol, size_t first, bool pointer) {
    const mr_variable *bound = mr_lookup(p, symbol);
    const size_t source =
        bound && bound->named.value.rank > 0 ? shared_array(p, first, pointer) : MR_NONE;
    if (mr_innermost(p)->dead || source == symbol)
        return;
    size_t store = 0;
    if (source != MR_NONE) {
        mr_variable *shared = &p->variables[p->symbols[source].variable];
        shared->store = shared->store ? shared->store : p->at;
        store = shared->store;
    }
    mr_own_variable(p, symbol)->store = store;
}

static void skip_selectors(mr_parser *p) {
    while (mr_kind(p) == '[' || mr_kind(p) == '(' || mr_kind(p) == MR_LEX_MEMBER) {
        const bool member = mr_kind(p) == MR_LEX_MEMBER;
        mr_skip(p);
        if (member)
            mr_take(p, MR_LEX_NAME);
    }
}

/* Assignments that are not followed: to several entries, as in b[0], b[1] = 1, 2, or with an
   operator other than + - * /, as in A **= 2. */
bool mr_forget_targets(mr_parser *p) {
    const size_t start = p->at;
    size_t symbols[MR_MOST_TARGETS];
    size_t count = 0;
    do {
        symbols[count++] = mr_read_path(p);
        skip_selectors(p);
    } while (mr_has_bare_tuples(p) && count < MR_MOST_TARGETS &&
             mr_peek(p, 1)->kind == MR_LEX_NAME && mr_take(p, ','));
    const int kind = mr_kind(p);
    const bool updates =
        (kind == MR_LEX_OTHER || kind == MR_LEX_RATIO || (kind < 128 && strchr("^%@", kind))) &&
        mr_is_assignment_sign(mr_peek(p, 1)->kind) && !mr_peek(p, 1)->spaced;
    const bool found = updates || (count > 1 && kind == '=');
    for (size_t n = 0; found && n < count; n++)
        mr_forget(p, symbols[n], p->lexemes[start].at,
                  "is assigned in a way that is not understood");
    p->at = found ? p->at + 1 : start;
    return found;
}

/* x++ or ++x[1]. The parser stands at the name, and stays there. */
void mr_forget_if_incremented(mr_parser *p) {
    const size_t start = p->at;
    p->at = start - mr_min(start, 2);
    bool incremented = mr_at_increment(p);
    p->at = start;
    const size_t symbol = mr_read_path(p);
    while (mr_kind(p) == '[')
        mr_skip(p);
    incremented |= mr_at_increment(p);
    p->at = start;
    if (incremented && mr_lookup(p, symbol))
        mr_forget(p, symbol, mr_peek(p, 0)->at, "is changed by ++ or --");
}

/* Whether a call of this name, with no use for its result, may change its first argument. */
bool mr_changes_argument(const mr_parser *p, const char *name) {
    const char *last = strrchr(name, '.') ? strrchr(name, '.') + 1 : name;
    if (p->language->id == MR_PYTHON)
        return strstr(last, "fill") || mr_is_one_of(last, "at copyto place put putmask shuffle");
    return p->language->typed && (strstr(last, "fill") || strstr(last, "cpy") ||
                                  strstr(last, "scal") || mr_is_one_of(last, "memset swap"));
}

/* The variable that the call's first argument is, or is a part of; a number before it is passed
   over. The parser stands at the bracket, and stays there. */
size_t mr_first_argument(mr_parser *p) {
    const size_t start = p->at;
    p->at += mr_peek(p, 1)->kind == MR_LEX_NUMBER && mr_peek(p, 2)->kind == ',' ? 3 : 1;
    const size_t symbol = mr_kind(p) == MR_LEX_NAME ? mr_read_path(p) : MR_NONE;
    p->at = start;
    return symbol;
}
