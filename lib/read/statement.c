/* Lines of the form "name = ...". */
#include "read/reader.h"

bool mr_use_notation(mr_reader *r, unsigned notation, size_t offset) {
    static const char *const NAMES[] = {"", "stage equations", "entries", "a grid", "a coupling"};
    if (mr_require(r, r->notation == MR_UNDECIDED || r->notation == notation, offset,
                   "the method began as %s and cannot go on as %s", NAMES[r->notation],
                   NAMES[notation]))
        r->notation = notation;
    return mr_is_sound(r);
}

/* Text that is wholly in quotes, within which a quote is doubled. Returns its end, or 0. */
static size_t read_quoted(const mr_reader *r, size_t at, mr_text *text) {
    const uint32_t quote = mr_character(r, at, &at);
    for (size_t next = 0; quote == '"' || quote == '\''; at = next) {
        const uint32_t c = mr_character(r, at, &next);
        if (c == 0 || c == '\n')
            break;
        const size_t length = next - at;
        if (c == quote && mr_character(r, next, NULL) != quote)
            return mr_is_among(mr_character(r, mr_skip_spaces(r, next), NULL), "\n;,#%") ? next : 0;
        if (c == quote)
            mr_character(r, next, &next);
        mr_append(text, r->text + at, length);
    }
    return 0;
}

/* In free text only white space makes the next # or % a comment, so "100%" stays. */
static void read_text(mr_reader *r, const char *key) {
    const size_t start = mr_peek(&r->p, 0)->end, begin = mr_skip_spaces(r, start);
    mr_text text = {0};
    const size_t quoted = read_quoted(r, begin, &text), end = mr_line_end(r, begin);
    size_t kept = begin;
    bool spaced = begin > start;
    for (size_t at = begin, next = 0; at < end && !(spaced && strchr("#%", r->text[at]));
         at = next) {
        const uint32_t c = mr_character(r, at, &next);
        spaced = c == ' ';
        kept = mr_is_among(c, " ;,") ? kept : next;
    }
    text.length = quoted ? text.length : 0;
    mr_append(&text, r->text + begin, quoted ? 0 : kept - begin);
    mr_set_text(r, key, mr_pool_text(&r->d.pool, mr_text_take(&text)), begin);
    mr_start(r, quoted ? quoted : end, r->length);
}

static void define_name(mr_reader *r, const mr_lexeme *name, mr_value v) {
    const char *word = mr_word(&r->p, name);
    const size_t constant = mr_find_constant(r->f, word);
    const mr_variable *form = mr_lookup(&r->p, name->symbol);
    if (constant != MR_NONE || form)
        MR_REFUSE(r, name->begin, "'%s' is defined twice, first on line %zu", word,
                  mr_line_at(r->f, form ? form->named.value.offset
                                        : r->f->nodes[r->f->constants[constant].node].begin));
    const bool reserved =
        !strcmp(word, "h") || !strcmp(word, "y") || !strcmp(word, "sqrt") || !strcmp(word, "root");
    mr_require(r, !reserved, name->begin,
               "'%s' has a meaning already, and cannot name a constant or a state", word);
    const size_t node = v.summands->what == MR_SCALAR ? mr_scalar_of(r, v) : MR_NONE;
    if (node != MR_NONE)
        mr_recorded(&r->d, mr_add_constant(r->f, mr_strdup(word), node, name->begin));
    else
        mr_define_form(r, name, v);
}

static void read_terms(mr_reader *r, size_t offset) {
    size_t at = mr_here(r);
    if (r->t->terms.declared || r->f->evaluation_count > 0)
        MR_REJECT(r, offset, "the terms are declared once, before any of them is used");
    mr_use_notation(r, MR_EQUATIONS, offset);
    const char *problem = mr_parse_terms(r->text, &at, &r->t->terms);
    if (mr_require(r, !problem, at, "%s", problem))
        mr_start(r, at, r->length);
}

