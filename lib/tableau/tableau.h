/* Row i of a tableau is

       Y_i = y + sum_l alpha_il (Y_l - y) + h sum_e beta_ie F(Y_j(e), Y_k(e)),    l < i,

   with the output as row `stages` and the embedded output after it. A substep refers to the one
   before instead of repeating it, so m substeps take space in proportion to m. The tensor a_ijk is
   never formed to analyse a method: mr_forward and mr_backward multiply by it and its transpose. */
#ifndef MR_TABLEAU_H
#define MR_TABLEAU_H

#include "number/number.h"

#include <mrnprk/tableau.h>

typedef struct {
    size_t index;
    mr_number value;
} mr_term;

typedef struct {
    mr_term *alpha, *beta; /* indexed by row, and by evaluation */
    size_t alpha_count, beta_count;
} mr_row;

/* F(Y_stage[0], Y_stage[1]). A term of an additive pair has MR_NONE for one of them. */
typedef struct {
    size_t stage[2];
} mr_evaluation;

/* Argument r if the evaluation takes it, and otherwise the one that it does take. */
static inline size_t mr_side(mr_evaluation e, size_t r) {
    return e.stage[r] == MR_NONE ? 1 - r : r;
}

/* An abscissa as typed. `argument` says which grid of an additive pair it stood in. */
typedef struct {
    size_t stage, argument, line;
    mr_number value;
} mr_abscissa;

/* Row `row` solves w' = F(P + q (Q - P), w) from the stage `start` over `share` h, while q goes
   from 0 to 1. For the order conditions, a method of order MR_FLOW_ORDER stands in for it, whose
   stages come after the file's own. Stability takes the flow itself. */
typedef struct {
    size_t row, start, ends[2];
    size_t node;  /* of the share */
    bool swapped; /* the arguments of F are exchanged */
    mr_number share;
} mr_flow;
enum { MR_FLOW_ORDER = 6 };

typedef struct mr_formulas mr_formulas;

struct mrnprk_tableau {
    char *name, *source;
    mrnprk_kind kind;
    mrnprk_claims claims;
    size_t stages;
    bool embedded;
    int32_t precision;
    size_t typed_digits; /* of the longest literal that may be rounded; 0 if none is */
    bool unconfirmed;    /* in a verdict: its digits cannot confirm the order that was found */
    bool unconfirmed_alone[2]; /* the same for the order of each underlying method */
    mr_row *rows;
    mr_evaluation *evaluations;
    size_t evaluation_count;
    mr_map evaluation_index;
    mr_abscissa *abscissae;
    size_t abscissa_count;
    mr_flow *flows;
    size_t flow_count;
    size_t stand_in_stages;
    mr_formulas *formulas; /* how its file wrote it; NULL in a derived tableau */
};
typedef mrnprk_tableau mr_tableau;

mr_tableau *mr_tableau_new(mrnprk_kind kind, size_t stages, bool embedded, int32_t precision);
/* Everything but the formulas. */
mr_tableau *mr_tableau_copy(const mr_tableau *t);
mr_tableau *mr_pool_tableau(mr_pool *pool, mr_tableau *t);
/* A copy in which every coefficient is uncertain by a further 10^log_relative of its size. */
mr_tableau *mr_tableau_widened(const mr_tableau *t, double log_relative);
/* Term n of a row, counting the states first and then the slopes. */
static inline mr_term *mr_row_term(const mr_row *row, size_t n) {
    return n < row->alpha_count ? &row->alpha[n] : &row->beta[n - row->alpha_count];
}
static inline size_t mr_row_length(const mr_row *row) {
    return row->alpha_count + row->beta_count;
}
/* Whether every coefficient is an exact rational. */
bool mr_is_exact(const mr_tableau *t);
/* Whether some coefficient is uncertain by more than the working precision explains. */
bool mr_is_rounded(const mr_tableau *t);

static inline size_t mr_row_count(const mr_tableau *t) {
    return t->stages + 1 + t->embedded;
}
static inline size_t mr_own_stages(const mr_tableau *t) {
    return t->stages - t->stand_in_stages;
}
/* NULL if the row is no flow. */
const mr_flow *mr_flow_at(const mr_tableau *t, size_t row);
void mr_copy_flows(mr_tableau *to, const mr_tableau *from);
/* Fails, and says what to do, if there are flows. */
mrnprk_status mr_require_no_flows(const mr_tableau *t, mrnprk_error *error);
size_t mr_term_count(const mr_tableau *t);
/* The largest radius of any coefficient: how far the typed method may be from the meant one. */
double mr_uncertainty(const mr_tableau *t);

/* The index of F(Y_j, Y_k), which is added if it is new. */
size_t mr_evaluation_at(mr_tableau *t, size_t j, size_t k);
void mr_add_alpha(mr_row *row, size_t earlier, const mr_number *value);
void mr_add_beta(mr_row *row, size_t evaluation, const mr_number *value);
/* Sorts the terms, adds up those of one index and drops the zeros. */
void mr_row_tidy(mr_row *row);
void mr_row_clear(mr_row *row);
/* 1 - sum alpha */
void mr_weight_of_y(mr_number *weight, const mr_row *row);

/* rows[i] = sum_e a_ie x[e], for the first `count` rows. */
void mr_forward(const mr_tableau *t, const mr_number *x, mr_number *rows, size_t count);
/* One row's share of x[e] = sum_i weights[i] a_ie. Rows take their turns from last to first. */
void mr_backward(const mr_tableau *t, size_t row, mr_number *weights, mr_number *x);
/* x[e] = a_ie for one row. */
mr_number *mr_full_row(mr_pool *pool, const mr_tableau *t, size_t row);
/* The row sums, one for each row. In an additive pair, those of one argument's method. */
mr_number *mr_row_sums(mr_pool *pool, const mr_tableau *t, size_t argument);
/* A copy in which no row refers to another. */
mrnprk_status mr_tableau_in_full(const mr_tableau *t, mr_tableau **full, mrnprk_error *error);

/* The stages in an order in which they can be computed. Those that depend on each other form one
   block: block n is stages[first[n]] up to stages[first[n + 1]]. The outputs come after them all.
 */
typedef struct {
    size_t *stages, *first, *block_of, count, largest;
} mr_blocks;

mr_blocks mr_find_blocks(mr_pool *pool, const mr_tableau *t);
bool mr_is_implicit(const mr_tableau *t, const mr_blocks *blocks);
static inline bool mr_in_block(const mr_blocks *blocks, size_t stage, size_t block) {
    return stage != MR_NONE && blocks->block_of[stage] == block;
}

/* The classical method that t becomes when F depends on one argument only. No stage is dropped. */
mr_tableau *mr_underlying(const mr_tableau *t, size_t argument);
/* A copy that evaluates F at stand_in[j] in place of each stage j, and not at all at MR_NONE. */
mr_tableau *mr_redirected(const mr_tableau *t, const size_t *stand_in);

/* "a(3,2,1)", "b(2)", "explicit a(2,1)" and so on. */
char *mr_coefficient_name(const mr_tableau *t, size_t row, mr_evaluation evaluation);

#endif
