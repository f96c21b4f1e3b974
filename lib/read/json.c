/* Tableaux in JSON. Jansson would round numbers to doubles and forget where they stood, so it is
   given a copy in which every value is replaced by its offset in the text. */
#include "read/reader.h"
#include "tableau/mri.h"

#include <jansson.h>

static size_t value_end(const char *text, size_t at) {
    if (text[at] != '"')
        return at + strcspn(text + at, ",:[]{}\" \t\n");
    for (at++; text[at] && text[at] != '"'; at++)
        at += text[at] == '\\' && text[at + 1];
    return at + (text[at] == '"');
}

/* `origins` maps each offset in the copy at which a token ends back to that token. */
static char *with_offsets(mr_reader *r, mr_map *origins) {
    mr_text copy = {0};
    for (size_t at = 0, end = 0, depth = 0, values = 0; at < r->length && mr_is_sound(r);
         at = end) {
        const char c = r->text[at];
        end = mr_max(value_end(r->text, at), at + 1);
        const bool key = r->text[end + strspn(r->text + end, " \t\n")] == ':';
        depth += c == '[' || c == '{';
        depth -= (c == ']' || c == '}') && depth > 0;
        if (depth > MRNPRK_MAX_NESTING)
            (void)MR_PAST_LIMIT(r, at, "the nesting", MRNPRK_MAX_NESTING);
        if (c == ',' && ++values > MRNPRK_MAX_OPERATIONS)
            (void)MR_PAST_LIMIT(r, at, "the number of values", MRNPRK_MAX_OPERATIONS);
        if (!key && (strchr("\"-.NI", c) || mr_is_digit((uint32_t)c)))
            mr_printf(&copy, "%zu ", at);
        else
            mr_append(&copy, r->text + at, end - at);
        if (origins)
            mr_map_set(origins, copy.length - (copy.bytes[copy.length - 1] == ' '), at);
        if (strchr(" \t\n", c))
            end += strspn(r->text + end, " \t\n");
    }
    return mr_text_take(&copy);
}

static size_t offset_of(const json_t *value) {
    return (size_t)json_integer_value(value);
}

static bool read_value(mr_reader *r, const json_t *value, size_t *node) {
    *node = MR_NONE;
    if (!value || json_is_null(value))
        return true;
    if (!json_is_integer(value))
        return MR_REFUSE(r, r->last_line,
                         "after this, expected a number or a string that holds one");
    const size_t at = offset_of(value);
    const size_t end = value_end(r->text, at);
    const size_t quoted = r->text[at] == '"';
    r->last_line = at;
    if (!quoted || !memchr(r->text + at, '\\', end - at))
        return mr_read_span(r, at + quoted, mr_max(end - quoted, at + 1), node);
    /* Undo the escapes in place: the result is never longer. */
    json_t *string = json_loadb(r->text + at, end - at, JSON_DECODE_ANY, NULL);
    const size_t length = json_string_length(string);
    if (string) {
        memset(r->f->text + at + 1, ' ', end - at - 2);
        memcpy(r->f->text + at + 1, json_string_value(string), length);
    }
    json_decref(string);
    return length ? mr_read_span(r, at + 1, end - 1, node)
                  : MR_REFUSE(r, at, "this is not a valid JSON string");
}

static bool read_count(mr_reader *r, const json_t *value, size_t *count) {
    size_t node = 0;
    *count = MR_NONE;
    return read_value(r, value, &node) &&
           (node == MR_NONE || mr_whole_number(r, node, offset_of(value), count));
}

static bool read_entry(mr_reader *r, const json_t *value, mr_typed_entry entry) {
    if (!read_value(r, value, &entry.node))
        return false;
    entry.offset = r->last_line;
    return entry.node == MR_NONE || mr_add_entry(r, entry);
}

/* {"i": 2, "j": 1, "k": 1, "value": "1/2"} */
static bool read_sparse_entry(mr_reader *r, const json_t *object, mr_typed_entry entry) {
    static const char *const keys[] = {"i", "j", "k"};
    entry.rank = 0;
    for (size_t n = 0; n < MR_LENGTH(keys); n++) {
        if (!read_count(r, json_object_get(object, keys[n]), &entry.index[entry.rank]))
            return false;
        entry.rank += entry.index[entry.rank] != MR_NONE;
    }
    const json_t *value = json_object_get(object, "value");
    if (!value || entry.rank == 0)
        return MR_REFUSE(r, r->last_line, "an entry needs its indices i, j, k and a value");
    return read_entry(r, value, entry);
}

