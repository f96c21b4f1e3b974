#include "check/check.h"

#include "order/order.h"
#include "tableau/formulas.h"

enum { SPARE_DIGITS = 4, MOST_ABSCISSAE = 3 };

static void add(mrnprk_messages *messages, char *line) {
    MR_PUSH(messages->lines, messages->count, line);
}

static const char *grid_name(const mr_tableau *t, const mr_abscissa *c) {
    if (t->terms.count == 1)
        return "";
    return c->argument ? "explicit " : "implicit ";
}

static char *short_text(const mr_number *x) {
    mr_text text = {0};
    mr_put_decimal(&text, x, 2);
    return mr_text_take(&text);
}

/* Where the coefficients have their order and no single change mends the row sums. */
static void blame_abscissae(mrnprk_judgement judgement, mrnprk_verdict *v) {
    enum { MOST_SHOWN = 8 };
    const mr_tableau *t = v->judged;
    mr_pool pool = {0};
    size_t *wrong = mr_pool_alloc(&pool, t->abscissa_count, sizeof *wrong);
    mr_number *sums = mr_pool_numbers(&pool, t->abscissa_count);
    const size_t count = mr_wrong_abscissae(t, judgement, wrong, sums);
    mr_text text = {0};
    for (size_t n = 0; n < mr_min(count, MOST_SHOWN); n++) {
        const mr_number *sum =
            mr_is_zero(&sums[wrong[n]]) ? mr_pool_numbers(&pool, 1) : &sums[wrong[n]];
        mr_printf(&text, "%s%sc(%zu) should be %s", n ? ", " : "",
                  grid_name(t, &t->abscissae[wrong[n]]), t->abscissae[wrong[n]].stage + 1,
                  mr_pool_text(&pool, mrnprk_number_text(sum, 12)));
    }
    if (count > 0)
        add(&v->failures,
            mr_format("the coefficients have order %zu, so the abscissae are to blame: %s%s",
                      v->orders.main.order, text.bytes, count > MOST_SHOWN ? ", ..." : ""));
    free(text.bytes);
    mr_pool_clear(&pool);
}

static void check_abscissae(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_verdict *v) {
    mr_pool pool = {0};
    size_t *wrong = mr_pool_alloc(&pool, t->abscissa_count, sizeof *wrong);
    mr_number *sums = mr_pool_numbers(&pool, t->abscissa_count);
    const size_t count = mr_wrong_abscissae(t, judgement, wrong, sums);
    for (size_t n = 0; n < mr_min(count, MOST_ABSCISSAE); n++) {
        const mr_abscissa *c = &t->abscissae[wrong[n]];
        mr_number *miss = mr_pool_numbers(&pool, 1);
        mr_sub(miss, &sums[wrong[n]], &c->value);
        add(&v->failures,
            mr_format("%srow %zu sums to %s, not to its abscissa %s (line %zu; off by %s)",
                      grid_name(t, c), c->stage + 1,
                      mr_pool_text(&pool, mrnprk_number_text(&sums[wrong[n]], 20)),
                      mr_pool_text(&pool, mrnprk_number_text(&c->value, 20)), c->line,
                      mr_pool_text(&pool, short_text(miss))));
    }
    if (count > MOST_ABSCISSAE)
        add(&v->failures,
            mr_format("%zu more rows do not sum to their abscissae", count - MOST_ABSCISSAE));
    mr_pool_clear(&pool);
}

static void check_requirements(const mr_formulas *f, mrnprk_verdict *v) {
    for (size_t n = 0; f && n < f->requirement_count; n++) {
        const mr_requirement *q = &f->requirements[n];
        const mr_number *excess = &f->values[q->node];
        if (mr_is_zero(excess) ? !(q->strict && mrnprk_number_is_exact(excess))
                               : !q->equality && mr_sign(excess) < 0)
            continue;
        add(&v->failures,
            mr_format("the requirement on line %zu does not hold", mr_line_at(f, q->begin)));
        v->ok = false;
    }
}

static void check_output(const mrnprk_output_order *found, size_t claimed, size_t digits,
                         const char *which, mrnprk_verdict *v) {
    if (found->order < claimed)
        add(&v->failures, mr_format("%sorder %zu is claimed, but %s %sorder %zu", which, claimed,
                                    v->judged->unconfirmed ? "its digits show only" : "it has",
                                    which, found->order));
    else if (found->order == 0)
        add(&v->failures,
            mr_format("it has %sorder 0: the %sweights do not sum to one", which, which));
    else if (!found->exact && found->digits < digits)
        add(&v->failures, mr_format("%zu digits are demanded, but the %sconditions hold to %zu",
                                    digits, which, found->digits));
}

