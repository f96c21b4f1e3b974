#ifndef MR_ORDER_H
#define MR_ORDER_H

#include "order/forest.h"
#include "tableau/tableau.h"

#include <mrnprk/order.h>

/* series.c: a method whose flows are written out by powers of q. An evaluation's `power` is its
   place in its polynomial, and an argument's polynomial has the rows from `stage` to `toward`. */
typedef struct {
    size_t term; /* of the method, counting through its rows; MR_NONE for the number 1 */
    double factor;
} mr_term_origin;
typedef struct {
    const mr_tableau *t;     /* the method itself if it has no flows */
    mr_term_origin *origins; /* of each of its terms, or NULL in that case */
    size_t order;            /* up to which it is exact */
} mr_series;
mr_series mr_series_of(mr_pool *pool, const mr_tableau *t, size_t order);

/* The tree's slope at evaluation e is the sum of so many stock[e - m] branch[stage + m]. */
static inline size_t mr_product_length(const mr_evaluation *e, const mr_tree *tree) {
    if (tree->order == 1 || e->term != tree->term)
        return 0;
    const size_t last = e->toward[tree->colour];
    return last == MR_NONE ? 1 : mr_min(e->power, last - e->stage[tree->colour]) + 1;
}

/* Elementary weights. The vectors of a subtree are computed when first needed and then shared. */
typedef struct {
    const mr_tableau *method; /* with every coefficient a ball, unless all are exact */
    const mr_tableau *t;      /* its series, */
    size_t exact_order;       /* up to this order */
    mr_forest *forest;
    mr_pool pool;
    struct mr_subtree {
        mr_number *slope, *stage;
    } * subtrees;
    size_t subtree_count;
    mr_number *outputs[2]; /* b and bhat in full */
    struct mr_stock {
        size_t tree;
        bool embedded;
        mr_number *weighted;
    } stocks[MRNPRK_MAX_ARGUMENTS]; /* by edge: the weights of a branch's stages, on the last stock
                                     */
} mr_weights;

mr_weights mr_weights_new(const mr_tableau *t, mr_forest *forest);
void mr_weights_clear(mr_weights *w);
/* Grows the forest, unless that order would take too much time or memory. */
bool mr_weights_reach(mr_weights *w, size_t order);
/* The tree's slope at each evaluation. */
const mr_number *mr_slope(mr_weights *w, size_t tree);
void mr_weight(mr_weights *w, size_t tree, bool embedded, mr_number *weight);
/* The weights of all trees of one order, on every core. */
void mr_weights_of_order(mr_weights *w, size_t order, bool embedded, mr_number *weights);
/* Phi - 1/density */
void mr_residual(mr_weights *w, size_t tree, bool embedded, mr_number *residual);

bool mr_holds(mrnprk_judgement judgement, const mr_number *residual, uint64_t density);
/* The order within the radii, up to the highest. With `linear`, the nonlinear conditions are left
 * out. */
size_t mr_order(const mr_tableau *t, mrnprk_judgement judgement, bool embedded, bool linear,
                size_t highest);
/* The orders of the outputs. Returns whether the table's digits confirm them. */
bool mr_find_output_orders(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_orders *orders);
/* The order of one argument's underlying method, which is at least `least`. Exact flows may have
   every order, so with flows the search ends at mr_highest_with_flows. */
size_t mr_underlying_order(const mr_tableau *t, size_t argument, mrnprk_judgement judgement,
                           size_t least, bool *unconfirmed);
static inline size_t mr_highest_with_flows(size_t order) {
    return mr_max(order + 1, 6);
}
/* Those of the first and the last argument, and whether the digits leave each of them unconfirmed.
 */
void mr_find_underlying_orders(const mr_tableau *t, mrnprk_judgement judgement,
                               mrnprk_orders *orders, bool unconfirmed[2]);
/* The largest residual of an output's conditions up to an order. */
double mr_largest_residual(const mr_forest *forest, const mrnprk_output_order *output,
                           size_t order);

