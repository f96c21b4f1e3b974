/* The arrays of a group, with those that its scalars spell. */
#include "recognise/recognise.h"

static uint64_t family_key(const mr_part *p, size_t number) {
    const uint64_t owner = mr_hash_bytes(p->owner, strlen(p->owner));
    return mr_hash(mr_hash(owner + number) ^ mr_hash_bytes(p->family, strlen(p->family)));
}

static uint64_t stem_key(const mr_part *p, size_t indices) {
    return family_key(p, MR_NONE) ^ mr_hash(mr_key(p->stem, p->side, indices));
}

/* As b3 = [3/32, 9/32] is, of the matrix that b21 starts. */
static bool is_spelled_row(const mr_part *p) {
    return p->stem != MR_STEM_OTHER && p->value.rank == 1 && p->number > 1 &&
           mr_element_count(&p->value) + 1 == p->number;
}

/* `seen` keeps the last part of each family. */
static void add_part(mr_recogniser *x, mr_part part, mr_map *seen) {
    const size_t last = mr_map_get(seen, family_key(&part, MR_NONE));
    part.first_kin = last == MR_NONE ? x->part_count : x->parts[last].first_kin;
    if (last != MR_NONE)
        x->parts[last].next_kin = x->part_count;
    mr_map_set(seen, family_key(&part, MR_NONE), x->part_count);
    MR_PUSH(x->parts, x->part_count, part);
}

/* Enters a scalar or a row in the array that it spells. One that is unread spoils all of it. */
static void spell(mr_document *d, mr_part *whole, const mr_part *piece) {
    const mr_value *v = &piece->value;
    const size_t rank = whole->value.rank;
    const bool numeric = whole->value.numeric || v->kind == MR_NUMBERS;
    const size_t i = rank == 1 || v->rank == 1 ? piece->number : piece->pair[0];
    const size_t first = v->rank == 1 ? 1 : rank == 1 ? 0 : piece->pair[1];
    whole->spelled++;
    whole->from_block &= piece->from_block;
    if (mr_is_unread(piece) && !mr_is_unread(whole)) {
        whole->name = piece->name;
        whole->value = MR_UNREAD_AT(d, v->offset, "%s", mr_why_unread(piece));
    }
    if (!mr_is_unread(whole))
        mr_enlarge(d, &whole->value, (const size_t[]){i + 1, first + mr_element_count(v), 1});
    for (size_t j = 0; j < mr_element_count(v) && !mr_is_unread(whole); j++) {
        mr_element e = *mr_nth_element(v, j);
        /* The place is the constant's, so that a mistake is not reported under two names. */
        if (e.node != MR_NONE && d->f->nodes[e.node].op == MR_CONSTANT)
            e.node = d->f->nodes[e.node].left;
        *mr_element_at(&whole->value, i, first + j, 0) = e;
    }
    whole->value.rank = rank;
    whole->value.numeric = numeric;
}

/* What the names of a stem show, as marks in a map. */
enum { WHOLE_ARRAY, ONE_INDEX, TWO_INDICES, SPELLED };

static void survey(const mr_part *p, mr_map *seen) {
    const mr_value *v = &p->value;
    if (p->number == MR_NONE && p->pair[0] == MR_NONE && mr_is_array(v))
        mr_map_set(seen, stem_key(p, WHOLE_ARRAY), 0);
    else if (p->number == MR_NONE ? p->pair[0] != MR_NONE : is_spelled_row(p) && p->number > 2)
        mr_map_set(seen, stem_key(p, TWO_INDICES), 0);
    else if (p->number != MR_NONE && p->pair[0] == MR_NONE && v->rank == 0 && !mr_is_unread(p))
        mr_map_set(seen, stem_key(p, ONE_INDEX), 0);
    if (p->number != MR_NONE && mr_is_matrix(v))
        mr_map_set(seen, family_key(p, p->number), 0);
}

/* b21 is in a matrix, unless there is a b1 or the like, and so a vector that long. */
static void add_piece(mr_recogniser *x, mr_part p, mr_map *seen) {
    const bool matrix = mr_map_get(seen, stem_key(&p, TWO_INDICES)) != MR_NONE ||
                        (mr_map_get(seen, stem_key(&p, ONE_INDEX)) == MR_NONE);
    if (p.value.rank == 0 && (matrix ? p.pair[0] : p.number) == MR_NONE)
        return;
    uint64_t key = stem_key(&p, SPELLED);
    /* b1 and B1 are in different arrays. */
    for (const char *c = p.name; *c; c++)
        key = mr_is_letter((uint8_t)*c) ? mr_hash(key + (uint8_t)*c) : key;
    if (mr_map_get(seen, key) == MR_NONE) {
        mr_part whole = p;
        whole.value = mr_open_array(x->d, 1U + matrix, p.value.offset);
        whole.number = MR_NONE;
        mr_map_set(seen, key, x->part_count);
        add_part(x, whole, seen);
    }
    spell(x->d, &x->parts[mr_map_get(seen, key)], &p);
}

