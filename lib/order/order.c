/* Finding the order: the conditions are tried an order at a time until one fails. */
#include "order/order.h"

/* Distances, in radii. Rounding to the nearest gives up to ROUNDING, and cutting digits off up to
   ONE_UNIT. Many tables are a digit less accurate than they are long, so it takes REFUTED to fail
   conditions that hold one by one. */
static const double ROUNDING = 0.3, ONE_UNIT = 1, REFUTED = 10;
/* The next order must be this many times as distant. Where the rounding of a published table hides
   its error, the order after that is less than 50 times as distant. */
static const double CLEAR_DISTANCE = 100;

bool mr_holds(mrnprk_judgement judgement, const mr_number *residual, uint64_t density) {
    const double size = mr_log_size(residual);
    if (judgement.digits && size > 1e-9 - (double)judgement.digits)
        return false;
    if (judgement.has_tolerance)
        return size <= log10(judgement.tolerance) + 1e-12;
    return mr_is_zero(residual) && size < log10(MR_FAR_OFF / (double)density);
}

static bool order_holds(mr_weights *w, size_t order, mrnprk_judgement judgement, bool embedded,
                        bool linear) {
    mr_number residual = {0};
    bool holds = true;
    for (size_t tree = w->forest->first[order]; holds && tree < w->forest->first[order + 1];
         tree++) {
        if (linear && w->forest->trees[tree].nonlinear)
            continue;

        mr_residual(w, tree, embedded, &residual);
        holds = mr_holds(judgement, &residual, w->forest->trees[tree].density);
    }
    mr_clear(&residual);
    return holds;
}

