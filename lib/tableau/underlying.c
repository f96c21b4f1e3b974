/* Tableaux that keep another's rows and evaluate F elsewhere. */
#include "tableau/tableau.h"

static mr_tableau *relabelled(const mr_tableau *t, mrnprk_kind kind, const mr_evaluation *labels,
                              const bool *kept) {
    mr_tableau *c = mr_tableau_new(kind, t->stages, t->embedded, t->precision);
    c->name = mr_strdup(t->name);
    c->typed_digits = t->typed_digits;
    for (size_t i = 0; i < mr_row_count(t); i++) {
        const mr_row *row = &t->rows[i];
        for (size_t n = 0; n < row->alpha_count; n++)
            mr_add_alpha(&c->rows[i], row->alpha[n].index, &row->alpha[n].value);
        for (size_t n = 0; n < row->beta_count; n++) {
            const size_t e = row->beta[n].index;
            if (kept[e])
                mr_add_beta(&c->rows[i],
                            mr_evaluation_at(c, labels[e].stage[0], labels[e].stage[1]),
                            &row->beta[n].value);
        }
        mr_row_tidy(&c->rows[i]);
    }
    return c;
}

mr_tableau *mr_underlying(const mr_tableau *t, size_t argument) {
    mr_pool pool = {0};
    mr_evaluation *labels = mr_pool_alloc(&pool, t->evaluation_count, sizeof *labels);
    bool *kept = mr_pool_alloc(&pool, t->evaluation_count, sizeof *kept);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        const size_t j = t->evaluations[e].stage[argument];
        labels[e] = (mr_evaluation){{j, j}};
        kept[e] = j != MR_NONE;
    }
    mr_tableau *c = relabelled(t, MRNPRK_CLASSICAL, labels, kept);
    mr_pool_clear(&pool);
    return c;
}

mr_tableau *mr_redirected(const mr_tableau *t, const size_t *stand_in) {
    mr_pool pool = {0};
    mr_evaluation *labels = mr_pool_alloc(&pool, t->evaluation_count, sizeof *labels);
    bool *kept = mr_pool_alloc(&pool, t->evaluation_count, sizeof *kept);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        kept[e] = true;
        for (size_t r = 0; r < 2; r++) {
            const size_t j = t->evaluations[e].stage[r];
            labels[e].stage[r] = j == MR_NONE ? j : stand_in[j];
            kept[e] &= j == MR_NONE || stand_in[j] != MR_NONE;
        }
    }
    mr_tableau *c = relabelled(t, t->kind, labels, kept);
    mr_pool_clear(&pool);
    return c;
}
