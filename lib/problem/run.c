/* Timed runs, and reference solutions. */
#include "problem/problem.h"

#include <mrnprk/catalogue.h>
#include <mrnprk/plan.h>
#include <time.h>

enum {
    STEPS_A_REPORT = 256,
    MOST_ADAPTIVE_STEPS = 20000000,
    FIRST_REFERENCE_STEPS = 16,
    MOST_REFERENCE_STEPS = 1 << 22
};
/* A finite result this far beyond the size of the solution has blown up too. */
static const double BLOWN_UP = 1e3;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The largest |x - y|; y may be NULL. */
static double distance(size_t size, const double *x, const double *y) {
    double largest = 0;
    for (size_t i = 0; i < size; i++)
        largest = fmax(largest, fabs(x[i] - (y ? y[i] : 0)));
    return largest;
}

static mrnprk_status integrate(const mrnprk_problem *p, mrnprk_stepper *stepper,
                               const mrnprk_run *run, double *y, mrnprk_error *error) {
    mrnprk_status status = MRNPRK_OK;
    double t = p->start;
    for (size_t done = 0; status == MRNPRK_OK && (run->steps ? done < run->steps : t != p->end);
         done += STEPS_A_REPORT) {
        if (run->progress)
            run->progress((t - p->start) / (p->end - p->start), run->user);
        if (run->steps) {
            const size_t next = mr_min(done + STEPS_A_REPORT, run->steps);
            status = mrnprk_step_fixed(
                stepper, &t, p->start + (p->end - p->start) * ((double)next / (double)run->steps),
                next - done, y, error);
        } else {
            status = mrnprk_step_adaptive(stepper, &t, p->end, y, error);
            if (status == MRNPRK_LIMIT && done < MOST_ADAPTIVE_STEPS)
                status = MRNPRK_OK;
        }
    }
    return status;
}

/* A method of several terms gets the split form, where the problem has one. `terms` is room for it.
 */
static mrnprk_system system_for(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                bool linearly, mrnprk_terms *terms) {
    const mr_traits traits = mr_traits_of(problem);
    mrnprk_system system = problem->system;
    if (mrnprk_system_terms(&system)) {
        *terms = *mrnprk_system_terms(&system);
        system.user = terms;
    } else if (traits.split->f && mrnprk_plan_term_count(plan) > 1) {
        *terms = (mrnprk_terms){2, {traits.split[0], traits.split[1]}, system.user};
        system = mrnprk_system_of_terms(system.size, terms);
        system.observe = problem->system.observe;
    }
    if (linearly) {
        terms->terms->solve = NULL;
        system.solve_first = NULL;
        system.solve_stages = NULL;
    }
    return system;
}

typedef struct {
    const mrnprk_plan *plan;
    const mrnprk_ladder *ladder;
    bool linearly;
    mrnprk_newton *newton;
    mrnprk_stepper *stepper;
} runner;

static mrnprk_status make_stepper(runner *r, const mrnprk_problem *problem, const mrnprk_run *run,
                                  mrnprk_error *error) {
    const mr_traits traits = mr_traits_of(problem);
    const mrnprk_control control = {
        .relative = run->tolerance, .absolute = run->tolerance, .most_steps = STEPS_A_REPORT};
    mrnprk_terms terms = {0};
    mrnprk_system system = system_for(problem, r->plan, r->linearly, &terms);
    if (traits.setup)
        MR_TRY(mrnprk_newton_attach_solver(r->plan, &system, &problem->newton, traits.setup,
                                           traits.solve, problem->system.user, MR_MOST_FACTORS,
                                           &r->newton, error));
    else if (!system.solve_stages)
        MR_TRY(mrnprk_newton_attach(r->plan, &system, &problem->newton, &r->newton, error));
    if (traits.constant_jacobian)
        mrnprk_newton_set_constant(r->newton, 0);
    MR_TRY(
        mrnprk_stepper_alloc(r->plan, &system, run->steps ? NULL : &control, &r->stepper, error));
    if (r->linearly)
        MR_TRY(mrnprk_stepper_set_linearly_implicit(r->stepper, error));
    return r->ladder ? mrnprk_stepper_set_ladder(r->stepper, r->ladder, error) : MRNPRK_OK;
}

