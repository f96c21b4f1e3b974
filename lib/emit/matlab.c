/* A function that returns dense arrays, the form in which NPRK methods are published. */
#include "emit/emit.h"

static void put_entry(mr_emitter *e, size_t part, const mrnprk_entry *entry) {
    const bool second = entry->j == MRNPRK_ABSENT;
    mr_printf(&e->text, "%s%s(", part ? mr_part_name(part) : "A",
              mrnprk_tableau_kind(e->t) != MRNPRK_ADDITIVE ? ""
              : second                                     ? "2"
                                                           : "1");
    if (mrnprk_tableau_kind(e->t) == MRNPRK_NPRK)
        mr_put_indices(e, entry, 1);
    else {
        if (part == 0)
            mr_printf(&e->text, "%zu, ", entry->i + 1);
        mr_printf(&e->text, "%zu", (second ? entry->k : entry->j) + 1);
    }
    mr_printf(&e->text, ") = %s;\n", mr_real(e, entry->value));
}

mrnprk_status mr_emit_matlab(mr_emitter *e, mrnprk_error *error) {
    const bool pair = mrnprk_tableau_kind(e->t) == MRNPRK_ADDITIVE,
               tensor = mrnprk_tableau_kind(e->t) == MRNPRK_NPRK;
    const size_t s = e->t->stages;
    MR_TRY(mr_expand(e, error));
    mr_printf(&e->text, "function [%s, name, source%s] = %s()\n", pair ? "A1, b1, A2, b2" : "A, b",
              !e->t->embedded ? ""
              : pair          ? ", bhat1, bhat2"
                              : ", bhat",
              e->prefix);
    mr_put_verdict(e, "% ", "\n");
    if (tensor)
        mr_puts(
            &e->text,
            "% Y_i = y + h sum A(i,j,k) F(Y_j, Y_k), and ynext = y + h sum b(j,k) F(Y_j, Y_k).\n");
    if (pair)
        mr_puts(&e->text, "% Method 1 is the implicit one.\n");
    for (size_t n = 0; n < 2; n++) {
        mr_puts(&e->text, n ? "source = " : "name = ");
        mr_put_quoted(e, n ? mrnprk_tableau_source(e->t) : mrnprk_tableau_name(e->t), NULL);
        mr_puts(&e->text, ";\n");
    }

    for (size_t part = 0; part < mr_part_count(e); part++) {
        for (size_t n = 0; n <= pair; n++) {
            mr_printf(&e->text, "%s%s%s = zeros(%zu, %zu", n ? "" : "\n",
                      part ? mr_part_name(part) : "A",
                      !pair ? ""
                      : n   ? "2"
                            : "1",
                      part && !tensor ? 1 : s, s);
            mr_printf(&e->text, tensor && !part ? ", %zu);\n" : ");\n", s);
        }
        for (size_t n = e->first[part]; n < e->first[part + 1]; n++)
            put_entry(e, part, &e->tensor.entries[n]);
    }
    mr_puts(&e->text, "end\n");
    return MRNPRK_OK;
}
