/* Arithmetic on values, and their shapes. */
#include "source/source.h"

/* The first of the two that is not numbers, as the reason why the result is unread. */
static bool is_spoilt(mr_parser *p, mr_value a, mr_value b, mr_value *result) {
    if (a.kind == MR_NUMBERS && b.kind == MR_NUMBERS)
        return false;
    *result = a.kind == MR_NUMBERS ? b : a;
    if (result->kind != MR_UNREAD)
        *result = mr_unread(p->d, result->offset, "has %s where a number should be",
                            result->kind == MR_WORD ? "text" : "h, y, a stage or F");
    result->numeric |=
        b.numeric || (a.kind == MR_NUMBERS && a.rank > 0) || (b.kind == MR_NUMBERS && b.rank > 0);
    return true;
}

static mr_value like(mr_parser *p, mr_value v) {
    mr_value c = mr_array(p->d, v.rank, v.shape, v.offset);
    c.type = v.type;
    return c;
}

mr_value mr_copy(mr_parser *p, mr_value v) {
    if (v.kind != MR_NUMBERS)
        return v;
    mr_value c = like(p, v);
    for (size_t n = 0; c.kind == MR_NUMBERS && n < mr_element_count(&v); n++)
        c.elements[n] = *mr_nth_element(&v, n);
    c.open = v.open;
    c.by_entries = v.by_entries;
    c.list = v.list;
    c.converts = v.converts;
    return c;
}

bool mr_whole(const mr_parser *p, mr_value v, double *whole) {
    *whole = v.kind == MR_NUMBERS && v.rank == 0 ? mr_nearest(p->d, v.elements) : NAN;
    return *whole == floor(*whole) && fabs(*whole) < 1e9;
}

static size_t node_of(mr_parser *p, const mr_element *e) {
    return e->node == MR_NONE ? mr_document_integer(p->d, 0, e->offset) : e->node;
}

static mr_value combine_lists(mr_parser *p, mr_operator op, mr_value a, mr_value b, size_t offset) {
    double times = 0;
    mr_value joined = mr_unread(p->d, offset, "does arithmetic on a list");
    if (op == MR_ADD && a.list && b.list)
        joined = mr_concatenate(p, (const mr_value[]){a, b}, 2, offset);
    else if (op == MR_MUL && mr_whole(p, a.list ? b : a, &times) && times >= 0 &&
             a.rank + b.rank == 1) {
        const mr_value list = a.list ? a : b;
        joined = mr_array(p->d, 1, &(size_t){list.shape[0] * (size_t)times}, offset);
        for (size_t n = 0; joined.kind == MR_NUMBERS && n < joined.shape[0]; n++)
            joined.elements[n] = list.elements[n % list.shape[0]];
    }
    joined.list = true;
    joined.numeric = true;
    return joined;
}

mr_value mr_combine(mr_parser *p, mr_operator op, mr_value a, mr_value b, bool by_elements,
                    size_t offset) {
    mr_value c;
    if (a.kind == MR_FORM || b.kind == MR_FORM)
        return p->combine_forms(p, op, a, b, offset);
    if (is_spoilt(p, a, b, &c))
        return c;
    if ((a.list && (b.list || b.rank == 0)) || (b.list && a.rank == 0))
        return combine_lists(p, op, a, b, offset);
    const bool linear_algebra =
        p->language->spaced_rows && !by_elements && op >= MR_MUL &&
        ((a.rank && b.rank) || (b.rank && op != MR_MUL) || (a.rank && op == MR_POW));
    if (linear_algebra || (a.rank && b.rank && memcmp(a.shape, b.shape, sizeof a.shape) != 0)) {
        c = mr_spoilt(offset, "does arithmetic on matrices, or on arrays of different shapes");
        return c;
    }
    const bool integers = a.type == MR_INTEGER_TYPE && b.type == MR_INTEGER_TYPE;
    c = like(p, a.rank ? a : b);
    for (size_t n = 0; c.kind == MR_NUMBERS && n < mr_element_count(&c); n++) {
        const mr_element *x = mr_nth_element(&a, a.rank ? n : 0),
                         *y = mr_nth_element(&b, b.rank ? n : 0);
        const size_t left = node_of(p, x),
                     node = mr_document_operation(p->d, op, left, node_of(p, y), offset);
        c.elements[n] = (mr_element){integers && p->language->typed
                                         ? mr_truncated(p, node, offset, "divides integers")
                                         : node,
                                     (a.rank || !b.rank ? x : y)->offset};
    }
    c.offset = a.offset;
    c.type = integers ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
    const bool single = !integers && a.type != MR_DOUBLE_TYPE && b.type != MR_DOUBLE_TYPE;
    return single ? mr_stored_as(p, c, MR_SINGLE_TYPE) : c;
}

