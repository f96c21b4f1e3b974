/* Finds the tables of a document, in rounds. The readings with the best evidence choose their
   arrays first, so that no table takes those of another. What is then left over is reported. */
#include "recognise/reading.h"

void mr_found_free(mr_found *found, size_t count) {
    for (size_t n = 0; n < count; n++) {
        free(found[n].places);
        free(found[n].notes);
    }
    free(found);
}

static void take_parts(mr_recogniser *x, const mr_candidate *t) {
    for (const mr_reading *r = t->halves; r != t->halves + 2; r++) {
        const mr_layout *roles[] = {&r->matrix,  &r->alpha,  &r->diagonal,
                                    &r->weights, &r->second, &r->abscissae};
        for (size_t n = 0; n < MR_LENGTH(roles); n++)
            mr_take_part(x, roles[n]->part);
    }
}

/* Euler's method has an empty matrix; or in a struct that starts as zeros, nothing but b[0] = 1. */
static bool read_euler(mr_recogniser *x, mr_candidate *t) {
    mr_part *b = t->first;
    if (b->stem != MR_STEM_B || !mr_is_list(b) || mr_element_count(&b->value) != 1 ||
        mr_total_of(x->d, b->value) != 1)
        return false;
    mr_part *a = mr_kin(x, b, MR_STEM_A, NULL);
    if (a ? mr_is_unread(a) || mr_element_count(&a->value) > 0 : !*b->owner || !b->value.open)
        return false;
    mr_take_part(x, a);
    t->halves[0] = (mr_reading){.matrix = {b, .named = true},
                                .weights = {b, b->value, .named = true},
                                .own = 1,
                                .stages = 1};
    return true;
}

static bool read_table(mr_recogniser *x, mr_candidate *t, mr_round round) {
    if (round == MR_OF_REGISTERS)
        return mr_read_registers(x, t, x->d->named);
    if (round == MR_BY_NAMES &&
        (mr_read_coupling(x, t) || mr_read_tensor(x, t) || read_euler(x, t)))
        return true;
    if (round == MR_LAST_RESORT && mr_read_registers(x, t, true))
        return true;
    return !mr_is_unread(t->first) && mr_read_halves(x, t, round);
}

static void read_round(mr_recogniser *x, mr_round round) {
    for (size_t n = 0; n < x->part_count && mr_within_limits(x->d); n++) {
        mr_part *m = &x->parts[n];
        mr_candidate t = {.first = m, .found = {.offset = m->value.offset}};
        if (m->is_row || m->from_block || (round == MR_BY_NAMES ? m->taken : mr_is_taken(x, m)) ||
            !read_table(x, &t, round))
            continue;
        mr_take_part(x, m);
        take_parts(x, &t);
        m->block->tables++;
        MR_PUSH(x->tables, x->count, t);
    }
}

/* Whole numbers under the usual names are unrelated code where there are real tables too. What is
   unread in a block is so again in each block around it. */
static bool is_noise(const mr_recogniser *x, const mr_candidate *t, bool any_sure) {
    const mr_reading *r = t->halves;
    if (any_sure && !x->d->named && !t->found.claims.order && mr_is_far_from_a_method(x->d, r))
        return !mr_is_fractional(x->d, &r->matrix.value) &&
               !mr_is_fractional(x->d, &r->weights.value);
    const mr_found *before = t > x->tables ? &t[-1].found : NULL;
    return before && t->found.problem && before->problem && t->found.offset == before->offset &&
           (!t->found.name || (before->name && !strcmp(t->found.name, before->name)));
}

static void finish_tables(mr_recogniser *x, mr_found **found, size_t *count) {
    bool any_sure = false;
    for (size_t n = 0; n < x->count; n++) {
        mr_candidate *t = &x->tables[n];
        for (mr_reading *r = t->halves; r != t->halves + 2 && r->weights.part; r++)
            mr_complete(x, t, r);
        take_parts(x, t);
        if (t->halves->stages > 0)
            mr_place_halves(x->d, t);
        mr_read_claims(x->d, t);
        any_sure |= !t->found.problem && !mr_is_far_from_a_method(x->d, t->halves);
    }
    for (size_t n = 0; n < x->count; n++)
        if (x->tables[n].halves->stages > 0)
            mr_doubt(x, &x->tables[n], any_sure);
    mr_list_missed(x);
    for (size_t n = 0; n < x->count; n++) {
        mr_found *t = &x->tables[n].found;
        mr_name_table(x->d, &x->tables[n]);
        if (!is_noise(x, &x->tables[n], any_sure))
            MR_PUSH(*found, *count, *t);
        else {
            free(t->places);
            free(t->notes);
        }
    }
}

mrnprk_status mr_recognise(mr_document *d, const char *names, mr_found **found, size_t *count,
                           mrnprk_error *error) {
    mr_recogniser x = {.d = d, .parts = mr_grow(NULL, 0, sizeof(mr_part))};
    /* With an empty one at either end, so that each has two neighbours. */
    mr_block *blocks = mr_pool_alloc(&d->pool, d->group_count + 2, sizeof *blocks);
    const mrnprk_status status = names ? mr_read_roles(&x, names, error) : MRNPRK_OK;
    d->named = names;
    for (size_t n = 0; n < d->group_count && status == MRNPRK_OK && mr_within_limits(d); n++) {
        blocks[n + 1].group = &d->groups[n];
        mr_gather_parts(&x, &blocks[n + 1]);
    }
    for (mr_round round = MR_BY_NAMES; round <= MR_LAST_RESORT; round++)
        read_round(&x, round);
    finish_tables(&x, found, count);
    free(x.roles);
    free(x.parts);
    free(x.tables);
    mr_map_clear(&x.used_nodes);
    mr_map_clear(&x.used_offsets);
    return status;
}
