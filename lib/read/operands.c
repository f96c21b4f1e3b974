/* The operands that only our own notation has. Where one is refused, its value is unread. */
#include "read/reader.h"

/* How codes choose a number's type, which means nothing here. */
#define CONVERSIONS "sym vpa double dble real big bigfloat rconst sun_rconst"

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
    return mr_is_sound(r)
               ? mr_scalar(&r->d, mr_recorded(&r->d, mr_add_node(r->f, node)), node.begin)
               : (mr_value){0};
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
    return mr_is_sound(r) ? v : (mr_value){0};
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
    const mr_value one = mr_count(p, 1, offset);
    const mr_value exponent = mr_combine(p, MR_DIV, one, read_group(r), true, offset);
    return mr_combine(p, MR_POW, read_tex_argument(r), exponent, true, offset);
}

static mr_value read_root(mr_reader *r, size_t offset) {
    mr_node root = {.op = MR_ROOT, .begin = offset, .end = offset};
    mr_require(r, !r->in_root, offset, "root() inside root(): give the inner one a name first");
    r->in_root = true;
    root.left = mr_scalar_of(r, read_up_to(r, ','));
    r->in_root = false;
    root.right = mr_scalar_of(r, read_up_to(r, ')'));
    mr_next(&r->p);
    mr_require(r, mr_is_sound(r) && r->f->nodes[root.left].in_x, offset,
               "root() needs a polynomial in x");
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
    const mr_value exponent = raised ? read_tex_argument(r) : (mr_value){0};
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

/* Only an argument may look ahead, as it must in a solve. */
static mr_value new_name(mr_reader *r, const mr_lexeme *l) {
    const char *name = mr_word(&r->p, l);
    const bool called = mr_character(r, l->end, NULL) == '(';
    const bool failed = mr_is_one_of(name, "nan inf infinity");
    r->final |= failed && r->p.in_cell;
    mr_require(r, !failed, l->begin, "'%s' stands where a computation has failed, and is no number",
               name);
    if (called && r->t->terms.declared)
        MR_REFUSE(r, l->begin, "'%s' is not among the terms, which are %s", name,
                  mr_pool_text(&r->d.pool, mrnprk_tableau_terms(r->t)));
    mr_require(r, !called, l->begin,
               "undefined name '%s'; a term other than F is declared as in terms = S(u) + F(w)",
               name);
    mr_require(r, r->in_argument, l->begin, "undefined name '%s'", name);
    mr_require(r, strcmp(name, "w") != 0, l->begin,
               "w is the running state of a flow, and this stands outside any flow");
    return mr_form(r, (mr_summand){MR_LATER, l->symbol, MR_NONE, .offset = l->begin});
}

/* A name that is neither a constant nor a call. */
static mr_value read_symbol(mr_reader *r) {
    const mr_lexeme l = *mr_peek(&r->p, 0);
    const char *name = mr_name(r);
    const size_t row = mr_row_named(r, name);
    const bool h = mr_is_one_of(name, "h");
    mr_next(&r->p);
    if (mr_lookup(&r->p, l.symbol))
        return mr_form_named(r, l.symbol, l.at);
    if (h || (r->flow != MR_NONE && !strcmp(name, "q")))
        return mr_form(r, (mr_summand){.node = MR_NONE, l.at, .power = h, .degree = !h});
    if (r->flow != MR_NONE && !strcmp(name, "w"))
        return mr_form(r, (mr_summand){MR_RUNNING_STATE, 0, MR_NONE, .offset = l.at});
    if (r->in_root && !strcmp(name, "x"))
        return scalar_of_node(r, (mr_node){.op = MR_VARIABLE, .begin = l.at, .end = l.end});
    if (r->stated_stages && r->p.extent != MR_NONE && mr_is_one_of(name, "end"))
        return mr_count(&r->p, r->stated_stages, l.at);
    return row == MR_NONE ? new_name(r, &l) : mr_state(r, row, l.at);
}

static mr_value read_name(mr_reader *r) {
    const mr_lexeme l = *mr_peek(&r->p, 0);
    const char *name = mr_name(r);
    const size_t term = mr_term_ahead(r), constant = mr_find_constant(r->f, name);
    const bool defined = constant != MR_NONE || mr_lookup(&r->p, l.symbol);
    if (term != MR_NONE)
        return mr_read_evaluation(r, term);
    if (r->notation == MR_ENTRIES && mr_table_named(name) != MR_NO_TABLE &&
        mr_is_among(mr_character(r, l.end, NULL), "(["))
        return mr_read_entry_value(r, mr_table_named(name));
    if (!defined && mr_is_one_of(name, "flow") && mr_is_called(r))
        return mr_read_flow(r);
    if (constant == MR_NONE || (r->in_root && !strcmp(name, "x")))
        return !defined && mr_is_function(name) ? read_call(r) : read_symbol(r);
    mr_next(&r->p);
    r->f->constants[constant].used = true;
    return mr_scalar(&r->d, r->f->constants[constant].node, l.at);
}

static mr_value read_unknown(mr_reader *r) {
    mr_node unknown = {.op = MR_UNKNOWN, .left = MR_NONE, .begin = mr_here(r)};
    mr_require(r, !r->in_root, unknown.begin, "an unknown inside root() needs a name of its own");
    mr_next(&r->p);
    if (mr_kind(&r->p) == '(' && !mr_peek(&r->p, 0)->spaced)
        unknown.left = mr_scalar_of(r, read_group(r));
    unknown.end = mr_before(&r->p, 1)->end;
    return scalar_of_node(r, unknown);
}

bool mr_read_own_operand(mr_parser *p, mr_value *v) {
    mr_reader *r = (mr_reader *)p;
    const uint32_t kind = mr_kind(p);
    const bool matrix = kind == '[' && r->wants_array;
    r->wants_array &= !matrix;
    mr_value (*read)(mr_reader *) = mr_opens(kind) && !matrix ? read_group
                                    : kind == MR_LEX_NAME     ? read_name
                                    : kind == MR_LEX_FRACTION ? read_fraction
                                    : kind == MR_LEX_RADICAL  ? read_radical
                                    : kind == '?'             ? read_unknown
                                                              : NULL;
    if (read)
        *v = read(r);
    return read;
}
