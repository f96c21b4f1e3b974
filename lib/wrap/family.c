/* Families that are files: loading the built-in ones, and sharing the substeps among the flows. */
#include "wrap/wrap.h"

#include "check/check.h"

#include <mrnprk/design.h>

/* Beyond the digits that are stored, a family of our own is refined. */
static mrnprk_status load(mr_wrapper *w, const char *name, mrnprk_error *error) {
    const mr_built_in *file = mr_family_files;
    while (strcmp(file->name, name) != 0)
        file++;
    const char *text = mr_pool_text(&w->pool, mr_built_in_text(file));
    const size_t digits = w->options.digits;
    mrnprk_designed designed = {0};
    MR_TRY(mrnprk_tableau_parse(text, strlen(text), name, 0, &designed.tableau, error));
    const bool own = !strncmp(name, "mrnprk", strlen("mrnprk"));
    if (own && designed.tableau->typed_digits > 0 && digits + 4 > designed.tableau->typed_digits) {
        mrnprk_designed_clear(&designed);
        MR_TRY(mrnprk_design(text, name,
                             &(mrnprk_design_goal){.digits = digits + 2, .refine = true}, &designed,
                             error));
    }
    free(designed.text);
    w->flows = mr_pool_tableau(&w->pool, designed.tableau);
    w->claims = w->flows->claims;
    return MRNPRK_OK;
}

static mrnprk_status verify(mr_wrapper *w, mrnprk_error *error) {
    const char *name = mrnprk_tableau_name(w->flows);
    if (w->flows->flow_count == 0 || !w->flows->formulas)
        return MR_FAIL(error, MRNPRK_INVALID, "%s has no flow to put a base into", name);
    mrnprk_verdict v;
    MR_TRY(mr_reach_verdict(w->flows, w->flows->claims, (mrnprk_judgement){0}, &v, error));
    w->claims.order = v.claims.order ? v.claims.order : v.orders.main.order;
    if (w->flows->embedded)
        w->claims.embedded_order = v.orders.embedded.order;
    const mrnprk_status status =
        v.ok ? MRNPRK_OK : MR_FAIL(error, MRNPRK_FAILED, "%s: %s", name, v.failures.lines[0]);
    mrnprk_verdict_clear(&v);
    return status;
}

bool mr_is_forced(const mr_tableau *family) {
    for (const mr_flow *flow = family->flows; flow != family->flows + family->flow_count; flow++)
        for (size_t n = 0; n < family->rows[flow->row].beta_count; n++)
            if (family->evaluations[family->rows[flow->row].beta[n].index].flow == MR_NONE)
                return true;
    return false;
}

static double span_of(const mr_wrapper *w, size_t flow) {
    return mrnprk_number_double(&w->flows->flows[flow].share);
}

static bool is_main(const mr_wrapper *w, size_t flow) {
    return w->main_rows[w->flows->flows[flow].row];
}

/* Spans that differ by less than this share are equal. */
static const double SAME_SPAN = 1e-12;

/* The first of the output's flows whose substeps are the longest; or the last flow. */
static size_t coarsest_flow(const mr_wrapper *w) {
    size_t found = w->flows->flow_count - 1;
    for (size_t n = found; n-- > 0;)
        if (is_main(w, n) &&
            (!is_main(w, found) || span_of(w, n) * (double)w->shares[found] >=
                                       span_of(w, found) * (double)w->shares[n] * (1 - SAME_SPAN)))
            found = n;
    return found;
}

/* Each further substep goes to the coarsest flow. A flow that only the estimate needs is not
   counted, and gets substeps no longer than the others. Returns the least that the output needs. */
static size_t share_substeps(mr_wrapper *w) {
    const size_t count = w->flows->flow_count;
    size_t fewest = 0;
    w->main_rows = mr_needed_rows(&w->pool, w->flows, false);
    w->shares = mr_pool_alloc(&w->pool, count, sizeof *w->shares);
    for (size_t n = 0; n < count; n++) {
        w->shares[n] = 1;
        fewest += is_main(w, n);
    }
    for (size_t given = fewest; given < mr_min(w->options.substeps, MRNPRK_MAX_STAGES); given++)
        w->shares[coarsest_flow(w)]++;
    const size_t coarsest = coarsest_flow(w);
    const double longest = span_of(w, coarsest) / (double)w->shares[coarsest];
    for (size_t n = 0; n < count; n++)
        if (!is_main(w, n))
            w->shares[n] =
                (size_t)fmin(ceil(span_of(w, n) / longest * (1 - SAME_SPAN)), MRNPRK_MAX_STAGES);
    return fewest;
}

static mrnprk_status load_variant(mr_wrapper *w, mrnprk_error *error) {
    const mr_built_in *file = mr_family_files;
    for (size_t n = MR_FAMILY_VARIANTS; n < w->options.variant && file->name; n++)
        file++;
    if (!file->name)
        return MR_FAIL(error, MRNPRK_INVALID, "there is no variant %zu", w->options.variant);
    mr_printf(&w->command, " --with %s", file->name);
    return load(w, file->name, error);
}

mrnprk_status mr_prepare_family(mr_wrapper *w, mrnprk_error *error) {
    mrnprk_wrapping *o = &w->options;
    const bool interleaved = mr_is_interleaved(o);
    if (w->flows) {
        MR_TRY(verify(w, error));
        mr_puts(&w->command, " --with FILE");
        o->variant = 0;
    } else if (o->variant >= MR_FAMILY_VARIANTS) {
        MR_TRY(load_variant(w, error));
        o->variant = 0;
    } else if (interleaved && o->variant == MRNPRK_TWO_DIAGONAL_VARIANT) {
        MR_TRY(load(w, "mrnprk4d", error));
        mr_puts(&w->command, " --with mrnprk4d");
    } else if (interleaved || o->order == 4) {
        MR_TRY(load(w, MR_POOL_FORMAT(&w->pool, "mrnprk%zu%s", o->order, interleaved ? "i" : ""),
                    error));
        mr_puts(&w->command, interleaved ? " --interleaved" : "");
    } else
        return MRNPRK_OK;
    const size_t count = share_substeps(w);
    if (o->substeps > 0 && o->substeps < count)
        w->warning =
            o->variant == 1
                ? "order 4 needs the solution halfway, so it takes 2 substeps"
                : MR_POOL_FORMAT(&w->pool, "each flow needs a substep, so it takes %zu substeps",
                                 count);
    o->substeps = mr_max(o->substeps, count);
    o->order = w->claims.order;
    w->family = mrnprk_tableau_name(w->flows);
    return MRNPRK_OK;
}

size_t mr_fewest_allowed(const mr_tableau *family, const mrnprk_wrapping *wrapping,
                         size_t *stride) {
    mr_wrapper w = {
        .options = {.order = wrapping->order, .variant = wrapping->variant, .digits = 1},
        .flows = family};
    const bool exists = wrapping->order <= 4 &&
                        (family || wrapping->order >= 2 || wrapping->variant >= MR_FAMILY_VARIANTS);
    const size_t fewest =
        exists && mr_prepare_family(&w, NULL) == MRNPRK_OK ? w.options.substeps : 1;
    size_t longest = 0;
    for (size_t n = 0; w.shares && n < w.flows->flow_count; n++)
        longest +=
            is_main(&w, n) && span_of(&w, n) >= span_of(&w, coarsest_flow(&w)) * (1 - SAME_SPAN);
    if (stride)
        *stride = longest == fewest ? mr_max(fewest, 1) : 1;
    free(w.command.bytes);
    mr_pool_clear(&w.pool);
    return mr_max(fewest, 1);
}
