/* The report for people. */
#include "check/findings.h"

static void begin(const cli *c, const char *heading) {
    fprintf(c->out, "  %-13s", heading);
}

/* "2, 3, 5-27", cut short if it would not fit a line */
static void put_stages(const cli *c, mrnprk_stage_set set) {
    enum { MOST_RUNS = 6 };
    for (size_t n = 0, runs = 0, end = 0; n < set.count; n = end) {
        for (end = n + 1; end < set.count && set.stages[end] == set.stages[end - 1] + 1;)
            end++;
        if (end - n < 3)
            end = n + 1;
        if (runs++ == MOST_RUNS) {
            fprintf(c->out, ", ... %zu in all", set.count);
            return;
        }
        fprintf(c->out, "%s%zu", n ? ", " : "", set.stages[n] + 1);
        if (end - n > 1)
            fprintf(c->out, "-%zu", set.stages[end - 1] + 1);
    }
}

static void put_sets(const cli *c, const mrnprk_structure *s) {
    begin(c, "Stage sets");
    for (size_t r = 0; r < 2; r++) {
        fprintf(c->out, "%sS%zu = {", r ? ", " : "", r + 1);
        put_stages(c, s->irreducible[r]);
        fputc('}', c->out);
    }
    if (s->neither.count > 0)
        fputs("; in neither: ", c->out);
    put_stages(c, s->neither);
    fputc('\n', c->out);
    begin(c, "Coupling");
    fprintf(c->out, "%s%s%s\n", mrnprk_coupling_name(s->coupling),
            s->coupling_reason ? ", since " : "", s->coupling_reason ? s->coupling_reason : "");
}

static void put_solves(const cli *c, const mrnprk_structure *s, bool classical) {
    begin(c, "Solves");
    if (s->implicit[0].count + s->implicit[1].count == 0)
        fputs("none: it is explicit", c->out);
    for (size_t r = 0; r < 2U - classical; r++) {
        if (s->implicit[r].count == 0)
            continue;
        fprintf(c->out, "%s%sat stage%s ", r && s->implicit[0].count ? "; " : "",
                classical ? ""
                : r       ? "in argument 2 "
                          : "in argument 1 ",
                s->implicit[r].count > 1 ? "s" : "");
        put_stages(c, s->implicit[r]);
    }
    fprintf(c->out, s->largest_block > 1 ? "; fully implicit, %zu at once\n" : "\n",
            s->largest_block);
}

static void put_structure(const cli *c, const findings *f) {
    static const char *const kinds[] = {"NPRK", "classical", "additive pair"};
    const mrnprk_kind kind = mrnprk_tableau_kind(f->tableau);
    const mrnprk_structure *s = &f->verdict.structure;
    const mrnprk_orders *o = &f->verdict.orders;
    const size_t stages = mrnprk_tableau_stages(f->tableau);
    begin(c, "Method");
    fprintf(c->out, "%s, %zu stage%s, %s%sreducible%s\n", kinds[kind], stages,
            stages == 1 ? "" : "s",
            kind == MRNPRK_CLASSICAL ? ""
            : s->multirate           ? "multirate, "
                                     : "single-rate, ",
            s->reducible ? "" : "ir", s->stiffly_accurate ? ", stiffly accurate" : "");
    if (kind != MRNPRK_CLASSICAL) {
        begin(c, "Underlying");
        fprintf(c->out, "orders %zu and %zu, %sreducible and %sreducible; additive order %zu\n",
                o->underlying_order[0], o->underlying_order[1],
                s->underlying_reducible[0] ? "" : "ir", s->underlying_reducible[1] ? "" : "ir",
                o->additive_order);
    }

    begin(c, "Error norm");
    fprintf(c->out, o->main.at_least ? "unknown: the next order is past the limits\n" : "%.10g\n",
            o->main.error_norm);
    if (kind != MRNPRK_CLASSICAL)
        put_sets(c, s);
    put_solves(c, s, kind == MRNPRK_CLASSICAL);
}

static void put_length(const cli *c, const char *name, double value, int digits) {
    fprintf(c->out, isinf(value) ? "%s unbounded" : "%s %.*g", name, digits, value);
}

static const char *outcome(bool holds) {
    return holds ? "holds" : "fails";
}