size_t mr_order(const mr_tableau *t, mrnprk_judgement judgement, bool embedded, bool linear,
                size_t highest) {
    mr_weights w = mr_weights_new(t, mr_forest_new(&t->terms));
    size_t order = 0;
    while (order < highest && mr_weights_reach(&w, order + 1) &&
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
    double worst, widest; /* residual and radius */
    double farthest;      /* the largest residual in units of its own radius */
    size_t end;           /* in the list of conditions */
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
    const size_t first = forest->first[order];
    const size_t count = forest->first[order + 1] - first;
    const size_t before = a->out->condition_count;
    mr_number *weights = mr_alloc(count, sizeof *weights);
    mr_weights_of_order(a->w, order, a->embedded, weights);
    for (size_t n = 0; n < count; n++)
        MR_PUSH(a->out->conditions, a->out->condition_count,
                (mrnprk_condition){
                    .tree = first + n,
                    .root_colour = a->t->terms.count > 1 ? forest->trees[first + n].term + 1U : 0,
                    .found = &weights[n]});
    level *l = &a->levels[order];
    *l = a->levels[order - 1];
    l->holds = true;
    l->end = a->out->condition_count;
    mr_number residual = {0};
    for (size_t n = 0; n < count; n++) {
        mrnprk_condition *condition = &a->out->conditions[before + n];
        const uint64_t density = forest->trees[condition->tree].density;
        mr_add_ratio(&residual, &weights[n], -1, density);
        condition->residual = mrnprk_number_double(&residual);
        condition->holds = mr_holds(a->judgement, &residual, density);
        const double size = mr_log_size(&residual);
        const double radius = mr_log_radius(&residual);
        l->holds &= condition->holds;
        l->worst = fmax(l->worst, size);
        l->widest = fmax(l->widest, radius);
        l->farthest = fmax(l->farthest, size - radius);
    }
    mr_clear(&residual);
}

/* The weights of one order are one block of memory, which starts with its first condition. */
static void drop_conditions(const mr_forest *forest, mrnprk_output_order *out, size_t kept) {
    while (out->condition_count > kept) {
        const mrnprk_condition *last = &out->conditions[out->condition_count - 1];
        const size_t order = forest->trees[last->tree].order;
        const size_t count = forest->first[order + 1] - forest->first[order];
        out->condition_count -= count;
        mr_numbers_free((mr_number *)out->conditions[out->condition_count].found, count);
    }
}

/* Butcher's barriers: s stages have at most order 2s, and explicit ones at most s. */
static size_t barrier(const mr_tableau *t) {
    if (t->flow_count)
        return MRNPRK_MAX_ORDER;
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

/* The distance from the conditions up to an order. If it refutes conditions that hold one by one,
   those of that order with most of the misfit are marked as failing. */
static double distance_to(ascent *a, size_t order) {
    const level *l = &a->levels[order];
    const size_t first = a->levels[order - 1].end;
    double *leftover = mr_alloc(l->end, sizeof *leftover);
    const double distance =
        mr_rounding_distance(a->t, a->w->forest, a->embedded, a->out->conditions, l->end, leftover);
    double most = 0;
    for (size_t n = first; n < l->end; n++)
        most = fmax(most, fabs(leftover[n]));
    for (size_t n = first; n < l->end && l->holds && distance > REFUTED; n++)
        a->out->conditions[n].holds = fabs(leftover[n]) < most / 2;
    free(leftover);
    return isnan(distance) ? pow(10, l->farthest) : distance;
}

/* Whether the next order misses by so much that rounding plays no part. Where it could not be
   tested, m substeps may have shrunk a miss after order p by about m^p. */
static bool is_beyond_doubt(const ascent *a) {
    const level *last = &a->levels[a->out->order], *next = last + 1;
    const double sure = log10(MR_SURE_JUMP);
    if (a->out->at_least)
        return -(double)a->out->order * log10((double)a->t->stages) - sure > last->widest + sure;
    return next->worst > last->widest + sure && next->farthest > sure;
}

/* Each radius is a worst case of its own, so conditions can hold one by one that no single table
   meets. Lowers the order until one does, and returns whether what is left is confirmed. */
static bool confirm(ascent *a) {
    mrnprk_output_order *out = a->out;
    if (a->judgement.has_tolerance || mr_is_exact(a->t) || is_beyond_doubt(a))
        return true;
    double held = out->order ? distance_to(a, out->order) : 0;
    double missed = 0;
    while (held > REFUTED) {
        missed = held;
        out->at_least = false;
        out->order--;
        held = out->order ? distance_to(a, out->order) : 0;
    }
    if (out->at_least || held > ONE_UNIT)
        return false;
    const double needed = CLEAR_DISTANCE * fmax(held, ROUNDING);
    missed = fmax(missed, pow(10, a->levels[out->order + 1].farthest));
    return missed >= needed || distance_to(a, out->order + 1) >= needed;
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
    ascent a = {w, t, judgement, embedded, out, {{true, -INFINITY, -INFINITY, -INFINITY, 0}}};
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
    out->exact =
        a.levels[out->order].worst == -INFINITY && a.levels[out->order].widest == -INFINITY;
    out->digits =
        (size_t)fmax(1e-9 - fmax(a.levels[out->order].worst, -t->precision * log10(2)), 0);
    return confirmed;
}

bool mr_find_output_orders(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_orders *orders) {
    *orders = (mrnprk_orders){.forest = mr_forest_new(&t->terms)};
    mr_weights w = mr_weights_new(t, orders->forest);
    bool confirmed = record_output(&w, t, judgement, false, &orders->main);
    if (t->embedded)
        confirmed &= record_output(&w, t, judgement, true, &orders->embedded);
    mr_weights_clear(&w);
    return confirmed;
}

size_t mr_underlying_order(const mr_tableau *t, size_t argument, mrnprk_judgement judgement,
                           size_t least, bool *unconfirmed) {
    mr_tableau *underlying = mr_underlying(t, argument);
    mrnprk_orders own = {0};
    underlying->embedded = false;
    if (underlying->flow_count)
        own.main.order =
            mr_order(underlying, judgement, false, false, mr_highest_with_flows(least));
    else
        *unconfirmed = !mr_find_output_orders(underlying, judgement, &own);
    const size_t order = mr_max(own.main.order, least);
    mrnprk_orders_clear(&own);
    mrnprk_tableau_free(underlying);
    return order;
}

void mr_find_underlying_orders(const mr_tableau *t, mrnprk_judgement judgement,
                               mrnprk_orders *orders, bool unconfirmed[2]) {
    const size_t order = orders->main.order;
    orders->additive_order = orders->underlying_order[0] = orders->underlying_order[1] = order;
    for (size_t r = 0; r < 2 && mr_is_partitioned(t); r++)
        orders->underlying_order[r] =
            mr_underlying_order(t, mr_argument_for(t, r), judgement, order, &unconfirmed[r]);
    const size_t most = mr_min(orders->underlying_order[0], orders->underlying_order[1]);
    if (t->terms.arguments > t->terms.count && most > order)
        orders->additive_order = mr_max(mr_order(t, judgement, false, true, most), order);
}

void mrnprk_find_orders(const mrnprk_tableau *tableau, mrnprk_judgement judgement,
                        mrnprk_orders *orders) {
    mr_find_output_orders(tableau, judgement, orders);
    mr_find_underlying_orders(tableau, judgement, orders, (bool[2]){false});
}

double mr_largest_residual(const mr_forest *forest, const mrnprk_output_order *output,
                           size_t order) {
    double largest = 0;
    for (size_t n = 0; n < output->condition_count; n++)
        if (forest->trees[output->conditions[n].tree].order <= order)
            largest = fmax(largest, fabs(output->conditions[n].residual));
    return largest;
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
