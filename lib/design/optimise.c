/* Of thousands of inequalities, only those that are violated or nearly so enter the Jacobian. */
#include "design/optimise.h"

#include <gsl/gsl_statistics_double.h>

/* A row that overflows counts as this, so that its square does not. */
static const double LARGEST = 1e30;
/* The damping starts from this share of the residual, and falls or rises by this factor. */
static const double FIRST_DAMPING = 1e-2, DAMPING_FACTOR = 5, LEAST_DAMPING = 1e-14;
enum { MOST_TRIES = 16, CORRECTIONS = 3, WINDOW = 12 };
/* So many satisfied inequalities are watched for each unknown, and in any case. */
enum { WATCHED_PER_UNKNOWN = 3, WATCHED = 60 };

bool mr_are_wanted(mr_residuals *r, size_t count) {
    if (!r->wanted || *r->wanted < r->count + count)
        return true;
    r->count += count;
    return false;
}

void mr_put_residual(mr_residuals *r, mr_residual_kind kind, double value, double slack) {
    if (r->count >= r->capacity) {
        mr_residual_row *rows = mr_alloc(2 * r->count + WATCHED, sizeof *rows);
        if (r->rows)
            memcpy(rows, r->rows, r->capacity * sizeof *rows);
        free(r->rows);
        r->rows = rows;
        r->capacity = 2 * r->count + WATCHED;
    }
    if (r->wanted && *r->wanted == r->count)
        r->wanted++;
    r->rows[r->count++] = (mr_residual_row){fabs(value) < LARGEST ? value
                                            : value < 0           ? -LARGEST
                                                                  : LARGEST,
                                            slack, kind};
}

typedef struct {
    const mr_optimisation *problem;
    double weight;
    mr_residuals r;
    mr_standing standing;
    double *shifts; /* by row: the multipliers of the augmented Lagrangian; NULL until they are
                       estimated */
} optimiser;

static bool is_one_sided(mr_residual_row row) {
    return row.kind == MR_INEQUALITY || row.kind == MR_PENALTY;
}

static double weight_of(const optimiser *o, size_t n) {
    return o->r.rows[n].kind >= MR_OBJECTIVE ? o->weight : 1;
}

static double weighted(const optimiser *o, size_t n) {
    return weight_of(o, n) *
           (o->r.rows[n].value + o->r.rows[n].slack + (o->shifts ? o->shifts[n] : 0));
}

/* Returns the penalty function. */
static double evaluate(optimiser *o, const double *x) {
    double cost = 0, squares = 0;
    o->r.count = 0;
    o->standing.violation = 0;
    o->problem->list(o->problem->data, x, &o->r);
    for (size_t n = 0; n < o->r.count; n++) {
        const mr_residual_row row = o->r.rows[n];
        const double term = weighted(o, n);
        const double miss = is_one_sided(row) && row.value < 0 ? 0 : fabs(row.value);
        cost += is_one_sided(row) && term < 0 ? 0 : term * term;
        if (row.kind >= MR_OBJECTIVE)
            squares += miss * miss;
        else if (miss > o->standing.violation)
            o->standing.violation = miss;
    }
    o->standing.objective = sqrt(squares);
    return cost;
}

static double least_watched(const optimiser *o) {
    double *values = mr_alloc(o->r.count, sizeof *values);
    size_t count = 0;
    for (size_t n = 0; n < o->r.count; n++)
        if (is_one_sided(o->r.rows[n]) && weighted(o, n) < 0)
            values[count++] = -weighted(o, n);
    const size_t wanted = WATCHED_PER_UNKNOWN * o->problem->size + WATCHED;
    const double value = count > wanted ? -gsl_stats_select(values, 1, count, wanted) : -INFINITY;
    free(values);
    return value;
}

/* The rows that matter near a point, with their values there. */
typedef struct {
    size_t *active;
    double *values;
    mr_linear_model model;
} linearisation;

