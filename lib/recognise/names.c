/* Takes names such as rk4_a21, A_im and bembedt apart, and gathers the values of one table. */
#include "recognise/recognise.h"

enum { MOST_WORDS = 12, LONGEST_WORD = 24, MOST_FAMILIES = 2000 };

static const char *const STEMS[MR_STEM_COUNT] = {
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
    [MR_STEM_D] = "d",
    [MR_STEM_OTHER] = ""};
static const char *const SIDES[MR_SIDES] = {"", "t i im imp impl implicit",
                                            "e ex exp expl explicit"};

typedef struct {
    mr_stem stem;
    size_t side, index_count;
    char indices[2][LONGEST_WORD];
    char family[MOST_WORDS * LONGEST_WORD];
} meaning;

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
                         meaning *m) {
    for (size_t used = mr_min(count - first, 3); used > 0; used--) {
        char joined[3 * LONGEST_WORD] = "";
        for (size_t n = 0, length = 0; n < used; length += strlen(words[first + n++]))
            memcpy(joined + length, words[first + n], strlen(words[first + n]) + 1);
        m->stem = (mr_stem)index_in(joined, STEMS, MR_STEM_COUNT);
        if (m->stem < MR_STEM_COUNT)
            return used;
    }
    char stem[LONGEST_WORD];
    for (size_t length = strlen(words[first]); first == 0 && length-- > 1;) {
        memcpy(stem, words[first], length);
        stem[length] = '\0';
        m->stem = (mr_stem)index_in(stem, STEMS, MR_STEM_COUNT);
        const size_t side = index_in(words[first] + length, SIDES, MR_SIDES);
        if (m->stem < MR_STEM_COUNT && side < MR_SIDES) {
            m->side = side;
            return 1;
        }
    }
    return 0;
}

static bool understand(const char *name, meaning *m) {
    char words[MOST_WORDS][LONGEST_WORD];
    const size_t count = split(name, words);
    size_t first = 0, used = 0;
    *m = (meaning){0};
    while (first < count && (used = match_stem(words, first, count, m)) == 0)
        first++;
    /* In rk45e_b, the e is part of the method's name. */
    if (first > 0 && used == 1 && m->stem >= MR_STEM_ERROR && first + 1 < count &&
        mr_is_one_of(words[count - 1], "a b c")) {
        first = count - 1;
        match_stem(words, first, count, m);
    }
    /* Any other name is a family of its own, and its stem is nothing. */
    const bool other = used == 0 && count > 1 && mr_is_digit((uint8_t)*words[count - 1]);
    for (; other && first > 1 && mr_is_digit((uint8_t)*words[first - 1]); first--)
        m->stem = MR_STEM_OTHER;
    const bool known = used > 0 || other;
    for (; known && first + used < count && m->index_count < 2 &&
           mr_is_digit((uint8_t)*words[first + used]);
         used++)
        memcpy(m->indices[m->index_count++], words[first + used], LONGEST_WORD);
    for (size_t n = 0, length = 0; known && n < count; n++) {
        if (n >= first && n < first + used)
            continue;
        /* As in b_vec: this says what it is, and not whose. */
        if (n > first && mr_is_one_of(words[n], "vec vector mat matrix arr array"))
            continue;
        const size_t side = index_in(words[n], SIDES, MR_SIDES);
        if (side < MR_SIDES && !m->side) {
            m->side = side;
            continue;
        }
        memcpy(m->family + length, words[n], strlen(words[n]) + 1);
        length += strlen(words[n]);
    }
    return known;
}

mr_stem mr_stem_of(const char *name) {
    meaning m;
    return understand(name, &m) ? m.stem : MR_STEM_OTHER;
}

/* A scalar such as a21, or a vector such as b3, waiting for the others of its stem. */
typedef struct {
    size_t family, side;
    mr_stem stem;
    size_t order;
    size_t whole;   /* its digits as one index; MR_NONE if it has two */
    size_t pair[2]; /* as two; MR_NONE if it has one digit */
    const mr_named *named;
} piece;

static piece piece_of(const meaning *m, size_t family, const mr_named *named) {
    piece p = {family, m->side, m->stem, 0, strtoull(m->indices[0], NULL, 10), {MR_NONE, MR_NONE},
               named};
    const size_t digits = strlen(m->indices[0]), scale = digits == 4 ? 100 : 10;
    if (m->index_count == 2) {
        p.pair[0] = p.whole;
        p.pair[1] = strtoull(m->indices[1], NULL, 10);
        p.whole = MR_NONE;
    } else if (digits > 1 && digits < 5) {
        p.pair[0] = p.whole / scale;
        p.pair[1] = p.whole % scale;
    }
    return p;
}

