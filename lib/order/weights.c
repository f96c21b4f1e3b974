/*     slope(t)[e] = slope(stock)[e] * stage(branch)[the argument of e that the edge hangs on]
       stage(t)[i] = sum a_ie slope(t)[e]
       Phi(t)      = sum b_e  slope(t)[e]

   The slope of a single node is 1 at the evaluations of its term, and 0 at the others. */
#include "order/order.h"

/* For one order: numbers kept, at the default precision, and products formed. */
static const double MOST_STORED = 3e6, MOST_PRODUCTS = 1e8;
enum { PRODUCTS_A_THREAD = 20000 };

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

/* Mixed arithmetic is slow, so a table that has any ball gets nothing else. */
static const mr_tableau *unmixed(mr_pool *pool, const mr_tableau *t) {
    if (!is_mixed(t))
        return t;
    /* Products need few bits beyond those of the literals. */
    const int32_t enough = mr_bits_for_digits(t->typed_digits) - 32;
    const int32_t precision = t->typed_digits > 60 && mr_uncertainty(t) > 0 && enough < t->precision
                                  ? enough
                                  : t->precision;
    const mr_tableau *c = mr_pool_tableau(pool, mr_tableau_copy(t));
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&c->rows[i]); n++)
            make_ball(&mr_row_term(&c->rows[i], n)->value, precision);
    return c;
}

mr_weights mr_weights_new(const mr_tableau *t, mr_forest *forest) {
    mr_weights w = {.forest = forest};
    w.method = w.t = unmixed(&w.pool, t);
    return w;
}

static void forget(mr_weights *w) {
#pragma omp parallel num_threads(mr_thread_count(0, w->subtree_count / 1000))
    {
#pragma omp for
        for (size_t tree = 0; tree < w->subtree_count; tree++) {
            mr_numbers_free(w->subtrees[tree].slope, w->t->evaluation_count);
            mr_numbers_free(w->subtrees[tree].stage, w->t->stages);
        }
        mr_free_worker_caches();
    }
    for (size_t colour = 0; colour < MRNPRK_MAX_ARGUMENTS; colour++)
        mr_numbers_free(w->stocks[colour].weighted, w->t->stages);
    free(w->subtrees);
    *w = (mr_weights){.method = w->method, .forest = w->forest, .pool = w->pool};
}

void mr_weights_clear(mr_weights *w) {
    forget(w);
    mr_pool_clear(&w->pool);
}

/* Makes the polynomials of the flows long enough for this order, and room for so many trees. */
static void prepare(mr_weights *w, size_t order, size_t trees) {
    if (order > w->exact_order) {
        forget(w);
        const mr_series series = mr_series_of(&w->pool, w->method, order);
        w->t = series.t;
        w->exact_order = series.order;
    }
    while (w->subtree_count < trees)
        MR_PUSH(w->subtrees, w->subtree_count, (struct mr_subtree){0});
}

bool mr_weights_reach(mr_weights *w, size_t order) {
    if (!mr_forest_grow(w->forest, order))
        return false;
    prepare(w, order, 0);
    const double size = fmax(1, (double)w->t->precision / 1024) / (double)w->t->terms.count;
    const double width = (double)(w->t->evaluation_count + w->t->stages);
    /* A product of polynomials costs about their length, and they grow with the order. */
    const double products =
        (double)mr_term_count(w->t) * (w->method->flow_count ? (double)order : 1);
    return (double)w->forest->first[order - 1] * width * size <= MOST_STORED &&
           (double)w->forest->first[order + 1] * products * size <= MOST_PRODUCTS;
}

static const mr_number *stage_of(mr_weights *w, size_t tree);
static const mr_number *slope_of(mr_weights *w, size_t tree);

