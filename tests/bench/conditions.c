/* Order conditions a second, with subtrees shared and with each tree on its own. */
#include "bench.h"

#include "order/order.h"

typedef struct {
    const mr_tableau *t;
    mr_forest *forest;
    bool shared;
    double sum;
} job;

static void evaluate(void *data) {
    job *j = data;
    mr_weights w = mr_weights_new(j->t, j->forest);
    mr_number residual = {0};
    j->sum = 0;
    for (size_t tree = 0; tree < j->forest->count; tree++) {
        mr_residual(&w, tree, false, &residual);
        j->sum += fabs(mrnprk_number_double(&residual));
        if (j->shared)
            continue;
        mr_weights_clear(&w);
        w = mr_weights_new(j->t, j->forest);
    }
    mr_weights_clear(&w);
    mr_clear(&residual);
}

void bench_conditions(void) {
    mr_tableau *t = NULL;
    mr_forest *forest = NULL;
    need(mrnprk_catalogue_load("mrnprk3-1-ssp3-8x", 256, &t, &error));
    need(mrnprk_forest_alloc(2, quick ? 5 : 8, &forest, &error));
    job jobs[] = {{t, forest, true, 0}, {t, forest, false, 0}};
    timed times[] = {{evaluate, &jobs[0], 0}, {evaluate, &jobs[1], 0}};
    time_in_turns(times, 2, 3);
    if (jobs[0].sum != jobs[1].sum)
        need(MR_FAIL(&error, MRNPRK_FAILED, "the two ways give different residuals"));
    printf("\nOrder conditions: %zu trees, %zu stages, 256 bits\n  shared %.0f a second, each on "
           "its own %.0f: %.1f times\n",
           forest->count, t->stages, (double)forest->count / times[0].seconds,
           (double)forest->count / times[1].seconds, times[1].seconds / times[0].seconds);
    mrnprk_forest_free(forest);
    mrnprk_tableau_free(t);
}
