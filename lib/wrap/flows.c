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

/* One flow's part of the result. Its live terms depend on q through an argument. The others are its
   forcing, and those with q^p are summed once, in a stage y + h (...). */
typedef struct {
    const mr_flow *flow;
    const mr_place **live;
    size_t live_count;
    size_t *number; /* of each W */
    mr_evaluation
        *evaluations; /* for each W, those of the live terms, by the result's stages from 0 */
    size_t forcing[MR_HIGHEST_POWER + 1]; /* by power; 0 if there is none */
    bool own_start;
    const char **slope_texts, **forcings;
} flow_part;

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

static const mr_evaluation *evaluation_of(const expansion *x, const mr_place *place) {
    return &x->w->flows->formulas->evaluations[place->index];
}

static bool belongs_to(const expansion *x, const mr_place *place, size_t row) {
    return place->row == row && place->role != MR_ABSCISSA &&
           !mr_is_nothing(&x->w->flows->formulas->values[place->node]);
}

static const char *spelled(expansion *x, size_t node) {
    mr_text text = {0};
    mr_spell_node(&text, &x->speller, node);
    return mr_pool_text(&x->w->pool, mr_text_take(&text));
}

/* As the power: every slope; and none. */
#define ALL_SLOPES MR_NONE
#define NO_SLOPES (MR_NONE - 1)

static bool is_wanted(const expansion *x, const mr_place *place, size_t power) {
    if (place->role != MR_BETA)
        return power >= NO_SLOPES;
    return power == ALL_SLOPES ||
           (evaluation_of(x, place)->power == power && evaluation_of(x, place)->flow == MR_NONE);
}

static void put_place(expansion *x, mr_text *text, const mr_place *place) {
    const mr_terms *terms = &x->w->flows->terms;
    mr_put_factor(text, spelled(x, place->node), text->length == 0);
    if (place->role != MR_BETA) {
        mr_puts(text, place->role == MR_ALPHA
                          ? MR_POOL_FORMAT(&x->w->pool, "Y%zu", x->numbers[place->index])
                          : "y");
        return;
    }
    mr_evaluation e = *evaluation_of(x, place);
    e.power = 0;
    for (size_t r = terms->first[e.term]; r < terms->first[e.term + 1]; r++)
        e.stage[r] = x->numbers[e.stage[r]] - 1;
    mr_puts(text, "h*");
    mr_put_evaluation(text, terms, &e);
}

/* The right side of one of the family's equations, or y plus its forcing with one power. Each
   coefficient is as its file has it: sums of rounded numbers would no longer cancel. */
static const char *right_side(expansion *x, size_t row, size_t power) {
    const mr_formulas *f = x->w->flows->formulas;
    const mr_place *end = f->places + f->place_count;
    mr_text text = {0};
    bool has_states = false;
    for (const mr_place *place = f->places; place != end; place++)
        has_states |= belongs_to(x, place, row) && place->role != MR_BETA && power >= NO_SLOPES;
    mr_puts(&text, has_states ? "" : "y");
    size_t line = 0;
    for (const mr_place *place = f->places; place != end; place++) {
        if (!belongs_to(x, place, row) || !is_wanted(x, place, power))
            continue;
        if (text.length - line > 70) {
            mr_puts(&text, " ...\n   ");
            line = text.length;
        }
        put_place(x, &text, place);
    }
    return mr_pool_text(&x->w->pool, mr_text_take(&text));
}

/* Points the wrapper at the substeps of one flow. A sole live term lends them its coefficient. */
static void enter_flow(expansion *x, const flow_part *part) {
    mr_wrapper *w = x->w;
    const bool sole = part->live_count == 1 && evaluation_of(x, *part->live)->power == 0;
    w->span = sole ? MR_POOL_FORMAT(&w->pool, "h*(%s)", spelled(x, (*part->live)->node)) : "h";
    w->options.substeps = w->shares[part->flow - w->flows->flows];
    w->count = w->stages * w->options.substeps;
    w->number = part->number;
    w->slope_texts = part->slope_texts;
    w->forcings = part->forcings;
}

/* The stage that a flow starts from; a new one unless the family has it. */
static size_t start_of(expansion *x, flow_part *part) {
    const mr_tableau *t = x->w->flows;
    const mr_row *row = &t->rows[part->flow->row];
    if (row->alpha_count == 1 && mr_equal_ratio(&row->alpha->value, 1, 1))
        return place_stage(x, row->alpha->index);
    for (size_t i = 0; i < mr_min(part->flow->row, t->stages) && row->alpha_count == 0; i++)
        if (mr_row_length(&t->rows[i]) == 0)
            return place_stage(x, i);
    part->own_start = true;
    return ++x->count;
}

/* The stage P + q (Q - P) in argument r of live term k at W_n: an end, one that a recent W has, or
 * a new one. */
