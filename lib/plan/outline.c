/* Finds the rows that matter, and rewrites those spelled in full as an earlier row plus a few
 * terms. */
#include "plan/plan.h"

/* A substep's rows differ little from those just before them. */
enum { ROWS_TRIED = 16 };

typedef struct {
    const mr_row *row;
    const double *values;
} spelled;

/* Counts the terms of a - b, and adds them to `out` if there is one. */
static size_t difference(spelled a, spelled b, mr_row *out) {
    size_t count = 0;
    for (size_t m = 0, n = 0; m < a.row->beta_count || n < b.row->beta_count;) {
        const size_t left = m < a.row->beta_count ? a.row->beta[m].index : MR_NONE;
        const size_t right = n < b.row->beta_count ? b.row->beta[n].index : MR_NONE;
        const bool differs = left != right || a.values[m] != b.values[n];
        count += differs;
        if (out && differs) {
            const mr_number zero = {0};
            mr_add_beta(out, mr_min(left, right), left <= right ? &a.row->beta[m].value : &zero);
            mr_number *value = &out->beta[out->beta_count - 1].value;
            if (right <= left)
                mr_sub(value, value, &b.row->beta[n].value);
        }
        m += left <= right;
        n += right <= left;
    }
    return count;
}

static void shorten(const mr_outline *o) {
    mr_tableau *t = o->t;
    mr_pool pool = {0};
    spelled *full = mr_pool_alloc(&pool, mr_row_count(t), sizeof *full);
    for (size_t i = 0; i < mr_row_count(t); i++) {
        if (!o->needed[i] || t->rows[i].alpha_count > 0)
            continue;
        double *values = mr_pool_alloc(&pool, t->rows[i].beta_count, sizeof *values);
        for (size_t n = 0; n < t->rows[i].beta_count; n++)
            values[n] = mrnprk_number_double(&t->rows[i].beta[n].value);
        full[i] = (spelled){&t->rows[i], values};
    }

    /* Last to first, so that a row is still in full when later ones are compared with it. */
    for (size_t i = mr_row_count(t); i-- > 0;) {
        if (!full[i].row)
            continue;
        size_t fewest = t->rows[i].beta_count, best = MR_NONE;
        for (size_t l = i; l-- > i - mr_min(i, ROWS_TRIED);) {
            const bool usable = full[l].row && o->blocks.block_of[l] < o->blocks.block_of[i];
            const size_t terms = usable ? difference(full[i], full[l], NULL) : MR_NONE;
            if (terms >= fewest)
                continue;
            fewest = terms;
            best = l;
        }
        if (best == MR_NONE)
            continue;
        mr_row shorter = {0};
        mr_number *one = mr_pool_numbers(&pool, 1);
        mr_set_ratio(one, 1, 1);
        mr_add_alpha(&shorter, best, one);
        difference(full[i], full[best], &shorter);
        mr_row_tidy(&shorter);
        mr_row_clear(&t->rows[i]);
        t->rows[i] = shorter;
    }
    mr_pool_clear(&pool);
}

/* A sum of slopes that only other rows build on, such as the forcing of a flow, is kept without y.
 */
static bool *find_increments(mr_pool *pool, const mr_outline *o) {
    const mr_tableau *t = o->t;
    bool *increment = mr_pool_alloc(pool, mr_row_count(t), sizeof *increment);
    for (size_t i = 0; i < t->stages; i++)
        increment[i] = t->rows[i].alpha_count == 0 && t->rows[i].beta_count > 0 && i != o->kept;
    for (const mr_evaluation *e = t->evaluations; e != t->evaluations + t->evaluation_count; e++)
        for (size_t r = 0; r < t->terms.arguments; r++)
            if (e->stage[r] != MR_NONE)
                increment[e->stage[r]] = false;
    for (size_t i = t->stages; i < mr_row_count(t); i++)
        for (size_t n = 0; n < t->rows[i].alpha_count; n++)
            increment[t->rows[i].alpha[n].index] = false;
    return increment;
}

static bool builds_on_own_block(const mr_tableau *t, const mr_blocks *blocks) {
    for (size_t i = 0; i < t->stages; i++)
        for (size_t n = 0; n < t->rows[i].alpha_count; n++)
            if (blocks->block_of[t->rows[i].alpha[n].index] == blocks->block_of[i])
                return true;
    return false;
}

mrnprk_status mr_outline_new(mr_pool *pool, const mr_tableau *t, bool embedded, size_t kept,
                             mr_outline *outline, mrnprk_error *error) {
    mr_outline o = {.blocks = mr_find_blocks(pool, t), .kept = kept};
    if (builds_on_own_block(t, &o.blocks)) {
        MR_TRY(mr_tableau_in_full(t, &o.t, error));
        o.blocks = mr_find_blocks(pool, o.t);
    } else
        o.t = mr_tableau_copy(t);
    mr_pool_tableau(pool, o.t);
    if (o.blocks.largest > MRNPRK_MAX_COUPLED_STAGES)
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "%s: %zu stages depend on each other, which is past the limit of %d",
                       mrnprk_tableau_name(t), o.blocks.largest, MRNPRK_MAX_COUPLED_STAGES);
    o.needed = mr_needed_rows(pool, o.t, embedded);
    shorten(&o);
    o.increment = find_increments(pool, &o);
    *outline = o;
    return MRNPRK_OK;
}