static void put_stability(cli *c, const request *asked, const findings *f) {
    enum { LONGEST_LIMIT = 60 };
    const bool classical = mrnprk_tableau_kind(f->tableau) == MRNPRK_CLASSICAL;
    const char *implicit = f->implicit_l_stable   ? "A-stable and L-stable"
                           : f->implicit_a_stable ? "A-stable, not L-stable"
                                                  : "not A-stable";
    if (!classical) {
        begin(c, "Stiff z1");
        if (f->l_stable_z1)
            fputs("L-stable: R tends to 0\n", c->out);
        else if (f->stiff_limit && (asked->stability || strlen(f->stiff_limit) < LONGEST_LIMIT))
            fprintf(c->out, "not L-stable: R tends to %s\n", f->stiff_limit);
        else
            fprintf(c->out, "not L-stable%s\n",
                    asked->stability ? "" : "; --stability gives the limit");
        begin(c, "Theorem");
        fprintf(c->out, "coupling %s, stiff accuracy %s, non-zero diagonal %s\n",
                outcome(f->hypotheses.weakly_coupled), outcome(f->hypotheses.stiffly_accurate),
                outcome(f->hypotheses.nonzero_diagonal));
    }

    begin(c, classical ? "Stability" : "Argument 1");
    fprintf(c->out, "%s\n", implicit);
    begin(c, classical ? "Intervals" : "Argument 2");
    put_length(c, classical ? "real" : "real interval", f->real_interval, 12);
    put_length(c, ", imaginary", f->imaginary_interval, 12);
    if (!isnan(f->ssp_coefficient))
        put_length(c, ", SSP coefficient", f->ssp_coefficient, 6);
    fputc('\n', c->out);
    const size_t *above = f->numerator.degree, *below = f->denominator.degree;
    if (f->numerator.coefficients || asked->stability)
        begin(c, "Degrees of R");
    if (!f->numerator.coefficients)
        fputs(asked->stability ? "past the limits for a method of this size\n" : "", c->out);
    else if (classical)
        fprintf(c->out, "%zu over %zu\n", above[1], below[1]);
    else
        fprintf(c->out, "(%zu, %zu) over (%zu, %zu) in (z1, z2); the bounds are (%zu, %zu)\n",
                above[0], above[1], below[0], below[1], f->bounds[0], f->bounds[1]);
    for (size_t n = 0; n < 2 && asked->polynomials; n++) {
        begin(c, n ? "Denominator" : "Numerator");
        fprintf(
            c->out, "%s\n",
            (char *)cli_keep(c, mrnprk_polynomial_text(n ? &f->denominator : &f->numerator, "z1",
                                                       classical ? "z" : "z2", asked->digits)));
    }
}

static void put_answers(const cli *c, const request *asked, const findings *f) {
    if (asked->eval) {
        begin(c, "R");
        fprintf(c->out,
                isinf(f->r.re) || isinf(f->r.im) ? "infinite\n"
                                                 : "%.15g %c %.15gi, of modulus %.15g\n",
                f->r.re, f->r.im < 0 ? '-' : '+', fabs(f->r.im), hypot(f->r.re, f->r.im));
    }

    for (size_t n = 0; n < asked->z1_count; n++) {
        begin(c, "Slice");
        fprintf(c->out, asked->z1[n].im == 0 ? "z1 = %g" : "z1 = %g%+gi", asked->z1[n].re,
                asked->z1[n].im);
        put_length(c, ": real interval", f->slices[n].real_interval, 10);
        put_length(c, ", imaginary", f->slices[n].imaginary_interval, 10);
        put_length(c, ", area", f->slices[n].area, 5);
        fputc('\n', c->out);
    }

    if (asked->pair_count == 0)
        return;
    begin(c, "Stable step");
    put_length(c, "largest", f->largest_step, 10);
    if (asked->step > 0 && f->fewest_substeps)
        fprintf(c->out, "; h = %g needs %zu substep%s", asked->step, f->fewest_substeps,
                f->fewest_substeps == 1 ? "" : "s");
    else if (asked->step > 0)
        fprintf(c->out, "; more substeps do not make h = %g stable", asked->step);
    fputc('\n', c->out);
}

void put_report(cli *c, const request *asked, const findings *f) {
    const mrnprk_verdict *v = &f->verdict;
    fprintf(c->out, "%s%s%s  %s\n  %s\n\n", cli_colour(c, v->ok ? "\033[1;32m" : "\033[1;31m"),
            v->ok ? "OK" : "FAILED", cli_colour(c, "\033[0m"),
            cli_plain(c, mrnprk_tableau_name(f->tableau)),
            (char *)cli_keep(c, mrnprk_verdict_summary(v)));
    if (!v->ok)
        put_diagnosis(c, f);
    put_structure(c, f);
    put_stability(c, asked, f);
    put_answers(c, asked, f);
    for (size_t n = 0; n < 4 && asked->underlying; n++) {
        if (n % 2 && !v->structure.underlying_reducible[n / 2])
            continue;
        fprintf(c->out, "\nUnderlying method %zu%s:\n", n / 2 + 1, n % 2 ? ", reduced" : "");
        put_butcher_tableau(c, f->underlying[n / 2][n % 2], asked->digits);
    }
    if (asked->verbose)
        put_conditions(c, f);
}
