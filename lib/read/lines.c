/* Tells what each line of a file is, and hands it on. */
#include "read/reader.h"

enum { MOST_LINES_ABOVE = 40 }; /* a grid, for them to be its introduction */

typedef struct {
    size_t start, begin,
        end;       /* of the line, of its first character, and of its last before any comment */
    char word[32]; /* the letters it starts with */
    size_t after_word;
    bool bar, ampersand, equals, only_rule;
    size_t dashes;
} line;

static line survey(const mr_reader *r, size_t start) {
    line l = {.start = start, .begin = mr_skip_spaces(r, start), .only_rule = true};
    size_t length = 0, next = 0;
    l.after_word = l.begin + (r->text[l.begin] == '\\' || r->text[l.begin] == '[');
    for (; length < sizeof l.word - 1 && mr_is_letter((uint32_t)r->text[l.after_word]);
         l.after_word++)
        l.word[length++] = r->text[l.after_word];
    for (l.end = l.begin;; l.end = next) {
        const uint32_t c = mr_character(r, l.end, &next);
        if (c == 0 || c == '\n' || c == '#' || c == '%')
            return l;
        const bool drawn = c >= 0x2500 && c < 0x2580;
        const bool dash = c == '-' || c == '=' || c == '_' || drawn;
        l.bar |= c == '|' && !l.equals;
        l.ampersand |= c == '&';
        l.equals |= c == '=' && !l.bar && l.end > l.begin && !strchr(";,\t\"", r->text[l.end - 1]);
        l.equals |= c == '=' && !l.bar && length > 0 && mr_skip_spaces(r, l.after_word) == l.end;
        l.dashes += dash;
        l.only_rule &= dash || (c < 128 && strchr(" +|:;,\"", (int)c));
    }
}

static bool contains(const mr_reader *r, const line *l, const char *text) {
    for (size_t at = l->begin; at + strlen(text) <= l->end; at++)
        if (!strncmp(r->text + at, text, strlen(text)))
            return true;
    return false;
}

static bool read_heading(mr_reader *r, const line *l) {
    const size_t part = mr_is_one_of(l->word, "implicit")   ? 1
                        : mr_is_one_of(l->word, "explicit") ? 2
                                                            : 0;
    const size_t rest = mr_skip_spaces(r, l->after_word + (r->text[l->after_word] == ']'));
    if (!part || r->text[l->after_word] != ']' || rest + strspn(r->text + rest, ";, \t") < l->end)
        return MR_REFUSE(r, l->begin, "a heading is [implicit] or [explicit]");
    if (!mr_finish_grid(r))
        return false;
    if (r->notation == MR_EQUATIONS)
        return MR_REFUSE(r, l->begin, "[%s] cannot follow stage equations", l->word);
    r->part = part;
    r->final = true;
    return true;
}

static bool read_function_header(mr_reader *r, const line *l) {
    if (r->function_name)
        return MR_REFUSE(r, l->begin, "a second function is not read; keep one method in a file");
    const char *equals = memchr(r->text + l->begin, '=', l->end - l->begin);
    const size_t name = mr_skip_spaces(r, equals ? (size_t)(equals - r->text) + 1 : l->after_word);
    r->function_name = mr_strndup(r->text + name, strcspn(r->text + name, " \t(;%#\n"));
    return true;
}

/* %{ and %} on lines of their own enclose a comment, as in MATLAB. */
static bool is_block_mark(const mr_reader *r, size_t at, const char *mark) {
    at = mr_skip_spaces(r, at);
    return !strncmp(r->text + at, mark, 2) && mr_skip_spaces(r, at + 2) == mr_line_end(r, at);
}

static bool skip_block_comment(mr_reader *r, size_t start) {
    size_t at = start;
    while (at < r->length && !is_block_mark(r, at, "%}"))
        at = mr_line_end(r, at) + 1;
    r->at = mr_min(at, r->length);
    return at < r->length || MR_REFUSE(r, start, "this block comment is never closed");
}

static bool is_layout(const mr_reader *r, const line *l) {
    const char *text = r->text + l->begin;
    const char *tag = text + strspn(text, ": ");
    if (!strncmp(tag, "<math", 5) || !strncmp(tag, "</math>", 7))
        return true;
    if (!strncmp(text, "//", 2) || !strncmp(text, "```", 3) || *text == '!' ||
        l->begin + strspn(text, "$\\[]{} \t") >= l->end)
        return true;
    return *text == '\\' &&
           mr_is_one_of(
               l->word,
               "begin end centering caption label renewcommand setlength def small footnotesize");
}

/* "Table 2: gamma = 1/4" is a title for all its '='. */
static bool is_statement(const mr_reader *r, const line *l) {
    if (!strcmp(l->word, "require") && strcspn(r->text + l->begin, "=<>\n") < l->end - l->begin)
        return true;
    const size_t next = mr_skip_spaces(r, l->after_word);
    const uint32_t c = mr_character(r, next, NULL);
    const bool whole_word = c < 128 && c != '_' && (next > l->after_word || !mr_is_digit(c));
    if (whole_word && r->notation != MR_GRID &&
        mr_is_one_of(l->word, "for parfor while if switch end endfunction return"))
        return true;
    const bool two_words =
        l->word[0] && next > l->after_word && (mr_is_letter(c) || mr_is_digit(c));
    return l->equals && !(two_words && r->notation == MR_UNDECIDED);
}

