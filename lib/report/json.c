/* The report for scripts. */
#include "report/report.h"

static json_t *stages(mrnprk_stage_set set) {
    json_t *list = json_array();
    for (size_t n = 0; n < set.count; n++)
        json_array_append_new(list, mr_json_count(set.stages[n] + 1));
    return list;
}

static json_t *sentences(mrnprk_messages messages) {
    json_t *list = json_array();
    for (size_t n = 0; n < messages.count; n++)
        json_array_append_new(list, json_string(messages.lines[n]));
    return list;
}

static json_t *owned_string(char *text) {
    json_t *string = json_string(text);
    free(text);
    return string;
}

static json_t *conditions(const mrnprk_forest *forest, const mrnprk_output_order *output,
                          bool all) {
    json_t *list = json_array();
    for (size_t n = 0; n < output->condition_count; n++) {
        const mrnprk_condition *x = &output->conditions[n];
        const mrnprk_tree tree = mrnprk_forest_tree(forest, x->tree);
        if (x->holds && !all)
            continue;
        json_array_append_new(
            list,
            json_pack(
                "{so so sb so so sb}", "tree",
                owned_string(mrnprk_tree_name(forest, x->tree, x->root_colour, MRNPRK_PLAIN_TEXT)),
                "order", mr_json_count(tree.order), "nonlinear", tree.nonlinear, "residual",
                mr_json_real(x->residual), "sum",
                owned_string(mrnprk_tree_sum(forest, x->tree, x->root_colour, MRNPRK_PLAIN_TEXT)),
                "holds", x->holds));
    }
    return list;
}

static json_t *suspects(const mrnprk_suspects *found) {
    static const char *const slips[] = {"swap", "sign", "digit", "transposition", "stray", NULL};
    json_t *list = json_array();
    for (size_t n = 0; n < found->count; n++) {
        const mrnprk_suspect *s = &found->suspects[n];
        json_array_append_new(list, json_pack("{ss so so so ss ss ss? ss?}", "coefficient",
                                              s->coefficient, "line", mr_json_count(s->line),
                                              "value", mr_json_real(s->value), "suggested",
                                              mr_json_real(s->suggested), "value_text",
                                              s->value_text, "suggested_text", s->suggested_text,
                                              "slip", slips[s->slip], "swapped_with", s->partner));
    }
    return list;
}

static json_t *underlying(const mrnprk_report *f, size_t r, size_t digits) {
    const mr_argument_report *a = &f->arguments[r];
    json_t *object = json_pack("{ss so so sb so}", "argument",
                               f->tableau->terms.argument_names[mr_min(r, mr_last(f->tableau))],
                               "order", mr_json_count(a->order), "stage_set", stages(a->stages),
                               "reducible", a->reducible, "solves", stages(a->solves));
    if (f->asked.properties && mr_is_partitioned(f->tableau))
        mr_add_properties(object, mr_method_properties, &a->properties);
    mrnprk_tensor tensor;
    for (size_t reduced = 0;
         reduced < 2 && a->underlying[0] &&
         mrnprk_tableau_tensor(a->underlying[reduced], &tensor, NULL) == MRNPRK_OK;
         reduced++) {
        json_t *list = json_array();
        for (const mrnprk_entry *e = tensor.entries; e != tensor.entries + tensor.count; e++)
            json_array_append_new(
                list, json_pack("[ooo]", mr_json_count(e->i + 1), mr_json_count(e->j + 1),
                                owned_string(mrnprk_number_text(e->value, digits))));
        json_object_set_new(object, reduced ? "reduced_entries" : "entries", list);
        mrnprk_tensor_clear(&tensor);
    }
    return object;
}

static json_t *polynomial(const mrnprk_polynomial *p, size_t digits) {
    json_t *rows = json_array();
    for (size_t i = 0; i <= p->degree[0]; i++) {
        json_t *row = json_array();
        for (size_t j = 0; j <= p->degree[1]; j++)
            json_array_append_new(row, owned_string(mrnprk_number_text(
                                           mrnprk_polynomial_coefficient(p, i, j), digits)));
        json_array_append_new(rows, row);
    }
    return rows;
}

static json_t *two_counts(const size_t counts[2]) {
    return json_pack("[oo]", mr_json_count(counts[0]), mr_json_count(counts[1]));
}

static json_t *complex_number(mrnprk_complex z) {
    return json_pack("[oo]", mr_json_real(z.re), mr_json_real(z.im));
}

#define SET(key, value) json_object_set_new(object, key, value)

static void add_verdict(json_t *object, const mrnprk_questions *asked, const mrnprk_report *f) {
    const mrnprk_verdict *v = &f->verdict;
    const mrnprk_orders *o = &v->orders;
    SET("name", json_string(mrnprk_tableau_name(f->tableau)));
    SET("kind", json_string(mrnprk_kind_name(mrnprk_tableau_kind(f->tableau))));
    SET("terms", owned_string(mrnprk_tableau_terms(f->tableau)));
    SET("stages", mr_json_count(f->tableau->stages));
    SET("flows", mr_json_count(f->tableau->flow_count));
    SET("ok", json_boolean(v->ok));
    SET("failures", sentences(v->failures));
    SET("warnings", sentences(v->warnings));
    SET("order", mr_json_count(o->main.order));
    SET("additive_order", mr_json_count(o->additive_order));
    SET("embedded_order",
        mrnprk_tableau_has_embedded(f->tableau) ? mr_json_count(o->embedded.order) : json_null());
    SET("exact", json_boolean(o->main.exact));
    SET("digits", o->main.exact ? json_null() : mr_json_count(o->main.digits));
    SET("error_norm", mr_json_real(o->main.error_norm));
    SET("order_is_lower_bound", json_boolean(o->main.at_least));
    SET("confirmed", json_boolean(mrnprk_verdict_is_confirmed(v)));
    SET("failed_conditions", conditions(o->forest, &o->main, false));
    if (asked->verbose)
        SET("conditions", conditions(o->forest, &o->main, true));
    SET("suspects", suspects(&v->suspects));
    SET("underlying", json_array());
    for (size_t r = 0; r < f->argument_count; r++)
        json_array_append_new(json_object_get(object, "underlying"),
                              underlying(f, r, asked->printed_digits));
    SET("neither_set", stages(v->structure.neither));
    SET("multirate", json_boolean(v->structure.multirate));
    SET("coupling", json_string(mrnprk_coupling_name(v->structure.coupling)));
    SET("coupling_reason", json_pack("s?", v->structure.coupling_reason));
    SET("reducible", json_boolean(v->structure.reducible));
    SET("stiffly_accurate", json_boolean(v->structure.stiffly_accurate));
}

