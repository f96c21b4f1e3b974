/* The explicit method inside a wrapped one. */
#include "wrap/wrap.h"

#include "order/order.h"
#include "structure/structure.h"

/* Fills a and c with the stages in an order in which they can be computed. */
static void flatten(mr_wrapper *w, const mr_tableau *reduced, const mr_blocks *blocks) {
    const size_t s = w->stages = reduced->stages;
    w->a = mr_pool_numbers(&w->pool, (s + 1) * s);
    w->c = mr_pool_numbers(&w->pool, s + 1);
    for (size_t i = 0; i <= s; i++) {
        const size_t row = blocks->block_of[i];
        for (size_t n = 0; n < reduced->rows[i].beta_count; n++) {
            const mr_term *term = &reduced->rows[i].beta[n];
            mr_set(&w->a[row * s + blocks->block_of[reduced->evaluations[term->index].stage[0]]],
                   &term->value);
            mr_add(&w->c[row], &w->c[row], &term->value);
        }
    }
}

/* The base taken `window` times with steps of 1. */
static const mr_tableau *window_of_substeps(mr_wrapper *w, int32_t precision) {
    const size_t s = w->stages, length = mr_estimate_length(w);
    mr_tableau *t =
        mr_pool_tableau(&w->pool, mr_tableau_new(MRNPRK_CLASSICAL, length, false, precision));
    for (size_t i = 0; i < length; i++) {
        mr_evaluation_at(t, i, i);
        for (size_t j = 0; j < i; j++) {
            const mr_number *a = &w->a[(j / s < i / s ? s : i % s) * s + j % s];
            if (mr_sign(a) != 0)
                mr_add_beta(&t->rows[i], j, a);
        }
    }
    return t;
}

/* The closing slope is free in the family of order 4, and otherwise the last resort. */
static void find_estimate(mr_wrapper *w, int32_t precision) {
    /* In a forced family, the flows that have a whole window speak for the shorter ones. */
    const bool forced = w->flows && mr_is_forced(w->flows);
    size_t widest = forced ? 1 : w->options.substeps;
    for (size_t n = 0; w->flows && n < w->flows->flow_count; n++)
        if (w->main_rows[w->flows->flows[n].row])
            widest = (forced ? mr_max : mr_min)(widest, w->shares[n]);
    widest = mr_min(widest, 2);
    const bool is_free = w->flows && w->options.variant == 1;
    for (size_t closing = is_free; closing <= (w->flows != NULL) && !w->d; closing++)
        for (size_t window = 1; window <= widest && !w->d; window++) {
            w->window = window;
            w->closing = closing;
            w->d = mr_estimate_weights(&w->pool, window_of_substeps(w, precision), w->options.order,
                                       NULL);
        }
    if (!w->d && !w->flows)
        w->warning = "the base has too few abscissae or digits for an error estimate, so there is "
                     "no embedded output";
}

static void define_number(mr_wrapper *w, const mr_speller *speller, const char *name,
                          const mr_number *x) {
    mr_text text = {0};
    if (mr_is_zero(x))
        mr_puts(&text, "0");
    else
        mr_spell(&text, speller, x);
    mr_define(w, name, mr_pool_text(&w->pool, mr_text_take(&text)), false);
}

