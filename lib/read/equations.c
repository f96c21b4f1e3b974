/* Stage equations. */
#include "read/reader.h"

size_t mr_row_named(mr_reader *r, const char *name) {
    if ((name[0] | 32) != 'y')
        return MR_NONE;
    if (mr_is_one_of(name, "y yn y_n"))
        return MR_STAGE_OF_Y;
    if (mr_is_one_of(name, "ynext y_next y_n+1"))
        return MR_OUTPUT;
    if (mr_is_one_of(name, "yhat y_hat yhat_n+1"))
        return MR_EMBEDDED;
    const char *digits = name + 1 + (name[1] == '_');
    if (!*digits || digits[strspn(digits, "0123456789")])
        return MR_NONE;
    const unsigned long long number = strtoull(digits, NULL, 10);
    if (number == 0)
        mr_report(r, MRNPRK_INVALID, r->token.begin, "%s is out of range: stages count from 1",
                  name);
    if (number > MRNPRK_MAX_STAGES)
        (void)MR_PAST_LIMIT(r, r->token.begin, "the number of stages", MRNPRK_MAX_STAGES);
    return r->status == MRNPRK_OK ? (size_t)number - 1 : 0;
}

bool mr_read_stage_name(mr_reader *r, const char *wanted, size_t *stage) {
    *stage = r->token.kind == MR_TOKEN_NAME ? mr_row_named(r, r->token.name) : MR_NONE;
    if (*stage == MR_NONE || *stage == MR_OUTPUT || *stage == MR_EMBEDDED)
        return mr_unexpected(r, wanted);
    mr_advance(r);
    return true;
}

static bool read_argument(mr_reader *r, size_t *stage) {
    return mr_read_stage_name(r, "a stage such as Y1 as the argument of F", stage);
}

static bool read_arguments(mr_reader *r, mr_summand *slope) {
    if (!mr_expect(r, '(') || !read_argument(r, &slope->j))
        return false;
    slope->k = slope->j;
    if (mr_accept(r, ',')) {
        r->two_arguments = true;
        if (!read_argument(r, &slope->k))
            return false;
    }
    return mr_expect(r, ')');
}

bool mr_read_stage_term(mr_reader *r, bool *found) {
    const char *name = r->token.name;
    const bool constant = mr_find_constant(r->f, name) != MR_NONE;
    const size_t after = mr_skip_spaces(r, r->token.end);
    const uint32_t next = mr_character(r, after, NULL);
    const bool called =
        (next == '(' &&
         (!constant || (mr_character(r, mr_skip_spaces(r, after + 1), NULL) | 32) == 'y')) ||
        (next == '\\' && !constant);

    const size_t row = constant ? MR_NONE : mr_row_named(r, name);
    mr_summand term = {.node = MR_NONE, .offset = r->token.begin};
    if (called && mr_is_one_of(name, "f hf"))
        term = (mr_summand){
            .what = MR_SLOPE, .power = strlen(name) - 1, .node = MR_NONE, .offset = term.offset};
    else if (!constant && mr_is_one_of(name, "h"))
        term.power = 1;
    else if (row != MR_NONE) {
        term.what = row == MR_STAGE_OF_Y ? MR_START : MR_STAGE;
        term.j = row;
    } else
        return true;
    *found = true;
    mr_advance(r);
    if (term.what == MR_SLOPE && !read_arguments(r, &term))
        return false;
    MR_PUSH(r->summands, r->summand_count, term);
    return true;
}

