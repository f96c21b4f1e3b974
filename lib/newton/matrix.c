/* Newton's matrices from kept Jacobians. */
#include "newton/linear.h"

/* Below this many rows, calling LAPACK costs more than it saves. */
enum { LEAST_FOR_LAPACK = 32 };
/* What F is taken to cost for each unknown. */
static const double FLOPS_OF_F = 10;
/* Several matrices are kept only while together they take this share of the limit on one. */
static const double SHARE_OF_LIMIT = 0.125;

typedef struct {
    mr_pool pool;
    mr_differentiator differentiator;
    /* For each kind, a Jacobian for each evaluation of a solve; the first `valid` are up to date.
     */
    double *jacobians[MR_DERIVATIVE_KINDS];
    size_t valid[MR_DERIVATIVE_KINDS];
    const mr_factoriser *factoriser;
    void **matrices;
    double *interleaved;
} own_solver;

/* Adds weight * J to the block of an equation and an unknown; without J, the identity. */
static void add_block(const own_solver *s, void *matrix, size_t stages, size_t equation,
                      size_t unknown, double weight, const double *jacobian) {
    const mr_pattern *p = &s->differentiator.pattern;
    for (size_t j = 0; j < p->size; j++) {
        double *column = s->factoriser->column(matrix, j * stages + unknown) + equation;
        const size_t first = p->starts ? p->starts[j] : 0;
        const size_t end = mr_column_end(p, j);
        for (size_t entry = mr_column_start(p, j); entry < end; entry++)
            column[(entry - first) * stages] += jacobian
                                                    ? weight * jacobian[mr_entry_place(p, entry, j)]
                                                    : mr_entry_row(p, entry) == j;
    }
}

static void subtract_kind(own_solver *s, const mrnprk_stage_system *stages, size_t kind,
                          void *matrix) {
    const mr_differentiator *d = &s->differentiator;
    size_t slot = 0;
    for (size_t n = 0; n < stages->term_count; n++) {
        const mrnprk_implicit_term *term = &stages->terms[n];
        if (!mr_has_derivative(term, kind) || mr_is_repeated(d->newton->context, stages, n))
            continue;
        double *jacobian = s->jacobians[kind] + slot * d->pattern.length;
        if (slot++ == s->valid[kind]) {
            mr_differentiate(d, term, kind, stages->term_count == 1 ? d->newton->work.slope : NULL,
                             jacobian);
            s->valid[kind] = slot;
        }
        for (size_t m = n; m < stages->term_count; m++)
            if (mr_same_evaluation(d->newton->context, &stages->terms[m], term))
                add_block(s, matrix, stages->count, stages->terms[m].equation,
                          term->unknown[kind % 2], -stages->terms[m].g, jacobian);
    }
}

static int setup(const mrnprk_stage_system *stages, size_t matrix, bool new_jacobian,
                 void *solver) {
    own_solver *s = solver;
    s->factoriser->clear(s->matrices[matrix], &s->differentiator.pattern, stages->count);
    for (size_t n = 0; n < stages->count; n++)
        add_block(s, s->matrices[matrix], stages->count, n, n, 1, NULL);
    if (new_jacobian)
        memset(s->valid, 0, sizeof s->valid);
    for (size_t kind = 0; kind < MR_DERIVATIVE_KINDS; kind++)
        subtract_kind(s, stages, kind, s->matrices[matrix]);
    if (s->factoriser->factor(s->matrices[matrix]))
        return 0;
    mr_note_failure(s->differentiator.newton->context, MRNPRK_RECOVERABLE,
                    "Newton's matrix is singular");
    return 1;
}

static int solve(const mrnprk_stage_system *stages, size_t matrix, double *x, void *solver) {
    const own_solver *s = solver;
    if (s->differentiator.newton->context->status != MRNPRK_OK)
        return 1;
    const size_t count = stages->count;
    const size_t size = s->differentiator.pattern.size;
    if (count == 1) {
        s->factoriser->solve(s->matrices[matrix], x);
        return 0;
    }
    for (size_t k = 0; k < count * size; k++)
        s->interleaved[k] = x[k % count * size + k / count];
    s->factoriser->solve(s->matrices[matrix], s->interleaved);
    for (size_t k = 0; k < count * size; k++)
        x[k % count * size + k / count] = s->interleaved[k];
    return 0;
}

