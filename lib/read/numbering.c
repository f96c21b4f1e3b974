/* Turns the equations into rows. If all stages are called Y1, Y2, ..., they keep those numbers.
   Otherwise they count in the order in which the file completes them, each after the states that
   it builds on. */
#include "read/reader.h"

#define EACH_EQUATION(e, r)                                                                        \
    for (mr_state_equation * (e) = (r)->equations;                                                 \
         (e) != (r)->equations + (r)->equation_count && mr_is_sound(r); (e)++)
#define ONLY_EARLIER "outside F, only y and earlier stages may stand on the right side"

/* Puts in the names that were defined after their use. */
static void expand(mr_reader *r, mr_state_equation *e) {
    MR_EACH_SUMMAND (s, e->summands) {
        mr_summand factor = {MR_SCALAR, 0, s->node, s->offset, s->power, s->degree, NULL};
        const mr_value named =
            s->what == MR_LATER ? mr_form_named(r, s->index, s->offset) : (mr_value){0};
        const mr_value terms = mr_product(r, named.summands, &factor, s->offset);
        if (terms.summands) {
            terms.last->next = s->next;
            *s = *terms.summands;
        }
    }
}

static void check_term(mr_reader *r, const mr_state_equation *e, const mr_summand *s) {
    const size_t flow = s->what == MR_SLOPE ? r->f->evaluations[s->index].flow : MR_NONE;
    mr_require(r, s->what != MR_SCALAR, s->offset,
               e->argument ? "expected a stage such as Y1, or another state, as the argument"
                           : "this term has no y, stage or F in it");
    mr_require(r, s->what != MR_RUNNING_STATE, s->offset,
               "w can only be a whole argument, as in F(w)");
    mr_require(r, s->what != MR_SLOPE || s->power > 0, s->offset,
               e->argument ? "this is a slope, where a state such as y + h*F(y) is needed"
                           : "this term has F without h");
    mr_require(
        r, s->power <= (s->what == MR_SLOPE), s->offset,
        "this term has one h too many: h goes once with each F, and never with y or a stage");
    mr_require(r, e->flow || (flow == MR_NONE && s->degree == 0), s->offset,
               "w and q belong to the slope of their flow, and cannot go into another state");
    if (s->what == MR_STAGE && s->index < MR_UNNUMBERED)
        mr_require(r, s->index < (e->row < MR_UNNUMBERED ? e->row : MR_OUTPUT), s->offset,
                   ONLY_EARLIER);
}

/* The row that remains of an argument such as P + (Q - P), or MR_NONE. */
static size_t remainder_of(const mr_reader *r, const mr_state_equation *e) {
    enum { LONGEST = 8 };
    size_t row = MR_NONE;
    MR_EACH_SUMMAND (s, e->summands) {
        double weight = 0;
        size_t count = 0;
        MR_EACH_SUMMAND (other, e->summands) {
            const double x = other->node == MR_NONE ? 1 : r->d.nearest[other->node];
            weight += other->index == s->index ? x : 0;
            count++;
        }
        const bool fresh = weight != 0 && row != s->index;
        if (!mr_is_state(s) || count > LONGEST || (fresh && (weight != 1 || row != MR_NONE)))
            return MR_NONE;
        row = fresh ? s->index : row;
    }
    return row;
}

/* MR_NONE if it is a stage that is never defined, or a y that no stage equals. */
static size_t equation_of(const mr_reader *r, size_t row) {
    if (row >= MR_UNNUMBERED && r->equations[row - MR_UNNUMBERED].same != MR_NONE)
        row = r->equations[row - MR_UNNUMBERED].same;
    if (row == MR_STAGE_OF_Y)
        return r->start;
    return row >= MR_UNNUMBERED ? row - MR_UNNUMBERED : mr_map_get(&r->defined_rows, row);
}

static bool is_missing_y(const mr_reader *r, size_t row) {
    return mr_is_stage(row) && row >= MR_STAGE_OF_Y && equation_of(r, row) == MR_NONE;
}

/* Finds the first stage that is y. If an argument or a flow needs one, it is supplied: as Y1, if
   that is free. */
static void find_start(mr_reader *r) {
    EACH_EQUATION (e, r) {
        bool is_y = e->row < (r->start == MR_NONE ? MR_OUTPUT : r->equations[r->start].row);
        MR_EACH_SUMMAND (s, e->summands)
            is_y &= s->what == MR_START;
        r->start = is_y ? (size_t)(e - r->equations) : r->start;
    }
    bool needed = r->t->flow_count > 0 && r->t->stages > 0;
    for (size_t n = 0; n < r->f->evaluation_count; n++)
        for (size_t a = 0; a < r->t->terms.arguments; a++)
            needed |= is_missing_y(r, r->f->evaluations[n].stage[a]) ||
                      is_missing_y(r, r->f->evaluations[n].toward[a]);
    if (!needed || r->start != MR_NONE)
        return;
    r->start = r->equation_count;
    if (mr_map_get(&r->defined_rows, 0) == MR_NONE)
        mr_define_row(r, 0, (mr_value){0}, 0);
    else
        mr_add_equation(r, NULL, 0);
}

