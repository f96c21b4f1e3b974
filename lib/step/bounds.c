/* Bounds on the components, which are kept by rejecting steps. */
#include "step/stepper.h"

#include <stdio.h>

/* A component that is outside by less than this share of its tolerance is put on the bound. No step
   is short enough to avoid that where a front spreads into zeros. */
static const double NEGLIGIBLE = 0.01;

static double nearest_allowed(const mrnprk_stepper *s, size_t i, double x) {
    const double lower = s->context.bounds[i];
    const double upper = s->context.bounds[s->context.system.size + i];
    return x < lower ? lower : x > upper ? upper : x;
}

void mr_clamp_to_bounds(const mrnprk_stepper *s, double *x) {
    for (size_t i = 0; s->context.bounds && i < s->context.system.size; i++)
        x[i] = nearest_allowed(s, i, x[i]);
}

static bool is_outside(const mrnprk_stepper *s, size_t i, double x) {
    const double allowed =
        mr_absolute_tolerance(&s->tolerance, i) + s->tolerance.relative * fabs(s->vectors[0][i]);
    return fabs(x - nearest_allowed(s, i, x)) > NEGLIGIBLE * allowed;
}

/* Fails on all processes if any has found a component, which it names. */
static mrnprk_status blame(mrnprk_stepper *s, size_t i, mrnprk_status status, const char *what) {
    const bool here = i < s->context.system.size;
    if (!mr_anywhere(&s->context, here))
        return MRNPRK_OK;
    if (here)
        snprintf(s->culprit, sizeof s->culprit, "y[%zu] %s", i, what);
    else
        snprintf(s->culprit, sizeof s->culprit, "a component on another process %s", what);
    mr_step_begin(s);
    mr_note_failure(&s->context, status, s->culprit);
    return status;
}

static size_t first_outside(const mrnprk_stepper *s, const double *x) {
    size_t i = 0;
    while (i < s->context.system.size && !is_outside(s, i, x[i]))
        i++;
    return i;
}

mrnprk_status mr_check_start(mrnprk_stepper *s, double t, mrnprk_error *error) {
    if (s->context.bounds &&
        blame(s, first_outside(s, s->vectors[0]), MRNPRK_INVALID, "starts outside its bounds"))
        return mr_step_failure(s, MRNPRK_INVALID, t, "", error);
    return MRNPRK_OK;
}

mrnprk_status mr_keep_bounds(mrnprk_stepper *s, double *output) {
    if (!s->context.bounds)
        return MRNPRK_OK;
    const mrnprk_status status =
        blame(s, first_outside(s, output), MRNPRK_FAILED, "leaves its bounds");
    bool moved = false;
    for (size_t i = 0; i < s->context.system.size && status == MRNPRK_OK; i++) {
        const double allowed = nearest_allowed(s, i, output[i]);
        moved |= allowed != output[i];
        output[i] = allowed;
    }
    s->slope.known &= !mr_anywhere(&s->context, moved);
    return status;
}

mrnprk_status mr_check_direction(mrnprk_stepper *s, double t, double h) {
    const double *y = s->vectors[0];
    const double *slope = s->spare[0];
    if (!isfinite(mr_measure_slope(s, t, t + h)))
        return mr_share_status(&s->context) == MRNPRK_FATAL ? MRNPRK_FATAL : MRNPRK_OK;
    size_t i = 0;
    for (; i < s->context.system.size; i++) {
        const double moved = y[i] + h * slope[i];
        if (is_outside(s, i, moved) && nearest_allowed(s, i, moved) == y[i])
            break;
    }
    return blame(s, i, MRNPRK_FAILED, "is on its bound, and F drives it out");
}
