/* Calls: conversions, elementary functions and constructors of arrays. Any other call has no known
   value, but its named arguments may be a group, and it may name the arrays that it is given. */
#include "source/source.h"

enum { MOST_ARGUMENTS = 64 };

typedef struct {
    mr_value values[MOST_ARGUMENTS];
    size_t count;
    const char *label; /* the first argument, if that is text or a name without a value */
    size_t counts[2], leading, arrays; /* the whole numbers before any array variable; and those */
    mr_value order;                    /* the argument of that name */
    unsigned type;                     /* that some argument names */
    bool has_type;                     /* an argument named dtype */
    bool starts_with_type;             /* a name with a capital, such as T */
} arguments;

static bool contains(const char *name, const char *part) {
    for (; *name; name++)
        if (mr_same_letters(name, part, strlen(part)))
            return true;
    return false;
}

/* "name =", ".name =" or "'name':" */
static size_t read_keyword(mr_parser *p) {
    const size_t dot = mr_kind(p) == MR_LEX_MEMBER;
    const mr_lexeme *key = mr_peek(p, dot);
    const int after = mr_peek(p, dot + 1)->kind;
    size_t symbol = key->kind == MR_LEX_NAME && after == '=' ? key->symbol : MR_NONE;
    if (key->kind == MR_LEX_STRING && after == ':')
        symbol = mr_intern(p, mr_quoted(p, key));
    p->at += symbol == MR_NONE ? 0 : dot + 2;
    return symbol;
}

static void note_positional(mr_parser *p, arguments *a, const mr_lexeme *first, mr_value v,
                            bool alone) {
    const mr_lexeme *name = first + (first->kind == '&');
    const mr_variable *variable = name->kind == MR_LEX_NAME ? mr_lookup(p, name->symbol) : NULL;
    double whole = 0;
    if (variable && (variable->named.value.rank > 0 || variable->named.value.numeric))
        a->arrays++;
    else if (a->arrays == 0 && a->leading < 2 && mr_whole(p, v, &whole) && whole > 0)
        a->counts[a->leading++] = (size_t)whole;
    if (!a->label &&
        (v.kind == MR_WORD || (a->count == 0 && alone && first->kind == MR_LEX_NAME && !variable)))
        a->label = v.kind == MR_WORD ? v.text : mr_word(p, first);
    a->starts_with_type |=
        a->count == 0 && alone && first->kind == MR_LEX_NAME && *mr_word(p, first) <= 'Z';
    if (a->count < MOST_ARGUMENTS)
        a->values[a->count] = v;
    a->count++;
}

static void read_arguments(mr_parser *p, arguments *a) {
    const size_t close = mr_peek(p, 0)->symbol;
    const char *target = p->target;
    const bool in_row = p->in_row;
    mr_named *keywords = NULL;
    size_t keyword_count = 0, keyword_arrays = 0;
    p->in_row = false;
    for (mr_next(p); p->at < close && mr_within_limits(p->d);) {
        if (mr_take(p, ',') || mr_take(p, ';') || mr_take(p, '\n'))
            continue;
        const size_t keyword = read_keyword(p);
        mr_take(p, '\n');
        const size_t start = p->at;
        const char *key = keyword == MR_NONE ? NULL : p->symbols[keyword].name;
        p->target = key ? key : target;
        mr_value v = mr_expression(p);
        const bool alone = p->at == start + 1;
        if (a->type == MR_DOUBLE_TYPE && p->at > start && v.kind != MR_NUMBERS)
            a->type =
                mr_type_named(v.kind == MR_WORD ? v.text : mr_word(p, &p->lexemes[p->at - 1]));
        if (key && mr_is_one_of(key, "out") && p->lexemes[start].kind == MR_LEX_NAME)
            mr_forget(p, p->lexemes[start].symbol, p->lexemes[start].at,
                      "takes the result of a call, and nothing is run");
        a->has_type |= key && mr_is_one_of(key, "dtype");
        for (bool ended = true; p->at < close && mr_kind(p) != ',' && mr_kind(p) != ';'; mr_skip(p))
            if (ended && mr_kind(p) != '\n') {
                v = v.kind == MR_UNREAD ? v : mr_unexpected_lexeme(p, "an operator or a comma");
                ended = false;
            }
        if (!key)
            note_positional(p, a, &p->lexemes[start], v, alone);
        /* An array that is written out in the call has no other name. */
        if (!key && !alone && v.rank > 0 && v.offset >= p->lexemes[start].at)
            key = MR_POOL_FORMAT(&p->d->pool, "argument%zu", a->count);
        if (key) {
            MR_PUSH(keywords, keyword_count, (mr_named){"", key, mr_copy(p, v), false});
            keyword_arrays += v.rank > 0 || v.numeric;
            a->order = mr_is_one_of(key, "order") ? v : a->order;
            a->label = mr_is_one_of(key, "name") && v.kind == MR_WORD ? v.text : a->label;
        }
    }
    p->at = close + 1;
    p->in_row = in_row;
    p->target = target;
    if (keyword_arrays > 1 && !mr_innermost(p)->dead)
        MR_PUSH(p->d->groups, p->d->group_count,
                (mr_group){.name = target ? target : mr_innermost(p)->group.name,
                           .values = keywords,
                           .count = keyword_count});
    else
        free(keywords);
}