static void release(void *solver) {
    own_solver *s = solver;
    mr_pool_clear(&s->pool);
    free(s);
}

static double *doubles(own_solver *s, size_t count) {
    return mr_pool_alloc(&s->pool, count + 1, sizeof(double));
}

/* Of a matrix and its Jacobian, without the fill of sparse factors. */
static double count_entries(const mr_pattern *p, size_t stages) {
    const double blocks = (double)stages * (double)stages;
    if (p->starts)
        return (blocks + 1) * (double)p->length;
    return (double)p->size * (blocks * (double)(2 * p->lower + p->upper + 1) + (double)p->width);
}

static bool make_matrices(own_solver *s, bool dense, const mr_newton_needs *demand) {
    mrnprk_newton *newton = s->differentiator.newton;
    const mr_pattern *p = &s->differentiator.pattern;
    const double entries = count_entries(p, demand->stages);
    if (entries > MRNPRK_MAX_MATRIX_ENTRIES)
        return false;
    const double room = SHARE_OF_LIMIT * MRNPRK_MAX_MATRIX_ENTRIES / (entries + 1);
    newton->matrix_count = (size_t)fmax(1, fmin((double)demand->matrices, room));
    s->matrices = mr_pool_alloc(&s->pool, newton->matrix_count, sizeof *s->matrices);
    s->factoriser = p->starts                                               ? &mr_klu
                    : dense && p->size * demand->stages >= LEAST_FOR_LAPACK ? &mr_lapack
                                                                            : &mr_band_lu;
    mr_flops flops = {0};
    for (size_t m = 0; m < newton->matrix_count; m++) {
        s->matrices[m] = s->factoriser->make(&s->pool, p, demand->stages, &flops);
        if (!s->matrices[m] && m == 0 && s->factoriser == &mr_lapack) {
            s->factoriser = &mr_band_lu;
            s->matrices[m] = s->factoriser->make(&s->pool, p, demand->stages, &flops);
        }
        if (!s->matrices[m])
            return false;
    }
    newton->solve_cost = fmax((double)demand->stages * flops.solve / FLOPS_OF_F, 1);
    newton->resizing_cost = (double)demand->stages * flops.factor / FLOPS_OF_F;
    return true;
}

mrnprk_status mr_use_own_solver(mrnprk_newton *newton, const mrnprk_newton_options *options,
                                mr_sparsity sparsity, const mr_newton_needs *demand,
                                mrnprk_error *error) {
    const size_t size = newton->alone.system.size;
    own_solver *s = mr_alloc(1, sizeof *s);
    mr_differentiator *d = &s->differentiator;
    newton->solver = s;
    newton->setup = setup;
    newton->solve = solve;
    newton->release = release;
    d->newton = newton;
    d->jacobian = options->jacobian;
    if (sparsity.starts && size > 0)
        MR_TRY(mr_sparse_pattern(&s->pool, size, sparsity.starts, sparsity.columns, !d->jacobian,
                                 &d->pattern, error));
    else if (size <= MRNPRK_MAX_MATRIX_ENTRIES)
        d->pattern = mr_band_pattern(&s->pool, size, options);
    if (d->pattern.size != size || !make_matrices(s, !options->banded, demand))
        return MR_FAIL(
            error, MRNPRK_NO_MEMORY,
            "no room for Newton's matrix on %zu unknowns; declare the Jacobian banded or sparse, "
            "or give a solve",
            size * demand->stages);
    const size_t length = d->pattern.length;
    for (size_t kind = 0; kind < MR_DERIVATIVE_KINDS; kind++)
        s->jacobians[kind] = doubles(s, demand->derivatives[kind] * length);
    s->interleaved = doubles(s, size * demand->stages);
    d->slope = doubles(s, size);
    d->shifted = doubles(s, size);
    d->moved = doubles(s, size);
    d->induced = doubles(s, size);
    d->second = doubles(s, d->jacobian && demand->derivatives[MR_BY_BOTH] ? length : 0);
    return MRNPRK_OK;
}
