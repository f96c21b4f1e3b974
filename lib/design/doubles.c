/* A design's tableau in double precision, for given unknowns. */
#include "design/design.h"

mr_double_tableau mr_double_tableau_new(mr_pool *pool, const mr_design *d) {
    const size_t nodes = d->model->formulas->node_count;
    const mr_double_tableau t = {
        .d = d,
        .values = mr_pool_alloc(pool, nodes, sizeof(double)),
        .linear = mr_linear_new(pool, d->shape),
        .weights = mr_linearise(pool, d->shape, d->forest, d->forest->count),
    };
    mr_linearisation_vary_all(t.weights, d->needed_trees);
    memcpy(t.values, d->constants, nodes * sizeof(double));
    return t;
}

void mr_double_tableau_set(mr_double_tableau *t, const double *x) {
    const mr_design *d = t->d;
    const mr_formulas *f = d->model->formulas;
    for (size_t n = 0; n < d->slot_count; n++)
        t->values[d->slots[n].node] = x[d->slots[n].unknown];
    for (size_t n = 0; n < d->varying_count; n++)
        t->values[d->varying[n]] = mr_nearest_value(&f->nodes[d->varying[n]], t->values);
    memset(t->linear.coefficients, 0, mr_term_count(d->shape) * sizeof(double));
    for (size_t n = 0; n < f->place_count; n++)
        if (d->coefficient_of[n] != MR_NONE)
            t->linear.coefficients[d->coefficient_of[n]] += t->values[f->places[n].node];
    mr_linear_update(&t->linear);
    t->weighed = false;
}

static double sum_of(mr_double_tableau *t, size_t tree, size_t row) {
    if (!t->weighed)
        mr_linearisation_set(t->weights, t->linear.coefficients);
    t->weighed = true;
    return mr_linearisation_sum(t->weights, tree, row);
}

double mr_tree_residual(mr_double_tableau *t, size_t tree, size_t row) {
    return sum_of(t, tree, row) - 1 / (double)t->d->forest->trees[tree].density;
}

void mr_find_abscissae(const mr_double_tableau *t, double *abscissae) {
    const mr_tableau *shape = t->d->shape;
    const double *coefficient = t->linear.coefficients;
    for (size_t i = 0; i < shape->stages; i++) {
        abscissae[i] = 0;
        for (size_t n = 0; n < shape->rows[i].alpha_count; n++)
            abscissae[i] += *coefficient++ * abscissae[shape->rows[i].alpha[n].index];
        for (size_t n = 0; n < shape->rows[i].beta_count; n++) {
            const mr_evaluation *e = &shape->evaluations[shape->rows[i].beta[n].index];
            abscissae[i] += *coefficient++ * (e->term == 0) / (double)(e->power + 1);
        }
    }
}

double mr_equation_residual(mr_double_tableau *t, const mr_equation *equation) {
    const mr_design *d = t->d;
    const mr_formulas *f = d->model->formulas;
    if (equation->kind == MR_TREE)
        return mr_tree_residual(t, equation->index, equation->row);
    if (equation->kind == MR_REQUIRED)
        return t->values[f->requirements[equation->index].node];
    if (equation->kind == MR_ROW_SUM) {
        const mr_place *abscissa = &f->places[equation->index];
        return sum_of(t, mr_term_with(&d->shape->terms, abscissa->index), equation->row) -
               t->values[abscissa->node];
    }
    double sum = 0;
    if (equation->kind == MR_CONSISTENCY) {
        for (size_t n = d->first[equation->row]; n < d->first[equation->row + 1]; n++)
            sum += mr_place_at(d, n)->role == MR_BETA ? 0 : t->values[mr_place_at(d, n)->node];
        return sum - 1;
    }
    for (size_t n = 0; n <= d->stiff_degree; n++) {
        mrnprk_complex z[2];
        const double weight = mr_stiff_point(d, equation, n, z);
        const double complex r = mr_linear_value(&t->linear, z[0].re, z[1].re);
        sum += weight * creal(r * t->linear.denominator);
    }
    return sum;
}
