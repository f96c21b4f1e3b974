/* Starting and restarting. A run goes on from the last step only if nothing has changed since;
   otherwise all that the stepper has learnt is forgotten, and it chooses a first step. */
#include "step/stepper.h"

/* F is probed at distances that grow by this ratio, from this share of the longest step, or of one
   unit of time. A rise and fall of F shows at one of them, whatever its time scale. */
static const double PROBE_RATIO = 16, NEAREST_PROBE = 0x1p-30;
/* A smooth F changes in proportion to the distance. If it has not even doubled, it has turned. */
static const double LEAST_RISE = 2;
/* In units of the tolerance: the error that the first step aims at (Hairer, Norsett and Wanner,
   II.4), and the least change of y that is worth a shorter step. */
static const double FIRST_ERROR = 0.01, NOTABLE = 0.1;
/* The first step changes y by at most this share, so that its probes stay near the solution. */
static const double MOST_MOVE = 0.1;
/* A state is at rest if its slope moves it by less than this share of the tolerance in the whole
   span. That shows no time scale, so it starts with the step that the same book gives. */
static const double AT_REST = 1e-3, STEP_FROM_REST = 1e-6;

/* FNV-1a on whole words, with a rotation so that two changes of sign do not cancel. */
static uint64_t fingerprint(const mrnprk_stepper *s, const double *x) {
    static const uint64_t PRIME = 0x100000001b3;
    uint64_t hash = 0;
    for (size_t i = 0; i < s->context.system.size; i++) {
        uint64_t bits;
        memcpy(&bits, &x[i], sizeof bits);
        hash = (((hash << 23) | (hash >> 41)) ^ bits) * PRIME;
    }
    return hash;
}

void mr_slope_at(mrnprk_stepper *s, double t, const double *y, double *out) {
    s->counters.evaluations++;
    mr_call call = {0};
    for (size_t r = 0; r < MRNPRK_MAX_ARGUMENTS; r++) {
        call.time[r] = t;
        call.value[r] = y;
    }
    mr_evaluate_call(&s->context, &call, true, out);
}

double mr_measure_slope(mrnprk_stepper *s, double t, double end) {
    const double *y = s->vectors[0];
    mr_step_begin(s);
    mr_confine_times(s, t, end);
    mr_slope_at(s, mr_stage_time(s, t, 0, 0), y, s->spare[0]);
    return mr_weighted_norm(&s->context, &s->tolerance, s->spare[0], y, y);
}

/* If each derivative is larger than the last by the same ratio, the error of a step is
   h |y'| (h |y''|/|y'|)^(power - 1). It is never more than h^2 |y''|. */
static double accurate_step(double speed, double curvature, double power) {
    const double smooth =
        pow(FIRST_ERROR / speed, 1 / power) * pow(speed / curvature, 1 - 1 / power);
    return fmax(smooth, 1 / sqrt(curvature));
}

/* How far F after the time h is from the slope in spare[0]: along that slope, or with y held. */
static double change_after(mrnprk_stepper *s, double t, double h, bool moving) {
    mr_context *c = &s->context;
    const double *y = s->vectors[0];
    double *moved = s->spare[1];
    double *change = s->vectors[1];
    mr_step_add(c->system.size, moved, 1, y, moving ? h : 0, s->spare[0]);
    mr_clamp_to_bounds(s, moved);
    mr_slope_at(s, mr_stage_time(s, t, h, 1), moved, change);
    mr_step_add(c->system.size, change, 1, change, -1, s->spare[0]);
    return mr_weighted_norm(c, &s->tolerance, change, y, y);
}

/* The part of the step `longest`, which has a sign, over which the probes find F smooth. Given the
   speed, they follow the slope and judge the accuracy too. Given NaN, they move only in time. */
static double look_ahead(mrnprk_stepper *s, double t, double longest, double speed) {
    const double reach = fabs(longest);
    const bool moving = !isnan(speed);
    double length = fmin(fmax(NEAREST_PROBE * fmin(reach, 1), mr_few_ticks(t)), reach);
    double earlier = 0;
    while (true) {
        const double change = change_after(s, t, copysign(length, longest), moving);
        const double shorter = length / PROBE_RATIO;
        if (!isfinite(change) || (change < LEAST_RISE * earlier && earlier * shorter > NOTABLE))
            return shorter;
        const double accurate =
            moving ? accurate_step(speed, change / length, mr_estimate_power(s)) : INFINITY;
        const double allowed = fmin(accurate, reach);
        if (allowed <= PROBE_RATIO * length)
            return allowed;
        earlier = change;
        length *= PROBE_RATIO;
    }
}

