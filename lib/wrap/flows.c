/* Puts the base into each flow of a family. The stages are numbered in the order in which they are
   written; a blend that is defined after its flow is written when the flow first needs it. */
#include "wrap/wrap.h"

#include "order/order.h"

static void begin_estimate(const mr_wrapper *w, mr_text *text) {
    mr_puts(text, "\n# The estimate: the family's own, then terms for the substeps.\n");
    mr_put_slow_estimate(w, text, w->slow_estimate);
}

typedef struct {
    mr_wrapper *w;
    mr_speller speller;
    size_t *numbers; /* of the family's stages in the result; 0 until written */
    size_t count;

} expansion;

static bool is_taken(const mr_wrapper *w, const char *name) {
    for (size_t n = 0; n < w->definition_count; n++)
        if (!strcmp(w->definitions[n].name, name))
            return true;
    return false;
}

static bool can_keep_names(const mr_wrapper *w) {
    const mr_formulas *f = w->flows->formulas;
    for (size_t n = 0; f && n < f->constant_count; n++)
        if (is_taken(w, f->constants[n].name) || f->constants[n].name[0] == 'y' ||
            f->constants[n].name[0] == 'Y')
            return false;
    return mr_has_plain_constants(f);
}

/* Long decimals are cut to the digits that were asked for. */
static void define_constants(expansion *x) {
    mr_wrapper *w = x->w;
    const mr_formulas *f = w->flows->formulas;
    const size_t digits = mr_max(w->options.digits + 3, 20);
    for (size_t n = 0; x->speller.named && n < f->constant_count; n++) {
        const size_t node = f->nodes[f->constants[n].node].left;
        const mr_node *magnitude =
            &f->nodes[f->nodes[node].op == MR_NEG ? f->nodes[node].left : node];
        mr_text formula = {0};
        if (!mrnprk_number_is_exact(&f->values[node]) && magnitude->op == MR_LITERAL &&
            magnitude->left > digits)
            mr_put_decimal(&formula, &f->values[node], digits);
        else
            mr_spell_node(&formula, &x->speller, node);
        mr_define(w, f->constants[n].name, mr_pool_text(&w->pool, mr_text_take(&formula)), false);
    }
}

/* A row may use a later stage in F, so the equations are written once all stages have numbers. */
static size_t place_stage(expansion *x, size_t row) {
    if (!x->numbers[row])
        x->numbers[row] = ++x->count;
    return x->numbers[row];
}

/* The stage P + q (Q - P) for W_n: an end, one that a recent W has, or a new one. */
static size_t blend_for(expansion *x, const mr_flow *flow, size_t n, mr_number *abscissae) {
    mr_wrapper *w = x->w;
    mr_set(&abscissae[n], mr_abscissa_value(w, n));
    if (mr_is_nothing(&abscissae[n]) || flow->ends[0] == flow->ends[1])
        return place_stage(x, flow->ends[0]);
    if (mr_equal_ratio(&abscissae[n], 1, 1))
        return place_stage(x, flow->ends[1]);
    for (size_t earlier = n - mr_min(n, w->stages); earlier < n; earlier++)
        if (mr_equal(&abscissae[earlier], &abscissae[n]))
            return w->argument[earlier];
    return ++x->count;
}

/* The right side of one of the family's equations, with each coefficient as its file has it: sums
   of rounded numbers would no longer cancel. */
static const char *right_side(expansion *x, size_t row) {
    const mr_formulas *f = x->w->flows->formulas;
    mr_text text = {0};
    size_t line = 0;
    for (size_t n = 0; n < f->place_count; n++) {
        const mr_place *place = &f->places[n];
        if (place->row != row || mr_is_nothing(&f->values[place->node]))
            continue;
        if (text.length - line > 70) {
            mr_puts(&text, " ...\n   ");
            line = text.length;
        }
        mr_text factor = {0};
        mr_spell_node(&factor, &x->speller, place->node);
        mr_put_factor(&text, factor.bytes, text.length == 0);
        free(factor.bytes);
        if (place->role == MR_BETA)
            mr_printf(&text, "h*F(Y%zu,Y%zu)", x->numbers[place->j], x->numbers[place->k]);
        else if (place->role == MR_ALPHA)
            mr_printf(&text, "Y%zu", x->numbers[place->j]);
        else
            mr_puts(&text, "y");
    }
    return mr_pool_text(&x->w->pool, mr_text_take(&text));
}

