/* Arithmetic on expressions that are linear in y, the stages and F. */
#include "read/reader.h"

static size_t coefficient(mr_reader *r, const mr_summand *summand) {
    return summand->node == MR_NONE ? mr_integer(&r->d, 1, summand->offset) : summand->node;
}

static bool is_one_scalar(const mr_reader *r, size_t first, size_t end) {
    return end == first + 1 && r->summands[first].what == MR_SCALAR;
}

mr_value mr_form(const mr_reader *r, size_t first, size_t offset) {
    if (!mr_is_sound(r))
        return (mr_value){.kind = MR_UNREAD};
    const mr_summand *last = &r->summands[r->summand_count - 1];
    return (mr_value){.kind = MR_FORM,
                      .offset = offset,
                      .first_summand = first,
                      .starts_with_h = r->summands[first].power > 0,
                      .ends_in_h = last->what == MR_SCALAR && last->power > 0};
}

/* Makes a scalar the summand at this place. */
static bool insert_value(mr_reader *r, size_t place, mr_value v) {
    if (!mr_is_read(r, v) || v.kind == MR_FORM)
        return mr_is_sound(r);
    if (mr_element_count(&v) != 1)
        return MR_REFUSE(r, v.offset, "a number is needed here, and not a matrix");
    MR_PUSH(r->summands, r->summand_count, (mr_summand){0});
    mr_summand *s = &r->summands[place];
    memmove(s + 1, s, (r->summand_count - 1 - place) * sizeof *s);
    *s = (mr_summand){.what = MR_SCALAR, .node = v.elements->node, .offset = v.elements->offset};
    return true;
}

bool mr_push_value(mr_reader *r, mr_value v) {
    return insert_value(r, r->summand_count, v);
}

bool mr_pop_scalar(mr_reader *r, size_t first, size_t *node) {
    for (size_t n = first; n < r->summand_count; n++)
        if (r->summands[n].what != MR_SCALAR || r->summands[n].power + r->summands[n].degree > 0)
            return MR_REFUSE(r, r->summands[n].offset,
                             "a number is needed here; h, y, the stages and F belong in stage "
                             "equations, and there only linearly");
    *node = coefficient(r, &r->summands[first]);
    r->summand_count = first;
    return mr_is_sound(r);
}

bool mr_scalar_of(mr_reader *r, mr_value v, size_t *node) {
    const size_t first = v.kind == MR_FORM ? v.first_summand : r->summand_count;
    return mr_push_value(r, v) && mr_pop_scalar(r, first, node);
}

static void negate(mr_reader *r, size_t first) {
    for (size_t n = first; n < r->summand_count; n++) {
        mr_summand *summand = &r->summands[n];
        summand->node = mr_operation(&r->d, MR_NEG, coefficient(r, summand), 0, summand->offset);
    }
}

static void join(mr_reader *r, size_t first, size_t second, bool subtract) {
    mr_summand *a = &r->summands[first];
    const mr_summand *b = &r->summands[second];
    if (is_one_scalar(r, first, second) && is_one_scalar(r, second, r->summand_count) &&
        a->power == b->power && a->degree == b->degree) {
        const size_t left = coefficient(r, a), right = coefficient(r, b);
        a->node = mr_operation(&r->d, subtract ? MR_SUB : MR_ADD, left, right, a->offset);
        r->summand_count = second;
    } else if (subtract)
        negate(r, second);
}

/* Whether the value is a polynomial in q, and no number. */
static bool is_polynomial(const mr_reader *r, size_t first, size_t end) {
    size_t degree = 0;
    for (size_t n = first; n < end; n++) {
        if (r->summands[n].what != MR_SCALAR)
            return false;
        degree += r->summands[n].degree;
    }
    return degree > 0;
}

static bool is_factor(const mr_reader *r, size_t first, size_t end) {
    return is_one_scalar(r, first, end) || is_polynomial(r, first, end);
}

