/* Text to tokens. */
#include "read/reader.h"

enum { ELLIPSIS = 0x2026, RADICAL = 0x221a, Y_HAT = 0x177, COMBINING_HAT = 0x302 };

static uint32_t peek(const mr_reader *r) {
    return mr_character(r, r->at, NULL);
}

static uint32_t take(mr_reader *r) {
    return mr_character(r, r->at, &r->at);
}

static bool looking_at(const mr_reader *r, const char *text) {
    return r->at + strlen(text) <= r->end && !strncmp(r->text + r->at, text, strlen(text));
}

size_t mr_skip_group(const mr_reader *r, size_t offset, char open) {
    size_t at = mr_skip_spaces(r, offset);
    if (at >= r->end || r->text[at] != open)
        return offset;
    for (size_t depth = 0; at < r->end; at++) {
        depth += r->text[at] == open;
        if (r->text[at] == (open == '{' ? '}' : ']') && --depth == 0)
            return at + 1;
    }
    return at;
}

static void extend_name(mr_reader *r, const char *text) {
    const size_t length = strlen(r->token.name);
    if (length + strlen(text) < sizeof r->token.name)
        memcpy(r->token.name + length, text, strlen(text) + 1);
    else
        mr_report(r, MRNPRK_LIMIT, r->token.begin,
                  "the length of this name is past the limit of %zu", sizeof r->token.name - 1);
}

static void extend_name_by(mr_reader *r, uint32_t c) {
    extend_name(r, (const char[]){(char)c, '\0'});
}

/* Y_2, Y_{2} and Y with a subscript character all become "Y_2". */
static void scan_name_tail(mr_reader *r, bool letters) {
    for (bool lowered = false; r->status == MRNPRK_OK;) {
        const uint32_t c = peek(r);
        if (looking_at(r, "_{")) {
            extend_name(r, "_");
            for (r->at += 2; peek(r) != '}' && r->status == MRNPRK_OK; take(r)) {
                const uint32_t inside = peek(r);
                if (mr_is_letter(inside) || mr_is_digit(inside) || inside == '+')
                    extend_name_by(r, inside);
                else if (inside != ' ')
                    mr_report(r, MRNPRK_INVALID, r->at,
                              "a subscript holds letters and digits; write an entry as a(2,1)");
            }
            take(r);
            return;
        }
        if (mr_subscript(c)) {
            extend_name(r, lowered ? "" : "_");
            extend_name_by(r, (uint32_t)mr_subscript(c));
            lowered = true;
        } else if (c == COMBINING_HAT)
            extend_name(r, "hat");
        else if (!lowered && (mr_is_digit(c) || c == '_' || (letters && mr_is_letter(c))))
            extend_name_by(r, c);
        else
            return;
        letters |= c == '_';
        take(r);
    }
}

static void scan_digits(mr_reader *r) {
    while (mr_is_digit(peek(r)))
        mr_append(&r->digits, &(char){(char)take(r)}, 1);
}

static bool at_decimal_comma(const mr_reader *r) {
    if (peek(r) != ',' || r->comma == MR_COMMA_SEPARATES ||
        !mr_is_digit(mr_character(r, r->at + 1, NULL)))
        return false;
    if (r->comma == MR_COMMA_DECIMAL)
        return true;
    const uint32_t after =
        mr_character(r, r->at + 1 + strspn(r->text + r->at + 1, "0123456789eE+-"), NULL);
    const bool opens = r->token.begin == 0 || !strchr(",/*(^", r->text[r->token.begin - 1]);
    return opens && (after == 0 || after == ' ' || after == '\n' || after == '|');
}

static bool scan_exponent(mr_reader *r) {
    const size_t start = r->at;
    const uint32_t mark = take(r) | 32;
    const bool negative = peek(r) == '-';
    if (negative || peek(r) == '+')
        take(r);
    if ((mark != 'e' && mark != 'd' && mark != 'q') || !mr_is_digit(peek(r))) {
        r->at = start;
        return false;
    }
    int64_t exponent = 0;
    for (; mr_is_digit(peek(r)); take(r))
        if (exponent < INT32_MAX)
            exponent = 10 * exponent + (peek(r) - '0');
    r->token.exponent += negative ? -exponent : exponent;
    return true;
}

