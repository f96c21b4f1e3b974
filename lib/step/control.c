/* One step that meets the tolerance and keeps the bounds. */
#include "step/stepper.h"

/* The factor after a step that gave no estimate, as in CVODE and ARKODE. */
static const double AFTER_FAILURE = 0.25;
/* A step rounds each component a few times, so no smaller relative error can be asked for. */
static const double ROUNDING = 4 * DBL_EPSILON;
/* Equal steps to the end are not worth counting beyond this many. */
static const double MOST_EQUAL_STEPS = 1e6;
/* So many steps in a call, unless the control says otherwise. The pace is judged after every so
 * many failures. */
enum { MOST_STEPS = 10000000, MANY_FAILURES = 1000 };

static double error_between(mrnprk_stepper *s, const double *result, const double *other) {
    mr_context *c = &s->context;
    mr_step_add(c->system.size, c->scratch, 1, result, -1, other);
    return mr_weighted_norm(c, &s->tolerance, c->scratch, s->vectors[0], result);
}

static mrnprk_status try_embedded(mrnprk_stepper *s, double t, double h, double *error) {
    const mrnprk_program *p = &s->plan->with_embedded;
    const mrnprk_status status = mr_step_run(s, p, t, h);
    s->slope.known = status == MRNPRK_OK;
    if (status != MRNPRK_OK)
        return status;
    const double *output = s->vectors[p->output];
    if (s->substeps.rung) {
        const double *slow = s->vectors[s->substeps.rung->slow];
        s->substeps.errors[0] = error_between(s, output, slow);
        s->substeps.errors[1] = error_between(s, slow, s->vectors[p->embedded]);
        *error = s->substeps.errors[0] + s->substeps.errors[1];
    }
    /* The sum of the parts bounds the whole, which saves a norm where it passes. */
    if (!s->substeps.rung || *error > 1)
        *error = error_between(s, output, s->vectors[p->embedded]);
    return status;
}

/* Two half steps differ from one whole step by 2^q - 1 times their own error. On a stiff problem
   the order q may be as low as 1, so the whole difference counts. */
static mrnprk_status try_doubling(mrnprk_stepper *s, double t, double h, double *error) {
    const mrnprk_program *p = &s->plan->plain;
    mrnprk_status status = MRNPRK_OK;
    for (size_t n = 0; n < 2; n++) {
        status = mr_step_run(s, p, t, n ? h / 2 : h);
        if (status != MRNPRK_OK)
            return status;
        mr_step_exchange(&s->spare[n], &s->vectors[p->output]);
    }
    mr_step_exchange(&s->spare[1], &s->vectors[0]);
    status = mr_step_run(s, p, t + h / 2, h / 2);
    mr_step_exchange(&s->spare[1], &s->vectors[0]);
    if (status != MRNPRK_OK)
        return status;
    *error = error_between(s, s->vectors[p->output], s->spare[0]);
    /* Such errors add up undamped. With these shares, n of them make log(n) tolerances. */
    if (s->estimator == MR_DOUBLING_PER_UNIT_STEP)
        *error *= (t + h - s->origin) / h;
    return status;
}

/* Where the next step ends: at least one tick of the clock on, and leaving no sliver before `end`.
 * Where a new size is costly, the steps to there are equal. */
static double next_time(const mrnprk_stepper *s, double t, double end) {
    const double rest = fabs(end - t);
    const double step = s->pace.next_step;
    if (rest <= step)
        return end;
    const double steps = mr_resizing_cost(s) > 1 ? fmin(ceil(rest / step), MOST_EQUAL_STEPS) : 2;
    const double to = t + copysign(fmin(step, rest / steps), end - t);
    const double shorter = fabs(to - t) > step ? nextafter(to, t) : to;
    return shorter == t ? nextafter(t, end) : shorter;
}

static double **output_of(const mrnprk_stepper *s) {
    const bool embedded = s->estimator == MR_EMBEDDED_OUTPUT;
    return &s->vectors[embedded ? s->plan->with_embedded.output : s->plan->plain.output];
}

