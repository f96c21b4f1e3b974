/* On y' = g(t) the estimate is h sum d_e g(t + c_e h), with d = b - bhat. It is blind if the
   weights of each abscissa cancel. */
#include "order/order.h"

typedef struct {
    const mr_number *abscissa, *weight;
} node;

static int by_abscissa(const void *a, const void *b) {
    return mr_compare(((const node *)a)->abscissa, ((const node *)b)->abscissa);
}

static bool is_blind(mr_pool *pool, const mr_tableau *t, const mr_number *d, size_t argument) {
    const mr_number *c = mr_row_sums(pool, t, argument);
    node *nodes = mr_pool_alloc(pool, t->evaluation_count, sizeof *nodes);
    size_t count = 0;
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (t->evaluations[e].stage[argument] != MR_NONE)
            nodes[count++] = (node){&c[t->evaluations[e].stage[argument]], &d[e]};
    qsort(nodes, count, sizeof *nodes, by_abscissa);
    mr_number *sum = mr_pool_numbers(pool, 1);
    for (size_t n = 0; n < count; n++) {
        mr_add(sum, sum, nodes[n].weight);
        if ((n + 1 == count || !mr_equal(nodes[n].abscissa, nodes[n + 1].abscissa)) &&
            !mr_is_zero(sum))
            return false;
    }
    return true;
}

mr_sight mr_estimate_sight(const mr_tableau *t) {
    mr_pool pool = {0};
    const mr_number *b = mr_full_row(&pool, t, t->stages);
    mr_number *d = mr_full_row(&pool, t, t->stages + 1);
    bool empty = true;
    for (size_t e = 0; e < t->evaluation_count; e++) {
        mr_sub(&d[e], &b[e], &d[e]);
        empty &= mr_is_zero(&d[e]);
    }
    const mr_sight sight =
        empty ? MR_SEES_NOTHING
        : t->flow_count
            ? MR_SEES_SOURCES /* it is judged once it has a base */
            : (mr_sight)(is_blind(&pool, t, d, 0) + 2 * is_blind(&pool, t, d, mr_last(t)));
    mr_pool_clear(&pool);
    return sight;
}
