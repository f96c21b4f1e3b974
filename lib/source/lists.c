/* Values one after another: a group, a list, a tuple, a matrix, or the arguments of a call. */
#include "source/source.h"

/* "name =", ".name =" or "'name':". A dictionary with the keys 0, 1, ... is a list. */
static const char *read_key(mr_parser *p, size_t position) {
    const size_t dot = mr_kind(p) == MR_LEX_MEMBER;
    const mr_lexeme *key = mr_peek(p, dot);
    const uint32_t after = MR_IN(p, MR_OWN) ? 0 : mr_peek(p, dot + 1)->kind;
    const bool numbered = key->kind == MR_LEX_NUMBER && MR_IN(p, MR_PYTHON) &&
                          strtoull(p->text + key->begin, NULL, 10) == position;
    if (key->kind == MR_LEX_NAME ? after != '='
                                 : after != ':' || (key->kind != MR_LEX_STRING && !numbered))
        return NULL;
    p->at += dot + 2;
    mr_take(p, '\n');
    return numbered ? NULL : key->kind == MR_LEX_NAME ? mr_word(p, key) : mr_quoted(p, key);
}

static bool at_separator(const mr_parser *p, size_t end, const char *separators) {
    return p->at >= end || mr_is_among(mr_kind(p), separators);
}

static mr_item read_item(mr_parser *p, size_t end, const char *separators, size_t position) {
    const char *target = p->target;
    mr_item item = {.key = read_key(p, position)};
    item.first = p->at;
    p->target = item.key ? item.key : target;
    item.value = mr_expression(p);
    p->target = target;
    item.end = p->at;
    if (!p->in_row)
        mr_take(p, '\n');
    if (at_separator(p, end, separators) ||
        (p->in_row && mr_peek(p, 0)->spaced && p->at > item.first))
        return item;
    if (item.value.kind != MR_UNREAD)
        item.value = mr_unexpected_lexeme(p, "an operator or a comma");
    while (!at_separator(p, end, separators))
        mr_skip(p);
    return item;
}

mr_items mr_read_items(mr_parser *p, size_t end, const char *separators) {
    const bool in_row = p->in_row;
    /* Elsewhere a row goes on in the next line after a comma. */
    const bool lines_are_rows = MR_IN(p, MR_MATLAB | MR_OWN);
    mr_items list = {.items = mr_grow(NULL, 0, sizeof(mr_item))};
    p->in_row = strchr(separators, '\n');
    for (size_t row = 0; p->at < end && mr_within_limits(p->d);) {
        const uint32_t kind = mr_kind(p);
        if (kind != '\n' && !mr_is_among(kind, separators)) {
            mr_item item = read_item(p, end, separators, list.count);
            item.row = p->in_row ? row : 0;
            MR_PUSH(list.items, list.count, item);
            continue;
        }
        row += kind == ';' || (kind == '\n' && (lines_are_rows || mr_before(p, 1)->kind != ','));
        list.commas |= kind == ',';
        mr_next(p);
    }
    p->at = end;
    p->in_row = in_row;
    return list;
}

mr_value mr_join_rows(mr_parser *p, const mr_items *rows, size_t offset) {
    const mr_value *top = &rows->items->value;
    const size_t slope =
        MR_IN(p, MR_PLAIN) && rows->count > 1 && rows->items[1].value.shape[0] > top->shape[0];
    for (size_t n = 1; n < rows->count && top->kind == MR_NUMBERS; n++) {
        const mr_value *row = &rows->items[n].value;
        if (row->kind == MR_NUMBERS && row->shape[0] != top->shape[0] + slope * n)
            return mr_spoilt(row->offset, "has rows of different lengths; write its zeros");
    }
    return rows->count == 1 ? *top : mr_stack(p, rows->items, rows->count, offset);
}

/* MATLAB and Fortran join what they are given; the others nest it where it is all arrays. */
static mr_value row_of(mr_parser *p, const mr_item *items, size_t count, bool commas) {
    bool joins = MR_IN(p, MR_MATLAB | MR_FORTRAN) || (MR_IN(p, MR_JULIA) && !commas);
    for (size_t n = 0; n < count; n++)
        joins |= MR_IN(p, MR_SPACED_ROWS) && items[n].value.rank == 0;
    if (count == 1 && items->value.rank > 0 && MR_IN(p, MR_SPACED_ROWS) && !commas)
        return items->value;
    return (joins ? mr_concatenate : mr_stack)(p, items, count, items->value.offset);
}

