/* Making formulas and values, within the limits. */
#include "source/values.h"

enum { MOST_ELEMENTS = 8 * MRNPRK_MAX_OPERATIONS };

void mr_document_clear(mr_document *d) {
    for (size_t n = 0; n < d->group_count; n++)
        free(d->groups[n].values);
    free(d->groups);
    free(d->nearest);
    free(d->remarks);
    mr_formulas_free(d->f);
    mr_pool_clear(&d->pool);
}

void mr_pass_limit(mr_document *d, size_t offset, const char *what, int limit) {
    if (mr_within_limits(d))
        mr_locate_error(d->f, offset, MRNPRK_LIMIT,
                        MR_POOL_FORMAT(&d->pool, "%s is past the limit of %d", what, limit),
                        &d->failure);
}

bool mr_charge(mr_document *d, size_t steps) {
    /* A step is an entry that is looked at, so this is a few seconds. */
    enum { MOST_STEPS = 200 * MRNPRK_MAX_OPERATIONS };
    d->steps += steps;
    if (d->steps > MOST_STEPS)
        mr_pass_limit(d, 0, "the work of reading this file", MOST_STEPS);
    return mr_within_limits(d);
}

size_t mr_recorded(mr_document *d, size_t node) {
    const mr_node *added = &d->f->nodes[node];
    d->nearest = mr_grow(d->nearest, node, sizeof *d->nearest);
    d->remarks = mr_grow(d->remarks, node, sizeof *d->remarks);
    d->remarks[node] = NULL;
    d->nearest[node] = added->op == MR_LITERAL ? mrnprk_number_double(&d->f->values[node])
                       : added->op == MR_UNKNOWN || added->op == MR_VARIABLE
                           ? NAN
                           : mr_nearest_value(added, d->nearest);
    if (node >= MRNPRK_MAX_OPERATIONS)
        mr_pass_limit(d, added->begin, "the number of values and operations",
                      MRNPRK_MAX_OPERATIONS);
    return node;
}

size_t mr_integer(mr_document *d, int64_t value, size_t offset) {
    return mr_recorded(d, mr_add_integer(d->f, value, offset));
}

size_t mr_operation(mr_document *d, mr_operator op, size_t left, size_t right, size_t offset) {
    const mr_node node = {.op = op, .left = left, .right = right, .begin = offset, .end = offset};
    return mr_within_limits(d) ? mr_recorded(d, mr_add_node(d->f, node)) : left;
}

mr_value mr_array(mr_document *d, size_t rank, const size_t *shape, size_t offset) {
    mr_value v = {.kind = MR_NUMBERS, .rank = rank, .offset = offset};
    size_t count = 1;
    for (size_t axis = 3; axis-- > 0 && count <= MRNPRK_MAX_ENTRIES;) {
        v.shape[axis] = v.room[axis] = axis < rank ? shape[axis] : 1;
        v.stride[axis] = count;
        count *= mr_min(mr_max(v.shape[axis], 1), MRNPRK_MAX_ENTRIES + 1);
    }
    d->elements += count <= MRNPRK_MAX_ENTRIES ? count : 0;
    if (d->elements > MOST_ELEMENTS)
        mr_pass_limit(d, offset, "the size of the arrays up to here", MOST_ELEMENTS);
    if (count > MRNPRK_MAX_ENTRIES || !mr_within_limits(d))
        return (mr_value){.text = "is too large", .offset = offset};
    v.elements = mr_pool_alloc(&d->pool, count, sizeof *v.elements);
    for (size_t n = 0; n < count; n++)
        v.elements[n] = (mr_element){MR_NONE, offset, 0};
    return v;
}

mr_value mr_scalar(mr_document *d, size_t node, size_t offset) {
    const mr_value v = mr_array(d, 0, NULL, offset);
    if (v.kind == MR_NUMBERS)
        *v.elements = mr_element_of(d, node, offset);
    return v;
}

mr_value mr_open_array(mr_document *d, size_t rank, size_t offset) {
    mr_value v = mr_array(d, rank, (const size_t[]){0, 0, 0}, offset);
    v.open = true;
    return v;
}

/* The room grows by half, so that entries in any order take linear time. */
void mr_enlarge(mr_document *d, mr_value *v, const size_t least[3]) {
    const mr_value old = *v;
    for (size_t axis = 0; axis < 3; axis++) {
        v->shape[axis] = mr_max(v->shape[axis], least[axis]);
        if (least[axis] > v->room[axis])
            v->room[axis] = least[axis] + least[axis] / 2;
    }
    if (!memcmp(old.room, v->room, sizeof v->room))
        return;
    const mr_value larger = mr_array(d, 3, v->room, v->offset);
    mr_fill(mr_window(larger, (const size_t[]){0, 0, 0}, old.shape), old);
    v->elements = larger.elements;
    memcpy(v->stride, larger.stride, sizeof v->stride);
    if (larger.kind != MR_NUMBERS)
        *v = larger;
}
