/* What a file's claims ask for: abscissae that are the row sums, and conditions up to an order. */
#include "order/order.h"

size_t mr_wrong_abscissae(const mr_tableau *t, mrnprk_judgement judgement, size_t *wrong,
                          mr_number *sums) {
    mr_pool pool = {0};
    mr_number *rows[2] = {NULL, NULL}, *residual = mr_pool_numbers(&pool, 1);
    size_t count = 0;
    judgement.digits = 0; /* a short abscissa takes nothing from the method */
    for (size_t n = 0; n < t->abscissa_count; n++) {
        const mr_abscissa *c = &t->abscissae[n];
        if (!rows[c->argument])
            rows[c->argument] = mr_row_sums(&pool, t, c->argument);
        mr_set(&sums[n], &rows[c->argument][c->stage]);
        mr_sub(residual, &sums[n], &c->value);
        if (!mr_holds(judgement, residual, 1))
            wrong[count++] = n;
    }
    mr_pool_clear(&pool);
    return count;
}

void mr_demand_residual(const mr_tableau *t, mr_forest *forest, mr_demand demand,
                        mr_number *residual) {
    mr_weights w = mr_weights_new(t, forest);
    if (demand.abscissa == MR_NONE)
        mr_residual(&w, demand.tree, demand.embedded, residual);
    else {
        const mr_abscissa *c = &t->abscissae[demand.abscissa];
        mr_sub(residual, &mr_row_sums(&w.pool, t, c->argument)[c->stage], &c->value);
    }
    mr_weights_clear(&w);
}

static bool order_met(mr_weights *w, size_t order, bool embedded, mrnprk_judgement judgement,
                      mr_demand *failed) {
    mr_number residual = {0};
    double worst = -INFINITY;
    bool met = true;
    for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++) {
        mr_residual(w, tree, embedded, &residual);
        if (mr_holds(judgement, &residual, w->forest->trees[tree].density) ||
            mr_log_size(&residual) < worst)
            continue;
        *failed = (mr_demand){MR_NONE, tree, embedded};
        worst = mr_log_size(&residual);
        met = false;
    }
    mr_clear(&residual);
    return met;
}

bool mr_demands_hold(const mr_tableau *t, mr_forest *forest, mrnprk_claims claims,
                     mrnprk_judgement judgement, mr_demand *failed) {
    mr_weights w = mr_weights_new(t, forest);
    size_t *wrong = mr_pool_alloc(&w.pool, t->abscissa_count, sizeof *wrong);
    bool hold =
        mr_wrong_abscissae(t, judgement, wrong, mr_pool_numbers(&w.pool, t->abscissa_count)) == 0;
    *failed = (mr_demand){.abscissa = hold ? MR_NONE : wrong[0]};
    const size_t wanted[2] = {mr_max(claims.order, 1),
                              t->embedded ? mr_max(claims.embedded_order, 1) : 0};
    for (size_t order = 1; hold && order <= mr_max(wanted[0], wanted[1]); order++) {
        hold = mr_weights_reach(&w, order);
        for (size_t output = 0; hold && output < 2; output++)
            hold = order > wanted[output] || order_met(&w, order, output, judgement, failed);
    }
    mr_weights_clear(&w);
    return hold;
}
