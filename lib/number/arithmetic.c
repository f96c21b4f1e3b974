#include "number/number.h"

typedef enum { ADD, SUB, MUL, DIV } operation;

/* Past this many bits an exact rational costs more than its exactness is worth. */
enum { EXACT_BITS = 32768 };

size_t mr_bits(const mr_number *x) {
    if (x->form != MR_RATIONAL)
        return x->form == MR_REAL ? (size_t)mr_precision(x) : 0;
    return (mpz_size(mpq_numref(x->rational)) + mpz_size(mpq_denref(x->rational))) * GMP_NUMB_BITS;
}

static void add_rounding(mr_number *x) {
    if (!mpfr_zero_p(x->real))
        x->radius =
            mr_mag_add(x->radius, (mr_magnitude){0.5, mpfr_get_exp(x->real) - mr_precision(x) + 2});
}

static void make_real(mr_number *x, const mr_number *a, int32_t precision) {
    const mr_magnitude radius = a->radius;
    mr_set_midpoint(x, a, precision);
    x->radius = radius;
    add_rounding(x);
}

static void rational_operation(operation op, mr_number *x, const mr_number *a, const mr_number *b) {
    static void (*const apply[])(mpq_ptr, mpq_srcptr, mpq_srcptr) = {mpq_add, mpq_sub, mpq_mul,
                                                                     mpq_div};
    if (x->form != MR_RATIONAL)
        mr_set_ratio(x, 0, 1);
    apply[op](x->rational, a->rational, b->rational);
}

/* Returns whether the result was rounded. */
static bool real_operation(operation op, mpfr_ptr x, const mr_number *a, const mr_number *b) {
    static int (*const real[])(mpfr_ptr, mpfr_srcptr, mpfr_srcptr,
                               mpfr_rnd_t) = {mpfr_add, mpfr_sub, mpfr_mul, mpfr_div};
    static int (*const mixed[])(mpfr_ptr, mpfr_srcptr, mpq_srcptr,
                                mpfr_rnd_t) = {mpfr_add_q, mpfr_sub_q, mpfr_mul_q, mpfr_div_q};
    if (a->form == MR_REAL)
        return b->form == MR_REAL ? real[op](x, a->real, b->real, MPFR_RNDN)
                                  : mixed[op](x, a->real, b->rational, MPFR_RNDN);
    if (op == DIV) {
        mpfr_ui_div(x, 1, b->real, MPFR_RNDN);
        mpfr_mul_q(x, x, a->rational, MPFR_RNDN);
        return true;
    }
    const bool rounded = mixed[op](x, b->real, a->rational, MPFR_RNDN);
    if (op == SUB)
        mpfr_neg(x, x, MPFR_RNDN);
    return rounded;
}

static void operate(operation op, mr_number *x, const mr_number *a, const mr_number *b,
                    mr_magnitude radius) {
    const int32_t precision = a->precision > b->precision ? a->precision : b->precision;
    if (a->form == MR_RATIONAL && b->form == MR_RATIONAL) {
        rational_operation(op, x, a, b);
        x->precision = precision;
        x->radius = radius;
        if (mr_bits(x) > 4 * (size_t)mr_precision(x) + (radius.mantissa > 0 ? 0 : EXACT_BITS))
            make_real(x, x, precision);
        return;
    }
    const bool in_place = x->form == MR_REAL && x->precision == precision;
    mr_number fresh = {0}, *result = in_place ? x : &fresh;
    if (!in_place)
        mr_set_midpoint(&fresh, &fresh, precision);
    const bool rounded = real_operation(op, result->real, a, b);
    result->radius = radius;
    if (rounded)
        add_rounding(result);
    if (!in_place) {
        mr_swap(x, &fresh);
        mr_clear(&fresh);
    }
}

void mr_neg(mr_number *x, const mr_number *a) {
    mr_set(x, a);
    if (x->form == MR_RATIONAL)
        mpq_neg(x->rational, x->rational);
    else if (x->form == MR_REAL)
        mpfr_neg(x->real, x->real, MPFR_RNDN);
}

void mr_add(mr_number *x, const mr_number *a, const mr_number *b) {
    if (a->form == MR_UNSET || b->form == MR_UNSET)
        mr_set(x, a->form == MR_UNSET ? b : a);
    else
        operate(ADD, x, a, b, mr_mag_add(a->radius, b->radius));
}