/* A matrix may stand above further rows, as in [A; b]. */
static mr_value array_of(mr_parser *p, const mr_items *list, size_t offset) {
    mr_items rows = {.items = mr_grow(NULL, 0, sizeof(mr_item))};
    for (size_t first = 0, end = 0; first < list->count; first = end) {
        while (end < list->count && list->items[end].row == list->items[first].row)
            end++;
        const mr_value v = row_of(p, list->items + first, end - first, list->commas);
        const bool block = v.rank == 2 && end - first < list->count && !MR_IN(p, MR_PLAIN);
        for (size_t i = 0; i < (block ? v.shape[0] : 1); i++)
            MR_PUSH(rows.items, rows.count, (mr_item){.value = block ? mr_row_of(v, i) : v});
    }
    const mr_value array = mr_join_rows(p, &rows, offset);
    free(rows.items);
    return array;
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

bool mr_add_members(mr_parser *p, const mr_items *list, bool all, const char *name) {
    mr_group group = {.name = name ? name : mr_innermost(p)->group.name};
    size_t arrays = 0;
    for (size_t n = 0; n < list->count; n++) {
        const mr_item *item = &list->items[n];
        const bool written_out = item->value.rank > 0 && item->end > item->first + 1 &&
                                 item->value.offset >= p->lexemes[item->first].at;
        if (!item->key && !written_out && !all)
            continue;
        const char *key = item->key ? item->key : MR_POOL_FORMAT(&p->d->pool, "argument%zu", n + 1);
        MR_PUSH(group.values, group.count, (mr_named){"", key, mr_copy(p, item->value), false});
        arrays += mr_is_array(&item->value);
    }
    if (arrays > 1 && !mr_innermost(p)->dead)
        MR_PUSH(p->d->groups, p->d->group_count, group);
    else
        free(group.values);
    return arrays == 1;
}

/* A struct or a tuple that is written out, with a matrix and vectors in it. */
static bool is_struct(const mr_parser *p, const mr_items *list, size_t offset) {
    bool matrix = false, vector = false, written_out = MR_IN(p, MR_C);
    for (const mr_item *item = list->items; item != list->items + list->count; item++) {
        const mr_value *v = &item->value;
        const bool has_rows = v->rank == 2 && (v->shape[0] > 1 || list->count > 2);
        matrix |= has_rows;
        vector |= !has_rows && v->rank > 0 && v->rank < 3;
        written_out |= has_rows && v->offset > offset;
    }
    return matrix && vector && written_out;
}

mr_value mr_read_list(mr_parser *p) {
    const mr_lexeme open = *mr_peek(p, 0);
    const size_t first = ++p->at;
    const bool rows = open.kind == '[' && MR_IN(p, MR_SPACED_ROWS);
    const mr_items list = mr_read_items(p, open.symbol, rows ? ",;\n" : ",");
    bool record = false;
    for (mr_item *item = list.items; item != list.items + list.count; item++) {
        const char *word = item->value.kind == MR_WORD && !item->key ? item->value.text : "";
        if (MR_IN(p, MR_PYTHON) && mr_is_digit((uint8_t)word[*word == '-']))
            item->value = mr_parse_word(p, item->value);
        record |= item->key != NULL;
    }
    const bool in_function = MR_IN(p, MR_C) && mr_innermost(p)->group.name && !record;
    const bool lone_array = (record || (!rows && is_struct(p, &list, open.at))) &&
                            mr_add_members(p, &list, !record, in_function ? NULL : p->target);
    mr_value v = list.count == 1 ? list.items->value : (mr_value){0};
    /* A std::array of them has two pairs of braces at each level. */
    const bool doubled = MR_IN(p, MR_C) && v.rank == 3 && v.shape[1] == 1;
    if (record)
        v = (mr_value){
            .text = "is a record, and no array", .offset = open.at, .numeric = lone_array};
    else if (open.kind == '(' && list.commas && MR_IN(p, MR_TYPED))
        v = MR_UNREAD_AT(p->d, open.at, "has a comma where an operator should be");
    else if ((open.kind != '(' || list.count != 1 || list.commas) && !doubled) {
        v = array_of(p, &list, open.at);
        v.list = MR_IN(p, MR_PYTHON) && v.kind == MR_NUMBERS;
        v.offset = v.kind == MR_NUMBERS ? open.at : v.offset;
        v.numeric |= v.kind == MR_UNREAD && has_coefficients(p, first, open.symbol);
    }
    free(list.items);
    mr_next(p);
    return v;
}