static void accept(mrnprk_stepper *s, double length, double estimate, bool first_try, bool last) {
    const mrnprk_plan *tried = s->plan;
    mr_step_exchange(&s->vectors[0], output_of(s));
    mr_step_exchange(&s->slope.at_start, &s->slope.at_end);
    if (s->substeps.rung)
        s->context.counts[MRNPRK_SUBSTEPS] += (size_t)s->substeps.rung->substeps;
    const double factor = mr_next_factor(s, length, estimate, first_try);
    /* A step cut short by the end or by the clock says nothing against the longer one. */
    const bool cut = (last || factor == 1) && s->plan == tried;
    s->pace.next_step = fmax(factor * length, cut ? s->pace.next_step : 0);
}

static void reject(mrnprk_stepper *s, double length, mrnprk_status status, double estimate,
                   bool first_try) {
    s->counters.rejected_steps++;
    s->context.counts[MRNPRK_ERROR_FAILURES] += status == MRNPRK_OK;
    s->pace.forgone = 0;
    s->pace.next_step =
        length *
        (status == MRNPRK_OK ? mr_next_factor(s, length, estimate, first_try) : AFTER_FAILURE);
    if (status == MRNPRK_NOT_FINITE && s->newton)
        mr_newton_forget(s->newton);
}

/* At the edge of F's domain, steps that are too short to change y succeed, and all others fail.
   Counts a failure, and returns whether the run would take more than MOST_STEPS of them at this
   pace. */
static bool is_stuck(mrnprk_stepper *s, double t, double end) {
    mr_pace *pace = &s->pace;
    if (pace->failures++ == 0)
        pace->failing_since = t;
    if (pace->failures < MANY_FAILURES)
        return false;
    pace->failures = 0;
    const double scale = fmin(fabs(t - s->origin), fabs(end - t));
    return fabs(t - pace->failing_since) * MOST_STEPS < scale * MANY_FAILURES;
}

static bool asks_too_much(mrnprk_stepper *s) {
    const double *y = s->vectors[0];
    mr_step_begin(s);
    return s->tolerance.relative < ROUNDING &&
           ROUNDING * mr_weighted_norm(&s->context, &s->tolerance, y, y, y) > 1;
}

mrnprk_status mr_step_controlled(mrnprk_stepper *s, double *t, double end, mrnprk_error *error) {
    const size_t most = s->control.most_steps ? s->control.most_steps : MOST_STEPS;
    if (asks_too_much(s))
        return mr_step_failure(
            s, MRNPRK_FAILED, *t,
            "the tolerance is below the rounding of y; give a relative one of 1e-15 or more",
            error);
    for (bool first_try = true; s->attempts++ < most; first_try = false) {
        if (s->control.largest_step > 0)
            s->pace.next_step = fmin(s->pace.next_step, s->control.largest_step);
        const double to = next_time(s, *t, end);
        const double h = to - *t;
        double estimate = INFINITY;
        mr_confine_times(s, *t, to);
        mrnprk_status status =
            (s->estimator == MR_EMBEDDED_OUTPUT ? try_embedded : try_doubling)(s, *t, h, &estimate);
        if (status == MRNPRK_FATAL)
            return mr_step_failure(s, status, *t, "", error);
        if (estimate <= 1)
            status = mr_keep_bounds(s, *output_of(s));
        if (estimate <= 1 && status == MRNPRK_OK) {
            accept(s, fabs(h), estimate, first_try, to == end);
            *t = to;
            return MRNPRK_OK;
        }
        reject(s, fabs(h), status, estimate, first_try);
        const bool shortest = to == nextafter(*t, end) || !(s->pace.next_step > DBL_MIN);
        if (shortest && status != MRNPRK_OK)
            return mr_step_failure(s, status, *t, ", however small the step", error);
        if (shortest)
            return mr_step_failure(s, MRNPRK_FAILED, *t,
                                   "no step is small enough to meet the tolerance", error);
        if (status != MRNPRK_OK && is_stuck(s, *t, end))
            return mr_step_failure(s, status, *t, ", so often that the run is stuck", error);
        if (status == MRNPRK_FAILED && mr_check_direction(s, *t, h) != MRNPRK_OK)
            return mr_step_failure(s, s->context.status, *t, "", error);
    }
    mr_step_begin(s);
    return mr_step_failure(s, MRNPRK_LIMIT, *t, "the most steps allowed have been taken", error);
}
