/* Sparse matrices, by KLU. Each entry of the pattern is a full block of the stages. */
#include "newton/linear.h"

#include <suitesparse/klu.h>

typedef struct {
    size_t stages;
    SuiteSparse_long size, *starts, *rows;
    double *entries;
    klu_l_common common;
    klu_l_symbolic *ordering;
    klu_l_numeric *factors;
} sparse;

static void release(void *matrix, size_t count) {
    sparse *s = matrix;
    (void)count;
    klu_l_free_numeric(&s->factors, &s->common);
    klu_l_free_symbolic(&s->ordering, &s->common);
    free(s);
}

static void analyse(sparse *s, const mr_pattern *p, size_t stages) {
    size_t count = 0;
    s->stages = stages;
    s->size = (SuiteSparse_long)(p->size * stages);
    for (size_t j = 0; j < p->size * stages; j++) {
        for (size_t entry = p->starts[j / stages]; entry < p->starts[j / stages + 1]; entry++)
            for (size_t n = 0; n < stages; n++)
                s->rows[count++] = (SuiteSparse_long)(p->rows[entry] * stages + n);
        s->starts[j + 1] = (SuiteSparse_long)count;
    }
    klu_l_free_symbolic(&s->ordering, &s->common);
    s->ordering = klu_l_analyze(s->size, s->starts, s->rows, &s->common);
}

static void *make(mr_pool *pool, const mr_pattern *pattern, size_t stages, mr_flops *flops) {
    sparse *s = mr_alloc(1, sizeof *s);
    mr_pool_adopt(pool, s, 1, release);
    s->starts = mr_pool_alloc(pool, pattern->size * stages + 1, sizeof *s->starts);
    s->rows = mr_pool_alloc(pool, pattern->length * stages * stages, sizeof *s->rows);
    s->entries = mr_pool_alloc(pool, pattern->length * stages * stages, sizeof(double));
    klu_l_defaults(&s->common);
    analyse(s, pattern, stages);
    if (!s->ordering)
        return NULL;
    const double size = (double)s->size;
    *flops =
        (mr_flops){2 * (s->ordering->lnz + s->ordering->unz) / size, s->ordering->est_flops / size};
    return s;
}

static void clear(void *matrix, const mr_pattern *pattern, size_t stages) {
    sparse *s = matrix;
    klu_l_free_numeric(&s->factors, &s->common);
    if (stages != s->stages)
        analyse(s, pattern, stages);
    memset(s->entries, 0, (size_t)s->starts[s->size] * sizeof(double));
}

static double *column(void *matrix, size_t j) {
    const sparse *s = matrix;
    return s->entries + s->starts[j];
}

static bool factor(void *matrix) {
    sparse *s = matrix;
    s->factors = klu_l_factor(s->starts, s->rows, s->entries, s->ordering, &s->common);
    return s->factors != NULL;
}

static void solve(void *matrix, double *x) {
    sparse *s = matrix;
    klu_l_solve(s->ordering, s->factors, s->size, 1, x, &s->common);
}

const mr_factoriser mr_klu = {make, clear, column, factor, solve};
