/* Tables under any names. A reading counts only if it has order 2, which no accident gives. */
#include "recognise/recognise.h"

/* The halves of a pair may share their weights, but order 2 is too little to show that. */
static bool may_be_weights(const mr_recogniser *x, const mr_neighbour *w, const char *owner,
                           size_t order) {
    const mr_value *v = &w->part.value;
    return mr_is_vector(v) && !strcmp(w->owner, owner) &&
           (w->hint != MR_STEM_BHAT || (w->is_row && order == 2)) &&
           fabs(mr_total_of(x->d, v) - 1) < MR_NEARLY && (order > 2 || !mr_is_used(x, v));
}

/* The orders of a pair may differ only far behind the point. */
static size_t merit_of(const mr_document *d, const mr_found *t) {
    static const double TO_ROUNDING = 1e-11;
    return mr_order_in_doubles(d, t, 0, MR_NEARLY) + mr_order_in_doubles(d, t, 0, TO_ROUNDING);
}

/* With a zero after it, for a last stage that only the embedded output uses. */
static mr_part padded(mr_document *d, mr_part part) {
    const mr_value v = part.value;
    part.value = mr_array(d, 1, &(size_t){mr_element_count(&v) + 1}, v.offset);
    for (size_t n = 0; n < mr_element_count(&v) && part.value.kind == MR_NUMBERS; n++)
        part.value.elements[n] = *mr_nth_element(&v, n);
    return part;
}

/* Gives the reading the weights that do best, if they beat its own and reach this order. */
static bool find_weights(mr_recogniser *x, const mr_neighbours *near, mr_reading *r, size_t order) {
    mr_part best = {0};
    mr_reading trial = {.group = r->group, .family = r->family, .alone = r->alone};
    mr_part *parts = trial.family.parts[MR_EITHER_SIDE];
    size_t merit = merit_of(x->d, &r->found);
    if (mr_matrix_of(parts) != &parts[MR_STEM_B])
        parts[MR_STEM_B] = (mr_part){0};
    for (size_t n = 0; n < 2 * near->array_count; n++) {
        const mr_neighbour *w = &near->arrays[n / 2];
        const bool pads = n % 2;
        if (!may_be_weights(x, w, r->family.owner, order) ||
            w->part.name == parts[MR_STEM_A].name || (pads && (order < 3 || w->part.value.open)))
            continue;
        parts[MR_STEM_WEIGHTS] = pads ? padded(x->d, w->part) : w->part;
        const size_t reached = mr_read_table(x->d, &trial) ? merit_of(x->d, &trial.found) : 0;
        if (reached <= merit || mr_order_in_doubles(x->d, &trial.found, 0, MR_NEARLY) < order ||
            (!w->part.value.open && !w->is_row &&
             mr_element_count(&w->part.value) + (order > 2) < trial.found.stages))
            continue;
        merit = reached;
        best = parts[MR_STEM_WEIGHTS];
    }
    mr_found_clear(&trial.found);
    if (!best.name)
        return false;
    parts[MR_STEM_WEIGHTS] = best;
    r->family = trial.family;
    r->by_values = true;
    r->assumed =
        MR_POOL_FORMAT(&x->d->pool, "%s is taken for the weights, by its values", best.name);
    return mr_read_table(x->d, r);
}

static void accept(mr_recogniser *x, mr_reading *r) {
    r->settled = true;
    mr_use_arrays(x, &r->found);
}

/* Also the entries that the table does not depend on. */
static void use_whole(mr_recogniser *x, const mr_value *v) {
    for (size_t n = 0; n < mr_element_count(v); n++) {
        const mr_element *e = mr_nth_element(v, n);
        mr_map_set(&x->used_offsets, e->offset, 0);
        if (e->node != MR_NONE)
            mr_map_set(&x->used_nodes, e->node, 0);
    }
}

