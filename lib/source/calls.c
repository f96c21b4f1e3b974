/* Calls: conversions, elementary functions and constructors of arrays. Any other call has no known
   value, but its named arguments may be a group, and it may name the arrays that it is given. */
#include "source/source.h"

typedef struct {
    const char *name; /* without its module */
    size_t offset;
    mr_items all;
    size_t count; /* of the arguments before any keyword */
    mr_type type; /* that some argument names */
} call;

bool mr_has_one_of(const char *name, const char *words) {
    for (size_t length = 0; *words; words += length + (words[length] == ' ')) {
        length = strcspn(words, " ");
        for (const char *at = name; *at; at++)
            if (mr_same_letters(at, words, length))
                return true;
    }
    return false;
}

static const mr_item *keyword(const call *c, const char *key) {
    for (size_t n = c->count; n < c->all.count; n++)
        if (c->all.items[n].key && mr_is_one_of(c->all.items[n].key, key))
            return &c->all.items[n];
    return NULL;
}

/* "" unless the argument is a bare name that has no value. */
static const char *bare_name(const mr_parser *p, const mr_item *item) {
    const mr_lexeme *l = &p->lexemes[item->first];
    const bool bare = item->end == item->first + 1 && l->kind == MR_LEX_NAME;
    return bare && !mr_lookup(p, l->symbol) ? mr_word(p, l) : "";
}

mr_value mr_parse_word(mr_parser *p, mr_value word) {
    if (word.kind != MR_WORD)
        return word;
    const size_t at = p->at, count = p->count;
    const bool in_row = p->in_row;
    mr_lex(p, word.offset, word.offset + strlen(word.text));
    mr_pair_brackets(p, count);
    p->at = count;
    p->in_row = false;
    mr_value v = mr_expression(p);
    if (v.kind == MR_WORD || mr_kind(p) != MR_LEX_END)
        v = MR_UNREAD_AT(p->d, word.offset, "has text where a number should be");
    p->at = at;
    p->count = count;
    p->in_row = in_row;
    return v;
}

/* The rank, from the sizes among the arguments from `first` on, loose or in a list; or 0 if they
   are not known. Types are passed over. */
static size_t read_shape(const mr_parser *p, const call *c, size_t first, size_t shape[3]) {
    size_t rank = 0;
    for (size_t n = first; n < c->count; n++) {
        const mr_value *v = &c->all.items[n].value;
        if (v->kind != MR_NUMBERS && (MR_IN(p, MR_JULIA) ? n > 0 : rank == 0))
            return 0;
        for (size_t m = 0; m < mr_element_count(v); m++) {
            const double size = mr_nth_element(v, m)->nearest;
            if (rank == 3 || !(size >= 0 && size <= MRNPRK_MAX_STAGES) || size != floor(size))
                return 0;
            shape[rank++] = (size_t)size;
        }
    }
    return rank;
}

static mr_value zeros(mr_parser *p, const call *c) {
    size_t shape[3] = {0};
    size_t rank = read_shape(p, c, 0, shape);
    if (rank == 1 && MR_IN(p, MR_MATLAB))
        shape[rank++] = shape[0];
    return rank == 0 ? mr_unsized(c->offset)
                     : mr_stored_as(p, mr_array(p->d, rank, shape, c->offset), c->type);
}

static mr_value reshape(mr_parser *p, const call *c) {
    size_t shape[3] = {0};
    const size_t rank = read_shape(p, c, 1, shape);
    const mr_item *order = keyword(c, "order");
    if (rank == 0 || (order && (rank != 2 || mr_element_count(&order->value) != 2)))
        return mr_spoilt(c->offset, "is reshaped in a way that is not understood");
    const bool swapped = order && order->value.elements->nearest == 2;
    return mr_reshape(p, c->all.items->value, rank, shape, MR_IN(p, MR_FROM_1) && !swapped);
}

