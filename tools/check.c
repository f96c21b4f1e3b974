#include "cli/cli.h"

static const cli_tool TOOL = {
    "mrnprk-check",
    "[OPTION]... METHOD...",
    "Verify a Runge-Kutta tableau, and report its structure and stability.",
    "A METHOD is a file, - for standard input, or a name from the catalogue. A file may be a "
    "program's source with many tables; all are checked, and FILE:NAME picks one. When a claim "
    "fails, "
    "the report names the conditions that fail and the coefficient that is probably wrong.",
    (const cli_flag[]){
        {"order", "P", "claim this order, in place of the file's claim"},
        {"digits", "D", "demand that the conditions hold to D digits"},
        {"tolerance", "T",
         "let a condition hold if it misses by at most T; by default the literals decide"},
        {"strict", NULL, "exit with 1 also for an unconfirmed order or a warning"},
        {"precision", "BITS", "for what is not rational (default 256)"},
        {"names", "ROLE=ARRAY,...",
         "say which arrays of a source file are which, as in A=p,b=r,bhat=s; the manual lists the "
         "roles"},
        {"show", NULL,
         "first print the tableau as it was understood, with the lines that it came from"},
        {"verbose", NULL, "show every condition"},
        {"underlying", NULL, "show the underlying Butcher tableaux"},
        {"stability", NULL,
         "add the stiff limit, the relaxation order, the degrees of R and the SSP coefficient, "
         "also for a large method"},
        {"properties", NULL,
         "add stage order, symmetry, the A(alpha) angle, dispersion, internal amplification and "
         "more"},
        {"table", NULL, "set the methods side by side, with their properties"},
        {"csv", NULL, "that table as CSV, a line for each method"},
        {"latex", NULL, "that table as LaTeX"},
        {"polynomials", NULL, "show the numerator and denominator of R"},
        {"eval", "Z1,Z2", "R at a point"},
        {"z1", "Z1,...", "the intervals and the area of these slices P(z1)"},
        {"z", "NAME=VALUE,...",
         "the variable of an argument between the first and the last (default 0)"},
        {"lambda", "L1,L2",
         "the largest stable step for this pair of eigenvalues or matrices; may be repeated"},
        {"eigenvalues", "FILE", "the same for a file with a pair on each line"},
        {"step", "H",
         "with eigenvalues and a name such as mrnprk2-ssp2-4x, the fewest substeps that make H "
         "stable"},
        {"json", NULL, "one JSON object a line, a method each"},
        {"list", NULL, "list the catalogue"},
        {NULL, NULL, NULL}},
    "  mrnprk-check mrnprk3-1-ssp3-8x\n"
    "  mrnprk-check --table rk4 dopri5 tsit5 gauss-2\n"
    "  mrnprk-check --json --eval=-10+2i,-1+i nprk2-32b\n"
    "  mrnprk-check --lambda=-100,-20+30i --step 1 mrnprk3f-ssp3-8x\n"};

static const char *kind_of(cli *c, const mrnprk_tableau *t) {
    mrnprk_structure s;
    mrnprk_error error;
    cli_require(c, mrnprk_find_structure(t, &s, &error), &error);
    const mrnprk_kind kind = mrnprk_tableau_kind(t);
    const char *name = mrnprk_tableau_has_flows(t) ? "family"
                       : kind == MRNPRK_ADDITIVE   ? "IMEX pair"
                       : kind == MRNPRK_NPRK       ? (s.multirate ? "MR-NPRK" : "NPRK")
                       : s.implicit[0].count       ? "implicit"
                                                   : "explicit";
    mrnprk_structure_clear(&s);
    return name;
}

static void put_names(cli *c, const char *(*name_of)(size_t)) {
    for (size_t n = 0; name_of(n); n++) {
        mrnprk_tableau *t = NULL;
        mrnprk_error error;
        cli_require(c, mrnprk_catalogue_load(name_of(n), 0, &t, &error), &error);
        fprintf(c->out, "%-20s order %zu %3zu stage%s  %-9s  %s\n", name_of(n),
                mrnprk_tableau_claims(t).order, mrnprk_tableau_stages(t),
                mrnprk_tableau_stages(t) == 1 ? " " : "s", kind_of(c, t), mrnprk_tableau_name(t));
        mrnprk_tableau_free(t);
    }
}

static void put_catalogue(cli *c) {
    put_names(c, mrnprk_catalogue_name);
    fputs("\nFamilies with exact flows:\n", c->out);
    put_names(c, mrnprk_catalogue_family_name);
    fputs("\nBuilt on demand, for any FAMILY and explicit BASE above, and any M:\n"
          "  BASE-Mx  FAMILY-BASE-Mx  mrnprk1-unstable-Mx  mrnprk1-lstable-Mx\n"
          "  mrnprk2-BASE-Mx  mrnprk3-1-BASE-Mx  mrnprk3-2-BASE-Mx  mrnprk3-3-BASE-Mx\n"
          "In mrnprk-run, auto in the place of Mx lets the stepper choose.\n"
          "For any PAIR with equal weights, and any number of stages N:\n"
          "  lifted-PAIR  gauss-N  radau-ia-N  radau-iia-N\n"
          "  lobatto-iiia-N  lobatto-iiib-N  lobatto-iiic-N\n",
          c->out);
}

