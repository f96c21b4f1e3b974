/* The growth of one step for many real z1 at once, on a number or on a 2 by 2 test, with its
   gradient. A design for the joint intervals spends most of its time here. */
#ifndef MR_BATCH_H
#define MR_BATCH_H

#include "stability/linear.h"

enum { MR_LANES = 16 };

/* The first argument has z1 times a matrix, the last has z2 in the first component alone, and those
   between have a share of the first's. */
typedef struct {
    size_t size;
    double matrix[2][2], share;
    double complex z2;
} mr_batch_test;

typedef struct mr_batch mr_batch;

/* NULL unless each stage is solved alone, and the flows run in the last argument alone. */
mr_batch *mr_batch_new(mr_pool *pool, const mr_linear *l, const double z1[MR_LANES]);
/* The logarithm of the spectral radius for each z1. */
void mr_batch_growth(mr_batch *b, const mr_batch_test *test, double growth[MR_LANES]);
/* Adds the factor times the gradient of one of those by the coefficients. */
void mr_batch_gradient(mr_batch *b, size_t lane, double factor, double *gradient);

static inline double mr_log_modulus(double complex z) {
    static const double TINY = 1e-99; /* keeps it finite at a zero of R */
    return log(mr_square(z) + TINY) / 2;
}

#endif
