#include "order/forest.h"

#include <gmp.h>

/* n t(n+1) = sum_{k=1..n} s(k) t(n+1-k), where s(k) = colours * sum_{d|k} d t(d). */
static char *count_trees(size_t colours, size_t order) {
    mpz_t *t = mr_alloc(2 * (order + 1), sizeof *t), *s = t + order + 1;
    for (size_t n = 0; n <= order; n++)
        mpz_inits(t[n], s[n], NULL);
    mpz_set_ui(t[1], 1);
    for (size_t n = 1; n < order; n++) {
        for (size_t k = n; k < order; k += n)
            mpz_addmul_ui(s[k], t[n], n * colours);
        for (size_t k = 1; k <= n; k++)
            mpz_addmul(t[n + 1], s[k], t[n + 1 - k]);
        mpz_divexact_ui(t[n + 1], t[n + 1], n);
    }
    char *count = mpz_get_str(mr_alloc(mpz_sizeinbase(t[order], 10) + 2, 1), 10, t[order]);
    for (size_t n = 0; n <= order; n++)
        mpz_clears(t[n], s[n], NULL);
    free(t);
    return count;
}

static mrnprk_status check_request(size_t colours, size_t order, int highest, mrnprk_error *error) {
    if (colours == 0 || order == 0)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "trees need an order and a number of colours of at least 1");
    if (colours > MRNPRK_MAX_COLOURS)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu colours are past the limit of %d", colours,
                       MRNPRK_MAX_COLOURS);
    if (order > (size_t)highest)
        return MR_FAIL(error, MRNPRK_LIMIT, "order %zu is past the limit of %d", order, highest);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_tree_count(size_t colours, size_t order, char **count, mrnprk_error *error) {
    MR_TRY(check_request(colours, order, MRNPRK_MAX_COUNTED_ORDER, error));
    *count = count_trees(colours, order);
    return MRNPRK_OK;
}

mr_forest *mr_forest_new(size_t colours) {
    mr_forest *forest = mr_alloc(1, sizeof *forest);
    *forest = (mr_forest){.colours = colours, .order = 1, .first = {0, 0, 1}};
    MR_PUSH(forest->trees, forest->count, (mr_tree){.order = 1, .density = 1, .symmetry = 1});
    return forest;
}

static void graft(mr_forest *forest, size_t stock, size_t branch, size_t colour) {
    const mr_tree s = forest->trees[stock], b = forest->trees[branch];
    const bool again = stock > 0 && s.branch == branch && s.colour == colour;
    mr_tree tree = {.stock = (uint32_t)stock,
                    .branch = (uint32_t)branch,
                    .order = (uint8_t)(s.order + b.order),
                    .colour = (uint8_t)colour,
                    .repeats = (uint8_t)(again ? s.repeats + 1 : 1),
                    .nonlinear = s.nonlinear || b.nonlinear || (stock > 0 && s.colour != colour)};
    tree.density = s.density / s.order * b.density * tree.order;
    tree.symmetry = s.symmetry * b.symmetry * tree.repeats;
    MR_PUSH(forest->trees, forest->count, tree);
}

bool mr_forest_grow(mr_forest *forest, size_t order) {
    while (forest->order < order) {
        const size_t n = forest->order + 1;
        if (n > MRNPRK_MAX_ORDER)
            return false;
        char *count = count_trees(forest->colours, n);
        const bool fits = forest->count + strtoull(count, NULL, 10) <= MRNPRK_MAX_TREES;
        free(count);
        if (!fits)
            return false;
        for (size_t stock = forest->first[n]; stock-- > 0;) {
            const mr_tree s = forest->trees[stock];
            const size_t size = n - s.order;
            for (size_t branch = mr_max(forest->first[size], s.branch);
                 branch < forest->first[size + 1]; branch++)
                for (size_t colour = branch == s.branch ? s.colour : 0; colour < forest->colours;
                     colour++)
                    graft(forest, stock, branch, colour);
        }
        forest->first[n + 1] = forest->count;
        forest->order = n;
    }
    return true;
}

mrnprk_status mrnprk_forest_alloc(size_t colours, size_t order, mrnprk_forest **forest,
                                  mrnprk_error *error) {
    *forest = NULL;
    MR_TRY(check_request(colours, order, MRNPRK_MAX_ORDER, error));
    mr_forest *made = mr_forest_new(colours);
    if (mr_forest_grow(made, order)) {
        *forest = made;
        return MRNPRK_OK;
    }
    mrnprk_forest_free(made);
    return MR_FAIL(error, MRNPRK_LIMIT, "order %zu in %zu colours is past the limit of %d trees",
                   order, colours, MRNPRK_MAX_TREES);
}

void mrnprk_forest_free(mrnprk_forest *forest) {
    if (forest)
        free(forest->trees);
    free(forest);
}

size_t mrnprk_forest_size(const mrnprk_forest *forest) {
    return forest->count;
}

mrnprk_tree mrnprk_forest_tree(const mrnprk_forest *forest, size_t tree) {
    const mr_tree *t = &forest->trees[tree];
    return (mrnprk_tree){t->order, t->density, t->symmetry, t->nonlinear};
}
