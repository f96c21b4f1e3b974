/* Many starts, and the choice of free parameters. A start depends only on the seed and its number.
 */
#include "design/design.h"

#include <gsl/gsl_randist.h>

/* An ansatz starts from small coefficients, and near its guesses for the diagonal and the shares.
 */
static const double SHAPE_SPREAD = 0.15;

void mr_draw_start(const mr_design *d, size_t start, double *x) {
    static const double spreads[] = {0.3, 0.5, 1, 2};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, mr_hash(mr_hash(d->goal.seed) + start) & UINT32_MAX);
    for (size_t n = 0; n < d->unknowns; n++) {
        const double noise = gsl_ran_gaussian(random, spreads[start % MR_LENGTH(spreads)]);
        const double guess = d->guessed[n] ? mrnprk_number_double(&d->guesses[n]) : 0;
        x[n] = d->from_shape ? guess + (d->guessed[n] ? guess : 1) * SHAPE_SPREAD * noise /
                                           spreads[start % MR_LENGTH(spreads)]
               : d->guessed[n] ? guess + noise * fmin((double)start / 16, 1)
               : d->objective  ? 0.1 + noise / 4
                               : 0.3 + noise;
    }
    gsl_rng_free(random);
}

/* Solutions by cost and the rest by residual; ties keep the order of their starts. */
static int better(const void *first, const void *second) {
    const mr_candidate *a = first, *b = second;
    const double x = a->solved ? a->cost : a->residual, y = b->solved ? b->cost : b->residual;
    if (a->solved != b->solved)
        return a->solved ? -1 : 1;
    if (a->solved && a->reach != b->reach)
        return a->reach > b->reach ? -1 : 1;
    return x != y ? (x > y) - (x < y) : (a->x > b->x) - (a->x < b->x);
}

void mr_search(const mr_design *d, size_t first, size_t count, mr_candidate *candidates) {
    size_t done = first;
#pragma omp parallel for schedule(dynamic) num_threads(mr_thread_count(d->goal.threads, count))
    for (size_t n = 0; n < count; n++) {
        mr_draw_start(d, first + n, candidates[n].x);
        if (d->objective)
            mr_maximise_reach(d, d->polynomial, &candidates[n]);
        else
            mr_fit(d, NULL, true, &candidates[n]);
        mr_free_worker_caches();
#pragma omp critical(mr_design_progress)
        if (d->goal.progress)
            d->goal.progress(++done, d->goal.starts, d->goal.user);
    }
    qsort(candidates, count, sizeof *candidates, better);
}

static void simplest_near(mr_number *x, double value, double tolerance) {
    double q = 1;
    while (fabs(round(value * q) / q - value) > tolerance)
        q++;
    mr_set_ratio(x, (int64_t)round(value * q), (uint64_t)q);
}

static bool try_pin(const mr_design *d, mr_candidate *c, size_t unknown, mr_number *x, bool *pinned,
                    double most_cost) {
    static const double tolerances[] = {0.1, 1e-2, 1e-3, 1e-4, 1e-6};
    mr_candidate moved = {.x = mr_alloc(d->unknowns, sizeof(double))};
    pinned[unknown] = true;
    for (size_t n = d->goal.minimise_error; n < MR_LENGTH(tolerances) && !moved.solved; n++) {
        memcpy(moved.x, c->x, d->unknowns * sizeof(double));
        simplest_near(&x[unknown], c->x[unknown],
                      tolerances[n] * fmin(fabs(c->x[unknown]) + 1e-2, 1));
        moved.x[unknown] = mrnprk_number_double(&x[unknown]);
        mr_fit(d, pinned, false, &moved);
        moved.solved &= moved.cost <= most_cost;
    }
    if (moved.solved)
        memcpy(c->x, moved.x, d->unknowns * sizeof(double));
    free(moved.x);
    return pinned[unknown] = moved.solved;
}

void mr_pin(const mr_design *d, mr_candidate *c, mr_number *x, bool *pinned) {
    size_t *ranked = mr_alloc(d->unknowns, sizeof *ranked);
    for (size_t left = d->unknowns; mr_rank_unknowns(d, c->x, pinned, ranked) < left; left--)
        if (!try_pin(d, c, ranked[left - 1], x, pinned, c->cost * (1 + 1e-4)))
            break;
    free(ranked);
}
