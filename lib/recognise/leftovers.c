/* The arrays beside a table that went into none of it. Their values say what they are, and their
   names are only hints. */
#include "recognise/recognise.h"

/* A sum this close to 1 may be that of weights with a mistake in them. */
static const double MISTYPED = 0.1;
/* Past this order, an embedded output of order 4 shows that it is no interpolant. */
enum { HIGH_ORDER = 5 };

/* How many entries are not the row sums, from the first stage on or the second or before it. */
static size_t misses_of_abscissae(const mr_document *d, const mr_found *t, const mr_value *v) {
    double c[MR_FEW_STAGES + 3] = {0};
    size_t fewest = SIZE_MAX;
    if (!mr_is_vector(v) || !mr_row_sums_of(d, t, c + 1))
        return fewest;
    for (size_t first = 0; first < 3; first++) {
        size_t misses = 0;
        for (size_t n = 0; n < mr_element_count(v); n++)
            misses += first + n > t->stages + 1 ||
                      !(fabs(mr_nearest(d, mr_nth_element(v, n)) - c[first + n]) < MR_NEARLY);
        fewest = mr_min(fewest, misses);
    }
    return fewest;
}

static void assume(mr_document *d, mr_reading *r, const char *name, const char *role) {
    r->assumed = MR_POOL_FORMAT(&d->pool, "%s%s%s is taken for %s, by its values",
                                r->assumed ? r->assumed : "", r->assumed ? "; " : "", name, role);
}

/* A vector that is the row sums but for one entry in five shows a mistake, so it must be read. */
static void adopt_abscissae(mr_document *d, mr_reading *r, const mr_part *part) {
    enum { ONE_IN = 5 };
    const size_t count = mr_element_count(&part->value);
    const size_t misses = misses_of_abscissae(d, &r->found, &part->value);
    for (size_t n = 0; n < r->found.place_count; n++)
        if (r->found.places[n].role == MR_ABSCISSA)
            return;
    if (count != r->found.stages || misses == 0 || misses > count / ONE_IN)
        return;
    r->family.parts[MR_EITHER_SIDE][MR_STEM_NODES] = *part;
    mr_read_table(d, r);
    assume(d, r, part->name, "the abscissae");
}

static bool has_equal_outputs(const mr_document *d, const mr_found *t) {
    double differences[MR_FEW_STAGES] = {0};
    for (const mr_found_place *p = t->places; p && p != t->places + t->place_count; p++)
        if (p->role == MR_BETA && p->row >= t->stages && p->j < MR_FEW_STAGES)
            differences[p->j] += p->row == t->stages ? d->nearest[p->node] : -d->nearest[p->node];
    for (size_t j = 0; j < MR_FEW_STAGES; j++)
        if (differences[j] != 0)
            return false;
    return true;
}

/* The order that a vector must reach to be the embedded row, or SIZE_MAX if none is enough. */
static size_t order_asked_of(const mr_document *d, const mr_reading *r, const mr_neighbour *w,
                             bool beside) {
    const mr_value *v = &w->part.value;
    const size_t order = mr_order_in_doubles(d, &r->found, 0, MR_NEARLY);
    const mr_part *parts = r->family.parts[MR_EITHER_SIDE];
    const mr_part *weights = &parts[MR_STEM_WEIGHTS];
    const bool orphan = w->is_row && (!weights->name || weights->value.offset != v->offset);
    const bool whole = mr_element_count(v) >= r->found.stages || v->open || w->is_row;
    if (order == 0 || orphan || !whole)
        return SIZE_MAX;
    /* Of several rows, the one of the next lower order is the estimate. */
    if (r->found.embedded) {
        const size_t present = mr_order_in_doubles(d, &r->found, 1, MR_NEARLY);
        const bool poor = present > 0 && present + 1 < order;
        return beside && poor && !parts[MR_STEM_BHAT].name ? order - 1 : SIZE_MAX;
    }
    if (beside &&
        (w->hint == MR_STEM_BHAT || w->is_row || (r->alone && strchr("bBeE", *w->part.name))))
        return 1;
    /* Abscissae may sum to 1, and 0, 1 even has order 2 where all rows sum to 1/2. */
    if (misses_of_abscissae(d, &r->found, v) == 0 ||
        (!mr_is_fractional(d, v) && mr_sum_of(d, v, mr_element_count(v) - 1, 1) == 1))
        return SIZE_MAX;
    return mr_max(mr_min(order, HIGH_ORDER) - 1, beside && r->by_values ? 1 : 2);
}

