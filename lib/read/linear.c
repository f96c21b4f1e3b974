/* Arithmetic on forms: expressions that are linear in y, the stages and F. */
#include "read/reader.h"

mr_value mr_form(mr_reader *r, mr_summand s) {
    /* A term such as x*h*F(Y1, Y2) is put together from about this many. */
    enum { MOST_SUMMANDS = 6 * MRNPRK_MAX_OPERATIONS };
    if (++r->summand_count > MOST_SUMMANDS)
        mr_pass_limit(&r->d, s.offset, "the number of terms and their factors", MOST_SUMMANDS);
    if (!mr_is_sound(r))
        return (mr_value){0};
    mr_summand *own = mr_pool_alloc(&r->d.pool, 1, sizeof *own);
    *own = s;
    own->next = NULL;
    return (mr_value){
        MR_FORM,     .offset = s.offset,           .summands = own,
        .last = own, .starts_with_h = s.power > 0, .ends_in_h = s.what == MR_SCALAR && s.power > 0};
}

mr_value mr_as_form(mr_reader *r, mr_value v) {
    if (!mr_is_read(r, v) || !mr_require(r, v.kind == MR_FORM || mr_element_count(&v) == 1,
                                         v.offset, "a number is needed here, and not a matrix"))
        return (mr_value){0};
    return v.kind == MR_FORM
               ? v
               : mr_form(r, (mr_summand){.node = v.elements->node, v.elements->offset});
}

static size_t coefficient(mr_reader *r, const mr_summand *s) {
    return s->node == MR_NONE ? mr_integer(&r->d, 1, s->offset) : s->node;
}

size_t mr_scalar_of(mr_reader *r, mr_value v) {
    if (mr_is_scalar(&v) && mr_is_sound(r))
        return v.elements->node;
    mr_summand *first = mr_as_form(r, v).summands;
    MR_EACH_SUMMAND (s, first)
        mr_require(r, s->what == MR_SCALAR && s->power + s->degree == 0, s->offset,
                   "a number is needed here; h, y, the stages and F belong in stage equations, "
                   "and there only linearly");
    return first && mr_is_sound(r) ? coefficient(r, first) : MR_NONE;
}

mr_value mr_joined(mr_value a, mr_value b) {
    if (!a.summands || !b.summands)
        return a.summands ? a : b;
    a.last->next = b.summands;
    a.last = b.last;
    a.ends_in_h = b.ends_in_h;
    return a;
}

static bool is_one_scalar(const mr_summand *s) {
    return s->what == MR_SCALAR && !s->next;
}

/* Whether it is a polynomial in q, and no number. */
static bool is_polynomial(mr_summand *first) {
    bool scalars = true, has_q = false;
    MR_EACH_SUMMAND (s, first) {
        scalars &= s->what == MR_SCALAR;
        has_q |= s->degree > 0;
    }
    return scalars && has_q;
}

mr_value mr_product(mr_reader *r, mr_summand *a, mr_summand *b, size_t offset) {
    mr_value sum = {0};
    if (a && b && !is_one_scalar(a) && !is_one_scalar(b) && !is_polynomial(a) &&
        !is_polynomial(b)) {
        if (a->what == MR_LATER && !a->next)
            mr_form_named(r, a->index, a->offset);
        MR_REFUSE(r, offset, "this product is not linear in y, the stages and h*F");
    }
    MR_EACH_SUMMAND (x, a)
        for (const mr_summand *y = b; y && mr_is_sound(r); y = y->next) {
            mr_summand s = y->what == MR_SCALAR ? *x : *y;
            s.power = x->power + y->power;
            s.degree = x->degree + y->degree;
            s.node = x->node == MR_NONE || y->node == MR_NONE
                         ? mr_min(x->node, y->node)
                         : mr_operation(&r->d, MR_MUL, x->node, y->node, offset);
            if (s.degree > MR_HIGHEST_POWER)
                mr_pass_limit(&r->d, offset, "the power of q", MR_HIGHEST_POWER);
            sum = mr_joined(sum, mr_form(r, s));
        }
    return sum;
}

static mr_value power_of(mr_reader *r, mr_value base, size_t node, size_t offset) {
    mr_require(r, is_polynomial(base.summands), offset,
               "only a number or a polynomial in q can have a power");
    mr_value v = mr_form(r, (mr_summand){.node = MR_NONE, base.summands->offset});
    for (size_t k = mr_whole_number(r, node, offset); k > 0 && mr_is_sound(r); k--)
        v = mr_product(r, v.summands, base.summands, offset);
    return v;
}

/* Negates each coefficient, or divides it by this node. */
static mr_value scaled(mr_reader *r, mr_value v, mr_operator op, size_t node, size_t offset) {
    MR_EACH_SUMMAND (s, v.summands)
        s->node =
            mr_operation(&r->d, op, coefficient(r, s), node, op == MR_NEG ? s->offset : offset);
    return v;
}

mr_value mr_combine_forms(mr_parser *p, mr_operator op, mr_value a, mr_value b, size_t offset) {
    mr_reader *r = (mr_reader *)p;
    a = mr_as_form(r, a);
    b = mr_as_form(r, b);
    mr_summand *x = a.summands, *y = b.summands;
    if (!x || !y)
        return (mr_value){0};
    if (op == MR_MUL)
        return mr_product(r, x, y, offset);
    if (op == MR_POW)
        return power_of(r, a, mr_scalar_of(r, b), offset);
    if (op == MR_NEG || op == MR_DIV)
        return scaled(r, a, op, op == MR_DIV ? mr_scalar_of(r, b) : 0, offset);
    if (!is_one_scalar(x) || !is_one_scalar(y) || x->power != y->power || x->degree != y->degree)
        return mr_joined(a, op == MR_SUB ? scaled(r, b, MR_NEG, 0, offset) : b);
    const size_t left = coefficient(r, x);
    x->node = mr_operation(&r->d, op, left, coefficient(r, y), x->offset);
    return a;
}
