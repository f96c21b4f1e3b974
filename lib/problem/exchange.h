/* a_t + a_x = k (2 b - a) and b_t = k (a - 2 b) on the periodic unit interval. The state is a at
   every point, and then b. The pieces are here for the benchmarks. */
#ifndef MR_EXCHANGE_H
#define MR_EXCHANGE_H

#include "problem/problem.h"

typedef struct {
    size_t points;
    double rate;
    double initial[];
} mr_exchanger;

/* x = (I - g times the exchange)^-1 x */
void mr_exchange_invert(const mr_exchanger *e, double g, double *x);

#endif
