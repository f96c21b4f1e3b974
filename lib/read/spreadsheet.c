/* Rows of a grid saved as CSV or TSV, and the title lines above any grid. */
#include "read/reader.h"

/* The delimiter that most lines have. A comma has to be in more, since it may be a decimal one. */
static char find_delimiter(const mr_reader *r, size_t at) {
    size_t lines[3] = {0, 0, 0};
    for (; at < r->length; at = mr_line_end(r, at) + 1) {
        const size_t length = strcspn(r->text + at, "#%=\n");
        for (size_t n = 0; n < 3 && r->text[at + length] != '='; n++)
            lines[n] += memchr(r->text + at, ";\t,"[n], length) != NULL;
    }
    if (lines[0] > 0 && lines[0] + 1 >= lines[2])
        return ';';
    return lines[1] > 0 && lines[1] >= lines[2] ? '\t' : ',';
}

typedef struct {
    size_t begin, end, next;
} cell;

/* The cell at this offset, without its padding and quotes. */
static cell cell_at(const mr_reader *r, size_t at, size_t line_end) {
    cell c = {at, at, 0};
    size_t depth = 0;
    for (bool quoted = false; c.end < line_end; c.end++) {
        const char next = r->text[c.end];
        if (next == r->delimiter && !quoted && (depth == 0 || next != ','))
            break;
        quoted ^= next == '"';
        depth = depth + (next == '(') - (next == ')' && depth > 0);
    }
    c.next = c.end + 1;
    c.begin = mr_min(mr_skip_spaces(r, at), c.end);
    while (c.end > c.begin && strchr(" \t\"", r->text[c.end - 1]))
        c.end--;
    /* A spreadsheet writes '1/2 or ="1/2" to keep a fraction from becoming a date. */
    while (c.begin < c.end && strchr("\"'=", r->text[c.begin]))
        c.begin++;
    return c;
}

/* Whether the cell holds a word that no expression could. */
static bool is_prose(mr_reader *r, cell c) {
    mr_parser *p = &r->p;
    bool prose = false;
    p->in_cell = true;
    p->count = 0;
    mr_lex(p, c.begin, c.end);
    p->in_cell = false;
    for (const mr_lexeme *l = p->lexemes; l->kind != MR_LEX_END; l++) {
        const char *name = mr_word(p, l);
        prose |= l->kind == MR_LEX_OTHER || mr_is_among(l->kind, "<>@&_`\\") ||
                 (*name && !(mr_is_function(name) && (l->begin > c.begin || l->end < c.end)) &&
                  !mr_is_one_of(name, "x nan") && mr_find_constant(r->f, name) == MR_NONE);
    }
    return prose;
}

static bool is_date(const char *text, size_t length) {
    size_t parts = 0, at = 0, longest = 0;
    for (; at < length && mr_is_digit((uint32_t)text[at]); at++) {
        const size_t digits = strspn(text + at, "0123456789");
        longest = mr_max(longest, digits);
        parts++;
        at += digits;
        if (at < length &&
            (!strchr("/-.", text[at]) || text[at] != text[strspn(text, "0123456789")]))
            return false;
    }
    char month[4] = "";
    if (parts == 1 && at + 3 == length)
        memcpy(month, text + at, 3);
    return mr_is_one_of(month, "jan feb mar apr may jun jul aug sep oct nov dec") ||
           (parts == 3 && at >= length && longest >= 2);
}

/* A title starts with a word. So do all the cells of a heading, but for a number or a date. */
static bool read_title(mr_reader *r, size_t begin, size_t end) {
    cell first = {0};
    size_t filled = 0, words = 0;
    for (cell c = {.next = begin}; c.next <= end;) {
        c = cell_at(r, c.next, end);
        first = filled == 0 ? c : first;
        filled += c.begin < c.end;
        words += r->grid_count == 0 && is_prose(r, c);
    }
    if (words == 0 || !(is_prose(r, first) || (words > 1 && words + 1 >= filled)))
        return filled == 0;
    mr_warn_of_title(r, first.begin, end);
    r->title_at = mr_min(r->title_at, first.begin);
    if (!r->title && first.end - first.begin > 2)
        r->title =
            mr_pool_text(&r->d.pool, mr_strndup(r->text + first.begin, first.end - first.begin));
    return true;
}

void mr_refuse_error_cell(mr_reader *r, size_t begin, size_t end) {
    const char *text = r->text + end;
    char *word = mr_strndup(text, strcspn(text, ",;\t\"\n"));
    if ((end == begin || strchr(",;\t\"", text[-1])) &&
        mr_is_one_of(word, "#div/0! #n/a #value! #ref! #num! #name? #null!"))
        MR_REJECT(r, end, "'%s' is a spreadsheet's error, and no number", word);
    free(word);
}

void mr_read_delimited_row(mr_reader *r, size_t begin, size_t end) {
    if (!r->delimiter)
        r->delimiter = find_delimiter(r, begin);
    if (read_title(r, begin, end))
        return;
    mr_require(
        r, r->text[end] != '%' || !mr_is_digit((uint32_t)r->text[end - 1]), end,
        "a percentage has lost digits, and '%%' starts a comment; format the cells as numbers");
    mr_begin_grid_row(r, mr_skip_spaces(r, begin))->delimited = true;
    r->p.comma = MR_COMMA_DECIMAL;
    for (cell c = {.next = begin}; c.next <= end && mr_is_sound(r);) {
        const bool first = c.next == begin;
        c = cell_at(r, c.next, end);
        const bool dated = !mr_require(
            r, !is_date(r->text + c.begin, c.end - c.begin), c.begin,
            "'%.*s' is a date, which a spreadsheet makes of a fraction; format the cells as text",
            (int)(c.end - c.begin), r->text + c.begin);
        mr_read_cell(r, c.begin, c.end);
        if (!dated && !mr_is_sound(r) && first && c.next > end)
            mr_extend_error(&r->d.failure, "; a row of a grid needs a '|' after its abscissa");
    }
    r->p.comma = MR_COMMA_SEPARATES;
}
