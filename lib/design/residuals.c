/* A design's constraints and objective, and their derivatives by the unknowns. */
#include "design/criterion.h"

/* The steps of forward and of central differences, as shares of an unknown or of this size. */
static const double FORWARD_STEP = 1e-8, CENTRAL_STEP = 1e-5, LEAST_SIZE = 0.1;
/* An inequality of the user's holds by this much, so that it survives the polishing. */
static const double SPARE = 1e-9;
/* A-stability is sampled on the imaginary axis, densely at first, and at a few points on the real
   one. It is to hold by the margin, which covers the gaps. */
enum { DENSE_SAMPLES = 80, IMAGINARY_SAMPLES = 90, REAL_SAMPLES = 6 };
static const double A_STABILITY_MARGIN = 2e-3;
/* A shape's order conditions are met loosely on the way, which would swamp the lowest samples. */
static const double FIRST_SAMPLE = 0.2, SHAPE_FIRST_SAMPLE = 0.55;
enum { Z1_SAMPLES = 8 };

mr_design_problem *mr_design_problem_new(mr_pool *pool, const mr_design *d) {
    const size_t rows = mr_row_count(d->shape);
    mr_design_problem *p = mr_pool_alloc(pool, 1, sizeof *p);
    *p = (mr_design_problem){
        .d = d,
        .t = mr_double_tableau_new(pool, d),
        .pool = pool,
        .scratch = mr_pool_alloc(pool, (d->objective ? 4 * rows + 8 : 1) * rows, sizeof(double))};
    return p;
}

double *mr_gradient_room(mr_design_problem *p, const mr_residuals *r) {
    if (!p->active || *r->wanted != r->count)
        return NULL;
    const size_t row = (size_t)(r->wanted - p->active);
    p->has_gradient[row] = true;
    return p->gradients + row * mr_term_count(p->d->shape);
}

void mr_put_tree(mr_design_problem *p, mr_residuals *r, mr_residual_kind kind, size_t tree,
                 size_t row, double factor, double offset) {
    if (!mr_are_wanted(r, 1))
        return;
    const double residual = mr_tree_residual(&p->t, tree, row);
    double *gradient = mr_gradient_room(p, r);
    if (kind == MR_INEQUALITY && residual < 0)
        factor = -factor;
    if (gradient)
        mr_linearisation_gradient(p->t.weights, tree, row > p->d->shape->stages, gradient);
    for (size_t n = 0, count = gradient ? mr_term_count(p->d->shape) : 0; n < count; n++)
        gradient[n] *= factor;
    mr_put_residual(r, kind, factor * residual + offset, 0);
}

double mr_requirement_row(const mr_double_tableau *t, const mr_requirement *requirement) {
    const double value = t->values[requirement->node];
    return requirement->equality ? value : value + SPARE;
}

static void list_equations(mr_design_problem *p, mr_residuals *r) {
    for (const mr_equation *e = p->d->equations; e != p->d->equations + p->d->equation_count; e++)
        if (e->kind == MR_TREE)
            mr_put_tree(p, r, MR_EQUALITY, e->index, e->row, MR_EQUATION_WEIGHT, 0);
        else
            MR_RESIDUAL(r, MR_EQUALITY, MR_EQUATION_WEIGHT * mr_equation_residual(&p->t, e));
}

/* Near 0, |R(iy)| - 1 goes as a high power of y, which is divided out. */
static double instability(mr_design_problem *p, size_t n) {
    if (n >= IMAGINARY_SAMPLES)
        return log(
            cabs(mr_linear_value(&p->t.linear, -pow(2.5, (double)(n - IMAGINARY_SAMPLES) - 1), 0)) +
            1e-9);
    const double y = (p->d->from_shape ? SHAPE_FIRST_SAMPLE : FIRST_SAMPLE) * pow(1.1, (double)n) *
                     pow(2, fmax((double)n - DENSE_SAMPLES, 0));
    const double scale = pow(fmin(y / 2, 1), (double)(p->d->claims.order | 1) + 1);
    return (cabs(mr_linear_value(&p->t.linear, y * I, 0)) - 1) / scale;
}

/* Without a criterion the margin is only aimed at, since the order conditions may leave no freedom.
 */
static void list_a_stability(mr_design_problem *p, mr_residuals *r) {
    const mr_criterion *criterion = p->d->criterion;
    for (size_t n = 0; n < IMAGINARY_SAMPLES + REAL_SAMPLES; n++) {
        const double margin = n < IMAGINARY_SAMPLES ? A_STABILITY_MARGIN : 0;
        if (mr_are_wanted(r, 1))
            mr_put_residual(r, MR_INEQUALITY, instability(p, n) + (criterion ? margin : 0),
                            criterion ? criterion->slack : margin / 2);
    }
}

static double error_norm(mr_design_problem *p) {
    double squares = 0;
    for (const mr_error_term *e = p->d->error_terms;
         e != p->d->error_terms + p->d->error_term_count; e++)
        squares += pow(e->factor * mr_tree_residual(&p->t, e->tree, p->d->shape->stages), 2);
    return sqrt(squares);
}