/* The weights may also be within the matrix. With others, a flat list has to reach order 3. */
static void try_matrix(mr_recogniser *x, const mr_neighbours *near, const mr_neighbour *m,
                       size_t order, bool alone) {
    const mr_value *v = &m->part.value;
    if (v->kind != MR_NUMBERS || v->rank > 2 || m->is_row ||
        mr_element_count(v) > (size_t)MR_FEW_STAGES * MR_FEW_STAGES || mr_is_claimed(x, near, v))
        return;
    mr_reading r = {.group = near->group,
                    .family = {.owner = m->owner, .family = alone ? "" : m->part.name},
                    .alone = alone};
    r.family.parts[MR_EITHER_SIDE][MR_STEM_A] = m->part;
    mr_read_table(x->d, &r);
    if (mr_is_matrix(v) || v->open || order > 2)
        find_weights(x, near, &r, order);
    if (mr_order_in_doubles(x->d, &r.found, 0, MR_NEARLY) < order) {
        mr_found_clear(&r.found);
        return;
    }
    r.by_values = true;
    r.assumed =
        MR_POOL_FORMAT(&x->d->pool, "%s is taken for the matrix%s%s", m->part.name,
                       r.assumed ? ", and " : ", by its values", r.assumed ? r.assumed : "");
    accept(x, &r);
    use_whole(x, v);
    MR_PUSH(x->readings, x->count, r);
}

/* The vectors from the first on that are as long, or one longer, may be a low-storage method. */
static void try_registers(mr_recogniser *x, const mr_neighbours *near, const mr_neighbour *first,
                          bool alone) {
    mr_part vectors[MR_MOST_REGISTERS];
    size_t count = 0;
    for (const mr_neighbour *v = first;
         v != near->arrays + near->array_count && count < MR_MOST_REGISTERS; v++)
        if (mr_is_vector(&v->part.value) && !v->is_row && !strcmp(v->owner, first->owner) &&
            mr_element_count(&v->part.value) - mr_element_count(&first->part.value) <= 1 &&
            !mr_is_used(x, &v->part.value))
            vectors[count++] = v->part;
    /* There are up to some thousand ways to try, which count towards the limits. */
    x->d->elements += count * count * count;
    mr_registers registers = {0};
    const size_t fits = count > 1 && vectors->name == first->part.name
                            ? mr_search_registers(x->d, vectors, count, &registers)
                            : 0;
    if (fits == 0)
        return;
    const char *names = mr_pool_text(&x->d->pool, mr_names_of_registers(&registers));
    mr_reading r = {.group = near->group,
                    .family = {.owner = first->owner, .family = alone ? "" : first->part.name},
                    .alone = alone};
    r.family.parts[MR_EITHER_SIDE][MR_STEM_A] = (mr_part){
        .name = "A", .value = mr_rows_of_registers(x->d, &registers, first->part.value.offset)};
    r.family.parts[MR_EITHER_SIDE][MR_STEM_OTHER] = first->part;
    r.assumed = MR_POOL_FORMAT(&x->d->pool,
                               "this is taken for a low-storage method, as with --names %s", names);
    mr_read_table(x->d, &r);
    if (fits > 1)
        mr_skip_table(&r.found, r.found.offset,
                      MR_POOL_FORMAT(&x->d->pool,
                                     "its vectors can be read in %zu ways, such as --names %s",
                                     fits, names));
    accept(x, &r);
    for (size_t role = 0; role < MR_REGISTER_ROLES; role++)
        if (registers.vectors[role])
            use_whole(x, registers.vectors[role]);
    MR_PUSH(x->readings, x->count, r);
}

void mr_search_by_values(mr_recogniser *x, const mr_neighbours *near) {
    if (near->array_count == 0)
        return;
    const mr_neighbour *end = near->arrays + near->array_count;
    size_t matrices = 0;
    for (size_t n = 0; n < near->array_count; n++)
        matrices +=
            near->arrays[n].part.value.shape[0] > 2 && near->arrays[n].part.value.shape[1] > 2;
    /* The higher orders choose first, so that no table takes the weights of another. */
    for (size_t order = 3; order >= 2; order--) {
        for (size_t n = 0; n < near->reading_count; n++) {
            mr_reading *r = &x->readings[near->readings[n]];
            if (!r->settled && r->found.without_weights && find_weights(x, near, r, order))
                accept(x, r);
        }
        for (const mr_neighbour *m = near->arrays; m != end && mr_within_limits(x->d); m++)
            try_matrix(x, near, m, order, matrices <= 1);
    }
    const size_t before = x->count;
    bool alone = true;
    for (size_t n = 0; n < before; n++)
        alone &= x->readings[n].group != near->group || !x->readings[n].settled;
    for (size_t n = 0; n < near->array_count && mr_within_limits(x->d); n++)
        try_registers(x, near, &near->arrays[n], alone && x->count == before);
}
