/* Runs a program once. */
#include "step/stepper.h"

/* Sums that follow one another go through the vectors together, so many entries at a time. Then a
   source that they share comes from memory once: 32 such strips fill half of a small L2 cache. */
enum { STRIP = 512 };

static bool combine(const mrnprk_stepper *s, const mrnprk_program *p, const mrnprk_instruction *in,
                    double h, size_t from, size_t length) {
    const mrnprk_term *term = &p->terms[in->first];
    const mrnprk_term *end = term + in->count;
    double *target = s->vectors[in->target] + from;
    double weights[MR_WIDEST_PASS];
    const double *sources[MR_WIDEST_PASS];
    bool finite = true;
    for (size_t used = 0; term != end; used = 1) {
        for (; used < MR_WIDEST_PASS && term != end; used++, term++) {
            weights[used] = term->times_h ? term->weight * h : term->weight;
            sources[used] = s->vectors[term->vector] + from;
        }
        finite = mr_step_combine(length, target, used, weights, sources);
        weights[0] = 1;
        sources[0] = target;
    }
    return finite;
}

/* Runs the sums from instruction *n on, and leaves *n at the last, or at the first that is not
   finite. A limiter has to see each of them before the next. */
static bool combine_all(const mrnprk_stepper *s, const mrnprk_program *p, int32_t *n, double h) {
    const size_t size = s->context.system.size;
    const int32_t first = *n;
    bool finite = true;
    if (size <= STRIP)
        return combine(s, p, &p->instructions[first], h, 0, size);
    while (!s->limiter && *n + 1 < p->instruction_count &&
           p->instructions[*n + 1].kind == MRNPRK_COMBINE)
        ++*n;
    const bool one_pass = *n == first && p->instructions[first].count <= MR_WIDEST_PASS;
    const size_t strip = one_pass ? size : STRIP;
    for (size_t from = 0; from < size; from += strip) {
        const size_t length = size - from < strip ? size - from : strip;
        for (int32_t m = first; m <= *n; m++)
            if (!combine(s, p, &p->instructions[m], h, from, length)) {
                finite = false;
                *n = m;
            }
    }
    return finite;
}

static void evaluate(mrnprk_stepper *s, const mrnprk_program *p, const mrnprk_instruction *in,
                     double t, double h, bool prepare) {
    mr_call call;
    mr_fill_call(s, mr_call_at(p, in->first), t, h, &call);
    double *slope = s->vectors[in->target];
    s->counters.evaluations++;
    mr_evaluate_call(&s->context, &call, prepare, slope);
    if (in == s->slope.first)
        mr_copy_vector(&s->context, s->slope.at_start, slope);
    if (in == s->slope.last)
        mr_copy_vector(&s->context, s->slope.at_end, slope);
}

static bool solve(mrnprk_stepper *s, const mrnprk_program *p, const mrnprk_instruction *in,
                  double t, double h) {
    bool finite = true;
    mr_step_solve(s, p, in, t, h);
    for (int32_t n = 0; n < in->count; n++)
        finite &= mr_step_is_finite(s->context.system.size,
                                    s->vectors[p->equations[in->first + n].target]);
    return finite;
}

void mr_step_begin(mrnprk_stepper *s) {
    s->context.status = MRNPRK_OK;
    s->context.state = s->vectors[0];
    s->failed_stage = 0;
}

static mrnprk_status run_once(mrnprk_stepper *s, const mrnprk_program *program, double t,
                              double h) {
    mr_context *c = &s->context;
    bool unprepared = false;
    mr_step_begin(s);
    /* With more than two arguments, the first instruction only declares the terms. */
    for (int32_t n = c->binding.last > 1; n < program->instruction_count && mr_goes_on(c); n++) {
        const mrnprk_instruction *in = &program->instructions[n];
        bool finite = true;
        if (in->kind == MRNPRK_COMBINE)
            finite = combine_all(s, program, &n, h);
        else if (in->kind == MRNPRK_SOLVE)
            finite = solve(s, program, in, t, h);
        else if (in == s->slope.first && s->slope.known) {
            mr_copy_vector(c, s->vectors[in->target], s->slope.at_start);
            unprepared = true;
        } else {
            evaluate(s, program, in, t, h, in->new_argument || unprepared);
            unprepared = false;
        }
        if (!finite)
            mr_note_failure(c, MRNPRK_NOT_FINITE, "the value is NaN or infinite");
        if (s->limiter)
            mr_limit_stages(s, program, n, t, h);
        if (c->status != MRNPRK_OK && !s->failed_stage)
            s->failed_stage = (size_t)program->instructions[n].stage;
    }
    return mr_share_status(c);
}

mrnprk_status mr_step_run(mrnprk_stepper *s, const mrnprk_program *program, double t, double h) {
    s->linearly.stale = false;
    const mrnprk_status status = run_once(s, program, t, h);
    return status == MRNPRK_RECOVERABLE && s->linearly.stale ? run_once(s, program, t, h) : status;
}

mrnprk_status mr_step_observe(mrnprk_stepper *s, double t, mrnprk_error *error) {
    const mrnprk_system *system = &s->context.system;
    s->counters.steps++;
    if (system->observe &&
        mr_anywhere(&s->context, system->observe(t, s->vectors[0], system->user) != 0))
        return mr_step_failure(s, MRNPRK_FATAL, t, "the observer stopped the run", error);
    return MRNPRK_OK;
}

void mr_step_return(mrnprk_stepper *s, double *y) {
    for (size_t n = 1; s->vectors[0] != y; n++)
        if (s->vectors[n] == y) {
            mr_copy_vector(&s->context, y, s->vectors[0]);
            mr_step_exchange(&s->vectors[0], &s->vectors[n]);
        }
}
