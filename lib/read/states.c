/* The states that a file defines, and the names of states and slopes. */
#include "read/reader.h"

size_t mr_add_equation(mr_reader *r, mr_summand *summands, size_t offset) {
    const size_t row = MR_UNNUMBERED + r->equation_count;
    MR_PUSH(r->equations, r->equation_count,
            (mr_state_equation){row, offset, summands, .same = MR_NONE, .number = MR_NONE});
    return row;
}

/* The row that is the whole form, or MR_NONE. */
static size_t sole_row(const mr_summand *s) {
    const bool plain = s && !s->next && s->node == MR_NONE && s->power + s->degree == 0;
    return plain && mr_is_state(s) ? s->index : MR_NONE;
}

size_t mr_row_of_state(mr_reader *r, mr_value state, bool argument) {
    const size_t offset = state.summands ? state.summands->offset : 0;
    size_t row = sole_row(state.summands);
    mr_require(r, row != MR_OUTPUT && row != MR_EMBEDDED, offset,
               "expected a stage such as Y1: an output is no argument");
    if (row == MR_NONE) {
        row = mr_add_equation(r, state.summands, offset);
        r->equations[row - MR_UNNUMBERED].argument = argument;
    }
    return row;
}

mr_value mr_state(mr_reader *r, size_t row, size_t offset) {
    return mr_form(r, (mr_summand){row == MR_STAGE_OF_Y ? MR_START : MR_STAGE, row, MR_NONE,
                                   .offset = offset});
}

size_t mr_row_named(mr_reader *r, const char *name) {
    if (mr_lower((uint8_t)*name) != 'y')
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
    const size_t number = strtoull(digits, NULL, 10);
    mr_require(r, number > 0, mr_here(r), "%s is out of range: stages count from 1", name);
    return mr_allow_stages(r, number, mr_here(r)) ? number - 1 : 0;
}

mr_value mr_form_named(mr_reader *r, size_t symbol, size_t offset) {
    const mr_variable *defined = mr_lookup(&r->p, symbol);
    mr_value copy = {0};
    mr_require(r, defined, offset, "undefined name '%s'", r->p.symbols[symbol].name);
    MR_EACH_SUMMAND (s, defined ? defined->named.value.summands : NULL) {
        s->offset = offset;
        copy = mr_joined(copy, mr_form(r, *s));
    }
    return copy;
}

/* A state gets a row at once, so that each use of its name means the same stage. */
void mr_define_form(mr_reader *r, const mr_lexeme *name, mr_value form) {
    bool state = false;
    MR_EACH_SUMMAND (s, form.summands)
        state |= mr_is_state(s);
    if (state && mr_use_notation(r, MR_EQUATIONS, name->begin))
        form = mr_state(r, mr_row_of_state(r, form, false), name->begin);
    form.offset = name->begin;
    mr_bind(&r->p, name->symbol, form);
}

void mr_define_row(mr_reader *r, size_t row, mr_value state, size_t offset) {
    const size_t earlier = mr_map_get(&r->defined_rows, row);
    mr_use_notation(r, MR_EQUATIONS, offset);
    mr_require(r, r->part == 0, offset,
               "[implicit] and [explicit] take grids or entries, not stage equations");
    if (earlier != MR_NONE)
        MR_REFUSE(r, offset, "this %s is defined twice, first on line %zu",
                  row < MR_OUTPUT ? "stage" : "output",
                  mr_line_at(r->f, r->equations[earlier].offset));
    /* A flow that is the whole right side becomes the row. */
    size_t own = sole_row(state.summands);
    if (own == MR_NONE || own < MR_UNNUMBERED || r->equations[own - MR_UNNUMBERED].offset < offset)
        own = mr_add_equation(r, state.summands, offset);
    r->equations[own - MR_UNNUMBERED].row = row;
    r->equations[own - MR_UNNUMBERED].offset = offset;
    mr_map_set(&r->defined_rows, row, own - MR_UNNUMBERED);
    if (row < MR_OUTPUT)
        r->t->stages = mr_max(r->t->stages, row + 1);
}
