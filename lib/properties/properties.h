/* What a designer asks of a classical method, beyond its order. A count is infinite where its
   conditions never fail, and a figure is NaN where there is none. */
#ifndef MR_PROPERTIES_H
#define MR_PROPERTIES_H

#include "stability/stability.h"

#include <mrnprk/order.h>

typedef struct {
    mrnprk_measure stage_order, weak_stage_order;
    mrnprk_measure fsal, symmetric, symplectic, algebraically_stable;
    mrnprk_measure a_alpha, r_infinity;
    mrnprk_measure dispersion_order, dissipation_order;
    mrnprk_measure internal_amplification, largest_coefficient;
} mr_properties;

/* Of an embedded output. The ratios B, C and E are those of Prince and Dormand (1981). */
typedef struct {
    mrnprk_measure error_norm, ratio_b, ratio_c, ratio_e;
    mrnprk_measure real_interval, imaginary_interval, a_stable, r_infinity;
} mr_embedded_properties;

/* Of the method that is left when F depends on this argument alone. */
mrnprk_status mr_find_properties(const mr_tableau *t, size_t argument, mrnprk_judgement judgement,
                                 mr_properties *p, mrnprk_error *error);
/* embedded.c */
mrnprk_status mr_find_embedded_properties(const mr_tableau *t, size_t embedded_order,
                                          mr_embedded_properties *p, mrnprk_error *error);

/* A reduced classical method in dense arrays, which the pool owns. Row s of `a` is b. */
typedef struct {
    mr_pool *pool;
    mrnprk_judgement judgement;
    size_t s;
    mr_number *a, *b, *c;
} mr_butcher;

static inline mr_number *mr_butcher_at(const mr_butcher *m, size_t i, size_t j) {
    return &m->a[i * m->s + j];
}
/* By the rule for an order condition. */
bool mr_vanishes(const mr_butcher *m, const mr_number *residual);
/* A v, with b . v as its last entry. */
mr_number *mr_butcher_times(const mr_butcher *m, const mr_number *v);

/* algebraic.c */
size_t mr_stage_order(const mr_butcher *m);
double mr_weak_stage_order(const mr_butcher *m);
bool mr_is_symmetric(const mr_butcher *m);
void mr_find_geometric_properties(const mr_butcher *m, mr_properties *p);

/* phase.c: the orders of dispersion and dissipation. The limit of R must be known. */
void mr_find_phase_orders(const mr_butcher *m, mr_properties *p);

/* locus.c, for a classical method with R = numerator / denominator */
mrnprk_measure mr_limit_of(const mrnprk_polynomial *numerator,
                           const mrnprk_polynomial *denominator);
/* The A(alpha) angle and the internal amplification. The limit of R must be known. */
void mr_survey_locus(const mrnprk_stability *s, const mrnprk_polynomial *numerator,
                     const mrnprk_polynomial *denominator, mr_properties *p);

#endif
