/* On z = i y, the odd terms of log R(z) - z are the error in phase, and the even ones that in
   modulus. With r_k and l_k the coefficients of R and of z (log R)', k r_k = sum_j l_j r_(k-j). */
#include "properties/properties.h"

void mr_find_phase_orders(const mr_butcher *m, mr_properties *p) {
    /* |R|^2 - 1 has a numerator of degree 2 s, and the phase matches y to at most 4 s + 1 terms. */
    const size_t last[2] = {2 * m->s + 2, 4 * m->s + 3};
    mrnprk_measure *const orders[2] = {&p->dissipation_order, &p->dispersion_order};
    mr_number *r = mr_pool_numbers(m->pool, last[1] + 1);
    mr_number *l = mr_pool_numbers(m->pool, last[1] + 1);
    mr_number *term = mr_pool_numbers(m->pool, 2);
    mr_number *factorial = term + 1;
    const mr_number *v = m->c;
    mr_set_ratio(factorial, 1, 1);
    orders[0]->value = orders[1]->value = INFINITY;
    for (size_t k = 1;
         k <= last[1] && (isinf(orders[1]->value) || (isinf(orders[0]->value) && k <= last[0]));
         k++) {
        mr_set(&r[k], &v[m->s]);
        v = mr_butcher_times(m, v);
        mr_mul_ratio(&l[k], &r[k], (int64_t)k, 1);
        for (size_t j = 1; j < k; j++) {
            mr_mul(term, &l[j], &r[k - j]);
            mr_sub(&l[k], &l[k], term);
        }
        /* On the scale of an order condition, which is where a tolerance applies. */
        mr_add_ratio(term, &l[k], -(k == 1), 1);
        mr_mul(term, term, factorial);
        mr_mul_ratio(factorial, factorial, (int64_t)k, 1);
        const bool vanishes = m->judgement.has_tolerance ? mr_vanishes(m, term) : mr_is_zero(term);
        if (isinf(orders[k % 2]->value) && k <= last[k % 2] && !vanishes)
            orders[k % 2]->value = (double)(k - 1);
    }
    /* A rational function has an error in phase; it has one in modulus unless |R| tends to 1. */
    if (isinf(orders[1]->value) && m->s > 0)
        *orders[1] = (mrnprk_measure){.value = NAN, .certainty = MRNPRK_UNSETTLED};
    if (isinf(orders[0]->value) &&
        !(fabs(fabs(p->r_infinity.value) - 1) <= p->r_infinity.radius + 1e-3))
        *orders[0] = (mrnprk_measure){.value = NAN, .certainty = MRNPRK_UNSETTLED};
}
