/* Tarjan's strongly connected components, with an explicit stack for methods of many stages. */
#include "tableau/tableau.h"

/* The n-th stage that a row depends on; MR_NONE for an absent argument. */
static size_t dependency(const mr_tableau *t, const mr_row *row, size_t n) {
    if (n < row->alpha_count)
        return row->alpha[n].index;
    n -= row->alpha_count;
    return t->evaluations[row->beta[n / 2].index].stage[n % 2];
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
            if (next[i] < row->alpha_count + 2 * row->beta_count) {
                const size_t j = dependency(t, row, next[i]++);
                if (j != MR_NONE && !visit[j])
                    path[depth++] = j;
                else if (j != MR_NONE && b.block_of[j] == MR_NONE)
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
        for (size_t n = 0; n < t->rows[i].alpha_count + 2 * t->rows[i].beta_count; n++)
            if (mr_in_block(blocks, dependency(t, &t->rows[i], n), blocks->block_of[i]))
                return true;
    return false;
}
