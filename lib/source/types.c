/* Values as floats and integers hold them. */
#include "source/source.h"

#include <float.h>

/* The literal behind signs and names, or NULL. */
static const mr_node *literal_of(const mr_formulas *f, size_t node) {
    while (f->nodes[node].op == MR_NEG || f->nodes[node].op == MR_CONSTANT)
        node = f->nodes[node].left;
    return f->nodes[node].op == MR_LITERAL ? &f->nodes[node] : NULL;
}

static size_t rounded_to_float(mr_parser *p, size_t exact, size_t offset) {
    const double meant = p->d->nearest[exact];
    if (!(fabs(meant) <= FLT_MAX) || (float)meant == meant || (float)meant == 0)
        return exact;
    mr_formulas *f = p->d->f;
    const mr_node *literal = literal_of(f, exact);
    const size_t digits = literal ? literal->left : 0;
    const size_t node = mr_integer(p->d, 0, offset);
    p->d->nearest[node] = (float)meant;
    mpq_set_d(f->values[node].rational, p->d->nearest[node]);
    /* It is then judged as a decimal of the digits that a float keeps. */
    f->nodes[node].left = digits < 4 ? FLT_DIG + 1 : mr_min(digits, FLT_DIG + 1);
    f->nodes[node].right =
        (size_t)fmax((double)f->nodes[node].left - floor(log10(fabs(meant))) - 1, 0);
    p->d->remarks[node] = MR_POOL_FORMAT(
        &p->d->pool, "is single precision: %.9g where %.9g was meant", p->d->nearest[node], meant);
    return node;
}

size_t mr_truncated(mr_parser *p, size_t node, size_t offset, const char *cause) {
    const double exact = p->d->nearest[node];
    if (!(fabs(exact) < 1e18) || exact == trunc(exact))
        return node;
    node = mr_integer(p->d, (int64_t)exact, offset);
    p->d->remarks[node] = MR_POOL_FORMAT(&p->d->pool, "%s, which gives %.0f and not %.6g", cause,
                                         trunc(exact) + 0.0, exact);
    return node;
}

mr_value mr_stored_as(mr_parser *p, mr_value v, mr_type type) {
    v = type == MR_DOUBLE_TYPE ? v : mr_copy(p, v);
    v.type = type;
    v.converts = type != MR_DOUBLE_TYPE;
    for (size_t n = 0; v.converts && n < mr_element_count(&v); n++) {
        mr_element *e = mr_nth_element(&v, n);
        const size_t node =
            e->node == MR_NONE || !mr_within_limits(p->d) ? e->node
            : type == MR_SINGLE_TYPE
                ? rounded_to_float(p, e->node, e->offset)
                : mr_truncated(p, e->node, e->offset, "goes into an array of integers");
        *e = mr_element_of(p->d, node, e->offset);
    }
    return v;
}

mr_type mr_type_named(const char *word) {
    if (mr_is_one_of(word, "float32 single"))
        return MR_SINGLE_TYPE;
    return mr_is_one_of(word, "int int_ int16 int32 int64 long") ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
}

mr_type mr_type_among(const mr_parser *p, size_t first, size_t end) {
    mr_type type = MR_DOUBLE_TYPE;
    for (size_t n = first; n < end && type == MR_DOUBLE_TYPE; n++) {
        const mr_lexeme *l = &p->lexemes[n];
        type = mr_type_named(l->kind == MR_LEX_STRING ? mr_quoted(p, l) : mr_word(p, l));
    }
    return type;
}

bool mr_has_only_integers(const mr_parser *p, const mr_value *v) {
    if (v->kind != MR_NUMBERS || v->type != MR_INTEGER_TYPE)
        return false;
    /* A quotient of integers has their type too, where the language does not truncate it. */
    for (size_t n = 0; n < mr_element_count(v); n++) {
        const size_t node = mr_nth_element(v, n)->node;
        if (node != MR_NONE && !literal_of(p->d->f, node))
            return false;
    }
    return true;
}
