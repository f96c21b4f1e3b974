/* Tableaux that keep another's rows and evaluate the terms elsewhere. */
#include "tableau/tableau.h"

/* With the weights of the states, and no slopes. */
static mr_tableau *states_of(const mr_tableau *t, const mr_terms *terms) {
    mr_tableau *c = mr_tableau_for(terms, t->stages, t->embedded, t->precision);
    c->name = mr_strdup(t->name);
    c->typed_digits = t->typed_digits;
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < t->rows[i].alpha_count; n++)
            mr_add_alpha(&c->rows[i], t->rows[i].alpha[n].index, &t->rows[i].alpha[n].value);
    return c;
}

static void add_share(mr_tableau *c, size_t row, const mr_evaluation *e, const mr_number *value,
                      int64_t numerator, uint64_t denominator) {
    mr_row *to = &c->rows[row];
    mr_add_beta(to, mr_evaluation_index(c, e), value);
    if (numerator != 1 || denominator != 1)
        mr_mul_ratio(&to->beta[to->beta_count - 1].value, value, numerator, denominator);
}

static bool moves(const mr_evaluation *e, size_t argument) {
    return e->stage[argument] == MR_RUNNING || e->toward[argument] != MR_NONE;
}

mr_tableau *mr_underlying(const mr_tableau *t, size_t argument) {
    const mr_terms terms = mr_terms_of(MRNPRK_CLASSICAL);
    mr_tableau *c = states_of(t, &terms);
    argument = mr_min(argument, mr_last(t));
    bool flows = false;
    for (size_t e = 0; e < t->evaluation_count; e++)
        flows |= moves(&t->evaluations[e], argument);
    if (flows)
        mr_copy_flows(c, t);
    for (size_t i = 0; i < mr_row_count(t); i++) {
        for (size_t n = 0; n < t->rows[i].beta_count; n++) {
            const mr_evaluation *e = &t->evaluations[t->rows[i].beta[n].index];
            if (e->stage[argument] == MR_NONE)
                continue;
            mr_evaluation own = mr_evaluation_of(&terms, 0, e->stage[argument]);
            own.toward[0] = e->toward[argument];
            own.flow = moves(e, argument) ? e->flow : MR_NONE;
            own.power = flows ? e->power : 0;
            add_share(c, i, &own, &t->rows[i].beta[n].value, 1, flows ? 1 : e->power + 1);
        }
        mr_row_tidy(&c->rows[i]);
    }
    return c;
}

size_t mr_find_feeds(const mr_tableau *t, size_t evaluation, mr_feed feeds[MR_MOST_FEEDS]) {
    const mr_evaluation *e = &t->evaluations[evaluation];
    size_t count = 0;
    for (size_t variable = 0; variable < mr_variable_count(t); variable++) {
        const size_t r = mr_argument_for(t, variable);
        if (e->stage[r] != MR_NONE)
            feeds[count++] = (mr_feed){variable, e->stage[r], e->power, 1};
        if (e->toward[r] == MR_NONE)
            continue;
        feeds[count++] = (mr_feed){variable, e->toward[r], e->power + 1, 1};
        feeds[count++] = (mr_feed){variable, e->stage[r], e->power + 1, -1};
    }
    return count;
}

bool mr_runs_in(const mr_tableau *t, size_t argument) {
    for (size_t e = 0; t->flow_count && e < t->evaluation_count; e++)
        if (t->evaluations[e].stage[argument] == MR_RUNNING)
            return true;
    return false;
}

mr_tableau *mr_linear_pair(const mr_tableau *t) {
    const mr_terms terms = mr_terms_of(MRNPRK_ADDITIVE);
    mr_tableau *c = states_of(t, &terms);
    for (size_t i = 0; i < mr_row_count(t); i++) {
        for (size_t n = 0; n < t->rows[i].beta_count; n++) {
            mr_feed feeds[MR_MOST_FEEDS];
            const size_t count = mr_find_feeds(t, t->rows[i].beta[n].index, feeds);
            for (const mr_feed *f = feeds; f != feeds + count; f++) {
                if (f->variable > 1 || f->stage == MR_RUNNING)
                    continue;
                const mr_evaluation own = mr_evaluation_of(&terms, f->variable, f->stage);
                add_share(c, i, &own, &t->rows[i].beta[n].value, f->sign, f->power + 1);
            }
        }
        mr_row_tidy(&c->rows[i]);
    }
    return c;
}

mr_tableau *mr_redirected(const mr_tableau *t, const size_t *stand_in) {
    mr_tableau *c = states_of(t, &t->terms);
    mr_copy_flows(c, t);
    for (size_t i = 0; i < mr_row_count(t); i++) {
        for (size_t n = 0; n < t->rows[i].beta_count; n++) {
            mr_evaluation e = t->evaluations[t->rows[i].beta[n].index];
            if (mr_renumber(&t->terms, stand_in, &e))
                add_share(c, i, &e, &t->rows[i].beta[n].value, 1, 1);
        }
        mr_row_tidy(&c->rows[i]);
    }
    return c;
}
