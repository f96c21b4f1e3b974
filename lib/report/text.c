/* The report for people. */
#include "report/report.h"

#include "order/order.h"
#include "tableau/formulas.h"

const char *mr_figure(mr_sheet *c, mrnprk_measure measure, int most) {
    if (isinf(measure.value))
        return "unbounded";
    /* The last place printed is at least twice the radius. */
    const double known = floor(log10(fabs(measure.value))) + 1 - ceil(log10(2 * measure.radius));
    const double whole = fmin(floor(log10(fabs(measure.value))) + 1, most);
    if (measure.value == 0 || !(measure.radius > 0))
        return MR_POOL_FORMAT(&c->pool, "%.*g", most, measure.value);
    if (known >= fmax(whole, 1))
        return MR_POOL_FORMAT(&c->pool, "%.*g", (int)fmin(known, most), measure.value);
    return MR_POOL_FORMAT(&c->pool, "about %.*g", (int)fmax(whole, 1), measure.value);
}

const char *mr_qualifier(mrnprk_measure measure) {
    static const char *const words[] = {"", " (within its digits)", " (sampled)"};
    return words[measure.certainty];
}

static void begin(mr_sheet *c, const char *heading) {
    mr_printf(&c->text, "  %-14s", heading);
}

/* "2, 3, 5-27", cut short if it would not fit a line */
static void put_stages(mr_sheet *c, mrnprk_stage_set set) {
    enum { MOST_RUNS = 6 };
    for (size_t n = 0, runs = 0, end = 0; n < set.count; n = end) {
        for (end = n + 1; end < set.count && set.stages[end] == set.stages[end - 1] + 1;)
            end++;
        if (end - n < 3)
            end = n + 1;
        if (runs++ == MOST_RUNS) {
            mr_printf(&c->text, ", ... %zu in all", set.count);
            return;
        }
        mr_printf(&c->text, "%s%zu", n ? ", " : "", set.stages[n] + 1);
        if (end - n > 1)
            mr_printf(&c->text, "-%zu", set.stages[end - 1] + 1);
    }
}

static void put_coupling(mr_sheet *c, const mrnprk_structure *s) {
    static const char *const meanings[] = {
        [MRNPRK_FULLY_DECOUPLED] = "each argument of F takes only its own stages",
        [MRNPRK_COUPLED_1_TO_2] =
            "argument 1's stages also stand in argument 2, to compute each other",
        [MRNPRK_COUPLED_2_TO_1] =
            "argument 2's stages also stand in argument 1, to compute each other",
        [MRNPRK_FULLY_COUPLED] = "the arguments of F share their stages"};
    begin(c, "Coupling");
    mr_printf(&c->text, "%s: %s\n", mrnprk_coupling_name(s->coupling), meanings[s->coupling]);
}

/* The classification of Buvoli and Southworth's paper. */
static void put_classification(mr_sheet *c, const mrnprk_report *f) {
    const mrnprk_structure *s = &f->verdict.structure;
    const mrnprk_hypotheses *h = &f->hypotheses;
    for (size_t r = 0; r < f->argument_count; r++) {
        begin(c, r ? "" : "Stages");
        mr_printf(&c->text, "argument %zu alone needs ", r + 1);
        put_stages(c, f->arguments[r].stages);
        mr_puts(&c->text, f->arguments[r].stages.count ? "\n" : "none\n");
    }
    if (!s->coupling)
        return;
    if (s->neither.count > 0) {
        begin(c, "");
        mr_puts(&c->text, "only both together need ");
        put_stages(c, s->neither);
        mr_puts(&c->text, "\n");
    }
    put_coupling(c, s);
    if (s->coupling_reason) {
        begin(c, "");
        mr_printf(&c->text, "since %s\n", s->coupling_reason);
    }
    if (!f->asked.stability || !mr_solves_in(f, 0))
        return;
    begin(c, "Criterion");
    if (!mr_is_imex(f)) {
        mr_puts(&c->text, "for a stiff limit of 0: does not apply, since argument 2 is implicit\n");
        return;
    }
    mr_printf(&c->text,
              "for a stiff limit of 0: weak coupling %s, stiff accuracy %s, non-zero diagonal %s\n",
              h->weakly_coupled ? "holds" : "fails", h->stiffly_accurate ? "holds" : "fails",
              h->nonzero_diagonal ? "holds" : "fails");
}