static void warn(const mr_tableau *typed, const mr_judged *j, mrnprk_verdict *v) {
    static const char *const blindness[] = {
        [MR_BLIND_TO_FIRST] = "is blind to a source g(t) in the first argument",
        [MR_BLIND_TO_SECOND] = "is blind to a source g(t) in the second argument",
        [MR_BLIND_TO_BOTH] = "is blind to y' = g(t): both outputs use the same quadrature",
        [MR_SEES_NOTHING] = "estimates nothing: it equals the output"};
    const mrnprk_output_order *main = &v->orders.main;
    /* Large coefficients lose digits in the conditions without any being wrong. */
    const bool widened = mr_uncertainty(j->t) > 2 * mr_uncertainty(typed);
    if (!main->exact && main->order > 0 && widened &&
        j->t->typed_digits >= main->digits + SPARE_DIGITS)
        add(&v->warnings,
            mr_format("it is typed to %zu digits, but its conditions hold only to %zu",
                      j->t->typed_digits, main->digits));
    if (j->short_decimals)
        add(&v->warnings,
            mr_format("it has order %zu only if its decimals are rounded, and they are taken to be",
                      main->order));
    if (j->t->unconfirmed)
        add(&v->warnings,
            mr_format(
                "its digits cannot confirm %s: a method of another order could round to this table",
                j->t->embedded ? "these orders" : "this order"));
    if (j->loose_order)
        add(&v->warnings, mr_format("it has order %zu if its values are rounded more coarsely than "
                                    "they look; --tolerance %g accepts that",
                                    j->loose_order, j->loose_tolerance));
    const mr_sight sight = j->t->embedded ? mr_estimate_sight(j->t) : MR_SEES_SOURCES;
    if (sight != MR_SEES_SOURCES)
        add(&v->warnings, mr_format("the embedded output %s", blindness[sight]));
}

static mrnprk_status judge(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_verdict *v,
                           mrnprk_error *error) {
    const mrnprk_output_order *main = &v->orders.main, *embedded = &v->orders.embedded;
    mr_find_underlying_orders(t,
                              (mrnprk_judgement){judgement.has_tolerance, judgement.tolerance, 0},
                              &v->orders, v->judged->unconfirmed_alone);
    if ((main->at_least && main->order < v->claims.order) ||
        (embedded->at_least && embedded->order < v->claims.embedded_order))
        return MR_FAIL(
            error, MRNPRK_LIMIT,
            "%s: the conditions of order %zu are past the limits for a method of this size",
            mrnprk_tableau_name(t), (main->at_least ? main : embedded)->order + 1);
    check_output(main, v->claims.order, judgement.digits, "", v);
    if (t->embedded)
        check_output(embedded, v->claims.embedded_order, judgement.digits, "embedded ", v);
    check_abscissae(t, judgement, v);
    v->order_fails = v->failures.count > 0;
    if (!t->embedded && v->claims.embedded_order)
        add(&v->failures,
            mr_format("embedded order %zu is claimed, but there is no embedded output",
                      v->claims.embedded_order));
    MR_TRY(mrnprk_find_structure(t, &v->structure, error));
    if (v->claims.coupling && !v->structure.coupling)
        add(&v->failures,
            mr_strdup("a coupling is claimed, but its classes are for two arguments"));
    else if (v->claims.coupling && v->claims.coupling != v->structure.coupling)
        add(&v->failures, mr_format("coupling %s is claimed, but it is %s",
                                    mrnprk_coupling_name(v->claims.coupling),
                                    mrnprk_coupling_name(v->structure.coupling)));
    v->ok = v->failures.count == 0;
    return MRNPRK_OK;
}

/* `loose_order` gets an order that the table comes close to, or 0. */
static mrnprk_status reach(const mr_tableau *t, mrnprk_claims claims, mrnprk_judgement judgement,
                           mrnprk_verdict *v, size_t *loose_order, mrnprk_error *error) {
    const mr_judged j = mr_judge(t, judgement, claims);
    *v = (mrnprk_verdict){.claims = claims, .judged = j.t, .orders = j.orders};
    *loose_order = j.loose_order;
    for (size_t n = 0; t->formulas && n < t->formulas->note_count; n++)
        add(&v->warnings, mr_strdup(t->formulas->notes[n]));
    warn(t, &j, v);
    const mrnprk_status status = judge(v->judged, judgement, v, error);
    if (status == MRNPRK_OK)
        check_requirements(t->formulas, v);
    else
        mrnprk_verdict_clear(v);
    return status;
}

