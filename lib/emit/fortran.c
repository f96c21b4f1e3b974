/* A Fortran 2008 module. Entries are data statements, since a constructor may have only 255 lines.
 */
#include "emit/emit.h"

static void put_part(mr_emitter *e, size_t part) {
    const char *p = e->prefix, *name = mr_part_name(part), *type = part ? "b" : "a";
    mr_printf(&e->text,
              "\n  integer, parameter :: %s_%s_count = %zu\n  type(%s_%s_entry), protected :: &\n  "
              "  %s_%s(%s_%s_count)\n",
              p, name, e->first[part + 1] - e->first[part], p, type, p, name, p, name);
    for (size_t n = e->first[part]; n < e->first[part + 1]; n++) {
        mr_printf(&e->text, "  data %s_%s(%zu) /%s%s_%s_entry(", p, name, n - e->first[part] + 1,
                  strlen(p) > 16 ? " &\n    " : "", p, type);
        mr_put_indices(e, &e->tensor.entries[n], 1);
        mr_printf(&e->text, ", %s_real64)/\n", mr_real(e, e->tensor.entries[n].value));
    }
}

static void put_base(mr_emitter *e, size_t s) {
    const mr_formulas *f = e->t->formulas;
    const char *p = e->prefix;
    mr_printf(&e->text,
              "\n  ! The explicit method of the substeps.\n  integer, parameter :: %s_substeps = "
              "%zu\n  integer, parameter :: %s_base_stages = %zu\n"
              "  real(real64), protected :: %s_base_a(%zu, %zu), %s_base_b(%zu)\n",
              p, mr_base_substeps(e), p, s, p, s, s, p, s);
    for (size_t i = 0; i <= s; i++)
        for (size_t j = 0; j < s; j++) {
            if (i < s)
                mr_printf(&e->text, "  data %s_base_a(%zu, %zu)", p, i + 1, j + 1);
            else
                mr_printf(&e->text, "  data %s_base_b(%zu)", p, j + 1);
            mr_printf(&e->text, " /%s_real64/\n", mr_real(e, mr_base_entry(e, i, j)));
        }
    mr_puts(&e->text, "\n  ! The coupling coefficients, named as in the method's file.\n");
    for (const mr_constant *c = f->constants; c != f->constants + f->constant_count; c++)
        if (mr_is_coupling_constant(c->name))
            mr_printf(&e->text, "  real(real64), parameter :: %s_coeff_%s = %s_real64\n", p,
                      c->name, mr_real(e, &f->values[c->node]));
}

/* Free form has 132 columns. A longer line is continued at its last space that fits, which is never
   in a string: those come in short pieces. */
static void fold_lines(mr_emitter *e) {
    enum { COLUMNS = 132 };
    const char *line = mr_pool_text(&e->pool, mr_text_take(&e->text));
    while (*line) {
        const bool comment = line[strspn(line, " ")] == '!';
        const char *end = line + strcspn(line, "\n");
        for (size_t room = COLUMNS; (size_t)(end - line) > room; room = COLUMNS - 4) {
            const char *space = line + room - 2;
            while (space > line && *space != ' ')
                space--;
            if (space == line)
                break;
            mr_printf(&e->text, comment ? "%.*s\n! " : "%.*s &\n    ", (int)(space - line), line);
            line = space + 1;
        }
        mr_printf(&e->text, "%.*s\n", (int)(end - line), line);
        line = end + (*end == '\n');
    }
}

mrnprk_status mr_emit_fortran(mr_emitter *e, mrnprk_error *error) {
    enum { MOST_DIGITS = 40 }; /* that fit a line */
    const char *p = e->prefix;
    MR_TRY(mr_expand(e, error));
    e->digits = mr_min(e->digits, MOST_DIGITS);
    mr_put_verdict(e, "! ", "\n");
    mr_printf(&e->text,
              "module %s_tableau\n  use, intrinsic :: iso_fortran_env, only: real64\n  implicit "
              "none\n  private :: real64\n",
              p);
    for (size_t n = 0; n < 2; n++) {
        mr_printf(&e->text, "\n  character(*), parameter :: %s_%s = &\n    ", p,
                  n ? "source" : "name");
        mr_put_quoted(e, n ? mrnprk_tableau_source(e->t) : mrnprk_tableau_name(e->t),
                      " // &\n    ");
    }

    mr_printf(&e->text, "\n  integer, parameter :: %s_stages = %zu, %s_order = %zu\n", p,
              e->t->stages, p, e->verdict.orders.main.order);
    if (e->t->embedded)
        mr_printf(&e->text, "  integer, parameter :: %s_embedded_order = %zu\n", p,
                  e->verdict.orders.embedded.order);
    mr_puts(&e->text, "\n  ! Y(i) = y + h sum a F(Y(j), Y(k)), and ynext = y + h sum b F(Y(j), "
                      "Y(k)). Stages count from 1.\n");
    if (mrnprk_tableau_kind(e->t) == MRNPRK_ADDITIVE)
        mr_puts(
            &e->text,
            "  ! In this additive pair, 0 stands for the argument that a term does not take.\n");
    for (size_t part = 0; part < 2; part++)
        mr_printf(
            &e->text,
            "  type :: %s_%s_entry\n    integer :: %sj, k\n    real(real64) :: value\n  end type\n",
            p, mr_part_name(part), part ? "" : "i, ");
    for (size_t part = 0; part < mr_part_count(e); part++)
        put_part(e, part);
    if (mr_base_stages(e))
        put_base(e, mr_base_stages(e));
    mr_puts(&e->text, "end module\n");
    fold_lines(e);
    return MRNPRK_OK;
}
