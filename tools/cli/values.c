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
bool cli_read_complex(char *text, mrnprk_complex *z) {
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
        if (!cli_read_complex(items[n], &(*values)[n]))
            cli_refuse(c, "--%s takes complex numbers such as -10+2i, up to 1e100, not '%s'", name,
                       items[n]);
    return count;
}

void cli_set_variables(cli *c, mrnprk_tableau *tableau) {
    char **items = NULL;
    for (size_t n = 0, count = cli_list(c, "z", &items); n < count; n++) {
        char *value = strchr(items[n], '=');
        mrnprk_complex z;
        mrnprk_error error;
        if (!value || !cli_read_complex(value + 1, &z))
            cli_refuse(c, "--z takes NAME=VALUE, as in v=-2+i, not '%s'", items[n]);
        *value = '\0';
        cli_require(c, mrnprk_tableau_set_variable(tableau, items[n], z.re, z.im, &error), &error);
    }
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
