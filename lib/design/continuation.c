/* Continuation in the reach: it starts short, and grows each time that the constraints are met. */
#include "design/criterion.h"

/* The reach grows by this factor at first, and by its root after each failure. */
static const double FIRST_GROWTH = 1.25;
/* Below this growth a step is too short for the objective to matter. */
static const double SHORT_GROWTH = 1.1;
/* In first reaches: no criterion goes farther. */
static const double FARTHEST = 1e4;
/* The weight of the objective, the steps, the gain at which they stop, and the updates of the
   multipliers. A light objective leaves room for the reach to grow; the rest is spent at the end.
 */
static const mr_effort FEASIBILITY = {0, 400, 0.15, 0}, FOR_ACCURACY = {0.02, 48, 0.01, 2},
                       FROM_AFAR = {0.25, 48, 0.01, 3}, FROM_ACCURACY = {0.02, 48, 0.01, 3},
                       FROM_GUESSES = {0.03, 48, 0.01, 1}, TO_POLYNOMIAL = {0.05, 60, 0.01, 1},
                       ONWARDS = {0.03, 12, 0.01, 1}, AT_THE_END = {0.1, 48, 0.01, 2};

/* Meets the constraints with a small objective, and then exactly. Keeps the result if that works.
 */
static bool attempt(mr_design_problem *p, mr_candidate *best, mr_effort effort) {
    const mr_optimisation problem = mr_optimisation_of(p);
    const size_t bytes = problem.size * sizeof(double);
    double *x = memcpy(mr_alloc(problem.size, sizeof *x), best->x, bytes);
    if (effort.weight > 0)
        mr_optimise(&problem, effort, x);
    const mr_standing standing = mr_optimise(&problem, FEASIBILITY, x);
    const bool met = standing.violation <= MR_FEASIBLE;
    if (met || !best->solved)
        *best = (mr_candidate){memcpy(best->x, x, bytes), standing.violation / MR_EQUATION_WEIGHT,
                               standing.objective, p->reach, met};
    free(x);
    return met;
}

/* From a random start, order and stability pull against each other. So the order comes first. */
static void find_accurate_start(mr_design_problem *p, double *x) {
    const mr_optimisation problem = mr_optimisation_of(p);
    p->without_stability = true;
    mr_optimise(&problem, FOR_ACCURACY, x);
    p->without_stability = false;
}

static void extend(mr_design_problem *p, mr_candidate *best) {
    const mr_design *d = p->d;
    const double first = d->criterion->first_reach(d);
    const double enough = d->objective->enough > 0 ? d->objective->enough : FARTHEST * first;
    /* Good guesses would be lost on the way up from a short reach. */
    p->reach = enough;
    if (d->guessed[d->unknowns - 1] && d->objective->enough > 0 && !d->from_shape &&
        attempt(p, best, FROM_GUESSES))
        return;
    p->reach = fmin(first, enough);
    if (d->from_shape)
        find_accurate_start(p, best->x);
    attempt(p, best, d->from_shape ? FROM_ACCURACY : FROM_AFAR);
    for (double growth = FIRST_GROWTH;
         best->solved && best->reach < enough && growth > 1 + d->criterion->precision;) {
        p->reach = fmin(best->reach * growth, enough);
        if (!attempt(p, best, growth > SHORT_GROWTH ? ONWARDS : (mr_effort){0}))
            growth = sqrt(growth);
    }
}

/* What freedom is left goes to the objective. */
static void improve(mr_design_problem *p, mr_candidate *c) {
    const size_t bytes = p->d->unknowns * sizeof(double);
    mr_candidate refined = *c;
    refined.x = memcpy(mr_pool_alloc(p->pool, p->d->unknowns, sizeof(double)), c->x, bytes);
    p->reach = c->reach;
    if (c->solved && attempt(p, &refined, AT_THE_END) && refined.cost < c->cost) {
        memcpy(c->x, refined.x, bytes);
        c->cost = refined.cost;
    }
}

void mr_maximise_reach(const mr_design *d, bool matching, mr_candidate *c) {
    mr_pool pool = {0};
    mr_design_problem *p = mr_design_problem_new(&pool, d);
    c->solved = false;
    p->matching = matching;
    p->reach = d->polynomial_step;
    if (matching)
        attempt(p, c, TO_POLYNOMIAL);
    else
        extend(p, c);
    improve(p, c);
    mr_pool_clear(&pool);
}

void mr_restore(const mr_design *d, const bool *pinned, bool thorough, mr_candidate *c) {
    mr_pool pool = {0};
    mr_design_problem *p = mr_design_problem_new(&pool, d);
    p->pinned = pinned;
    p->reach = c->reach;
    if (thorough)
        improve(p, c);
    else {
        c->solved = false;
        attempt(p, c, ONWARDS);
    }
    mr_pool_clear(&pool);
}
