/* A search for the greatest reach: the joint intervals, the SSP coefficient or the stable step. At
   a given reach an objective lists demands, which must come to zero, and wishes, which should be
   small. */
#ifndef MR_CLIMB_H
#define MR_CLIMB_H

#include "design/design.h"

typedef struct {
    double value;
    bool one_sided; /* only a positive value counts */
} mr_climb_row;

static inline double mr_row_cost(mr_climb_row row) {
    return row.one_sided && row.value < 0 ? 0 : row.value * row.value;
}

/* hinge.c: the step s that minimises the cost of the rows r + J s, plus damping |s|^2. J has
   `count` rows of `size`. */
void mr_minimise_hinges(const mr_climb_row *r, const double *jacobian, size_t count, size_t size,
                        double damping, double *s);

typedef struct {
    const mr_design *d;
    mr_sketch sketch;
    double reach;
    bool matching; /* the design's polynomial takes the place of the demands on stability */
    double wish_weight;
    double *scratch; /* room for four square matrices of the rows */

    /* The rows so far. While a Jacobian is taken, only those listed in `active` are computed. */
    mr_climb_row *rows;
    size_t count, capacity;
    const size_t *active;
    double worst_demand, wishes;
} mr_climber;

/* Whether the next row has to be computed. If not, it is passed over. */
bool mr_row_is_due(mr_climber *c);
/* value = 0, value <= 0, and the same two as wishes. Each must follow a true mr_row_is_due. */
void mr_demand_zero(mr_climber *c, double value);
void mr_demand_at_most_zero(mr_climber *c, double value);
/* This aims a little lower than it demands, and so gets there in a few steps. */
void mr_demand_below_zero(mr_climber *c, double value);
void mr_wish_zero(mr_climber *c, double value);
void mr_wish_at_most_zero(mr_climber *c, double value);
#define MR_ROW(c, kind, value) (mr_row_is_due(c) ? kind((c), (value)) : (void)0)

/* The greatest value between the outer two of three equally spaced ones. */
static inline double mr_top_of_parabola(double left, double middle, double right) {
    const double bend = 2 * middle - left - right;
    if (fabs(right - left) >= 2 * bend)
        return fmax(left, right);
    return middle + (right - left) * (right - left) / (8 * bend);
}

typedef struct {
    void (*list)(mr_climber *c);
    double (*first_reach)(const mr_design *d);
    double precision;       /* to which the reach is found */
    double slack;           /* of mr_demand_below_zero */
    double accuracy_weight; /* of the wish for a small error norm */
    /* The reach of a finished method. */
    double (*measure)(const mrnprk_stability *s, const mrnprk_objective *objective);
} mr_aim;

extern const mr_aim mr_joint_aim, mr_ssp_aim, mr_step_aim;

/* |R| - 1 vanishes at the origin like the real part of z, or else like a power, and is measured
   against that. Infinite where doubles could not show it. */
static inline double mr_origin_scale(double complex z, size_t order) {
    const double scale = fabs(creal(z)) + pow(cabs(z) / 2, (double)(order | 1) + 1);
    return scale < 1e-6 ? INFINITY : fmin(scale, 1);
}

/* polynomial.c: returns the step, at most `longest`; the coefficients past the order are filled in
 */
double mr_best_polynomial(const mrnprk_objective *o, size_t degree, size_t order, double longest,
                          double *coefficients);
/* step.c: gives an explicit design its best polynomial */
void mr_find_polynomial(mr_design *d);

/* Copies the longest of the eigenvalues on each ray and its mirror image. Returns how many. */
size_t mr_distinct_rays(const mrnprk_objective *objective, mrnprk_eigenvalues *rays);

static inline const mr_aim *mr_aim_of(const mrnprk_objective *objective) {
    const mr_aim *const aims[] = {&mr_joint_aim, &mr_ssp_aim, &mr_step_aim};
    return aims[objective->quantity];
}

#endif
