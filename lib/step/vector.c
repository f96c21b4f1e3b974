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

/* Inlined with a constant count, so that the weights stay in registers. The sum runs from last to
   first: the states come first, and the small terms should not each be rounded to their size. */
__attribute__((always_inline)) static inline bool combine_so_many(size_t count, size_t size,
                                                                  double *target,
                                                                  const double *weights,
                                                                  const double *const *sources) {
    double w[MR_WIDEST_PASS];
    const double *x[MR_WIDEST_PASS];
    uint64_t flaws = 0;
#pragma GCC unroll 8
    for (size_t k = 0; k < count; k++) {
        w[k] = weights[count - 1 - k];
        x[k] = sources[count - 1 - k];
    }
#pragma omp simd reduction(| : flaws)
    for (size_t i = 0; i < size; i++) {
        double sum = w[0] * x[0][i];
#pragma GCC unroll 8
        for (size_t k = 1; k < count; k++)
            sum += w[k] * x[k][i];
        target[i] = sum;
        flaws |= flaw(sum);
    }
    return flaws == 0;
}

WIDEST_VECTORS static bool combine(size_t size, double *target, size_t count, const double *weights,
                                   const double *const *sources) {
    switch (count) {
    case 1:
        return combine_so_many(1, size, target, weights, sources);
    case 2:
        return combine_so_many(2, size, target, weights, sources);
    case 3:
        return combine_so_many(3, size, target, weights, sources);
    case 4:
        return combine_so_many(4, size, target, weights, sources);
    case 5:
        return combine_so_many(5, size, target, weights, sources);
    case 6:
        return combine_so_many(6, size, target, weights, sources);
    case 7:
        return combine_so_many(7, size, target, weights, sources);
    default:
        return combine_so_many(MR_WIDEST_PASS, size, target, weights, sources);
    }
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
