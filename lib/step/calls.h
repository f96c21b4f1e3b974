/* Calls of the method's terms become calls of the system's. Both libraries make them. */
#ifndef MR_CALLS_H
#define MR_CALLS_H

#include "step/context.h"

static inline mr_call mr_in_system_order(const mr_binding *b, const mr_call *call) {
    mr_call own = {0};
    for (size_t r = 0; r < b->arguments; r++) {
        own.time[r] = call->time[b->source[r]];
        own.value[r] = call->value[b->source[r]];
    }
    return own;
}

/* The sum of the system's terms that have their arguments, but for one. False if there is none. */
static inline bool mr_sum_terms(mr_context *c, const mr_call *own, size_t but, double *out,
                                double *work) {
    const mrnprk_terms *terms = &c->binding.terms;
    bool begun = false;
    for (size_t k = 0, r = 0; k < terms->count && r < c->binding.arguments && mr_goes_on(c);
         r += terms->terms[k++].arguments) {
        if (k == but || !own->value[r])
            continue;
        mr_note_code(
            c, terms->terms[k].f(own->time + r, own->value + r, begun ? work : out, terms->user),
            "a term of F failed");
        for (size_t i = 0; i < c->system.size && begun; i++)
            out[i] += work[i];
        begun = true;
    }
    return begun;
}

static inline bool mr_evaluate_f(mr_context *c, const mr_call *call, bool prepare, double *out) {
    const mrnprk_system *s = &c->system;
    const size_t last = c->binding.last;
    if (prepare && s->prepare && call->value[0])
        mr_note_code(c, s->prepare(call->time[0], call->value[0], s->user), "prepare failed");
    if (!mr_goes_on(c) || (last > 1 && !call->value[0] && !call->value[last]))
        return false;
    mr_note_code(
        c, s->f(call->time[0], call->value[0], call->time[last], call->value[last], out, s->user),
        "F failed");
    return true;
}

static inline bool mr_evaluate_terms(mr_context *c, const mr_call *call, double *out) {
    const mr_call own = mr_in_system_order(&c->binding, call);
    return mr_sum_terms(c, &own, SIZE_MAX, out, c->partial);
}

/* out = the call's value, or 0 if that fails. */
static inline void mr_evaluate_call(mr_context *c, const mr_call *call, bool prepare, double *out) {
    const bool made = c->binding.terms.count ? mr_evaluate_terms(c, call, out)
                                             : mr_evaluate_f(c, call, prepare, out);
    c->counts[MRNPRK_ALL_EVALUATIONS] += made;
    if ((!made || c->status != MRNPRK_OK) && c->system.size > 0)
        memset(out, 0, c->system.size * sizeof *out);
}

static inline mr_call mr_call_of(const mr_context *c, const mrnprk_implicit_term *term) {
    if (c->calls)
        return c->calls[term - c->terms];
    mr_call call = {{term->time[0]}, {term->value[0]}, 1U << c->binding.last};
    call.time[c->binding.last] = term->time[1];
    call.value[c->binding.last] = term->value[1];
    return call;
}

static inline bool mr_same_evaluation(const mr_context *c, const mrnprk_implicit_term *a,
                                      const mrnprk_implicit_term *b) {
    if (c->calls && c->binding.last > 1)
        return !memcmp(c->calls[a - c->terms].value, c->calls[b - c->terms].value,
                       (c->binding.last + 1) * sizeof *a->value);
    return a->value[0] == b->value[0] && a->value[1] == b->value[1];
}

#endif
