/* Newton's iteration, and when it renews its Jacobian and its factorisations. */
#include "step/newton.h"

/* Iterations. At a rate of a half, 60 reach rounding. An adaptive step is better shortened after
   10, and gets as many again to shrink the residual of a stage that has converged. */
enum { MOST_TO_ROUNDING = 60, MOST_TO_TOLERANCE = 10 };
/* In solves: some 50 steps, as in CVODE, of a method with 8 solves. */
enum { OLDEST_JACOBIAN = 400 };
/* A matrix factored for g0 leaves a rate of up to |g/g0 - 1| in the stiff components. So much is
   allowed with a tolerance, without one, and where a single iteration has to be exact. */
static const double DRIFT_TO_TOLERANCE = 0.1, DRIFT_TO_ROUNDING = 1e-3,
                    DRIFT_IF_LINEAR = 8 * DBL_EPSILON;
/* The Jacobian is renewed when the rate is worse than this: five digits then take over eight
   iterations, and sixteen take over twelve. */
static const double SLOW_TO_TOLERANCE = 0.25, SLOW_TO_ROUNDING = 0.05;
/* From this rate on, rounding may be the cause. A careful attempt bears with one up to DIVERGENT,
   as CVODE does, since Newton's first corrections may grow. */
static const double STALLED = 0.5, DIVERGENT = 2;
/* A factorisation that costs this many solves deserves a new Jacobian, if the last is older than
   about two steps. */
static const double COSTLY = 10;
enum { STEPS_PER_JACOBIAN = 2 };

typedef struct {
    mrnprk_newton *newton;
    double drift;
} request;

static void find_residual(mr_context *c, const mrnprk_stage_system *stages, double *slope,
                          double *residual) {
    const size_t size = c->system.size;
    for (size_t k = 0; k < stages->count; k++)
        mr_step_add(size, residual + k * size, 1, stages->known[k], -1, stages->unknowns[k]);
    for (size_t n = 0; n < stages->term_count; n++) {
        if (mr_is_repeated(c, stages, n))
            continue;
        const mr_call call = mr_call_of(c, &stages->terms[n]);
        mr_evaluate_call(c, &call, true, slope);
        for (size_t m = n; m < stages->term_count; m++) {
            const mrnprk_implicit_term *term = &stages->terms[m];
            double *sum = residual + term->equation * size;
            if (mr_same_evaluation(c, term, &stages->terms[n]))
                mr_step_add(size, sum, 1, sum, term->g, slope);
        }
    }
}

static bool serves(const mr_factored *matrix, const mrnprk_stage_system *stages, double drift) {
    if (matrix->term_count != stages->term_count)
        return false;
    for (size_t n = 0; n < stages->term_count; n++) {
        const mrnprk_implicit_term *a = &matrix->terms[n];
        const mrnprk_implicit_term *b = &stages->terms[n];
        if (a->equation != b->equation || a->unknown[0] != b->unknown[0] ||
            a->unknown[1] != b->unknown[1] || !(fabs(a->g - b->g) <= drift * fabs(a->g)))
            return false;
    }
    return true;
}

static void drop_jacobian(mrnprk_newton *n) {
    n->has_jacobian = false;
    for (size_t m = 0; m < n->matrix_count; m++)
        n->matrices[m].term_count = 0;
}

/* A matrix that serves; if there is none, the one that has waited longest is factored anew. */
static size_t matrix_for(mrnprk_newton *n, const mrnprk_stage_system *stages, double drift) {
    mr_context *c = n->context;
    size_t oldest = 0;
    for (size_t m = 0; m < n->matrix_count; m++) {
        if (serves(&n->matrices[m], stages, drift))
            return m;
        if (n->matrices[m].last_use < n->matrices[oldest].last_use)
            oldest = m;
    }
    if (c->tolerance && n->resizing_cost > COSTLY * n->solve_cost &&
        n->age > STEPS_PER_JACOBIAN * n->matrix_count)
        drop_jacobian(n);
    const bool renew = !n->has_jacobian;
    if (renew) {
        c->counts[MRNPRK_JACOBIANS]++;
        n->has_jacobian = true;
        n->age = 0;
    }
    c->counts[MRNPRK_FACTORISATIONS]++;
    mr_note_code(c, n->setup(stages, oldest, renew, n->solver),
                 "the linear solver's set-up failed");
    mr_factored *matrix = &n->matrices[oldest];
    matrix->term_count = stages->term_count;
    memcpy(matrix->terms, stages->terms, stages->term_count * sizeof *stages->terms);
    return oldest;
}

