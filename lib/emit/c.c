/* A header for C99 and C++. */
#include "emit/emit.h"

static const char *const TYPES[] = {"double", "float", "long double", "_Float128"};

void mr_put_c_opening(mr_emitter *e, const char *guard) {
    mr_text *out = &e->text;
    mr_put_verdict(e, "/* ", " */\n");
    if (guard)
        mr_printf(out, "#ifndef %s_%s\n#define %s_%s\n", e->upper, guard, e->upper, guard);
    for (size_t n = 0; n < 2; n++) {
        mr_printf(out, "\n#define %s_%s ", e->upper, n ? "SOURCE" : "NAME");
        mr_put_string(e, n ? mrnprk_tableau_source(e->t) : mrnprk_tableau_name(e->t), "\"\\?",
                      true);
    }
    mr_printf(out, "\n#define %s_STAGES %zu\n#define %s_ORDER %zu\n", e->upper, e->t->stages,
              e->upper, e->verdict.orders.main.order);
    if (e->t->terms.declared)
        mr_printf(out, "#define %s_TERMS \"%s\"\n", e->upper,
                  mr_pool_text(&e->pool, mrnprk_tableau_terms(e->t)));
    if (e->t->embedded)
        mr_printf(out, "#define %s_EMBEDDED_ORDER %zu\n", e->upper,
                  e->verdict.orders.embedded.order);
}

static void put_value(mr_emitter *e, const mr_number *x) {
    if (e->type == MR_FLOAT128)
        mr_printf(&e->text, "%s_LITERAL(%s)", e->upper, mr_real(e, x));
    else
        mr_printf(&e->text, "%s%s", mr_real(e, x),
                  e->type == MR_FLOAT         ? "f"
                  : e->type == MR_LONG_DOUBLE ? "L"
                                              : "");
}

static void put_types(mr_emitter *e) {
    const char *p = e->prefix, *upper = e->upper;
    mr_printf(&e->text,
              "\n#ifdef __GNUC__\n#define %s_DATA __attribute__((unused)) static "
              "const\n#else\n#define %s_DATA static const\n#endif\n\n",
              upper, upper);
    if (e->type == MR_FLOAT128)
        mr_printf(&e->text,
                  "#ifdef __FLT128_MANT_DIG__\n#if !defined(__cplusplus) || __GNUC__ >= "
                  "13\n#define %s_LITERAL(x) (__extension__ x##f128)\n__extension__ typedef "
                  "_Float128 %s_real;\n#endif\n#endif\n"
                  "#ifndef %s_LITERAL /* the same type, by its older name */\n#pragma GCC "
                  "system_header\n#define %s_LITERAL(x) (__extension__ x##Q)\n__extension__ "
                  "typedef __float128 %s_real;\n#endif\n",
                  upper, p, upper, upper, p);
    else
        mr_printf(&e->text, "typedef %s %s_real;\n", TYPES[e->type], p);
}

static void put_entry_types(mr_emitter *e) {
    const char *p = e->prefix;
    mr_printf(
        &e->text,
        "\n/* Y[i] = y + h sum a F(Y[j], Y[k]), and ynext = y + h sum b F(Y[j], Y[k]). Stages "
        "count from 0.%s */\n",
        mrnprk_tableau_kind(e->t) == MRNPRK_ADDITIVE
            ? "\n   In this additive pair, -1 stands for the argument that a term does not take."
            : "");
    mr_printf(&e->text,
              "typedef struct { int i, j, k; %s_real value; } %s_a_entry;\ntypedef struct { int j, "
              "k; %s_real value; } %s_b_entry;\n",
              p, p, p, p);
}

static void put_part(mr_emitter *e, size_t part) {
    static const char *const capitals[] = {"A", "B", "BHAT"};
    const size_t count = e->first[part + 1] - e->first[part];
    mr_printf(&e->text, "\n#define %s_%s_COUNT %zu\n%s_DATA %s_%s_entry %s_%s[] = {\n", e->upper,
              capitals[part], count, e->upper, e->prefix, part ? "b" : "a", e->prefix,
              mr_part_name(part));
    for (size_t n = e->first[part]; n < e->first[part + 1]; n++) {
        mr_puts(&e->text, "    {");
        mr_put_indices(e, &e->tensor.entries[n], 0);
        mr_puts(&e->text, ", ");
        put_value(e, e->tensor.entries[n].value);
        mr_puts(&e->text, "},\n");
    }
    if (count == 0)
        mr_printf(&e->text, "    {%s0, 0, 0}, /* not an entry: an array cannot be empty */\n",
                  part ? "" : "0, ");
    mr_puts(&e->text, "};\n");
}

