/* Finding the order: the conditions are tried an order at a time until one fails. */
#include "order/order.h"

bool mr_holds(mrnprk_judgement judgement, const mr_number *residual, uint64_t density) {
    const mr_magnitude size = mr_size(residual);
    if (judgement.digits && mr_mag_less(mr_mag_pow10(1e-9 - (double)judgement.digits), size))
        return false;
    if (judgement.has_tolerance)
        return !mr_mag_less(mr_mag(judgement.tolerance, 0), size);
    /* However coarse the table, a weight that is a twentieth off is wrong. */
    return mr_is_zero(residual) && mr_mag_less(size, mr_mag(0.05 / (double)density, 0));
}

static bool order_holds(mr_weights *w, size_t order, mrnprk_judgement judgement, bool embedded,
                        bool linear) {
    mr_number residual = {0};
    bool holds = true;
    for (size_t tree = w->forest->first[order]; holds && tree < w->forest->first[order + 1];
         tree++) {
        if (linear && w->forest->trees[tree].nonlinear)
            continue;
        for (size_t root = mr_first_root(w->t); holds && root <= 2 * mr_first_root(w->t); root++) {
            mr_residual(w, tree, root, embedded, &residual);
            holds = mr_holds(judgement, &residual, w->forest->trees[tree].density);
        }
    }
    mr_clear(&residual);
    return holds;
}

static size_t order_from(mr_weights *w, size_t order, mrnprk_judgement judgement, bool embedded,
                         bool linear) {
    while (mr_weights_reach(w, order + 1) && order_holds(w, order + 1, judgement, embedded, linear))
        order++;
    return order;
}

size_t mr_order(const mr_tableau *t, mrnprk_judgement judgement, bool embedded, bool linear) {
    mr_weights w = mr_weights_new(t, mr_forest_new(mr_colours(t)));
    const size_t order = order_from(&w, 0, judgement, embedded, linear);
    mrnprk_forest_free(w.forest);
    mr_weights_clear(&w);
    return order;
}

typedef struct {
    bool holds, exact;
    mr_magnitude worst;
    double squares;
} level;

static level record_order(mr_weights *w, size_t order, mrnprk_judgement judgement, bool embedded,
                          mrnprk_output_order *out) {
    level l = {.holds = true, .exact = true};
    mr_number residual = {0};
    for (size_t tree = w->forest->first[order]; tree < w->forest->first[order + 1]; tree++)
        for (size_t root = mr_first_root(w->t); root <= 2 * mr_first_root(w->t); root++) {
            const mr_tree *node = &w->forest->trees[tree];
            mr_number *found = mr_alloc(1, sizeof *found);
            mr_weight(w, tree, root, embedded, found);
            mr_add_ratio(&residual, found, -1, node->density);
            const mrnprk_condition condition = {tree, root,
                                                mr_holds(judgement, &residual, node->density),
                                                mrnprk_number_double(&residual), found};
            MR_PUSH(out->conditions, out->condition_count, condition);
            l.holds &= condition.holds;
            l.exact &= residual.form != MR_REAL && mr_sign(&residual) == 0;
            l.worst = mr_mag_max(l.worst, mr_size(&residual));
            l.squares += pow(condition.residual / (double)node->symmetry, 2);
        }
    mr_clear(&residual);
    return l;
}

static void record_output(mr_weights *w, mrnprk_judgement judgement, bool embedded,
                          mrnprk_output_order *out) {
    *out = (mrnprk_output_order){.exact = true, .at_least = true, .error_norm = NAN};
    mr_magnitude worst = mr_mag(1, -w->t->precision);
    while (out->at_least && mr_weights_reach(w, out->order + 1)) {
        const level l = record_order(w, out->order + 1, judgement, embedded, out);
        if (l.holds) {
            out->order++;
            out->exact &= l.exact;
            worst = mr_mag_max(worst, l.worst);
        } else {
            out->at_least = false;
            out->error_norm = sqrt(l.squares);
        }
    }
    out->digits = (size_t)fmax(1e-9 - mr_mag_log10(worst), 0);
}

void mrnprk_find_orders(const mrnprk_tableau *tableau, mrnprk_judgement judgement,
                        mrnprk_orders *orders) {
    *orders = (mrnprk_orders){.forest = mr_forest_new(mr_colours(tableau))};
    mr_weights w = mr_weights_new(tableau, orders->forest);
    record_output(&w, judgement, false, &orders->main);
    if (tableau->embedded)
        record_output(&w, judgement, true, &orders->embedded);
    const size_t order = orders->main.order;
    orders->additive_order =
        tableau->kind == MRNPRK_NPRK ? order_from(&w, order, judgement, false, true) : order;
    mr_weights_clear(&w);
    for (size_t r = 0; r < 2; r++) {
        mr_tableau *underlying =
            tableau->kind == MRNPRK_CLASSICAL ? NULL : mr_underlying(tableau, r);
        orders->underlying_order[r] =
            underlying ? mr_max(mr_order(underlying, judgement, false, false), order) : order;
        mrnprk_tableau_free(underlying);
    }
}

static void clear_output(mrnprk_output_order *out) {
    for (size_t n = 0; n < out->condition_count; n++)
        mr_numbers_free((mr_number *)out->conditions[n].found, 1);
    free(out->conditions);
}

void mrnprk_orders_clear(mrnprk_orders *orders) {
    clear_output(&orders->main);
    clear_output(&orders->embedded);
    mrnprk_forest_free(orders->forest);
    *orders = (mrnprk_orders){0};
}
