/* From the arrays of one family to a table, with its name and its claims. */
#include "recognise/recognise.h"

static void add_place(mr_found *found, unsigned role, size_t row, size_t j, size_t k,
                      const mr_element *e) {
    if (e->node != MR_NONE)
        MR_PUSH(found->places, found->place_count,
                (mr_found_place){role, row, j, k, e->node, e->offset});
}

/* Where the first stage has no weight, y takes what is left. */
static void add_rest(const mr_butcher *t, size_t row) {
    mr_element rest = {mr_document_integer(t->d, 1, t->alpha.offset), t->alpha.offset};
    for (const mr_element *e = mr_element_at(&t->alpha, row, 0, 0);
         e != mr_element_at(&t->alpha, row, t->stages, 0); e++)
        if (e->node != MR_NONE)
            rest.node = mr_document_operation(t->d, MR_SUB, rest.node, e->node, e->offset);
    add_place(t->found, MR_WEIGHT_OF_Y, row, 0, 0, &rest);
}

/* `side` is MR_EITHER_SIDE for a classical method. */
static void add_places(const mr_butcher *t, size_t side) {
    mr_found *found = t->found;
    for (size_t i = 0; i < t->stages + 1 + t->embedded; i++) {
        if (t->c.kind == MR_NUMBERS && i < t->stages)
            add_place(found, MR_ABSCISSA, i, side == MR_EXPLICIT_SIDE, 0, &t->c.elements[i]);
        const bool states = t->alpha.kind == MR_NUMBERS &&
                            mr_sum_of(t->d, &t->alpha, i * t->stages, t->stages) != 0;
        if (states && mr_nearest(t->d, mr_element_at(&t->alpha, i, 0, 0)) == 0)
            add_rest(t, i);
        for (size_t j = 0; j < t->stages; j++) {
            if (states && j < i)
                add_place(found, MR_ALPHA, i, j, 0, mr_element_at(&t->alpha, i, j, 0));
            add_place(found, MR_BETA, i, side == MR_EXPLICIT_SIDE ? MR_NONE : j,
                      side == MR_IMPLICIT_SIDE ? MR_NONE : j, mr_element_at(&t->a, i, j, 0));
        }
    }
    found->stages = t->stages;
    found->embedded = t->embedded;
}

static bool read_classical(mr_document *d, mr_found *found, mr_part *parts, bool labelled) {
    mr_butcher t = {.d = d, .found = found};
    mr_convert_forms(d, found, parts);
    found->kind = MRNPRK_CLASSICAL;
    if (!mr_read_butcher(&t, parts, labelled))
        return false;
    add_places(&t, MR_EITHER_SIDE);
    return true;
}

static bool has_diagonal(const mr_document *d, const mr_value *m) {
    for (size_t i = 0; m->kind == MR_NUMBERS && i < mr_min(m->shape[0], m->shape[1]); i++)
        if (mr_nearest(d, mr_element_at(m, i, i, 0)) != 0)
            return true;
    return false;
}

/* Weights that only one half has serve both; with none, the implicit half's last stage does. */
static bool read_pair(mr_document *d, mr_found *found, mr_family *family, size_t sides[2],
                      bool labelled) {
    if (!has_diagonal(d, &mr_matrix_of(family->parts[sides[0]])->value) &&
        has_diagonal(d, &mr_matrix_of(family->parts[sides[1]])->value) &&
        sides[1] == MR_EITHER_SIDE) {
        sides[1] = sides[0];
        sides[0] = MR_EITHER_SIDE;
    }
    mr_part parts[2][MR_STEM_COUNT];
    for (size_t half = 0; half < 2; half++)
        for (mr_stem stem = MR_STEM_A; stem < MR_STEM_COUNT; stem++) {
            const mr_part *shared = &family->parts[MR_EITHER_SIDE][stem];
            const bool weights = stem == MR_STEM_B || stem >= MR_STEM_WEIGHTS;
            parts[half][stem] = family->parts[sides[half]][stem];
            if (!parts[half][stem].name && shared->name &&
                (weights || sides[!half] != MR_EITHER_SIDE))
                parts[half][stem] = *shared;
            if (!parts[half][stem].name && weights)
                parts[half][stem] = family->parts[sides[!half]][stem];
        }
    mr_butcher halves[] = {{.d = d, .found = found}, {.d = d, .found = found}};
    found->kind = MRNPRK_ADDITIVE;
    if (!mr_read_butcher(&halves[0], parts[0], labelled))
        return false;
    const size_t stages = halves[0].stages;
    if (!parts[1][MR_STEM_B].name && !parts[1][MR_STEM_WEIGHTS].name) {
        mr_value weights = halves[0].a;
        weights = (mr_value){.kind = MR_NUMBERS,
                             .rank = 1,
                             .shape = {stages, 1, 1},
                             .room = {stages, 1, 1},
                             .elements = mr_element_at(&weights, stages, 0, 0)};
        parts[1][MR_STEM_B] = (mr_part){.name = "b", .value = weights};
    }
    if (!mr_read_butcher(&halves[1], parts[1], labelled))
        return !found->problem &&
               mr_skip_table(found, found->offset, "its explicit half is empty, or is no table");
    if (halves[1].stages != stages || halves[0].alpha.kind == MR_NUMBERS ||
        halves[1].alpha.kind == MR_NUMBERS || halves[0].embedded != halves[1].embedded)
        return mr_skip_table(found, found->offset,
                             "the implicit and the explicit half differ in shape");
    add_places(&halves[0], MR_IMPLICIT_SIDE);
    add_places(&halves[1], MR_EXPLICIT_SIDE);
    return true;
}

