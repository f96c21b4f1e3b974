/* Where a Jacobian has entries: everywhere, in a band, or in a sparse pattern. */
#ifndef MR_PATTERN_H
#define MR_PATTERN_H

#include "support/support.h"

#include <mrnprk/newton.h>

typedef struct {
    size_t size, length; /* of a vector, and of a Jacobian */
    /* In a band, with the bandwidths cut to the size, entry (i, j) is at i * width + offset + j. */
    size_t lower, upper, width, offset;
    /* If sparse: by columns, each with its diagonal, and with each entry's place in a Jacobian. */
    size_t *starts, *rows, *places;
    /* Columns that share no row, which differences can move together. */
    size_t group_count, *group_starts, *members;
} mr_pattern;

mr_pattern mr_band_pattern(mr_pool *pool, size_t size, const mrnprk_newton_options *options);
/* From the user's rows. It has groups only if `grouped`. */
mrnprk_status mr_sparse_pattern(mr_pool *pool, size_t size, const size_t *starts,
                                const size_t *columns, bool grouped, mr_pattern *pattern,
                                mrnprk_error *error);

/* The entries of column j are numbered from the first of these up to the second. */
static inline size_t mr_column_start(const mr_pattern *p, size_t j) {
    return p->starts ? p->starts[j] : j - mr_min(j, p->upper);
}

static inline size_t mr_column_end(const mr_pattern *p, size_t j) {
    return p->starts ? p->starts[j + 1] : mr_min(j + p->lower + 1, p->size);
}

static inline size_t mr_entry_row(const mr_pattern *p, size_t entry) {
    return p->starts ? p->rows[entry] : entry;
}

static inline size_t mr_entry_place(const mr_pattern *p, size_t entry, size_t j) {
    return p->starts ? p->places[entry] : entry * p->width + p->offset + j;
}

#endif
