/* Making formulas and values, within the limits. */
#include "source/values.h"

enum { MOST_ELEMENTS = 8 * MRNPRK_MAX_OPERATIONS, SCALARS_AT_ONCE = 256 };

void mr_document_clear(mr_document *d) {
    for (size_t n = 0; n < d->group_count; n++)
        free(d->groups[n].values);
    free(d->groups);
    free(d->nearest);
    free(d->remark_texts);
    mr_map_clear(&d->remarks);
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
    for (size_t n = d->nearest_count; n <= node; n++) {
        const mr_node *added = &d->f->nodes[n];
        const double value = added->op == MR_LITERAL ? mrnprk_number_double(&d->f->values[n])
                             : added->op == MR_UNKNOWN || added->op == MR_VARIABLE
                                 ? NAN
                                 : mr_nearest_value(added, d->nearest);
        MR_PUSH(d->nearest, d->nearest_count, value);
    }
    if (node >= MRNPRK_MAX_OPERATIONS)
        mr_pass_limit(d, d->f->nodes[node].begin, "the number of values and operations",
                      MRNPRK_MAX_OPERATIONS);
    return node;
}

size_t mr_document_integer(mr_document *d, int64_t value, size_t offset) {
    return mr_recorded(d, mr_add_integer(d->f, value, offset));
}

size_t mr_document_decimal(mr_document *d, const char *digits, int64_t exponent, size_t begin,
                           size_t end) {
    const size_t significant = strlen(digits) - strspn(digits, "0");
    if (significant > MRNPRK_MAX_DIGITS ||
        llabs(exponent + (int64_t)significant) > MRNPRK_MAX_EXPONENT)
        mr_pass_limit(d, begin, "the number of digits, or the exponent,", MRNPRK_MAX_DIGITS);
    if (!mr_within_limits(d))
        return mr_document_integer(d, 0, begin);
    const size_t node = mr_add_decimal(d->f, digits, exponent, begin, end);
    d->literal_bits += mr_bits(&d->f->values[node]);
    if (d->literal_bits / 8 > MRNPRK_MAX_NUMBER_BYTES)
        mr_pass_limit(d, begin, "the size in bytes of the numbers up to here",
                      MRNPRK_MAX_NUMBER_BYTES);
    return mr_recorded(d, node);
}

size_t mr_document_operation(mr_document *d, mr_operator op, size_t left, size_t right,
                             size_t offset) {
    if (!mr_within_limits(d))
        return left;
    const size_t node = mr_add_node(
        d->f, (mr_node){.op = op, .left = left, .right = right, .begin = offset, .end = offset});
    return mr_recorded(d, node);
}

void mr_remark(mr_document *d, size_t node, const char *text) {
    mr_map_set(&d->remarks, node, d->remark_count);
    MR_PUSH(d->remark_texts, d->remark_count, text);
}

mr_value mr_unread(mr_document *d, size_t offset, const char *format, ...) {
    mr_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    if (strchr(format, '%'))
        mr_vprintf(&text, format, arguments);
    va_end(arguments);
    return (mr_value){.text = text.bytes ? mr_pool_text(&d->pool, text.bytes) : format,
                      .offset = offset};
}

mr_value mr_array(mr_document *d, size_t rank, const size_t *shape, size_t offset) {
    mr_value v = {.kind = MR_NUMBERS, .rank = rank, .offset = offset};
    double count = 1;
    for (size_t n = 0; n < 3; n++) {
        v.shape[n] = v.room[n] = n < rank ? shape[n] : 1;
        count *= (double)mr_max(v.shape[n], 1);
    }
    if (count > MRNPRK_MAX_ENTRIES)
        return mr_unread(d, offset, "is too large");
    d->elements += (size_t)count;
    if (d->elements > MOST_ELEMENTS)
        mr_pass_limit(d, offset, "the size of the arrays up to here", MOST_ELEMENTS);
    if (!mr_within_limits(d))
        return mr_unread(d, offset, "is too large");
    if (count == 1 && d->spare_count == 0) {
        d->spare_count = SCALARS_AT_ONCE;
        d->spare = mr_pool_alloc(&d->pool, d->spare_count, sizeof *d->spare);
    }
    v.elements = count == 1 ? &d->spare[--d->spare_count]
                            : mr_pool_alloc(&d->pool, (size_t)count, sizeof *v.elements);
    for (size_t n = 0; n < (size_t)count; n++)
        v.elements[n] = (mr_element){MR_NONE, offset};
    return v;
}

mr_value mr_scalar(mr_document *d, size_t node, size_t offset) {
    const mr_value v = mr_array(d, 0, NULL, offset);
    if (v.kind == MR_NUMBERS)
        v.elements->node = node;
    return v;
}

mr_value mr_open_array(mr_document *d, size_t rank, size_t offset) {
    mr_value v = mr_array(d, rank, (const size_t[]){0, 0, 0}, offset);
    v.open = true;
    return v;
}

/* The room grows by half, so that entries in any order take linear time. */
void mr_enlarge(mr_document *d, mr_value *v, const size_t least[3]) {
    size_t shape[3], room[3];
    for (size_t axis = 0; axis < 3; axis++) {
        shape[axis] = mr_max(v->shape[axis], least[axis]);
        room[axis] = shape[axis] > v->room[axis] ? shape[axis] + shape[axis] / 2 : v->room[axis];
    }
    if (memcmp(room, v->room, sizeof room) != 0) {
        const mr_value larger = mr_array(d, 3, room, v->offset);
        if (larger.kind != MR_NUMBERS) {
            *v = larger;
            return;
        }
        for (size_t n = 0; n < mr_element_count(v); n++)
            *mr_element_at(&larger, n / v->shape[2] / v->shape[1], n / v->shape[2] % v->shape[1],
                           n % v->shape[2]) = *mr_nth_element(v, n);
        v->elements = larger.elements;
        memcpy(v->room, room, sizeof room);
    }
    memcpy(v->shape, shape, sizeof shape);
}

mr_value mr_in_rows(mr_value v) {
    const size_t count = mr_element_count(&v);
    const size_t columns = (size_t)sqrt((double)count);
    if (v.rank == 1 && count > 0 && count % columns == 0) {
        v.rank = 2;
        v.shape[0] = v.room[0] = count / columns;
        v.shape[1] = v.room[1] = columns;
    }
    return v;
}

bool mr_is_fractional(const mr_document *d, const mr_value *v) {
    for (size_t n = 0; v->rank > 0 && n < mr_element_count(v); n++)
        if (mr_nearest(d, mr_nth_element(v, n)) != floor(mr_nearest(d, mr_nth_element(v, n))))
            return true;
    return false;
}

mr_value mr_transposed(mr_document *d, mr_value v) {
    if (v.kind != MR_NUMBERS || v.rank < 2)
        return v;
    if (v.rank > 2)
        return mr_unread(d, v.offset, "transposes an array of three indices");
    const mr_value t = mr_array(d, 2, (const size_t[]){v.shape[1], v.shape[0]}, v.offset);
    for (size_t n = 0; t.kind == MR_NUMBERS && n < mr_element_count(&v); n++)
        *mr_element_at(&t, n % v.shape[1], n / v.shape[1], 0) = *mr_nth_element(&v, n);
    return t;
}
