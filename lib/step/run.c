/* Runs a program once. */
#include "step/stepper.h"

#include <math.h>
#include <string.h>

enum { WIDEST_PASS = 4 };

static bool combine(const mrnprk_stepper *s, const mrnprk_term *terms, int32_t count, double h,
                    double *target) {
    double weights[WIDEST_PASS];
    const double *sources[WIDEST_PASS];
    bool finite = true;
    for (size_t used = 0; count > 0; used = 1) {
        for (; used < WIDEST_PASS && count > 0; used++, terms++, count--) {
            weights[used] = terms->times_h ? terms->weight * h : terms->weight;
            sources[used] = s->vectors[terms->vector];
        }
        finite = mr_step_combine(s->system.size, target, used, weights, sources);
        weights[0] = 1;
        sources[0] = target;
    }
    return finite;
}

mrnprk_status mr_step_evaluate(mrnprk_stepper *s, const double time[2],
                               const double *const value[2], bool prepare, double *out) {
    const mrnprk_system *system = &s->system;
    if (prepare && system->prepare && value[0]) {
        const int code = system->prepare(time[0], value[0], system->user);
        if (code != 0)
            return mr_step_outcome(s, code, "prepare failed");
    }
    s->counters.evaluations++;
    return mr_step_outcome(s, system->f(time[0], value[0], time[1], value[1], out, system->user),
                           "F failed");
}

static mrnprk_status execute(mrnprk_stepper *s, const mrnprk_program *p,
                             const mrnprk_instruction *in, double t, double h, bool *finite) {
    if (in->kind == MRNPRK_COMBINE) {
        *finite = combine(s, &p->terms[in->first], in->count, h, s->vectors[in->target]);
        return MRNPRK_OK;
    }
    if (in->kind == MRNPRK_EVALUATE) {
        const mrnprk_call *call = &p->calls[in->first];
        const double time[2] = {t + h * call->abscissa[0], t + h * call->abscissa[1]};
        const double *const value[2] = {call->vector[0] < 0 ? NULL : s->vectors[call->vector[0]],
                                        call->vector[1] < 0 ? NULL : s->vectors[call->vector[1]]};
        return mr_step_evaluate(s, time, value, in->new_argument, s->vectors[in->target]);
    }
    const mrnprk_status status = mr_step_solve(s, p, in, t, h);
    for (int32_t n = 0; status == MRNPRK_OK && n < in->count; n++)
        *finite &=
            mr_step_is_finite(s->system.size, s->vectors[p->equations[in->first + n].target]);
    return status;
}

mrnprk_status mr_step_run(mrnprk_stepper *s, const mrnprk_program *program, double t, double h) {
    size_t flawed = 0;
    s->culprit = NULL;
    for (const mrnprk_instruction *in = program->instructions;
         in != program->instructions + program->instruction_count; in++) {
        bool finite = true;
        const mrnprk_status status = execute(s, program, in, t, h, &finite);
        s->failed_stage = (size_t)in->stage;
        if (status != MRNPRK_OK && !flawed)
            return status;
        if (!finite && !flawed)
            flawed = (size_t)in->stage;
        /* Other processes are waiting in the callbacks, so with a global norm the step goes on. */
        if (flawed && (!s->system.norm || status != MRNPRK_OK))
            break;
    }

    if (s->system.norm) {
        double *output = s->vectors[program->output];
        if (flawed && s->system.size > 0)
            output[0] = NAN;
        if (!isfinite(mr_step_norm(s, output)) && !flawed)
            flawed = s->failed_stage;
    }
    s->failed_stage = flawed;
    if (flawed)
        s->culprit = "the value is NaN or infinite";
    return flawed ? MRNPRK_NOT_FINITE : MRNPRK_OK;
}

mrnprk_status mr_step_accept(mrnprk_stepper *s, const mrnprk_program *program, double t,
                             mrnprk_error *error) {
    mr_step_exchange(&s->vectors[0], &s->vectors[program->output]);
    s->counters.steps++;
    if (s->system.observe && s->system.observe(t, s->vectors[0], s->system.user) != 0)
        return mr_step_failure(s, MRNPRK_FATAL, t, "the observer stopped the run", error);
    return MRNPRK_OK;
}

void mr_step_return(mrnprk_stepper *s, double *y) {
    for (size_t n = 1; s->vectors[0] != y; n++)
        if (s->vectors[n] == y) {
            if (s->system.size > 0)
                memcpy(y, s->vectors[0], s->system.size * sizeof *y);
            mr_step_exchange(&s->vectors[0], &s->vectors[n]);
        }
}
