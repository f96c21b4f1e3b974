/* The names of states and slopes. */
#include "read/reader.h"

size_t mr_row_named(mr_reader *r, const char *name) {
    if ((name[0] | 32) != 'y')
        return MR_NONE;
    if (mr_is_one_of(name, "y yn y_n"))
        return MR_STAGE_OF_Y;
    if (mr_is_one_of(name, "ynext y_next y_n+1"))
        return MR_OUTPUT;
    if (mr_is_one_of(name, "yhat y_hat yhat_n+1"))
        return MR_EMBEDDED;
    const char *digits = name + 1 + (name[1] == '_');
    if (!*digits || digits[strspn(digits, "0123456789")])
        return MR_NONE;
    const unsigned long long number = strtoull(digits, NULL, 10);
    if (number == 0)
        mr_report(r, MRNPRK_INVALID, r->token.begin, "%s is out of range: stages count from 1",
                  name);
    if (number > MRNPRK_MAX_STAGES)
        (void)MR_PAST_LIMIT(r, r->token.begin, "the number of stages", MRNPRK_MAX_STAGES);
    return r->status == MRNPRK_OK ? (size_t)number - 1 : 0;
}

/* The key under which the name is stored, or would be. */
static uint64_t symbol_key(const mr_reader *r, const char *name) {
    for (uint64_t key = mr_hash_bytes(name, strlen(name));; key++) {
        const size_t found = mr_map_get(&r->symbol_index, key);
        if (found == MR_NONE || !strcmp(r->symbols[found].name, name))
            return key;
    }
}

size_t mr_defined_symbol(const mr_reader *r, const char *name) {
    const size_t symbol = mr_map_get(&r->symbol_index, symbol_key(r, name));
    return symbol != MR_NONE && r->symbols[symbol].count > 0 ? symbol : MR_NONE;
}

static size_t symbol_for(mr_reader *r, const mr_token *name) {
    const uint64_t key = symbol_key(r, name->name);
    if (mr_map_get(&r->symbol_index, key) == MR_NONE) {
        mr_map_set(&r->symbol_index, key, r->symbol_count);
        MR_PUSH(r->symbols, r->symbol_count, (mr_symbol){.name = mr_strdup(name->name)});
    }
    return mr_map_get(&r->symbol_index, key);
}

bool mr_push_symbol(mr_reader *r, size_t symbol, size_t offset) {
    const mr_symbol *s = &r->symbols[symbol];
    if (s->count == 0)
        return MR_REFUSE(r, offset, "undefined name '%s'", s->name);
    if (r->kept_count + r->summand_count + s->count > MRNPRK_MAX_OPERATIONS)
        return MR_PAST_LIMIT(r, offset, "the number of values and operations",
                             MRNPRK_MAX_OPERATIONS);
    for (size_t n = 0; n < s->count; n++) {
        mr_summand summand = r->kept[s->first + n];
        summand.offset = offset;
        MR_PUSH(r->summands, r->summand_count, summand);
    }
    return true;
}

bool mr_read_stage_term(mr_reader *r, bool *found) {
    const char *name = r->token.name;
    mr_summand term = {.node = MR_NONE, .offset = r->token.begin};
    if (!mr_read_evaluation(r, found) || *found || mr_find_constant(r->f, name) != MR_NONE)
        return r->status == MRNPRK_OK;
    const size_t symbol = mr_defined_symbol(r, name);
    const size_t row = mr_row_named(r, name);
    *found = true;
    if (symbol != MR_NONE) {
        mr_advance(r);
        return mr_push_symbol(r, symbol, term.offset);
    }
    if (mr_starts_flow(r))
        return mr_read_flow(r);
    if (mr_is_one_of(name, "h"))
        term.power = 1;
    else if (r->flow != MR_NONE && !strcmp(name, "q"))
        term.degree = 1;
    else if (r->flow != MR_NONE && !strcmp(name, "w"))
        term.what = MR_RUNNING_STATE;
    else if (row != MR_NONE) {
        term.what = row == MR_STAGE_OF_Y ? MR_START : MR_STAGE;
        term.index = row;
    } else {
        *found = false;
        return true;
    }
    mr_advance(r);
    MR_PUSH(r->summands, r->summand_count, term);
    return true;
}

/* Only an argument may look ahead, as it must in a solve. */
bool mr_read_new_name(mr_reader *r) {
    const mr_token name = r->token;
    const bool called = mr_character(r, name.end, NULL) == '(';
    if (called && r->t->terms.declared) {
        char *terms = mrnprk_tableau_terms(r->t);
        mr_report(r, MRNPRK_INVALID, name.begin, "'%s' is not among the terms, which are %s",
                  name.name, terms);
        free(terms);
        return false;
    }
    if (called)
        return MR_REFUSE(
            r, name.begin,
            "undefined name '%s'; a term other than F is declared as in terms = S(u) + F(w)",
            name.name);
    if (r->in_argument && !strcmp(name.name, "w"))
        return MR_REFUSE(r, name.begin,
                         "w is the running state of a flow, and this stands outside any flow");
    if (!r->in_argument)
        return MR_REFUSE(r, name.begin, "undefined name '%s'", name.name);
    const size_t symbol = symbol_for(r, &name);
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.what = MR_LATER, .index = symbol, .node = MR_NONE, .offset = name.begin});
    mr_advance(r);
    return true;
}

bool mr_define_symbol(mr_reader *r, const mr_token *name) {
    bool state = false;
    for (size_t n = 0; n < r->summand_count; n++)
        state |= r->summands[n].what == MR_START || r->summands[n].what == MR_STAGE;
    if (state) {
        if (!mr_use_notation(r, MR_EQUATIONS, name->begin))
            return false;
        const size_t row = mr_pop_state(r, 0, false);
        MR_PUSH(r->summands, r->summand_count,
                (mr_summand){.what = row == MR_STAGE_OF_Y ? MR_START : MR_STAGE,
                             .index = row,
                             .node = MR_NONE});
    }
    const size_t index = symbol_for(r, name);
    mr_symbol *symbol = &r->symbols[index];
    symbol->offset = name->begin;
    symbol->count = r->summand_count;
    symbol->first = mr_keep(r, 0);
    return r->status == MRNPRK_OK;
}
