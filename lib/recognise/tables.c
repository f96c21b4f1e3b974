/* From a reading to a table, with its name and its claims. */
#include "recognise/reading.h"

void mr_skip_table(mr_document *d, mr_found *found, size_t offset, const char *format, ...) {
    if (found->problem)
        return;
    mr_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&text, format, arguments);
    va_end(arguments);
    found->problem = mr_pool_text(&d->pool, text.bytes);
    found->offset = offset;
}

void mr_skip_unread(mr_document *d, mr_found *found, const mr_part *part) {
    mr_skip_table(d, found, part->value.offset, "%s %s", part->name, mr_why_unread(part));
}

static void add_place(mr_found *found, unsigned role, size_t row, size_t j, size_t k,
                      mr_element e) {
    if (e.node != MR_NONE)
        MR_PUSH(found->places, found->place_count,
                (mr_found_place){role, row, j, k, e.node, e.offset});
}

/* a + sign b, where either may be absent */
static mr_element plus(mr_document *d, mr_element a, int32_t sign, mr_element b) {
    if (b.node != MR_NONE && a.node != MR_NONE)
        b.node = mr_operation(d, sign < 0 ? MR_SUB : MR_ADD, a.node, b.node, b.offset);
    else if (b.node != MR_NONE && sign < 0)
        b.node = mr_operation(d, MR_NEG, b.node, 0, b.offset);
    return b.node == MR_NONE ? a : b;
}

/* Where the first stage has no weight, y takes what is left. */
static void place_states(mr_document *d, mr_found *found, const mr_layout *alpha, size_t i) {
    mr_element rest = {mr_integer(d, 1, alpha->value.offset), alpha->value.offset};
    const bool has_first = mr_nearest(d, mr_placed(alpha, i, 0)) != 0;
    for (size_t j = 0; j < i; j++) {
        add_place(found, MR_ALPHA, i, j, 0, *mr_placed(alpha, i, j));
        rest = has_first ? rest : plus(d, rest, -1, *mr_placed(alpha, i, j));
    }
    if (!has_first && i > 0)
        add_place(found, MR_WEIGHT_OF_Y, i, 0, 0, rest);
}

static void place_half(mr_document *d, mr_found *found, const mr_reading *r, size_t side) {
    const mr_value *c = &r->abscissae.value;
    for (size_t i = 0; i <= r->stages + found->embedded; i++) {
        mr_element abscissa = *mr_placed(&r->abscissae, i, 0);
        /* An entry that an array of known size was never given is 0. */
        if (abscissa.node == MR_NONE && i < mr_length_of(&r->abscissae) && c->by_entries &&
            !c->open)
            abscissa = (mr_element){mr_integer(d, 0, c->offset), c->offset};
        if (i < r->stages)
            add_place(found, MR_ABSCISSA, i, side == MR_EXPLICIT_SIDE, 0, abscissa);
        if (r->alpha.part)
            place_states(d, found, &r->alpha, i);
        for (size_t j = 0; j < r->stages; j++) {
            const mr_element e = *mr_entry(r, i, j);
            add_place(found, MR_BETA, i, side == MR_EXPLICIT_SIDE ? MR_NONE : j,
                      side == MR_IMPLICIT_SIDE ? MR_NONE : j,
                      i > r->stages && r->sign ? plus(d, *mr_entry(r, r->stages, j), r->sign, e)
                                               : e);
        }
    }
}

static void note_assumptions(mr_document *d, mr_found *found, const mr_reading *r) {
    const mr_layout *layouts[] = {&r->matrix, &r->weights, &r->second, &r->abscissae};
    const char *roles[] = {"matrix", "weights",
                           r->sign < 0 ? "error weights b - bhat"
                           : r->sign   ? "error weights bhat - b"
                                       : "embedded row",
                           "abscissae"};
    if (r->form)
        MR_NOTE(d, found, "%s %s", r->matrix.part->name, r->form);
    for (size_t n = 0; n < MR_LENGTH(roles); n++)
        if (layouts[n]->part && (!layouts[n]->named || (n == 2 && r->sign && !d->named)))
            MR_NOTE(d, found, "%s is taken for the %s, by its values", layouts[n]->part->name,
                    roles[n]);
    if (mr_has_short_weights(r))
        MR_NOTE(d, found, "%s weighs only the first %zu of %zu stages", r->weights.part->name,
                mr_length_of(&r->weights), r->own);
    if (r->supplied)
        MR_NOTE(d, found, "the second stage has no coefficient, so its abscissa is taken for it");
}

void mr_place_halves(mr_document *d, mr_candidate *t) {
    const mr_reading *halves = t->halves;
    const bool pair = halves[1].stages > 0;
    t->found.kind = pair ? MRNPRK_ADDITIVE : MRNPRK_CLASSICAL;
    t->found.stages = halves->stages;
    t->found.embedded = halves->second.part;
    if (pair && (halves[1].stages != halves[0].stages || halves[0].alpha.part ||
                 halves[1].alpha.part || !halves[0].second.part != !halves[1].second.part))
        mr_skip_table(d, &t->found, t->found.offset,
                      "the implicit and the explicit half differ in shape");
    for (size_t n = 0; n <= pair && !t->found.problem; n++) {
        place_half(d, &t->found, &halves[n], pair ? MR_IMPLICIT_SIDE + n : MR_EITHER_SIDE);
        note_assumptions(d, &t->found, &halves[n]);
    }
}

