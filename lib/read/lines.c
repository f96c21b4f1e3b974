/* Tells what each line of a file is, and hands it on. */
#include "read/reader.h"

typedef struct {
    size_t start, begin, end; /* of the line, and of what it has before any comment */
    char word[32];            /* the letters it starts with */
    size_t after_word, dashes;
    size_t array; /* the offset of a LaTeX array that opens on it, or MR_NONE */
    bool bar, ampersand, equals, only_rule, ends_row;
} line;

static bool starts_with(const char *text, const char *start) {
    return !strncmp(text, start, strlen(start));
}

static line survey(const mr_reader *r, size_t start) {
    line l = {
        .start = start, .begin = mr_skip_spaces(r, start), .array = MR_NONE, .only_rule = true};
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
        l.only_rule &= dash || mr_is_among(c, " +|:;,\"");
        const char *command = c == '\\' ? r->text + next : "";
        l.ends_row |= *command == '\\' || starts_with(command, "hline");
        if (starts_with(command, "begin{array}") || starts_with(command, "begin{tabular}"))
            l.array = mr_min(l.array, l.end);
    }
}

static void read_heading(mr_reader *r, const line *l) {
    const size_t rest = mr_skip_spaces(r, l->after_word + (r->text[l->after_word] == ']'));
    const bool alone =
        r->text[l->after_word] == ']' && rest + strspn(r->text + rest, ";, \t") >= l->end;
    mr_require(r, alone && mr_is_one_of(l->word, "implicit explicit"), l->begin,
               "a heading is [implicit] or [explicit]");
    mr_finish_grid(r);
    mr_require(r, r->notation != MR_EQUATIONS, l->begin, "[%s] cannot follow stage equations",
               l->word);
    r->final |= mr_is_sound(r);
    r->part = mr_is_one_of(l->word, "implicit") ? 1 : 2;
}

static void read_function_header(mr_reader *r, const line *l) {
    const char *equals = memchr(r->text + l->begin, '=', l->end - l->begin);
    const char *name =
        r->text + mr_skip_spaces(r, equals ? (size_t)(equals - r->text) + 1 : l->after_word);
    mr_require(r, !r->function_name, l->begin,
               "a second function is not read; keep one method in a file");
    r->function_name = mr_pool_text(&r->d.pool, mr_strndup(name, strcspn(name, " \t(;%#\n")));
}

/* %{ and %} on lines of their own enclose a comment, as in MATLAB. */
static bool is_block_mark(const mr_reader *r, size_t at, const char *mark) {
    at = mr_skip_spaces(r, at);
    return starts_with(r->text + at, mark) && mr_skip_spaces(r, at + 2) == mr_line_end(r, at);
}

static void skip_block_comment(mr_reader *r, size_t start) {
    for (r->at = start; r->at < r->length && !is_block_mark(r, r->at, "%}");)
        r->at = mr_min(mr_line_end(r, r->at) + 1, r->length);
    mr_require(r, r->at < r->length, start, "this block comment is never closed");
}

static bool is_layout(const mr_reader *r, const line *l) {
    const char *text = r->text + l->begin, *tag = text + strspn(text, ": ");
    return starts_with(tag, "<math") || starts_with(tag, "</math>") || starts_with(text, "//") ||
           starts_with(text, "```") || *text == '!' ||
           l->begin + strspn(text, "$\\[]{} \t") >= l->end ||
           (*text == '\\' && mr_is_one_of(l->word, "begin end centering caption label renewcommand "
                                                   "setlength def small footnotesize"));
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
        return *text == '<' || starts_with(text, "{|") || starts_with(text, "{{") ||
               starts_with(text, "[[");
    if (*text == '[')
        return !mr_is_one_of(l->word, "implicit explicit");
    return strchr("<>{\\&*=:", *text) ||
           (*text != '0' && l->begin + strspn(text, "0123456789.() \t") >= l->end);
}