static void put_solves(mr_sheet *c, const mrnprk_report *f) {
    const mrnprk_structure *s = &f->verdict.structure;
    begin(c, "Solves");
    if (mr_solve_count(f) == 0)
        mr_puts(&c->text, "none: it is explicit");
    for (size_t r = 0, listed = 0; r < f->tableau->terms.arguments; r++) {
        const mrnprk_stage_set solves = f->arguments[r].solves;
        if (solves.count == 0)
            continue;
        if (mr_is_partitioned(f->tableau))
            mr_printf(&c->text, "%sin argument %zu ", listed++ ? "; " : "", r + 1);
        mr_printf(&c->text, "at stage%s ", solves.count > 1 ? "s" : "");
        put_stages(c, solves);
    }
    mr_printf(&c->text, s->largest_block > 1 ? "; fully implicit, %zu at once\n" : "\n",
              s->largest_block);
}

static void put_method(mr_sheet *c, const mrnprk_report *f) {
    static const char *const kinds[] = {"NPRK", "classical", "additive pair", "partitioned"};
    const mr_tableau *t = f->tableau;
    const mrnprk_structure *s = &f->verdict.structure;
    const size_t stages = t->stages;
    if (t->terms.declared) {
        begin(c, "Equation");
        mr_printf(&c->text, "y' = %s\n", mr_pool_text(&c->pool, mrnprk_tableau_terms(t)));
    }
    begin(c, "Method");
    if (mr_is_partitioned(t))
        mr_puts(&c->text, s->multirate ? "multirate " : "single-rate ");
    mr_printf(&c->text, "%s, %zu stage%s", kinds[mrnprk_tableau_kind(t)], stages,
              stages == 1 ? "" : "s");
    if (t->flow_count)
        mr_printf(&c->text, " with %zu exact flow%s", t->flow_count, t->flow_count == 1 ? "" : "s");
    else if (s->reducible)
        mr_puts(&c->text, ", not all needed for the output");
    mr_puts(&c->text, s->stiffly_accurate ? ", stiffly accurate\n" : "\n");
    put_solves(c, f);
    begin(c, "Error norm");
    mr_printf(&c->text, "%s\n",
              isnan(f->error_norm.value) ? "unknown: the next order is past the limits"
                                         : mr_figure(c, f->error_norm, 10));
}

static void put_length(mr_sheet *c, const char *name, mrnprk_measure measure, int digits) {
    mr_printf(&c->text, "%s %s%s", name, mr_figure(c, measure, digits), mr_qualifier(measure));
}

static void put_implicit_stability(mr_sheet *c, const mrnprk_report *f) {
    if (f->l_stable.value != 0)
        mr_printf(&c->text, "A-stable and L-stable%s\n", mr_qualifier(f->l_stable));
    else
        mr_printf(&c->text,
                  f->a_stable.value != 0 ? "A-stable%s, not L-stable\n" : "not A-stable%s\n",
                  mr_qualifier(f->a_stable));
}

static void put_intervals(mr_sheet *c, const mrnprk_report *f) {
    put_length(c, "real", f->real_interval, 12);
    put_length(c, ", imaginary", f->imaginary_interval, 12);
    if (!isnan(f->ssp_coefficient.value))
        put_length(c, ", SSP coefficient", f->ssp_coefficient, 6);
    mr_puts(&c->text, "\n");
}

static void put_stiff_limit(mr_sheet *c, const mrnprk_report *f) {
    const bool can_be_asked =
        !f->asked.stability && mr_is_rational(f->tableau) && f->tableau->stages <= MR_PROVEN_STAGES;
    enum { LONGEST_LIMIT = 60 };
    begin(c, "Stiff z1");
    if (f->l_stable_z1.value != 0)
        mr_printf(&c->text, "L-stable: R tends to 0 for every z2%s\n",
                  mr_qualifier(f->l_stable_z1));
    else if (f->stiff_limit && (f->asked.stability || strlen(f->stiff_limit) < LONGEST_LIMIT))
        mr_printf(&c->text, "not L-stable: R tends to %s\n", f->stiff_limit);
    else
        mr_printf(&c->text, "not L-stable%s\n",
                  can_be_asked ? "; --stability gives the limit" : "");
}

static void put_joint(mr_sheet *c, const mr_joint_interval joint[2]) {
    begin(c, "Joint");
    mr_puts(&c->text, "intervals for every real z1 <= 0:");
    for (size_t n = 0; n < 2; n++) {
        mr_printf(&c->text, "%s %s", n ? ", imaginary" : " real", mr_figure(c, joint[n].length, 5));
        if (isfinite(joint[n].z1))
            mr_printf(&c->text, " at z1 = %.3g", joint[n].z1);
        else if (isinf(joint[n].z1))
            mr_puts(&c->text, " in the stiff limit");
    }
    const mrnprk_measure least_certain =
        joint[joint[1].length.certainty > joint[0].length.certainty].length;
    if (least_certain.certainty != MRNPRK_SAMPLED)
        mr_printf(&c->text, "%s\n", mr_qualifier(least_certain));
    else
        mr_printf(&c->text, " (sampled in %s)\n",
                  joint[0].sampled_z1 || joint[1].sampled_z1 ? "z1 and z2" : "z2");
}

