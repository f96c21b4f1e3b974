/* Y5 = flow(W, share, P, Q). */
#include "read/reader.h"

enum { STAGES = 7, BLENDS = 3, MOST_FLOWS = 64 };

/* Butcher's (1964) method of order 6, with b as its last row: a denominator, then the numerators.
 */
static const int16_t STAND_IN[STAGES][STAGES + 1] = {{3, 1},
                                                     {3, 0, 2},
                                                     {12, 1, 4, -1},
                                                     {16, -1, 18, -3, -6},
                                                     {8, 0, 9, -3, -6, 4},
                                                     {44, 9, -36, 63, 72, 0, -64},
                                                     {120, 11, 0, 81, 81, -32, -32, 11}};
/* Its abscissae between 0 and 1, in sixths. */
static const int16_t SIXTHS[BLENDS] = {2, 4, 3};

bool mr_starts_flow(const mr_reader *r) {
    return r->token.kind == MR_TOKEN_NAME && mr_is_one_of(r->token.name, "flow") &&
           mr_find_constant(r->f, r->token.name) == MR_NONE &&
           mr_character(r, mr_skip_spaces(r, r->token.end), NULL) == '(';
}

static bool read_arguments(mr_reader *r, mr_flow *flow) {
    static const char STAGE[] = "a stage, as in flow(Y1, 1/2, Y2, Y3)";
    if (!mr_expect(r, '(') || !mr_read_stage_name(r, STAGE, &flow->start) || !mr_expect(r, ',') ||
        !mr_read_scalar(r, &flow->node) || !mr_expect(r, ',') ||
        !mr_read_stage_name(r, STAGE, &flow->ends[0]))
        return false;
    flow->ends[1] = flow->ends[0];
    return !mr_accept(r, ',') || mr_read_stage_name(r, STAGE, &flow->ends[1]);
}

bool mr_read_flow(mr_reader *r, size_t row, size_t offset) {
    const unsigned comma = r->comma;
    mr_flow flow = {.row = row};
    if (!mr_use_notation(r, MR_EQUATIONS, offset))
        return false;
    if (r->t->flow_count == MOST_FLOWS)
        return MR_PAST_LIMIT(r, offset, "the number of flows", MOST_FLOWS);
    r->comma = MR_COMMA_SEPARATES;
    mr_advance(r);
    r->depth++;
    const bool read = read_arguments(r, &flow);
    r->depth--;
    r->comma = comma;
    if (!read || !mr_expect(r, ')'))
        return false;
    if (r->token.kind == '+' || r->token.kind == '-' || r->token.kind == '*' ||
        r->token.kind == '/')
        return MR_REFUSE(r, r->token.begin,
                         "a flow must be the whole right side of a stage equation");
    r->two_arguments = true;
    MR_PUSH(r->t->flows, r->t->flow_count, flow);
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.what = flow.start == MR_STAGE_OF_Y ? MR_START : MR_STAGE,
                         .j = flow.start,
                         .node = MR_NONE,
                         .offset = offset});
    return mr_define_row(r, row, offset);
}

/* A later stage will do if it only blends stages before the flow. */
static bool is_known_before(const mr_formulas *f, size_t stage, size_t row) {
    for (size_t n = 0; n < f->place_count && stage >= row; n++) {
        const mr_place *place = &f->places[n];
        if (place->row == stage &&
            (place->role == MR_BETA || (place->role == MR_ALPHA && place->j >= row)))
            return false;
    }
    return true;
}

static size_t fraction(mr_reader *r, int64_t numerator, int64_t denominator, size_t offset) {
    const size_t above = mr_integer_node(r, numerator, offset);
    return mr_operation_node(r, MR_DIV, above, mr_integer_node(r, denominator, offset), offset);
}

static void add_place(mr_reader *r, mr_place place) {
    MR_PUSH(r->f->places, r->f->place_count, place);
}

/* The stand-in's blends are the rows from `first` on, and its stages follow them. */
static void expand(mr_reader *r, const mr_flow *flow, size_t first, size_t offset) {
    const size_t arguments[STAGES] = {flow->ends[0], first,     first + 1,    first,
                                      first + 2,     first + 2, flow->ends[1]};
    for (size_t n = 0; n < BLENDS; n++)
        for (size_t end = 0; end < 2; end++)
            add_place(r, (mr_place){MR_ALPHA, first + n, flow->ends[end], 0,
                                    fraction(r, end ? SIXTHS[n] : 6 - SIXTHS[n], 6, offset), 0,
                                    offset});
    for (size_t i = 0; i < STAGES; i++) {
        const size_t row = i + 1 < STAGES ? first + BLENDS + i : flow->row;
        if (row != flow->row)
            add_place(r, (mr_place){MR_ALPHA, row, flow->start, 0, mr_integer_node(r, 1, offset), 0,
                                    offset});
        for (size_t j = 0; j <= i; j++) {
            if (STAND_IN[i][j + 1] == 0)
                continue;
            const size_t weight = fraction(r, STAND_IN[i][j + 1], STAND_IN[i][0], offset);
            add_place(
                r, (mr_place){MR_BETA, row, arguments[j], j ? first + BLENDS + j - 1 : flow->start,
                              mr_operation_node(r, MR_MUL, flow->node, weight, offset), 0, offset});
        }
    }
}

bool mr_expand_flows(mr_reader *r) {
    enum { EACH = BLENDS + STAGES - 1 };
    mr_tableau *t = r->t;
    const size_t own = t->stages;
    t->stand_in_stages = EACH * t->flow_count;
    t->stages += t->stand_in_stages;
    for (size_t n = 0; n < r->f->place_count; n++)
        r->f->places[n].row += r->f->places[n].row >= own ? t->stand_in_stages : 0;
    for (size_t n = 0; n < t->flow_count; n++)
        t->flows[n].row += t->flows[n].row >= own ? t->stand_in_stages : 0;
    for (size_t n = 0; n < t->flow_count; n++) {
        const mr_flow *flow = &t->flows[n];
        const size_t offset = mr_map_get(
            &r->defined_rows, flow->row < own ? flow->row : flow->row - t->stages + MR_OUTPUT);
        if (flow->row > t->stages)
            return MR_REFUSE(r, offset, "the embedded output cannot be a flow");
        for (size_t end = 0; end < 2; end++)
            if (!is_known_before(r->f, flow->ends[end], flow->row) ||
                (flow->ends[end] >= flow->row && mr_flow_at(t, flow->ends[end])))
                return MR_REFUSE(r, offset,
                                 "a flow's first argument must be an earlier stage, or a blend of "
                                 "earlier stages");
        expand(r, flow, own + EACH * n, offset);
    }
    return r->status == MRNPRK_OK;
}
