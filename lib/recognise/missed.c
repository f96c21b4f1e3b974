/* What looks like a method and has not been read is listed as skipped, so that none vanishes. */
#include "recognise/recognise.h"

static void list(mr_recogniser *x, const mr_neighbours *near, mr_family family, size_t offset,
                 const char *problem) {
    mr_reading r = {.group = near->group, .family = family, .found = {.suspected = true}};
    mr_name_table(x->d, near->group, &family, near->reading_count == 0, &r.found);
    mr_skip_table(&r.found, offset, problem);
    MR_PUSH(x->readings, x->count, r);
}

/* A usual name counts 2 if it has coefficients, and 1 if a call makes them. It takes weights,
   some coefficients, and 3 in all. */
static bool list_family(mr_recogniser *x, const mr_neighbours *near, const mr_family *family) {
    enum { ENOUGH = 3 };
    const mr_part *shown[2] = {NULL, NULL};
    const mr_part *unread = NULL;
    size_t signs = 0;
    bool any_filled = false;
    for (size_t n = 0; n < (size_t)MR_SIDES * MR_STEM_BHAT; n++) {
        const mr_stem stem = (mr_stem)(n % MR_STEM_BHAT);
        const mr_part *part = &family->parts[n / MR_STEM_BHAT][stem];
        const mr_value *v = &part->value;
        const bool filled =
            (mr_is_fractional(x->d, v) && mr_element_count(v) > 1 + 2U * part->spelled) ||
            (v->kind == MR_UNREAD && v->numeric && !part->spelled);
        if (!part->name || part->from_block || !(filled || (mr_is_computed(v) && !part->spelled)) ||
            mr_is_claimed(x, near, v))
            continue;
        const bool weights = stem == MR_STEM_B || stem == MR_STEM_BETA || stem == MR_STEM_WEIGHTS;
        signs += 1U + filled;
        any_filled |= filled;
        shown[weights] = shown[weights] ? shown[weights] : part;
        unread = unread || v->kind == MR_NUMBERS ? unread : part;
    }
    if (signs < ENOUGH || !any_filled || !shown[0] || !shown[1])
        return false;
    list(x, near, *family, (unread ? unread : shown[0])->value.offset,
         unread ? MR_POOL_FORMAT(&x->d->pool, "%s %s", unread->name, unread->value.text)
                : MR_POOL_FORMAT(&x->d->pool,
                                 "%s and %s make no method in any form that is known; give their "
                                 "roles with --names, as in A2N=%s,B2N=%s",
                                 shown[0]->name, shown[1]->name, shown[0]->name, shown[1]->name));
    return true;
}

/* Triangular, or with its row sums in its first column. */
static bool has_butcher_shape(mr_document *d, const mr_value *m) {
    if (m->rank != 2 || m->shape[0] < 3 || m->shape[1] < 2 || !mr_is_fractional(d, m))
        return false;
    const mr_value transposed = mr_transposed(d, *m);
    return mr_is_lower(d, m, false) || mr_rows_led_by_sums(d, m) == mr_max(m->shape[1] - 1, 2) ||
           (transposed.kind == MR_NUMBERS && mr_is_lower(d, &transposed, true));
}

/* As a method of order 1 has: a small triangular matrix, and a vector of its size that sums to 1.
 */
static bool has_weights_beside(const mr_recogniser *x, const mr_neighbours *near,
                               const mr_value *m) {
    if (m->kind != MR_NUMBERS || m->rank != 2 || !mr_is_lower(x->d, m, false))
        return false;
    for (size_t n = 0; n < near->array_count; n++) {
        const mr_neighbour *w = &near->arrays[n];
        const mr_value *v = &w->part.value;
        if (w->hint != MR_STEM_OTHER && !w->is_row && mr_is_vector(v) && v->offset != m->offset &&
            mr_element_count(v) == m->shape[0] && mr_total_of(x->d, v) == 1 && !mr_is_used(x, v))
            return true;
    }
    return false;
}

static void list_matrix(mr_recogniser *x, const mr_neighbours *near, const mr_neighbour *m) {
    mr_family family = {.owner = m->owner, .family = m->part.name};
    family.parts[MR_EITHER_SIDE][MR_STEM_A] = m->part;
    list(x, near, family, m->part.value.offset,
         MR_POOL_FORMAT(&x->d->pool,
                        "%s looks like a Butcher matrix, but no weights beside it give order 2; "
                        "name them with --names A=%s,b=...",
                        m->part.name, m->part.name));
}

