/* The operands that only our own notation has. Where one is refused, its value is unread. */
#include "read/reader.h"

/* How codes choose a number's type, which means nothing here. */
#define CONVERSIONS "sym vpa double dble real big bigfloat rconst sun_rconst"

static const mr_value REFUSED = {.kind = MR_UNREAD};

/* The index in mr_functions, or MR_NONE. */
static size_t function_named(const char *name) {
    for (size_t n = 0; n < MR_FUNCTION_COUNT; n++)
        if (mr_is_one_of(name, mr_functions[n].name))
            return n;
    return MR_NONE;
}

bool mr_is_function(const char *name) {
    return function_named(name) != MR_NONE ||
           mr_is_one_of(name, "sqrt dsqrt sqrtl root " CONVERSIONS);
}

static mr_value scalar_of_node(mr_reader *r, mr_node node) {
    return mr_scalar(&r->d, mr_recorded(&r->d, mr_add_node(r->f, node)), node.begin);
}

/* What follows the opening bracket or the comma that is next, up to `close`. */
static mr_value read_up_to(mr_reader *r, uint32_t close) {
    const bool in_row = r->p.in_row;
    r->p.in_row = false;
    mr_next(&r->p);
    const mr_value v = mr_expression(&r->p);
    r->p.in_row = in_row;
    if (mr_is_read(r, v) && mr_kind(&r->p) != close)
        mr_expect(r, close);
    return mr_is_sound(r) ? v : REFUSED;
}

static mr_value read_group(mr_reader *r) {
    const mr_value v = read_up_to(r, r->p.lexemes[mr_peek(&r->p, 0)->symbol].kind);
    mr_next(&r->p);
    return v;
}

/* In TeX an argument without braces is one character: \frac34. */
static mr_value read_tex_argument(mr_reader *r) {
    mr_lexeme *l = &r->p.lexemes[r->p.at];
    const uint32_t end = l->end;
    if (l->kind != MR_LEX_NUMBER || !mr_is_digit((uint8_t)r->text[l->begin]) || end == l->begin + 1)
        return mr_operand(&r->p);
    l->end = l->begin + 1;
    const mr_value digit = mr_read_literal(&r->p);
    *l = (mr_lexeme){l->end, end, l->end, .kind = MR_LEX_NUMBER};
    r->p.at--;
    return digit;
}

static mr_value read_fraction(mr_reader *r) {
    const size_t offset = mr_here(r);
    mr_next(&r->p);
    const mr_value numerator = read_tex_argument(r);
    return mr_combine(&r->p, MR_DIV, numerator, read_tex_argument(r), true, offset);
}

static mr_value read_radical(mr_reader *r) {
    mr_parser *p = &r->p;
    const size_t offset = mr_here(r);
    const bool tex = r->text[offset] == '\\';
    mr_next(p);
    if (!tex || mr_kind(p) != '[')
        return mr_map_elements(p, MR_SQRT, 0, tex ? read_tex_argument(r) : mr_operand(p), offset);
    const mr_value one = mr_scalar(&r->d, mr_integer(&r->d, 1, offset), offset);
    const mr_value exponent = mr_combine(p, MR_DIV, one, read_group(r), true, offset);
    return mr_combine(p, MR_POW, read_tex_argument(r), exponent, true, offset);
}

static mr_value read_root(mr_reader *r, size_t offset) {
    mr_node root = {.op = MR_ROOT, .begin = offset, .end = offset};
    if (r->in_root)
        mr_report(r, MRNPRK_INVALID, offset,
                  "root() inside root(): give the inner one a name first");
    r->in_root = true;
    const bool read = mr_scalar_of(r, read_up_to(r, ','), &root.left);
    r->in_root = false;
    if (!read || !mr_scalar_of(r, read_up_to(r, ')'), &root.right))
        return REFUSED;
    mr_next(&r->p);
    if (!r->f->nodes[root.left].in_x)
        mr_report(r, MRNPRK_INVALID, offset, "root() needs a polynomial in x");
    return scalar_of_node(r, root);
}

