/* Tarjan's strongly connected components, with an explicit stack for methods of many stages. */
#include "tableau/tableau.h"

size_t mr_dependency(const mr_tableau *t, const mr_row *row, size_t n) {
    if (n < row->alpha_count)
        return row->alpha[n].index;
    n -= row->alpha_count;
    const size_t slot = n / t->terms.arguments;
    const mr_evaluation *e = &t->evaluations[row->beta[slot % row->beta_count].index];
    return (slot < row->beta_count ? e->stage : e->toward)[n % t->terms.arguments];
}

bool *mr_needed_rows(mr_pool *pool, const mr_tableau *t, bool embedded) {
    bool *needed = mr_pool_alloc(pool, mr_row_count(t), sizeof *needed);
    size_t *pending = mr_alloc(mr_row_count(t), sizeof *pending);
    size_t count = 0;
    for (size_t i = t->stages; i <= t->stages + embedded; i++)
        needed[pending[count++] = i] = true;
    while (count > 0) {
        const mr_row *row = &t->rows[pending[--count]];
        for (size_t n = 0; n < mr_dependency_count(t, row); n++) {
            const size_t j = mr_dependency(t, row, n);
            if (mr_is_stage(j) && !needed[j])
                needed[pending[count++] = j] = true;
        }
    }
    free(pending);
    return needed;
}

static int ascending(const void *a, const void *b) {
    const size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

static void close_block(mr_blocks *b, const size_t *open, size_t *open_count, size_t root) {
    size_t *members = b->stages + b->first[b->count], size = 0;
    do {
        members[size] = open[--*open_count];
        b->block_of[members[size]] = b->count;
    } while (members[size++] != root);
    qsort(members, size, sizeof *members, ascending);
    b->largest = mr_max(b->largest, size);
    b->first[b->count + 1] = b->first[b->count] + size;
    b->count++;
}

mr_blocks mr_find_blocks(mr_pool *pool, const mr_tableau *t) {
    const size_t s = t->stages;
    mr_blocks b = {mr_pool_alloc(pool, s, sizeof(size_t)),
                   mr_pool_alloc(pool, s + 1, sizeof(size_t)),
                   mr_pool_alloc(pool, s + 2, sizeof(size_t)), 0, 0};
    size_t *work = mr_alloc(5 * s, sizeof *work);
    size_t *visit = work;
    size_t *low = work + s;
    size_t *next = work + 2 * s;
    size_t *path = work + 3 * s;
    size_t *open = work + 4 * s;
    size_t visits = 0, depth = 0, open_count = 0;
    for (size_t i = 0; i < s; i++)
        b.block_of[i] = MR_NONE;
    for (size_t start = 0; start < s; start++) {
        if (!visit[start])
            path[depth++] = start;
        while (depth > 0) {
            const size_t i = path[depth - 1];
            const mr_row *row = &t->rows[i];
            if (!visit[i]) {
                visit[i] = low[i] = ++visits;
                open[open_count++] = i;
            }
            if (next[i] < mr_dependency_count(t, row)) {
                const size_t j = mr_dependency(t, row, next[i]++);
                if (mr_is_stage(j) && !visit[j])
                    path[depth++] = j;
                else if (mr_is_stage(j) && b.block_of[j] == MR_NONE)
                    low[i] = mr_min(low[i], visit[j]);
                continue;
            }
            if (--depth > 0)
                low[path[depth - 1]] = mr_min(low[path[depth - 1]], low[i]);
            if (low[i] == visit[i])
                close_block(&b, open, &open_count, i);
        }
    }
    b.block_of[s] = b.count;
    b.block_of[s + 1] = b.count + 1;
    free(work);
    return b;
}

bool mr_is_implicit(const mr_tableau *t, const mr_blocks *blocks) {
    for (size_t i = 0; i < t->stages; i++)
        for (size_t n = 0; n < mr_dependency_count(t, &t->rows[i]); n++)
            if (mr_in_block(blocks, mr_dependency(t, &t->rows[i], n), blocks->block_of[i]))
                return true;
    return false;
}
