#include "number/number.h"

static void put_zeros(mr_text *text, long count) {
    for (long n = 0; n < count; n++)
        mr_puts(text, "0");
}

void mr_put_decimal(mr_text *text, const mr_number *x, size_t digits) {
    if (mr_sign(x) == 0) {
        mr_puts(text, "0");
        return;
    }
    mpfr_t value;
    mpfr_init2(value, mr_precision(x) + 2 * mr_bits_for_digits(digits));
    mrnprk_number_mpfr(value, x);
    mpfr_abs(value, value, MPFR_RNDN);
    mpfr_exp_t point = 0;
    char *figures = mpfr_get_str(NULL, &point, 10, digits, value, MPFR_RNDN);
    mr_puts(text, mr_sign(x) < 0 ? "-" : "");
    if (point <= 0 && point > -4) {
        mr_puts(text, "0.");
        put_zeros(text, -point);
        mr_puts(text, figures);
    } else if (point > 0 && (size_t)point < digits)
        mr_printf(text, "%.*s.%s", (int)point, figures, figures + point);
    else
        mr_printf(text, "%c.%se%ld", figures[0], digits > 1 ? figures + 1 : "0", (long)point - 1);
    mpfr_free_str(figures);
    mpfr_clear(value);
}

static size_t fraction_length(const mr_number *x) {
    if (x->form != MR_RATIONAL)
        return 1;
    return mpz_sizeinbase(mpq_numref(x->rational), 10) +
           mpz_sizeinbase(mpq_denref(x->rational), 10);
}

void mr_put_fraction(mr_text *text, const mr_number *x) {
    char *figures = mr_alloc(fraction_length(x) + 3, 1);
    mr_puts(text, x->form == MR_RATIONAL ? mpq_get_str(figures, 10, x->rational) : "0");
    free(figures);
}

size_t mr_known_digits(const mr_number *x) {
    if (!mr_has_radius(x))
        return MRNPRK_MAX_DIGITS;
    if (mr_sign(x) == 0)
        return 1;
    /* Down to the place of the radius, which for a literal is the last place typed. */
    const double places = floor(mr_log_size(x) + 1e-9) + 1 - floor(mr_log_radius(x) + 0.5);
    return (size_t)fmin(fmax(places, 1), MRNPRK_MAX_DIGITS);
}

char *mrnprk_number_text(const mrnprk_number *x, size_t digits) {
    mr_text text = {0};
    digits = mr_min(mr_max(digits, 2), MRNPRK_MAX_DIGITS);
    mr_number fraction = {0};
    if (mrnprk_number_is_exact(x) && fraction_length(x) <= 2 * digits)
        mr_put_fraction(&text, x);
    else if (x->form == MR_REAL && mr_known_digits(x) > 60 &&
             mr_simple_fraction(&fraction, x, mr_log_radius(x)) &&
             fraction_length(&fraction) <= digits)
        mr_put_fraction(&text, &fraction);
    else
        mr_put_decimal(&text, x, mr_min(digits, mr_max(mr_known_digits(x), 2)));
    mr_clear(&fraction);
    return mr_text_take(&text);
}
