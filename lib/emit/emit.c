#include "emit/emit.h"

#include "check/check.h"

enum { LONGEST_PREFIX = 32 };

static mrnprk_status choose_prefix(mr_emitter *e, const char *given, mrnprk_error *error) {
    char *prefix = mr_pool_alloc(&e->pool, LONGEST_PREFIX + 1, 1);
    char *upper = mr_pool_alloc(&e->pool, LONGEST_PREFIX + 1, 1);
    size_t length = 0;
    if (given) {
        while (length < LONGEST_PREFIX &&
               (mr_is_alphanumeric((uint8_t)given[length]) || given[length] == '_'))
            length++;
        if (!mr_is_letter((uint8_t)*given) || given[length])
            return MR_FAIL(
                error, MRNPRK_INVALID,
                "a prefix is a letter and then letters, digits or _, %d at most; not '%s'",
                LONGEST_PREFIX, given);
        memcpy(prefix, given, length);
    } else {
        /* A bare word of the name could be a keyword of the language. */
        const char *name = mrnprk_tableau_name(e->t);
        for (const char *c = MR_POOL_FORMAT(
                 &e->pool, "%s%s",
                 mr_is_letter((uint8_t)*name) && strpbrk(name, " -0123456789") ? "" : "rk_", name);
             *c && length < LONGEST_PREFIX; c++)
            if (mr_is_alphanumeric((uint8_t)*c))
                prefix[length++] = (char)(*c | 32);
            else if (prefix[length - 1] != '_')
                prefix[length++] = '_';
        if (prefix[length - 1] == '_')
            prefix[--length] = '\0';
    }
    for (size_t n = 0; n < length; n++)
        upper[n] = (char)(mr_is_letter((uint8_t)prefix[n]) ? prefix[n] & ~32 : prefix[n]);
    e->prefix = prefix;
    e->upper = upper;
    return MRNPRK_OK;
}

static mrnprk_status choose_type(mr_emitter *e, const char *type, const char *format,
                                 mrnprk_error *error) {
    static const struct {
        const char *name;
        mr_real_type type;
    } types[] = {{"double", MR_DOUBLE},           {"float", MR_FLOAT},
                 {"long-double", MR_LONG_DOUBLE}, {"long double", MR_LONG_DOUBLE},
                 {"float128", MR_FLOAT128},       {"_Float128", MR_FLOAT128}};
    size_t n = 0;
    while (type && n < MR_LENGTH(types) && strcmp(type, types[n].name) != 0)
        n++;
    if (n == MR_LENGTH(types))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "the type is double, float, long-double or float128, not '%s'", type);
    e->type = types[n].type;
    return e->type == MR_DOUBLE || !strcmp(format, "c")
               ? MRNPRK_OK
               : MR_FAIL(error, MRNPRK_INVALID, "only the format c has a choice of type");
}

mrnprk_status mr_require_range(const mr_emitter *e, size_t row, const mr_number *x,
                               mrnprk_error *error) {
    if (mr_log_size(x) * log2(10) < (e->type == MR_FLOAT ? 127 : 1023))
        return MRNPRK_OK;
    return MR_FAIL(error, MRNPRK_LIMIT,
                   "%s: row %zu has a coefficient too large for a floating-point type",
                   mrnprk_tableau_name(e->t), row + 1);
}

mrnprk_status mr_expand(mr_emitter *e, mrnprk_error *error) {
    MR_TRY(mrnprk_tableau_tensor(e->t, &e->tensor, error));
    for (const mrnprk_entry *entry = e->tensor.entries;
         entry != e->tensor.entries + e->tensor.count; entry++) {
        for (size_t part = entry->i < e->t->stages ? 0 : entry->i - e->t->stages + 1; part < 3;
             part++)
            e->first[part + 1]++;
        MR_TRY(mr_require_range(e, entry->i, entry->value, error));
    }
    return MRNPRK_OK;
}

