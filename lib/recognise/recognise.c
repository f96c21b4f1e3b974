/* Finds the tables of a document, in rounds. The readings with the best evidence choose their
   arrays first, so that no table takes those of another. What is then left over is reported. */
#include "recognise/reading.h"

typedef enum {
    BY_NAMES,

    OF_ORDER_3,
    OF_ORDER_2,
    OF_REGISTERS,
    LAST_RESORT,
    ROUNDS
} round_kind;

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

/* The matrix of another side of the same family; or NULL. */
static mr_part *other_half(const mr_recogniser *x, const mr_part *matrix) {
    mr_part other = *matrix;
    for (size_t n = 1; n <= MR_SIDES; n++) {
        other.side = n % MR_SIDES;
        mr_part *found = other.side == matrix->side      ? NULL
                         : matrix->stem == MR_STEM_OTHER ? mr_kin(x, &other, MR_STEM_OTHER, matrix)
                                                         : mr_usual_matrix(x, &other);
        if (found && found->stem == matrix->stem && found->side == other.side &&
            (mr_is_table(found) || mr_is_unread(found)))
            return found;
    }
    return NULL;
}

/* Of At and A, the one with a diagonal. */
static bool is_implicit_half(const mr_document *d, const mr_part *m, const mr_part *other) {
    if (m->side == MR_EXPLICIT_SIDE || other->side == MR_EXPLICIT_SIDE)
        return other->side == MR_EXPLICIT_SIDE;
    const bool implicit = !mr_is_lower(d, &m->value, true);
    return implicit == mr_is_lower(d, &other->value, true) ? implicit : m->side == MR_IMPLICIT_SIDE;
}

/* Without weights, they stand below the matrix. The last stage is the output only if something
   says so: b = [], second weights, or a call that registers the table with its order and size. */
static mr_reading read_without_weights(mr_recogniser *x, mr_part *m, bool said) {
    const mr_value *v = &m->value;
    said |= m->block->group->counts[1] == v->shape[0] || mr_named_second(x, m, NULL);
    if (!said || v->rank != 2 || v->shape[0] == 0 || (v->shape[0] > v->shape[1] && !v->open))
        return mr_read_by_names(x, m, (mr_layout){0});
    const mr_layout last = mr_last_row(m);
    const bool output = fabs(mr_total_of(x->d, last.value) - 1) < MR_ROUGHLY;
    mr_reading r = output ? mr_read_by_names(x, m, last) : (mr_reading){0};
    r.form = MR_LAST_STAGE;
    return r;
}

/* Other arrays do not stand in for weights that have the usual name. Scalars and flat lists of a
   low order wait for the last round, since they may turn out to be parts of something else. */
static mr_reading read_half(mr_recogniser *x, mr_part *m, mr_layout weights, round_kind round) {
    const bool usual = m == mr_usual_matrix(x, m);
    const bool given = mr_is_unread(weights.part) || mr_length_of(&weights) > 0;
    const bool shu_osher =
        m->stem == MR_STEM_BETA && mr_is_table(mr_kin(x, m, MR_STEM_ALPHA, NULL));
    if (usual && (given || shu_osher)) {
        const mr_reading r = mr_read_by_names(x, m, weights);
        const bool plain = mr_is_table(m) && !m->spelled;
        if (plain || round == LAST_RESORT || mr_order_of_output(x->d, &r, 0, MR_ROUGHLY) > 1)
            return r;
        return (mr_reading){0};
    }
    if (usual && round == LAST_RESORT)
        return read_without_weights(x, m, weights.part);
    if ((round != OF_ORDER_3 && round != OF_ORDER_2) || x->d->named || !mr_is_array(m) ||
        m->value.rank > 2)
        return (mr_reading){0};
    return mr_read_by_values(x, m, round == OF_ORDER_3 ? 3 : 2);
}

/* An explicit half without weights has those of the implicit one. */
static bool read_halves(mr_recogniser *x, mr_candidate *t, round_kind round) {
    mr_part *m = t->first;
    mr_part *other = mr_is_table(m) ? other_half(x, m) : NULL;
    if (other && !is_implicit_half(x->d, m, other))
        return false;
    t->halves[0] = read_half(x, m, mr_named_weights(x, m), round);
    if (!other || t->halves[0].stages == 0)
        return t->halves[0].stages > 0;
    const mr_layout own = mr_named_weights(x, other);
    const bool shared = !own.part && !t->halves[0].proved;
    t->halves[1] = read_half(x, other, shared ? t->halves[0].weights : own, round);
    if (mr_is_unread(other) || mr_is_unread(own.part))
        mr_skip_unread(x->d, &t->found, mr_is_unread(other) ? other : own.part);
    else if (t->halves[1].stages == 0 && round == OF_ORDER_3)
        return false;
    else if (t->halves[1].stages == 0)
        mr_skip_table(x->d, &t->found, other->value.offset,
                      "its explicit half is empty, or is no table");
    else if (m->side != MR_EXPLICIT_SIDE && other->side != MR_EXPLICIT_SIDE &&
             mr_is_lower(x->d, &m->value, true) == mr_is_lower(x->d, &other->value, true))
        mr_skip_pair(x->d, &t->found, m, other);
    other->taken = true;
    return true;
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

static bool read_table(mr_recogniser *x, mr_candidate *t, round_kind round) {
    if (round == OF_REGISTERS)
        return mr_read_registers(x, t, x->d->named);
    if (round == BY_NAMES && (mr_read_coupling(x, t) || mr_read_tensor(x, t) || read_euler(x, t)))
        return true;
    if (round == LAST_RESORT && mr_read_registers(x, t, true))
        return true;
    return !mr_is_unread(t->first) && read_halves(x, t, round);
}

static void read_round(mr_recogniser *x, round_kind round) {
    for (size_t n = 0; n < x->part_count && mr_within_limits(x->d); n++) {
        mr_part *m = &x->parts[n];
        mr_candidate t = {.first = m, .found = {.offset = m->value.offset}};
        if (m->is_row || m->from_block || (round == BY_NAMES ? m->taken : mr_is_taken(x, m)) ||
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
    for (round_kind round = BY_NAMES; round < ROUNDS; round++)
        read_round(&x, round);
    finish_tables(&x, found, count);
    free(x.roles);
    free(x.parts);
    free(x.tables);
    mr_map_clear(&x.used_nodes);
    mr_map_clear(&x.used_offsets);
    return status;
}
