/* The multirate infinitesimal step method of a Butcher table (Wensch, Knoth and Galant, 2009). From
   one abscissa to the next, the fast term is forced by the slow slopes, with the weights
   A_i - A_(i-1). */
#include "wrap/wrap.h"

#include "check/check.h"
#include "order/order.h"

enum { DEFAULT_DIGITS = 50 };

typedef struct {
    mr_pool pool;
    const mr_tableau *table;
    const mr_number *c;
    mr_tableau *made;
} builder;

static void add_difference(builder *b, size_t row, size_t from, size_t to) {
    const mr_number *before = mr_full_row(&b->pool, b->table, from);
    mr_number *after = mr_full_row(&b->pool, b->table, to);
    for (size_t e = 0; e < b->table->evaluation_count; e++) {
        const mr_evaluation slow =
            mr_evaluation_of(&b->made->terms, 0, b->table->evaluations[e].stage[0]);
        mr_sub(&after[e], &after[e], &before[e]);
        if (!mr_is_zero(&after[e]))
            mr_add_beta(&b->made->rows[row], mr_evaluation_index(b->made, &slow), &after[e]);
    }
}

/* Returns NULL, or why there is no such row. */
static const char *add_row(builder *b, size_t i) {
    mr_tableau *t = b->made;
    mr_number *share = mr_pool_numbers(&b->pool, 2), *one = share + 1;
    const size_t from = mr_min(i, t->stages) - 1;
    mr_set_ratio(one, 1, 1);
    mr_add_alpha(&t->rows[i], from, one);
    add_difference(b, i, from, i);
    mr_sub(share, &b->c[i], &b->c[from]);
    if (mr_is_zero(share))
        return NULL;
    if (mr_sign(share) < 0)
        return "its abscissae go back in time";
    for (size_t n = 0; n < t->rows[i].beta_count; n++)
        if (t->evaluations[t->rows[i].beta[n].index].stage[0] >= i)
            return "a stage is implicit and moves on in time, so its solve would have a flow "
                   "inside";
    mr_evaluation fast = mr_evaluation_of(&t->terms, 1, MR_RUNNING);
    fast.flow = i;
    mr_add_beta(&t->rows[i], mr_evaluation_index(t, &fast), share);
    MR_PUSH(t->flows, t->flow_count, (mr_flow){.row = i});
    mr_set(&t->flows[t->flow_count - 1].share, share);
    return NULL;
}

static mrnprk_status write_coupling(builder *b, size_t digits, mr_text *text, mrnprk_error *error) {
    const mr_tableau *table = b->table;
    const char *name = mrnprk_tableau_name(table), *problem = NULL;
    mr_terms terms;
    mr_parse_terms("S(u) + F(w)", &(size_t){0}, &terms);
    if (mr_is_partitioned(table) || table->flow_count > 0)
        problem = "it is no Butcher table";
    else if (table->stages > MRNPRK_MAX_BASE_STAGES / 2 || digits > MRNPRK_MAX_DESIGN_DIGITS)
        problem = "its stages, or the digits, are past the limits";
    else if (mr_row_length(table->rows) > 0)
        problem = "its first stage is not y";
    b->c = mr_row_sums(&b->pool, table, 0);
    mr_tableau *t = b->made = mr_pool_tableau(
        &b->pool, mr_tableau_for(&terms, table->stages, table->embedded, table->precision));
    for (size_t i = 1; i < mr_row_count(t) && !problem; i++) {
        problem = add_row(b, i);
        mr_row_tidy(&t->rows[i]);
    }
    if (problem)
        return MR_FAIL(error, MRNPRK_FAILED, "%s has no MIS coupling: %s", name, problem);
    t->typed_digits = table->typed_digits;
    mr_as_judged(&b->pool, t, (mrnprk_claims){0}, &t->claims);
    t->name = mr_format("MIS of %s", name);
    t->source = mr_format(
        "mrnprk-wrap --mis, on %s; the construction of Wensch, Knoth and Galant (2009)", name);
    mr_put_tableau(text, t, mr_max(digits ? digits + 3 : DEFAULT_DIGITS, table->typed_digits));
    return MRNPRK_OK;
}

mrnprk_status mrnprk_mis(const mrnprk_tableau *table, size_t digits, mrnprk_wrapped *coupling,
                         mrnprk_error *error) {
    builder b = {.table = table};
    mr_text text = {0};
    mrnprk_status status = write_coupling(&b, digits, &text, error);
    *coupling = (mrnprk_wrapped){.text = text.bytes};
    if (status == MRNPRK_OK)
        status = mr_read_back(coupling->text, table->typed_digits ? 0 : digits, &coupling->tableau,
                              error);
    if (status != MRNPRK_OK)
        mrnprk_wrapped_clear(coupling);
    mr_pool_clear(&b.pool);
    return status;
}
