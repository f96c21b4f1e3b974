/* The least weights d that vanish on every tree below order p and give -1/p! on the tall trees of
   each colour, so that the estimate is the last Taylor term in either argument; and on the bushy
   trees, where it would otherwise be blind to a source. Gram-Schmidt takes the conditions in turn
   and passes over one that follows from, or contradicts, those before. */
#include "order/order.h"

typedef struct {
    mr_weights weights;
    const bool *usable;
    struct direction {
        const mr_number *v, *square;
    } * basis;
    mr_number *d;
    size_t count, size;
} fit;

static void dot(mr_number *sum, const mr_number *a, const mr_number *b, size_t size) {
    mr_clear(sum);
    for (size_t e = 0; e < size; e++)
        mr_addmul(sum, &a[e], &b[e]);
}

static bool impose(fit *f, size_t tree, int64_t numerator) {
    const mr_number *slope = mr_slope(&f->weights, tree);
    mr_number *v = mr_pool_numbers(&f->weights.pool, f->size + 3);
    mr_number *factor = v + f->size + 1;
    mr_number *missing = factor + 1;
    for (size_t e = 0; e < f->size; e++)
        if (!f->usable || f->usable[e])
            mr_set(&v[e], &slope[e]);
    dot(missing, v, f->d, f->size);
    mr_neg(missing, missing);
    mr_add_ratio(missing, missing, numerator, f->weights.forest->trees[tree].density);
    for (size_t n = 0; n < f->count; n++) {
        dot(factor, v, f->basis[n].v, f->size);
        mr_div(factor, factor, f->basis[n].square);
        mr_neg(factor, factor);
        for (size_t e = 0; e < f->size; e++)
            mr_addmul(&v[e], factor, &f->basis[n].v[e]);
    }

    bool independent = false;
    for (size_t e = 0; e < f->size; e++)
        independent |= !mr_is_zero(&v[e]);
    if (!independent)
        return false;
    dot(&v[f->size], v, v, f->size);
    mr_div(factor, missing, &v[f->size]);
    for (size_t e = 0; e < f->size; e++)
        mr_addmul(&f->d[e], factor, &v[e]);
    MR_PUSH(f->basis, f->count, (struct direction){v, &v[f->size]});
    return true;
}

static bool sees_sources(fit *f, size_t order) {
    const mr_tableau *t = f->weights.t;
    const mr_forest *forest = f->weights.forest;
    mr_number *moment = mr_pool_numbers(&f->weights.pool, 2), *product = moment + 1;
    for (size_t colour = 0; colour < t->terms.arguments; colour++) {
        size_t tree = forest->first[order];
        while (!mr_is_plain_tree(forest, tree, colour, false))
            tree++;
        mr_clear(moment);
        for (size_t e = 0; e < f->size; e++) {
            mr_mul(product, &f->d[e], &mr_slope(&f->weights, tree)[e]);
            mr_add(moment, moment, product);
        }
        if (mr_is_zero(moment) && !impose(f, tree, -1))
            return false;
    }
    return true;
}

static bool impose_all(fit *f, size_t order) {
    const mr_tableau *t = f->weights.t;
    const mr_forest *forest = f->weights.forest;
    for (size_t tree = 0; tree < forest->first[order]; tree++)
        impose(f, tree, 0);
    bool sees = false;
    for (size_t colour = 0; colour < t->terms.arguments; colour++)
        for (size_t tree = forest->first[order]; tree < forest->first[order + 1]; tree++)
            if (mr_is_plain_tree(forest, tree, colour, true))
                sees |= impose(f, tree, -1);
    for (size_t tree = forest->first[order]; tree < forest->first[order + 1] && !sees; tree++)
        sees = impose(f, tree, -1);
    return sees && sees_sources(f, order);
}

mr_number *mr_estimate_weights(mr_pool *pool, const mr_tableau *t, size_t order,
                               const bool *usable) {
    fit f = {.weights = mr_weights_new(t, mr_forest_new(&t->terms)),
             .usable = usable,
             .d = mr_pool_numbers(pool, t->evaluation_count),
             .size = t->evaluation_count};
    const bool found = mr_weights_reach(&f.weights, order) && impose_all(&f, order);
    free(f.basis);
    mrnprk_forest_free(f.weights.forest);
    mr_weights_clear(&f.weights);
    return found ? f.d : NULL;
}

void mr_set_estimate(mr_tableau *t, const mr_number *d) {
    mr_row *row = &t->rows[t->stages + 1];
    const mr_row *output = &t->rows[t->stages];
    mr_row_clear(row);
    for (size_t n = 0; n < output->alpha_count; n++)
        mr_add_alpha(row, output->alpha[n].index, &output->alpha[n].value);
    for (size_t n = 0; n < output->beta_count; n++)
        mr_add_beta(row, output->beta[n].index, &output->beta[n].value);
    for (size_t e = 0; e < t->evaluation_count; e++)
        mr_add_beta(row, e, &d[e]);
    mr_row_tidy(row);
    t->embedded = true;
}
