#include "cli/cli.h"

static const cli_tool TOOL = {
    "mrnprk-wrap",
    "--order P [OPTION]... BASE",
    "Turn an explicit Runge-Kutta method into an IMEX multirate method.",
    "The BASE, a file or a catalogue name, takes M substeps between a few implicit stages. The "
    "result is a tableau file in closed forms, read back and verified. From order 2 on it has an "
    "embedded output.",
    (const cli_flag[]){
        {"order", "P", "1, 2, 3 or 4; the base needs at least that order"},
        {"compose", NULL, "in place of --order: only take the base M times"},
        {"interleaved", NULL,
         "orders 2 to 4: solves between the substeps, for arguments that act on the same modes"},
        {"with", "FAMILY",
         "in place of --order: put the base into the flows of this family, a name or a file"},
        {"mis", NULL,
         "in place of --order: make the MIS coupling of the Butcher table BASE, as a family"},
        {"lift", NULL, "in place of --order: BASE is an additive pair, to be made an NPRK method"},
        {"substeps", "M", "default 1, and at least one for each flow"},
        {"variant", "V",
         "order 3: 1 (the default), 2 or 3; order 1: lstable (the default) or unstable"},
        {"omega", "1|2", "order 3: the second argument in the solve for Y3 (default 2)"},
        {"gamma", "minus|plus|EXPR", "order 2: the last implicit coefficient (default minus)"},
        {"digits", "D", "write what has no closed form to D digits (default 50)"},
        {"explicit-option", "N", "order 3: the substeps use Y2 (1), Y3 (2) or a blend (3)"},
        {"output-option", "N", "order 3: the same for the output"},
        {"u", "STAGE", "explicit options 1 and 2: the coupling coefficient is a(u,3,w)"},
        {"w", "STAGE", "see --u"},
        {"alpha", "STAGE",
         "order 3: the output's coupling coefficients are a(s,3,alpha) and a(s,3,beta)"},
        {"beta", "STAGE", "see --alpha"},
        {"nu", "STAGE", "order 3: the last solve is for F(Ys,Ynu)"},
        {"step", "H", "in place of --substeps: take the fewest that make H stable"},
        {"lambda", "L1,L2", "for this pair of eigenvalues; may be repeated"},
        {"eigenvalues", "FILE", "or for a file with a pair on each line"},
        {NULL, NULL, NULL}},
    "  mrnprk-wrap --order 3 --substeps 8 ssp3 -o method.tab\n"
    "  mrnprk-wrap --with mrnprk4f --substeps 12 rk4\n"
    "  mrnprk-wrap --lift ark548\n"
    "  mrnprk-wrap --order 2 --gamma plus --substeps 4 ssp2\n"
    "  mrnprk-wrap --order 4 --step 0.1 --lambda=-1e4,-20+150i rk4\n"};

static size_t read_variant(const cli *c, size_t order) {
    const char *text = cli_value(c, "variant");
    if (cli_value(c, "interleaved") && (text || !order))
        cli_refuse(c, "--interleaved goes with --order, and without --variant");
    if (cli_value(c, "interleaved"))
        return MRNPRK_INTERLEAVED_VARIANT;
    if (text && order == 1 && !strcmp(text, "lstable"))
        return MRNPRK_L_STABLE_VARIANT;
    return text && order == 1 && !strcmp(text, "unstable") ? MRNPRK_UNSTABLE_VARIANT
                                                           : cli_count(c, "variant", 1, 3);
}

static size_t stage(const cli *c, const char *name) {
    return cli_count(c, name, 1, MRNPRK_MAX_STAGES);
}

static mrnprk_tableau *load(cli *c, const char *method, size_t digits) {
    mrnprk_tableau *t = NULL;
    mrnprk_error error;
    if (method)
        cli_require(c, mrnprk_method_load(method, mrnprk_precision_for(digits), &t, &error),
                    &error);
    return t;
}

static void warn(const char *warning) {
    if (warning)
        fprintf(stderr, "%s: warning: %s\n", TOOL.name, warning);
}

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 1, 1, "a BASE");
    const size_t order = cli_count(&c, "order", 1, 4);
    const bool lift = cli_value(&c, "lift"), mis = cli_value(&c, "mis");
    const char *alone = lift ? "lift" : mis ? "mis" : NULL;
    if (!!order + !!cli_value(&c, "compose") + !!cli_value(&c, "with") + lift + mis != 1)
        cli_refuse(&c, "give either --order or --compose, or else --with, --lift or --mis");
    for (const cli_flag *flag = TOOL.flags; alone && flag->name; flag++)
        if (cli_value(&c, flag->name) && strcmp(flag->name, alone) != 0 &&
            strcmp(flag->name, "digits") != 0)
            cli_refuse(&c, "--%s does not go with --%s", flag->name, alone);

    mrnprk_wrapping wrapping = {
        .order = order,
        .substeps = stage(&c, "substeps"),
        .variant = read_variant(&c, order),
        .omega = cli_count(&c, "omega", 1, 2),
        .gamma = cli_value(&c, "gamma"),
        .digits = cli_count(&c, "digits", 1, MRNPRK_MAX_DESIGN_DIGITS),
        .explicit_option = cli_count(&c, "explicit-option", 1, 3),
        .output_option = cli_count(&c, "output-option", 1, 3),
        .u = stage(&c, "u"),
        .w = stage(&c, "w"),
        .alpha = stage(&c, "alpha"),
        .beta = stage(&c, "beta"),
        .nu = stage(&c, "nu"),
    };
    const cli_spectrum s = cli_read_spectrum(&c);
    const double step = cli_positive(&c, "step");
    if ((step > 0) != (s.pair_count + s.test_count > 0) || (step > 0 && wrapping.substeps))
        cli_refuse(&c, "--step goes with --lambda or --eigenvalues, and in place of --substeps");

    mrnprk_tableau *base = load(&c, c.operands[0], wrapping.digits);
    mrnprk_tableau *family = load(&c, cli_value(&c, "with"), wrapping.digits);
    mrnprk_wrapped wrapped;
    mrnprk_error error;
    if (step > 0)
        cli_require(&c,
                    mrnprk_fewest_substeps_for(family, base, &wrapping, s.pairs, s.pair_count,
                                               s.tests, s.test_count, step, &wrapping.substeps,
                                               &error),
                    &error);
    cli_require(&c,
                alone ? (lift ? mrnprk_lift : mrnprk_mis)(base, wrapping.digits, &wrapped, &error)
                      : mrnprk_wrap_with(family, base, &wrapping, &wrapped, &error),
                &error);
    warn(wrapped.warning);
    char *ceiling = mrnprk_ceiling_warning(wrapped.tableau, &wrapping);
    warn(ceiling);
    free(ceiling);
    fputs(wrapped.text, c.out);
    mrnprk_wrapped_clear(&wrapped);
    mrnprk_tableau_free(family);
    mrnprk_tableau_free(base);
    return cli_finish(&c, 0);
}
