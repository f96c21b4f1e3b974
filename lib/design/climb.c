/* Continuation in the reach. At each, Levenberg-Marquardt tries to meet the demands. Of thousands
   of inequalities only those that are violated, or nearly so, enter the Jacobian. */
#include "design/climb.h"

#include <gsl/gsl_statistics_double.h>

static const double MET = 1e-11, FIRST_GROWTH = 1.25, FARTHEST = 1e4;

bool mr_row_is_due(mr_climber *c) {
    if (!c->active || *c->active == c->count)
        return true;
    c->count++;
    return false;
}

static void put(mr_climber *c, double value, bool one_sided, bool wish) {
    value = fabs(value) < 1e30 ? value : value < 0 ? -1e30 : 1e30;
    if (c->active)
        c->active++;

    if (c->count >= c->capacity) {
        c->capacity = 2 * c->count + 64;
        mr_climb_row *rows = mr_alloc(c->capacity, sizeof *rows);
        if (c->rows)
            memcpy(rows, c->rows, c->count * sizeof *rows);
        free(c->rows);
        c->rows = rows;
    }
    /* An equation stays in the Jacobian also where it holds. */
    c->rows[c->count++] = (mr_climb_row){
        (wish ? c->wish_weight : 1) * (one_sided || value != 0 ? value : 1e-100), one_sided};
    value = one_sided ? fmax(value, 0) : value;
    if (wish)
        c->wishes += value * value;
    else
        c->worst_demand = fmax(c->worst_demand, fabs(value));
}

void mr_demand_zero(mr_climber *c, double value) {
    put(c, value, false, false);
}

void mr_demand_at_most_zero(mr_climber *c, double value) {
    put(c, value, true, false);
}

void mr_demand_below_zero(mr_climber *c, double value) {
    const double worst = c->worst_demand;
    put(c, value + mr_aim_of(c->d->objective)->slack, true, false);
    c->worst_demand = value <= 0 ? worst : c->worst_demand;
}

void mr_wish_zero(mr_climber *c, double value) {
    put(c, value, false, true);
}

void mr_wish_at_most_zero(mr_climber *c, double value) {
    put(c, value, true, true);
}

static void list_accuracy(mr_climber *c) {
    const mr_design *d = c->d;
    const size_t order = d->claims.order;
    double squares = 0;
    for (size_t tree = d->forest->first[order + 1]; tree < d->forest->first[order + 2]; tree++) {
        const mr_equation next = {MR_TREE, d->shape->stages, tree};
        const double error =
            mr_sketch_residual(&c->sketch, &next) / (double)d->forest->trees[tree].symmetry;
        MR_ROW(c, mr_wish_zero, mr_aim_of(d->objective)->accuracy_weight * error);
        squares += error * error;
    }
    if (d->objective->error_norm > 0)
        MR_ROW(c, mr_demand_at_most_zero, 10 * (sqrt(squares) - 0.9999 * d->objective->error_norm));
}

/* Returns the sum of the squares of the rows. */
static double evaluate(mr_climber *c, const double *x) {
    const mr_design *d = c->d;
    c->count = 0;
    c->worst_demand = 0;
    c->wishes = 0;
    mr_sketch_set(&c->sketch, x);
    for (size_t n = 0; n < d->equation_count; n++)
        MR_ROW(c, mr_demand_zero, 10 * mr_sketch_residual(&c->sketch, &d->equations[n]));
    for (size_t n = 0; n < MR_A_STABILITY_SAMPLES && d->goal.l_stable; n++)
        MR_ROW(c, mr_demand_below_zero, mr_sketch_instability(&c->sketch, n, 2e-3));
    for (size_t n = 0; n < d->first[mr_row_count(d->shape)]; n++)
        MR_ROW(c, mr_demand_at_most_zero,
               fabs(c->sketch.values[mr_place_at(d, n)->node]) - d->goal.bound);
    list_accuracy(c);
    mr_aim_of(d->objective)->list(c);
    double squares = 0;
    for (size_t n = 0; n < c->count && !c->active; n++)
        squares += mr_row_cost(c->rows[n]);
    return squares;
}

