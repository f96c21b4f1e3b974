/* Python and Julia, which differ only in a few words. */
#include "emit/emit.h"

static void put_definitions(mr_emitter *e, bool julia) {
    const char *constant = julia ? "const " : "";
    for (size_t n = 0; n < 2; n++) {
        mr_printf(&e->text, "\n%s%s = ", constant, n ? "SOURCE" : "NAME");
        mr_put_string(e, n ? mrnprk_tableau_source(e->t) : mrnprk_tableau_name(e->t),
                      julia ? "\"\\$" : "\"\\", false);
    }

    mr_printf(&e->text, "\n%sSTAGES = %zu\n%sORDER = %zu\n", constant, e->t->stages, constant,
              e->verdict.orders.main.order);
    if (e->t->embedded)
        mr_printf(&e->text, "%sEMBEDDED_ORDER = %zu\n", constant, e->verdict.orders.embedded.order);
    mr_printf(&e->text,
              "\n# Y[i] = y + h sum a F(Y[j], Y[k]), and ynext = y + h sum b F(Y[j], Y[k]).\n# "
              "Entries are (i, j, k, value) and (j, k, value). Stages count from %d.\n",
              julia);
    if (mrnprk_tableau_kind(e->t) == MRNPRK_ADDITIVE)
        mr_printf(
            &e->text,
            "# In this additive pair, %d stands for the argument that a term does not take.\n",
            julia - 1);
    for (size_t part = 0; part < mr_part_count(e); part++) {
        mr_printf(&e->text, "%s%s = %s[\n", constant, mr_part_name(part),
                  !julia ? ""
                  : part ? "Tuple{Int,Int,Float64}"
                         : "Tuple{Int,Int,Int,Float64}");
        for (size_t n = e->first[part]; n < e->first[part + 1]; n++) {
            mr_puts(&e->text, "    (");
            mr_put_indices(e, &e->tensor.entries[n], julia);
            mr_printf(&e->text, ", %s),\n", mr_real(e, e->tensor.entries[n].value));
        }
        mr_puts(&e->text, "]\n");
    }
}

mrnprk_status mr_emit_python(mr_emitter *e, mrnprk_error *error) {
    MR_TRY(mr_expand(e, error));
    mr_put_verdict(e, "# ", "\n");
    put_definitions(e, false);
    return MRNPRK_OK;
}

mrnprk_status mr_emit_julia(mr_emitter *e, mrnprk_error *error) {
    MR_TRY(mr_expand(e, error));
    mr_put_verdict(e, "# ", "\n");
    mr_printf(&e->text, "module %s_tableau\n", e->prefix);
    put_definitions(e, true);
    mr_puts(&e->text, "\nend\n");
    return MRNPRK_OK;
}
