/* A design searches in doubles from many starts, pins what is left free to simple fractions,
   polishes the rest in high precision, and writes the values into the user's own text. */
#ifndef MR_DESIGN_H
#define MR_DESIGN_H

#include "design/optimise.h"
#include "order/order.h"
#include "stability/stability.h"
#include "tableau/formulas.h"

#include <mrnprk/design.h>

/* A `?` or a rounded literal. A long fraction is its numerator, with its denominator taken as 1. */
typedef struct {
    size_t node, denominator, unknown;
} mr_slot;

/* Something that must be zero. */
typedef struct {
    enum { MR_TREE, MR_ROW_SUM, MR_CONSISTENCY, MR_STIFF_DEGREE, MR_REQUIRED } kind;
    size_t row;   /* the output, or the stage; for a stiff degree, the first of the z1 nodes */
    size_t index; /* the tree, the place of the abscissa, the z2 sample, or the requirement */

} mr_equation;

/* A tree of the next order. It stands for all that have its weight in every method of the shape. */
typedef struct {
    size_t tree;
    double factor; /* the root of the sum of their 1/symmetry^2 */
} mr_error_term;

typedef struct mr_criterion mr_criterion;

typedef struct {
    mr_pool pool;
    mrnprk_design_goal goal;
    const mrnprk_objective *objective; /* or NULL */
    const mr_criterion *criterion;     /* for that objective */
    bool from_shape;                   /* it is an ansatz of ansatz.c */
    const char *record;                /* the flags that say which, or NULL */
    double *polynomial,
        polynomial_step; /* the best for the objective's eigenvalues, or NULL and 0 */
    mr_tableau *model;
    mrnprk_claims claims;

    mr_slot *slots;
    size_t slot_count, unknowns;
    mr_number *guesses; /* where `guessed` */
    bool *guessed, *held;
    size_t *varying, varying_count; /* the nodes computed from unknowns */
    double *constants;              /* the other nodes' values */

    /* The shape of the tableau: row i has the places place_of[first[i]] up to place_of[first[i +
     * 1]]. */
    mr_tableau *shape;
    mr_blocks blocks;
    size_t *first, *place_of;
    size_t *coefficient_of; /* by place: the term of the shape that it adds to, or MR_NONE */
    mr_forest *forest;
    mr_equation *equations;
    size_t equation_count;
    size_t stiff_degree; /* of the denominator */
    mr_error_term *error_terms;
    size_t error_term_count;
    bool *needed_trees;
} mr_design;

/* unknowns.c */
mrnprk_status mr_find_unknowns(mr_design *d, mrnprk_error *error);
/* The values of all nodes for these unknowns. */
mrnprk_status mr_node_values(const mr_design *d, const mr_number *x, int32_t precision,
                             mr_number *values, mrnprk_error *error);

/* equations.c */
mrnprk_status mr_list_equations(mr_design *d, const mr_number *values, mrnprk_error *error);
char *mr_equation_name(const mr_design *d, const mr_equation *equation);
/* The numerator has a lower degree than the denominator if its differences of that degree vanish.
   This is point n of such a difference, with its weight. */
double mr_stiff_point(const mr_design *d, const mr_equation *equation, size_t n,
                      mrnprk_complex z[2]);

/* doubles.c: the tableau in double precision */
typedef struct {
    const mr_design *d;
    double *values; /* of the nodes */
    mr_linear linear;
    mr_linearisation *weights;
    bool weighed; /* those are up to date */
} mr_double_tableau;

mr_double_tableau mr_double_tableau_new(mr_pool *pool, const mr_design *d);
void mr_double_tableau_set(mr_double_tableau *t, const double *x);
double mr_tree_residual(mr_double_tableau *t, size_t tree, size_t row);
double mr_equation_residual(mr_double_tableau *t, const mr_equation *equation);
/* The row sums of the first term, for the caller's room. */
void mr_find_abscissae(const mr_double_tableau *t, double *abscissae);
static inline const mr_place *mr_place_at(const mr_design *d, size_t n) {
    return &d->model->formulas->places[d->place_of[n]];
}

