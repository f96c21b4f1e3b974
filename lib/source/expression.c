/* Expressions, by recursive descent. */
#include "source/source.h"

static mr_value read_signed(mr_parser *p);

mr_value mr_unexpected_lexeme(mr_parser *p, const char *wanted) {
    enum { LONGEST_QUOTE = 40 };
    const mr_lexeme *l = mr_peek(p, 0);
    const uint32_t c = mr_character_in(p->text, l->begin, l->end, NULL);
    if (l->kind == '\n' || l->kind == MR_LEX_END)
        return MR_UNREAD_AT(p->d, l->at, "ends where %s should be", wanted);
    if (l->end == l->begin)
        return MR_UNREAD_AT(p->d, l->at, "is broken by a conditional line");
    if (c < ' ' || (c >= 0x7f && c <= 0xad))
        return MR_UNREAD_AT(p->d, l->at, "has the invisible character U+%04X", c);
    if (l->kind == MR_LEX_OTHER && mr_opens(c))
        return MR_UNREAD_AT(p->d, l->at, "has a '%c' that is never closed", (char)c);
    return MR_UNREAD_AT(p->d, l->at, "has '%.*s' where %s should be",
                        (int)mr_min(l->end - l->begin, LONGEST_QUOTE), p->text + l->begin, wanted);
}

size_t mr_read_path(mr_parser *p) {
    size_t symbol = mr_peek(p, 0)->symbol;
    for (mr_next(p); mr_kind(p) == MR_LEX_MEMBER && mr_peek(p, 1)->kind == MR_LEX_NAME;
         p->at += 2) {
        const char *member = mr_word(p, mr_peek(p, 1));
        if (mr_lookup(p, symbol) && mr_lookup(p, symbol)->named.value.kind == MR_NUMBERS)
            break;
        char *path = mr_format("%.100s.%s", p->symbols[symbol].name, member);
        symbol = mr_intern(p, path);
        free(path);
    }
    return symbol;
}

static bool at_subscript(const mr_parser *p) {
    const mr_lexeme *l = mr_peek(p, 0);
    if (p->in_row && l->spaced)
        return false;
    return l->kind == '(' ? MR_IN(p, MR_ROUND_SUBSCRIPTS | MR_C) : l->kind == '[';
}

/* One bound of a range, counted from 0. Python counts a negative one from the end. */
static bool read_bound(mr_parser *p, size_t origin, size_t *bound) {
    double whole = 0;
    if (!mr_whole(mr_expression(p), &whole))
        return false;
    if (whole < 0 && MR_IN(p, MR_PYTHON))
        whole += (double)p->extent;
    *bound = (size_t)fmax(whole - (double)origin, 0);
    return whole >= (double)origin;
}

static bool read_range(mr_parser *p, size_t origin, mr_subscripts *s) {
    const size_t axis = s->count++;
    s->length[axis] = 1;
    if (mr_kind(p) != ':' && !read_bound(p, origin, &s->first[axis]))
        return false;
    s->single[axis] = !mr_take(p, ':');
    size_t end = p->extent;
    const bool bounded = !s->single[axis] && !mr_is_among(mr_kind(p), ",)]");
    if (bounded && !read_bound(p, origin, &end))
        return false;
    /* Only Python leaves out the upper bound. */
    end += bounded && !MR_IN(p, MR_PYTHON);
    s->length[axis] = s->single[axis] ? 1 : end - mr_min(end, s->first[axis]);
    return s->length[axis] > 0;
}