static bool push_product(mr_reader *r, mr_summand a, mr_summand b, size_t offset) {
    mr_summand product = b.what == MR_SCALAR ? a : b;
    product.power = a.power + b.power;
    product.degree = a.degree + b.degree;
    if (product.degree > MR_HIGHEST_POWER)
        return MR_PAST_LIMIT(r, offset, "the power of q", MR_HIGHEST_POWER);
    if (r->summand_count >= MRNPRK_MAX_OPERATIONS)
        return MR_PAST_LIMIT(r, offset, "the number of values and operations",
                             MRNPRK_MAX_OPERATIONS);
    if (a.node == MR_NONE || b.node == MR_NONE)
        product.node = mr_min(a.node, b.node);
    else
        product.node = mr_operation(&r->d, MR_MUL, a.node, b.node, offset);
    MR_PUSH(r->summands, r->summand_count, product);
    return mr_is_sound(r);
}

bool mr_multiply(mr_reader *r, size_t first, size_t second, size_t offset) {
    const size_t end = r->summand_count;
    if (!is_factor(r, first, second) && !is_factor(r, second, end)) {
        const mr_summand *s = &r->summands[first];
        if (s->what == MR_LATER && second == first + 1)
            return mr_push_symbol(r, s->index, s->offset);
        return MR_REFUSE(r, offset, "this product is not linear in y, the stages and h*F");
    }
    for (size_t n = first; n < second; n++)
        for (size_t m = second; m < end; m++)
            if (!push_product(r, r->summands[n], r->summands[m], offset))
                return false;
    memmove(&r->summands[first], &r->summands[end], (r->summand_count - end) * sizeof *r->summands);
    r->summand_count -= end - first;
    return true;
}

static bool raise_to(mr_reader *r, size_t first, size_t exponent, size_t offset) {
    const size_t end = r->summand_count;
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.node = MR_NONE, .offset = r->summands[first].offset});
    for (size_t k = 0; k < exponent; k++) {
        const size_t factor = r->summand_count;
        for (size_t n = first; n < end; n++) {
            const mr_summand copy = r->summands[n];
            MR_PUSH(r->summands, r->summand_count, copy);
        }
        if (!mr_multiply(r, end, factor, offset))
            return false;
    }
    memmove(&r->summands[first], &r->summands[end], (r->summand_count - end) * sizeof *r->summands);
    r->summand_count -= end - first;
    return true;
}

static void divide(mr_reader *r, size_t first, size_t divisor, size_t offset) {
    for (size_t n = first; n < r->summand_count; n++)
        r->summands[n].node =
            mr_operation(&r->d, MR_DIV, coefficient(r, &r->summands[n]), divisor, offset);
}

/* One of the two is a form, and so they are at the top of the stack. */
mr_value mr_combine_forms(mr_parser *p, mr_operator op, mr_value a, mr_value b, size_t offset) {
    mr_reader *r = (mr_reader *)p;
    const size_t top = b.kind == MR_FORM ? b.first_summand : r->summand_count;
    const size_t first = a.kind == MR_FORM ? a.first_summand : top;
    const size_t second = top + (a.kind != MR_FORM);
    size_t right = 0;
    if (!insert_value(r, first, a) || !mr_push_value(r, b))
        return mr_form(r, first, offset);
    if (op == MR_NEG)
        negate(r, first);
    else if (op == MR_ADD || op == MR_SUB)
        join(r, first, second, op == MR_SUB);
    else if (op == MR_MUL)
        mr_multiply(r, first, second, offset);
    else if (mr_pop_scalar(r, second, &right) && op == MR_DIV)
        divide(r, first, right, offset);
    else if (!is_polynomial(r, first, second))
        mr_report(r, MRNPRK_INVALID, offset, "only a number or a polynomial in q can have a power");
    else if (mr_is_sound(r) && mr_whole_number(r, right, offset, &right))
        raise_to(r, first, right, offset);
    return mr_form(r, first, a.offset);
}
