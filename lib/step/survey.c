/* What a stepper has to know about a program before it runs it. */
#include "step/stepper.h"

#include <stdio.h>

static size_t larger(size_t a, int32_t b) {
    return a > (size_t)b ? a : (size_t)b;
}

bool mr_writes(const mrnprk_program *p, const mrnprk_instruction *in, int32_t vector) {
    for (int32_t n = 0; n < in->count && in->kind == MRNPRK_SOLVE; n++)
        if (p->equations[in->first + n].target == vector)
            return true;
    return in->kind != MRNPRK_SOLVE && in->target == vector;
}

/* Whether a later instruction evaluates F with a stage of this solve in its implicit argument. */
static bool is_reevaluated(const mrnprk_program *p, const mrnprk_instruction *solve) {
    const mrnprk_equation *equation = &p->equations[solve->first];
    const size_t argument = p->calls[equation->first].vector[0] != equation->target;
    for (const mrnprk_instruction *in = solve + 1; in != p->instructions + p->instruction_count;
         in++) {
        if (in->kind == MRNPRK_EVALUATE && p->calls[in->first].vector[argument] == equation->target)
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
    for (const mrnprk_call *call = p->calls; call != p->calls + p->call_count; call++) {
        const bool whole =
            call->vector[0] != MRNPRK_NO_VECTOR && call->vector[1] != MRNPRK_NO_VECTOR;
        at_state |= whole && call->vector[0] == 0;
        partitioned |= whole && call->vector[0] != call->vector[1];
    }
    return at_state && partitioned;
}

mrnprk_status mr_step_survey(const mrnprk_program *p, const mrnprk_system *system, mr_needs *need,
                             mrnprk_error *error) {
    need->reevaluates |= reevaluates_state(p);
    need->vectors = larger(need->vectors, p->vectors);
    need->equations = larger(need->equations, p->equation_count);
    for (int32_t n = 0; n < p->call_count; n++)
        if (!system->additive && (p->calls[n].vector[0] == MRNPRK_NO_VECTOR ||
                                  p->calls[n].vector[1] == MRNPRK_NO_VECTOR))
            return mr_step_refusal(
                MRNPRK_INVALID,
                "the method is an additive pair, and the system is not declared additive", error);
    for (int32_t n = 0; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        if (in->kind != MRNPRK_SOLVE)
            continue;
        const mr_route route = mr_step_route(system, p, in);
        need->calls = larger(need->calls, mr_implicit_terms(p, in));
        need->reevaluates |= is_reevaluated(p, in);
        need->iterates |= route == MR_ITERATE_FIRST || route == MR_ITERATE_SECOND;
        if (route != MR_UNSOLVABLE)
            continue;
        char message[160];
        snprintf(message, sizeof message,
                 "stage %d is implicit, and the system has no solve for it: give one, or use "
                 "mrnprk_newton_attach",
                 (int)in->stage);
        return mr_step_refusal(MRNPRK_INVALID, message, error);
    }
    return MRNPRK_OK;
}

static bool is_slope_of(const mrnprk_program *p, const mrnprk_instruction *in, int32_t vector,
                        double abscissa) {
    if (in->kind != MRNPRK_EVALUATE)
        return false;
    const mrnprk_call *call = &p->calls[in->first];
    return call->vector[0] == vector && call->vector[1] == vector &&
           fabs(call->abscissa[0] - abscissa) < 1e-12 && fabs(call->abscissa[1] - abscissa) < 1e-12;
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
