/* Textbooks leave zeros blank, so where a grid is laid out in columns a value's place on the screen
   says which column it is in. */
#include "read/reader.h"

enum { TAB_STOP = 8, WIDE_GAP = 5 };

size_t mr_screen_column(const mr_reader *r, size_t from, size_t column, size_t offset) {
    for (; from < offset; from++)
        column +=
            r->text[from] == '\t' ? TAB_STOP - column % TAB_STOP : (r->text[from] & 0xc0) != 0x80;
    return column;
}

typedef struct {
    mr_cell *cell;
    size_t row, column;
} placed;

static int by_left(const void *first, const void *second) {
    const placed *a = first, *b = second;
    return a->cell->left != b->cell->left
               ? (a->cell->left > b->cell->left) - (a->cell->left < b->cell->left)
               : (a->row > b->row) - (a->row < b->row);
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

/* Whether some value of the row lies wholly between these two places on the screen. */
static bool has_value_between(const mr_reader *r, size_t row, size_t left, size_t right) {
    for (size_t n = r->grid[row].first_cell; n < mr_end_of_row(r, row); n++)
        if (r->cells[n].block == 1 && r->cells[n].left > left && r->cells[n].right < right)
            return true;
    return false;
}

/* A wide value pushes the rest of its row aside. The second weights then have a blank where their
 * gap spans one of the first. */
static bool place_below_full_row(mr_reader *r, size_t stages) {
    if (r->grid_count != stages + 2 || r->grid->bars != 1 ||
        mr_end_of_row(r, stages) - r->grid[stages].first_cell != stages)
        return false;
    mr_cell *cells = r->cells + r->grid[stages + 1].first_cell;
    const size_t count = mr_end_of_row(r, stages + 1) - r->grid[stages + 1].first_cell;
    size_t blanks = 0;
    for (size_t n = 0; n < count; n++)
        blanks += has_value_between(r, stages, n ? cells[n - 1].right : 0, cells[n].left);
    if (blanks == 0 || count + blanks != stages)
        return false;
    for (size_t n = 0, column = 0; n < count; n++) {
        column += 1U + has_value_between(r, stages, n ? cells[n - 1].right : 0, cells[n].left);
        cells[n].column = column;
    }
    mr_add_note(r->f,
                "line %zu does not line up with the others; its wide gaps are taken for zeros",
                mr_line_at(r->f, cells->offset));
    return true;
}

static void place_block(mr_reader *r, size_t block, size_t stages) {
    placed *cells = mr_alloc(r->cell_count, sizeof *cells);
    size_t count = 0, gap_at = MR_NONE;
    bool level = true;
    for (size_t row = 0; row < r->grid_count; row++) {
        size_t gap = MR_NONE, values = 0;
        for (size_t n = r->grid[row].first_cell, right = 0; n < mr_end_of_row(r, row); n++) {
            mr_cell *cell = &r->cells[n];
            if (cell->block != block)
                continue;
            gap = cell->left >= right + WIDE_GAP && (values == 0 || row >= stages) ? cell->offset
                                                                                   : gap;
            right = cell->right;
            cell->column = ++values;
            cells[count++] = (placed){cell, row, 0};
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

void mr_place_cells(mr_reader *r, size_t stages) {
    for (size_t block = 1; block <= r->grid->bars; block++)
        place_block(r, block, stages);
}
