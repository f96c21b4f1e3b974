#include "design/rank.h"

static const cli_tool TOOL = {
    "mrnprk-design",
    "[OPTION]... FILE | --shape WORD",
    "Solve for the unknown coefficients of a tableau.",
    "In FILE, ? is an unknown and ?(0.3) is one with a first guess. The search runs in double "
    "precision from seeded starts, free parameters are set to simple fractions, and the rest is "
    "polished to the digits asked for. The result is FILE with the values written in, read back "
    "and verified. A line such as require g >= 1/4 adds a constraint. With --shape there is no "
    "FILE: the tool makes the template of a multirate family itself.",
    (const cli_flag[]){
        {"order", "P", "the order to reach, in place of the file's claim"},
        {"digits", "D", "demand that the conditions hold to D digits (default 50)"},
        {"seed", "N", "of the starts (default 0); the same seed gives the same file"},
        {"starts", "N", "how many to try at most (default 64, or 16 with --maximise)"},
        {"l-stable", NULL,
         "demand L-stability in the stiff z1 limit, and an A-stable first underlying method"},
        {"minimise", "error", "spend the free parameters on the error norm"},
        {"maximise", "joint|ssp|step",
         "spend them on the joint intervals, the SSP coefficient or the stable step"},
        {"error-norm", "E", "with --maximise: keep the error norm below this"},
        {"enough", "X", "with --maximise: stop at this value, and spend the rest on accuracy"},
        {"lambda", "L1,L2",
         "with --maximise step, a pair of eigenvalues; with joint, a pair or matrices on which "
         "steps up to 1 are to be stable. May be repeated"},
        {"eigenvalues", "FILE", "or a file with a pair on each line"},
        {"bound", "B",
         "with --minimise or --maximise: keep coefficients to about this size (default 3)"},
        {"stable", "Z2,...",
         "with --minimise: also try to keep these points in P(z1) along the negative real axis"},
        {"refine", NULL, "let every rounded literal move, as little as it can"},
        {"embed", NULL, "add an embedded output of one order less"},
        {"shape", "WORD",
         "I for a solve, F for a flow and J for the last solve, as in IIFIFIFJ; 8 starts by "
         "default"},
        {"terms", "EQUATION",
         "with --shape: 'S(u,v) + E(w)' for the split form (default: the forced form)"},
        {"name", "TEXT", "with --shape: of the family"},
        {"require", "RELATION", "with --shape: a constraint such as 'g = 1/4'; may be repeated"},
        {"free-diagonals", NULL, "with --shape: each solve has a diagonal of its own"},
        {"drop", NULL, "with --shape: leave out the terms that buy little"},
        {"rank", "PROBLEM:STEPS:SUBSTEPS:ERROR,...",
         "with --shape: choose the candidate that does best against these errors"},
        {"template", NULL, "with --shape: only print the template"},
        {"relaxation-order", "K", "with --maximise joint: demand at least this"},
        {"threads", "N", "default: all cores"},
        {NULL, NULL, NULL}},
    "  echo 'a(2,1) = ?; b(1) = ?; b(2) = ?' > two.tab\n"
    "  mrnprk-design two.tab --order 2 --minimise error\n"
    "  mrnprk-design nprk2-32b --embed\n"
    "  mrnprk-design --shape IFIFJ --order 2 --enough 10 --starts 2\n"};

static void show_progress(size_t done, size_t starts, void *user) {
    (void)user;
    cli_progress("searching", (double)done / (double)starts);
}

/* A pair is a test of one row. */
static void take_as_tests(cli *c, cli_spectrum s, mrnprk_objective *objective) {
    for (size_t n = 0; n < s.pair_count; n++) {
        mrnprk_complex *entries = cli_alloc(c, 2, sizeof *entries);
        entries[0] = s.pairs[n].lambda1;
        entries[1] = s.pairs[n].lambda2;
        s.tests[s.test_count++] = (mrnprk_test_matrices){1, 2, entries};
    }
    objective->pair_count = 0;
    objective->tests = s.tests;
    objective->test_count = s.test_count;
}