bool mr_read_subscripts(mr_parser *p, const mr_value *of, mr_subscripts *s) {
    const bool in_row = p->in_row;
    const size_t extent = p->extent;
    bool known = true;
    *s = (mr_subscripts){0};
    for (bool round = false; (!round || MR_IN(p, MR_C)) && at_subscript(p);) {
        round = mr_kind(p) == '(';
        const size_t close = mr_peek(p, 0)->symbol;
        /* As people type it, a(1,1) counts from 1; whether a[1][1] does shows only at the end. */
        const size_t origin = MR_IN(p, MR_PLAIN) ? round : MR_IN(p, MR_FROM_1);
        known &= !MR_IN(p, MR_PLAIN) || origin == 1 || of->open;
        mr_next(p);
        const size_t doubled = MR_IN(p, MR_MATHEMATICA) && mr_take(p, '[');
        p->in_row = false;
        do {
            const bool along = s->count == 0 && of->rank == 2 && of->shape[0] == 1;
            p->extent = of->shape[along ? 1 : mr_min(s->count, 2)];
            known = known && s->count < 3 && read_range(p, origin, s);
        } while (known && mr_take(p, ','));
        known &= p->at + doubled == close;
        p->at = close + 1;
        p->in_row = in_row;
    }
    p->extent = extent;
    /* One index runs down all the columns of a MATLAB matrix. */
    return known && !(MR_IN(p, MR_MATLAB) && s->count == 1 && mr_is_matrix(of));
}

static mr_value constant_named(mr_parser *p, const char *name, size_t offset) {
    /* A function is read as if called without its optional arguments. */
    static const char *const COUNTS[] = {"false nargin zero", "true one", "two"};
    for (size_t n = 0; n < MR_LENGTH(COUNTS); n++)
        if (mr_is_one_of(name, COUNTS[n]))
            return mr_count(p, n, offset);
    if (mr_is_one_of(name, "end") && p->extent != MR_NONE)
        return mr_count(p, p->extent, offset);
    if (mr_is_one_of(mr_last_name(name), "pi m_pi"))
        return mr_map_elements(p, MR_FUNCTION, MR_FUNCTION_PI, mr_count(p, 0, offset), offset);
    if (mr_is_one_of(name, "m_sqrt2 m_sqrt3"))
        return mr_map_elements(p, MR_SQRT, 0, mr_count(p, name[6] == '2' ? 2 : 3, offset), offset);
    return MR_UNREAD_AT(p->d, offset, "uses '%s', which has no value here", name);
}

/* Template arguments and Julia's type parameters, before a call's bracket. */
static void skip_type_arguments(mr_parser *p) {
    enum { LONGEST_TYPE = 40 };
    if (MR_IN(p, MR_JULIA) && mr_kind(p) == '{')
        mr_skip(p);
    size_t depth = MR_IN(p, MR_C) && mr_is_angle(mr_peek(p, 0), '<'), n = 1;
    for (; depth > 0 && n < LONGEST_TYPE; n++)
        depth = depth + mr_is_angle(mr_peek(p, n), '<') - mr_is_angle(mr_peek(p, n), '>');
    p->at += n > 1 && depth == 0 && mr_opens(mr_peek(p, n)->kind) ? n : 0;
}

static mr_value read_name(mr_parser *p) {
    const size_t offset = mr_peek(p, 0)->at, symbol = mr_read_path(p);
    const char *name = p->symbols[symbol].name;
    const mr_variable *variable = mr_lookup(p, symbol);
    const bool adjacent = !(p->in_row && mr_peek(p, 0)->spaced);
    const bool applied = adjacent && mr_kind(p) == '(' && !MR_IN(p, MR_ROUND_SUBSCRIPTS);
    if (variable && variable->named.value.kind == MR_NUMBERS &&
        !(applied && variable->named.value.rank == 0 && !MR_IN(p, MR_MATHEMATICA))) {
        const mr_value v = variable->named.value;
        return v.rank > 0 ? v : mr_slice(p, v, (mr_subscripts){0}, offset);
    }
    skip_type_arguments(p);
    const uint32_t kind = mr_kind(p);
    const bool square_call =
        kind == '[' &&
        (MR_IN(p, MR_MATHEMATICA) || (MR_IN(p, MR_PLAIN) && mr_is_one_of(name, "sqrt cos sin n")));
    /* Julia's T[1, 2] is a list with a type. */
    if (adjacent && kind == '[' && MR_IN(p, MR_JULIA) &&
        !(variable && variable->named.value.numeric) &&
        (strchr("TS", *name) || strstr(name, "Float") || strstr(name, "Rational")))
        return mr_read_list(p);
    if (variable && variable->named.from_block && !variable->named.value.numeric && !applied)
        return MR_UNREAD_AT(p->d, offset, "uses '%s', which is set under a condition", name);
    if (variable && variable->named.value.text && !applied)
        return variable->named.value;
    if (adjacent &&
        (kind == '(' || square_call || (kind == MR_LEX_STRING && !mr_peek(p, 0)->spaced) ||
         (kind == '{' && MR_IN(p, MR_C))))
        return mr_read_call(p, name, offset);
    return constant_named(p, name, offset);
}