/* a(i,j,k) with b(j,k), or with an empty b for the last stage. */
static bool read_tensor(mr_document *d, mr_found *found, const mr_part *parts) {
    const mr_value *a = &parts[MR_STEM_A].value;
    const mr_part *outputs[] = {&parts[MR_STEM_B], &parts[MR_STEM_BHAT]};
    const size_t stages = mr_max(a->shape[0], mr_max(a->shape[1], a->shape[2]));
    *found = (mr_found){.name = found->name,
                        .title = found->title,
                        .claims = found->claims,
                        .offset = a->offset,
                        .kind = MRNPRK_NPRK,
                        .stages = stages,
                        .embedded = outputs[1]->name};
    if (!outputs[0]->name)
        return false;
    for (size_t n = 0; n < mr_element_count(a); n++)
        add_place(found, MR_BETA, n / a->shape[2] / a->shape[1], n / a->shape[2] % a->shape[1],
                  n % a->shape[2], mr_nth_element(a, n));
    for (size_t output = 0; output <= found->embedded; output++) {
        const mr_value *b = &outputs[output]->value;
        if (b->kind != MR_NUMBERS)
            return mr_skip_table(found, b->offset,
                                 MR_POOL_FORMAT(&d->pool, "%s %s", outputs[output]->name, b->text));
        if (mr_element_count(b) == 0 && stages > 0)
            add_place(found, MR_ALPHA, stages + output, stages - 1, 0,
                      &(mr_element){mr_document_integer(d, 1, b->offset), b->offset});
        else if (b->rank != 2 || b->shape[0] > stages || b->shape[1] > stages)
            return mr_skip_table(found, b->offset,
                                 "A has three indices, so the weights need two, within its size");
        for (size_t n = 0; n < mr_element_count(b); n++)
            add_place(found, MR_BETA, stages + output, n / b->shape[1], n % b->shape[1],
                      mr_nth_element(b, n));
    }
    return true;
}

/* The whole number that the group gives under one of these names, or 0. */
static size_t count_named(const mr_document *d, const mr_group *group, const char *owner,
                          const char *names) {
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        const double x = v->value.kind == MR_NUMBERS && v->value.rank == 0
                             ? mr_nearest(d, v->value.elements)
                             : 0;
        if (x >= 1 && x <= MRNPRK_MAX_CLAIMED_ORDER && x == floor(x) && !strcmp(v->owner, owner) &&
            mr_is_one_of(v->name, names))
            return (size_t)x;
    }
    return 0;
}

void mr_name_table(mr_document *d, const mr_group *group, const mr_family *family, bool alone,
                   mr_found *found) {
    found->owner = family->owner;
    const char *base = alone && group->label ? group->label : group->name;
    const char *own = alone ? "" : *family->family ? family->family : family->owner;
    if (!base && !*own)
        own = *family->family ? family->family : family->owner;
    found->name = base && *own ? MR_POOL_FORMAT(&d->pool, "%s.%s", base, own)
                  : base       ? base
                  : *own       ? own
                               : NULL;
    for (const mr_named *v = group->values; v != group->values + group->count && alone; v++)
        if (v->value.kind == MR_WORD && mr_is_one_of(v->name, "name"))
            found->title = v->value.text;
}