static void read_content(mr_reader *r, const line *l) {
    const bool row =
        !is_statement(r, l) && r->notation != MR_EQUATIONS && r->notation != MR_ENTRIES;
    if (r->text[l->begin] == '[' && l->word[0])
        read_heading(r, l);
    else if (mr_is_one_of(l->word, "function") && strchr(" \t[", r->text[l->after_word]) &&
             r->text[mr_skip_spaces(r, l->after_word)] != '=')
        read_function_header(r, l);
    else if (mr_is_one_of(l->word, "sep") && r->text[l->after_word] == '=' &&
             l->end == l->after_word + 2 && strchr(";,\t|", r->text[l->end - 1]))
        r->delimiter = r->text[l->end - 1];
    else if (row && l->bar && r->delimiter != '|')
        mr_read_barred_row(r, l->begin, l->end);
    else if (row && (l->ends_row || (l->ampersand && !mr_is_letter((uint8_t)r->text[l->begin]))))
        mr_read_latex(r, l->begin, l->end);
    else if (row)
        mr_read_delimited_row(r, l->start, l->end);
    else if (l->bar)
        mr_use_notation(r, MR_GRID, l->begin);
    else {
        mr_start(r, l->begin, r->length);
        mr_read_statements(r);
    }
}

static void read_line(mr_reader *r, const line *l, size_t grid) {
    r->at = l->end;
    r->last_line = l->begin < l->end ? l->begin : r->last_line;
    if (!l->equals)
        mr_refuse_error_cell(r, l->begin, l->end);
    if (is_block_mark(r, l->begin, "%{"))
        skip_block_comment(r, l->begin);
    else if (l->only_rule && l->dashes >= 2)
        r->ruled = true;
    else if (l->array != MR_NONE && !(l->equals && mr_is_one_of(l->word, "name source")))
        mr_read_latex(r, l->array, l->end);
    else if (is_layout(r, l))
        return;
    else if (l->begin < grid && is_markup(r, l))
        mr_add_note(r->f, "line %zu is taken for markup above the grid, and is passed over",
                    mr_line_at(r->f, l->begin));
    else
        read_content(r, l);
}

static bool is_sentence(const mr_reader *r, const line *l) {
    enum { LEAST_WORDS = 3 };
    size_t words = 0;
    for (const char *at = r->text + l->begin; at + 3 < r->text + l->end; at++)
        words += mr_is_letter((uint8_t)at[0]) && mr_is_letter((uint8_t)at[1]) && at[2] == ' ' &&
                 mr_is_letter((uint8_t)at[3]);
    return words >= LEAST_WORDS;
}

/* The offset of the first row of a grid with bars, if only a few lines stand above it; or 0.
   Sentences there may look like statements or rows, as "This has |R| = 1 on the axis" does. Unless
   real statements stand among them, *first is the offset below the last such. */
static size_t find_barred_grid(const mr_reader *r, size_t *first) {
    enum { MOST_LINES_ABOVE = 40 };
    bool prose = true, array = false;
    for (size_t n = 0, at = 0, below = 0; n < MOST_LINES_ABOVE && at < r->length;
         n++, at = mr_line_end(r, at) + 1) {
        const line l = survey(r, at);
        const bool sentence = is_sentence(r, &l), row = l.bar && !l.equals && !(prose && sentence);
        *first = prose && row ? below : *first;
        prose &= !row && !(sentence ? mr_is_one_of(l.word, "name source") : l.equals);
        if (prose && sentence && (l.bar || is_statement(r, &l) || l.ampersand))
            below = mr_line_end(r, at) + 1;
        array = at >= below && (array || l.array != MR_NONE || l.ends_row ||
                                (l.equals && mr_is_letter((uint8_t)r->text[l.begin]) &&
                                 strchr("([", r->text[l.after_word])));
        if (row && !is_markup(r, &l))
            return array ? 0 : at;
    }
    return 0;
}

void mr_read_lines(mr_reader *r) {
    size_t first = 0;
    const size_t grid = find_barred_grid(r, &first);
    for (size_t start = 0; start < first; start = mr_line_end(r, start) + 1)
        mr_warn_of_title(r, start, survey(r, start).end);
    for (size_t start = first; start < r->length && mr_is_sound(r);
         start = mr_line_end(r, r->at) + 1) {
        const line l = survey(r, start);
        read_line(r, &l, grid);
    }
    mr_require(r, r->title_at == MR_NONE, r->title_at,
               "this line is neither a statement (name = value), a row of a grid, nor a title "
               "above a grid");
    mr_finish_grid(r);
}
