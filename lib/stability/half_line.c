/* Whether |R| <= 1 for one z2 and all z1 = -u <= 0. That is E(u) = |Q(-u)|^2 - |P(-u)|^2 >= 0,
   which Descartes' rule decides: no pole and no bump is too narrow for it, and the leading term is
   the stiff limit. */
#include "stability/quotient.h"

/* E is lifted by this share of its terms' sizes, far above the working precision's errors. That
   removes the double roots where |R| touches 1, or where a pole cancels. */
enum { PRECISION = 384, LIFT_BITS = 288, DEEPEST_CUT = 200 };
/* No method is made to have a special z2 here. */
static const double complex GENERIC_Z2 = -0.37 + 0.61 * I;
/* One decision takes about a second at this many products. */
static const double MOST_WORK = 3e6;
/* The Taylor series of the stiff limit is read between these distances from z2 = 0. */
static const double NEAREST_Z2 = 0x1p-40, FARTHEST_Z2 = 0.3;
/* However coarse the table, |R|^2 may not pass 1 by more. */
static const double MOST_SLACK = 1e-2;

static slong degree_of(const acb_poly_t p) {
    slong degree = p->length - 1;
    while (degree > 0 && acb_contains_zero(p->coeffs + degree))
        degree--;
    return degree;
}

/* An enclosure of |R|^2 - 1 in the stiff limit; and the degrees of P and Q, if they are wanted. */
static void limit_excess(mr_half_line *h, double complex z2, arb_t excess, bool find_degrees) {
    acb_poly_t p, q;
    acb_ptr leading = _acb_vec_init(2);
    acb_poly_init(p);
    acb_poly_init(q);
    const bool regular = mr_quotient_at(&h->balls, z2, p, q);
    if (regular && find_degrees) {
        h->degree = degree_of(q);
        h->unbounded = degree_of(p) > h->degree;
    }
    acb_poly_get_coeff_acb(leading, p, h->degree);
    acb_poly_get_coeff_acb(leading + 1, q, h->degree);
    acb_div(leading, leading, leading + 1, PRECISION);
    acb_abs(excess, leading, PRECISION);
    arb_sqr(excess, excess, PRECISION);
    arb_sub_ui(excess, excess, 1, PRECISION);
    if (!regular)
        arb_indeterminate(excess);
    _acb_vec_clear(leading, 2);
    acb_poly_clear(p);
    acb_poly_clear(q);
}

mr_half_line mr_half_line_new(mr_pool *pool, const mrnprk_stability *s) {
    mr_half_line h = {.s = s, .work = INFINITY};
    /* A stage that nothing uses must not contribute a pole. */
    const mr_tableau *t = s->t;
    if (mr_runs_in(t, 0) || mr_has_complex_further(t) ||
        mr_without_redundancy(pool, t, &t, NULL, NULL) != MRNPRK_OK)
        return h;
    h.balls = mr_quotient_new(pool, t, MR_BALLS, PRECISION);
    if (mr_quotient_work(&h.balls) > MOST_WORK)
        return h;
    h.work = mr_quotient_work(&h.balls);
    h.midpoints = mr_quotient_new(pool, t, MR_MIDPOINTS, PRECISION);
    arb_t excess;
    arb_init(excess);
    limit_excess(&h, GENERIC_Z2, excess, true);
    h.limit_radius = mag_get_d(arb_radref(excess));
    arb_clear(excess);
    return h;
}

/* The first term of the Taylor series of |R|^2 - 1 that the table's digits can show is the one that
   gives the sign nearest to 0. */
bool mr_limit_grows_at_once(mr_half_line *h, double complex direction) {
    arb_t excess;
    arb_init(excess);
    limit_excess(h, 0, excess, false);
    for (int32_t n = 0; arb_contains_zero(excess) && ldexp(NEAREST_Z2, n) < FARTHEST_Z2; n += 2)
        limit_excess(h, ldexp(NEAREST_Z2, n) * direction, excess, false);
    const bool grows = arb_is_positive(excess);
    arb_clear(excess);
    return grows;
}

static void reflected_square(arb_poly_t square, acb_poly_t p, slong degree) {
    acb_poly_truncate(p, degree + 1);
    mr_squared_modulus(square, p, PRECISION);
    for (slong k = 1; k < square->length; k += 2)
        arb_neg(square->coeffs + k, square->coeffs + k);
}

/* E, with exact coefficients, for |R|^2 <= 1 + slack. */
static void form_excess(arb_poly_t e, acb_poly_t p, acb_poly_t q, slong degree, double slack) {
    arb_poly_t above;
    arb_ptr term = _arb_vec_init(2), lift = term + 1;
    arb_poly_init(above);
    reflected_square(above, p, degree);
    reflected_square(e, q, degree);
    for (slong k = 0; k < e->length; k++) {
        arb_abs(lift, e->coeffs + k);
        arb_mul_2exp_si(lift, lift, -LIFT_BITS);
        arb_set_d(term, slack);
        arb_addmul(lift, term, e->coeffs + k, PRECISION);
        arb_add(e->coeffs + k, e->coeffs + k, lift, PRECISION);
    }
    arb_poly_sub(e, e, above, PRECISION);
    for (slong k = 0; k < e->length; k++)
        arb_get_mid_arb(e->coeffs + k, e->coeffs + k);
    _arb_poly_normalise(e);
    _arb_vec_clear(term, 2);
    arb_poly_clear(above);
}

/* A point between a and b at which E < 0, given that it is not so at either; or NaN. */
static double find_dip(const arb_poly_t e, const arb_t a, const arb_t b, size_t depth) {
    if (depth == DEEPEST_CUT || mr_root_bound(e, a, b, 2 * (slong)PRECISION) < 2)
        return NAN;
    arb_t middle;
    arb_init(middle);
    mr_cut(middle, a, b, PRECISION);
    double u = arf_get_d(arb_midref(middle), ARF_RND_NEAR);
    if (mr_sign_at(e, middle, 2 * (slong)PRECISION) >= 0) {
        u = find_dip(e, a, middle, depth + 1);
        u = isnan(u) ? find_dip(e, middle, b, depth + 1) : u;
    }
    arb_clear(middle);
    return u;
}

double mr_unstable_z1(mr_half_line *h, double complex z2) {
    acb_poly_t p, q;
    arb_poly_t e;
    arb_t zero;
    acb_poly_init(p);
    acb_poly_init(q);
    arb_poly_init(e);
    arb_init(zero);
    double z1 = 0;
    if (mr_quotient_at(&h->midpoints, z2, p, q)) {
        const double size = 1 + cabs(z2);
        const double slack = h->limit_radius * size + mr_rounding_noise(h->s, size);
        form_excess(e, p, q, h->degree, fmin(slack, MOST_SLACK));
        if (e->length > 0 && arb_is_negative(e->coeffs + e->length - 1))
            z1 = -INFINITY;
        else if (mr_sign_at(e, zero, PRECISION) >= 0)
            z1 = -find_dip(e, zero, NULL, 0);
    }
    acb_poly_clear(p);
    acb_poly_clear(q);
    arb_poly_clear(e);
    arb_clear(zero);
    return z1;
}
