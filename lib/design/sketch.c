/* The tableau in doubles: the same recurrences as in order/ and stability/, a hundred times faster.
 */
#include "design/design.h"

mr_sketch mr_sketch_new(mr_pool *pool, const mr_design *d) {
    const size_t nodes = d->model->formulas->node_count;
    const mr_sketch s = {
        .d = d,
        .values = mr_pool_alloc(pool, nodes, sizeof(double)),
        .stages = mr_pool_alloc(pool, mr_row_count(d->shape), sizeof(double)),
        .linear = mr_linear_new(pool, d->shape),
        .weights = mr_linearise(pool, d->shape, d->forest, d->forest->count),
    };
    memcpy(s.values, d->constants, nodes * sizeof(double));
    return s;
}

void mr_sketch_set(mr_sketch *s, const double *x) {
    const mr_design *d = s->d;
    const mr_formulas *f = d->model->formulas;
    for (size_t n = 0; n < d->slot_count; n++)
        s->values[d->slots[n].node] = x[d->slots[n].unknown];
    for (size_t n = 0; n < d->varying_count; n++)
        s->values[d->varying[n]] = mr_nearest_value(&f->nodes[d->varying[n]], s->values);
    memset(s->linear.coefficients, 0, mr_term_count(d->shape) * sizeof(double));
    for (size_t n = 0; n < f->place_count; n++)
        if (d->coefficient_of[n] != MR_NONE)
            s->linear.coefficients[d->coefficient_of[n]] += s->values[f->places[n].node];
    mr_linear_update(&s->linear);
    mr_linearisation_set(s->weights, s->linear.coefficients);
    for (size_t i = 0; i < mr_row_count(d->shape); i++)
        s->stages[i] = mr_linearisation_sum(s->weights, 0, i);
}

/* Near 0, |R(iy)| - 1 goes as a high power of y, which is divided out. */
double mr_sketch_instability(mr_sketch *s, size_t n, double margin) {
    enum { ON_AXIS = MR_A_STABILITY_SAMPLES - 6, DENSE = ON_AXIS - 10 };
    if (n >= ON_AXIS)
        return log(cabs(mr_linear_value(&s->linear, -pow(2.5, (double)(n - ON_AXIS) - 1), 0)) +
                   1e-9);
    const double y = 0.2 * pow(1.1, (double)n) * pow(2, fmax((double)n - DENSE, 0));
    const double scale = pow(fmin(y / 2, 1), (double)(s->d->claims.order | 1) + 1);
    return (cabs(mr_linear_value(&s->linear, y * I, 0)) - 1) / scale + margin;
}

double mr_sketch_residual(mr_sketch *s, const mr_equation *equation) {
    const mr_design *d = s->d;
    if (equation->kind == MR_TREE)
        return mr_linearisation_sum(s->weights, equation->index, equation->row) -
               1 / (double)d->forest->trees[equation->index].density;
    if (equation->kind == MR_ROW_SUM) {
        const mr_place *abscissa = &d->model->formulas->places[equation->index];
        return mr_linearisation_sum(s->weights, mr_term_with(&d->shape->terms, abscissa->index),
                                    equation->row) -
               s->values[abscissa->node];
    }
    double sum = 0;
    if (equation->kind == MR_CONSISTENCY) {
        for (size_t n = d->first[equation->row]; n < d->first[equation->row + 1]; n++)
            sum += mr_place_at(d, n)->role == MR_BETA ? 0 : s->values[mr_place_at(d, n)->node];
        return sum - 1;
    }
    for (size_t n = 0; n <= d->stiff_degree; n++) {
        mrnprk_complex z[2];

        const double weight = mr_stiff_point(d, equation, n, z);
        const double complex r = mr_linear_value(&s->linear, z[0].re, z[1].re);
        sum += weight * creal(r * s->linear.denominator);
    }
    return sum;
}
