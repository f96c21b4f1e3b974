/* The arrays beside a table that went into none of it. Their values say what they are, and their
   names are only hints. */
#include "recognise/recognise.h"

/* A sum that is this close to 0, 1/2 or 1 is no accident, even in single precision. */
static const double EXACT = 1e-6;
enum { MOST_STAGES = 64 };

/* The table as far as it is known: without weights yet, its matrix alone. */
typedef struct {
    mr_document *d;
    size_t stages;
    bool implicit;
    double c[MOST_STAGES + 1], b[MOST_STAGES + 1];
} outline;

static bool is_used(const mr_document *d, const mr_map *used, const mr_value *v) {
    for (size_t n = 0; n < mr_element_count(v); n++) {
        size_t node = mr_nth_element(v, n)->node;
        while (node != MR_NONE && mr_map_get(used, node) == MR_NONE &&
               d->f->nodes[node].op == MR_CONSTANT)
            node = d->f->nodes[node].left;
        if (node != MR_NONE && d->nearest[node] != 0 && mr_map_get(used, node) == MR_NONE)
            return false;
    }
    return true;
}

/* Scalars such as dc1, dc2 and so on, as a vector; `first` is the one with the index 1. */
static mr_named gathered(mr_document *d, const mr_group *group, const mr_named *first,
                         size_t stages) {
    const size_t length = strlen(first->name) - 1;
    mr_named all = {first->owner, mr_pool_text(&d->pool, mr_strndup(first->name, length)),
                    mr_array(d, 1, &stages, first->value.offset), false};
    size_t count = 0;
    for (const mr_named *v = group->values;
         v != group->values + group->count && all.value.kind == MR_NUMBERS; v++) {
        char *end = NULL;
        const size_t index =
            strncmp(v->name, first->name, length) != 0 ? 0 : strtoull(v->name + length, &end, 10);
        if (index >= 1 && index <= stages && !*end && v->value.kind == MR_NUMBERS &&
            v->value.rank == 0) {
            all.value.elements[index - 1] = *v->value.elements;
            count++;
        }
    }
    return count > 2 ? all : *first;
}

static bool repeats(const outline *o, const mr_value *v, const double *known) {
    for (size_t n = 0; n < mr_element_count(v); n++)
        if (!(fabs(mr_nearest(o->d, mr_nth_element(v, n)) - known[n]) < EXACT))
            return false;
    return true;
}

/* How many powers of t the weights integrate exactly: those of the vector, or with NULL the table's
 * own. */
static size_t quadrature_order(const outline *o, const mr_value *v) {
    for (size_t k = 0;; k++) {
        double sum = 0;
        for (size_t n = 0; n < (v ? mr_element_count(v) : o->stages); n++)
            sum += (v ? mr_nearest(o->d, mr_nth_element(v, n)) : o->b[n]) * pow(o->c[n], (double)k);
        if (k == 2 * o->stages + 2 || !(fabs(sum - 1 / ((double)k + 1)) < EXACT))
            return k;
    }
}

/* Weights sum to 1 and error weights to 0. They also integrate t, unless their name says that they
 * are such. */
static mr_stem role_of(const outline *o, const mr_named *v) {
    const size_t count = mr_element_count(&v->value);
    const double sum = mr_sum_of(o->d, &v->value, 0, count);
    const bool hinted = *v->name && strchr("bBeE", *v->name);
    double moment = 0;
    for (size_t n = 0; n < count; n++)
        moment += mr_nearest(o->d, mr_nth_element(&v->value, n)) * o->c[n];
    if (!hinted && !(fabs(moment - sum / 2) < EXACT))
        return MR_STEM_COUNT;
    return fabs(sum - 1) < EXACT ? MR_STEM_BHAT : fabs(sum) < EXACT ? MR_STEM_ERROR : MR_STEM_COUNT;
}

/* A pair has one triangular matrix with a diagonal, and one without, and the row sums of both suit
 * the weights. */
