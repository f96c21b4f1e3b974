/* Assignments to a, b, bhat and c: single entries, and MATLAB's zeros, slices and matrices. */
#include "read/reader.h"

typedef struct {
    mr_typed_entry first;              /* the corner of the slice */
    size_t axis[3], length[3], ranges; /* a length of 0 is a bare ':' */
} slice;

static bool is_word(const mr_reader *r, const char *words) {
    return mr_at_word(&r->p, words) && mr_find_constant(r->f, mr_name(r)) == MR_NONE;
}

static slice read_indices(mr_reader *r, mr_table table, size_t offset) {
    enum { WHOLE_AXIS = INT32_MAX };
    static const mr_value ANY_SHAPE = {.rank = 3, .shape = {WHOLE_AXIS, WHOLE_AXIS, WHOLE_AXIS}};
    const size_t at = mr_here(r), nodes = r->f->node_count;
    slice s = {.first = {.table = table, .bracketed = mr_kind(&r->p) == '[', .offset = offset}};
    mr_subscripts given;
    if (!mr_opens(mr_kind(&r->p)))
        mr_unexpected(r, "'('");
    mr_require(
        r, mr_read_subscripts(&r->p, &ANY_SHAPE, &given), at,
        "an entry has up to three indices, which are whole numbers or rising ranges of them");
    for (size_t axis = 0; axis < given.count; axis++) {
        const bool whole = given.length[axis] == WHOLE_AXIS;
        if (!given.single[axis]) {
            s.axis[s.ranges] = axis;
            s.length[s.ranges++] = whole ? 0 : given.length[axis];
        }
        s.first.index[s.first.rank++] = whole ? 1 : given.first[axis];
    }
    /* Indices are no values of the method, and do not count towards its limit. */
    while (r->f->node_count > nodes)
        mr_clear(&r->f->values[--r->f->node_count]);
    return s;
}

/* In a row or column vector, b(1,j) and b(j,1) are b(j). */
static mr_typed_entry squeezed(const mr_reader *r, mr_typed_entry e) {
    if (r->is_vector[e.table] && e.rank == 2 && (e.index[0] == 1 || e.index[1] == 1)) {
        e.index[0] = e.index[e.index[0] == 1];
        e.rank = 1;
    }
    return e;
}

mr_value mr_read_entry_value(mr_reader *r, mr_table table) {
    const size_t offset = mr_here(r);
    mr_next(&r->p);
    const slice s = read_indices(r, table, offset);
    const size_t found = mr_find_entry(r, squeezed(r, s.first));
    mr_require(r, s.ranges == 0, offset, "arithmetic on whole rows is not read; give the entries");
    mr_require(r, found != MR_NONE || r->zeroed[table], offset,
               "this entry has not been given yet");
    return found == MR_NONE ? mr_count(&r->p, 0, offset)
                            : mr_scalar(&r->d, r->entries[found].node, offset);
}

static void read_zeros(mr_reader *r, mr_table table) {
    const size_t offset = mr_here(r);
    mr_require(r, r->entry_index[r->part][table].count == 0, offset,
               "this would wipe out the entries given above");
    mr_next(&r->p);
    const slice s = read_indices(r, table, offset);
    const size_t *size = s.first.index, rank = s.first.rank;
    mr_require(r, s.ranges == 0, offset, "zeros() takes sizes");
    r->zeroed[table] = true;
    r->is_vector[table] =
        table != MR_TABLE_A && rank == 2 && (size[0] == 1 || size[1] == 1) && r->tensor_rank != 3;
    r->tensor_rank = table == MR_TABLE_A && rank > 1 ? rank : r->tensor_rank;
    for (size_t n = 0; n < rank; n++)
        if (!r->is_vector[table] || size[n] != 1)
            mr_state_stages(r, size[n], offset);
}

static void assign_matrix(mr_reader *r, slice s, mr_value m, size_t offset) {
    const size_t count = mr_element_count(&m);
    const bool vector = count > 0 && !mr_is_matrix(&m);
    const mr_table table = s.first.table;
    /* A matrix that is assigned to a whole array spans all its axes. */
    if (s.first.rank == 0) {
        const bool flat =
            vector && (table == MR_TABLE_C || (table != MR_TABLE_A && r->tensor_rank != 3));
        s = (slice){
            {table, .index = {1, 1}, .rank = 2U - flat}, .axis = {0, 1}, .ranges = 2U - flat};
    }
    const size_t columns = s.ranges == 1 ? 1 : m.shape[m.rank > 1];
    if (!mr_require(r,
                    count > 0 && s.ranges <= 2 && (s.ranges == 2 || vector) &&
                        (s.ranges > 0 || count == 1),
                    offset, "a matrix of %zu by %zu does not fit here", m.shape[0], m.shape[1]))
        return;
    for (size_t n = 0; n < s.ranges; n++) {
        const size_t extent = n == 0 ? count / columns : columns;
        if (!s.length[n])
            mr_state_stages(r, extent, offset);
        mr_require(r, !s.length[n] || s.length[n] == extent, offset,
                   "%zu values for a range of %zu", extent, s.length[n]);
    }
    for (size_t n = 0; n < count; n++) {
        mr_typed_entry entry = s.first;
        for (size_t axis = 0; axis < s.ranges; axis++)
            entry.index[s.axis[axis]] += axis == 0 ? n / columns : n % columns;
        entry.node = mr_nth_element(&m, n)->node;
        entry.offset = mr_nth_element(&m, n)->offset;
        mr_add_entry(r, squeezed(r, entry));
    }
}

