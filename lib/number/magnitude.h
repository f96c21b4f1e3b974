/* Non-negative sizes, mantissa * 2^exponent: a double whose range cannot run out. */
#ifndef MR_MAGNITUDE_H
#define MR_MAGNITUDE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double mantissa; /* 0, or in [1/2, 1) */
    int64_t exponent;
} mr_magnitude;

static inline mr_magnitude mr_mag(double mantissa, int64_t exponent) {
    int shift = 0;
    mantissa = frexp(fabs(mantissa), &shift);
    return (mr_magnitude){mantissa, mantissa > 0 ? exponent + shift : 0};
}

static inline bool mr_mag_less(mr_magnitude a, mr_magnitude b) {
    if (a.mantissa == 0 || b.mantissa == 0 || a.exponent == b.exponent)
        return a.mantissa < b.mantissa;
    return a.exponent < b.exponent;
}

static inline mr_magnitude mr_mag_max(mr_magnitude a, mr_magnitude b) {
    return mr_mag_less(a, b) ? b : a;
}

static inline mr_magnitude mr_mag_add(mr_magnitude a, mr_magnitude b) {
    const bool ordered = mr_mag_less(a, b);
    const mr_magnitude small = ordered ? a : b, large = ordered ? b : a;
    const int64_t gap = large.exponent - small.exponent;
    if (small.mantissa == 0 || gap > 60)
        return large;
    const double sum = large.mantissa + small.mantissa / (double)((int64_t)1 << gap);
    return sum < 1 ? (mr_magnitude){sum, large.exponent}
                   : (mr_magnitude){sum / 2, large.exponent + 1};
}

static inline mr_magnitude mr_mag_mul(mr_magnitude a, mr_magnitude b) {
    const double product = a.mantissa * b.mantissa;
    if (product == 0)
        return (mr_magnitude){0, 0};
    return product < 0.5 ? (mr_magnitude){2 * product, a.exponent + b.exponent - 1}
                         : (mr_magnitude){product, a.exponent + b.exponent};
}

/* b must not be zero. */
static inline mr_magnitude mr_mag_div(mr_magnitude a, mr_magnitude b) {
    return mr_mag(a.mantissa / b.mantissa, a.exponent - b.exponent);
}

static inline double mr_mag_log10(mr_magnitude a) {
    return log10(a.mantissa) + (double)a.exponent * log10(2);
}

static inline mr_magnitude mr_mag_pow10(double power) {
    const double bits = power * log2(10);
    return mr_mag(exp2(bits - floor(bits)), (int64_t)floor(bits));
}

static inline double mr_mag_double(mr_magnitude a) {
    return scalbln(a.mantissa, (long)a.exponent);
}

#endif