/* residuals.c: a design as a problem for the optimiser. One thread uses it at a time. */
typedef struct {
    const mr_design *d;
    mr_double_tableau t;
    const bool *pinned;                              /* the unknowns that stay, or NULL */
    bool without_stability, only_equations, central; /* the latter for its differences */
    double reach;                                    /* at which the criterion is taken */
    bool matching;   /* the design's polynomial takes the place of the constraints on stability */
    double *scratch; /* room for four square matrices of the rows, or for the relaxation test */
    void *workspace; /* the criterion's */
    mr_pool *pool;

    /* While a Jacobian is taken: the rows that have given their gradient by the coefficients. */
    const size_t *active;
    bool *has_gradient;
    double *gradients;
} mr_design_problem;

mr_design_problem *mr_design_problem_new(mr_pool *pool, const mr_design *d);
mr_optimisation mr_optimisation_of(mr_design_problem *p);
/* Zeroed room for the next row's gradient by the coefficients, if that is wanted; or NULL. A row
   that never asks for it is differentiated by differences. */
double *mr_gradient_room(mr_design_problem *p, const mr_residuals *r);
/* factor (the tree's residual) + offset. An inequality is on the size of that residual. */
void mr_put_tree(mr_design_problem *p, mr_residuals *r, mr_residual_kind kind, size_t tree,
                 size_t row, double factor, double offset);
/* The equations' rows are this many times their residuals, so that they outweigh the rest. */
#define MR_EQUATION_WEIGHT 10.0
/* The value of a requirement's row: at most 0 where an inequality holds with a little to spare. */
double mr_requirement_row(const mr_double_tableau *t, const mr_requirement *requirement);

/* fit.c */
typedef struct {
    double *x;
    double residual; /* the largest among the equations */
    double cost;     /* of what is to be minimised */
    double reach;    /* of what is to be maximised */
    bool solved;     /* and A-stable where sampled, if that is asked for */
} mr_candidate;

/* Moves c->x, except where `pinned` (which may be NULL). */
void mr_fit(const mr_design *d, const bool *pinned, bool from_afar, mr_candidate *c);
/* The unpinned unknowns, those that the equations determine first. Returns how many those are. */
size_t mr_rank_unknowns(const mr_design *d, const double *x, const bool *pinned, size_t *ranked);

/* continuation.c: moves c->x to where the criterion's reach is greatest, or to match the design's
 * polynomial */
void mr_maximise_reach(const mr_design *d, bool matching, mr_candidate *c);
/* Meets the constraints at c->reach again with these unknowns pinned. */
void mr_restore(const mr_design *d, const bool *pinned, bool thorough, mr_candidate *c);

/* search.c */
void mr_draw_start(const mr_design *d, size_t start, double *x);
/* Fits the starts from `first` on, and sorts them best first. */
void mr_search(const mr_design *d, size_t first, size_t count, mr_candidate *candidates);
/* Sets free parameters to simple fractions, as far as the solution survives. */
void mr_pin(const mr_design *d, mr_candidate *c, mr_number *x, bool *pinned);

/* polish.c */
bool mr_polish(const mr_design *d, mr_number *x, const bool *pinned);
/* Makes fractions of the unknowns that are within 10^log_radii of one, if the equations still
 * hold. */
bool mr_snap(const mr_design *d, mr_number *x, const double *log_radii);

/* design.c: the steps of a design, for shape.c. The first fills in the defaults. */
mrnprk_status mr_design_open(mr_design *d, const char *text, const char *file, mrnprk_error *error);
void mr_design_close(mr_design *d);
mrnprk_status mr_finish_candidate(const mr_design *d, mr_candidate *c, bool pin,
                                  mrnprk_designed *designed, mrnprk_error *error);
mrnprk_status mr_report_failure(const mr_design *d, const mr_candidate *best, mrnprk_error *error);
double mr_reach_of(const mrnprk_objective *objective, const mr_tableau *t);

/* answer.c */
mrnprk_status mr_write_answer(const mr_design *d, const mr_number *x, mrnprk_designed *designed,
                              mrnprk_error *error);

#endif
