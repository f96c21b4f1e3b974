/* What stands in brackets: a group, a list, a tuple or a matrix. */
#include "source/source.h"

typedef struct {
    mr_value *items, *rows;
    size_t count, row_count;
    bool commas, spaces;
} matrix;

static void end_row(mr_parser *p, matrix *m, size_t offset) {
    if (m->count == 0)
        return;
    bool nested = true;
    for (size_t n = 0; n < m->count; n++)
        nested &= m->items[n].rank > 0;
    /* MATLAB and Fortran join what they are given; the others nest it where it is all arrays. */
    const bool joins = p->language->id == MR_MATLAB || p->language->id == MR_FORTRAN ||
                       (p->language->id == MR_JULIA && !m->commas);
    mr_value row = m->items[0];
    if (m->count > 1 || row.rank == 0 || !p->language->spaced_rows || m->commas)
        row = (joins || (p->language->spaced_rows && !nested) ? mr_concatenate : mr_stack)(
            p, m->items, m->count, offset);
    MR_PUSH(m->rows, m->row_count, row);
    m->count = 0;
}

/* A matrix may stand above further rows, as in [A; b]. */
static mr_value join_rows(mr_parser *p, const matrix *m, size_t offset) {
    mr_value *rows = NULL;
    size_t count = 0;
    bool ragged = false;
    for (size_t row = 0; row < m->row_count; row++) {
        const mr_value *v = &m->rows[row];
        const bool block = v->kind == MR_NUMBERS && v->rank == 2 && p->language->id != MR_PLAIN;
        for (size_t i = 0; i < (block ? v->shape[0] : 1); i++) {
            MR_PUSH(rows, count,
                    block ? mr_slice(p, *v,
                                     (mr_subscripts){2, {{i, 1, true}, {0, v->shape[1], false}}},
                                     v->offset)
                          : *v);
            ragged |= rows[count - 1].kind == MR_NUMBERS && rows->kind == MR_NUMBERS &&
                      rows[count - 1].shape[0] !=
                          rows->shape[0] + (p->language->id == MR_PLAIN &&
                                                    rows[count - 1].shape[0] != rows->shape[0]
                                                ? count - 1
                                                : 0);
        }
    }
    const mr_value v = ragged ? mr_spoilt(offset, "has rows of different lengths")
                              : mr_stack(p, rows, count, offset);
    free(rows);
    return v;
}

/* {.a = ..., .b = ...} in C, and {"a": ..., "b": ...} in Python */
static bool at_record(const mr_parser *p) {
    const int first = mr_peek(p, 1)->kind, second = mr_peek(p, 2)->kind;
    return (first == MR_LEX_MEMBER && p->language->id == MR_C) ||
           (first == MR_LEX_STRING && second == ':') ||
           (mr_kind(p) == '(' && first == MR_LEX_NAME && second == '=');
}

/* Two literals that are not whole, or are divided. The search is short, to keep the time linear. */
static bool has_coefficients(const mr_parser *p, size_t first, size_t end) {
    enum { FARTHEST = 200 };
    size_t count = 0;
    for (const mr_lexeme *l = &p->lexemes[first]; l != &p->lexemes[mr_min(end, first + FARTHEST)];
         l++)
        count += l->kind == MR_LEX_NUMBER &&
                 (memchr(p->text + l->begin, '.', l->end - l->begin) || l[-1].kind == '/' ||
                  l[1].kind == '/' || l[1].kind == MR_LEX_RATIO ||
                  (l[1].kind == ')' && l[2].kind == '/'));
    return count > 1;
}

/* A struct or tuple that is written out, with a matrix and vectors in it, is a group of its own. */
static void add_members(mr_parser *p, const matrix *m, size_t offset) {
    size_t matrices = 0;
    size_t vectors = 0;
    bool written_out = p->language->id == MR_C;
    for (size_t n = 0; n < m->count; n++) {
        const mr_value *v = &m->items[n];
        const bool is_matrix = v->rank == 2 && (v->shape[0] > 1 || m->count > 2);
        matrices += is_matrix;
        vectors += !is_matrix && v->rank > 0 && v->rank < 3;
        written_out |= is_matrix && v->offset > offset;
    }
    if (matrices == 0 || vectors == 0 || !written_out || mr_innermost(p)->dead)
        return;
    const char *outer = mr_innermost(p)->group.name;
    mr_group group = {.name = outer && (p->language->id == MR_C || !p->target) ? outer : p->target};
    for (size_t n = 0; n < m->count; n++)
        MR_PUSH(
            group.values, group.count,
            (mr_named){"", MR_POOL_FORMAT(&p->d->pool, "argument%zu", n + 1), m->items[n], false});
    MR_PUSH(p->d->groups, p->d->group_count, group);
}

mr_value mr_read_list(mr_parser *p) {
    const mr_lexeme open = *mr_peek(p, 0);
    if (p->language->id != MR_OWN && at_record(p))
        return mr_read_call(p, "", open.at);
    const bool in_row = p->in_row, rows = open.kind == '[' && p->language->spaced_rows;
    const size_t first = p->at;
    matrix m = {0};
    p->in_row = rows;
    mr_next(p);
    for (bool separated = true, after_comma = false;
         p->at < open.symbol && mr_within_limits(p->d);) {
        const int kind = mr_kind(p);
        if (kind == ',' || kind == '\n' || (kind == ';' && rows)) {
            m.commas |= kind == ',';
            if (rows &&
                (kind == ';' || (kind == '\n' && (!after_comma || p->language->id == MR_MATLAB ||
                                                  p->language->id == MR_OWN))))
                end_row(p, &m, open.at);
            separated |= kind != '\n' || rows;
            after_comma = kind == ',';
            mr_next(p);
            continue;
        }
        const size_t before = p->at;
        const bool follows = separated || (rows && mr_peek(p, 0)->spaced);
        mr_value item =
            follows ? mr_expression(p) : mr_unexpected_lexeme(p, "an operator or a comma");
        /* A dictionary with the keys 0, 1, ... is a list, and '1/6' in one is a number. */
        double key = 0;
        if (p->language->id == MR_PYTHON && mr_whole(p, item, &key) && key == (double)m.count &&
            open.kind == '{' && mr_take(p, ':'))
            item = mr_expression(p);
        if (p->language->id == MR_PYTHON && item.kind == MR_WORD &&
            mr_is_digit((uint8_t)item.text[*item.text == '-']))
            item = mr_parse_word(p, item);
        MR_PUSH(m.items, m.count, item);
        if (p->at == before)
            mr_skip(p);
        separated = after_comma = false;
    }
    p->at = open.symbol + 1;
    p->in_row = in_row;
    if (!rows && p->language->id != MR_OWN)
        add_members(p, &m, open.at);
    mr_value v;
    if (open.kind == '(' && m.count == 1 && !m.commas)
        v = m.items[0];
    else {
        end_row(p, &m, open.at);
        v = m.row_count == 1 ? m.rows[0] : join_rows(p, &m, open.at);
        v.list = p->language->id == MR_PYTHON && v.kind == MR_NUMBERS;
        v.offset = v.kind == MR_NUMBERS ? open.at : v.offset;
        v.numeric |= v.kind == MR_UNREAD && has_coefficients(p, first, open.symbol);
    }
    /* In C, (1, 2) is the comma operator. */
    if (open.kind == '(' && m.commas && p->language->typed)
        v = mr_unread(p->d, open.at, "has a comma where an operator should be");
    free(m.items);
    free(m.rows);
    return v;
}
