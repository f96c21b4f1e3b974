#ifndef MR_ORDER_H
#define MR_ORDER_H

#include "order/forest.h"
#include "tableau/tableau.h"

#include <mrnprk/order.h>

/* Elementary weights. The vectors of a subtree are computed when first needed and then shared. */
typedef struct {
    const mr_tableau *t;
    mr_forest *forest;
    mr_pool pool;
    struct mr_subtree {
        mr_number *slope, *stage[2];
    } * subtrees;
    size_t subtree_count;
    mr_number *weighted[2]; /* b and bhat times the slope of the stock last used */
    size_t weighted_stock[2];
    mr_number *outputs[2]; /* b and bhat in full */
} mr_weights;

static inline size_t mr_colours(const mr_tableau *t) {
    return t->kind == MRNPRK_CLASSICAL ? 1 : 2;
}
/* Root colours run from this to twice this: {0}, or {1, 2} for an additive pair. */
static inline size_t mr_first_root(const mr_tableau *t) {
    return t->kind == MRNPRK_ADDITIVE;
}

mr_weights mr_weights_new(const mr_tableau *t, mr_forest *forest);
void mr_weights_clear(mr_weights *w);
/* Grows the forest, unless that order would take too much time or memory. */
bool mr_weights_reach(mr_weights *w, size_t order);
/* The tree's slope at each evaluation. */
const mr_number *mr_slope(mr_weights *w, size_t tree);
void mr_weight(mr_weights *w, size_t tree, size_t root_colour, bool embedded, mr_number *weight);
/* Phi - 1/density */
void mr_residual(mr_weights *w, size_t tree, size_t root_colour, bool embedded,
                 mr_number *residual);

bool mr_holds(mrnprk_judgement judgement, const mr_number *residual, uint64_t density);
/* The order alone. With `linear`, the nonlinear conditions are left out. */
size_t mr_order(const mr_tableau *t, mrnprk_judgement judgement, bool embedded, bool linear);

/* A copy with its radii widened to how good the table really is, or NULL if they stand: by a given
   tolerance, or because its literals have more digits than are right. */
mr_tableau *mr_as_judged(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_claims claims);

/* Weights d, one for each evaluation, such that b + d has exactly the order below `order`; or NULL.
   Evaluations that are not `usable` get none. */
mr_number *mr_estimate_weights(mr_pool *pool, const mr_tableau *t, size_t order,
                               const bool *usable);

/* One of the things that a file's claims ask for. */
typedef struct {
    size_t abscissa; /* its index, or MR_NONE for the order condition below */
    size_t tree, root_colour;
    bool embedded;
} mr_demand;

void mr_demand_residual(const mr_tableau *t, mr_forest *forest, mr_demand demand,
                        mr_number *residual);
/* Whether the abscissae and the claimed orders hold. If not, the worst of the first failures. */
bool mr_demands_hold(const mr_tableau *t, mr_forest *forest, mrnprk_claims claims,
                     mrnprk_judgement judgement, mr_demand *failed);
/* The indices of the abscissae that are not their row sums; `sums` gets one for each abscissa. */
size_t mr_wrong_abscissae(const mr_tableau *t, mrnprk_judgement judgement, size_t *wrong,
                          mr_number *sums);

/* How a typed value is related to the right one, both as text. */
mrnprk_slip mr_classify_slip(const char *typed, const char *right);
/* The same for a typed fraction, which need not be in lowest terms. */
mrnprk_slip mr_classify_fraction(const char *typed, const mr_number *right);

#endif