static mrnprk_objective read_objective(cli *c) {
    static const char *const names[] = {"joint", "ssp", "step"};
    const char *name =
        cli_value(c, "maximise") || !cli_value(c, "shape") ? cli_value(c, "maximise") : *names;
    const cli_spectrum s = cli_read_spectrum(c);
    mrnprk_objective objective = {.error_norm = cli_positive(c, "error-norm"),
                                  .enough = cli_positive(c, "enough"),
                                  .pairs = s.pairs,
                                  .pair_count = s.pair_count,
                                  .tests = s.tests,
                                  .test_count = s.test_count,
                                  .relaxation_order =
                                      cli_count(c, "relaxation-order", 1, MRNPRK_MAX_ORDER)};
    while (name && strcmp(name, names[objective.quantity]) != 0)
        if (++objective.quantity == CLI_LENGTH(names))
            cli_refuse(c, "--maximise takes joint, ssp or step, not '%s'", name);
    if (!name && (objective.error_norm > 0 || objective.enough > 0))
        cli_refuse(c, "--error-norm and --enough go with --maximise");
    if (!name && (objective.relaxation_order > 0 || objective.test_count > 0))
        cli_refuse(c, "--relaxation-order and test matrices go with --maximise joint");
    if (name && objective.quantity == MRNPRK_JOINT_INTERVALS)
        take_as_tests(c, s, &objective);
    if ((objective.quantity == MRNPRK_STABLE_STEP) != (objective.pair_count > 0))
        cli_refuse(c, "--maximise step goes with --lambda or --eigenvalues");
    return objective;
}

static void maximise(cli *c, const char *text, const char *file, const mrnprk_design_goal *goal,
                     const mrnprk_objective *objective, mrnprk_designed *designed) {
    static const char *const names[] = {"the shorter joint interval", "the SSP coefficient",
                                        "the stable step"};
    mrnprk_error error;
    double reached = 0;
    bool optimal = false;
    cli_require(
        c,
        mrnprk_design_maximise(text, file, goal, objective, designed, &reached, &optimal, &error),
        &error);
    cli_progress(NULL, 0);
    fprintf(stderr, "%s: %s is %.6g; %s\n", TOOL.name, names[objective->quantity], reached,
            optimal ? "no method of this shape is 0.1% better"
                    : "this is the best found, and a better one may exist");
}

static void show_line(const char *line, void *user) {
    (void)user;
    fprintf(stderr, "%s: %s\n", TOOL.name, line);
}

static mrnprk_shape read_shape(cli *c) {
    const char **requirements = cli_alloc(c, c->given_count, sizeof(char *));
    size_t room = 1;
    for (size_t n = 0; n < c->given_count; n++)
        room += strlen(c->given[n].value) + sizeof " --name ''";
    char *flags = cli_alloc(c, room, 1);
    mrnprk_shape shape = {.shape = cli_value(c, "shape"),
                          .terms = cli_value(c, "terms"),
                          .name = cli_value(c, "name"),
                          .requirements = requirements,
                          .free_diagonals = cli_value(c, "free-diagonals"),
                          .drop = cli_value(c, "drop"),
                          .score = cli_value(c, "rank") ? score_by_runs : NULL,
                          .score_flags = flags,
                          .report = show_line};
    for (const struct cli_given *given = c->given; given != c->given + c->given_count; given++) {
        if (!strcmp(given->name, "require"))
            requirements[shape.requirement_count++] = given->value;
        if (!strcmp(given->name, "rank") || !strcmp(given->name, "name"))
            sprintf(flags + strlen(flags), " --%s '%s'", given->name, given->value);
    }
    return shape;
}