static bool read_family(mr_document *d, const mr_group *group, mr_family *family, bool alone,
                        mr_found *found) {
    size_t sides[MR_SIDES], count = 0;
    for (size_t n = 1; n <= MR_SIDES; n++)
        if (mr_matrix_of(family->parts[n % MR_SIDES]))
            sides[count++] = n % MR_SIDES;
    if (count == 2 && sides[0] == MR_EXPLICIT_SIDE) {
        sides[0] = sides[1];
        sides[1] = MR_EXPLICIT_SIDE;
    }
    /* An order beside several tables could be any one's, unless each is a struct of its own. */
    if (alone || (*family->owner && !*family->family)) {
        const size_t q = count_named(d, group, family->owner, "q");
        const size_t order = count_named(d, group, family->owner, "order");
        found->claims.order = order ? order : *family->owner ? q : 0;
        found->claims.embedded_order = count_named(
            d, group, family->owner,
            found->claims.order && !order ? "p"
                                          : "embedded_order error_estimator_order order_embedded");
    }
    mr_name_table(d, group, family, alone, found);
    mr_part *parts = family->parts[count ? sides[0] : MR_EITHER_SIDE];
    for (mr_stem stem = MR_STEM_A; count == 1 && stem < MR_STEM_COUNT; stem++)
        parts[stem] = parts[stem].name ? parts[stem] : family->parts[MR_EITHER_SIDE][stem];
    const bool labelled = group->label && group->counts[0];
    const bool tensor =
        parts[MR_STEM_A].value.kind == MR_NUMBERS && parts[MR_STEM_A].value.rank == 3;
    if (!(count > 1 ? read_pair(d, found, family, sides, labelled)
          : tensor  ? read_tensor(d, found, parts)
                    : read_classical(d, found, parts, labelled)))
        return false;
    /* As in register(name, order, stages, A, b). */
    if (alone && !found->claims.order && group->counts[1] == found->stages &&
        group->counts[0] <= 2 * found->stages)
        found->claims.order = group->counts[0];
    if (!found->embedded)
        found->claims.embedded_order = 0;
    const size_t stated = alone ? count_named(d, group, family->owner, "stages") : 0;
    return !stated || stated + found->embedded >= found->stages ||
           mr_skip_table(found, found->offset,
                         "an index is out of range for the stated number of stages");
}

bool mr_read_table(mr_document *d, mr_reading *r) {
    mr_family scratch = r->family;
    mr_found_clear(&r->found);
    return read_family(d, r->group, &scratch, r->alone, &r->found) || r->found.problem;
}

/* A struct with abscissae c and lists of matrices W or G, as ARKODE has. */
bool mr_read_coupling(const mr_group *group, mr_document *d, mr_found *found) {
    const mr_named *matrices = NULL;
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        const mr_mri_array array = mr_mri_array_named(v->name);
        if (*v->owner && (array == MR_MRI_W || array == MR_MRI_G) &&
            (v->value.rank == 3 || (v->value.kind == MR_UNREAD && v->value.numeric)))
            matrices = v;
    }
    if (!matrices)
        return false;
    const char *owner = matrices->owner;
    *found = (mr_found){.name = group->label ? group->label : group->name,
                        .owner = owner,
                        .offset = matrices->value.offset,
                        .kind = MRNPRK_GENERAL};
    found->claims.order = count_named(d, group, owner, "q");
    found->claims.embedded_order = count_named(d, group, owner, "p");
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        const mr_mri_array array = mr_mri_array_named(v->name);
        const size_t *shape = v->value.shape;
        if (array == MR_MRI_ARRAYS || strcmp(v->owner, owner) != 0)
            continue;
        if (v->value.kind != MR_NUMBERS)
            mr_skip_table(found, v->value.offset,
                          MR_POOL_FORMAT(&d->pool, "%s %s", v->name, v->value.text));
        for (size_t n = 0; !found->problem && n < mr_element_count(&v->value); n++) {
            const size_t index[] = {n / shape[2] / shape[1], n / shape[2] % shape[1], n % shape[2]};
            const bool stacked = v->value.rank == 3;
            add_place(found, array, index[stacked], index[1 + stacked], stacked ? index[0] : 0,
                      mr_nth_element(&v->value, n));
        }
    }
    return true;
}
