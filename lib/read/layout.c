/* Grids with bars. Textbooks leave zeros blank, so where one is laid out in columns a value's place
   on the screen says which column it is in. */
#include "read/reader.h"

enum { TAB_STOP = 8, WIDE_GAP = 5 };

/* The place on the screen of an offset, from that of an earlier one in its line. */
static size_t screen_column(const mr_reader *r, size_t from, size_t column, size_t offset) {
    for (; from < offset; from++)
        column +=
            r->text[from] == '\t' ? TAB_STOP - column % TAB_STOP : (r->text[from] & 0xc0) != 0x80;
    return column;
}

/* The values after the first bar, which white space ends. */
static void read_values(mr_reader *r, mr_grid_row *row, size_t at) {
    size_t tabs = 0, column = row->bar;
    mr_start(r, at, r->length);
    for (bool filled = true; !mr_at_line_end(&r->p) && mr_is_sound(r);) {
        const size_t offset = mr_here(r), left = screen_column(r, at, column, offset);
        row->bars += mr_kind(&r->p) == '|';
        row->laid_out &= mr_kind(&r->p) != ',';
        const bool separator = mr_accept(r, '|') || mr_accept(r, ',');
        const size_t node = separator ? MR_NONE : mr_read_scalar(r);
        if (!separator && !mr_peek(&r->p, 0)->spaced && !mr_is_among(mr_kind(&r->p), "\n,|"))
            mr_unexpected(r, "an operator or a space");
        for (; at < offset; at++)
            tabs += r->text[at] == '\t';
        at = mr_before(&r->p, 1)->end;
        column = screen_column(r, offset, left, at);
        if (!separator || !filled)
            mr_add_cell(row, (mr_cell){node, offset, 0, left - row->bar, column - row->bar, tabs,
                                       row->bars});
        filled = !separator;
    }
    r->at = mr_here(r);
}

void mr_read_barred_row(mr_reader *r, size_t begin, size_t end) {
    size_t bars = 0, bar[2] = {0, 0};
    for (size_t at = begin, next = 0; at < end; at = next)
        if (mr_character(r, at, &next) == '|' && bars++ < 2)
            bar[bars - 1] = at;
    const bool framed = bars >= 3 && bar[0] == begin;
    if (framed)
        mr_character(r, begin, &begin);
    const size_t divide = bar[framed], label = mr_skip_spaces(r, begin);
    /* A heading. */
    if (r->grid_count == 0 && r->text[label] == 'c' && mr_skip_spaces(r, label + 1) == divide &&
        mr_find_constant(r->f, "c") == MR_NONE)
        return;
    r->final |= r->grid_count > 1;
    mr_grid_row *row = mr_begin_grid_row(r, begin);
    row->bar = screen_column(r, r->f->origin->line_starts[mr_line_at(r->f, divide) - 1], 0, divide);
    row->laid_out = !framed;
    r->p.comma = MR_COMMA_IN_WORDS;
    mr_read_cell(r, begin, divide);
    r->p.in_row = true;
    read_values(r, row, divide);
    r->p.in_row = false;
    r->p.comma = MR_COMMA_SEPARATES;
}

typedef struct {
    mr_cell *cell;
    size_t row, column;
} placed;

static int by_left(const void *first, const void *second) {
    const placed *a = first, *b = second;
    const int order = mr_compare_sizes(&a->cell->left, &b->cell->left);
    return order ? order : mr_compare_sizes(&a->row, &b->row);
}

/* Flush on the left but for a sign, on the right, or by their middles. */
static bool are_aligned(const mr_cell *a, const mr_cell *b) {
    return (a->left <= b->left + 1 && b->left <= a->left + 1) || a->right == b->right ||
           (a->left + a->right <= b->left + b->right + 1 &&
            b->left + b->right <= a->left + a->right + 1);
}

/* By at least half of the narrower of the two. */
static bool reaches_into(const mr_cell *cell, size_t left, size_t right) {
    return cell->left < right && 2 * (mr_min(cell->right, right) - cell->left) >=
                                     mr_min(cell->right - cell->left, right - left);
}

/* Values that overlap on the screen are one column. False if one row has two in a column, if there
   are too many columns, or if a value that would move lines up with none of its new column. */