/* In full, since an end may come after its blends. */
static void put_blend(expansion *x, const mr_flow *flow, size_t n) {
    mr_wrapper *w = x->w;
    const size_t blend = w->argument[n];
    const char *ends[2];
    for (size_t k = 0; k < 2; k++)
        ends[k] = x->numbers[flow->ends[k]] > blend
                      ? MR_POOL_FORMAT(&w->pool, "(%s)", right_side(x, flow->ends[k]))
                      : MR_POOL_FORMAT(&w->pool, "Y%zu", x->numbers[flow->ends[k]]);
    mr_printf(&w->equations, "Y%zu = %s + %s*(%s - %s)\n", blend, ends[0], mr_abscissa_text(w, n),
              ends[1], ends[0]);
}

static void put_own_row(expansion *x, size_t row) {
    mr_text *text = &x->w->equations;
    if (row < x->w->flows->stages)
        mr_printf(text, "Y%zu = %s\n", x->numbers[row], right_side(x, row));
    else
        mr_printf(text, "ynext = %s\n", right_side(x, row));
}

/* Points the wrapper at the substeps of one flow. */
static void enter_flow(expansion *x, size_t index, size_t *number) {
    mr_wrapper *w = x->w;
    mr_text share = {0};
    mr_spell(&share, &x->speller, &w->flows->flows[index].share);
    w->span = MR_POOL_FORMAT(&w->pool, "h*(%s)", mr_pool_text(&w->pool, mr_text_take(&share)));
    w->options.substeps = w->shares[index];
    w->count = w->stages * w->shares[index];
    w->number = number;
    w->argument = number + w->count + 1;
}

static void number_flow(expansion *x, const mr_flow *flow) {
    mr_wrapper *w = x->w;
    mr_number *abscissae = mr_pool_numbers(&w->pool, w->count + 1);
    for (size_t n = 0; n <= w->count; n++) {
        w->number[n] = n == 0         ? x->numbers[flow->start]
                       : n < w->count ? ++x->count
                                      : place_stage(x, flow->row);
        w->argument[n] = blend_for(x, flow, n, abscissae);
    }
}

static void put_flow(expansion *x, const mr_flow *flow) {
    mr_wrapper *w = x->w;
    for (size_t n = 0; n <= w->count; n++)
        MR_PUSH(w->slopes, w->slope_count, (mr_evaluation){{w->argument[n] - 1, w->number[n] - 1}});
    for (size_t n = 1; n <= w->count; n++) {
        mr_printf(&w->equations, "Y%zu = ", w->number[n]);
        mr_put_explicit(w, n);
        mr_puts(&w->equations, "\n");
        const size_t blend = w->argument[n];
        if (blend == w->number[n] + 1 && blend != x->numbers[flow->ends[0]] &&
            blend != x->numbers[flow->ends[1]])
            put_blend(x, flow, n);
    }
    if (flow->row == w->flows->stages)
        mr_printf(&w->equations, "ynext = Y%zu\n", w->number[w->count]);
}

