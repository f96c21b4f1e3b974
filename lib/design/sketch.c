/* The tableau in doubles: the same recurrences as in order/ and stability/, a hundred times faster.
 */
#include "design/design.h"

mr_sketch mr_sketch_new(mr_pool *pool, const mr_design *d) {
    const size_t nodes = d->model->formulas->node_count;
    const size_t trees = d->forest->count;
    const size_t rows = mr_row_count(d->shape);

    const mr_sketch s = {
        .d = d,
        .values = mr_pool_alloc(pool, nodes, sizeof(double)),
        .slopes = mr_pool_alloc(pool, trees * d->shape->evaluation_count, sizeof(double)),
        .stages = mr_pool_alloc(pool, 2 * trees * rows, sizeof(double)),
        .linear = mr_linear_new(pool, d->shape),
        .links = mr_pool_alloc(pool, 2 * d->first[rows], sizeof(mr_link *)),
    };
    for (size_t n = 0; n < d->first[d->shape->stages + 1]; n++) {
        const mr_place *place = mr_place_at(d, n);
        if (place->role == MR_ALPHA || place->role == MR_BETA)
            s.links[2 * n] = mr_find_link(&s.linear, place->row, place->j);
        if (place->role == MR_BETA)
            s.links[2 * n + 1] = mr_find_link(&s.linear, place->row, place->k);
    }
    memcpy(s.values, d->constants, nodes * sizeof(double));
    return s;
}

/* Every row's sum for a tree. Only an additive pair tells the colours apart. */
static double *stages_of(const mr_sketch *s, size_t tree, size_t colour) {
    return s->stages + (2 * tree + (s->d->shape->kind == MRNPRK_ADDITIVE ? colour : 0)) *
                           mr_row_count(s->d->shape);
}

static void forward(const mr_sketch *s, const double *slope, size_t colour, double *rows) {
    const mr_design *d = s->d;
    for (size_t i = 0; i < mr_row_count(d->shape); i++) {
        double sum = 0;
        for (size_t n = d->first[i]; n < d->first[i + 1]; n++) {
            const mr_place *place = mr_place_at(d, n);
            if (place->role == MR_ALPHA)
                sum += s->values[place->node] * rows[place->j];
            else if (place->role == MR_BETA && (colour ? place->k : place->j) != MR_NONE)
                sum += s->values[place->node] * slope[d->evaluation_of[d->place_of[n]]];
        }
        rows[i] = sum;
    }
}

static void set_linear(const mr_sketch *s) {
    const mr_design *d = s->d;
    const mr_tableau *t = d->shape;
    for (size_t n = 0; n < s->linear.first[t->stages + 1]; n++)
        s->linear.links[n] = (mr_link){.j = s->linear.links[n].j};
    for (size_t n = 0; n < 2 * d->first[t->stages + 1]; n++) {
        const mr_place *place = mr_place_at(d, n / 2);
        if (s->links[n])
            *(place->role == MR_ALPHA ? &s->links[n]->alpha : &s->links[n]->a[n % 2]) +=
                s->values[place->node];
    }
    for (size_t n = 0; n < t->flow_count; n++)
        s->linear.shares[t->flows[n].row] = s->values[t->flows[n].node];
}

void mr_sketch_set(mr_sketch *s, const double *x) {
    const mr_design *d = s->d;
    const mr_tableau *t = d->shape;
    for (size_t n = 0; n < d->slot_count; n++)
        s->values[d->slots[n].node] = x[d->slots[n].unknown];
    for (size_t n = 0; n < d->varying_count; n++)
        s->values[d->varying[n]] =
            mr_nearest_value(&d->model->formulas->nodes[d->varying[n]], s->values);
    set_linear(s);
    for (size_t tree = 0; tree < d->forest->count; tree++) {
        const mr_tree *node = &d->forest->trees[tree];
        const double *stock = s->slopes + node->stock * t->evaluation_count;
        const double *branch = stages_of(s, node->branch, node->colour);
        double *slope = s->slopes + tree * t->evaluation_count;
        for (size_t e = 0; e < t->evaluation_count; e++) {
            const mr_evaluation at = t->evaluations[e];
            slope[e] = tree ? stock[e] * branch[at.stage[mr_side(at, node->colour)]] : 1;
        }
        for (size_t colour = 0; colour <= mr_first_root(t); colour++)
            forward(s, slope, colour, stages_of(s, tree, colour));
    }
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
        return stages_of(s, equation->index, equation->root_colour == 2)[equation->row] -
               1 / (double)d->forest->trees[equation->index].density;
    if (equation->kind == MR_ROW_SUM) {
        const mr_place *abscissa = &d->model->formulas->places[equation->index];
        return stages_of(s, 0, abscissa->j)[equation->row] - s->values[abscissa->node];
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
