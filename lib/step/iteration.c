/* With corrections d that shrink at the rate q, the error that remains is d q/(1 - q). */
#include "step/iteration.h"

/* The share of the tolerance that this error may take. Later stages recover the slope as (U - r)/g
   and so multiply it, and it adds up over the steps where the error estimate does not see it. */
static const double SHARE = 0.005;
/* The relative tolerance in fixed steps: its share is a unit roundoff. */
static const double ROUNDING = DBL_EPSILON / 0.005;

/* A stall is put down to rounding if the correction is below this share of the component's size, */
static const double NOISE = 1e-10;
/* where the size counts this much of the past range, and this much of all other components. */
static const double OF_RANGE = 0.1, OF_OTHERS = 1e-20;

/* A first correction this far below the share needs no second: any rate up to 0.9999 would do. */
static const double NEGLIGIBLE = 1e-4;
/* A Jacobian that may be old has shown itself sound once it has cut the correction by this much. */
static const double PROVEN = 1e-3;
/* A stall within this many times the level of rounding is accepted. */
static const double STALL_LEVELS = 25;

double mr_stage_norm(const mr_iteration *it, const mrnprk_stage_system *stages, const double *x,
                     const mr_tolerance *tolerance, const double *sizes) {
    mr_context *c = it->context;
    double largest = 0;
    for (size_t k = 0; k < stages->count; k++) {
        const size_t at = k * c->system.size;
        const double norm = mr_weighted_norm(c, tolerance, x + at, stages->unknowns[k],
                                             sizes ? sizes + at : c->state);
        largest = isnan(largest) || norm <= largest ? largest : norm;
    }
    return largest;
}

/* How far each component of the next iterate moves when all the data move in proportion to their
   sizes. A component that is zero by symmetry gets its scale from its neighbours in this way. */
static void find_response(const mr_iteration *it, const mrnprk_stage_system *stages) {
    /* The nudge is far above rounding, and varies irregularly so that no symmetry survives it. */
    static const double NUDGE = 1e-6, GOLDEN = 0.6180339887498949;
    const mr_workspace *w = &it->work;
    const size_t size = it->context->system.size;
    mrnprk_stage_system moved = *stages;
    moved.known = w->shifted_known;
    for (size_t k = 0; k < stages->count; k++) {
        double *u = stages->unknowns[k];
        w->shifted_known[k] = w->shifted + k * size;
        for (size_t i = 0, n = k * size; i < size; i++, n++) {
            const double nudge = NUDGE * (0.5 + fmod(GOLDEN * (double)n, 1)) * fabs(u[i]);
            w->kept[n] = u[i];
            w->shifted[n] = stages->known[k][i] + nudge;
            u[i] += nudge;
        }
    }
    it->sweep(it, &moved, w->response);
    for (size_t k = 0; k < stages->count; k++) {
        double *u = stages->unknowns[k];
        for (size_t i = 0, n = k * size; i < size; i++, n++) {
            w->response[n] = fabs(u[i] - w->kept[n] + w->response[n] - w->correction[n]) / NUDGE;
            u[i] = w->kept[n];
        }
    }
}

static bool is_noise(const mr_iteration *it, const mrnprk_stage_system *stages) {
    mr_context *c = it->context;
    const mr_workspace *w = &it->work;
    const size_t size = c->system.size;
    const double whole = mr_plain_norm(c, stages->unknowns[0]);
    const double range = OF_RANGE * mr_plain_norm(c, w->range);
    const double correction = mr_plain_norm(c, w->correction);
    if (!(correction <= NOISE * fmax(whole, range)) || isinf(correction))
        return false;
    find_response(it, stages);
    for (size_t k = 0; k < stages->count; k++)
        for (size_t i = 0; i < size; i++)
            w->response[k * size + i] += OF_RANGE * fmax(w->range[i], fabs(stages->known[k][i]));
    const mr_tolerance noise = {NOISE, isfinite(whole) ? NOISE * OF_OTHERS * whole : 0, NULL};
    return mr_stage_norm(it, stages, w->correction, &noise, w->response) <= 1;
}

static void correct(const mr_iteration *it, const mrnprk_stage_system *stages, double sign) {
    const size_t size = it->context->system.size;
    for (size_t k = 0; k < stages->count; k++)
        mr_step_add(size, stages->unknowns[k], 1, stages->unknowns[k], sign,
                    it->work.correction + k * size);
}

static void widen_range(const mr_iteration *it, const double *x) {
    double *range = it->work.range;
    for (size_t i = 0; i < it->context->system.size; i++)
        range[i] = mr_larger(range[i], fabs(x[i]));
}

mr_convergence mr_iterate(mr_iteration *it, const mrnprk_stage_system *stages) {
    mr_context *c = it->context;
    const bool to_rounding = mr_is_to_rounding(it);
    const mr_tolerance own = {fmax(it->relative, ROUNDING), 0, NULL};
    const mr_tolerance *tolerance = to_rounding ? &own : c->tolerance;
    it->sweep(it, stages, it->work.correction);
    c->counts[MRNPRK_ITERATIONS]++;
    if (it->count == 0 && to_rounding)
        widen_range(it, c->state);

    /* A component that starts from zero has only its new value to be measured against. */
    for (size_t k = 0; k < stages->count; k++)
        mr_copy_vector(c, it->work.kept + k * c->system.size, stages->unknowns[k]);
    correct(it, stages, 1);
    const double change = mr_stage_norm(it, stages, it->work.correction, tolerance, NULL);
    if (isnan(change))
        return MR_BROKEN;
    it->rate = it->count++ ? change / it->change : 0;
    it->change = change;
    if (it->count == 1)
        it->first_change = change;

    const double rounding = mr_rounding_level(tolerance);
    if (change <= fmax(NEGLIGIBLE * SHARE, rounding))
        return MR_CONVERGED;
    if (it->count == 1)
        return MR_UNSETTLED;
    if (it->rate < 1 && change * it->rate <= fmax(SHARE, rounding / MR_ROUNDINGS) * (1 - it->rate))
        return MR_CONVERGED;
    if (it->rate < it->stalled || (!it->trusted && change > PROVEN * it->first_change))
        return MR_UNSETTLED;
    if (!to_rounding)
        return change <= fmax(SHARE, STALL_LEVELS * rounding) && change <= 1 ? MR_CONVERGED
                                                                             : MR_UNSETTLED;
    for (size_t k = 0; k < stages->count; k++)
        mr_copy_vector(c, stages->unknowns[k], it->work.kept + k * c->system.size);
    const bool settled = is_noise(it, stages);
    correct(it, stages, 1);
    return settled ? MR_CONVERGED : MR_UNSETTLED;
}