static bool read_array(mr_reader *r, const json_t *value, mr_typed_entry entry) {
    if (json_is_object(value))
        return read_sparse_entry(r, value, entry);
    if (json_is_null(value) && entry.rank > 0)
        mr_add_note(r->f, "a null after line %zu is taken for 0; JavaScript writes NaN so",
                    mr_line_at(r->f, r->last_line));
    if (!json_is_array(value))
        return entry.rank > 0
                   ? read_entry(r, value, entry)
                   : json_is_null(value) || MR_REFUSE(r, offset_of(value), "expected an array");
    if (entry.rank == 3)
        return MR_REFUSE(r, r->last_line, "after this, arrays are nested more than three deep");
    const size_t length = json_array_size(value);
    if (entry.rank == 0 && length == 0 && entry.table == MR_TABLE_B)
        r->output_stage[r->part] = (mr_output_stage){true, MR_NONE, r->last_line};
    const bool dense = entry.rank++ == 0 && length > 0 && !json_is_object(json_array_get(value, 0));
    for (size_t n = 0; n < length; n++) {
        entry.index[entry.rank - 1] = n + 1;
        if (!read_array(r, json_array_get(value, n), entry))
            return false;
    }
    return !dense || mr_state_stages(r, length, r->last_line);
}

static bool read_text(mr_reader *r, const char *key, const json_t *value) {
    if (json_is_null(value))
        return true;
    const size_t at = offset_of(value);
    json_t *string = json_loadb(r->text + at, value_end(r->text, at) - at, JSON_DECODE_ANY, NULL);
    const char *text = json_is_integer(value) ? json_string_value(string) : NULL;
    bool read = text || MR_REFUSE(r, at, "%s must be a string", key);
    if (text && mr_is_one_of(key, "coupling"))
        read = mr_set_coupling(r, text, at);
    else if (text) {
        char **field = mr_is_one_of(key, "name") ? &r->t->name : &r->t->source;
        free(*field);
        *field = mr_strdup(text);
    }
    json_decref(string);
    return read;
}

static bool read_count_key(mr_reader *r, const char *key, const json_t *value) {
    size_t count = MR_NONE;
    return read_count(r, value, &count) &&
           (count == MR_NONE || mr_set_count(r, key, count, offset_of(value)));
}

typedef struct {
    mr_mri_entry *entries;
    size_t count;
} coupling;

/* The indices are shifted in, so that a single matrix is W_0. */
static bool read_coupling_array(mr_reader *r, const json_t *value, mr_mri_entry entry, size_t rank,
                                coupling *c) {
    static const size_t RANKS[] = {
        [MR_MRI_C] = 1, [MR_MRI_W] = 3, [MR_MRI_G] = 3, [MR_MRI_GROUP] = 2};
    for (size_t n = 0; n < json_array_size(value); n++)
        if (!read_coupling_array(r, json_array_get(value, n),
                                 (mr_mri_entry){entry.array, entry.i, entry.j, n, 0, 0}, rank + 1,
                                 c))
            return false;
    if (json_is_array(value) || (rank == 0 && json_is_null(value)))
        return true;
    if (!read_value(r, value, &entry.node))
        return false;
    entry.offset = r->last_line;
    if (entry.node == MR_NONE || rank > RANKS[entry.array] || rank < mr_min(RANKS[entry.array], 2))
        return MR_REFUSE(r, entry.offset,
                         "in a coupling, c is a list of numbers, W and G are lists of matrices, "
                         "and group is a list of lists");
    if (entry.array == MR_MRI_C) {
        entry.i = entry.j;
        entry.j = 0;
    }
    MR_PUSH(c->entries, c->count, entry);
    return true;
}

static bool read_coupling(mr_reader *r, json_t *object) {
    static const char *const TYPES[] = {"\"gark\"", "\"sr\"", "\"merk\""};
    const json_t *named = json_object_get(object, "type");
    mr_mri_type type = MR_MRI_BY_VALUES;
    for (size_t n = 0; n < MR_LENGTH(TYPES) && named; n++)
        if (mr_same_letters(r->text + offset_of(named), TYPES[n], strlen(TYPES[n])))
            type = (mr_mri_type)(MR_MRI_GARK + n);
    if (named && type == MR_MRI_BY_VALUES)
        return MR_REFUSE(r, offset_of(named),
                         "the type of a coupling is \"gark\", \"sr\" or \"merk\"");
    json_object_del(object, "type");
    /* This claim comes first, since it decides whether a row of zeros is an embedding. */
    const json_t *claim = json_object_get(object, "embedded_order");
    if (claim && !read_count_key(r, "embedded_order", claim))
        return false;
    json_object_del(object, "embedded_order");
    coupling c = {0};
    const char *key = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach_safe(object, next, key, value) {
        const mr_mri_array array = mr_mri_array_named(key);
        if (array != MR_MRI_ARRAYS &&
            read_coupling_array(r, value, (mr_mri_entry){.array = array}, 0, &c))
            json_object_del(object, key);
    }
    size_t offset = c.count ? c.entries->offset : 0;
    const char *problem = c.count == 0 ? "the arrays of this coupling are empty"
                          : mr_is_sound(r)
                              ? mr_build_coupling(r->t, type, c.entries, c.count, &offset)
                              : NULL;
    free(c.entries);
    r->notation = MR_COUPLING;
    return problem ? MR_REFUSE(r, offset, "%s", problem) : mr_is_sound(r);
}

