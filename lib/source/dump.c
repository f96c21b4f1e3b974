/* What programs print: rows of numbers under a label, columns of indices and values under a heading
   such as "k j A[k,j]", and arrays in brackets. */
#include "source/source.h"

typedef struct {
    mr_parser p;
    size_t label;   /* the symbol of the block being read, or MR_NONE */
    size_t indices; /* the columns of indices before each value */
    mr_value *rows;
    size_t row_count, unnamed;
    const char *title;
} dump;

static bool at_line_end(const mr_parser *p) {
    return mr_kind(p) == '\n' || mr_kind(p) == MR_LEX_END;
}

static bool at_value(const mr_parser *p) {
    const int kind = mr_kind(p), next = mr_peek(p, 1)->kind;
    return kind == MR_LEX_NUMBER || kind == '[' ||
           mr_is_one_of(mr_word(p, mr_peek(p, kind == '-')), "nan inf") ||
           ((kind == '-' || kind == '+') && next == MR_LEX_NUMBER) ||
           (next == '(' && mr_is_one_of(mr_word(p, mr_peek(p, 0)), "array tensor sqrt"));
}

static void bind(dump *x, mr_value v) {
    mr_parser *p = &x->p;
    if (x->label == MR_NONE)
        x->label = mr_intern(p, MR_POOL_FORMAT(&p->d->pool, "%zu", x->unnamed++));
    const mr_variable *old = mr_lookup(p, x->label);
    if (old && old->time > mr_frame(p)->since)
        mr_split_group(p);
    if (!mr_frame(p)->group.label)
        mr_frame(p)->group.label = x->title;
    x->title = NULL;
    mr_bind(p, x->label, v);
    if (mr_is_digit((uint8_t)*p->symbols[x->label].name))
        mr_own_variable(p, x->label)->named.name = "";
}

static mr_value from_index_columns(dump *x) {
    mr_parser *p = &x->p;
    mr_value array = mr_open_array(p->d, x->indices, x->rows->offset);
    for (const mr_value *row = x->rows; row != x->rows + x->row_count && array.kind == MR_NUMBERS;
         row++) {
        mr_subscripts s = {.count = x->indices};
        bool fits = row->kind == MR_NUMBERS && mr_element_count(row) == x->indices + 1;
        for (size_t n = 0; fits && n < x->indices; n++) {
            const double index = mr_nearest(p->d, &row->elements[n]);
            fits = index >= 0 && index <= MRNPRK_MAX_STAGES && index == floor(index);
            s.ranges[n] = (struct mr_range){fits ? (size_t)index : 0, 1, true};
        }
        if (!fits)
            return mr_spoilt(row->offset, "has a line that is not its indices and one value");
        mr_assign_slice(p, &array, s, mr_scalar(p->d, row->elements[x->indices].node, row->offset));
    }
    return array;
}

/* Short rows must make a triangle: any other may have lost a blank, and nothing says where. */
static mr_value from_rows(dump *x) {
    for (size_t n = 1; n < x->row_count; n++) {
        const mr_value *row = &x->rows[n];
        const bool regular =
            row->shape[0] == x->rows->shape[0] + (x->rows[1].shape[0] > x->rows->shape[0] ? n : 0);
        if (row->kind == MR_NUMBERS && x->rows->kind == MR_NUMBERS && !regular)
            return mr_spoilt(row->offset, "has rows of different lengths; write its zeros");
    }
    return x->row_count == 1 ? x->rows[0] : mr_stack(&x->p, x->rows, x->row_count, x->rows->offset);
}

static void end_block(dump *x) {
    if (x->row_count > 0)
        bind(x, x->indices ? from_index_columns(x) : from_rows(x));
    x->row_count = x->indices = 0;
    x->label = MR_NONE;
}

static void read_row(dump *x) {
    mr_parser *p = &x->p;
    const size_t offset = mr_peek(p, 0)->at;
    mr_value *items = NULL;
    size_t count = 0;
    p->in_row = true;
    for (bool separated = true; !at_line_end(p) && mr_within_limits(p->d);) {
        const size_t start = p->at;
        const mr_value v = separated || mr_peek(p, 0)->spaced
                               ? mr_expression(p)
                               : mr_unexpected_lexeme(p, "an operator or a comma");
        MR_PUSH(items, count, v);
        if (p->at == start)
            mr_skip(p);
        separated = mr_take(p, ',') || mr_take(p, ';');
    }
    const bool whole = count == 1 && items->rank > 0;
    MR_PUSH(x->rows, x->row_count, whole ? *items : mr_concatenate(p, items, count, offset));
    free(items);
    if (whole)
        end_block(x);
}

/* "A", "A =", "b: 0 1", "k j A[k,j]"; anything else is a title. */
static void read_heading(dump *x) {
    mr_parser *p = &x->p;
    const size_t first = p->at;
    size_t words = 0;
    while (mr_peek(p, words)->kind == MR_LEX_NAME)
        words++;
    const int after = mr_peek(p, words)->kind;
    end_block(x);
    if (words >= 2 && words <= 4 && (after == '[' || after == '(') &&
        strlen(mr_word(p, mr_peek(p, 0))) == 1) {
        x->label = mr_peek(p, words - 1)->symbol;
        x->indices = words - 1;
    } else if (words == 1 && (after == '=' || after == ':' || after == '\n' ||
                              (mr_peek(p, 1)->spaced && strlen(mr_word(p, mr_peek(p, 0))) < 5))) {
        x->label = mr_peek(p, 0)->symbol;
        p->at += after == '=' || after == ':' ? 2 : 1;
        if (at_value(p))
            read_row(x);
    }
    while (!at_line_end(p))
        mr_next(p);
    if (x->label == MR_NONE && !x->title && words > 0)
        x->title = mr_pool_text(
            &p->d->pool,
            mr_strndup(p->text + p->lexemes[first].begin,
                       mr_min(p->lexemes[p->at - 1].end - p->lexemes[first].begin, 4096)));
}

void mr_read_dump(mr_document *d) {
    dump x = {.label = MR_NONE};
    mr_parser_start(&x.p, d, &mr_plain_language);
    while (mr_kind(&x.p) != MR_LEX_END && mr_within_limits(d)) {
        (at_value(&x.p) ? read_row : read_heading)(&x);
        mr_take(&x.p, '\n');
    }
    end_block(&x);
    mr_parser_finish(&x.p);
    free(x.rows);
}
