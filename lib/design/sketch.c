/* The tableau in doubles: the same recurrences as in order/ and stability/, a hundred times faster.
 */
#include "design/design.h"

static const mr_place *place_at(const mr_design *d, size_t n) {
    return &d->model->formulas->places[d->place_of[n]];
}

mr_sketch mr_sketch_new(mr_pool *pool, const mr_design *d) {
    const size_t nodes = d->model->formulas->node_count;
    const size_t trees = d->forest->count;
    const size_t rows = mr_row_count(d->shape);
    const size_t block = d->blocks.largest + 1;
    const mr_sketch s = {
        .d = d,
        .values = mr_pool_alloc(pool, nodes, sizeof(double)),
        .slopes = mr_pool_alloc(pool, trees * d->shape->evaluation_count, sizeof(double)),
        .stages = mr_pool_alloc(pool, 2 * trees * rows, sizeof(double)),
        .solution = mr_pool_alloc(pool, rows, sizeof(double complex)),
        .matrix = mr_pool_alloc(pool, block * block, sizeof(double complex)),
    };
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
            const mr_place *place = place_at(d, n);
            if (place->role == MR_ALPHA)
                sum += s->values[place->node] * rows[place->j];
            else if (place->role == MR_BETA && (colour ? place->k : place->j) != MR_NONE)
                sum += s->values[place->node] * slope[d->evaluation_of[d->place_of[n]]];
        }
        rows[i] = sum;
    }
}

void mr_sketch_set(mr_sketch *s, const double *x) {
    const mr_design *d = s->d;
    const mr_tableau *t = d->shape;
    for (size_t n = 0; n < d->slot_count; n++)
        s->values[d->slots[n].node] = x[d->slots[n].unknown];
    for (size_t n = 0; n < d->varying_count; n++)
        s->values[d->varying[n]] =
            mr_nearest_value(&d->model->formulas->nodes[d->varying[n]], s->values);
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

static void add_term(const mr_sketch *s, const size_t *stages, size_t size, double complex *row,
                     size_t j, double complex weight) {
    size_t n = 0;
    while (n < size && stages[n] != j)
        n++;
    if (j != MR_NONE)
        row[n] += n < size ? -weight : weight * s->solution[j];
}

static double complex solve_block(mr_sketch *s, const size_t *stages, size_t size,
                                  double complex z1, double complex z2) {
    for (size_t i = 0; i < size; i++) {
        double complex *row = s->matrix + i * (size + 1);
        for (size_t j = 0; j <= size; j++)
            row[j] = j == i || j == size;
        for (size_t n = s->d->first[stages[i]]; n < s->d->first[stages[i] + 1]; n++) {
            const mr_place *place = place_at(s->d, n);
            const double weight = s->values[place->node];
            if (place->role == MR_ALPHA) {
                row[size] -= weight;
                add_term(s, stages, size, row, place->j, weight);
            } else if (place->role == MR_BETA) {
                add_term(s, stages, size, row, place->j, weight * z1);
                add_term(s, stages, size, row, place->k, weight * z2);
            }
        }
    }
    const double complex determinant =
        size == 1 && s->matrix[0] == 1 ? 1 : mr_eliminate(s->matrix, size);
    for (size_t i = 0; i < size; i++)
        s->solution[stages[i]] = s->matrix[i * (size + 1) + size];
    return determinant;
}

double complex mr_sketch_stability(mr_sketch *s, double complex z1, double complex z2,
                                   double complex *denominator) {
    const mr_blocks *b = &s->d->blocks;
    *denominator = 1;
    for (size_t n = 0; n < b->count; n++)
        *denominator *=
            solve_block(s, &b->stages[b->first[n]], b->first[n + 1] - b->first[n], z1, z2);
    solve_block(s, &s->d->shape->stages, 1, z1, z2);
    return s->solution[s->d->shape->stages];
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
            sum += place_at(d, n)->role == MR_BETA ? 0 : s->values[place_at(d, n)->node];
        return sum - 1;
    }
    for (size_t n = 0; n <= d->stiff_degree; n++) {
        mrnprk_complex z[2];
        double complex denominator = 0;
        const double weight = mr_stiff_point(d, equation, n, z);
        const double complex r = mr_sketch_stability(s, z[0].re, z[1].re, &denominator);
        sum += weight * creal(r * denominator);
    }
    return sum;
}
