/* The size of the next step, from the error of the last. Errors are in units of the tolerance. */
#include "step/stepper.h"

/* The usual bounds on a change of step, and the margin that makes the next one likely to pass
   (Hairer, Norsett and Wanner, II.4). */
static const double SAFETY = 0.9, MOST_GROWTH = 5, MOST_SHRINKAGE = 0.2;
/* The gains of Gustafsson's PI controller, over the power of h in the estimate. He has 0.4 for the
   second; with less, the step settles nearer to the tolerance. */
static const double GAIN_ON_ERROR = 0.7, GAIN_ON_PREVIOUS = 0.3;
/* Smaller errors count as these. The first already gives the most growth, and an error that was
   small by chance must not cut the step after it. */
static const double LEAST_ERROR = 1e-6, LEAST_PREVIOUS = 1e-2;
/* A smaller change than this is not worth a new factorisation, unless the error is above that. */
static const double LEAST_CHANGE = 1.1, HIGHEST_KEPT = 0.7;
/* Where a new size costs more than a step, it aims low, and is held until the error has nearly
   tripled. */
static const double LASTING_ERROR = 0.3, HIGHEST_HELD = 0.85;
/* A step that was accurate does not fail by this much one step later, unless it is unstable. That
   takes a method with many evaluations. The step then goes back by at least RETREAT. */
static const double LEAP = 5, RETREAT = 0.7;
enum { MANY_CALLS = 20 };
/* The substeps' noise is stiff, so the slow part of the estimate magnifies it, up to about this. */
static const double MAGNIFICATION = 30;

double mr_estimate_power(const mrnprk_stepper *s) {
    const mrnprk_plan *plan = s->plan;
    const bool embedded = s->estimator == MR_EMBEDDED_OUTPUT && plan->embedded_order < plan->order;
    return 1 + (embedded ? plan->embedded_order : plan->order);
}

static double lasting_factor(double error, double power, bool may_grow) {
    const double factor = pow(LASTING_ERROR / error, 1 / power);
    if (!(error <= HIGHEST_HELD))
        return fmax(factor, MOST_SHRINKAGE);
    return fmin(fmax(factor, 1), may_grow ? MOST_GROWTH : 1);
}

/* A longer step waits until the steps that it would have saved add up to its cost. */
static double weigh_growth(mrnprk_stepper *s, double factor) {
    const double cost = mr_resizing_cost(s);
    s->pace.forgone += factor - 1;
    if (cost > 1 && factor >= 1 && s->pace.forgone < cost)
        return 1;
    s->pace.forgone = 0;
    return factor;
}

static double allowed_factor(const mrnprk_stepper *s, double error, double *previous,
                             bool may_grow) {
    const double power = mr_estimate_power(s);
    if (mr_resizing_cost(s) > 1)
        return lasting_factor(error, power, may_grow);
    if (!(error <= 1))
        return fmax(SAFETY * pow(error, -1 / power), MOST_SHRINKAGE);
    error = fmax(error, LEAST_ERROR);
    const double factor =
        SAFETY * pow(error, -GAIN_ON_ERROR / power) * pow(*previous, GAIN_ON_PREVIOUS / power);
    *previous = fmax(error, LEAST_PREVIOUS);
    if (s->newton && factor > 1 / LEAST_CHANGE && factor < LEAST_CHANGE && error < HIGHEST_KEPT)
        return 1;
    return fmin(fmax(factor, MOST_SHRINKAGE), may_grow ? MOST_GROWTH : 1);
}

/* Past the limit of stability, many substeps amplify noise so much that the estimate leaps from
   nothing to far too large. The controller would pass that limit again every few steps. So a cap is
   put between the length that passed and the one that failed, at least an eighth below the latter.
 */
static mr_cap cap_between(double passed, double failed) {
    static const double HIGHEST = 0.88;
    return (mr_cap){fmin(sqrt(passed * failed), HIGHEST * failed), 0};
}

/* The cause may have been a jump, or may have gone. So the cap rises, by 5% in its first ten steps,
   and has lifted after about LIFETIME. */
static void raise_cap(mr_cap *cap) {
    static const double CREEP = 0.001, LIFETIME = 40;
    cap->age += isfinite(cap->length);
    const double late = cap->age * cap->age / (LIFETIME * LIFETIME);
    cap->length *= 1 + CREEP * cap->age + late * late;
}

/* Moves the caps after a step of this length. Returns whether it seems to have been unstable. */
static bool watch_stability(mrnprk_stepper *s, double length, double error, bool first_try) {
    const mr_substeps *m = &s->substeps;
    mr_pace *pace = &s->pace;
    const double lengths[2] = {length, m->rung ? length / m->rung->substeps : length};
    for (size_t n = 0; n < 2; n++) {
        if (error <= 1) {
            pace->passed[n] = lengths[n];
            raise_cap(&pace->caps[n]);
        } else if (!first_try)
            pace->caps[n].length = INFINITY;
    }
    if (!first_try || error < LEAP || pace->passed[0] == 0 ||
        (!m->rung && s->plan->plain.call_count < MANY_CALLS))
        return false;
    const size_t culprit = m->rung && !(m->errors[0] > MAGNIFICATION * m->errors[1]);
    pace->caps[culprit] = cap_between(pace->passed[culprit], lengths[culprit]);
    return true;
}

static double wanted_factor(mrnprk_stepper *s, double length, double error, bool may_grow) {
    mr_substeps *m = &s->substeps;
    mr_pace *pace = &s->pace;
    const bool unstable = watch_stability(s, length, error, may_grow);
    const double stable = pace->caps[0].length / length;
    if (m->rung && error <= 1)
        mr_count_step(s, length);
    if (unstable)
        return fmin(fmin(pace->passed[0] / length, RETREAT),
                    m->rung ? pace->passed[1] * m->rung->substeps / length : 1);
    if (!m->rung || !isfinite(error + m->errors[0] + m->errors[1]))
        return fmin(allowed_factor(s, error, &pace->previous_error, may_grow), stable);
    /* Two parts that pass alone may fail together. */
    const double scale = error > 1 ? fmax(error / fmax(m->errors[0], m->errors[1]), 1) : 1;
    double factors[2];
    for (size_t n = 0; n < 2; n++)
        factors[n] =
            allowed_factor(s, scale * m->errors[n], &m->previous[n], may_grow && error <= 1);
    const mr_allowance allowed = {.slow = fmin(factors[0], stable),
                                  .fast = factors[1],
                                  .stable = pace->caps[1].length * m->rung->substeps / length,
                                  .power = mr_estimate_power(s)};
    return mr_choose_substeps(s, length, &allowed);
}

double mr_next_factor(mrnprk_stepper *s, double length, double error, bool may_grow) {
    const double factor = wanted_factor(s, length, error, may_grow);
    return error <= 1 ? weigh_growth(s, factor) : factor;
}
