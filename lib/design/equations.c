/* What a design has to make zero. */
#include "design/design.h"

enum { MOST_Z2_SAMPLES = 8 };
static const double MOST_PRODUCTS = 2e8; /* for one Jacobian */

static void add(mr_design *d, mr_equation equation) {
    MR_PUSH(d->equations, d->equation_count, equation);
}

static size_t find_coefficient(const mr_design *d, const mr_place *place) {
    const mr_row *row = &d->shape->rows[place->row];
    const bool slope = place->role == MR_BETA;
    const size_t index =
        slope ? mr_find_evaluation(d->shape, &d->model->formulas->evaluations[place->index])
              : place->index;
    size_t before = 0;
    for (size_t i = 0; i < place->row; i++)
        before += mr_row_length(&d->shape->rows[i]);
    for (size_t n = 0; n < mr_row_length(row) && (slope || place->role == MR_ALPHA); n++)
        if (slope == (n >= row->alpha_count) && mr_row_term(row, n)->index == index)
            return before + n;
    return MR_NONE;
}

static void sort_places(mr_design *d) {
    const mr_formulas *f = d->model->formulas;
    d->first = mr_pool_alloc(&d->pool, mr_row_count(d->shape) + 2, sizeof *d->first);
    d->place_of = mr_pool_alloc(&d->pool, f->place_count, sizeof *d->place_of);
    d->coefficient_of = mr_pool_alloc(&d->pool, f->place_count, sizeof *d->coefficient_of);
    bool *kept = mr_pool_alloc(&d->pool, f->place_count, sizeof *kept),
         *varies = mr_pool_alloc(&d->pool, f->node_count, sizeof *varies);
    for (size_t n = 0; n < d->varying_count; n++)
        varies[d->varying[n]] = true;
    for (size_t n = 0; n < f->place_count; n++) {
        const mr_place *place = &f->places[n];
        kept[n] = d->constants[place->node] != 0 || varies[place->node];
        if (place->role == MR_ABSCISSA)
            add(d, (mr_equation){MR_ROW_SUM, place->row, n});
        else if (place->role != MR_BETA && (varies[place->node] || d->held[place->node]) &&
                 (d->equation_count == 0 || d->equations[d->equation_count - 1].row != place->row))
            add(d, (mr_equation){MR_CONSISTENCY, place->row, 0});
        d->coefficient_of[n] = find_coefficient(d, place);
        d->first[place->row + 2] += kept[n];
    }
    for (size_t i = 0; i < mr_row_count(d->shape); i++)
        d->first[i + 2] += d->first[i + 1];
    for (size_t n = 0; n < f->place_count; n++)
        if (kept[n])
            d->place_of[d->first[f->places[n].row + 1]++] = n;
}

typedef struct {
    size_t tree;
    uint64_t density;
    double weights[2];
} signature;

static int by_signature(const void *first, const void *second) {
    const signature *a = first, *b = second;
    if (a->density != b->density)
        return a->density < b->density ? -1 : 1;
    return (a->weights[0] > b->weights[0]) - (a->weights[0] < b->weights[0]);
}

static bool are_alike(const signature *a, const signature *b) {
    static const double ROUNDING = 1e-13;
    return a->density == b->density &&
           fabs(a->weights[0] - b->weights[0]) < ROUNDING * fabs(a->weights[0]) &&
           fabs(a->weights[1] - b->weights[1]) < ROUNDING * fabs(a->weights[1]);
}

/* For each tree, the first that has the same density, and the same weights at two arbitrary values
   of the unknowns. Equal abscissae in two terms make most trees alike. */
