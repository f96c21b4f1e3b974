/* The plain solve from one start. What is to be minimised enters with a weight that falls to zero,
   so the iterates slide along the solutions before they settle on one. */
#include "design/design.h"

#include <gsl/gsl_linalg.h>

static const double LARGEST_UNKNOWN = 1e4, RANK_TOLERANCE = 1e-8;
/* A-stability may miss by this much at a sample, as it does where |R| is 1 on the whole axis. */
static const double NEARLY_FEASIBLE = 1e-7;
static const double WEIGHTS[] = {3, 0.3, 0.03};
static const mr_effort FULL = {.iterations = 150, .least_gain = 2e-4};

static double largest_residual(mr_design_problem *p) {
    double worst = 0;
    for (size_t n = 0; n < p->d->equation_count; n++) {
        const double residual = fabs(mr_equation_residual(&p->t, &p->d->equations[n]));
        worst = isnan(residual) ? INFINITY : fmax(worst, residual);
    }
    return worst;
}

static bool meets_inequalities(const mr_design_problem *p) {
    const mr_formulas *f = p->d->model->formulas;
    for (const mr_requirement *q = f->requirements; q != f->requirements + f->requirement_count;
         q++)
        if (!q->equality && !(p->t.values[q->node] <= MR_FEASIBLE))
            return false;
    return true;
}

void mr_fit(const mr_design *d, const bool *pinned, bool from_afar, mr_candidate *c) {
    mr_pool pool = {0};
    mr_design_problem *p = mr_design_problem_new(&pool, d);
    const mr_optimisation problem = mr_optimisation_of(p);
    p->pinned = pinned;
    for (size_t n = 0; from_afar && d->goal.minimise_error && n < MR_LENGTH(WEIGHTS); n++)
        mr_optimise(&problem, (mr_effort){WEIGHTS[n], FULL.iterations, FULL.least_gain, 0}, c->x);
    p->central = true;
    if (from_afar || d->model->formulas->requirement_count > 0)
        mr_optimise(&problem, FULL, c->x);
    p->only_equations = true;
    mr_optimise(&problem, FULL, c->x);
    p->only_equations = false;
    const mr_standing standing = mr_optimise(&problem, (mr_effort){0}, c->x);
    c->residual = largest_residual(p);
    c->cost = standing.objective;
    c->solved = c->residual * MR_EQUATION_WEIGHT <= MR_FEASIBLE &&
                standing.violation < NEARLY_FEASIBLE && meets_inequalities(p);
    for (size_t n = 0; n < d->unknowns; n++)
        c->solved &= fabs(c->x[n]) < LARGEST_UNKNOWN;
    mr_pool_clear(&pool);
}

/* The equations' Jacobian by the unknowns in `free`, with rows of zeros to make it tall. */
static gsl_matrix *tall_jacobian(mr_pool *pool, const mr_design *d, const double *x,
                                 const size_t *free, size_t count) {
    mr_design_problem *p = mr_design_problem_new(pool, d);
    size_t *rows = mr_pool_alloc(pool, d->equation_count + 1, sizeof *rows);
    double *full = mr_pool_alloc(pool, d->equation_count * d->unknowns, sizeof *full);
    for (size_t n = 0; n <= d->equation_count; n++)
        rows[n] = n < d->equation_count ? n : MR_NONE;
    p->central = true;
    p->only_equations = true;
    mr_optimisation_of(p).differentiate(p, x, rows, full);
    gsl_matrix *j = gsl_matrix_calloc(d->equation_count + count, count);
    for (size_t n = 0; n < d->equation_count * count; n++) {
        const double entry = full[n / count * d->unknowns + free[n % count]] / MR_EQUATION_WEIGHT;
        gsl_matrix_set(j, n / count, n % count, isfinite(entry) ? entry : 0);
    }
    return j;
}

size_t mr_rank_unknowns(const mr_design *d, const double *x, const bool *pinned, size_t *ranked) {
    mr_pool pool = {0};
    size_t *free = mr_pool_alloc(&pool, d->unknowns, sizeof *free);
    size_t count = 0, rank = 0;
    for (size_t n = 0; n < d->unknowns; n++)
        if (!pinned || !pinned[n])
            free[count++] = n;
    if (count > 0) {
        gsl_matrix *j = tall_jacobian(&pool, d, x, free, count);
        gsl_vector *tau = gsl_vector_alloc(count);
        gsl_vector *norms = gsl_vector_alloc(count);
        gsl_permutation *columns = gsl_permutation_alloc(count);
        int sign = 0;
        gsl_linalg_QRPT_decomp(j, tau, columns, &sign, norms);
        rank = gsl_linalg_QRPT_rank(j, RANK_TOLERANCE * fmax(fabs(gsl_matrix_get(j, 0, 0)), 1));
        for (size_t n = 0; n < count; n++)
            ranked[n] = free[gsl_permutation_get(columns, n)];
        gsl_permutation_free(columns);
        gsl_vector_free(norms);
        gsl_vector_free(tau);
        gsl_matrix_free(j);
    }
    mr_pool_clear(&pool);
    return rank;
}
