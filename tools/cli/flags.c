/* The command line, and the help that the man pages and the completions are made from. */
#include "cli/cli.h"

#include <getopt.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#include <signal.h>
#include <stdarg.h>

enum { HELP_COLUMN = 26, LINE_WIDTH = 80, OPERAND = 1, LONG_FLAG = 256 };

static const cli_flag COMMON[] = {{"output", "FILE", "write to FILE, whole or not at all"},
                                  {"help", NULL, "show this help"},
                                  {"version", NULL, "show the version"},
                                  {NULL, NULL, NULL}};

static void put_wrapped(const char *text, int column, int indent) {
    for (const int start = column; *text; text += *text == ' ') {
        const int length = (int)strcspn(text, " \n");
        if (column > start && column + 1 + length > LINE_WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        else if (column > start)
            column += printf(" ");
        column += printf("%.*s", length, text);
        text += length;
        if (*text != '\n')
            continue;
        column = printf("\n\n%*s", indent, "") - 2;
        text++;
    }
    putchar('\n');
}

static void put_flags(const cli_flag *flag) {
    for (; flag->name; flag++) {
        const int column =
            printf("  %s--%s%s%s", strcmp(flag->name, "output") ? "" : "-o, ", flag->name,
                   flag->value ? " " : "", flag->value ? flag->value : "");
        if (column > HELP_COLUMN - 2)
            printf("\n%*s", HELP_COLUMN, "");
        else
            printf("%*s", HELP_COLUMN - column, "");
        put_wrapped(flag->help, HELP_COLUMN, HELP_COLUMN);
    }
}

static void put_help(const cli_tool *tool) {
    printf("Usage: %s %s\n%s\n\n", tool->name, tool->usage, tool->summary);
    put_wrapped(tool->description, 0, 0);
    puts("\nOptions:");
    put_flags(tool->flags);
    put_flags(COMMON);
    printf("\nExamples:\n%s\nExit status:\n  0  done; every claim holds\n  1  the input was "
           "understood, and fails\n"
           "  2  wrong usage, unreadable input, a limit passed, or unwritable output\n",
           tool->examples);
}

void cli_refuse(const cli *c, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", c->tool->name);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nTry '%s --help'.\n", c->tool->name);
    va_end(arguments);
    exit(2);
}

static struct option *options_of(cli *c) {
    size_t count = 0;
    while (c->tool->flags[count].name)
        count++;
    struct option *options = cli_alloc(c, count + CLI_LENGTH(COMMON), sizeof *options);
    for (size_t n = 0; n + 1 < count + CLI_LENGTH(COMMON); n++) {
        const cli_flag *flag = n < count ? &c->tool->flags[n] : &COMMON[n - count];
        options[n] = (struct option){flag->name, flag->value ? required_argument : no_argument,
                                     NULL, LONG_FLAG};
    }
    return options;
}

static void parse(cli *c, int argc, char **argv) {
    const struct option *options = options_of(c);
    for (int at = optind, index = 0, found = 0;
         (found = getopt_long(argc, argv, "-:o:h", options, &index)) != -1; at = optind) {
        const char *name = found == 'o' ? "output" : found == 'h' ? "help" : options[index].name;
        /* An abbreviation would stop working when a later release adds a flag. */
        const bool shortened = found == LONG_FLAG && strcspn(argv[at] + 2, "=") != strlen(name);
        if (found == ':')
            cli_refuse(c, "%s needs a value", argv[at]);
        if (found == '?' || shortened)
            cli_refuse(c, "there is no option '%s'", argv[at]);
        if (found == OPERAND)
            c->operands[c->operand_count++] = optarg;
        else
            c->given[c->given_count++] = (struct cli_given){name, optarg ? optarg : ""};
    }
    while (optind < argc)
        c->operands[c->operand_count++] = argv[optind++];
}

void cli_start(cli *c, const cli_tool *tool, int argc, char **argv) {
    /* A closed pipe or a full quota is then an error that can be reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
    /* High orders make millions of small numbers, and the heap should not grow a page at a time. */
    mallopt(M_TOP_PAD, 1 << 24);
#endif
    *c = (cli){.tool = tool, .out = stdout};
    c->given = cli_alloc(c, (size_t)argc, sizeof *c->given);
    c->operands = cli_alloc(c, (size_t)argc, sizeof *c->operands);
    parse(c, argc, argv);
    if (cli_value(c, "help"))
        put_help(tool);
    else if (cli_value(c, "version"))
        printf("%s %s\n", tool->name, mrnprk_version());
    if (cli_value(c, "help") || cli_value(c, "version"))
        exit(cli_finish(c, 0));
    const char *path = cli_value(c, "output");
    if (!path || !strcmp(path, "-"))
        return;
    cli_protect_inputs(c, "output");
    c->out = open_memstream(&c->buffer, &c->buffered);
    if (!c->out)
        cli_refuse(c, "out of memory");
}

void cli_expect_operands(const cli *c, size_t least, size_t most, const char *what) {
    if (c->operand_count < least)
        cli_refuse(c, "%s is missing", what);
    if (c->operand_count > most)
        cli_refuse(c, "'%s' is one argument too many", c->operands[most]);
}

const char *cli_value(const cli *c, const char *name) {
    for (size_t n = c->given_count; n-- > 0;)
        if (!strcmp(c->given[n].name, name))
            return c->given[n].value;
    return NULL;
}

size_t cli_list(cli *c, const char *name, char ***items) {
    size_t room = 1, count = 0;
    for (size_t n = 0; n < c->given_count; n++)
        room += strlen(c->given[n].value) + 1;
    *items = cli_alloc(c, room, sizeof **items);
    for (size_t n = 0; n < c->given_count; n++)
        for (char *item = strcmp(c->given[n].name, name) ? NULL
                                                         : cli_keep(c, strdup(c->given[n].value));
             item;) {
            (*items)[count++] = item;
            item = strchr(item, ',');
            if (item)
                *item++ = '\0';
        }
    return count;
}
