/* Butcher grids. The first cell of a row is its abscissa. */
#include "read/reader.h"

bool mr_begin_grid_row(mr_reader *r, size_t offset) {
    if (!mr_use_notation(r, MR_GRID, offset))
        return false;
    if (r->grid_count > MRNPRK_MAX_STAGES + 2)
        return MR_PAST_LIMIT(r, offset, "the number of stages", MRNPRK_MAX_STAGES);
    MR_PUSH(r->grid, r->grid_count, (mr_grid_row){r->cell_count, 0, offset, r->ruled});
    r->ruled = false;
    r->title_at = MR_NONE;
    return true;
}

void mr_add_cell(mr_reader *r, size_t node, size_t offset) {
    mr_grid_row *row = &r->grid[r->grid_count - 1];
    if (node != MR_NONE)
        MR_PUSH(r->cells, r->cell_count, (mr_cell){node, offset, row->columns});
    row->columns++;
}

bool mr_is_row_label(const mr_reader *r, size_t begin, size_t end) {
    char word[16] = "";
    for (size_t length = 0; begin < end && length < sizeof word - 1; begin++) {
        const char c = r->text[begin];
        if (mr_is_letter((uint32_t)c) || (length > 0 && (mr_is_digit((uint32_t)c) || c == '_')))
            word[length++] = c;
        else if (length > 0 || !strchr(" \t\n${\\", c))
            break;
        else if (c == '\\')
            while (begin + 1 < end && mr_is_letter((uint32_t)r->text[begin + 1]))
                begin++;
    }
    return mr_find_constant(r->f, word) == MR_NONE &&
           mr_is_one_of(word, "b bt b_ b_i b_j bi bj bhat b_hat weights embedded");
}

bool mr_read_cell(mr_reader *r, size_t begin, size_t end) {
    size_t node = MR_NONE;
    const bool label = r->grid[r->grid_count - 1].columns == 0 && mr_is_row_label(r, begin, end);
    if (!label && !mr_read_span(r, begin, end, &node))
        return false;
    mr_add_cell(r, node, mr_skip_spaces(r, begin));
    return true;
}

static size_t end_of_row(const mr_reader *r, size_t row) {
    return row + 1 < r->grid_count ? r->grid[row + 1].first_cell : r->cell_count;
}

static bool has_abscissa(const mr_reader *r, size_t row) {
    return r->grid[row].first_cell < end_of_row(r, row) &&
           r->cells[r->grid[row].first_cell].column == 0;
}

/* Rows that hold nothing are only spacing, unless no row has an abscissa. */
static void drop_empty_rows(mr_reader *r) {
    bool abscissae = false, ruled = false;
    for (size_t n = 0; n < r->grid_count; n++)
        abscissae |= has_abscissa(r, n);
    size_t kept = 0;
    for (size_t n = 0; n < r->grid_count; n++) {
        ruled |= r->grid[n].ruled;
        if (r->grid[n].first_cell == end_of_row(r, n) && (abscissae || n > 0))
            continue;
        r->grid[kept] = r->grid[n];
        r->grid[kept++].ruled = ruled;
        ruled = false;
    }
    r->grid_count = kept;
}

/* The weights start below the first rule; where rules are no guide, at the first row with no
 * abscissa. */
static size_t first_weight_row(const mr_reader *r) {
    size_t ruled = 1, bare = 0;
    while (ruled < r->grid_count && !r->grid[ruled].ruled)
        ruled++;
    while (bare < r->grid_count && has_abscissa(r, bare))
        bare++;
    const bool rule_decides = ruled < r->grid_count && r->grid_count - ruled <= 2;
    return rule_decides && (ruled > 1 || bare == 0 || bare == r->grid_count) ? ruled : bare;
}

static bool enter_row(mr_reader *r, size_t row, size_t stages) {
    for (size_t n = r->grid[row].first_cell; n < end_of_row(r, row); n++) {
        const mr_cell *cell = &r->cells[n];
        if (cell->column > stages)
            return MR_REFUSE(r, cell->offset,
                             "column %zu is out of range: the grid has %zu stage%s", cell->column,
                             stages, stages == 1 ? "" : "s");
        mr_typed_entry entry = {.table = MR_TABLE_A,
                                .index = {row + 1, cell->column},
                                .rank = 2,
                                .node = cell->node,
                                .offset = cell->offset};
        if (row >= stages) {
            entry.table = row == stages ? MR_TABLE_B : MR_TABLE_BHAT;
            entry.index[0] = cell->column;
        } else if (cell->column == 0)
            entry.table = MR_TABLE_C;
        entry.rank -= entry.table != MR_TABLE_A;
        if ((row < stages || cell->column > 0) && !mr_add_entry(r, entry))
            return false;
    }
    return true;
}

bool mr_finish_grid(mr_reader *r) {
    drop_empty_rows(r);
    if (r->grid_count == 0)
        return true;
    const size_t stages = first_weight_row(r);
    if (stages == r->grid_count)
        return MR_REFUSE(
            r, r->grid[stages - 1].offset,
            "the output is missing: end the grid with a row of weights whose first cell is empty");
    if (stages == 0)
        return MR_REFUSE(r, r->grid[0].offset, "a row of the grid starts with its abscissa");
    if (r->grid_count > stages + 2)
        return MR_REFUSE(r, r->grid[stages + 2].offset,
                         "a grid has at most two rows of weights, and they began on line %zu; a "
                         "pair of grids needs [implicit] and [explicit]",
                         mr_line_at(r->f, r->grid[stages].offset));
    for (size_t row = 0; row < r->grid_count; row++)
        if (!enter_row(r, row, stages))
            return false;
    const size_t offset = r->grid[0].offset;
    r->grid_count = r->cell_count = 0;
    return mr_state_stages(r, stages, offset);
}

bool mr_read_barred_row(mr_reader *r, size_t begin, size_t end) {
    size_t bars = 0, bar[2] = {0, 0};
    for (size_t at = begin, next = 0; at < end; at = next)
        if (mr_character(r, at, &next) == '|' && bars++ < 2)
            bar[bars - 1] = at;
    const bool framed = bars >= 3 && bar[0] == begin;
    if (framed)
        mr_character(r, begin, &begin);

    const size_t divide = bar[framed], label = mr_skip_spaces(r, begin);
    const bool heading = r->grid_count == 0 && r->text[label] == 'c' &&
                         mr_skip_spaces(r, label + 1) == divide &&
                         mr_find_constant(r->f, "c") == MR_NONE;
    r->at = end;
    if (heading)
        return true;
    r->comma = MR_COMMA_IN_WORDS;
    if (!mr_begin_grid_row(r, begin) || !mr_read_cell(r, begin, divide))
        return false;
    mr_start(r, divide, r->length);
    for (bool filled = true; r->token.kind != '\n' && r->token.kind != MR_TOKEN_END;) {
        size_t node = MR_NONE;
        const size_t offset = r->token.begin;
        const bool separator = mr_accept(r, '|') || mr_accept(r, ',');
        if (!separator && !mr_read_row_value(r, &node))
            return false;
        if (!separator || !filled)
            mr_add_cell(r, node, offset);
        filled = !separator;
    }
    r->comma = MR_COMMA_SEPARATES;
    return true;
}
