/* Arithmetic on expressions that are linear in y, the stages and F. */
#include "read/reader.h"

bool mr_room_for_node(mr_reader *r, size_t offset) {
    return r->f->node_count < MRNPRK_MAX_OPERATIONS ||
           MR_PAST_LIMIT(r, offset, "the number of values and operations", MRNPRK_MAX_OPERATIONS);
}

size_t mr_operation_node(mr_reader *r, mr_operator op, size_t left, size_t right, size_t offset) {
    if (!mr_room_for_node(r, offset) || r->status != MRNPRK_OK)
        return left;
    return mr_add_node(
        r->f, (mr_node){.op = op, .left = left, .right = right, .begin = offset, .end = offset});
}

static size_t coefficient(mr_reader *r, const mr_summand *summand) {
    return summand->node == MR_NONE ? mr_integer_node(r, 1, summand->offset) : summand->node;
}

static bool is_one_scalar(const mr_reader *r, size_t first, size_t end) {
    return end == first + 1 && r->summands[first].what == MR_SCALAR;
}

void mr_push_scalar(mr_reader *r, size_t node, size_t offset) {
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.what = MR_SCALAR, .node = node, .offset = offset});
}

bool mr_pop_scalar(mr_reader *r, size_t first, size_t *node) {
    for (size_t n = first; n < r->summand_count; n++)
        if (r->summands[n].what != MR_SCALAR || r->summands[n].power + r->summands[n].degree > 0)
            return MR_REFUSE(r, r->summands[n].offset,
                             "a number is needed here; h, y, the stages and F belong in stage "
                             "equations, and there only linearly");
    *node = coefficient(r, &r->summands[first]);
    r->summand_count = first;
    return r->status == MRNPRK_OK;
}

void mr_negate(mr_reader *r, size_t first) {
    for (size_t n = first; n < r->summand_count; n++) {
        mr_summand *summand = &r->summands[n];
        summand->node = mr_operation_node(r, MR_NEG, coefficient(r, summand), 0, summand->offset);
    }
}

void mr_join(mr_reader *r, size_t first, size_t second, bool subtract) {
    mr_summand *a = &r->summands[first];
    const mr_summand *b = &r->summands[second];
    if (is_one_scalar(r, first, second) && is_one_scalar(r, second, r->summand_count) &&
        a->power == b->power && a->degree == b->degree) {
        const size_t left = coefficient(r, a), right = coefficient(r, b);
        a->node = mr_operation_node(r, subtract ? MR_SUB : MR_ADD, left, right, a->offset);
        r->summand_count = second;
    } else if (subtract)
        mr_negate(r, second);
}

bool mr_is_polynomial(const mr_reader *r, size_t first, size_t end) {
    size_t degree = 0;
    for (size_t n = first; n < end; n++) {
        if (r->summands[n].what != MR_SCALAR)
            return false;
        degree += r->summands[n].degree;
    }
    return degree > 0;
}

static bool is_factor(const mr_reader *r, size_t first, size_t end) {
    return is_one_scalar(r, first, end) || mr_is_polynomial(r, first, end);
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
        product.node = mr_operation_node(r, MR_MUL, a.node, b.node, offset);
    MR_PUSH(r->summands, r->summand_count, product);
    return r->status == MRNPRK_OK;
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

bool mr_raise(mr_reader *r, size_t first, size_t exponent, size_t offset) {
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

bool mr_divide(mr_reader *r, size_t first, size_t second, size_t offset) {
    size_t divisor = 0;
    if (!mr_pop_scalar(r, second, &divisor))
        return false;
    for (size_t n = first; n < r->summand_count; n++)
        r->summands[n].node =
            mr_operation_node(r, MR_DIV, coefficient(r, &r->summands[n]), divisor, offset);
    return r->status == MRNPRK_OK;
}
