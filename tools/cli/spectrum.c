/* Eigenvalues and test matrices, from --lambda and --eigenvalues. */
#include "cli/cli.h"

enum { MOST_ENTRIES = MRNPRK_MAX_ARGUMENTS * MRNPRK_MAX_TEST_MATRIX * MRNPRK_MAX_TEST_MATRIX };

typedef struct {
    mrnprk_complex entries[MOST_ENTRIES];
    size_t count, size, matrices;
    bool bracketed;
} line_values;

/* Appends the numbers of a list, and returns how many; or 0. Spaces separate if nothing else does.
 */
static size_t read_list(char *list, line_values *v) {
    const char *separators = strpbrk(list, ",;") ? ",;" : " \t";
    const size_t first = v->count;
    for (char *rest = NULL, *item = strtok_r(list, separators, &rest); item;
         item = strtok_r(NULL, separators, &rest))
        if (v->count == MOST_ENTRIES || !cli_read_complex(item, &v->entries[v->count++]))
            return 0;
    return v->count - first;
}

/* The text between the brackets. Returns NULL, or what is wrong. */
static const char *read_matrix(char *text, line_values *v) {
    size_t rows = 0;
    for (char *rest = NULL, *row = strtok_r(text, ";", &rest); row;
         row = strtok_r(NULL, ";", &rest), rows++) {
        const size_t length = read_list(row, v);
        if (length == 0)
            return "expected numbers in the matrix, as in [-1 4; 0 -1]";
        if (v->size > 0 && length != v->size)
            return "the matrices of a line must be square, and of one size";
        v->size = length;
    }
    v->matrices++;
    return rows == v->size && rows > 0 ? NULL
                                       : "the matrices of a line must be square, and of one size";
}

/* *at moves on to what is wrong. */
static const char *read_line(char **at, line_values *v) {
    v->bracketed = strchr(*at, '[');
    if (!v->bracketed) {
        v->size = 1;
        v->matrices = read_list(*at, v);
        return v->matrices > 1 && v->matrices <= MRNPRK_MAX_ARGUMENTS
                   ? NULL
                   : "expected lambda1 and lambda2, as in -100, -1+2i";
    }
    for (*at += strspn(*at, " \t"); **at; *at += strspn(*at, " \t,;")) {
        char *end = strchr(*at, ']');
        if (**at != '[' || !end)
            return "expected a matrix for each argument, as in [-1 4; 0 -1], [0 0; 0.0625 0]";
        *end = '\0';
        const char *problem = read_matrix(*at + 1, v);
        if (problem)
            return problem;
        *at = end + 1;
    }
    return NULL;
}

/* Four real numbers are the parts of a pair. */
static void keep_line(cli *c, const line_values *v, cli_spectrum *s) {
    const mrnprk_complex *z = v->entries;
    if (v->size == 1 && v->count == 2)
        s->pairs[s->pair_count++] = (mrnprk_eigenvalues){z[0], z[1]};
    else if (!v->bracketed && v->count == 4 && z[0].im == 0 && z[1].im == 0 && z[2].im == 0 &&
             z[3].im == 0)
        s->pairs[s->pair_count++] = (mrnprk_eigenvalues){{z[0].re, z[1].re}, {z[2].re, z[3].re}};
    else
        s->tests[s->test_count++] = (mrnprk_test_matrices){
            v->size, v->matrices,
            memcpy(cli_alloc(c, v->count, sizeof *z), z, v->count * sizeof *z)};
}

static void read_lines(cli *c, const char *source, char *text, cli_spectrum *s) {
    line_values *v = cli_alloc(c, 1, sizeof *v);
    for (size_t number = 1; *text; number++) {
        char *line = text, *at = text;
        text += strcspn(text, "\n");
        text += *text == '\n';
        line[strcspn(line, "#%\n")] = '\0';
        if (!line[strspn(line, " \t")])
            continue;
        v->count = v->size = v->matrices = 0;
        const char *problem = read_line(&at, v);
        if (problem) {
            fprintf(stderr, "%s:%zu:%zu: %s\n", source, number, (size_t)(at - line) + 1, problem);
            exit(2);
        }
        keep_line(c, v, s);
    }
}

static void read_flag(cli *c, const char *value, cli_spectrum *s) {
    char *text = cli_keep(c, strdup(value));
    if (strchr(text, '[')) {
        read_lines(c, "--lambda", text, s);
        return;
    }
    for (char *rest = NULL, *item = strtok_r(text, ",", &rest); item;
         item = strtok_r(NULL, ",", &rest), s->unpaired = !s->unpaired) {
        mrnprk_eigenvalues *pair = &s->pairs[s->pair_count];
        if (!cli_read_complex(item, s->unpaired ? &pair->lambda2 : &pair->lambda1))
            cli_refuse(c, "--lambda takes complex numbers such as -10+2i, up to 1e100, not '%s'",
                       item);
        s->pair_count += s->unpaired;
    }
}

cli_spectrum cli_read_spectrum(cli *c) {
    const char *path = cli_value(c, "eigenvalues");
    char *text = NULL;
    mrnprk_error error;
    if (path)
        cli_require(c, mrnprk_read_text(path, &text, &error), &error);
    /* An entry takes at least three characters. */
    size_t room = text ? strlen(cli_keep(c, text)) / 3 + 1 : 1;
    for (size_t n = 0; n < c->given_count; n++)
        room += strlen(c->given[n].value) / 3 + 1;
    cli_spectrum s = {.pairs = cli_alloc(c, room, sizeof *s.pairs),
                      .tests = cli_alloc(c, room, sizeof *s.tests)};
    for (size_t n = 0; n < c->given_count; n++)
        if (!strcmp(c->given[n].name, "lambda"))
            read_flag(c, c->given[n].value, &s);
    if (s.unpaired)
        cli_refuse(c, "--lambda takes pairs: LAMBDA1,LAMBDA2");
    if (text)
        read_lines(c, path, text, &s);
    if (path && s.pair_count + s.test_count == 0)
        cli_refuse(c, "%s holds no eigenvalues", path);
    return s;
}

size_t cli_eigenvalues(cli *c, mrnprk_eigenvalues **pairs) {
    const cli_spectrum s = cli_read_spectrum(c);
    if (s.test_count > 0)
        cli_refuse(
            c, "this takes only pairs of numbers; mrnprk-check takes matrices, and longer lines");
    *pairs = s.pairs;
    return s.pair_count;
}
