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

static bool read_rows(mr_reader *r, size_t at, size_t end) {
    for (at = skip_rules(r, at, end); at < end; at = skip_rules(r, at, end)) {
        if (!mr_begin_grid_row(r, at))
            return false;
        for (bool more = true; more; at++) {
            const size_t to = cell_end(r, at, end);
            if (!mr_read_cell(r, at, to))
                return false;
            more = to < end && r->text[to] == '&';
            at = to;
        }
        if (at < end)
            at = mr_skip_group(r->text, at + 1 + (r->text[at + 1] == '*'), r->length, '[');
    }
    return true;
}

/* Reads the environment that opens on this line, or else the rows on the line itself. */
bool mr_read_latex(mr_reader *r, size_t begin, size_t end) {
    static const char *const environments[][2] = {{"\\begin{array}", "\\end{array}"},
                                                  {"\\begin{tabular}", "\\end{tabular}"}};
    for (size_t at = begin; at < end; at++)
        for (size_t n = 0; n < MR_LENGTH(environments); n++) {
            if (strncmp(r->text + at, environments[n][0], strlen(environments[n][0])) != 0)
                continue;
            size_t body = mr_skip_group(r->text, at + strlen(environments[n][0]), r->length, '[');
            body = mr_skip_group(r->text, body, r->length, '{');
            const char *close = strstr(r->text + body, environments[n][1]);
            if (!close)
                return MR_REFUSE(r, at, "%s has no %s", environments[n][0], environments[n][1]);
            const size_t last = (size_t)(close - r->text);
            const size_t line_end = mr_line_end(r, last);
            if (!read_rows(r, body, last))
                return false;
            for (at = last; at < line_end; at++)
                if (is_command(r, at, "\\begin"))
                    return MR_REFUSE(r, at,
                                     "a pair of grids needs the lines [implicit] and [explicit]");
            r->at = line_end;
            return true;
        }
    const bool read = read_rows(r, begin, end);
    r->at = end;
    return read;
}
