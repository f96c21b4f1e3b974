/* The passes over the user's vectors. */
#include "step/context.h"

#ifdef HAVE_TARGET_CLONES
#define WIDEST_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

/* x * 0 is zero unless x is not finite. OR-ing the bits vectorises, where a branch would not. */
static inline uint64_t flaw(double x) {
    const double zero = x * 0.0;
    uint64_t bits;
    memcpy(&bits, &zero, sizeof bits);
    return bits << 1;
}

#define COMBINE(sum)                                                                               \
    _Pragma("omp simd reduction(| : flaws)") for (size_t i = 0; i < size; i++) {                   \
        const double value = (sum);                                                                \
        target[i] = value;                                                                         \
        flaws |= flaw(value);                                                                      \
    }

WIDEST_VECTORS static bool combine(size_t size, double *target, size_t count, const double *weights,
                                   const double *const *sources) {
    const double a = weights[0];
    const double b = weights[1 % count];
    const double c = weights[2 % count];
    const double d = weights[3 % count];
    const double *w = sources[0];
    const double *x = sources[1 % count];
    const double *y = sources[2 % count];
    const double *z = sources[3 % count];
    uint64_t flaws = 0;
    if (count == 1) {
        COMBINE(a * w[i])
    } else if (count == 2) {
        COMBINE(a * w[i] + b * x[i])
    } else if (count == 3) {
        COMBINE(a * w[i] + (b * x[i] + c * y[i]))
    } else {
        COMBINE(a * w[i] + (b * x[i] + c * y[i] + d * z[i]))
    }
    return flaws == 0;
}

WIDEST_VECTORS static bool is_finite(size_t size, const double *x) {
    uint64_t flaws = 0;
#pragma omp simd reduction(| : flaws)
    for (size_t i = 0; i < size; i++)
        flaws |= flaw(x[i]);
    return flaws == 0;
}

bool mr_step_combine(size_t size, double *target, size_t count, const double *weights,
                     const double *const *sources) {
    return combine(size, target, count, weights, sources);
}

bool mr_step_is_finite(size_t size, const double *x) {
    return is_finite(size, x);
}

void mr_step_add(size_t size, double *target, double a, const double *x, double b,
                 const double *y) {
    combine(size, target, 2, (const double[]){a, b}, (const double *const[]){x, y});
}
