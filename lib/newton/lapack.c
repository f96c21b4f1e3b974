/* Dense matrices, by LAPACK. It is loaded when it is first needed, since OpenBLAS starts its
   threads on loading, and every other use of this library would pay for that. */
#include "newton/linear.h"

#include <dlfcn.h>

typedef void dgetrf(const int32_t *rows, const int32_t *columns, double *a, const int32_t *stride,
                    int32_t *pivots, int32_t *info);
typedef void dgetrs(const char *transpose, const int32_t *size, const int32_t *count,
                    const double *a, const int32_t *stride, const int32_t *pivots, double *x,
                    const int32_t *x_stride, int32_t *info, size_t letters);

typedef struct {
    dgetrf *factor;
    dgetrs *solve;
    int32_t size, *pivots;
    double *entries;
} dense;

static bool load(dense *d) {
    static const char *const NAMES[] = {"liblapack.so.3", "libopenblas.so.0", "liblapack.dylib"};
    for (size_t n = 0; n < MR_LENGTH(NAMES); n++) {
        /* It is never closed, since its threads live on. */
        void *library = dlopen(NAMES[n], RTLD_NOW | RTLD_LOCAL);
        void *factor = library ? dlsym(library, "dgetrf_") : NULL;
        void *solve = library ? dlsym(library, "dgetrs_") : NULL;
        memcpy(&d->factor, &factor, sizeof factor);
        memcpy(&d->solve, &solve, sizeof solve);
        if (factor && solve)
            return true;
    }
    return false;
}

static void *make(mr_pool *pool, const mr_pattern *pattern, size_t stages, mr_flops *flops) {
    const size_t size = pattern->size * stages;
    dense *d = mr_pool_alloc(pool, 1, sizeof *d);
    if (!load(d))
        return NULL;
    d->entries = mr_pool_alloc(pool, size * size, sizeof(double));
    d->pivots = mr_pool_alloc(pool, size, sizeof *d->pivots);
    /* The factorisation's 2 n^3/3 flops run about ten times as fast as those of a solve. */
    *flops = (mr_flops){.solve = 2.0 * (double)size, .factor = (double)size * (double)size / 15};
    return d;
}

static void clear(void *matrix, const mr_pattern *pattern, size_t stages) {
    dense *d = matrix;
    const size_t size = pattern->size * stages;
    d->size = (int32_t)size;
    memset(d->entries, 0, size * size * sizeof(double));
}

static double *column(void *matrix, size_t j) {
    const dense *d = matrix;
    return d->entries + j * (size_t)d->size;
}

static bool factor(void *matrix) {
    const dense *d = matrix;
    int32_t info = 0;
    d->factor(&d->size, &d->size, d->entries, &d->size, d->pivots, &info);
    return info == 0;
}

static void solve(void *matrix, double *x) {
    const dense *d = matrix;
    int32_t info = 0;
    d->solve("N", &d->size, &(int32_t){1}, d->entries, &d->size, d->pivots, x, &d->size, &info, 1);
}

const mr_factoriser mr_lapack = {make, clear, column, factor, solve};