static void sweep(const mr_iteration *it, const mrnprk_stage_system *stages, double *correction) {
    const request *r = it->data;
    mrnprk_newton *n = r->newton;
    mr_context *c = it->context;
    find_residual(c, stages, n->work.slope, correction);
    if (!mr_goes_on(c))
        return;
    if (it->work.correction && correction == it->work.correction) {
        double *older = n->residuals[1];
        n->residuals[1] = n->residuals[0];
        n->residuals[0] = memcpy(older, correction, stages->count * c->system.size * sizeof *older);
    }
    const size_t matrix = matrix_for(n, stages, r->drift);
    n->matrices[matrix].last_use = ++n->uses;
    if (mr_goes_on(c))
        mr_note_code(c, n->solve(stages, matrix, correction, n->solver), "the linear solve failed");
}

/* Whether every argument that holds an unknown has the property. */
static bool holds_for(const mrnprk_stage_system *stages, const bool property[2], bool jointly) {
    for (size_t n = 0; n < stages->term_count; n++) {
        const bool first = stages->terms[n].unknown[0] != MRNPRK_KNOWN;
        const bool second = stages->terms[n].unknown[1] != MRNPRK_KNOWN;
        if ((first && !property[0]) || (second && !property[1]) || (first && second && !jointly))
            return false;
    }
    return true;
}

static void start_from_known(const mr_context *c, const mrnprk_stage_system *stages) {
    for (size_t k = 0; k < stages->count; k++)
        mr_copy_vector(c, stages->unknowns[k], stages->known[k]);
}

/* One iteration with the true matrix solves a linear system. */
static void solve_linear(mrnprk_newton *n, const mrnprk_stage_system *stages) {
    mr_context *c = n->context;
    const size_t size = c->system.size;
    request r = {n, DRIFT_IF_LINEAR};
    start_from_known(c, stages);
    sweep(&(mr_iteration){.context = c, .data = &r}, stages, n->work.correction);
    c->counts[MRNPRK_ITERATIONS]++;
    for (size_t k = 0; k < stages->count; k++)
        mr_step_add(size, stages->unknowns[k], 1, stages->known[k], 1,
                    n->work.correction + k * size);
    if (mr_anywhere(c, c->status != MRNPRK_OK))
        drop_jacobian(n);
}

static double sum_of_g(const mrnprk_stage_system *stages, size_t equation) {
    double sum = 0;
    for (size_t n = 0; n < stages->term_count; n++)
        sum += stages->terms[n].equation == equation ? stages->terms[n].g : 0;
    return sum;
}

/* A quick attempt gives up as soon as it diverges; a careful one starts with a new Jacobian. */
static bool converges(mrnprk_newton *n, const mrnprk_stage_system *stages, bool careful) {
    request r = {n, 0};
    mr_iteration it = {.context = n->context,
                       .work = n->work,
                       .sweep = sweep,
                       .data = &r,
                       .relative = n->tolerance,
                       .stalled = STALLED};
    const bool to_rounding = mr_is_to_rounding(&it);
    const bool persistent = careful && to_rounding;
    r.drift = to_rounding ? DRIFT_TO_ROUNDING : DRIFT_TO_TOLERANCE;
    for (size_t most = to_rounding ? MOST_TO_ROUNDING : MOST_TO_TOLERANCE; it.count < most;) {
        it.trusted |= !n->has_jacobian;
        mr_convergence verdict = mr_iterate(&it, stages);
        if (verdict == MR_CONVERGED) {
            verdict = mr_confirm(n, &it, stages);
            most = (size_t)2 * MOST_TO_TOLERANCE;
        }
        if (verdict != MR_UNSETTLED)
            return verdict == MR_CONVERGED;
        if (it.rate > (careful ? DIVERGENT : 1) && !persistent)
            return false;
        if (it.rate > (to_rounding ? SLOW_TO_ROUNDING : SLOW_TO_TOLERANCE))
            drop_jacobian(n);
    }
    return false;
}

