/* Results, messages and the end of a run. */
#include "cli/cli.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

void *cli_keep(cli *c, void *memory) {
    if ((c->owned_count & (c->owned_count - 1)) == 0) {
        void **larger = realloc(c->owned, (2 * c->owned_count + 1) * sizeof *larger);
        if (!larger)
            cli_refuse(c, "out of memory");
        c->owned = larger;
    }
    if (!memory)
        cli_refuse(c, "out of memory");
    return c->owned[c->owned_count++] = memory;
}

void *cli_alloc(cli *c, size_t count, size_t size) {
    return cli_keep(c, calloc(count + 1, size));
}

int cli_complain(const cli *c, const mrnprk_error *error) {
    cli_progress(NULL, 0);
    fprintf(stderr, "%s%s%s\n", error->line ? "" : c->tool->name, error->line ? "" : ": ",
            error->message);
    return error->status == MRNPRK_FAILED || error->status == MRNPRK_FATAL ? 1 : 2;
}

void cli_require(const cli *c, mrnprk_status status, const mrnprk_error *error) {
    if (status != MRNPRK_OK)
        exit(cli_complain(c, error));
}

void cli_protect_inputs(cli *c, const char *flag) {
    const char *path = cli_value(c, flag);
    const char *others[] = {cli_value(c, "eigenvalues"), cli_value(c, "problem"),
                            cli_value(c, "with")};
    struct stat output, input;
    if (!path || stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return;
    for (size_t n = 0; n < c->operand_count + CLI_LENGTH(others); n++) {
        const char *name = n < c->operand_count ? c->operands[n] : others[n - c->operand_count];
        /* FILE:NAME reads FILE. */
        if (name && strrchr(name, ':') && stat(name, &input) != 0)
            name = cli_keep(c, strndup(name, (size_t)(strrchr(name, ':') - name)));
        if (name && (strcmp(name, "-") ? stat(name, &input) : fstat(STDIN_FILENO, &input)) == 0 &&
            input.st_dev == output.st_dev && input.st_ino == output.st_ino)
            cli_refuse(c, "%s is also an input, and would be lost; write to another file", path);
    }
}

const char *cli_plain(cli *c, const char *text) {
    char *plain = cli_keep(c, strdup(text));
    for (char *at = plain; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 127)
            *at = ' ';
    return plain;
}

const char *cli_colour(const cli *c, const char *sequence) {
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return c->out == stdout && isatty(STDOUT_FILENO) && !(refusal && *refusal) &&
                   !(terminal && !strcmp(terminal, "dumb"))
               ? sequence
               : "";
}

void cli_progress(const char *label, double share) {
    enum { WIDTH = 24, LABEL_WIDTH = 44 };
    static int shown = -1;
    const int percent = label ? (int)(100 * share) : -1;
    if (percent == shown || !isatty(STDERR_FILENO))
        return;
    shown = percent;
    if (label)
        fprintf(stderr, "\r%-*.*s [%-*.*s] %3d%%", LABEL_WIDTH, LABEL_WIDTH, label, WIDTH,
                (int)(WIDTH * share), "########################", percent);
    else
        fprintf(stderr, "\r%*s\r", LABEL_WIDTH + WIDTH + 8, "");
}

int cli_finish(cli *c, int status) {
    mrnprk_error error;
    if (c->out != stdout) {
        if (fclose(c->out) != 0)
            cli_refuse(c, "out of memory");
        if (status != 2 &&
            mrnprk_write_file(cli_value(c, "output"), c->buffer, c->buffered, &error) != MRNPRK_OK)
            status = cli_complain(c, &error);
        free(c->buffer);
    } else if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "%s: cannot write the output: %s\n", c->tool->name, strerror(errno));
        status = 2;
    }
    for (size_t n = 0; n < c->owned_count; n++)
        free(c->owned[n]);
    free(c->owned);
    return status;
}