static bool place_by_screen(const mr_reader *r, placed *cells, size_t count, size_t stages) {
    size_t *last_column = mr_alloc(r->grid_count, sizeof *last_column);
    bool fits = true;
    qsort(cells, count, sizeof *cells, by_left);
    for (size_t first = 0, end = 0, column = 1; first < count && fits; first = end, column++) {
        for (size_t right = cells[first].cell->right;
             end < count &&
             (end == first || reaches_into(cells[end].cell, cells[first].cell->left, right));
             end++) {
            right = mr_max(right, cells[end].cell->right);
            fits &= column <= stages && last_column[cells[end].row] != column;
            last_column[cells[end].row] = cells[end].column = column;
        }
        for (size_t n = first; n < end && end - first > 1; n++)
            fits &= cells[n].column == cells[n].cell->column ||
                    are_aligned(cells[n].cell, cells[n > first ? n - 1 : n + 1].cell) ||
                    are_aligned(cells[n].cell, cells[end - 1 > n ? end - 1 : first].cell);
    }
    free(last_column);
    return fits;
}

/* As a spreadsheet pastes it: one tab for each cell, however long. */
static bool place_by_tabs(placed *cells, size_t count, size_t stages) {
    size_t fewest = MR_NONE, most = 0;
    for (size_t n = 0; n < count; n++) {
        fewest = mr_min(fewest, cells[n].cell->tabs);
        most = mr_max(most, cells[n].cell->tabs);
    }
    for (size_t n = 0; n < count; n++) {
        cells[n].column = cells[n].cell->tabs + 1 - mr_min(fewest, 1);
        if (cells[n].column < cells[n].cell->column)
            return false;
    }
    return most > 0 && most + 1 - mr_min(fewest, 1) <= stages;
}

/* Whether the gap before this cell of the second weights spans one of the first. */
static bool follows_blank(const mr_grid_row *second, const mr_cell *cell) {
    MR_EACH_CELL (above, second - 1)
        if (above->left > (cell > second->cells ? cell[-1].right : 0) && above->right < cell->left)
            return true;
    return false;
}

/* A wide value pushes the rest of its row aside, so only a full row of weights shows the blanks. */
static bool place_below_full_row(mr_reader *r, size_t stages) {
    if (r->grid_count != stages + 2 || r->grid->bars != 1 || r->grid[stages].count != stages)
        return false;
    const mr_grid_row *second = &r->grid[stages + 1];
    size_t blanks = 0, column = 0;
    MR_EACH_CELL (cell, second)
        blanks += follows_blank(second, cell);
    if (blanks == 0 || second->count + blanks != stages)
        return false;
    MR_EACH_CELL (cell, second) {
        column += 1U + follows_blank(second, cell);
        cell->column = column;
    }
    mr_add_note(r->f,
                "line %zu does not line up with the others; its wide gaps are taken for zeros",
                mr_line_at(r->f, second->offset));
    return true;
}

void mr_place_cells(mr_reader *r, size_t block, size_t stages) {
    placed *cells = mr_grow(NULL, 0, sizeof *cells);
    size_t count = 0, gap_at = MR_NONE;
    bool level = true;
    for (size_t row = 0; row < r->grid_count; row++) {
        size_t gap = MR_NONE, values = 0, right = 0;
        MR_EACH_CELL (cell, &r->grid[row]) {
            if (cell->block != block)
                continue;
            gap = cell->left >= right + WIDE_GAP && (!values || row >= stages) ? cell->offset : gap;
            right = cell->right;
            cell->column = ++values;
            MR_PUSH(cells, count, (placed){cell, row, 0});
        }
        level &= r->grid[row].bar == r->grid->bar;
        gap_at = gap_at == MR_NONE && values < mr_min(row, stages) ? gap : gap_at;
    }
    const bool placed_all =
        (level && place_by_screen(r, cells, count, stages)) || place_by_tabs(cells, count, stages);
    for (size_t n = 0; n < count && placed_all; n++)
        cells[n].cell->column = cells[n].column;
    if (!placed_all && gap_at != MR_NONE && !place_below_full_row(r, stages))
        mr_add_note(r->f,
                    "line %zu may leave a zero blank, but the columns do not line up, so its "
                    "values are taken from the first column on; write the zeros",
                    mr_line_at(r->f, gap_at));
    free(cells);
}
