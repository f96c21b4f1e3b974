/* Moving through the lexemes of our own notation, and taking expressions from the parser. */
#include "read/reader.h"

size_t mr_skip_spaces(const mr_reader *r, size_t offset) {
    for (size_t next = 0; mr_character(r, offset, &next) == ' ';)
        offset = next;
    return offset;
}

static void lex_after(mr_reader *r, size_t kept, size_t begin) {
    r->p.at = kept;
    r->p.count = kept;
    mr_lex(&r->p, begin, r->end);
    mr_pair_brackets(&r->p, kept);
}

void mr_start(mr_reader *r, size_t begin, size_t end) {
    r->end = end;
    lex_after(r, 0, begin);
}

/* The lexer has stopped after a separator, and goes on once that is taken. */
bool mr_accept(mr_reader *r, uint32_t kind) {
    mr_parser *p = &r->p;
    if (!mr_take(p, kind))
        return false;
    const size_t rest = mr_here(r);
    if (mr_kind(p) == MR_LEX_END && rest < r->end) {
        p->lexemes[0] = p->lexemes[p->at - 1];
        lex_after(r, 1, rest);
    }
    return true;
}

bool mr_is_read(mr_reader *r, mr_value v) {
    if (v.kind == MR_UNREAD && mr_is_sound(r))
        return MR_REFUSE(r, v.offset, "this %s %s", r->p.in_cell ? "cell" : "line", v.text);
    return mr_is_sound(r);
}

bool mr_unexpected(mr_reader *r, const char *wanted) {
    mr_is_read(r, mr_unexpected_lexeme(&r->p, wanted));
    return false;
}

bool mr_expect(mr_reader *r, uint32_t kind) {
    return mr_accept(r, kind) || mr_unexpected(r, (const char[]){'\'', (char)kind, '\'', '\0'});
}

bool mr_read_sum(mr_reader *r) {
    return mr_push_value(r, mr_expression(&r->p));
}

bool mr_read_scalar(mr_reader *r, size_t *node) {
    return mr_scalar_of(r, mr_expression(&r->p), node);
}

bool mr_read_span(mr_reader *r, size_t begin, size_t end, size_t *node) {
    r->p.in_cell = true;
    mr_start(r, begin, end);
    *node = MR_NONE;
    const bool read = mr_at_line_end(&r->p) ||
                      (mr_read_scalar(r, node) &&
                       (mr_at_line_end(&r->p) || mr_unexpected(r, "an operator or its end")));
    r->p.in_cell = false;
    return read;
}

bool mr_whole_number(mr_reader *r, size_t node, size_t offset, size_t *value) {
    static const double PAST_EVERY_LIMIT = 1e15;
    const double x = r->d.nearest[node];
    if (!(x >= 0) || x != floor(x))
        return MR_REFUSE(r, offset, "%s",
                         x < 0 ? "this is out of range: it cannot be negative"
                               : "a whole number is needed here");
    *value = (size_t)fmin(x, PAST_EVERY_LIMIT);
    return true;
}