static bool check_term(mr_reader *r, size_t row, const mr_summand *term) {
    if (term->what == MR_SCALAR)
        return MR_REFUSE(r, term->offset, "this term has no y, stage or F in it");
    if (term->what == MR_SLOPE && term->power == 0)
        return MR_REFUSE(r, term->offset, "this term has F without h");
    if (term->power > (term->what == MR_SLOPE))
        return MR_REFUSE(
            r, term->offset,
            "this term has one h too many: h goes once with each F, and never with y or a stage");
    if (term->what == MR_STAGE && term->j >= row)
        return MR_REFUSE(r, term->offset,
                         "outside F, only y and earlier stages may stand on the right side");
    return true;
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
                         row < MR_OUTPUT ? "stage" : "output", mr_line_at(r->f, earlier));
    mr_map_set(&r->defined_rows, row, offset);

    /* Every equation has a weight of y, if only zero, so that its weights get summed. */
    mr_formulas *f = r->f;
    const size_t zero = mr_integer_node(r, 0, offset);
    MR_PUSH(f->places, f->place_count,
            (mr_place){.role = MR_WEIGHT_OF_Y, .row = row, .node = zero, .offset = offset});
    for (size_t n = 0; n < r->summand_count; n++) {
        const mr_summand *term = &r->summands[n];
        if (!check_term(r, row, term))
            return false;
        const size_t node =
            term->node == MR_NONE ? mr_integer_node(r, 1, term->offset) : term->node;
        const enum mr_role role = term->what == MR_SLOPE   ? MR_BETA
                                  : term->what == MR_STAGE ? MR_ALPHA
                                                           : MR_WEIGHT_OF_Y;
        MR_PUSH(f->places, f->place_count,
                (mr_place){role, row, term->j, term->k, node, 0, term->offset});
    }
    r->summand_count = 0;
    if (row < MR_OUTPUT)
        r->t->stages = mr_max(r->t->stages, row + 1);
    return true;
}

/* The first stage whose equation mentions nothing but y. */
static size_t stage_of_y(const mr_reader *r) {
    bool *moves = mr_alloc(r->t->stages + 1, sizeof *moves);
    for (size_t n = 0; n < r->f->place_count; n++)
        if (r->f->places[n].row < MR_OUTPUT && r->f->places[n].role != MR_WEIGHT_OF_Y)
            moves[r->f->places[n].row] = true;
    size_t stage = 0;
    while (moves[stage])
        stage++;
    free(moves);
    return stage < r->t->stages ? stage : MR_NONE;
}

static bool resolve(mr_reader *r, size_t *row, size_t start, size_t offset) {
    if (*row == MR_STAGE_OF_Y && start == MR_NONE)
        return MR_REFUSE(r, offset, "F takes y here, so one stage must be y itself: add Y1 = y");
    if (*row == MR_STAGE_OF_Y)
        *row = start;
    else if (*row >= MR_OUTPUT)
        *row = *row - MR_OUTPUT + r->t->stages;
    else if (mr_map_get(&r->defined_rows, *row) == MR_NONE)
        return MR_REFUSE(r, offset, "stage Y%zu is never defined", *row + 1);
    return true;
}

bool mr_finish_equations(mr_reader *r) {
    mr_tableau *t = r->t;
    const size_t start = stage_of_y(r);
    if (mr_map_get(&r->defined_rows, MR_OUTPUT) == MR_NONE)
        return MR_REFUSE(r, r->last_line, "the output is missing: add a line ynext = ...");
    for (size_t n = 0; n < r->f->place_count; n++) {
        mr_place *place = &r->f->places[n];
        if (r->stated_stages && place->row < MR_OUTPUT && place->row >= r->stated_stages)
            return MR_REFUSE(r, place->offset,
                             "stage Y%zu is out of range: the file states %zu stages",
                             place->row + 1, r->stated_stages);
        if (!resolve(r, &place->row, start, place->offset) ||
            (place->role != MR_WEIGHT_OF_Y && !resolve(r, &place->j, start, place->offset)) ||
            (place->role == MR_BETA && !resolve(r, &place->k, start, place->offset)))
            return false;
    }
    for (size_t i = 0; i < mr_max(mr_max(t->stages, r->stated_stages), 1); i++)
        if (mr_map_get(&r->defined_rows, i) == MR_NONE)
            return MR_REFUSE(
                r, i < t->stages ? mr_map_get(&r->defined_rows, t->stages - 1) : r->stated_at,
                "stage Y%zu is never defined", i + 1);
    for (size_t n = 0; n < t->flow_count; n++) {
        mr_flow *flow = &t->flows[n];
        const size_t offset = mr_map_get(&r->defined_rows, flow->row);
        if (!resolve(r, &flow->row, start, offset) || !resolve(r, &flow->start, start, offset) ||
            !resolve(r, &flow->ends[0], start, offset) ||
            !resolve(r, &flow->ends[1], start, offset))
            return false;
    }
    t->embedded = mr_map_get(&r->defined_rows, MR_EMBEDDED) != MR_NONE;
    t->kind = r->two_arguments ? MRNPRK_NPRK : MRNPRK_CLASSICAL;
    return mr_expand_flows(r);
}