static void put_rows(expansion *x) {
    mr_wrapper *w = x->w;
    const mr_tableau *t = w->flows;
    size_t **numberings = mr_pool_alloc(&w->pool, t->flow_count, sizeof(size_t *));
    for (size_t pass = 0; pass < 2; pass++)
        for (size_t k = 0; k <= mr_own_stages(t); k++) {
            const size_t row = k < mr_own_stages(t) ? k : t->stages;
            const mr_flow *flow = mr_flow_at(t, row);
            if (!flow && pass == 1)
                put_own_row(x, row);
            else if (!flow && row < t->stages)
                place_stage(x, row);
            if (!flow)
                continue;
            const size_t index = (size_t)(flow - t->flows);
            if (pass == 0)
                numberings[index] =
                    mr_pool_alloc(&w->pool, 2 * (w->stages * w->shares[index] + 1), sizeof(size_t));
            enter_flow(x, index, numberings[index]);
            (pass == 0 ? number_flow : put_flow)(x, flow);
        }
    w->written = x->count;
    if (t->embedded)
        w->slow_estimate = right_side(x, t->stages + 1);
    if (!w->d)
        return;
    begin_estimate(w, &w->equations);
    for (size_t index = 0; index < t->flow_count; index++) {
        enter_flow(x, index, numberings[index]);
        mr_put_sweep(w, 'D', MR_NONE);
    }
    mr_puts(&w->equations, "\n");
}

mrnprk_status mr_wrap_flows(mr_wrapper *w, mrnprk_error *error) {
    (void)error;
    const size_t substeps = w->options.substeps;
    expansion x = {.w = w,
                   .speller = mr_speller_new(w->flows, w->options.digits + 3, can_keep_names(w)),
                   .numbers = mr_pool_alloc(&w->pool, mr_row_count(w->flows), sizeof(size_t))};
    define_constants(&x);
    put_rows(&x);
    mr_speller_clear(&x.speller);
    w->options.substeps = substeps;
    w->slow_order = mr_min(w->claims.embedded_order, w->claims.order - 1);
    w->claims.embedded_order = w->d ? w->slow_order : 0;
    return MRNPRK_OK;
}

/* From the substeps' own slopes if they suffice, since the others make it large on stiff problems.
 */
static mr_number *general_weights(mr_wrapper *w, const mr_tableau *t) {
    enum { MOST_EVALUATIONS = 500 };
    if (t->evaluation_count > MOST_EVALUATIONS)
        return NULL;
    bool *usable = mr_pool_alloc(&w->pool, t->evaluation_count, sizeof *usable);
    for (const mr_evaluation *slope = w->slopes; slope != w->slopes + w->slope_count; slope++) {
        const size_t e =
            mr_map_get(&t->evaluation_index, mr_key(0, slope->stage[0], slope->stage[1]));
        if (e != MR_NONE)
            usable[e] = true;
    }
    mr_number *d = mr_estimate_weights(&w->pool, t, w->claims.order, usable);
    return d ? d : mr_estimate_weights(&w->pool, t, w->claims.order, NULL);
}

void mr_add_general_estimate(mr_wrapper *w, mr_text *text) {
    const size_t digits = w->options.digits;
    mr_tableau *t = NULL;
    if (mrnprk_tableau_parse(text->bytes, text->length, "<result>", mrnprk_precision_for(digits),
                             &t, NULL) != MRNPRK_OK)
        return;
    mr_pool_tableau(&w->pool, t);

    mr_number *d = general_weights(w, t);
    if (!d) {
        w->warning =
            "the flows have too few substeps for an error estimate, so there is no embedded output";
        return;
    }
    begin_estimate(w, text);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        /* The weights estimate one whole step, and m substeps are better by m^(p - 1). */
        for (size_t power = 1; power < w->claims.order; power++)
            mr_mul_ratio(&d[e], &d[e], 1, w->options.substeps);
        if (mr_is_zero(&d[e]))
            continue;
        mr_puts(text, " +\n    ");
        const size_t known = mr_min(mr_known_digits(&d[e]), digits + 3);
        if (mr_simple_fraction(&d[e], &d[e], fmax(mr_log_radius(&d[e]), 5.0 - (double)known)))
            mr_put_fraction(text, &d[e]);
        else
            mr_put_decimal(text, &d[e],
                           t->typed_digits ? mr_min(t->typed_digits, digits + 3) : digits + 3);
        mr_printf(text, "*h*F(Y%zu,Y%zu)", t->evaluations[e].stage[0] + 1,
                  t->evaluations[e].stage[1] + 1);
    }
    mr_printf(text, "\nembedded_order = %zu\n", w->slow_order);
}