mr_value mr_map_elements(mr_parser *p, mr_operator op, size_t function, mr_value a, size_t offset) {
    mr_value c;
    if (a.kind == MR_FORM && op == MR_NEG)
        return p->combine_forms(p, op, a, a, offset);
    if (is_spoilt(p, a, a, &c))
        return c;
    c = like(p, a);
    for (size_t n = 0; c.kind == MR_NUMBERS && n < mr_element_count(&c); n++) {
        const mr_element *x = mr_nth_element(&a, n);
        c.elements[n] =
            (mr_element){mr_document_operation(p->d, op, node_of(p, x), function, offset),
                         a.rank ? x->offset : offset};
    }
    if (op == MR_NEG)
        return c;
    c.type = MR_DOUBLE_TYPE;
    return a.type == MR_SINGLE_TYPE && p->language->id != MR_C ? mr_stored_as(p, c, MR_SINGLE_TYPE)
                                                               : c;
}

static bool any_spoilt(mr_parser *p, const mr_value *items, size_t count, mr_value *result) {
    bool numeric = false;
    for (size_t n = 0; n < count; n++)
        numeric |= items[n].kind == MR_NUMBERS || items[n].numeric;
    for (size_t n = 0; n < count; n++)
        if (is_spoilt(p, items[n], items[n], result)) {
            result->numeric = numeric;
            return true;
        }
    return false;
}

static bool all_integers(const mr_value *items, size_t count) {
    for (size_t n = 0; n < count; n++)
        if (items[n].type != MR_INTEGER_TYPE)
            return false;
    return count > 0;
}

mr_value mr_stack(mr_parser *p, const mr_value *items, size_t count, size_t offset) {
    mr_value c;
    if (any_spoilt(p, items, count, &c))
        return c;
    size_t rank = 0, shape[4] = {count, 0, 0, 0};
    for (size_t n = 0; n < count; n++) {
        rank = mr_max(rank, items[n].rank);
        for (size_t axis = 0; axis < 3; axis++)
            shape[axis + 1] = mr_max(shape[axis + 1], items[n].shape[axis]);
    }
    c = rank < 3 ? mr_array(p->d, rank + 1, shape, offset)
                 : mr_unread(p->d, offset, "has more than three indices");
    for (size_t n = 0; c.kind == MR_NUMBERS && n < count; n++)
        for (size_t m = 0; m < mr_element_count(&items[n]); m++)
            *mr_element_at(&c, n, m / items[n].shape[1], m % items[n].shape[1]) =
                *mr_nth_element(&items[n], m);
    c.type = all_integers(items, count) ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
    return c;
}

mr_value mr_concatenate(mr_parser *p, const mr_value *items, size_t count, size_t offset) {
    mr_value c;
    if (any_spoilt(p, items, count, &c))
        return c;
    size_t length = 0;
    for (size_t n = 0; n < count; n++) {
        if (items[n].rank > 2 || (items[n].shape[0] > 1 && items[n].shape[1] > 1))
            return mr_spoilt(offset, "joins matrices");
        length += mr_element_count(&items[n]);
    }
    c = mr_array(p->d, 1, &length, offset);
    for (size_t n = 0, used = 0; c.kind == MR_NUMBERS && n < count; n++)
        for (size_t m = 0; m < mr_element_count(&items[n]); m++)
            c.elements[used++] = *mr_nth_element(&items[n], m);
    c.type = all_integers(items, count) ? MR_INTEGER_TYPE : MR_DOUBLE_TYPE;
    return c;
}

mr_value mr_reshape(mr_parser *p, mr_value v, size_t rank, const size_t *shape, bool by_columns) {
    if (v.kind != MR_NUMBERS)
        return v;
    const mr_value c = mr_array(p->d, rank, shape, v.offset);
    if (c.kind != MR_NUMBERS || mr_element_count(&c) != mr_element_count(&v) ||
        (by_columns && v.rank > 2))
        return mr_spoilt(v.offset, "has a number of values that does not fit its shape");
    if (by_columns)
        v = mr_transposed(p->d, v);
    for (size_t n = 0; v.kind == MR_NUMBERS && n < mr_element_count(&c); n++)
        *(by_columns ? mr_element_at(&c, n % c.shape[0], n / c.shape[0] % c.shape[1],
                                     n / c.shape[0] / c.shape[1])
                     : &c.elements[n]) = *mr_nth_element(&v, n);
    return v.kind == MR_NUMBERS ? c : v;
}