void mr_sub(mr_number *x, const mr_number *a, const mr_number *b) {
    if (b->form == MR_UNSET)
        mr_set(x, a);
    else if (a->form == MR_UNSET)
        mr_neg(x, b);
    else
        operate(SUB, x, a, b, mr_mag_add(a->radius, b->radius));
}

void mr_mul(mr_number *x, const mr_number *a, const mr_number *b) {
    if (mr_is_nothing(a) || mr_is_nothing(b)) {
        mr_clear(x);
        return;
    }
    /* r = |a| rb + (|b| + rb) ra */
    mr_magnitude radius = {0, 0};
    if (b->radius.mantissa > 0)
        radius = mr_mag_mul(mr_size(a), b->radius);
    if (a->radius.mantissa > 0)
        radius = mr_mag_add(radius, mr_mag_mul(mr_mag_add(mr_size(b), b->radius), a->radius));
    operate(MUL, x, a, b, radius);
}

void mr_div(mr_number *x, const mr_number *a, const mr_number *b) {
    if (mr_is_nothing(a)) {
        mr_clear(x);
        return;
    }
    /* r = (ra + |a/b| rb)/|b|, to first order */
    const mr_magnitude divisor = mr_size(b);
    const mr_magnitude quotient = mr_mag_div(mr_size(a), divisor);
    operate(DIV, x, a, b,
            mr_mag_div(mr_mag_add(a->radius, mr_mag_mul(quotient, b->radius)), divisor));
}

void mr_addmul(mr_number *x, const mr_number *a, const mr_number *b) {
    mr_number product = {0};
    mr_mul(&product, a, b);
    if (x->form == MR_UNSET)
        mr_swap(x, &product);
    else
        mr_add(x, x, &product);
    mr_clear(&product);
}

static void with_ratio(void (*apply)(mr_number *, const mr_number *, const mr_number *),
                       mr_number *x, const mr_number *a, int64_t p, uint64_t q) {
    mr_number ratio = {0};
    mr_set_ratio(&ratio, p, q);
    apply(x, a, &ratio);
    mr_clear(&ratio);
}

void mr_mul_ratio(mr_number *x, const mr_number *a, int64_t p, uint64_t q) {
    with_ratio(mr_mul, x, a, p, q);
}

void mr_add_ratio(mr_number *x, const mr_number *a, int64_t p, uint64_t q) {
    with_ratio(mr_add, x, a, p, q);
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

static void real_power(mr_number *x, const mr_number *base, const mr_number *exponent) {
    mr_number b = {0}, e = {0};
    make_real(&b, base, base->precision);
    make_real(&e, exponent, base->precision);
    /* r/|x| = |e| rb/|b| + |log b| re */
    const mr_magnitude relative =
        mr_mag_add(mr_mag_div(mr_mag_mul(mr_size(&e), b.radius), mr_size(&b)),
                   mr_mag_mul(mr_mag(mr_mag_log10(mr_size(&b)) * log(10), 0), e.radius));
    if (mpfr_cmp_d(e.real, 0.5) == 0)
        mpfr_sqrt(b.real, b.real, MPFR_RNDN);
    else
        mpfr_pow(b.real, b.real, e.real, MPFR_RNDN);
    b.radius = mr_mag_mul(relative, mr_size(&b));
    add_rounding(&b);
    mr_swap(x, &b);
    mr_clear(&b);
    mr_clear(&e);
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
        const mr_magnitude radius = base->radius;
        mr_set_ratio(x, 0, 1);
        if (radius.mantissa > 0)
            x->radius = mr_mag_pow10(fmin(mr_mag_log10(radius) * fmin(e, 2), MRNPRK_MAX_EXPONENT));
        return MRNPRK_OK;
    }

    if (!(fabs(e) <= 1e6) || fabs(e * mr_mag_log10(mr_size(base))) > MRNPRK_MAX_EXPONENT)
        return MRNPRK_LIMIT;
    const bool short_ratio =
        mrnprk_number_is_exact(exponent) && mpz_cmp_ui(mpq_denref(exponent->rational), 64) <= 0;
    const unsigned long index = short_ratio ? mpz_get_ui(mpq_denref(exponent->rational)) : 0;
    if (index != 1 && mr_sign(base) < 0)
        return MRNPRK_INVALID;

    mr_number root = {0};
    mr_set(&root, base);
    if (index == 1 || (index > 1 && exact_root(&root, index)))
        integer_power(x, &root, mpz_get_si(mpq_numref(exponent->rational)));
    else
        real_power(x, base, exponent);
    mr_clear(&root);
    return MRNPRK_OK;
}
