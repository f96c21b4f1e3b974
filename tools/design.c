#include "cli/cli.h"

static const cli_tool TOOL = {
    "mrnprk-design",
    "[OPTION]... FILE",
    "Solve for the unknown coefficients of a tableau.",
    "In FILE, ? is an unknown and ?(0.3) is one with a first guess. The search runs in double "
    "precision from seeded starts, free parameters are set to simple fractions, and the rest is "
    "polished to the digits asked for. The result is FILE with the values written in, read back "
    "and verified.",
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
        {"lambda", "L1,L2", "with --maximise step: a pair of eigenvalues; may be repeated"},
        {"eigenvalues", "FILE", "or a file with a pair on each line"},
        {"bound", "B",
         "with --minimise or --maximise: keep coefficients to about this size (default 3)"},
        {"stable", "Z2,...",
         "with --minimise: also try to keep these points in P(z1) along the negative real axis"},
        {"refine", NULL, "let every rounded literal move, as little as it can"},
        {"embed", NULL, "add an embedded output of one order less"},
        {"threads", "N", "default: all cores"},
        {NULL, NULL, NULL}},
    "  echo 'a(2,1) = ?; b(1) = ?; b(2) = ?' > two.tab\n"
    "  mrnprk-design two.tab --order 2 --minimise error\n"
    "  mrnprk-design nprk2-32b --embed\n"};

static void show_progress(size_t done, size_t starts, void *user) {
    (void)user;
    cli_progress("searching", (double)done / (double)starts);
}

static mrnprk_objective read_objective(cli *c) {
    static const char *const names[] = {"joint", "ssp", "step"};
    const char *name = cli_value(c, "maximise");
    mrnprk_eigenvalues *pairs = NULL;
    mrnprk_objective objective = {.error_norm = cli_positive(c, "error-norm"),
                                  .enough = cli_positive(c, "enough"),
                                  .pair_count = cli_eigenvalues(c, &pairs)};
    objective.pairs = pairs;
    while (name && strcmp(name, names[objective.quantity]) != 0)
        if (++objective.quantity == CLI_LENGTH(names))
            cli_refuse(c, "--maximise takes joint, ssp or step, not '%s'", name);
    if (!name && (objective.error_norm > 0 || objective.enough > 0))
        cli_refuse(c, "--error-norm and --enough go with --maximise");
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

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 1, 1, "a FILE");
    const char *minimise = cli_value(&c, "minimise"), *file = c.operands[0];
    if (minimise && strcmp(minimise, "error") != 0)
        cli_refuse(&c, "--minimise takes 'error', not '%s'", minimise);
    if (!minimise && !cli_value(&c, "maximise") && cli_value(&c, "bound"))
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
    char *text = NULL;
    mrnprk_designed designed;
    mrnprk_error error;
    cli_require(&c, mrnprk_method_text(file, mrnprk_precision_for(goal.digits), &text, &error),
                &error);
    cli_keep(&c, text);
    file = strcmp(file, "-") ? file : "<stdin>";
    if (cli_value(&c, "maximise"))
        maximise(&c, text, file, &goal, &objective, &designed);
    else
        cli_require(&c, mrnprk_design(text, file, &goal, &designed, &error), &error);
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