static void sort_part(mr_recogniser *x, mr_part p, mr_map *seen) {
    const mr_value *v = &p.value;
    const bool indexed = p.number != MR_NONE || p.pair[0] != MR_NONE;
    const bool row = is_spelled_row(&p) && mr_map_get(seen, stem_key(&p, TWO_INDICES)) != MR_NONE;
    /* A2 makes 2 the name of a family, to which b2 then belongs. */
    if (v->rank > 0 && p.number != MR_NONE &&
        mr_map_get(seen, family_key(&p, p.number)) != MR_NONE) {
        p.family = MR_POOL_FORMAT(&x->d->pool, "%s%zu", p.family, p.number);
        p.number = MR_NONE;
    } else if (indexed && (row || v->rank == 0) &&
               mr_map_get(seen, stem_key(&p, WHOLE_ARRAY)) == MR_NONE &&
               (p.stem != MR_STEM_OTHER || !mr_is_unread(&p))) {
        add_piece(x, p, seen);
        if (!v->numeric)
            return;
    }
    if (mr_is_array(v) || (!indexed && (mr_is_unread(&p) || p.stem == MR_STEM_GAMMA)))
        add_part(x, p, seen);
}

/* Arrays without names are A, b and whatever follows; a second matrix starts another table. */
static void name_in_turn(mr_document *d, mr_part *p, size_t *tables, size_t *vectors) {
    static const mr_stem TURNS[] = {MR_STEM_ALPHA, MR_STEM_C, MR_STEM_D, MR_STEM_OTHER};
    const bool matrix = p->value.rank > 1 || mr_is_unread(p);
    *tables += matrix;
    *vectors = matrix && *tables > 1 ? 0 : *vectors + !matrix;
    p->stem = matrix ? MR_STEM_A : TURNS[mr_min(*vectors, MR_LENGTH(TURNS)) - 1];
    p->family = *tables > 1 ? MR_POOL_FORMAT(&d->pool, "%zu", *tables) : "";
    p->name = matrix ? "the matrix" : "a row";
}

/* Whether the names differ only in an a for a b or a c, which is then the stem. */
static mr_stem stem_after(const char *matrix, const char *vector) {
    const size_t at = mr_common_start(matrix, vector);
    const uint32_t letter = mr_lower((uint8_t)vector[at]);
    if (mr_lower((uint8_t)matrix[at]) != 'a' || (letter != 'b' && letter != 'c') ||
        strcmp(matrix + at + 1, vector + at + 1) != 0)
        return MR_STEM_OTHER;
    return letter == 'b' ? MR_STEM_B : MR_STEM_C;
}

/* Beside Ahat, bhat is no embedded row: the two are the other half of a pair. */
static void find_marked_half(mr_document *d, mr_part *m, mr_part *parts, size_t count) {
    for (mr_part *v = parts; v != parts + count && m->value.rank == 2 && mr_charge(d, 1); v++) {
        const mr_stem stem = stem_after(m->alias, v->alias);
        if (v->stem < MR_STEM_BHAT || v->stem > MR_STEM_SECOND || stem == MR_STEM_OTHER)
            continue;
        m->stem = MR_STEM_A;
        m->family = v->family;
        m->side = v->side = MR_IMPLICIT_SIDE;
        v->stem = stem;
    }
}

void mr_gather_parts(mr_recogniser *x, mr_block *block) {
    const mr_group *group = block->group;
    mr_part *named = NULL;
    mr_map seen = {0};
    size_t count = 0, tables = 0, vectors = 0;
    for (const mr_named *v = group->values; v != group->values + group->count; v++)
        for (size_t n = 0; n < mr_max(x->role_count, 1); n++) {
            mr_part p = {v->name, v->owner, v->name, v->name, .value = v->value, .block = block};
            p.from_block = v->from_block;
            if ((v->value.kind == MR_UNREAD && !v->value.text) ||
                (x->roles && !mr_give_role(x->d, &x->roles[n], &p)))
                continue;
            mr_read_name(x->d, &p);
            /* An array of C++ may have one more pair of braces. A coupling may have one matrix. */
            const size_t *shape = p.value.shape;
            if (p.value.rank == 3 && (shape[0] == 1) != (shape[1] == 1) && !p.value.by_entries &&
                mr_mri_array_named(p.role) == MR_MRI_ARRAYS)
                p.value = mr_without_axis(p.value, shape[1] == 1);
            if (!*p.name)
                name_in_turn(x->d, &p, &tables, &vectors);
            MR_PUSH(named, count, p);
        }
    for (size_t n = 0; n < count; n++)
        find_marked_half(x->d, &named[n], named, count);
    for (size_t n = 0; n < count; n++)
        survey(&named[n], &seen);
    block->first = x->part_count;
    for (size_t n = 0; n < count; n++)
        sort_part(x, named[n], &seen);
    block->end = x->part_count;
    MR_EACH_PART (p, x, block)
        p->facts = mr_facts_of(p->value);
    free(named);
    mr_map_clear(&seen);
}
