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
        {"starts", "N", "how many to try at most (default 64)"},
        {"l-stable", NULL,
         "demand L-stability in the stiff z1 limit, and an A-stable first underlying method"},
        {"minimise", "error", "spend the free parameters on the error norm"},
        {"bound", "B", "with --minimise: keep coefficients to about this size (default 3)"},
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

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 1, 1, "a FILE");
    const char *minimise = cli_value(&c, "minimise"), *file = c.operands[0];
    if (minimise && strcmp(minimise, "error") != 0)
        cli_refuse(&c, "--minimise takes 'error', not '%s'", minimise);
    if (!minimise && cli_value(&c, "bound"))
        cli_refuse(&c, "--bound goes with --minimise error");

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
    cli_require(&c,
                mrnprk_design(cli_keep(&c, text), strcmp(file, "-") ? file : "<stdin>", &goal,
                              &designed, &error),
                &error);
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
