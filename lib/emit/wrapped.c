/* The base method and the coupling coefficients, from the constants of a wrapped method's file. */
#include "emit/emit.h"

static size_t count_named(const mr_emitter *e, const char *name) {
    const mr_number *x = mrnprk_tableau_constant(e->t, name);
    const double value = x ? mrnprk_number_double(x) : 0;
    return value >= 1 && value <= (double)e->t->stages ? (size_t)value : 0;
}

size_t mr_base_substeps(const mr_emitter *e) {
    return count_named(e, "substeps");
}

size_t mr_base_stages(const mr_emitter *e) {
    return mr_base_substeps(e) ? count_named(e, "base_stages") : 0;
}

const mr_number *mr_base_entry(const mr_emitter *e, size_t i, size_t j) {
    static const mr_number zero;
    char *name =
        i < mr_base_stages(e) ? mr_format("A%zu_%zu", i + 1, j + 1) : mr_format("B%zu", j + 1);
    const mr_number *x = mrnprk_tableau_constant(e->t, name);
    free(name);
    return x ? x : &zero;
}

/* Lower case only, since Fortran would not tell C2 from c2. */
bool mr_is_coupling_constant(const char *name) {
    return !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")] && strlen(name) < 24 &&
           strcmp(name, "substeps") != 0 && strcmp(name, "base_stages") != 0;
}
