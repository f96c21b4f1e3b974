/* Rooted trees with coloured edges, one for each order condition. */
#ifndef MRNPRK_TREES_H
#define MRNPRK_TREES_H

#include <mrnprk/status.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Every tree up to some order, numbered from 0 by increasing order. */
typedef struct mrnprk_forest mrnprk_forest;

typedef struct {
    size_t order;
    uint64_t density, symmetry;
    bool nonlinear; /* some node has child edges of two colours */
} mrnprk_tree;

typedef enum { MRNPRK_PLAIN_TEXT, MRNPRK_LATEX } mrnprk_markup;

/* Generates the trees up to this order. The caller frees the forest. */
mrnprk_status mrnprk_forest_alloc(size_t colours, size_t order, mrnprk_forest **forest,
                                  mrnprk_error *error);
/* The same for an equation such as "S(u, v) + E(w)": each node is a term. */
mrnprk_status mrnprk_forest_alloc_for(const char *terms, size_t order, mrnprk_forest **forest,
                                      mrnprk_error *error);
/* Accepts NULL. */
void mrnprk_forest_free(mrnprk_forest *forest);
/* The number of trees. */
size_t mrnprk_forest_size(const mrnprk_forest *forest);
/* The figures of a tree, which must be in the forest. */
mrnprk_tree mrnprk_forest_tree(const mrnprk_forest *forest, size_t tree);

/* The elementary differential, F12[F,F], and the elementary weight, sum b(i,j) c(i) c(j). In a
 * forest of one term, a `root_colour` of 1 or 2 reads the edges' colours as the terms of an
 * additive pair. Otherwise pass 0, or what a condition has. */
char *mrnprk_tree_name(const mrnprk_forest *forest, size_t tree, size_t root_colour,
                       mrnprk_markup markup);
/* The elementary weight as a sum. This text and the name are the caller's to free. */
char *mrnprk_tree_sum(const mrnprk_forest *forest, size_t tree, size_t root_colour,
                      mrnprk_markup markup);

/* The number of trees of exactly this order, in decimal. They are counted, not generated. */
mrnprk_status mrnprk_tree_count(size_t colours, size_t order, char **count, mrnprk_error *error);
/* The same for an equation. */
mrnprk_status mrnprk_tree_count_for(const char *terms, size_t order, char **count,
                                    mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
