/* The user's text with the values written in, and its verification. */
#include "design/design.h"

#include "check/check.h"

/* What touches the span decides whether a sign or a fraction needs parentheses. */
static bool needs_parentheses(const char *text, const mr_node *node, const char *value) {
    size_t before = node->begin;
    const char next = text[node->end + strspn(text + node->end, " \t")];
    if ((before > 0 &&
         (mr_is_alphanumeric((uint8_t)text[before - 1]) || text[before - 1] == ')')) ||
        (node->op == MR_UNKNOWN && mr_is_alphanumeric((uint8_t)text[node->end])))
        return true;
    while (before > 0 && (text[before - 1] == ' ' || text[before - 1] == '\t'))
        before--;
    const int previous = before > 0 ? (unsigned char)text[before - 1] : '\n';
    return (*value == '-' && (strchr("+-*/^", previous) || next == '^')) ||
           (strchr(value, '/') && (strchr("/^", previous) || next == '^'));
}

/* The reader takes a fraction of two long integers for a rounded number. Among decimals, such a
   fraction is more likely to be there by chance than to be meant. */
static bool is_written_exactly(const mr_design *d, const mr_number *x, size_t unknown) {
    static const double LONG = 1e5;
    if (!mrnprk_number_is_exact(&x[unknown]))
        return false;
    bool all_exact = true;
    for (size_t n = 0; n < d->unknowns; n++)
        all_exact &= mrnprk_number_is_exact(&x[n]);
    return all_exact || x[unknown].form != MR_RATIONAL ||
           mpz_cmp_d(mpq_denref(x[unknown].rational), LONG) < 0;
}

static char *filled_in(const mr_design *d, const mr_number *x, size_t digits) {
    const mr_formulas *f = d->model->formulas;
    mr_text text = {0}, value = {0};
    size_t at = 0;
    for (const mr_slot *slot = d->slots; slot != d->slots + d->slot_count; slot++) {
        const mr_node *node = &f->nodes[slot->node];
        if (node->begin < at)
            continue;
        value.length = 0;
        if (is_written_exactly(d, x, slot->unknown))
            mr_put_fraction(&value, &x[slot->unknown]);
        else
            mr_put_decimal(&value, &x[slot->unknown], digits);
        mr_append(&text, f->text + at, node->begin - at);
        mr_printf(&text, needs_parentheses(f->text, node, value.bytes) ? "(%s)" : "%s",
                  value.bytes);
        at = node->end;
        if (slot->denominator == MR_NONE)
            continue;
        const mr_node *below = &f->nodes[slot->denominator];
        if (at + strspn(f->text + at, " /") != below->begin)
            mr_printf(&text, "%.*s1", (int)(below->begin - at), f->text + at);
        at = below->end;
    }
    mr_puts(&text, f->text + at);
    free(value.bytes);
    return mr_text_take(&text);
}

static void put_objective(mr_text *text, const mr_design *d) {
    static const char *const names[] = {"joint", "ssp", "step --eigenvalues FILE"};
    mr_printf(text, " --maximise %s --bound %g", names[d->objective->quantity], d->goal.bound);
    if (d->objective->error_norm > 0)
        mr_printf(text, " --error-norm %g", d->objective->error_norm);
    if (d->objective->enough > 0)
        mr_printf(text, " --enough %g", d->objective->enough);
    if (d->objective->relaxation_order > 0)
        mr_printf(text, " --relaxation-order %zu", d->objective->relaxation_order);
    if (d->objective->test_count > 0)
        mr_puts(text, " --eigenvalues FILE");
}

static void put_record(mr_text *text, const mr_design *d, const mrnprk_designed *designed) {
    const mrnprk_design_goal *g = &d->goal;
    mr_printf(text, "# Made by mrnprk-design%s --order %zu --digits %zu",
              d->record ? d->record : "", d->claims.order, g->digits);
    if (g->refine)
        mr_puts(text, " --refine");
    else if (d->unknowns > 0)
        mr_printf(text, " --seed %llu --starts %zu", (unsigned long long)g->seed, g->starts);
    mr_printf(text, "%s%s", g->l_stable ? " --l-stable" : "", g->embed ? " --embed" : "");
    if (g->minimise_error)
        mr_printf(text, " --minimise error --bound %g", g->bound);
    if (d->objective)
        put_objective(text, d);
    for (size_t n = 0; n < g->stable_count; n++)
        mr_printf(text, "%s%g%+gi", n ? "," : " --stable=", g->stable[n].re, g->stable[n].im);
    mr_printf(text,
              d->unknowns ? "\n# Unknowns: %zu, of which the conditions leave %zu free.\n" : "\n",
              designed->unknowns, designed->free_parameters);
}

static mrnprk_status add_embedded(mr_pool *pool, mr_tableau *t, mrnprk_error *error) {
    if (t->claims.order < 2)
        return MR_FAIL(error, MRNPRK_FAILED,
                       "%s: an embedded output needs a method of order 2 or more", t->name);
    bool *made = mr_pool_alloc(pool, t->evaluation_count, sizeof *made);
    for (size_t i = 0; i <= t->stages; i++)
        for (size_t n = 0; n < t->rows[i].beta_count; n++)
            made[t->rows[i].beta[n].index] = true;

    /* In a Butcher tableau every stage is evaluated, also one that only the next step needs. */
    for (size_t j = 0; j < t->stages && !mr_is_partitioned(t); j++)
        mr_evaluation_at(t, j, j);
    const mr_number *d =
        mr_estimate_weights(pool, t, t->claims.order, !mr_is_partitioned(t) ? NULL : made);
    if (!d)
        return MR_FAIL(error, MRNPRK_FAILED,
                       "%s: every combination of its evaluations that has order %zu has order %zu "
                       "too, at least on y' = g(t); it needs another evaluation",
                       t->name, t->claims.order - 1, t->claims.order);

    mr_set_estimate(t, d);
    t->claims.embedded_order = t->claims.order - 1;
    return MRNPRK_OK;
}