static void read_matrix(mr_reader *r, slice s) {
    const size_t offset = mr_here(r);
    r->wants_array = true;
    const mr_value m = mr_expression(&r->p);
    r->wants_array = false;
    if (m.kind != MR_NUMBERS && mr_scalar_of(r, m) != MR_NONE)
        mr_unexpected(r, "a matrix");
    if (mr_element_count(&m) > 0 || s.first.rank > 0 || s.first.table == MR_TABLE_A)
        assign_matrix(r, s, m, offset);
    else if (s.first.table == MR_TABLE_B)
        r->output_stage[r->part] = (mr_output_stage){MR_NONE, offset};
}

/* As in [1 2] or 1/6*[1 2 2 1]. */
static bool starts_matrix(const mr_reader *r) {
    const mr_lexeme *first = mr_peek(&r->p, 0), *l = first;
    while (l->kind != '[' && l->kind != MR_LEX_END && (l == first || !strchr("+-", r->text[l->at])))
        l = mr_opens(l->kind) ? &r->p.lexemes[l->symbol] : l + 1;
    return l->kind == '[' && (l == first || l[-1].kind == '*');
}

static bool at_row_of_a(const mr_reader *r) {
    const char *rest = r->text + mr_peek(&r->p, 0)->end;
    return mr_at_word(&r->p, "a") && *rest == '(' && rest[strcspn(rest, ":)\n")] == ':';
}

/* b = A(end,:), or squeeze(A(s,:,:)) */
static void read_stage_as_output(mr_reader *r) {
    const size_t offset = mr_here(r);
    const bool squeeze = is_word(r, "squeeze") && mr_accept(r, MR_LEX_NAME) && mr_expect(r, '(');
    if (!at_row_of_a(r))
        mr_unexpected(r, "a row of A");
    mr_next(&r->p);
    const slice s = read_indices(r, MR_TABLE_A, offset);
    if (squeeze)
        mr_expect(r, ')');
    mr_require(r,
               s.ranges == s.first.rank - 1 && s.axis[0] == 1 && s.length[0] + s.length[1] == 0 &&
                   s.first.index[0] > 0,
               offset, "of A, only a whole stage can be the output");
    if (s.ranges == 1)
        mr_accept(r, '\'');
    r->output_stage[r->part] = (mr_output_stage){s.first.index[0], offset};
}

bool mr_starts_array(const mr_reader *r, mr_table table) {
    return mr_kind(&r->p) == '[' || is_word(r, "zeros squeeze sum") || at_row_of_a(r) ||
           (table != MR_NO_TABLE && starts_matrix(r));
}

void mr_read_array_statement(mr_reader *r, mr_table table, size_t offset) {
    mr_use_notation(r, MR_ENTRIES, offset);
    const bool indexed = mr_kind(&r->p) != '=';
    slice s = indexed ? read_indices(r, table, offset) : (slice){.first.table = table};
    mr_expect(r, '=');
    if (table == MR_TABLE_A && s.first.rank == 3 && !r->tensor_rank && r->entry_count == 0) {
        r->tensor_rank = 3;
        r->stated_at = r->stated_stages ? r->stated_at : offset;
    }
    if (mr_kind(&r->p) == '[' || ((!indexed || s.ranges > 0) && starts_matrix(r)))
        read_matrix(r, s);
    else if (indexed && s.ranges == 0) {
        s.first.node = mr_read_scalar(r);
        mr_add_entry(r, squeezed(r, s.first));
    } else if (!indexed && is_word(r, "zeros"))
        read_zeros(r, table);
    else if (!indexed && table == MR_TABLE_B && !is_word(r, "sum"))
        read_stage_as_output(r);
    else if (indexed || table != MR_TABLE_C || !is_word(r, "sum"))
        mr_unexpected(r, "a matrix in [ ]");
    else /* c = sum(A,2) claims nothing. */
        while (!mr_is_among(mr_kind(&r->p), "\n;,"))
            mr_skip(&r->p);
}
