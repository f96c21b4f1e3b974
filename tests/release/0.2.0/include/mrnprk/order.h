/* The order of a method, and the coefficient to blame when it falls short. */
#ifndef MRNPRK_ORDER_H
#define MRNPRK_ORDER_H

#include <mrnprk/tableau.h>
#include <mrnprk/trees.h>

#ifdef __cplusplus
extern "C" {
#endif

/* When a condition holds. All zero is the default: within what the literals' rounding explains. */
typedef struct {
    bool has_tolerance; /* judge residuals by `tolerance` instead */
    double tolerance;
    size_t digits; /* demand this many digits as well */
} mrnprk_judgement;

typedef struct {
    size_t tree, root_colour; /* as for mrnprk_tree_name */
    bool holds;
    double residual;            /* found - 1/density */
    const mrnprk_number *found; /* the elementary weight */
} mrnprk_condition;

/* The conditions on one output, up to the first order at which one fails. */
typedef struct {
    size_t order;
    bool at_least;     /* the next order could not be tested */
    bool exact;        /* they hold in exact arithmetic */
    size_t digits;     /* otherwise, to this many digits */
    double error_norm; /* NaN if the trees of the next order are past the limits */
    mrnprk_condition *conditions;
    size_t condition_count;
} mrnprk_output_order;

typedef struct {
    mrnprk_forest *forest;
    mrnprk_output_order main, embedded;
    size_t additive_order, underlying_order[2];
} mrnprk_orders;

/* Fills in the orders and their conditions, which the caller clears. */
void mrnprk_find_orders(const mrnprk_tableau *tableau, mrnprk_judgement judgement,
                        mrnprk_orders *orders);
/* Frees what mrnprk_find_orders filled in. */
void mrnprk_orders_clear(mrnprk_orders *orders);
/* A bound on how far rounding, of the literals too, may have moved the main error norm. */
double mrnprk_error_norm_radius(const mrnprk_orders *orders);

typedef enum {
    MRNPRK_SLIP_SWAP,
    MRNPRK_SLIP_SIGN,
    MRNPRK_SLIP_DIGIT,
    MRNPRK_SLIP_TRANSPOSITION,
    MRNPRK_SLIP_STRAY,
    MRNPRK_SLIP_OTHER
} mrnprk_slip;

/* A change that makes the order claims and the abscissae hold; each one has been verified. */
typedef struct {
    char *coefficient; /* a(6,3), or the name of a constant */
    char *partner;     /* the neighbour that it is swapped with, or NULL */
    size_t line;       /* 0 for an entry that the file leaves out */
    double value, suggested;
    char *value_text, *suggested_text;
    mrnprk_slip slip; /* how the typed value is related to the suggested one */
} mrnprk_suspect;

typedef struct {
    mrnprk_suspect *suspects; /* likeliest first */
    size_t count;
    bool partial; /* the method is too large for every coefficient to have been tried */
} mrnprk_suspects;

/* Fills in the single changes that would make the claims hold, which the caller clears. */
void mrnprk_find_suspects(const mrnprk_tableau *tableau, mrnprk_claims claims,
                          mrnprk_judgement judgement, mrnprk_suspects *suspects);
/* Frees what mrnprk_find_suspects filled in. */
void mrnprk_suspects_clear(mrnprk_suspects *suspects);

#ifdef __cplusplus
}
#endif
#endif
