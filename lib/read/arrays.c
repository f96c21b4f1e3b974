/* Assignments to a, b, bhat and c: single entries, and MATLAB's zeros, slices and matrices. */
#include "read/reader.h"

typedef struct {
    mr_typed_entry first;              /* the corner of the slice */
    size_t axis[3], length[3], ranges; /* a length of 0 is a bare ':' */
} slice;

static bool is_word(const mr_reader *r, const char *words) {
    return mr_is_one_of(mr_name(r), words) && mr_find_constant(r->f, mr_name(r)) == MR_NONE;
}

static bool read_indices(mr_reader *r, slice *s) {
    enum { WHOLE_AXIS = INT32_MAX };
    static const mr_value ANY_SHAPE = {.rank = 3, .shape = {WHOLE_AXIS, WHOLE_AXIS, WHOLE_AXIS}};
    const size_t offset = mr_here(r), nodes = r->f->node_count;
    mr_subscripts given;
    s->first.bracketed = mr_kind(&r->p) == '[';
    if (!mr_opens(mr_kind(&r->p)))
        return mr_unexpected(r, "'('");
    if (!mr_read_subscripts(&r->p, &ANY_SHAPE, &given) || !mr_is_sound(r))
        return MR_REFUSE(r, offset,
                         "an entry has up to three indices, which are whole numbers "
                         "or rising ranges of them");
    for (size_t axis = 0; axis < given.count; axis++) {
        const bool whole = given.length[axis] == WHOLE_AXIS;
        if (!given.single[axis]) {
            s->axis[s->ranges] = axis;
            s->length[s->ranges++] = whole ? 0 : given.length[axis];
        }
        s->first.index[s->first.rank++] = whole ? 1 : given.first[axis];
    }
    /* Indices are no values of the method, and do not count towards its limit. */
    while (r->f->node_count > nodes)
        mr_clear(&r->f->values[--r->f->node_count]);
    return true;
}

/* In a row or column vector, b(1,j) and b(j,1) are b(j). */
static mr_typed_entry squeezed(const mr_reader *r, mr_typed_entry entry) {
    if (r->is_vector[entry.table] && entry.rank == 2 &&
        (entry.index[0] == 1 || entry.index[1] == 1)) {
        entry.index[0] = entry.index[entry.index[0] == 1];
        entry.rank = 1;
    }
    return entry;
}

bool mr_read_entry_value(mr_reader *r, mr_table table, size_t *node) {
    slice s = {.first = {.table = table, .offset = mr_here(r)}};
    if (!read_indices(r, &s))
        return false;
    if (s.ranges > 0)
        return MR_REFUSE(r, s.first.offset,
                         "arithmetic on whole rows is not read; give the entries");
    const size_t found = mr_find_entry(r, squeezed(r, s.first));
    if (found == MR_NONE && !r->zeroed[table])
        return MR_REFUSE(r, s.first.offset, "this entry has not been given yet");
    *node = found == MR_NONE ? mr_integer(&r->d, 0, s.first.offset) : r->entries[found].node;
    return true;
}

static bool read_zeros(mr_reader *r, mr_table table) {
    const size_t offset = mr_here(r);
    if (r->entry_index[r->part][table].count > 0)
        return MR_REFUSE(r, offset, "this would wipe out the entries given above");
    slice s = {.first = {.table = table}};
    mr_next(&r->p);

    if (!read_indices(r, &s))
        return false;
    const size_t *size = s.first.index, rank = s.first.rank;
    if (s.ranges > 0)
        return MR_REFUSE(r, offset, "zeros() takes sizes");
    r->zeroed[table] = true;
    r->is_vector[table] =
        table != MR_TABLE_A && rank == 2 && (size[0] == 1 || size[1] == 1) && r->tensor_rank != 3;
    if (table == MR_TABLE_A && rank > 1)
        r->tensor_rank = rank;
    for (size_t n = 0; n < rank; n++)
        if (!(r->is_vector[table] && size[n] == 1) && !mr_state_stages(r, size[n], offset))
            return false;
    return true;
}

/* A matrix assigned to a whole array spans all its axes. */
static void span_array(const mr_reader *r, slice *s, bool vector) {
    const bool flat = s->first.table != MR_TABLE_A && vector &&
                      (r->tensor_rank != 3 || s->first.table == MR_TABLE_C);
    s->ranges = s->first.rank = flat ? 1 : 2;
    for (size_t n = 0; n < s->ranges; n++) {
        s->axis[n] = n;
        s->first.index[n] = 1;
    }
}