static int by_stem(const void *first, const void *second) {
    const piece *a = first, *b = second;
    const size_t keys[][2] = {
        {a->family, b->family}, {a->side, b->side}, {a->stem, b->stem}, {a->order, b->order}};
    for (size_t n = 0; n < MR_LENGTH(keys); n++)
        if (keys[n][0] != keys[n][1])
            return keys[n][0] < keys[n][1] ? -1 : 1;
    return 0;
}

static bool is_row(const piece *p) {
    const mr_value *v = &p->named->value;
    return v->kind == MR_NUMBERS && v->rank == 1 && p->whole > 1 &&
           p->whole < MRNPRK_MAX_BASE_STAGES && v->shape[0] + 1 == p->whole;
}

/* b21 is in a matrix, unless there is a b1 or the like, and so a vector that long. */
static bool make_matrix(const piece *pieces, size_t count) {
    bool pairs = false, singles = false;
    for (const piece *p = pieces; p != pieces + count; p++) {
        if (p->whole == MR_NONE || (is_row(p) && p->whole > 2))
            return true;
        pairs |= p->pair[0] != MR_NONE && p->named->value.rank == 0;
        singles |= p->pair[0] == MR_NONE && p->named->value.rank == 0 &&
                   p->named->value.kind == MR_NUMBERS;
    }
    return pairs && !singles;
}

static mr_part assemble(mr_document *d, const piece *pieces, size_t count) {
    const bool matrix = make_matrix(pieces, count);
    mr_part part = {.name = pieces->named->name, .spelled = true, .from_block = true};
    size_t shape[2] = {0, 0}, numbers = 0;
    const mr_named *unread = NULL;
    for (const piece *p = pieces; p != pieces + count; p++) {
        const mr_value *v = &p->named->value;
        const bool row = matrix && is_row(p);
        if (!row && (v->rank > 0 || (matrix ? p->pair[0] : p->whole) == MR_NONE))
            continue;
        unread = v->kind == MR_NUMBERS || unread ? unread : p->named;
        numbers += v->kind == MR_NUMBERS;
        part.from_block &= p->named->from_block;
        shape[0] =
            mr_max(shape[0], mr_min(row || !matrix ? p->whole : p->pair[0], MRNPRK_MAX_STAGES) + 1);
        shape[1] = mr_max(shape[1], mr_min(row      ? p->whole
                                           : matrix ? p->pair[1]
                                                    : 0,
                                           MRNPRK_MAX_STAGES) +
                                        1);
    }
    if (shape[0] == 0)
        return (mr_part){0};
    part.value = mr_array(d, 1 + matrix, shape, pieces->named->value.offset);
    part.value.open = part.value.by_entries = true;
    if (unread) {
        part.name = unread->name;
        part.value =
            (mr_value){.text = unread->value.kind == MR_WORD ? "is text" : unread->value.text,
                       .offset = unread->value.offset,
                       .rank = 1U + matrix,
                       .numeric = numbers > 0};
    }
    for (const piece *p = pieces; p != pieces + count && part.value.kind == MR_NUMBERS; p++) {
        const mr_value *v = &p->named->value;
        for (size_t j = 0; matrix && is_row(p) && j < v->shape[0]; j++)
            *mr_element_at(&part.value, p->whole, j + 1, 0) = *mr_nth_element(v, j);
        if (v->rank > 0 || (matrix ? p->pair[0] : p->whole) == MR_NONE)
            continue;
        /* The place is the constant's, so that a mistake is not reported under two names. */
        mr_element e = {v->elements->node, v->offset};
        if (e.node != MR_NONE && d->f->nodes[e.node].op == MR_CONSTANT)
            e.node = d->f->nodes[e.node].left;
        /* An index past the limit has made the shape one that is refused. */
        const size_t i = mr_min(matrix ? p->pair[0] : p->whole, MRNPRK_MAX_STAGES);
        const size_t j = mr_min(matrix ? p->pair[1] : 0, MRNPRK_MAX_STAGES);
        *mr_element_at(&part.value, i, j, 0) = e;
    }
    return part;
}

typedef struct {
    mr_document *d;
    mr_family *families;
    size_t count;
    mr_map index;
} sorter;

static size_t family_index(sorter *s, const char *owner, const char *family, bool add) {
    const uint64_t key =
        mr_hash_bytes(owner, strlen(owner)) ^ mr_hash(mr_hash_bytes(family, strlen(family)));
    if (add && s->count < MOST_FAMILIES && mr_map_get(&s->index, key) == MR_NONE) {
        mr_map_set(&s->index, key, s->count);
        MR_PUSH(
            s->families, s->count,
            (mr_family){.owner = owner, .family = mr_pool_text(&s->d->pool, mr_strdup(family))});
    }
    return mr_map_get(&s->index, key);
}