/* Takes the vector for the embedded weights, or for b - bhat, if it does what those do. */
static void adopt(mr_recogniser *x, mr_reading *r, const mr_neighbour *w, bool beside) {
    const double sum = mr_is_vector(&w->part.value) ? mr_total_of(x->d, &w->part.value) : NAN;
    if (!(fmin(fabs(sum), fabs(sum - 1)) < MR_NEARLY))
        return;
    const size_t asked = order_asked_of(x->d, r, w, beside);
    if (asked == SIZE_MAX)
        return;
    mr_reading trial = *r;
    trial.found = (mr_found){0};
    trial.family.parts[MR_EITHER_SIDE][MR_STEM_BHAT] = w->part;
    mr_read_table(x->d, &trial);
    if (has_equal_outputs(x->d, &trial.found) ||
        mr_order_in_doubles(x->d, &trial.found, 1, MR_NEARLY) < asked) {
        mr_found_clear(&trial.found);
        return;
    }
    mr_found_clear(&r->found);
    *r = trial;
    assume(x->d, r, w->part.name, "the embedded row");
}

static size_t common_start(const char *a, const char *b) {
    size_t length = 0;
    while (a[length] && a[length] == b[length])
        length++;
    return length;
}

static const char *matrix_name(mr_reading *r) {
    const mr_part *matrix = mr_matrix_of(r->family.parts[MR_EITHER_SIDE]);
    return matrix ? matrix->name : "...";
}

/* A pair has one triangular matrix with a diagonal, and one without, and the row sums of both suit
   the weights or are the same. Of one that is unread there is only the name to go by. */
static bool is_second_half(const mr_document *d, mr_reading *r, const mr_part *m) {
    enum { SHARED_LETTERS = 4 };
    const mr_value *v = &m->value;
    const mr_found *t = &r->found;
    const size_t side = v->shape[0];
    if (v->kind != MR_NUMBERS)
        return r->by_values && common_start(matrix_name(r), m->name) >= SHARED_LETTERS;
    double c[MR_FEW_STAGES + 2];
    bool same_sums = mr_row_sums_of(d, t, c);
    if (v->rank != 2 || side != v->shape[1] || side != t->stages || t->kind != MRNPRK_CLASSICAL)
        return false;
    bool diagonals[2] = {false, false};
    double moment = 0;
    for (const mr_found_place *p = t->places; p && p != t->places + t->place_count; p++) {
        diagonals[0] |= p->role == MR_BETA && p->j >= p->row && d->nearest[p->node] != 0;
        if (p->role == MR_BETA && p->row == side)
            moment += d->nearest[p->node] * mr_sum_of(d, v, p->j * side, side);
    }
    for (size_t i = 0; i < side; i++) {
        diagonals[1] |= mr_nearest(d, mr_element_at(v, i, i, 0)) != 0;
        same_sums = same_sums && fabs(mr_sum_of(d, v, i * side, side) - c[i]) < MR_NEARLY;
    }
    return mr_is_lower(d, v, false) && diagonals[0] != diagonals[1] &&
           (same_sums || fabs(moment - 0.5) < MR_NEARLY);
}

/* As Ahat is to bhat. */
static bool is_named_after(const char *matrix, const char *weights) {
    size_t differences = 0;
    for (; *matrix && *weights; matrix++, weights++)
        differences += *matrix == *weights ? 0 : mr_lower((uint8_t)*matrix) == 'a' ? 1 : 2;
    return differences == 1 && *matrix == *weights;
}

static void skip_pair(mr_document *d, mr_reading *r, const mr_part *second) {
    mr_skip_table(&r->found, second->value.offset,
                  MR_POOL_FORMAT(&d->pool,
                                 "%s is a second matrix; for a pair give --names "
                                 "A=%s,b=...,A2=%s,b2=..., and for one table --names A=%s,b=...",
                                 second->name, matrix_name(r), second->name, matrix_name(r)));
    r->family.parts[MR_EITHER_SIDE][MR_STEM_OTHER] = *second;
}

