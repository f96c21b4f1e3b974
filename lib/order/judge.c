/* Tables are often printed to more digits than were computed. Their residuals are then all about
   equally small up to the true order, and jump there. A method of many substeps has tiny residuals
   too, but at every order, with no jump. And three decimals may be exact, or may be rounded. */
#include "order/order.h"
#include "tableau/formulas.h"

enum { LEAST_TYPED_DIGITS = 8, DEEPEST_HINT = 10 };
/* Below SURELY_NOISE a residual is noise even if one change would remove it. */
static const double SURELY_NOISE = 1e-10, JUMP = 1e4, HINTED_JUMP = 10;
/* Of a weight: what is further off has failed for good. */
static const double FAR_OFF = 0.02;

/* The largest residual of each order, as far as they could all be noise, and of the next. */
typedef struct {
    double worst[MRNPRK_MAX_ORDER + 2];
    size_t orders;
} profile;

static profile profile_of(const mr_tableau *t, bool embedded, size_t deepest) {
    mr_weights w = mr_weights_new(t, mr_forest_new(mr_colours(t)));
    mr_number residual = {0};
    profile p = {{0}, 0};
    deepest = mr_min(mr_min(deepest, 2 * t->stages + 1), t->stages > 50 ? 7 : MRNPRK_MAX_ORDER);
    for (bool near = true; near && p.orders < deepest && mr_weights_reach(&w, p.orders + 1);) {
        const size_t order = ++p.orders;
        p.worst[order] = p.worst[order - 1];
        for (size_t tree = w.forest->first[order]; tree < w.forest->first[order + 1]; tree++)
            for (size_t root = mr_first_root(t); root <= 2 * mr_first_root(t); root++) {
                mr_residual(&w, tree, root, embedded, &residual);
                const double size = fabs(mrnprk_number_double(&residual));
                p.worst[order] = fmax(p.worst[order], size);
                near &= size * (double)w.forest->trees[tree].density < FAR_OFF;
            }
    }
    mr_clear(&residual);
    mrnprk_forest_free(w.forest);
    mr_weights_clear(&w);
    return p;
}

/* The order above `strict` after which the residuals jump most, if by at least this factor; or 0.
 */
static size_t order_of_jump(const profile *p, size_t strict, double least) {
    size_t found = 0;
    for (size_t order = strict + 1; order < p->orders; order++)
        if (p->worst[order + 1] >= least * p->worst[order] && p->worst[order + 1] > SURELY_NOISE) {
            least = p->worst[order + 1] / fmax(p->worst[order], 1e-300);
            found = order;
        }
    return found;
}

/* The largest residual of the order that fails; infinite if one is far off. */
static double first_miss(const mrnprk_orders *orders, const mrnprk_output_order *output) {
    double worst = output->at_least || output->condition_count == 0 ? INFINITY : 0;
    for (size_t n = 0; n < output->condition_count; n++) {
        const mrnprk_condition *c = &output->conditions[n];
        const bool far =
            fabs(c->residual) * (double)orders->forest->trees[c->tree].density >= FAR_OFF;
        worst = fmax(worst, far ? INFINITY : fabs(c->residual));
    }
    return worst;
}

/* Then the next order's misses are as small as rounding, and are known not to be that. */
static bool is_refuted_jointly(const mr_tableau *t, const mrnprk_output_order *output,
                               bool embedded) {
    return mr_order(t, (mrnprk_judgement){0}, embedded, false) > output->order;
}

static bool one_change_repairs(const mr_tableau *t, mrnprk_claims claims) {
    mrnprk_suspects suspects;
    mrnprk_find_suspects(t, claims, (mrnprk_judgement){0}, &suspects);
    const bool repairs = suspects.count > 0;
    mrnprk_suspects_clear(&suspects);
    return repairs;
}

/* The size of the residuals that only look like failures; zero if there are none. At least half of
   the typed digits must be right. */