static bool is_a_stage(const mr_state_equation *e) {
    return e->same == MR_NONE && e->row != MR_OUTPUT && e->row != MR_EMBEDDED;
}

static void count_in(mr_reader *r, size_t n, size_t *stages, size_t depth) {
    mr_state_equation *e = n == MR_NONE ? NULL : &r->equations[n];
    if (!e || e->number != MR_NONE ||
        !mr_require(r, depth <= MRNPRK_MAX_NESTING, e->offset, ONLY_EARLIER))
        return;
    MR_EACH_SUMMAND (s, e->summands)
        if (s->what == MR_STAGE)
            count_in(r, equation_of(r, s->index), stages, depth + 1);
    e->number = (*stages)++;
    mr_allow_stages(r, *stages, e->offset);
}

/* Returns the number of stages. */
static size_t number_rows(mr_reader *r) {
    bool named = false;
    EACH_EQUATION (e, r) {
        named |= is_a_stage(e) && e->row >= MR_UNNUMBERED;
        mr_require(r, !r->stated_stages || e->row >= MR_OUTPUT || e->row < r->stated_stages,
                   e->offset, "stage Y%zu is out of range: the file states %zu stages", e->row + 1,
                   r->stated_stages);
    }
    mr_require(r, mr_map_get(&r->defined_rows, MR_OUTPUT) != MR_NONE, r->last_line,
               "the output is missing: add a line ynext = ...");
    size_t stages = named ? 0 : r->t->stages;
    count_in(r, named ? r->start : MR_NONE, &stages, 0);
    EACH_EQUATION (e, r)
        count_in(r, named && is_a_stage(e) ? (size_t)(e - r->equations) : MR_NONE, &stages, 0);
    EACH_EQUATION (e, r)
        if (e->same == MR_NONE && (!named || !is_a_stage(e)))
            e->number = is_a_stage(e) ? e->row : stages + e->row - MR_OUTPUT;
    return stages;
}

static size_t number_of(mr_reader *r, size_t row, size_t offset) {
    const size_t n = mr_is_stage(row) ? equation_of(r, row) : MR_NONE;
    if (mr_is_stage(row) && n == MR_NONE)
        MR_REFUSE(r, offset, "stage Y%zu is never defined",
                  (row < MR_UNNUMBERED ? row : r->equations[row - MR_UNNUMBERED].same) + 1);
    return n == MR_NONE ? row : r->equations[n].number;
}

/* The index of a copy of its evaluation, with the final numbers. */
static size_t renumbered(mr_reader *r, const mr_summand *s) {
    mr_evaluation e = r->f->evaluations[s->index];
    e.power = s->degree;
    for (size_t a = 0; a < MRNPRK_MAX_ARGUMENTS; a++) {
        e.stage[a] = a > mr_last(r->t) ? MR_NONE : number_of(r, e.stage[a], s->offset);
        const size_t toward = a > mr_last(r->t) ? MR_NONE : number_of(r, e.toward[a], s->offset);
        e.toward[a] = toward == e.stage[a] ? MR_NONE : toward;
    }
    e.flow = number_of(r, e.flow, s->offset);
    return mr_add_evaluation(r->f, e);
}

static void place_equation(mr_reader *r, const mr_state_equation *e) {
    /* Every equation has a weight of y, if only zero, so that its weights get summed. */
    mr_add_place(r->f, MR_WEIGHT_OF_Y, e->number, 0, mr_integer(&r->d, !e->summands, e->offset),
                 e->offset);
    MR_EACH_SUMMAND (s, e->summands) {
        const size_t node = s->node == MR_NONE ? mr_integer(&r->d, 1, s->offset) : s->node;
        if (s->what == MR_SLOPE)
            mr_add_place(r->f, MR_BETA, e->number, renumbered(r, s), node, s->offset);
        else if (s->what == MR_STAGE)
            mr_add_place(r->f, MR_ALPHA, e->number, number_of(r, s->index, s->offset), node,
                         s->offset);
        else
            mr_add_place(r->f, MR_WEIGHT_OF_Y, e->number, s->index, node, s->offset);
    }
}

void mr_finish_equations(mr_reader *r) {
    mr_tableau *t = r->t;
    if (!t->terms.declared && !r->two_arguments)
        t->terms = mr_terms_of(MRNPRK_CLASSICAL);
    EACH_EQUATION (e, r) {
        expand(r, e);
        MR_EACH_SUMMAND (s, e->summands)
            check_term(r, e, s);
        e->same = e->argument ? remainder_of(r, e) : MR_NONE;
    }
    find_start(r);
    const size_t stages = number_rows(r);
    EACH_EQUATION (e, r)
        if (e->same == MR_NONE)
            place_equation(r, e);
    for (size_t n = 0; n < t->flow_count; n++)
        t->flows[n].row = number_of(r, t->flows[n].row, 0);
    for (size_t i = 0; i < t->stages; i++)
        number_of(r, i, r->equations[equation_of(r, t->stages - 1)].offset);
    mr_require(r, stages >= mr_max(r->stated_stages, 1), r->stated_at,
               "stage Y%zu is never defined", stages + 1);
    t->stages = stages;
    t->embedded = mr_map_get(&r->defined_rows, MR_EMBEDDED) != MR_NONE;
}
