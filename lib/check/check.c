#include "check/check.h"

#include "order/order.h"

enum { SPARE_DIGITS = 4, MOST_ABSCISSAE = 3 };

static void add(mrnprk_messages *messages, char *line) {
    MR_PUSH(messages->lines, messages->count, line);
}

static void check_abscissae(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_verdict *v) {
    mr_pool pool = {0};
    size_t *wrong = mr_pool_alloc(&pool, t->abscissa_count, sizeof *wrong);
    mr_number *sums = mr_pool_numbers(&pool, t->abscissa_count);
    const size_t count = mr_wrong_abscissae(t, judgement, wrong, sums);
    for (size_t n = 0; n < mr_min(count, MOST_ABSCISSAE); n++) {
        const mr_abscissa *c = &t->abscissae[wrong[n]];
        add(&v->failures,
            mr_format("%srow %zu sums to %s, not to its abscissa %s (line %zu)",
                      t->kind != MRNPRK_ADDITIVE ? ""
                      : c->argument              ? "explicit "
                                                 : "implicit ",
                      c->stage + 1, mr_pool_text(&pool, mrnprk_number_text(&sums[wrong[n]], 20)),
                      mr_pool_text(&pool, mrnprk_number_text(&c->value, 20)), c->line));
    }
    if (count > MOST_ABSCISSAE)
        add(&v->failures,
            mr_format("%zu more rows do not sum to their abscissae", count - MOST_ABSCISSAE));
    mr_pool_clear(&pool);
}

static void check_output(const mrnprk_output_order *found, size_t claimed, size_t digits,
                         const char *which, mrnprk_verdict *v) {
    if (found->order < claimed)
        add(&v->failures, mr_format("%sorder %zu is claimed, but it has %sorder %zu", which,
                                    claimed, which, found->order));
    else if (found->order == 0)
        add(&v->failures,
            mr_format("it has %sorder 0: the %sweights do not sum to one", which, which));
    else if (!found->exact && found->digits < digits)
        add(&v->failures, mr_format("%zu digits are demanded, but the %sconditions hold to %zu",
                                    digits, which, found->digits));
}

static mrnprk_status judge(const mr_tableau *t, mrnprk_judgement judgement, mrnprk_verdict *v,
                           mrnprk_error *error) {
    const mrnprk_output_order *main = &v->orders.main, *embedded = &v->orders.embedded;
    mrnprk_find_orders(t, (mrnprk_judgement){judgement.has_tolerance, judgement.tolerance, 0},
                       &v->orders);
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
    if (v->claims.coupling && v->claims.coupling != v->structure.coupling)
        add(&v->failures, mr_format("coupling %s is claimed, but it is %s",
                                    mrnprk_coupling_name(v->claims.coupling),
                                    mrnprk_coupling_name(v->structure.coupling)));
    v->ok = v->failures.count == 0;
    if (!main->exact && main->order > 0 && t->typed_digits >= main->digits + SPARE_DIGITS)
        add(&v->warnings,
            mr_format("it is typed to %zu digits, but its conditions hold only to %zu",
                      t->typed_digits, main->digits));
    return MRNPRK_OK;
}

mrnprk_status mr_reach_verdict(const mr_tableau *t, mrnprk_claims claims,
                               mrnprk_judgement judgement, mrnprk_verdict *v, mrnprk_error *error) {
    mr_tableau *judged = mr_as_judged(t, judgement, claims);
    *v = (mrnprk_verdict){.claims = claims, .judged = judged ? judged : mr_tableau_copy(t)};
    const mrnprk_status status = judge(v->judged, judgement, v, error);
    if (status != MRNPRK_OK)
        mrnprk_verdict_clear(v);
    return status;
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

mrnprk_status mrnprk_check(const mrnprk_tableau *tableau, mrnprk_claims claims,
                           mrnprk_judgement judgement, mrnprk_verdict *verdict,
                           mrnprk_error *error) {
    const mrnprk_status status = mr_reach_verdict(tableau, claims, judgement, verdict, error);
    if (status == MRNPRK_OK && verdict->order_fails) {
        mr_tableau typed = *verdict->judged;
        typed.formulas = tableau->formulas;
        mrnprk_find_suspects(&typed, claims, judgement, &verdict->suspects);
    }
    return status;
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
    if (verdict->judged->kind == MRNPRK_NPRK)
        mr_printf(&text, ", coupling %s", mrnprk_coupling_name(verdict->structure.coupling));
    return mr_text_take(&text);
}
