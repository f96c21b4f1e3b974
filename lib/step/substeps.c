/* How many substeps the next step takes. With m of them, the slow part of the estimate goes as h^p
   and the fast part as h^p / m^(p - 1). */
#include "step/stepper.h"

/* In evaluations. A costlier solve moves the best m little, as the slow part then limits h. */
static const double SOLVE_COST = 4;
/* Less gain than this is within the noise of the estimates. */
static const double LEAST_GAIN = 1.02;

static double cost_of(const mrnprk_rung *rung) {
    const mrnprk_program *p = &rung->plan->with_embedded;
    return p->call_count + (SOLVE_COST - 1) * p->equation_count;
}

/* A few substeps can sit at their limit of stability for good. Their noise then holds up the slow
   estimate too, which hides what more of them would gain. So the next rung is tried now and then.
 */
static bool is_time_for_trial(const mr_substeps *m) {
    enum { PATIENCE = 24 };
    return m->unchanged >= PATIENCE && m->errors[1] > 0.1 && m->errors[1] <= 1 &&
           m->rung + 1 != m->ladder->rungs + m->ladder->count;
}

double mr_choose_substeps(mrnprk_stepper *s, const double factors[2], double stable, double power) {
    const mrnprk_ladder *ladder = s->substeps.ladder;
    const mrnprk_rung *present = s->substeps.rung;
    double chosen = fmin(fmin(factors[0], factors[1]), stable);
    double pace = LEAST_GAIN * chosen / cost_of(present);
    mr_substeps *m = &s->substeps;
    const mrnprk_rung *lowest = m->trial > 0 ? present : ladder->rungs;
    m->trial -= m->trial > 0;
    for (const mrnprk_rung *rung = lowest; rung != ladder->rungs + ladder->count; rung++) {
        /* Fewer substeps may not be longer ones, since their stability may be what limits them. */
        const double ratio = (double)rung->substeps / present->substeps;
        const double accurate = factors[1] * fmin(pow(ratio, 1 - 1 / power), ratio);
        const double factor = fmin(factors[0], fmin(accurate, stable * ratio));
        if (factor / cost_of(rung) <= pace)
            continue;
        chosen = factor;
        pace = factor / cost_of(rung);
        m->rung = rung;
    }
    if (m->rung == present && is_time_for_trial(m)) {
        m->rung++;
        m->trial = 2;
    }
    m->unchanged = m->rung == present ? m->unchanged + 1 : 0;
    s->plan = m->rung->plan;
    return chosen;
}