static double output_noise(const mr_tableau *t, const mrnprk_orders *orders, bool embedded,
                           size_t claimed) {
    const mrnprk_output_order *output = embedded ? &orders->embedded : &orders->main;
    const double coarsest = fmax(SURELY_NOISE, pow(10, -(double)t->typed_digits / 2));
    if (first_miss(orders, output) > coarsest ||
        (claimed ? output->order >= claimed : output->order >= 3 && t->stages > 50))
        return 0;
    const profile p = profile_of(t, embedded, MRNPRK_MAX_ORDER);
    const size_t order = order_of_jump(&p, output->order, JUMP);
    if (order == 0 || p.worst[order] > coarsest)
        return 0;
    const mrnprk_claims claims = {.order = embedded ? orders->main.order : order,
                                  .embedded_order = embedded ? order : orders->embedded.order};
    if (p.worst[order] > SURELY_NOISE &&
        (is_refuted_jointly(t, output, embedded) || one_change_repairs(t, claims)))
        return 0;
    return fmax(p.worst[order], 1e-300);
}

static double abscissa_noise(const mr_tableau *t) {
    mr_pool pool = {0};
    size_t *wrong = mr_pool_alloc(&pool, t->abscissa_count, sizeof *wrong);
    mr_number *sums = mr_pool_numbers(&pool, t->abscissa_count);
    double noise = 0;
    for (size_t n = mr_wrong_abscissae(t, (mrnprk_judgement){0}, wrong, sums); n-- > 0;) {
        mr_sub(&sums[wrong[n]], &sums[wrong[n]], &t->abscissae[wrong[n]].value);
        noise = fmax(noise, fabs(mrnprk_number_double(&sums[wrong[n]])));
    }
    mr_pool_clear(&pool);
    /* More than that is a typing mistake, which should be found. */
    return t->typed_digits >= 12 && noise < pow(10, 3 - (double)mr_min(t->typed_digits, 16)) ? noise
                                                                                             : 0;
}

static bool has_three_places(const mr_formulas *f, size_t n) {
    return f->nodes[n].op == MR_LITERAL && f->nodes[n].right == 3 &&
           mrnprk_number_is_exact(&f->values[n]) && mr_sign(&f->values[n]) != 0;
}

/* The table with its literals of three decimals taken as rounded; NULL if it has none like 0.333.
 */
static mr_tableau *with_short_decimals_rounded(const mr_tableau *t) {
    const mr_formulas *f = t->formulas;
    bool any = false;
    for (size_t n = 0; f && n < f->node_count; n++)
        any |= has_three_places(f, n) && mpz_cmp_ui(mpq_denref(f->values[n].rational), 64) > 0;
    if (!any || t->typed_digits > 3)
        return NULL;
    mr_pool pool = {0};
    mr_number *values = mr_pool_numbers(&pool, f->node_count);
    bool *held = mr_pool_alloc(&pool, f->node_count, sizeof *held);
    for (size_t n = 0; n < f->node_count; n++) {
        held[n] = has_three_places(f, n);
        if (!held[n])
            continue;
        mr_set(&values[n], &f->values[n]);
        mr_widen(&values[n], log10(5e-4));
    }
    mr_tableau *rounded = mr_evaluate(f, values, held, t->precision, NULL) == MRNPRK_OK
                              ? mr_assemble(t, values)
                              : NULL;
    if (rounded)
        rounded->typed_digits = 3;
    mr_pool_clear(&pool);
    return rounded;
}

/* Takes over the tableau. */
static mr_judged judged_as(mr_tableau *t, mrnprk_judgement judgement) {
    mr_judged j = {.t = t};
    t->unconfirmed = !mr_find_output_orders(t, judgement, &j.orders);
    return j;
}

static void clear(mr_judged *j) {
    mrnprk_orders_clear(&j->orders);
    mrnprk_tableau_free(j->t);
}

