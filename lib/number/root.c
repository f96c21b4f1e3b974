/* Real roots of a polynomial: there is at most one between neighbouring roots of its derivative. */
#include "number/number.h"

typedef struct {
    const mr_number *p, *slope; /* coefficients of the polynomial and of its derivative */
    size_t degree;
    int32_t precision;
} polynomial;

static void horner(mr_number *value, const mr_number *p, size_t degree, const mr_number *x) {
    mr_set(value, &p[degree]);
    for (size_t n = degree; n-- > 0;) {
        mr_mul(value, value, x);
        mr_add(value, value, &p[n]);
    }
}

/* Halves the exponent range first, so that a wide bracket closes quickly. */
static void middle(mr_number *x, const mr_number *low, const mr_number *high) {
    const double gap = (mr_log_size(high) - mr_log_size(low)) * log2(10);
    if (mr_sign(low) * mr_sign(high) > 0 && fabs(gap) > 4) {
        mr_set(x, low);
        arb_mul_2exp_si(x->ball, x->ball, (slong)(gap / 2));
    } else {
        mr_add(x, low, high);
        mr_mul_ratio(x, x, 1, 2);
    }
}

/* Newton's method, kept inside a bracket at whose lower end the polynomial has `sign`. */
static void refine(mr_number *x, const polynomial *f, const mr_number *from, const mr_number *to,
                   int sign) {
    mr_pool pool = {0};
    mr_number *low = mr_pool_numbers(&pool, 4), *high = low + 1, *value = low + 2, *slope = low + 3;
    mr_set_midpoint(low, from, f->precision);
    mr_set_midpoint(high, to, f->precision);
    middle(x, low, high);
    for (int iteration = 0, last = 600;; iteration++) {
        mr_set_midpoint(x, x, f->precision);
        horner(value, f->p, f->degree, x);
        horner(slope, f->slope, f->degree - 1, x);
        const bool flat = mr_sign(slope) == 0;
        /* Rounded coefficients make the value look like zero early; the midpoints settle later. */
        if (!flat && mr_is_zero(value) && last > iteration + 12)
            last = iteration + 12;
        if (mr_sign(value) == 0 || iteration == last)
            break;
        mr_set(mr_sign(value) == sign ? low : high, x);
        if (!flat) {
            mr_div(value, value, slope);
            mr_sub(x, x, value);
        }
        const bool slow =
            iteration % 3 == 2 && last > iteration + 12 && mr_log_size(value) > mr_log_size(x) - 6;
        if (flat || slow || mr_compare(x, low) < 0 || mr_compare(x, high) > 0)
            middle(x, low, high);
    }
    /* |p(x)| is at most its size plus its radius; the factor allows for the slope's variation. */
    if (mr_sign(slope) != 0)
        mr_widen(x, log10(3) + fmax(mr_log_size(value), mr_log_radius(value)) - mr_log_size(slope));
    mr_pool_clear(&pool);
}

/* Writes the distinct real roots within (-bound, bound) in increasing order. */
static size_t real_roots(mr_number *roots, const mr_number *p, size_t degree,
                         const mr_number *bound) {
    if (degree == 0)
        return 0;
    mr_pool pool = {0};
    mr_number *slope = mr_pool_numbers(&pool, degree);
    mr_number *ends = mr_pool_numbers(&pool, degree + 2);
    mr_number *value = mr_pool_numbers(&pool, 1);
    for (size_t n = 0; n < degree; n++)
        mr_mul_ratio(&slope[n], &p[n + 1], (int64_t)n + 1, 1);

    const size_t turns = real_roots(ends + 1, slope, degree - 1, bound);
    mr_neg(&ends[0], bound);
    mr_set(&ends[turns + 1], bound);
    const polynomial f = {p, slope, degree, bound->precision};
    size_t count = 0;
    int before = 0;
    for (size_t n = 0; n < turns + 2; n++) {
        horner(value, p, degree, &ends[n]);
        const bool multiple = n > 0 && n <= turns && mr_is_zero(value);
        const int sign = multiple ? 0 : mr_sign(value);
        if (sign * before < 0)
            refine(&roots[count++], &f, &ends[n - 1], &ends[n], before);
        else if (multiple)
            mr_set(&roots[count++], &ends[n]);
        before = sign;
    }
    mr_pool_clear(&pool);
    return count;
}

bool mr_nearest_root(mr_number *root, const mr_number *p, size_t degree, const mr_number *guess) {
    while (degree > 0 && mr_is_zero(&p[degree]))
        degree--;
    if (degree == 0)
        return false;
    mr_pool pool = {0};
    mr_number *roots = mr_pool_numbers(&pool, degree + 1);
    mr_number *bound = mr_pool_numbers(&pool, 3);
    mr_number *scratch = bound + 1;
    mr_number *value = bound + 2;

    /* Cauchy: every root is below 1 + max |p[n]/p[degree]|. */
    double largest = 0;
    for (size_t n = 0; n < degree; n++)
        largest = fmax(largest, mr_log_size(&p[n]) - mr_log_size(&p[degree]));
    mr_set_double(bound, 8, mr_precision(guess));
    arb_mul_2exp_si(bound->ball, bound->ball, (slong)(largest * log2(10)));
    const size_t count = real_roots(roots, p, degree, bound);
    double nearest = INFINITY;
    for (size_t n = 0; n < count; n++) {
        mr_sub(scratch, &roots[n], guess);
        if (mr_log_size(scratch) < nearest) {
            nearest = mr_log_size(scratch);
            mr_set(root, &roots[n]);
        }
    }

    if (count > 0 && mr_simple_fraction(scratch, root, mr_log_radius(root))) {
        horner(value, p, degree, scratch);
        if (mr_is_nothing(value))
            mr_set(root, scratch);
    }
    mr_pool_clear(&pool);
    return count > 0;
}
