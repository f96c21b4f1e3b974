/* Drops the stages that the output does not reach and merges the equivalent ones, until neither
   changes anything. */
#include "structure/structure.h"

/* Rounded tables blur the probes, so a partition counts as stable only after several. */
enum { QUIET_ROUNDS = 3 };
static const double MOST_PRODUCTS = 2e7;

typedef struct {
    const mr_tableau *t;
    bool *reached;
    size_t *frontier, frontier_count;
    size_t *swept; /* the rows that the current sweep passed through */
    mr_number *weights, *columns;
} reach;

/* Forms one combination of the frontier's rows; the stages in it are the next frontier. */
static void sweep(reach *r) {
    const mr_tableau *t = r->t;
    size_t low = MR_NONE, high = 0, swept = 0;
    for (size_t n = 0; n < r->frontier_count; n++) {
        const size_t i = r->frontier[n];
        mr_set_probe(&r->weights[i], i, 0);
        low = mr_min(low, i);
        high = mr_max(high, i);
    }

    for (size_t i = high + 1; i-- > low;) {
        if (mr_is_nothing(&r->weights[i]))
            continue;
        mr_backward(t, i, r->weights, r->columns);
        mr_clear(&r->weights[i]);
        if (t->rows[i].alpha_count > 0)
            low = mr_min(low, t->rows[i].alpha[0].index);
        r->swept[swept++] = i;
    }

    r->frontier_count = 0;
    for (size_t n = 0; n < swept; n++)
        for (size_t m = 0; m < t->rows[r->swept[n]].beta_count; m++) {
            const size_t e = t->rows[r->swept[n]].beta[m].index;
            for (size_t k = 0; k < 2 * t->terms.arguments && !mr_is_zero(&r->columns[e]); k++) {
                const size_t j =
                    (k % 2 ? t->evaluations[e].toward : t->evaluations[e].stage)[k / 2];
                if (!mr_is_stage(j) || r->reached[j])
                    continue;
                r->reached[j] = true;
                r->frontier[r->frontier_count++] = j;
            }
            mr_clear(&r->columns[e]);
        }
}

static void drop_unreached(const mr_tableau *t, size_t *stand_in) {
    mr_pool pool = {0};
    const size_t rows = t->stages + 1;
    reach r = {
        .t = t,
        .reached = mr_pool_alloc(&pool, rows, sizeof(bool)),
        .frontier = mr_pool_alloc(&pool, rows, sizeof(size_t)),
        .frontier_count = 1,
        .swept = mr_pool_alloc(&pool, rows, sizeof(size_t)),
        .weights = mr_pool_numbers(&pool, rows),
        .columns = mr_pool_numbers(&pool, t->evaluation_count),
    };
    r.frontier[0] = t->stages;
    while (r.frontier_count > 0)
        sweep(&r);
    for (size_t i = 0; i < t->stages; i++)
        if (stand_in[i] != MR_NONE && !r.reached[stand_in[i]])
            stand_in[i] = MR_NONE;
    mr_pool_clear(&pool);
}

typedef struct {
    size_t stage, block;
    const mr_number *probe;
} member;

static int by_block_and_probe(const void *first, const void *second) {
    const member *a = first, *b = second;
    return a->block != b->block ? (a->block > b->block) - (a->block < b->block)
                                : mr_compare(a->probe, b->probe);
}

/* Splits each block by its rows' sums over the blocks, and names it by its lowest stage. */
static size_t split(const mr_tableau *t, member *members, size_t count, size_t *block,
                    size_t round) {
    mr_pool pool = {0};
    mr_number *x = mr_pool_numbers(&pool, t->evaluation_count);
    mr_number *sums = mr_pool_numbers(&pool, t->stages);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        mr_evaluation at = t->evaluations[e];
        mr_renumber(&t->terms, block, &at);
        mr_set_probe(&x[e], mr_evaluation_hash(&t->terms, &at), round);
    }

    mr_forward(t, x, sums, t->stages);
    for (size_t n = 0; n < count; n++)
        members[n] = (member){members[n].stage, block[members[n].stage], &sums[members[n].stage]};
    qsort(members, count, sizeof *members, by_block_and_probe);
    size_t blocks = 0;
    for (size_t first = 0, end = 0; first < count; first = end, blocks++) {
        size_t lowest = members[first].stage;
        for (end = first + 1; end < count && members[end].block == members[first].block &&
                              mr_equal(members[end].probe, members[first].probe);
             end++)
            lowest = mr_min(lowest, members[end].stage);
        for (size_t n = first; n < end; n++)
            block[members[n].stage] = lowest;
    }
    mr_pool_clear(&pool);
    return blocks;
}

