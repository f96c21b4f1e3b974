#include "number/number.h"

bool mr_simple_fraction(mr_number *x, const mr_number *a, double log_radius) {
    mpq_t rest, convergent, previous;
    mpz_t whole;
    mpq_inits(rest, convergent, previous, NULL);
    mpz_init(whole);
    if (a->form == MR_REAL) {
        fmpq_t ratio;
        fmpq_init(ratio);
        arf_get_fmpq(ratio, arb_midref(a->ball));
        fmpq_get_mpq(rest, ratio);
        fmpq_clear(ratio);
    } else if (a->form == MR_RATIONAL)
        mpq_set(rest, a->rational);

    /* The continued fraction's convergents, from the formal 1/0 and 0/1. */
    mpz_set_ui(mpq_numref(convergent), 1);
    mpz_set_ui(mpq_denref(convergent), 0);
    mr_number candidate = {0}, miss = {0};
    bool found = false;
    while (!found) {
        mpz_fdiv_qr(whole, mpq_numref(rest), mpq_numref(rest), mpq_denref(rest));
        mpz_swap(mpq_numref(rest), mpq_denref(rest));
        mpz_addmul(mpq_numref(previous), whole, mpq_numref(convergent));
        mpz_addmul(mpq_denref(previous), whole, mpq_denref(convergent));
        mpq_swap(previous, convergent);
        /* About q^2 r of all numbers lie within r of a fraction with a denominator up to q. */
        const double q = mpz_sizeinbase(mpq_denref(convergent), 2) > 100
                             ? INFINITY
                             : mpz_get_d(mpq_denref(convergent));
        if (isinf(q) || log10(1e-3 / (q * q)) < log_radius)
            break;
        mr_set_rational(&candidate, convergent, a->precision);
        mr_sub(&miss, &candidate, a);
        found = mr_log_size(&miss) <= log_radius;
        if (mpz_sgn(mpq_denref(rest)) == 0)
            break;
    }

    if (found)
        mr_swap(x, &candidate);
    mr_clear(&candidate);
    mr_clear(&miss);
    mpz_clear(whole);
    mpq_clears(rest, convergent, previous, NULL);
    return found;
}
