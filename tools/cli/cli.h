/* What the tools share: flags, help, errors and output. These functions exit on a user's mistake.
 */
#ifndef CLI_H
#define CLI_H

#include <math.h>
#include <mrnprk.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CLI_LENGTH(array) (sizeof(array) / sizeof *(array))

/* `value` names the flag's argument, or is NULL. A list ends in a NULL name. */
typedef struct {
    const char *name, *value, *help;
} cli_flag;

/* Every tool also takes --output, --help and --version. */
typedef struct {
    const char *name, *usage, *summary, *description;
    const cli_flag *flags;
    const char *examples;
} cli_tool;

typedef struct {
    const cli_tool *tool;
    struct cli_given {
        const char *name, *value;
    } * given;
    size_t given_count;
    const char **operands;
    size_t operand_count;
    FILE *out; /* standard output, or memory until cli_finish */
    char *buffer;
    size_t buffered;
    void **owned;
    size_t owned_count;
} cli;

/* flags.c */
void cli_start(cli *c, const cli_tool *tool, int argc, char **argv);
void cli_expect_operands(const cli *c, size_t least, size_t most, const char *what);
/* The last value given, "" for a flag without one, or NULL. */
const char *cli_value(const cli *c, const char *name);
/* The comma-separated items of every use of the flag. */
size_t cli_list(cli *c, const char *name, char ***items);
_Noreturn void cli_refuse(const cli *c, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* values.c: 0 stands for a flag that was not given */
size_t cli_parse_count(const cli *c, const char *name, const char *text, size_t least, size_t most);
size_t cli_count(const cli *c, const char *name, size_t least, size_t most);
double cli_parse_real(const cli *c, const char *name, const char *text, double least, double most);
double cli_positive(const cli *c, const char *name);
size_t cli_complex_list(cli *c, const char *name, mrnprk_complex **values);
bool cli_read_complex(char *text, mrnprk_complex *z);
/* From --z. */
void cli_set_variables(cli *c, mrnprk_tableau *tableau);
/* From a file's extension, --size, --columns and --title. */
mrnprk_page cli_page(const cli *c, const char *path);

/* style.c: the flags of a picture for print, and what they say */
#define CLI_STYLE_FLAGS                                                                            \
    {"inches", "WxH", "the size in print, in place of --size; a PNG gets 300 dpi"},                \
        {"font-size", "POINTS", "of the labels (default with --inches: 9)"},                       \
        {"line-width", "POINTS", "of the curves"},                                                 \
        {"colours", "RRGGBB,...", "of the curves in turn; or grey"},                               \
        {"lines", "STYLE,...", "solid, dashed, dotted or dash-dotted, in turn"},                   \
        {"labels", "TEXT;...", "in the legend"}, {"titles", "TEXT;...", "of the panels"},          \
        {"xlabel", "TEXT", "below each panel"}, {"ylabel", "TEXT", "beside each panel"}, {         \
        "legend", "PLACE",                                                                         \
            "below (the default), top-left, top-right, bottom-left, bottom-right or none"          \
    }
mrnprk_style cli_style(cli *c);

/* spectrum.c: from --lambda and --eigenvalues */
typedef struct {
    mrnprk_eigenvalues *pairs;
    mrnprk_test_matrices *tests;
    size_t pair_count, test_count;
    bool unpaired; /* while they are read: lambda2 is still to come */
} cli_spectrum;
cli_spectrum cli_read_spectrum(cli *c);
/* The same where only pairs will do. */
size_t cli_eigenvalues(cli *c, mrnprk_eigenvalues **pairs);

/* output.c */
/* Memory that cli_finish frees. */
void *cli_keep(cli *c, void *memory) __attribute__((returns_nonnull));
void *cli_alloc(cli *c, size_t count, size_t size) __attribute__((returns_nonnull));
/* Prints the message and returns the exit status for it. */
int cli_complain(const cli *c, const mrnprk_error *error);
void cli_require(const cli *c, mrnprk_status status, const mrnprk_error *error);
/* Refuses to let the flag's file be one of the inputs. */
void cli_protect_inputs(cli *c, const char *flag);
/* Without its control characters, so that a terminal shows it as text. */
const char *cli_plain(cli *c, const char *text);
/* The escape sequence if the output is a terminal that wants colour; otherwise "". */
const char *cli_colour(const cli *c, const char *sequence);
/* On a terminal only. A NULL label erases the bar. */
void cli_progress(const char *label, double share);
/* Writes the output, and returns the exit status. */
int cli_finish(cli *c, int status);

#endif
