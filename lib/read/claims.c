/* What a file says of its method, and what was probably meant as a claim but would pass as a title,
   a constant or a key. */
#include "read/reader.h"

static const char *const CLAIMS[] = {"order", "embedded_order", "coupling", "stages"};
enum { LONGEST_NAME = 64, SHORTEST_NAME = 3 };

void mr_set_count(mr_reader *r, const char *key, size_t node, size_t offset) {
    enum { NEWEST_FORMAT = 2 };
    const size_t value = mr_whole_number(r, node, offset);
    if (mr_is_one_of(key, "stages"))
        mr_state_stages(r, value, offset);
    if (mr_is_one_of(key, "format") && (value < 1 || value > NEWEST_FORMAT))
        MR_REJECT(r, offset, "format %zu is not one that mrnprk %s reads; it reads formats 1 to %d",
                  value, mrnprk_version(), NEWEST_FORMAT);
    if (mr_is_one_of(key, "stages format"))
        return;
    size_t *claim = mr_is_one_of(key, "order") ? &r->t->claims.order : &r->t->claims.embedded_order;
    mr_require(r, !*claim, offset, "%s is given twice", key);
    if (value == 0)
        MR_REJECT(r, offset, "an order is at least 1");
    if (value > MRNPRK_MAX_CLAIMED_ORDER)
        mr_pass_limit(&r->d, offset, "the order", MRNPRK_MAX_CLAIMED_ORDER);
    *claim = value;
}

/* 0 if it is none. Only letters, digits and an arrow count. */
static mrnprk_coupling coupling_named(const char *value) {
    static const char *const SPELLINGS[] = {"", "fullydecoupled decoupled", "1>2 1to2", "2>1 2to1",
                                            "fullycoupled"};
    enum { ARROW = 0x2192 };
    char plain[LONGEST_NAME + 1] = "";
    for (size_t length = 0, step = 0; *value && length < LONGEST_NAME; value += mr_max(step, 1)) {
        const uint32_t c = mr_code_point(value, &step);
        if (c == '>' || c == ARROW || mr_is_alphanumeric(c))
            plain[length++] = (char)(c == ARROW ? '>' : c);
    }
    mrnprk_coupling c = MRNPRK_FULLY_COUPLED;
    while (c >= MRNPRK_FULLY_DECOUPLED && !mr_is_one_of(plain, SPELLINGS[c]))
        c--;
    return c;
}

void mr_set_text(mr_reader *r, const char *key, const char *value, size_t offset) {
    const bool coupling = mr_is_one_of(key, "coupling");
    char **field = mr_is_one_of(key, "name") ? &r->t->name : &r->t->source;
    if (!mr_require(r, coupling ? !r->t->claims.coupling : !*field, offset, "%s is given twice",
                    key))
        return;
    if (coupling)
        r->t->claims.coupling = coupling_named(value);
    else
        *field = mr_strdup(value);
    if (coupling && !r->t->claims.coupling)
        MR_REJECT(r, offset,
                  "the coupling is one of fully-decoupled, 1->2, 2->1 and fully-coupled");
}

/* The end of the warning if the name is like that of a claim or a property; otherwise "". */
static const char *advice_for(mr_reader *r, const char *name) {
    char letters[LONGEST_NAME + 1] = "";
    size_t length = 0;
    for (const char *at = name; *at && length < LONGEST_NAME; at++)
        if (mr_is_letter((uint8_t)*at))
            letters[length++] = (char)mr_lower((uint8_t)*at);
    const char *nearest =
        length < SHORTEST_NAME
            ? ""
            : mr_pool_text(&r->d.pool, mr_nearest_names(letters, CLAIMS, MR_LENGTH(CLAIMS)));
    if (!*nearest &&
        mr_has_one_of(
            letters,
            "order stable stability accura fsal symmetric sympl multirate sspcoef interval"))
        return "; only order, embedded_order and coupling can be claimed";
    return nearest;
}

void mr_warn_of_title(mr_reader *r, size_t begin, size_t end) {
    /* A claim is a word or two and a value. A title goes on, or starts with its number. */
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
    if (shaped && *advice_for(r, line))
        mr_add_note(r->f,
                    "line %zu is read as a title, and claims nothing; a claim is written as in "
                    "'order = 4', 'embedded_order = 3' or 'coupling = 1->2'",
                    mr_line_at(r->f, begin));
    free(line);
}

void mr_warn_of_constants(mr_reader *r) {
    for (size_t n = 0; n < r->f->constant_count; n++) {
        const mr_constant *constant = &r->f->constants[n];
        const char *advice = constant->used ? "" : advice_for(r, constant->name);
        if (*advice)
            mr_add_note(
                r->f, "'%s' on line %zu is a constant that nothing uses, and claims nothing%s",
                constant->name, mr_line_at(r->f, r->f->nodes[constant->node].begin), advice);
    }
}

void mr_warn_of_key(mr_reader *r, const char *key) {
    const char *place = strstr(r->text, MR_POOL_FORMAT(&r->d.pool, "\"%s\"", key));
    mr_add_note(r->f, "the key \"%s\" on line %zu is not read%s", key,
                mr_line_at(r->f, place ? (size_t)(place - r->text) : r->last_line),
                advice_for(r, key));
}
