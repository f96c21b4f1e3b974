/* The adaptive driver: stop times, events and output. */
#include "step/stepper.h"

static mrnprk_status enter(mrnprk_stepper *s, double t, const double *times, size_t count,
                           double *y, mrnprk_error *error) {
    if (!s->adaptive)
        return mr_step_refusal(MRNPRK_INVALID,
                               "adaptive steps need a stepper that was given tolerances", error);
    for (size_t n = 0; n < count; n++)
        if (!isfinite(times[n] - t))
            return mr_step_refusal(MRNPRK_INVALID, "the times must be finite", error);
    s->vectors[0] = y;
    s->context.tolerance = &s->tolerance;
    s->attempts = 0;
    return MRNPRK_OK;
}

static mrnprk_status advance(mrnprk_stepper *s, double *t, double end, mrnprk_error *error) {
    const double stop = mr_next_stop(s, *t, end);
    mrnprk_status status = mr_step_resume(s, *t, stop, error);
    if (status == MRNPRK_OK)
        status = mr_step_controlled(s, t, stop, error);
    if (status == MRNPRK_LIMIT)
        s->left.t = *t;
    if (status != MRNPRK_OK)
        return status;
    mr_history_end(s, *t);
    status = mr_events_scan(s, t, stop, error);
    if (status != MRNPRK_OK && status != MRNPRK_STOPPED)
        return status;
    if (status == MRNPRK_OK)
        s->left.t = *t;
    const mrnprk_status seen = mr_step_observe(s, *t, error);
    return seen == MRNPRK_OK ? status : seen;
}

mrnprk_status mrnprk_step_once(mrnprk_stepper *stepper, double *t, double end, double *y,
                               mrnprk_error *error) {
    mrnprk_status status = enter(stepper, *t, &end, 1, y, error);
    if (status != MRNPRK_OK || *t == end)
        return status;
    stepper->caller = MR_ASKS_FOR_A_STEP;
    status = advance(stepper, t, end, error);
    mr_step_return(stepper, y);
    mr_step_leave(stepper, *t, *t == end);
    return status;
}

mrnprk_status mrnprk_step_adaptive(mrnprk_stepper *stepper, double *t, double end, double *y,
                                   mrnprk_error *error) {
    return mr_adaptive_through(stepper, t, &end, 1, y, NULL, error);
}

/* One past the last of the times from `first` on that lead away from t without turning. */
static size_t end_of_leg(double t, const double *times, size_t first, size_t count) {
    const double direction = times[first] > t ? 1 : -1;
    size_t n = first + 1;
    while (n < count && direction * (times[n] - times[n - 1]) >= 0)
        n++;
    return n;
}

/* Steps to the last of the times, and interpolates at those that it passes. */
static mrnprk_status run_leg(mrnprk_stepper *s, double *t, const double *times, size_t count,
                             double *outputs, mrnprk_error *error) {
    const double end = times[count - 1];
    const double direction = end > *t ? 1 : -1;
    mrnprk_status status = MRNPRK_OK;
    for (size_t n = 0; n < count;) {
        double *out = outputs ? outputs + n * s->context.system.size : NULL;
        if (direction * (times[n] - *t) > 0) {
            if (status != MRNPRK_OK)
                return status;
            status = advance(s, t, end, error);
            if (status != MRNPRK_OK && status != MRNPRK_STOPPED)
                return status;
            continue;
        }
        if (out && times[n] == *t)
            mr_copy_vector(&s->context, out, s->vectors[0]);
        const mrnprk_status found =
            out && times[n] != *t ? mrnprk_stepper_interpolate(s, times[n], out, error) : MRNPRK_OK;
        if (found != MRNPRK_OK)
            return found;
        n++;
    }
    return status;
}

mrnprk_status mr_adaptive_through(mrnprk_stepper *s, double *t, const double *times, size_t count,
                                  double *y, double *outputs, mrnprk_error *error) {
    mrnprk_status status = enter(s, *t, times, count, y, error);
    if (status != MRNPRK_OK)
        return status;
    s->caller = MR_ASKS_FOR_A_RUN;
    for (size_t first = 0, end = 0; first < count && status == MRNPRK_OK; first = end) {
        end = s->history.storage && times[first] != *t ? end_of_leg(*t, times, first, count)
                                                       : first + 1;
        s->attempts = 0;
        status = run_leg(s, t, times + first, end - first,
                         outputs ? outputs + first * s->context.system.size : NULL, error);
    }
    mr_step_return(s, y);
    mr_step_leave(s, *t, true);
    return status;
}
