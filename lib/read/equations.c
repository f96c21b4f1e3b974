/* Keeps the states that a file defines, until all its names are known. */
#include "read/reader.h"

size_t mr_keep(mr_reader *r, size_t first) {
    const size_t start = r->kept_count;
    for (size_t n = first; n < r->summand_count; n++)
        MR_PUSH(r->kept, r->kept_count, r->summands[n]);
    r->summand_count = first;
    return start;
}

size_t mr_open_state(mr_reader *r, size_t offset) {
    const size_t row = MR_UNNUMBERED + r->equation_count;
    MR_PUSH(r->equations, r->equation_count,
            (mr_state_equation){.row = row, .offset = offset, .share = MR_NONE});
    return row;
}

size_t mr_close_state(mr_reader *r, size_t row, size_t first) {
    mr_state_equation *equation = &r->equations[row - MR_UNNUMBERED];
    equation->count = r->summand_count - first;
    equation->first = mr_keep(r, first);
    return row;
}

/* The row that is the whole value, or MR_NONE. */
static size_t sole_row(const mr_reader *r, size_t first) {
    const mr_summand *s = &r->summands[first];
    const bool plain =
        r->summand_count == first + 1 && s->node == MR_NONE && s->power + s->degree == 0;
    return plain && (s->what == MR_START || s->what == MR_STAGE) ? s->index : MR_NONE;
}

size_t mr_pop_state(mr_reader *r, size_t first, bool argument) {
    const size_t offset = r->summands[first].offset;
    size_t row = sole_row(r, first);
    if (row == MR_OUTPUT || row == MR_EMBEDDED)
        mr_report(r, MRNPRK_INVALID, offset,
                  "expected a stage such as Y1: an output is no argument");
    if (row == MR_NONE) {
        row = mr_close_state(r, mr_open_state(r, offset), first);
        r->equations[row - MR_UNNUMBERED].argument = argument;
    }
    r->summand_count = first;
    return row;
}

bool mr_define_row(mr_reader *r, size_t row, size_t offset) {
    if (!mr_use_notation(r, MR_EQUATIONS, offset))
        return false;
    if (r->part > 0)
        return MR_REFUSE(r, offset,
                         "[implicit] and [explicit] take grids or entries, not stage equations");
    const size_t earlier = mr_map_get(&r->defined_rows, row);
    if (earlier != MR_NONE)
        return MR_REFUSE(r, offset, "this %s is defined twice, first on line %zu",
                         row < MR_OUTPUT ? "stage" : "output",
                         mr_line_at(r->f, r->equations[earlier].offset));
    /* A flow that is the whole right side becomes the row. */
    size_t own = sole_row(r, 0);
    if (own == MR_NONE || own < MR_UNNUMBERED || r->equations[own - MR_UNNUMBERED].offset < offset)
        own = mr_close_state(r, mr_open_state(r, offset), 0);
    r->summand_count = 0;
    r->equations[own - MR_UNNUMBERED].row = row;
    r->equations[own - MR_UNNUMBERED].offset = offset;
    mr_map_set(&r->defined_rows, row, own - MR_UNNUMBERED);
    if (row < MR_OUTPUT)
        r->t->stages = mr_max(r->t->stages, row + 1);
    return true;
}
