/* Which nodes of a file are unknown, and which depend on them. */
#include "design/design.h"

static void add_slot(mr_design *d, size_t node, size_t denominator, const mr_number *guess,
                     bool shared) {
    size_t unknown = 0;
    while (unknown < d->unknowns && !(shared && mr_has_radius(&d->guesses[unknown]) &&
                                      mr_compare(&d->guesses[unknown], guess) == 0))
        unknown++;
    if (unknown == d->unknowns && guess) {
        mr_set(&d->guesses[unknown], guess);
        d->guessed[unknown] = true;
    }
    d->unknowns += unknown == d->unknowns;
    d->slots[d->slot_count++] = (mr_slot){node, denominator, unknown};
    d->held[node] = true;
    if (denominator != MR_NONE)
        d->held[denominator] = true;
}

/* For each literal, the integer that it is divided by. */
static size_t *find_denominators(mr_pool *pool, const mr_formulas *f) {
    size_t *denominator = mr_pool_alloc(pool, f->node_count, sizeof *denominator);
    for (size_t n = 0; n < f->node_count; n++) {
        denominator[n] = MR_NONE;
        if (f->nodes[n].op != MR_DIV || f->nodes[f->nodes[n].right].op != MR_LITERAL ||
            !mrnprk_number_is_exact(&f->values[f->nodes[n].right]))
            continue;
        size_t above = f->nodes[n].left;
        while (f->nodes[above].op == MR_NEG || f->nodes[above].op == MR_MUL)
            above = f->nodes[above].op == MR_NEG ? f->nodes[above].left : f->nodes[above].right;
        if (f->nodes[above].op == MR_LITERAL && f->nodes[above].right == 0 &&
            mr_sign(&f->values[f->nodes[n].right]) != 0)
            denominator[above] = f->nodes[n].right;
    }
    return denominator;
}

/* Guesses, and the literals inside them and inside root(), are not part of the method. */
static bool *find_live(mr_pool *pool, const mr_formulas *f) {
    bool *live = mr_pool_alloc(pool, f->node_count, sizeof *live);
    for (size_t n = 0; n < f->place_count; n++)
        live[f->places[n].node] = true;
    for (size_t n = f->node_count; n-- > 0;) {
        const mr_node *node = &f->nodes[n];
        if (!live[n] || node->op == MR_LITERAL || node->op == MR_UNKNOWN || node->op == MR_ROOT)
            continue;
        live[node->left] = true;
        if (node->op >= MR_ADD)
            live[node->right] = true;
    }
    return live;
}

static mrnprk_status refuse(const mr_formulas *f, size_t node, mrnprk_status status,
                            const char *message, mrnprk_error *error) {
    mr_locate_error(f, f->nodes[node].begin, status, message, error);
    return status;
}

static mrnprk_status find_slots(mr_design *d, mrnprk_error *error) {
    const mr_formulas *f = d->model->formulas;
    const size_t *denominator = find_denominators(&d->pool, f);
    const bool *live = find_live(&d->pool, f);
    bool *varies = mr_pool_alloc(&d->pool, f->node_count, sizeof *varies);
    mr_number *value = mr_pool_numbers(&d->pool, 1);
    for (size_t n = 0; n < f->node_count; n++) {
        const mr_node *node = &f->nodes[n];
        if (d->unknowns > MRNPRK_MAX_UNKNOWNS)
            return refuse(
                f, n, MRNPRK_LIMIT,
                "the number of unknowns is past the limit of " MR_TEXT(MRNPRK_MAX_UNKNOWNS), error);
        if (node->op == MR_UNKNOWN)
            add_slot(d, n, MR_NONE, NULL, false);
        else if (node->op == MR_LITERAL && d->goal.refine && live[n] &&
                 !mrnprk_number_is_exact(&f->values[n])) {
            mr_set(value, &f->values[n]);
            if (denominator[n] != MR_NONE)
                mr_div(value, value, &f->values[denominator[n]]);
            add_slot(d, n, denominator[n], value, true);
        }
        varies[n] = d->held[n];
        if (node->op == MR_LITERAL || node->op == MR_UNKNOWN || node->op == MR_VARIABLE)
            continue;
        varies[n] = varies[node->left] ||
                    (node->op >= MR_ADD && node->op != MR_ROOT && varies[node->right]);
        if (varies[n] && node->op == MR_ROOT)
            return refuse(f, n, MRNPRK_INVALID,
                          "root() cannot depend on an unknown; make the root itself the unknown",
                          error);
        if (varies[n])
            d->varying[d->varying_count++] = n;
    }
    return MRNPRK_OK;
}

mrnprk_status mr_node_values(const mr_design *d, const mr_number *x, int32_t precision,
                             mr_number *values, mrnprk_error *error) {
    for (const mr_slot *slot = d->slots; slot != d->slots + d->slot_count; slot++) {
        mr_set(&values[slot->node], &x[slot->unknown]);
        if (slot->denominator != MR_NONE)
            mr_set_ratio(&values[slot->denominator], 1, 1);
    }
    return mr_evaluate(d->model->formulas, values, d->held, precision, error);
}

/* The search runs in doubles, and squares its unknowns. */
static mrnprk_status check_guess(const mr_design *d, const mr_slot *slot, mrnprk_error *error) {
    if (mr_log_size(&d->guesses[slot->unknown]) <= 30)
        return MRNPRK_OK;
    return refuse(d->model->formulas, slot->node, MRNPRK_LIMIT,
                  "a first guess is past the limit of 1e30", error);
}

mrnprk_status mr_find_unknowns(mr_design *d, mrnprk_error *error) {
    const mr_formulas *f = d->model->formulas;
    d->slots = mr_pool_alloc(&d->pool, f->node_count, sizeof *d->slots);
    d->guesses = mr_pool_numbers(&d->pool, MRNPRK_MAX_UNKNOWNS + 2);
    d->guessed = mr_pool_alloc(&d->pool, MRNPRK_MAX_UNKNOWNS + 2, sizeof *d->guessed);
    d->held = mr_pool_alloc(&d->pool, f->node_count, sizeof *d->held);
    d->varying = mr_pool_alloc(&d->pool, f->node_count, sizeof *d->varying);
    d->constants = mr_pool_alloc(&d->pool, f->node_count, sizeof *d->constants);
    MR_TRY(find_slots(d, error));

    for (size_t n = 0; n < d->slot_count; n++)
        MR_TRY(check_guess(d, &d->slots[n], error));

    /* Arbitrary values show the shape that the tableau has for almost all values. */
    mr_number *x = mr_pool_numbers(&d->pool, d->unknowns);
    mr_number *values = mr_pool_numbers(&d->pool, f->node_count);
    for (size_t n = 0; n < d->unknowns; n++)
        mr_set_double(&x[n],
                      d->guessed[n]
                          ? mrnprk_number_double(&d->guesses[n]) * (1 + 1e-3 * sin((double)n + 1))
                          : 0.3 + 0.1 * sin((double)n + 1),
                      d->model->precision);
    MR_TRY(mr_node_values(d, x, d->model->precision, values, error));
    for (size_t n = 0; n < f->node_count; n++)
        d->constants[n] = mrnprk_number_double(&values[n]);
    for (const mr_slot *slot = d->slots; slot != d->slots + d->slot_count; slot++) {
        const mr_node *node = &f->nodes[slot->node];
        if (node->op != MR_UNKNOWN || node->left == MR_NONE)
            continue;
        mr_set(&d->guesses[slot->unknown], &values[node->left]);
        d->guessed[slot->unknown] = true;
        MR_TRY(check_guess(d, slot, error));
    }
    return mr_list_equations(d, values, error);
}
