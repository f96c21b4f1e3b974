/* Assignments to a, b, bhat and c: single entries, and MATLAB's zeros, slices and matrices. */
#include "read/reader.h"

typedef struct {
    mr_typed_entry first;              /* the corner of the slice */
    size_t axis[3], length[3], ranges; /* a length of 0 is a bare ':' */
} slice;

static bool is_word(const mr_reader *r, const char *words) {
    return r->token.kind == MR_TOKEN_NAME && mr_is_one_of(r->token.name, words) &&
           mr_find_constant(r->f, r->token.name) == MR_NONE;
}

static bool read_index(mr_reader *r, slice *s) {
    if (s->first.rank == 3)
        return MR_REFUSE(r, r->token.begin, "an entry has at most three indices");
    size_t *index = &s->first.index[s->first.rank++], last = 0;
    const size_t offset = r->token.begin;
    *index = 1;
    if (is_word(r, "end")) {
        if (!r->stated_stages)
            return MR_REFUSE(r, offset, "'end' needs the size of the array to be known");
        *index = r->stated_stages;
        mr_advance(r);
        return true;
    }

    if (!mr_accept(r, ':')) {
        if (!mr_read_whole_number(r, index))
            return false;
        if (!mr_accept(r, ':'))
            return true;
        if (!mr_read_whole_number(r, &last))
            return false;
        if (last < *index)
            return MR_REFUSE(r, offset, "this range is empty");
        s->length[s->ranges] = last - *index + 1;
    }
    s->axis[s->ranges++] = s->first.rank - 1;
    return true;
}

static bool read_indices(mr_reader *r, slice *s) {
    s->first.bracketed = r->token.kind == '[';
    const size_t row_depth = r->row_depth;
    r->row_depth = MR_NONE;
    do {
        mr_advance(r);
        do {
            if (!read_index(r, s))
                return false;
        } while (mr_accept(r, ','));
        if (!mr_expect(r, s->first.bracketed ? ']' : ')'))
            return false;
    } while (s->first.bracketed && r->token.kind == '[');
    r->row_depth = row_depth;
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
    slice s = {.first = {.table = table, .offset = r->token.begin}};
    if (!read_indices(r, &s))
        return false;
    if (s.ranges > 0)
        return MR_REFUSE(r, s.first.offset,
                         "arithmetic on whole rows is not read; give the entries");
    const size_t found = mr_find_entry(r, squeezed(r, s.first));
    if (found == MR_NONE && !r->zeroed[table])
        return MR_REFUSE(r, s.first.offset, "this entry has not been given yet");
    *node = found == MR_NONE ? mr_integer_node(r, 0, s.first.offset) : r->entries[found].node;
    return true;
}