static void put_base(mr_emitter *e, size_t s) {
    const mr_formulas *f = e->t->formulas;
    mr_printf(&e->text,
              "\n/* The explicit method of the substeps. */\n#define %s_SUBSTEPS %zu\n#define "
              "%s_BASE_STAGES %zu\n%s_DATA %s_real %s_base_a[%zu][%zu] = {\n",
              e->upper, mr_base_substeps(e), e->upper, s, e->upper, e->prefix, e->prefix, s, s);
    for (size_t i = 0; i <= s; i++) {
        if (i == s)
            mr_printf(&e->text, "};\n%s_DATA %s_real %s_base_b[%zu] =\n", e->upper, e->prefix,
                      e->prefix, s);
        for (size_t j = 0; j < s; j++) {
            mr_puts(&e->text, j ? ", " : "    {");
            put_value(e, mr_base_entry(e, i, j));
        }
        mr_puts(&e->text, i < s ? "},\n" : "};\n");
    }
    mr_puts(&e->text, "\n/* The coupling coefficients, named as in the method's file. */\n");
    for (const mr_constant *c = f->constants; c != f->constants + f->constant_count; c++) {
        if (!mr_is_coupling_constant(c->name))
            continue;
        mr_printf(&e->text, "%s_DATA %s_real %s_coeff_%s = ", e->upper, e->prefix, e->prefix,
                  c->name);
        put_value(e, &f->values[c->node]);
        mr_puts(&e->text, ";\n");
    }
}

static void put_tensor(mr_emitter *e) {
    put_entry_types(e);
    for (size_t part = 0; part < mr_part_count(e); part++)
        put_part(e, part);
}

static void put_general_entry(mr_emitter *e, size_t row, const mr_evaluation *at,
                              const mr_number *value) {
    mr_printf(&e->text, "    {%zu, %zu, {", row, at->term);
    for (size_t r = 0; r < e->t->terms.arguments; r++)
        mr_printf(&e->text, "%s%lld", r ? ", " : "",
                  at->stage[r] == MR_NONE ? -1 : (long long)at->stage[r]);
    mr_puts(&e->text, "}, ");
    put_value(e, value);
    mr_puts(&e->text, "},\n");
}

/* For more than two arguments. */
static mrnprk_status put_entries(mr_emitter *e, mrnprk_error *error) {
    mr_tableau *full = NULL;
    MR_TRY(mr_tableau_in_full(e->t, &full, error));
    mr_pool_tableau(&e->pool, full);
    mr_printf(&e->text,
              "\n/* Row i is y + h times the sum of its entries: the value times a term at some "
              "stages. All count from\n"
              "   0, and -1 stands for the arguments of other terms. The rows after the stages are "
              "the outputs. */\n"
              "#define %s_ARGUMENTS %zu\n#define %s_ENTRY_COUNT %zu\n"
              "typedef struct { int i, term, stage[%zu]; %s_real value; } %s_entry;\n%s_DATA "
              "%s_entry %s_entries[] = {\n",
              e->upper, full->terms.arguments, e->upper, mr_term_count(full) - mr_row_count(full),
              full->terms.arguments, e->prefix, e->prefix, e->upper, e->prefix, e->prefix);
    for (size_t i = 0; i < mr_row_count(full); i++)
        for (const mr_term *term = full->rows[i].beta;
             term != full->rows[i].beta + full->rows[i].beta_count; term++) {
            MR_TRY(mr_require_range(e, i, &term->value, error));
            put_general_entry(e, i, &full->evaluations[term->index], &term->value);
        }
    mr_puts(&e->text, "    {0, 0, {0}, 0} /* not an entry */\n};\n");
    return MRNPRK_OK;
}

mrnprk_status mr_emit_c(mr_emitter *e, mrnprk_error *error) {
    const bool general = e->t->terms.arguments > 2;
    if (!general)
        MR_TRY(mr_expand(e, error));
    mr_put_c_opening(e, "TABLEAU_H");
    put_types(e);
    if (general)
        MR_TRY(put_entries(e, error));
    else
        put_tensor(e);
    if (mr_base_stages(e))
        put_base(e, mr_base_stages(e));
    mr_puts(&e->text, "\n#endif\n");
    return MRNPRK_OK;
}
