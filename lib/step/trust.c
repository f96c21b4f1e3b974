/* Whether Newton's iteration has converged when its corrections say so. A Jacobian that is far too
   stiff, because it is old or wrong, makes them small whatever the error. But the residual then
   stays as it was, and a nudge to the stage is not taken back. */
#include "step/newton.h"

/* In units of the tolerance: a residual below this bounds the error well enough by itself. */
static const double SMALL_RESIDUAL = 0.05;
/* In the same units: the residual that may remain where F is evaluated at the stage again. There it
   enters later stages in full, and not damped by the solve. */
static const double REEVALUATED_RESIDUAL = 0.5;
/* Fixed steps have no tolerance. Their residuals are held to about sqrt(eps) of each component, and
   to a hundredth of that of the whole, now and in the past. */
static const double OF_COMPONENT = 1e-8, OF_WHOLE = 1e-10;
/* A residual has stayed if it changed by less than this share. */
static const double STAYED = 0.1;
/* The nudge, as a share of the component and of its absolute tolerance: well above rounding, and
   well below where F bends. A sound Jacobian takes more than half of it back. */
static const double NUDGE = 1e-6, NUDGE_OF_TOLERANCE = 1e-3, TAKEN_BACK = 0.5;

/* Nudges the iterate before the last in each suspect component, and clears those that are taken
 * back. */
static void clear_by_nudge(const mr_iteration *it, const mrnprk_stage_system *stages,
                           const mr_tolerance *tolerance, double *suspect) {
    const mr_workspace *w = &it->work;
    const mr_context *c = it->context;
    const size_t size = c->system.size;
    for (size_t k = 0; k < stages->count; k++) {
        double *u = stages->unknowns[k];
        mr_copy_vector(c, w->shifted + k * size, u);
        for (size_t i = 0, n = k * size; i < size; i++, n++) {
            const double nudge = NUDGE * fmax(fabs(u[i]), fabs(c->state[i])) +
                                 NUDGE_OF_TOLERANCE * mr_absolute_tolerance(tolerance, i);
            u[i] = w->kept[n] + copysign(fmin(nudge, fabs(suspect[n])), suspect[n]);
        }
    }
    it->sweep(it, stages, w->response);
    for (size_t k = 0; k < stages->count; k++) {
        double *u = stages->unknowns[k];
        for (size_t i = 0, n = k * size; i < size; i++, n++)
            if (fabs(w->response[n] - w->correction[n]) >= TAKEN_BACK * fabs(u[i] - w->kept[n]))
                suspect[n] = 0;
        mr_copy_vector(c, u, w->shifted + k * size);
    }
}

static bool is_too_stiff(mrnprk_newton *n, const mr_iteration *it,
                         const mrnprk_stage_system *stages, const mr_tolerance *tolerance) {
    mr_context *c = it->context;
    const double *residual = n->residuals[0];
    double *suspect = n->residuals[1];
    for (size_t i = 0; i < stages->count * c->system.size; i++) {
        const bool stayed =
            it->count == 1 || fabs(residual[i] - suspect[i]) < STAYED * fabs(residual[i]);
        suspect[i] = stayed ? residual[i] : 0;
    }
    if (mr_stage_norm(it, stages, suspect, tolerance, NULL) <= SMALL_RESIDUAL)
        return false;
    clear_by_nudge(it, stages, tolerance, suspect);
    const double left = mr_stage_norm(it, stages, suspect, tolerance, NULL);
    /* A nudge that leaves the domain of F shows nothing. */
    if (c->status != MRNPRK_FATAL)
        c->status = MRNPRK_OK;
    return isnan(left) ? !it->trusted : left > SMALL_RESIDUAL;
}

mr_convergence mr_confirm(mrnprk_newton *n, const mr_iteration *it,
                          const mrnprk_stage_system *stages) {
    mr_context *c = it->context;
    const bool to_rounding = mr_is_to_rounding(it);
    const double whole =
        to_rounding ? mr_plain_norm(c, stages->unknowns[0]) + mr_plain_norm(c, it->work.range) : 0;
    const mr_tolerance own = {fmax(it->relative, OF_COMPONENT),
                              isfinite(whole) ? OF_WHOLE * whole : 0, NULL};
    const mr_tolerance *tolerance = to_rounding ? &own : c->tolerance;
    const double residual = mr_stage_norm(it, stages, n->residuals[0], tolerance, NULL);
    if (residual <= SMALL_RESIDUAL)
        return MR_CONVERGED;
    const double remaining = it->count > 1 ? residual * it->rate : residual;
    const bool improves =
        it->change > mr_rounding_level(tolerance) && !(it->trusted && it->rate >= it->stalled);
    if (c->reevaluates && !to_rounding && remaining > REEVALUATED_RESIDUAL && improves)
        return MR_UNSETTLED;
    return is_too_stiff(n, it, stages, tolerance) ? MR_BROKEN : MR_CONVERGED;
}
