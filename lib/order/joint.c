/* If the table was rounded from a method of some order, one change d within the rounding meets all
   those conditions: r + J d = -Q(d), where Q is of second order. So the conditions are refuted if
   the best d leaves more than Q can explain. Each condition is scaled by its own bound sum |J|. */
#include "order/order.h"

/* Q is measured at corners of the box; below FLOOR, a condition's leftover is lost in doubles. */
static const double SAFETY = 3, FLOOR = 1e-6, MOST_PRODUCTS = 1e9;
/* Tables are often a digit less accurate than they are long, so a box this much wider gets a try.
 */
static const double WIDER = 10;
enum { CORNERS = 4, MOST_VARIABLES = 400 };

typedef struct {
    mr_linearisation *l;
    const mrnprk_condition *conditions;
    size_t rows, columns;
    bool embedded;
} problem;

static void add_weights(const problem *p, const double *radii, double factor, double *sums) {
    mr_linearisation_move(p->l, radii);
    for (size_t i = 0; i < p->rows; i++)
        sums[i] += factor * mr_linearisation_weight(p->l, p->conditions[i].tree,
                                                    p->conditions[i].root_colour, p->embedded);
}

/* The largest |Q| at some corners. Second differences need a step that a double can show, so a
   fine box is magnified. */
static double *curvature(mr_pool *pool, const problem *p, double uncertainty) {
    const double magnified = fmax(1, 1e-5 / uncertainty), share = 1 / (magnified * magnified);
    double *largest = mr_pool_alloc(pool, p->rows, sizeof *largest);
    double *radii = mr_pool_alloc(pool, p->columns, sizeof *radii);
    for (size_t corner = 0; corner < CORNERS; corner++) {
        double *difference = mr_pool_alloc(pool, p->rows, sizeof *difference);
        add_weights(p, NULL, -share, difference);
        for (size_t side = 0; side < 2; side++) {
            for (size_t n = 0; n < p->columns; n++)
                radii[n] = (mr_hash(n * CORNERS + corner) & 1) == side ? magnified : -magnified;
            add_weights(p, radii, share / 2, difference);
        }
        for (size_t i = 0; i < p->rows; i++)
            largest[i] = fmax(largest[i], fabs(difference[i]));
    }
    return largest;
}

/* Those that no change can mend alone; failing any, those of which most is left over. */
static void mark_culprits(const mr_forest *forest, mrnprk_condition *conditions, size_t count,
                          const double *r, const double *leftover) {
    const size_t order = forest->trees[conditions[count - 1].tree].order;
    size_t first = count;
    double most = 0;
    bool alone = false;
    while (first > 0 && forest->trees[conditions[first - 1].tree].order == order) {
        first--;
        most = fmax(most, fabs(leftover[first]));
        alone |= fabs(r[first]) > 1;
    }
    for (size_t i = first; i < count; i++)
        conditions[i].holds &= alone ? fabs(r[i]) <= 1 : fabs(leftover[i]) < most / 2;
}

/* A method that came from a search may meet its conditions to its digits, and yet lie many units of
   rounding from an exact one where the conditions are singular. Such a claim is taken as it is
   meant. */
static bool is_claim_met(const mr_tableau *t, const mr_forest *forest, bool embedded,
                         const mrnprk_condition *conditions, size_t count, const double *scaled) {
    bool met = forest->trees[conditions[count - 1].tree].order <=
               (embedded ? t->claims.embedded_order : t->claims.order);
    for (size_t i = 0; i < count; i++)
        met &=
            fabs(scaled[i]) <= WIDER &&
            fabs(conditions[i].residual) * (double)forest->trees[conditions[i].tree].density < 1e-5;
    return met && t->kind == MRNPRK_NPRK;
}

mr_joint_test mr_test_jointly(const mr_tableau *t, const mr_forest *forest, bool embedded,
                              mrnprk_condition *conditions, size_t count, bool mark) {
    const size_t columns = mr_rounded_count(t);
    const double uncertainty = mr_uncertainty(t);
    if (columns > MOST_VARIABLES || !(uncertainty > 1e-100) ||
        (double)count * (double)(columns * columns + 20 * mr_term_count(t)) > MOST_PRODUCTS)
        return (mr_joint_test){0};
    mr_pool pool = {0};
    const problem p = {mr_linearise(&pool, t, forest, conditions[count - 1].tree + 1), conditions,
                       count, columns, embedded};
    const double *bends = curvature(&pool, &p, uncertainty);
    double *jacobian = mr_pool_alloc(&pool, count * columns, sizeof *jacobian);
    double *r = mr_pool_alloc(&pool, 2 * count, sizeof *r), *leftover = r + count;
    mr_joint_test test = {.tested = true};
    double bend = 0;
    mr_linearisation_move(p.l, NULL);
    for (size_t i = 0; i < count; i++) {
        double *row = jacobian + i * columns, bound = SAFETY * bends[i] + 1e-9 * uncertainty;
        mr_linearisation_gradient(p.l, conditions[i].tree, conditions[i].root_colour, embedded,
                                  row);
        for (size_t n = 0; n < columns; n++)
            bound += fabs(row[n]);
        for (size_t n = 0; n < columns; n++)
            row[n] /= bound;
        r[i] = conditions[i].residual / bound;
        bend = hypot(bend, SAFETY * bends[i] / bound);
        test.coarse |= bound > 0.05 / (double)forest->trees[conditions[i].tree].density;
    }
    test.allowance = bend + FLOOR * sqrt((double)count);
    test.leftover =
        mr_box_least_squares(jacobian, r, count, columns, test.allowance / 30, leftover);
    test.refuted =
        test.leftover > test.allowance && !is_claim_met(t, forest, embedded, conditions, count, r);
    if (test.refuted) {
        for (size_t n = 0; n < count * columns; n++)
            jacobian[n] *= WIDER;
        const double wider = mr_box_least_squares(jacobian, r, count, columns, test.allowance / 30,
                                                  mr_pool_alloc(&pool, count, sizeof(double)));
        test.refuted = wider > test.leftover / 30 || wider > WIDER * test.allowance;
        test.leftover = test.refuted ? test.leftover : wider;
    }
    test.leftover = fmax(test.leftover, test.allowance / 30);
    if (test.refuted && mark && count > mr_roots(t))
        mark_culprits(forest, conditions, count, r, leftover);
    mr_pool_clear(&pool);
    return test;
}
