/* Butcher grids. The first cell of a row is its abscissa. */
#include "read/reader.h"

bool mr_begin_grid_row(mr_reader *r, size_t offset) {
    if (!mr_use_notation(r, MR_GRID, offset))
        return false;
    if (r->grid_count > MRNPRK_MAX_STAGES + 2)
        return MR_PAST_LIMIT(r, offset, "the number of stages", MRNPRK_MAX_STAGES);
    MR_PUSH(r->grid, r->grid_count,
            (mr_grid_row){.first_cell = r->cell_count, .offset = offset, .ruled = r->ruled});
    r->ruled = false;
    r->title_at = MR_NONE;
    return true;
}

/* The node is MR_NONE for an empty cell. */
static void add_cell(mr_reader *r, size_t node, size_t offset) {
    mr_grid_row *row = &r->grid[r->grid_count - 1];
    if (node != MR_NONE)
        MR_PUSH(r->cells, r->cell_count,
                (mr_cell){.node = node, .offset = offset, .column = row->columns});
    row->columns++;
}

static bool is_row_label(const mr_reader *r, size_t begin, size_t end) {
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
    const bool label = r->grid[r->grid_count - 1].columns == 0 && is_row_label(r, begin, end);
    if (!label && !mr_read_span(r, begin, end, &node))
        return false;
    add_cell(r, node, mr_skip_spaces(r, begin));
    return true;
}

static bool has_abscissa(const mr_reader *r, size_t row) {
    return r->grid[row].first_cell < mr_end_of_row(r, row) &&
           r->cells[r->grid[row].first_cell].column == 0;
}

/* Whether a blank first row is the stage Y1 = y: the other rows need it, or it has cells of its
   own. The rows of an explicit method then each have one value fewer than their number. */
static bool is_first_stage(const mr_reader *r) {
    size_t stages = 0, widest = 0;
    bool fits = r->grid_count > 2;
    for (size_t n = 1; n < r->grid_count; n++) {
        const size_t values = mr_end_of_row(r, n) - r->grid[n].first_cell;
        stages += has_abscissa(r, n);
        widest = mr_max(widest,
                        r->grid[n].laid_out ? values - has_abscissa(r, n) : r->grid[n].columns - 1);
        fits &= values > 0 || n + 1 == r->grid_count;
    }
    return fits && !r->grid[1].ruled &&
           (widest == stages + 1 || r->grid->bars == 2 ||
            (r->grid->laid_out && mr_end_of_row(r, 1) > r->grid[1].first_cell + 1));
}

