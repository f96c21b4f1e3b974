/* How many substeps the next step takes. With m of them, the slow part of the estimate goes as h^p
   and the fast part as h^p / m^(p - 1). But substeps at their limit of stability make noise, which
   follows neither law. So a neighbouring rung is tried now and then, and judged by how it does. */
#include "step/stepper.h"

/* A fast estimate above this may be what holds the step back. */
static const double NOTABLE = 0.05;
/* The gain in pace for which the rung is changed. Less is within the noise of the estimates; and
   where a new size of step is costly, it has to pay for that too. */
static const double LEAST_GAIN = 1.02, LEAST_GAIN_IF_COSTLY = 1.25;
/* There, substeps are added until they multiply the cost of a step by this. */
static const double GENEROSITY = 2;
/* The pace is averaged over about the last six steps. */
static const double FADING = 0.85;
/* A trial takes so many steps, for the controller to settle. The wait before it is PATIENCE steps,
   so that trials take a quarter of the run at most, and grows until they take a fiftieth. */
enum { TRIAL_STEPS = 5, PATIENCE = 16, MOST_DOUBLINGS = 4 };
/* After a trial, the step that passed at home counts only up to this many of the trial's own. */
static const double MOST_RETURN = 2;

static double cost_of(const mrnprk_stepper *s, const mrnprk_rung *rung) {
    return mr_step_cost(s, &rung->plan->with_embedded);
}

void mr_count_step(mrnprk_stepper *s, double length) {
    mr_substeps *m = &s->substeps;
    m->covered = FADING * m->covered + length;
    m->spent = FADING * m->spent + cost_of(s, m->rung);
    m->unchanged++;
}

static void move_to(mrnprk_stepper *s, const mrnprk_rung *rung) {
    mr_substeps *m = &s->substeps;
    if (rung == m->rung)
        return;
    s->plan = rung->plan;
    m->rung = rung;
    m->covered = 0;
    m->spent = 0;
    m->unchanged = 0;
}

/* The factor on any rung. Outside a trial, fewer substeps are not longer ones, since their
   stability may be what limits them. */
static double factor_on(const mr_substeps *m, const mrnprk_rung *rung, const mr_allowance *a) {
    const double ratio = (double)rung->substeps / m->rung->substeps;
    const double accurate = pow(ratio, 1 - 1 / a->power);
    const double fast = a->fast * (m->trial.home ? accurate : fmin(accurate, ratio));
    return fmin(a->slow, fmin(fast, a->stable * ratio));
}

static double follow_estimates(mrnprk_stepper *s, const mr_allowance *a, double least_gain) {
    const mr_substeps *m = &s->substeps;
    const mrnprk_rung *best = m->rung;
    double chosen = factor_on(m, best, a);
    double pace = least_gain * chosen / cost_of(s, best);
    for (int32_t n = 0; n < m->ladder->count; n++) {
        const mrnprk_rung *rung = &m->ladder->rungs[n];
        const double factor = factor_on(m, rung, a);
        if (factor / cost_of(s, rung) <= pace)
            continue;
        chosen = factor;
        pace = factor / cost_of(s, rung);
        best = rung;
    }
    move_to(s, best);
    return chosen;
}

/* Where a new size of step is costly there are no trials. Substeps are then cheap beside a step
   that fails. */
static double choose_generously(mrnprk_stepper *s, const mr_allowance *a) {
    const mr_substeps *m = &s->substeps;
    const mrnprk_rung *next = m->rung + 1;
    if (m->errors[1] <= NOTABLE || next == m->ladder->rungs + m->ladder->count ||
        cost_of(s, next) > GENEROSITY * cost_of(s, m->ladder->rungs))
        return follow_estimates(s, a, LEAST_GAIN_IF_COSTLY);
    const double factor = factor_on(m, next, a);
    move_to(s, next);
    return factor;
}

/* The wait doubles each time that both neighbours have failed. */
static bool is_time_for_trial(const mrnprk_stepper *s) {
    const mr_substeps *m = &s->substeps;
    const size_t doublings = m->trial.failures / 2;
    const size_t wait = (size_t)PATIENCE
                        << (doublings < MOST_DOUBLINGS ? doublings : MOST_DOUBLINGS);
    return m->ladder->count > 1 && m->unchanged >= wait && m->errors[1] > NOTABLE &&
           m->errors[1] <= 1;
}

static double begin_trial(mrnprk_stepper *s, double length, const mr_allowance *a) {
    mr_substeps *m = &s->substeps;
    mr_trial *trial = &m->trial;
    const ptrdiff_t height = m->rung - m->ladder->rungs;
    trial->downward = height == m->ladder->count - 1 || (trial->downward && height > 0);
    trial->home = m->rung;
    trial->pace = m->covered / m->spent;
    trial->length = length * factor_on(m, m->rung, a);
    const mrnprk_rung *tried = trial->downward ? m->rung - 1 : m->rung + 1;
    const double factor = factor_on(m, tried, a);
    move_to(s, tried);
    return factor;
}

static double continue_trial(mrnprk_stepper *s, double length, const mr_allowance *a) {
    mr_substeps *m = &s->substeps;
    mr_trial *trial = &m->trial;
    const mrnprk_rung *home = trial->home;
    const double factor = factor_on(m, m->rung, a);
    if (m->unchanged < TRIAL_STEPS)
        return factor;
    trial->home = NULL;
    if (m->covered > trial->pace * m->spent) {
        trial->failures = 0;
        return factor;
    }
    trial->failures++;
    trial->downward = !trial->downward;
    move_to(s, home);
    return fmin(trial->length / length, MOST_RETURN * factor);
}

double mr_choose_substeps(mrnprk_stepper *s, double length, const mr_allowance *allowed) {
    if (s->substeps.trial.home)
        return continue_trial(s, length, allowed);
    if (mr_resizing_cost(s) > 1)
        return choose_generously(s, allowed);
    return is_time_for_trial(s) ? begin_trial(s, length, allowed)
                                : follow_estimates(s, allowed, LEAST_GAIN);
}
