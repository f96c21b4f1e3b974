/* The right side of an equation: a sum of terms, each with its own arguments. The arguments of all
   terms are numbered together, from 0. */
#ifndef MR_TERMS_H
#define MR_TERMS_H

#include "support/support.h"

#include <mrnprk/tableau.h>

enum { MR_LONGEST_TERM_NAME = 15, MR_HIGHEST_POWER = 8 };

typedef struct {
    size_t count, arguments;
    size_t
        first[MRNPRK_MAX_ARGUMENTS + 1]; /* term k has the arguments first[k] up to first[k + 1] */
    char names[MRNPRK_MAX_ARGUMENTS][MR_LONGEST_TERM_NAME + 1];
    char argument_names[MRNPRK_MAX_ARGUMENTS][MR_LONGEST_TERM_NAME + 1];
    bool declared;                           /* by a line of the file */
    double further[MRNPRK_MAX_ARGUMENTS][2]; /* by variable: the z of the arguments between */
} mr_terms;

/* F(u), F(u, v) or G1(u) + G2(v) */
mr_terms mr_terms_of(mrnprk_kind kind);
/* Reads "S(u, v) + E(w)" up to the end of the line. Returns NULL, or what is wrong at text + *at.
 */
const char *mr_parse_terms(const char *text, size_t *at, mr_terms *terms);
void mr_put_terms(mr_text *text, const mr_terms *terms);
/* The word for such an equation. */
mrnprk_kind mr_kind_of(const mr_terms *terms);
/* MR_NONE if there is none. */
size_t mr_term_named(const mr_terms *terms, const char *name);
size_t mr_term_with(const mr_terms *terms, size_t argument);

static inline size_t mr_arity(const mr_terms *terms, size_t term) {
    return terms->first[term + 1] - terms->first[term];
}

/* As an argument: the running state w of a flow. */
#define MR_RUNNING (MR_NONE - 1)

static inline bool mr_is_stage(size_t argument) {
    return argument < MR_RUNNING;
}

/* q^power times a term, with stage[r] as its argument r; MR_NONE for the arguments of other terms.
   In a flow, an argument may be MR_RUNNING, or move from stage[r] to toward[r] as q goes to 1. */
typedef struct {
    size_t term, power;
    size_t flow; /* the row whose q its arguments depend on, or MR_NONE */
    size_t stage[MRNPRK_MAX_ARGUMENTS], toward[MRNPRK_MAX_ARGUMENTS];
} mr_evaluation;

/* The term with this stage in all its arguments. */
mr_evaluation mr_evaluation_of(const mr_terms *terms, size_t term, size_t stage);
/* For an equation of up to two arguments: j in the first and k in the last. One may be MR_NONE. */
mr_evaluation mr_evaluation_between(const mr_terms *terms, size_t j, size_t k);
uint64_t mr_evaluation_hash(const mr_terms *terms, const mr_evaluation *e);
/* With numbers[j] in the place of each stage j. False if one of those is MR_NONE. */
bool mr_renumber(const mr_terms *terms, const size_t *numbers, mr_evaluation *e);
/* "q*S(Y2,w)", where stage j is called Y(j + 1). */
void mr_put_evaluation(mr_text *text, const mr_terms *terms, const mr_evaluation *e);

#endif