static size_t argument_at(expansion *x, const flow_part *part, size_t k, size_t r, size_t n,
                          const mr_number *abscissae) {
    const mr_evaluation *e = evaluation_of(x, part->live[k]);
    if (e->stage[r] == MR_RUNNING)
        return part->number[n];
    if (e->toward[r] == MR_NONE || mr_is_nothing(&abscissae[n]))
        return place_stage(x, e->stage[r]);
    if (mr_equal_ratio(&abscissae[n], 1, 1))
        return place_stage(x, e->toward[r]);
    for (size_t earlier = n - mr_min(n, x->w->stages); earlier < n; earlier++)
        if (mr_equal(&abscissae[earlier], &abscissae[n]))
            return part->evaluations[earlier * part->live_count + k].stage[r] + 1;
    return ++x->count;
}

static flow_part sort_terms(expansion *x, const mr_flow *flow) {
    const mr_formulas *f = x->w->flows->formulas;
    mr_pool *pool = &x->w->pool;
    const size_t length = x->w->stages * x->w->shares[flow - x->w->flows->flows] + 1;
    flow_part part = {.flow = flow,
                      .live = mr_pool_alloc(pool, f->place_count, sizeof(const mr_place *)),
                      .number = mr_pool_alloc(pool, length, sizeof(size_t)),
                      .slope_texts = mr_pool_alloc(pool, length, sizeof(char *)),
                      .forcings = mr_pool_alloc(pool, length, sizeof(char *))};
    part.number[0] = start_of(x, &part);
    for (const mr_place *place = f->places; place != f->places + f->place_count; place++) {
        if (!belongs_to(x, place, flow->row) || place->role != MR_BETA)
            continue;
        const mr_evaluation *e = evaluation_of(x, place);
        if (e->flow != MR_NONE)
            part.live[part.live_count++] = place;
        else if (!part.forcing[e->power])
            part.forcing[e->power] = ++x->count;
    }
    part.evaluations = mr_pool_alloc(pool, length * part.live_count, sizeof(mr_evaluation));
    return part;
}

static flow_part number_flow(expansion *x, const mr_flow *flow) {
    mr_wrapper *w = x->w;
    const mr_terms *terms = &w->flows->terms;
    const flow_part part = sort_terms(x, flow);
    enter_flow(x, &part);
    mr_number *abscissae = mr_pool_numbers(&w->pool, w->count + 1);
    for (size_t n = 0; n <= w->count; n++) {
        mr_set(&abscissae[n], mr_abscissa_value(w, n));
        if (n > 0)
            part.number[n] = n < w->count ? ++x->count : place_stage(x, flow->row);
        for (size_t k = 0; k < part.live_count; k++) {
            mr_evaluation *e = &part.evaluations[n * part.live_count + k];
            *e = mr_evaluation_of(terms, evaluation_of(x, part.live[k])->term, 0);
            for (size_t r = terms->first[e->term]; r < terms->first[e->term + 1]; r++)
                e->stage[r] = argument_at(x, &part, k, r, n, abscissae) - 1;
        }
    }
    return part;
}

static void put_power_of_q(mr_wrapper *w, mr_text *text, size_t n, size_t power) {
    if (power > 0)
        mr_printf(text, power > 1 ? "(%s)^%zu*" : "(%s)*", mr_abscissa_text(w, n), power);
}

static const char *slope_text(expansion *x, const flow_part *part, size_t n) {
    mr_wrapper *w = x->w;
    const bool lent = strcmp(w->span, "h") != 0;
    mr_text text = {0};
    for (size_t k = 0; k < part->live_count; k++) {
        const mr_evaluation *e = &part->evaluations[n * part->live_count + k];
        MR_PUSH(w->slopes, w->slope_count, *e);
        if (!lent)
            mr_put_factor(&text, spelled(x, part->live[k]->node), k == 0);
        put_power_of_q(w, &text, n, evaluation_of(x, part->live[k])->power);
        mr_put_evaluation(&text, &w->flows->terms, e);
    }
    const char *sum = mr_pool_text(&w->pool, mr_text_take(&text));
    if (part->live_count == 0)
        return MR_POOL_FORMAT(&w->pool, "0*%s(y)", *w->flows->terms.names);
    return lent ? sum : MR_POOL_FORMAT(&w->pool, "(%s)", sum);
}

