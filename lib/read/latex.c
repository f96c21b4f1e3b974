/* Rows of a grid in a LaTeX array or tabular. */
#include "read/reader.h"

static bool is_command(const mr_reader *r, size_t at, const char *command) {
    const size_t length = strlen(command);
    return !strncmp(r->text + at, command, length) && !mr_is_letter((uint32_t)r->text[at + length]);
}

/* Passes white space, comments and rules at the start of a row. */
static size_t skip_rules(mr_reader *r, size_t at, size_t end) {
    static const char *const rules[] = {"\\hline",    "\\hdashline", "\\cline",     "\\midrule",
                                        "\\cmidrule", "\\toprule",   "\\bottomrule"};
    for (size_t before = MR_NONE; at < end && at != before;) {
        before = at;
        at = mr_skip_spaces(r, at);
        if (r->text[at] == '%')
            at = mr_line_end(r, at);
        at += r->text[at] == '\n';
        for (size_t n = 0; n < MR_LENGTH(rules); n++)
            if (is_command(r, at, rules[n])) {
                at += strlen(rules[n]);
                if (rules[n][1] == 'c')
                    at = mr_skip_group(r->text, at, end, '{');
                r->ruled = true;
            }
    }
    return at;
}

static size_t cell_end(const mr_reader *r, size_t at, size_t end) {
    for (; at < end && r->text[at] != '&' && strncmp(r->text + at, "\\\\", 2) != 0; at++)
        if (r->text[at] == '%')
            at = mr_line_end(r, at);
    return mr_min(at, end);
}

static void read_rows(mr_reader *r, size_t at, size_t end) {
    for (at = skip_rules(r, at, end); at < end && mr_is_sound(r); at = skip_rules(r, at, end)) {
        mr_begin_grid_row(r, at);
        for (bool more = true; more; at++) {
            const size_t to = cell_end(r, at, end);
            mr_read_cell(r, at, to);
            more = to < end && r->text[to] == '&';
            at = to;
        }
        if (at < end)
            at = mr_skip_group(r->text, at + 1 + (r->text[at + 1] == '*'), r->length, '[');
    }
}

/* Reads the environment that opens at `begin`, or else the rows on the line itself. */
void mr_read_latex(mr_reader *r, size_t begin, size_t end) {
    if (!is_command(r, begin, "\\begin")) {
        read_rows(r, begin, end);
        return;
    }
    const char *name = r->text[begin + strlen("\\begin{")] == 'a' ? "array" : "tabular";
    size_t body = begin + strlen("\\begin{}") + strlen(name);
    body = mr_skip_group(r->text, mr_skip_group(r->text, body, r->length, '['), r->length, '{');
    const char *close = strstr(r->text + body, MR_POOL_FORMAT(&r->d.pool, "\\end{%s}", name));
    if (!mr_require(r, close, begin, "\\begin{%s} has no \\end{%s}", name, name))
        return;
    end = (size_t)(close - r->text);
    read_rows(r, body, end);
    for (r->at = mr_line_end(r, end); end < r->at; end++)
        mr_require(r, !is_command(r, end, "\\begin"), end,
                   "a pair of grids needs the lines [implicit] and [explicit]");
}
