/* A design searches in doubles from many starts, pins what is left free to simple fractions,
   polishes the rest in high precision, and writes the values into the user's own text. */
#ifndef MR_DESIGN_H
#define MR_DESIGN_H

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
    enum { MR_TREE, MR_ROW_SUM, MR_CONSISTENCY, MR_STIFF_DEGREE } kind;
    size_t row;   /* the output, or the stage; for a stiff degree, the first of the z1 nodes */
    size_t index; /* the tree, the place of the abscissa, or the z2 sample */

} mr_equation;

typedef struct {
    mr_pool pool;
    mrnprk_design_goal goal;
    const mrnprk_objective *objective; /* or NULL */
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

/* sketch.c: the tableau in doubles */
typedef struct {
    const mr_design *d;
    double *values, *stages;
    mr_linear linear;
    mr_linearisation *weights;
} mr_sketch;

mr_sketch mr_sketch_new(mr_pool *pool, const mr_design *d);
void mr_sketch_set(mr_sketch *s, const double *x);
double mr_sketch_residual(mr_sketch *s, const mr_equation *equation);
/* The row sums; in an additive pair, of the implicit method. */
static inline const double *mr_sketch_abscissae(const mr_sketch *s) {
    return s->stages;
}
static inline const mr_place *mr_place_at(const mr_design *d, size_t n) {
    return &d->model->formulas->places[d->place_of[n]];
}
/* How far |R(z1, 0)| is above 1 less the margin, at sample n on the imaginary or the negative axis.
 */
enum { MR_A_STABILITY_SAMPLES = 96 };
double mr_sketch_instability(mr_sketch *s, size_t n, double margin);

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

/* climb.c: moves c->x to where the objective's reach is greatest, or to match the design's
 * polynomial */
void mr_climb(const mr_design *d, bool matching, mr_candidate *c);

/* search.c */
/* Fits the starts from `first` on, and sorts them best first. */
void mr_search(const mr_design *d, size_t first, size_t count, mr_candidate *candidates);
/* Sets free parameters to simple fractions, as far as the solution survives. */
void mr_pin(const mr_design *d, mr_candidate *c, mr_number *x, bool *pinned);

/* polish.c */
bool mr_polish(const mr_design *d, mr_number *x, const bool *pinned);
/* Makes fractions of the unknowns that are within 10^log_radii of one, if the equations still
 * hold. */
bool mr_snap(const mr_design *d, mr_number *x, const double *log_radii);

/* answer.c */
mrnprk_status mr_write_answer(const mr_design *d, const mr_number *x, mrnprk_designed *designed,
                              mrnprk_error *error);

#endif