static void define_constants(mr_wrapper *w) {
    const size_t s = w->stages;
    mr_speller speller = mr_speller_new(w->base, w->options.digits + 3, false);
    mr_define(w, "substeps", MR_POOL_FORMAT(&w->pool, "%zu", w->options.substeps), false);
    mr_define(w, "base_stages", MR_POOL_FORMAT(&w->pool, "%zu", s), false);
    for (size_t i = 1; i < s; i++) {
        mr_text sum = {0};
        for (size_t j = 0; j < i; j++) {
            if (mr_sign(&w->a[i * s + j]) == 0)
                continue;
            define_number(w, &speller, MR_POOL_FORMAT(&w->pool, "A%zu_%zu", i + 1, j + 1),
                          &w->a[i * s + j]);
            mr_printf(&sum, "%sA%zu_%zu", sum.length ? " + " : "", i + 1, j + 1);
        }
        if (w->options.order > 2 || w->flows)
            mr_define(w, MR_POOL_FORMAT(&w->pool, "C%zu", i + 1),
                      MR_POOL_FORMAT(&w->pool, "%s", sum.length ? sum.bytes : "0"), false);
        free(sum.bytes);
    }
    for (size_t j = 0; j < s; j++)
        define_number(w, &speller, MR_POOL_FORMAT(&w->pool, "B%zu", j + 1), &w->a[s * s + j]);
    for (size_t j = 0; w->d && j < mr_estimate_length(w); j++)
        define_number(w, &speller, MR_POOL_FORMAT(&w->pool, "D%zu", j + 1), &w->d[j]);
    mr_speller_clear(&speller);
}

mrnprk_status mr_prepare_base(mr_wrapper *w, mrnprk_error *error) {
    static const char *const examples[] = {"euler", "euler",  "ssp2",   "ssp3",
                                           "rk4",   "dopri5", "verner9"};
    const char *name = mrnprk_tableau_name(w->base),
               *example = examples[mr_min(w->options.order, MR_LENGTH(examples) - 1)];
    if (mr_is_partitioned(w->base))
        return MR_FAIL(
            error, MRNPRK_FAILED,
            "%s is a partitioned method; the base must be a classical explicit one, such as %s",
            name, example);
    MR_TRY(mr_require_no_flows(w->base, error));
    if (w->base->stages > MRNPRK_MAX_BASE_STAGES)
        return MR_FAIL(
            error, MRNPRK_LIMIT,
            "%s is past the limit of %d stages for a base; give one substep of it, and --substeps",
            name, MRNPRK_MAX_BASE_STAGES);

    mrnprk_claims found;
    const mr_tableau *t = mr_as_judged(&w->pool, w->base, w->base->claims, &found);
    mr_tableau *reduced = NULL;
    MR_TRY(mr_reduced(t, &reduced, error));
    const mr_blocks blocks = mr_find_blocks(&w->pool, mr_pool_tableau(&w->pool, reduced));
    if (mr_is_implicit(reduced, &blocks))
        return MR_FAIL(error, MRNPRK_FAILED,
                       "%s is implicit; the base must be explicit, such as %s", name, example);
    w->base_order = found.order;
    if (w->base_order < mr_max(w->options.order, 1))
        return MR_FAIL(
            error, MRNPRK_FAILED, "%s has order %zu; use a base of order %zu or more, such as %s%s",
            name, w->base_order, mr_max(w->options.order, 1), example,
            w->base_order ? MR_POOL_FORMAT(&w->pool, ", or wrap with --order %zu", w->base_order)
                          : "");
    if (w->options.substeps > MRNPRK_MAX_STAGES ||
        w->options.substeps * reduced->stages > MRNPRK_MAX_STAGES)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu substeps of %s are past the limit of %d stages",
                       w->options.substeps, name, MRNPRK_MAX_STAGES);

    /* A term of the file takes the reader at least three operations. */
    if (3 * w->options.substeps * mr_term_count(reduced) > MRNPRK_MAX_OPERATIONS)
        return MR_FAIL(
            error, MRNPRK_LIMIT,
            "%zu substeps of %s are past the limit of %d values and operations in a file",
            w->options.substeps, name, MRNPRK_MAX_OPERATIONS);
    flatten(w, reduced, &blocks);
    w->count = w->stages * w->options.substeps;
    w->number = mr_pool_alloc(&w->pool, w->count + 1, sizeof *w->number);
    w->argument = mr_pool_alloc(&w->pool, w->count + 1, sizeof *w->argument);
    if (w->options.order > 1 && (!w->flows || w->flows->embedded))
        find_estimate(w, t->precision);
    define_constants(w);
    return MRNPRK_OK;
}
