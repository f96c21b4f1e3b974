/* Arithmetic on values, and their shapes. */
#include "source/source.h"

/* The first of the two that is not numbers, as the reason why a result is unread. */
static mr_value spoilt_by(mr_parser *p, mr_value a, mr_value b) {
    mr_value cause = a.kind == MR_NUMBERS ? b : a;
    if (cause.kind != MR_UNREAD)
        cause = MR_UNREAD_AT(p->d, cause.offset, "has %s where a number should be",
                             cause.kind == MR_WORD ? "text" : "h, y, a stage or F");
    cause.numeric = mr_is_array(&a) || mr_is_array(&b);
    return cause;
}

mr_value mr_copy(mr_parser *p, mr_value v) {
    const mr_value fresh = v.kind == MR_NUMBERS ? mr_array(p->d, v.rank, v.shape, v.offset) : v;
    if (fresh.kind != MR_NUMBERS)
        return fresh;
    mr_fill(fresh, v);
    v.elements = fresh.elements;
    memcpy(v.stride, fresh.stride, sizeof v.stride);
    memcpy(v.room, fresh.room, sizeof v.room);
    return v;
}

mr_value mr_count(mr_parser *p, size_t count, size_t offset) {
    return mr_scalar(p->d, mr_integer(p->d, (int64_t)count, offset), offset);
}

bool mr_whole(mr_value v, double *whole) {
    *whole = mr_is_scalar(&v) ? v.elements->nearest : NAN;
    return *whole == floor(*whole) && fabs(*whole) < INT32_MAX;
}

static size_t node_of(mr_parser *p, const mr_element *e) {
    return e->node == MR_NONE ? mr_integer(p->d, 0, e->offset) : e->node;
}

static mr_value combine_lists(mr_parser *p, mr_operator op, mr_value a, mr_value b, size_t offset) {
    double times = 0;
    mr_value joined = mr_spoilt(offset, "does arithmetic on a list");
    if (op == MR_ADD && a.list && b.list)
        joined = mr_concatenate(p, (const mr_item[]){{.value = a}, {.value = b}}, 2, offset);
    else if (op == MR_MUL && mr_whole(a.list ? b : a, &times) && times >= 0 &&
             a.rank + b.rank == 1) {
        const mr_value list = a.list ? a : b;
        joined = mr_array(p->d, 1, &(size_t){list.shape[0] * (size_t)times}, offset);
        for (size_t n = 0; n < mr_element_count(&joined); n++)
            joined.elements[n] = *mr_nth_element(&list, n % list.shape[0]);
    }
    joined.list = joined.numeric = true;
    return joined;
}

mr_value mr_combine(mr_parser *p, mr_operator op, mr_value a, mr_value b, bool by_elements,
                    size_t offset) {
    if (a.kind == MR_FORM || b.kind == MR_FORM)
        return p->combine_forms(p, op, a, b, offset);
    if (a.kind != MR_NUMBERS || b.kind != MR_NUMBERS)
        return spoilt_by(p, a, b);
    if ((a.list && (b.list || b.rank == 0)) || (b.list && a.rank == 0))
        return combine_lists(p, op, a, b, offset);
    const bool linear_algebra =
        MR_IN(p, MR_SPACED_ROWS) && !by_elements && op >= MR_MUL &&
        ((a.rank && b.rank) || (b.rank && op != MR_MUL) || (a.rank && op == MR_POW));
    if (linear_algebra || (a.rank && b.rank && memcmp(a.shape, b.shape, sizeof a.shape) != 0))
        return mr_spoilt(offset, "does arithmetic on matrices, or on arrays of different shapes");
    const bool integers = a.type == MR_INTEGER_TYPE && b.type == MR_INTEGER_TYPE;
    mr_value c = mr_array(p->d, a.rank ? a.rank : b.rank, a.rank ? a.shape : b.shape, a.offset);
    for (size_t n = 0; n < mr_element_count(&c); n++) {
        const mr_element *x = mr_nth_element(&a, a.rank ? n : 0);
        const mr_element *y = mr_nth_element(&b, b.rank ? n : 0);
        const size_t left = node_of(p, x);
        size_t node = mr_operation(p->d, op, left, node_of(p, y), offset);
        if (integers && MR_IN(p, MR_TYPED))
            node = mr_truncated(p, node, offset, "divides integers");
        c.elements[n] = mr_element_of(p->d, node, (a.rank || !b.rank ? x : y)->offset);
    }
    c.type = integers ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
    const bool single = !integers && a.type != MR_DOUBLE_TYPE && b.type != MR_DOUBLE_TYPE;
    return single ? mr_stored_as(p, c, MR_SINGLE_TYPE) : c;
}