static mr_value convert(mr_parser *p, mr_value v, mr_type type) {
    v = mr_parse_word(p, v);
    v.list = false;
    return mr_stored_as(p, v, type);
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
    if (!mr_is_scalar(v) || v->elements->node == MR_NONE ||
        name[strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] || mr_is_one_of(name, "abs sq half cube"))
        return false;
    const mr_node *nodes = p->d->f->nodes;
    const mr_node *node = &nodes[v->elements->node];
    if (node->op == MR_DIV && nodes[node->right].op == MR_LITERAL)
        node = &nodes[node->left];
    return (node->op == MR_NEG ? nodes[node->left].op : node->op) == MR_LITERAL;
}

/* Each of these two returns a value without text if the function is not known. */
static mr_value apply_to_one(mr_parser *p, const call *c, mr_value x) {
    const char *name = c->name;
    const size_t length = strlen(name);
    if (mr_has_one_of(name, "sqrt"))
        return mr_map_elements(p, MR_SQRT, 0, x, c->offset);
    if (mr_is_one_of(name + length - mr_min(length, 3), "sqr") || mr_is_one_of(name, "square"))
        return mr_combine(p, MR_MUL, x, x, true, c->offset);
    if (elementary(name) != MR_NONE)
        return mr_map_elements(p, MR_FUNCTION, elementary(name), x, c->offset);
    if (mr_is_one_of(name, "zero one"))
        return mr_count(p, mr_is_one_of(name, "one"), c->offset);
    if (mr_is_one_of(name, "len length") && x.rank > 0)
        return mr_count(p, mr_is_one_of(name, "len") ? x.shape[0] : mr_element_count(&x),
                        c->offset);
    const bool single = c->type == MR_SINGLE_TYPE || mr_type_named(name) == MR_SINGLE_TYPE ||
                        (MR_IN(p, MR_TYPED) && c->all.count == 1 &&
                         mr_is_one_of(name, MR_IN(p, MR_C) ? "float" : "real float"));
    if (mr_is_one_of(name, "sym vpa dble big bigint t t1 t2 s n wp mpf mp evalf fraction rational "
                           "decimal single static_cast copy squeeze vec collect list tuple") ||
        mr_has_one_of(name, "real float double scalar _type value"))
        return convert(p, x, single ? MR_SINGLE_TYPE : MR_DOUBLE_TYPE);
    return mr_has_one_of(name, "const") || is_literal_macro(p, name, &x) ? x : (mr_value){0};
}

static mr_value apply(mr_parser *p, const call *c) {
    const char *name = c->name;
    const mr_value x = c->all.items->value, last = c->all.items[c->count - 1].value;
    const bool container = mr_has_one_of(name, "array tensor vector matrix"), two = c->count == 2;
    double size = 0;
    if (mr_is_one_of(name, "transpose adjoint permutedims") && c->count == 1 && x.rank < 3)
        return mr_transposed(x);
    /* A name is known by a part, unless another part says more. In rsqrt the case matters, since a
       capital R may end a prefix. */
    if (mr_has_one_of(name,
                      "inv recip rev flip neg scale transp norm fabs sum mul div add shift sort "
                      "round solve") ||
        strstr(name, "rsqrt") || mr_is_one_of(name, "rsqrt isqrt"))
        return (mr_value){0};
    if (mr_is_one_of(name, "calloc") && two && mr_whole(x, &size) && size > 0)
        return mr_array(p->d, 1, &(size_t){(size_t)size}, c->offset);
    if (mr_is_one_of(name, "zeros") || (!strcmp(name, "Zero") && MR_IN(p, MR_C)) ||
        (MR_IN(p, MR_MAPLE) && container && x.kind == MR_NUMBERS && last.rank == 0))
        return zeros(p, c);
    if (mr_is_one_of(name, "reshape"))
        return reshape(p, c);
    if (container && c->count > 1 && MR_IN(p, MR_JULIA) && x.kind == MR_NUMBERS &&
        !mr_has_one_of(name, "matrix"))
        return mr_stack(p, c->all.items, c->count, c->offset);
    /* Without a type, NumPy and its like make integers of a list of integers. */
    const bool inferred = MR_IN(p, MR_PYTHON) && c->count == 1 && !keyword(c, "dtype");
    if ((container && mr_is_array(&x)) ||
        (two && mr_is_one_of(name, "real n evalf vpa setprecision bigfloat")))
        return convert(p, x, inferred && mr_has_only_integers(p, &x) ? MR_INTEGER_TYPE : c->type);
    if (c->count == 1)
        return apply_to_one(p, c, x);
    const bool maps_to_type = mr_is_one_of(name, "map") && p->text[x.offset] <= 'Z';
    if (two && x.kind == MR_UNREAD && (maps_to_type || mr_is_one_of(name, "convert parse oftype")))
        return convert(p, last, c->type);
    if (two && (mr_is_one_of(name, "fraction rational mpq") || mr_has_one_of(name, "pow")))
        return mr_combine(p, mr_has_one_of(name, "pow") ? MR_POW : MR_DIV,
                          convert(p, x, MR_DOUBLE_TYPE), last, true, c->offset);
    if (mr_is_one_of(name, "concatenate hstack vcat append"))
        return mr_concatenate(p, c->all.items, c->count, c->offset);
    return (mr_value){0};
}