/* The rows that matter near a point, and their derivatives. */
typedef struct {
    size_t *active, count;
    mr_climb_row *rows;
    double *jacobian;
} linearisation;

/* The inequalities above this value are about three for each unknown. */
static double threshold(const mr_climber *c) {
    double *values = mr_alloc(c->count, sizeof *values);
    size_t count = 0;
    for (size_t n = 0; n < c->count; n++)
        if (c->rows[n].one_sided && c->rows[n].value < 0)
            values[count++] = -c->rows[n].value;
    const size_t wanted = 3 * c->d->unknowns + 60;
    const double value = count > wanted ? -gsl_stats_select(values, 1, count, wanted) : -INFINITY;
    free(values);
    return value;
}

/* The rows must just have been evaluated at x. */
static linearisation linearise(mr_pool *pool, mr_climber *c, double *x) {
    const size_t size = c->d->unknowns;
    const double least = threshold(c);
    linearisation l = {.active = mr_pool_alloc(pool, c->count + 1, sizeof(size_t)),
                       .rows = mr_pool_alloc(pool, c->count, sizeof *c->rows)};
    for (size_t n = 0; n < c->count; n++)
        if (c->rows[n].value != 0 && (!c->rows[n].one_sided || c->rows[n].value >= least)) {
            l.rows[l.count] = c->rows[n];
            l.active[l.count++] = n;
        }
    l.active[l.count] = MR_NONE;
    l.jacobian = mr_pool_alloc(pool, l.count * size, sizeof(double));
    for (size_t j = 0; j < size; j++) {
        const double kept = x[j];
        x[j] += 1e-8 * fmax(fabs(kept), 0.1);
        c->active = l.active;
        evaluate(c, x);
        for (size_t n = 0; n < l.count; n++)
            l.jacobian[n * size + j] =
                (c->rows[l.active[n]].value - l.rows[n].value) / (x[j] - kept);
        x[j] = kept;
    }
    c->active = NULL;
    return l;
}

/* A damped step from x into `trial`, and its cost. Valleys are narrow and curved, so the step is
   corrected with what the rows turn out to be at its end. */
static double try_step(mr_climber *c, const linearisation *l, const double *x, double damping,
                       double to_beat, double *trial) {
    enum { CORRECTIONS = 3 };
    const size_t size = c->d->unknowns;
    mr_climb_row *rows = memcpy(mr_alloc(l->count, sizeof *rows), l->rows, l->count * sizeof *rows);
    double *step = mr_alloc(size, sizeof *step);
    double cost = INFINITY;
    for (size_t k = 0; k <= CORRECTIONS; k++) {
        const double before = cost;
        mr_minimise_hinges(rows, l->jacobian, l->count, size, damping, step);
        for (size_t j = 0; j < size; j++)
            trial[j] = x[j] + step[j];
        cost = evaluate(c, trial);
        if (cost < to_beat || cost > before)
            break;
        for (size_t n = 0; n < l->count; n++) {
            rows[n].value = c->rows[l->active[n]].value;
            for (size_t j = 0; j < size; j++)
                rows[n].value -= l->jacobian[n * size + j] * step[j];
        }
    }
    free(step);
    free(rows);
    return cost;
}

