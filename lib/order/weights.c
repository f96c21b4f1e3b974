/*     slope(t)[j,k] = slope(stock)[j,k] * stage(branch)[j or k, by the colour of the edge]
       stage(t)[i]   = sum a_ijk slope(t)[j,k]
       Phi(t)        = sum b_jk  slope(t)[j,k]

   In an additive pair a node's colour is that of the edge above it, and it selects which of the
   two methods sums over that node. */
#include "order/order.h"

/* For one order: numbers kept, at the default precision, and products formed. */
static const double MOST_STORED = 3e6, MOST_PRODUCTS = 1e8;

mr_weights mr_weights_new(const mr_tableau *t, mr_forest *forest) {
    return (mr_weights){.t = t, .forest = forest, .weighted_stock = {MR_NONE, MR_NONE}};
}

void mr_weights_clear(mr_weights *w) {
    mr_pool_clear(&w->pool);
    free(w->subtrees);
}

bool mr_weights_reach(mr_weights *w, size_t order) {
    if (!mr_forest_grow(w->forest, order))
        return false;
    const double size = fmax(1, (double)w->t->precision / 1024);
    const double width = (double)(w->t->evaluation_count + w->t->stages);
    return (double)w->forest->first[order] * width * size <= MOST_STORED &&
           (double)w->forest->first[order + 1] * (double)mr_term_count(w->t) * size <=
               MOST_PRODUCTS;
}

static const mr_number *stage_of(mr_weights *w, size_t tree, size_t colour);

static bool has_colour(const mr_tableau *t, size_t e, size_t colour) {
    return t->evaluations[e].stage[colour] != MR_NONE;
}

/* The stage at which evaluation e feeds an edge of this colour. */
static size_t argument(const mr_tableau *t, size_t e, size_t colour) {
    return t->evaluations[e].stage[mr_side(t->evaluations[e], colour)];
}

static const mr_number *slope_of(mr_weights *w, size_t tree) {
    if (w->subtrees[tree].slope)
        return w->subtrees[tree].slope;
    const mr_tree *node = &w->forest->trees[tree];
    const mr_number *stock = tree ? slope_of(w, node->stock) : NULL;
    const mr_number *branch = tree ? stage_of(w, node->branch, node->colour) : NULL;
    mr_number *slope = mr_pool_numbers(&w->pool, w->t->evaluation_count);
    for (size_t e = 0; e < w->t->evaluation_count; e++)
        if (tree == 0)
            mr_set_ratio(&slope[e], 1, 1);
        else if (node->stock == 0)
            mr_set(&slope[e], &branch[argument(w->t, e, node->colour)]);
        else
            mr_mul(&slope[e], &stock[e], &branch[argument(w->t, e, node->colour)]);
    return w->subtrees[tree].slope = slope;
}

static const mr_number *stage_of(mr_weights *w, size_t tree, size_t colour) {
    const mr_tableau *t = w->t;
    if (t->kind != MRNPRK_ADDITIVE)
        colour = 0;
    if (w->subtrees[tree].stage[colour])
        return w->subtrees[tree].stage[colour];
    const mr_number *slope = slope_of(w, tree);
    mr_number *stage = mr_pool_numbers(&w->pool, t->stages);
    mr_number *own = mr_alloc(t->evaluation_count, sizeof *own);
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (has_colour(t, e, colour))
            own[e] = slope[e]; /* borrowed, and only read */
    mr_forward(t, own, stage, t->stages);
    free(own);
    return w->subtrees[tree].stage[colour] = stage;
}

static const mr_number *weighted_slope(mr_weights *w, size_t stock, bool embedded) {
    if (!w->outputs[embedded]) {
        w->outputs[embedded] = mr_full_row(&w->pool, w->t, w->t->stages + embedded);
        w->weighted[embedded] = mr_pool_numbers(&w->pool, w->t->evaluation_count);
    }
    if (stock == 0)
        return w->outputs[embedded];
    const mr_number *slope = slope_of(w, stock);
    for (size_t e = 0; w->weighted_stock[embedded] != stock && e < w->t->evaluation_count; e++)
        mr_mul(&w->weighted[embedded][e], &w->outputs[embedded][e], &slope[e]);
    w->weighted_stock[embedded] = stock;
    return w->weighted[embedded];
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
    const mr_tree *node = &w->forest->trees[tree];
    make_room(w, mr_max(node->stock, node->branch));
    const mr_number *branch = tree ? stage_of(w, node->branch, node->colour) : NULL;
    const mr_number *weighted = weighted_slope(w, node->stock, embedded);
    mr_number product = {0};
    mr_clear(weight);
    for (size_t e = 0; e < w->t->evaluation_count; e++) {
        if (mr_is_nothing(&weighted[e]) || (root_colour && !has_colour(w->t, e, root_colour - 1)))
            continue;
        if (branch)
            mr_mul(&product, &weighted[e], &branch[argument(w->t, e, node->colour)]);
        mr_add(weight, weight, branch ? &product : &weighted[e]);
    }
    mr_clear(&product);
}

void mr_residual(mr_weights *w, size_t tree, size_t root_colour, bool embedded,
                 mr_number *residual) {
    mr_weight(w, tree, root_colour, embedded, residual);
    mr_add_ratio(residual, residual, -1, w->forest->trees[tree].density);
}
