/* Declared stop times. */
#include "step/stepper.h"

/* How many stop times lie before t, or with `or_at` also on it. */
static size_t stops_before(const mrnprk_stepper *s, double t, bool or_at) {
    size_t low = 0;
    size_t high = s->stop_count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (s->stop_times[middle] < t || (or_at && s->stop_times[middle] == t))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double mr_next_stop(const mrnprk_stepper *s, double t, double end) {
    const size_t n = stops_before(s, t, end > t);
    if (end > t)
        return n < s->stop_count ? fmin(s->stop_times[n], end) : end;
    return n > 0 ? fmax(s->stop_times[n - 1], end) : end;
}

bool mr_is_stop(const mrnprk_stepper *s, double t) {
    const size_t n = stops_before(s, t, false);
    return n < s->stop_count && s->stop_times[n] == t;
}

void mr_confine_times(mrnprk_stepper *s, double from, double to) {
    s->earliest = fmin(from, to);
    s->latest = fmax(from, to);
    if (mr_is_stop(s, s->earliest))
        s->earliest = nextafter(s->earliest, s->latest);
    if (mr_is_stop(s, s->latest))
        s->latest = nextafter(s->latest, s->earliest);
}