/* Leaves the climber evaluated at the new x. Returns whether the demands are met. */
static bool descend(mr_climber *c, double *x, double wish_weight, size_t iterations) {
    double *trial = mr_alloc(c->d->unknowns, sizeof *trial);
    c->wish_weight = wish_weight;
    double cost = evaluate(c, x), earlier = cost, damping = fmax(fmin(sqrt(cost), 1) * 1e-2, 1e-14);
    bool moving = true;
    for (size_t n = 1; n <= iterations && moving && (wish_weight > 0 || c->worst_demand > MET);
         n++) {
        mr_pool pool = {0};
        const linearisation l = linearise(&pool, c, x);
        moving = false;
        for (size_t tries = 0; tries < 16 && !moving; tries++) {
            const double found = try_step(c, &l, x, damping, cost, trial);
            moving = found < cost;
            damping = fmax(damping * (moving ? 0.2 : 5), 1e-14);
            cost = moving ? found : cost;
        }
        mr_pool_clear(&pool);
        if (moving)
            memcpy(x, trial, c->d->unknowns * sizeof *x);
        if (n % 12 == 0) {
            moving &= cost < (wish_weight > 0 ? 0.99 : 0.85) * earlier;
            earlier = cost;
        }
    }
    evaluate(c, x);
    free(trial);
    return c->worst_demand <= MET;
}

/* Meets the demands with the wishes fading out, from this weight. Keeps the result if that works.
 */
static bool attempt(mr_climber *c, mr_candidate *best, double *x, double weight,
                    size_t iterations) {
    for (size_t n = 0; weight * pow(0.25, (double)n) > 0.01; n++)
        descend(c, x, weight * pow(0.25, (double)n), iterations);
    const bool met = descend(c, x, 0, 400);
    if (met || !best->solved) {
        memcpy(best->x, x, c->d->unknowns * sizeof *x);
        *best = (mr_candidate){best->x, c->worst_demand / 10, sqrt(c->wishes), c->reach, met};
    }
    memcpy(x, best->x, c->d->unknowns * sizeof *x);
    return met;
}

static void climb(mr_climber *c, mr_candidate *best, double *x, double enough) {
    const mr_design *d = c->d;
    const mr_aim *aim = mr_aim_of(d->objective);
    /* Good guesses would be lost on the way up from a short reach. */
    c->reach = enough;
    if (d->guessed[d->unknowns - 1] && d->objective->enough > 0 && attempt(c, best, x, 0.03, 48))
        return;
    c->reach = fmin(aim->first_reach(d), enough);
    attempt(c, best, x, 0.25, 48);
    for (double growth = FIRST_GROWTH;
         best->solved && best->reach < enough && growth > 1 + aim->precision;) {
        c->reach = fmin(best->reach * growth, enough);
        if (!attempt(c, best, x, growth > 1.1 ? 0.03 : 0, 12))
            growth = sqrt(growth);
    }
}

void mr_climb(const mr_design *d, bool matching, mr_candidate *candidate) {
    const mr_aim *aim = mr_aim_of(d->objective);
    const size_t rows = mr_row_count(d->shape);
    const double enough =
        d->objective->enough > 0 ? d->objective->enough : FARTHEST * aim->first_reach(d);
    mr_pool pool = {0};
    mr_climber c = {.d = d,
                    .sketch = mr_sketch_new(&pool, d),

                    .scratch = mr_pool_alloc(&pool, 6 * rows * rows, sizeof(double))};
    double *x =
        memcpy(mr_pool_alloc(&pool, d->unknowns, sizeof *x), candidate->x, d->unknowns * sizeof *x);
    candidate->solved = false;
    if (matching) {
        c.matching = true;
        c.reach = d->polynomial_step;
        attempt(&c, candidate, x, 0.05, 60);
    } else
        climb(&c, candidate, x, enough);
    /* What freedom is left goes to the wishes. */
    c.reach = candidate->reach;
    mr_candidate refined = *candidate;
    refined.x = memcpy(mr_pool_alloc(&pool, d->unknowns, sizeof *x), x, d->unknowns * sizeof *x);
    if (candidate->solved && attempt(&c, &refined, x, 0.25, 120) &&
        refined.cost < candidate->cost) {
        memcpy(candidate->x, x, d->unknowns * sizeof *x);
        candidate->cost = refined.cost;
    }
    free(c.rows);
    mr_pool_clear(&pool);
}
