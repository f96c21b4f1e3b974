/*     slope(t)[j,k] = slope(stock)[j,k] * stage(branch)[j or k, by the colour of the edge]
       stage(t)[i]   = sum a_ijk slope(t)[j,k]
       Phi(t)        = sum b_jk  slope(t)[j,k]

   In an additive pair a node's colour is that of the edge above it, and it selects which of the two
   methods sums over that node. */
#include "order/order.h"

/* For one order: numbers kept, at the default precision, and products formed. */
static const double MOST_STORED = 3e6, MOST_PRODUCTS = 1e8;
enum { PRODUCTS_A_THREAD = 20000 };

static const mr_number NOTHING;

static bool is_mixed(const mr_tableau *t) {
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++)
            if (mr_row_term(&t->rows[i], n)->value.form == MR_RATIONAL)
                return !mr_is_exact(t);
    return false;
}

static void make_ball(mr_number *x, int32_t precision) {
    arb_t ball;
    arb_init(ball);
    mr_get_ball(ball, x, precision);
    mr_set_ball(x, ball, precision);
    arb_clear(ball);
}

mr_weights mr_weights_new(const mr_tableau *t, mr_forest *forest) {
    mr_weights w = {.t = t, .forest = forest};
    if (!is_mixed(t))
        return w;
    /* Products need few bits beyond those of the literals. */
    const int32_t enough = mr_bits_for_digits(t->typed_digits) - 32;
    const int32_t precision = t->typed_digits > 60 && mr_uncertainty(t) > 0 && enough < t->precision
                                  ? enough
                                  : t->precision;
    w.t = mr_pool_tableau(&w.pool, mr_tableau_copy(t));
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&w.t->rows[i]); n++)
            make_ball(&mr_row_term(&w.t->rows[i], n)->value, precision);
    return w;
}

void mr_weights_clear(mr_weights *w) {
    const size_t evaluations = w->t->evaluation_count;
#pragma omp parallel num_threads(mr_thread_count(0, w->subtree_count / 1000))
    {
#pragma omp for
        for (size_t tree = 0; tree < w->subtree_count; tree++) {
            mr_numbers_free(w->subtrees[tree].slope, evaluations);
            mr_numbers_free(w->subtrees[tree].stage[0], w->t->stages);
            mr_numbers_free(w->subtrees[tree].stage[1], w->t->stages);
        }
        mr_free_worker_caches();
    }
    mr_numbers_free(w->stock.weighted, evaluations);
    free(w->subtrees);
    mr_pool_clear(&w->pool);
}

bool mr_weights_reach(mr_weights *w, size_t order) {
    if (!mr_forest_grow(w->forest, order))
        return false;
    const double size = fmax(1, (double)w->t->precision / 1024);
    const double width = (double)(w->t->evaluation_count + w->t->stages);
    return (double)w->forest->first[order - 1] * width * size <= MOST_STORED &&
           (double)w->forest->first[order + 1] * (double)mr_term_count(w->t) * size <=
               MOST_PRODUCTS;
}

static const mr_number *stage_of(mr_weights *w, size_t tree, size_t colour);
static const mr_number *slope_of(mr_weights *w, size_t tree);

static bool has_colour(const mr_tableau *t, size_t e, size_t colour) {
    return t->kind != MRNPRK_ADDITIVE || t->evaluations[e].stage[colour] != MR_NONE;
}

/* The stage at which evaluation e feeds an edge of this colour. */
static size_t argument(const mr_tableau *t, size_t e, size_t colour) {
    return t->evaluations[e].stage[mr_side(t->evaluations[e], colour)];
}

static void form_slope(mr_weights *w, size_t tree, mr_number *slope) {
    const mr_tree *node = &w->forest->trees[tree];
    const mr_number *stock = node->stock ? slope_of(w, node->stock) : NULL;
    const mr_number *branch = tree ? stage_of(w, node->branch, node->colour) : NULL;
    for (size_t e = 0; e < w->t->evaluation_count; e++)
        if (!branch)
            mr_set_ratio(&slope[e], 1, 1);
        else if (!stock)
            mr_set(&slope[e], &branch[argument(w->t, e, node->colour)]);
        else
            mr_mul(&slope[e], &stock[e], &branch[argument(w->t, e, node->colour)]);
}