mr_value mr_map_elements(mr_parser *p, mr_operator op, size_t function, mr_value a, size_t offset) {
    if (a.kind == MR_FORM && op == MR_NEG)
        return p->combine_forms(p, op, a, a, offset);
    if (a.kind != MR_NUMBERS)
        return spoilt_by(p, a, a);
    mr_value c = mr_array(p->d, a.rank, a.shape, a.offset);
    for (size_t n = 0; n < mr_element_count(&c); n++) {
        const mr_element *x = mr_nth_element(&a, n);
        const size_t node = mr_operation(p->d, op, node_of(p, x), function, offset);
        c.elements[n] = mr_element_of(p->d, node, a.rank ? x->offset : offset);
    }
    c.type = op == MR_NEG ? a.type : MR_DOUBLE_TYPE;
    const bool single = op != MR_NEG && a.type == MR_SINGLE_TYPE && !MR_IN(p, MR_C);
    return single ? mr_stored_as(p, c, MR_SINGLE_TYPE) : c;
}

/* The array that the items go into; or why there is none. */
static mr_value array_for(mr_parser *p, const mr_item *items, size_t count, mr_value array) {
    bool numeric = false, integers = count > 0;
    for (size_t n = count; n-- > 0;) {
        const mr_value v = items[n].value;
        numeric |= v.kind == MR_NUMBERS || v.numeric;
        integers &= v.type == MR_INTEGER_TYPE;
        array = v.kind == MR_NUMBERS ? array : spoilt_by(p, v, v);
    }
    array.numeric = array.kind == MR_UNREAD && numeric;
    array.type = integers ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
    return array;
}

mr_value mr_stack(mr_parser *p, const mr_item *items, size_t count, size_t offset) {
    size_t rank = 0, shape[3] = {count, 0, 0};
    for (const mr_item *item = items; item != items + count; item++) {
        rank = mr_max(rank, item->value.rank);
        shape[1] = mr_max(shape[1], item->value.shape[0]);
        shape[2] = mr_max(shape[2], item->value.shape[1]);
    }
    const mr_value c = array_for(p, items, count,
                                 rank < 3 ? mr_array(p->d, rank + 1, shape, offset)
                                          : mr_spoilt(offset, "has more than three indices"));
    for (size_t n = 0; n < count; n++) {
        const mr_value v = items[n].value;
        const size_t block[] = {1, v.shape[0], v.shape[1]};
        mr_fill(mr_window(c, (const size_t[]){n, 0, 0}, block), v);
    }
    return c;
}

mr_value mr_concatenate(mr_parser *p, const mr_item *items, size_t count, size_t offset) {
    size_t length = 0;
    bool flat = true;
    for (const mr_item *item = items; item != items + count; item++) {
        flat &= item->value.rank < 3 && !mr_is_matrix(&item->value);
        length += mr_element_count(&item->value);
    }
    const mr_value c =
        array_for(p, items, count,
                  flat ? mr_array(p->d, 1, &length, offset) : mr_spoilt(offset, "joins matrices"));
    for (size_t n = 0, used = 0; n < count; n++) {
        const size_t block[] = {mr_element_count(&items[n].value), 1, 1};
        mr_fill(mr_window(c, (const size_t[]){used, 0, 0}, block), items[n].value);
        used += block[0];
    }
    return c;
}

mr_value mr_reshape(mr_parser *p, mr_value v, size_t rank, const size_t *shape, bool by_columns) {
    const mr_value c = v.kind == MR_NUMBERS ? mr_array(p->d, rank, shape, v.offset) : v;
    if (mr_element_count(&c) != mr_element_count(&v))
        return mr_spoilt(v.offset, "has a number of values that does not fit its shape");
    mr_fill(by_columns ? mr_transposed(c) : c, by_columns ? mr_transposed(v) : v);
    return c;
}