static void form_slope(mr_weights *w, size_t tree, mr_number *slope) {
    const mr_tree *node = &w->forest->trees[tree];
    const bool single = node->order == 1;
    const mr_number *stock =
        single || w->forest->trees[node->stock].order == 1 ? NULL : slope_of(w, node->stock);
    const mr_number *branch = single ? NULL : stage_of(w, node->branch);
    for (size_t e = 0; e < w->t->evaluation_count; e++) {
        const mr_evaluation *at = &w->t->evaluations[e];
        const size_t count = mr_product_length(at, node);
        const size_t j = at->stage[node->colour];
        if (single && at->term == node->term && at->power == 0)
            mr_set_ratio(&slope[e], 1, 1);
        else if (count == 0 || (!stock && at->power >= count))
            mr_clear(&slope[e]);
        else if (!stock)
            mr_set(&slope[e], &branch[j + at->power]);
        else
            mr_mul(&slope[e], &stock[e], &branch[j]);
        for (size_t m = 1; stock && m < count; m++)
            mr_addmul(&slope[e], &stock[e - m], &branch[j + m]);
    }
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
static void form_stage(mr_weights *w, size_t tree, mr_number *scratch) {
    form_slope(w, tree, scratch);
    mr_number *stage = mr_alloc(w->t->stages, sizeof *stage);
    mr_forward(w->t, scratch, stage, w->t->stages);
    w->subtrees[tree].stage = stage;
}

static const mr_number *stage_of(mr_weights *w, size_t tree) {
    if (!w->subtrees[tree].stage) {
        mr_number *scratch = mr_alloc(w->t->evaluation_count, sizeof *scratch);
        form_stage(w, tree, scratch);
        mr_numbers_free(scratch, w->t->evaluation_count);
    }
    return w->subtrees[tree].stage;
}

static const mr_number *output_of(mr_weights *w, bool embedded) {
    if (!w->outputs[embedded])
        w->outputs[embedded] = mr_full_row(&w->pool, w->t, w->t->stages + embedded);
    return w->outputs[embedded];
}

/* Phi(t) = sum rows[j] stage(branch)[j]. These rows depend only on the stock and the edge. */
static void weigh_rows(mr_weights *w, const mr_tree *node, bool embedded, mr_number *rows) {
    const mr_number *output = output_of(w, embedded);
    const mr_number *stock = slope_of(w, node->stock);
    for (size_t j = 0; j < w->t->stages; j++)
        mr_clear(&rows[j]);
    for (size_t e = 0; e < w->t->evaluation_count; e++) {
        const mr_evaluation *at = &w->t->evaluations[e];
        for (size_t m = 0, count = mr_product_length(at, node); m < count; m++)
            mr_addmul(&rows[at->stage[node->colour] + m], &output[e], &stock[e - m]);
    }
}

static void dot(const mr_number *x, const mr_number *y, size_t count, mr_number *sum) {
    const mr_number **left = mr_alloc(2 * count, sizeof(mr_number *));
    const mr_number **right = left + count;
    for (size_t n = 0; n < count; n++) {
        left[n] = &x[n];
        right[n] = &y[n];
    }
    mr_dot(sum, left, right, count);
    free(left);
}

/* Trees of one stock follow each other, so `last`, which has a place for each edge, nearly always
 * has the rows already. */
static void weigh(mr_weights *w, struct mr_stock *last, size_t tree, bool embedded,
                  mr_number *weight) {
    const mr_tree *node = &w->forest->trees[tree];
    if (node->order == 1) {
        dot(output_of(w, embedded), slope_of(w, tree), w->t->evaluation_count, weight);
        return;
    }
    last += node->colour;
    const bool known = last->weighted && last->tree == node->stock && last->embedded == embedded;
    if (!last->weighted)
        last->weighted = mr_alloc(w->t->stages, sizeof *last->weighted);
    if (!known)
        weigh_rows(w, node, embedded, last->weighted);
    last->tree = node->stock;
    last->embedded = embedded;
    dot(last->weighted, stage_of(w, node->branch), w->t->stages, weight);
}

const mr_number *mr_slope(mr_weights *w, size_t tree) {
    prepare(w, w->forest->trees[tree].order, tree + 1);
    return slope_of(w, tree);
}

void mr_weight(mr_weights *w, size_t tree, bool embedded, mr_number *weight) {
    const size_t order = w->forest->trees[tree].order;
    prepare(w, order, w->forest->first[mr_max(order, 2)]);
    weigh(w, w->stocks, tree, embedded, weight);
}

void mr_residual(mr_weights *w, size_t tree, bool embedded, mr_number *residual) {
    mr_weight(w, tree, embedded, residual);
    mr_add_ratio(residual, residual, -1, w->forest->trees[tree].density);
}

static int threads_for(const mr_weights *w, size_t order) {
    const size_t trees = w->forest->first[order + 1] - w->forest->first[order];
    return mr_thread_count(0, trees * mr_term_count(w->t) / PRODUCTS_A_THREAD);
}

/* Makes what the threads will share, so that they only read it. */
static void store_stocks(mr_weights *w, size_t order) {
    for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++)
        slope_of(w, order > 1 ? w->forest->trees[tree].stock : tree);
}

