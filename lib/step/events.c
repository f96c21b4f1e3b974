/* Events: changes of sign, found on the dense output. */
#include "step/stepper.h"

#include <stdio.h>

/* Signs are compared at the end and near the middle of strides, at least two to a polynomial. A
   stride is halved, down to a share of the polynomial, while an event bends within it. */
static const double LONGEST_STRIDE = 0.5, SHORTEST_STRIDE = 0x1p-14, NEAR_MIDDLE = 0.47;
/* A stride grows slowly, so that it cannot leap to one that meets an oscillation at one phase. */
static const double LENGTHENING = 1.25;
/* It bends if the middle is off the chord by this share of the ends. A sine then has strides of
   about a radian. Less than NOISE of its largest value is rounding. */
static const double BEND = 0.125, NOISE = 1e-10;
/* A secant stays this share away from the ends of its bracket, so that both come to move. */
static const double MARGIN = 1e-3;

mrnprk_status mr_measure_events(mrnprk_stepper *s, double t, const double *y, double *values,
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
    return mr_measure_events(s, t, s->history.point, values, error);
}

/* The share of the way to the earliest crossing, along secants; more than 1 if there is none. */
static double first_share(const mr_events *e, const double *values) {
    double share = 2;
    for (size_t n = 0; n < e->count; n++)
        if (mr_crossing(&e->each[n], values[n]))
            share = fmin(share, fabs(e->before[n]) / (fabs(e->before[n]) + fabs(values[n])));
    return share;
}

/* These values become `before`. */
static void move_on(mr_events *e, double **values) {
    mr_step_exchange(&e->before, values);
    for (size_t n = 0; n < e->count; n++)
        mr_follow_value(&e->each[n], e->before[n]);
}

/* Narrows the bracket to a few ticks of the clock, by secants and bisections in turn. */
static mrnprk_status locate(mrnprk_stepper *s, double low, double *high, mrnprk_error *error) {
    mr_events *e = &s->events;
    const double narrow = DBL_EPSILON * fabs(*high - low);
    for (size_t turn = 0; fabs(*high - low) > narrow; turn++) {
        const double secant = fmin(fmax(first_share(e, e->after), MARGIN), 1 - MARGIN);
        const double middle = low + (*high - low) / 2;
        double t = turn % 3 == 2 ? middle : low + secant * (*high - low);
        t = t == low || t == *high ? middle : t;
        if (t == low || t == *high)
            break;
        const mrnprk_status status = measure_at(s, t, e->trial, error);
        if (status != MRNPRK_OK)
            return status;
        const bool passed = first_share(e, e->trial) <= 1;
        if (passed)
            mr_step_exchange(&e->trial, &e->after);
        else
            move_on(e, &e->trial);
        *(passed ? high : &low) = t;
    }
    return MRNPRK_OK;
}

static mrnprk_status report(mrnprk_stepper *s, double t, mrnprk_error *error) {
    mr_events *e = &s->events;
    bool stops = false;
    mr_history_value(s, t, s->history.point);
    for (size_t n = 0; n < e->count; n++) {
        const int direction = mr_crossing(&e->each[n], e->after[n]);
        if (!direction) {
            mr_follow_value(&e->each[n], e->after[n]);
            continue;
        }
        if (!mr_enter_root(&e->each[n], e->before[n], e->after[n])) {
            snprintf(s->culprit, sizeof s->culprit,
                     "event %zu recurs faster than the clock and rounding can follow", n);
            return mr_step_failure(s, MRNPRK_FAILED, t, s->culprit, error);
        }
        s->context.counts[MRNPRK_EVENTS]++;
        const bool heard = e->handler && e->handler(t, s->history.point, n, direction,
                                                    s->context.system.user) == 0;
        stops |= !heard;
        e->each[n].heading = direction;
    }
    mr_step_exchange(&e->before, &e->after);
    return mr_anywhere(&s->context, stops)
               ? mr_step_failure(s, MRNPRK_STOPPED, t, "an event stopped the run", error)
               : MRNPRK_OK;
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
        if (found)
            status = report(s, next, error);
        else
            move_on(e, &e->after);
        if (status != MRNPRK_OK)
            return status;
    }
    return MRNPRK_OK;
}

/* Whether roots could hide between the values `before`, `trial` in the middle, and `after`. */
static bool bends(const mr_events *e) {
    for (size_t n = 0; n < e->count; n++) {
        const double first = e->before[n];
        const double middle = e->trial[n];
        const double last = e->after[n];
        const double sag = fabs(middle - first - NEAR_MIDDLE * (last - first));
        const bool one_side =
            e->each[n].band < 0 && (first > 0) == (middle > 0) && (first > 0) == (last > 0);
        const double clearance =
            one_side ? fmin(fabs(middle), fmin(fabs(first), fabs(last))) : INFINITY;
        const double allowed = fmin(BEND * fmax(fabs(first), fabs(last)), clearance);
        if (sag > fmax(allowed, NOISE * e->each[n].largest))
            return true;
    }
    return false;
}

/* Moves *t on by one stride of the present polynomial, or shortens the stride. */
static mrnprk_status take_stride(mrnprk_stepper *s, double *t, mrnprk_error *error) {
    const mr_history *h = &s->history;
    mr_events *e = &s->events;
    const double piece = fabs(h->until - h->from);
    const double shortest = fmax(SHORTEST_STRIDE * piece, mr_few_ticks(*t));
    const double stride = fmax(fmin(e->stride, LONGEST_STRIDE * piece), shortest);
    const double to = fabs(h->until - *t) <= stride + shortest / 2
                          ? h->until
                          : *t + copysign(stride, h->until - *t);
    const double middle = *t + NEAR_MIDDLE * (to - *t);
    mrnprk_status status = measure_at(s, middle, e->trial, error);
    if (status == MRNPRK_OK)
        status = measure_at(s, to, e->after, error);
    if (status != MRNPRK_OK)
        return status;
    if (stride > shortest && bends(e)) {
        e->stride = stride / 2;
        return MRNPRK_OK;
    }
    e->stride = fmax(stride, LENGTHENING * fabs(to - *t));
    status = scan(s, t, middle, error);
    return status == MRNPRK_OK ? scan(s, t, to, error) : status;
}

mrnprk_status mr_events_scan(mrnprk_stepper *s, double *t, double end, mrnprk_error *error) {
    const mr_history *h = &s->history;
    mr_events *e = &s->events;
    mrnprk_status status = MRNPRK_OK;
    double at = h->start;
    while (e->count && at != h->end && status == MRNPRK_OK) {
        status = mr_history_cover(s, at, error);
        while (status == MRNPRK_OK && at != h->until)
            status = take_stride(s, &at, error);
    }
    e->scanned_to = at;
    e->longest_step = fmax(e->longest_step, fabs(h->end - h->start));
    if (status == MRNPRK_STOPPED || status == MRNPRK_FAILED) {
        mr_copy_vector(&s->context, s->vectors[0], h->point);
        *t = at;
    }
    if (status == MRNPRK_STOPPED) {
        mr_events_pause(s, at, end);
        mr_confine_times(s, h->start, h->end);
    }
    return status;
}
