/* One point at a time: the yardstick for the vector kernels. */
#include "stability/tile.h"

typedef double lanes;
#define RUN mr_run_scalar
#ifdef __clang__
#define TARGET
#else
#define TARGET __attribute__((optimize("no-tree-vectorize")))
#endif
#include "stability/kernel.h"
