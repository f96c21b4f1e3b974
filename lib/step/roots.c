/* Which side of zero each event is on. On its root the value cannot tell, so there it has a band,
   within which it keeps the side that it is heading for. */
#include "step/stepper.h"

/* The band that rounding needs, in multiples of the value's change over the last bracket. */
static const double ROUNDING_BAND = 4;
/* A change over that bracket of this share of the largest value so far is a jump, and no root. */
static const double JUMP = 1e-3;
/* The state at a stop is interpolated, so a stiff component may fall back across the root. The band
   then covers this many tolerances, but at most this share of the value since it last fired. */
static const double TOLERANCE_BAND = 10, MOST_BAND = 0.01;
/* An event that fires this many times in a row, without having left this many bands, has
 * accumulated. */
static const double MOST_FAINT = 8, FAINT = 64;
/* Rates come from differences at distances that grow by this ratio. Two agree within a factor of 2.
 */
static const double PROBE_RATIO = 16, AGREEMENT = 2;

static double sign_of(double x) {
    return (x > 0) - (x < 0);
}

static bool agree(double a, double b) {
    return a / b > 1 / AGREEMENT && a / b < AGREEMENT;
}

int mr_crossing(const mr_event *e, double value) {
    const bool crossed = e->side * value <= 0 && fabs(value) > e->band;
    return crossed && e->side * e->direction <= 0 ? (int)-e->side : 0;
}

void mr_follow_value(mr_event *e, double value) {
    e->peak = fmax(e->peak, fabs(value));
    e->largest = fmax(e->largest, e->peak);
    if (fabs(value) <= e->band)
        return;
    e->side = sign_of(value);
    e->band = value == 0 ? 0 : MR_OFF_ROOT;
    e->noise = 0;
}

bool mr_enter_root(mr_event *e, double before, double after) {
    const double change = fabs(after - before);
    const bool jumps = change > JUMP * e->largest;
    e->noise = jumps ? 0 : fabs(after) + ROUNDING_BAND * change;
    e->band = e->noise;
    e->side = sign_of(after);
    e->faint = e->peak <= FAINT * e->noise ? e->faint + 1 : 0;
    e->last_peak = e->peak;
    e->peak = 0;
    return e->faint < MOST_FAINT;
}

/* The rate of each event on its root, along the tangent of the solution, into `after`; 0 where it
   has none. `before` has the values. Returns the speed of the state. */
static double find_rates(mrnprk_stepper *s, double t, double end) {
    mr_events *e = &s->events;
    mr_context *c = &s->context;
    size_t open = 0;
    for (size_t n = 0; n < e->count; n++) {
        e->after[n] = 0;
        e->each[n].quotient = 0;
        open += e->each[n].band >= 0;
    }
    const double speed = open && t != end ? mr_measure_slope(s, t, end) : NAN;
    const double farthest =
        fmin(fabs(end - t), fmax(e->longest_step, PROBE_RATIO * s->pace.next_step));
    double length = fmax(mr_few_ticks(t), DBL_EPSILON * farthest);
    while (open && isfinite(speed) && length <= farthest) {
        const double h = copysign(length, end - t);
        mr_step_add(c->system.size, s->spare[1], 1, s->vectors[0], h, s->spare[0]);
        if (mr_measure_events(s, t + h, s->spare[1], e->trial, NULL) != MRNPRK_OK)
            break;
        for (size_t n = 0; n < e->count; n++) {
            mr_event *event = &e->each[n];
            const double change = e->trial[n] - e->before[n];
            if (event->band < 0 || e->after[n] != 0 || fabs(change) <= event->noise)
                continue;
            e->after[n] = agree(change / length, event->quotient) ? event->quotient : 0;
            event->quotient = change / length;
            open -= e->after[n] != 0;
        }
        length *= PROBE_RATIO;
    }
    return speed;
}

void mr_events_pause(mrnprk_stepper *s, double t, double end) {
    mr_events *e = &s->events;
    const double speed = find_rates(s, t, end);
    e->paused_at = t;
    for (size_t n = 0; n < e->count; n++) {
        mr_event *event = &e->each[n];
        event->rate = e->after[n];
        if (event->rate == 0 || event->peak > 0 || event->heading == 0)
            continue;
        event->side = event->heading;
        const double uncertain = TOLERANCE_BAND * fabs(event->rate) / speed;
        event->band = fmax(event->band, fmin(uncertain, MOST_BAND * event->last_peak));
    }
}

mrnprk_status mr_events_begin(mrnprk_stepper *s, double t, double end, mrnprk_error *error) {
    mr_events *e = &s->events;
    if (e->count == 0)
        return MRNPRK_OK;
    const mrnprk_status status = mr_measure_events(s, t, s->vectors[0], e->before, error);
    if (status != MRNPRK_OK)
        return status;
    for (size_t n = 0; n < e->count; n++) {
        mr_event *event = &e->each[n];
        if (t != e->paused_at && t != e->scanned_to)
            *event = (mr_event){.direction = event->direction, .band = MR_OFF_ROOT};
        mr_follow_value(event, e->before[n]);
    }
    find_rates(s, t, end);
    for (size_t n = 0; n < e->count; n++) {
        mr_event *event = &e->each[n];
        /* Unless the caller has turned it, an event goes on as it was going. */
        if (event->band < 0 || (t == e->paused_at && agree(e->after[n], event->rate)))
            continue;
        event->band = event->noise;
        event->side = sign_of(e->after[n]);
        mr_follow_value(event, e->before[n]);
    }
    e->paused_at = NAN;
    return MRNPRK_OK;
}
