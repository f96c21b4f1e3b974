/* Takes names such as rk4_a21, A_im and bembedt apart. */
#include "recognise/recognise.h"

enum { MOST_WORDS = 12, LONGEST_WORD = 24 };

static const char *const STEMS[MR_STEM_OTHER] = {
    [MR_STEM_A] = "a alower aij amat amatrix",
    [MR_STEM_B] = "b bvec bhigh",
    [MR_STEM_C] = "c cvec",
    [MR_STEM_ALPHA] = "alpha alphas",
    [MR_STEM_BETA] = "beta betas",
    [MR_STEM_GAMMA] = "gamma",
    [MR_STEM_DIAGONAL] = "adiagonal adiag",
    [MR_STEM_NODES] = "ah nodes abscissae abscissas",
    [MR_STEM_WEIGHTS] = "bsol csol weights",
    [MR_STEM_BHAT] = "bhat bh bstar bembed bembedded bemb blow alphaeest chat cstar",
    [MR_STEM_ERROR] = "e er err ec berror berr cerror cerr btilde db",
    [MR_STEM_SECOND] = "bs bbar",
    [MR_STEM_D] = "d"};
static const char *const SIDES[MR_SIDES] = {"", "t i im imp impl implicit",
                                            "e ex exp expl explicit"};

/* Words end at '_', between letters and digits, and before a capital. */
static size_t split(const char *name, char words[MOST_WORDS][LONGEST_WORD]) {
    size_t count = 0, length = 0;
    for (const char *c = name; *c; c++) {
        const bool capital = c > name && *c >= 'A' && *c <= 'Z' && c[-1] >= 'a';
        if (length > 0 &&
            (*c == '_' || capital || mr_is_digit((uint8_t)*c) != mr_is_digit((uint8_t)c[-1]))) {
            count++;
            length = 0;
        }
        if (count == MOST_WORDS || length + 1 == LONGEST_WORD)
            return 0;
        if (*c != '_') {
            words[count][length++] = (char)mr_lower((uint8_t)*c);
            words[count][length] = '\0';
        }
    }
    return count + (length > 0);
}

static size_t index_in(const char *word, const char *const *lists, size_t count) {
    size_t n = 0;
    while (n < count && !mr_is_one_of(word, lists[n]))
        n++;
    return n;
}

/* The words from `first` that are a stem, maybe with a side joined on; returns how many. */
static size_t match_stem(char words[MOST_WORDS][LONGEST_WORD], size_t first, size_t count,
                         mr_part *part) {
    for (size_t used = mr_min(count - first, 3); used > 0; used--) {
        char joined[3 * LONGEST_WORD] = "";
        for (size_t n = 0, length = 0; n < used; length += strlen(words[first + n++]))
            memcpy(joined + length, words[first + n], strlen(words[first + n]) + 1);
        part->stem = (mr_stem)index_in(joined, STEMS, MR_STEM_OTHER);
        if (part->stem < MR_STEM_OTHER)
            return used;
    }
    for (size_t length = strlen(words[first]); first == 0 && length-- > 1;) {
        char stem[LONGEST_WORD] = "";
        memcpy(stem, words[first], length);
        const size_t side = index_in(words[first] + length, SIDES, MR_SIDES);
        part->stem = side < MR_SIDES ? (mr_stem)index_in(stem, STEMS, MR_STEM_OTHER) : part->stem;
        if (part->stem < MR_STEM_OTHER) {
            part->side = side;
            return 1;
        }
    }
    return 0;
}

/* As in a21, a101, a1009 and a10_9. Returns how many words they take. */
static size_t read_indices(const char *first, const char *second, mr_part *part) {
    const size_t digits = strspn(first, "0123456789");
    const size_t number = strtoull(first, NULL, 10);
    const bool parted = digits > 0 && mr_is_digit((uint8_t)*second);
    const size_t scale = digits == 4 ? 100 : 10;
    const bool joined = digits > 1 && digits < 5;
    part->number = digits > 0 && !parted ? mr_min(number, MRNPRK_MAX_ENTRIES) : MR_NONE;
    part->pair[0] = parted ? mr_min(number, MRNPRK_MAX_ENTRIES) : joined ? number / scale : MR_NONE;
    part->pair[1] =
        parted ? mr_min(strtoull(second, NULL, 10), MRNPRK_MAX_ENTRIES) : number % scale;
    return (size_t)(digits > 0) + parted;
}

void mr_read_name(mr_document *d, mr_part *part) {
    char words[MOST_WORDS + 2][LONGEST_WORD] = {""};
    const size_t count = split(part->alias, words);
    size_t first = 0, used = 0;
    part->stem = MR_STEM_OTHER;
    while (first < count && (used = match_stem(words, first, count, part)) == 0)
        first++;
    /* In rk45e_b, the e is part of the method's name. */
    if (first > 0 && used == 1 && part->stem >= MR_STEM_ERROR &&
        mr_is_one_of(words[count - 1], "a b c")) {
        first = count - 1;
        match_stem(words, first, count, part);
    }
    /* Any other name is a family of its own. */
    while (used == 0 && first > 1 && mr_is_digit((uint8_t)*words[first - 1]))
        first--;
    used += read_indices(words[first + used], words[first + used + 1], part);
    mr_text family = {0};
    for (size_t n = 0; n < count; n++) {
        const size_t side = index_in(words[n], SIDES, MR_SIDES);
        /* As in b_vec: this says what it is, and not whose. */
        if (n >= first &&
            (n < first + used || mr_is_one_of(words[n], "vec vector mat matrix arr array")))
            continue;
        if (side < MR_SIDES && !part->side && (part->stem != MR_STEM_OTHER || words[n][1]))
            part->side = side;
        else
            mr_puts(&family, words[n]);
    }
    part->family = family.bytes ? mr_pool_text(&d->pool, family.bytes) : "";
}