static mrnprk_status merge_equivalent(mr_pool *pool, const mr_tableau *t, size_t *stand_in,
                                      bool *merged, mrnprk_error *error) {
    member *members = mr_pool_alloc(pool, t->stages, sizeof *members);
    size_t *block = mr_pool_alloc(pool, t->stages, sizeof *block), count = 0, blocks = 0;
    for (size_t i = 0; i < t->stages; i++)
        if (stand_in[i] == i)
            members[count++].stage = i;
    for (size_t round = 0, quiet = 0; blocks < count && quiet < QUIET_ROUNDS; round++) {
        if (round > 20 && (double)round * (double)mr_term_count(t) > MOST_PRODUCTS)
            return MR_FAIL(error, MRNPRK_LIMIT,
                           "%s: telling its stages apart is past the limit of %g operations",
                           mrnprk_tableau_name(t), MOST_PRODUCTS);
        const size_t before = blocks;
        blocks = split(t, members, count, block, round + 1);
        quiet = blocks == before ? quiet + 1 : 0;
    }
    for (size_t i = 0; i < t->stages; i++)
        if (stand_in[i] != MR_NONE)
            stand_in[i] = block[stand_in[i]];
    *merged = blocks < count;
    return MRNPRK_OK;
}

mrnprk_status mr_reduce(mr_pool *pool, const mr_tableau *t, size_t **stand_in,
                        mrnprk_error *error) {
    *stand_in = mr_pool_alloc(pool, t->stages, sizeof **stand_in);
    for (size_t i = 0; i < t->stages; i++)
        (*stand_in)[i] = i;
    mrnprk_status status = MRNPRK_OK;
    for (bool merged = true, first = true; merged && status == MRNPRK_OK; first = false) {
        mr_pool round = {0};
        drop_unreached(first ? t : mr_pool_tableau(&round, mr_redirected(t, *stand_in)), *stand_in);
        status = merge_equivalent(&round, mr_pool_tableau(&round, mr_redirected(t, *stand_in)),
                                  *stand_in, &merged, error);
        mr_pool_clear(&round);
    }
    return status;
}

static mrnprk_status compact(mr_pool *pool, const mr_tableau *t, mr_tableau **reduced,
                             mrnprk_error *error) {
    size_t *stand_in = NULL;
    size_t *number = mr_pool_alloc(pool, t->stages + 1, sizeof *number);
    size_t count = 0;
    MR_TRY(mr_reduce(pool, t, &stand_in, error));
    for (size_t i = 0; i <= t->stages; i++)
        number[i] = i == t->stages || stand_in[i] == i ? count++ : MR_NONE;
    if (count * count / 2 > MRNPRK_MAX_ENTRIES)
        return MR_FAIL(
            error, MRNPRK_LIMIT,
            "%s: written out in full, its %zu stages are past the limit of %d coefficients",
            mrnprk_tableau_name(t), count - 1, MRNPRK_MAX_ENTRIES);

    const mr_tableau *live = mr_pool_tableau(pool, mr_redirected(t, stand_in));
    mr_tableau *c = *reduced = mr_tableau_for(&t->terms, count - 1, false, t->precision);
    c->name = mr_strdup(t->name);
    c->typed_digits = t->typed_digits;
    for (size_t i = 0; i <= t->stages; i++) {
        if (number[i] == MR_NONE)
            continue;
        mr_pool scratch = {0};
        const mr_number *row = mr_full_row(&scratch, live, i);
        for (size_t e = 0; e < live->evaluation_count; e++) {
            mr_evaluation at = live->evaluations[e];
            if (!mr_is_zero(&row[e]) && mr_renumber(&t->terms, number, &at))
                mr_add_beta(&c->rows[number[i]], mr_evaluation_index(c, &at), &row[e]);
        }
        mr_row_tidy(&c->rows[number[i]]);
        mr_pool_clear(&scratch);
    }
    return MRNPRK_OK;
}

mrnprk_status mr_reduced(const mr_tableau *t, mr_tableau **reduced, mrnprk_error *error) {
    mr_pool pool = {0};
    *reduced = NULL;
    const mrnprk_status status = compact(&pool, t, reduced, error);
    mr_pool_clear(&pool);
    return status;
}