/* Fills in the axes that were left out. One index runs along a row or a column, and b(1,j) along a
 * vector. */
static bool complete(const mr_value *v, mr_subscripts *s) {
    const struct mr_range first = {0, 1, true};
    if (s->count == 1 && v->rank == 2 && v->shape[0] == 1 && !v->list)
        *s = (mr_subscripts){2, {first, s->ranges[0]}};
    if (s->count == 2 && v->rank == 1 && !v->open &&
        (s->ranges[0].first + s->ranges[0].length == 1 ||
         s->ranges[1].first + s->ranges[1].length == 1))
        *s = (mr_subscripts){
            1, {s->ranges[s->ranges[0].first + s->ranges[0].length == 1 && s->ranges[0].single]}};
    for (size_t axis = s->count; axis < 3; axis++)
        s->ranges[axis] = (struct mr_range){
            0, v->shape[axis], v->shape[axis] == 1 && (axis >= v->rank || s->count == 1)};
    return s->count <= v->rank;
}

static mr_element *element_of_slice(const mr_value *v, const mr_subscripts *s, size_t n) {
    const struct mr_range *r = s->ranges;
    return mr_element_at(v, r[0].first + n / r[2].length / r[1].length,
                         r[1].first + n / r[2].length % r[1].length, r[2].first + n % r[2].length);
}

static bool fits(const mr_subscripts *s, const size_t *shape) {
    for (size_t axis = 0; axis < 3; axis++)
        if (s->ranges[axis].first + s->ranges[axis].length > shape[axis])
            return false;
    return true;
}

mr_value mr_slice(mr_parser *p, mr_value v, mr_subscripts s, size_t offset) {
    if (v.kind != MR_NUMBERS)
        return v;
    if (!complete(&v, &s) || !fits(&s, v.shape))
        return mr_unread(p->d, offset, "uses an index that is out of range");
    size_t rank = 0, shape[3] = {0};
    for (size_t axis = 0; axis < 3; axis++)
        if (!s.ranges[axis].single)
            shape[rank++] = s.ranges[axis].length;
    mr_value c = mr_array(p->d, rank, shape, offset);
    for (size_t n = 0; c.kind == MR_NUMBERS && n < mr_element_count(&c); n++)
        c.elements[n] = (mr_element){element_of_slice(&v, &s, n)->node, offset};
    c.type = v.type;
    return c;
}

/* Other than the zeros that it was made with. */
static bool has_entries(const mr_value *v) {
    for (size_t n = 0; v->kind == MR_NUMBERS && v->rank > 0 && n < mr_element_count(v); n++)
        if (mr_nth_element(v, n)->node != MR_NONE)
            return true;
    return false;
}

void mr_assign_slice(mr_parser *p, mr_value *target, mr_subscripts s, mr_value v) {
    mr_value spoilt;
    const bool grows = target->open || p->language->id == MR_MATLAB;
    if (is_spoilt(p, *target, v, &spoilt)) {
        spoilt.numeric = target->by_entries || target->numeric || v.numeric ||
                         has_entries(target) ||
                         (v.kind == MR_NUMBERS && target->kind == MR_NUMBERS);
        *target = spoilt;
        return;
    }
    /* In Julia one index is a row only if it is given a row. */
    const bool linear =
        p->language->id == MR_JULIA && s.count == 1 && v.rank == 0 && mr_is_matrix(target);
    const bool complete_index = complete(target, &s) && !linear;
    const size_t count = s.ranges[0].length * s.ranges[1].length * s.ranges[2].length;
    /* A row of a list of lists may be short. */
    const bool fills = v.rank == 0 || mr_element_count(&v) == count ||
                       (target->list && v.rank == 1 && v.shape[0] < count);
    if (!complete_index || !fills || (!grows && !fits(&s, target->shape))) {
        *target = mr_spoilt(
            v.offset, "has an index that is out of range, or values that do not fit their range");
        return;
    }
    const unsigned type = target->converts ? target->type : MR_DOUBLE_TYPE;
    v = mr_stored_as(p, v, type);
    size_t least[3];
    for (size_t axis = 0; axis < 3; axis++)
        least[axis] = s.ranges[axis].first + s.ranges[axis].length;
    mr_enlarge(p->d, target, least);
    mr_charge(p->d, count);
    for (size_t n = 0; target->kind == MR_NUMBERS && v.kind == MR_NUMBERS &&
                       n < (v.rank ? mr_element_count(&v) : count);
         n++)
        *element_of_slice(target, &s, n) = *mr_nth_element(&v, v.rank ? n : 0);
    target->by_entries = true;
    target->type = type;
    target->converts = type != MR_DOUBLE_TYPE;
}