/* The user's layout is kept, unless a claim has to change, a row be added or the text is JSON. */
static mrnprk_status compose(mr_pool *pool, const mr_design *d, const char *body, size_t digits,
                             mr_text *text, mrnprk_error *error) {
    const mrnprk_claims typed = d->model->claims;
    if (!d->goal.embed && (typed.order == 0 || typed.order == d->claims.order) &&
        body[strspn(body, " \t\n")] != '{') {
        if (!typed.order)
            mr_printf(text, "order = %zu\n", d->claims.order);
        if (!typed.embedded_order && d->model->embedded)
            mr_printf(text, "embedded_order = %zu\n", d->claims.embedded_order);
        mr_puts(text, body);
        return MRNPRK_OK;
    }
    if (d->model->flow_count && d->goal.embed)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "%s has flows, so write its embedded output in the file itself",
                       d->model->formulas->file);
    mr_tableau *t = NULL;
    MR_TRY(mrnprk_tableau_parse(body, strlen(body), d->model->formulas->file,
                                mrnprk_precision_for(digits), &t, error));
    mr_pool_tableau(pool, t)->claims = d->claims;
    if (d->goal.embed)
        MR_TRY(add_embedded(pool, t, error));
    mr_put_tableau(text, t, digits);
    return MRNPRK_OK;
}

static mrnprk_status check_stability(const mr_tableau *t, mrnprk_error *error) {
    mrnprk_stability *s = NULL;
    bool a_stable = false, l_stable = false;
    MR_TRY(mrnprk_stability_alloc(t, &s, error));
    mrnprk_status status = mrnprk_implicit_stability(s, &a_stable, &l_stable, error);
    if (status == MRNPRK_OK && !(a_stable && mrnprk_is_l_stable_z1(s)))
        status =
            MR_FAIL(error, MRNPRK_FAILED,
                    "%s: the order conditions can be met, but no solution found is %s", t->name,
                    a_stable ? "L-stable in the stiff z1 limit" : "A-stable in its first argument");
    mrnprk_stability_free(s);
    return status;
}

/* The search only samples these. */
static mrnprk_status check_objective(const mr_design *d, const mr_tableau *t, mrnprk_error *error) {
    const mrnprk_objective *o = d->objective;
    if (o->relaxation_order > 0 &&
        mrnprk_relaxation_order(t, d->claims.order) < (int32_t)o->relaxation_order)
        return MR_FAIL(error, MRNPRK_FAILED, "%s: no solution found has the relaxation order %zu",
                       t->name, o->relaxation_order);
    mrnprk_stability *s = NULL;
    mrnprk_measure step = {.value = INFINITY};
    if (o->test_count > 0 && mrnprk_stability_alloc(t, &s, NULL) == MRNPRK_OK)
        mrnprk_measure_matrix_step(s, o->tests, o->test_count, &step, NULL);
    mrnprk_stability_free(s);
    if (step.value < 1)
        return MR_FAIL(
            error, MRNPRK_FAILED,
            "%s: no solution found is stable on the test matrices; the last was so up to h = %.3g",
            t->name, step.value);
    return MRNPRK_OK;
}

mrnprk_status mr_write_answer(const mr_design *d, const mr_number *x, mrnprk_designed *designed,
                              mrnprk_error *error) {
    /* A table with rounded literals of its own cannot be asked for more digits than it has. */
    const size_t demanded = d->unknowns == 0 && d->model->typed_digits ? 0 : d->goal.digits;
    mrnprk_status status = MRNPRK_FAILED;
    for (size_t guard = 2; guard <= 11 && status == MRNPRK_FAILED; guard += 3) {
        mr_pool pool = {0};
        mr_text text = {0};
        const size_t digits = mr_max(d->goal.digits + guard, 6);
        put_record(&text, d, designed);
        status =
            compose(&pool, d, mr_pool_text(&pool, filled_in(d, x, digits)), digits, &text, error);
        if (status == MRNPRK_OK)
            status = mr_read_back(text.bytes, demanded, &designed->tableau, error);
        if (status == MRNPRK_OK)
            designed->text = mr_text_take(&text);
        free(text.bytes);
        mr_pool_clear(&pool);
    }
    if (status == MRNPRK_OK && d->model->embedded && !d->goal.refine &&
        mr_estimate_sight(designed->tableau) == MR_SEES_NOTHING)
        status =
            MR_FAIL(error, MRNPRK_FAILED,
                    "%s: no embedded method was found: the only weights of order %zu are those "
                    "of the output itself. Add a stage, or lower embedded_order",
                    d->model->formulas->file, d->claims.embedded_order);
    if (status == MRNPRK_OK && d->goal.l_stable)
        status = check_stability(designed->tableau, error);
    if (status == MRNPRK_OK && d->objective)
        status = check_objective(d, designed->tableau, error);
    if (status != MRNPRK_OK)
        mrnprk_designed_clear(designed);
    return status;
}
