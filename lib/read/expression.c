/* Expressions, by recursive descent. Each function leaves its value on the stack of summands. */
#include "read/reader.h"

/* How codes choose a number's type, which means nothing here. */
#define CONVERSIONS "sym vpa double dble real big bigfloat rconst sun_rconst"

static bool read_signed(mr_reader *r);
static bool read_primary(mr_reader *r);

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

static bool in_row(const mr_reader *r) {
    return r->depth == r->row_depth;
}

static bool read_group(mr_reader *r, int close) {
    mr_advance(r);
    r->depth++;
    const bool read = mr_read_sum(r);
    r->depth--;
    return read && mr_expect(r, close);
}

/* In TeX an argument without braces is one character: \frac34. */
static bool read_tex_argument(mr_reader *r) {
    if (r->token.kind == MR_TOKEN_NUMBER && mr_is_digit((uint32_t)r->text[r->token.begin])) {
        const size_t end = r->end;
        mr_start(r, r->token.begin, r->token.begin + 1);
        r->end = end;
    }
    return read_primary(r);
}

static bool apply(mr_reader *r, mr_operator op, size_t first, size_t right, size_t offset) {
    size_t left = 0;
    if (op == MR_POW && mr_is_polynomial(r, first, r->summand_count))
        return mr_whole_number(r, right, offset, &left) && mr_raise(r, first, left, offset);
    if (!mr_pop_scalar(r, first, &left))
        return false;
    mr_push_scalar(r, mr_operation_node(r, op, left, right, offset), offset);
    return true;
}

static bool read_radical(mr_reader *r) {
    const size_t first = r->summand_count, offset = r->token.begin;
    const bool tex = r->text[offset] == '\\';
    size_t index = MR_NONE;
    mr_advance(r);
    if (tex && r->token.kind == '[' && !(read_group(r, ']') && mr_pop_scalar(r, first, &index)))
        return false;
    if (!(tex ? read_tex_argument(r) : read_primary(r)))
        return false;
    if (index == MR_NONE)
        return apply(r, MR_SQRT, first, 0, offset);
    return apply(r, MR_POW, first,
                 mr_operation_node(r, MR_DIV, mr_integer_node(r, 1, offset), index, offset),
                 offset);
}

static bool read_root(mr_reader *r, size_t offset) {
    if (r->in_root)
        return MR_REFUSE(r, offset, "root() inside root(): give the inner one a name first");
    const unsigned comma = r->comma;
    size_t polynomial = 0, guess = 0;
    r->comma = MR_COMMA_SEPARATES;
    r->depth++;
    r->in_root = true;
    bool read = mr_expect(r, '(') && mr_read_scalar(r, &polynomial);
    r->in_root = false;
    read = read && (mr_accept(r, ',') || mr_unexpected(r, "',' and a guess at the root")) &&
           mr_read_scalar(r, &guess);
    r->depth--;
    r->comma = comma;
    if (!read || !mr_expect(r, ')'))
        return false;
    if (!r->f->nodes[polynomial].in_x)
        return MR_REFUSE(r, offset, "root() needs a polynomial in x");
    mr_push_scalar(r, mr_operation_node(r, MR_ROOT, polynomial, guess, offset), offset);
    return true;
}

static bool read_call(mr_reader *r) {
    const mr_token name = r->token;
    const size_t first = r->summand_count;
    mr_advance(r);
    if (mr_is_one_of(name.name, "root"))
        return read_root(r, name.begin);
    const size_t function = function_named(name.name);
    if (function == MR_FUNCTION_PI) {
        mr_push_scalar(r, mr_integer_node(r, 0, name.begin), name.begin);
        return apply(r, MR_FUNCTION, first, function, name.begin);
    }
    /* TeX's \cos^{2}(x) */
    size_t exponent = MR_NONE;
    if (function != MR_NONE && mr_accept(r, '^') &&
        !(read_tex_argument(r) && mr_pop_scalar(r, first, &exponent)))
        return false;
    if (r->token.kind != '(' && r->token.kind != '{')
        return mr_unexpected(r, "'('");
    if (function != MR_NONE)
        return read_primary(r) && apply(r, MR_FUNCTION, first, function, name.begin) &&
               (exponent == MR_NONE || apply(r, MR_POW, first, exponent, name.begin));
    return read_primary(r) &&
           (mr_is_one_of(name.name, CONVERSIONS) || apply(r, MR_SQRT, first, 0, name.begin));
}

