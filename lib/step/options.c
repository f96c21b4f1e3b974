/* The setters. */
#include "step/stepper.h"

#include <stdlib.h>

static mrnprk_status no_memory(mrnprk_error *error) {
    return mr_step_refusal(MRNPRK_NO_MEMORY, "no memory for the stepper's option", error);
}

static mrnprk_status not_adaptive(mrnprk_error *error) {
    return mr_step_refusal(MRNPRK_INVALID, "this option needs a stepper that was given tolerances",
                           error);
}

mrnprk_status mrnprk_stepper_set_absolute(mrnprk_stepper *stepper, const double *tolerances,
                                          mrnprk_error *error) {
    const size_t size = stepper->context.system.size;
    if (!stepper->adaptive)
        return not_adaptive(error);
    for (size_t i = 0; i < size; i++)
        if (!(tolerances[i] >= 0 && tolerances[i] + stepper->tolerance.relative > 0))
            return mr_step_refusal(
                MRNPRK_INVALID,
                "absolute tolerances cannot be negative, nor 0 without a relative one", error);
    if (!stepper->absolutes)
        stepper->absolutes = mr_step_arrays(1, size);
    if (!stepper->absolutes)
        return no_memory(error);
    mr_copy_vector(&stepper->context, stepper->absolutes, tolerances);
    stepper->tolerance.absolute = 0;
    stepper->tolerance.absolutes = stepper->absolutes;
    return MRNPRK_OK;
}

static int ascending(const void *a, const void *b) {
    const double x = *(const double *)a;
    const double y = *(const double *)b;
    return (x > y) - (x < y);
}

mrnprk_status mrnprk_stepper_set_stop_times(mrnprk_stepper *stepper, const double *times,
                                            size_t count, mrnprk_error *error) {
    if (!mr_step_is_finite(count, times))
        return mr_step_refusal(MRNPRK_INVALID, "stop times must be finite", error);
    double *sorted = mr_step_arrays(1, count);
    if (!sorted)
        return no_memory(error);
    if (count > 0)
        memcpy(sorted, times, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, ascending);
    free(stepper->stop_times);
    stepper->stop_times = sorted;
    stepper->stop_count = count;
    return MRNPRK_OK;
}

mrnprk_status mrnprk_stepper_set_dense_output(mrnprk_stepper *stepper, mrnprk_error *error) {
    const size_t size = stepper->context.system.size;
    mr_history *history = &stepper->history;
    if (!stepper->adaptive)
        return not_adaptive(error);
    if (history->storage)
        return MRNPRK_OK;
    history->storage = mr_step_arrays(MRNPRK_MOST_NODES + 1, size);
    if (!history->storage)
        return no_memory(error);
    for (size_t n = 0; n < MRNPRK_MOST_NODES; n++)
        history->values[n] = history->storage + n * size;
    history->point = history->storage + MRNPRK_MOST_NODES * size;
    stepper->counters.work_vectors += MRNPRK_MOST_NODES + 1;
    stepper->left.t = NAN;
    return MRNPRK_OK;
}

mrnprk_status mrnprk_stepper_set_events(mrnprk_stepper *stepper, size_t count,
                                        mrnprk_event_function *function, const int *directions,
                                        mrnprk_event_handler *handler, mrnprk_error *error) {
    if (count > 0 && !function)
        return mr_step_refusal(MRNPRK_INVALID, "events need a function", error);
    double *storage = mr_step_arrays(3 + sizeof(mr_event) / sizeof(double), count);
    const mrnprk_status status =
        storage ? mrnprk_stepper_set_dense_output(stepper, error) : no_memory(error);
    if (!storage || status != MRNPRK_OK) {
        free(storage);
        return status;
    }
    free(stepper->events.storage);
    stepper->events = (mr_events){.count = count,
                                  .function = function,
                                  .handler = handler,
                                  .storage = storage,
                                  .before = storage,
                                  .after = storage + count,
                                  .trial = storage + 2 * count,
                                  .each = (mr_event *)(storage + 3 * count),
                                  .scanned_to = NAN,
                                  .paused_at = NAN};
    for (size_t n = 0; n < count && directions; n++)
        stepper->events.each[n].direction = directions[n];
    stepper->left.t = NAN;
    return MRNPRK_OK;
}

mrnprk_status mrnprk_stepper_set_bounds(mrnprk_stepper *stepper, const double *lower,
                                        const double *upper, mrnprk_error *error) {
    const size_t size = stepper->context.system.size;
    if (!stepper->adaptive)
        return not_adaptive(error);
    double *bounds = lower || upper ? mr_step_arrays(2, size) : NULL;
    if (!bounds && (lower || upper))
        return no_memory(error);
    for (size_t i = 0; bounds && i < size; i++) {
        bounds[i] = lower ? lower[i] : -INFINITY;
        bounds[size + i] = upper ? upper[i] : INFINITY;
        if (bounds[i] <= bounds[size + i])
            continue;
        free(bounds);
        return mr_step_refusal(MRNPRK_INVALID,
                               "a lower bound must be a number, and at most the upper one", error);
    }
    free(stepper->context.bounds);
    stepper->context.bounds = bounds;
    stepper->left.t = NAN;
    return MRNPRK_OK;
}

void mrnprk_stepper_set_limiter(mrnprk_stepper *stepper, mrnprk_limiter *limiter) {
    stepper->limiter = limiter;
    stepper->left.t = NAN;
}
