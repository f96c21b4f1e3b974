/* S(U, V) and flow(W, share, SLOPE). */
#include "read/reader.h"

enum { MOST_FLOWS = 64 };

/* One of the values between commas, which stays on the stack. */
static bool read_value(mr_reader *r, bool argument) {
    const bool outer = r->in_argument;
    r->in_argument = argument;
    const bool read = mr_read_sum(r);
    r->in_argument = outer;
    return read;
}

/* A state that is linear in q is the blend of those at q = 0 and at q = 1. */
static bool pop_argument(mr_reader *r, size_t first, mr_evaluation *e, size_t argument) {
    const mr_summand sole = r->summands[first];
    const size_t end = r->summand_count;
    size_t degree = 0;
    if (end == first + 1 && sole.what == MR_RUNNING_STATE && sole.node == MR_NONE &&
        sole.power + sole.degree == 0) {
        r->summand_count = first;
        e->stage[argument] = MR_RUNNING;
        e->flow = r->flow;
        return true;
    }
    for (size_t n = first; n < end; n++)
        degree = mr_max(degree, r->summands[n].degree);
    for (size_t n = first; n < end && degree > 0; n++) {
        const mr_summand summand = r->summands[n];
        if (summand.degree == 0)
            MR_PUSH(r->summands, r->summand_count, summand);
        r->summands[n].degree = 0;
    }
    if (degree > 1 || (degree == 1 && r->summand_count == end))
        return MR_REFUSE(r, sole.offset,
                         "an argument can only move in a straight line, as P + q*(Q - P) does");
    e->stage[argument] = mr_pop_state(r, degree ? end : first, true);
    if (degree == 1) {
        e->toward[argument] = mr_pop_state(r, first, true);
        e->flow = r->flow;
    }
    return mr_is_sound(r);
}

static void push_evaluation(mr_reader *r, mr_evaluation e, size_t power, size_t offset) {
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.what = MR_SLOPE,
                         .index = mr_add_evaluation(r->f, e),
                         .power = power,
                         .node = MR_NONE,
                         .offset = offset});
}

static bool read_arguments(mr_reader *r, size_t term, size_t power, size_t offset) {
    const mr_terms *terms = &r->t->terms;
    const size_t first = terms->first[term], arity = mr_arity(terms, term);
    mr_evaluation e = mr_evaluation_of(terms, term, 0);
    size_t count = 0;
    if (!mr_expect(r, '('))
        return false;
    do {
        const size_t value = r->summand_count;
        if (count < arity && !(read_value(r, true) && pop_argument(r, value, &e, first + count)))
            return false;
    } while (++count <= arity && mr_accept(r, ','));
    if (count != 1 && count != arity)
        return MR_REFUSE(r, offset, "%s takes %zu argument%s, and here it has %s%s",
                         terms->names[term], arity, arity > 1 ? "s" : "",
                         count > arity ? "more" : "fewer",
                         terms->declared ? "" : "; declare more as in terms = F(u, v, w)");
    for (size_t n = count; n < arity; n++) {
        e.stage[first + n] = e.stage[first];
        e.toward[first + n] = e.toward[first];
    }
    r->two_arguments |= count == 2;
    push_evaluation(r, e, power, offset);
    return mr_expect(r, ')');
}

bool mr_read_evaluation(mr_reader *r, bool *found) {
    const char *name = mr_name(r);
    const size_t offset = mr_here(r);
    const mr_terms *terms = &r->t->terms;
    const size_t term = terms->declared              ? mr_term_named(terms, name)
                        : mr_is_one_of(name, "f hf") ? 0
                                                     : MR_NONE;
    if (term == MR_NONE)
        return true;
    const size_t power = terms->declared ? 0 : strlen(name) - 1;
    const bool constant = !terms->declared && mr_find_constant(r->f, name) != MR_NONE;
    *found = mr_is_called(r) &&
             (!constant || mr_lower((uint8_t)*mr_word(&r->p, mr_peek(&r->p, 2))) == 'y');
    if (!*found)
        return true;
    mr_next(&r->p);
    return read_arguments(r, term, power, offset);
}

