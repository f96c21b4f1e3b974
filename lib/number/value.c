/* Setting, comparing and converting numbers. */
#include "number/number.h"

#include <float.h>

void mr_clear(mr_number *x) {
    if (x->form == MR_RATIONAL)
        mpq_clear(x->rational);
    else if (x->form == MR_REAL)
        mpfr_clear(x->real);
    memset(x, 0, sizeof *x);
}

void mr_numbers_free(void *numbers, size_t count) {
    for (size_t n = 0; numbers && n < count; n++)
        mr_clear((mr_number *)numbers + n);
    free(numbers);
}

mr_number *mr_pool_numbers(mr_pool *pool, size_t count) {
    mr_number *numbers = mr_alloc(count, sizeof *numbers);
    mr_pool_adopt(pool, numbers, count, mr_numbers_free);
    return numbers;
}

int32_t mr_precision(const mr_number *x) {
    return x->precision ? x->precision : MRNPRK_DEFAULT_PRECISION;
}

int32_t mr_bits_for_digits(size_t digits) {
    return (int32_t)((double)digits * log2(10)) + 64;
}

size_t mrnprk_precision_for(size_t digits) {
    return mr_max((size_t)mr_bits_for_digits(mr_min(digits, MRNPRK_MAX_DIGITS)),
                  MRNPRK_DEFAULT_PRECISION);
}

static void become_rational(mr_number *x, int32_t precision) {
    if (x->form != MR_RATIONAL) {
        mr_clear(x);
        mpq_init(x->rational);
        x->form = MR_RATIONAL;
    }
    x->precision = precision;
    x->radius = (mr_magnitude){0, 0};
}

void mr_set_rational(mr_number *x, mpq_srcptr value, int32_t precision) {
    become_rational(x, precision);
    mpq_set(x->rational, value);
}

void mr_set_ratio(mr_number *x, int64_t numerator, uint64_t denominator) {
    become_rational(x, 0);
    mpq_set_si(x->rational, numerator, denominator);
    if (denominator != 1)
        mpq_canonicalize(x->rational);
}

void mr_set_double(mr_number *x, double value, int32_t precision) {
    become_rational(x, precision);
    mpq_set_d(x->rational, value);
    mr_set_midpoint(x, x, precision);
}

void mr_set_midpoint(mr_number *x, const mr_number *a, int32_t precision) {
    mr_number result = {.form = MR_REAL, .precision = precision};
    mpfr_init2(result.real, mr_precision(&result));
    mrnprk_number_mpfr(result.real, a);
    mr_swap(x, &result);
    mr_clear(&result);
}

void mr_set(mr_number *x, const mr_number *a) {
    if (x == a)
        return;
    if (a->form == MR_UNSET)
        mr_clear(x);
    else if (a->form == MR_RATIONAL)
        mr_set_rational(x, a->rational, a->precision);
    else if (x->form == MR_REAL && x->precision == a->precision)
        mpfr_set(x->real, a->real, MPFR_RNDN);
    else
        mr_set_midpoint(x, a, a->precision);
    x->radius = a->radius;
}

void mr_swap(mr_number *a, mr_number *b) {
    const mr_number kept = *a;
    *a = *b;
    *b = kept;
}

int mr_sign(const mr_number *x) {
    if (x->form == MR_UNSET)
        return 0;
    return x->form == MR_RATIONAL ? mpq_sgn(x->rational) : mpfr_sgn(x->real);
}

int mr_compare(const mr_number *a, const mr_number *b) {
    if (a->form == MR_UNSET || b->form == MR_UNSET)
        return mr_sign(a) - mr_sign(b);
    if (a->form == MR_REAL)
        return b->form == MR_REAL ? mpfr_cmp(a->real, b->real) : mpfr_cmp_q(a->real, b->rational);
    return b->form == MR_REAL ? -mpfr_cmp_q(b->real, a->rational)
                              : mpq_cmp(a->rational, b->rational);
}

mr_magnitude mr_size(const mr_number *x) {
    if (mr_sign(x) == 0)
        return (mr_magnitude){0, 0};
    if (x->form == MR_REAL) {
        /* The leading limb is the mantissa; mpfr_get_d_2exp would cost as much as a product. */
        const mp_limb_t *limbs = mpfr_custom_get_significand(x->real);
        const mp_limb_t leading = limbs[(mpfr_get_prec(x->real) - 1) / GMP_NUMB_BITS];
        return (mr_magnitude){(double)(int32_t)(leading >> (GMP_NUMB_BITS - 30)) * 0x1p-30,
                              mpfr_get_exp(x->real)};
    }
    long above = 0, below = 0;
    const double ratio = mpz_get_d_2exp(&above, mpq_numref(x->rational)) /
                         mpz_get_d_2exp(&below, mpq_denref(x->rational));
    return mr_mag(ratio, above - below);
}

bool mr_is_nothing(const mr_number *x) {
    return x->radius.mantissa == 0 && mr_sign(x) == 0;
}

bool mr_is_zero(const mr_number *x) {
    return mr_sign(x) == 0 || (x->radius.mantissa > 0 && !mr_mag_less(x->radius, mr_size(x)));
}

bool mr_equal(const mr_number *a, const mr_number *b) {
    if (a->radius.mantissa == 0 && b->radius.mantissa == 0)
        return mr_compare(a, b) == 0;
    mr_number difference = {0};
    mr_sub(&difference, a, b);
    const bool equal = mr_is_zero(&difference);
    mr_clear(&difference);
    return equal;
}

bool mr_equal_ratio(const mr_number *a, int64_t p, uint64_t q) {
    mr_number ratio = {0};
    mr_set_ratio(&ratio, p, q);
    const bool equal = mr_equal(a, &ratio);
    mr_clear(&ratio);
    return equal;
}

bool mrnprk_number_is_exact(const mrnprk_number *x) {
    return x->form != MR_REAL && x->radius.mantissa == 0;
}

void mrnprk_number_mpfr(mpfr_ptr out, const mrnprk_number *x) {
    if (x->form == MR_UNSET)
        mpfr_set_zero(out, 1);
    else if (x->form == MR_RATIONAL)
        mpfr_set_q(out, x->rational, MPFR_RNDN);
    else
        mpfr_set(out, x->real, MPFR_RNDN);
}

double mrnprk_number_double(const mrnprk_number *x) {
    if (x->form != MR_RATIONAL)
        return x->form == MR_REAL ? mpfr_get_d(x->real, MPFR_RNDN) : 0;
    /* One rounding, to the bits that a double of this size has: fewer if it is subnormal. */
    const int64_t bits = DBL_MANT_DIG + mr_size(x).exponent - DBL_MIN_EXP;
    mpfr_t nearest;
    mpfr_init2(nearest, bits >= 1 && bits < DBL_MANT_DIG ? bits : DBL_MANT_DIG);
    mpfr_set_q(nearest, x->rational, MPFR_RNDN);
    const double value = mpfr_get_d(nearest, MPFR_RNDN);
    mpfr_clear(nearest);
    return value;
}
