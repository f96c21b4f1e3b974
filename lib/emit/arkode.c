/* Functions that return Butcher tables for SUNDIALS. */
#include "emit/emit.h"

static mrnprk_status put_table(mr_emitter *e, size_t argument, const char *suffix,
                               mrnprk_error *error) {
    const mr_tableau *t = mr_pool_tableau(&e->pool, mr_underlying(e->t, argument));
    const mr_number *c = mr_row_sums(&e->pool, t, 0);
    mrnprk_tensor tensor;
    MR_TRY(mrnprk_tableau_tensor(t, &tensor, error));
    mr_printf(&e->text,
              "\nstatic inline ARKodeButcherTable %s_%stable(void) {\n    ARKodeButcherTable B = "
              "ARKodeButcherTable_Alloc(%s_STAGES, %s);\n    if (!B) return B;\n    B->q = %zu;\n  "
              "  B->p = %zu;\n",
              e->prefix, suffix, e->upper, t->embedded ? "SUNTRUE" : "SUNFALSE",
              e->verdict.orders.additive_order, e->verdict.orders.embedded.order);
    for (size_t i = 0; i < t->stages; i++)
        mr_printf(&e->text, "    B->c[%zu] = %s;\n", i, mr_real(e, &c[i]));
    for (const mrnprk_entry *entry = tensor.entries; entry != tensor.entries + tensor.count;
         entry++) {
        if (entry->i < t->stages)
            mr_printf(&e->text, "    B->A[%zu]", entry->i);
        else
            mr_puts(&e->text, entry->i == t->stages ? "    B->b" : "    B->d");
        mr_printf(&e->text, "[%zu] = %s;\n", entry->j, mr_real(e, entry->value));
    }
    mr_puts(&e->text, "    return B;\n}\n");
    mrnprk_tensor_clear(&tensor);
    return MRNPRK_OK;
}

mrnprk_status mr_emit_arkode(mr_emitter *e, mrnprk_error *error) {
    const bool single = !mr_is_partitioned(e->t);
    const mrnprk_stage_set solves = e->verdict.structure.implicit[1];
    const mr_tableau *second = mr_pool_tableau(&e->pool, mr_underlying(e->t, 1));
    const mr_blocks blocks = mr_find_blocks(&e->pool, second);
    if (!single && solves.count > 0 && mr_is_implicit(second, &blocks))
        return MR_FAIL(error, MRNPRK_FAILED,
                       "%s: stage %zu is implicit in the second argument, and ARKODE would take "
                       "that table for an explicit one",
                       mrnprk_tableau_name(e->t), solves.stages[0] + 1);
    mr_put_c_opening(e, "ARKODE_H");
    mr_puts(&e->text,
            "\n#include <arkode/arkode.h>\n\n/* Release a table with ARKodeButcherTable_Free.");
    mr_puts(&e->text, mrnprk_tableau_kind(e->t) == MRNPRK_NPRK
                          ? " These two are the underlying pair, which is\n   the method itself "
                            "only where F(u, v) = fi(u) + fe(v). */\n"
                          : " */\n");
    MR_TRY(put_table(e, 0, single ? "" : "implicit_", error));
    if (!single)
        MR_TRY(put_table(e, 1, "explicit_", error));
    mr_puts(&e->text, "\n#endif\n");
    return MRNPRK_OK;
}