static void compare(const mrnprk_problem *problem, const double *y, const double *reference,
                    mrnprk_outcome *outcome) {
    static const double LEAST_SIZE = 1e-3;
    const size_t size = problem->system.size;
    const double miss = distance(size, y, reference);
    const double scale =
        fmax(distance(size, reference, NULL), distance(size, problem->initial, NULL));
    outcome->blew_up = miss > BLOWN_UP * fmax(scale, LEAST_SIZE);
    if (!outcome->blew_up)
        outcome->error = miss;
}

static mrnprk_status run_with(runner r, const mrnprk_problem *problem, const mrnprk_run *run,
                              const double *reference, double *y, mrnprk_outcome *outcome,
                              size_t *counts, size_t kinds, mrnprk_error *error) {
    *outcome = (mrnprk_outcome){.error = NAN};
    mrnprk_status status = make_stepper(&r, problem, run, error);
    if (status == MRNPRK_OK) {
        memcpy(y, problem->initial, problem->system.size * sizeof *y);
        const double start = now();
        status = integrate(problem, r.stepper, run, y, error);
        outcome->seconds = now() - start;
        outcome->counters = mrnprk_stepper_counters(r.stepper);
        for (size_t n = 0; n < kinds; n++)
            counts[n] = mrnprk_stepper_count(r.stepper, (mrnprk_count)n);
        outcome->blew_up =
            status == MRNPRK_NOT_FINITE || status == MRNPRK_RECOVERABLE || status == MRNPRK_FAILED;
    }
    if (status == MRNPRK_OK && reference)
        compare(problem, y, reference, outcome);
    mrnprk_stepper_free(r.stepper);
    mrnprk_newton_free(r.newton);
    return outcome->blew_up ? MRNPRK_OK : status;
}

mrnprk_status mrnprk_problem_run_counted(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                         const mrnprk_ladder *ladder, const mrnprk_run *run,
                                         const double *reference, double *y,
                                         mrnprk_outcome *outcome, size_t *counts, size_t kinds,
                                         mrnprk_error *error) {
    return run_with((runner){.plan = plan, .ladder = ladder}, problem, run, reference, y, outcome,
                    counts, kinds, error);
}

mrnprk_status
mrnprk_problem_run_linearly_implicit(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                     const mrnprk_ladder *ladder, const mrnprk_run *run,
                                     const double *reference, double *y, mrnprk_outcome *outcome,
                                     size_t *counts, size_t kinds, mrnprk_error *error) {
    return run_with((runner){.plan = plan, .ladder = ladder, .linearly = true}, problem, run,
                    reference, y, outcome, counts, kinds, error);
}

mrnprk_status mrnprk_problem_run(const mrnprk_problem *problem, const mrnprk_plan *plan,
                                 const mrnprk_run *run, const double *reference, double *y,
                                 mrnprk_outcome *outcome, mrnprk_error *error) {
    return mrnprk_problem_run_counted(problem, plan, NULL, run, reference, y, outcome, NULL, 0,
                                      error);
}

/* Doubles the steps until two results agree. Where their differences fall as a fourth-order
   method's do, the finer one is off by a fifteenth of the last, and that is extrapolated away. */
static mrnprk_status converge(const mrnprk_problem *p, const mrnprk_plan *plan, mrnprk_run run,
                              double *y, double *coarse, double *accuracy, mrnprk_error *error) {
    const size_t size = p->system.size;
    double previous = NAN;
    bool comparable = false;
    for (run.steps = FIRST_REFERENCE_STEPS; run.steps <= MOST_REFERENCE_STEPS; run.steps *= 2) {
        mrnprk_outcome outcome;
        MR_TRY(mrnprk_problem_run(p, plan, &run, NULL, y, &outcome, error));
        const double scale = fmax(distance(size, y, NULL), distance(size, p->initial, NULL));
        const double change = comparable && !outcome.blew_up ? distance(size, y, coarse) : NAN;
        const bool regular = previous > 12 * change && previous < 20 * change;
        *accuracy = regular ? change / 15 : change;
        if (*accuracy <= run.tolerance * scale ||
            (change > previous / 2 && change < 1e-9 * scale)) {
            for (size_t i = 0; regular && i < size; i++)
                y[i] += (y[i] - coarse[i]) / 15;
            return MRNPRK_OK;
        }
        memcpy(coarse, y, size * sizeof *y);
        comparable = !outcome.blew_up;
        previous = change;
    }
    return isnan(*accuracy) ? MR_FAIL(error, MRNPRK_FAILED,
                                      "there is no reference solution: even %d steps blow up",
                                      MOST_REFERENCE_STEPS)
                            : MRNPRK_OK;
}

