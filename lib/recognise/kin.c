/* What a part is, which parts belong together, and which have gone into a table. */
#include "recognise/recognise.h"

/* Two indices make a matrix of a tiny or growing array with such a name, and of any that starts in
   its second row. */
bool mr_is_list(const mr_part *part) {
    const mr_value *v = part ? &part->value : NULL;
    if (!v || v->rank != 2 || mr_is_matrix(v))
        return v && v->rank == 1;
    if (part->stem == MR_STEM_A || part->stem == MR_STEM_BETA)
        return !v->open && mr_element_count(v) > 2;
    return !(v->open && v->shape[0] > 1 && v->shape[1] > 0 && v->elements->node == MR_NONE);
}

bool mr_is_table(const mr_part *part) {
    return part && part->value.rank > 1 && !mr_is_list(part);
}

/* Only two scalars, as x1 and x2, are no array, unless they are named as weights. */
bool mr_has_entries(const mr_part *part) {
    const size_t fewest = part->stem == MR_STEM_B ? 2 : 3;
    return !part->from_block && (part->spelled ? part->spelled >= fewest && !mr_is_unread(part)
                                               : mr_is_array(&part->value));
}

/* Arrays further apart than this are unrelated, which keeps the time of every search linear. */
mr_block mr_near(const mr_recogniser *x, const mr_part *part, size_t first, size_t end) {
    enum { FARTHEST = 200 };
    const size_t at = (size_t)(part - x->parts);
    return (mr_block){.first = mr_max(first + FARTHEST, at) - FARTHEST,
                      .end = mr_min(end, at + FARTHEST)};
}

/* The only table of a file may have its embedded row in another function. */
mr_block mr_surroundings(const mr_recogniser *x, const mr_found *t) {
    const mr_block *block = t->first->block;
    const bool continued = block[1].group && block[1].group->continued;
    return x->count == 1 ? mr_near(x, t->first, 0, x->part_count)
                         : mr_near(x, t->first, block->first, block[continued].end);
}

/* Tables with the part's owner compete by how much of its name they share, and then by distance.
   A block that has none may go on from the one before it. */
bool mr_is_beside(const mr_recogniser *x, const mr_found *t, const mr_part *part) {
    const mr_block *home =
        part->block - (part->block->tables == 0 && part->block->group->continued);
    const mr_found *best = NULL;
    double most = -INFINITY;
    for (size_t n = 0; n < x->count && home == t->first->block && mr_charge(x->d, 1); n++) {
        const mr_part *first = x->tables[n].first;
        if (first->block != home || strcmp(first->owner, part->owner) != 0)
            continue;
        const double distance = fabs((double)first->value.offset - (double)part->value.offset);
        const double likeness = floor((double)mr_common_start(first->name, part->name) / 2) -
                                distance / MRNPRK_MAX_FILE_BYTES;
        best = likeness > most ? &x->tables[n] : best;
        most = fmax(most, likeness);
    }
    return best == t;
}

/* Its own side comes first; then a matrix; then any array; and of b, b1, b5 and b4 the first. Of b
   and B, it is the one that sums to 1. */
static size_t precedence(const mr_part *of, const mr_part *p) {
    const size_t side = p->side == of->side ? 2 : p->side == MR_EITHER_SIDE;
    const size_t substance = mr_is_table(p) ? 2 : mr_is_array(&p->value);
    const size_t last = MRNPRK_MAX_ENTRIES;
    const size_t number = p->number == MR_NONE ? last + 2 : p->number == 1 ? last + 1 : p->number;
    const bool weighs = p->stem == MR_STEM_B && fabs(p->facts.total - 1) < MR_NEARLY;
    return 2 * ((3 * side + substance) * (last + 3) + number) + weighs;
}

/* The halves of a pair may share their weights and their abscissae. */
mr_part *mr_kin(const mr_recogniser *x, const mr_part *of, mr_stem stem, const mr_part *except) {
    mr_part *best = NULL;
    MR_EACH_KIN (p, x, of)
        if (mr_charge(x->d, 1) && p->stem == stem && p != except &&
            (p->side == of->side || (!mr_is_table(p) && stem != MR_STEM_A)) &&
            (!best || precedence(of, p) >= precedence(of, best)))
            best = p;
    return best;
}

mr_part *mr_usual_matrix(const mr_recogniser *x, const mr_part *of) {
    mr_part *a = mr_kin(x, of, MR_STEM_A, NULL);
    mr_part *beta = mr_kin(x, of, MR_STEM_BETA, NULL);
    mr_part *b = mr_kin(x, of, MR_STEM_B, NULL);
    if ((a && a->value.rank > 1) || of->side != MR_EITHER_SIDE)
        return a;
    if (mr_is_table(beta) ||
        (mr_is_unread(beta) && !a && (beta->value.numeric || mr_kin(x, of, MR_STEM_WEIGHTS, NULL))))
        return beta;
    return mr_is_table(b) && !(mr_is_unread(a) && a->value.numeric && !a->spelled) ? b : a;
}

void mr_take_part(mr_recogniser *x, mr_part *part) {
    for (size_t n = 0, count = 0; part && n < mr_element_count(&part->value); n++) {
        const mr_element *e = mr_nth_element(&part->value, n);
        mr_map_set(&x->used_offsets, e->offset, 0);
        free(mr_list_nodes(x->d->f, e->node, &x->used_nodes, &count));
    }
    if (part)
        part->taken = true;
}

/* A named constant may stand in many arrays, so it is used only in its own place. One that spells
   an entry, as a21 does, is known by its definition. */
bool mr_is_taken(const mr_recogniser *x, const mr_part *part) {
    bool own = false;
    for (size_t n = 0; !part->taken && n < mr_element_count(&part->value); n++) {
        const mr_element *e = mr_nth_element(&part->value, n);
        if (e->nearest == 0)
            continue;
        const mr_node *node = &x->d->f->nodes[e->node];
        const bool used = mr_map_get(&x->used_nodes, e->node) != MR_NONE;
        if (!used && (node->op != MR_CONSTANT || mr_map_get(&x->used_nodes, node->left) == MR_NONE))
            return false;
        own |=
            !used || node->op != MR_CONSTANT || mr_map_get(&x->used_offsets, e->offset) != MR_NONE;
    }
    return part->taken || own;
}
