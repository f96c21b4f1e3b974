/* Turns the equations into rows. If all stages are called Y1, Y2, ..., they keep those numbers.
   Otherwise they count in the order in which the file completes them, each after the states that
   it builds on. */
#include "read/reader.h"

typedef struct {
    mr_reader *r;
    size_t *same;   /* by equation: the row that an argument turns out to be, or MR_NONE */
    size_t *number; /* by equation */
    size_t start;   /* the equation that is y, or MR_NONE */
    size_t stages;
} numbering;

static bool is_state(const mr_summand *s) {
    return s->what == MR_START || s->what == MR_STAGE;
}

/* Puts in the names that were defined after their use. */
static bool expand(mr_reader *r, mr_state_equation *equation) {
    bool later = false;
    for (size_t n = 0; n < equation->count; n++)
        later |= r->kept[equation->first + n].what == MR_LATER;
    for (size_t n = 0; n < equation->count && later; n++) {
        mr_summand s = r->kept[equation->first + n];
        const size_t first = r->summand_count;
        if (s.what == MR_LATER && !mr_push_symbol(r, s.index, s.offset))
            return false;
        const size_t factor = r->summand_count;
        s.what = s.what == MR_LATER ? MR_SCALAR : s.what;
        MR_PUSH(r->summands, r->summand_count, s);
        if (factor > first && !mr_multiply(r, first, factor, s.offset))
            return false;
    }
    if (later) {
        equation->count = r->summand_count;
        equation->first = mr_keep(r, 0);
    }
    return true;
}

static bool check_term(mr_reader *r, const mr_state_equation *equation, const mr_summand *s) {
    const size_t flow = s->what == MR_SLOPE ? r->f->evaluations[s->index].flow : MR_NONE;
    const char *problem = NULL;
    if (s->what == MR_SCALAR)
        problem = equation->argument
                      ? "expected a stage such as Y1, or another state, as the argument"
                      : "this term has no y, stage or F in it";
    else if (s->what == MR_RUNNING_STATE)
        problem = "w can only be a whole argument, as in F(w)";
    else if (s->what == MR_SLOPE && s->power == 0)
        problem = equation->argument ? "this is a slope, where a state such as y + h*F(y) is needed"
                                     : "this term has F without h";
    else if (s->power > (s->what == MR_SLOPE))
        problem =
            "this term has one h too many: h goes once with each F, and never with y or a stage";
    else if (equation->share == MR_NONE && (flow != MR_NONE || s->degree > 0))
        problem = "w and q belong to the slope of their flow, and cannot go into another state";
    else if (s->what == MR_STAGE && s->index < MR_UNNUMBERED &&
             s->index >= (equation->row < MR_UNNUMBERED ? equation->row : MR_OUTPUT))
        problem = "outside F, only y and earlier stages may stand on the right side";
    return !problem || MR_REFUSE(r, s->offset, "%s", problem);
}

/* The row that remains of an argument such as P + (Q - P), or MR_NONE. */
static size_t remainder_of(const mr_reader *r, const mr_state_equation *equation) {
    enum { LONGEST = 8 };
    const mr_summand *s = &r->kept[equation->first];
    size_t row = MR_NONE;
    for (size_t n = 0; n < equation->count; n++) {
        if (!is_state(&s[n]) || equation->count > LONGEST)
            return MR_NONE;
        double weight = 0;
        for (size_t m = 0; m < equation->count; m++)
            if (s[m].index == s[n].index)
                weight += s[m].node == MR_NONE ? 1 : r->d.nearest[s[m].node];
        if (weight == 0 || row == s[n].index)
            continue;
        if (weight != 1 || row != MR_NONE)
            return MR_NONE;
        row = s[n].index;
    }
    return row;
}

static bool is_y(const mr_reader *r, const mr_state_equation *equation) {
    for (size_t n = 0; n < equation->count; n++)
        if (r->kept[equation->first + n].what != MR_START)
            return false;
    return true;
}

/* MR_NONE if it is a stage that is never defined, or a y that no stage equals. */
static size_t equation_of(const numbering *m, size_t row) {
    if (row >= MR_UNNUMBERED && m->same[row - MR_UNNUMBERED] != MR_NONE)
        row = m->same[row - MR_UNNUMBERED];
    if (row == MR_STAGE_OF_Y)
        return m->start;
    return row >= MR_UNNUMBERED ? row - MR_UNNUMBERED : mr_map_get(&m->r->defined_rows, row);
}

