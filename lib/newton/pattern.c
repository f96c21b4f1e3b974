#include "newton/pattern.h"

static size_t *indices(mr_pool *pool, size_t count) {
    return mr_pool_alloc(pool, count + 2, sizeof(size_t));
}

static void list_groups(mr_pool *pool, mr_pattern *p, const size_t *group_of) {
    for (size_t j = 0; j < p->size; j++)
        p->group_count = mr_max(p->group_count, group_of[j] + 1);
    p->group_starts = indices(pool, p->group_count);
    p->members = indices(pool, p->size);
    for (size_t j = 0; j < p->size; j++)
        p->group_starts[group_of[j] + 2]++;
    for (size_t g = 0; g < p->group_count; g++)
        p->group_starts[g + 2] += p->group_starts[g + 1];
    for (size_t j = 0; j < p->size; j++)
        p->members[p->group_starts[group_of[j] + 1]++] = j;
}

mr_pattern mr_band_pattern(mr_pool *pool, size_t size, const mrnprk_newton_options *options) {
    const size_t last = mr_max(size, 1) - 1;
    mr_pattern p = {.size = size, .lower = last, .upper = last, .width = size};
    if (options->banded) {
        p.lower = mr_min(options->lower, last);
        p.upper = mr_min(options->upper, last);
        p.width = options->lower + options->upper;
        p.offset = options->lower;
    }
    p.length = size * (p.width + options->banded);
    size_t *group_of = mr_alloc(size + 1, sizeof *group_of);
    for (size_t j = 0; j < size; j++)
        group_of[j] = j % (p.lower + p.upper + 1);
    list_groups(pool, &p, group_of);
    free(group_of);
    return p;
}

/* Each column joins the first group that has none of its rows (Curtis, Powell and Reid, 1974). */
static void find_groups(mr_pool *pool, mr_pattern *p, const size_t *starts, const size_t *columns) {
    size_t *group_of = mr_alloc(2 * p->size + 1, sizeof *group_of);
    size_t *barred_for = group_of + p->size; /* a column, counted from 1 */
    for (size_t j = 0; j < p->size; j++) {
        for (size_t entry = p->starts[j]; entry < p->starts[j + 1]; entry++) {
            const size_t i = p->rows[entry];
            for (size_t k = starts[i]; k <= starts[i + 1]; k++) {
                const size_t other = k < starts[i + 1] ? columns[k] : i;
                if (other < j)
                    barred_for[group_of[other]] = j + 1;
            }
        }
        while (barred_for[group_of[j]] == j + 1)
            group_of[j]++;
    }
    list_groups(pool, p, group_of);
    free(group_of);
}

/* Counts the entries of column j in p->starts[j + 2]. */
static mrnprk_status count_entries(mr_pool *pool, mr_pattern *p, const size_t *starts,
                                   const size_t *columns, mrnprk_error *error) {
    size_t *last_row = indices(pool, p->size); /* counted from 1 */
    for (size_t i = 0; i < p->size; i++) {
        if (starts[0] != 0 || starts[i + 1] < starts[i])
            return MR_FAIL(error, MRNPRK_INVALID,
                           "row %zu of the pattern: the starts must rise from 0", i);
        for (size_t k = starts[i]; k < starts[i + 1]; k++) {
            const size_t j = columns[k];
            if (j >= p->size || last_row[j] == i + 1)
                return MR_FAIL(
                    error, MRNPRK_INVALID, "row %zu of the pattern has column %zu%s", i, j,
                    j >= p->size ? ", which is past the last; columns count from 0" : " twice");
            last_row[j] = i + 1;
            p->starts[j + 2] += j != i;
        }
        p->starts[i + 2]++;
    }
    return MRNPRK_OK;
}

static void add_entry(mr_pattern *p, size_t i, size_t j, size_t place) {
    const size_t entry = p->starts[j + 1]++;
    p->rows[entry] = i;
    p->places[entry] = place;
}

mrnprk_status mr_sparse_pattern(mr_pool *pool, size_t size, const size_t *starts,
                                const size_t *columns, bool grouped, mr_pattern *p,
                                mrnprk_error *error) {
    *p = (mr_pattern){.size = size, .starts = indices(pool, size)};
    MR_TRY(count_entries(pool, p, starts, columns, error));
    for (size_t j = 0; j < size; j++)
        p->starts[j + 2] += p->starts[j + 1];
    p->rows = indices(pool, p->starts[size + 1]);
    p->places = indices(pool, p->starts[size + 1]);
    /* A diagonal entry that the user left out gets a place after the user's own. */
    p->length = size ? starts[size] : 0;
    for (size_t i = 0; i < size; i++) {
        bool diagonal = false;
        for (size_t k = starts[i]; k < starts[i + 1]; k++) {
            add_entry(p, i, columns[k], k);
            diagonal |= columns[k] == i;
        }
        if (!diagonal)
            add_entry(p, i, i, p->length++);
    }
    if (grouped)
        find_groups(pool, p, starts, columns);
    return MRNPRK_OK;
}
