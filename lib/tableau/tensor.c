/* The tensor written out in full. */
#include "tableau/tableau.h"

/* An estimate that costs no arithmetic: a row is at least about as long as one it builds on. */
static size_t least_entries(const mr_tableau *t) {
    size_t *length = mr_alloc(mr_row_count(t), sizeof *length), total = 0;
    for (size_t i = 0; i < mr_row_count(t); i++) {
        const mr_row *row = &t->rows[i];
        for (size_t n = 0; n < row->alpha_count; n++)
            length[i] = mr_max(length[i], length[row->alpha[n].index]);
        length[i] = mr_min(length[i] + row->beta_count, t->evaluation_count);
        total += length[i];
    }
    free(length);
    return total;
}

static void substitute(mr_row *row, const mr_row *rows) {
    for (size_t n = 0; n < row->alpha_count; n++) {
        const mr_row *earlier = &rows[row->alpha[n].index];
        for (size_t m = 0; m < earlier->beta_count; m++) {
            mr_add_beta(row, earlier->beta[m].index, &earlier->beta[m].value);
            mr_number *value = &row->beta[row->beta_count - 1].value;
            mr_mul(value, value, &row->alpha[n].value);
        }
        mr_clear(&row->alpha[n].value);
    }
    row->alpha_count = 0;
    mr_row_tidy(row);
}

mrnprk_status mr_tableau_in_full(const mr_tableau *t, mr_tableau **full, mrnprk_error *error) {
    *full = NULL;
    if (least_entries(t) <= MRNPRK_MAX_ENTRIES) {
        *full = mr_tableau_copy(t);
        size_t entries = 0;
        for (size_t i = 0; i < mr_row_count(t) && entries <= MRNPRK_MAX_ENTRIES; i++) {
            substitute(&(*full)->rows[i], (*full)->rows);
            entries += (*full)->rows[i].beta_count;
        }
        if (entries <= MRNPRK_MAX_ENTRIES)
            return MRNPRK_OK;
        mrnprk_tableau_free(*full);
        *full = NULL;
    }
    return MR_FAIL(error, MRNPRK_LIMIT,
                   "%s: written out in full, its %zu stages are past the limit of %d coefficients",
                   mrnprk_tableau_name(t), t->stages, MRNPRK_MAX_ENTRIES);
}

static int by_position(const void *a, const void *b) {
    const mrnprk_entry *x = a, *y = b;
    const uint64_t p = mr_key(x->i, x->j, x->k);
    const uint64_t q = mr_key(y->i, y->j, y->k);
    return (p > q) - (p < q);
}

mrnprk_status mrnprk_tableau_tensor(const mrnprk_tableau *tableau, mrnprk_tensor *tensor,
                                    mrnprk_error *error) {
    *tensor = (mrnprk_tensor){0};
    MR_TRY(mr_require_no_flows(tableau, error));
    if (tableau->terms.arguments > 2)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "%s has %zu arguments, and a tensor a(i,j,k) holds two",
                       mrnprk_tableau_name(tableau), tableau->terms.arguments);
    mr_tableau *full = NULL;
    MR_TRY(mr_tableau_in_full(tableau, &full, error));
    /* The values live in the same block, behind the entries. */
    const size_t room = mr_term_count(full);
    tensor->entries = mr_alloc(room, sizeof(mrnprk_entry) + sizeof(mr_number));
    mr_number *values = (mr_number *)(void *)(tensor->entries + room);
    for (size_t i = 0; i < mr_row_count(full); i++)
        for (size_t n = 0; n < full->rows[i].beta_count; n++) {
            const size_t *stage = full->evaluations[full->rows[i].beta[n].index].stage;
            mr_swap(values, &full->rows[i].beta[n].value);
            tensor->entries[tensor->count++] =
                (mrnprk_entry){i, stage[0], stage[mr_last(full)], values++};
        }
    qsort(tensor->entries, tensor->count, sizeof *tensor->entries, by_position);
    mrnprk_tableau_free(full);
    return MRNPRK_OK;
}

void mrnprk_tensor_clear(mrnprk_tensor *tensor) {
    for (size_t n = 0; n < tensor->count; n++)
        mr_clear((mr_number *)tensor->entries[n].value);
    free(tensor->entries);
    *tensor = (mrnprk_tensor){0};
}

void mrnprk_abscissa_texts(const mrnprk_tableau *tableau, size_t digits, char **texts) {
    mr_pool pool = {0};
    const mr_number *sums = mr_row_sums(&pool, tableau, 0);
    for (size_t i = 0; i < tableau->stages; i++)
        texts[i] = mr_is_zero(&sums[i]) ? mr_strdup("0") : mrnprk_number_text(&sums[i], digits);
    mr_pool_clear(&pool);
}