static mr_value read_call(mr_reader *r) {
    mr_parser *p = &r->p;
    const char *name = mr_name(r);
    const size_t offset = mr_here(r);
    const size_t function = function_named(name);
    mr_next(p);
    if (function == MR_FUNCTION_PI)
        return mr_map_elements(p, MR_FUNCTION, function, mr_scalar(p->d, MR_NONE, offset), offset);
    /* TeX's \cos^{2}(x) */
    const bool raised = function != MR_NONE && mr_take(p, '^');
    const mr_value exponent = raised ? read_tex_argument(r) : REFUSED;
    if (mr_kind(p) != '(' && mr_kind(p) != '{')
        return mr_unexpected_lexeme(p, "'('");
    if (mr_is_one_of(name, "root"))
        return read_root(r, offset);
    mr_value v = mr_operand(p);
    if (!mr_is_one_of(name, CONVERSIONS))
        v = function == MR_NONE ? mr_map_elements(p, MR_SQRT, 0, v, offset)
                                : mr_map_elements(p, MR_FUNCTION, function, v, offset);
    return raised ? mr_combine(p, MR_POW, v, exponent, true, offset) : v;
}

static mr_value read_name(mr_reader *r) {
    const mr_lexeme lexeme = *mr_peek(&r->p, 0);
    const char *name = mr_name(r);
    const size_t first = r->summand_count;
    const size_t constant = mr_find_constant(r->f, name);
    const uint32_t next = mr_character(r, lexeme.end, NULL);
    const bool indexed = (next == '(' || next == '[') && r->notation == MR_ENTRIES &&
                         mr_table_named(name) != MR_NO_TABLE;
    bool found = false;
    size_t node = 0;
    if (!mr_read_stage_term(r, &found) || found)
        return mr_form(r, first, lexeme.at);
    if (r->in_root && !strcmp(name, "x")) {
        mr_next(&r->p);
        return scalar_of_node(r,
                              (mr_node){.op = MR_VARIABLE, .begin = lexeme.at, .end = lexeme.end});
    }
    if (constant != MR_NONE && !indexed) {
        node = r->f->constants[constant].node;
        r->f->constants[constant].used = true;
    } else if (mr_is_function(name))
        return read_call(r);
    else if (r->stated_stages && r->p.extent != MR_NONE && mr_is_one_of(name, "end"))
        node = mr_integer(&r->d, (int64_t)r->stated_stages, lexeme.at);
    else if (!indexed)
        return mr_read_new_name(r) ? mr_form(r, first, lexeme.at) : REFUSED;
    mr_next(&r->p);
    if (indexed && !mr_read_entry_value(r, mr_table_named(name), &node))
        return REFUSED;
    return mr_scalar(&r->d, node, lexeme.at);
}

static mr_value read_unknown(mr_reader *r) {
    mr_node unknown = {.op = MR_UNKNOWN, .left = MR_NONE, .begin = mr_here(r)};
    if (r->in_root)
        mr_report(r, MRNPRK_INVALID, unknown.begin,
                  "an unknown inside root() needs a name of its own");
    mr_next(&r->p);
    if (mr_kind(&r->p) == '(' && !mr_peek(&r->p, 0)->spaced &&
        !mr_scalar_of(r, read_group(r), &unknown.left))
        return REFUSED;
    unknown.end = r->p.lexemes[r->p.at - 1].end;
    return scalar_of_node(r, unknown);
}

bool mr_read_own_operand(mr_parser *p, mr_value *v) {
    mr_reader *r = (mr_reader *)p;
    const uint32_t kind = mr_kind(p);
    if (kind == '[' && r->wants_array) {
        r->wants_array = false;
        return false;
    }
    if (mr_opens(kind))
        *v = read_group(r);
    else if (kind == MR_LEX_NAME)
        *v = read_name(r);
    else if (kind == MR_LEX_FRACTION)
        *v = read_fraction(r);
    else if (kind == MR_LEX_RADICAL)
        *v = read_radical(r);
    else if (kind == '?')
        *v = read_unknown(r);
    else
        return false;
    return true;
}
