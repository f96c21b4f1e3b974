/* Making, copying and describing tableaux. */
#include "tableau/formulas.h"

mr_tableau *mr_tableau_for(const mr_terms *terms, size_t stages, bool embedded, int32_t precision) {
    mr_tableau *t = mr_alloc(1, sizeof *t);
    *t = (mr_tableau){
        .terms = *terms, .stages = stages, .embedded = embedded, .precision = precision};
    t->rows = mr_alloc(stages + 2, sizeof *t->rows);
    return t;
}

mr_tableau *mr_tableau_new(mrnprk_kind kind, size_t stages, bool embedded, int32_t precision) {
    const mr_terms terms = mr_terms_of(kind);
    return mr_tableau_for(&terms, stages, embedded, precision);
}

void mrnprk_tableau_free(mrnprk_tableau *tableau) {
    if (!tableau)
        return;
    for (size_t i = 0; tableau->rows && i < tableau->stages + 2; i++)
        mr_row_clear(&tableau->rows[i]);
    for (size_t n = 0; n < tableau->abscissa_count; n++)
        mr_clear(&tableau->abscissae[n].value);
    for (size_t n = 0; n < tableau->flow_count; n++)
        mr_clear(&tableau->flows[n].share);
    free(tableau->flows);
    mr_formulas_free(tableau->formulas);
    mr_map_clear(&tableau->evaluation_index);
    free(tableau->abscissae);
    free(tableau->evaluations);
    free(tableau->rows);
    free(tableau->name);
    free(tableau->source);
    free(tableau);
}

static void release(void *t, size_t count) {
    (void)count;
    mrnprk_tableau_free(t);
}

mr_tableau *mr_pool_tableau(mr_pool *pool, mr_tableau *t) {
    mr_pool_adopt(pool, t, 1, release);
    return t;
}

/* `key` gets the one under which it is stored, or would be. */
static size_t look_up(const mr_tableau *t, const mr_evaluation *e, uint64_t *key) {
    for (*key = mr_evaluation_hash(&t->terms, e);; ++*key) {
        const size_t found = mr_map_get(&t->evaluation_index, *key);
        if (found == MR_NONE || !t->evaluations)
            return MR_NONE;
        if (!memcmp(&t->evaluations[found], e, sizeof *e))
            return found;
    }
}

size_t mr_find_evaluation(const mr_tableau *t, const mr_evaluation *e) {
    return look_up(t, e, &(uint64_t){0});
}

size_t mr_evaluation_index(mr_tableau *t, const mr_evaluation *e) {
    uint64_t key = 0;
    const size_t known = look_up(t, e, &key);
    if (known != MR_NONE)
        return known;
    mr_map_set(&t->evaluation_index, key, t->evaluation_count);
    MR_PUSH(t->evaluations, t->evaluation_count, *e);
    return t->evaluation_count - 1;
}

size_t mr_evaluation_at(mr_tableau *t, size_t j, size_t k) {
    const mr_evaluation e = mr_evaluation_between(&t->terms, j, k);
    return mr_evaluation_index(t, &e);
}

const mr_flow *mr_flow_at(const mr_tableau *t, size_t row) {
    for (size_t n = 0; n < t->flow_count; n++)
        if (t->flows[n].row == row)
            return &t->flows[n];
    return NULL;
}

void mr_copy_flows(mr_tableau *to, const mr_tableau *from) {
    for (size_t n = 0; n < from->flow_count; n++) {
        MR_PUSH(to->flows, to->flow_count, from->flows[n]);
        to->flows[n].share = (mr_number){0};
        mr_set(&to->flows[n].share, &from->flows[n].share);
    }
}

mrnprk_status mr_require_no_flows(const mr_tableau *t, mrnprk_error *error) {
    if (t->flow_count == 0)
        return MRNPRK_OK;
    return MR_FAIL(error, MRNPRK_INVALID,
                   "%s has flows, so it is a family of methods; give it a base with mrnprk-wrap "
                   "--with FILE BASE",
                   t->formulas ? t->formulas->file : mrnprk_tableau_name(t));
}