static bool read_name(mr_reader *r) {
    const mr_token name = r->token;
    const size_t constant = mr_find_constant(r->f, name.name);
    const uint32_t next = mr_character(r, name.end, NULL);
    const bool indexed = (next == '(' || next == '[') && mr_table_named(name.name) != MR_NO_TABLE &&
                         r->notation == MR_ENTRIES;
    bool found = false;
    size_t node = 0;
    if (!mr_read_stage_term(r, &found) || found)
        return r->status == MRNPRK_OK;
    if (r->in_root && !strcmp(name.name, "x"))
        node =
            mr_add_node(r->f, (mr_node){.op = MR_VARIABLE, .begin = name.begin, .end = name.end});
    else if (constant != MR_NONE && !indexed) {
        node = r->f->constants[constant].node;
        r->f->constants[constant].used = true;
    } else if (mr_is_function(name.name))
        return read_call(r);
    else if (!indexed)
        return mr_read_new_name(r);
    mr_advance(r);
    if (indexed && !mr_read_entry_value(r, mr_table_named(name.name), &node))
        return false;
    mr_push_scalar(r, node, name.begin);
    return true;
}

static bool read_unknown(mr_reader *r) {
    mr_node unknown = {
        .op = MR_UNKNOWN, .left = MR_NONE, .begin = r->token.begin, .end = r->token.end};
    if (r->in_root)
        return MR_REFUSE(r, unknown.begin, "an unknown inside root() needs a name of its own");
    mr_advance(r);
    if (r->token.kind == '(' && !r->token.spaced) {
        mr_advance(r);
        r->depth++;
        const bool read = mr_read_scalar(r, &unknown.left);
        r->depth--;
        unknown.end = r->token.end;
        if (!read || !mr_expect(r, ')'))
            return false;
    }
    mr_push_scalar(r, mr_add_node(r->f, unknown), unknown.begin);
    return true;
}

static bool read_operand(mr_reader *r) {
    const size_t first = r->summand_count, offset = r->token.begin;
    size_t node = 0;
    switch (r->token.kind) {
    case MR_TOKEN_NUMBER:
    case MR_TOKEN_VULGAR:
        if (!mr_read_literal(r, &node))
            return false;
        mr_push_scalar(r, node, offset);
        return true;
    case MR_TOKEN_FRAC:
        mr_advance(r);
        if (!read_tex_argument(r))
            return false;
        node = r->summand_count;
        return read_tex_argument(r) && mr_divide(r, first, node, offset);
    case MR_TOKEN_NAME:
        return read_name(r);
    case MR_TOKEN_SQRT:
        return read_radical(r);
    case '?':
        return read_unknown(r);
    case '(':
        return read_group(r, ')');
    case '[':
        return read_group(r, ']');
    case '{':
        return read_group(r, '}');
    default:
        return mr_unexpected(r, "a number");
    }
}

static bool nested(mr_reader *r, bool (*read)(mr_reader *)) {
    if (r->nesting >= MRNPRK_MAX_NESTING)
        return MR_PAST_LIMIT(r, r->token.begin, "the nesting", MRNPRK_MAX_NESTING);
    r->nesting++;
    const bool done = read(r);
    r->nesting--;
    return done && r->status == MRNPRK_OK;
}

static bool read_primary(mr_reader *r) {
    return nested(r, read_operand);
}

static bool read_after_signs(mr_reader *r, bool (*read)(mr_reader *)) {
    const size_t first = r->summand_count;
    bool negative = false;
    for (; r->token.kind == '-' || r->token.kind == '+'; mr_advance(r))
        negative ^= r->token.kind == '-';
    if (!read(r))
        return false;
    if (negative)
        mr_negate(r, first);
    return true;
}

static bool read_exponent(mr_reader *r) {
    return r->powers_from_left ? read_after_signs(r, read_primary) : read_signed(r);
}

static bool read_power(mr_reader *r) {
    const size_t first = r->summand_count;
    if (!read_primary(r))
        return false;
    size_t offset = r->token.begin;
    size_t exponent = 0;
    if (r->token.kind == MR_TOKEN_SUPERSCRIPT) {
        exponent = mr_integer_node(r, r->token.exponent, offset);
        mr_advance(r);
        return apply(r, MR_POW, first, exponent, offset);
    }
    for (; mr_accept(r, '^'); offset = r->token.begin) {
        const size_t second = r->summand_count;
        if (!nested(r, read_exponent) || !mr_pop_scalar(r, second, &exponent) ||
            !apply(r, MR_POW, first, exponent, offset))
            return false;
    }
    return true;
}

static bool read_signed(mr_reader *r) {
    return read_after_signs(r, read_power);
}

/* Whether a factor follows without a '*', as in 2g or h F(Y1). */
static bool juxtaposed(const mr_reader *r) {
    const int kind = r->token.kind;
    if (in_row(r) && r->token.spaced)
        return false;
    const bool scalar = r->summands[r->summand_count - 1].what == MR_SCALAR;
    const bool after_h = scalar && r->summands[r->summand_count - 1].power > 0;
    return kind == MR_TOKEN_NAME || kind == MR_TOKEN_SQRT || kind == '(' || kind == '{' ||
           (after_h && (kind == '[' || kind == MR_TOKEN_FRAC || kind == MR_TOKEN_VULGAR ||
                        kind == MR_TOKEN_NUMBER));
}

