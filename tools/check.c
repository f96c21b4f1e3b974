#include "cli/cli.h"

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

static int check(cli *c, const char *method, mrnprk_questions asked) {
    const size_t bits = cli_count(c, "precision", MRNPRK_MIN_PRECISION, MRNPRK_MAX_PRECISION);
    mrnprk_tableau *t = NULL;
    mrnprk_report *report = NULL;
    mrnprk_error error;
    asked.family = method;
    if (mrnprk_method_load(method, bits ? bits : mrnprk_precision_for(asked.judgement.digits), &t,
                           &error) != MRNPRK_OK ||
        mrnprk_report_alloc(t, &asked, &report, &error) != MRNPRK_OK) {
        mrnprk_tableau_free(t);
        return cli_complain(c, &error);
    }
    if (cli_value(c, "json"))
        fprintf(c->out, "%s\n", (char *)cli_keep(c, mrnprk_report_json(report)));
    else
        fputs(cli_keep(c, mrnprk_report_text(report, *cli_colour(c, "yes"))), c->out);
    const mrnprk_verdict *verdict = mrnprk_report_verdict(report);
    for (size_t n = 0; n < verdict->warnings.count; n++)
        fprintf(stderr, "%s: warning: %s\n", method, verdict->warnings.lines[n]);
    const int status = !verdict->ok;
    mrnprk_report_free(report);
    mrnprk_tableau_free(t);
    return status;
}

static mrnprk_questions read_questions(cli *c) {
    const char *tolerance = cli_value(c, "tolerance");
    const size_t digits = cli_count(c, "digits", 1, MRNPRK_MAX_DIGITS);
    mrnprk_questions asked = {
        .order = cli_count(c, "order", 1, MRNPRK_MAX_CLAIMED_ORDER),
        .judgement = {tolerance != NULL,
                      tolerance ? cli_parse_real(c, "tolerance", tolerance, 0, 1) : 0, digits},
        .verbose = cli_value(c, "verbose"),
        .stability = cli_value(c, "stability"),
        .polynomials = cli_value(c, "polynomials"),
        .underlying = cli_value(c, "underlying"),
        .step = cli_positive(c, "step"),
        .printed_digits = digits,
    };
    mrnprk_complex *eval = NULL, *z1 = NULL;
    mrnprk_eigenvalues *pairs = NULL;
    if (cli_value(c, "eval") && cli_complex_list(c, "eval", &eval) != 2)
        cli_refuse(c, "--eval takes Z1,Z2, as in --eval=-10+2i,-1+i");
    asked.z1_count = cli_complex_list(c, "z1", &z1);
    asked.pair_count = cli_eigenvalues(c, &pairs);
    asked.eval = eval;
    asked.z1 = z1;
    asked.pairs = pairs;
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
    const mrnprk_questions asked = read_questions(&c);
    int worst = 0;
    for (size_t n = 0; n < c.operand_count; n++) {
        if (n > 0 && !cli_value(&c, "json"))
            fputc('\n', c.out);
        const int status = check(&c, c.operands[n], asked);
        worst = status > worst ? status : worst;
    }
    return cli_finish(&c, worst);
}