void mr_doubt_second_weights(mr_document *d, mr_reading *r) {
    for (mr_stem stem = MR_STEM_BHAT; stem <= MR_STEM_D && r->found.embedded && !d->named; stem++) {
        const char *weights = r->family.parts[MR_EITHER_SIDE][stem].name;
        for (size_t n = 0; weights && strlen(weights) > 1 && n < r->group->count; n++) {
            const mr_named *v = &r->group->values[n];
            if (v->value.rank == 2 && is_named_after(v->name, weights))
                skip_pair(d, r, &(mr_part){.name = v->name, .value = v->value});
        }
    }
}

static void judge(mr_document *d, mr_reading *r, const mr_part *part) {
    const mr_value *v = &part->value;
    const bool fits = mr_is_vector(v) && mr_element_count(v) + 1 - r->found.stages <= 2;
    if (misses_of_abscissae(d, &r->found, v) == 0)
        return;
    /* Where there are two estimates, a claim may be of either, or of what the code makes of both.
     */
    if (mr_is_vector(v) && mr_element_count(v) > 1 && fabs(mr_total_of(d, v)) < MR_NEARLY)
        r->found.claims.embedded_order = 0;
    if (is_second_half(d, r, part))
        skip_pair(d, r, part);
    else if (fits && r->by_values && mr_is_fractional(d, v) &&
             fabs(mr_total_of(d, v) - 1) < MISTYPED)
        mr_skip_table(&r->found, v->offset,
                      MR_POOL_FORMAT(&d->pool,
                                     "%s may be its weights too; say which are with "
                                     "--names A=%s,b=%s",
                                     part->name, matrix_name(r), part->name));
    else if (v->kind != MR_NUMBERS ||
             mr_element_count(v) + mr_is_fractional(d, v) >= r->found.stages)
        mr_note(d, &r->found,
                "%s, on line %zu, is not taken for a part of the table; --names can say that it is",
                *part->name ? part->name : "an array", mr_line_at(d->f, v->offset));
}

/* For a group without tables: the file's only one, or the last that its function has before it. */
static mr_reading *table_elsewhere(mr_recogniser *x, const mr_neighbours *near) {
    const mr_group *group = near->group;
    for (size_t n = 0; n < x->count && near->reading_count == 0; n++)
        if (!x->readings[n].dropped &&
            (x->count == 1 || (x->readings[n].group + 1 == group && group->continued)))
            return &x->readings[n];
    return NULL;
}

/* The table whose matrix shares most of the array's name, and of those the nearest. */
static mr_reading *table_beside(mr_recogniser *x, const mr_neighbours *near,
                                const mr_neighbour *v) {
    mr_reading *best = near->group->continued ? table_elsewhere(x, near) : NULL;
    double most = -INFINITY;
    for (size_t n = 0; n < near->reading_count; n++) {
        mr_reading *r = &x->readings[near->readings[n]];
        const double distance = fabs((double)r->found.offset - (double)v->part.value.offset);
        const double likeness = floor((double)common_start(matrix_name(r), v->part.name) / 2) -
                                distance / MRNPRK_MAX_FILE_BYTES;
        if (r->family.owner && !strcmp(r->family.owner, v->owner) && likeness > most) {
            most = likeness;
            best = r;
        }
    }
    return best && !best->found.problem ? best : NULL;
}

/* The halves of a pair may share their embedded row. */
void mr_adopt_rows(mr_recogniser *x, const mr_neighbours *near) {
    mr_reading *elsewhere = table_elsewhere(x, near);
    for (size_t k = 0; k < near->reading_count + (elsewhere != NULL); k++) {
        mr_reading *r = elsewhere ? elsewhere : &x->readings[near->readings[k]];
        for (size_t n = 0; n < near->array_count && mr_within_limits(x->d); n++) {
            const mr_neighbour *v = &near->arrays[n];
            if (mr_is_used(x, &v->part.value))
                continue;
            const bool beside = table_beside(x, near, v) == r;
            adopt(x, r, v, beside);
            if (beside && near->reading_count == 1)
                adopt_abscissae(x->d, r, &v->part);
        }
    }
}

void mr_judge_leftovers(mr_recogniser *x, const mr_neighbours *near) {
    for (size_t n = 0; n < near->array_count; n++) {
        const mr_neighbour *v = &near->arrays[n];
        mr_reading *r =
            v->is_row || mr_is_used(x, &v->part.value) ? NULL : table_beside(x, near, v);
        if (r && (near->reading_count <= 1 || !mr_is_claimed(x, near, &v->part.value) ||
                  mr_is_part_of(&r->family, &v->part.value)))
            judge(x->d, r, &v->part);
    }
}
