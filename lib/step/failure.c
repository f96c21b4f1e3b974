/* The messages. */
#include "step/stepper.h"

#include <stdio.h>

mrnprk_status mr_step_refusal(mrnprk_status status, const char *message, mrnprk_error *error) {
    if (error) {
        *error = (mrnprk_error){.status = status};
        snprintf(error->message, sizeof error->message, "%s", message);
    }
    return status;
}

mrnprk_status mr_step_failure(const mrnprk_stepper *s, mrnprk_status status, double t,
                              const char *reason, mrnprk_error *error) {
    if (!error)
        return status;
    const char *culprit = s->context.status == MRNPRK_OK ? "" : s->context.culprit;
    *error = (mrnprk_error){.status = status, .stage = *culprit ? s->failed_stage : 0, .time = t};
    if (error->stage)
        snprintf(error->message, sizeof error->message, "at t = %.12g, stage %zu: %s%s", t,
                 error->stage, culprit, reason);
    else
        snprintf(error->message, sizeof error->message, "at t = %.12g: %s%s", t, culprit, reason);
    return status;
}
