/* Steps of a given size, and output at given times. */
#include "step/stepper.h"

#include <math.h>
#include <string.h>

static mrnprk_status march(mrnprk_stepper *s, double *t, double h, double end, size_t steps,
                           double *y, mrnprk_error *error) {
    if (!isfinite(*t) || !isfinite(h))
        return mr_step_refusal(
            MRNPRK_INVALID, "the time and the step must be finite, with at least one step", error);
    const double start = *t;
    mrnprk_status status = MRNPRK_OK;
    s->vectors[0] = y;
    for (size_t n = 1; n <= steps && status == MRNPRK_OK; n++) {
        status = mr_step_run(s, &s->plan->plain, *t, h);
        if (status != MRNPRK_OK)
            mr_step_failure(s, status, *t, "", error);
        else {
            *t = n == steps ? end : start + (double)n * h;
            status = mr_step_accept(s, &s->plan->plain, *t, error);
        }
    }
    mr_step_return(s, y);
    return status;
}

mrnprk_status mrnprk_step(mrnprk_stepper *stepper, double *t, double h, double *y,
                          mrnprk_error *error) {
    return march(stepper, t, h, *t + h, 1, y, error);
}

mrnprk_status mrnprk_step_fixed(mrnprk_stepper *stepper, double *t, double end, size_t steps,
                                double *y, mrnprk_error *error) {
    return march(stepper, t, steps ? (end - *t) / (double)steps : NAN, end, steps, y, error);
}

mrnprk_status mrnprk_step_through(mrnprk_stepper *stepper, double *t, const double *times,
                                  size_t count, double h, double *y, double *outputs,
                                  mrnprk_error *error) {
    const size_t size = stepper->system.size;
    for (size_t n = 0; n < count; n++) {
        mrnprk_status status = MRNPRK_OK;
        if (h == 0)
            status = mrnprk_step_adaptive(stepper, t, times[n], y, error);
        else if (times[n] != *t) {
            const double steps = ceil(fabs((times[n] - *t) / h) * (1 - 1e-12));
            status =
                mrnprk_step_fixed(stepper, t, times[n], steps < 1e18 ? (size_t)steps : 0, y, error);
        }
        if (status != MRNPRK_OK)
            return status;
        if (size > 0)
            memcpy(outputs + n * size, y, size * sizeof *y);
    }
    return MRNPRK_OK;
}