static size_t *find_likes(mr_design *d) {
    const size_t count = d->forest->count;
    mr_double_tableau t = mr_double_tableau_new(&d->pool, d);
    signature *list = mr_pool_alloc(&d->pool, count, sizeof *list);
    double *x = mr_pool_alloc(&d->pool, d->unknowns, sizeof *x);
    for (size_t point = 0; point < 2; point++) {
        for (size_t n = 0; n < d->unknowns; n++)
            x[n] = 0.3 + 0.2 * sin((double)(n * n + 7 * n * point + point + 1));
        mr_double_tableau_set(&t, x);
        for (size_t tree = 0; tree < count; tree++) {
            list[tree].tree = tree;
            list[tree].density =
                d->forest->trees[tree].density * MRNPRK_MAX_ORDER + d->forest->trees[tree].order;
            list[tree].weights[point] =
                mr_tree_residual(&t, tree, d->shape->stages) +
                MR_PI * mr_tree_residual(&t, tree, mr_row_count(d->shape) - 1);
            if (!isfinite(list[tree].weights[point]))
                list[tree].weights[point] = 0;
        }
    }
    qsort(list, count, sizeof *list, by_signature);
    size_t *like = mr_pool_alloc(&d->pool, count, sizeof *like);
    for (size_t n = 0, end = 0; n < count; n = end) {
        size_t first = list[n].tree;
        for (end = n + 1; end < count && are_alike(&list[n], &list[end]); end++)
            first = mr_min(first, list[end].tree);
        for (size_t k = n; k < end; k++)
            like[list[k].tree] = first;
    }
    return like;
}

static void add_trees(mr_design *d) {
    const mr_forest *forest = d->forest;
    const size_t *like = find_likes(d), order = d->claims.order;
    bool *needed = mr_pool_alloc(&d->pool, forest->count, sizeof *needed);
    for (size_t tree = forest->count; tree-- > 0;) {
        const mr_tree *node = &forest->trees[tree];
        needed[tree] |= like[tree] == tree || node->order == 1;
        for (size_t colour = 0; colour < forest->terms.arguments; colour++)
            needed[tree] |= mr_is_plain_tree(forest, tree, colour, false) ||
                            mr_is_plain_tree(forest, tree, colour, true);
        if (needed[tree] && node->order > 1)
            needed[node->stock] = needed[node->branch] = true;
    }
    d->needed_trees = needed;
    for (size_t output = 0; output <= d->shape->embedded; output++)
        for (size_t tree = 0; tree < forest->first[(output ? d->claims.embedded_order : order) + 1];
             tree++)
            if (like[tree] == tree)
                add(d, (mr_equation){MR_TREE, d->shape->stages + output, tree});
    if (!d->goal.minimise_error && !d->objective)
        return;
    double *squares = mr_pool_alloc(&d->pool, forest->count, sizeof *squares);
    d->error_terms = mr_pool_alloc(&d->pool, forest->count, sizeof *d->error_terms);
    for (size_t tree = forest->first[order + 2]; tree-- > forest->first[order + 1];) {
        squares[like[tree]] += pow((double)forest->trees[tree].symmetry, -2);
        if (like[tree] == tree)
            d->error_terms[d->error_term_count++] = (mr_error_term){tree, sqrt(squares[tree])};
    }
}

static mrnprk_status add_stiff_limit(mr_design *d, mrnprk_error *error) {
    const bool classical = !mr_is_partitioned(d->shape);
    mrnprk_polynomial numerator, denominator;
    if (mr_vanishes_when_stiff(d->shape).value != 0)
        return MRNPRK_OK;
    /* With flows, the powers of z1 are those of the pair, in which z2 has no part. */
    const mr_tableau *pair = d->shape->flow_count || d->shape->terms.arguments > 2
                                 ? mr_pool_tableau(&d->pool, mr_linear_pair(d->shape))
                                 : d->shape;
    /* The equations use the unreduced denominator, whose degree may be higher. */
    MR_TRY(mr_denominator(pair, MR_PATIENT_BUDGET, &denominator, error));
    d->stiff_degree = denominator.degree[classical];
    mrnprk_polynomial_clear(&denominator);
    MR_TRY(mr_stability_function(pair, MR_PATIENT_BUDGET, &numerator, &denominator, error));
    for (size_t sample = 0;
         sample < (classical              ? 1
                   : d->shape->flow_count ? MOST_Z2_SAMPLES
                                          : mr_min(numerator.degree[1] + 1, MOST_Z2_SAMPLES));
         sample++)
        for (size_t n = denominator.degree[classical]; n <= numerator.degree[classical]; n++)
            add(d, (mr_equation){MR_STIFF_DEGREE, n - denominator.degree[classical], sample});
    mrnprk_polynomial_clear(&numerator);
    mrnprk_polynomial_clear(&denominator);
    return MRNPRK_OK;
}