static void put_relaxation(mr_sheet *c, const mrnprk_report *f) {
    if (!f->asked.stability || !mr_solves_in(f, 0) ||
        f->relaxation_order == MRNPRK_RELAXATION_UNDEFINED)
        return;
    begin(c, "Relaxation");
    if (f->relaxation_order < 0)
        mr_puts(&c->text, "no order: the error grows with the stiffness\n");
    else
        mr_printf(&c->text, "order %d in the stiff limit\n", (int)f->relaxation_order);
}

static void put_first_stability(mr_sheet *c, const mrnprk_report *f) {
    if (f->a_stable.value != 0) {
        mr_puts(&c->text, ", ");
        put_implicit_stability(c, f);
        return;
    }
    mr_puts(&c->text, mr_solves_in(f, 0) ? ", not A-stable" : "");
    put_length(c, "; intervals: real", f->first_intervals[0], 12);
    put_length(c, ", imaginary", f->first_intervals[1], 12);
    mr_puts(&c->text, "\n");
}

static void put_argument(mr_sheet *c, const mrnprk_report *f, size_t r) {
    const mr_argument_report *a = &f->arguments[r];
    const bool last = r + 1 == f->argument_count;
    const char *name = f->tableau->terms.argument_names[r];
    begin(c, MR_POOL_FORMAT(&c->pool, "Argument %zu", r + 1));
    mr_printf(&c->text, "%s%salone: ", f->tableau->terms.declared ? name : "",
              f->tableau->terms.declared ? " " : "");
    if (mr_runs_in(f->tableau, r) &&
        a->order >= mr_highest_with_flows(f->verdict.orders.main.order)) {
        mr_puts(&c->text, "as the base that is put into the flows\n");
        return;
    }
    mr_printf(&c->text, "order %zu%s", a->order, a->unconfirmed ? " (unconfirmed)" : "");

    if (!f->has_stability || (r > 0 && !last))
        mr_puts(&c->text, "\n");
    else if (last) {
        mr_puts(&c->text, "; intervals: ");
        put_intervals(c, f);
    } else
        put_first_stability(c, f);
}

static void put_further(mr_sheet *c, const mr_tableau *t) {
    begin(c, "Variables");
    mr_printf(&c->text, "z1 for %s, z2 for %s", t->terms.argument_names[0],
              t->terms.argument_names[mr_last(t)]);
    for (size_t v = 2; v <= mr_last(t); v++) {
        mr_printf(&c->text, t->terms.further[v][1] == 0 ? ", %g" : ", %g%+gi",
                  t->terms.further[v][0], t->terms.further[v][1]);
        mr_printf(&c->text, " for %s", t->terms.argument_names[mr_argument_for(t, v)]);
    }
    mr_puts(&c->text, "\n");
}

/* Each argument alone, and then all at once. An explicit first argument has no stiff limit to
 * speak of. */
static void put_arguments(mr_sheet *c, const mrnprk_report *f) {
    const mrnprk_orders *o = &f->verdict.orders;
    if (f->argument_count > 2)
        put_further(c, f->tableau);
    for (size_t r = 0; r < f->argument_count; r++)
        put_argument(c, f, r);
    if (mr_solves_in(f, 0) && f->has_stability) {
        put_joint(c, f->joint);
        put_stiff_limit(c, f);
    }
    put_relaxation(c, f);
    if (o->additive_order > o->main.order) {
        begin(c, "Additive F");
        mr_printf(&c->text, "order %zu where %s\n", o->additive_order,
                  f->tableau->terms.declared ? "each term is a sum over its arguments"
                                             : "F(u,v) = f(u) + g(v)");
    }
}

static void put_underlying(mr_sheet *c, const mrnprk_report *f) {
    for (size_t n = 0; n < 2 * f->argument_count; n++) {
        const mr_argument_report *a = &f->arguments[n / 2];
        const bool flows = a->underlying[0]->flow_count > 0;
        if (n % 2 && (!a->reducible || flows))
            continue;
        mr_printf(&c->text, "\nUnderlying method %zu%s:\n", n / 2 + 1, n % 2 ? ", reduced" : "");
        if (flows)
            mr_put_equations(&c->text, a->underlying[0], f->asked.printed_digits);
        else
            mr_put_butcher_tableau(c, a->underlying[n % 2], f->asked.printed_digits, NULL);
    }
}

