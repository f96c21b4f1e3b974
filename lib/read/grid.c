/* Butcher grids. The first cell of a row is its abscissa. */
#include "read/reader.h"

#define EACH_ROW(row, r)                                                                           \
    for (mr_grid_row * (row) = (r)->grid; (row) != (r)->grid + (r)->grid_count; (row)++)

mr_grid_row *mr_begin_grid_row(mr_reader *r, size_t offset) {
    mr_use_notation(r, MR_GRID, offset);
    mr_allow_stages(r, mr_max(r->grid_count, 2) - 2, offset);
    MR_PUSH(r->grid, r->grid_count,
            (mr_grid_row){mr_grow(NULL, 0, sizeof(mr_cell)), .offset = offset, .ruled = r->ruled});
    r->ruled = false;
    r->title_at = MR_NONE;
    return &r->grid[r->grid_count - 1];
}

void mr_add_cell(mr_grid_row *row, mr_cell cell) {
    cell.column = row->columns++;
    if (cell.node != MR_NONE)
        MR_PUSH(row->cells, row->count, cell);
}

static bool is_row_label(const mr_reader *r, size_t begin, size_t end) {
    char word[16] = "";
    for (size_t length = 0; begin < end && length < sizeof word - 1; begin++) {
        const char c = r->text[begin];
        if (mr_is_letter((uint32_t)c) || (length > 0 && (mr_is_digit((uint32_t)c) || c == '_')))
            word[length++] = c;
        else if (length > 0 || !strchr(" \t\n${\\", c))
            break;
        while (c == '\\' && begin + 1 < end && mr_is_letter((uint32_t)r->text[begin + 1]))
            begin++;
    }
    return mr_find_constant(r->f, word) == MR_NONE &&
           mr_is_one_of(word, "b bt b_ b_i b_j bi bj bhat b_hat weights embedded");
}

void mr_read_cell(mr_reader *r, size_t begin, size_t end) {
    mr_grid_row *row = &r->grid[r->grid_count - 1];
    const bool label = row->columns == 0 && is_row_label(r, begin, end);
    mr_add_cell(row, (mr_cell){label ? MR_NONE : mr_read_span(r, begin, end),
                               .offset = mr_skip_spaces(r, begin)});
}

static bool has_abscissa(const mr_grid_row *row) {
    return row->count > 0 && row->cells->column == 0;
}

/* Whether a blank first row is the stage Y1 = y: no row has an abscissa, the other rows need it, or
   it has cells of its own. The rows of an explicit method then each have one value fewer than their
   number. */
static bool is_first_stage(const mr_reader *r) {
    size_t stages = 0, widest = 0;
    bool fits = r->grid_count > 2;
    for (const mr_grid_row *row = r->grid + 1; row < r->grid + r->grid_count; row++) {
        stages += has_abscissa(row);
        widest = mr_max(widest, row->laid_out ? row->count - has_abscissa(row) : row->columns - 1);
        fits &= row->count > 0 || row + 1 == r->grid + r->grid_count;
    }
    return stages == 0 || (fits && !r->grid[1].ruled &&
                           (widest == stages + 1 || r->grid->bars == 2 ||
                            (r->grid->laid_out && r->grid[1].count > 1)));
}

/* Other rows that hold nothing are only spacing. The pool takes over the cells. */
static void drop_empty_rows(mr_reader *r) {
    const bool first_stays = r->grid_count > 0 && is_first_stage(r);
    bool ruled = false;
    size_t kept = 0;
    EACH_ROW (row, r) {
        mr_pool_adopt(&r->d.pool, row->cells, row->count, NULL);
        row->ruled |= ruled;
        const bool stays = row->count > 0 || (row == r->grid && first_stays);
        ruled = row->ruled && !stays;
        if (stays)
            r->grid[kept++] = *row;
    }
    r->grid_count = kept;
}

/* The weights start below the first rule; where rules are no guide, at the first row with no
   abscissa. */
static size_t first_weight_row(const mr_reader *r) {
    size_t ruled = 1, bare = r->grid_count > 1 && r->grid->count == 0 && has_abscissa(r->grid + 1);
    while (ruled < r->grid_count && !r->grid[ruled].ruled)
        ruled++;
    while (bare < r->grid_count && has_abscissa(&r->grid[bare]))
        bare++;
    const bool rule_decides = ruled < r->grid_count && r->grid_count - ruled <= 2;
    return rule_decides && (ruled > 1 || bare == 0 || bare == r->grid_count) ? ruled : bare;
}

static void enter_row(mr_reader *r, size_t i, size_t stages, bool shu_osher) {
    MR_EACH_CELL (cell, &r->grid[i]) {
        mr_typed_entry e = {MR_TABLE_A, .index = {i + 1, cell->column}, 2, .node = cell->node,
                            cell->offset};
        if ((shu_osher && cell->block == 1) || (i >= stages && cell->column == 0))
            continue;
        if (cell->column > stages)
            MR_REFUSE(r, cell->offset,
                      "column %zu is out of range: the weights start on line %zu, which gives the "
                      "grid %zu stage%s",
                      cell->column, mr_line_at(r->f, r->grid[stages].offset), stages,
                      stages == 1 ? "" : "s");
        e.table = i >= stages    ? (mr_table)(MR_TABLE_B + i - stages)
                  : cell->column ? MR_TABLE_A
                                 : MR_TABLE_C;
        e.index[0] = i >= stages ? cell->column : i + 1;
        e.rank -= e.table != MR_TABLE_A;
        mr_add_entry(r, e);
    }
}

