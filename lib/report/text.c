/* The report for people. */
#include "report/report.h"

const char *mr_figure(mr_sheet *c, mrnprk_measure measure, int most) {
    if (isinf(measure.value))
        return "unbounded";
    /* The last place printed is at least twice the radius. */
    const double known = floor(log10(fabs(measure.value))) + 1 - ceil(log10(2 * measure.radius));
    if (measure.value == 0 || !(measure.radius > 0) || known >= 1)
        return MR_POOL_FORMAT(
            &c->pool, "%.*g",
            (int)fmin(measure.radius > 0 && measure.value != 0 ? known : most, most),
            measure.value);
    return MR_POOL_FORMAT(&c->pool, "about %.1g", measure.value);
}

static const char *qualifier(mrnprk_measure measure) {
    static const char *const words[] = {"", " (within its digits)", " (sampled)"};
    return words[measure.certainty];
}

static void begin(mr_sheet *c, const char *heading) {
    mr_printf(&c->text, "  %-13s", heading);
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

static void put_sets(mr_sheet *c, const mrnprk_structure *s) {
    begin(c, "Stage sets");
    for (size_t r = 0; r < 2; r++) {
        mr_printf(&c->text, "%sS%zu = {", r ? ", " : "", r + 1);
        put_stages(c, s->irreducible[r]);
        mr_puts(&c->text, "}");
    }
    if (s->neither.count > 0)
        mr_puts(&c->text, "; in neither: ");
    put_stages(c, s->neither);
    mr_puts(&c->text, "\n");
    begin(c, "Coupling");
    mr_printf(&c->text, "%s%s%s\n", mrnprk_coupling_name(s->coupling),
              s->coupling_reason ? ", since " : "", s->coupling_reason ? s->coupling_reason : "");
}

static void put_solves(mr_sheet *c, const mrnprk_structure *s, bool classical) {
    begin(c, "Solves");
    if (s->implicit[0].count + s->implicit[1].count == 0)
        mr_puts(&c->text, "none: it is explicit");
    for (size_t r = 0; r < 2U - classical; r++) {
        if (s->implicit[r].count == 0)
            continue;
        mr_printf(&c->text, "%s%sat stage%s ", r && s->implicit[0].count ? "; " : "",
                  classical ? ""
                  : r       ? "in argument 2 "
                            : "in argument 1 ",
                  s->implicit[r].count > 1 ? "s" : "");
        put_stages(c, s->implicit[r]);
    }
    mr_printf(&c->text, s->largest_block > 1 ? "; fully implicit, %zu at once\n" : "\n",
              s->largest_block);
}

static void put_structure(mr_sheet *c, const mrnprk_report *f) {
    static const char *const kinds[] = {"NPRK", "classical", "additive pair"};
    const mrnprk_kind kind = mrnprk_tableau_kind(f->tableau);
    const mrnprk_structure *s = &f->verdict.structure;
    const mrnprk_orders *o = &f->verdict.orders;
    const size_t stages = mrnprk_tableau_stages(f->tableau);
    begin(c, "Method");
    mr_printf(&c->text, "%s, %zu stage%s, %s%sreducible%s\n", kinds[kind], stages,
              stages == 1 ? "" : "s",
              kind == MRNPRK_CLASSICAL ? ""
              : s->multirate           ? "multirate, "
                                       : "single-rate, ",
              s->reducible ? "" : "ir", s->stiffly_accurate ? ", stiffly accurate" : "");
    if (kind != MRNPRK_CLASSICAL) {
        begin(c, "Underlying");
        mr_printf(&c->text, "orders %zu and %zu, %sreducible and %sreducible; additive order %zu\n",
                  o->underlying_order[0], o->underlying_order[1],
                  s->underlying_reducible[0] ? "" : "ir", s->underlying_reducible[1] ? "" : "ir",
                  o->additive_order);
    }

    begin(c, "Error norm");
    mr_printf(&c->text, "%s\n",
              isnan(f->error_norm.value) ? "unknown: the next order is past the limits"
                                         : mr_figure(c, f->error_norm, 10));
    if (kind != MRNPRK_CLASSICAL)
        put_sets(c, s);
    put_solves(c, s, kind == MRNPRK_CLASSICAL);
}

static void put_length(mr_sheet *c, const char *name, mrnprk_measure measure, int digits) {
    mr_printf(&c->text, "%s %s%s", name, mr_figure(c, measure, digits), qualifier(measure));
}

static const char *outcome(bool holds) {
    return holds ? "holds" : "fails";
}

static void put_stability(mr_sheet *c, const mrnprk_questions *asked, const mrnprk_report *f) {
    enum { LONGEST_LIMIT = 60 };
    const bool classical = mrnprk_tableau_kind(f->tableau) == MRNPRK_CLASSICAL;

    if (!classical) {
        begin(c, "Stiff z1");
        if (f->l_stable_z1.value != 0)
            mr_printf(&c->text, "L-stable: R tends to 0%s\n", qualifier(f->l_stable_z1));
        else if (f->stiff_limit && (asked->stability || strlen(f->stiff_limit) < LONGEST_LIMIT))
            mr_printf(&c->text, "not L-stable: R tends to %s\n", f->stiff_limit);
        else
            mr_printf(&c->text, "not L-stable%s\n",
                      asked->stability ? "" : "; --stability gives the limit");
        begin(c, "Theorem");
        mr_printf(&c->text, "coupling %s, stiff accuracy %s, non-zero diagonal %s\n",
                  outcome(f->hypotheses.weakly_coupled), outcome(f->hypotheses.stiffly_accurate),
                  outcome(f->hypotheses.nonzero_diagonal));
    }

    begin(c, classical ? "Stability" : "Argument 1");
    if (f->l_stable.value != 0)
        mr_printf(&c->text, "A-stable and L-stable%s\n", qualifier(f->l_stable));
    else
        mr_printf(&c->text,
                  f->a_stable.value != 0 ? "A-stable%s, not L-stable\n" : "not A-stable%s\n",
                  qualifier(f->a_stable));
    begin(c, classical ? "Intervals" : "Argument 2");
    put_length(c, classical ? "real" : "real interval", f->real_interval, 12);
    put_length(c, ", imaginary", f->imaginary_interval, 12);
    if (!isnan(f->ssp_coefficient.value))
        put_length(c, ", SSP coefficient", f->ssp_coefficient, 6);
    mr_puts(&c->text, "\n");
    const size_t *above = f->numerator.degree, *below = f->denominator.degree;
    if (f->numerator.coefficients || asked->stability)
        begin(c, "Degrees of R");
    if (!f->numerator.coefficients)
        mr_puts(&c->text, asked->stability ? "past the limits for a method of this size\n" : "");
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

    if (asked->pair_count == 0)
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
    static const char *const words[] = {"FAILED", "UNCONFIRMED", "OK"};
    static const char *const colours[] = {"\033[1;31m", "\033[1;33m", "\033[1;32m"};
    const size_t outcome = f->verdict.ok ? 1 + (size_t)mrnprk_verdict_is_confirmed(&f->verdict) : 0;
    mr_printf(&c->text, "%s%s%s  ", colour ? colours[outcome] : "", words[outcome],
              colour ? "\033[0m" : "");
    /* Without its control characters, so that a terminal shows the name as text. */
    for (const char *at = mrnprk_tableau_name(f->tableau); *at; at++)
        mr_append(&c->text, (unsigned char)*at < ' ' || *at == 127 ? " " : at, 1);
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
    put_structure(c, f);
    put_stability(c, asked, f);
    put_answers(c, asked, f);
    for (size_t n = 0; n < 4 && asked->underlying; n++) {
        if (n % 2 && !v->structure.underlying_reducible[n / 2])
            continue;
        mr_printf(&c->text, "\nUnderlying method %zu%s:\n", n / 2 + 1, n % 2 ? ", reduced" : "");
        mr_put_butcher_tableau(c, f->underlying[n / 2][n % 2], asked->printed_digits, NULL);
    }
    if (asked->verbose)
        mr_put_conditions(c, f);
    mr_pool_clear(&c->pool);
    return mr_text_take(&c->text);
}
