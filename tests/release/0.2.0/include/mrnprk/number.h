/* Coefficients: exact rationals, or high-precision values with an error bound where they cannot be.
 */
#ifndef MRNPRK_NUMBER_H
#define MRNPRK_NUMBER_H

#include <mpfr.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MRNPRK_DEFAULT_PRECISION 256

/* The bits that carry so many digits through a computation; never below the default. */
size_t mrnprk_precision_for(size_t digits);

/* Always borrowed from the object that holds it. */
typedef struct mrnprk_number mrnprk_number;

/* Whether it is a rational that no rounded literal went into. */
bool mrnprk_number_is_exact(const mrnprk_number *x);
/* The nearest double. */
double mrnprk_number_double(const mrnprk_number *x);
/* The nearest value at the precision of `out`. */
void mrnprk_number_mpfr(mpfr_ptr out, const mrnprk_number *x);
/* A fraction if it is one to all its precision and about that short, else a decimal of `digits`
 * digits. */
char *mrnprk_number_text(const mrnprk_number *x, size_t digits);

#ifdef __cplusplus
}
#endif
#endif
