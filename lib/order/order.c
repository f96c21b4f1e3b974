/* Finding the order: the conditions are tried an order at a time until one fails. */
#include "order/order.h"

/* A failure counts as clear if it is 10^CLEAR_JUMP times the residuals before it. The joint test is
   spared where it is 10^SURE_JUMP times their radii. */
static const double CLEAR_JUMP = 2, SURE_JUMP = 7, CLEAR_LEFTOVER = 30;
enum { FINE_DIGITS = 12 };

bool mr_holds(mrnprk_judgement judgement, const mr_number *residual, uint64_t density) {
    const double size = mr_log_size(residual);
    if (judgement.digits && size > 1e-9 - (double)judgement.digits)
        return false;
    if (judgement.has_tolerance)
        return size <= log10(judgement.tolerance) + 1e-12;
    /* However coarse the table, a weight that is a twentieth off is wrong. */
    return mr_is_zero(residual) && size < log10(0.05 / (double)density);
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

size_t mr_order(const mr_tableau *t, mrnprk_judgement judgement, bool embedded, bool linear) {
    mr_weights w = mr_weights_new(t, mr_forest_new(mr_colours(t)));
    size_t order = 0;
    while (mr_weights_reach(&w, order + 1) &&
           order_holds(&w, order + 1, judgement, embedded, linear))
        order++;
    mrnprk_forest_free(w.forest);
    mr_weights_clear(&w);
    return order;
}

/* The conditions of one order. The sizes are decimal logarithms, over this order and those below.
 */
typedef struct {
    bool holds;
    double worst, widest;
    size_t end; /* in the list of conditions */
} level;

typedef struct {
    mr_weights *w;
    const mr_tableau *t;
    mrnprk_judgement judgement;
    bool embedded;
    mrnprk_output_order *out;
    level levels[MRNPRK_MAX_ORDER + 2];
} ascent;

static void record_level(ascent *a, size_t order) {
    const mr_forest *forest = a->w->forest;
    const size_t roots = mr_roots(a->t), first = forest->first[order];
    const size_t count = (forest->first[order + 1] - first) * roots,
                 before = a->out->condition_count;
    mr_number *weights = mr_alloc(count, sizeof *weights);
    mr_weights_of_order(a->w, order, a->embedded, weights);
    for (size_t n = 0; n < count; n++)
        MR_PUSH(a->out->conditions, a->out->condition_count,
                (mrnprk_condition){.tree = first + n / roots,
                                   .root_colour = mr_first_root(a->t) + n % roots,
                                   .found = &weights[n]});
    bool holds = true;
    double worst = a->levels[order - 1].worst, widest = a->levels[order - 1].widest;
    for (size_t n = 0; n < count; n++) {
        mrnprk_condition *condition = &a->out->conditions[before + n];
        const uint64_t density = forest->trees[condition->tree].density;
        mr_number residual = {0};
        mr_add_ratio(&residual, &weights[n], -1, density);
        condition->residual = mrnprk_number_double(&residual);
        condition->holds = mr_holds(a->judgement, &residual, density);
        holds &= condition->holds;
        worst = fmax(worst, mr_log_size(&residual));
        widest = fmax(widest, mr_log_radius(&residual));
        mr_clear(&residual);
    }
    a->levels[order] = (level){holds, worst, widest, a->out->condition_count};
}

/* The weights of one order are one block of memory, which starts with its first condition. */
static void drop_conditions(const mr_forest *forest, mrnprk_output_order *out, size_t kept) {
    while (out->condition_count > kept) {
        const mrnprk_condition *last = &out->conditions[out->condition_count - 1];
        const size_t order = forest->trees[last->tree].order;
        const size_t count =
            (forest->first[order + 1] - forest->first[order]) * (last->root_colour ? 2 : 1);
        out->condition_count -= count;
        mr_numbers_free((mr_number *)out->conditions[out->condition_count].found, count);
    }
}

/* Butcher's barriers: s stages have at most order 2s, and explicit ones at most s. */
static size_t barrier(const mr_tableau *t) {
    mr_pool pool = {0};
    const mr_blocks blocks = mr_find_blocks(&pool, t);
    const size_t highest = mr_is_implicit(t, &blocks) ? 2 * t->stages : t->stages;
    mr_pool_clear(&pool);
    return highest;
}

static void blame_worst(ascent *a, size_t order) {
    mrnprk_condition *worst = &a->out->conditions[a->levels[order - 1].end];
    for (mrnprk_condition *c = worst; c != a->out->conditions + a->levels[order].end; c++)
        if (fabs(c->residual) > fabs(worst->residual))
            worst = c;
    if (worst)
        worst->holds = false;
}

static mr_joint_test test_up_to(ascent *a, size_t order, bool mark) {
    return mr_test_jointly(a->t, a->w->forest, a->embedded, a->out->conditions,
                           a->levels[order].end, mark);
}

/* Each radius is a worst case of its own, so conditions can pass one by one that no single table
   meets. Lowers the order until one does, and returns whether what is left is confirmed. */
static bool confirm(ascent *a) {
    mrnprk_output_order *out = a->out;
    if (out->order == 0 || a->judgement.has_tolerance || mr_is_exact(a->t))
        return true;
    if (out->at_least && (a->t->typed_digits == 0 || a->t->typed_digits >= FINE_DIGITS))
        return true;
    if (!out->at_least &&
        a->levels[out->order + 1].worst > a->levels[out->order].widest + SURE_JUMP)
        return true;
    mr_joint_test held = test_up_to(a, out->order, true), failed = {0};

    while (held.refuted && out->order > 1) {
        failed = held;
        out->at_least = false;
        held = test_up_to(a, --out->order, true);
    }
    if (out->at_least || held.coarse)
        return false;
    if (a->levels[out->order + 1].worst > a->levels[out->order].worst + CLEAR_JUMP)
        return true;
    if (!failed.tested)
        failed = test_up_to(a, out->order + 1, false);
    return held.tested && failed.tested && failed.leftover > CLEAR_LEFTOVER * held.leftover &&
           failed.refuted;
}

/* Whether the midpoints of a rounded table, such as 0.1095 and 0.8905, meet the conditions exactly.
 */
static bool holds_exactly(const ascent *a) {
    const double worst = a->levels[a->out->order].worst;
    if (mr_is_exact(a->t) ||
        worst > fmax((40 - a->t->precision) * log10(2),
                     a->t->typed_digits > 60 ? -2 - (double)a->t->typed_digits : -INFINITY))
        return worst == -INFINITY && a->levels[a->out->order].widest == -INFINITY;
    mr_tableau *midpoints = mr_tableau_as_typed(a->t);
    const bool exact = mr_is_exact(midpoints) && mr_order(midpoints, (mrnprk_judgement){0},
                                                          a->embedded, false) >= a->out->order;
    mrnprk_tableau_free(midpoints);
    return exact;
}

static double error_norm(const ascent *a) {
    double squares = 0;
    for (size_t n = a->levels[a->out->order].end; n < a->out->condition_count; n++) {
        const mrnprk_condition *c = &a->out->conditions[n];
        squares += pow(c->residual / (double)a->w->forest->trees[c->tree].symmetry, 2);
    }
    return sqrt(squares);
}

static bool record_output(mr_weights *w, const mr_tableau *t, mrnprk_judgement judgement,
                          bool embedded, mrnprk_output_order *out) {
    const mrnprk_output_order shown =
        judgement.has_tolerance ? (mrnprk_output_order){0} : mr_simplified_order(t, embedded);
    *out = shown;
    if (shown.order >= MRNPRK_MAX_ORDER)
        return true;
    *out = (mrnprk_output_order){.at_least = true, .error_norm = NAN};
    ascent a = {w, t, judgement, embedded, out, {{true, -INFINITY, -INFINITY, 0}}};
    const size_t highest = judgement.has_tolerance ? MRNPRK_MAX_ORDER : barrier(t);
    while (out->at_least && mr_weights_reach(w, out->order + 1)) {
        const size_t next = out->order + 1;
        record_level(&a, next);
        if (next > highest && a.levels[next].holds)
            blame_worst(&a, next);
        out->at_least = next <= highest && a.levels[next].holds;
        out->order += out->at_least;
    }
    if (out->at_least && shown.order >= out->order && shown.order > 0) {
        out->order = shown.order;
        out->at_least = shown.at_least;
        out->digits = shown.digits;
        return true;
    }
    const bool confirmed = confirm(&a);
    if (!out->at_least) {
        drop_conditions(w->forest, out, a.levels[out->order + 1].end);
        out->error_norm = error_norm(&a);
    }
    out->exact = holds_exactly(&a);
    out->digits =
        (size_t)fmax(1e-9 - fmax(a.levels[out->order].worst, -t->precision * log10(2)), 0);
    return confirmed;
}

bool mr_find_output_orders(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_orders *orders) {
    *orders = (mrnprk_orders){.forest = mr_forest_new(mr_colours(t))};
    mr_weights w = mr_weights_new(t, orders->forest);
    bool confirmed = record_output(&w, t, judgement, false, &orders->main);
    if (t->embedded)
        confirmed &= record_output(&w, t, judgement, true, &orders->embedded);
    mr_weights_clear(&w);
    return confirmed;
}

void mr_find_underlying_orders(const mr_tableau *t, mrnprk_judgement judgement,
                               mrnprk_orders *orders) {
    const size_t order = orders->main.order;
    orders->additive_order = orders->underlying_order[0] = orders->underlying_order[1] = order;
    for (size_t r = 0; r < 2 && t->kind != MRNPRK_CLASSICAL; r++) {
        mr_tableau *underlying = mr_underlying(t, r);
        mrnprk_orders own;
        underlying->embedded = false;
        mr_find_output_orders(underlying, judgement, &own);
        orders->underlying_order[r] = mr_max(own.main.order, order);
        mrnprk_orders_clear(&own);
        mrnprk_tableau_free(underlying);
    }
    const size_t most = mr_min(orders->underlying_order[0], orders->underlying_order[1]);
    if (t->kind == MRNPRK_NPRK && most > order)
        orders->additive_order = mr_max(mr_min(mr_order(t, judgement, false, true), most), order);
}

void mrnprk_find_orders(const mrnprk_tableau *tableau, mrnprk_judgement judgement,
                        mrnprk_orders *orders) {
    mr_find_output_orders(tableau, judgement, orders);
    mr_find_underlying_orders(tableau, judgement, orders);
}

double mrnprk_error_norm_radius(const mrnprk_orders *orders) {
    double squares = 0;
    for (size_t n = 0; n < orders->main.condition_count; n++) {
        const mrnprk_condition *c = &orders->main.conditions[n];
        const mr_tree *tree = &orders->forest->trees[c->tree];
        if (tree->order > orders->main.order)
            squares += pow(mr_radius(c->found) / (double)tree->symmetry, 2);
    }
    return sqrt(squares);
}

void mrnprk_orders_clear(mrnprk_orders *orders) {
    drop_conditions(orders->forest, &orders->main, 0);
    drop_conditions(orders->forest, &orders->embedded, 0);
    free(orders->main.conditions);
    free(orders->embedded.conditions);
    mrnprk_forest_free(orders->forest);
    *orders = (mrnprk_orders){0};
}
