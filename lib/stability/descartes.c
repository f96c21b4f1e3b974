/* Isolating the positive roots of a real polynomial, by Descartes' rule of signs. */
#include "stability/stability.h"

int mr_sign_at(const arb_poly_t f, const arb_t x, slong precision) {
    arb_t value;
    arb_init(value);
    arb_poly_evaluate_horner(value, f, x, precision);
    const int sign = arb_sgn_nonzero(value);
    arb_clear(value);
    return sign;
}

/* f(x + a) by Horner's rule. The library's faster ways widen the radii. */
static void shift(arb_ptr f, const arb_t a, slong length, slong precision) {
    for (slong first = length - 2; first >= 0 && !arb_is_zero(a); first--)
        for (slong k = first; k < length - 1; k++)
            arb_addmul(f + k, f + k + 1, a, precision);
}

size_t mr_root_bound(const arb_poly_t f, const arb_t a, const arb_t b, slong precision) {
    const slong length = f->length;
    arb_ptr c = _arb_vec_init(length + 2), width = c + length, power = width + 1;
    _arb_vec_set(c, f->coeffs, length);
    shift(c, a, length, precision);
    if (b) {
        arb_sub(width, b, a, precision);
        arb_one(power);
        for (slong k = 0; k < length; k++) {
            arb_mul(c + k, c + k, power, precision);
            arb_mul(power, power, width, precision);
        }
        _arb_poly_reverse(c, c, length, length);
        arb_one(power);
        shift(c, power, length, precision);
    }
    size_t changes = 0;
    for (slong k = 0, before = 0; k < length; k++) {
        const int sign = arb_sgn_nonzero(c + k);
        /* The first and the last are f at the ends, where a root does not count. */
        if (sign == 0 && !arb_is_zero(c + k) && k > 0 && k < length - 1)
            changes += 2;
        changes += sign * before < 0;
        before = sign ? sign : before;
    }
    _arb_vec_clear(c, length + 2);
    return changes;
}

/* Halves the range of exponents first. The cut is off centre, to miss roots that are round numbers.
 */
void mr_cut(arb_t middle, const arb_t a, const arb_t b, slong precision) {
    const slong high = b ? arf_abs_bound_lt_2exp_si(arb_midref(b)) : 0;
    const slong low = arb_is_zero(a) ? 0 : arf_abs_bound_lt_2exp_si(arb_midref(a));
    if (!b || (arb_is_zero(a) && high < -3) || (!arb_is_zero(a) && high - low > 3)) {
        arb_set_d(middle, 1.0 - 7.0 / 512);
        arb_mul_2exp_si(middle, middle,
                        !b               ? 2 * (low > 0 ? low : 0) + 2
                        : arb_is_zero(a) ? 2 * high
                                         : (low + high) / 2);
        return;
    }
    arb_sub(middle, b, a, precision);
    arb_mul_ui(middle, middle, 33, precision);
    arb_mul_2exp_si(middle, middle, -6);
    arb_add(middle, middle, a, precision);
    arb_get_mid_arb(middle, middle);
}
