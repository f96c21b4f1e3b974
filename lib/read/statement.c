/* Lines of the form "name = ...". */
#include "read/reader.h"

enum { NEWEST_FORMAT = 2 };

bool mr_use_notation(mr_reader *r, unsigned notation, size_t offset) {
    static const char *const names[] = {"", "stage equations", "entries", "a grid", "a coupling"};
    if (r->notation != MR_UNDECIDED && r->notation != notation)
        return MR_REFUSE(r, offset, "the method began as %s and cannot go on as %s",
                         names[r->notation], names[notation]);
    r->notation = notation;
    return true;
}

bool mr_set_count(mr_reader *r, const char *key, size_t value, size_t offset) {
    if (mr_is_one_of(key, "stages"))
        return mr_state_stages(r, value, offset);
    if (mr_is_one_of(key, "format"))
        return (value >= 1 && value <= NEWEST_FORMAT) ||
               MR_REJECT(r, offset,
                         "format %zu is not one that mrnprk %s reads; it reads formats 1 to %d",
                         value, mrnprk_version(), NEWEST_FORMAT);
    size_t *claim = mr_is_one_of(key, "order") ? &r->t->claims.order : &r->t->claims.embedded_order;
    if (*claim)
        return MR_REFUSE(r, offset, "%s is given twice", key);
    if (value == 0)
        return MR_REJECT(r, offset, "an order is at least 1");
    if (value > MRNPRK_MAX_CLAIMED_ORDER)
        return MR_PAST_LIMIT(r, offset, "the order", MRNPRK_MAX_CLAIMED_ORDER);
    *claim = value;
    return true;
}

bool mr_set_coupling(mr_reader *r, const char *value, size_t offset) {
    static const char *const spellings[] = {"", "fullydecoupled decoupled", "1>2 1to2", "2>1 2to1",
                                            "fullycoupled"};
    char plain[32] = "";
    for (size_t length = 0, step = 0; *value && length < sizeof plain - 1;
         value += mr_max(step, 1)) {
        const uint32_t c = mr_code_point(value, &step);
        const bool arrow = c == '>' || c == 0x2192;
        if (arrow)
            plain[length++] = '>';
        else if (mr_is_letter(c) || mr_is_digit(c))
            plain[length++] = (char)c;
    }
    if (r->t->claims.coupling)
        return MR_REFUSE(r, offset, "coupling is given twice");
    for (mrnprk_coupling c = MRNPRK_FULLY_DECOUPLED; c <= MRNPRK_FULLY_COUPLED; c++)
        if (mr_is_one_of(plain, spellings[c]))
            r->t->claims.coupling = c;
    return r->t->claims.coupling ||
           MR_REJECT(r, offset,
                     "the coupling is one of fully-decoupled, 1->2, 2->1 and fully-coupled");
}

/* Text that is wholly in quotes, within which a quote is doubled. Returns its end, or 0. */
static size_t read_quoted(const mr_reader *r, size_t at, mr_text *text) {
    const uint32_t quote = mr_character(r, at, &at);
    for (size_t next = 0; quote == '"' || quote == '\''; at = next) {
        const uint32_t c = mr_character(r, at, &next);
        if (c == 0 || c == '\n')
            break;
        const size_t length = next - at;
        if (c == quote && mr_character(r, next, NULL) != quote) {
            const uint32_t after = mr_character(r, mr_skip_spaces(r, next), NULL);
            return after < 128 && strchr("\n;,#%", (int)after) ? next : 0;
        }
        if (c == quote)
            mr_character(r, next, &next);
        mr_append(text, r->text + at, length);
    }
    return 0;
}

