#include "stability/tile.h"

#ifdef MR_X86_KERNELS
typedef double lanes __attribute__((vector_size(64), may_alias));
#define RUN mr_run_avx512
#define TARGET __attribute__((target("avx512f")))
#include "stability/kernel.h"
#endif