/* Enters all of an array. With fewer than three indices, it lies in this row. */
static void place_array(mr_found *found, unsigned role, const mr_value *v, size_t row) {
    for (size_t n = 0; n < mr_element_count(v); n++) {
        const size_t i = n / v->shape[2] / v->shape[1];
        const size_t j = n / v->shape[2] % v->shape[1];
        const size_t k = n % v->shape[2];
        if (found->kind == MRNPRK_GENERAL)
            add_place(found, role, v->rank > 2 ? j : i, v->rank > 2 ? k : j, v->rank > 2 ? i : 0,
                      *mr_nth_element(v, n));
        else
            add_place(found, role, v->rank > 2 ? i : row, v->rank > 2 ? j : i, v->rank > 2 ? k : j,
                      *mr_nth_element(v, n));
    }
}

/* a(i,j,k) with b(j,k), or with an empty b for the last stage. */
bool mr_read_tensor(mr_recogniser *x, mr_candidate *t) {
    const mr_value *a = &t->first->value;
    if (t->first->stem != MR_STEM_A || a->rank != 3)
        return false;
    mr_part *outputs[] = {mr_kin(x, t->first, MR_STEM_B, NULL),
                          mr_kin(x, t->first, MR_STEM_BHAT, NULL)};
    if (!outputs[0])
        return false;
    const size_t stages = mr_max(a->shape[0], mr_max(a->shape[1], a->shape[2]));
    mr_found *found = &t->found;
    *found = (mr_found){
        .offset = a->offset, .kind = MRNPRK_NPRK, .stages = stages, .embedded = outputs[1]};
    place_array(found, MR_BETA, a, 0);
    for (size_t n = 0; n <= found->embedded; n++) {
        const mr_value *b = &outputs[n]->value;
        if (mr_is_unread(outputs[n]))
            mr_skip_unread(x->d, found, outputs[n]);
        else if (mr_element_count(b) == 0 && stages > 0)
            add_place(found, MR_ALPHA, stages + n, stages - 1, 0,
                      (mr_element){mr_integer(x->d, 1, b->offset), b->offset});
        else if (b->rank != 2 || b->shape[0] > stages || b->shape[1] > stages)
            mr_skip_table(x->d, found, b->offset,
                          "A has three indices, so the weights need two, within its size");
        place_array(found, MR_BETA, b, stages + n);
        mr_take_part(x, outputs[n]);
    }
    return true;
}

/* A struct with abscissae c and lists of matrices W or G, as ARKODE has. */
bool mr_read_coupling(mr_recogniser *x, mr_candidate *t) {
    const mr_part *first = t->first;
    const mr_mri_array named = mr_mri_array_named(first->role);
    if ((named != MR_MRI_W && named != MR_MRI_G) || !(*first->owner || x->d->named) ||
        !(first->value.rank == 3 || (mr_is_unread(first) && first->value.numeric)))
        return false;
    t->found.kind = MRNPRK_GENERAL;
    MR_EACH_PART (p, x, first->block) {
        const mr_mri_array array = mr_mri_array_named(p->role);
        p->taken |= !strcmp(p->owner, first->owner);
        if (array == MR_MRI_ARRAYS || strcmp(p->owner, first->owner) != 0)
            continue;
        if (mr_is_unread(p))
            mr_skip_unread(x->d, &t->found, p);
        place_array(&t->found, array, &p->value, 0);
        mr_take_part(x, p);
    }
    return true;
}

size_t mr_count_named(const mr_document *d, const mr_part *first, const char *names) {
    const mr_group *group = first->block->group;
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        const double x = v->value.kind == MR_NUMBERS && v->value.rank == 0
                             ? mr_nearest(d, v->value.elements)
                             : 0;
        if (x >= 1 && x <= MRNPRK_MAX_CLAIMED_ORDER && x == floor(x) &&
            !strcmp(v->owner, first->owner) && mr_is_one_of(v->name, names))
            return (size_t)x;
    }
    return 0;
}

/* An order beside several tables could be any one's, unless each is a struct of its own. */
void mr_read_claims(mr_document *d, mr_candidate *t) {
    const mr_part *first = t->first;
    const size_t *counts = first->block->group->counts;
    const bool alone = first->block->tables == 1;
    mrnprk_claims *claims = &t->found.claims;
    if (!alone && !(*first->owner && !*first->family))
        return;
    const size_t order = mr_count_named(d, first, "order");
    claims->order = order || !*first->owner ? order : mr_count_named(d, first, "q");
    claims->embedded_order = mr_count_named(
        d, first,
        claims->order && !order ? "p" : "embedded_order error_estimator_order order_embedded");
    /* As in register(name, order, stages, A, b). */
    if (alone && !claims->order && counts[1] == t->found.stages && counts[0] <= 2 * counts[1])
        claims->order = counts[0];
    if (!t->found.embedded && t->found.kind != MRNPRK_GENERAL)
        claims->embedded_order = 0;
    const size_t stated = alone ? mr_count_named(d, first, "stages") : 0;
    if (stated && stated + t->found.embedded < t->found.stages)
        mr_skip_table(d, &t->found, t->found.offset,
                      "an index is out of range for the stated number of stages");
}

void mr_name_table(mr_document *d, mr_candidate *t) {
    const mr_part *first = t->first;
    const mr_group *group = first->block->group;
    const bool alone = first->block->tables == 1;
    const char *base = alone && group->label ? group->label : group->name;
    const char *family = first->stem < MR_STEM_OTHER ? first->family : alone ? "" : first->name;
    const char *own = alone && base ? "" : *family ? family : first->owner;
    t->found.name = base && *own ? MR_POOL_FORMAT(&d->pool, "%s.%s", base, own) : *own ? own : base;
    for (const mr_named *v = group->values; v != group->values + group->count && alone; v++)
        if (v->value.kind == MR_WORD && mr_is_one_of(v->name, "name"))
            t->found.title = v->value.text;
}