/* In free text only white space makes the next # or % a comment, so "100%" stays. */
static char *read_free_text(mr_reader *r, size_t start) {
    const size_t begin = mr_skip_spaces(r, start);
    mr_text text = {0};
    size_t end = read_quoted(r, begin, &text);
    if (!end) {
        text.length = 0;
        size_t kept = begin;
        bool spaced = begin > start;
        for (size_t at = begin, next = 0;; at = next) {
            const uint32_t c = mr_character(r, at, &next);
            if (c == 0 || c == '\n' || (spaced && (c == '#' || c == '%')))
                break;
            spaced = c == ' ';
            if (!spaced && c != ';' && c != ',')
                kept = next;
        }
        mr_append(&text, r->text + begin, kept - begin);
        end = mr_line_end(r, begin);
    }
    mr_start(r, end, r->length);
    return mr_text_take(&text);
}

static bool read_text_statement(mr_reader *r, const char *key, size_t key_at) {
    const size_t start = mr_peek(&r->p, 0)->end;
    const size_t offset = mr_skip_spaces(r, start);
    char *text = read_free_text(r, start);
    const bool coupling = mr_is_one_of(key, "coupling");
    char **field = mr_is_one_of(key, "name") ? &r->t->name : &r->t->source;
    if (!coupling && !*field) {
        *field = text;
        return true;
    }
    const bool read = coupling ? mr_set_coupling(r, text, offset)
                               : MR_REFUSE(r, key_at, "%s is given twice", key);
    free(text);
    return read;
}

static bool define_name(mr_reader *r, const mr_lexeme *name) {
    const char *word = mr_word(&r->p, name);
    const size_t constant = mr_find_constant(r->f, word);
    const size_t symbol = mr_defined_symbol(r, name->symbol);
    size_t node = 0;
    if (constant != MR_NONE || symbol != MR_NONE)
        return MR_REFUSE(r, name->begin, "'%s' is defined twice, first on line %zu", word,
                         mr_line_at(r->f, symbol != MR_NONE
                                              ? r->symbols[symbol].offset
                                              : r->f->nodes[r->f->constants[constant].node].begin));
    if (!strcmp(word, "h") || !strcmp(word, "y") || !strcmp(word, "sqrt") || !strcmp(word, "root"))
        return MR_REFUSE(r, name->begin,
                         "'%s' has a meaning already, and cannot name a constant or a state", word);
    if (r->summands[0].what != MR_SCALAR)
        return mr_define_symbol(r, name);
    if (!mr_pop_scalar(r, 0, &node))
        return false;
    mr_recorded(&r->d, mr_add_constant(r->f, mr_strdup(word), node, name->begin));
    return true;
}

/* Otherwise `terms` is a constant like any other. */
static bool starts_terms(const mr_reader *r) {
    return *mr_name(r) && mr_is_called(r) && !mr_is_function(mr_name(r)) &&
           mr_find_constant(r->f, mr_name(r)) == MR_NONE;
}

static bool read_terms(mr_reader *r, size_t offset) {
    size_t at = mr_here(r);
    if (r->t->terms.declared || r->f->evaluation_count > 0)
        return MR_REJECT(r, offset, "the terms are declared once, before any of them is used");
    if (!mr_use_notation(r, MR_EQUATIONS, offset))
        return false;
    const char *problem = mr_parse_terms(r->text, &at, &r->t->terms);
    if (problem)
        return MR_REFUSE(r, at, "%s", problem);
    mr_start(r, at, r->length);
    return true;
}

static bool read_assignment(mr_reader *r, const mr_lexeme *name, size_t row) {
    const char *word = mr_word(&r->p, name);
    const mr_table table = mr_table_named(word);
    mr_next(&r->p);
    const size_t offset = mr_here(r);
    if (mr_is_one_of(word, "order embedded_order stages format")) {
        size_t value = 0;
        return mr_read_scalar(r, &value) && mr_whole_number(r, value, offset, &value) &&
               mr_set_count(r, word, value, offset);
    }
    if (table != MR_NO_TABLE && mr_starts_array(r, table)) {
        r->p.at--;
        return mr_read_array_statement(r, table, name->begin);
    }
    if (row == MR_NONE && (mr_kind(&r->p) == '\'' || mr_kind(&r->p) == '"'))
        return MR_REFUSE(r, offset, "only name and source take text");
    if (row == MR_NONE && mr_starts_array(r, table))
        return MR_REFUSE(r, name->begin, "only A, b, bhat and c can be arrays, not '%s'", word);
    if (!strcmp(word, "terms") && starts_terms(r))
        return read_terms(r, name->begin);
    if (!mr_read_sum(r))
        return false;
    const bool scalar = r->summand_count == 1 && r->summands[0].what == MR_SCALAR;
    if (row == MR_NONE || row == MR_STAGE_OF_Y || (scalar && row < MR_OUTPUT && word[0] == 'y'))
        return define_name(r, name);
    return mr_define_row(r, row, name->begin);
}