bool mrnprk_tableau_has_flows(const mrnprk_tableau *tableau) {
    return tableau->flow_count > 0;
}

static mr_terms reversed_terms(const mr_terms *terms) {
    mr_terms c = *terms;
    for (size_t k = 0; k <= terms->count; k++)
        c.first[k] = terms->arguments - terms->first[terms->count - k];
    for (size_t k = 0; k < terms->count && terms->declared; k++)
        memcpy(c.names[k], terms->names[terms->count - 1 - k], sizeof *c.names);
    for (size_t r = 0; r < terms->arguments && terms->declared; r++)
        memcpy(c.argument_names[r], terms->argument_names[terms->arguments - 1 - r],
               sizeof *c.argument_names);
    return c;
}

static mr_evaluation reversed(const mr_terms *terms, const mr_evaluation *e) {
    mr_evaluation c = *e;
    c.term = terms->count - 1 - e->term;
    for (size_t r = 0; r < terms->arguments; r++) {
        c.stage[r] = e->stage[terms->arguments - 1 - r];
        c.toward[r] = e->toward[terms->arguments - 1 - r];
    }
    return c;
}

static mr_tableau *copy(const mr_tableau *t, bool swap) {
    const mr_terms terms = swap ? reversed_terms(&t->terms) : t->terms;
    mr_tableau *c = mr_tableau_for(&terms, t->stages, t->embedded, t->precision);
    for (size_t v = 2; v <= mr_last(t) && swap; v++)
        memcpy(c->terms.further[v], t->terms.further[mr_last(t) + 2 - v], sizeof *c->terms.further);
    c->name = mr_strdup(t->name);
    c->source = mr_strdup(t->source);
    c->claims = t->claims;
    c->typed_digits = t->typed_digits;
    mr_copy_flows(c, t);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        const mr_evaluation own =
            swap ? reversed(&t->terms, &t->evaluations[e]) : t->evaluations[e];
        mr_evaluation_index(c, &own);
    }
    for (size_t i = 0; i < mr_row_count(t); i++) {
        const mr_row *row = &t->rows[i];
        for (size_t n = 0; n < row->alpha_count; n++)
            mr_add_alpha(&c->rows[i], row->alpha[n].index, &row->alpha[n].value);
        for (size_t n = 0; n < row->beta_count; n++)
            mr_add_beta(&c->rows[i], row->beta[n].index, &row->beta[n].value);
    }
    for (size_t n = 0; n < t->abscissa_count; n++) {
        const mr_abscissa *typed = &t->abscissae[n];
        MR_PUSH(c->abscissae, c->abscissa_count,
                (mr_abscissa){.stage = typed->stage,
                              .argument = swap ? mr_last(t) - typed->argument : typed->argument,
                              .line = typed->line});
        mr_set(&c->abscissae[n].value, &typed->value);
    }
    return c;
}

mr_tableau *mr_tableau_copy(const mr_tableau *t) {
    return copy(t, false);
}

mrnprk_tableau *mrnprk_tableau_swapped(const mrnprk_tableau *tableau) {
    mr_tableau *swapped = copy(tableau, true);
    if (tableau->claims.coupling == MRNPRK_COUPLED_1_TO_2)
        swapped->claims.coupling = MRNPRK_COUPLED_2_TO_1;
    if (tableau->claims.coupling == MRNPRK_COUPLED_2_TO_1)
        swapped->claims.coupling = MRNPRK_COUPLED_1_TO_2;
    return swapped;
}

mr_tableau *mr_tableau_widened(const mr_tableau *t, double log_relative) {
    mr_tableau *c = mr_tableau_copy(t);
    for (size_t i = 0; i < mr_row_count(c); i++)
        for (size_t n = 0; n < c->rows[i].beta_count; n++) {
            mr_number *x = &c->rows[i].beta[n].value;
            mr_widen(x, log_relative + mr_log_size(x));
        }
    return c;
}

size_t mr_term_count(const mr_tableau *t) {
    size_t count = 0;
    for (size_t i = 0; i < mr_row_count(t); i++)
        count += 1 + t->rows[i].alpha_count + t->rows[i].beta_count;
    return count;
}

