/* A method and its coefficients. In this interface stages count from 0; in files, from 1. */
#ifndef MRNPRK_TABLEAU_H
#define MRNPRK_TABLEAU_H

#include <mrnprk/number.h>
#include <mrnprk/status.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mrnprk_tableau mrnprk_tableau;

/* The equation is F(u, v), F(u), a sum of two terms of one argument, or has more than two
 * arguments. */
typedef enum { MRNPRK_NPRK, MRNPRK_CLASSICAL, MRNPRK_ADDITIVE, MRNPRK_GENERAL } mrnprk_kind;

typedef enum {
    MRNPRK_COUPLING_UNSTATED,
    MRNPRK_FULLY_DECOUPLED,
    MRNPRK_COUPLED_1_TO_2,
    MRNPRK_COUPLED_2_TO_1,
    MRNPRK_FULLY_COUPLED
} mrnprk_coupling;

/* As files and reports spell it; a constant. */
const char *mrnprk_kind_name(mrnprk_kind kind);
/* The same for a coupling; a constant. */
const char *mrnprk_coupling_name(mrnprk_coupling coupling);

/* What a file says of itself; zero where it says nothing. */
typedef struct {
    size_t order, embedded_order;
    mrnprk_coupling coupling;
} mrnprk_claims;

/* Reads a file into a tableau, which the caller frees. `precision` is in bits, 0 for the default;
 * it is raised to carry the longest literal. */
mrnprk_status mrnprk_tableau_read(const char *path, size_t precision, mrnprk_tableau **tableau,
                                  mrnprk_error *error);
/* The same from memory; `file` names the bytes in messages. */
mrnprk_status mrnprk_tableau_parse(const char *bytes, size_t size, const char *file,
                                   size_t precision, mrnprk_tableau **tableau, mrnprk_error *error);
/* Accepts NULL. */
void mrnprk_tableau_free(mrnprk_tableau *tableau);

/* The `name` line, or else a name from the file; borrowed. */
const char *mrnprk_tableau_name(const mrnprk_tableau *tableau);
/* The `source` line, or "". */
const char *mrnprk_tableau_source(const mrnprk_tableau *tableau);
/* The word for its equation. */
mrnprk_kind mrnprk_tableau_kind(const mrnprk_tableau *tableau);
/* The equation, as in "S(u, v) + E(w)", for the caller to free. */
char *mrnprk_tableau_terms(const mrnprk_tableau *tableau);
/* In the stability function, z1 belongs to the first argument and z2 to the last. This sets the
   variable of an argument between them, which is otherwise 0. */
mrnprk_status mrnprk_tableau_set_variable(mrnprk_tableau *tableau, const char *argument, double re,
                                          double im, mrnprk_error *error);
/* The number of stages, without the outputs. */
size_t mrnprk_tableau_stages(const mrnprk_tableau *tableau);
/* Whether it has an embedded output. */
bool mrnprk_tableau_has_embedded(const mrnprk_tableau *tableau);
/* A tableau with flows is a family. It can be checked, drawn and designed; all else needs a base.
 */
bool mrnprk_tableau_has_flows(const mrnprk_tableau *tableau);
/* What its file claims; nothing is verified. */
mrnprk_claims mrnprk_tableau_claims(const mrnprk_tableau *tableau);
/* The value of a constant that the file defines, or NULL. */
const mrnprk_number *mrnprk_tableau_constant(const mrnprk_tableau *tableau, const char *name);

/* One of the tableau's numbers as an expression in closed form, if its file gives one, and
   otherwise to so many digits. The caller frees it. */
char *mrnprk_tableau_formula(const mrnprk_tableau *tableau, const mrnprk_number *x, size_t digits);

/* In an additive pair, the argument that a term does not take. */
#define MRNPRK_ABSENT SIZE_MAX

/* The coefficient of h F(Y_j, Y_k) in row i. Row `stages` is b, and the next is bhat. */
typedef struct {
    size_t i, j, k;
    const mrnprk_number *value;
} mrnprk_entry;

typedef struct {
    mrnprk_entry *entries; /* the non-zero ones, sorted by i, j, k */
    size_t count;
} mrnprk_tensor;

/* The tensor in full, which may be far larger than the tableau. The caller clears it. It
   holds no flows, and at most two arguments. */
mrnprk_status mrnprk_tableau_tensor(const mrnprk_tableau *tableau, mrnprk_tensor *tensor,
                                    mrnprk_error *error);
/* Frees the entries and their values. */
void mrnprk_tensor_clear(mrnprk_tensor *tensor);

/* The row sum of each stage, as mrnprk_number_text spells it. The caller frees each text. */
void mrnprk_abscissa_texts(const mrnprk_tableau *tableau, size_t digits, char **texts);

/* The same method with the arguments in reverse order, for the caller to free. */
mrnprk_tableau *mrnprk_tableau_swapped(const mrnprk_tableau *tableau);

#ifdef __cplusplus
}
#endif
#endif