/* c | alpha | beta. A second bar may also just close each row, or part its two values. */
static bool is_shu_osher(const mr_reader *r) {
    bool several = false;
    EACH_ROW (row, r) {
        size_t values[3] = {0, 0, 0};
        MR_EACH_CELL (cell, row)
            values[mr_min(cell->block, 2)]++;
        if (values[1] > 0 && values[2] == 0 && row + 1 == r->grid + r->grid_count)
            return false;
        several |= values[1] > 1 || values[2] > 1 ||
                   (row == r->grid && values[1] + values[2] == 0) ||
                   (r->grid_count == 2 && values[2] > values[1]);
    }
    return several;
}

/* Where the first stage has no weight, y takes what is left. */
static void enter_states(mr_reader *r, size_t i, size_t stages) {
    const size_t offset = r->grid[i].offset;
    size_t rest = mr_integer(&r->d, 1, offset);
    bool has_first = false;
    mr_require(r, r->part == 0, offset,
               "[implicit] and [explicit] take Butcher grids, not Shu-Osher arrays");
    MR_EACH_CELL (cell, &r->grid[i]) {
        if (cell->block != 1 ||
            (r->f->nodes[cell->node].op == MR_LITERAL && mr_sign(&r->f->values[cell->node]) == 0))
            continue;
        mr_require(r, cell->column <= mr_min(i, stages), cell->offset,
                   "between two bars stand the weights of earlier stages, as in a Shu-Osher array; "
                   "a pair of grids needs [implicit] and [explicit]");
        mr_add_place(r->f, MR_ALPHA, i, cell->column - 1, cell->node, cell->offset);
        rest = mr_operation(&r->d, MR_SUB, rest, cell->node, offset);
        has_first |= cell->column == 1;
    }
    if (!has_first)
        mr_add_place(r->f, MR_WEIGHT_OF_Y, i, 0, rest, offset);
}

/* A spreadsheet leaves zeros blank above the diagonal. Elsewhere a blank may be a lost value. */
static void note_blanks(const mr_reader *r, size_t stages) {
    size_t blanks = 0, line = 0, column = 0;
    for (size_t i = 0; i < r->grid_count && r->grid[i].delimited; i++) {
        size_t filled = 0, unbroken = 0;
        MR_EACH_CELL (cell, &r->grid[i]) {
            filled += cell->column > 0 && cell->column <= mr_min(i, stages);
            unbroken += cell->column == unbroken + 1;
        }
        line = blanks ? line : mr_line_at(r->f, r->grid[i].offset);
        column = blanks ? column : unbroken + 2;
        blanks += mr_min(i, stages) - filled;
    }
    if (blanks > 0)
        mr_add_note(r->f, "cell %zu of line %zu is blank, and is taken for 0%s", column, line,
                    blanks > 1 ? "; so are others below the diagonal or among the weights" : "");
}

void mr_finish_grid(mr_reader *r) {
    drop_empty_rows(r);
    const size_t rows = r->grid_count, stages = first_weight_row(r);
    if (rows > 0 && stages == rows)
        MR_REFUSE(
            r, r->grid[stages - 1].offset,
            "the output is missing: end the grid with a row of weights whose first cell is empty");
    if (rows > 0 && stages == 0)
        MR_REFUSE(r, r->grid->offset, "a row of the grid starts with its abscissa");
    if (rows > stages + 2)
        MR_REFUSE(r, r->grid[stages + 2].offset,
                  "a grid has at most two rows of weights, and they began on line %zu; a pair of "
                  "grids needs [implicit] and [explicit]",
                  mr_line_at(r->f, r->grid[stages].offset));
    bool laid_out = mr_is_sound(r) && rows > 0;
    EACH_ROW (row, r)
        laid_out &= row->laid_out && row->bars == r->grid->bars;
    const bool shu_osher = laid_out && r->grid->bars == 2 && is_shu_osher(r);
    note_blanks(r, stages);
    for (size_t block = 1;
         (shu_osher || (laid_out && r->grid->bars == 1)) && block <= r->grid->bars; block++)
        mr_place_cells(r, block, stages);
    for (size_t i = 0; i < rows && shu_osher; i++)
        enter_states(r, i, stages);
    for (size_t i = 0; i < rows && mr_is_sound(r); i++)
        enter_row(r, i, stages, shu_osher);
    if (rows > 0)
        mr_state_stages(r, stages, r->grid->offset);
    /* One row is no sign that the file is a grid. */
    r->notation = rows == 1 && !mr_is_sound(r) ? MR_UNDECIDED : r->notation;
    r->grid_count = 0;
}
