/* The linearly implicit mode. S(u, v) becomes S(v, v) + J (u - v), which is a partition of the same
   equation whatever J is. Its solve is one iteration of Newton's method from v, and the method
   keeps its order as long as J stays the same within a step. */
#include "step/stepper.h"

#include <stdio.h>

/* J is tested in every step by the rate at which Newton's method would converge with it, in the
   worst component. Past the first rate it is renewed for the next step. Past the second the step
   does not count: a J that is far too stiff freezes the stages, and the error estimate with them.
 */
static const double RENEWED = 0.3, UNTRUSTED = 0.7;
/* An old J costs steps on a very stiff problem. So where a new one costs less than a step, this
 * rate is enough. */
static const double RENEWED_IF_CHEAP = 1e-4;
/* The test's nudge, as a share of the component, of its absolute tolerance, and of the whole: well
   above rounding, and well below where F bends. */
static const double NUDGE = 1e-6, NUDGE_OF_TOLERANCE = 1e-3, NUDGE_OF_WHOLE = 1e-8;

const char *mr_linearly_implicit_obstacle(const mrnprk_program *p) {
    double diagonal = NAN;
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++) {
        const bool solves = in->kind == MRNPRK_SOLVE;
        if (!solves && in->kind != MRNPRK_EVALUATE)
            continue;
        const int32_t index = solves ? mr_first_implicit_call(p, in) : in->first;
        const mrnprk_call *call = mr_call_at(p, index);
        if (!solves && call->vector[0] != MRNPRK_NO_VECTOR && call->vector[0] != call->vector[1])
            return "it evaluates its first term outside the solves";
        if (!solves)
            continue;
        if (mr_implicit_terms(p, in) > 1 || mr_unknown_arguments(p, in, index) != 1 ||
            call->vector[1] == MRNPRK_NO_VECTOR)
            return "its solves are not for u in a term S(u, v)";
        if (!isnan(diagonal) && call->weight != diagonal)
            return "its solves have different diagonals";
        diagonal = call->weight;
    }
    return isnan(diagonal) ? "it has no solves" : NULL;
}

mrnprk_status mrnprk_stepper_set_linearly_implicit(mrnprk_stepper *stepper, mrnprk_error *error) {
    const char *obstacle = mr_linearly_implicit_obstacle(&stepper->plan->plain);
    if (!obstacle && stepper->plan->with_embedded.instruction_count > 0)
        obstacle = mr_linearly_implicit_obstacle(&stepper->plan->with_embedded);
    if (obstacle) {
        char message[160];
        snprintf(
            message, sizeof message,
            "the linearly implicit mode needs a split method such as mrnprk3s, and of this one %s",
            obstacle);
        return mr_step_refusal(MRNPRK_INVALID, message, error);
    }
    if (!stepper->newton || stepper->context.binding.solvable & 1)
        return mr_step_refusal(MRNPRK_INVALID,
                               "the linearly implicit mode needs the linear solver of "
                               "mrnprk_newton_attach or its like, and no solve of the system's own",
                               error);
    stepper->linearly.on = true;
    mr_newton_forget(stepper->newton);
    return MRNPRK_OK;
}

/* Signs that have every wavelength in them. */
static double rough_sign(size_t i) {
    static const uint64_t ODD = 0x9e3779b97f4a7c15;
    return ((uint64_t)i * i * ODD + i) * ODD >> 63 ? 1 : -1;
}

/* Nudges the start of the iteration, and sees how much of that is left after it. */
static double worst_rate(mrnprk_stepper *s, const mrnprk_stage_system *stages,
                         const double *start) {
    mr_context *c = &s->context;
    const mr_workspace *w = &s->newton->work;
    double *u = stages->unknowns[0];
    const double whole = mr_plain_norm(c, start);
    for (size_t i = 0; i < c->system.size; i++) {
        const double absolute = c->tolerance ? mr_absolute_tolerance(c->tolerance, i) : 0;
        const double nudge = NUDGE * fabs(start[i]) +
                             (isfinite(absolute) ? NUDGE_OF_TOLERANCE * absolute : 0) +
                             NUDGE_OF_WHOLE * (whole > 0 ? whole : 1);
        u[i] = start[i] + (nudge < fabs(start[i]) ? rough_sign(i) : copysign(1, start[i])) * nudge;
    }
    mr_newton_sweep(s->newton, stages, w->response);
    double worst = 0;
    for (size_t i = 0; i < c->system.size; i++) {
        const double nudge = u[i] - start[i];
        const double rate = fabs((nudge + w->response[i] - w->correction[i]) / nudge);
        worst = rate <= worst ? worst : isnan(rate) ? INFINITY : rate;
    }
    return worst;
}

static void test_jacobian(mrnprk_stepper *s, const mrnprk_stage_system *stages,
                          const double *start) {
    mr_context *c = &s->context;
    const double rate = worst_rate(s, stages, start);
    const bool cheap = s->newton->resizing_cost < mr_step_cost(s, &s->plan->plain);
    if (!mr_anywhere(c, rate > (cheap ? RENEWED_IF_CHEAP : RENEWED)))
        return;
    const bool renewed = c->counts[MRNPRK_JACOBIANS] > s->linearly.jacobians;
    mr_newton_forget(s->newton);
    if (!mr_anywhere(c, rate > UNTRUSTED))
        return;
    s->linearly.stale = !renewed;
    mr_note_failure(c, MRNPRK_RECOVERABLE,
                    "the Jacobian is too far from that of F for the linearly implicit mode");
}

static bool is_last_solve(const mrnprk_program *p, const mrnprk_instruction *solve) {
    return solve->first + 1 == p->equation_count;
}

void mr_solve_linearly(mrnprk_stepper *s, const mrnprk_program *p, const mrnprk_instruction *solve,
                       const mrnprk_stage_system *stages) {
    mr_context *c = &s->context;
    mrnprk_newton *n = s->newton;
    const double *start = s->calls->value[1];
    n->context = c;
    n->age++;
    if (solve->first == 0)
        s->linearly.jacobians = c->counts[MRNPRK_JACOBIANS];
    mr_copy_vector(c, stages->unknowns[0], start);
    mr_newton_sweep(n, stages, n->work.correction);
    c->counts[MRNPRK_ITERATIONS]++;
    if (mr_anywhere(c, c->status != MRNPRK_OK))
        mr_newton_forget(n);
    else if (is_last_solve(p, solve) && !n->constant[0])
        test_jacobian(s, stages, start);
    mr_step_add(c->system.size, stages->unknowns[0], 1, start, 1, n->work.correction);
}