mr_value mr_parse_word(mr_parser *p, mr_value word) {
    if (word.kind != MR_WORD)
        return word;
    const size_t at = p->at, count = p->count;
    const bool in_row = p->in_row;
    mr_lex(p, word.offset, word.offset + word.shape[0]);
    mr_pair_brackets(p, count);
    p->at = count;
    p->in_row = false;
    mr_value v = mr_expression(p);
    if (v.kind == MR_WORD || mr_kind(p) != MR_LEX_END)
        v = mr_unread(p->d, word.offset, "has text where a number should be");
    p->at = at;
    p->count = count;
    p->in_row = in_row;
    return v;
}

/* The sizes among the arguments from `first` on, loose or in a list. Types are passed over. */
static size_t read_shape(mr_parser *p, const arguments *a, size_t first, size_t shape[3]) {
    size_t rank = 0;
    for (const mr_value *v = a->values + first; v < a->values + a->count; v++) {
        if (v->kind != MR_NUMBERS && (p->language->id == MR_JULIA ? v == a->values : rank > 0))
            continue;
        for (size_t n = 0; n < (v->kind == MR_NUMBERS ? mr_element_count(v) : 1); n++) {
            const double size =
                v->kind == MR_NUMBERS ? mr_nearest(p->d, mr_nth_element(v, n)) : NAN;
            if (rank == 3 || !(size >= 0 && size <= MRNPRK_MAX_STAGES) || size != floor(size))
                return MR_NONE;
            shape[rank++] = (size_t)size;
        }
    }
    return rank;
}

static mr_value zeros(mr_parser *p, const arguments *a, size_t offset) {
    size_t shape[3] = {0}, rank = read_shape(p, a, 0, shape);
    if (rank == 1 && p->language->id == MR_MATLAB)
        shape[rank++] = shape[0];
    /* Where the size is not known, the entries will show it. */
    return rank == MR_NONE || rank == 0
               ? (mr_value){.offset = offset, .open = true, .text = "has no known size"}
               : mr_stored_as(p, mr_array(p->d, rank, shape, offset), a->type);
}

static mr_value reshape(mr_parser *p, const arguments *a, size_t offset) {
    size_t shape[3] = {0};
    const size_t rank = read_shape(p, a, 1, shape);
    const mr_value *order = &a->order;
    const bool swapped = order->kind == MR_NUMBERS && mr_element_count(order) == 2 &&
                         mr_nearest(p->d, order->elements) == 2;
    if (rank == MR_NONE || (order->kind == MR_WORD) || (order->kind == MR_NUMBERS && rank != 2))
        return mr_spoilt(offset, "is reshaped in a way that is not understood");
    return mr_reshape(p, a->values[0], rank, shape, p->language->origin == 1 && !swapped);
}

static mr_value convert(mr_parser *p, mr_value v, unsigned type) {
    v = mr_parse_word(p, v);
    v.list = false;
    return mr_stored_as(p, v, type);
}