/* (double) or (real_t), before the value that it converts */
static bool at_cast(const mr_parser *p) {
    const size_t close = mr_peek(p, 0)->symbol;
    if (!MR_IN(p, MR_C) || close > p->at + 4 || close == p->at + 1)
        return false;
    for (size_t n = p->at + 1; n < close; n++)
        if (p->lexemes[n].kind != MR_LEX_MEMBER && (p->lexemes[n].kind != '*' || n + 1 < close) &&
            (p->lexemes[n].kind != MR_LEX_NAME || mr_lookup(p, p->lexemes[n].symbol)))
            return false;
    const uint32_t next = p->lexemes[close + 1].kind;
    const char *type = mr_word(p, &p->lexemes[close - 1]);
    return next == MR_LEX_NUMBER || next == MR_LEX_NAME || next == '(' ||
           (next == '-' && (mr_is_one_of(type, "double float") || strstr(type, "eal")));
}

static mr_value read_cast(mr_parser *p) {
    const char *type = mr_word(p, &p->lexemes[mr_peek(p, 0)->symbol - 1]);
    mr_skip(p);
    const mr_value v = read_signed(p);
    if (!mr_is_one_of(type, "int long short unsigned size_t"))
        return mr_stored_as(p, v, mr_is_one_of(type, "float") ? MR_SINGLE_TYPE : MR_DOUBLE_TYPE);
    return v.type == MR_INTEGER_TYPE
               ? v
               : MR_UNREAD_AT(p->d, v.offset, "converts a number to an integer");
}

/* The type before a list: (double[]) in C, and new double[][] in Java and C#. */
static bool skip_array_type(mr_parser *p) {
    const size_t start = p->at;
    const bool bracketed = mr_kind(p) == '(';
    if (!MR_IN(p, MR_C) || !(bracketed || mr_at_word(p, "new")))
        return false;
    mr_skip(p);
    mr_take(p, MR_LEX_NAME);
    while (mr_kind(p) == '[')
        mr_skip(p);
    const bool found = mr_kind(p) == '{' && mr_before(p, 1U + bracketed)->kind == ']';
    p->at = found ? p->at : start;
    return found;
}

static mr_value read_operand(mr_parser *p) {
    const mr_lexeme l = *mr_peek(p, 0);
    mr_value own;
    if (p->read_own_operand && p->read_own_operand(p, &own))
        return own;
    if (l.kind == MR_LEX_NUMBER)
        return mr_read_literal(p);
    if (skip_array_type(p))
        return mr_read_list(p);
    if (l.kind == MR_LEX_NAME)
        return read_name(p);
    if (l.kind == '(' && at_cast(p))
        return read_cast(p);
    if (mr_opens(l.kind) && l.detail != ';')
        return mr_read_list(p);
    if (mr_take(p, MR_LEX_RADICAL))
        return mr_map_elements(p, MR_SQRT, 0, read_signed(p), l.at);
    if (mr_take(p, MR_LEX_STRING))
        return (mr_value){.kind = MR_WORD, .offset = l.begin + 1, .text = mr_quoted(p, &l)};
    /* Julia's @SVector [1, 2] */
    if (l.kind == '@' && !MR_IN(p, MR_OWN) &&
        (*mr_word(p, mr_peek(p, 1)) == 'S' || mr_is_one_of(mr_word(p, mr_peek(p, 1)), "big"))) {
        p->at += 2;
        return read_signed(p);
    }
    return mr_unexpected_lexeme(p, "a number");
}

