/* Finds the tables of a document, in rounds, so that no table takes the arrays of one with better
   evidence. What is then left over is reported. */
#include "recognise/recognise.h"

static void take_parts(mr_recogniser *x, const mr_found *t) {
    for (const mr_reading *r = t->halves; r != t->halves + 2; r++) {
        const mr_layout *roles[] = {&r->matrix,  &r->alpha,  &r->diagonal,
                                    &r->weights, &r->second, &r->abscissae};
        for (size_t n = 0; n < MR_LENGTH(roles); n++)
            mr_take_part(x, roles[n]->part);
    }
}

/* Euler's method has an empty matrix; or in a struct that starts as zeros, nothing but b[0] = 1. */
static bool read_euler(mr_recogniser *x, mr_found *t) {
    mr_part *b = t->first;
    if (b->stem != MR_STEM_B || !mr_is_list(b) || mr_element_count(&b->value) != 1 ||
        b->facts.total != 1)
        return false;
    mr_part *a = mr_kin(x, b, MR_STEM_A, NULL);
    if (a ? mr_is_unread(a) || mr_element_count(&a->value) > 0 : !*b->owner || !b->value.open)
        return false;
    mr_take_part(x, a);
    t->halves[0] = (mr_reading){
        {b, .named = true}, .weights = {b, b->value, .named = true}, .own = 1, .stages = 1};
    return true;
}

/* a(i,j,k) with b(j,k), or with an empty b for the last stage. */
static bool read_tensor(mr_recogniser *x, mr_found *t) {
    const size_t *shape = t->first->value.shape;
    if (t->first->stem != MR_STEM_A || t->first->value.rank != 3 ||
        !mr_kin(x, t->first, MR_STEM_B, NULL))
        return false;
    const size_t stages = t->halves->stages = mr_max(shape[0], mr_max(shape[1], shape[2]));
    t->kind = MRNPRK_NPRK;
    t->arrays[0] = t->first;
    for (size_t n = 1; n <= 2; n++) {
        mr_part *b = mr_kin(x, t->first, n == 1 ? MR_STEM_B : MR_STEM_BHAT, NULL);
        t->arrays[n] = t->halves->second.part = b;
        mr_skip_unread(x->d, t, b);
        mr_take_part(x, b);
        if (b && (mr_element_count(&b->value) > 0 || stages == 0) &&
            (b->value.rank != 2 || mr_max(b->value.shape[0], b->value.shape[1]) > stages))
            MR_SKIP(x->d, t, b->value.offset,
                    "A has three indices, so the weights need two, within its size");
    }
    return true;
}

/* A struct with abscissae c and lists of matrices W or G, as ARKODE has. */
static bool read_coupling(mr_recogniser *x, mr_found *t) {
    const mr_part *first = t->first;
    const mr_mri_array named = mr_mri_array_named(first->role);
    if ((named != MR_MRI_W && named != MR_MRI_G) || !(*first->owner || x->d->named) ||
        !(first->value.rank == 3 || (mr_is_unread(first) && first->value.numeric)))
        return false;
    t->kind = MRNPRK_GENERAL;
    MR_EACH_PART (p, x, first->block) {
        const mr_mri_array array = mr_mri_array_named(p->role);
        p->taken |= !strcmp(p->owner, first->owner);
        if (array == MR_MRI_ARRAYS || strcmp(p->owner, first->owner) != 0)
            continue;
        t->arrays[array] = p;
        mr_skip_unread(x->d, t, p);
        mr_take_part(x, p);
    }
    return true;
}

static bool read_table(mr_recogniser *x, mr_found *t, mr_round round) {
    if (round == MR_OF_VECTORS)
        return mr_read_registers(x, t, x->d->named);
    return (round == MR_BY_NAMES &&
            (read_coupling(x, t) || read_tensor(x, t) || read_euler(x, t))) ||
           (round == MR_LAST_RESORT && mr_read_registers(x, t, true)) ||
           mr_read_halves(x, t, round);
}