mrnprk_status mr_reach_verdict(const mr_tableau *t, mrnprk_claims claims,
                               mrnprk_judgement judgement, mrnprk_verdict *v, mrnprk_error *error) {
    return reach(t, claims, judgement, v, &(size_t){0}, error);
}

mrnprk_status mr_read_back(const char *text, size_t digits, mr_tableau **t, mrnprk_error *error) {
    MR_TRY(mrnprk_tableau_parse(text, strlen(text), "<result>", mrnprk_precision_for(digits), t,
                                error));
    mrnprk_verdict v;
    mrnprk_status status =
        mr_reach_verdict(*t, (*t)->claims, (mrnprk_judgement){.digits = digits}, &v, error);
    if (status == MRNPRK_OK && !v.ok)
        status = MR_FAIL(error, MRNPRK_FAILED, "%s does not verify: %s", (*t)->name,
                         v.failures.lines[0]);
    mrnprk_verdict_clear(&v);
    if (status == MRNPRK_OK)
        return status;
    mrnprk_tableau_free(*t);
    *t = NULL;
    return status;
}

/* Someone's code fails only on evidence: a claim that it misses, or a suspect that repairs it. */
static mrnprk_status decline(const mr_tableau *t, mrnprk_verdict *v, mrnprk_error *error) {
    char *message =
        mr_format("%s is skipped: %s; but it claims no order and no one change repairs "
                  "it, so it may be misread; to have it judged, give --order or --names",
                  t->name, v->failures.lines[0]);
    mr_locate_error(t->formulas, t->formulas->place_count ? t->formulas->places->offset : 0,
                    MRNPRK_INVALID, message, error);
    free(message);
    mrnprk_verdict_clear(v);
    return MRNPRK_INVALID;
}

mrnprk_status mrnprk_check(const mrnprk_tableau *tableau, mrnprk_claims claims,
                           mrnprk_judgement judgement, mrnprk_verdict *verdict,
                           mrnprk_error *error) {
    size_t loose_order = 0;
    MR_TRY(reach(tableau, claims, judgement, verdict, &loose_order, error));
    if (!verdict->order_fails)
        return MRNPRK_OK;
    mr_tableau typed = *verdict->judged;
    typed.formulas = tableau->formulas;
    /* Without a claim, any weight could be blamed for a sum that misses one. */
    const bool claimed = claims.order > 0;
    if (!claimed)
        claims.order = loose_order;
    if (claims.order <= MRNPRK_MAX_ORDER)
        mrnprk_find_suspects(&typed, claims, judgement, &verdict->suspects);
    if (verdict->suspects.count == 0 && verdict->orders.main.order >= mr_max(claims.order, 2))
        blame_abscissae(judgement, verdict);
    else if (verdict->suspects.count == 0 && !claimed && typed.formulas && typed.formulas->guessed)
        return decline(tableau, verdict, error);
    return MRNPRK_OK;
}

bool mrnprk_verdict_is_confirmed(const mrnprk_verdict *verdict) {
    return !verdict->judged->unconfirmed;
}

void mrnprk_verdict_clear(mrnprk_verdict *verdict) {
    for (size_t n = 0; n < 2; n++) {
        const mrnprk_messages *messages = n ? &verdict->warnings : &verdict->failures;
        for (size_t line = 0; line < messages->count; line++)
            free(messages->lines[line]);
        free(messages->lines);
    }
    mrnprk_orders_clear(&verdict->orders);
    mrnprk_structure_clear(&verdict->structure);
    mrnprk_suspects_clear(&verdict->suspects);
    mrnprk_tableau_free(verdict->judged);
    *verdict = (mrnprk_verdict){0};
}

char *mrnprk_verdict_summary(const mrnprk_verdict *verdict) {
    const mrnprk_output_order *main = &verdict->orders.main;
    mr_text text = {0};
    mr_printf(&text, "order %s%zu", main->at_least ? "at least " : "", main->order);
    if (main->order > 0)
        mr_printf(&text, main->exact ? " (exact)" : " (to %zu digits)", main->digits);
    if (verdict->judged->embedded)
        mr_printf(&text, ", embedded order %zu", verdict->orders.embedded.order);
    if (mrnprk_tableau_kind(verdict->judged) == MRNPRK_NPRK)
        mr_printf(&text, ", coupling %s", mrnprk_coupling_name(verdict->structure.coupling));
    return mr_text_take(&text);
}

const char *mrnprk_verdict_word(const mrnprk_verdict *verdict) {
    if (!verdict->ok)
        return "FAILED";
    return mrnprk_verdict_is_confirmed(verdict) ? "OK" : "UNCONFIRMED";
}