/* A call such as add(NAME, order, stages, A, b) gives the group its label and its counts. */
static void register_arrays(mr_parser *p, const call *c) {
    const char *label = c->count > 0 ? bare_name(p, c->all.items) : "";
    size_t counts[2] = {0, 0}, numbers = 0, arrays = 0;
    for (const mr_item *item = c->all.items; item != c->all.items + c->count; item++) {
        const mr_lexeme *l = &p->lexemes[item->first + (p->lexemes[item->first].kind == '&')];
        const mr_variable *variable = l->kind == MR_LEX_NAME ? mr_lookup(p, l->symbol) : NULL;
        double whole = 0;
        if (variable && mr_is_array(&variable->named.value))
            arrays++;
        else if (arrays == 0 && numbers < 2 && mr_whole(item->value, &whole) && whole > 0)
            counts[numbers++] = (size_t)whole;
        label = !*label && item->value.kind == MR_WORD ? item->value.text : label;
    }
    if (arrays + (numbers == 2) < 2 || mr_innermost(p)->dead)
        return;
    const mr_item *name = keyword(c, "name"), *order = keyword(c, "order");
    mr_group *group = &mr_frame(p)->group;
    label = name && name->value.kind == MR_WORD ? name->value.text : label;
    group->label = *label ? label : p->target ? p->target : group->label;
    memcpy(group->counts, counts, sizeof counts);
    if (order && order->value.kind == MR_NUMBERS)
        mr_bind(p, mr_intern(p, "order"), order->value);
}

mr_value mr_read_call(mr_parser *p, const char *name, size_t offset) {
    call c = {.name = mr_last_name(name), .offset = offset};
    /* As in big"0.1" and vector<double>{0, 1}. */
    if (mr_kind(p) == MR_LEX_STRING ||
        (mr_kind(p) == '{' && mr_has_one_of(c.name, "array tensor vector matrix"))) {
        const mr_item item = {.value = mr_operand(p)};
        MR_PUSH(c.all.items, c.all.count, item);
    } else {
        c.all = mr_read_items(p, p->lexemes[p->at++].symbol, ",;");
        mr_next(p);
        mr_add_members(p, &c.all, false, p->target);
    }
    while (c.count < c.all.count && !c.all.items[c.count].key)
        c.count++;
    for (const mr_item *item = c.all.items; item != c.all.items + c.all.count; item++)
        if (c.type == MR_DOUBLE_TYPE && item->value.kind != MR_NUMBERS && item->end > item->first)
            c.type = mr_type_among(p, item->end - 1, item->end);
    const mr_item *out = keyword(&c, "out");
    if (out && p->lexemes[out->first].kind == MR_LEX_NAME)
        mr_forget(p, p->lexemes[out->first].symbol, p->lexemes[out->first].at,
                  "takes the result of a call, and nothing is run");
    mr_value v = c.count > 0 ? apply(p, &c) : (mr_value){0};
    if (v.kind == MR_UNREAD && !v.text) {
        v = MR_UNREAD_AT(p->d, offset, "calls '%s', and nothing is run", name);
        register_arrays(p, &c);
    }
    free(c.all.items);
    return v;
}
