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

/* At the limit of their stability the substeps leave noise, which holds up the slow estimate too
   and so hides what more of them would gain. That limit shows as failures every few steps. */
static bool is_at_stability_limit(mr_substeps *m) {
    enum { FEW_STEPS = 5 };
    const bool failed = m->errors[1] > 1;
    const bool again = failed && m->calm > 0 && m->calm <= FEW_STEPS;
    m->calm = failed ? 0 : m->calm + 1;
    return again;
}

double mr_choose_substeps(mrnprk_stepper *s, const double factors[2], double power) {
    const mrnprk_ladder *ladder = s->substeps.ladder;
    const mrnprk_rung *present = s->substeps.rung;
    double chosen = fmin(factors[0], factors[1]);
    if (is_at_stability_limit(&s->substeps) && present + 1 != ladder->rungs + ladder->count) {
        s->plan = (++s->substeps.rung)->plan;
        return 0.9;
    }
    double pace = LEAST_GAIN * chosen / cost_of(present);
    for (const mrnprk_rung *rung = ladder->rungs; rung != ladder->rungs + ladder->count; rung++) {
        /* Fewer substeps may not be longer ones, since their stability may be what limits them. */
        const double ratio = (double)rung->substeps / present->substeps;
        const double accurate = factors[1] * fmin(pow(ratio, 1 - 1 / power), ratio);
        const double factor = fmin(factors[0], accurate);
        if (factor / cost_of(rung) <= pace)
            continue;
        chosen = factor;
        pace = factor / cost_of(rung);
        s->substeps.rung = rung;
    }
    s->plan = s->substeps.rung->plan;
    return chosen;
}
