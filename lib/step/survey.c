/* What a stepper has to know about a program before it runs it. */
#include "step/stepper.h"

#include <stdio.h>

static size_t larger(size_t a, int32_t b) {
    return a > (size_t)b ? a : (size_t)b;
}

/* Whether a later instruction evaluates F with a stage of this solve in its implicit argument. */
static bool is_reevaluated(const mrnprk_program *p, const mrnprk_instruction *solve) {
    const mrnprk_equation *equation = &p->equations[solve->first];
    const size_t argument = mr_lowest_argument(mr_unknown_arguments(p, solve, equation->first));
    for (const mrnprk_instruction *in = solve + 1; in != p->instructions + p->instruction_count;
         in++) {
        if (in->kind == MRNPRK_EVALUATE &&
            mr_call_vector(mr_call_at(p, in->first), argument) == equation->target)
            return true;
        if (mr_writes(p, in, equation->target))
            break;
    }
    return false;
}

/* Whether F is evaluated at y, which the last step solved for, and enters a second argument that is
   not solved for. */
static bool reevaluates_state(const mrnprk_program *p) {
    bool at_state = false;
    bool partitioned = false;
    for (int32_t n = 0; n < p->call_count; n++) {
        const int32_t *vector = mr_call_at(p, n)->vector;
        const bool whole = vector[0] != MRNPRK_NO_VECTOR && vector[1] != MRNPRK_NO_VECTOR;
        at_state |= whole && vector[0] == 0;
        partitioned |= whole && vector[0] != vector[1];
    }
    return at_state && partitioned;
}

/* Whether the two values of an implicit term can stand for the call's unknowns. */
static bool fits_two_values(const mrnprk_program *p, const mr_binding *b,
                            const mrnprk_instruction *solve, int32_t index) {
    const mrnprk_call *call = mr_call_at(p, index);
    const uint32_t second = mr_second_arguments(b, mr_unknown_arguments(p, solve, index));
    for (size_t r = 1; r <= b->last; r++)
        if (second >> r & 1 &&
            mr_call_vector(call, r) != mr_call_vector(call, mr_lowest_argument(second)))
            return false;
    return b->terms.count > 0 || second >> b->last;
}

static const char *obstacle(const mrnprk_program *p, const mr_context *c,
                            const mrnprk_instruction *solve, mr_route route) {
    const bool foreign =
        c->binding.terms.count > 0 && c->system.solve_stages != mrnprk_newton_solve;
    if (route.way == MR_UNSOLVABLE || (route.way == MR_SOLVE_STAGES && foreign))
        return "the system has no solve for it: give one, or use mrnprk_newton_attach";
    for (int32_t n = 0; n < mr_implicit_terms(p, solve) && route.way == MR_SOLVE_STAGES; n++)
        if (!fits_two_values(p, &c->binding, solve, mr_first_implicit_call(p, solve) + n))
            return c->binding.terms.count ? "Newton's method takes only one unknown stage beside "
                                            "that of the first argument"
                                          : "the system lacks the argument that it solves for";
    return NULL;
}

mrnprk_status mr_step_survey(const mrnprk_program *p, const mr_context *c, mr_needs *need,
                             mrnprk_error *error) {
    if (mr_argument_count(p) != c->binding.last + 1)
        return mr_step_refusal(MRNPRK_INVALID, "the plans are for different equations", error);
    need->reevaluates |= reevaluates_state(p);
    need->vectors = larger(need->vectors, p->vectors);
    need->equations = larger(need->equations, p->equation_count);
    for (int32_t n = 0; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        if (in->kind != MRNPRK_SOLVE)
            continue;
        const mr_route route = mr_step_route(c, p, in);
        const char *problem = obstacle(p, c, in, route);
        need->calls = larger(need->calls, mr_implicit_terms(p, in));
        need->reevaluates |= is_reevaluated(p, in);
        need->iterates |= route.way == MR_ITERATE;
        if (!problem)
            continue;
        char message[160];
        snprintf(message, sizeof message, "stage %d is implicit, and %s", (int)in->stage, problem);
        return mr_step_refusal(MRNPRK_INVALID, message, error);
    }
    return MRNPRK_OK;
}

static bool is_slope_of(const mrnprk_program *p, const mrnprk_instruction *in, int32_t vector,
                        double abscissa) {
    bool whole = in->kind == MRNPRK_EVALUATE;
    for (size_t r = 0; r < mr_argument_count(p) && whole; r++) {
        const mrnprk_call *call = mr_call_at(p, in->first);
        whole =
            mr_call_vector(call, r) == vector && fabs(mr_call_abscissa(call, r) - abscissa) < 1e-12;
    }
    return whole;
}

mr_last_slope mr_find_last_slope(const mrnprk_program *p) {
    mr_last_slope found = {0};
    for (int32_t n = 0; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        if (!found.first && is_slope_of(p, in, 0, 0))
            found.first = in;
        if (is_slope_of(p, in, p->output, 1))
            found.last = in;
        if (mr_writes(p, in, p->output))
            found.last = NULL;
    }
    return found.first && found.last ? found : (mr_last_slope){0};
}
