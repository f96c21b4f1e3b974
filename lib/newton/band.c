/* Band LU with partial pivoting. The bands are often a few entries wide, where a library's call of
   BLAS for each column costs more than the arithmetic. The diagonal holds its reciprocals. */
#include "newton/linear.h"

bool mr_band_factor(mr_band *b) {
    size_t last_column = 0;
    b->reach = b->upper;
    for (size_t j = 0; j < b->size; j++) {
        double *column = mr_band_column(b, j);
        const size_t end = mr_min(j + b->lower + 1, b->size);
        size_t pivot = j;
        for (size_t i = j + 1; i < end; i++)
            pivot = fabs(column[i]) > fabs(column[pivot]) ? i : pivot;
        b->pivots[j] = pivot;
        if (column[pivot] == 0)
            return false;
        last_column = mr_max(last_column, mr_min(pivot + b->upper, b->size - 1));
        b->reach = mr_max(b->reach, last_column - j);
        const double inverse = 1 / column[pivot];
        column[pivot] = column[j];
        column[j] = inverse;
        for (size_t i = j + 1; i < end; i++)
            column[i] *= inverse;
        for (size_t k = j + 1; k <= last_column; k++) {
            double *other = mr_band_column(b, k);
            const double factor = other[pivot];
            other[pivot] = other[j];
            other[j] = factor;
            for (size_t i = j + 1; i < end && factor != 0; i++)
                other[i] -= factor * column[i];
        }
    }
    return true;
}

void mr_band_solve(const mr_band *b, double *x) {
    for (size_t j = 0; j < b->size; j++) {
        const double *column = mr_band_column(b, j);
        const size_t end = mr_min(j + b->lower + 1, b->size);
        const double value = x[b->pivots[j]];
        if (b->pivots[j] != j) {
            x[b->pivots[j]] = x[j];
            x[j] = value;
        }
        for (size_t i = j + 1; i < end; i++)
            x[i] -= value * column[i];
    }
    for (size_t j = b->size; j-- > 0;) {
        const double *column = mr_band_column(b, j);
        const double value = x[j] * column[j];
        x[j] = value;
        for (size_t i = j - mr_min(j, b->reach); i < j; i++)
            x[i] -= value * column[i];
    }
}

static mr_band shape(const mr_pattern *pattern, size_t stages) {
    return (mr_band){.size = pattern->size * stages,
                     .lower = (pattern->lower + 1) * stages - 1,
                     .upper = (pattern->upper + 1) * stages - 1};
}

static void *make(mr_pool *pool, const mr_pattern *pattern, size_t stages, mr_flops *flops) {
    mr_band *b = mr_pool_alloc(pool, 1, sizeof *b);
    *b = shape(pattern, stages);
    b->entries = mr_pool_alloc(pool, b->size * mr_band_height(b) + 1, sizeof(double));
    b->pivots = mr_pool_alloc(pool, b->size + 1, sizeof(size_t));
    *flops =
        (mr_flops){(double)mr_band_height(b), (double)b->lower * (double)(b->lower + b->upper)};
    return b;
}

static void clear(void *matrix, const mr_pattern *pattern, size_t stages) {
    mr_band *b = matrix;
    mr_band shaped = shape(pattern, stages);
    shaped.entries = memset(b->entries, 0, shaped.size * mr_band_height(&shaped) * sizeof(double));
    shaped.pivots = b->pivots;
    *b = shaped;
}

static double *column_of(void *matrix, size_t j) {
    return mr_band_column(matrix, j);
}

static bool factor_band(void *matrix) {
    return mr_band_factor(matrix);
}

static void solve_band(void *matrix, double *x) {
    mr_band_solve(matrix, x);
}

const mr_factoriser mr_band_lu = {make, clear, column_of, factor_band, solve_band};