static bool read_requirement(mr_reader *r, size_t begin) {
    static const struct {
        const char *sign;
        bool above, strict;
    } RELATIONS[] = {{"==", false, false}, {"=", false, false}, {"<=", false, false},
                     {">=", true, false},  {"≤", false, false}, {"≥", true, false},
                     {"<", false, true},   {">", true, true}};
    size_t sides[2] = {0, 0}, n = 0;
    if (!mr_read_scalar(r, &sides[0]))
        return false;
    const size_t at = mr_here(r);
    while (n < MR_LENGTH(RELATIONS) &&
           strncmp(r->text + at, RELATIONS[n].sign, strlen(RELATIONS[n].sign)) != 0)
        n++;
    if (n == MR_LENGTH(RELATIONS))
        return mr_unexpected(r, "=, <= or >=");
    mr_start(r, at + strlen(RELATIONS[n].sign), r->length);
    if (!mr_read_scalar(r, &sides[1]))
        return false;
    const bool above = RELATIONS[n].above;
    const size_t node = mr_operation(&r->d, MR_SUB, sides[above], sides[!above], at);
    size_t end = mr_here(r);
    while (r->text[end - 1] == ' ')
        end--;
    MR_PUSH(r->f->requirements, r->f->requirement_count,
            (mr_requirement){node, *RELATIONS[n].sign == '=', RELATIONS[n].strict, begin, end});
    return true;
}

static bool read_statement(mr_reader *r) {
    const mr_lexeme name = *mr_peek(&r->p, 0);
    const char *word = mr_name(r);
    if (name.kind != MR_LEX_NAME)
        return mr_unexpected(r, "a name, or an entry such as a(2,1),");
    if (mr_is_one_of(word, "for parfor while if switch"))
        return MR_REFUSE(r, name.begin,
                         "'%s': the file is parsed, never run, so loops and branches are not read; "
                         "write the entries out",
                         word);
    const size_t row = mr_row_named(r, &name);
    const mr_table table = mr_table_named(word);
    mr_next(&r->p);
    /* With an equals sign it is a constant like any other. */
    if (!strcmp(word, "require") && mr_kind(&r->p) != '=')
        return read_requirement(r, name.begin);
    if (table != MR_NO_TABLE && (mr_kind(&r->p) == '(' || mr_kind(&r->p) == '['))
        return mr_read_array_statement(r, table, name.begin);
    if (mr_kind(&r->p) == '(' || mr_kind(&r->p) == '[')
        return MR_REFUSE(r, name.begin, "only a, b, bhat and c have entries, not '%s'", word);
    if (mr_kind(&r->p) != '=')
        return mr_is_one_of(word, "end endfunction return") || mr_unexpected(r, "'='");
    if (mr_is_one_of(word, "name source coupling"))
        return read_text_statement(r, word, name.begin);
    return read_assignment(r, &name, row);
}

bool mr_read_statements(mr_reader *r) {
    for (bool separated = true; !mr_at_line_end(&r->p);) {
        if (mr_accept(r, ';') || mr_accept(r, ','))
            separated = true;
        else if (!separated) {
            if (!mr_accept(r, '.') || !mr_at_line_end(&r->p))
                return mr_unexpected(r, "an operator or the end of the line");
        } else if (!read_statement(r))
            return false;
        else
            separated = false;
    }
    r->at = mr_here(r);
    return mr_is_sound(r);
}
