#include "order/sites.h"

/* Above this many stages, entries that the file leaves out are not tried. */
enum { SMALL_METHOD = 20 };

static void add_site(mr_sites *s, mr_site site, const mr_number *typed) {
    mr_set(&site.typed, typed);
    MR_PUSH(s->sites, s->count, site);
}

static void add_term(mr_sites *s, size_t row, size_t evaluation, const mr_place *place) {
    const size_t known = mr_map_get(&s->by_position, mr_key(0, row, evaluation));
    const mr_number zero = {0};
    const mr_number *value = place ? &s->original->formulas->values[place->node] : &zero;
    if (known != MR_NONE) {
        mr_add(&s->sites[known].typed, &s->sites[known].typed, value);
        if (place)
            s->sites[known].node = MR_NONE;
        return;
    }
    mr_map_set(&s->by_position, mr_key(0, row, evaluation), s->count);
    add_site(s,
             (mr_site){MR_SITE_TERM,
                       row,
                       evaluation,
                       place ? place->node : MR_NONE,
                       place ? place->line : 0,
                       {0}},
             value);
}

static void add_omitted(mr_sites *s) {
    mr_tableau *t = s->t;
    for (size_t n = 0; n < t->stages * t->terms.count; n++) {
        const mr_evaluation e = mr_evaluation_of(&t->terms, n % t->terms.count, n / t->terms.count);
        if (mr_arity(&t->terms, e.term) == 1)
            mr_evaluation_index(t, &e);
    }
    for (size_t row = 0; row < mr_row_count(t); row++)
        for (size_t e = 0; e < t->evaluation_count; e++) {
            bool earlier = true;
            for (size_t r = 0; r < t->terms.arguments; r++)
                earlier &=
                    t->evaluations[e].stage[r] == MR_NONE || t->evaluations[e].stage[r] < row;
            if (earlier)
                add_term(s, row, e, NULL);
        }
}

static bool is_typed(const mr_formulas *f, size_t n) {
    return f->nodes[n].op == MR_LITERAL && f->nodes[n].end > f->nodes[n].begin;
}

/* In a flow one number feeds many coefficients, so the sites are the numbers and fractions as
 * typed. */
static void add_values(mr_sites *s) {
    const mr_formulas *f = s->original->formulas;
    bool *covered = mr_alloc(f->node_count, sizeof *covered);
    for (size_t n = f->node_count; n-- > 0;) {
        const mr_node *node = &f->nodes[n];
        const bool fraction =
            node->op == MR_DIV && is_typed(f, node->left) && is_typed(f, node->right);
        if (node->op == MR_CONSTANT)
            covered[node->left] = true;
        if (fraction)
            covered[node->left] = covered[node->right] = true;
        if (covered[n] || node->in_x || !(fraction || is_typed(f, n)))
            continue;
        const size_t offset = f->nodes[fraction ? node->left : n].begin;
        add_site(s, (mr_site){MR_SITE_FORMULA, offset, n, n, mr_line_at(f, offset), {0}},
                 &f->values[n]);
    }
    free(covered);
}

mr_sites mr_sites_new(const mr_tableau *t) {
    const mr_formulas *f = t->formulas;
    mr_sites s = {
        .original = t, .t = mr_tableau_copy(t), .sites = mr_grow(NULL, 0, sizeof(mr_site))};
    for (size_t n = 0; n < f->constant_count; n++) {
        const size_t node = f->constants[n].node;
        add_site(&s,
                 (mr_site){MR_SITE_FORMULA,
                           0,
                           node,
                           f->nodes[node].left,
                           mr_line_at(f, f->nodes[node].begin),
                           {0}},
                 &f->values[node]);
    }
    if (t->flow_count) {
        add_values(&s);
        return s;
    }

    size_t abscissa = 0;
    for (const mr_place *place = f->places; place != f->places + f->place_count; place++)
        if (place->role == MR_BETA)
            add_term(&s, place->row, mr_evaluation_index(s.t, &f->evaluations[place->index]),
                     place);
        else if (place->role == MR_ABSCISSA)
            add_site(
                &s,
                (mr_site){MR_SITE_ABSCISSA, place->row, abscissa++, place->node, place->line, {0}},
                &f->values[place->node]);
    if (t->stages <= SMALL_METHOD)
        add_omitted(&s);
    return s;
}

