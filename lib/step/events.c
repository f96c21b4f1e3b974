/* Events: changes of sign, found on the dense output. */
#include "step/stepper.h"

/* Signs are compared at so many points of each polynomial. */
enum { SAMPLES = 4 };

static mrnprk_status measure(mrnprk_stepper *s, double t, const double *y, double *values,
                             mrnprk_error *error) {
    mr_context *c = &s->context;
    mr_step_begin(s);
    if (s->events.function(t, y, values, c->system.user) != 0)
        mr_note_failure(c, MRNPRK_FATAL, "the event function failed");
    else if (!mr_step_is_finite(s->events.count, values))
        mr_note_failure(c, MRNPRK_NOT_FINITE, "an event's value is NaN or infinite");
    return mr_share_status(c) == MRNPRK_OK ? MRNPRK_OK
                                           : mr_step_failure(s, c->status, t, "", error);
}

static mrnprk_status measure_at(mrnprk_stepper *s, double t, double *values, mrnprk_error *error) {
    mr_history_value(s, t, s->history.point);
    return measure(s, t, s->history.point, values, error);
}

mrnprk_status mr_events_begin(mrnprk_stepper *s, double t, mrnprk_error *error) {
    mr_events *e = &s->events;
    const mrnprk_status status =
        e->count ? measure(s, t, s->vectors[0], e->before, error) : MRNPRK_OK;
    /* An event that has just stopped the run, and that the user has left no farther from zero, is
       at zero but for rounding. Leaving zero is no event. */
    for (size_t n = 0; n < e->count && t == e->fired_at; n++)
        if (fabs(e->before[n]) <= e->fired[n])
            e->before[n] = 0;
    return status;
}

/* +1 or -1 if event n happens between the values `before` and these; otherwise 0. */
static int crossing(const mr_events *e, size_t n, const double *values) {
    const int rise = e->before[n] < 0 && values[n] >= 0;
    const int fall = e->before[n] > 0 && values[n] <= 0;
    return (rise - fall) * e->directions[n] >= 0 ? rise - fall : 0;
}

/* The share of the way to the earliest crossing, along secants; more than 1 if there is none. */
static double first_share(const mr_events *e, const double *values) {
    double share = 2;
    for (size_t n = 0; n < e->count; n++)
        if (crossing(e, n, values))
            share = fmin(share, e->before[n] / (e->before[n] - values[n]));
    return share;
}

/* Narrows the bracket to a few ticks of the clock, by secants and bisections in turn. */
static mrnprk_status locate(mrnprk_stepper *s, double low, double *high, mrnprk_error *error) {
    mr_events *e = &s->events;
    const double narrow = DBL_EPSILON * fabs(*high - low);
    for (size_t turn = 0; fabs(*high - low) > narrow; turn++) {
        const double secant = fmin(fmax(first_share(e, e->after), 1e-3), 1 - 1e-3);
        const double middle = low + (*high - low) / 2;
        double t = turn % 3 == 2 ? middle : low + secant * (*high - low);
        t = t == low || t == *high ? middle : t;
        if (t == low || t == *high)
            break;
        const mrnprk_status status = measure_at(s, t, e->trial, error);
        if (status != MRNPRK_OK)
            return status;
        const bool passed = first_share(e, e->trial) <= 1;
        mr_step_exchange(&e->trial, passed ? &e->after : &e->before);
        *(passed ? high : &low) = t;
    }
    return MRNPRK_OK;
}

/* Returns whether the run stops. */
static bool report(mrnprk_stepper *s, double t) {
    mr_events *e = &s->events;
    bool stops = false;
    mr_history_value(s, t, s->history.point);
    e->fired_at = t;
    for (size_t n = 0; n < e->count; n++) {
        const int direction = crossing(e, n, e->after);
        e->fired[n] = direction ? fabs(e->after[n] - e->before[n]) : 0;
        if (!direction)
            continue;
        s->context.counts[MRNPRK_EVENTS]++;
        stops |= !e->handler ||
                 e->handler(t, s->history.point, n, direction, s->context.system.user) != 0;
    }
    return mr_anywhere(&s->context, stops);
}

/* Moves *t on to `to`, or to an event that stops the run. */
static mrnprk_status scan(mrnprk_stepper *s, double *t, double to, mrnprk_error *error) {
    mr_events *e = &s->events;
    while (*t != to) {
        double next = to;
        mrnprk_status status = measure_at(s, to, e->after, error);
        const bool found = status == MRNPRK_OK && first_share(e, e->after) <= 1;
        if (found)
            status = locate(s, *t, &next, error);
        if (status != MRNPRK_OK)
            return status;
        *t = next;
        if (found && report(s, next))
            return mr_step_failure(s, MRNPRK_STOPPED, next, "an event stopped the run", error);
        mr_step_exchange(&e->before, &e->after);
    }
    return MRNPRK_OK;
}

mrnprk_status mr_events_scan(mrnprk_stepper *s, double *t, mrnprk_error *error) {
    const mr_history *h = &s->history;
    mrnprk_status status = MRNPRK_OK;
    double at = h->start;
    while (s->events.count && at != h->end && status == MRNPRK_OK) {
        const double from = at;
        status = mr_history_cover(s, at, error);
        for (size_t n = 1; n <= SAMPLES && status == MRNPRK_OK; n++)
            status = scan(s, &at,
                          n == SAMPLES ? h->until : from + (h->until - from) * (double)n / SAMPLES,
                          error);
    }
    if (status == MRNPRK_STOPPED) {
        mr_copy_vector(&s->context, s->vectors[0], h->point);
        *t = at;
    }
    return status;
}