static mr_value read_method(mr_parser *p, mr_value v) {
    const char *name = mr_word(p, mr_peek(p, 1));
    const size_t offset = mr_peek(p, 1)->at;
    p->at += 2;
    const size_t arguments = p->at;
    if (mr_kind(p) == '(')
        mr_skip(p);
    if (v.kind != MR_NUMBERS || mr_is_one_of(name, "copy clone detach cuda cpu"))
        return v;
    if (mr_is_one_of(name, "astype to type double float64"))
        return mr_stored_as(p, v, mr_type_among(p, arguments, p->at));
    if (mr_is_one_of(name, "t transpose") && v.rank < 3)
        return mr_transposed(v);
    return mr_spoilt(offset,
                     MR_POOL_FORMAT(&p->d->pool, "uses '.%s', which is not understood", name));
}

static mr_value read_postfix(mr_parser *p) {
    mr_value v = read_operand(p);
    for (mr_subscripts s;;) {
        const size_t offset = mr_peek(p, 0)->at;
        if ((v.rank > 0 || !MR_IN(p, MR_OWN)) && v.rank < 3 && mr_take(p, '\''))
            v = mr_transposed(v);
        else if (mr_kind(p) == MR_LEX_MEMBER && mr_peek(p, 1)->kind == MR_LEX_NAME)
            v = read_method(p, v);
        else if (!at_subscript(p) || mr_is_scalar(&v) || v.kind == MR_FORM)
            return v;
        else if (v.kind != MR_NUMBERS)
            mr_skip(p);
        else
            v = mr_read_subscripts(p, &v, &s)
                    ? mr_slice(p, v, s, offset)
                    : MR_UNREAD_AT(p->d, offset, "uses an index that is not a known number");
    }
}

static mr_value nested(mr_parser *p, mr_value (*read)(mr_parser *)) {
    const size_t offset = mr_peek(p, 0)->at;
    if (p->nesting >= MRNPRK_MAX_NESTING)
        mr_pass_limit(p->d, offset, "the nesting", MRNPRK_MAX_NESTING);
    if (!mr_within_limits(p->d))
        return MR_UNREAD_AT(p->d, offset, "is past a limit");
    p->nesting++;
    const mr_value v = read(p);
    p->nesting--;
    return v;
}

mr_value mr_operand(mr_parser *p) {
    return nested(p, read_operand);
}

static mr_value read_after_signs(mr_parser *p, mr_value (*read)(mr_parser *)) {
    const size_t offset = mr_peek(p, 0)->at;
    bool negative = false;
    for (; mr_kind(p) == '-' || mr_kind(p) == '+'; mr_next(p))
        negative ^= mr_kind(p) == '-';
    const mr_value v = nested(p, read);
    return negative ? mr_map_elements(p, MR_NEG, 0, v, offset) : v;
}

static mr_value read_power(mr_parser *p) {
    const bool literal = mr_kind(p) == MR_LEX_NUMBER;
    mr_value v = read_postfix(p);
    const mr_lexeme l = *mr_peek(p, 0);
    /* In Julia 2x is a product that binds more tightly than any other. */
    if (literal && MR_IN(p, MR_JULIA) && !l.spaced &&
        (l.kind == MR_LEX_NAME || l.kind == '(' || l.kind == MR_LEX_RADICAL))
        return mr_combine(p, MR_MUL, v, read_signed(p), true, l.at);
    if (mr_take(p, MR_LEX_SUPERSCRIPT)) {
        const size_t node = mr_integer(p->d, l.detail ? -(int64_t)l.symbol : l.symbol, l.at);
        return mr_combine(p, MR_POW, v, mr_scalar(p->d, node, l.at), false, l.at);
    }
    while (mr_kind(p) == '^') {
        const mr_lexeme sign = *mr_peek(p, 0);
        mr_next(p);
        const mr_value exponent =
            read_after_signs(p, p->language->powers_from_left ? read_postfix : read_power);
        v = mr_combine(p, MR_POW, v, exponent, sign.detail == '.', sign.at);
    }
    return v;
}