void mr_sites_clear(mr_sites *s) {
    for (size_t n = 0; n < s->count; n++)
        mr_clear(&s->sites[n].typed);
    free(s->sites);
    mr_map_clear(&s->by_position);
    mrnprk_tableau_free(s->t);
}

char *mr_site_name(const mr_sites *s, const mr_site *site) {
    const mr_formulas *f = s->original->formulas;
    if (site->kind == MR_SITE_FORMULA && f->nodes[site->index].op == MR_CONSTANT)
        return mr_strdup(f->constants[f->nodes[site->index].right].name);
    if (site->kind == MR_SITE_FORMULA)
        return mr_format("the value in column %zu", mr_column_at(f, site->row));
    if (site->kind == MR_SITE_TERM)
        return mr_coefficient_name(s->t, site->row, &s->t->evaluations[site->index]);
    const char *part = s->t->abscissae[site->index].argument ? "explicit " : "implicit ";
    return mr_format("%sc(%zu)", s->t->terms.count > 1 ? part : "", site->row + 1);
}

const mr_site *mr_site_neighbour(const mr_sites *s, const mr_site *site, size_t n) {
    if (site->kind == MR_SITE_FORMULA)
        return NULL;
    const mr_site *next = site + 1 < s->sites + s->count ? site + 1 : NULL;
    if (site->kind == MR_SITE_ABSCISSA) {
        while (next && next->kind != MR_SITE_ABSCISSA)
            next = next + 1 < s->sites + s->count ? next + 1 : NULL;
        return n == 0 ? next : NULL;
    }
    if (n == 0)
        return next && next->kind == MR_SITE_TERM && next->line ? next : NULL;
    /* The row below; or the next stage in the term's first argument, or in its second. */
    mr_evaluation e = s->t->evaluations[site->index];
    if (n >= 2 + mr_arity(&s->t->terms, e.term))
        return NULL;
    if (n >= 2)
        e.stage[s->t->terms.first[e.term] + n - 2]++;
    const size_t found =
        mr_map_get(&s->by_position, mr_key(0, site->row + (n == 1), mr_find_evaluation(s->t, &e)));
    return found == MR_NONE || &s->sites[found] == site ||
                   (&s->sites[found] == site + 1 && s->sites[found].line)
               ? NULL
               : &s->sites[found];
}

static mr_tableau *with_constant(const mr_tableau *original, size_t node, const mr_number *value) {
    const mr_formulas *f = original->formulas;
    mr_pool pool = {0};
    mr_number *values = mr_pool_numbers(&pool, f->node_count);
    bool *held = mr_pool_alloc(&pool, f->node_count, sizeof *held);
    for (size_t n = 0; n <= node; n++) {
        mr_set(&values[n], n < node ? &f->values[n] : value);
        held[n] = true;
    }
    mr_tableau *t = NULL;
    if (mr_evaluate(f, values, held, original->precision, NULL) == MRNPRK_OK)
        mr_instantiate(original, values, &t, NULL);
    mr_pool_clear(&pool);
    return t;
}

const mr_tableau *mr_site_set(mr_sites *s, const mr_site *site, const mr_number *value) {
    if (site->kind == MR_SITE_FORMULA)
        return with_constant(s->original, site->index, value);
    if (site->kind == MR_SITE_ABSCISSA) {
        mr_set(&s->t->abscissae[site->index].value, value);
        return s->t;
    }
    mr_row *row = &s->t->rows[site->row];
    size_t n = 0;
    while (n < row->beta_count && row->beta[n].index != site->index)
        n++;
    if (n < row->beta_count)
        mr_set(&row->beta[n].value, value);
    else
        mr_add_beta(row, site->index, value);
    return s->t;
}

void mr_site_restore(mr_sites *s, const mr_site *site, const mr_tableau *changed) {
    if (site->kind == MR_SITE_FORMULA)
        mrnprk_tableau_free((mr_tableau *)changed);
    else
        mr_site_set(s, site, &site->typed);
}
