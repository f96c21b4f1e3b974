#include "support/support.h"

#ifdef _OPENMP
#include <omp.h>
#endif

int mr_thread_count(size_t wanted, size_t jobs) {
#ifdef _OPENMP
    if (wanted == 0)
        wanted = (size_t)omp_get_max_threads();
#endif
    return (int)mr_max(mr_min(mr_min(wanted, jobs), MRNPRK_MAX_THREADS), 1);
}

bool mr_is_worker_thread(void) {
#ifdef _OPENMP
    return omp_get_thread_num() != 0;
#else
    return false;
#endif
}
