/* Reads a matrix as a Butcher table, or with the matrix of another side as an additive pair. */
#include "recognise/recognise.h"

/* Some codes call the abscissae b, and others call the weights alpha or c. */
static mr_layout named_weights(const mr_recogniser *x, mr_part *matrix) {
    static const mr_stem STEMS[] = {MR_STEM_WEIGHTS, MR_STEM_B, MR_STEM_ALPHA, MR_STEM_C,
                                    MR_STEM_GAMMA};
    /* One or two entries of any vector may be row sums by chance. */
    enum { CHANCE_AGREEMENT = 2 };
    const ptrdiff_t origin = mr_counts_from_1(&matrix->value) ? -1 : 0;
    mr_reading bare = {.matrix = {matrix, matrix->value, origin, origin, false}};
    bare.own = bare.stages = mr_is_table(matrix) ? mr_length_of(&bare.matrix) : 0;
    for (size_t n = 0; n < MR_LENGTH(STEMS); n++) {
        mr_part *part = mr_kin(x, matrix, STEMS[n], matrix);
        const bool named = n == 0 || (n == 1 && matrix->stem == MR_STEM_A);
        if (mr_is_unread(part) &&
            (named || (part->value.numeric && (n == 2 || matrix->stem != MR_STEM_A))))
            return (mr_layout){.part = part};
        if (!mr_is_list(part) || (!named && !mr_is_table(matrix)))
            continue;
        const mr_tally c = mr_tally_abscissae(x->d, &bare, part, false);
        const double miss = fabs(part->facts.total - 1);
        if (named ? n == 0 || !x->d->is_code || miss < MR_FAR ||
                        c.matches - c.misses <= CHANCE_AGREEMENT
                  : miss < MR_MISTYPED && c.matches <= c.misses)
            return (mr_layout){part, c.layout.value, .named = named || !*part->alias};
    }
    return (mr_layout){0};
}

/* The matrix of another side of the same family; or NULL. */
static mr_part *other_half(const mr_recogniser *x, const mr_part *matrix) {
    mr_part other = *matrix;
    for (size_t n = 1; n <= MR_SIDES && mr_is_table(matrix); n++) {
        other.side = n % MR_SIDES;
        mr_part *found = matrix->stem == MR_STEM_OTHER ? mr_kin(x, &other, MR_STEM_OTHER, matrix)
                                                       : mr_usual_matrix(x, &other);
        if (found && found != matrix && found->stem == matrix->stem && found->side == other.side &&
            found->side != matrix->side && (mr_is_table(found) || mr_is_unread(found)))
            return found;
    }
    return NULL;
}

/* Of At and A, the one with a diagonal. */
static bool is_implicit_half(const mr_part *m, const mr_part *other) {
    if (m->side == MR_EXPLICIT_SIDE || other->side == MR_EXPLICIT_SIDE)
        return other->side == MR_EXPLICIT_SIDE;
    const bool implicit = !m->facts.strictly_lower;
    return implicit == other->facts.strictly_lower ? implicit : m->side == MR_IMPLICIT_SIDE;
}

/* Other arrays do not stand in for weights that have the usual name. Scalars and flat lists of a
   low order wait for the last round, since they may turn out to be parts of something else. */
static mr_reading read_half(mr_recogniser *x, mr_part *m, mr_layout weights, mr_round round) {
    const mr_value *v = &m->value;
    const bool usual = m == mr_usual_matrix(x, m);
    const bool given = mr_is_unread(weights.part) || mr_length_of(&weights) > 0;
    if (usual &&
        (given || (m->stem == MR_STEM_BETA && mr_is_table(mr_kin(x, m, MR_STEM_ALPHA, NULL))))) {
        const mr_reading r = mr_read_by_names(x, m, weights);
        const bool now = (mr_is_table(m) && !m->spelled) || round == MR_LAST_RESORT;
        return now || mr_order_of_output(x->d, &r, 0, MR_ROUGHLY) > 1 ? r : (mr_reading){0};
    }
    /* The last stage is the output only if something says so: b = [], second weights, or a call
       that registers the table with its order and size. */
    if (usual && round == MR_LAST_RESORT) {
        const bool said = weights.part || m->block->group->counts[1] == v->shape[0] ||
                          mr_named_second(x, m, NULL);
        return said && v->rank == 2 && (v->shape[0] <= v->shape[1] || v->open)
                   ? mr_read_to_last_stage(x, m)
                   : mr_read_by_names(x, m, (mr_layout){0});
    }
    if (round == MR_BY_NAMES || round == MR_LAST_RESORT || x->d->named || !mr_has_entries(m) ||
        v->rank > 2)
        return (mr_reading){0};
    return mr_read_by_values(x, m, round == MR_OF_ORDER_3 ? MR_UNUSUAL : MR_UNNAMED);
}

/* An explicit half without weights has those of the implicit one. */
bool mr_read_halves(mr_recogniser *x, mr_found *t, mr_round round) {
    mr_part *m = t->first, *other = other_half(x, m);
    if (mr_is_unread(m) || (other && !is_implicit_half(m, other)))
        return false;
    t->halves[0] = read_half(x, m, named_weights(x, m), round);
    if (!other || t->halves[0].stages == 0)
        return t->halves[0].stages > 0;
    const mr_layout own = named_weights(x, other);
    const bool shared = !own.part && !t->halves[0].proved;
    t->halves[1] = read_half(x, other, shared ? t->halves[0].weights : own, round);
    mr_skip_unread(x->d, t, other);
    mr_skip_unread(x->d, t, own.part);
    if (t->halves[1].stages == 0 && round == MR_OF_ORDER_3 && !t->problem)
        return false;
    if (t->halves[1].stages == 0)
        MR_SKIP(x->d, t, other->value.offset, "its explicit half is empty, or is no table");
    if (m->side != MR_EXPLICIT_SIDE && other->side != MR_EXPLICIT_SIDE &&
        m->facts.strictly_lower == other->facts.strictly_lower)
        mr_skip_pair(x->d, t, m, other);
    t->kind = MRNPRK_ADDITIVE;
    other->taken = true;
    return true;
}