/* Adaptive steps at two tolerances, for problems with layers that equal steps cannot resolve. The
   accuracy stays NaN if they fail. */
static mrnprk_status adapt(const mrnprk_problem *p, const mrnprk_plan *plan, mrnprk_run run,
                           double *y, double *coarse, double *accuracy, mrnprk_error *error) {
    const double scale = distance(p->system.size, p->initial, NULL);
    mrnprk_outcome outcome = {0};
    run.steps = 0;
    run.tolerance = fmax(run.tolerance / 100 * (scale > 0 ? fmin(scale, 1) : 1),
                         fmax(mr_traits_of(p).least_tolerance, 1e-14));
    MR_TRY(mrnprk_problem_run(p, plan, &run, NULL, coarse, &outcome, error));
    run.tolerance /= 4;
    if (!outcome.blew_up)
        MR_TRY(mrnprk_problem_run(p, plan, &run, NULL, y, &outcome, error));
    *accuracy = outcome.blew_up ? NAN : distance(p->system.size, y, coarse);
    return MRNPRK_OK;
}

typedef mrnprk_status solver(const mrnprk_problem *, const mrnprk_plan *, mrnprk_run, double *,
                             double *, double *, mrnprk_error *);

static mrnprk_status solve_with(solver *solve, const char *name, const mrnprk_problem *problem,
                                const mrnprk_run *run, double *y, double *accuracy,
                                mrnprk_error *error) {
    mrnprk_tableau *method = NULL;
    mrnprk_plan *plan = NULL;
    double *coarse = mr_alloc(problem->system.size, sizeof *coarse);
    mrnprk_status status = mrnprk_catalogue_load(name, 0, &method, error);
    if (status == MRNPRK_OK)
        status = mrnprk_plan_compile(method, &plan, error);
    if (status == MRNPRK_OK)
        status = solve(problem, plan, *run, y, coarse, accuracy, error);
    mrnprk_plan_free(plan);
    mrnprk_tableau_free(method);
    free(coarse);
    return status;
}

/* Whether the problem leaves its solves to Newton's method, and is small enough to couple stages.
 */
static bool suits_radau(const mrnprk_problem *p) {
    const mrnprk_system *s = &p->system;
    const double width =
        (double)(p->newton.banded ? p->newton.lower + p->newton.upper + 1 : s->size);
    return !s->solve_first && !s->solve_second && !s->solve_stages &&
           (double)s->size * width * width <= 1e5;
}

mrnprk_status mrnprk_problem_reference(const mrnprk_problem *problem, const mrnprk_run *run,
                                       double *y, double *accuracy, mrnprk_error *error) {
    *accuracy = 0;
    if (problem->exact) {
        problem->exact(problem->end, y, mr_user_of(problem));
        for (size_t i = 0; i < problem->system.size; i++)
            if (!isfinite(y[i]))
                return MR_FAIL(error, MRNPRK_FAILED, "the exact solution overflows");
        return MRNPRK_OK;
    }
    const char *suited = mr_traits_of(problem).reference_method;
    if (suited)
        return solve_with(adapt, suited, problem, run, y, accuracy, error);
    if (suits_radau(problem)) {
        mrnprk_problem *whole = mrnprk_problem_unsplit(problem);
        const mrnprk_status status =
            solve_with(adapt, "radau-iia-4", whole, run, y, accuracy, NULL);
        mrnprk_problem_free(whole);
        if (status == MRNPRK_OK && *accuracy <= 1e-8 * distance(problem->system.size, y, NULL))
            return MRNPRK_OK;
    }
    return solve_with(converge, "mrnprk4-rk4-4x", problem, run, y, accuracy, error);
}
