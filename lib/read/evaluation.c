/* S(U, V) and flow(W, share, SLOPE). */
#include "read/reader.h"

/* One of the values between commas. */
static mr_value read_value(mr_reader *r, bool argument) {
    const bool outer = r->in_argument;
    r->in_argument = argument;
    const mr_value v = mr_as_form(r, mr_expression(&r->p));
    r->in_argument = outer;
    return v;
}

/* A state that is linear in q is the blend of those at q = 0 and at q = 1. */
static void read_argument(mr_reader *r, mr_evaluation *e, size_t argument) {
    const mr_value v = read_value(r, true);
    const mr_summand *sole = v.summands == v.last ? v.summands : NULL;
    const bool running = sole && sole->what == MR_RUNNING_STATE && sole->node == MR_NONE &&
                         sole->power + sole->degree == 0;
    mr_value start = {0};
    size_t degree = 0;
    MR_EACH_SUMMAND (s, v.summands)
        degree = mr_max(degree, s->degree);
    MR_EACH_SUMMAND (s, degree > 0 ? v.summands : NULL) {
        start = s->degree == 0 ? mr_joined(start, mr_form(r, *s)) : start;
        s->degree = 0;
    }
    mr_require(r, degree == 0 || (degree == 1 && start.summands), v.offset,
               "an argument can only move in a straight line, as P + q*(Q - P) does");
    e->stage[argument] = running ? MR_RUNNING : mr_row_of_state(r, degree ? start : v, true);
    if (degree > 0)
        e->toward[argument] = mr_row_of_state(r, v, true);
    e->flow = running || degree > 0 ? r->flow : e->flow;
}

static mr_value slope_of(mr_reader *r, mr_evaluation e, size_t power, size_t offset) {
    return mr_form(
        r, (mr_summand){MR_SLOPE, mr_add_evaluation(r->f, e), MR_NONE, offset, .power = power});
}

size_t mr_term_ahead(const mr_reader *r) {
    if (r->t->terms.declared || !mr_is_called(r))
        return mr_is_called(r) ? mr_term_named(&r->t->terms, mr_name(r)) : MR_NONE;
    const bool of_stage = mr_lower((uint8_t)*mr_word(&r->p, mr_peek(&r->p, 2))) == 'y';
    return mr_at_word(&r->p, "f hf") && (of_stage || mr_find_constant(r->f, mr_name(r)) == MR_NONE)
               ? 0
               : MR_NONE;
}

mr_value mr_read_evaluation(mr_reader *r, size_t term) {
    const mr_terms *terms = &r->t->terms;
    const size_t first = terms->first[term], arity = mr_arity(terms, term), offset = mr_here(r);
    const size_t power = !terms->declared && mr_at_word(&r->p, "hf");
    mr_evaluation e = mr_evaluation_of(terms, term, 0);
    size_t count = 0;
    mr_next(&r->p);
    for (bool more = mr_expect(r, '('); more; more = count <= arity && mr_accept(r, ','))
        if (count++ < arity)
            read_argument(r, &e, first + count - 1);
    mr_require(r, count == 1 || count == arity, offset,
               "%s takes %zu argument%s, and here it has %s%s", terms->names[term], arity,
               arity > 1 ? "s" : "", count > arity ? "more" : "fewer",
               terms->declared ? "" : "; declare more as in terms = F(u, v, w)");
    for (size_t n = count; n < arity; n++) {
        e.stage[first + n] = e.stage[first];
        e.toward[first + n] = e.toward[first];
    }
    r->two_arguments |= count == 2;
    mr_expect(r, ')');
    return slope_of(r, e, power, offset);
}

/* flow(W, share, P, Q) has the slope F(P + q*(Q - P), w). */
static mr_value read_frozen_ends(mr_reader *r, mr_value from) {
    if (!mr_require(r, mr_kind_of(&r->t->terms) == MRNPRK_NPRK, from.offset,
                    "this is a state, where the flow needs its slope, as in flow(y, 1/2, F(w))"))
        return (mr_value){0};
    mr_evaluation e =
        mr_evaluation_between(&r->t->terms, mr_row_of_state(r, from, true), MR_RUNNING);
    e.flow = r->flow;
    if (mr_accept(r, ','))
        e.toward[0] = mr_row_of_state(r, read_value(r, true), true);
    r->two_arguments = true;
    return slope_of(r, e, 0, from.offset);
}

static mr_value read_slope(mr_reader *r, size_t share) {
    const size_t offset = mr_here(r);
    mr_value slope = read_value(r, false);
    const bool frozen = slope.summands && mr_is_state(slope.summands);
    slope = frozen ? read_frozen_ends(r, slope) : slope;
    for (const char *own = "qw"; *own && !frozen; own++) {
        const char name[] = {*own, '\0'};
        const size_t symbol = mr_intern(&r->p, name);
        mr_require(r, mr_find_constant(r->f, name) == MR_NONE && !mr_lookup(&r->p, symbol), offset,
                   "in a flow %s has a meaning of its own, so the %s above needs another name",
                   name, name);
    }
    MR_EACH_SUMMAND (s, slope.summands)
        mr_require(r, s->what == MR_SLOPE && s->power == 0, s->offset,
                   "a flow's slope is a sum of evaluations, without h");
    return mr_product(r, slope.summands, &(mr_summand){.node = share, offset, .power = 1}, offset);
}

mr_value mr_read_flow(mr_reader *r) {
    enum { MOST_FLOWS = 64 };
    const size_t offset = mr_here(r), outer = r->flow, index = r->t->flow_count;
    const size_t row = mr_add_equation(r, NULL, offset);
    mr_use_notation(r, MR_EQUATIONS, offset);
    if (index == MOST_FLOWS)
        mr_pass_limit(&r->d, offset, "the number of flows", MOST_FLOWS);
    MR_PUSH(r->t->flows, r->t->flow_count, (mr_flow){.row = row, .offset = offset});
    r->flow = MR_NONE;
    mr_next(&r->p);
    mr_expect(r, '(');
    mr_value start = read_value(r, false);
    bool sloped = false;
    MR_EACH_SUMMAND (s, start.summands)
        sloped |= s->what == MR_SLOPE;
    mr_expect(r, ',');
    /* Otherwise its slopes would be taken for the flow's own. */
    start = sloped ? mr_state(r, mr_row_of_state(r, start, false), offset) : start;
    const size_t share = mr_scalar_of(r, read_value(r, false));
    mr_expect(r, ',');
    r->flow = row;
    const mr_value whole = mr_joined(start, read_slope(r, share));
    r->flow = outer;
    r->t->flows[index].node = share;
    r->equations[row - MR_UNNUMBERED].summands = whole.summands;
    r->equations[row - MR_UNNUMBERED].flow = true;
    mr_expect(r, ')');
    return mr_state(r, row, offset);
}
