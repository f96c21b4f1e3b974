/* Making a stepper, and reporting its failures. */
#include "step/stepper.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { CACHE_LINE = 64, PER_LINE = CACHE_LINE / sizeof(double) };

mrnprk_status mr_step_refusal(mrnprk_status status, const char *message, mrnprk_error *error) {
    if (error) {
        *error = (mrnprk_error){.status = status};
        snprintf(error->message, sizeof error->message, "%s", message);
    }
    return status;
}

mrnprk_status mr_step_failure(const mrnprk_stepper *s, mrnprk_status status, double t,
                              const char *reason, mrnprk_error *error) {
    if (error) {
        *error = (mrnprk_error){.status = status, .stage = s->failed_stage, .time = t};
        if (s->culprit)
            snprintf(error->message, sizeof error->message, "at t = %.12g, stage %zu: %s%s", t,
                     s->failed_stage, s->culprit, reason);
        else
            snprintf(error->message, sizeof error->message, "at t = %.12g: %s", t, reason);
    }
    return status;
}

mrnprk_status mr_step_outcome(mrnprk_stepper *s, int code, const char *culprit) {
    if (code == 0)
        return MRNPRK_OK;
    s->culprit = culprit;
    return code > 0 ? MRNPRK_RECOVERABLE : MRNPRK_FATAL;
}

typedef struct {
    size_t vectors, equations, calls;
    bool iterates;
} needs;

static size_t larger(size_t a, int32_t b) {
    return a > (size_t)b ? a : (size_t)b;
}

static mrnprk_status survey(const mrnprk_program *p, const mrnprk_system *system, needs *need,
                            mrnprk_error *error) {
    need->vectors = larger(need->vectors, p->vectors);
    need->equations = larger(need->equations, p->equation_count);
    for (int32_t n = 0; n < p->call_count; n++)
        if (!system->additive && (p->calls[n].vector[0] == MRNPRK_NO_VECTOR ||
                                  p->calls[n].vector[1] == MRNPRK_NO_VECTOR))
            return mr_step_refusal(
                MRNPRK_INVALID,
                "the method is an additive pair, and the system is not declared additive", error);
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++) {
        if (in->kind != MRNPRK_SOLVE)
            continue;
        const mrnprk_equation *first = &p->equations[in->first], *last = first + in->count - 1;
        const mr_route route = mr_step_route(system, p, in);
        need->calls = larger(need->calls, last->first + last->count - first->first);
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

static bool allocate(mrnprk_stepper *s, const needs *need) {
    const size_t spare = !s->adaptive ? 0 : s->plan->with_embedded.instruction_count ? 1 : 2;
    const size_t count = s->counters.work_vectors =
        need->vectors + spare + (need->iterates ? 3 : 0);
    if (s->system.size > SIZE_MAX / sizeof(double) / (count + 1) / 2)
        return false;
    /* An odd number of cache lines apart, so that the vectors do not compete for the same sets. */
    const size_t stride = ((s->system.size / PER_LINE + 1) | 1) * PER_LINE;
    s->storage = aligned_alloc(CACHE_LINE, (count * stride + PER_LINE) * sizeof(double));
    s->vectors = calloc(count + 1, sizeof *s->vectors);
    s->unknowns = calloc(need->equations + 1, sizeof *s->unknowns);
    s->known = calloc(need->equations + 1, sizeof *s->known);
    s->terms = calloc(need->calls + 1, sizeof *s->terms);
    if (!s->storage || !s->vectors || !s->unknowns || !s->known || !s->terms)
        return false;
    for (size_t n = 0; n < count; n++)
        s->vectors[n + 1] = s->storage + n * stride;
    s->spare = s->vectors + 1 + need->vectors;
    s->iteration = s->spare + spare;
    return true;
}

static bool is_sound(const mrnprk_control *c) {
    return c->relative >= 0 && c->absolute >= 0 && c->relative + c->absolute > 0 &&
           c->first_step >= 0 && c->largest_step >= 0 &&
           isfinite(c->relative + c->absolute + c->first_step);
}

mrnprk_status mrnprk_stepper_alloc(const mrnprk_plan *plan, const mrnprk_system *system,
                                   const mrnprk_control *control, mrnprk_stepper **stepper,
                                   mrnprk_error *error) {
    *stepper = NULL;
    if (!plan || !system || !system->f)
        return mr_step_refusal(MRNPRK_INVALID, "a stepper needs a plan, a system and its F", error);
    if (control && !is_sound(control))
        return mr_step_refusal(
            MRNPRK_INVALID,
            "tolerances and step sizes cannot be negative, and one tolerance must be positive",
            error);
    if (control && plan->order < 1)
        return mr_step_refusal(MRNPRK_INVALID, "a method of order 0 cannot meet a tolerance",
                               error);
    needs need = {0};
    mrnprk_status status = survey(&plan->plain, system, &need, error);
    if (status == MRNPRK_OK && control && plan->with_embedded.instruction_count)
        status = survey(&plan->with_embedded, system, &need, error);
    if (status != MRNPRK_OK)
        return status;

    mrnprk_stepper *s = calloc(1, sizeof *s);
    if (s)
        *s = (mrnprk_stepper){.plan = plan,
                              .system = *system,
                              .control = control ? *control : (mrnprk_control){0},
                              .adaptive = control != NULL,
                              .previous_error = 1};
    if (!s || !allocate(s, &need)) {
        mrnprk_stepper_free(s);
        return mr_step_refusal(MRNPRK_NO_MEMORY, "no memory for the work vectors", error);
    }
    *stepper = s;
    return MRNPRK_OK;
}

void mrnprk_stepper_free(mrnprk_stepper *stepper) {
    if (!stepper)
        return;
    free(stepper->storage);
    free(stepper->vectors);
    free(stepper->unknowns);
    free(stepper->known);
    free(stepper->terms);
    free(stepper);
}

mrnprk_counters mrnprk_stepper_counters(const mrnprk_stepper *stepper) {
    return stepper->counters;
}