static void design_shape(cli *c, const mrnprk_design_goal *goal, const mrnprk_objective *objective,
                         mrnprk_designed *designed) {
    mrnprk_shape shape = read_shape(c);
    mrnprk_error error;
    *designed = (mrnprk_designed){0};
    cli_require(c, mrnprk_shape_template(&shape, goal->order, &designed->text, &error), &error);
    if (cli_value(c, "template"))
        return;
    mrnprk_designed_clear(designed);
    ranking runs = read_ranking(c, goal->order);
    double reached = 0;
    shape.user = &runs;
    const mrnprk_status status =
        mrnprk_design_shape(&shape, goal, objective, designed, &reached, &error);
    ranking_clear(&runs);
    cli_require(c, status, &error);
    fprintf(stderr, "%s: the shorter joint interval is %.6g\n", TOOL.name, reached);
}

static void design_file(cli *c, const mrnprk_design_goal *goal, const mrnprk_objective *objective,
                        mrnprk_designed *designed) {
    static const char *const FOR_SHAPES[] = {"terms", "name", "require", "free-diagonals",
                                             "drop",  "rank", "template"};
    for (size_t n = 0; n < CLI_LENGTH(FOR_SHAPES); n++)
        if (cli_value(c, FOR_SHAPES[n]))
            cli_refuse(c, "--%s goes with --shape", FOR_SHAPES[n]);
    const char *file = c->operands[0];
    char *text = NULL;
    mrnprk_error error;
    cli_require(c, mrnprk_method_text(file, mrnprk_precision_for(goal->digits), &text, &error),
                &error);
    cli_keep(c, text);
    file = strcmp(file, "-") ? file : "<stdin>";
    if (cli_value(c, "maximise"))
        maximise(c, text, file, goal, objective, designed);
    else
        cli_require(c, mrnprk_design(text, file, goal, designed, &error), &error);
}

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    const bool shaped = cli_value(&c, "shape");
    cli_expect_operands(&c, !shaped, !shaped, "a FILE");
    const char *minimise = cli_value(&c, "minimise");
    if (minimise && strcmp(minimise, "error") != 0)
        cli_refuse(&c, "--minimise takes 'error', not '%s'", minimise);
    if (!minimise && !shaped && !cli_value(&c, "maximise") && cli_value(&c, "bound"))
        cli_refuse(&c, "--bound goes with --minimise error, or with --maximise");
    const mrnprk_objective objective = read_objective(&c);

    mrnprk_complex *stable = NULL;
    mrnprk_design_goal goal = {.order = cli_count(&c, "order", 1, MRNPRK_MAX_ORDER),
                               .digits = cli_count(&c, "digits", 1, MRNPRK_MAX_DESIGN_DIGITS),
                               .seed = cli_count(&c, "seed", 0, (size_t)1 << 53),
                               .starts = cli_count(&c, "starts", 1, MRNPRK_MAX_STARTS),
                               .threads = cli_count(&c, "threads", 1, MRNPRK_MAX_THREADS),
                               .refine = cli_value(&c, "refine"),
                               .embed = cli_value(&c, "embed"),
                               .l_stable = cli_value(&c, "l-stable"),
                               .minimise_error = minimise,
                               .bound = cli_positive(&c, "bound"),
                               .stable_count = cli_complex_list(&c, "stable", &stable),
                               .progress = show_progress};
    goal.stable = stable;
    mrnprk_designed designed;
    (shaped ? design_shape : design_file)(&c, &goal, &objective, &designed);
    cli_progress(NULL, 0);
    if (designed.unknowns > 0) {
        fprintf(stderr, "%s: solved for %zu unknown%s; %zu free parameter%s", TOOL.name,
                designed.unknowns, designed.unknowns == 1 ? "" : "s", designed.free_parameters,
                designed.free_parameters == 1 ? " remains" : "s remain");
        fprintf(stderr, goal.refine ? "; the largest move is %.2g\n" : "\n", designed.largest_move);
    }
    fputs(designed.text, c.out);
    mrnprk_designed_clear(&designed);
    return cli_finish(&c, 0);
}