/* Without a type, NumPy and its like make integers of a list of integers. */
static unsigned type_of_container(const mr_parser *p, const arguments *a) {
    const bool inferred = p->language->id == MR_PYTHON && a->count == 1 && !a->has_type;
    return inferred && mr_has_only_integers(p, a->values) ? MR_INTEGER_TYPE : a->type;
}

/* Names are known by a part, as in PetscSqrtReal or as_matrix, unless another part says more. */
static bool does_more(const char *name) {
    static const char *const VERBS[] = {"inv",    "recip", "rev",  "flip",  "neg",  "scale",
                                        "transp", "norm",  "fabs", "sum",   "mul",  "div",
                                        "add",    "shift", "sort", "round", "solve"};
    for (size_t n = 0; n < MR_LENGTH(VERBS); n++)
        if (contains(name, VERBS[n]))
            return !mr_is_one_of(name, "transpose");
    /* A capital R within a name is the end of a prefix. */
    return strstr(name, "rsqrt") || mr_is_one_of(name, "rsqrt isqrt");
}

static size_t elementary(const char *name) {
    for (size_t n = MR_FUNCTION_PI + 1; n < MR_FUNCTION_COUNT; n++) {
        const size_t length = strlen(mr_functions[n].name);
        const char *core = name + (mr_lower((uint8_t)*name) == 'd' && strlen(name) == length + 1);
        if (mr_same_letters(core, mr_functions[n].name, length) &&
            (!core[length] || mr_is_one_of(core + length, "l q")))
            return n;
    }
    return MR_NONE;
}

/* By custom, a macro in capitals around one literal or fraction only gives it a type. */
static bool is_literal_macro(const mr_parser *p, const char *name, const mr_value *v) {
    if (contains(name, "const"))
        return true;
    if (v->kind != MR_NUMBERS || v->rank > 0 || v->elements->node == MR_NONE ||
        name[strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] ||
        mr_is_one_of(name, "abs inv neg sq half cube"))
        return false;
    const mr_node *nodes = p->d->f->nodes;
    const mr_node *node = &nodes[v->elements->node];
    if (node->op == MR_DIV && nodes[node->right].op == MR_LITERAL)
        node = &nodes[node->left];
    return (node->op == MR_NEG ? nodes[node->left].op : node->op) == MR_LITERAL;
}

static bool converts_to_single(const mr_parser *p, const char *name, const arguments *a) {
    const bool has_kind = p->lexemes[p->at - 3].kind == '=';
    return a->type == MR_SINGLE_TYPE || mr_type_named(name) == MR_SINGLE_TYPE ||
           (p->language->typed && !has_kind &&
            mr_is_one_of(name, p->language->id == MR_C ? "float" : "real float"));
}

static bool apply_to_one(mr_parser *p, const char *name, const arguments *a, size_t offset,
                         mr_value *v) {
    const size_t length = strlen(name);
    *v = a->values[0];
    if (contains(name, "sqrt"))
        *v = mr_map_elements(p, MR_SQRT, 0, *v, offset);
    else if (length >= 3 &&
             (mr_is_one_of(name + length - 3, "sqr") || mr_is_one_of(name, "square")))
        *v = mr_combine(p, MR_MUL, *v, *v, true, offset);
    else if (elementary(name) != MR_NONE)
        *v = mr_map_elements(p, MR_FUNCTION, elementary(name), *v, offset);
    else if (mr_is_one_of(name, "transpose adjoint permutedims"))
        *v = mr_transposed(p->d, *v);
    else if (mr_is_one_of(name, "zero one"))
        *v = mr_scalar(p->d, mr_document_integer(p->d, length == 3, offset), offset);
    else if (mr_is_one_of(name, "len length") && v->kind == MR_NUMBERS && v->rank > 0)
        *v =
            mr_scalar(p->d,
                      mr_document_integer(
                          p->d, (int64_t)(length == 3 ? v->shape[0] : mr_element_count(v)), offset),
                      offset);
    else if (mr_is_one_of(name,
                          "sym vpa dble big bigint t t1 t2 s n wp mpf mp evalf fraction rational "
                          "decimal single static_cast copy squeeze vec collect list tuple") ||
             contains(name, "real") || contains(name, "float") || contains(name, "double") ||
             contains(name, "scalar") || contains(name, "_type") || contains(name, "value"))
        *v = convert(p, *v, converts_to_single(p, name, a) ? MR_SINGLE_TYPE : MR_DOUBLE_TYPE);
    else
        return is_literal_macro(p, name, v);
    return true;
}

