/* Literals. The same scan finds the end of one for the lexer, and its digits for the parser. */
#include "source/lexer.h"

typedef struct {
    mr_text *digits; /* NULL if they are not wanted */
    int64_t exponent;
    bool point;
    uint32_t mark; /* of the exponent, in lower case */
    const uint8_t *fraction;
    size_t suffix;
} literal;

/* Returns how many there are. */
static int64_t scan_digits(mr_scanner *s, literal *l) {
    const bool grouped = MR_IN(s, MR_PYTHON | MR_JULIA);
    for (int64_t count = 0;; count++) {
        if (grouped && mr_ahead(s, 0) == '_' && mr_is_digit(mr_ahead(s, 1)))
            s->at++;
        if (mr_looking_at(s, "\\\n") && mr_is_digit(mr_ahead(s, 2)))
            s->at += 2;
        if (!mr_is_digit(mr_ahead(s, 0)))
            return count;
        const char digit = (char)mr_scan(s);
        if (l->digits)
            mr_append(l->digits, &digit, 1);
    }
}

/* In a grid with bars, "0,5" is a decimal only as a word of its own. */
static bool at_point(const mr_scanner *s, size_t begin, mr_comma comma) {
    if (mr_ahead(s, 0) == '.')
        return MR_IN(s, MR_FORTRAN)
                   ? !(mr_is_letter(mr_ahead(s, 1)) && mr_is_letter(mr_ahead(s, 2)))
                   : !mr_looking_at(s, MR_IN(s, MR_OWN) ? "..." : "..");
    if (mr_ahead(s, 0) != ',' || comma == MR_COMMA_SEPARATES || !mr_is_digit(mr_ahead(s, 1)))
        return false;
    const uint32_t after = mr_ahead(s, 1 + strspn(s->text + s->at + 1, "0123456789eE+-"));
    const bool opens = begin == 0 || !strchr(",/*(^", s->text[begin - 1]);
    return comma == MR_COMMA_DECIMAL || (opens && mr_is_among(after, " \n|"));
}

static void scan_exponent(mr_scanner *s, literal *l) {
    mr_scanner rest = *s;
    const bool starred = !MR_IN(s, MR_OWN) && mr_looking_at(s, "*^");
    const uint32_t mark = mr_lower(mr_scan(&rest));
    rest.at += starred;
    const uint32_t sign = mr_ahead(&rest, 0);
    if (sign == '-' || sign == '+')
        mr_scan(&rest);
    const bool marks = MR_IN(s, MR_JULIA) ? mark == 'f' : mark == 'd' || mark == 'q';
    if (!(starred || marks || mark == 'e') || !mr_is_digit(mr_ahead(&rest, 0)))
        return;
    int64_t exponent = 0;
    for (; mr_is_digit(mr_ahead(&rest, 0)); mr_scan(&rest))
        exponent = exponent < INT32_MAX ? 10 * exponent + mr_ahead(&rest, 0) - '0' : exponent;
    l->exponent += sign == '-' ? -exponent : exponent;
    l->mark = mark;
    *s = rest;
}

/* A Fortran kind, as in 0.5_dp, or a suffix of C. In our own notation other letters are a factor.
 */
static bool at_suffix(const mr_scanner *s, const literal *l) {
    const uint32_t c = mr_ahead(s, 0);
    const uint32_t next = mr_ahead(s, 1);
    if (!MR_IN(s, MR_OWN))
        return MR_IN(s, MR_TYPED);
    if (c == '_')
        return mr_is_alphanumeric(next);
    return (l->point || l->mark) && (mr_lower(c) == 'l' || mr_lower(c) == 'f' || c == 'Q') &&
           !mr_is_alphanumeric(next) && next != '(' && next != '_';
}