static const mr_number *slope_of(mr_weights *w, size_t tree) {
    if (!w->subtrees[tree].slope) {
        mr_number *slope = mr_alloc(w->t->evaluation_count, sizeof *slope);
        form_slope(w, tree, slope);
        w->subtrees[tree].slope = slope;
    }
    return w->subtrees[tree].slope;
}

/* Few trees are the stock of another, so the slope is formed in `scratch` and not kept. */
static void form_stage(mr_weights *w, size_t tree, size_t colour, mr_number *scratch) {
    const mr_tableau *t = w->t;
    form_slope(w, tree, scratch);
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (!has_colour(t, e, colour))
            mr_clear(&scratch[e]);
    mr_number *stage = mr_alloc(t->stages, sizeof *stage);
    mr_forward(t, scratch, stage, t->stages);
    w->subtrees[tree].stage[colour] = stage;
}

static const mr_number *stage_of(mr_weights *w, size_t tree, size_t colour) {
    if (w->t->kind != MRNPRK_ADDITIVE)
        colour = 0;
    if (!w->subtrees[tree].stage[colour]) {
        mr_number *scratch = mr_alloc(w->t->evaluation_count, sizeof *scratch);
        form_stage(w, tree, colour, scratch);
        mr_numbers_free(scratch, w->t->evaluation_count);
    }
    return w->subtrees[tree].stage[colour];
}

static const mr_number *output_of(mr_weights *w, bool embedded) {
    if (!w->outputs[embedded])
        w->outputs[embedded] = mr_full_row(&w->pool, w->t, w->t->stages + embedded);
    return w->outputs[embedded];
}

/* Trees of one stock follow each other, so `last` nearly always has the product already. */
static const mr_number *weighted_slope(mr_weights *w, struct mr_stock *last, size_t stock,
                                       bool embedded) {
    const mr_number *output = output_of(w, embedded);
    if (stock == 0)
        return output;
    if (!last->weighted)
        last->weighted = mr_alloc(w->t->evaluation_count, sizeof *last->weighted);

    if (last->tree != stock || last->embedded != embedded) {
        const mr_number *slope = slope_of(w, stock);
        for (size_t e = 0; e < w->t->evaluation_count; e++)
            mr_mul(&last->weighted[e], &output[e], &slope[e]);
    }
    *last = (struct mr_stock){.tree = stock, .embedded = embedded, .weighted = last->weighted};
    return last->weighted;
}

/* sum x[e] y[the argument of e], or sum x[e] y[e] if the colour is MR_NONE; without y, sum x[e]. */
static void sum_products(const mr_tableau *t, const mr_number *x, const mr_number *y, size_t colour,
                         size_t root_colour, mr_number *sum) {
    const mr_number **left = mr_alloc(2 * t->evaluation_count, sizeof(mr_number *));
    const mr_number **right = left + t->evaluation_count;
    mr_clear(sum);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        left[e] = !root_colour || has_colour(t, e, root_colour - 1) ? &x[e] : &NOTHING;
        if (y)
            right[e] = &y[colour == MR_NONE ? e : argument(t, e, colour)];
        else
            mr_add(sum, sum, left[e]);
    }
    if (y)
        mr_dot(sum, left, right, t->evaluation_count);
    free(left);
}

static void weigh(mr_weights *w, struct mr_stock *last, size_t tree, size_t root_colour,
                  bool embedded, mr_number *weight) {
    const mr_tree *node = &w->forest->trees[tree];
    const mr_number *branch = tree ? stage_of(w, node->branch, node->colour) : NULL;
    sum_products(w->t, weighted_slope(w, last, node->stock, embedded), branch, node->colour,
                 root_colour, weight);
}

static void make_room(mr_weights *w, size_t tree) {
    while (w->subtree_count <= tree)
        MR_PUSH(w->subtrees, w->subtree_count, (struct mr_subtree){0});
}

const mr_number *mr_slope(mr_weights *w, size_t tree) {
    make_room(w, tree);
    return slope_of(w, tree);
}

