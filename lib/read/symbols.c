/* The names of states and slopes. */
#include "read/reader.h"

size_t mr_row_named(mr_reader *r, const mr_lexeme *lexeme) {
    const char *name = mr_word(&r->p, lexeme);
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
        mr_report(r, MRNPRK_INVALID, mr_here(r), "%s is out of range: stages count from 1", name);
    if (number > MRNPRK_MAX_STAGES)
        (void)MR_PAST_LIMIT(r, mr_here(r), "the number of stages", MRNPRK_MAX_STAGES);
    return mr_is_sound(r) ? (size_t)number - 1 : 0;
}

size_t mr_defined_symbol(const mr_reader *r, size_t name) {
    const size_t symbol = mr_map_get(&r->symbol_index, name);
    return symbol != MR_NONE && r->symbols[symbol].count > 0 ? symbol : MR_NONE;
}

static size_t symbol_for(mr_reader *r, const mr_lexeme *name) {
    if (mr_map_get(&r->symbol_index, name->symbol) == MR_NONE) {
        mr_map_set(&r->symbol_index, name->symbol, r->symbol_count);
        MR_PUSH(r->symbols, r->symbol_count, (mr_stage_name){.name = mr_word(&r->p, name)});
    }
    return mr_map_get(&r->symbol_index, name->symbol);
}

bool mr_push_symbol(mr_reader *r, size_t symbol, size_t offset) {
    const mr_stage_name *s = &r->symbols[symbol];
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
    const char *name = mr_name(r);
    mr_summand term = {.node = MR_NONE, .offset = mr_here(r)};
    if (!mr_read_evaluation(r, found) || *found || mr_find_constant(r->f, name) != MR_NONE)
        return mr_is_sound(r);
    const size_t symbol = mr_defined_symbol(r, mr_peek(&r->p, 0)->symbol);
    const size_t row = mr_row_named(r, mr_peek(&r->p, 0));
    *found = true;
    if (symbol != MR_NONE) {
        mr_next(&r->p);
        return mr_push_symbol(r, symbol, term.offset);
    }
    if (mr_is_one_of(name, "flow") && mr_is_called(r))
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
    mr_next(&r->p);
    MR_PUSH(r->summands, r->summand_count, term);
    return true;
}

/* Only an argument may look ahead, as it must in a solve. */
bool mr_read_new_name(mr_reader *r) {
    const mr_lexeme name = *mr_peek(&r->p, 0);
    const char *word = mr_name(r);
    const bool called = mr_character(r, name.end, NULL) == '(';
    if (mr_is_one_of(word, "nan inf infinity"))
        return MR_REJECT(r, name.begin,
                         "'%s' stands where a computation has failed, and is no number", word);
    if (called && r->t->terms.declared) {
        char *terms = mrnprk_tableau_terms(r->t);
        mr_report(r, MRNPRK_INVALID, name.begin, "'%s' is not among the terms, which are %s", word,
                  terms);
        free(terms);
        return false;
    }
    if (called)
        return MR_REFUSE(
            r, name.begin,
            "undefined name '%s'; a term other than F is declared as in terms = S(u) + F(w)", word);
    if (r->in_argument && !strcmp(word, "w"))
        return MR_REFUSE(r, name.begin,
                         "w is the running state of a flow, and this stands outside any flow");
    if (!r->in_argument)
        return MR_REFUSE(r, name.begin, "undefined name '%s'", word);
    const size_t symbol = symbol_for(r, &name);
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.what = MR_LATER, .index = symbol, .node = MR_NONE, .offset = name.begin});
    mr_next(&r->p);
    return true;
}

bool mr_define_symbol(mr_reader *r, const mr_lexeme *name) {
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
    mr_stage_name *symbol = &r->symbols[index];
    symbol->offset = name->begin;
    symbol->count = r->summand_count;
    symbol->first = mr_keep(r, 0);
    return mr_is_sound(r);
}
