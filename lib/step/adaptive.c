/* Steps chosen to meet a tolerance. */
#include "step/stepper.h"

#include <float.h>
#include <math.h>

static const double SAFETY = 0.9, MOST_GROWTH = 5, MOST_SHRINKAGE = 0.2, AFTER_FAILURE = 0.25;
enum { MOST_STEPS = 10000000 };

/* The norm of factor * (result - other) in units of the tolerance. */
static double scaled_error(const mrnprk_stepper *s, const double *result, const double *other,
                           double factor) {
    const double *y = s->vectors[0];
    const double relative = s->control.relative;
    const double absolute = s->control.absolute + DBL_MIN;
    double *scaled = s->spare[0];
#pragma omp simd
    for (size_t i = 0; i < s->system.size; i++) {
        const double before = fabs(y[i]), after = fabs(result[i]);
        scaled[i] = factor * (result[i] - other[i]) /
                    (absolute + relative * (before > after ? before : after));
    }
    return mr_step_norm(s, scaled);
}

static mrnprk_status try_embedded(mrnprk_stepper *s, double t, double h, double *error) {
    const mrnprk_program *p = &s->plan->with_embedded;
    const mrnprk_status status = mr_step_run(s, p, t, h);
    if (status == MRNPRK_OK)
        *error = scaled_error(s, s->vectors[p->output], s->vectors[p->embedded], 1);
    return status;
}

/* Two half steps differ from one whole step by 2^p - 1 times their own error. */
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
    if (status == MRNPRK_OK)
        *error =
            scaled_error(s, s->vectors[p->output], s->spare[0], 1 / (ldexp(1, s->plan->order) - 1));
    return status;
}

/* Gustafsson's PI controller, for an estimate that goes as h^power. */
static double next_factor(mrnprk_stepper *s, double error, double power, bool may_grow) {
    if (!(error <= 1))
        return fmax(SAFETY * pow(error, -1 / power), MOST_SHRINKAGE);
    error = fmax(error, 1e-6);
    const double factor = SAFETY * pow(error, -0.7 / power) * pow(s->previous_error, 0.3 / power);
    s->previous_error = fmax(error, 1e-2);
    return fmin(fmax(factor, MOST_SHRINKAGE), may_grow ? MOST_GROWTH : 1);
}

static mrnprk_status advance(mrnprk_stepper *s, double *t, double end, mrnprk_error *error) {
    const mrnprk_plan *plan = s->plan;
    const bool embedded = plan->with_embedded.instruction_count > 0;
    const double power =
        1 + (embedded && plan->embedded_order < plan->order ? plan->embedded_order : plan->order);
    const double span = fabs(end - *t);
    if (s->next_step == 0)
        s->next_step = s->control.first_step > 0 ? s->control.first_step : 1e-4 * span;

    bool may_grow = true;
    for (size_t attempts = 0; *t != end; attempts++) {
        if (attempts == (s->control.most_steps ? s->control.most_steps : MOST_STEPS)) {
            s->culprit = NULL;
            return mr_step_failure(s, MRNPRK_LIMIT, *t, "the most steps allowed have been taken",
                                   error);
        }
        if (s->control.largest_step > 0)
            s->next_step = fmin(s->next_step, s->control.largest_step);
        const double rest = fabs(end - *t);
        const double size = rest <= s->next_step ? rest : fmin(s->next_step, rest / 2);
        const double h = copysign(size, end - *t);
        double estimate = INFINITY;
        mrnprk_status status = (embedded ? try_embedded : try_doubling)(s, *t, h, &estimate);
        if (status == MRNPRK_FATAL)
            return mr_step_failure(s, status, *t, "", error);
        const double proposal =
            size *
            (status == MRNPRK_OK ? next_factor(s, estimate, power, may_grow) : AFTER_FAILURE);
        may_grow = estimate <= 1;
        if (may_grow) {
            /* A step cut short to land on `end` says nothing against the longer one. */
            s->next_step = size == rest ? fmax(proposal, s->next_step) : proposal;
            *t = size == rest ? end : *t + h;
            status = mr_step_accept(s, embedded ? &plan->with_embedded : &plan->plain, *t, error);
            if (status != MRNPRK_OK)
                return status;
        } else {
            s->counters.rejected_steps++;
            s->next_step = proposal;
        }
        if (*t != end && s->next_step < 8 * DBL_EPSILON * fmax(fabs(*t), 1e-10 * span)) {
            s->next_step = 0;
            if (status != MRNPRK_OK)
                return mr_step_failure(s, status, *t, ", however small the step", error);
            return mr_step_failure(s, MRNPRK_FAILED, *t,
                                   "no step is small enough to meet the tolerance", error);
        }
    }
    return MRNPRK_OK;
}

mrnprk_status mrnprk_step_adaptive(mrnprk_stepper *stepper, double *t, double end, double *y,
                                   mrnprk_error *error) {
    if (!stepper->adaptive)
        return mr_step_refusal(MRNPRK_INVALID,
                               "adaptive steps need a stepper that was given tolerances", error);
    if (!isfinite(end - *t))
        return mr_step_refusal(MRNPRK_INVALID, "the times must be finite", error);
    stepper->vectors[0] = y;
    const mrnprk_status status = advance(stepper, t, end, error);
    mr_step_return(stepper, y);
    return status;
}
