/* Where a ray leaves the stability region, from E(x) = |q(x)|^2 - |p(x)|^2 for R = p/q.

   Descartes' rule cuts the ray, from left to right, into pieces on which E keeps its sign or has
   at most one extremum. Their ends and those extrema are the stations, and between two stations E
   changes sign at most once. A station with E < 0 ends the interval if |R| > 1 there for every
   table that rounds to this one; otherwise the walk goes on, and the answer is unsettled. */
#include "stability/stability.h"

enum { DEEPEST_CUT = 400, LADDER_STEPS = 40 };
/* However coarse the table, so large an |R|^2 is unstable; and below the other, it is stable. */
static const double PLAINLY_UNSTABLE = 1.25, PLAINLY_STABLE = 0.75;

typedef enum { UNSTABLE = -1, UNDECIDED, STABLE } side;

typedef struct {
    const mr_tableau *t;
    mr_ray ray;
    slong precision;
    bool exact, rounded;
    arb_poly_t e, slope; /* without the power of x that divides E; and its derivative */
    arb_poly_t below;    /* |q|^2 */
    arb_poly_t margin;   /* positive where nothing needs a closer look */
    slong power;
    arb_t previous;         /* the last station */
    arb_t from, to;         /* around the root at which E became negative, while it is so */
    bool negative, excused; /* E < 0 now; and that is the rounding of order conditions at 0 */
    double farthest;
    bool done;
    mrnprk_measure exit;
} walk;