static bool read_zeros(mr_reader *r, mr_table table) {
    const size_t offset = r->token.begin;
    if (r->entry_index[r->part][table].count > 0)
        return MR_REFUSE(r, offset, "this would wipe out the entries given above");
    slice s = {.first = {.table = table}};
    mr_advance(r);
    if (r->token.kind != '(')
        return mr_unexpected(r, "'('");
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

/* Leaves the values in r->cells, row by row. */
static bool read_matrix(mr_reader *r, size_t *rows, size_t *columns) {
    const size_t offset = r->token.begin;
    mr_advance(r);
    for (size_t length = 0;;) {
        const int kind = r->token.kind;
        if (kind == MR_TOKEN_END)
            return MR_REFUSE(r, offset, "this '[' is never closed");
        if (kind == ';' || kind == '\n' || kind == ']') {
            if (length > 0 && *rows > 0 && length != *columns)
                return MR_REFUSE(r, r->token.begin,
                                 "this row has %zu entries, and the one above has %zu", length,
                                 *columns);
            *rows += length > 0;
            *columns = mr_max(*columns, length);
            length = 0;
            mr_advance(r);
            if (kind == ']')
                return true;
            continue;
        }
        mr_cell cell = {.offset = r->token.begin};
        if (!mr_read_row_value(r, &cell.node))
            return false;
        MR_PUSH(r->cells, r->cell_count, cell);
        length++;
        mr_accept(r, ',');
    }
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

/* Where the * stands in 1/6*[1 2 2 1], if the next value has that form; otherwise 0. */
static size_t leading_factor_end(const mr_reader *r) {
    size_t depth = 0;
    for (size_t at = r->token.begin; at < r->length && !strchr(";\n[%#", r->text[at]); at++) {
        const char c = r->text[at];
        depth += c == '(';
        depth -= c == ')';
        if (depth == 0 && at > r->token.begin && strchr("+-,", c))
            break;
        if (depth == 0 && c == '*' && r->text[mr_skip_spaces(r, at + 1)] == '[')
            return at;
    }
    return 0;
}

static void scale_cells(mr_reader *r, mr_operator op, size_t factor) {
    for (size_t n = 0; n < r->cell_count; n++)
        r->cells[n].node = mr_operation_node(r, op, r->cells[n].node, factor, r->cells[n].offset);
}

static bool read_scaled_matrix(mr_reader *r, size_t *rows, size_t *columns, bool *transposed) {
    const size_t star = leading_factor_end(r);
    size_t factor = MR_NONE;
    if (star && !mr_read_span(r, r->token.begin, star, &factor))
        return false;
    if (star)
        mr_start(r, star + 1, r->length);
    if (!read_matrix(r, rows, columns))
        return false;
    if (factor != MR_NONE)
        scale_cells(r, MR_MUL, factor);
    *transposed = mr_accept(r, '\'');
    while (r->token.kind == '*' || r->token.kind == '/') {
        const mr_operator op = r->token.kind == '*' ? MR_MUL : MR_DIV;
        mr_advance(r);
        if (!mr_read_factor(r, &factor))
            return false;
        scale_cells(r, op, factor);
    }
    return true;
}

static bool assign_matrix(mr_reader *r, slice *s) {
    const size_t offset = r->token.begin;
    size_t rows = 0, columns = 0;
    bool transposed = false;
    if (!read_scaled_matrix(r, &rows, &columns, &transposed))
        return false;
    const bool vector = rows == 1 || columns == 1, whole = s->first.rank == 0;
    if (rows == 0 && whole && s->first.table != MR_TABLE_A) {
        if (s->first.table == MR_TABLE_B)
            r->output_stage[r->part] = (mr_output_stage){true, MR_NONE, offset};
        return true;
    }

    if (whole)
        span_array(r, s, vector);
    if (rows == 0 || s->ranges > 2 || (s->ranges < 2 && !vector) ||
        (s->ranges == 0 && rows * columns > 1))
        return MR_REFUSE(r, offset, "a matrix of %zu by %zu does not fit here", rows, columns);
    const size_t extent[2] = {s->ranges == 1 ? rows * columns
                              : transposed   ? columns
                                             : rows,
                              transposed ? rows : columns};
    for (size_t n = 0; n < s->ranges; n++) {
        if (s->length[n] && s->length[n] != extent[n])
            return MR_REFUSE(r, offset, "%zu values for a range of %zu", extent[n], s->length[n]);
        if (!s->length[n] && !mr_state_stages(r, extent[n], offset))
            return false;
    }

    for (size_t n = 0; n < r->cell_count; n++) {
        const size_t position[2] = {s->ranges == 1 ? n
                                    : transposed   ? n % columns
                                                   : n / columns,
                                    transposed ? n / columns : n % columns};
        mr_typed_entry entry = s->first;
        for (size_t m = 0; m < s->ranges; m++)
            entry.index[s->axis[m]] += position[m];
        entry.node = r->cells[n].node;
        entry.offset = r->cells[n].offset;
        if (!mr_add_entry(r, squeezed(r, entry)))
            return false;
    }
    r->cell_count = 0;
    return true;
}

static bool names_table_a(const mr_reader *r) {
    if (r->token.kind != MR_TOKEN_NAME || mr_table_named(r->token.name) != MR_TABLE_A)
        return false;
    const char *rest = r->text + r->token.end;
    return *rest == '(' && rest[strcspn(rest, ":)\n")] == ':';
}

/* b = A(end,:), or squeeze(A(s,:,:)) */
static bool read_stage_as_output(mr_reader *r) {
    const size_t offset = r->token.begin;
    const bool squeeze = is_word(r, "squeeze");
    if (squeeze) {
        mr_advance(r);
        if (!mr_expect(r, '('))
            return false;
    }
    slice s = {0};
    if (!names_table_a(r))
        return mr_unexpected(r, "a row of A");
    mr_advance(r);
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
    return r->token.kind == '[' || is_word(r, "zeros squeeze sum") || names_table_a(r) ||
           (table != MR_NO_TABLE && leading_factor_end(r));
}

bool mr_read_array_statement(mr_reader *r, mr_table table, size_t offset) {
    if (!mr_use_notation(r, MR_ENTRIES, offset))
        return false;
    slice s = {.first = {.table = table, .offset = offset}};
    const bool indexed = r->token.kind != '=';
    if ((indexed && !read_indices(r, &s)) || !mr_expect(r, '='))
        return false;
    if (table == MR_TABLE_A && s.first.rank == 3 && !r->tensor_rank && r->entry_count == 0) {
        r->tensor_rank = 3;
        r->stated_at = r->stated_stages ? r->stated_at : offset;
    }

    if (r->token.kind == '[' || ((!indexed || s.ranges > 0) && leading_factor_end(r)))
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
    while (r->token.kind != ';' && r->token.kind != '\n' && r->token.kind != MR_TOKEN_END &&
           r->token.kind != MR_TOKEN_BAD)
        mr_advance(r);
    return true;
}
