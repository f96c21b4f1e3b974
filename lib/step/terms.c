/* Systems of terms, and their solves. */
#include "step/binding.h"
#include "step/calls.h"

/* Marks a system of terms. */
static int has_no_f(double tu, const double *u, double tv, const double *v,
                    double *out, // NOLINT(readability-non-const-parameter): the type of F
                    void *terms) {
    (void)tu, (void)u, (void)tv, (void)v, (void)out, (void)terms;
    return -1;
}

mrnprk_system mrnprk_system_of_terms(size_t size, const mrnprk_terms *terms) {
    return (mrnprk_system){.size = size, .user = (void *)terms, .f = has_no_f};
}

const mrnprk_terms *mrnprk_system_terms(const mrnprk_system *system) {
    return system->f == has_no_f ? system->user : NULL;
}

/* The system's other terms in the call are known, and join r. */
static int solve_term(mr_context *c, const mr_call *call, size_t argument, double g,
                      const double *r, double *u) {
    const mrnprk_terms *terms = &c->binding.terms;
    const size_t target = mr_sole_target(&c->binding, argument);
    mr_call own = mr_in_system_order(&c->binding, call);
    size_t k = 0, first = 0;
    while (first + terms->terms[k].arguments <= target)
        first += terms->terms[k++].arguments;
    if (mr_sum_terms(c, &own, k, c->partial, u)) {
        mr_step_add(c->system.size, c->partial, g, c->partial, 1, r);
        r = c->partial;
    }
    own.value[target] = u;
    return mr_goes_on(c) ? terms->terms[k].solve(target - first, own.time + first,
                                                 own.value + first, g, r, u, terms->user)
                         : 0;
}

void mr_solve_call(mr_context *c, const mr_call *call, size_t argument, double g, const double *r,
                   double *u) {
    const mrnprk_system *s = &c->system;
    const size_t last = c->binding.last;
    const int code =
        c->binding.terms.count ? solve_term(c, call, argument, g, r, u)
        : argument == 0
            ? s->solve_first(call->time[0], u, call->time[last], call->value[last], g, r, s->user)
            : s->solve_second(call->time[0], call->value[0], call->time[last], u, g, r, s->user);
    mr_note_code(c, code, "the solve failed");
}
