/* What the values say: the order of a reading, and which arrays have gone into a table. */
#include "recognise/recognise.h"

/* out = A x, with the outputs as the last two rows. */
static void multiply(const mr_document *d, const mr_found *t, const double *x, double *out) {
    memset(out, 0, (t->stages + 2) * sizeof *out);
    for (const mr_found_place *p = t->places; p && p != t->places + t->place_count; p++)
        if (p->role == MR_BETA)
            out[p->row] += d->nearest[p->node] * (x ? x[p->j] : 1);
}

bool mr_row_sums_of(const mr_document *d, const mr_found *t, double c[MR_FEW_STAGES + 2]) {
    bool plain = t->kind == MRNPRK_CLASSICAL && t->stages > 0 && t->stages <= MR_FEW_STAGES;
    for (size_t n = 0; n < t->place_count; n++)
        plain &= t->places[n].role != MR_ALPHA;
    if (plain)
        multiply(d, t, NULL, c);
    return plain;
}

/* Of the conditions of order k, this tests b c^(k-1) = 1/k, b A c^(k-2) = 1/(k (k - 1)) and
   b A^(k-2) c = 1/k!. */
size_t mr_order_in_doubles(const mr_document *d, const mr_found *t, size_t output,
                           double tolerance) {
    enum { ROWS = MR_FEW_STAGES + 2 };
    double c[ROWS], power[ROWS] = {0}, weighed[ROWS], twice[ROWS] = {0}, tall[2][ROWS];
    const size_t row = t->stages + output;
    if (t->problem || !mr_row_sums_of(d, t, c))
        return 0;
    for (size_t k = 1;; k++) {
        const double order = (double)k;
        for (size_t i = 0; i < t->stages; i++)
            power[i] = pow(c[i], order - 1);
        multiply(d, t, power, weighed);
        multiply(d, t, k > 1 ? tall[(k + 1) % 2] : NULL, tall[k % 2]);
        if (k > 2 * t->stages || !(fabs(weighed[row] - 1 / order) < tolerance) ||
            !(fabs(tall[k % 2][row] - 1 / tgamma(order + 1)) < tolerance) ||
            (k > 2 && !(fabs(twice[row] - 1 / (order * (order - 1))) < tolerance)))
            return k - 1;
        multiply(d, t, weighed, twice);
    }
}

void mr_use_arrays(mr_recogniser *x, const mr_found *t) {
    size_t *nodes = NULL;
    mr_list_nodes(x->d->f, t, &x->used_nodes, &nodes);
    free(nodes);
    for (size_t n = 0; n < t->place_count; n++)
        mr_map_set(&x->used_offsets, t->places[n].offset, 0);
}

/* A named constant may stand in many arrays, so it is used only in its own place. */
bool mr_is_used(const mr_recogniser *x, const mr_value *v) {
    size_t by_place = 0, by_name = 0, entries = 0;
    for (size_t n = 0; v->kind == MR_NUMBERS && n < mr_element_count(v); n++) {
        const mr_element *e = mr_nth_element(v, n);
        if (mr_nearest(x->d, e) == 0)
            continue;
        if (mr_map_get(&x->used_nodes, e->node) == MR_NONE)
            return false;
        entries++;
        by_name += x->d->f->nodes[e->node].op == MR_CONSTANT;
        by_place += mr_map_get(&x->used_offsets, e->offset) != MR_NONE;
    }
    return v->kind == MR_NUMBERS && (by_place > 0 || by_name < entries || entries == 0);
}

bool mr_is_fractional(const mr_document *d, const mr_value *v) {
    for (size_t n = 0; v->kind == MR_NUMBERS && v->rank > 0 && n < mr_element_count(v); n++)
        if (mr_nearest(d, mr_nth_element(v, n)) != floor(mr_nearest(d, mr_nth_element(v, n))))
            return true;
    return false;
}

bool mr_has_fractions(const mr_document *d, const mr_reading *r) {
    for (size_t n = 0; n < r->found.place_count; n++)
        if (d->nearest[r->found.places[n].node] != floor(d->nearest[r->found.places[n].node]))
            return true;
    return false;
}

