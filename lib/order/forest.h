/* The nodes of a tree are terms, and each child hangs on one argument of its parent: the colour of
   the edge. Tree k is term k alone. Any other is a smaller tree, its stock, with one more branch
   grafted on the root. Branches go on in increasing order, so that each tree arises once and shares
   both of its parts with others. */
#ifndef MR_FOREST_H
#define MR_FOREST_H

#include "tableau/terms.h"

#include <mrnprk/trees.h>

typedef struct {
    uint32_t stock, branch;
    uint8_t order, colour; /* of the edge to the branch, from 0 */
    uint8_t term;          /* at the root */
    uint8_t repeats;       /* how often the root has this branch */
    bool nonlinear;
    uint64_t density, symmetry;
} mr_tree;

struct mrnprk_forest {
    mr_tree *trees;
    mr_terms terms;
    size_t count, order;
    size_t first[MRNPRK_MAX_ORDER + 2]; /* the trees of order n are first[n] up to first[n + 1] */
};
typedef mrnprk_forest mr_forest;

mr_forest *mr_forest_new(const mr_terms *terms);
/* False if that order is past the limits. */
bool mr_forest_grow(mr_forest *forest, size_t order);
/* Whether all its edges have this colour, and it has no other term than theirs. A tall one never
   forks, and a bushy one has only leaves on its root. */
bool mr_is_plain_tree(const mr_forest *forest, size_t tree, size_t colour, bool tall);

#endif