static bool assign_matrix(mr_reader *r, slice *s) {
    const size_t offset = mr_here(r);
    r->wants_array = true;
    const mr_value m = mr_expression(&r->p);
    r->wants_array = false;
    if (m.kind != MR_NUMBERS || !mr_is_sound(r))
        return mr_scalar_of(r, m, &s->first.node) && mr_unexpected(r, "a matrix");
    const size_t count = mr_element_count(&m);
    const bool vector = count > 0 && !mr_is_matrix(&m), whole = s->first.rank == 0;
    if (count == 0 && whole && s->first.table != MR_TABLE_A) {
        if (s->first.table == MR_TABLE_B)
            r->output_stage[r->part] = (mr_output_stage){true, MR_NONE, offset};
        return true;
    }
    if (whole)
        span_array(r, s, vector);
    const size_t columns = s->ranges == 1 ? 1 : m.shape[m.rank > 1];
    if (count == 0 || s->ranges > 2 || (s->ranges < 2 && !vector) || (s->ranges == 0 && count > 1))
        return MR_REFUSE(r, offset, "a matrix of %zu by %zu does not fit here", m.shape[0],
                         m.shape[1]);
    const size_t extent[2] = {count / columns, columns};
    for (size_t n = 0; n < s->ranges; n++) {
        if (s->length[n] && s->length[n] != extent[n])
            return MR_REFUSE(r, offset, "%zu values for a range of %zu", extent[n], s->length[n]);
        if (!s->length[n] && !mr_state_stages(r, extent[n], offset))
            return false;
    }
    for (size_t n = 0; n < count; n++) {
        mr_typed_entry entry = s->first;
        for (size_t axis = 0; axis < s->ranges; axis++)
            entry.index[s->axis[axis]] += axis == 0 ? n / columns : n % columns;
        entry.node = mr_nth_element(&m, n)->node;
        entry.offset = mr_nth_element(&m, n)->offset;
        if (!mr_add_entry(r, squeezed(r, entry)))
            return false;
    }
    return true;
}

/* As in [1 2] or 1/6*[1 2 2 1]. */
static bool starts_matrix(const mr_reader *r) {
    const mr_lexeme *first = mr_peek(&r->p, 0);
    const mr_lexeme *l = first;
    while (l->kind != '[' && l->kind != MR_LEX_END && (l == first || !strchr("+-", r->text[l->at])))
        l = mr_opens(l->kind) ? &r->p.lexemes[l->symbol] : l + 1;
    return l->kind == '[' && (l == first || l[-1].kind == '*');
}

static bool names_table_a(const mr_reader *r) {
    if (mr_table_named(mr_name(r)) != MR_TABLE_A)
        return false;
    const char *rest = r->text + mr_peek(&r->p, 0)->end;
    return *rest == '(' && rest[strcspn(rest, ":)\n")] == ':';
}

/* b = A(end,:), or squeeze(A(s,:,:)) */
static bool read_stage_as_output(mr_reader *r) {
    const size_t offset = mr_here(r);
    const bool squeeze = is_word(r, "squeeze");
    if (squeeze) {
        mr_next(&r->p);
        if (!mr_expect(r, '('))
            return false;
    }
    slice s = {0};
    if (!names_table_a(r))
        return mr_unexpected(r, "a row of A");
    mr_next(&r->p);
    if (!read_indices(r, &s) || (squeeze && !mr_expect(r, ')')))
        return false;
    if (s.ranges != s.first.rank - 1 || s.axis[0] != 1 || s.length[0] || s.length[1] ||
        s.first.index[0] == 0)
        return MR_REFUSE(r, offset, "of A, only a whole stage can be the output");
    if (s.ranges == 1)
        mr_accept(r, '\'');
    r->output_stage[r->part] = (mr_output_stage){true, s.first.index[0], offset};
    return true;
}

bool mr_starts_array(const mr_reader *r, mr_table table) {
    return mr_kind(&r->p) == '[' || is_word(r, "zeros squeeze sum") || names_table_a(r) ||
           (table != MR_NO_TABLE && starts_matrix(r));
}

bool mr_read_array_statement(mr_reader *r, mr_table table, size_t offset) {
    if (!mr_use_notation(r, MR_ENTRIES, offset))
        return false;
    slice s = {.first = {.table = table, .offset = offset}};
    const bool indexed = mr_kind(&r->p) != '=';
    if ((indexed && !read_indices(r, &s)) || !mr_expect(r, '='))
        return false;
    if (table == MR_TABLE_A && s.first.rank == 3 && !r->tensor_rank && r->entry_count == 0) {
        r->tensor_rank = 3;
        r->stated_at = r->stated_stages ? r->stated_at : offset;
    }

    if (mr_kind(&r->p) == '[' || ((!indexed || s.ranges > 0) && starts_matrix(r)))
        return assign_matrix(r, &s);
    if (indexed && s.ranges == 0)
        return mr_read_scalar(r, &s.first.node) && mr_add_entry(r, squeezed(r, s.first));
    if (!indexed && is_word(r, "zeros"))
        return read_zeros(r, table);
    if (!indexed && table == MR_TABLE_B && !is_word(r, "sum"))
        return read_stage_as_output(r);
    if (indexed || table != MR_TABLE_C || !is_word(r, "sum"))
        return mr_unexpected(r, "a matrix in [ ]");
    /* c = sum(A,2) claims nothing. */
    while (!mr_at_line_end(&r->p) && mr_kind(&r->p) != ';' && mr_kind(&r->p) != ',')
        mr_skip(&r->p);
    return true;
}
