/* Hands an implicit system to whichever callback can take it. */
#include "step/stepper.h"

/* The stage iteration converges only linearly, and nothing can be renewed to speed it up. So many
   sweeps reach rounding at a rate of 0.9, or five digits at 0.7. A worse rate may be rounding. */
enum { MOST_TO_ROUNDING = 400, MOST_TO_TOLERANCE = 30 };
static const double STALLED = 0.95;

static void describe_call(mrnprk_stepper *s, const mrnprk_program *p,
                          const mrnprk_instruction *solve, int32_t index, double t, double h,
                          mrnprk_implicit_term *term) {
    const mrnprk_call *planned = mr_call_at(p, index);
    mr_call *call = &s->calls[term - s->terms];
    mr_fill_call(s, planned, t, h, call);
    call->second = mr_second_arguments(&s->context.binding, mr_unknown_arguments(p, solve, index));
    term->g = h * planned->weight;
    for (size_t slot = 0; slot < 2; slot++) {
        const size_t r = slot ? mr_lowest_argument(call->second) : 0;
        term->value[slot] = call->value[r];
        term->time[slot] = call->time[r];
        term->unknown[slot] = MRNPRK_KNOWN;
        for (int32_t m = 0; m < solve->count; m++)
            if (mr_call_vector(planned, r) == p->equations[solve->first + m].target)
                term->unknown[slot] = (size_t)m;
    }
}

static mrnprk_stage_system describe(mrnprk_stepper *s, const mrnprk_program *p,
                                    const mrnprk_instruction *solve, double t, double h) {
    const mrnprk_equation *equations = &p->equations[solve->first];
    mrnprk_stage_system stages = {(size_t)solve->count, 0, s->unknowns, s->known, s->terms};
    for (size_t i = 0; i < stages.count; i++) {
        s->unknowns[i] = s->vectors[equations[i].target];
        s->known[i] = s->vectors[equations[i].known];
        for (int32_t n = 0; n < equations[i].count; n++) {
            mrnprk_implicit_term *term = &s->terms[stages.term_count++];
            term->equation = i;
            describe_call(s, p, solve, equations[i].first + n, t, h, term);
        }
    }
    return stages;
}

static void solve_call(mrnprk_stepper *s, size_t call, size_t argument, double g, const double *r,
                       double *out) {
    s->counters.solves++;
    mr_solve_call(&s->context, &s->calls[call], argument, g, r, out);
}

typedef struct {
    mrnprk_stepper *stepper;
    size_t argument, lead;
    double g;
} splitting;

/* U = r + sum g_l F_l(U), by U' = [r + sum g_l F_l(U) - G F_0(U)] + G F_0(U') with G = sum g_l.
   The terms differ only in their other argument, so the stiff part is inside the solve. */
static void sweep(const mr_iteration *it, const mrnprk_stage_system *stages, double *correction) {
    const splitting *split = it->data;
    mr_context *c = it->context;
    double *sum = correction;
    double *slope = it->work.slope;
    mr_copy_vector(c, sum, stages->known[0]);
    for (size_t n = 0; n < stages->term_count; n++) {
        const mrnprk_implicit_term *term = &stages->terms[n];
        const double g = term->g - (n == split->lead ? split->g : 0);
        if (g == 0)
            continue;
        split->stepper->counters.evaluations++;
        mr_evaluate_call(c, &split->stepper->calls[n], true, slope);
        mr_step_add(c->system.size, sum, 1, sum, g, slope);
    }
    if (mr_goes_on(c))
        solve_call(split->stepper, split->lead, split->argument, split->g, sum, slope);
    mr_step_add(c->system.size, correction, 1, slope, -1, stages->unknowns[0]);
}

static void iterate(mrnprk_stepper *s, size_t argument, const mrnprk_stage_system *stages) {
    splitting split = {.stepper = s, .argument = argument};
    for (size_t n = stages->term_count; n-- > 0;)
        if (s->calls[n].value[argument] == stages->unknowns[0]) {
            split.lead = n;
            split.g += stages->terms[n].g;
        }
    mr_iteration it = {.context = &s->context,
                       .work = s->work,
                       .sweep = sweep,
                       .data = &split,
                       .trusted = true,
                       .stalled = STALLED};
    mr_convergence verdict = MR_UNSETTLED;
    mr_copy_vector(&s->context, stages->unknowns[0], stages->known[0]);
    while (verdict == MR_UNSETTLED &&
           it.count < (mr_is_to_rounding(&it) ? MOST_TO_ROUNDING : MOST_TO_TOLERANCE))
        verdict = mr_iterate(&it, stages);
    if (verdict != MR_CONVERGED)
        mr_note_failure(&s->context, MRNPRK_RECOVERABLE,
                        "the iteration over the stage's implicit terms did not converge");
}

void mr_step_solve(mrnprk_stepper *s, const mrnprk_program *program,
                   const mrnprk_instruction *solve, double t, double h) {
    mr_context *c = &s->context;
    const mrnprk_stage_system stages = describe(s, program, solve, t, h);
    const mr_route route = mr_step_route(c, program, solve);
    const bool sound = c->status == MRNPRK_OK;
    s->counters.solves += route.way == MR_SOLVE_STAGES;
    if (route.way == MR_OWN_SOLVE)
        solve_call(s, 0, route.argument, stages.terms->g, stages.known[0], stages.unknowns[0]);
    else if (route.way == MR_ITERATE)
        iterate(s, route.argument, &stages);
    else if (s->linearly.on)
        mr_solve_linearly(s, program, solve, &stages);
    else if (s->newton)
        mr_newton_solve(s->newton, c, &stages);
    else
        mr_note_code(c, c->system.solve_stages(&stages, c->system.solver), "the solve failed");
    if (c->status == MRNPRK_OK)
        return;
    c->counts[MRNPRK_SOLVE_FAILURES] += sound;
    /* If the step has to go on, it does so with harmless values. */
    for (size_t k = 0; k < stages.count; k++)
        mr_copy_vector(c, stages.unknowns[k], c->state);
}
