/* What a stepper has to know about a program before it runs it. */
#include "step/stepper.h"

#include <stdio.h>

static size_t larger(size_t a, int32_t b) {
    return a > (size_t)b ? a : (size_t)b;
}

mrnprk_status mr_step_survey(const mrnprk_program *p, const mrnprk_system *system, mr_needs *need,
                             mrnprk_error *error) {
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

static bool writes(const mrnprk_program *p, const mrnprk_instruction *in, int32_t vector) {
    for (int32_t n = 0; n < in->count && in->kind == MRNPRK_SOLVE; n++)
        if (p->equations[in->first + n].target == vector)
            return true;
    return in->kind != MRNPRK_SOLVE && in->target == vector;
}

mr_last_slope mr_find_last_slope(const mrnprk_program *p) {
    mr_last_slope found = {0};
    for (int32_t n = 0; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        if (!found.first && is_slope_of(p, in, 0, 0))
            found.first = in;
        if (is_slope_of(p, in, p->output, 1))
            found.last = in;
        if (writes(p, in, p->output))
            found.last = NULL;
    }
    return found.first && found.last ? found : (mr_last_slope){0};
}

/* A source that takes unrelated values at any two abscissae of a method. */
static double source(const mrnprk_call *call, size_t argument) {
    return call->vector[argument] == MRNPRK_NO_VECTOR ? 0 : sin(1 + 1e4 * call->abscissa[argument]);
}

/* The estimate after a step of 1 on y' = source(t), y(0) = 0. */
static double estimate_of_source(const mrnprk_program *p, size_t argument, double *values) {
    values[0] = 0;
    for (int32_t n = 0; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        double sum = in->kind == MRNPRK_EVALUATE ? source(&p->calls[in->first], argument) : 0;
        for (int32_t m = in->first; m < in->first + in->count && in->kind == MRNPRK_COMBINE; m++)
            sum += p->terms[m].weight * values[p->terms[m].vector];
        if (in->kind != MRNPRK_SOLVE) {
            values[in->target] = sum;
            continue;
        }
        for (int32_t m = in->first; m < in->first + in->count; m++) {
            const mrnprk_equation *e = &p->equations[m];
            values[e->target] = values[e->known];
            for (int32_t k = e->first; k < e->first + e->count; k++)
                values[e->target] += p->calls[k].weight * source(&p->calls[k], argument);
        }
    }
    return values[p->output] - values[p->embedded];
}

bool mr_sees_sources(const mrnprk_program *p, double *values) {
    return fabs(estimate_of_source(p, 0, values)) > 1e-10 &&
           fabs(estimate_of_source(p, 1, values)) > 1e-10;
}