/* The base's own quadrature of each power of q, from the start of the substep to W_n. */
static const char *forcing_text(mr_wrapper *w, const flow_part *part, size_t n) {
    const size_t s = w->stages, start = (n - 1) / s * s, i = n - start;
    mr_text text = {0};
    for (size_t power = 0; power <= MR_HIGHEST_POWER; power++) {
        if (!part->forcing[power])
            continue;
        mr_puts(&text, " +\n    (");
        for (size_t j = 0, written = 0; j < s; j++) {
            if (mr_is_zero(&w->a[i * s + j]))
                continue;
            mr_puts(&text, written++ ? " + " : "");
            put_power_of_q(w, &text, start + j, power);
            mr_puts(&text, i < s ? MR_POOL_FORMAT(&w->pool, "A%zu_%zu", i + 1, j + 1)
                                 : MR_POOL_FORMAT(&w->pool, "B%zu", j + 1));
        }
        mr_printf(&text, ")/%zu*(Y%zu - y)", w->options.substeps, part->forcing[power]);
    }
    return mr_pool_text(&w->pool, mr_text_take(&text));
}

/* In full where an end comes after its blend. */
static void put_blend(expansion *x, const mr_evaluation *e, size_t r, size_t blend, size_t n) {
    mr_wrapper *w = x->w;
    const size_t rows[] = {e->stage[r], e->toward[r]};
    const char *ends[2];
    for (size_t k = 0; k < 2; k++)
        ends[k] = x->numbers[rows[k]] > blend
                      ? MR_POOL_FORMAT(&w->pool, "(%s)", right_side(x, rows[k], ALL_SLOPES))
                      : MR_POOL_FORMAT(&w->pool, "Y%zu", x->numbers[rows[k]]);
    mr_printf(&w->equations, "Y%zu = %s + %s*(%s - %s)\n", blend, ends[0], mr_abscissa_text(w, n),
              ends[1], ends[0]);
}

/* A blend that is new at W_n has a later number. */
static void put_blends(expansion *x, const flow_part *part, size_t n) {
    for (size_t k = 0; k < part->live_count; k++)
        for (size_t r = 0; r < x->w->flows->terms.arguments; r++) {
            const mr_evaluation *e = evaluation_of(x, part->live[k]);
            const size_t blend = part->evaluations[n * part->live_count + k].stage[r] + 1;
            if (e->toward[r] != MR_NONE && blend > part->number[n] &&
                blend != x->numbers[e->stage[r]] && blend != x->numbers[e->toward[r]])
                put_blend(x, e, r, blend, n);
        }
}

static void put_flow(expansion *x, const flow_part *part) {
    mr_wrapper *w = x->w;
    enter_flow(x, part);
    if (part->own_start)
        mr_printf(&w->equations, "Y%zu = %s\n", part->number[0],
                  right_side(x, part->flow->row, NO_SLOPES));
    for (size_t power = 0; power <= MR_HIGHEST_POWER; power++)
        if (part->forcing[power])
            mr_printf(&w->equations, "Y%zu = %s\n", part->forcing[power],
                      right_side(x, part->flow->row, power));
    for (size_t n = 0; n <= w->count; n++) {
        part->slope_texts[n] = slope_text(x, part, n);
        if (n == 0)
            continue;
        part->forcings[n] = forcing_text(w, part, n);
        mr_printf(&w->equations, "Y%zu = ", w->number[n]);
        mr_put_explicit(w, n);
        mr_puts(&w->equations, "\n");
        put_blends(x, part, n);
    }
}

static void put_rows(expansion *x) {
    mr_wrapper *w = x->w;
    const mr_tableau *t = w->flows;
    flow_part *parts = mr_pool_alloc(&w->pool, t->flow_count, sizeof *parts);
    for (size_t row = 0; row < mr_row_count(t); row++) {
        const mr_flow *flow = mr_flow_at(t, row);
        if (flow)
            parts[flow - t->flows] = number_flow(x, flow);
        else if (row < t->stages)
            place_stage(x, row);
    }
    for (size_t row = 0; row < mr_row_count(t); row++) {
        const mr_flow *flow = mr_flow_at(t, row);
        const char *side = flow ? MR_POOL_FORMAT(&w->pool, "Y%zu", x->numbers[row])
                                : right_side(x, row, ALL_SLOPES);
        if (flow)
            put_flow(x, &parts[flow - t->flows]);
        else if (row < t->stages)
            mr_printf(&w->equations, "Y%zu = %s\n", x->numbers[row], side);
        if (row == t->stages)
            mr_printf(&w->equations, "ynext = %s\n", side);
        if (row > t->stages)
            w->slow_estimate = side;
    }
    w->written = x->count;
    if (!w->d)
        return;
    begin_estimate(w, &w->equations);
    for (const flow_part *part = parts; part != parts + t->flow_count; part++) {
        enter_flow(x, part);
        if (w->main_rows[part->flow->row] && w->options.substeps >= w->window)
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
        const size_t e = mr_find_evaluation(t, slope);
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
        mr_puts(text, "*h*");
        mr_put_evaluation(text, &t->terms, &t->evaluations[e]);
    }
    mr_printf(text, "\nembedded_order = %zu\n", w->slow_order);
}