/* flow(W, share, P, Q) has the slope F(P + q*(Q - P), w). P is on the stack. */
static bool read_frozen_ends(mr_reader *r, size_t first) {
    const size_t offset = r->summands[first].offset;
    if (mr_kind_of(&r->t->terms) != MRNPRK_NPRK)
        return MR_REFUSE(
            r, offset, "this is a state, where the flow needs its slope, as in flow(y, 1/2, F(w))");
    mr_evaluation e = mr_evaluation_between(&r->t->terms, mr_pop_state(r, first, true), MR_RUNNING);
    e.flow = r->flow;
    if (mr_accept(r, ',')) {
        if (!read_value(r, true))
            return false;
        e.toward[0] = mr_pop_state(r, first, true);
    }
    r->two_arguments = true;
    push_evaluation(r, e, 0, offset);
    return true;
}

static bool read_slope(mr_reader *r, size_t share) {
    static const char *const OWN_NAMES[] = {"q", "w"};
    const size_t first = r->summand_count, offset = mr_here(r);
    if (!read_value(r, false))
        return false;
    const bool frozen = r->summands[first].what == MR_START || r->summands[first].what == MR_STAGE;
    if (frozen && !read_frozen_ends(r, first))
        return false;
    for (size_t n = 0; n < MR_LENGTH(OWN_NAMES) && !frozen; n++)
        if (mr_find_constant(r->f, OWN_NAMES[n]) != MR_NONE ||
            mr_defined_symbol(r, mr_intern(&r->p, OWN_NAMES[n])) != MR_NONE)
            return MR_REFUSE(
                r, offset,
                "in a flow %s has a meaning of its own, so the %s above needs another name",
                OWN_NAMES[n], OWN_NAMES[n]);
    for (size_t n = first; n < r->summand_count; n++)
        if (r->summands[n].what != MR_SLOPE || r->summands[n].power > 0)
            return MR_REFUSE(r, r->summands[n].offset,
                             "a flow's slope is a sum of evaluations, without h");
    const size_t factor = r->summand_count;
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.power = 1, .node = share, .offset = offset});
    return mr_multiply(r, first, factor, offset);
}

bool mr_read_flow(mr_reader *r) {
    const size_t first = r->summand_count, offset = mr_here(r), outer = r->flow;
    size_t share = 0;
    if (!mr_use_notation(r, MR_EQUATIONS, offset))
        return false;
    if (r->t->flow_count == MOST_FLOWS)
        return MR_PAST_LIMIT(r, offset, "the number of flows", MOST_FLOWS);
    const size_t row = mr_open_state(r, offset);
    MR_PUSH(r->t->flows, r->t->flow_count, (mr_flow){.row = row, .offset = offset});
    const size_t index = r->t->flow_count - 1;
    r->flow = MR_NONE;
    mr_next(&r->p);
    if (!mr_expect(r, '(') || !read_value(r, false) || !mr_expect(r, ','))
        return false;
    const size_t second = r->summand_count;
    for (size_t n = first; n < second; n++)
        if (r->summands[n].what == MR_SLOPE) {
            /* Otherwise it would be taken for part of the flow's own slope. */
            const size_t start = mr_pop_state(r, first, false);
            MR_PUSH(
                r->summands, r->summand_count,
                (mr_summand){.what = MR_STAGE, .index = start, .node = MR_NONE, .offset = offset});
            break;
        }
    const size_t third = r->summand_count;
    if (!read_value(r, false) || !mr_pop_scalar(r, third, &share) || !mr_expect(r, ','))
        return false;
    r->flow = row;
    if (!read_slope(r, share))
        return false;
    r->flow = outer;
    r->t->flows[index].node = r->equations[row - MR_UNNUMBERED].share = share;
    mr_close_state(r, row, first);
    MR_PUSH(r->summands, r->summand_count,
            (mr_summand){.what = MR_STAGE, .index = row, .node = MR_NONE, .offset = offset});
    return mr_expect(r, ')');
}