static literal scan(mr_scanner *s, mr_comma comma, mr_text *digits) {
    const size_t begin = s->at;
    literal l = {.digits = digits};
    scan_digits(s, &l);
    l.fraction = MR_IN(s, MR_OWN) ? mr_vulgar_fraction(mr_ahead(s, 0)) : NULL;
    l.point = at_point(s, begin, comma);
    if (l.point || l.fraction)
        mr_scan(s);
    if (l.point)
        l.exponent = -scan_digits(s, &l);
    if (mr_ahead(s, 0) == '`' && !MR_IN(s, MR_OWN))
        s->at += strspn(s->text + s->at, "`.0123456789");
    if (!l.fraction)
        scan_exponent(s, &l);
    l.suffix = s->at;
    if (at_suffix(s, &l))
        while (mr_is_alphanumeric(mr_ahead(s, 0)) || mr_ahead(s, 0) == '_')
            mr_scan(s);
    return l;
}

bool mr_scan_literal(mr_scanner *s, mr_comma comma) {
    const uint32_t c = mr_ahead(s, 0);
    if (!mr_is_digit(c) && !(c == '.' && mr_is_digit(mr_ahead(s, 1))) &&
        !(MR_IN(s, MR_OWN) && mr_vulgar_fraction(c)))
        return false;
    scan(s, comma, NULL);
    return true;
}

/* Whether a literal with this exponent mark and suffix is a float. */
static bool is_single(const mr_parser *p, uint32_t mark, const char *suffix) {
    if (MR_IN(p, MR_FORTRAN))
        return *suffix ? mr_is_one_of(suffix, "_4 _sp _real32") : mark != 'd' && mark != 'q';
    return mark == 'f' || (MR_IN(p, MR_TYPED) && mr_is_one_of(suffix, "f"));
}

static mr_value value_of(mr_parser *p, const mr_lexeme *at, literal l, const char *suffix) {
    const bool integer = !l.point && !l.mark;
    const char *digits = l.digits->length ? l.digits->bytes : "0";
    const bool octal = integer && MR_IN(p, MR_C) && *digits == '0' && digits[1];
    if (octal || !(l.digits->length || l.fraction) ||
        (*suffix != '_' && suffix[strspn(suffix, "fFlLuUqQ")]))
        return MR_UNREAD_AT(p->d, at->at, "has a literal that is not decimal");
    if (MR_IN(p, MR_OWN) && mr_find_constant(p->d->f, suffix) != MR_NONE)
        return MR_UNREAD_AT(
            p->d, l.suffix,
            "has '%s', which could be a suffix or the constant; write a '*' or drop it", suffix);
    const size_t significant = strlen(digits) - strspn(digits, "0");
    if (significant > MRNPRK_MAX_DIGITS ||
        llabs(l.exponent + (int64_t)significant) > MRNPRK_MAX_EXPONENT)
        mr_pass_limit(p->d, at->begin, "the number of digits, or the exponent,", MRNPRK_MAX_DIGITS);
    if (!mr_within_limits(p->d))
        return MR_UNREAD_AT(p->d, at->at, "is past a limit");
    const size_t node = mr_add_decimal(p->d->f, digits, l.exponent, at->begin, at->end);
    mr_number *value = &p->d->f->values[node];
    p->d->literal_bits += mr_bits(value);
    if (p->d->literal_bits / 8 > MRNPRK_MAX_NUMBER_BYTES)
        mr_pass_limit(p->d, at->begin, "the size in bytes of the numbers up to here",
                      MRNPRK_MAX_NUMBER_BYTES);
    if (l.fraction) {
        mr_add_ratio(value, value, l.fraction[0], l.fraction[1]);
        p->d->f->nodes[node].left = 0;
    }
    mr_value v = mr_scalar(p->d, mr_recorded(p->d, node), at->at);
    v.type = integer ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
    return !integer && is_single(p, l.mark, suffix) ? mr_stored_as(p, v, MR_SINGLE_TYPE) : v;
}

mr_value mr_read_literal(mr_parser *p) {
    const mr_lexeme *at = mr_peek(p, 0);
    mr_scanner s = {p->language, p->text, at->begin, at->end};
    mr_text digits = {0};
    const literal l = scan(&s, MR_COMMA_DECIMAL, &digits);
    char *suffix = mr_strndup(p->text + l.suffix, at->end - l.suffix);
    const mr_value v = value_of(p, at, l, suffix);
    mr_next(p);
    free(suffix);
    free(digits.bytes);
    return v;
}