static bool read_product(mr_reader *r) {
    const size_t first = r->summand_count;
    if (!read_signed(r))
        return false;
    for (bool divided = false;;) {
        const size_t second = r->summand_count, offset = r->token.begin;
        const bool divide = mr_accept(r, '/');
        const bool written = divide || mr_accept(r, '*');
        if (!written && !juxtaposed(r))
            return true;
        if (!read_signed(r))
            return false;
        const mr_summand *factor = &r->summands[second];
        if (!written && divided && factor->what == MR_SCALAR && factor->power == 0 &&
            r->summands[first].power == 0)
            return MR_REFUSE(
                r, offset,
                "this could multiply or divide what stands before it; add parentheses or a '*'");
        if (!(divide ? mr_divide : mr_multiply)(r, first, second, offset))
            return false;
        divided = divide;
    }
}

bool mr_read_sum(mr_reader *r) {
    const size_t first = r->summand_count;
    if (!read_product(r))
        return false;
    while (r->token.kind == '+' || r->token.kind == '-') {
        /* In a row, "1 -2" is two values and "1 - 2" is one, as in MATLAB. */
        const uint32_t after = mr_character(r, r->token.end, NULL);
        if (in_row(r) && r->token.spaced && after != ' ' && after != '\n')
            break;
        const bool subtract = r->token.kind == '-';
        const size_t second = r->summand_count;
        mr_advance(r);
        if (!read_product(r))
            return false;
        mr_join(r, first, second, subtract);
    }
    return r->status == MRNPRK_OK;
}

bool mr_read_scalar(mr_reader *r, size_t *node) {
    const size_t first = r->summand_count;
    return mr_read_sum(r) && mr_pop_scalar(r, first, node);
}

bool mr_read_factor(mr_reader *r, size_t *node) {
    const size_t first = r->summand_count;
    return read_signed(r) && mr_pop_scalar(r, first, node);
}

bool mr_read_row_value(mr_reader *r, size_t *node) {
    r->row_depth = r->depth;
    const bool read = mr_read_scalar(r, node);
    r->row_depth = MR_NONE;
    const int next = r->token.kind;
    const bool separated =
        r->token.spaced || next == MR_TOKEN_END || (next < 128 && strchr(",;|]\n", next));
    return read && (separated || mr_unexpected(r, "an operator or a space"));
}

bool mr_read_span(mr_reader *r, size_t begin, size_t end, size_t *node) {
    r->in_cell = true;
    mr_start(r, begin, end);
    *node = MR_NONE;
    const bool read =
        r->token.kind == MR_TOKEN_END ||
        (mr_read_scalar(r, node) &&
         (r->token.kind == MR_TOKEN_END || mr_unexpected(r, "an operator or the end of the cell")));
    r->in_cell = false;
    r->end = r->length;
    return read;
}

static double index_value(const mr_formulas *f, size_t n, size_t *budget) {
    const mr_node *node = &f->nodes[n];
    if (node->op == MR_LITERAL)
        return mrnprk_number_double(&f->values[n]);
    if (*budget == 0 || node->op == MR_UNKNOWN || node->op == MR_VARIABLE)
        return NAN;
    --*budget;
    const double a = index_value(f, node->left, budget);
    const double b = node->op >= MR_ADD ? index_value(f, node->right, budget) : 0;
    switch (node->op) {
    case MR_CONSTANT:
        return a;
    case MR_NEG:
        return -a;
    case MR_ADD:
        return a + b;
    case MR_SUB:
        return a - b;
    case MR_MUL:
        return a * b;
    default:
        return NAN;
    }
}

double mr_simple_value(const mr_formulas *f, size_t node) {
    return index_value(f, node, &(size_t){64});
}

bool mr_whole_number(mr_reader *r, size_t node, size_t offset, size_t *value) {
    const double x = mr_simple_value(r->f, node);
    if (!(x >= 0) || x != floor(x))
        return MR_REFUSE(r, offset, "%s",
                         x < 0 ? "this is out of range: it cannot be negative"
                               : "a whole number is needed here");
    *value = (size_t)fmin(x, 1e15);
    return true;
}

bool mr_read_whole_number(mr_reader *r, size_t *value) {
    const size_t offset = r->token.begin, before = r->f->node_count;
    size_t node = 0;
    if (!mr_read_scalar(r, &node) || !mr_whole_number(r, node, offset, value))
        return false;
    while (r->f->node_count > before)
        mr_clear(&r->f->values[--r->f->node_count]);
    return true;
}
