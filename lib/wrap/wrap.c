/* Checks the request, and puts the file together. */
#include "wrap/wrap.h"

#include "check/check.h"

enum { DEFAULT_DIGITS = 50, DIGITS_BY_DEFAULT_PRECISION = 60 };

void mr_define(mr_wrapper *w, const char *name, const char *formula, bool shown) {
    MR_PUSH(w->definitions, w->definition_count, (mr_definition){name, formula, shown});
}

static mrnprk_status settle_options(mr_wrapper *w, mrnprk_error *error) {
    mrnprk_wrapping *o = &w->options;
    if (o->order > 4)
        return MR_FAIL(error, MRNPRK_INVALID, "wrapped methods have the orders 1 to 4, not %zu",
                       o->order);
    if (o->digits > MRNPRK_MAX_DESIGN_DIGITS)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu digits are past the limit of %d", o->digits,
                       MRNPRK_MAX_DESIGN_DIGITS);
    if (o->gamma && o->order != 2)
        return MR_FAIL(error, MRNPRK_INVALID, "gamma belongs to order 2");
    const bool interleaved = mr_is_interleaved(o);
    if (interleaved && (o->order < 2 || o->gamma))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "interleaved methods have the orders 2 to 4, and no gamma to choose");
    if (w->flows && (o->order || o->variant))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "a family that is a file has its own order, and no variants");
    if (o->variant > 1 && o->order != 1 && o->order != 3 && !interleaved &&
        o->variant < MR_FAMILY_VARIANTS)
        return MR_FAIL(error, MRNPRK_INVALID, "only the orders 1 and 3 have variants");
    if ((o->order != 3 || interleaved) && (o->omega || o->explicit_option || o->output_option ||
                                           o->u || o->w || o->alpha || o->beta || o->nu))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "omega, the options and the indices of the family belong to order 3");

    o->variant = mr_max(o->variant, 1);
    if (!o->digits)
        o->digits = DEFAULT_DIGITS;
    MR_TRY(mr_prepare_family(w, error));
    o->substeps = mr_max(o->substeps, 1);
    return MRNPRK_OK;
}

static mrnprk_status compose(mr_wrapper *w, mrnprk_error *error) {
    (void)error;
    mr_number_stages(w, 2, 1);
    mr_put_substeps(w);
    mr_puts(&w->equations, "ynext = ");
    mr_put_explicit(w, w->count);
    mr_puts(&w->equations, "\n");
    w->claims.order = w->base_order;
    return MRNPRK_OK;
}

static void put_heading(mr_wrapper *w, mr_text *text) {
    const mrnprk_wrapping *o = &w->options;
    const char *base = mrnprk_tableau_name(w->base);
    const char *flags = w->command.length ? w->command.bytes : "";
    const char *how = !o->order ? "--compose"
                      : !o->variant || o->variant == MRNPRK_TWO_DIAGONAL_VARIANT
                          ? flags + 1
                          : MR_POOL_FORMAT(&w->pool, "--order %zu%s", o->order, flags);
    const bool ours = o->order == 0 || w->flows || (o->order == 3 && o->variant == 3);
    const mr_terms undeclared = mr_terms_of(MRNPRK_NPRK);
    mr_put_format(text, w->flows ? &w->flows->terms : &undeclared, false);
    mr_put_text_line(text, "name",
                     MR_POOL_FORMAT(&w->pool, "%s%s%s %zux", o->order ? w->family : "",
                                    o->order ? " around " : "", base, o->substeps));
    mr_put_text_line(text, "source",
                     MR_POOL_FORMAT(&w->pool, "mrnprk-wrap %s --substeps %zu --digits %zu, on %s%s",
                                    how, o->substeps, o->digits, base,
                                    ours ? "" : "; after Buvoli, Tran and Southworth (2025)"));
    mr_printf(text, "order = %zu\n", w->claims.order);
    if (w->claims.embedded_order)
        mr_printf(text, "embedded_order = %zu\n", w->claims.embedded_order);
    if (w->claims.coupling)
        mr_printf(text, "coupling = %s\n", mrnprk_coupling_name(w->claims.coupling));
}

