/* Reads a matrix as a Butcher table, or with the matrix of another side as an additive pair. */
#include "recognise/reading.h"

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
static mr_reading read_half(mr_recogniser *x, mr_part *m, mr_layout weights, mr_round round) {
    const bool usual = m == mr_usual_matrix(x, m);
    const bool given = mr_is_unread(weights.part) || mr_length_of(&weights) > 0;
    const bool shu_osher =
        m->stem == MR_STEM_BETA && mr_is_table(mr_kin(x, m, MR_STEM_ALPHA, NULL));
    if (usual && (given || shu_osher)) {
        const mr_reading r = mr_read_by_names(x, m, weights);
        const bool plain = mr_is_table(m) && !m->spelled;
        if (plain || round == MR_LAST_RESORT || mr_order_of_output(x->d, &r, 0, MR_ROUGHLY) > 1)
            return r;
        return (mr_reading){0};
    }
    if (usual && round == MR_LAST_RESORT)
        return read_without_weights(x, m, weights.part);
    if ((round != MR_OF_ORDER_3 && round != MR_OF_ORDER_2) || x->d->named || !mr_has_entries(m) ||
        m->value.rank > 2)
        return (mr_reading){0};
    return mr_read_by_values(x, m, round == MR_OF_ORDER_3 ? MR_UNUSUAL : MR_UNNAMED);
}

/* An explicit half without weights has those of the implicit one. */
bool mr_read_halves(mr_recogniser *x, mr_candidate *t, mr_round round) {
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
    else if (t->halves[1].stages == 0 && round == MR_OF_ORDER_3)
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