static mr_part part_of(const mr_named *named) {
    return (mr_part){named->name, named->value, false, named->from_block};
}

/* Vectors with a number, such as b4 and b5 or E3 and E5: of those that are not rows, the weights
   with the highest number are the output, unless the numbers are 1 and 2. */
static void place_numbered(mr_part *parts, const piece *pieces, size_t count) {
    const piece *best = NULL, *second = NULL;
    for (const piece *p = pieces; p != pieces + count; p++) {
        const mr_value *v = &p->named->value;
        if (p->whole == MR_NONE || (v->rank == 0 && !v->numeric))
            continue;
        const bool better =
            !best || (p->whole > best->whole) == (mr_max(p->whole, best->whole) > 2);
        second = better ? best : second ? second : p;
        best = better ? p : best;
    }
    if (best && pieces->stem == MR_STEM_B && parts[MR_STEM_B].name)
        second = best;
    if (best && !parts[pieces->stem].name)
        parts[pieces->stem] = part_of(best->named);
    if (second && pieces->stem == MR_STEM_B && !parts[MR_STEM_SECOND].name)
        parts[MR_STEM_SECOND] = part_of(second->named);
}

/* Arrays without names are A, b and whatever follows; a second matrix starts another table. */
static void place_unnamed(sorter *s, const mr_named *named, size_t *tables) {
    static const mr_stem turns[] = {MR_STEM_ALPHA, MR_STEM_C, MR_STEM_D};
    const bool matrix = named->value.rank > 1 || named->value.kind != MR_NUMBERS;
    *tables += matrix;
    const size_t family =
        family_index(s, "", *tables > 1 ? MR_POOL_FORMAT(&s->d->pool, "%zu", *tables) : "", true);
    mr_part *parts = family == MR_NONE ? NULL : s->families[family].parts[MR_EITHER_SIDE];
    size_t n = 0;
    while (parts && n + 1 < MR_LENGTH(turns) && parts[turns[n]].name)
        n++;
    if (parts && !parts[matrix ? MR_STEM_A : turns[n]].name)
        parts[matrix ? MR_STEM_A : turns[n]] = part_of(named);
}

size_t mr_find_families(mr_document *d, const mr_group *group, mr_family **families) {
    sorter s = {.d = d};
    piece *pieces = NULL;
    size_t piece_count = 0, unnamed = 0;
    meaning m;
    /* Matrices go first: A2 makes 2 the name of a family, to which b2 then belongs. */
    for (size_t n = 0; n < 2 * group->count; n++) {
        const mr_named *named = &group->values[n < group->count ? n : n - group->count];
        const mr_value *v = &named->value;
        const bool matrix = mr_is_matrix(v);
        if (!*named->name && n < group->count)
            place_unnamed(&s, named, &unnamed);
        if (matrix != (n < group->count) || (v->kind == MR_UNREAD && !v->text) ||
            !understand(named->name, &m) ||
            (m.stem == MR_STEM_OTHER && (v->rank > 0 || v->kind != MR_NUMBERS)))
            continue;
        const char *numbered = m.index_count == 1 && v->rank > 0
                                   ? MR_POOL_FORMAT(&d->pool, "%s%s", m.family, m.indices[0])
                                   : NULL;
        size_t family = numbered ? family_index(&s, named->owner, numbered, matrix) : MR_NONE;
        const bool whole = family != MR_NONE || m.index_count == 0;
        family = family == MR_NONE ? family_index(&s, named->owner, m.family, true) : family;
        if (family == MR_NONE || !s.families)
            continue;
        mr_part *part = &s.families[family].parts[m.side][m.stem];
        if (!whole) {
            MR_PUSH(pieces, piece_count, piece_of(&m, family, named));
            pieces[piece_count - 1].order = n;
        } else if ((v->rank > 0 || v->numeric ||
                    (!part->name && (v->kind == MR_UNREAD || m.stem == MR_STEM_GAMMA))) &&
                   part->value.rank < 2)
            *part = part_of(named);
    }
    if (piece_count > 1)
        qsort(pieces, piece_count, sizeof *pieces, by_stem);
    for (size_t first = 0, end = 0; first < piece_count; first = end) {
        const piece *p = &pieces[first];
        while (end < piece_count && pieces[end].family == p->family &&
               pieces[end].side == p->side && pieces[end].stem == p->stem)
            end++;
        mr_part *parts = s.families[p->family].parts[p->side];
        const mr_part spelled = parts[p->stem].value.rank > 0 || parts[p->stem].value.numeric
                                    ? (mr_part){0}
                                    : assemble(d, p, end - first);
        if (spelled.name)
            parts[p->stem] = spelled;
        else
            place_numbered(parts, p, end - first);
    }
    free(pieces);
    mr_map_clear(&s.index);
    *families = s.families;
    return s.count;
}