/* Other rows that hold nothing are only spacing. */
static void drop_empty_rows(mr_reader *r) {
    bool abscissae = false, ruled = false;
    for (size_t n = 0; n < r->grid_count; n++)
        abscissae |= has_abscissa(r, n);
    const bool first_stays = !abscissae || is_first_stage(r);
    size_t kept = 0;
    for (size_t n = 0; n < r->grid_count; n++) {
        ruled |= r->grid[n].ruled;
        if (r->grid[n].first_cell == mr_end_of_row(r, n) && (n > 0 || !first_stays))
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
    while (bare < r->grid_count &&
           (has_abscissa(r, bare) ||
            (bare == 0 && r->grid_count > 1 && mr_end_of_row(r, 0) == 0 && has_abscissa(r, 1))))
        bare++;
    const bool rule_decides = ruled < r->grid_count && r->grid_count - ruled <= 2;
    return rule_decides && (ruled > 1 || bare == 0 || bare == r->grid_count) ? ruled : bare;
}

static bool enter_row(mr_reader *r, size_t row, size_t stages, bool shu_osher) {
    for (size_t n = r->grid[row].first_cell; n < mr_end_of_row(r, row); n++) {
        const mr_cell *cell = &r->cells[n];
        if (shu_osher && cell->block == 1)
            continue;
        if (cell->column > stages)
            return MR_REFUSE(
                r, cell->offset,
                "column %zu is out of range: the weights start on line %zu, which gives "
                "the grid %zu stage%s",
                cell->column, mr_line_at(r->f, r->grid[stages].offset), stages,
                stages == 1 ? "" : "s");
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

/* c | alpha | beta. A second bar may also just close each row, or part its two values. */
static bool is_shu_osher(const mr_reader *r) {
    bool several = false;
    for (size_t row = 0; row < r->grid_count; row++) {
        size_t values[3] = {0, 0, 0};
        for (size_t n = r->grid[row].first_cell; n < mr_end_of_row(r, row); n++)
            values[mr_min(r->cells[n].block, 2)]++;
        if (r->grid[row].bars != 2 || !r->grid[row].laid_out ||
            (values[1] > 0 && values[2] == 0 && row + 1 == r->grid_count))
            return false;
        several |= values[1] > 1 || values[2] > 1 || (row == 0 && values[1] + values[2] == 0) ||
                   (r->grid_count == 2 && values[2] > values[1]);
    }
    return several;
}

static bool enter_shu_osher(mr_reader *r, size_t stages) {
    if (r->part > 0)
        return MR_REFUSE(r, r->grid->offset,
                         "[implicit] and [explicit] take Butcher grids, not Shu-Osher arrays");
    for (size_t row = 0; row < r->grid_count; row++) {
        const size_t offset = r->grid[row].offset;
        size_t rest = mr_integer(&r->d, 1, offset);
        bool has_first = false;
        for (size_t n = r->grid[row].first_cell; n < mr_end_of_row(r, row); n++) {
            const mr_cell *cell = &r->cells[n];
            if (cell->block != 1 || (r->f->nodes[cell->node].op == MR_LITERAL &&
                                     mr_sign(&r->f->values[cell->node]) == 0))
                continue;
            if (cell->column > mr_min(row, stages))
                return MR_REFUSE(
                    r, cell->offset,
                    "between two bars stand the weights of earlier stages, as in a Shu-Osher "
                    "array; a pair of grids needs [implicit] and [explicit]");
            mr_add_place(r->f, MR_ALPHA, row, cell->column - 1, cell->node, cell->offset);
            rest = mr_operation(&r->d, MR_SUB, rest, cell->node, offset);
            has_first |= cell->column == 1;
        }
        /* Where the first stage has no weight, y takes what is left. */
        if (!has_first)
            mr_add_place(r->f, MR_WEIGHT_OF_Y, row, 0, rest, offset);
    }
    return true;
}

static bool is_laid_out(const mr_reader *r, size_t bars) {
    for (size_t row = 0; row < r->grid_count; row++)
        if (!r->grid[row].laid_out || r->grid[row].bars != bars)
            return false;
    return true;
}

/* A spreadsheet leaves zeros blank above the diagonal. Elsewhere a blank may be a lost value. */
static void note_blanks(const mr_reader *r, size_t stages) {
    size_t blanks = 0, line = 0, column = 0;
    for (size_t row = 0; row < r->grid_count && r->grid[row].delimited; row++)
        for (size_t j = 1, n = r->grid[row].first_cell; j <= mr_min(row, stages); j++) {
            while (n < mr_end_of_row(r, row) && r->cells[n].column < j)
                n++;
            if ((n < mr_end_of_row(r, row) && r->cells[n].column == j) || blanks++ > 0)
                continue;
            line = mr_line_at(r->f, r->grid[row].offset);
            column = j + 1;
        }
    if (blanks > 0)
        mr_add_note(r->f, "cell %zu of line %zu is blank, and is taken for 0%s", column, line,
                    blanks > 1 ? "; so are others below the diagonal or among the weights" : "");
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
    note_blanks(r, stages);
    const bool shu_osher = is_shu_osher(r);
    if (shu_osher || is_laid_out(r, 1))
        mr_place_cells(r, stages);
    if (shu_osher && !enter_shu_osher(r, stages))
        return false;
    for (size_t row = 0; row < r->grid_count; row++)
        if (!enter_row(r, row, stages, shu_osher))
            return false;
    const size_t offset = r->grid[0].offset;
    r->grid_count = r->cell_count = 0;
    return mr_state_stages(r, stages, offset);
}

/* A scalar that white space ends. */
static bool read_row_value(mr_reader *r, size_t *node) {
    r->p.in_row = true;
    const bool read = mr_read_scalar(r, node);
    r->p.in_row = false;
    const mr_lexeme *next = mr_peek(&r->p, 0);
    return read && (next->spaced || mr_at_line_end(&r->p) || next->kind == ',' ||
                    next->kind == '|' || mr_unexpected(r, "an operator or a space"));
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
    r->p.comma = MR_COMMA_IN_WORDS;
    r->final |= r->grid_count > 1;
    if (!mr_begin_grid_row(r, begin) || !mr_read_cell(r, begin, divide))
        return false;
    mr_grid_row *row = &r->grid[r->grid_count - 1];
    size_t at = divide, tabs = 0,
           column = mr_screen_column(r, r->f->origin->line_starts[mr_line_at(r->f, divide) - 1], 0,
                                     divide);
    row->bar = column;
    row->laid_out = !framed;
    mr_start(r, divide, r->length);
    for (bool filled = true; !mr_at_line_end(&r->p);) {
        size_t node = MR_NONE;
        const size_t offset = mr_here(r);
        row->bars += mr_kind(&r->p) == '|';
        row->laid_out &= mr_kind(&r->p) != ',';
        const bool separator = mr_accept(r, '|') || mr_accept(r, ',');
        if (!separator && !read_row_value(r, &node))
            return false;
        if (!separator || !filled)
            add_cell(r, node, offset);
        filled = !separator;
        if (separator)
            continue;
        mr_cell *cell = &r->cells[r->cell_count - 1];
        for (size_t n = at; n < offset; n++)
            tabs += r->text[n] == '\t';
        cell->left = mr_screen_column(r, at, column, offset);
        column = mr_screen_column(r, offset, cell->left, at = r->p.lexemes[r->p.at - 1].end);
        *cell = (mr_cell){node, offset,   cell->column, cell->left - row->bar, column - row->bar,
                          tabs, row->bars};
    }
    r->p.comma = MR_COMMA_SEPARATES;
    r->at = mr_here(r);
    return true;
}
