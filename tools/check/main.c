#include "check/findings.h"

/* Up to this many stages, what --stability adds takes no time, and the report has it anyway. */
enum { SMALL_METHOD = 40, PRINTED_DIGITS = 12 };

static const cli_tool TOOL = {
    "mrnprk-check",
    "[OPTION]... METHOD...",
    "Verify a Runge-Kutta tableau, and report its structure and stability.",
    "A METHOD is a file, - for standard input, or a name from the catalogue. When a claim fails, "
    "the report names the conditions that fail and the coefficient that is probably wrong.",
    (const cli_flag[]){
        {"order", "P", "claim this order, in place of the file's claim"},
        {"digits", "D", "demand that the conditions hold to D digits"},
        {"tolerance", "T",
         "let a condition hold if it misses by at most T; by default the literals decide"},
        {"precision", "BITS", "for what is not rational (default 256)"},
        {"verbose", NULL, "show every condition"},
        {"underlying", NULL, "show the underlying Butcher tableaux"},
        {"stability", NULL,
         "add the stiff limit, the degrees of R and the SSP coefficient, also for a large method"},
        {"polynomials", NULL, "show the numerator and denominator of R"},
        {"eval", "Z1,Z2", "R at a point"},
        {"z1", "Z1,...", "the intervals and the area of these slices P(z1)"},
        {"lambda", "L1,L2",
         "the largest stable step for this pair of eigenvalues; may be repeated"},
        {"eigenvalues", "FILE", "the same for a file with a pair on each line"},
        {"step", "H",
         "with eigenvalues and a name such as mrnprk2-ssp2-4x, the fewest substeps that make H "
         "stable"},
        {"json", NULL, "one JSON object a line, a method each"},
        {"list", NULL, "list the catalogue"},
        {NULL, NULL, NULL}},
    "  mrnprk-check mrnprk3-1-ssp3-8x\n"
    "  mrnprk-check --json --eval=-10+2i,-1+i nprk2-32b\n"
    "  mrnprk-check --lambda=-100,-20+30i --step 1 mrnprk3-3-ssp3-8x\n"};

static void put_catalogue(cli *c) {
    for (size_t n = 0; mrnprk_catalogue_name(n); n++) {
        mrnprk_tableau *t = NULL;
        mrnprk_error error;
        cli_require(c, mrnprk_catalogue_load(mrnprk_catalogue_name(n), 0, &t, &error), &error);
        fprintf(c->out, "%-20s order %zu %3zu stage%s  %s\n", mrnprk_catalogue_name(n),
                mrnprk_tableau_claims(t).order, mrnprk_tableau_stages(t),
                mrnprk_tableau_stages(t) == 1 ? " " : "s", mrnprk_tableau_name(t));
        mrnprk_tableau_free(t);
    }
    fputs("\nBuilt on demand, for any explicit BASE above and any M:\n  BASE-Mx  mrnprk2-BASE-Mx  "
          "mrnprk3-1-BASE-Mx  mrnprk3-2-BASE-Mx  mrnprk3-3-BASE-Mx\n"
          "  mrnprk4-BASE-Mx  mrnprk1-unstable-Mx  mrnprk1-lstable-Mx\n",
          c->out);
}

static mrnprk_status find_fewest(const char *method, const request *asked, findings *f,
                                 mrnprk_error *error) {
    mrnprk_wrapping wrapping;
    mrnprk_tableau *base = NULL;
    mrnprk_status status =
        mrnprk_catalogue_load(mrnprk_catalogue_family(method, &wrapping), 0, &base, error);
    if (status == MRNPRK_OK)
        status = mrnprk_fewest_substeps(base, &wrapping, asked->pairs, asked->pair_count,
                                        asked->step, &f->fewest_substeps, error);
    mrnprk_tableau_free(base);
    return status == MRNPRK_FAILED ? MRNPRK_OK : status;
}

static mrnprk_status find_costly(const mrnprk_stability *s, const request *asked, findings *f,
                                 mrnprk_error *error) {
    mrnprk_degree_bounds(f->tableau, &f->verdict.structure, f->bounds);
    mrnprk_status status = mrnprk_stability_function(s, &f->numerator, &f->denominator, error);
    if (status == MRNPRK_OK)
        f->stiff_limit = mrnprk_stiff_limit_of(s, &f->numerator, &f->denominator, asked->digits);
    /* One limit need not hide the answer to another question. */
    if (status == MRNPRK_LIMIT && !asked->polynomials)
        status = MRNPRK_OK;
    return status == MRNPRK_OK ? mrnprk_ssp_coefficient(s, &f->ssp_coefficient, error) : status;
}

