/* Making and freeing a stepper. Nothing else in this library allocates. */
#include "step/stepper.h"

#include <stdlib.h>

enum { CACHE_LINE = 64, PER_LINE = CACHE_LINE / sizeof(double) };

double *mr_step_arrays(size_t count, size_t size) {
    return size < SIZE_MAX / 2 / sizeof(double) / (count + 1)
               ? calloc(count * size + 1, sizeof(double))
               : NULL;
}

static bool allocate(mrnprk_stepper *s, const mr_needs *need) {
    const size_t size = s->context.system.size;
    const bool measures = s->adaptive || s->newton || need->iterates || s->context.system.norm;
    const size_t spare = s->adaptive ? 2 : 0;
    const size_t slopes = s->slope.first ? 2 : 0;
    const size_t sums = s->context.binding.terms.count > 1;
    const size_t exchanged = need->vectors + spare;
    const size_t count =
        exchanged + slopes + sums + measures + (need->iterates ? mr_workspace_vectors(1) : 0);
    s->counters.work_vectors = count;
    const bool fits = size <= SIZE_MAX / sizeof(double) / (count + 1) / 2;
    /* An odd number of cache lines apart, so that the vectors do not compete for the same sets. */
    const size_t stride = ((size / PER_LINE + 1) | 1) * PER_LINE;
    s->storage =
        fits ? aligned_alloc(CACHE_LINE, (count * stride + PER_LINE) * sizeof(double)) : NULL;
    s->vectors = calloc(exchanged + 1, sizeof *s->vectors);
    s->unknowns = calloc(need->equations + 1, sizeof *s->unknowns);
    s->known = calloc(need->equations + 1, sizeof *s->known);
    s->terms = calloc(need->calls + 1, sizeof *s->terms);
    s->calls = calloc(need->calls + 1, sizeof *s->calls);
    if (!s->storage || !s->vectors || !s->unknowns || !s->known || !s->terms || !s->calls)
        return false;
    for (size_t n = 0; n < exchanged; n++)
        s->vectors[n + 1] = s->storage + n * stride;
    s->spare = s->vectors + 1 + need->vectors;
    double *rest = s->storage + exchanged * stride;
    if (slopes) {
        s->slope.at_start = rest;
        s->slope.at_end = rest + stride;
    }
    s->context.terms = s->terms;
    s->context.calls = s->calls;
    s->context.partial = rest + slopes * stride;
    s->context.scratch = s->context.partial + sums * stride;
    if (need->iterates) {
        s->work = mr_workspace_in(s->context.scratch + stride, &s->shifted_known, size, 1);
        memset(s->work.range, 0, size * sizeof(double));
    }
    return true;
}

static bool is_sound(const mrnprk_control *c) {
    return c->relative >= 0 && c->absolute >= 0 && c->relative + c->absolute > 0 &&
           c->first_step >= 0 && c->largest_step >= 0 &&
           isfinite(c->relative + c->absolute + c->first_step);
}

static bool choose_estimate(mrnprk_stepper *s) {
    const mrnprk_plan *plan = s->plan;
    double *values =
        mr_step_arrays(1, (size_t)plan->plain.vectors + (size_t)plan->with_embedded.vectors + 1);
    if (!values)
        return false;
    s->estimator = mr_choose_estimator(plan, values);
    if (s->estimator == MR_EMBEDDED_OUTPUT)
        s->slope = mr_find_last_slope(&plan->with_embedded);
    free(values);
    return true;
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
    mr_context context = {0};
    const char *misfit = mr_bind_system(&context, system, &plan->plain);
    if (misfit)
        return mr_step_refusal(MRNPRK_INVALID, misfit, error);
    mr_needs need = {0};
    mrnprk_status status = mr_step_survey(&plan->plain, &context, &need, error);
    if (status == MRNPRK_OK && control && plan->with_embedded.instruction_count)
        status = mr_step_survey(&plan->with_embedded, &context, &need, error);
    if (status != MRNPRK_OK)
        return status;

    mrnprk_stepper *s = calloc(1, sizeof *s);
    if (!s)
        return mr_step_refusal(MRNPRK_NO_MEMORY, "no memory for a stepper", error);
    s->plan = plan;
    s->context = context;
    s->context.reevaluates = need.reevaluates;
    s->newton = system->solve_stages == mrnprk_newton_solve ? system->solver : NULL;
    s->adaptive = control != NULL;
    if (control) {
        s->control = *control;
        s->tolerance = (mr_tolerance){control->relative, control->absolute, NULL};
    }
    if ((control && !choose_estimate(s)) || !allocate(s, &need)) {
        mrnprk_stepper_free(s);
        return mr_step_refusal(MRNPRK_NO_MEMORY, "no memory for the work vectors", error);
    }
    mrnprk_stepper_restart(s);
    *stepper = s;
    return MRNPRK_OK;
}

static void free_vectors(mrnprk_stepper *s) {
    free(s->storage);
    free(s->vectors);
    free(s->unknowns);
    free(s->known);
    free(s->terms);
    free(s->calls);
}

mrnprk_status mrnprk_stepper_set_ladder(mrnprk_stepper *stepper, const mrnprk_ladder *ladder,
                                        mrnprk_error *error) {
    if (!stepper->adaptive || stepper->estimator != MR_EMBEDDED_OUTPUT || ladder->count < 1 ||
        ladder->rungs->plan != stepper->plan)
        return mr_step_refusal(MRNPRK_INVALID,
                               "to choose its substeps, a stepper needs tolerances and the plan of "
                               "the ladder's first rung",
                               error);
    mr_needs need = {0};
    for (int32_t n = 0; n < 2 * ladder->count; n++) {
        const mrnprk_plan *plan = ladder->rungs[n / 2].plan;
        const mrnprk_status status = mr_step_survey(n % 2 ? &plan->with_embedded : &plan->plain,
                                                    &stepper->context, &need, error);
        if (status != MRNPRK_OK)
            return status;
        if (stepper->linearly.on && mr_linearly_implicit_obstacle(&plan->with_embedded))
            return mr_step_refusal(MRNPRK_INVALID,
                                   "a rung of the ladder cannot run in the linearly implicit mode",
                                   error);
    }
    mrnprk_stepper grown = *stepper;
    grown.slope = (mr_last_slope){0};
    grown.substeps = (mr_substeps){.ladder = ladder, .rung = ladder->rungs, .previous = {1, 1}};
    const bool allocated = allocate(&grown, &need);
    free_vectors(allocated ? stepper : &grown);
    if (!allocated)
        return mr_step_refusal(MRNPRK_NO_MEMORY, "no memory for the work vectors", error);
    grown.counters.work_vectors += grown.history.storage ? MRNPRK_MOST_NODES + 1 : 0;
    *stepper = grown;
    return MRNPRK_OK;
}

void mrnprk_stepper_free(mrnprk_stepper *stepper) {
    if (!stepper)
        return;
    free_vectors(stepper);
    free(stepper->stop_times);
    free(stepper->absolutes);
    free(stepper->context.bounds);
    free(stepper->history.storage);
    free(stepper->events.storage);
    free(stepper);
}

mrnprk_counters mrnprk_stepper_counters(const mrnprk_stepper *stepper) {
    return stepper->counters;
}

size_t mrnprk_stepper_count(const mrnprk_stepper *stepper, mrnprk_count kind) {
    return (size_t)kind < MRNPRK_COUNT_KINDS ? stepper->context.counts[kind] : 0;
}
