/* Steps of a given size, and output at given times. */
#include "step/stepper.h"

/* One step of the size h from *t to `to`, in pieces if stop times lie between. */
static mrnprk_status step_to(mrnprk_stepper *s, double *t, double h, double to,
                             mrnprk_error *error) {
    const mrnprk_program *program = &s->plan->plain;
    mrnprk_status status = MRNPRK_OK;
    bool whole = true;
    do {
        const double stop = mr_next_stop(s, *t, to);
        whole = whole && stop == to;
        mr_confine_times(s, *t, stop);
        status = mr_step_run(s, program, *t, whole ? h : stop - *t);
        if (status == MRNPRK_OK)
            status = mr_keep_bounds(s, s->vectors[program->output]);
        if (status != MRNPRK_OK)
            return mr_step_failure(s, status, *t, "", error);
        mr_step_exchange(&s->vectors[0], &s->vectors[program->output]);
        *t = stop;
        if (s->newton && mr_is_stop(s, stop))
            mr_newton_forget(s->newton);
        status = mr_step_observe(s, *t, error);
    } while (status == MRNPRK_OK && *t != to);
    return status;
}

mrnprk_status mrnprk_step_fixed(mrnprk_stepper *stepper, double *t, double end, size_t steps,
                                double *y, mrnprk_error *error) {
    const double start = *t;
    if (steps == 0 || !isfinite(end - start))
        return mr_step_refusal(
            MRNPRK_INVALID, "the time and the step must be finite, with at least one step", error);
    const double h = (end - start) / (double)steps;
    mrnprk_status status = MRNPRK_OK;
    stepper->vectors[0] = y;
    stepper->context.tolerance = NULL;
    stepper->left.t = NAN;
    stepper->history.count = 0;
    for (size_t n = 1; n <= steps && status == MRNPRK_OK; n++)
        status = step_to(stepper, t, h, n == steps ? end : start + (double)n * h, error);
    mr_step_return(stepper, y);
    return status;
}

mrnprk_status mrnprk_step(mrnprk_stepper *stepper, double *t, double h, double *y,
                          mrnprk_error *error) {
    if (h != 0 && *t + h == *t && isfinite(*t))
        return mr_step_refusal(MRNPRK_INVALID, "the step is too small to change the time", error);
    return mrnprk_step_fixed(stepper, t, *t + h, 1, y, error);
}

mrnprk_status mrnprk_step_through(mrnprk_stepper *stepper, double *t, const double *times,
                                  size_t count, double h, double *y, double *outputs,
                                  mrnprk_error *error) {
    if (h == 0)
        return mr_adaptive_through(stepper, t, times, count, y, outputs, error);
    for (size_t n = 0; n < count; n++) {
        const double steps = ceil(fabs((times[n] - *t) / h) * (1 - 1e-12));
        const mrnprk_status status =
            times[n] == *t ? MRNPRK_OK
                           : mrnprk_step_fixed(stepper, t, times[n],
                                               steps < 1e18 ? (size_t)steps : 0, y, error);
        if (status != MRNPRK_OK)
            return status;
        mr_copy_vector(&stepper->context, outputs + n * stepper->context.system.size, y);
    }
    return MRNPRK_OK;
}