static mrnprk_status find_stability(cli *c, const request *asked, findings *f,
                                    mrnprk_error *error) {
    mrnprk_stability *s = NULL;
    mrnprk_status status = mrnprk_stability_alloc(f->verdict.judged, &s, error);
    if (status != MRNPRK_OK)
        return status;
    f->l_stable_z1 = mrnprk_is_l_stable_z1(s);
    f->hypotheses = mrnprk_theorem_hypotheses(f->verdict.judged, &f->verdict.structure);
    f->real_interval = mrnprk_real_interval(s, (mrnprk_complex){0, 0});
    f->imaginary_interval = mrnprk_imaginary_interval(s, (mrnprk_complex){0, 0});
    if (asked->eval)
        f->r = mrnprk_stability_at(s, asked->eval[0], asked->eval[1]);
    if (asked->pair_count)
        f->largest_step = mrnprk_largest_step(s, asked->pairs, asked->pair_count);
    f->slices = cli_alloc(c, asked->z1_count, sizeof *f->slices);
    for (size_t n = 0; n < asked->z1_count; n++)
        f->slices[n] = (slice_figures){mrnprk_real_interval(s, asked->z1[n]),
                                       mrnprk_imaginary_interval(s, asked->z1[n]),
                                       mrnprk_slice_area(s, (mrnprk_slice){.z1 = asked->z1[n]})};
    status = mrnprk_implicit_stability(s, &f->implicit_a_stable, &f->implicit_l_stable, error);
    const bool small = mrnprk_tableau_stages(f->tableau) <= SMALL_METHOD &&
                       f->verdict.structure.largest_block <= 6;
    if (status == MRNPRK_OK && (small || asked->stability || asked->polynomials))
        status = find_costly(s, asked, f, error);
    mrnprk_stability_free(s);
    return status;
}

static int check(cli *c, const char *method, const request *asked) {
    const char *tolerance = cli_value(c, "tolerance");
    const mrnprk_judgement judgement = {
        .has_tolerance = tolerance != NULL,
        .tolerance = tolerance ? cli_parse_real(c, "tolerance", tolerance, 0, 1) : 0,
        .digits = cli_count(c, "digits", 1, MRNPRK_MAX_DIGITS),
    };
    const size_t bits = cli_count(c, "precision", MRNPRK_MIN_PRECISION, MRNPRK_MAX_PRECISION);
    const size_t order = cli_count(c, "order", 1, MRNPRK_MAX_ORDER);
    mrnprk_tableau *t = NULL;
    mrnprk_error error;
    if (mrnprk_method_load(method, bits ? bits : mrnprk_precision_for(judgement.digits), &t,
                           &error) != MRNPRK_OK)
        return cli_complain(c, &error);

    mrnprk_claims claims = mrnprk_tableau_claims(t);
    if (order)
        claims.order = order;
    findings f = {.tableau = t, .ssp_coefficient = NAN};
    mrnprk_status status = mrnprk_check(t, claims, judgement, &f.verdict, &error);
    if (status == MRNPRK_OK)
        status = find_stability(c, asked, &f, &error);
    if (status == MRNPRK_OK && asked->step > 0)
        status = find_fewest(method, asked, &f, &error);
    for (size_t n = 0; n < 4 && asked->underlying && status == MRNPRK_OK; n++)
        status = mrnprk_underlying_method(f.verdict.judged, n / 2, n % 2,
                                          &f.underlying[n / 2][n % 2], &error);
    if (status == MRNPRK_OK)
        (cli_value(c, "json") ? put_json : put_report)(c, asked, &f);
    for (size_t n = 0; n < f.verdict.warnings.count; n++)
        fprintf(stderr, "%s: warning: %s\n", method, f.verdict.warnings.lines[n]);

    const int result = status != MRNPRK_OK ? cli_complain(c, &error) : !f.verdict.ok;
    for (size_t n = 0; n < 4; n++)
        mrnprk_tableau_free(f.underlying[n / 2][n % 2]);
    free(f.stiff_limit);
    mrnprk_polynomial_clear(&f.numerator);
    mrnprk_polynomial_clear(&f.denominator);
    mrnprk_verdict_clear(&f.verdict);
    mrnprk_tableau_free(t);
    return result;
}

static request read_request(cli *c) {
    request asked = {
        .verbose = cli_value(c, "verbose"),
        .stability = cli_value(c, "stability"),
        .polynomials = cli_value(c, "polynomials"),
        .underlying = cli_value(c, "underlying"),
        .step = cli_positive(c, "step"),
        .digits = cli_count(c, "digits", 1, MRNPRK_MAX_DIGITS),
    };
    if (asked.digits < PRINTED_DIGITS)
        asked.digits = PRINTED_DIGITS;
    if (cli_value(c, "eval") && cli_complex_list(c, "eval", &asked.eval) != 2)
        cli_refuse(c, "--eval takes Z1,Z2, as in --eval=-10+2i,-1+i");
    asked.z1_count = cli_complex_list(c, "z1", &asked.z1);
    asked.pair_count = cli_eigenvalues(c, &asked.pairs);
    if (asked.step > 0 && asked.pair_count == 0)
        cli_refuse(c, "--step needs --lambda or --eigenvalues");
    for (size_t n = 0; n < c->operand_count && asked.step > 0; n++)
        if (!mrnprk_catalogue_family(c->operands[n], &(mrnprk_wrapping){0}))
            cli_refuse(c,
                       "--step needs a name such as mrnprk2-ssp2-4x, not '%s'; for a base of your "
                       "own, give --step to mrnprk-wrap",
                       c->operands[n]);
    return asked;
}

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    if (cli_value(&c, "list"))
        put_catalogue(&c);
    else
        cli_expect_operands(&c, 1, SIZE_MAX, "a METHOD");
    const request asked = read_request(&c);
    int worst = 0;
    for (size_t n = 0; n < c.operand_count; n++) {
        if (n > 0 && !cli_value(&c, "json"))
            fputc('\n', c.out);
        const int status = check(&c, c.operands[n], &asked);
        worst = status > worst ? status : worst;
    }
    return cli_finish(&c, worst);
}
