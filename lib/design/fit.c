/* Levenberg-Marquardt from one start. What is to be minimised enters with a weight that falls to
   zero, so the iterates slide along the solutions before they settle on one. */
#include "design/design.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>

enum { Z1_SAMPLES = 8, MOST_ITERATIONS = 150 };
static const double SOLVED = 1e-12, LARGEST_UNKNOWN = 1e4, RANK_TOLERANCE = 1e-8;

typedef struct {
    const mr_design *d;
    mr_sketch sketch;
    double *x, *anchor, *r;
    size_t *free, free_count;
    double weight;  /* of the costs */
    double margin;  /* by which A-stability should hold; negative if it is not watched */
    size_t ends[3]; /* in r: of the equations, the A-stability rows and the costs */
} fitter;

static double modulus(fitter *f, double complex z1, double complex z2) {
    return cabs(mr_linear_value(&f->sketch.linear, z1, z2));
}

static double *put_costs(fitter *f, double *r) {
    const mr_design *d = f->d;
    const size_t order = d->claims.order;
    for (size_t tree = d->forest->first[order + 1]; tree < d->forest->first[order + 2]; tree++)
        *r++ = mr_sketch_residual(&f->sketch, &(mr_equation){MR_TREE, d->shape->stages, tree}) /
               (double)d->forest->trees[tree].symmetry;
    double excess = 0;
    for (size_t n = 0; n < d->first[mr_row_count(d->shape)]; n++)
        excess += pow(fmax(fabs(f->sketch.values[d->model->formulas->places[d->place_of[n]].node]) -
                               d->goal.bound,
                           0),
                      2);
    *r++ = sqrt(excess);
    for (size_t n = 0; n < d->goal.stable_count * Z1_SAMPLES; n++)
        *r++ = 0.1 * fmax(log(modulus(f, -pow(2.5, (double)(n % Z1_SAMPLES)),
                                      mr_complex(d->goal.stable[n / Z1_SAMPLES])) +
                              0.05),
                          0);
    return r;
}

/* The equations, A-stability, the costs, and a slight tether that also keeps the system tall. */
static size_t evaluate(fitter *f) {
    const mr_design *d = f->d;
    double *r = f->r;
    mr_sketch_set(&f->sketch, f->x);
    for (size_t n = 0; n < d->equation_count; n++)
        *r++ = mr_sketch_residual(&f->sketch, &d->equations[n]);
    f->ends[0] = (size_t)(r - f->r);
    for (size_t n = 0; n < MR_A_STABILITY_SAMPLES && d->goal.l_stable && f->margin >= 0; n++)
        *r++ = fmax(mr_sketch_instability(&f->sketch, n, f->margin), 0);
    f->ends[1] = (size_t)(r - f->r);
    if (d->goal.minimise_error && f->weight > 0)
        r = put_costs(f, r);
    f->ends[2] = (size_t)(r - f->r);
    for (size_t n = 0; n < f->free_count; n++)
        *r++ = (f->x[f->free[n]] - f->anchor[f->free[n]]) * 1e-4;
    const size_t count = (size_t)(r - f->r);
    for (size_t n = 0; n < count; n++)
        f->r[n] = fabs(f->r[n]) < 1e50 ? f->r[n] : 1e50;
    return count;
}

static int residuals(const gsl_vector *x, void *data, gsl_vector *out) {
    fitter *f = data;
    for (size_t n = 0; n < f->free_count; n++)
        f->x[f->free[n]] = gsl_vector_get(x, n);
    const size_t count = evaluate(f);
    for (size_t n = 0; n < count; n++)
        gsl_vector_set(out, n, f->r[n] * (n < f->ends[1] ? 1 : fmax(f->weight, 1e-6)));
    return GSL_SUCCESS;
}

/* GSL's own differences take steps in proportion to x, which fails for unknowns near 0. */
static int jacobian(const gsl_vector *x, void *data, gsl_matrix *out) {
    const fitter *f = data;
    const bool central = f->weight == 0;
    gsl_vector *moved = gsl_vector_alloc(x->size);
    gsl_vector *below = gsl_vector_alloc(out->size1);
    gsl_vector_memcpy(moved, x);
    residuals(x, data, below);
    for (size_t n = 0; n < x->size; n++) {
        const double at = gsl_vector_get(x, n);
        const double step = (central ? 1e-5 : 2e-8) * fmax(fabs(at), 1);
        gsl_vector_view column = gsl_matrix_column(out, n);
        gsl_vector_set(moved, n, at - step);
        if (central)
            residuals(moved, data, below);
        gsl_vector_set(moved, n, at + step);
        residuals(moved, data, &column.vector);
        gsl_vector_set(moved, n, at);
        gsl_vector_sub(&column.vector, below);
        gsl_vector_scale(&column.vector, 1 / (central ? 2 * step : step));
        /* GSL aborts on a matrix of rank 0, which is what overflow in every row would leave. */
        if (!isfinite(at) || gsl_vector_isnull(&column.vector)) {
            gsl_vector_set_basis(&column.vector, out->size1 - x->size + n);
            gsl_vector_scale(&column.vector, 1e-10);
        }
    }
    gsl_vector_free(moved);
    gsl_vector_free(below);
    return GSL_SUCCESS;
}

