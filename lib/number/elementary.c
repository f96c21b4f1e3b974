/* Powers and elementary functions. */
#include "number/number.h"

static void ball_pi(arb_t x, const arb_t unused, slong precision) {
    (void)unused;
    arb_const_pi(x, precision);
}

static double nearest_pi(double unused) {
    (void)unused;
    return MR_PI;
}

/* The cube root goes through mr_pow, which keeps it exact where it can. */
const mr_function mr_functions[MR_FUNCTION_COUNT] = {
    {"pi", ball_pi, nearest_pi}, {"cbrt", NULL, cbrt},  {"sin", arb_sin, sin},
    {"cos", arb_cos, cos},       {"tan", arb_tan, tan}, {"exp", arb_exp, exp},
    {"log", arb_log, log}};

/* Arb cuts the precision down to the radius. So the midpoint is f(a, b) at the midpoints, and the
   radius reaches from there around f on the whole balls. With no function, f is the power. */
static mrnprk_status enclose(mr_number *x, const mr_function *f, const mr_number *a,
                             const mr_number *b) {
    const slong precision = mr_precision(a);
    arb_ptr work = _arb_vec_init(4);
    arb_ptr centre = work, whole = work + 1, first = work + 2, second = work + 3;
    for (arb_ptr value = centre; value <= whole; value++) {
        (value == centre ? mr_get_midpoint : mr_get_ball)(first, a, precision + 32);
        (value == centre ? mr_get_midpoint : mr_get_ball)(second, b, precision + 32);
        if (f)
            f->ball(value, first, precision);
        else
            arb_pow(value, first, second, precision);
    }
    const bool finite = arb_is_finite(centre) && arb_is_finite(whole);
    if (finite) {
        arb_sub_arf(whole, whole, arb_midref(centre), MAG_BITS);
        arb_get_mag(arb_radref(centre), whole);
        mr_set_ball(x, centre, a->precision);
    }
    _arb_vec_clear(work, 4);
    return finite ? MRNPRK_OK : MRNPRK_INVALID;
}

static void integer_power(mr_number *x, const mr_number *base, int64_t exponent) {
    mr_number square = {0};
    mr_set(&square, base);
    mr_set_ratio(x, 1, 1);
    if (exponent < 0)
        mr_div(&square, x, &square);
    for (uint64_t bits = (uint64_t)llabs(exponent); bits; bits >>= 1) {
        if (bits & 1)
            mr_mul(x, x, &square);
        if (bits > 1)
            mr_mul(&square, &square, &square);
    }
    mr_clear(&square);
}

/* Takes the root in place if it is rational. */
static bool exact_root(mr_number *x, unsigned long index) {
    return mrnprk_number_is_exact(x) &&
           mpz_root(mpq_numref(x->rational), mpq_numref(x->rational), index) &&
           mpz_root(mpq_denref(x->rational), mpq_denref(x->rational), index);
}

mrnprk_status mr_pow(mr_number *x, const mr_number *base, const mr_number *exponent) {
    const double e = mrnprk_number_double(exponent);
    if (mr_sign(exponent) == 0) {
        mr_set_ratio(x, 1, 1);
        return MRNPRK_OK;
    }
    if (mr_is_zero(base)) {
        if (e < 0)
            return MRNPRK_INVALID;
        /* |base| is at most twice its radius. */
        const double log_bound = (mr_log_radius(base) + log10(2)) * fmin(e, 2);
        mr_set_ratio(x, 0, 1);
        if (log_bound > -INFINITY)
            mr_widen(x, fmin(log_bound, MRNPRK_MAX_EXPONENT));
        return MRNPRK_OK;
    }
    if (!(fabs(e) <= 1e6) || fabs(e * mr_log_size(base)) > MRNPRK_MAX_EXPONENT)
        return MRNPRK_LIMIT;
    const bool short_ratio =
        mrnprk_number_is_exact(exponent) && mpz_cmp_ui(mpq_denref(exponent->rational), 64) <= 0;
    const unsigned long index = short_ratio ? mpz_get_ui(mpq_denref(exponent->rational)) : 0;
    if (index != 1 && mr_sign(base) < 0)
        return MRNPRK_INVALID;
    mr_number root = {0};
    mr_set(&root, base);
    mrnprk_status status = MRNPRK_OK;
    if (index == 1 || (index > 1 && exact_root(&root, index)))
        integer_power(x, &root, mpz_get_si(mpq_numref(exponent->rational)));
    else
        status = enclose(x, NULL, base, exponent);
    mr_clear(&root);
    return status;
}

static mrnprk_status cube_root(mr_number *x, const mr_number *a) {
    const bool negative = mr_sign(a) < 0;
    mr_number third = {0};
    mr_set_ratio(&third, 1, 3);
    (negative ? mr_neg : mr_set)(x, a);
    const mrnprk_status status = mr_pow(x, x, &third);
    if (negative)
        mr_neg(x, x);
    mr_clear(&third);
    return status;
}

mrnprk_status mr_apply(mr_number *x, size_t function, const mr_number *a) {
    if (function == MR_FUNCTION_CBRT)
        return cube_root(x, a);
    const mr_function *f = &mr_functions[function];
    if (f->ball == arb_exp &&
        fabs(mrnprk_number_double(a)) + mr_radius(a) > MRNPRK_MAX_EXPONENT * log(10))
        return MRNPRK_LIMIT;
    return enclose(x, f, a, a);
}
