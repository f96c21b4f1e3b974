/* What programs print: rows of numbers under a label, columns of indices and values under a heading
   such as "k j A[k,j]", and arrays in brackets. */
#include "source/source.h"

/* A longer word before numbers starts a sentence. */
enum { LONGEST_LABEL = 4, LONGEST_TITLE = 4096 };

typedef struct {
    mr_parser p;
    size_t label;   /* the symbol of the block being read, or MR_NONE */
    size_t indices; /* the columns of indices before each value */
    mr_items rows;
    const char *title;
} dump;

static bool at_value(const mr_parser *p) {
    const uint32_t kind = mr_kind(p), next = mr_peek(p, 1)->kind;
    return kind == MR_LEX_NUMBER || kind == '[' ||
           mr_is_one_of(mr_word(p, mr_peek(p, kind == '-')), "nan inf") ||
           ((kind == '-' || kind == '+') && next == MR_LEX_NUMBER) ||
           (next == '(' && mr_at_word(p, "array tensor sqrt"));
}

static size_t line_end(const mr_parser *p) {
    size_t n = p->at;
    while (p->lexemes[n].kind != '\n' && p->lexemes[n].kind != MR_LEX_END)
        n = mr_after(p, n);
    return n;
}

static void bind(dump *x, mr_value v) {
    mr_parser *p = &x->p;
    const bool unnamed = x->label == MR_NONE;
    const size_t symbol =
        unnamed ? mr_intern(p, MR_POOL_FORMAT(&p->d->pool, "%zu", p->at)) : x->label;
    if (mr_lookup(p, symbol) && mr_lookup(p, symbol)->time > mr_frame(p)->since)
        mr_split_group(p);
    if (!mr_frame(p)->group.label)
        mr_frame(p)->group.label = x->title;
    x->title = NULL;
    mr_bind(p, symbol, v);
    if (unnamed)
        mr_own_variable(p, symbol)->named.name = "";
}

static mr_value from_index_columns(dump *x) {
    mr_parser *p = &x->p;
    mr_value array = mr_open_array(p->d, x->indices, x->rows.items->value.offset);
    for (size_t i = 0; i < x->rows.count && array.kind == MR_NUMBERS; i++) {
        const mr_value *row = &x->rows.items[i].value;
        mr_subscripts s = {x->indices, {0}, {1, 1, 1}, {true, true, true}};
        bool fits = mr_element_count(row) == x->indices + 1;
        for (size_t n = 0; fits && n < x->indices; n++) {
            const double index = mr_nth_element(row, n)->nearest;
            fits = index >= 0 && index <= MRNPRK_MAX_STAGES && index == floor(index);
            s.first[n] = fits ? (size_t)index : 0;
        }
        if (!fits)
            return mr_spoilt(row->offset, "has a line that is not its indices and one value");
        const size_t node = mr_nth_element(row, x->indices)->node;
        array = mr_assigned(p, array, s, mr_scalar(p->d, node, row->offset));
    }
    return array;
}

static void end_block(dump *x) {
    if (x->rows.count > 0)
        bind(x, x->indices ? from_index_columns(x)
                           : mr_join_rows(&x->p, &x->rows, x->rows.items->value.offset));
    x->rows.count = x->indices = 0;
    x->label = MR_NONE;
}

static void read_row(dump *x) {
    mr_parser *p = &x->p;
    const size_t offset = mr_peek(p, 0)->at;
    const mr_items list = mr_read_items(p, line_end(p), ",;\n");
    const bool whole = list.count == 1 && list.items->value.rank > 0;
    const mr_value row =
        whole ? list.items->value : mr_concatenate(p, list.items, list.count, offset);
    MR_PUSH(x->rows.items, x->rows.count, (mr_item){.value = row});
    free(list.items);
    if (whole)
        end_block(x);
}

/* "A", "A =", "b: 0 1", "k j A[k,j]"; anything else is a title. */
static void read_heading(dump *x) {
    mr_parser *p = &x->p;
    const mr_lexeme first = *mr_peek(p, 0);
    size_t words = 0;
    while (mr_peek(p, words)->kind == MR_LEX_NAME)
        words++;
    const uint32_t after = mr_peek(p, words)->kind;
    end_block(x);
    if (words >= 2 && words <= 4 && mr_is_among(after, "[(") && strlen(mr_word(p, &first)) == 1) {
        x->label = mr_peek(p, words - 1)->symbol;
        x->indices = words - 1;
    } else if (words == 1 &&
               (mr_is_among(after, "=:\n") ||
                (mr_peek(p, 1)->spaced && strlen(mr_word(p, &first)) <= LONGEST_LABEL))) {
        x->label = first.symbol;
        p->at += mr_is_among(after, "=:") ? 2 : 1;
        if (at_value(p))
            read_row(x);
    }
    while (!mr_at_line_end(p))
        mr_next(p);
    const size_t length = mr_min(mr_before(p, 1)->end - first.begin, LONGEST_TITLE);
    if (x->label == MR_NONE && !x->title && words > 0)
        x->title = mr_pool_text(&p->d->pool, mr_strndup(p->text + first.begin, length));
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
    free(x.rows.items);
}
