/* The values of flags. */
#include "cli/cli.h"

static bool read_real(const char **text, double *value) {
    static const char minus[] = "−";
    const bool negative = !strncmp(*text, minus, sizeof minus - 1);
    const char *start = *text + (negative ? sizeof minus - 1 : 0);
    char *end = NULL;
    *value = strtod(start, &end) * (negative ? -1 : 1);
    *text = end;
    return end != start && isfinite(*value);
}

double cli_parse_real(const cli *c, const char *name, const char *text, double least, double most) {
    const char *rest = text;
    double value = 0;
    if (!read_real(&rest, &value) || *rest)
        cli_refuse(c, "--%s takes a number, not '%s'", name, text);
    if (value < least || value > most)
        cli_refuse(c, "--%s %s is past the limits of %.10g and %.10g", name, text, least, most);
    return value;
}

size_t cli_parse_count(const cli *c, const char *name, const char *text, size_t least,
                       size_t most) {
    const double value = cli_parse_real(c, name, text, (double)least, (double)most);
    if (value != floor(value))
        cli_refuse(c, "--%s takes a whole number, not '%s'", name, text);
    return (size_t)value;
}

size_t cli_count(const cli *c, const char *name, size_t least, size_t most) {
    const char *text = cli_value(c, name);
    return text ? cli_parse_count(c, name, text, least, most) : 0;
}

double cli_positive(const cli *c, const char *name) {
    const char *text = cli_value(c, name);
    return text ? cli_parse_real(c, name, text, 1e-300, 1e300) : 0;
}

/* 3, 2i, -i, -10+2i; j will do for i, and spaces are ignored */
static bool read_complex(char *text, mrnprk_complex *z) {
    size_t length = 0;
    for (const char *from = text; *from; from++)
        if (!strchr(" \t()", *from))
            text[length++] = *from;
    text[length] = '\0';
    *z = (mrnprk_complex){0, 0};
    const char *at = text;
    for (size_t part = 0; part < 2; part++) {
        const char *unit = at + (*at == '+' || *at == '-');
        double value = *at == '-' ? -1 : 1;
        if (*unit && strchr("ij", *unit))
            at = unit;
        else if (!read_real(&at, &value) || fabs(value) > 1e100)
            return false;
        const bool imaginary = *at && strchr("ij", *at);
        *(imaginary ? &z->im : &z->re) = value;
        if (imaginary || !*at)
            return imaginary ? !at[1] : part == 0;
    }
    return false;
}

size_t cli_complex_list(cli *c, const char *name, mrnprk_complex **values) {
    char **items = NULL;
    const size_t count = cli_list(c, name, &items);
    *values = cli_alloc(c, count, sizeof **values);
    for (size_t n = 0; n < count; n++)
        if (!read_complex(items[n], &(*values)[n]))
            cli_refuse(c, "--%s takes complex numbers such as -10+2i, up to 1e100, not '%s'", name,
                       items[n]);
    return count;
}

/* Two complex numbers, or the four parts of them. */
static bool read_pair(char *line, mrnprk_eigenvalues *pair) {
    const char *separators = strpbrk(line, ",;") ? ",;" : " \t";
    mrnprk_complex z[5];
    size_t count = 0;
    for (char *rest = NULL, *item = strtok_r(line, separators, &rest);
         item && count < CLI_LENGTH(z); item = strtok_r(NULL, separators, &rest))
        if (!read_complex(item, &z[count++]))
            return false;
    if (count != 2 && (count != 4 || z[0].im != 0 || z[1].im != 0 || z[2].im != 0 || z[3].im != 0))
        return false;
    *pair = count == 2 ? (mrnprk_eigenvalues){z[0], z[1]}
                       : (mrnprk_eigenvalues){{z[0].re, z[1].re}, {z[2].re, z[3].re}};
    return true;
}

size_t cli_eigenvalues(cli *c, mrnprk_eigenvalues **pairs) {
    mrnprk_complex *z = NULL;
    const size_t listed = cli_complex_list(c, "lambda", &z);
    const char *path = cli_value(c, "eigenvalues");
    if (listed % 2)
        cli_refuse(c, "--lambda takes pairs: LAMBDA1,LAMBDA2");
    char *text = NULL;
    mrnprk_error error;
    if (path)
        cli_require(c, mrnprk_read_text(path, &text, &error), &error);

    size_t count = 0;
    *pairs = cli_alloc(c, listed + (text ? strlen(cli_keep(c, text)) / 3 + 1 : 0), sizeof **pairs);
    for (; count < listed / 2; count++)
        (*pairs)[count] = (mrnprk_eigenvalues){z[2 * count], z[2 * count + 1]};
    for (size_t number = 1; text && *text; number++) {
        char *line = text;
        text += strcspn(text, "\n");
        text += *text == '\n';
        line[strcspn(line, "#%\n")] = '\0';
        if (!line[strspn(line, " \t")] || read_pair(line, &(*pairs)[count++]))
            continue;
        fprintf(stderr, "%s:%zu:1: expected lambda1 and lambda2, as in -100, -1+2i\n", path,
                number);
        exit(2);
    }
    if (path && count == 0)
        cli_refuse(c, "%s holds no eigenvalues", path);
    return count;
}

mrnprk_page cli_page(const cli *c, const char *path) {
    mrnprk_page page = {.columns = cli_count(c, "columns", 1, MRNPRK_MAX_PANELS),
                        .title = cli_value(c, "title")};
    mrnprk_error error;
    if (strcmp(path, "-") != 0)
        cli_require(c, mrnprk_format_of(path, &page.format, &error), &error);
    const char *size = cli_value(c, "size");
    if (!size)
        return page;
    const size_t first = strspn(size, "0123456789");
    const size_t second =
        size[first] == 'x' || size[first] == 'X' ? strspn(size + first + 1, "0123456789") : 0;
    if (first == 0 || second == 0 || size[first + 1 + second])
        cli_refuse(c, "--size takes WxH, as in 800x600, not '%s'", size);
    page.width = strtoull(size, NULL, 10);
    page.height = strtoull(size + first + 1, NULL, 10);
    cli_require(
        c,
        mrnprk_raster_check(
            &(mrnprk_raster){{0, 1, 0, 1}, page.width, page.height, 0, MRNPRK_FASTEST}, &error),
        &error);
    return page;
}