/* The rows must just have been evaluated at x. */
static linearisation linearise(mr_pool *pool, const optimiser *o, const double *x) {
    const size_t size = o->problem->size;
    const double least = least_watched(o);
    linearisation l = {.active = mr_pool_alloc(pool, o->r.count + 1, sizeof(size_t)),
                       .values = mr_pool_alloc(pool, o->r.count, sizeof(double))};
    bool *one_sided = mr_pool_alloc(pool, o->r.count, sizeof *one_sided);
    size_t count = 0;
    for (size_t n = 0; n < o->r.count; n++) {
        one_sided[count] = is_one_sided(o->r.rows[n]);
        l.values[count] = weighted(o, n);
        l.active[count] = n;
        count += weight_of(o, n) > 0 &&
                 (!one_sided[count] || (l.values[count] >= least && l.values[count] != 0));
    }
    l.active[count] = MR_NONE;
    double *jacobian = mr_pool_alloc(pool, count * size, sizeof *jacobian);
    o->problem->differentiate(o->problem->data, x, l.active, jacobian);
    for (size_t n = 0; n < count * size; n++)
        jacobian[n] =
            fabs(jacobian[n]) < LARGEST ? jacobian[n] * weight_of(o, l.active[n / size]) : 0;
    l.model = mr_linear_model_new(pool, jacobian, one_sided, count, size);
    return l;
}

/* A damped step from x into `trial`, and its cost. Valleys are narrow and curved, so the step is
   corrected with what the rows turn out to be at its end. */
static double try_step(optimiser *o, const linearisation *l, const double *x, double damping,
                       double to_beat, double *trial) {
    const mr_linear_model *m = &l->model;
    double *values =
        memcpy(mr_alloc(m->count + m->size, sizeof *values), l->values, m->count * sizeof *values);
    double *step = values + m->count;
    double cost = INFINITY;
    for (size_t k = 0; k <= CORRECTIONS; k++) {
        const double before = cost;
        mr_minimise_hinges(m, values, damping, step);
        for (size_t j = 0; j < m->size; j++)
            trial[j] = x[j] + step[j];
        cost = evaluate(o, trial);
        if (cost < to_beat || cost > before)
            break;
        for (size_t n = 0; n < m->count; n++) {
            double change = 0;
#pragma omp simd reduction(+ : change)
            for (size_t j = 0; j < m->size; j++)
                change += m->jacobian[n * m->size + j] * step[j];
            values[n] = weighted(o, l->active[n]) - change;
        }
    }
    free(values);
    return cost;
}

/* Returns the new cost, which is the old one if no step helps. */
static double iterate(optimiser *o, double *x, double cost, double *damping) {
    mr_pool pool = {0};
    const linearisation l = linearise(&pool, o, x);
    double *trial = mr_pool_alloc(&pool, o->problem->size, sizeof *trial);
    double found = INFINITY;
    for (size_t tries = 0; tries < MOST_TRIES && !(found < cost); tries++) {
        found = try_step(o, &l, x, *damping, cost, trial);
        *damping = fmax(found < cost ? *damping / DAMPING_FACTOR : *damping * DAMPING_FACTOR,
                        LEAST_DAMPING);
    }
    if (found < cost)
        memcpy(x, trial, o->problem->size * sizeof *x);
    mr_pool_clear(&pool);
    return found < cost ? found : evaluate(o, x);
}

/* Each constraint is shifted by what the objective still pulls it off. Returns the new penalty
 * function. */
static double update_multipliers(optimiser *o, const double *x) {
    if (!o->shifts)
        o->shifts = mr_alloc(o->r.count, sizeof *o->shifts);
    for (size_t n = 0; n < o->r.count; n++)
        if (o->r.rows[n].kind < MR_OBJECTIVE)
            o->shifts[n] = is_one_sided(o->r.rows[n]) ? fmax(weighted(o, n), 0) : weighted(o, n);
    return evaluate(o, x);
}

static void descend(optimiser *o, mr_effort effort, double cost, double *damping, double *x) {
    double earlier = cost;
    for (size_t n = 1;
         n <= effort.iterations && (effort.weight > 0 || o->standing.violation > MR_FEASIBLE);
         n++) {
        const double before = cost;
        cost = iterate(o, x, cost, damping);
        if (!(cost < before) || (n % WINDOW == 0 && cost > (1 - effort.least_gain) * earlier))
            break;
        earlier = n % WINDOW == 0 ? cost : earlier;
    }
}

mr_standing mr_optimise(const mr_optimisation *problem, mr_effort effort, double *x) {
    optimiser o = {.problem = problem, .weight = effort.weight};
    double cost = evaluate(&o, x);
    double damping = fmax(fmin(sqrt(cost), 1) * FIRST_DAMPING, LEAST_DAMPING);
    for (size_t update = 0; update <= effort.updates; update++) {
        descend(&o, effort, update ? update_multipliers(&o, x) : cost, &damping, x);
        damping = fmin(damping, FIRST_DAMPING);
    }
    free(o.shifts);
    free(o.r.rows);
    return o.standing;
}