/* A Fortran kind (0.5_dp) or a C suffix (0.5L). */
static void scan_suffix(mr_reader *r, bool floating) {
    size_t after = 0;
    const uint32_t c = mr_character(r, r->at, &after);
    const uint32_t next = mr_character(r, after, NULL);
    if (c == '_' && (mr_is_letter(next) || mr_is_digit(next))) {
        while (peek(r) == '_' || mr_is_letter(peek(r)) || mr_is_digit(peek(r)))
            take(r);
    } else if (floating && ((c | 32) == 'l' || (c | 32) == 'f' || c == 'Q') &&
               !mr_is_letter(next) && !mr_is_digit(next) && next != '(' && next != '_') {
        if (mr_find_constant(r->f, (const char[]){(char)c, '\0'}) != MR_NONE)
            mr_report(r, MRNPRK_INVALID, r->at,
                      "'%c' could be a suffix or the constant; write a '*' or drop it", (char)c);
        take(r);
    }
}

static int scan_number(mr_reader *r) {
    r->digits.length = 0;
    scan_digits(r);
    bool floating = false;
    if ((peek(r) == '.' && !looking_at(r, "...")) || at_decimal_comma(r)) {
        const size_t whole = r->digits.length;
        take(r);
        scan_digits(r);
        r->token.exponent = -(int64_t)(r->digits.length - whole);
        floating = true;
    }
    floating |= scan_exponent(r);
    scan_suffix(r, floating);
    return MR_TOKEN_NUMBER;
}

static int scan_superscript(mr_reader *r) {
    const bool negative = mr_superscript(peek(r)) == '-';
    if (negative)
        take(r);
    if (!mr_is_digit((uint32_t)mr_superscript(peek(r))))
        return MR_TOKEN_BAD;
    for (; mr_is_digit((uint32_t)mr_superscript(peek(r))); take(r))
        if (r->token.exponent < INT32_MAX)
            r->token.exponent = 10 * r->token.exponent + (mr_superscript(peek(r)) - '0');
    r->token.exponent *= negative ? -1 : 1;
    return MR_TOKEN_SUPERSCRIPT;
}

/* A TeX command; 0 for one that only affects the layout. */
static int scan_command(mr_reader *r) {
    char *name = r->token.name;
    take(r);
    if (!mr_is_letter(peek(r))) {
        const uint32_t c = peek(r);
        if (c == 0 || c > 127 || !strchr("\\,;:! ()[]", (int)c))
            return MR_TOKEN_BAD;
        take(r);
        if (c == '\\')
            r->at = mr_skip_group(r, r->at, '[');
        return c == '\\' ? ';' : 0;
    }

    while (mr_is_letter(peek(r)) && r->status == MRNPRK_OK)
        extend_name_by(r, take(r));
    if (mr_is_one_of(name, "frac tfrac dfrac cfrac sfrac nicefrac"))
        return MR_TOKEN_FRAC;
    if (!strcmp(name, "sqrt"))
        return MR_TOKEN_SQRT;
    if (mr_is_one_of(name, "cdot times"))
        return '*';
    if (mr_is_one_of(name, "left right big bigg bigl bigr quad qquad displaystyle textstyle "
                           "scriptstyle small nonumber strut mathstrut mathrm mathbf text"))
        return 0;
    if (mr_is_one_of(name, "phantom vphantom hphantom hspace rule noalign")) {
        r->at = mr_skip_group(r, mr_skip_group(r, r->at, '['), '{');
        if (!strcmp(name, "rule"))
            r->at = mr_skip_group(r, r->at, '{');
        return 0;
    }

    if (mr_is_one_of(name, "hat widehat") && peek(r) == '{' &&
        mr_is_letter(mr_character(r, r->at + 1, NULL)) && mr_character(r, r->at + 2, NULL) == '}') {
        memcpy(name, (const char[]){r->text[r->at + 1], 'h', 'a', 't', '\0'}, 5);
        r->at += 3;
    }
    scan_name_tail(r, false);
    return MR_TOKEN_NAME;
}

static int scan_symbol(mr_reader *r) {
    static const char *const pairs[][2] = {{"**", "^"}, {"//", "/"}, {".*", "*"}, {"./", "/"},
                                           {".^", "^"}, {".'", "'"}, {":=", "="}};
    for (size_t n = 0; n < MR_LENGTH(pairs); n++)
        if (looking_at(r, pairs[n][0])) {
            r->at += 2;
            return pairs[n][1][0];
        }
    const uint32_t c = take(r);
    if (c == RADICAL)
        return MR_TOKEN_SQRT;
    if (mr_vulgar_fraction(c, &r->token.numerator, &r->token.denominator))
        return MR_TOKEN_VULGAR;
    return c < 128 && strchr("+-*/^()[]{},;=|?:'\".\n", (int)c) ? (int)c : MR_TOKEN_BAD;
}

