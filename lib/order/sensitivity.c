/* Elementary weights in doubles, and their derivatives by the recurrence of weights.c run
 * backwards. */
#include "order/order.h"

struct mr_linearisation {
    const mr_tableau *t;
    const mr_forest *forest;
    size_t trees, rows;
    size_t *first;    /* the terms of row i are first[i] up to first[i + 1] */
    size_t *variable; /* for each term, its number among the rounded ones; or MR_NONE */
    double *midpoint, *radius, *value;
    double *slopes, *sums;
    double *adjoints; /* one row vector and one slope vector for each level of a tree */
};

size_t mr_rounded_count(const mr_tableau *t) {
    size_t count = 0;
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++)
            count += mr_has_radius(&mr_row_term(&t->rows[i], n)->value);
    return count;
}

mr_linearisation *mr_linearise(mr_pool *pool, const mr_tableau *t, const mr_forest *forest,
                               size_t trees) {
    const size_t rows = mr_row_count(t), terms = mr_term_count(t);
    mr_linearisation *l = mr_pool_alloc(pool, 1, sizeof *l);
    *l = (mr_linearisation){
        .t = t,
        .forest = forest,
        .trees = trees,
        .rows = rows,
        .first = mr_pool_alloc(pool, rows + 1, sizeof(size_t)),
        .variable = mr_pool_alloc(pool, terms, sizeof(size_t)),
        .midpoint = mr_pool_alloc(pool, terms, sizeof(double)),
        .radius = mr_pool_alloc(pool, terms, sizeof(double)),
        .value = mr_pool_alloc(pool, terms, sizeof(double)),
        .slopes = mr_pool_alloc(pool, trees * t->evaluation_count, sizeof(double)),
        .sums = mr_pool_alloc(pool, trees * mr_roots(t) * rows, sizeof(double)),
        .adjoints = mr_pool_alloc(pool, (MRNPRK_MAX_ORDER + 1) * (rows + t->evaluation_count),
                                  sizeof(double))};
    for (size_t i = 0, term = 0, variables = 0; i < rows; i++) {
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++, term++) {
            const mr_number *x = &mr_row_term(&t->rows[i], n)->value;
            l->midpoint[term] = mrnprk_number_double(x);
            l->radius[term] = mr_radius(x);
            l->variable[term] = mr_has_radius(x) ? variables++ : MR_NONE;
        }
        l->first[i + 1] = term;
    }
    return l;
}

/* Only an additive pair tells the colours apart. */
static double *sums_of(const mr_linearisation *l, size_t tree, size_t colour) {
    return l->sums + (tree * mr_roots(l->t) + colour * mr_first_root(l->t)) * l->rows;
}

static bool takes(const mr_tableau *t, size_t e, size_t colour) {
    return t->evaluations[e].stage[colour] != MR_NONE;
}

static void forward(const mr_linearisation *l, const double *slope, size_t colour, double *sums) {
    for (size_t i = 0; i < l->rows; i++) {
        const mr_row *row = &l->t->rows[i];
        const double *value = l->value + l->first[i];
        double sum = 0;
        for (size_t n = 0; n < row->alpha_count; n++)
            sum += *value++ * sums[row->alpha[n].index];
        for (size_t n = 0; n < row->beta_count; n++, value++)
            if (takes(l->t, row->beta[n].index, colour))
                sum += *value * slope[row->beta[n].index];
        sums[i] = sum;
    }
}

void mr_linearisation_move(mr_linearisation *l, const double *radii) {
    const mr_tableau *t = l->t;
    for (size_t term = 0; term < l->first[l->rows]; term++) {
        const bool moves = radii && l->variable[term] != MR_NONE;
        l->value[term] =
            l->midpoint[term] + (moves ? radii[l->variable[term]] * l->radius[term] : 0);
    }
    for (size_t tree = 0; tree < l->trees; tree++) {
        const mr_tree *node = &l->forest->trees[tree];
        const double *stock = l->slopes + node->stock * t->evaluation_count;
        const double *branch = sums_of(l, node->branch, node->colour);
        double *slope = l->slopes + tree * t->evaluation_count;
        for (size_t e = 0; e < t->evaluation_count; e++) {
            const mr_evaluation at = t->evaluations[e];
            slope[e] = tree ? stock[e] * branch[at.stage[mr_side(at, node->colour)]] : 1;
        }
        for (size_t colour = 0; colour < mr_roots(t); colour++)
            forward(l, slope, colour, sums_of(l, tree, colour));
    }
}

double mr_linearisation_weight(const mr_linearisation *l, size_t tree, size_t root_colour,
                               bool embedded) {
    return sums_of(l, tree, root_colour == 2)[l->t->stages + embedded];
}

/* `by_row` has the derivatives of the weight by this subtree's sums; deeper levels lie behind it.
 */
static void backward(const mr_linearisation *l, size_t tree, size_t colour, double *by_row,
                     double *gradient) {
    const mr_tableau *t = l->t;
    const double *sums = sums_of(l, tree, colour), *slope = l->slopes + tree * t->evaluation_count;
    double *by_slope = by_row + l->rows, *by_branch = by_slope + t->evaluation_count;
    memset(by_slope, 0, t->evaluation_count * sizeof *by_slope);
    for (size_t i = l->rows; i-- > 0;)
        for (size_t n = 0; by_row[i] != 0 && n < mr_row_length(&t->rows[i]); n++) {
            const size_t term = l->first[i] + n, index = mr_row_term(&t->rows[i], n)->index;
            const bool state = n < t->rows[i].alpha_count;
            if (!state && !takes(t, index, colour))
                continue;
            (state ? by_row : by_slope)[index] += by_row[i] * l->value[term];
            if (l->variable[term] != MR_NONE)
                gradient[l->variable[term]] +=
                    by_row[i] * (state ? sums : slope)[index] * l->radius[term];
        }
    for (; tree > 0; tree = l->forest->trees[tree].stock) {
        const mr_tree *node = &l->forest->trees[tree];
        const double *stock = l->slopes + node->stock * t->evaluation_count;
        const double *branch = sums_of(l, node->branch, node->colour);
        memset(by_branch, 0, l->rows * sizeof *by_branch);
        for (size_t e = 0; e < t->evaluation_count; e++) {
            const size_t j = t->evaluations[e].stage[mr_side(t->evaluations[e], node->colour)];
            by_branch[j] += by_slope[e] * stock[e];
            by_slope[e] *= branch[j];
        }
        backward(l, node->branch, node->colour, by_branch, gradient);
    }
}

void mr_linearisation_gradient(mr_linearisation *l, size_t tree, size_t root_colour, bool embedded,
                               double *gradient) {
    memset(l->adjoints, 0, l->rows * sizeof *l->adjoints);
    l->adjoints[l->t->stages + embedded] = 1;
    backward(l, tree, root_colour == 2, l->adjoints, gradient);
}
