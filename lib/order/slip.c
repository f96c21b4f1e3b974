/* The slips that people make in copying a number. */
#include "order/order.h"

mrnprk_slip mr_classify_slip(const char *typed, const char *right) {
    if ((*typed == '-') != (*right == '-'))
        return strcmp(typed + (*typed == '-'), right + (*right == '-')) ? MRNPRK_SLIP_OTHER
                                                                        : MRNPRK_SLIP_SIGN;
    size_t same = 0;
    while (typed[same] && typed[same] == right[same])
        same++;
    const char *a = typed + same, *b = right + same;
    if (mr_is_digit((uint8_t)a[0]) && mr_is_digit((uint8_t)b[0]) && !strcmp(a + 1, b + 1))
        return MRNPRK_SLIP_DIGIT;
    if (a[0] && b[0] && a[0] == b[1] && a[1] == b[0] && !strcmp(a + 2, b + 2))
        return MRNPRK_SLIP_TRANSPOSITION;
    const bool extra = mr_is_digit((uint8_t)a[0]) && !strcmp(a + 1, b);
    const bool missing = mr_is_digit((uint8_t)b[0]) && !strcmp(a, b + 1);
    return extra || missing ? MRNPRK_SLIP_DIGIT : MRNPRK_SLIP_OTHER;
}

static mrnprk_slip classify_ratio(const char *typed, mpq_srcptr right, mpz_srcptr part,
                                  bool is_numerator) {
    mpz_srcptr reduced = is_numerator ? mpq_numref(right) : mpq_denref(right);
    if (!mpz_divisible_p(part, reduced))
        return MRNPRK_SLIP_OTHER;
    mr_number unreduced = {0};
    mr_set_rational(&unreduced, right, 0);
    mpz_t factor;
    mpz_init(factor);
    mpz_divexact(factor, part, reduced);
    mpz_abs(factor, factor);
    mpz_mul(mpq_numref(unreduced.rational), mpq_numref(right), factor);
    mpz_mul(mpq_denref(unreduced.rational), mpq_denref(right), factor);
    mr_text text = {0};
    mr_put_fraction(&text, &unreduced);
    const mrnprk_slip slip = mr_classify_slip(typed, text.bytes);
    free(text.bytes);
    mpz_clear(factor);
    mr_clear(&unreduced);
    return slip;
}

mrnprk_slip mr_classify_fraction(const char *typed, const mr_number *right) {
    mpq_t as_typed;
    mpq_init(as_typed);
    mrnprk_slip slip = MRNPRK_SLIP_OTHER;
    if (right->form == MR_RATIONAL && mr_sign(right) != 0 &&
        mpq_set_str(as_typed, typed, 10) == 0) {
        slip = classify_ratio(typed, right->rational, mpq_denref(as_typed), false);
        if (slip == MRNPRK_SLIP_OTHER)
            slip = classify_ratio(typed, right->rational, mpq_numref(as_typed), true);
    }
    mpq_clear(as_typed);
    return slip;
}