static double first_step(mrnprk_stepper *s, double t, double end) {
    const double *y = s->vectors[0];
    const double span = fabs(end - t);
    const double from_rest = STEP_FROM_REST * fmin(span, 1);
    const double speed = mr_measure_slope(s, t, end);
    if (!isfinite(speed))
        return from_rest;
    if (s->slope.first) {
        mr_copy_vector(&s->context, s->slope.at_start, s->spare[0]);
        s->slope.known = true;
    }
    const double size = fmax(mr_weighted_norm(&s->context, &s->tolerance, y, y, y), 1);
    double longest = speed * span < AT_REST ? from_rest : fmin(MOST_MOVE * size / speed, span);
    if (s->control.largest_step > 0)
        longest = fmin(longest, s->control.largest_step);
    return look_ahead(s, t, copysign(longest, end - t), speed);
}

static void forget(mrnprk_stepper *s) {
    s->pace = (mr_pace){.previous_error = 1, .caps = {{INFINITY, 0}, {INFINITY, 0}}};
    s->substeps.previous[0] = 1;
    s->substeps.previous[1] = 1;
    s->substeps.trial = (mr_trial){0};
    s->substeps.unchanged = 0;
    s->slope.known = false;
    s->history.count = 0;
    s->left.t = NAN;
    if (s->newton)
        mr_newton_forget(s->newton);
}

void mrnprk_stepper_restart(mrnprk_stepper *stepper) {
    forget(stepper);
    stepper->given_step = stepper->control.first_step;
}

double mrnprk_stepper_next_step(const mrnprk_stepper *stepper) {
    return stepper->pace.next_step;
}

void mrnprk_stepper_set_next_step(mrnprk_stepper *stepper, double length) {
    if (length > 0)
        stepper->given_step = length;
}

static mrnprk_status start(mrnprk_stepper *s, double t, double end, mrnprk_error *error) {
    forget(s);
    const mrnprk_status bounded = mr_check_start(s, t, error);
    if (bounded != MRNPRK_OK)
        return bounded;
    s->origin = t;
    s->pace.next_step = s->given_step > 0 ? s->given_step : fmax(first_step(s, t, end), DBL_MIN);
    s->given_step = 0;
    if (mr_share_status(&s->context) == MRNPRK_FATAL)
        return mr_step_failure(s, MRNPRK_FATAL, t, "", error);
    mr_history_begin(s, t, false);
    return mr_events_begin(s, t, end, error);
}

/* Whether y is as the last call left it, and F too, as far as its values can tell. */
static bool is_as_left(mrnprk_stepper *s, double t, double end) {
    mr_context *c = &s->context;
    if (mr_anywhere(c, fingerprint(s, s->vectors[0]) != s->left.state))
        return false;
    if (!s->left.has_slope)
        return s->caller == MR_ASKS_FOR_A_STEP;
    if (!isfinite(mr_measure_slope(s, t, end)) ||
        mr_anywhere(c, fingerprint(s, s->spare[0]) != s->left.slope))
        return false;
    const double step = fmin(s->pace.next_step, fabs(end - t));
    return look_ahead(s, t, copysign(step, end - t), NAN) == step;
}

mrnprk_status mr_step_resume(mrnprk_stepper *s, double t, double end, mrnprk_error *error) {
    const bool turned = s->left.forward != (end > t);
    mr_step_begin(s);
    const bool unchanged = t == s->left.t && !turned && !mr_is_stop(s, t) &&
                           (s->caller == MR_WAITS || is_as_left(s, t, end));
    const bool returned = s->caller != MR_WAITS;
    s->caller = MR_WAITS;
    s->left.forward = end > t;
    s->left.t = NAN;
    if (returned && mr_share_status(&s->context) == MRNPRK_FATAL)
        return mr_step_failure(s, MRNPRK_FATAL, t, "", error);
    if (!unchanged)
        return start(s, t, end, error);
    if (s->given_step > 0)
        s->pace.next_step = s->given_step;
    s->given_step = 0;
    mr_history_begin(s, t, true);
    /* The caller may have changed the events' own parameters. */
    return returned && s->left.has_slope ? mr_events_begin(s, t, end, error) : MRNPRK_OK;
}

void mr_step_leave(mrnprk_stepper *s, double t, bool finished) {
    if (t != s->left.t || s->caller != MR_WAITS)
        return;
    s->left.state = fingerprint(s, s->vectors[0]);
    s->left.has_slope = finished && !mr_is_stop(s, t);
    if (!s->left.has_slope)
        return;
    mr_step_begin(s);
    mr_slope_at(s, t, s->vectors[0], s->spare[0]);
    s->left.slope = fingerprint(s, s->spare[0]);
}