/* A maximum keeps the bound on the coefficients; a least error only tries to. */
static void list_accuracy(mr_design_problem *p, mr_residuals *r) {
    static const double INSIDE = 0.9999;
    const mr_design *d = p->d;
    for (size_t n = 0; n < d->first[mr_row_count(d->shape)]; n++)
        MR_RESIDUAL(r, d->criterion ? MR_INEQUALITY : MR_PENALTY,
                    fabs(p->t.values[mr_place_at(d, n)->node]) - d->goal.bound);
    for (const mr_error_term *e = d->error_terms; e != d->error_terms + d->error_term_count; e++)
        mr_put_tree(p, r, MR_OBJECTIVE, e->tree, d->shape->stages,
                    e->factor * (d->criterion ? d->criterion->accuracy_weight : 1), 0);
    if (d->objective && d->objective->error_norm > 0)
        MR_RESIDUAL(r, MR_INEQUALITY,
                    MR_EQUATION_WEIGHT * (error_norm(p) - INSIDE * d->objective->error_norm));
}

static void list_stable_points(mr_design_problem *p, mr_residuals *r) {
    static const double WEIGHT = 0.1, MARGIN = 0.05;
    for (size_t n = 0; n < p->d->goal.stable_count * Z1_SAMPLES; n++) {
        const double z1 = -pow(2.5, (double)(n % Z1_SAMPLES));
        const double complex z2 = mr_complex(p->d->goal.stable[n / Z1_SAMPLES]);
        MR_RESIDUAL(r, MR_PENALTY,
                    WEIGHT * log(cabs(mr_linear_value(&p->t.linear, z1, z2)) + MARGIN));
    }
}

static void list_rows(mr_design_problem *p, mr_residuals *r) {
    const mr_design *d = p->d;
    const mr_formulas *f = d->model->formulas;
    list_equations(p, r);
    for (const mr_requirement *q = f->requirements;
         q != f->requirements + f->requirement_count && !p->only_equations; q++)
        if (!q->equality)
            MR_RESIDUAL(r, MR_INEQUALITY, MR_EQUATION_WEIGHT * mr_requirement_row(&p->t, q));
    if (p->only_equations)
        return;
    if (d->goal.l_stable && !p->without_stability)
        list_a_stability(p, r);
    if (d->criterion || d->goal.minimise_error)
        list_accuracy(p, r);
    list_stable_points(p, r);
    if (d->criterion)
        d->criterion->list(p, r);
}

static void list(void *data, const double *x, mr_residuals *r) {
    mr_design_problem *p = data;
    mr_double_tableau_set(&p->t, x);
    list_rows(p, r);
}

/* The rows without a gradient of their own, and then the coefficients. */
typedef struct {
    mr_residuals r;
    size_t *rows, *positions, count, coefficients;
} differencer;

static void sample(mr_design_problem *p, differencer *f, const double *x, double *values) {
    mr_double_tableau_set(&p->t, x);
    f->r.count = 0;
    f->r.wanted = f->rows;
    if (f->count > 0)
        list_rows(p, &f->r);
    for (size_t n = 0; n < f->count; n++)
        values[n] = f->r.rows[f->rows[n]].value;
    memcpy(values + f->count, p->t.linear.coefficients, f->coefficients * sizeof *values);
}

static void fill_column(const mr_design_problem *p, const differencer *f, const double *slopes,
                        size_t rows, double *column) {
    const size_t size = p->d->unknowns;
    for (size_t n = 0; n < f->count; n++)
        column[f->positions[n] * size] = slopes[n];
    for (size_t k = 0; k < f->coefficients; k++)
        for (size_t n = 0; n < rows && slopes[f->count + k] != 0; n++)
            column[n * size] += p->gradients[n * f->coefficients + k] * slopes[f->count + k];
}

static void differentiate(void *data, const double *x, const size_t *rows, double *jacobian) {
    mr_design_problem *p = data;
    mr_pool pool = {0};
    const size_t size = p->d->unknowns;
    size_t count = 0;
    while (rows[count] != MR_NONE)
        count++;
    differencer f = {.r = {.wanted = rows},
                     .rows = mr_pool_alloc(&pool, count + 1, sizeof(size_t)),
                     .positions = mr_pool_alloc(&pool, count, sizeof(size_t)),
                     .coefficients = mr_term_count(p->d->shape)};
    p->active = rows;
    p->has_gradient = mr_pool_alloc(&pool, count, sizeof *p->has_gradient);
    p->gradients = mr_pool_alloc(&pool, count * f.coefficients, sizeof *p->gradients);
    list(p, x, &f.r);
    p->active = NULL;
    for (size_t n = 0; n < count; n++) {
        f.positions[f.count] = n;
        f.rows[f.count] = rows[n];
        f.count += !p->has_gradient[n];
    }
    f.rows[f.count] = MR_NONE;
    const size_t length = f.count + f.coefficients;
    double *below = mr_pool_alloc(&pool, 2 * length + size, sizeof *below), *above = below + length;
    double *moved = memcpy(above + length, x, size * sizeof *x);
    sample(p, &f, x, below);
    for (size_t j = 0; j < size; j++) {
        if (p->pinned && p->pinned[j])
            continue;
        const double step =
            (p->central ? CENTRAL_STEP : FORWARD_STEP) * fmax(fabs(x[j]), LEAST_SIZE);
        const double from = moved[j] = p->central ? x[j] - step : x[j];
        if (p->central)
            sample(p, &f, moved, below);
        moved[j] = x[j] + step;
        sample(p, &f, moved, above);
        for (size_t n = 0; n < length; n++)
            above[n] = (above[n] - below[n]) / (moved[j] - from);
        fill_column(p, &f, above, count, jacobian + j);
        moved[j] = x[j];
    }
    free(f.r.rows);
    mr_pool_clear(&pool);
}

mr_optimisation mr_optimisation_of(mr_design_problem *p) {
    return (mr_optimisation){p->d->unknowns, list, differentiate, p};
}
