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
        if (r->summands[n].what != MR_SCALAR || r->summands[n].power > 0)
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
        a->power == b->power) {
        const size_t left = coefficient(r, a), right = coefficient(r, b);
        a->node = mr_operation_node(r, subtract ? MR_SUB : MR_ADD, left, right, a->offset);
        r->summand_count = second;
    } else if (subtract)
        mr_negate(r, second);
}

bool mr_multiply(mr_reader *r, size_t first, size_t second, size_t offset) {
    const bool leading = is_one_scalar(r, first, second);
    if (!leading && !is_one_scalar(r, second, r->summand_count))
        return MR_REFUSE(r, offset, "this product is not linear in y, the stages and h*F");
    const mr_summand factor = r->summands[leading ? first : second];
    r->summand_count--;
    if (leading)
        memmove(&r->summands[first], &r->summands[second],
                (r->summand_count - first) * sizeof factor);
    for (size_t n = first; n < r->summand_count; n++) {
        mr_summand *summand = &r->summands[n];
        summand->power += factor.power;
        if (leading && summand->what == MR_SCALAR)
            summand->offset = factor.offset;
        if (summand->node == MR_NONE)
            summand->node = factor.node;
        else if (factor.node != MR_NONE)
            summand->node = mr_operation_node(r, MR_MUL, leading ? factor.node : summand->node,
                                              leading ? summand->node : factor.node, offset);
    }
    return r->status == MRNPRK_OK;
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
