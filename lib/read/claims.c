/* What was probably meant as a claim, and would otherwise pass as a title, a constant or a key. */
#include "read/reader.h"

/* The claims, and parts of the names of properties that cannot be claimed. */
static const char *const CLAIMS[] = {"order", "embedded_order", "coupling", "stages"};
static const char *const PROPERTIES[] = {"order",     "stable", "stability", "accura",  "fsal",
                                         "symmetric", "sympl",  "multirate", "sspcoef", "interval"};
enum { LONGEST_NAME = 64, SHORTEST_NAME = 3 };

/* The end of the warning if the name is like that of a claim; otherwise NULL. */
static char *advice_for(const char *name) {
    char letters[LONGEST_NAME + 1] = "";
    size_t length = 0;
    for (const char *at = name; *at && length < LONGEST_NAME; at++)
        if (mr_is_letter((uint8_t)*at))
            letters[length++] = (char)mr_lower((uint8_t)*at);
    if (length < SHORTEST_NAME)
        return NULL;
    char *nearest = mr_nearest_names(letters, CLAIMS, MR_LENGTH(CLAIMS));
    if (*nearest)
        return nearest;
    free(nearest);
    for (size_t n = 0; n < MR_LENGTH(PROPERTIES); n++)
        if (strstr(letters, PROPERTIES[n]))
            return mr_strdup("; only order, embedded_order and coupling can be claimed");
    return NULL;
}

void mr_warn_of_title(mr_reader *r, size_t begin, size_t end) {
    /* A claim is a name of a word or two and a value. A title goes on, or starts with its number.
     */
    enum { MOST_WORDS = 2 };
    char *line = mr_strndup(r->text + begin, end - begin);
    const char *coupled = strstr(line, "fully");
    const size_t value = coupled ? (size_t)(coupled - line) : strcspn(line, "0123456789");
    size_t words[2] = {0, 0};
    for (size_t at = 0; line[at]; at++)
        words[at >= value] +=
            mr_is_letter((uint8_t)line[at]) && !mr_is_letter((uint8_t)line[at + 1]);
    const bool shaped = line[value] && words[0] <= MOST_WORDS && (coupled || words[1] == 0);
    line[value] = '\0';
    char *advice = shaped ? advice_for(line) : NULL;
    if (advice)
        mr_add_note(r->f,
                    "line %zu is read as a title, and claims nothing; a claim is written as in "
                    "'order = 4', 'embedded_order = 3' or 'coupling = 1->2'",
                    mr_line_at(r->f, begin));
    free(advice);
    free(line);
}

void mr_warn_of_constants(mr_reader *r) {
    for (size_t n = 0; n < r->f->constant_count; n++) {
        const mr_constant *constant = &r->f->constants[n];
        char *advice = constant->used ? NULL : advice_for(constant->name);
        if (advice)
            mr_add_note(
                r->f, "'%s' on line %zu is a constant that nothing uses, and claims nothing%s",
                constant->name, mr_line_at(r->f, r->f->nodes[constant->node].begin), advice);
        free(advice);
    }
}

void mr_warn_of_key(mr_reader *r, const char *key) {
    char *quoted = mr_format("\"%s\"", key);
    const char *place = strstr(r->text, quoted);
    char *advice = advice_for(key);
    mr_add_note(r->f, "the key %s on line %zu is not read%s", quoted,
                mr_line_at(r->f, place ? (size_t)(place - r->text) : r->last_line),
                advice ? advice : "");
    free(advice);
    free(quoted);
}