static int scan(mr_reader *r) {
    const uint32_t c = peek(r);
    if (c == 0)
        return MR_TOKEN_END;
    if (c == '\\')
        return scan_command(r);
    if (mr_is_digit(c) || (c == '.' && mr_is_digit(mr_character(r, r->at + 1, NULL))))
        return scan_number(r);
    if (mr_superscript(c))
        return scan_superscript(r);
    if (!mr_is_letter(c) && !mr_greek_name(c) && c != Y_HAT)
        return scan_symbol(r);
    if (!mr_is_letter(c))
        extend_name(r, take(r) == Y_HAT ? "yhat" : mr_greek_name(c));
    scan_name_tail(r, mr_is_letter(c));
    return MR_TOKEN_NAME;
}

static void skip_to_line_end(mr_reader *r) {
    while (r->at < r->end && r->text[r->at] != '\n')
        r->at++;
}

/* Julia's 1 // 2 is a fraction, but only of whole numbers; in 0.5 // half, C's comment begins. */
static bool at_slash_comment(const mr_reader *r, int previous) {
    if (!looking_at(r, "//") || r->in_cell)
        return false;
    if (previous == ';' || previous == ',')
        return true;
    size_t before = r->at;
    while (before > 0 && strchr(" \t", r->text[before - 1]))
        before--;
    while (before > 0 && mr_is_digit((uint8_t)r->text[before - 1]))
        before--;
    const char *after = r->text + mr_skip_spaces(r, r->at + 2);
    const size_t digits = strspn(after, "0123456789");
    const size_t letters =
        strspn(after, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789");
    char *word = mr_strndup(after, letters);
    const bool prose = digits == 0 && letters > 0 && mr_find_constant(r->f, word) == MR_NONE &&
                       after[letters] != '(';
    free(word);
    const bool spaced = r->at > 0 && strchr(" \t", r->text[r->at - 1]);
    return prose || *after == '\n' ||
           (spaced && ((before > 0 && r->text[before - 1] == '.') || after[digits] == '.' ||
                       (digits > 0 && after[digits] == '/')));
}

static void skip_blank(mr_reader *r, int previous) {
    bool continued = r->in_cell || (previous > 0 && previous < 128 && strchr("+-*/^=", previous));
    for (;;) {
        const uint32_t c = peek(r);
        if (c == '#' || c == '%' || c == '!' || at_slash_comment(r, previous))
            skip_to_line_end(r);
        else if (!r->in_cell && (looking_at(r, "...") || c == ELLIPSIS)) {
            r->at = mr_skip_spaces(r, r->at + 3);
            if (peek(r) == '#' || peek(r) == '%')
                skip_to_line_end(r);
            if (peek(r) != '\n' && peek(r) != 0)
                mr_report(r, MRNPRK_INVALID, r->at, "'...' continues a line, so it must end one");
            take(r);
        } else if (c == ' ' || c == '$' || c == '~' || (c == '&' && !r->in_cell) ||
                   (c == '\n' && continued))
            take(r);
        else
            return;
    }
}

void mr_advance(mr_reader *r) {
    const int previous = r->token.kind;
    r->previous_end = r->token.end;
    bool spaced = false;
    do {
        const size_t start = r->at;
        skip_blank(r, previous);
        spaced |= r->at > start;
        r->token = (mr_token){.begin = r->at, .spaced = spaced};
        r->token.kind = scan(r);
    } while (r->token.kind == 0 && r->status == MRNPRK_OK);
    r->token.end = r->at;
    if (r->status != MRNPRK_OK)
        r->token.kind = MR_TOKEN_BAD;
}

void mr_start(mr_reader *r, size_t begin, size_t end) {
    r->at = begin;
    r->end = end;
    r->token.kind = 0;
    mr_advance(r);
}

bool mr_accept(mr_reader *r, int kind) {
    if (r->token.kind != kind)
        return false;
    mr_advance(r);
    return true;
}

bool mr_unexpected(mr_reader *r, const char *wanted) {
    const mr_token *token = &r->token;
    if (token->kind == MR_TOKEN_END || token->kind == '\n')
        return MR_REFUSE(r, token->begin, "expected %s, but the %s ends", wanted,
                         r->in_cell ? "cell" : "line");
    const uint32_t c = mr_character(r, token->begin, NULL);
    if (c < ' ' || (c >= 0x7f && c <= 0xad))
        return MR_REFUSE(r, token->begin, "expected %s, found the invisible character U+%04X",
                         wanted, c);
    return MR_REFUSE(r, token->begin, "expected %s, found '%.*s'", wanted,
                     (int)mr_min(token->end - token->begin, 40), r->text + token->begin);
}

bool mr_expect(mr_reader *r, int kind) {
    return mr_accept(r, kind) || mr_unexpected(r, (const char[]){'\'', (char)kind, '\'', '\0'});
}
