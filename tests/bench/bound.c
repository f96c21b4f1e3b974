/* What limits a lead: our winner's calls of the problem's kernels, without any stepper. */
#include "race.h"

#include <mrnprk/plan.h>

/* A typical stage, whose implicit weight is a quarter of the step. */
static void call_kernels(void *data) {
    const heat *h = data;
    const course *c = h->course;
    const mrnprk_system *s = &c->problem->system;
    const double g = 0.25 * c->problem->end / (double)h->work.solves;
    const double *x = c->reference;
    const entrant *e = h->entrant;
    const bool split =
        mrnprk_plan_term_count(e->ladder ? mrnprk_ladder_plan(e->ladder) : e->plan) > 1;
    for (size_t n = 0; n < h->work.evaluations; n++)
        if (!split)
            s->f(0, x, 0, x, c->y, s->user);
        else
            (n < h->work.residuals ? c->splitting->implicit_part
                                   : c->splitting->explicit_part)(c->problem, 0, x, c->y);
    for (size_t n = 0; n < h->work.factorisations; n++)
        c->splitting->factor(c->problem, x, g, n > 0);
    for (size_t n = 0; n < h->work.solves; n++) {
        if (s->solve_first)
            s->solve_first(0, c->y, 0, x, g, x, s->user);
        else
            c->splitting->substitute(c->problem, memcpy(c->y, x, s->size * sizeof *x));
    }
}

void report_share(const heat *ours) {
    heat heats[] = {*ours, *ours};
    timed times[] = {{call_kernels, &heats[0], 0}, {run_heat, &heats[1], 0}};
    if (!ours->course->splitting->factor)
        return;
    time_in_turns(times, MR_LENGTH(times), ours->course->splitting->costly ? 3 : 7);
    printf("  the stepper's share of our winner's time is %.2f, with %zu work vectors\n",
           1 - times[0].seconds / times[1].seconds, ours->work.vectors);
}
