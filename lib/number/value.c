/* Setting, comparing and converting numbers. */
#include "number/number.h"

#include <float.h>

void mr_free_worker_caches(void) {
    if (mr_is_worker_thread())
        flint_cleanup();
}

void mr_clear(mr_number *x) {
    if (x->form == MR_RATIONAL)
        mpq_clear(x->rational);
    else if (x->form == MR_REAL)
        arf_clear(arb_midref(x->ball));
    mag_clear(arb_radref(x->ball));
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
    mr_drop_radius(x);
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

void mr_set_ball(mr_number *x, const arb_t ball, int32_t precision) {
    if (x->form == MR_RATIONAL)
        mr_clear(x);
    x->form = MR_REAL;
    x->precision = precision;
    arb_set(x->ball, ball);
}

void mr_set_double(mr_number *x, double value, int32_t precision) {
    mr_clear(x);
    x->form = MR_REAL;
    x->precision = precision;
    arb_set_d(x->ball, value);
}

void mr_get_midpoint(arb_t ball, const mr_number *x, slong precision) {
    if (x->form != MR_RATIONAL) {
        arb_set_arf(ball, arb_midref(x->ball));
        return;
    }
    arf_t denominator;
    arf_init(denominator);
    arf_set_mpz(denominator, mpq_denref(x->rational));
    arf_set_mpz(arb_midref(ball), mpq_numref(x->rational));
    mag_zero(arb_radref(ball));
    if (!arf_is_one(denominator))
        arb_div_arf(ball, ball, denominator, precision);
    arf_clear(denominator);
}

void mr_get_ball(arb_t ball, const mr_number *x, slong precision) {
    mr_get_midpoint(ball, x, precision);
    arb_add_error_mag(ball, arb_radref(x->ball));
}

void mr_set_midpoint(mr_number *x, const mr_number *a, int32_t precision) {
    mr_number result = {.form = MR_REAL, .precision = precision};
    mr_get_midpoint(result.ball, a, mr_precision(&result));
    arf_set_round(arb_midref(result.ball), arb_midref(result.ball), mr_precision(&result),
                  ARF_RND_NEAR);
    mr_drop_radius(&result);
    mr_swap(x, &result);
    mr_clear(&result);
}

void mr_set(mr_number *x, const mr_number *a) {
    if (x == a)
        return;
    if (a->form == MR_UNSET)
        mr_clear(x);
    else if (a->form == MR_REAL)
        mr_set_ball(x, a->ball, a->precision);
    else {
        mr_set_rational(x, a->rational, a->precision);
        mag_set(arb_radref(x->ball), arb_radref(a->ball));
    }
}

void mr_swap(mr_number *a, mr_number *b) {
    const mr_number kept = *a;
    *a = *b;
    *b = kept;
}

int mr_sign(const mr_number *x) {
    return x->form == MR_RATIONAL ? mpq_sgn(x->rational) : arf_sgn(arb_midref(x->ball));
}

/* The sign of a - p/q is that of a q - p. */
static int compare_with_rational(const arf_t a, mpq_srcptr ratio) {
    arf_t scaled, numerator;
    arf_init(scaled);
    arf_init(numerator);
    arf_set_mpz(scaled, mpq_denref(ratio));
    arf_mul(scaled, scaled, a, ARF_PREC_EXACT, ARF_RND_DOWN);
    arf_set_mpz(numerator, mpq_numref(ratio));
    const int sign = arf_cmp(scaled, numerator);
    arf_clear(scaled);
    arf_clear(numerator);
    return sign;
}

int mr_compare(const mr_number *a, const mr_number *b) {
    if (a->form == MR_RATIONAL && b->form == MR_RATIONAL)
        return mpq_cmp(a->rational, b->rational);
    if (b->form == MR_RATIONAL)
        return compare_with_rational(arb_midref(a->ball), b->rational);
    if (a->form == MR_RATIONAL)
        return -compare_with_rational(arb_midref(b->ball), a->rational);
    return arf_cmp(arb_midref(a->ball), arb_midref(b->ball));
}

static double log_of_bound(const mag_t bound) {
    if (mag_is_special(bound))
        return mag_is_zero(bound) ? -INFINITY : INFINITY;
    return log10((double)MAG_MAN(bound)) + (fmpz_get_d(MAG_EXPREF(bound)) - MAG_BITS) * log10(2);
}

double mr_log_size(const mr_number *x) {
    if (x->form == MR_RATIONAL) {
        long above = 0, below = 0;
        const double numerator = mpz_get_d_2exp(&above, mpq_numref(x->rational));
        const double denominator = mpz_get_d_2exp(&below, mpq_denref(x->rational));
        return log10(fabs(numerator) / denominator) + (double)(above - below) * log10(2);
    }
    mag_t size;
    mag_init(size);
    arf_get_mag_lower(size, arb_midref(x->ball));
    const double logarithm = log_of_bound(size);
    mag_clear(size);
    return logarithm;
}

double mr_log_radius(const mr_number *x) {
    return log_of_bound(arb_radref(x->ball));
}

double mr_radius(const mr_number *x) {
    return mag_get_d(arb_radref(x->ball));
}

bool mr_has_radius(const mr_number *x) {
    return !mag_is_zero(arb_radref(x->ball));
}

void mr_widen(mr_number *x, double log_radius) {
    if (!(log_radius > -1e9))
        return;
    if (x->form == MR_UNSET)
        mr_set_ratio(x, 0, 1);
    const double bits = fmin(log_radius, 1e9) * log2(10);
    mag_t more;
    mag_init(more);
    mag_set_d(more, exp2(bits - floor(bits)));
    mag_mul_2exp_si(more, more, (slong)floor(bits));
    mag_add(arb_radref(x->ball), arb_radref(x->ball), more);
    mag_clear(more);
}

void mr_drop_radius(mr_number *x) {
    mag_zero(arb_radref(x->ball));
}

bool mr_is_nothing(const mr_number *x) {
    return !mr_has_radius(x) && mr_sign(x) == 0;
}

bool mr_is_zero(const mr_number *x) {
    if (x->form != MR_RATIONAL)
        return arb_contains_zero(x->ball);
    return mr_sign(x) == 0 || (mr_has_radius(x) && mr_log_size(x) <= mr_log_radius(x));
}

bool mr_equal(const mr_number *a, const mr_number *b) {
    if (!mr_has_radius(a) && !mr_has_radius(b))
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
    return x->form != MR_REAL && !mr_has_radius(x);
}

void mrnprk_number_mpfr(mpfr_ptr out, const mrnprk_number *x) {
    if (x->form == MR_RATIONAL)
        mpfr_set_q(out, x->rational, MPFR_RNDN);
    else
        arf_get_mpfr(out, arb_midref(x->ball), MPFR_RNDN);
}

double mrnprk_number_double(const mrnprk_number *x) {
    if (x->form != MR_RATIONAL)
        return arf_get_d(arb_midref(x->ball), ARF_RND_NEAR);
    if (mr_sign(x) == 0)
        return 0;
    /* One rounding, to the bits that a double of this size has: fewer if it is subnormal. */
    mpfr_t nearest;
    mpfr_init2(nearest, DBL_MANT_DIG);
    mpfr_set_q(nearest, x->rational, MPFR_RNDN);
    const int64_t bits = DBL_MANT_DIG + mpfr_get_exp(nearest) - DBL_MIN_EXP;
    if (bits >= 1 && bits < DBL_MANT_DIG) {
        mpfr_set_prec(nearest, bits);
        mpfr_set_q(nearest, x->rational, MPFR_RNDN);
    }
    const double value = mpfr_get_d(nearest, MPFR_RNDN);
    mpfr_clear(nearest);
    return value;
}