/* One table of the command line. `label` names it in warnings. */
typedef struct {
    const char *label;
    mrnprk_tableau *tableau;
    mrnprk_report *report;
    mrnprk_error error;
} subject;

static void examine(cli *c, subject *s, mrnprk_questions asked) {
    asked.family = s->label;
    if (!s->tableau)
        return;
    cli_set_variables(c, s->tableau);
    mrnprk_report_alloc(s->tableau, &asked, &s->report, &s->error);
}

static int status_of(const cli *c, const subject *s) {
    if (!s->report)
        return 2;
    const mrnprk_verdict *v = mrnprk_report_verdict(s->report);
    const bool doubted = v->warnings.count > 0 || !mrnprk_verdict_is_confirmed(v);
    return !v->ok || (doubted && cli_value(c, "strict"));
}

static void put_warnings(const subject *s) {
    const mrnprk_messages *warnings = &mrnprk_report_verdict(s->report)->warnings;
    for (size_t n = 0; n < warnings->count; n++)
        fprintf(stderr, "%s: warning: %s\n", s->label, warnings->lines[n]);
}

static void put_report(cli *c, const subject *s) {
    if (cli_value(c, "json")) {
        fprintf(c->out, "%s\n", (char *)cli_keep(c, mrnprk_report_json(s->report)));
        return;
    }
    if (cli_value(c, "show"))
        fprintf(c->out, "%s\n",
                (char *)cli_keep(c, mrnprk_tableau_show(
                                        s->tableau, cli_count(c, "digits", 1, MRNPRK_MAX_DIGITS))));
    fputs(cli_keep(c, mrnprk_report_text(s->report, *cli_colour(c, "yes"))), c->out);
}

static void release(subject *s) {
    mrnprk_report_free(s->report);
    mrnprk_tableau_free(s->tableau);
}

static int check_one(cli *c, subject *s, const mrnprk_questions *asked) {
    examine(c, s, *asked);
    const int status = s->report ? status_of(c, s) : cli_complain(c, &s->error);
    if (s->report) {
        put_report(c, s);
        put_warnings(s);
    }
    release(s);
    return status;
}

static void put_summary_line(cli *c, const subject *s, const char *name, int width, size_t line) {
    const mrnprk_verdict *v = s->report ? mrnprk_report_verdict(s->report) : NULL;
    const char *word = v ? mrnprk_verdict_word(v) : "SKIPPED";
    fprintf(c->out, "%s%-7s%s %-*s  line %-5zu %s\n",
            cli_colour(c, status_of(c, s) ? "\033[1;31m" : "\033[1;32m"), word,
            cli_colour(c, "\033[0m"), width, cli_plain(c, name), line,
            v ? (char *)cli_keep(c, mrnprk_verdict_summary(v)) : "not read");
}

static subject member_of(cli *c, const char *file, const mrnprk_collection *tables, size_t n) {
    const char *name = mrnprk_collection_name(tables, n);
    char *label = cli_alloc(c, strlen(file) + strlen(name) + 2, 1);
    subject s = {.label = label};
    sprintf(label, "%s:%s", file, cli_plain(c, name));
    mrnprk_collection_tableau(tables, n, &s.tableau, &s.error);
    return s;
}

/* A line for each table, and then the failures in full. */
static int check_all(cli *c, const char *file, const mrnprk_collection *tables,
                     const mrnprk_questions *asked) {
    const size_t count = mrnprk_collection_size(tables);
    const bool json = cli_value(c, "json"), in_full = json || cli_value(c, "show");
    subject *subjects = cli_alloc(c, count, sizeof *subjects);
    size_t width = 0, tally[3] = {0, 0, 0};
    for (size_t n = 0; n < count; n++)
        width = strlen(mrnprk_collection_name(tables, n)) > width
                    ? strlen(mrnprk_collection_name(tables, n))
                    : width;
    for (size_t n = 0; n < count; n++) {
        subject *s = &subjects[n];
        *s = member_of(c, file, tables, n);
        examine(c, s, *asked);
        tally[status_of(c, s)]++;
        if (!json)
            put_summary_line(c, s, mrnprk_collection_name(tables, n), (int)width,
                             mrnprk_collection_line(tables, n));
    }
    if (!json)
        fprintf(c->out, "\n%zu tables: %zu hold, %zu fail, %zu skipped\n", count, tally[0],
                tally[1], tally[2]);
    for (subject *s = subjects; s != subjects + count; s++) {
        if (s->report && (in_full || status_of(c, s))) {
            fputs(json ? "" : "\n", c->out);
            put_report(c, s);
        }
        fflush(c->out);
        if (s->report)
            put_warnings(s);
        else
            cli_complain(c, &s->error);
        release(s);
    }
    return tally[2] ? 2 : tally[1] > 0;
}

