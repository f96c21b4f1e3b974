/* Elementary weights in doubles, and their derivatives by the recurrence of weights.c run
   backwards. */
#include "order/order.h"

struct mr_linearisation {
    const mr_tableau *t; /* the series, if there are flows */
    const mr_term_origin *origins;
    const mr_forest *forest;
    size_t trees, rows, output;
    const bool *needed; /* by tree, or NULL for all */
    size_t *first;      /* the terms of row i are first[i] up to first[i + 1] */
    double *value;
    /* For each coefficient of the method itself. `variable` is its number among the rounded ones.
     */
    size_t coefficient_count, *variable;
    double *midpoint, *radius, *coefficients;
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

static void list_coefficients(mr_pool *pool, mr_linearisation *l, const mr_tableau *t) {
    const size_t room = mr_term_count(t);
    l->variable = mr_pool_alloc(pool, room, sizeof(size_t));
    l->midpoint = mr_pool_alloc(pool, room, sizeof(double));
    l->radius = mr_pool_alloc(pool, room, sizeof(double));
    l->coefficients = mr_pool_alloc(pool, room, sizeof(double));
    for (size_t i = 0, variables = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++, l->coefficient_count++) {
            const mr_number *x = &mr_row_term(&t->rows[i], n)->value;
            l->midpoint[l->coefficient_count] = mrnprk_number_double(x);
            l->radius[l->coefficient_count] = mr_radius(x);
            l->variable[l->coefficient_count] = mr_has_radius(x) ? variables++ : MR_NONE;
        }
}

mr_linearisation *mr_linearise(mr_pool *pool, const mr_tableau *method, const mr_forest *forest,
                               size_t trees) {
    const mr_series series = mr_series_of(pool, method, forest->trees[trees - 1].order);
    const mr_tableau *t = series.t;
    const size_t rows = mr_row_count(t);
    mr_linearisation *l = mr_pool_alloc(pool, 1, sizeof *l);
    *l = (mr_linearisation){
        .t = t,
        .origins = series.origins,
        .forest = forest,
        .trees = trees,
        .rows = rows,
        .output = method->stages,
        .first = mr_pool_alloc(pool, rows + 1, sizeof(size_t)),
        .value = mr_pool_alloc(pool, mr_term_count(t), sizeof(double)),
        .slopes = mr_pool_alloc(pool, trees * t->evaluation_count, sizeof(double)),
        .sums = mr_pool_alloc(pool, trees * rows, sizeof(double)),
        .adjoints = mr_pool_alloc(pool, (MRNPRK_MAX_ORDER + 1) * (rows + t->evaluation_count),
                                  sizeof(double))};
    for (size_t i = 0; i < rows; i++)
        l->first[i + 1] = l->first[i] + mr_row_length(&t->rows[i]);
    list_coefficients(pool, l, method);
    return l;
}

static mr_term_origin origin_of(const mr_linearisation *l, size_t term) {
    return l->origins ? l->origins[term] : (mr_term_origin){term, 1};
}

static double *sums_of(const mr_linearisation *l, size_t tree) {
    return l->sums + tree * l->rows;
}

static double *slope_of(const mr_linearisation *l, size_t tree) {
    return l->slopes + tree * l->t->evaluation_count;
}

static void form_slope(const mr_linearisation *l, size_t tree) {
    const mr_tree *node = &l->forest->trees[tree];
    const double *stock = slope_of(l, node->stock);
    const double *branch = sums_of(l, node->branch);
    double *slope = slope_of(l, tree);
    for (size_t e = 0; e < l->t->evaluation_count; e++) {
        const mr_evaluation *at = &l->t->evaluations[e];
        double sum = node->order == 1 && at->term == node->term && at->power == 0;
        for (size_t m = 0, count = mr_product_length(at, node); m < count; m++)
            sum += stock[e - m] * branch[at->stage[node->colour] + m];
        slope[e] = sum;
    }
}

static void forward(const mr_linearisation *l, const double *slope, double *sums) {
    for (size_t i = 0; i < l->rows; i++) {
        const mr_row *row = &l->t->rows[i];
        const double *value = l->value + l->first[i];
        double sum = 0;
        for (size_t n = 0; n < row->alpha_count; n++)
            sum += *value++ * sums[row->alpha[n].index];
        for (size_t n = 0; n < row->beta_count; n++)
            sum += *value++ * slope[row->beta[n].index];
        sums[i] = sum;
    }
}

void mr_linearisation_set(mr_linearisation *l, const double *coefficients) {
    for (size_t term = 0; term < l->first[l->rows]; term++) {
        const mr_term_origin origin = origin_of(l, term);
        l->value[term] = origin.factor * (origin.term == MR_NONE ? 1 : coefficients[origin.term]);
    }
    for (size_t tree = 0; tree < l->trees; tree++) {
        if (l->needed && !l->needed[tree])
            continue;
        form_slope(l, tree);
        forward(l, slope_of(l, tree), sums_of(l, tree));
    }
}

void mr_linearisation_vary_all(mr_linearisation *l, const bool *needed) {
    l->needed = needed;
    for (size_t n = 0; n < l->coefficient_count; n++) {
        l->variable[n] = n;
        l->radius[n] = 1;
    }
}

void mr_linearisation_move(mr_linearisation *l, const double *radii) {
    for (size_t n = 0; n < l->coefficient_count; n++) {
        const bool moves = radii && l->variable[n] != MR_NONE;
        l->coefficients[n] = l->midpoint[n] + (moves ? radii[l->variable[n]] * l->radius[n] : 0);
    }
    mr_linearisation_set(l, l->coefficients);
}

double mr_linearisation_sum(const mr_linearisation *l, size_t tree, size_t row) {
    return sums_of(l, tree)[row < l->output ? row : row - l->output + l->t->stages];
}

double mr_linearisation_weight(const mr_linearisation *l, size_t tree, bool embedded) {
    return mr_linearisation_sum(l, tree, l->output + embedded);
}

/* `by_row` has the derivatives of the weight by this subtree's sums; deeper levels lie behind it.
 */
static void backward(const mr_linearisation *l, size_t tree, double *by_row, double *gradient) {
    const mr_tableau *t = l->t;
    const double *sums = sums_of(l, tree), *slope = slope_of(l, tree);
    double *by_slope = by_row + l->rows, *by_branch = by_slope + t->evaluation_count;
    memset(by_slope, 0, t->evaluation_count * sizeof *by_slope);
    for (size_t i = l->rows; i-- > 0;)
        for (size_t n = 0; by_row[i] != 0 && n < mr_row_length(&t->rows[i]); n++) {
            const size_t term = l->first[i] + n, index = mr_row_term(&t->rows[i], n)->index;
            const bool state = n < t->rows[i].alpha_count;
            const mr_term_origin origin = origin_of(l, term);
            (state ? by_row : by_slope)[index] += by_row[i] * l->value[term];
            if (origin.term != MR_NONE && l->variable[origin.term] != MR_NONE)
                gradient[l->variable[origin.term]] += by_row[i] * (state ? sums : slope)[index] *
                                                      origin.factor * l->radius[origin.term];
        }
    for (const mr_tree *node = &l->forest->trees[tree]; node->order > 1;
         node = &l->forest->trees[node->stock]) {
        const double *stock = slope_of(l, node->stock);
        const double *branch = sums_of(l, node->branch);
        memset(by_branch, 0, l->rows * sizeof *by_branch);
        /* by_slope turns into the derivatives by the stock's slope, from the low powers up. */
        for (size_t e = 0; e < t->evaluation_count; e++) {
            const size_t j = t->evaluations[e].stage[node->colour];
            const double by_product = by_slope[e];
            by_slope[e] = 0;
            for (size_t m = 0, count = mr_product_length(&t->evaluations[e], node); m < count;
                 m++) {
                by_branch[j + m] += by_product * stock[e - m];
                by_slope[e - m] += by_product * branch[j + m];
            }
        }
        backward(l, node->branch, by_branch, gradient);
    }
}

void mr_linearisation_gradient(mr_linearisation *l, size_t tree, bool embedded, double *gradient) {
    memset(l->adjoints, 0, l->rows * sizeof *l->adjoints);
    l->adjoints[l->t->stages + embedded] = 1;
    backward(l, tree, l->adjoints, gradient);
}
