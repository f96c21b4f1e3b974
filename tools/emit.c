#include "cli/cli.h"

static const cli_tool TOOL = {
    "mrnprk-emit",
    "[OPTION]... METHOD",
    "Write a verified method as source code.",
    "The method is checked first, and the output says what was verified. Values are correctly "
    "rounded, and the output is the same bytes on every run.",
    (const cli_flag[]){
        {"format", "FORMAT",
         "c (the default), c-stepper, c-plan, fortran, python, julia, matlab, arkode, latex, json "
         "or tab"},
        {"prefix", "NAME", "of every name in the output (default: from the method's name)"},
        {"type", "TYPE", "for the format c: double (the default), float, long-double or float128"},
        {"digits", "D", "write values to D digits (default: enough for the type)"},
        {"force", NULL, "emit although a claim fails, and say so in the output"},
        {NULL, NULL, NULL}},
    "  mrnprk-emit mrnprk3-1-ssp3-8x --prefix m -o method.h\n"
    "  mrnprk-emit mrnprk2-ssp2-16x --format c-stepper --prefix m -o stepper.c\n"
    "  mrnprk-emit dopri5 --format latex\n"};

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 1, 1, "a METHOD");
    const mrnprk_emission emission = {
        .format = cli_value(&c, "format"),
        .prefix = cli_value(&c, "prefix"),
        .type = cli_value(&c, "type"),
        .digits = cli_count(&c, "digits", 1, MRNPRK_MAX_DIGITS),
        .force = cli_value(&c, "force"),
    };
    mrnprk_tableau *tableau = NULL;
    mrnprk_error error;
    char *text = NULL;
    cli_require(
        &c,
        mrnprk_method_load(c.operands[0], mrnprk_precision_for(emission.digits), &tableau, &error),
        &error);
    cli_require(&c, mrnprk_emit(tableau, &emission, &text, &error), &error);
    fputs(cli_keep(&c, text), c.out);
    mrnprk_tableau_free(tableau);
    return cli_finish(&c, 0);
}