static void store_stages(mr_weights *w, size_t order) {
    store_stocks(w, order);
#pragma omp parallel num_threads(threads_for(w, order))
    {
        mr_number *scratch = mr_alloc(w->t->evaluation_count, sizeof *scratch);
#pragma omp for schedule(dynamic, 16)
        for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++)
            if (!w->subtrees[tree].stage)
                form_stage(w, tree, scratch);
        mr_numbers_free(scratch, w->t->evaluation_count);
        mr_free_worker_caches();
    }
}

/* b A, through an edge of this colour. With it a tree whose root has one branch needs only that
   branch's slope, and the stage vectors of the last order but one are never formed. */
static const mr_number *output_through(mr_pool *pool, mr_weights *w, size_t colour, bool embedded) {
    const mr_tableau *t = w->t;
    const size_t term = mr_term_with(&t->terms, colour);
    const mr_tree edge = {
        .stock = (uint32_t)term, .order = 2, .colour = (uint8_t)colour, .term = (uint8_t)term};
    mr_number *rows = mr_pool_numbers(pool, t->stages);
    mr_number *x = mr_pool_numbers(pool, t->evaluation_count);
    weigh_rows(w, &edge, embedded, rows);
    for (size_t i = t->stages; i-- > 0;)
        mr_backward(t, i, rows, x);
    return x;
}

void mr_weights_of_order(mr_weights *w, size_t order, bool embedded, mr_number *weights) {
    const size_t first = w->forest->first[order], end = w->forest->first[order + 1];
    prepare(w, order, w->forest->first[mr_max(order, 2)]);
    const mr_tableau *t = w->t;
    mr_pool pool = {0};
    for (size_t below = 1; below < mr_max(order - 1, 2); below++)
        store_stages(w, below);
    if (order > 1)
        store_stocks(w, order - 1);
    store_stocks(w, order);
    const mr_number *through[MRNPRK_MAX_ARGUMENTS] = {NULL};
    for (size_t colour = 0; colour < t->terms.arguments; colour++)
        through[colour] = output_through(&pool, w, colour, embedded);
#pragma omp parallel num_threads(threads_for(w, order))
    {
        struct mr_stock last[MRNPRK_MAX_ARGUMENTS] = {{0}};
        mr_number *slope = mr_alloc(t->evaluation_count, sizeof *slope);
#pragma omp for schedule(dynamic, 64)
        for (size_t tree = first; tree < end; tree++) {
            const mr_tree *node = &w->forest->trees[tree];
            if (order > 2 && w->forest->trees[node->stock].order == 1) {
                form_slope(w, node->branch, slope);
                dot(through[node->colour], slope, t->evaluation_count, &weights[tree - first]);
            } else
                weigh(w, last, tree, embedded, &weights[tree - first]);
        }
        mr_numbers_free(slope, t->evaluation_count);
        for (size_t colour = 0; colour < t->terms.arguments; colour++)
            mr_numbers_free(last[colour].weighted, t->stages);
        mr_free_worker_caches();
    }
    mr_pool_clear(&pool);
}