static size_t wrong_abscissae(const mr_tableau *t) {
    mr_pool pool = {0};
    const size_t count = mr_wrong_abscissae(t, (mrnprk_judgement){0},
                                            mr_pool_alloc(&pool, t->abscissa_count, sizeof(size_t)),
                                            mr_pool_numbers(&pool, t->abscissa_count));
    mr_pool_clear(&pool);
    return count;
}

static void try_short_decimals(const mr_tableau *t, mrnprk_claims claims, mr_judged *j) {
    const bool met = claims.order && j->orders.main.order >= claims.order &&
                     j->orders.embedded.order >= claims.embedded_order && wrong_abscissae(t) == 0;
    mr_tableau *rounded = met ? NULL : with_short_decimals_rounded(t);
    if (!rounded)
        return;
    mr_judged other = judged_as(rounded, (mrnprk_judgement){0});
    other.short_decimals = true;
    const bool better = other.orders.main.order > j->orders.main.order ||
                        other.orders.embedded.order > j->orders.embedded.order ||
                        wrong_abscissae(rounded) < wrong_abscissae(t);
    clear(better ? j : &other);
    if (better)
        *j = other;
}

static bool has_decimals(const mr_formulas *f) {
    for (size_t n = 0; f && n < f->node_count; n++)
        if (f->nodes[n].op == MR_LITERAL && f->nodes[n].right > 1)
            return true;
    return false;
}

/* One order more is no news where nothing fails: a good method nearly has it by design. */
static void find_loose_order(const mr_tableau *t, mrnprk_claims claims, mr_judged *j) {
    const size_t strict = j->orders.main.order;
    const bool fails = strict < mr_max(claims.order, 1);
    if ((claims.order && !fails) || strict + 2 > DEEPEST_HINT || !has_decimals(t->formulas) ||
        isinf(first_miss(&j->orders, &j->orders.main)) ||
        is_refuted_jointly(j->t, &j->orders.main, false))
        return;
    const profile p = profile_of(t, false, DEEPEST_HINT);
    const size_t order = order_of_jump(&p, strict + (!fails && t->typed_digits > 0), HINTED_JUMP);
    j->loose_order = order;
    j->loose_tolerance = order ? pow(10, ceil(log10(p.worst[order] * 1.001))) : 0;
}

mr_judged mr_judge(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_claims claims) {
    judgement.digits = 0;
    if (judgement.has_tolerance)
        return judged_as(mr_tableau_widened(t, log10(judgement.tolerance)), judgement);
    mr_judged j = judged_as(mr_tableau_copy(t), judgement);
    /* Long fractions that meet the conditions exactly were not rounded. */
    if (j.orders.main.exact && j.orders.main.order > 1 &&
        (!t->embedded || j.orders.embedded.exact) && t->typed_digits > 0 && t->formulas &&
        !has_decimals(t->formulas)) {
        clear(&j);
        j = judged_as(mr_tableau_as_typed(t), judgement);
    }
    double noise = 0;
    if (t->typed_digits >= LEAST_TYPED_DIGITS) {
        noise = fmax(output_noise(t, &j.orders, false, claims.order), abscissa_noise(t));
        if (t->embedded)
            noise = fmax(noise, output_noise(t, &j.orders, true, claims.embedded_order));
    }
    if (noise > 0) {
        clear(&j);
        j = judged_as(mr_tableau_widened(t, log10(100 * noise)), judgement);
    }
    try_short_decimals(t, claims, &j);
    find_loose_order(t, claims, &j);
    return j;
}

const mr_tableau *mr_as_judged(mr_pool *pool, const mr_tableau *t, mrnprk_claims claims,
                               mrnprk_claims *found) {
    mr_judged j = mr_judge(t, (mrnprk_judgement){0}, claims);
    *found =
        (mrnprk_claims){.order = j.orders.main.order, .embedded_order = j.orders.embedded.order};
    mrnprk_orders_clear(&j.orders);
    return mr_pool_tableau(pool, j.t);
}
