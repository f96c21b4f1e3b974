#include "stability/tile.h"

#ifdef MR_X86_KERNELS
typedef double lanes __attribute__((vector_size(32), may_alias));
#define RUN mr_run_avx2
#define TARGET __attribute__((target("avx2,fma")))
#include "stability/kernel.h"
#endif
