/* Moving through the lexemes of our own notation, and taking expressions from the parser. */
#include "read/reader.h"

bool mr_require(mr_reader *r, bool holds, size_t offset, const char *format, ...) {
    if (holds || !mr_is_sound(r))
        return mr_is_sound(r);
    mr_text message = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&message, format, arguments);
    va_end(arguments);
    mr_locate_error(r->f, offset, MRNPRK_INVALID, message.bytes, &r->d.failure);
    free(message.bytes);
    return false;
}

bool mr_allow_stages(mr_reader *r, size_t stages, size_t offset) {
    if (stages > MRNPRK_MAX_STAGES)
        mr_pass_limit(&r->d, offset, "the number of stages", MRNPRK_MAX_STAGES);
    return mr_is_sound(r);
}

size_t mr_skip_spaces(const mr_reader *r, size_t offset) {
    for (size_t next = 0; mr_character(r, offset, &next) == ' ';)
        offset = next;
    return offset;
}

static void lex_after(mr_reader *r, size_t kept, size_t begin) {
    r->p.at = r->p.count = kept;
    mr_lex(&r->p, begin, r->end);
    mr_pair_brackets(&r->p, kept);
}

void mr_start(mr_reader *r, size_t begin, size_t end) {
    r->end = end;
    lex_after(r, 0, begin);
}

/* The lexer has stopped after a separator, and goes on once that is taken. */
bool mr_accept(mr_reader *r, uint32_t kind) {
    if (!mr_is_sound(r) || !mr_take(&r->p, kind))
        return false;
    const size_t rest = mr_here(r);
    if (mr_kind(&r->p) == MR_LEX_END && rest < r->end) {
        r->p.lexemes[0] = *mr_before(&r->p, 1);
        lex_after(r, 1, rest);
    }
    return true;
}

bool mr_is_read(mr_reader *r, mr_value v) {
    return mr_require(r, v.kind != MR_UNREAD, v.offset, "this %s %s",
                      r->p.in_cell ? "cell" : "line", v.text);
}

void mr_unexpected(mr_reader *r, const char *wanted) {
    mr_is_read(r, mr_unexpected_lexeme(&r->p, wanted));
}

bool mr_expect(mr_reader *r, uint32_t kind) {
    if (!mr_accept(r, kind))
        mr_unexpected(r, (const char[]){'\'', (char)kind, '\'', '\0'});
    return mr_is_sound(r);
}

size_t mr_read_scalar(mr_reader *r) {
    return mr_scalar_of(r, mr_expression(&r->p));
}

size_t mr_read_span(mr_reader *r, size_t begin, size_t end) {
    r->p.in_cell = true;
    mr_start(r, begin, end);
    const size_t node = mr_at_line_end(&r->p) ? MR_NONE : mr_read_scalar(r);
    if (!mr_at_line_end(&r->p))
        mr_unexpected(r, "an operator or its end");
    r->p.in_cell = false;
    return node;
}

size_t mr_whole_number(mr_reader *r, size_t node, size_t offset) {
    static const double PAST_EVERY_LIMIT = 1e15;
    const double x = node == MR_NONE ? NAN : r->d.nearest[node];
    mr_require(r, !(x < 0), offset, "this is out of range: it cannot be negative");
    mr_require(r, x == floor(x), offset, "a whole number is needed here");
    return mr_is_sound(r) ? (size_t)fmin(x, PAST_EVERY_LIMIT) : 0;
}
