/* Finds the tables of a document. Names propose a reading where they can, and values do for the
   arrays that remain. Whatever is then left over is reported. */
#include "recognise/recognise.h"

void mr_found_clear(mr_found *found) {
    free(found->places);
    free(found->notes);
    *found = (mr_found){0};
}

void mr_found_free(mr_found *found, size_t count) {
    for (size_t n = 0; n < count; n++)
        mr_found_clear(&found[n]);
    free(found);
}

/* Euler's method, in a struct that starts as zeros, has nothing but b[0] = 1. */
static void supply_zero_matrix(mr_document *d, mr_family *family) {
    mr_part *parts = family->parts[MR_EITHER_SIDE];
    const mr_value *b = &parts[MR_STEM_B].value;
    if (*family->owner && !parts[MR_STEM_A].name && b->kind == MR_NUMBERS && b->open &&
        mr_element_count(b) == 1 && mr_nearest(d, b->elements) == 1) {
        parts[MR_STEM_A] =
            (mr_part){.name = "A", .value = mr_array(d, 2, (const size_t[]){1, 1}, b->offset)};
        parts[MR_STEM_A].value.open = true;
    }
}

static bool has_weights(const mr_family *family) {
    for (size_t side = 0; side < MR_SIDES; side++)
        for (mr_stem stem = MR_STEM_B; stem < MR_STEM_OTHER; stem++)
            if (family->parts[side][stem].name)
                return true;
    return false;
}

static bool may_be_table(mr_family *family) {
    for (size_t side = 0; side < MR_SIDES; side++) {
        const mr_part *matrix = mr_matrix_of(family->parts[side]);
        if (matrix && (matrix->value.kind == MR_NUMBERS || matrix->value.numeric))
            return true;
    }
    const mr_part *parts = family->parts[MR_EITHER_SIDE];
    return (parts[MR_STEM_A].name && parts[MR_STEM_B].name) ||
           (parts[MR_STEM_ALPHA].value.rank > 0 && parts[MR_STEM_BETA].value.rank > 0);
}

/* Whether other arrays could only spoil this reading, even if it fails. */
static bool is_settled(const mr_document *d, mr_reading *r) {
    const bool shaped = r->found.kind != MRNPRK_CLASSICAL ||
                        mr_matrix_of(r->family.parts[MR_EITHER_SIDE]) ||
                        mr_order_in_doubles(d, &r->found, 0, MR_NEARLY) > 0;
    return !r->found.problem && !r->found.without_weights && shaped;
}

static void read_by_names(mr_recogniser *x, const mr_group *group) {
    mr_reading r = {.group = group, .family = {.owner = "", .family = ""}, .alone = true};
    if (mr_read_coupling(group, x->d, &r.found)) {
        r.family.owner = NULL;
        mr_use_arrays(x, &r.found);
        MR_PUSH(x->readings, x->count, r);
        return;
    }
    mr_family *families = NULL;
    const size_t count = mr_find_families(x->d, group, &families);
    size_t candidates = 0;
    for (size_t k = 0; k < count; k++) {
        supply_zero_matrix(x->d, &families[k]);
        candidates += may_be_table(&families[k]) && has_weights(&families[k]);
    }
    for (mr_family *f = families; f && f != families + count; f++) {
        r = (mr_reading){.group = group, .family = *f, .alone = candidates == has_weights(f)};
        if (!may_be_table(f) || !mr_read_table(x->d, &r)) {
            mr_found_clear(&r.found);
            continue;
        }
        r.settled = is_settled(x->d, &r);
        if (r.settled)
            mr_use_arrays(x, &r.found);
        mr_doubt_second_weights(x->d, &r);
        MR_PUSH(x->readings, x->count, r);
    }
    free(families);
}