static mr_value read_signed(mr_parser *p) {
    return read_after_signs(p, read_power);
}

/* Whether this operator continues the expression, maybe after a line end that cannot end it. */
static bool take_operator(mr_parser *p, const char *operators, mr_lexeme *found) {
    const bool broken = MR_IN(p, MR_PLAIN) && !p->in_row;
    const size_t ahead = broken && mr_kind(p) == '\n';
    *found = *mr_peek(p, ahead);
    if (!mr_is_among(found->kind, operators) ||
        (ahead && mr_peek(p, 2)->kind != MR_LEX_NUMBER && mr_peek(p, 2)->kind != '('))
        return false;
    /* In a row, "1 -2" is two values and "1 - 2" is one. */
    const uint32_t after = mr_character_in(p->text, found->end, SIZE_MAX, NULL);
    if (p->in_row && found->spaced && strchr("+-", found->kind) && after != ' ' && after != '\n')
        return false;
    p->at += ahead + 1;
    if (broken)
        mr_take(p, '\n');
    return true;
}

static mr_value read_ratio(mr_parser *p) {
    mr_value v = read_signed(p);
    for (size_t offset = mr_peek(p, 0)->at; mr_take(p, MR_LEX_RATIO); offset = mr_peek(p, 0)->at)
        v = mr_combine(p, MR_DIV, v, read_signed(p), true, offset);
    return v;
}

/* Whether a factor follows v without a '*', as in 2 g or h F(Y1). */
static bool is_juxtaposed(const mr_parser *p, const mr_value *v) {
    const uint32_t kind = mr_kind(p);
    if (MR_IN(p, MR_MATHEMATICA))
        return kind == MR_LEX_NAME || kind == MR_LEX_NUMBER || kind == '(';
    if (!MR_IN(p, MR_OWN) || (p->in_row && mr_peek(p, 0)->spaced))
        return false;
    return kind == MR_LEX_NAME || kind == MR_LEX_RADICAL || kind == '(' || kind == '{' ||
           (v->ends_in_h && (kind == '[' || kind == MR_LEX_FRACTION || kind == MR_LEX_NUMBER));
}

static mr_value read_product(mr_parser *p) {
    mr_value v = read_ratio(p);
    for (mr_lexeme l = {0};;) {
        const bool divided = l.kind == '/';
        const bool written = take_operator(p, "*/", &l);
        if ((!written && !is_juxtaposed(p, &v)) || !mr_within_limits(p->d))
            return v;
        const mr_value factor = read_ratio(p);
        if (MR_IN(p, MR_OWN) && divided && !written && factor.kind == MR_NUMBERS &&
            v.kind != MR_UNREAD && !v.starts_with_h)
            return MR_UNREAD_AT(p->d, l.at,
                                "has a factor that could multiply or divide what stands before it; "
                                "add parentheses or a '*'");
        v = mr_combine(p, l.kind == '/' ? MR_DIV : MR_MUL, v, factor, l.detail == '.', l.at);
    }
}

mr_value mr_expression(mr_parser *p) {
    mr_value v = read_product(p);
    for (mr_lexeme l; take_operator(p, "+-", &l);)
        v = mr_combine(p, l.kind == '+' ? MR_ADD : MR_SUB, v, read_product(p), true, l.at);
    return v;
}
