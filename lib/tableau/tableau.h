/* Row i of a tableau is

       Y_i = y + sum_l alpha_il (Y_l - y) + h sum_e beta_ie F_e,    l < i,

   where F_e is an evaluation: a term of the equation, at some stages. It has the output as row
   `stages` and the embedded output after it. A substep refers to the one before instead of
   repeating it, so m substeps take space in proportion to m. The tensor a_ijk is never formed to
   analyse a method: mr_forward and mr_backward multiply by it and its transpose. */
#ifndef MR_TABLEAU_H
#define MR_TABLEAU_H

#include "number/number.h"
#include "tableau/terms.h"

#include <mrnprk/tableau.h>

typedef struct {
    size_t index;
    mr_number value;
} mr_term;

typedef struct {
    mr_term *alpha, *beta; /* indexed by row, and by evaluation */
    size_t alpha_count, beta_count;
} mr_row;

/* An abscissa as typed. `argument` says which grid of an additive pair it stood in. */
typedef struct {
    size_t stage, argument, line;
    mr_number value;
} mr_abscissa;

/* In this row each evaluation is integrated over q from 0 to 1, and the running state is the row
   with its integrals up to q. The row's beta include the share of the step that the flow covers. */
typedef struct {
    size_t row;
    size_t node, offset; /* of the share, and of the flow in its file */
    mr_number share;
} mr_flow;

typedef struct mr_formulas mr_formulas;

struct mrnprk_tableau {
    char *name, *source;
    mr_terms terms;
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
    mr_formulas *formulas; /* how its file wrote it; NULL in a derived tableau */
};
typedef mrnprk_tableau mr_tableau;

mr_tableau *mr_tableau_new(mrnprk_kind kind, size_t stages, bool embedded, int32_t precision);
mr_tableau *mr_tableau_for(const mr_terms *terms, size_t stages, bool embedded, int32_t precision);
static inline size_t mr_last(const mr_tableau *t) {
    return t->terms.arguments - 1;
}
static inline bool mr_is_partitioned(const mr_tableau *t) {
    return t->terms.arguments > 1;
}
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
/* NULL if the row is no flow. */
const mr_flow *mr_flow_at(const mr_tableau *t, size_t row);
void mr_copy_flows(mr_tableau *to, const mr_tableau *from);
/* Fails, and says what to do, if there are flows. */
mrnprk_status mr_require_no_flows(const mr_tableau *t, mrnprk_error *error);
size_t mr_term_count(const mr_tableau *t);
/* The largest radius of any coefficient: how far the typed method may be from the meant one. */
double mr_uncertainty(const mr_tableau *t);

/* The index of an evaluation, or MR_NONE. */
size_t mr_find_evaluation(const mr_tableau *t, const mr_evaluation *e);
/* The same, but it is added if it is new. */
size_t mr_evaluation_index(mr_tableau *t, const mr_evaluation *e);
/* That of mr_evaluation_between. */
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
/* The row sums, one for each row. They count the term that has this argument. */
mr_number *mr_row_sums(mr_pool *pool, const mr_tableau *t, size_t argument);
/* A copy in which no row refers to another. */
mrnprk_status mr_tableau_in_full(const mr_tableau *t, mr_tableau **full, mrnprk_error *error);

/* The stages in an order in which they can be computed. Those that depend on each other form one
   block: block n is stages[first[n]] up to stages[first[n + 1]]. The outputs come after them all.
 */
typedef struct {
    size_t *stages, *first, *block_of, count, largest;
} mr_blocks;

/* The stages that a row depends on, with gaps that are no stage. */
static inline size_t mr_dependency_count(const mr_tableau *t, const mr_row *row) {
    return row->alpha_count + row->beta_count * t->terms.arguments * (t->flow_count ? 2 : 1);
}
size_t mr_dependency(const mr_tableau *t, const mr_row *row, size_t n);
/* A flag for each row: whether the output, or with `embedded` either output, depends on it. */
bool *mr_needed_rows(mr_pool *pool, const mr_tableau *t, bool embedded);
mr_blocks mr_find_blocks(mr_pool *pool, const mr_tableau *t);
bool mr_is_implicit(const mr_tableau *t, const mr_blocks *blocks);
static inline bool mr_in_block(const mr_blocks *blocks, size_t stage, size_t block) {
    return mr_is_stage(stage) && blocks->block_of[stage] == block;
}

/* The classical method that t becomes when the equation depends on one argument only; past the
   last, on that one. No stage is dropped. It has flows only if they move that argument. */
mr_tableau *mr_underlying(const mr_tableau *t, size_t argument);
/* A copy that evaluates F at stand_in[j] in place of each stage j, and not at all at MR_NONE. */
mr_tableau *mr_redirected(const mr_tableau *t, const size_t *stand_in);

/* On a linear problem each argument has a variable: z1 for the first, z2 for the last, and then
   those between. A sole argument has both z1 and z2. */
static inline size_t mr_variable_count(const mr_tableau *t) {
    return mr_max(t->terms.arguments, 2);
}
static inline size_t mr_argument_for(const mr_tableau *t, size_t variable) {
    return variable == 0 ? 0 : variable == 1 ? mr_last(t) : variable - 1;
}
static inline size_t mr_stage_for(const mr_tableau *t, size_t evaluation, size_t variable) {
    return t->evaluations[evaluation].stage[mr_argument_for(t, variable)];
}
/* There an evaluation is the sum of sign q^power z Y over its feeds. Y may be MR_RUNNING. */
typedef struct {
    size_t variable, stage, power;
    int32_t sign;
} mr_feed;
enum { MR_MOST_FEEDS = 3 * MRNPRK_MAX_ARGUMENTS };
size_t mr_find_feeds(const mr_tableau *t, size_t evaluation, mr_feed feeds[MR_MOST_FEEDS]);
/* Whether the running state of some flow stands in this argument. */
bool mr_runs_in(const mr_tableau *t, size_t argument);
/* The additive pair that has the same R, wherever the variables of the arguments between, and of
   those that a flow runs in, are 0. */
mr_tableau *mr_linear_pair(const mr_tableau *t);

/* "a(3,2,1)", "b(2)", "explicit a(2,1)" and so on. */
char *mr_coefficient_name(const mr_tableau *t, size_t row, const mr_evaluation *e);

#endif