/* With rows in the wrong places, or a coefficient 1 that only the step has, order 1 remains. */
static bool may_be_misread(const mr_document *d, const mr_found *t) {
    /* Tables typed to three decimals keep their order; with two stages, order 1 is common. */
    static const double THREE_DECIMALS = 5e-3;
    enum { FEWEST_STAGES = 3 };
    double c[MR_FEW_STAGES + 2];
    if (!d->is_code || !t->unusual || t->stages < FEWEST_STAGES || !mr_row_sums_of(d, t, c))
        return false;
    for (size_t n = 0; n < t->place_count; n++) {
        const mr_found_place *p = &t->places[n];
        if (p->role == MR_ABSCISSA && fabs(d->nearest[p->node] - c[p->row]) > MR_NEARLY)
            return false;
    }
    return mr_order_in_doubles(d, t, 0, THREE_DECIMALS) == 1;
}

/* Arrays that only have the usual names are unrelated code where there are real tables too. */
static void judge_doubtful(mr_recogniser *x) {
    bool any_sure = false;
    for (size_t n = 0; n < x->count; n++)
        any_sure |= !x->readings[n].found.problem && !x->readings[n].found.doubtful;
    for (size_t n = 0; n < x->count; n++) {
        mr_reading *r = &x->readings[n];
        mr_found *t = &r->found;
        if (t->claims.order || t->problem || x->d->named)
            continue;
        if (may_be_misread(x->d, t))
            t->problem = "it has only order 1 as it is read, so entries may be misplaced or "
                         "missing; if that is its order, give --names A=...,b=...";
        if (!t->doubtful)
            continue;
        r->dropped |= any_sure && !mr_has_fractions(x->d, r);
        if (x->d->is_code || any_sure)
            t->problem = "its weights are far from summing to 1, and it claims no order; if it is "
                         "a Butcher table as it stands, say so with --names A=...,b=...";
    }
}

typedef void pass(mr_recogniser *x, const mr_neighbours *near);

static void run_pass(mr_recogniser *x, pass *run) {
    for (size_t n = 0; n < x->d->group_count && !x->d->named && mr_within_limits(x->d); n++) {
        mr_neighbours near = mr_neighbours_of(x, &x->d->groups[n]);
        run(x, &near);
        free(near.families);
        free(near.arrays);
        free(near.readings);
    }
}

/* Once for the file, with its first table. */
static void warn_of_strays(mr_recogniser *x) {
    for (size_t n = 0; n < x->count && x->strays > 0; n++)
        if (!x->readings[n].dropped && !x->readings[n].found.problem) {
            mr_note(x->d, &x->readings[n].found,
                    "the file has coefficients that are in no table, in %zu place%s from line %zu "
                    "on; --names can give their roles",
                    x->strays, x->strays == 1 ? "" : "s", mr_line_at(x->d->f, x->first_stray));
            return;
        }
}

/* What is unread in a block is so again in each block around it. */
static bool is_repeated(const mr_found *t, const mr_found *before) {
    return t->problem && before->problem && t->offset == before->offset &&
           (!t->name || (before->name && !strcmp(t->name, before->name)));
}

void mr_recognise(mr_document *d, mr_found **found, size_t *count) {
    mr_recogniser x = {.d = d};
    for (size_t n = 0; n < d->group_count && mr_within_limits(d); n++)
        read_by_names(&x, &d->groups[n]);
    run_pass(&x, mr_search_by_values);
    mr_drop_ingredients(&x);
    run_pass(&x, mr_adopt_rows);
    for (size_t n = 0; n < x.count; n++)
        if (!x.readings[n].dropped)
            mr_use_arrays(&x, &x.readings[n].found);
    run_pass(&x, mr_judge_leftovers);
    judge_doubtful(&x);
    run_pass(&x, mr_list_missed);
    run_pass(&x, mr_list_namesakes);
    run_pass(&x, mr_count_strays);
    warn_of_strays(&x);
    for (size_t n = 0; n < x.count; n++) {
        mr_reading *r = &x.readings[n];
        if (r->assumed)
            mr_note(d, &r->found, "%s", r->assumed);
        if (r->dropped || (*count > 0 && is_repeated(&r->found, &(*found)[*count - 1])))
            mr_found_clear(&r->found);
        else
            MR_PUSH(*found, *count, r->found);
    }
    free(x.readings);
    mr_map_clear(&x.used_nodes);
    mr_map_clear(&x.used_offsets);
}
