/* Rows of a grid saved as CSV or TSV, and the title lines above any grid. */
#include "read/reader.h"

/* The delimiter that most lines have; a comma only if it is in more, since it may be a decimal one.
 */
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

/* Finds the cell at *at, without its padding and quotes, and moves past its delimiter. */
static void next_cell(const mr_reader *r, size_t *at, size_t line_end, size_t *begin, size_t *end) {
    bool quoted = false;
    size_t depth = 0;
    *begin = *at;
    for (*end = *at; *end < line_end && (quoted || r->text[*end] != r->delimiter ||
                                         (depth > 0 && r->delimiter == ','));
         ++*end) {
        quoted ^= r->text[*end] == '"';
        depth += r->text[*end] == '(';
        depth -= r->text[*end] == ')' && depth > 0;
    }
    *at = *end + 1;
    *begin = mr_min(mr_skip_spaces(r, *begin), *end);
    while (*end > *begin && strchr(" \t\"", r->text[*end - 1]))
        --*end;
    /* A spreadsheet writes '1/2 or ="1/2" to keep a fraction from becoming a date. */
    while (*begin < *end && strchr("\"'=", r->text[*begin]))
        ++*begin;
}

/* Whether the cell holds a word that no expression could. */
static bool is_prose(mr_reader *r, size_t begin, size_t end) {
    mr_parser *p = &r->p;
    bool prose = false;
    p->in_cell = true;
    p->count = 0;
    mr_lex(p, begin, end);
    p->in_cell = false;
    for (const mr_lexeme *l = p->lexemes; l->kind != MR_LEX_END; l++) {
        const char *name = mr_word(p, l);
        prose |= l->kind == MR_LEX_OTHER || (l->kind < 128 && strchr("<>@&_`\\", l->kind)) ||
                 (*name && !(mr_is_function(name) && (l->begin > begin || l->end < end)) &&
                  !mr_is_one_of(name, "x nan") && mr_find_constant(r->f, name) == MR_NONE);
    }
    return prose;
}

static bool is_date(const char *cell, size_t length) {
    size_t parts = 0, at = 0, longest = 0;
    for (; at < length && mr_is_digit((uint32_t)cell[at]); at++) {
        const size_t digits = strspn(cell + at, "0123456789");
        longest = mr_max(longest, digits);
        parts++;
        at += digits;
        if (at < length &&
            (!strchr("/-.", cell[at]) || cell[at] != cell[strspn(cell, "0123456789")]))
            return false;
    }
    char month[4] = "";
    if (parts == 1 && at + 3 == length)
        memcpy(month, cell + at, 3);
    return mr_is_one_of(month, "jan feb mar apr may jun jul aug sep oct nov dec") ||
           (parts == 3 && at >= length && longest >= 2);
}

/* A row of headings whose first is a number or a date. */
static bool is_heading(mr_reader *r, size_t begin, size_t end) {
    size_t from = 0, to = 0, filled = 0, words = 0;
    for (size_t at = begin; at <= end;) {
        next_cell(r, &at, end, &from, &to);
        filled += from < to;
        words += from < to && is_prose(r, from, to);
    }
    return words > 1 && words + 1 >= filled;
}

bool mr_refuse_error_cell(mr_reader *r, size_t begin, size_t end) {
    static const char *const ERRORS[] = {"#DIV/0!", "#N/A",   "#VALUE!", "#REF!",
                                         "#NUM!",   "#NAME?", "#NULL!"};
    const bool starts_cell = end == begin || strchr(",;\t\"", r->text[end - 1]);
    for (size_t n = 0; n < MR_LENGTH(ERRORS) && starts_cell; n++) {
        const size_t length = strlen(ERRORS[n]);
        if (!strncmp(r->text + end, ERRORS[n], length) && strchr(",;\t\"\n", r->text[end + length]))
            return MR_REJECT(r, end, "'%s' is a spreadsheet's error, and no number", ERRORS[n]);
    }
    return true;
}

bool mr_read_delimited_row(mr_reader *r, size_t begin, size_t end) {
    if (!r->delimiter)
        r->delimiter = find_delimiter(r, begin);
    size_t from = 0, to = 0;
    for (size_t at = begin; at <= end && from == to;)
        next_cell(r, &at, end, &from, &to);
    if (from == to)
        return true;
    if (r->grid_count == 0 && (is_prose(r, from, to) || is_heading(r, begin, end))) {
        mr_warn_of_title(r, from, end);
        if (r->title_at == MR_NONE)
            r->title_at = from;
        if (!r->title && to - from > 2)
            r->title = mr_strndup(r->text + from, to - from);
        return true;
    }

    if (r->text[end] == '%' && mr_is_digit((uint32_t)r->text[end - 1]))
        return MR_REFUSE(
            r, end,
            "a percentage has lost digits, and '%%' starts a comment; format the cells as numbers");
    if (!mr_begin_grid_row(r, from))
        return false;
    r->grid[r->grid_count - 1].delimited = true;
    r->p.comma = MR_COMMA_DECIMAL;
    for (size_t at = begin; at <= end;) {
        next_cell(r, &at, end, &from, &to);
        if (is_date(r->text + from, to - from))
            return MR_REFUSE(r, from,
                             "'%.*s' is a date, which a spreadsheet makes of a fraction; format "
                             "the cells as text",
                             (int)(to - from), r->text + from);
        if (!mr_read_cell(r, from, to)) {
            const bool alone = r->grid[r->grid_count - 1].columns == 0 && at > end;
            if (alone)
                mr_extend_error(&r->d.failure, "; a row of a grid needs a '|' after its abscissa");
            return false;
        }
    }
    r->p.comma = MR_COMMA_SEPARATES;
    return true;
}
