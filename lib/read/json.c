/* Tableaux in JSON. Jansson would round numbers to doubles and forget where they stood, so it is
   given a copy of the lexemes, one on each line, with each value's place in the text for it. */
#include "read/reader.h"
#include "tableau/mri.h"

#include <jansson.h>

enum { OFFSET_BITS = 31 };

typedef struct {
    mr_mri_entry *entries;
    size_t count;
    mr_mri_type type;
} coupling;

static size_t begin_of(const json_t *value) {
    return (size_t)json_integer_value(value) >> OFFSET_BITS;
}

static size_t end_of(const json_t *value) {
    return (size_t)json_integer_value(value) - (begin_of(value) << OFFSET_BITS);
}

/* NULL if the value is no string. */
static const char *string_of(mr_reader *r, const json_t *value) {
    json_t *string = json_loadb(r->text + begin_of(value), end_of(value) - begin_of(value),
                                JSON_DECODE_ANY, NULL);
    const char *text = mr_pool_text(
        &r->d.pool, json_is_string(string) ? mr_strdup(json_string_value(string)) : NULL);
    json_decref(string);
    return text;
}

/* The node of a number; MR_NONE if it is absent or null. */
static size_t read_value(mr_reader *r, const json_t *value) {
    if (!value || json_is_null(value) ||
        !mr_require(r, json_is_integer(value), r->last_line,
                    "after this, expected a number or a string that holds one"))
        return MR_NONE;
    const size_t at = begin_of(value), end = end_of(value), quoted = r->text[at] == '"';
    r->last_line = at;
    const bool escaped = quoted && memchr(r->text + at, '\\', end - at);
    const char *string = escaped ? string_of(r, value) : NULL;
    /* Escapes are undone in place: the result is never longer. */
    if (mr_require(r, !escaped || string, at, "this is not a valid JSON string") && string) {
        memset(r->f->text + at + 1, ' ', end - at - 2);
        memcpy(r->f->text + at + 1, string, strlen(string));
    }
    return mr_read_span(r, at + quoted, end - quoted);
}

static void read_entry(mr_reader *r, const json_t *value, mr_typed_entry entry) {
    entry.node = read_value(r, value);
    entry.offset = r->last_line;
    if (entry.node != MR_NONE)
        mr_add_entry(r, entry);
}

/* {"i": 2, "j": 1, "k": 1, "value": "1/2"} */
static void read_sparse_entry(mr_reader *r, const json_t *object, mr_typed_entry entry) {
    entry.rank = 0;
    for (const char *key = "ijk"; *key; key++) {
        const size_t node = read_value(r, json_object_get(object, (const char[]){*key, '\0'}));
        if (node != MR_NONE)
            entry.index[entry.rank++] = mr_whole_number(r, node, r->last_line);
    }
    const json_t *value = json_object_get(object, "value");
    mr_require(r, value && entry.rank > 0, r->last_line,
               "an entry needs its indices i, j, k and a value");
    read_entry(r, value, entry);
}

static void read_array(mr_reader *r, const json_t *value, mr_typed_entry entry) {
    const size_t length = json_array_size(value), rank = entry.rank;
    if (json_is_object(value))
        read_sparse_entry(r, value, entry);
    else if (json_is_null(value) && rank > 0)
        mr_add_note(r->f, "a null after line %zu is taken for 0; JavaScript writes NaN so",
                    mr_line_at(r->f, r->last_line));
    else if (!json_is_array(value) &&
             mr_require(r, rank > 0 || json_is_null(value), begin_of(value), "expected an array"))
        read_entry(r, value, entry);
    if (!json_is_array(value) || !mr_require(r, rank < 3, r->last_line,
                                             "after this, arrays are nested more than three deep"))
        return;
    if (rank == 0 && length == 0 && entry.table == MR_TABLE_B)
        r->output_stage[r->part] = (mr_output_stage){MR_NONE, r->last_line};
    entry.rank++;
    for (size_t n = 0; n < length; n++) {
        entry.index[rank] = n + 1;
        read_array(r, json_array_get(value, n), entry);
    }
    if (rank == 0 && length > 0 && !json_is_object(json_array_get(value, 0)))
        mr_state_stages(r, length, r->last_line);
}