double mr_uncertainty(const mr_tableau *t) {
    double largest = 0;
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++)
            largest = fmax(largest, mr_radius(&mr_row_term(&t->rows[i], n)->value));
    return largest;
}

bool mr_is_exact(const mr_tableau *t) {
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++)
            if (!mrnprk_number_is_exact(&mr_row_term(&t->rows[i], n)->value))
                return false;
    return true;
}

/* What holds to 30 digits holds for every purpose of a double, and of a quadruple nearly so. */
bool mr_is_rounded(const mr_tableau *t) {
    return mr_uncertainty(t) > fmax(1e-30, ldexp(1, 24 - t->precision));
}

char *mr_coefficient_name(const mr_tableau *t, size_t row, const mr_evaluation *e) {
    const mr_terms *terms = &t->terms;
    mr_text name = {0};
    if (terms->count > 1 && !terms->declared)
        mr_puts(&name, e->term ? "explicit " : "implicit ");
    mr_puts(&name, row < t->stages ? "a" : row == t->stages ? "b" : "bhat");
    if (terms->count > 1 && terms->declared)
        mr_printf(&name, "_%s", terms->names[e->term]);
    mr_printf(&name, row < t->stages ? "(%zu," : "(", row + 1);
    for (size_t r = terms->first[e->term]; r < terms->first[e->term + 1]; r++)
        mr_printf(&name, r + 1 < terms->first[e->term + 1] ? "%zu," : "%zu)", e->stage[r] + 1);
    return mr_text_take(&name);
}

const char *mrnprk_kind_name(mrnprk_kind kind) {
    static const char *const names[] = {"nprk", "classical", "additive", "general"};
    return names[kind];
}

const char *mrnprk_coupling_name(mrnprk_coupling coupling) {
    static const char *const names[] = {"", "fully-decoupled", "1->2", "2->1", "fully-coupled"};
    return names[coupling];
}

const char *mrnprk_tableau_name(const mrnprk_tableau *tableau) {
    return tableau->name ? tableau->name : "";
}

const char *mrnprk_tableau_source(const mrnprk_tableau *tableau) {
    return tableau->source ? tableau->source : "";
}

mrnprk_kind mrnprk_tableau_kind(const mrnprk_tableau *tableau) {
    return mr_kind_of(&tableau->terms);
}

char *mrnprk_tableau_terms(const mrnprk_tableau *tableau) {
    mr_text text = {0};
    mr_put_terms(&text, &tableau->terms);
    return mr_text_take(&text);
}

mrnprk_status mrnprk_tableau_set_variable(mrnprk_tableau *tableau, const char *argument, double re,
                                          double im, mrnprk_error *error) {
    for (size_t v = 2; v <= mr_last(tableau) && isfinite(re + im); v++)
        if (!strcmp(tableau->terms.argument_names[mr_argument_for(tableau, v)], argument)) {
            memcpy(tableau->terms.further[v], (const double[]){re, im},
                   sizeof *tableau->terms.further);
            return MRNPRK_OK;
        }
    char *terms = mrnprk_tableau_terms(tableau);
    mr_set_error(error, MRNPRK_INVALID,
                 "%s: '%s' needs a finite value, and must be an argument between the first and the "
                 "last of %s",
                 mrnprk_tableau_name(tableau), argument, terms);
    free(terms);
    return MRNPRK_INVALID;
}

size_t mrnprk_tableau_stages(const mrnprk_tableau *tableau) {
    return tableau->stages;
}

bool mrnprk_tableau_has_embedded(const mrnprk_tableau *tableau) {
    return tableau->embedded;
}

mrnprk_claims mrnprk_tableau_claims(const mrnprk_tableau *tableau) {
    return tableau->claims;
}

const mrnprk_number *mrnprk_tableau_constant(const mrnprk_tableau *tableau, const char *name) {
    const mr_formulas *f = tableau->formulas;
    const size_t constant = f ? mr_find_constant(f, name) : MR_NONE;
    return constant == MR_NONE ? NULL : &f->values[f->constants[constant].node];
}
