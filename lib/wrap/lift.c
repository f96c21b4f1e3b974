/* An additive pair with equal weights as an NPRK method. With K_j = F(U_j, V_j), the implicit table
   builds the U and the explicit one the V. After Boscarino, Filbet and Russo (2016). */
#include "wrap/wrap.h"

#include "check/check.h"
#include "order/order.h"

enum { DEFAULT_DIGITS = 50 };

/* One argument's coefficients of a row, by stage. */
static mr_number *half_row(mr_pool *pool, const mr_tableau *pair, size_t row, size_t argument) {
    const mr_number *full = mr_full_row(pool, pair, row);
    mr_number *half = mr_pool_numbers(pool, pair->stages);
    for (size_t e = 0; e < pair->evaluation_count; e++)
        if (pair->evaluations[e].stage[argument] != MR_NONE)
            mr_set(&half[pair->evaluations[e].stage[argument]], &full[e]);
    return half;
}

/* The first stage at which the two rows differ, or MR_NONE. */
static size_t first_difference(const mr_number *a, const mr_number *b, size_t stages) {
    for (size_t j = 0; j < stages; j++)
        if (!mr_equal(&a[j], &b[j]))
            return j;
    return MR_NONE;
}

static size_t output_difference(mr_pool *pool, const mr_tableau *pair, size_t row) {
    return first_difference(half_row(pool, pair, row, 0), half_row(pool, pair, row, 1),
                            pair->stages);
}

/* V_i comes before U_i, and is the same stage where the rows agree. The outputs take the implicit
   table's weights. */
static mr_tableau *lifted(mr_pool *pool, const mr_tableau *pair, bool embedded) {
    const size_t s = pair->stages;
    size_t(*stage)[2] = mr_pool_alloc(pool, s, sizeof *stage);
    size_t count = 0;
    for (size_t i = 0; i < s; i++) {
        stage[i][1] = count++;
        stage[i][0] = output_difference(pool, pair, i) == MR_NONE ? stage[i][1] : count++;
    }
    mr_tableau *t =
        mr_pool_tableau(pool, mr_tableau_new(MRNPRK_NPRK, count, embedded, pair->precision));
    t->typed_digits = pair->typed_digits;
    for (size_t i = 0; i < s + 1 + embedded; i++)
        for (size_t r = 0; r < (i < s && stage[i][0] != stage[i][1] ? 2 : 1); r++) {
            const mr_number *a = half_row(pool, pair, i, r);
            mr_row *row = &t->rows[i < s ? stage[i][r] : count + i - s];
            for (size_t j = 0; j < s; j++)
                if (mr_sign(&a[j]) != 0)
                    mr_add_beta(row, mr_evaluation_at(t, stage[j][0], stage[j][1]), &a[j]);
            mr_row_tidy(row);
        }
    return t;
}

static mrnprk_status refuse_weights(mr_pool *pool, const mr_tableau *pair, size_t stage,
                                    size_t order, mrnprk_error *error) {
    mrnprk_claims left;
    mr_as_judged(pool, lifted(pool, pair, false), (mrnprk_claims){0}, &left);
    return MR_FAIL(error, MRNPRK_FAILED,
                   "%s: b(%zu) differs between its two tables, and a lifted method has one set of "
                   "weights. With the "
                   "implicit table's it would have order %zu, where the pair has %zu%s. Use a pair "
                   "with equal weights, such as ark436",
                   mrnprk_tableau_name(pair), stage + 1, left.order, order,
                   left.order < order ? ""
                                      : ", but it would lose the explicit table's own stability");
}

static mrnprk_status write_lifted(mr_pool *pool, const mr_tableau *pair, size_t digits,
                                  mr_text *text, char **warning, mrnprk_error *error) {
    const char *name = mrnprk_tableau_name(pair);
    if (mrnprk_tableau_kind(pair) != MRNPRK_ADDITIVE || pair->flow_count > 0)
        return MR_FAIL(error, MRNPRK_FAILED, "%s is not an additive pair, such as ark436", name);
    if (pair->stages > MRNPRK_MAX_BASE_STAGES || digits > MRNPRK_MAX_DESIGN_DIGITS)
        return MR_FAIL(error, MRNPRK_LIMIT, "lifting has limits of %d stages and %d digits",
                       MRNPRK_MAX_BASE_STAGES, MRNPRK_MAX_DESIGN_DIGITS);
    mrnprk_claims found;
    const mr_tableau *judged = mr_as_judged(pool, pair, pair->claims, &found);
    if (found.order < mr_max(pair->claims.order, 1))
        return MR_FAIL(error, MRNPRK_FAILED, "%s has only order %zu; mrnprk-check says more", name,
                       found.order);
    const size_t unequal = output_difference(pool, judged, pair->stages);
    if (unequal != MR_NONE)
        return refuse_weights(pool, judged, unequal, found.order, error);
    const bool embedded = pair->embedded && found.embedded_order > 0 &&
                          output_difference(pool, judged, pair->stages + 1) == MR_NONE;
    if (pair->embedded && !embedded && warning)
        *warning = mr_strdup("the embedded weights of the two tables differ or have no order, so "
                             "the embedded output is lost");
    mr_tableau *t = lifted(pool, pair, embedded);
    t->name = mr_format("%s, lifted", name);
    t->source = mr_format(
        "mrnprk-wrap --lift, on %s; the construction of Boscarino, Filbet and Russo (2016)", name);
    t->claims = (mrnprk_claims){.order = found.order,
                                .embedded_order = embedded ? found.embedded_order : 0};
    t->formulas = pair->formulas;
    mr_put_tableau(text, t, mr_max(digits ? digits + 3 : DEFAULT_DIGITS, pair->typed_digits));
    t->formulas = NULL;
    return MRNPRK_OK;
}

mrnprk_status mr_lift_text(const mr_tableau *pair, size_t digits, char **text, char **warning,
                           mrnprk_error *error) {
    mr_pool pool = {0};
    mr_text built = {0};
    const mrnprk_status status = write_lifted(&pool, pair, digits, &built, warning, error);
    *text = built.bytes;
    mr_pool_clear(&pool);
    return status;
}

mrnprk_status mrnprk_lift(const mrnprk_tableau *pair, size_t digits, mrnprk_wrapped *lifted_pair,
                          mrnprk_error *error) {
    *lifted_pair = (mrnprk_wrapped){0};
    mrnprk_status status =
        mr_lift_text(pair, digits, &lifted_pair->text, &lifted_pair->warning, error);
    if (status == MRNPRK_OK)
        status = mr_read_back(lifted_pair->text, pair->typed_digits ? 0 : digits,
                              &lifted_pair->tableau, error);
    if (status != MRNPRK_OK)
        mrnprk_wrapped_clear(lifted_pair);
    return status;
}