void mr_list_missed(mr_recogniser *x, const mr_neighbours *near) {
    bool listed = false;
    for (size_t k = 0; k < near->family_count; k++)
        listed |= list_family(x, near, &near->families[k]);
    for (size_t n = 0; n < near->array_count && !listed; n++) {
        const mr_neighbour *m = &near->arrays[n];
        /* Beside a single table of the same struct, a matrix has had its warning. */
        const char *owner =
            near->reading_count == 1 ? x->readings[*near->readings].family.owner : NULL;
        if (owner && !strcmp(owner, m->owner))
            continue;
        const mr_value *v = &m->part.value;
        if ((has_butcher_shape(x->d, v) && !mr_is_claimed(x, near, v)) ||
            (near->reading_count == 0 && has_weights_beside(x, near, v)))
            list_matrix(x, near, m);
    }
}

static bool names_a_table(const mr_recogniser *x, const mr_named *v) {
    x->d->elements += x->count / 16;
    for (size_t n = 0; n < x->count; n++) {
        const mr_reading *r = &x->readings[n];
        const mr_part *parts = r->family.parts[MR_EITHER_SIDE];
        const char *name = mr_is_computed(&v->value)
                               ? r->found.owner
                               : parts[parts[MR_STEM_OTHER].name ? MR_STEM_OTHER : MR_STEM_A].name;
        if (name && !r->dropped && !strcmp(name, v->name))
            return true;
    }
    return false;
}

/* Remembers where a block without any table has an array of fractions. */
void mr_count_strays(mr_recogniser *x, const mr_neighbours *near) {
    enum { FEWEST_ENTRIES = 3 }; /* a pair is more often a range or a point */
    for (size_t n = 0; n < near->array_count && near->reading_count == 0; n++) {
        const mr_value *v = &near->arrays[n].part.value;
        if (mr_element_count(v) < FEWEST_ENTRIES || !mr_is_fractional(x->d, v) || mr_is_used(x, v))
            continue;
        x->first_stray = x->strays == 0 ? v->offset : mr_min(x->first_stray, v->offset);
        x->strays++;
        return;
    }
}

/* A group with just the names of a table's group, in their order, is another table. */
static bool is_twin(const mr_recogniser *x, const mr_group *group) {
    enum { FEWEST_NAMES = 2 }; /* any two blocks may share one */
    x->d->elements += x->count / 16;
    for (size_t n = 0; n < x->count && group->count >= FEWEST_NAMES; n++) {
        const mr_group *other = x->readings[n].group;
        size_t same = 0;
        while (other->count == group->count && same < group->count &&
               !strcmp(other->values[same].name, group->values[same].name))
            same++;
        if (same == group->count && !x->readings[n].dropped)
            return true;
    }
    return false;
}

static void list_twin(mr_recogniser *x, const mr_neighbours *near) {
    for (size_t n = 0; n < near->array_count; n++) {
        const mr_value *v = &near->arrays[n].part.value;
        if (v->kind != MR_NUMBERS || mr_is_used(x, v))
            continue;
        if (is_twin(x, near->group))
            list(x, near, (mr_family){.owner = "", .family = ""}, v->offset,
                 "it has the names that a table has elsewhere, but its arrays make no method; give "
                 "their roles with --names");
        return;
    }
}

/* An array, or a struct that a call makes, under a name that is a table's in another block. The
   usual names have had their turn. */
void mr_list_namesakes(mr_recogniser *x, const mr_neighbours *near) {
    const mr_group *group = near->group;
    for (size_t n = group->count; n-- > 0 && near->reading_count == 0 && group->name;) {
        const mr_named *v = &group->values[n];
        const bool made = n + 1 == group->count && mr_is_computed(&v->value);
        const bool array =
            (v->value.rank > 0 || (v->value.numeric && !v->from_block && v->value.by_entries)) &&
            mr_stem_of(v->name) == MR_STEM_OTHER && !mr_is_used(x, &v->value);
        if (!(made || array) || !names_a_table(x, v))
            continue;
        const char *cause = v->value.kind == MR_UNREAD
                                ? v->value.text
                                : "has the name that a table's array has elsewhere, "
                                  "but makes no method here; give its role with --names";
        list(x, near, (mr_family){.owner = "", .family = ""}, v->value.offset,
             MR_POOL_FORMAT(&x->d->pool, "%s %s", v->name, cause));
        return;
    }
    if (near->reading_count == 0)
        list_twin(x, near);
}