/* Finds the first stage that is y. If an argument or a flow needs one, it is supplied: as Y1, if
 * that is free. */
static void find_start(numbering *m) {
    mr_reader *r = m->r;
    for (size_t i = r->t->stages; i-- > 0;) {
        const size_t n = mr_map_get(&r->defined_rows, i);
        if (n != MR_NONE && is_y(r, &r->equations[n]))
            m->start = n;
    }
    bool needed = r->t->flow_count > 0 && r->t->stages > 0;
    for (const mr_evaluation *e = r->f->evaluations;
         e != r->f->evaluations + r->f->evaluation_count; e++)
        for (size_t a = 0; a < r->t->terms.arguments; a++) {
            needed |= mr_is_stage(e->stage[a]) && e->stage[a] >= MR_STAGE_OF_Y &&
                      equation_of(m, e->stage[a]) == MR_NONE;
            needed |= mr_is_stage(e->toward[a]) && e->toward[a] >= MR_STAGE_OF_Y &&
                      equation_of(m, e->toward[a]) == MR_NONE;
        }
    if (!needed || m->start != MR_NONE)
        return;
    m->start = mr_open_state(r, 0) - MR_UNNUMBERED;
    if (mr_map_get(&r->defined_rows, 0) != MR_NONE)
        return;
    r->equations[m->start].row = 0;
    r->t->stages = mr_max(r->t->stages, 1);
    mr_map_set(&r->defined_rows, 0, m->start);
}

static bool check_stages(mr_reader *r) {
    for (const mr_state_equation *e = r->equations; e != r->equations + r->equation_count; e++)
        if (r->stated_stages && e->row < MR_OUTPUT && e->row >= r->stated_stages)
            return MR_REFUSE(r, e->offset, "stage Y%zu is out of range: the file states %zu stages",
                             e->row + 1, r->stated_stages);
    return mr_map_get(&r->defined_rows, MR_OUTPUT) != MR_NONE ||
           MR_REFUSE(r, r->last_line, "the output is missing: add a line ynext = ...");
}

static bool is_a_stage(const numbering *m, size_t n) {
    const size_t row = m->r->equations[n].row;
    return m->same[n] == MR_NONE && row != MR_OUTPUT && row != MR_EMBEDDED;
}

static bool count_in(numbering *m, size_t n, size_t depth) {
    mr_reader *r = m->r;
    const mr_state_equation *equation = &r->equations[n];
    if (m->number[n] != MR_NONE)
        return true;
    if (depth > MRNPRK_MAX_NESTING)
        return MR_REFUSE(r, equation->offset,
                         "outside F, only y and earlier stages may stand on the right side");
    for (const mr_summand *s = &r->kept[equation->first];
         s != &r->kept[equation->first + equation->count]; s++) {
        const size_t earlier = s->what == MR_STAGE ? equation_of(m, s->index) : MR_NONE;
        if (earlier != MR_NONE && !count_in(m, earlier, depth + 1))
            return false;
    }
    m->number[n] = m->stages++;
    return m->stages <= MRNPRK_MAX_STAGES ||
           MR_PAST_LIMIT(r, equation->offset, "the number of stages", MRNPRK_MAX_STAGES);
}

static bool number_rows(numbering *m) {
    mr_reader *r = m->r;
    bool named = false;
    for (size_t n = 0; n < r->equation_count; n++)
        named |= is_a_stage(m, n) && r->equations[n].row >= MR_UNNUMBERED;
    if (named && m->start != MR_NONE && !count_in(m, m->start, 0))
        return false;
    for (size_t n = 0; n < r->equation_count; n++) {
        if (!is_a_stage(m, n))
            continue;
        if (!named)
            m->number[n] = r->equations[n].row;
        else if (!count_in(m, n, 0))
            return false;
    }
    if (!named)
        m->stages = r->t->stages;
    for (size_t n = 0; n < r->equation_count; n++)
        if (m->same[n] == MR_NONE && !is_a_stage(m, n))
            m->number[n] = m->stages + r->equations[n].row - MR_OUTPUT;
    return true;
}