/* Returns the tables of a file that has several. Otherwise `s` gets the one, or the error. */
static mrnprk_collection *load(const cli *c, const mrnprk_questions *asked, subject *s) {
    const size_t bits = cli_count(c, "precision", MRNPRK_MIN_PRECISION, MRNPRK_MAX_PRECISION);
    const size_t precision = bits ? bits : mrnprk_precision_for(asked->judgement.digits);
    mrnprk_collection *tables = NULL;
    const char *names = cli_value(c, "names");
    if ((names ? mrnprk_collection_read_named(s->label, names, precision, &tables, &s->error)
               : mrnprk_method_collection(s->label, precision, &tables, &s->error)) != MRNPRK_OK)
        return NULL;
    if (tables && mrnprk_collection_size(tables) > 1)
        return tables;
    if (tables)
        mrnprk_collection_tableau(tables, 0, &s->tableau, &s->error);
    else
        mrnprk_method_load(s->label, precision, &s->tableau, &s->error);
    mrnprk_collection_free(tables);
    return NULL;
}

static int check(cli *c, const char *method, const mrnprk_questions *asked) {
    subject s = {.label = method};
    mrnprk_collection *tables = load(c, asked, &s);
    const int status = tables ? check_all(c, method, tables, asked) : check_one(c, &s, asked);
    mrnprk_collection_free(tables);
    return status;
}

/* Every table of every operand. Returns how many. */
static size_t load_all(cli *c, const mrnprk_questions *asked, subject *subjects) {
    size_t count = 0;
    for (size_t n = 0; n < c->operand_count; n++) {
        subject s = {.label = c->operands[n]};
        mrnprk_collection *tables = load(c, asked, &s);
        const size_t more = tables ? mrnprk_collection_size(tables) : 1;
        if (count + more > MRNPRK_MAX_PANELS)
            cli_refuse(c, "a table holds at most %d methods", MRNPRK_MAX_PANELS);
        for (size_t k = 0; k < more; k++)
            subjects[count++] = tables ? member_of(c, s.label, tables, k) : s;
        mrnprk_collection_free(tables);
    }
    return count;
}

static int tabulate(cli *c, mrnprk_questions asked) {
    subject *subjects = cli_alloc(c, MRNPRK_MAX_PANELS, sizeof *subjects);
    const size_t count = load_all(c, &asked, subjects);
    const mrnprk_report **reports = cli_alloc(c, count, sizeof(mrnprk_report *));
    const char **labels = cli_alloc(c, count, sizeof(char *));
    size_t columns = 0;
    int worst = 0;
    for (subject *s = subjects; s != subjects + count; s++) {
        /* A family or a very large method keeps its column, without the properties. */
        asked.properties = true;
        examine(c, s, asked);
        asked.properties = false;
        if (!s->report && !cli_value(c, "properties"))
            examine(c, s, asked);
        worst = status_of(c, s) > worst ? status_of(c, s) : worst;
        if (!s->report) {
            cli_complain(c, &s->error);
            continue;
        }
        put_warnings(s);
        reports[columns] = s->report;
        labels[columns++] = s->label;
    }
    const mrnprk_table_format format = cli_value(c, "csv")     ? MRNPRK_CSV_TABLE
                                       : cli_value(c, "latex") ? MRNPRK_LATEX_TABLE
                                                               : MRNPRK_TEXT_TABLE;
    fputs(cli_keep(c, mrnprk_report_table(reports, labels, columns, format)), c->out);
    for (size_t n = 0; n < count; n++)
        release(&subjects[n]);
    return worst;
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
        .properties = cli_value(c, "properties"),
        .step = cli_positive(c, "step"),
        .printed_digits = digits,
    };
    mrnprk_complex *eval = NULL, *z1 = NULL;

    if (cli_value(c, "eval") && cli_complex_list(c, "eval", &eval) != 2)
        cli_refuse(c, "--eval takes Z1,Z2, as in --eval=-10+2i,-1+i");
    asked.z1_count = cli_complex_list(c, "z1", &z1);
    const cli_spectrum spectrum = cli_read_spectrum(c);
    asked.pair_count = spectrum.pair_count;
    asked.test_count = spectrum.test_count;
    asked.tests = spectrum.tests;
    asked.eval = eval;
    asked.z1 = z1;
    asked.pairs = spectrum.pairs;
    if (cli_value(c, "z") && (asked.step > 0 || asked.test_count > 0))
        cli_refuse(c, "--z goes with neither --step nor matrices; give a value for each argument "
                      "on every line");
    if (asked.step > 0 && asked.pair_count + asked.test_count == 0)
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
    const int formats = !!cli_value(&c, "csv") + !!cli_value(&c, "latex");
    if (formats > 1 || ((formats || cli_value(&c, "table")) && cli_value(&c, "json")))
        cli_refuse(&c, "choose one of --json and the table's forms: text, --csv or --latex");
    if (formats || cli_value(&c, "table"))
        return cli_finish(&c, tabulate(&c, asked));
    int worst = 0;
    for (size_t n = 0; n < c.operand_count; n++) {
        if (n > 0 && !cli_value(&c, "json"))
            fputc('\n', c.out);
        const int status = check(&c, c.operands[n], &asked);
        worst = status > worst ? status : worst;
    }
    return cli_finish(&c, worst);
}