/* A constant, a state or a slope. A number called y1 is a constant. */
static void read_definition(mr_reader *r, const mr_lexeme *name, size_t row) {
    const char *word = mr_word(&r->p, name);
    mr_require(r, row != MR_NONE || !mr_is_among(mr_kind(&r->p), "'\""), mr_here(r),
               "only name and source take text");
    mr_require(r, row != MR_NONE || !mr_starts_array(r, MR_NO_TABLE), name->begin,
               "only A, b, bhat and c can be arrays, not '%s'", word);
    const mr_value v = mr_as_form(r, mr_expression(&r->p));
    if (!v.summands)
        return;
    const bool scalar = v.summands == v.last && v.summands->what == MR_SCALAR;
    if (row == MR_NONE || row == MR_STAGE_OF_Y || (scalar && row < MR_OUTPUT && word[0] == 'y'))
        define_name(r, name, v);
    else
        mr_define_row(r, row, v, name->begin);
}

/* Unless the call of a new name follows, `terms` is a constant like any other. */
static void read_assignment(mr_reader *r, const mr_lexeme *name, size_t row) {
    const char *word = mr_word(&r->p, name);
    const mr_table table = mr_table_named(word);
    mr_next(&r->p);
    const size_t offset = mr_here(r);
    if (mr_is_one_of(word, "order embedded_order stages format"))
        mr_set_count(r, word, mr_read_scalar(r), offset);
    else if (table != MR_NO_TABLE && mr_starts_array(r, table)) {
        r->p.at--;
        mr_read_array_statement(r, table, name->begin);
    } else if (!strcmp(word, "terms") && *mr_name(r) && mr_is_called(r) &&
               !mr_is_function(mr_name(r)) && mr_find_constant(r->f, mr_name(r)) == MR_NONE)
        read_terms(r, name->begin);
    else
        read_definition(r, name, row);
}

static void read_requirement(mr_reader *r, size_t begin) {
    enum { AT_MOST = 0x2264, AT_LEAST = 0x2265 };
    const size_t left = mr_read_scalar(r), at = mr_here(r);
    size_t next = 0;
    const uint32_t sign = mr_character(r, at, &next);
    const bool above = sign == '>' || sign == AT_LEAST, equal = sign < 128 && r->text[next] == '=';
    if (!above && sign != '=' && sign != '<' && sign != AT_MOST)
        mr_unexpected(r, "=, <= or >=");
    mr_start(r, next + equal, r->length);
    const size_t right = mr_read_scalar(r);
    const size_t node = mr_operation(&r->d, MR_SUB, above ? right : left, above ? left : right, at);
    MR_PUSH(r->f->requirements, r->f->requirement_count,
            (mr_requirement){node, sign == '=', !equal && mr_is_among(sign, "<>"), begin,
                             mr_before(&r->p, 1)->end});
}

static void read_statement(mr_reader *r) {
    const mr_lexeme name = *mr_peek(&r->p, 0);
    const char *word = mr_name(r);
    if (name.kind != MR_LEX_NAME)
        mr_unexpected(r, "a name, or an entry such as a(2,1),");
    mr_require(r, !mr_is_one_of(word, "for parfor while if switch"), name.begin,
               "'%s': the file is parsed, never run, so loops and branches are not read; write "
               "the entries out",
               word);
    const size_t row = mr_row_named(r, word);
    const mr_table table = mr_table_named(word);
    mr_next(&r->p);
    /* With an equals sign it is a constant like any other. */
    if (!strcmp(word, "require") && mr_kind(&r->p) != '=')
        read_requirement(r, name.begin);
    else if (mr_is_among(mr_kind(&r->p), "([")) {
        if (mr_require(r, table != MR_NO_TABLE, name.begin,
                       "only a, b, bhat and c have entries, not '%s'", word))
            mr_read_array_statement(r, table, name.begin);
    } else if (mr_kind(&r->p) == '=' && mr_is_one_of(word, "name source coupling"))
        read_text(r, word);
    else if (mr_kind(&r->p) == '=')
        read_assignment(r, &name, row);
    else if (!mr_is_one_of(word, "end endfunction return"))
        mr_unexpected(r, "'='");
}

void mr_read_statements(mr_reader *r) {
    for (bool separated = true; !mr_at_line_end(&r->p) && mr_is_sound(r);) {
        const bool separator = mr_accept(r, ';') || mr_accept(r, ',');
        if (!separator && separated)
            read_statement(r);
        else if (!separator && !(mr_accept(r, '.') && mr_at_line_end(&r->p)))
            mr_unexpected(r, "an operator or the end of the line");
        separated = separator;
    }
    r->at = mr_here(r);
}