static bool is_container(const char *name) {
    return contains(name, "array") || contains(name, "tensor") || contains(name, "vector") ||
           contains(name, "matrix");
}

static bool apply(mr_parser *p, const char *name, const arguments *a, size_t offset, mr_value *v) {
    const mr_value *x = a->values;
    const bool two = a->count == 2;
    double size = 0;
    if (does_more(name))
        return false;
    if (mr_is_one_of(name, "calloc") && two && mr_whole(p, *x, &size) && size > 0)
        *v = mr_array(p->d, 1, &(size_t){(size_t)size}, offset);
    else if (mr_is_one_of(name, "zeros") || (!strcmp(name, "Zero") && p->language->id == MR_C) ||
             (p->language->id == MR_MAPLE && is_container(name) && x->kind == MR_NUMBERS &&
              x[a->count - 1].rank == 0))
        *v = zeros(p, a, offset);
    else if (mr_is_one_of(name, "reshape"))
        *v = reshape(p, a, offset);
    else if (is_container(name) && a->count > 1 && p->language->id == MR_JULIA &&
             x->kind == MR_NUMBERS && !contains(name, "matrix"))
        *v = mr_stack(p, x, a->count, offset);
    else if ((is_container(name) && (x->rank > 0 || x->numeric)) ||
             (two && mr_is_one_of(name, "real n evalf vpa setprecision bigfloat")))
        *v = convert(p, *x, type_of_container(p, a));
    else if (a->count == 1)
        return apply_to_one(p, name, a, offset, v);
    else if (two && mr_is_one_of(name, "convert parse map oftype") && x->kind == MR_UNREAD &&
             (!mr_is_one_of(name, "map") || a->starts_with_type))
        *v = convert(p, x[1], a->type);
    else if (two && mr_is_one_of(name, "fraction rational mpq"))
        *v = mr_combine(p, MR_DIV, convert(p, *x, MR_DOUBLE_TYPE), x[1], true, offset);
    else if (two && contains(name, "pow"))
        *v = mr_combine(p, MR_POW, convert(p, *x, MR_DOUBLE_TYPE), x[1], true, offset);
    else if (mr_is_one_of(name, "concatenate hstack vcat append") && a->count > 1)
        *v = mr_concatenate(p, x, a->count, offset);
    else
        return false;
    return true;
}

mr_value mr_read_call(mr_parser *p, const char *name, size_t offset) {
    arguments *a = mr_alloc(1, sizeof *a);
    const char *last = strrchr(name, '.') ? strrchr(name, '.') + 1 : name;
    if (mr_kind(p) == MR_LEX_STRING) {
        const mr_lexeme *l = mr_peek(p, 0);
        a->values[a->count++] = (mr_value){
            .kind = MR_WORD, .offset = l->begin + 1, .shape = {l->end - l->begin - 2}, .text = ""};
        mr_next(p);
    } else if (mr_kind(p) == '{' && *name && is_container(last))
        a->values[a->count++] = mr_read_list(p);
    else
        read_arguments(p, a);
    mr_value v;
    if (a->count == 0 || a->count > MOST_ARGUMENTS || !apply(p, last, a, offset, &v)) {
        v = mr_unread(p->d, offset, "calls '%s', and nothing is run", name);
        mr_group *group = &mr_frame(p)->group;
        if (a->arrays > 0 && (a->arrays > 1 || a->leading == 2) && !mr_innermost(p)->dead) {
            group->label = a->label ? a->label : p->target ? p->target : group->label;
            memcpy(group->counts, a->counts, sizeof a->counts);
            if (a->order.kind == MR_NUMBERS)
                mr_bind(p, mr_intern(p, "order"), a->order);
        }
    }
    free(a);
    return v;
}
