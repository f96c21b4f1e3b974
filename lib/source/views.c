/* Other ways to index the elements of an array. */
#include "source/values.h"

mr_value mr_window(mr_value v, const size_t first[3], const size_t shape[3]) {
    for (size_t axis = 0; axis < 3; axis++)
        v.shape[axis] = mr_min(shape[axis], v.shape[axis] - mr_min(first[axis], v.shape[axis]));
    if (mr_element_count(&v) > 0)
        v.elements = mr_element_at(&v, first[0], first[1], first[2]);
    return v;
}

mr_value mr_row_of(mr_value v, size_t i) {
    return mr_as_list(mr_window(v, (const size_t[]){i, 0, 0}, (const size_t[]){1, SIZE_MAX, 1}));
}

mr_value mr_transposed(mr_value v) {
    mr_value turned = v;
    for (size_t axis = 0; axis < v.rank; axis++) {
        turned.shape[axis] = v.shape[v.rank - 1 - axis];
        turned.stride[axis] = v.stride[v.rank - 1 - axis];
    }
    return turned;
}

mr_value mr_without_axis(mr_value v, size_t axis) {
    v.rank = 2;
    for (; axis < 3; axis++) {
        v.shape[axis] = axis < 2 ? v.shape[axis + 1] : 1;
        v.stride[axis] = v.stride[mr_min(axis + 1, 2)];
    }
    return v;
}

mr_value mr_as_list(mr_value v) {
    v.stride[0] = v.stride[v.shape[1] > 1];
    v.shape[0] = mr_element_count(&v);
    v.rank = v.shape[1] = 1;
    return v;
}

mr_value mr_in_rows(mr_value v) {
    const size_t count = mr_element_count(&v);
    const size_t columns = (size_t)sqrt((double)count);
    if (v.rank == 1 && count > 0 && count % columns == 0) {
        v.rank = 2;
        v.shape[0] = count / columns;
        v.shape[1] = columns;
        v.stride[1] = v.stride[0];
        v.stride[0] *= columns;
    }
    return v;
}

void mr_fill(mr_value target, mr_value source) {
    const size_t given = mr_is_scalar(&source) ? SIZE_MAX : mr_element_count(&source);
    for (size_t n = 0; n < mr_min(given, mr_element_count(&target)); n++)
        *mr_nth_element(&target, n) = *mr_nth_element(&source, source.rank ? n : 0);
}