/* The indices are shifted in, so that a single matrix is W_0. */
static void read_coupling_array(mr_reader *r, const json_t *value, mr_mri_entry e, size_t rank,
                                coupling *c) {
    static const size_t RANKS[] = {
        [MR_MRI_C] = 1, [MR_MRI_W] = 3, [MR_MRI_G] = 3, [MR_MRI_GROUP] = 2};
    for (size_t n = 0; n < json_array_size(value); n++)
        read_coupling_array(r, json_array_get(value, n), (mr_mri_entry){e.array, e.i, e.j, n, 0, 0},
                            rank + 1, c);
    if (json_is_array(value) || (rank == 0 && json_is_null(value)))
        return;
    e = e.array == MR_MRI_C ? (mr_mri_entry){e.array, .i = e.j} : e;
    e.node = read_value(r, value);
    e.offset = r->last_line;
    mr_require(r, e.node != MR_NONE && rank <= RANKS[e.array] && rank >= mr_min(RANKS[e.array], 2),
               e.offset,
               "in a coupling, c is a list of numbers, W and G are lists of matrices, and group is "
               "a list of lists");
    MR_PUSH(c->entries, c->count, e);
}

static mr_mri_type type_of(mr_reader *r, const json_t *value) {
    static const char *const TYPES[] = {
        [MR_MRI_GARK] = "gark", [MR_MRI_SR] = "sr", [MR_MERK] = "merk"};
    const char *name = string_of(r, value);
    mr_mri_type type = name ? MR_MERK : MR_MRI_BY_VALUES;
    while (type != MR_MRI_BY_VALUES && !mr_is_one_of(name, TYPES[type]))
        type--;
    mr_require(r, type != MR_MRI_BY_VALUES, begin_of(value),
               "the type of a coupling is \"gark\", \"sr\" or \"merk\"");
    return type;
}

static void read_claim(mr_reader *r, const char *key, const json_t *value) {
    const bool textual = mr_is_one_of(key, "name source coupling") && !json_is_null(value);
    const size_t node = textual ? MR_NONE : read_value(r, value);
    const char *text = textual ? string_of(r, value) : NULL;
    if (node != MR_NONE)
        mr_set_count(r, key, node, begin_of(value));
    if (textual && mr_require(r, text, begin_of(value), "%s must be a string", key))
        mr_set_text(r, key, text, begin_of(value));
}

/* `c` is NULL unless the object is a coupling. */
static void read_object(mr_reader *r, json_t *object, size_t part, coupling *c) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (object, key, value) {
        r->part = part;
        if (c && mr_mri_array_named(key) != MR_MRI_ARRAYS)
            read_coupling_array(r, value, (mr_mri_entry){.array = mr_mri_array_named(key)}, 0, c);
        else if (c && !strcmp(key, "type"))
            c->type = type_of(r, value);
        else if (mr_table_named(key) != MR_NO_TABLE && mr_use_notation(r, MR_ENTRIES, 0))
            read_array(r, value, (mr_typed_entry){.table = mr_table_named(key)});
        else if (part == 0 && mr_is_one_of(key, "implicit explicit") && json_is_object(value))
            read_object(r, value, mr_is_one_of(key, "implicit") ? 1 : 2, NULL);
        else if (part == 0 &&
                 mr_is_one_of(key, "name source coupling order embedded_order stages format"))
            read_claim(r, key, value);
        else if (!mr_is_one_of(key, "verified kind") &&
                 mr_is_sound(r)) /* mrnprk-emit writes those */
            mr_warn_of_key(r, key);
    }
}

static void read_coupling(mr_reader *r, json_t *object) {
    coupling c = {0};
    r->notation = MR_COUPLING;
    read_object(r, object, 0, &c);
    size_t offset = c.count ? c.entries->offset : 0;
    const char *problem = mr_require(r, c.count > 0, 0, "the arrays of this coupling are empty")
                              ? mr_build_coupling(r->t, c.type, c.entries, c.count, &offset)
                              : NULL;
    mr_require(r, !problem, offset, "%s", problem);
    free(c.entries);
}