static bool solve_quickly(mrnprk_newton *n, const mrnprk_stage_system *stages) {
    mr_context *c = n->context;
    const mrnprk_status before = c->status;
    for (size_t k = 0; k < stages->count; k++)
        mr_step_add(c->system.size, stages->unknowns[k], 1, stages->known[k], sum_of_g(stages, k),
                    n->last_slope);
    if (converges(n, stages, false))
        return true;
    if (c->status != MRNPRK_FATAL)
        c->status = before;
    return false;
}

static bool solve_carefully(mrnprk_newton *n, const mrnprk_stage_system *stages) {
    mr_context *c = n->context;
    drop_jacobian(n);
    start_from_known(c, stages);
    /* The known part of a stiff stage can be far from the solution, but the state is not. */
    for (size_t k = 0; k < stages->count && c->tolerance; k++)
        mr_copy_vector(c, stages->unknowns[k], c->state);
    return mr_goes_on(c) && converges(n, stages, true);
}

/* With more than two arguments, a Jacobian that is kept may be that of another. */
static bool has_other_second(mrnprk_newton *n, const mrnprk_stage_system *stages) {
    uint32_t second = 0;
    for (size_t k = 0; k < stages->term_count && n->context->binding.last > 1; k++)
        if (stages->terms[k].unknown[1] != MRNPRK_KNOWN)
            second = 2 * second + mr_call_of(n->context, &stages->terms[k]).second;
    const bool other = second != 0 && second != n->second;
    n->second = second ? second : n->second;
    return other;
}

void mr_newton_solve(mrnprk_newton *n, mr_context *c, const mrnprk_stage_system *stages) {
    const bool constant = holds_for(stages, n->constant, true);
    const bool exact = !c->tolerance && holds_for(stages, n->linear, false);
    const bool aged = ++n->age > OLDEST_JACOBIAN;
    n->context = c;
    const bool moved = has_other_second(n, stages);
    if (moved || (!constant && (exact || aged)))
        drop_jacobian(n);
    if (constant || exact) {
        solve_linear(n, stages);
        return;
    }
    const size_t last = stages->count - 1;
    const double g = sum_of_g(stages, last);
    const bool solved = (n->has_slope && solve_quickly(n, stages)) || solve_carefully(n, stages);
    n->has_slope = solved && isfinite(1 / g);
    if (n->has_slope)
        mr_step_add(c->system.size, n->last_slope, 1 / g, stages->unknowns[last], -1 / g,
                    stages->known[last]);
    if (solved)
        return;
    drop_jacobian(n);
    mr_note_failure(c, MRNPRK_RECOVERABLE, "Newton's method did not converge");
}

void mr_newton_sweep(mrnprk_newton *n, const mrnprk_stage_system *stages, double *correction) {
    request r = {n, n->context->tolerance ? DRIFT_TO_TOLERANCE : DRIFT_TO_ROUNDING};
    sweep(&(mr_iteration){.context = n->context, .data = &r}, stages, correction);
}

void mr_newton_forget(mrnprk_newton *n) {
    drop_jacobian(n);
    n->has_slope = false;
}

int mrnprk_newton_solve(const mrnprk_stage_system *stages, void *newton) {
    mrnprk_newton *n = newton;
    if (stages->count == 0)
        return 0;
    n->alone.status = MRNPRK_OK;
    n->alone.state = stages->known[0];
    mr_newton_forget(n);
    mr_newton_solve(n, &n->alone, stages);
    if (n->alone.status == MRNPRK_FATAL)
        return -1;
    return n->alone.status != MRNPRK_OK;
}
