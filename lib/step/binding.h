/* The system's first argument gets the
   method's first, and its last the method's last. So any method runs on any system whose terms
   each fall within one of the method's, and a term of the method that gets none is zero. */
#ifndef MR_BINDING_H
#define MR_BINDING_H

#include "step/context.h"

/* The system's only argument that this one of the method goes to; or SIZE_MAX. */
static inline size_t mr_sole_target(const mr_binding *b, size_t argument) {
    size_t count = 0, target = 0;
    for (size_t r = 0; r < b->arguments; r++)
        if (b->source[r] == argument) {
            target = r;
            count++;
        }
    return count == 1 ? target : SIZE_MAX;
}

/* Whether no term begins after one argument, up to a later one. */
static inline bool mr_share_a_term(uint32_t starts, size_t from, size_t to) {
    return (starts & ((2U << to) - (2U << from))) == 0;
}

/* An argument between the ends goes with its own term's first or last; in a term of its own, it
   gets the method's second. */
static inline size_t mr_source_of(const mr_binding *b, uint32_t own, uint32_t starts, size_t r) {
    if (own == starts || r == 0)
        return r;
    if (mr_share_a_term(own, r, b->arguments - 1) &&
        (r + 1 == b->arguments || !mr_share_a_term(own, 0, r)))
        return b->last;
    return !mr_share_a_term(own, 0, r) || mr_share_a_term(starts, 0, 1);
}

static inline const char *mr_bind_terms(mr_binding *b, const mrnprk_program *p) {
    uint32_t own = 1;
    for (size_t k = 0; k < b->terms.count; k++) {
        if (k == MRNPRK_MAX_ARGUMENTS ||
            b->terms.terms[k].arguments > MRNPRK_MAX_ARGUMENTS - b->arguments)
            return "the system's terms have more than 8 arguments in all";
        if (!b->terms.terms[k].f || b->terms.terms[k].arguments == 0)
            return "each of the system's terms needs a function and an argument";
        b->arguments += b->terms.terms[k].arguments;
        own |= 1U << b->arguments;
    }
    const uint32_t starts = mr_term_starts(p);
    for (size_t r = 0; r < b->arguments; r++) {
        b->source[r] = mr_source_of(b, own, starts, r);
        if (!(own >> r & 1) && !mr_share_a_term(starts, b->source[r - 1], b->source[r]))
            return "the method has several terms, and the system has only one";
    }
    for (size_t k = 0, r = 0; k < b->terms.count; k++)
        for (size_t n = 0; n < b->terms.terms[k].arguments; n++, r++)
            if (b->terms.terms[k].solve && mr_sole_target(b, b->source[r]) == r)
                b->solvable |= 1U << b->source[r];
    return b->terms.count > 0 ? NULL : "the system has no terms";
}

/* Gives the context its system and its binding. Returns NULL, or why they do not fit. */
static inline const char *mr_bind_system(mr_context *c, const mrnprk_system *system,
                                         const mrnprk_program *p) {
    const mrnprk_terms *terms = mrnprk_system_terms(system);
    mr_binding *b = &c->binding;
    c->system = *system;
    *b = (mr_binding){.last = mr_argument_count(p) - 1};
    if (terms) {
        b->terms = *terms;
        c->system.user = terms->user;
        return mr_bind_terms(b, p);
    }
    b->arguments = 2;
    b->source[1] = b->last;
    b->solvable = (system->solve_first ? 1U : 0) | (system->solve_second ? 1U << b->last : 0);
    if (system->additive || mr_share_a_term(mr_term_starts(p), 0, b->last))
        return NULL;
    return b->last == 1 ? "the method is an additive pair, and the system is not declared additive"
                        : "the method has several terms, and the system is not declared additive";
}

#endif
