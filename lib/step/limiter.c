/* The user's limiter sees each stage and each output as soon as it is formed. */
#include "step/stepper.h"

/* The abscissa with which the instruction passes the vector to F, or NaN. */
static double abscissa_in(const mrnprk_program *p, const mrnprk_instruction *in, int32_t vector) {
    const bool solves = in->kind == MRNPRK_SOLVE;
    const int32_t count = solves ? mr_implicit_terms(p, in) : in->kind == MRNPRK_EVALUATE;
    for (int32_t n = 0; n < count; n++) {
        const mrnprk_call *call =
            mr_call_at(p, n + (solves ? mr_first_implicit_call(p, in) : in->first));
        for (size_t r = 0; r < mr_argument_count(p); r++)
            if (mr_call_vector(call, r) == vector)
                return mr_call_abscissa(call, r);
    }
    return NAN;
}

/* A program does not mark its stages. A value is one if F gets it before it is overwritten, or if
   it is an output. Returns its abscissa, and NaN for a partial sum. */
static double stage_abscissa(const mrnprk_stepper *s, const mrnprk_program *p, int32_t from,
                             int32_t vector) {
    for (int32_t n = from; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        if (n > from && mr_writes(p, in, vector))
            return NAN;
        const double abscissa = abscissa_in(p, in, vector);
        if (!isnan(abscissa))
            return abscissa;
    }
    const bool slow =
        s->substeps.rung && p == &s->plan->with_embedded && vector == s->substeps.rung->slow;
    return vector == p->output || vector == p->embedded || slow ? 1 : NAN;
}

void mr_limit_stages(mrnprk_stepper *s, const mrnprk_program *p, int32_t done, double t, double h) {
    mr_context *c = &s->context;
    const mrnprk_instruction *in = &p->instructions[done];
    const int32_t count = in->kind == MRNPRK_SOLVE ? in->count : in->kind == MRNPRK_COMBINE;
    for (int32_t n = 0; n < count && mr_goes_on(c); n++) {
        const int32_t vector =
            in->kind == MRNPRK_SOLVE ? p->equations[in->first + n].target : in->target;
        const double abscissa = stage_abscissa(s, p, done, vector);
        if (isnan(abscissa))
            continue;
        double *stage = s->vectors[vector];
        mr_note_code(c, s->limiter(mr_stage_time(s, t, h, abscissa), stage, c->system.user),
                     "the limiter failed");
        if (!mr_step_is_finite(c->system.size, stage))
            mr_note_failure(c, MRNPRK_NOT_FINITE, "the limiter's value is NaN or infinite");
    }
}
