/* A wrapped method is written as text, in closed forms, and only the reader turns that into
   numbers. The explicit stages of all substeps are counted together from 0, and called W. */
#ifndef MR_WRAP_H
#define MR_WRAP_H

#include "tableau/formulas.h"

#include <mrnprk/wrap.h>

typedef struct {
    const char *name, *formula;
    bool shown; /* with its value, in a comment */
} mr_definition;

#define MR_BLEND 0 /* as a first argument: (1 - delta) F(Y2, .) + delta F(Y3, .) */

typedef struct {
    mr_pool pool;
    mrnprk_wrapping options;
    const mr_tableau *base;
    const mr_tableau *flows;   /* the family, if it is a file */
    size_t *shares;            /* the substeps of each of its flows */
    const bool *main_rows;     /* its rows that the output depends on */
    const char *slow_estimate; /* the right side of the family's embedded output, */
    size_t slow_order;         /* and its order */
    bool split; /* the output plus the slow estimate is to be a stage, after the `written` others */
    size_t written;
    mr_evaluation *slopes; /* that the flows' substeps take, by the result's stages from 0 */
    size_t slope_count;
    bool closing; /* d has a last weight for the slope at the end of its window */
    size_t stages, base_order, count; /* of the reduced base; `count` of all the substeps */
    mr_number *a, *c, *d; /* a has b as its last row; d is for the error estimate, or NULL */
    size_t
        window; /* the substeps that d spans: 2 where one has too few abscissae to see a source */
    size_t *number,
        *argument;    /* for each W: its stage in the result, and F's first argument there */
    const char *span; /* what the substeps cover, if they are those of a flow: "h*(1/2)" */
    const char **slope_texts,
        **forcings; /* there, for each W: its slope, and the last terms of its equation */
    size_t coupled; /* the W that has the extra term `coupling`, or 0 */
    const char *coupling;

    mr_definition *definitions;
    size_t definition_count;
    mr_text equations, command;
    const char *family, *warning;
    mrnprk_claims claims;
} mr_wrapper;

static inline bool mr_is_interleaved(const mrnprk_wrapping *wrapping) {
    return wrapping->variant == MRNPRK_INTERLEAVED_VARIANT ||
           (wrapping->variant == MRNPRK_TWO_DIAGONAL_VARIANT && wrapping->order == 4);
}

/* The variant for file n of mr_family_files is this plus n. */
enum { MR_FAMILY_VARIANTS = 100 };

void mr_define(mr_wrapper *w, const char *name, const char *formula, bool shown);

/* base.c: reduces the base and defines its constants A2_1, B1, C2 and D1 */
mrnprk_status mr_prepare_base(mr_wrapper *w, mrnprk_error *error);

static inline size_t mr_estimate_length(const mr_wrapper *w) {
    return w->window * w->stages + w->closing;
}

/* substeps.c */

/* The abscissa of W_n as a formula, and as a number. */
const char *mr_abscissa_text(mr_wrapper *w, size_t n);
const mr_number *mr_abscissa_value(mr_wrapper *w, size_t n);
/* Gives W_1, W_2, ... the stages from `second` on, all with one first argument. */
void mr_number_stages(mr_wrapper *w, size_t second, size_t argument);
/* The right side for W_n; for n = count, the end of the last substep. */
void mr_put_explicit(mr_wrapper *w, size_t n);
/* The equations of W_1 up to the last. */
void mr_put_substeps(mr_wrapper *w);
/* " + h (B or D) F" over every substep, a line each, with this first argument or MR_NONE for their
 * own. */
void mr_put_sweep(mr_wrapper *w, char symbol, size_t argument);
/* The embedded output as far as the slow estimate, whose right side this is. */
void mr_put_slow_estimate(const mr_wrapper *w, mr_text *text, const char *right_side);
/* The output; and the embedded one, which adds the fast estimate and this slow one. */
void mr_put_outputs(mr_wrapper *w, size_t last, const char *slow_estimate);

mrnprk_status mr_wrap_first_order(mr_wrapper *w, mrnprk_error *error);
mrnprk_status mr_wrap_second_order(mr_wrapper *w, mrnprk_error *error);
mrnprk_status mr_wrap_third_order(mr_wrapper *w, mrnprk_error *error);
/* family.c: loads the built-in family that the options name, if they name one, and shares the
 * substeps */
mrnprk_status mr_prepare_family(mr_wrapper *w, mrnprk_error *error);
/* The least number of substeps that a method can have. `stride`, which may be NULL, gets how many
   more it takes to shorten the longest. */
size_t mr_fewest_allowed(const mr_tableau *family, const mrnprk_wrapping *wrapping, size_t *stride);
/* Whether some flow has a stored slope in it. */
bool mr_is_forced(const mr_tableau *family);
/* ceiling.c */
bool mr_is_past_ceiling(const mr_tableau *wrapped);
/* flows.c */
mrnprk_status mr_wrap_flows(mr_wrapper *w, mrnprk_error *error);
/* Appends an embedded output to the finished file of a method whose flows are too short for one. */
void mr_add_general_estimate(mr_wrapper *w, mr_text *text);

/* The text alone, unverified. `family` and `warning` may be NULL. */
mrnprk_status mr_wrap_text(const mr_tableau *family, const mr_tableau *base,
                           const mrnprk_wrapping *wrapping, char **text, char **warning,
                           mrnprk_error *error);

/* The same, with the output plus the slow part of the estimate as a last stage. */
mrnprk_status mr_wrap_split_text(const mr_tableau *family, const mr_tableau *base,
                                 const mrnprk_wrapping *wrapping, char **text, mrnprk_error *error);

mrnprk_status mr_lift_text(const mr_tableau *pair, size_t digits, char **text, char **warning,
                           mrnprk_error *error);

/* tableaux/families, built in */
extern const mr_built_in mr_family_files[];

#endif