static void add_stability(json_t *object, const mrnprk_questions *asked, const mrnprk_report *f) {
    const mrnprk_hypotheses h = f->hypotheses;
    SET("l_stable_z1", json_boolean(f->l_stable_z1.value != 0));
    SET("theorem",
        json_pack("{sb sb sb sb}", "imex", mr_is_imex(f), "coupling", h.weakly_coupled,
                  "stiffly_accurate", h.stiffly_accurate, "nonzero_diagonal", h.nonzero_diagonal));
    SET("implicit_a_stable", json_boolean(f->a_stable.value != 0));
    SET("implicit_l_stable", json_boolean(f->l_stable.value != 0));
    SET("real_interval", mr_json_real(f->real_interval.value));
    SET("imaginary_interval", mr_json_real(f->imaginary_interval.value));
    for (size_t n = 0; n < 2 && mr_is_partitioned(f->tableau); n++) {
        SET(n ? "first_imaginary_interval" : "first_real_interval",
            mr_json_real(f->first_intervals[n].value));
        SET(n ? "joint_imaginary_interval" : "joint_real_interval",
            mr_json_real(f->joint[n].length.value));
        SET(n ? "joint_imaginary_z1" : "joint_real_z1", mr_json_real(f->joint[n].z1));
    }
    SET("ssp_coefficient", mr_json_real(f->ssp_coefficient.value));
    if (asked->stability && f->relaxation_order != MRNPRK_RELAXATION_UNDEFINED)
        SET("relaxation_order",
            f->relaxation_order < 0 ? json_null() : json_integer(f->relaxation_order));
    if (asked->stability) {
        SET("stiff_limit", json_pack("s?", f->stiff_limit));
        SET("degrees", f->numerator.coefficients
                           ? json_pack("{so so so}", "numerator", two_counts(f->numerator.degree),
                                       "denominator", two_counts(f->denominator.degree), "bounds",
                                       two_counts(f->bounds))
                           : json_null());
    }

    for (size_t n = 0; n < 2 && asked->polynomials; n++)
        SET(n ? "denominator" : "numerator",
            polynomial(n ? &f->denominator : &f->numerator, asked->printed_digits));
    if (asked->eval)
        SET("r", complex_number(f->r));
    if (asked->z1_count)
        SET("slices", json_array());
    for (size_t n = 0; n < asked->z1_count; n++)
        json_array_append_new(
            json_object_get(object, "slices"),
            json_pack("{so so so so}", "z1", complex_number(asked->z1[n]), "real_interval",
                      mr_json_real(f->slices[n].real_interval.value), "imaginary_interval",
                      mr_json_real(f->slices[n].imaginary_interval.value), "area",
                      mr_json_real(f->slices[n].area.value)));
    if (mr_asks_for_step(f))
        SET("largest_step", mr_json_real(f->largest_step.value));
    if (asked->step > 0)
        SET("fewest_substeps",
            f->fewest_substeps ? mr_json_count(f->fewest_substeps) : json_null());
}

static void add_certainty(json_t *object, const mrnprk_report *f) {
    json_t *radii = json_object(), *unsettled = json_array(), *sampled = json_array();
    mr_named_measure list[MR_MOST_MEASURES];
    for (size_t n = 0, count = mr_list_measures(f, list); n < count; n++) {
        const mrnprk_measure *m = &list[n].measure;
        if (m->radius > 0)
            json_object_set_new(radii, list[n].key, mr_json_real(m->radius));
        if (m->certainty != MRNPRK_PROVEN)
            json_array_append_new(m->certainty == MRNPRK_SAMPLED ? sampled : unsettled,
                                  json_string(list[n].key));
    }
    if (f->joint[0].sampled_z1 || f->joint[1].sampled_z1)
        json_array_append_new(sampled, json_string("joint_z1"));
    for (size_t r = 0; r < 2; r++)
        if (f->verdict.judged->unconfirmed_alone[r])
            json_array_append_new(unsettled, json_string(r ? "second_order" : "first_order"));
    SET("radii", radii);
    SET("unsettled", unsettled);
    SET("sampled", sampled);
}

char *mrnprk_report_json(const mrnprk_report *report) {
    json_t *object = json_object();
    add_verdict(object, &report->asked, report);
    if (report->has_stability)
        add_stability(object, &report->asked, report);
    if (report->asked.properties && !mr_is_partitioned(report->tableau))
        mr_add_properties(object, mr_method_properties, &report->arguments->properties);
    if (report->asked.properties && report->tableau->embedded)
        mr_add_properties(object, mr_properties_of_embedded, &report->embedded);
    add_certainty(object, report);
    char *text = json_dumps(object, 0);
    json_decref(object);
    return text;
}