void mr_weight(mr_weights *w, size_t tree, size_t root_colour, bool embedded, mr_number *weight) {
    make_room(w, mr_max(w->forest->trees[tree].stock, w->forest->trees[tree].branch));
    weigh(w, &w->stock, tree, root_colour, embedded, weight);
}

void mr_residual(mr_weights *w, size_t tree, size_t root_colour, bool embedded,
                 mr_number *residual) {
    mr_weight(w, tree, root_colour, embedded, residual);
    mr_add_ratio(residual, residual, -1, w->forest->trees[tree].density);
}

static int threads_for(const mr_weights *w, size_t order) {
    const size_t trees = w->forest->first[order + 1] - w->forest->first[order];
    return mr_thread_count(0, trees * mr_term_count(w->t) / PRODUCTS_A_THREAD);
}

/* Makes what the threads will share, so that they only read it. */
static void store_stocks(mr_weights *w, size_t order) {
    for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++)
        slope_of(w, w->forest->trees[tree].stock);
}

static void store_stages(mr_weights *w, size_t order) {
    store_stocks(w, order);
#pragma omp parallel num_threads(threads_for(w, order))
    {
        mr_number *scratch = mr_alloc(w->t->evaluation_count, sizeof *scratch);
#pragma omp for schedule(dynamic, 16)
        for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++)
            for (size_t colour = 0; colour < mr_roots(w->t); colour++)
                if (!w->subtrees[tree].stage[colour])
                    form_stage(w, tree, colour, scratch);
        mr_numbers_free(scratch, w->t->evaluation_count);
        mr_free_worker_caches();
    }
}

/* b A, through an edge of this colour. With it a tree whose root has one branch needs only that
   branch's slope, and the stage vectors of the last order but one are never formed. */
static const mr_number *output_through(mr_pool *pool, mr_weights *w, size_t root_colour,
                                       size_t colour, bool embedded) {
    const mr_tableau *t = w->t;
    const mr_number *output = output_of(w, embedded);
    mr_number *rows = mr_pool_numbers(pool, t->stages);
    mr_number *x = mr_pool_numbers(pool, t->evaluation_count);
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (!root_colour || has_colour(t, e, root_colour - 1))
            mr_add(&rows[argument(t, e, colour)], &rows[argument(t, e, colour)], &output[e]);
    for (size_t i = t->stages; i-- > 0;)
        mr_backward(t, i, rows, x);
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (!has_colour(t, e, colour))
            mr_clear(&x[e]);
    return x;
}

void mr_weights_of_order(mr_weights *w, size_t order, bool embedded, mr_number *weights) {
    const mr_tableau *t = w->t;
    const size_t first = w->forest->first[order], end = w->forest->first[order + 1];
    mr_pool pool = {0};
    make_room(w, first);
    for (size_t below = 1; below < mr_max(order - 1, 2); below++)
        store_stages(w, below);
    if (order > 1)
        store_stocks(w, order - 1);
    store_stocks(w, order);
    const mr_number *through[2][2] = {{NULL}};
    for (size_t root = 0; root < mr_roots(t); root++)
        for (size_t colour = 0; colour < mr_colours(t); colour++)
            through[root][colour] =
                output_through(&pool, w, root + mr_first_root(t), colour, embedded);
#pragma omp parallel num_threads(threads_for(w, order))
    {
        struct mr_stock last = {0};
        mr_number *slope = mr_alloc(t->evaluation_count, sizeof *slope);
#pragma omp for schedule(dynamic, 64)
        for (size_t tree = first; tree < end; tree++) {
            const mr_tree *node = &w->forest->trees[tree];
            const bool one_branch = node->stock == 0 && order > 2;
            if (one_branch)
                form_slope(w, node->branch, slope);
            for (size_t root = 0; root < mr_roots(t); root++) {
                mr_number *weight = &weights[(tree - first) * mr_roots(t) + root];
                if (one_branch)
                    sum_products(t, through[root][node->colour], slope, MR_NONE, 0, weight);
                else
                    weigh(w, &last, tree, root + mr_first_root(t), embedded, weight);
            }
        }
        mr_numbers_free(slope, t->evaluation_count);
        mr_numbers_free(last.weighted, t->evaluation_count);
        mr_free_worker_caches();
    }
    mr_pool_clear(&pool);
}