/* A value runs up to a space or to punctuation. Comments and trailing commas are left out. */
static json_t *load(mr_reader *r, const mr_parser *p) {
    mr_text copy = {0};
    size_t depth = 0, values = 0;
    for (const mr_lexeme *l = p->lexemes; l->kind != MR_LEX_END && mr_is_sound(r); l++) {
        const mr_lexeme *first = l;
        const bool value = (l->kind == MR_LEX_STRING && l[1].kind != ':') ||
                           l->kind == MR_LEX_NUMBER ||
                           mr_is_among((uint8_t)r->text[l->begin], "-.NI");
        for (; value && first->kind != MR_LEX_STRING && !l[1].spaced &&
               !mr_is_among(l[1].kind, ",:[]{}\n");
             l++)
            mr_puts(&copy, "\n");
        depth += mr_is_among(l->kind, "[{");
        depth -= depth > 0 && mr_is_among(l->kind, "]}");
        if (depth > MRNPRK_MAX_NESTING)
            mr_pass_limit(&r->d, l->begin, "the nesting", MRNPRK_MAX_NESTING);
        if (l->kind == ',' && ++values > MRNPRK_MAX_OPERATIONS)
            mr_pass_limit(&r->d, l->begin, "the number of values", MRNPRK_MAX_OPERATIONS);
        if (value)
            mr_printf(&copy, "%zu", (size_t)first->begin << OFFSET_BITS | l->end);
        else if (l->kind != ',' || !mr_is_among(l[1].kind, "]}"))
            mr_append(&copy, r->text + l->begin, l->end - l->begin);
        mr_puts(&copy, "\n");
    }
    json_error_t problem = {0};
    json_t *root = mr_is_sound(r)
                       ? json_loadb(copy.bytes, copy.length, JSON_REJECT_DUPLICATES, &problem)
                       : NULL;
    const char *near = strstr(problem.text, " near '");
    mr_require(r, root, p->lexemes[mr_min(mr_max((size_t)problem.line, 1), p->count) - 1].begin,
               "not valid JSON: %.*s", near ? (int)(near - problem.text) : (int)sizeof problem.text,
               problem.text);
    free(copy.bytes);
    return root;
}

/* The offset of the object, after any comments or in a fence of Markdown; or MR_NONE. */
static size_t find_object(const mr_reader *r) {
    const char *at = r->text + strspn(r->text, " \t\n"), *fenced = strstr(r->text, "```json\n{");
    while (*at == '#' || !strncmp(at, "//", 2) || !strncmp(at, "```", 3) ||
           (!strncmp(at, "/*", 2) && strstr(at, "*/"))) {
        at = at[1] == '*' && *at == '/' ? strstr(at, "*/") + 2 : at + strcspn(at, "\n");
        at += strspn(at, " \t\n");
    }
    at = *at != '{' && fenced ? strchr(fenced, '{') : at;
    return *at != '{' || strspn(at + 1 + strspn(at + 1, " \t\n"), "\\|{") ? MR_NONE
                                                                          : (size_t)(at - r->text);
}

bool mr_read_json(mr_reader *r) {
    static const mr_language JSON = {MR_C, "#", "/*", "*/", .quotes = "\""};
    const size_t begin = find_object(r);
    if (begin == MR_NONE)
        return false;
    const char *fence = strstr(r->text + begin, "\n```");
    mr_parser p = {&r->d, &JSON, r->text, .in_cell = true};
    mr_lex(&p, begin, fence ? (size_t)(fence - r->text) : r->length);
    json_t *root = load(r, &p);
    mr_parser_clear(&p);
    r->final = root;
    if ((json_object_get(root, "W") || json_object_get(root, "G")) && !json_object_get(root, "b") &&
        !json_object_get(root, "implicit"))
        read_coupling(r, root);
    else
        read_object(r, root, 0, NULL);
    json_decref(root);
    for (size_t n = 0; n < r->entry_count; n++)
        r->part = mr_max(r->part, r->entries[n].part);
    return true;
}