/* A tag, a command, or the number of an equation. A lone 0 is the first row of a grid. */
static bool is_markup(const mr_reader *r, const line *l) {
    const char *text = r->text + l->begin;
    if (l->bar)
        return *text == '<' || !strncmp(text, "{|", 2) || !strncmp(text, "{{", 2) ||
               !strncmp(text, "[[", 2);
    if (*text == '[')
        return !mr_is_one_of(l->word, "implicit explicit");
    return strchr("<>{\\&*=:", *text) ||
           (*text != '0' && l->begin + strspn(text, "0123456789.() \t") >= l->end);
}

/* The offset of the first row of a grid with bars, if only a few lines stand above it; or 0. */
static size_t find_barred_grid(const mr_reader *r, size_t start) {
    for (size_t n = 0; n < MOST_LINES_ABOVE && start < r->length;
         n++, start = mr_line_end(r, start) + 1) {
        const line l = survey(r, start);
        if (contains(r, &l, "\\begin{array}") || contains(r, &l, "\\begin{tabular}") ||
            contains(r, &l, "\\\\") ||
            (l.equals && mr_is_letter((uint8_t)r->text[l.begin]) &&
             strchr("([", r->text[l.after_word])))
            break;
        if (l.bar && !l.equals && !is_markup(r, &l))
            return start;
    }
    return 0;
}

static bool read_line(mr_reader *r, const line *l, size_t grid) {
    const char first = r->text[l->begin];
    r->at = l->end;
    if (is_block_mark(r, l->begin, "%{"))
        return skip_block_comment(r, l->begin);
    if (!l->equals && !mr_refuse_error_cell(r, l->begin, l->end))
        return false;
    if (l->begin == l->end)
        return true;
    r->last_line = l->begin;
    if (l->only_rule && l->dashes >= 2) {
        r->ruled = true;
        return true;
    }

    const bool text = l->equals && mr_is_one_of(l->word, "name source");
    if (!text && (contains(r, l, "\\begin{array}") || contains(r, l, "\\begin{tabular}")))
        return mr_read_latex(r, l->begin, l->end);
    if (is_layout(r, l))
        return true;
    if (l->begin < grid && is_markup(r, l)) {
        mr_add_note(r->f, "line %zu is taken for markup above the grid, and is passed over",
                    mr_line_at(r->f, l->begin));
        return true;
    }
    if (first == '[' && l->word[0])
        return read_heading(r, l);
    if (mr_is_one_of(l->word, "function") && strchr(" \t[", r->text[l->after_word]) &&
        r->text[mr_skip_spaces(r, l->after_word)] != '=')
        return read_function_header(r, l);
    if (mr_is_one_of(l->word, "sep") && r->text[l->after_word] == '=' &&
        l->end == l->after_word + 2 && strchr(";,\t|", r->text[l->end - 1])) {
        r->delimiter = r->text[l->end - 1];
        return true;
    }

    if (!is_statement(r, l) && r->notation != MR_EQUATIONS && r->notation != MR_ENTRIES) {
        if (l->bar && r->delimiter != '|')
            return mr_read_barred_row(r, l->begin, l->end);
        if ((l->ampersand && !mr_is_letter((uint32_t)first)) || contains(r, l, "\\\\") ||
            contains(r, l, "\\hline"))
            return mr_read_latex(r, l->begin, l->end);
        const bool read = mr_read_delimited_row(r, l->start, l->end);
        r->at = l->end;
        return read;
    }
    if (l->bar)
        return mr_use_notation(r, MR_GRID, l->begin);
    mr_start(r, l->begin, r->length);
    return mr_read_statements(r);
}

/* Sentences above a grid may look like statements or rows, as "This has |R| = 1 on the axis" does.
   Returns the offset below the last such. */
static size_t skip_introduction(mr_reader *r) {
    enum { LEAST_WORDS = 3 };
    size_t start = 0, below = 0;
    for (size_t n = 0; n < MOST_LINES_ABOVE && start < r->length;
         n++, start = mr_line_end(r, start) + 1) {
        const line l = survey(r, start);
        size_t words = 0;
        for (size_t at = l.begin; at + 3 < l.end; at++)
            words += mr_is_letter((uint8_t)r->text[at]) && mr_is_letter((uint8_t)r->text[at + 1]) &&
                     r->text[at + 2] == ' ' && mr_is_letter((uint8_t)r->text[at + 3]);
        if (words < LEAST_WORDS && l.bar && !l.equals)
            return below;
        if (words < LEAST_WORDS ? l.equals : mr_is_one_of(l.word, "name source"))
            break;
        if (words >= LEAST_WORDS && (l.bar || is_statement(r, &l) || l.ampersand))
            below = mr_line_end(r, start) + 1;
    }
    return 0;
}

bool mr_read_lines(mr_reader *r) {
    const size_t first = skip_introduction(r);
    const size_t grid = find_barred_grid(r, first);
    for (size_t start = 0; start < first; start = mr_line_end(r, start) + 1)
        mr_warn_of_title(r, start, survey(r, start).end);
    for (size_t start = first; start < r->length;) {
        const line l = survey(r, start);

        if (!read_line(r, &l, grid) || !mr_is_sound(r))
            return false;
        start = mr_line_end(r, r->at) + 1;
    }
    if (r->title_at != MR_NONE)
        return MR_REFUSE(r, r->title_at,
                         "this line is neither a statement (name = value), a row of a grid, nor a "
                         "title above a grid");
    return mr_finish_grid(r);
}