static double nearest(const arb_t x) {
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

/* The root at which f loses the sign that it has at a, to so many bits: Newton's method in a
 * bracket. */
static void find_root(arb_t x, const arb_poly_t f, const arb_t a, const arb_t b, int sign,
                      slong bits, slong precision) {
    arb_ptr work = _arb_vec_init(4), low = work, high = work + 1, value = work + 2,
            slope = work + 3;
    arb_set(low, a);
    arb_set(high, b);
    mr_cut(x, low, high, precision);
    for (slong step = 0; step < 4 * bits + 200; step++) {
        arb_poly_evaluate2_horner(value, slope, f, x, precision);
        if (arb_contains_zero(value))
            break;
        arb_set(arb_sgn_nonzero(value) == sign ? low : high, x);
        arb_div(value, value, slope, precision);
        arb_get_mid_arb(value, value);
        const bool converged =
            arb_is_finite(value) && arf_abs_bound_lt_2exp_si(arb_midref(value)) <
                                        arf_abs_bound_lt_2exp_si(arb_midref(x)) - bits;
        arb_sub(value, x, value, precision);
        arb_get_mid_arb(value, value);
        const bool inside = arb_is_finite(value) && arb_le(low, value) && arb_le(value, high);
        if (inside && (converged || step % 4 != 3))
            arb_swap(x, value);
        else
            mr_cut(x, low, high, precision);
        if (inside && converged)
            break;
    }
    _arb_vec_clear(work, 4);
}

static side side_of_ball(const acb_t r, double *radius, slong precision) {
    arb_t excess;
    arb_init(excess);
    acb_abs(excess, r, precision);
    arb_sub_ui(excess, excess, 1, precision);
    *radius = fmin(*radius, mag_get_d(arb_radref(excess)));
    const side found = (side)-arb_sgn_nonzero(excess);
    arb_clear(excess);
    return found;
}

/* For all tables that round to this one. `radius` gets the radius of |R|. */
static side side_at(const walk *w, const arb_t x, double *radius) {
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    const slong precision = w->rounded ? 192 : w->precision;
    mr_ray_point(&w->ray, x, w->precision, z);
    *radius = INFINITY;
    side found = UNDECIDED;
    if (mr_stability_value(w->t, z, MR_BALLS, precision, r, NULL))
        found = side_of_ball(r, radius, precision);
    if (found == UNDECIDED && mr_stability_enclosure(w->t, z, precision, r))
        found = side_of_ball(r, radius, precision);
    _acb_vec_clear(z, 3);
    return found;
}

/* f(x) x^power/|q(x)|^2: for E that is 1 - |R|^2 of the table as typed. */
static double relative(const walk *w, const arb_poly_t f, const arb_t x) {
    arb_ptr work = _arb_vec_init(2);
    arb_poly_evaluate_horner(work, f, x, w->precision);
    arb_pow_ui(work + 1, x, (ulong)w->power, w->precision);
    arb_mul(work, work, work + 1, w->precision);
    arb_poly_evaluate_horner(work + 1, w->below, x, w->precision);
    arb_div(work, work, work + 1, w->precision);
    const double value = arb_is_finite(work) ? nearest(work) : -INFINITY;
    _arb_vec_clear(work, 2);
    return value;
}

/* A distance at which every table is stable before the root and unstable behind it. */
static double exit_radius(const walk *w, const arb_t root, double witness) {
    const double x = nearest(root);
    double blur = 0;
    side_at(w, root, &blur);
    double radius = 2 * blur / fabs(relative(w, w->slope, root));
    if (!(radius < x))
        radius = x * mr_uncertainty(w->t);
    radius = fmax(1.25 * radius, 4e-16 * x);
    arb_t point;
    arb_init(point);
    while (radius < x) {
        arb_set_d(point, x - radius);
        const bool before = side_at(w, point, &blur) == STABLE;
        arb_set_d(point, x + radius);
        if (before && (x + radius >= witness || side_at(w, point, &blur) == UNSTABLE))
            break;
        radius *= 3;
    }
    arb_clear(point);
    return radius;
}

static void finish(walk *w, const arb_t witness) {
    w->done = true;
    if (arb_is_zero(w->to)) {
        w->exit.value = 0;
        if (w->rounded)
            w->exit.certainty = MRNPRK_UNSETTLED;
        return;
    }
    arb_t root;
    arb_init(root);
    find_root(root, w->e, w->from, w->to, 1, 80, w->precision);
    w->exit.value = fmin(nearest(root), w->farthest);
    if (w->rounded && w->exit.value < w->farthest)
        w->exit.radius = exit_radius(w, root, nearest(witness));
    arb_clear(root);
}

static void doubt(walk *w) {
    if (w->rounded)
        w->exit.certainty = MRNPRK_UNSETTLED;
}

static void visit(walk *w, const arb_t x, bool minimum) {
    if (w->done)
        return;
    double radius = 0;
    const bool negative = mr_sign_at(w->e, x, w->precision) < 0;
    if (negative && !w->negative) {
        arb_set(w->from, w->previous);
        arb_set(w->to, x);
    }
    if (negative && (w->exact || relative(w, w->e, x) < 1 - PLAINLY_UNSTABLE ||
                     side_at(w, x, &radius) == UNSTABLE))
        finish(w, x);
    else if (!negative && !w->excused &&
             (w->negative || (minimum && w->rounded && side_at(w, x, &radius) != STABLE)))
        doubt(w);
    if (!negative && w->excused && side_at(w, x, &radius) == STABLE)
        w->excused = false;
    w->negative = negative;
    arb_set(w->previous, x);
    w->done |= !negative && nearest(x) >= w->farthest;
}

/* Where E < 0 at an end, the rounding may cover the excess at both ends and not between them. */
static void pass(walk *w, const arb_t a, const arb_t b, bool minimum) {
    if (!w->exact && !w->done && (w->negative || mr_sign_at(w->e, b, w->precision) < 0)) {
        arb_t middle;
        arb_init(middle);
        mr_cut(middle, a, b, w->precision);
        visit(w, middle, false);
        arb_clear(middle);
    }
    visit(w, b, minimum);
}

/* E is monotonic from here on. */
static void pass_to_infinity(walk *w, const arb_t a) {
    arb_t x;
    arb_init(x);
    arb_set(x, a);
    const bool falls = arb_is_negative(w->e->coeffs + w->e->length - 1);
    for (slong step = 0;
         !w->done && (falls || w->negative) && (step < LADDER_STEPS || (falls && !w->negative));
         step++) {
        if (arb_is_zero(x))
            arb_set_d(x, 1.0 / 16);
        arb_mul_2exp_si(x, x, 1 + step * step / 64);
        visit(w, x, false);
    }
    if (!w->done && w->negative)
        doubt(w);
    arb_clear(x);
}

/* Around a multiple root the slope is lost in the working precision, and no cut would ever show its
   sign. E is constant there to that precision. */
static bool is_flat(const walk *w, const arb_t a, const arb_t b) {
    enum { SHALLOW_BITS = 8, SPARE_BITS = 32 };
    if (!b || nearest(b) - nearest(a) > ldexp(nearest(b), -SHALLOW_BITS))
        return false;
    return mr_sign_at(w->slope, a, w->precision - SPARE_BITS) == 0 &&
           mr_sign_at(w->slope, b, w->precision - SPARE_BITS) == 0;
}

static void scan(walk *w, const arb_t a, const arb_t b, size_t depth) {
    if (w->done)
        return;
    const bool clear = !w->negative && mr_root_bound(w->margin, a, b, w->precision) == 0 &&
                       mr_sign_at(w->margin, b ? b : a, w->precision) > 0;
    const size_t extrema = clear || depth == DEEPEST_CUT || is_flat(w, a, b)
                               ? 0
                               : mr_root_bound(w->slope, a, b, w->precision);
    arb_t middle;
    arb_init(middle);
    if (extrema == 0 && !b)
        pass_to_infinity(w, a);
    else if (extrema == 0)
        pass(w, a, b, false);
    else if (extrema == 1 && b && mr_sign_at(w->slope, b, w->precision) != 0) {
        const int last = mr_sign_at(w->slope, b, w->precision);
        /* An error d in a minimum's place is one of d^2 in its depth. */
        find_root(middle, w->slope, a, b, -last, w->rounded ? 200 : w->precision / 2, w->precision);
        pass(w, a, middle, last > 0);
        pass(w, middle, b, false);
    } else {
        mr_cut(middle, a, b, w->precision);
        scan(w, a, middle, depth + 1);
        scan(w, middle, b, depth + 1);
    }
    arb_clear(middle);
}

static bool excess_polynomial(const walk *w, mr_reading reading, arb_poly_t e, arb_poly_t below) {
    acb_poly_t p, q;
    acb_poly_init(p);
    acb_poly_init(q);
    const slong precision = reading == MR_BALLS && w->rounded ? 192 : w->precision;
    const bool regular = mr_polynomials_along(w->t, &w->ray, reading, precision, p, q);
    mr_squared_modulus(e, p, precision);
    mr_squared_modulus(below, q, precision);
    arb_poly_sub(e, below, e, precision);
    acb_poly_clear(p);
    acb_poly_clear(q);
    return regular;
}

/* Drops the terms at either end that are zero within the radii of `balls`. */
static void trim(walk *w, const arb_poly_t balls) {
    slong length = balls->length;
    while (length > 0 && arb_contains_zero(balls->coeffs + length - 1))
        length--;
    const slong power = mr_onset_of(balls).power;
    arb_poly_truncate(w->e, length);
    arb_poly_shift_right(w->e, w->e, power);
    w->power += power;
    /* A term that cancels leaves a ball around 0, whose sign no cut near x = 0 would ever show. */
    for (slong k = 0; k < w->e->length; k++)
        if (arb_contains_zero(w->e->coeffs + k))
            arb_zero(w->e->coeffs + k);
    _arb_poly_normalise(w->e);
}

static void set_margin(walk *w) {
    arb_poly_set(w->margin, w->e);
    if (!w->rounded)
        return;
    arb_t share;
    arb_poly_t part;
    arb_init(share);
    arb_poly_init(part);
    arb_set_d(share, 1 - PLAINLY_STABLE);
    arb_poly_scalar_mul(part, w->below, share, w->precision);
    arb_poly_shift_left(w->margin, w->e, w->power);
    arb_poly_sub(w->margin, w->margin, part, w->precision);
    arb_clear(share);
    arb_poly_clear(part);
}

static void run(walk *w, arb_poly_t balls) {
    if (!excess_polynomial(w, MR_BALLS, balls, w->below) &&
        !excess_polynomial(w, MR_MIDPOINTS, balls, w->below)) {
        w->exit.value = 0;
        return;
    }
    const mr_onset onset = mr_onset_of(balls);
    if (onset.grows && (onset.clear || !w->rounded)) {
        w->exit.value = 0;
        return;
    }
    if (w->exact)
        arb_poly_set(w->e, balls);
    else
        excess_polynomial(w, MR_MIDPOINTS, w->e, w->below);
    if (w->rounded)
        arb_poly_set(balls, w->e);
    trim(w, balls);
    if (!onset.clear)
        doubt(w);
    if (w->e->length == 0)
        return;
    arb_poly_derivative(w->slope, w->e, w->precision);
    set_margin(w);
    w->negative = arb_is_negative(w->e->coeffs);
    w->excused = w->rounded && onset.clear;
    arb_t start;
    arb_init(start);
    scan(w, start, NULL, 0);
    arb_clear(start);
}

mrnprk_measure mr_decide_exit(const mr_tableau *small, mr_ray ray, double farthest) {
    /* The cuts suit a ray of about unit speed. */
    const double scale = exp2(-round(log2(cabs(ray.direction[0]) + cabs(ray.direction[1]))));
    ray.direction[0] *= scale;
    ray.direction[1] *= scale;
    walk w = {.t = small,
              .ray = ray,
              .precision = mr_proof_precision(small),
              .exact = mr_is_exact(small),
              .rounded = mr_is_rounded(small),
              .farthest = farthest / scale,
              .exit = {.value = farthest / scale}};
    arb_poly_t balls;
    arb_poly_struct *const polynomials[] = {balls, w.e, w.slope, w.below, w.margin};
    arb_struct *const points[] = {w.previous, w.from, w.to};
    for (size_t n = 0; n < MR_LENGTH(polynomials); n++)
        arb_poly_init(polynomials[n]);
    for (size_t n = 0; n < MR_LENGTH(points); n++)
        arb_init(points[n]);
    run(&w, balls);
    for (size_t n = 0; n < MR_LENGTH(polynomials); n++)
        arb_poly_clear(polynomials[n]);
    for (size_t n = 0; n < MR_LENGTH(points); n++)
        arb_clear(points[n]);
    w.exit.value *= scale;
    w.exit.radius *= scale;
    return w.exit;
}
