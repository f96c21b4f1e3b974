/* Butcher (1964): B(p), C(eta) and D(zeta) with p <= eta + zeta + 1 and p <= 2 eta + 2 give order
   p, and B(p + 1) is needed for more. They are tested on Legendre polynomials L_k of [0, 1] in
   place of powers, because the first that fails then misses by a tenth and not by 16^-s:

       B: sum_i b_i L_k(c_i) = [k = 0]
       C: sum_j a_ij L_k(c_j) = I_k(c_i)
       D: sum_i b_i L_k(c_i) a_ij = b_j ([k = 0] - I_k(c_j)),     I_k the integral of L_k from 0. */
#include "order/order.h"

/* With fewer stages the trees reach the order and its error norm. */
enum { FEWEST_STAGES = 7, MOST_STAGES = MRNPRK_MAX_CLAIMED_ORDER / 2 };
static const double WIDEST_RADIUS = 1e-3;

typedef struct {
    const mr_tableau *t;
    mr_pool pool;
    const mr_number *b, *c; /* by evaluation, and by stage */
    mr_number *legendre;    /* L_k(c_j) is at k * stages + j */
    double worst;
    bool undecided;
} moments;

/* (k + 1) L_(k+1) = (2k + 1) x L_k - k L_(k-1) at x = 2c - 1. The recurrence would blow radii up,
   so it runs on midpoints, and |L_k'| <= k (k + 1) on [0, 1] bounds the rest. */
static bool tabulate(moments *m, size_t degree) {
    const size_t s = m->t->stages;
    const int32_t precision = m->t->precision + 2 * (int32_t)degree;
    mr_number *x = mr_pool_numbers(&m->pool, 2), *before = x + 1;
    m->legendre = mr_pool_numbers(&m->pool, (degree + 1) * s);
    for (size_t j = 0; j < s; j++) {
        mr_number *l = m->legendre + j;
        mr_set_midpoint(x, &m->c[j], precision);
        mr_mul_ratio(x, x, 2, 1);
        mr_add_ratio(x, x, -1, 1);
        if (fabs(mrnprk_number_double(x)) + mr_radius(&m->c[j]) >
            1 + 0.1 / (double)(degree * degree))
            return false;
        mr_set_double(l, 1, precision);
        for (size_t k = 0; k < degree; k++) {
            mr_number *next = &l[(k + 1) * s];
            mr_mul(next, x, &l[k * s]);
            mr_mul_ratio(next, next, 2 * (int64_t)k + 1, k + 1);
            mr_mul_ratio(before, &l[(k ? k - 1 : 0) * s], (int64_t)k, k + 1);
            mr_sub(next, next, before);
        }
        const double moved = fmax(mr_log_radius(&m->c[j]), -m->t->precision * log10(2));
        for (size_t k = 1; k <= degree; k++)
            mr_widen(&l[k * s], moved + log10(2.0 * (double)(k * (k + 1))));
    }
    return true;
}

static const mr_number *at(const moments *m, size_t k, size_t j) {
    return &m->legendre[k * m->t->stages + j];
}

/* I_k = (L_(k+1) - L_(k-1))/(4k + 2) */
static void integral(const moments *m, size_t k, size_t j, mr_number *x) {
    if (k == 0) {
        mr_set(x, &m->c[j]);
        return;
    }
    mr_sub(x, at(m, k + 1, j), at(m, k - 1, j));
    mr_mul_ratio(x, x, 1, 4 * k + 2);
}

static size_t stage_of(const moments *m, size_t e) {
    return m->t->evaluations[e].stage[0];
}

static bool all_vanish(moments *m, const mr_number *residuals, size_t count) {
    double worst = m->worst, widest = 0;
    for (size_t n = 0; n < count; n++) {
        if (!mr_is_zero(&residuals[n]))
            return false;
        worst = fmax(worst, mr_log_size(&residuals[n]));
        widest = fmax(widest, mr_radius(&residuals[n]));
    }
    m->undecided = widest > WIDEST_RADIUS;
    if (!m->undecided)
        m->worst = worst;
    return !m->undecided;
}

static bool b_holds(moments *m, size_t k) {
    mr_number *sum = mr_pool_numbers(&m->pool, 1);
    mr_set_ratio(sum, -(k == 0), 1);
    for (size_t e = 0; e < m->t->evaluation_count; e++)
        mr_addmul(sum, &m->b[e], at(m, k, stage_of(m, e)));
    return all_vanish(m, sum, 1);
}

static bool c_holds(moments *m, size_t k) {
    const mr_tableau *t = m->t;
    mr_number *x = mr_pool_numbers(&m->pool, t->evaluation_count);
    mr_number *sums = mr_pool_numbers(&m->pool, t->stages + 1), *wanted = sums + t->stages;
    for (size_t e = 0; e < t->evaluation_count; e++)
        mr_set(&x[e], at(m, k, stage_of(m, e)));
    mr_forward(t, x, sums, t->stages);
    for (size_t i = 0; i < t->stages; i++) {
        integral(m, k, i, wanted);
        mr_sub(&sums[i], &sums[i], wanted);
    }
    return all_vanish(m, sums, t->stages);
}

static bool d_holds(moments *m, size_t k) {
    const mr_tableau *t = m->t;
    mr_number *weights = mr_pool_numbers(&m->pool, t->stages + 1), *rest = weights + t->stages;
    mr_number *x = mr_pool_numbers(&m->pool, t->evaluation_count);
    for (size_t e = 0; e < t->evaluation_count; e++)
        mr_mul(&weights[stage_of(m, e)], &m->b[e], at(m, k, stage_of(m, e)));
    for (size_t i = t->stages; i-- > 0;)
        mr_backward(t, i, weights, x);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        integral(m, k, stage_of(m, e), rest);
        mr_add_ratio(rest, rest, -(k == 0), 1);
        mr_addmul(&x[e], &m->b[e], rest);
    }
    return all_vanish(m, x, t->evaluation_count);
}

static size_t count_holding(moments *m, bool (*holds)(moments *, size_t), size_t most) {
    size_t k = 0;
    m->undecided = false;
    while (k < most && holds(m, k))
        k++;
    return k;
}

mrnprk_output_order mr_simplified_order(const mr_tableau *t, bool embedded) {
    mrnprk_output_order found = {.error_norm = NAN};
    const size_t s = t->stages;
    if (mr_is_partitioned(t) || t->flow_count || s < FEWEST_STAGES || s > MOST_STAGES)
        return found;
    moments m = {.t = t, .worst = -t->precision * log10(2)};
    m.c = mr_row_sums(&m.pool, t, 0);
    if (mr_find_blocks(&m.pool, t).largest > 1 && tabulate(&m, 2 * s + 1)) {
        m.b = mr_full_row(&m.pool, t, s + embedded);
        const size_t eta = count_holding(&m, c_holds, s + 1);
        const size_t zeta = count_holding(&m, d_holds, s + 1);
        const size_t quadrature = count_holding(&m, b_holds, 2 * s);
        found.order = mr_min(quadrature, mr_min(eta + zeta + 1, 2 * eta + 2));
        found.at_least = found.order < quadrature || m.undecided;
        found.digits = (size_t)fmax(-m.worst, 0);
    }
    mr_pool_clear(&m.pool);
    return found;
}