/* `values` is a tableau that has the same constants, or NULL. */
static void put_definitions(mr_wrapper *w, const mr_tableau *values, mr_text *text) {
    const size_t digits = w->options.digits;
    const char *inexact = NULL;
    for (const mr_definition *d = w->definitions; d != w->definitions + w->definition_count; d++) {
        const mr_number *value = values ? mrnprk_tableau_constant(values, d->name) : NULL;
        mr_printf(text, "%s = %s\n", d->name, d->formula);
        if (!value || mrnprk_number_is_exact(value))
            continue;
        if (d->shown)
            mr_printf(text, "    # = %s\n",
                      mr_pool_text(&w->pool, mrnprk_number_text(value, digits)));
        if (!inexact && mr_known_digits(value) >= digits)
            inexact = d->name;
    }
    if (inexact && digits > DIGITS_BY_DEFAULT_PRECISION && values->typed_digits < digits)
        mr_printf(text,
                  "# A literal this long raises the precision at which the file is "
                  "read.\n%s_in_full = %s\n",
                  inexact,
                  mr_pool_text(&w->pool, mrnprk_number_text(
                                             mrnprk_tableau_constant(values, inexact), digits)));
}

static mrnprk_status build(mr_wrapper *w, mr_text *text, mrnprk_error *error) {
    static mrnprk_status (*const builders[])(mr_wrapper *, mrnprk_error *) = {
        compose, mr_wrap_first_order, mr_wrap_second_order, mr_wrap_third_order};
    MR_TRY(settle_options(w, error));
    MR_TRY(mr_prepare_base(w, error));
    w->claims.order = w->options.order;
    mr_puts(&w->equations, w->flows ? "" : "Y1 = y\n");
    MR_TRY((w->flows ? mr_wrap_flows : builders[w->options.order])(w, error));
    mr_tableau *values = NULL;
    put_definitions(w, NULL, text);
    mr_puts(text, "b(1) = 1\n");
    MR_TRY(mrnprk_tableau_parse(text->bytes, text->length, "<result>",
                                mrnprk_precision_for(w->options.digits), &values, error));
    text->length = 0;
    put_heading(w, text);
    mr_puts(text, "\n# The base method is A and B. Where they appear, C has its abscissae and D "
                  "its error weights.\n");
    put_definitions(w, mr_pool_tableau(&w->pool, values), text);
    mr_printf(text, "\n%s", w->equations.bytes);
    if (w->slow_order > 0 && !w->d)
        mr_add_general_estimate(w, text);
    return MRNPRK_OK;
}

static mrnprk_status text_of(mr_wrapper w, char **text, char **warning, mrnprk_error *error) {
    mr_text built = {0};
    const mrnprk_status status = build(&w, &built, error);
    *text = status == MRNPRK_OK ? mr_text_take(&built) : NULL;
    if (warning)
        *warning = status == MRNPRK_OK ? mr_strdup(w.warning) : NULL;
    free(built.bytes);
    free(w.equations.bytes);
    free(w.command.bytes);
    free(w.definitions);
    free(w.slopes);
    mr_pool_clear(&w.pool);
    return status;
}

mrnprk_status mr_wrap_text(const mr_tableau *family, const mr_tableau *base,
                           const mrnprk_wrapping *wrapping, char **text, char **warning,
                           mrnprk_error *error) {
    return text_of((mr_wrapper){.options = *wrapping, .base = base, .flows = family}, text, warning,
                   error);
}

mrnprk_status mr_wrap_split_text(const mr_tableau *family, const mr_tableau *base,
                                 const mrnprk_wrapping *wrapping, char **text,
                                 mrnprk_error *error) {
    return text_of((mr_wrapper){.options = *wrapping, .base = base, .flows = family, .split = true},
                   text, NULL, error);
}

mrnprk_status mrnprk_wrap_with(const mrnprk_tableau *family, const mrnprk_tableau *base,
                               const mrnprk_wrapping *wrapping, mrnprk_wrapped *wrapped,
                               mrnprk_error *error) {
    *wrapped = (mrnprk_wrapped){0};
    MR_TRY(mr_wrap_text(family, base, wrapping, &wrapped->text, &wrapped->warning, error));
    /* A rounded base, family or gamma limits the digits; the rest must hold to all that were asked
     * for. */
    const bool rounded = base->typed_digits || wrapping->gamma ||
                         (family && family->typed_digits) ||
                         wrapping->variant >= MR_FAMILY_VARIANTS;
    const mrnprk_status status =
        mr_read_back(wrapped->text, rounded ? 0 : wrapping->digits, &wrapped->tableau, error);
    if (status != MRNPRK_OK)
        mrnprk_wrapped_clear(wrapped);
    return status;
}

mrnprk_status mrnprk_wrap(const mrnprk_tableau *base, const mrnprk_wrapping *wrapping,
                          mrnprk_wrapped *wrapped, mrnprk_error *error) {
    return mrnprk_wrap_with(NULL, base, wrapping, wrapped, error);
}

void mrnprk_wrapped_clear(mrnprk_wrapped *wrapped) {
    free(wrapped->text);
    free(wrapped->warning);
    mrnprk_tableau_free(wrapped->tableau);
    *wrapped = (mrnprk_wrapped){0};
}