/* A failed reading is none if its matrix, such as a list of scalars a21, went into a table. */
void mr_drop_ingredients(mr_recogniser *x) {
    for (size_t n = 0; n < x->count; n++) {
        mr_reading *r = &x->readings[n];
        mr_part *parts = r->family.parts[MR_EITHER_SIDE];
        const mr_part *first = &parts[parts[MR_STEM_A].name ? MR_STEM_A : MR_STEM_ALPHA];
        const mr_part *matrix = mr_matrix_of(parts) ? mr_matrix_of(parts) : first;
        r->dropped =
            !r->settled && mr_is_fractional(x->d, &matrix->value) && mr_is_used(x, &matrix->value);
    }
}

static void add_array(mr_recogniser *x, mr_neighbours *near, const char *owner, mr_part part) {
    const mr_value *v = &part.value;
    MR_PUSH(near->arrays, near->array_count,
            (mr_neighbour){part, owner, mr_stem_of(part.name), false});
    if (v->kind != MR_NUMBERS || v->rank != 2 || part.spelled ||
        !(v->shape[0] == 2 || v->shape[1] == 2 || (v->shape[0] == 1 && v->open)))
        return;
    /* Two rows or two columns may be the weights of the output and of the embedded one. */
    const mr_value rows = v->shape[0] <= 2 ? *v : mr_transposed(x->d, *v);
    for (size_t i = 0; i < rows.shape[0] && rows.kind == MR_NUMBERS; i++) {
        mr_value row = rows;
        row.elements = mr_element_at(&rows, i, 0, 0);
        row.rank = row.shape[1] = row.room[1] = 1;
        row.shape[0] = rows.shape[1];
        row.open = false;
        const char *name = MR_POOL_FORMAT(&x->d->pool, "the %s %s of %s", i ? "second" : "first",
                                          v->shape[0] <= 2 ? "row" : "column", part.name);
        MR_PUSH(near->arrays, near->array_count,
                (mr_neighbour){
                    {.name = name, .value = row}, owner, i ? MR_STEM_BHAT : MR_STEM_B, true});
    }
}

mr_neighbours mr_neighbours_of(mr_recogniser *x, const mr_group *group) {
    /* Scalars that count from 1 leave entry 0 empty. Only two, as x1 and x2, are no array. */
    enum { TWO_SCALARS = 3 };
    mr_neighbours near = {.group = group};
    near.family_count = mr_find_families(x->d, group, &near.families);
    for (const mr_named *v = group->values; v != group->values + group->count; v++)
        if ((v->value.rank > 0 || v->value.numeric) && !v->from_block)
            add_array(x, &near, v->owner, (mr_part){.name = v->name, .value = v->value});
    for (size_t k = 0; k < near.family_count; k++)
        for (size_t n = 0; n < (size_t)MR_SIDES * MR_STEM_COUNT; n++) {
            const mr_part *part = &near.families[k].parts[n / MR_STEM_COUNT][n % MR_STEM_COUNT];
            if (part->spelled && part->value.kind == MR_NUMBERS &&
                part->value.shape[0] > TWO_SCALARS)
                add_array(x, &near, near.families[k].owner, *part);
        }
    /* The search counts towards the limits, which keeps the time linear. */
    x->d->elements += (x->count + near.array_count * near.array_count) / 16;
    for (size_t n = 0; n < x->count; n++)
        if (x->readings[n].group == group && !x->readings[n].dropped)
            MR_PUSH(near.readings, near.reading_count, n);
    return near;
}

bool mr_is_part_of(const mr_family *family, const mr_value *v) {
    for (size_t n = 0; n < (size_t)MR_SIDES * MR_STEM_COUNT; n++) {
        const mr_part *part = &family->parts[n / MR_STEM_COUNT][n % MR_STEM_COUNT];
        if (part->name && part->value.offset == v->offset)
            return true;
    }
    return false;
}

bool mr_is_claimed(const mr_recogniser *x, const mr_neighbours *near, const mr_value *v) {
    for (size_t n = 0; n < near->reading_count; n++) {
        const mr_reading *r = &x->readings[near->readings[n]];
        if (!r->family.owner || mr_is_part_of(&r->family, v))
            return true;
    }
    return mr_is_used(x, v);
}
