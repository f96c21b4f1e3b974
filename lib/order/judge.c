/* Chooses the reading of a table: exact as typed, or rounded, and to how many digits. */
#include "order/order.h"
#include "tableau/formulas.h"

/* Nobody publishes a table rounded to fewer digits, so they never excuse a failure. */
enum { FEWEST_DIGITS = 3 };
/* Rounded values can meet the conditions of orders 1 and 2 exactly, by chance or by symmetry. */
enum { HIGHEST_BY_CHANCE = 2 };
/* The radii of a table that is less accurate than it looks, as a multiple of its residuals. */
static const double NOISE_MARGIN = 100;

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

static void keep_one(mr_judged *j, mr_judged *other, bool the_other) {
    clear(the_other ? j : other);
    if (the_other)
        *j = *other;
}

static size_t wrong_abscissae(const mr_tableau *t) {
    mr_pool pool = {0};
    const size_t count = mr_wrong_abscissae(t, (mrnprk_judgement){0},
                                            mr_pool_alloc(&pool, t->abscissa_count, sizeof(size_t)),
                                            mr_pool_numbers(&pool, t->abscissa_count));
    mr_pool_clear(&pool);
    return count;
}

static bool meets(const mr_judged *j, mrnprk_claims claims) {
    return j->orders.main.order >= mr_max(claims.order, 1) &&
           j->orders.embedded.order >= mr_max(claims.embedded_order, j->t->embedded) &&
           wrong_abscissae(j->t) == 0;
}

/* Short decimals are exact if the table then meets its claims. Otherwise all of them are rounded.
 */
static void try_rounded(const mr_tableau *t, mrnprk_claims claims, mr_judged *j) {
    const mr_decimals decimals = mr_find_decimals(t->formulas);
    const bool exact =
        meets(j, claims) && (claims.order || j->orders.main.order > HIGHEST_BY_CHANCE);
    mr_tableau *rounded = exact || decimals.binary ? NULL : mr_reread(t, INFINITY);
    if (!rounded)
        return;
    mr_judged other = judged_as(rounded, (mrnprk_judgement){0});
    other.short_decimals = true;
    const bool better = other.orders.main.order > j->orders.main.order ||
                        other.orders.embedded.order > j->orders.embedded.order ||
                        wrong_abscissae(rounded) < wrong_abscissae(t);
    j->t->unconfirmed =
        j->orders.main.order <= HIGHEST_BY_CHANCE && (better || rounded->unconfirmed);
    keep_one(j, &other, better && mr_max(decimals.digits, decimals.places) >= FEWEST_DIGITS);
}

/* Conditions that hold far better than a literal's last place show that literal to be exact. */
static void try_finer(const mr_tableau *t, mrnprk_claims claims, mr_judged *j) {
    const mrnprk_orders *found = &j->orders;
    if (!meets(j, claims))
        return;
    const bool claimed = claims.order > 0;
    if (!j->t->unconfirmed || !claimed)
        claims =
            (mrnprk_claims){.order = found->main.order, .embedded_order = found->embedded.order};
    const double residual =
        fmax(mr_largest_residual(found->forest, &found->main, claims.order),
             mr_largest_residual(found->forest, &found->embedded, claims.embedded_order));
    const double coarsest = MR_SURE_JUMP * residual;
    mr_tableau *finer = coarsest < mr_uncertainty(t) ? mr_reread(t, log10(coarsest)) : NULL;
    if (!finer)
        return;
    mr_judged other = judged_as(finer, (mrnprk_judgement){0});
    other.t->unconfirmed |= j->t->unconfirmed && !claimed && claims.order <= HIGHEST_BY_CHANCE;
    keep_one(j, &other, meets(&other, claims));
}

/* One order more is no news where nothing fails: a good method nearly has it by design. */
static void find_loose_order(const mr_tableau *t, mrnprk_claims claims, mr_judged *j) {
    const size_t found = j->orders.main.order;
    const bool fails = found < mr_max(claims.order, 1);
    if ((claims.order && !fails) || mr_find_decimals(t->formulas).binary)
        return;
    const mr_apparent_order apparent = mr_find_apparent_order(t, &j->orders, false, INFINITY);
    if (apparent.order <= found + !fails)
        return;
    j->loose_order = apparent.order;
    j->loose_tolerance = pow(10, floor(log10(apparent.residual)) + 1);
}

mr_judged mr_judge(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_claims claims) {
    judgement.digits = 0;
    if (judgement.has_tolerance)
        return judged_as(mr_tableau_widened(t, log10(judgement.tolerance)), judgement);
    mr_judged j = judged_as(mr_tableau_copy(t), judgement);
    const double noise = t->typed_digits ? mr_excess_noise(t, &j.orders, claims) : 0;
    if (noise > 0) {
        clear(&j);
        j = judged_as(mr_tableau_widened(t, log10(NOISE_MARGIN * noise)), judgement);
    } else if (t->typed_digits)
        try_finer(t, claims, &j);
    else
        try_rounded(t, claims, &j);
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