double mr_stiff_point(const mr_design *d, const mr_equation *equation, size_t n,
                      mrnprk_complex z[2]) {
    z[0] = (mrnprk_complex){-0.3671875 - (double)(equation->row + n), 0};
    z[1] = (mrnprk_complex){-0.40625 * (double)equation->index, 0};
    /* Binomial weights, scaled by a power of two so that they stay exact. */
    double weight = ldexp(1, -(int)d->stiff_degree);
    for (size_t k = 0; k < n; k++)
        weight = -weight * (double)(d->stiff_degree - k) / (double)(k + 1);
    return weight;
}

mrnprk_status mr_list_equations(mr_design *d, const mr_number *values, mrnprk_error *error) {
    const mr_tableau *t = d->shape = mr_pool_tableau(&d->pool, mr_assemble(d->model, values));
    if ((d->objective || d->goal.l_stable) && !mr_has_stability_function(t))
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "%s: q multiplies an evaluation at w, so R has no closed form",
                       d->model->formulas->file);
    d->blocks = mr_find_blocks(&d->pool, t);
    sort_places(d);
    d->forest = mr_forest_new(&t->terms);
    const size_t deepest = mr_max(d->claims.order + (d->goal.minimise_error || d->objective),
                                  d->claims.embedded_order);
    if (!mr_forest_grow(d->forest, deepest) ||
        (double)d->forest->count * (double)mr_term_count(t) * (double)mr_max(d->unknowns, 20) >
            MOST_PRODUCTS ||
        d->blocks.largest > MRNPRK_MAX_COUPLED_STAGES)
        return MR_FAIL(
            error, MRNPRK_LIMIT,
            "%s: order %zu with %zu stages and %zu unknowns is past the limits of a design",
            d->model->formulas->file, d->claims.order, t->stages, d->unknowns);
    add_trees(d);
    for (size_t n = 0; n < d->model->formulas->requirement_count; n++)
        if (d->model->formulas->requirements[n].equality)
            add(d, (mr_equation){MR_REQUIRED, 0, n});
    return d->goal.l_stable ? add_stiff_limit(d, error) : MRNPRK_OK;
}

char *mr_equation_name(const mr_design *d, const mr_equation *equation) {
    if (equation->kind == MR_ROW_SUM)
        return mr_format("row %zu sums to its abscissa", equation->row + 1);
    if (equation->kind == MR_CONSISTENCY)
        return mr_format("the weights of y and the stages sum to one in row %zu",
                         equation->row + 1);
    const mr_formulas *f = d->model->formulas;
    if (equation->kind == MR_REQUIRED) {
        const mr_requirement *q = &f->requirements[equation->index];
        return mr_format("%.*s (line %zu)", (int)(q->end - q->begin), f->text + q->begin,
                         mr_line_at(f, q->begin));
    }
    if (equation->kind == MR_STIFF_DEGREE)
        return mr_strdup("R tends to 0 as z1 grows");
    char *sum = mrnprk_tree_sum(d->forest, equation->index, 0, MRNPRK_PLAIN_TEXT);
    char *name = mr_format("%s%s = 1/%llu", equation->row > d->shape->stages ? "embedded " : "",
                           sum, (unsigned long long)d->forest->trees[equation->index].density);
    free(sum);
    return name;
}