static mrnprk_status emit_tab(mr_emitter *e, mrnprk_error *error) {
    (void)error;
    mr_tableau claiming = *e->t;
    if (e->verdict.ok)
        claiming.claims =
            (mrnprk_claims){e->verdict.orders.main.order, e->verdict.orders.embedded.order,
                            mrnprk_tableau_kind(e->t) == MRNPRK_NPRK ? e->verdict.structure.coupling
                                                                     : e->t->claims.coupling};
    mr_put_verdict(e, "# ", "\n");
    mr_put_tableau(&e->text, &claiming, mr_lossless_digits(e));
    return MRNPRK_OK;
}

static mrnprk_status emit(mr_emitter *e, const mrnprk_emission *emission, mrnprk_error *error) {
    static const struct {
        const char *name;
        mr_format_writer *write;
        enum { TWO_ARGUMENTS, ANY_TERMS, FLOWS_TOO } holds;
    } formats[] = {{"c", mr_emit_c, ANY_TERMS},
                   {"c-stepper", mr_emit_c_stepper, TWO_ARGUMENTS},
                   {"c-plan", mr_emit_c_plan, ANY_TERMS},
                   {"fortran", mr_emit_fortran, TWO_ARGUMENTS},
                   {"python", mr_emit_python, TWO_ARGUMENTS},
                   {"julia", mr_emit_julia, TWO_ARGUMENTS},
                   {"matlab", mr_emit_matlab, TWO_ARGUMENTS},
                   {"arkode", mr_emit_arkode, TWO_ARGUMENTS},
                   {"latex", mr_emit_latex, FLOWS_TOO},
                   {"json", mr_emit_json, TWO_ARGUMENTS},
                   {"tab", emit_tab, FLOWS_TOO}};

    size_t n = 0;
    while (emission->format && n < MR_LENGTH(formats) &&
           strcmp(emission->format, formats[n].name) != 0)
        n++;
    if (n == MR_LENGTH(formats))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "the format is c, c-stepper, c-plan, fortran, python, julia, matlab, "
                       "arkode, latex, json or tab, not '%s'",
                       emission->format);
    if (e->digits > MRNPRK_MAX_DIGITS)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu digits are past the limit of %d", e->digits,
                       MRNPRK_MAX_DIGITS);
    if (formats[n].holds < FLOWS_TOO)
        MR_TRY(mr_require_no_flows(e->t, error));
    if (formats[n].holds < ANY_TERMS && e->t->terms.arguments > 2)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s has %zu arguments, and the format %s holds two; c, c-plan, latex and tab hold any",
            mrnprk_tableau_name(e->t), e->t->terms.arguments, formats[n].name);
    MR_TRY(choose_type(e, emission->type, formats[n].name, error));
    MR_TRY(choose_prefix(e, emission->prefix, error));
    MR_TRY(mr_reach_verdict(e->t, e->t->claims, (mrnprk_judgement){0}, &e->verdict, error));
    if (!e->verdict.ok && !emission->force)
        return MR_FAIL(error, MRNPRK_FAILED,
                       "%s: %s; mrnprk-check says more, and --force emits it all the same",
                       e->t->formulas ? e->t->formulas->file : mrnprk_tableau_name(e->t),
                       e->verdict.failures.lines[0]);
    return formats[n].write(e, error);
}

mrnprk_status mrnprk_emit(const mrnprk_tableau *tableau, const mrnprk_emission *emission,
                          char **text, mrnprk_error *error) {
    mr_emitter e = {.t = tableau, .digits = emission->digits};
    const mrnprk_status status = emit(&e, emission, error);
    *text = status == MRNPRK_OK ? mr_text_take(&e.text) : NULL;
    free(e.text.bytes);
    mrnprk_tensor_clear(&e.tensor);
    mrnprk_verdict_clear(&e.verdict);
    mr_pool_clear(&e.pool);
    return status;
}