static bool is_second_half(const outline *o, const mr_value *v) {
    const size_t side = v->shape[0];
    if (v->rank != 2 || side != v->shape[1] || side != o->stages)
        return false;
    bool implicit = false;
    double moment = 0;
    for (size_t n = 0; n < side * side; n++) {
        moment += o->b[n / side] * mr_nearest(o->d, mr_nth_element(v, n));
        const bool filled = mr_nearest(o->d, mr_nth_element(v, n)) != 0;
        if (filled && n % side > n / side)
            return false;
        implicit |= filled && n % side == n / side;
    }
    return implicit != o->implicit && fabs(moment - 0.5) < EXACT;
}

static bool outline_of(const mr_found *found, outline *o) {
    o->stages = found->stages;
    if (found->kind != MRNPRK_CLASSICAL || o->stages < 1 || o->stages > MOST_STAGES)
        return false;

    for (const mr_found_place *p = found->places; p && p != found->places + found->place_count;
         p++) {
        if (p->role == MR_ALPHA)
            return false;
        o->implicit |= p->role == MR_BETA && p->j >= p->row && o->d->nearest[p->node] != 0;
        if (p->role == MR_BETA && p->row <= o->stages)
            o->c[p->row] += o->d->nearest[p->node];
        if (p->role == MR_BETA && p->row == o->stages)
            o->b[p->j] += o->d->nearest[p->node];
    }
    return true;
}

static void judge(const outline *o, const mr_named *v, const char *matrix, mr_found *found,
                  mr_part *parts, bool *adopted) {
    mr_document *d = o->d;
    if (is_second_half(o, &v->value)) {
        mr_skip_table(
            found, v->value.offset,
            MR_POOL_FORMAT(&d->pool,
                           "%s is a second matrix; for a pair give --names "
                           "A=%s,b=...,A2=%s,b2=..., and for one table --names A=%s,b=...",
                           v->name, matrix, v->name, matrix));
        return;
    }
    const bool fits = mr_is_vector(&v->value) && v->value.shape[1] > 0 &&
                      mr_element_count(&v->value) - o->stages <= 1;
    if (fits && (repeats(o, &v->value, o->c) || repeats(o, &v->value, o->b)))
        return;
    const mr_stem role = fits ? role_of(o, v) : MR_STEM_COUNT;
    const mr_stem stem = role == MR_STEM_BHAT && found->without_weights &&
                                 quadrature_order(o, &v->value) > quadrature_order(o, NULL)
                             ? MR_STEM_WEIGHTS
                             : role;
    if (parts && stem != MR_STEM_COUNT && !*adopted &&
        (stem == MR_STEM_WEIGHTS || !found->embedded)) {
        parts[stem] = (mr_part){.name = v->name, .value = v->value};
        *adopted = true;
    } else if (v->value.shape[0] + 1 >= o->stages || fits)
        mr_note(d, found,
                "%s, on line %zu, is not taken for a part of the table; --names can say that it is",
                *v->name ? v->name : "an array", mr_line_at(d->f, v->value.offset));
}

bool mr_judge_leftovers(mr_document *d, const mr_group *group, const char *owner,
                        const char *matrix, mr_found *found, mr_part *parts) {
    outline o = {.d = d};
    mr_map used = {0};
    size_t *nodes = NULL;
    bool adopted = false;
    if (!outline_of(found, &o))
        return false;
    mr_list_nodes(d->f, found, &used, &nodes);
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        const size_t length = strlen(v->name);
        if (v->value.kind != MR_NUMBERS || strcmp(v->owner, owner) != 0)
            continue;
        const bool leads = v->value.rank == 0 && length > 1 && v->name[length - 1] == '1' &&
                           !mr_is_digit((uint8_t)v->name[length - 2]);
        const mr_named array = leads ? gathered(d, group, v, o.stages) : *v;
        if (array.value.rank > 0 && !is_used(d, &used, &array.value))
            judge(&o, &array, matrix, found, parts, &adopted);
    }
    free(nodes);
    mr_map_clear(&used);
    return adopted;
}