/* Fills in the axes that were left out. One index runs along a row or a column, and b(1,j) along a
   vector. False if there are too many. */
static bool complete(const mr_value *v, mr_subscripts *s) {
    if (s->count == 1 && v->rank == 2 && v->shape[0] == 1 && !v->list)
        *s = (mr_subscripts){2, {0, s->first[0]}, {1, s->length[0]}, {true, s->single[0]}};
    const bool in_first_row = s->first[0] + s->length[0] == 1;
    if (s->count == 2 && v->rank == 1 && !v->open &&
        (in_first_row || s->first[1] + s->length[1] == 1)) {
        const size_t axis = in_first_row && s->single[0];
        *s = (mr_subscripts){1, {s->first[axis]}, {s->length[axis]}, {s->single[axis]}};
    }
    for (size_t axis = s->count; axis < 3; axis++) {
        s->length[axis] = v->shape[axis];
        s->single[axis] = v->shape[axis] == 1 && (axis >= v->rank || s->count == 1);
    }
    return s->count <= v->rank;
}

static bool fits(const mr_subscripts *s, mr_value v) {
    return !memcmp(mr_window(v, s->first, s->length).shape, s->length, sizeof s->length);
}

mr_value mr_slice(mr_parser *p, mr_value v, mr_subscripts s, size_t offset) {
    if (v.kind != MR_NUMBERS)
        return v;
    if (!complete(&v, &s) || !fits(&s, v))
        return MR_UNREAD_AT(p->d, offset, "uses an index that is out of range");
    size_t rank = 0, shape[3] = {0};
    for (size_t axis = 0; axis < 3; axis++)
        if (!s.single[axis])
            shape[rank++] = s.length[axis];
    mr_value c = mr_array(p->d, rank, shape, offset);
    const mr_value part = mr_window(v, s.first, s.length);
    for (size_t n = 0; n < mr_element_count(&c); n++)
        c.elements[n] = mr_element_of(p->d, mr_nth_element(&part, n)->node, offset);
    c.type = v.type;
    return c;
}

bool mr_is_filled(const mr_value *v) {
    for (size_t n = 0; v->rank > 0 && n < mr_element_count(v); n++)
        if (mr_nth_element(v, n)->node != MR_NONE)
            return true;
    return v->by_entries || v->numeric;
}

mr_value mr_assigned(mr_parser *p, mr_value target, mr_subscripts s, mr_value v) {
    if (target.kind != MR_NUMBERS || v.kind != MR_NUMBERS) {
        mr_value spoilt = spoilt_by(p, target, v);
        spoilt.numeric = mr_is_filled(&target) || v.numeric;
        return spoilt;
    }
    /* In Julia one index is a row only if it is given a row. */
    const bool linear = MR_IN(p, MR_JULIA) && s.count == 1 && v.rank == 0 && mr_is_matrix(&target);
    const bool indexed = complete(&target, &s) && !linear;
    const size_t count = s.length[0] * s.length[1] * s.length[2];
    /* A row of a list of lists may be short. */
    const bool fills = v.rank == 0 || mr_element_count(&v) == count ||
                       (target.list && v.rank == 1 && v.shape[0] < count);
    if (!indexed || !fills || !(target.open || MR_IN(p, MR_MATLAB) || fits(&s, target)))
        return mr_spoilt(
            v.offset, "has an index that is out of range, or values that do not fit their range");
    target.type = target.converts ? target.type : MR_DOUBLE_TYPE;
    target.by_entries = true;
    target.anchored = MR_IN(p, MR_FROM_1);
    mr_enlarge(p->d, &target,
               (const size_t[]){s.first[0] + s.length[0], s.first[1] + s.length[1],
                                s.first[2] + s.length[2]});
    if (mr_charge(p->d, count))
        mr_fill(mr_window(target, s.first, s.length), mr_stored_as(p, mr_copy(p, v), target.type));
    return target;
}