static void put_polynomials(mr_sheet *c, const mrnprk_report *f) {
    const mrnprk_questions *asked = &f->asked;
    const bool classical = !mr_is_partitioned(f->tableau);
    const size_t *above = f->numerator.degree, *below = f->denominator.degree;
    begin(c, "Degrees of R");
    if (!f->numerator.coefficients)
        mr_puts(&c->text, f->tableau->flow_count ? "none: with exact flows R is not rational\n"
                          : mr_has_further(f->tableau)
                              ? "given only where the further variables are 0\n"
                              : "past the limits for a method of this size\n");
    else if (classical)
        mr_printf(&c->text, "%zu over %zu\n", above[1], below[1]);
    else
        mr_printf(&c->text, "(%zu, %zu) over (%zu, %zu) in (z1, z2); the bounds are (%zu, %zu)\n",
                  above[0], above[1], below[0], below[1], f->bounds[0], f->bounds[1]);
    for (size_t n = 0; n < 2 && asked->polynomials; n++) {
        begin(c, n ? "Denominator" : "Numerator");
        mr_printf(&c->text, "%s\n",
                  mr_pool_text(&c->pool, mrnprk_polynomial_text(n ? &f->denominator : &f->numerator,
                                                                "z1", classical ? "z" : "z2",
                                                                asked->printed_digits)));
    }
}

static void put_answers(mr_sheet *c, const mrnprk_questions *asked, const mrnprk_report *f) {
    if (asked->eval) {
        begin(c, "R");
        if (isinf(f->r.re) || isinf(f->r.im))
            mr_puts(&c->text, "infinite\n");
        else
            mr_printf(
                &c->text, "%s %c %si, of modulus %s\n",
                mr_figure(c, (mrnprk_measure){.value = f->r.re, .radius = f->modulus.radius}, 15),
                f->r.im < 0 ? '-' : '+',
                mr_figure(c, (mrnprk_measure){.value = fabs(f->r.im), .radius = f->modulus.radius},
                          15),
                mr_figure(c, f->modulus, 15));
    }

    for (size_t n = 0; n < asked->z1_count; n++) {
        begin(c, "Slice");
        mr_printf(&c->text, asked->z1[n].im == 0 ? "z1 = %g" : "z1 = %g%+gi", asked->z1[n].re,
                  asked->z1[n].im);
        put_length(c, ": real interval", f->slices[n].real_interval, 10);
        put_length(c, ", imaginary", f->slices[n].imaginary_interval, 10);
        put_length(c, ", area", f->slices[n].area, 5);
        mr_puts(&c->text, "\n");
    }

    if (!mr_asks_for_step(f))
        return;
    begin(c, "Stable step");
    put_length(c, "largest", f->largest_step, 10);
    if (asked->step > 0 && f->fewest_substeps)
        mr_printf(&c->text, "; h = %g needs %zu substep%s", asked->step, f->fewest_substeps,
                  f->fewest_substeps == 1 ? "" : "s");
    else if (asked->step > 0)
        mr_printf(&c->text, "; more substeps do not make h = %g stable", asked->step);
    mr_puts(&c->text, "\n");
}

static void put_heading(mr_sheet *c, const mrnprk_report *f, bool colour) {

    static const char *const colours[] = {"\033[1;31m", "\033[1;33m", "\033[1;32m"};
    const size_t outcome = f->verdict.ok ? 1 + (size_t)mrnprk_verdict_is_confirmed(&f->verdict) : 0;
    mr_printf(&c->text, "%s%s%s  ", colour ? colours[outcome] : "",
              mrnprk_verdict_word(&f->verdict), colour ? "\033[0m" : "");
    mr_put_printable(&c->text, mrnprk_tableau_name(f->tableau));
    mr_printf(&c->text, "\n  %s\n\n", mr_pool_text(&c->pool, mrnprk_verdict_summary(&f->verdict)));
}

char *mrnprk_report_text(const mrnprk_report *report, bool colour) {
    const mrnprk_report *f = report;
    const mrnprk_questions *asked = &f->asked;
    const mrnprk_verdict *v = &f->verdict;
    mr_sheet sheet = {0}, *c = &sheet;
    put_heading(c, f, colour);
    if (!v->ok)
        mr_put_diagnosis(c, f);
    put_method(c, f);
    if (!mr_is_partitioned(f->tableau) && f->has_stability) {
        begin(c, "Stability");
        put_implicit_stability(c, f);
        begin(c, "Intervals");
        put_intervals(c, f);
        put_relaxation(c, f);
    } else if (mr_is_partitioned(f->tableau)) {
        put_arguments(c, f);
        if (!f->tableau->flow_count)
            put_classification(c, f);
    }
    if (asked->stability || asked->polynomials)
        put_polynomials(c, f);
    put_answers(c, asked, f);
    if (asked->properties)
        mr_put_properties(c, f);
    if (asked->underlying)
        put_underlying(c, f);
    if (asked->verbose)
        mr_put_conditions(c, f);
    mr_pool_clear(&c->pool);
    return mr_text_take(&c->text);
}
