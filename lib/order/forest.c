#include "order/forest.h"

#include <gmp.h>

/* With t the trees of one root and T all trees, n t(n+1) = arity * sum_{k=1..n} s(k) t(n+1-k),
   where s(k) = sum_{d|k} d T(d). */
static char *count_trees(const mr_terms *terms, size_t order) {
    const size_t length = (terms->count + 2) * (order + 1);
    mpz_t *all = mr_alloc(length, sizeof *all), *s = all + order + 1;
    for (size_t n = 0; n < length; n++)
        mpz_init_set_ui(all[n], n > 2 * (order + 1) && n % (order + 1) == 1);
    mpz_set_ui(all[1], terms->count);
    for (size_t n = 1; n < order; n++) {
        for (size_t k = n; k < order; k += n)
            mpz_addmul_ui(s[k], all[n], n);
        for (size_t term = 0; term < terms->count; term++) {
            mpz_t *t = all + (term + 2) * (order + 1);
            for (size_t k = 1; k <= n; k++)
                mpz_addmul(t[n + 1], s[k], t[n + 1 - k]);
            mpz_mul_ui(t[n + 1], t[n + 1], mr_arity(terms, term));
            mpz_divexact_ui(t[n + 1], t[n + 1], n);
            mpz_add(all[n + 1], all[n + 1], t[n + 1]);
        }
    }
    char *count = mpz_get_str(mr_alloc(mpz_sizeinbase(all[order], 10) + 2, 1), 10, all[order]);
    for (size_t n = 0; n < length; n++)
        mpz_clear(all[n]);
    free(all);
    return count;
}

/* One term F with so many arguments. They have no names, so there may be more than in a file. */
static mr_terms coloured(size_t colours) {
    return (mr_terms){.count = 1, .arguments = colours, .first = {0, colours}, .names = {"F"}};
}

static mrnprk_status read_terms(const char *text, mr_terms *terms, mrnprk_error *error) {
    size_t at = 0;
    const char *problem = mr_parse_terms(text, &at, terms);
    if (problem || text[at])
        return MR_FAIL(error, MRNPRK_INVALID, "the terms '%s', column %zu: %s", text, at + 1,
                       problem ? problem : "expected the end");
    return MRNPRK_OK;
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
    const mr_terms terms = coloured(colours);
    *count = count_trees(&terms, order);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_tree_count_for(const char *terms, size_t order, char **count,
                                    mrnprk_error *error) {
    mr_terms read;
    MR_TRY(read_terms(terms, &read, error));
    MR_TRY(check_request(read.arguments, order, MRNPRK_MAX_COUNTED_ORDER, error));
    *count = count_trees(&read, order);
    return MRNPRK_OK;
}

mr_forest *mr_forest_new(const mr_terms *terms) {
    mr_forest *forest = mr_alloc(1, sizeof *forest);
    *forest = (mr_forest){.terms = *terms, .order = 1, .first = {0, 0, terms->count}};
    for (size_t k = 0; k < terms->count; k++)
        MR_PUSH(forest->trees, forest->count,
                (mr_tree){.order = 1, .term = (uint8_t)k, .density = 1, .symmetry = 1});
    return forest;
}

static void graft(mr_forest *forest, size_t stock, size_t branch, size_t colour) {
    const mr_tree s = forest->trees[stock], b = forest->trees[branch];
    const bool again = s.order > 1 && s.branch == branch && s.colour == colour;
    mr_tree tree = {.stock = (uint32_t)stock,
                    .branch = (uint32_t)branch,
                    .order = (uint8_t)(s.order + b.order),
                    .colour = (uint8_t)colour,
                    .term = s.term,
                    .repeats = (uint8_t)(again ? s.repeats + 1 : 1),
                    .nonlinear = s.nonlinear || b.nonlinear || (s.order > 1 && s.colour != colour)};
    tree.density = s.density / s.order * b.density * tree.order;
    tree.symmetry = s.symmetry * b.symmetry * tree.repeats;
    MR_PUSH(forest->trees, forest->count, tree);
}

bool mr_forest_grow(mr_forest *forest, size_t order) {
    while (forest->order < order) {
        const size_t n = forest->order + 1;
        if (n > MRNPRK_MAX_ORDER)
            return false;
        char *count = count_trees(&forest->terms, n);
        const bool fits = forest->count + strtoull(count, NULL, 10) <=
                          MRNPRK_MAX_TREES * mr_min(forest->terms.count, 2);
        free(count);
        if (!fits)
            return false;
        for (size_t stock = forest->first[n]; stock-- > 0;) {
            const mr_tree s = forest->trees[stock];
            const size_t size = n - s.order;
            for (size_t branch = mr_max(forest->first[size], s.branch);
                 branch < forest->first[size + 1]; branch++)
                for (size_t colour =
                         s.order > 1 && branch == s.branch ? s.colour : forest->terms.first[s.term];
                     colour < forest->terms.first[s.term + 1]; colour++)
                    graft(forest, stock, branch, colour);
        }
        forest->first[n + 1] = forest->count;
        forest->order = n;
    }
    return true;
}

static mrnprk_status plant(const mr_terms *terms, size_t order, mr_forest **forest,
                           mrnprk_error *error) {
    MR_TRY(check_request(terms->arguments, order, MRNPRK_MAX_ORDER, error));
    mr_forest *made = mr_forest_new(terms);
    if (mr_forest_grow(made, order)) {
        *forest = made;
        return MRNPRK_OK;
    }
    mrnprk_forest_free(made);
    return MR_FAIL(error, MRNPRK_LIMIT, "order %zu in %zu colours is past the limit of %zu trees",
                   order, terms->arguments, MRNPRK_MAX_TREES * mr_min(terms->count, 2));
}

mrnprk_status mrnprk_forest_alloc(size_t colours, size_t order, mrnprk_forest **forest,
                                  mrnprk_error *error) {
    const mr_terms terms = coloured(colours);
    *forest = NULL;
    return plant(&terms, order, forest, error);
}

mrnprk_status mrnprk_forest_alloc_for(const char *terms, size_t order, mrnprk_forest **forest,
                                      mrnprk_error *error) {
    mr_terms read;
    *forest = NULL;
    MR_TRY(read_terms(terms, &read, error));
    return plant(&read, order, forest, error);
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

bool mr_is_plain_tree(const mr_forest *forest, size_t tree, size_t colour, bool tall) {
    const mr_tree *node = &forest->trees[tree];
    const size_t leaf = mr_term_with(&forest->terms, colour);
    for (; node->order > 1; node = &forest->trees[tall ? node->branch : node->stock])
        if ((tall ? node->stock : node->branch) != leaf || node->colour != colour)
            return false;
    return node->term == leaf;
}
