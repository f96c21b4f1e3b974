/* What the controller takes work to cost, in evaluations of F. Nothing is timed, so that a run can
   be repeated. */
#include "step/stepper.h"

/* Of a solve that the system does itself: about what a tridiagonal one costs. */
static const double OWN_SOLVE = 4;
/* Newton's method needs two, to see its rate. */
static const double ITERATIONS = 2;

double mr_step_cost(const mrnprk_stepper *s, const mrnprk_program *p) {
    const double solve =
        s->newton ? (s->linearly.on ? 1 : ITERATIONS) * (1 + s->newton->solve_cost) : OWN_SOLVE;
    return p->call_count + (solve - 1) * p->equation_count;
}

double mr_resizing_cost(const mrnprk_stepper *s) {
    if (!s->newton || s->estimator != MR_EMBEDDED_OUTPUT)
        return 0;
    return s->newton->resizing_cost / mr_step_cost(s, &s->plan->with_embedded);
}