static gsl_vector *free_unknowns(const fitter *f) {
    gsl_vector *x = gsl_vector_alloc(f->free_count);
    for (size_t n = 0; n < f->free_count; n++)
        gsl_vector_set(x, n, f->x[f->free[n]]);
    return x;
}

static void descend(fitter *f, double weight, double margin) {
    f->weight = weight;
    f->margin = margin;
    memcpy(f->anchor, f->x, f->d->unknowns * sizeof *f->x);
    if (f->free_count == 0)
        return;
    gsl_multifit_nlinear_parameters parameters = gsl_multifit_nlinear_default_parameters();
    parameters.scale = gsl_multifit_nlinear_scale_levenberg;
    gsl_multifit_nlinear_fdf system = {
        .f = residuals, .df = jacobian, .n = evaluate(f), .p = f->free_count, .params = f};
    gsl_multifit_nlinear_workspace *w =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &parameters, system.n, system.p);
    gsl_vector *x = free_unknowns(f);
    gsl_multifit_nlinear_init(x, &system, w);
    double before = INFINITY;
    for (size_t n = 1; n <= MOST_ITERATIONS && gsl_multifit_nlinear_iterate(w) == GSL_SUCCESS;
         n++) {
        const double norm = gsl_blas_dnrm2(gsl_multifit_nlinear_residual(w));
        if (norm < 1e-15 || (n % 10 == 0 && norm > before * (1 - 1e-4)))
            break;
        if (n % 10 == 0)
            before = norm;
    }
    residuals(gsl_multifit_nlinear_position(w), f, gsl_multifit_nlinear_residual(w));
    gsl_vector_free(x);
    gsl_multifit_nlinear_free(w);
}

static fitter fitter_new(mr_pool *pool, const mr_design *d, const double *x, const bool *pinned) {
    const size_t rows = d->equation_count + MR_A_STABILITY_SAMPLES + 2 * d->forest->count + 1 +
                        d->goal.stable_count * Z1_SAMPLES + d->unknowns;
    fitter f = {.d = d,
                .sketch = mr_sketch_new(pool, d),
                .x = mr_pool_alloc(pool, d->unknowns, sizeof(double)),
                .anchor = mr_pool_alloc(pool, d->unknowns, sizeof(double)),
                .r = mr_pool_alloc(pool, rows, sizeof(double)),
                .free = mr_pool_alloc(pool, d->unknowns, sizeof(size_t)),
                .margin = -1};
    for (size_t n = 0; n < d->unknowns; n++) {
        f.x[n] = x[n];
        if (!pinned || !pinned[n])
            f.free[f.free_count++] = n;
    }
    return f;
}

static double largest(const double *r, size_t first, size_t end) {
    double size = 0;
    for (size_t n = first; n < end; n++)
        size = fmax(size, fabs(r[n]));
    return size;
}

void mr_fit(const mr_design *d, const bool *pinned, bool from_afar, mr_candidate *c) {
    static const double weights[] = {0.3, 3e-2, 3e-3}, margin = 1e-3;
    mr_pool pool = {0};
    fitter f = fitter_new(&pool, d, c->x, pinned);
    for (size_t n = 0; from_afar && d->goal.minimise_error && n < MR_LENGTH(weights); n++)
        descend(&f, weights[n], margin);
    if (from_afar && !d->goal.minimise_error)
        descend(&f, 1, margin);
    descend(&f, 0, -1);
    f.weight = 1;
    f.margin = 0;
    evaluate(&f);
    memcpy(c->x, f.x, d->unknowns * sizeof *c->x);
    c->residual = largest(f.r, 0, f.ends[0]);
    c->solved = c->residual < SOLVED && largest(f.r, f.ends[0], f.ends[1]) < 1e-7 &&
                largest(f.x, 0, d->unknowns) < LARGEST_UNKNOWN;
    c->cost = 0;
    for (size_t n = f.ends[1]; n < f.ends[2]; n++)
        c->cost = hypot(c->cost, f.r[n]);
    mr_pool_clear(&pool);
}

size_t mr_rank_unknowns(const mr_design *d, const double *x, const bool *pinned, size_t *ranked) {
    mr_pool pool = {0};
    fitter f = fitter_new(&pool, d, x, pinned);
    size_t rank = 0;
    if (f.free_count > 0) {
        gsl_matrix *j = gsl_matrix_alloc(evaluate(&f), f.free_count);
        gsl_vector *at = free_unknowns(&f);
        gsl_vector *tau = gsl_vector_alloc(f.free_count);
        gsl_vector *norms = gsl_vector_alloc(f.free_count);
        gsl_permutation *columns = gsl_permutation_alloc(f.free_count);
        int sign = 0;
        jacobian(at, &f, j);
        gsl_linalg_QRPT_decomp(j, tau, columns, &sign, norms);
        rank = gsl_linalg_QRPT_rank(j, RANK_TOLERANCE * fmax(fabs(gsl_matrix_get(j, 0, 0)), 1));
        for (size_t n = 0; n < f.free_count; n++)
            ranked[n] = f.free[gsl_permutation_get(columns, n)];
        gsl_permutation_free(columns);
        gsl_vector_free(norms);
        gsl_vector_free(tau);
        gsl_vector_free(at);
        gsl_matrix_free(j);
    }
    mr_pool_clear(&pool);
    return rank;
}
