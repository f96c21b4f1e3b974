/* The user's text goes only into string literals, never into comments, so it cannot become code. */
#ifndef MR_EMIT_H
#define MR_EMIT_H

#include "tableau/formulas.h"

#include <mrnprk/check.h>
#include <mrnprk/emit.h>

typedef enum { MR_DOUBLE, MR_FLOAT, MR_LONG_DOUBLE, MR_FLOAT128 } mr_real_type;

typedef struct {
    mr_pool pool;
    mr_text text;
    const mr_tableau *t;
    mrnprk_verdict verdict;
    const char *prefix, *upper; /* the prefix, and in capitals */
    mr_real_type type;
    size_t digits; /* 0 for the default */
    mrnprk_tensor tensor;
    size_t
        first[4]; /* part n of the tensor (a, b, bhat) is its entries first[n] up to first[n + 1] */
} mr_emitter;

static inline const char *mr_part_name(size_t part) {
    return part == 0 ? "a" : part == 1 ? "b" : "bhat";
}
static inline size_t mr_part_count(const mr_emitter *e) {
    return 2 + e->t->embedded;
}

/* For the formats that the reader takes back, which must lose none of the typed digits. */
static inline size_t mr_lossless_digits(const mr_emitter *e) {
    enum { LEAST = 50 };
    return e->digits ? e->digits : mr_max(LEAST, e->t->typed_digits);
}

/* What was verified, each line between `before` and `after`. */
void mr_put_verdict(mr_emitter *e, const char *before, const char *after);
/* Literals with a point or an exponent and no suffix. They last as long as the emitter. */
const char *mr_real(mr_emitter *e, const mr_number *x);
const char *mr_shortest(mr_emitter *e, double value, mr_real_type type);
/* "1, 1, 0" for an entry of a, "1, 0" for one of b. An absent argument is `base` - 1. */
void mr_put_indices(mr_emitter *e, const mrnprk_entry *entry, size_t base);
/* In double quotes, with a backslash before each of `special`. C takes other bytes in octal. */
void mr_put_string(mr_emitter *e, const char *string, const char *special, bool octal);
/* In single quotes, which are doubled within. `joint` goes between pieces that each fit a line,
 * unless NULL. */
void mr_put_quoted(mr_emitter *e, const char *string, const char *joint);

/* wrapped.c: what a file from mrnprk-wrap records. The stages are 0 for any other file. */
size_t mr_base_stages(const mr_emitter *e);
size_t mr_base_substeps(const mr_emitter *e);
/* Row `stages` is b. */
const mr_number *mr_base_entry(const mr_emitter *e, size_t i, size_t j);
bool mr_is_coupling_constant(const char *name);

/* c.c: the opening comment, the guard unless it is NULL, and the macros for name, stages and order
 */
void mr_put_c_opening(mr_emitter *e, const char *guard);

typedef mrnprk_status mr_format_writer(mr_emitter *e, mrnprk_error *error);
mr_format_writer mr_emit_c, mr_emit_c_stepper, mr_emit_c_plan, mr_emit_fortran, mr_emit_python,
    mr_emit_julia, mr_emit_matlab, mr_emit_arkode, mr_emit_latex, mr_emit_json;

mrnprk_status mr_require_range(const mr_emitter *e, size_t row, const mr_number *x,
                               mrnprk_error *error);
/* Fills in the tensor. */
mrnprk_status mr_expand(mr_emitter *e, mrnprk_error *error);

#endif