/* A table as good as it turns out to be, which need not be as good as its literals suggest. */
typedef struct {
    mr_tableau
        *t; /* a copy with its radii widened where that is called for; the caller's to free */
    mrnprk_orders orders; /* of the outputs */
    bool short_decimals;  /* it has its orders only with its short decimals rounded */
    size_t loose_order;   /* a higher order that holds only within `loose_tolerance`; or 0 */
    double loose_tolerance;
} mr_judged;
mr_judged mr_judge(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_claims claims);
/* The judged tableau by the default judgement, which the pool owns, with the orders of its outputs.
 */
const mr_tableau *mr_as_judged(mr_pool *pool, const mr_tableau *t, mrnprk_claims claims,
                               mrnprk_claims *found);

/* How the largest residual grows from one order to the next. Between two orders that both fail, it
   seldom grows by MR_CLEAR_JUMP; MR_SURE_JUMP leaves no doubt. */
#define MR_CLEAR_JUMP 20.0
#define MR_SURE_JUMP 1e4
/* However coarse the table, a weight that is off by this share of itself is not accepted. */
#define MR_FAR_OFF 0.05

/* accuracy.c: the order after which the residuals jump, which is what a table would have if its
   values were only as accurate as the residuals before the jump. */
typedef struct {
    size_t order; /* 0 if there is none above the order that was found */
    double residual, jump;
} mr_apparent_order;
mr_apparent_order mr_find_apparent_order(const mr_tableau *t, const mrnprk_orders *found,
                                         bool embedded, double largest_residual);
/* The size of the residuals that only look like failures, or 0: tables are often printed to more
   digits than were computed. */
double mr_excess_noise(const mr_tableau *t, const mrnprk_orders *found, mrnprk_claims claims);

/* distance.c: the least change, in radii, with which a rounded table meets these conditions at
   once; NaN if the table is too large to tell. `leftover` gets each condition's share of the
   misfit. */
double mr_rounding_distance(const mr_tableau *t, const mr_forest *forest, bool embedded,
                            const mrnprk_condition *conditions, size_t count, double *leftover);

/* sensitivity.c: the tableau in doubles, as a function of its rounded coefficients */
typedef struct mr_linearisation mr_linearisation;
size_t mr_rounded_count(const mr_tableau *t);
mr_linearisation *mr_linearise(mr_pool *pool, const mr_tableau *method, const mr_forest *forest,
                               size_t trees);
/* Takes every coefficient as rounded, with a radius of 1; and only these trees, unless that is
 * NULL. */
void mr_linearisation_vary_all(mr_linearisation *l, const bool *needed);
/* Gives the coefficients these values, row by row. */
void mr_linearisation_set(mr_linearisation *l, const double *coefficients);
/* Moves each rounded coefficient from its midpoint by so many of its radii; NULL for none. */
void mr_linearisation_move(mr_linearisation *l, const double *radii);
double mr_linearisation_weight(const mr_linearisation *l, size_t tree, bool embedded);
/* The sum of one row for a tree. */
double mr_linearisation_sum(const mr_linearisation *l, size_t tree, size_t row);
/* Adds the weight's derivative by each rounded coefficient, times that coefficient's radius. */
void mr_linearisation_gradient(mr_linearisation *l, size_t tree, bool embedded, double *gradient);

/* Replaces b by the solution of M x = b, from the lower triangle of a positive definite M, which is
 * lost. */
void mr_solve_symmetric(double *m, double *b, size_t size);

/* simplifying.c: the order that Butcher's conditions B, C and D show; 0 where they do not apply. */
mrnprk_output_order mr_simplified_order(const mr_tableau *t, bool embedded);

/* What the difference of the two outputs can see. */
typedef enum {
    MR_SEES_SOURCES,
    MR_BLIND_TO_FIRST,
    MR_BLIND_TO_SECOND,
    MR_BLIND_TO_BOTH,
    MR_SEES_NOTHING
} mr_sight;
mr_sight mr_estimate_sight(const mr_tableau *t);

/* Weights d, one for each evaluation, such that b + d has exactly the order below `order`, on y' =
   g(t) too; or NULL. Evaluations that are not `usable` get none. */
mr_number *mr_estimate_weights(mr_pool *pool, const mr_tableau *t, size_t order,
                               const bool *usable);

/* Makes b + d the embedded output. */
void mr_set_estimate(mr_tableau *t, const mr_number *d);

/* One of the things that a file's claims ask for. */
typedef struct {
    size_t abscissa; /* its index, or MR_NONE for the order condition below */
    size_t tree;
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