static bool read_object(mr_reader *r, json_t *object, size_t part) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (object, key, value) {
        bool read = true;
        r->part = part;
        if (mr_table_named(key) != MR_NO_TABLE)
            read = mr_use_notation(r, MR_ENTRIES, 0) &&
                   read_array(r, value, (mr_typed_entry){.table = mr_table_named(key)});
        else if (part == 0 && mr_is_one_of(key, "implicit explicit") && json_is_object(value))
            read = read_object(r, value, mr_is_one_of(key, "implicit") ? 1 : 2);
        else if (part == 0 && mr_is_one_of(key, "name source coupling"))
            read = read_text(r, key, value);
        else if (part == 0 && mr_is_one_of(key, "order embedded_order stages format"))
            read = read_count_key(r, key, value);
        else if (!mr_is_one_of(key, "verified kind")) /* which mrnprk-emit writes */
            mr_warn_of_key(r, key);
        if (!read)
            return false;
    }
    return true;
}

static bool refuse_syntax(mr_reader *r, const json_error_t *problem) {
    mr_map origins = {0};
    free(with_offsets(r, &origins));
    size_t at = (size_t)(problem->position > 0 ? problem->position : 0);
    while (at > 0 && mr_map_get(&origins, at) == MR_NONE)
        at--;
    const size_t offset = at ? mr_map_get(&origins, at) : 0;
    mr_map_clear(&origins);
    const char *near = strstr(problem->text, " near '");
    return MR_REFUSE(r, offset, "not valid JSON: %.*s",
                     near ? (int)(near - problem->text) : (int)sizeof problem->text, problem->text);
}

static size_t blank_out(mr_reader *r, size_t at, size_t end) {
    for (; at < end; at++)
        r->f->text[at] = r->text[at] == '\n' ? '\n' : ' ';
    return end;
}

/* The end of the comment or Markdown fence at this offset; or the offset. */
static size_t comment_end(const mr_reader *r, size_t at) {
    const char *text = r->text + at;
    if (!strncmp(text, "/*", 2) && strstr(text, "*/"))
        return (size_t)(strstr(text, "*/") + 2 - r->text);
    return *text == '#' || !strncmp(text, "//", 2) || !strncmp(text, "```", 3) ? mr_line_end(r, at)
                                                                               : at;
}

bool mr_is_json(mr_reader *r) {
    size_t at = strspn(r->text, " \t\n");
    while (comment_end(r, at) > at)
        at = comment_end(r, at) + strspn(r->text + comment_end(r, at), " \t\n");
    const char *fenced = strstr(r->text, "```json\n{");
    if (r->text[at] != '{' && fenced)
        at = (size_t)(strchr(fenced, '{') - r->text);
    if (r->text[at] != '{' ||
        strspn(r->text + at + 1 + strspn(r->text + at + 1, " \t\n"), "\\|{") > 0)
        return false;
    size_t comma = 0;
    for (blank_out(r, 0, at); at < r->length;) {
        const char c = r->text[at];
        if (c == '`' && fenced)
            at = blank_out(r, at, r->length);
        else if (c != '/' ? comment_end(r, at) > at
                          : r->text[at + 1] == '/' ||
                                (r->text[at + 1] == '*' && comment_end(r, at) > at))
            at = blank_out(r, at, comment_end(r, at));
        else {
            if (comma && (c == ']' || c == '}'))
                r->f->text[comma] = ' ';
            comma = c == ',' ? at : strchr(" \t\n", c) ? comma : 0;
            at = c == '"' || mr_is_digit((uint8_t)c) ? mr_max(value_end(r->text, at), at + 1)
                                                     : at + 1;
        }
    }
    return true;
}

bool mr_read_json(mr_reader *r) {
    char *copy = with_offsets(r, NULL);
    json_error_t problem = {0};
    json_t *root = mr_is_sound(r) ? json_loads(copy, JSON_REJECT_DUPLICATES, &problem) : NULL;
    free(copy);
    if (!root)
        return mr_is_sound(r) && refuse_syntax(r, &problem);
    r->final = true;
    const bool coupled = (json_object_get(root, "W") || json_object_get(root, "G")) &&
                         !json_object_get(root, "b") && !json_object_get(root, "implicit");
    const bool read = (!coupled || read_coupling(r, root)) && read_object(r, root, 0);
    json_decref(root);
    for (size_t n = 0; n < r->entry_count; n++)
        r->part = mr_max(r->part, r->entries[n].part);
    return read;
}