static void read_round(mr_recogniser *x, mr_round round) {
    for (mr_part *m = x->parts; m != x->parts + x->part_count && mr_within_limits(x->d); m++) {
        mr_found t = {.first = m, .offset = m->value.offset, .kind = MRNPRK_CLASSICAL};
        if (m->from_block || (round == MR_BY_NAMES ? m->taken : mr_is_taken(x, m)) ||
            !read_table(x, &t, round))
            continue;
        mr_take_part(x, m);
        take_parts(x, &t);
        m->block->tables++;
        MR_PUSH(x->tables, x->count, t);
    }
}

/* Returns whether it is sure to be a table. */
static bool complete_table(mr_recogniser *x, mr_found *t) {
    const mr_reading *own = &t->halves[0], *other = &t->halves[1];
    for (mr_reading *r = t->halves; r != t->halves + 2 && r->weights.part; r++)
        mr_complete(x, t, r);
    take_parts(x, t);
    if (other->stages > 0 && (other->stages != own->stages || own->alpha.part ||
                              other->alpha.part || !own->second.part != !other->second.part))
        MR_SKIP(x->d, t, t->offset, "the implicit and the explicit half differ in shape");
    mr_read_claims(x->d, t);
    return !t->problem && !mr_is_far_from_a_method(own);
}

/* Whole numbers under the usual names are unrelated code where there are real tables too. What is
   unread in a block is so again in each block around it. */
static bool is_noise(const mr_recogniser *x, const mr_found *t, const mr_found *before, bool sure) {
    const mr_reading *r = t->halves;
    if (sure && !x->d->named && !t->claims.order && mr_is_far_from_a_method(r))
        return !r->matrix.part->facts.fractional && !r->weights.part->facts.fractional;
    return before && t->problem && before->problem && t->offset == before->offset &&
           (!t->name || (before->name && !strcmp(t->name, before->name)));
}

mrnprk_status mr_recognise(mr_document *d, const char *names, mr_found **found, size_t *count,
                           mrnprk_error *error) {
    mr_recogniser x = {.d = d, .parts = mr_grow(NULL, 0, sizeof(mr_part))};
    x.tables = mr_grow(NULL, 0, sizeof *x.tables);
    /* With an empty one at either end, so that each has two neighbours. */
    mr_block *blocks = mr_pool_alloc(&d->pool, d->group_count + 2, sizeof *blocks);
    const mrnprk_status status = names ? mr_read_roles(&x, names, error) : MRNPRK_OK;
    bool any_sure = false;
    d->named = names;
    for (size_t n = 0; n < d->group_count && status == MRNPRK_OK && mr_within_limits(d); n++) {
        blocks[n + 1].group = &d->groups[n];
        mr_gather_parts(&x, &blocks[n + 1]);
    }
    for (mr_round round = MR_BY_NAMES; round <= MR_LAST_RESORT; round++)
        read_round(&x, round);
    for (size_t n = 0; n < x.count; n++)
        any_sure |= complete_table(&x, &x.tables[n]);
    for (size_t n = 0; n < x.count; n++)
        if (x.tables[n].halves->matrix.part) {
            mr_doubt(&x, &x.tables[n], any_sure);
            mr_mind_leftovers(&x, &x.tables[n]);
        }
    mr_list_missed(&x);
    for (mr_found *t = x.tables; t != x.tables + x.count; t++) {
        mr_pool_adopt(&d->pool, (void *)t->notes, t->note_count, NULL);
        mr_name_table(d, t);
        if (!is_noise(&x, t, *count ? &x.tables[*count - 1] : NULL, any_sure))
            x.tables[(*count)++] = *t;
    }
    *found = x.tables;
    mr_pool_adopt(&d->pool, x.tables, x.count, NULL);
    mr_pool_adopt(&d->pool, x.parts, x.part_count, NULL);
    free(x.roles);
    mr_map_clear(&x.used_nodes);
    mr_map_clear(&x.used_offsets);
    return status;
}
