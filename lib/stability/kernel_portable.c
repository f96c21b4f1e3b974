/* Two points at a time, in whatever form the compiler's default target has for that. */
#include "stability/tile.h"

typedef double lanes __attribute__((vector_size(16), may_alias));
#define RUN mr_run_portable
#define TARGET
#include "stability/kernel.h"
