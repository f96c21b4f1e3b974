/* How a picture looks in print. */
#include "cli/cli.h"

static size_t choose(cli *c, const char *flag, const char *word, const char *const *words) {
    for (size_t n = 0; words[n]; n++)
        if (!strcmp(word, words[n]))
            return n;
    cli_refuse(c, "--%s does not take '%s'; --help lists what it does", flag, word);
}

/* Texts may hold commas, so semicolons part them. */
static size_t read_texts(cli *c, const char *flag, const char *const **texts) {
    const char *given = cli_value(c, flag);
    if (!given)
        return 0;
    const size_t size = strlen(given) + 1;
    const char **list = cli_alloc(c, size, sizeof(char *));
    size_t count = 0;
    for (char *text = memcpy(cli_alloc(c, size, 1), given, size); text;) {
        list[count++] = text;
        text = strchr(text, ';');
        if (text)
            *text++ = '\0';
    }
    *texts = list;
    return count;
}

static size_t read_colours(cli *c, const uint32_t **colours) {
    static const uint32_t GREYS[] = {0x000000, 0x555555, 0x8c8c8c};
    char **items = NULL;
    const size_t count = cli_list(c, "colours", &items);
    if (count == 1 && (!strcmp(*items, "grey") || !strcmp(*items, "gray"))) {
        *colours = GREYS;
        return CLI_LENGTH(GREYS);
    }
    uint32_t *list = cli_alloc(c, count + 1, sizeof *list);
    for (size_t n = 0; n < count; n++) {
        const char *digits = items[n] + (*items[n] == '#');
        if (strlen(digits) != 6 || strspn(digits, "0123456789abcdefABCDEF") != 6)
            cli_refuse(c, "--colours takes grey, or colours such as 0072b2, not '%s'", items[n]);
        list[n] = (uint32_t)strtoul(digits, NULL, 16);
    }
    *colours = list;
    return count;
}

static size_t read_lines(cli *c, const mrnprk_line_style **lines) {
    static const char *const WORDS[] = {"solid", "dashed", "dotted", "dash-dotted", NULL};
    char **items = NULL;
    const size_t count = cli_list(c, "lines", &items);
    mrnprk_line_style *list = cli_alloc(c, count + 1, sizeof *list);
    for (size_t n = 0; n < count; n++)
        list[n] = (mrnprk_line_style)choose(c, "lines", items[n], WORDS);
    *lines = list;
    return count;
}

static void read_inches(cli *c, double inches[2]) {
    const char *text = cli_value(c, "inches");
    char *end = NULL;
    if (!text)
        return;
    inches[0] = strtod(text, &end);
    inches[1] = *end == 'x' || *end == 'X' ? strtod(end + 1, &end) : 0;
    if (*end || !(inches[0] > 0 && inches[1] > 0) || cli_value(c, "size"))
        cli_refuse(c, "--inches takes WxH, as in 3.4x3, and does not go with --size");
}

mrnprk_style cli_style(cli *c) {
    static const char *const PLACES[] = {"below",        "top-left", "top-right", "bottom-left",
                                         "bottom-right", "none",     NULL};
    const char *place = cli_value(c, "legend");
    mrnprk_style style = {.font_size = cli_positive(c, "font-size"),
                          .line_width = cli_positive(c, "line-width"),
                          .x_label = cli_value(c, "xlabel"),
                          .y_label = cli_value(c, "ylabel"),
                          .legend = place ? (mrnprk_legend_place)choose(c, "legend", place, PLACES)
                                          : MRNPRK_BELOW};
    read_inches(c, style.inches);
    style.colour_count = read_colours(c, &style.colours);
    style.line_count = read_lines(c, &style.lines);
    style.label_count = read_texts(c, "labels", &style.labels);
    style.title_count = read_texts(c, "titles", &style.titles);
    return style;
}