static bool resolve(const numbering *m, size_t *row, size_t offset) {
    if (!mr_is_stage(*row))
        return true;
    const size_t n = equation_of(m, *row);
    if (n == MR_NONE)
        return MR_REFUSE(m->r, offset, "stage Y%zu is never defined",
                         (*row < MR_UNNUMBERED ? *row : m->same[*row - MR_UNNUMBERED]) + 1);
    *row = m->number[n];
    return true;
}

/* Replaces the index of an evaluation by that of a copy with the final numbers. */
static bool resolve_slope(const numbering *m, mr_summand *s) {
    mr_evaluation e = m->r->f->evaluations[s->index];
    e.power = s->degree;
    for (size_t a = 0; a < MRNPRK_MAX_ARGUMENTS; a++) {
        if (a > mr_last(m->r->t))
            e.stage[a] = e.toward[a] = MR_NONE;
        if (!resolve(m, &e.stage[a], s->offset) || !resolve(m, &e.toward[a], s->offset))
            return false;
        if (e.toward[a] == e.stage[a])
            e.toward[a] = MR_NONE;
    }
    resolve(m, &e.flow, s->offset);
    s->index = mr_add_evaluation(m->r->f, e);
    return true;
}

static bool place_equation(const numbering *m, size_t n) {
    mr_reader *r = m->r;
    const mr_state_equation *equation = &r->equations[n];
    /* Every equation has a weight of y, if only zero, so that its weights get summed. */
    mr_add_place(r->f, MR_WEIGHT_OF_Y, m->number[n], 0,
                 mr_integer(&r->d, equation->count == 0, equation->offset), equation->offset);
    for (size_t k = 0; k < equation->count; k++) {
        mr_summand s = r->kept[equation->first + k];
        if ((s.what == MR_SLOPE && !resolve_slope(m, &s)) ||
            (s.what == MR_STAGE && !resolve(m, &s.index, s.offset)))
            return false;
        const enum mr_role role = s.what == MR_SLOPE   ? MR_BETA
                                  : s.what == MR_STAGE ? MR_ALPHA
                                                       : MR_WEIGHT_OF_Y;
        const size_t node = s.node == MR_NONE ? mr_integer(&r->d, 1, s.offset) : s.node;
        mr_add_place(r->f, role, m->number[n], s.index, node, s.offset);
    }
    return true;
}

static bool check_count(const numbering *m) {
    mr_reader *r = m->r;
    const size_t highest = r->t->stages;
    for (size_t i = 0; i < highest; i++)
        if (mr_map_get(&r->defined_rows, i) == MR_NONE)
            return MR_REFUSE(r, r->equations[mr_map_get(&r->defined_rows, highest - 1)].offset,
                             "stage Y%zu is never defined", i + 1);
    if (m->stages < mr_max(r->stated_stages, 1))
        return MR_REFUSE(r, r->stated_at, "stage Y%zu is never defined", m->stages + 1);
    return true;
}

static bool finish(numbering *m) {
    mr_reader *r = m->r;
    for (size_t n = 0; n < r->equation_count; n++) {
        mr_state_equation *equation = &r->equations[n];
        if (!expand(r, equation))
            return false;
        for (size_t k = 0; k < equation->count; k++)
            if (!check_term(r, equation, &r->kept[equation->first + k]))
                return false;
        m->same[n] = equation->argument ? remainder_of(r, equation) : MR_NONE;
    }
    find_start(m);
    if (!check_stages(r) || !number_rows(m))
        return false;
    for (size_t n = 0; n < r->equation_count; n++)
        if (m->same[n] == MR_NONE && !place_equation(m, n))
            return false;
    for (size_t n = 0; n < r->t->flow_count; n++)
        resolve(m, &r->t->flows[n].row, 0);
    return check_count(m);
}

bool mr_finish_equations(mr_reader *r) {
    const size_t room = r->equation_count + 1;
    size_t *lists = mr_alloc(2 * room, sizeof *lists);
    for (size_t n = 0; n < 2 * room; n++)
        lists[n] = MR_NONE;
    numbering m = {.r = r, .same = lists, .number = lists + room, .start = MR_NONE};
    if (!r->t->terms.declared && !r->two_arguments)
        r->t->terms = mr_terms_of(MRNPRK_CLASSICAL);
    const bool finished = finish(&m);
    r->t->stages = m.stages;
    r->t->embedded = mr_map_get(&r->defined_rows, MR_EMBEDDED) != MR_NONE;
    free(lists);
    return finished;
}
