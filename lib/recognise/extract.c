/* From a reading to a model, with its own copy of the formulas that it takes from its file. */
#include "recognise/recognise.h"

enum { MOST_REMARKS = 3 };

typedef struct {
    const mr_document *d;
    mr_tableau *t;
    mr_formulas *f;
    mr_map copies;
    size_t remarks;
} copier;

static void list_node(size_t node, mr_map *listed, size_t **nodes, size_t *count) {
    if (node == MR_NONE || mr_map_get(listed, node) != MR_NONE)
        return;
    mr_map_set(listed, node, 0);
    MR_PUSH(*nodes, *count, node);
}

size_t *mr_list_nodes(const mr_formulas *f, size_t node, mr_map *listed, size_t *count) {
    size_t *nodes = NULL;
    *count = 0;
    list_node(node, listed, &nodes, count);
    for (size_t n = 0; n < *count; n++) {
        const mr_node *next = &f->nodes[nodes[n]];
        list_node(next->op == MR_LITERAL ? MR_NONE : next->left, listed, &nodes, count);
        list_node(next->op >= MR_ADD ? next->right : MR_NONE, listed, &nodes, count);
    }
    if (*count > 1)
        qsort(nodes, *count, sizeof *nodes, mr_compare_sizes);
    return nodes;
}

/* A name that a tableau file would take for something else, or that is taken, is left out. */
static size_t copy_constant(mr_formulas *to, const char *name, size_t definition, size_t offset) {
    const bool usable =
        mr_is_letter((uint8_t)*name) && (*name | 32) != 'y' && strcmp(name, "q") != 0 &&
        strcmp(name, "w") != 0 && strlen(name) < 60 && mr_find_constant(to, name) == MR_NONE &&
        !mr_is_one_of(
            name, "h f hf x sqrt root name source coupling order embedded_order stages format "
                  "function end return sep for parfor while if switch pi sin cos tan exp log cbrt");
    return usable ? mr_add_constant(to, mr_strdup(name), definition, offset) : definition;
}

/* The element with a node of the model; one that was never given stays so. */
static mr_element copied(copier *c, const mr_element *e) {
    const mr_formulas *from = c->d->f;
    size_t count = 0;
    size_t *nodes = mr_list_nodes(from, e->node, &c->copies, &count);
    for (size_t k = 0; k < count; k++) {
        const size_t n = nodes[k];
        mr_node node = from->nodes[n];
        node.left = node.op == MR_LITERAL ? node.left : mr_map_get(&c->copies, node.left);
        node.right = node.op < MR_ADD ? node.right : mr_map_get(&c->copies, node.right);
        const size_t copy =
            node.op == MR_CONSTANT
                ? copy_constant(c->f, from->constants[node.right].name, node.left, node.begin)
                : mr_add_node(c->f, node);
        if (node.op == MR_LITERAL)
            mr_set(&c->f->values[copy], &from->values[n]);
        mr_map_set(&c->copies, n, copy);
        if (c->d->remarks[n] && c->remarks++ < MOST_REMARKS)
            mr_add_note(c->f, "a value on line %zu %s", mr_line_at(from, node.begin),
                        c->d->remarks[n]);
    }
    free(nodes);
    return e->node == MR_NONE ? *e : (mr_element){mr_map_get(&c->copies, e->node), e->offset, 0};
}

/* Only a slope has the index k. */
static void place(copier *c, enum mr_role role, size_t row, size_t j, size_t k, mr_element e) {
    if (e.node != MR_NONE && role == MR_BETA)
        j = mr_add_evaluation(c->f, mr_evaluation_between(&c->t->terms, j, k));
    if (e.node != MR_NONE)
        mr_add_place(c->f, role, row, j, e.node, e.offset);
}

static mr_element integer(copier *c, int64_t value, size_t offset) {
    return (mr_element){mr_add_integer(c->f, value, offset), offset, 0};
}

/* a + sign b, where either may be absent */
static mr_element plus(copier *c, mr_element a, int32_t sign, mr_element b) {
    mr_node node = {sign < 0 ? MR_SUB : MR_ADD, false, a.node, b.node, b.offset, b.offset};
    if (b.node == MR_NONE || (a.node == MR_NONE && sign > 0))
        return b.node == MR_NONE ? a : b;
    if (a.node == MR_NONE)
        node = (mr_node){MR_NEG, false, b.node, 0, b.offset, b.offset};
    return (mr_element){mr_add_node(c->f, node), b.offset, 0};
}

/* Where the first stage has no weight, y takes what is left. */
static void place_states(copier *c, const mr_layout *alpha, size_t i) {
    const bool has_first = mr_placed(alpha, i, 0)->nearest != 0;
    mr_element rest = integer(c, 1, alpha->value.offset);
    for (size_t j = 0; j < i; j++) {
        const mr_element e = copied(c, mr_placed(alpha, i, j));
        place(c, MR_ALPHA, i, j, 0, e);
        rest = has_first ? rest : plus(c, rest, -1, e);
    }
    if (!has_first && i > 0)
        place(c, MR_WEIGHT_OF_Y, i, 0, 0, rest);
}

static void place_half(copier *c, const mr_reading *r, size_t side) {
    const mr_value *times = &r->abscissae.value;
    for (size_t i = 0; i <= r->stages + c->t->embedded; i++) {
        const mr_element *time = mr_placed(&r->abscissae, i, 0);
        /* An entry that an array of known size was never given is 0. */
        const bool zero = time->node == MR_NONE && i < mr_length_of(&r->abscissae) &&
                          times->by_entries && !times->open;
        if (i < r->stages)
            place(c, MR_ABSCISSA, i, side == MR_EXPLICIT_SIDE, 0,
                  zero ? integer(c, 0, times->offset) : copied(c, time));
        if (r->alpha.part)
            place_states(c, &r->alpha, i);
        for (size_t j = 0; j < r->stages; j++) {
            mr_element e = copied(c, mr_entry(r, i, j));
            if (i > r->stages && r->sign)
                e = plus(c, copied(c, mr_entry(r, r->stages, j)), r->sign, e);
            place(c, MR_BETA, i, side == MR_EXPLICIT_SIDE ? MR_NONE : j,
                  side == MR_IMPLICIT_SIDE ? MR_NONE : j, e);
        }
    }
}

static void note_assumptions(copier *c, const mr_reading *r) {
    const mr_layout *layouts[] = {&r->matrix, &r->weights, &r->second, &r->abscissae};
    const char *errors = r->sign < 0 ? "error weights b - bhat" : "error weights bhat - b";
    const char *roles[] = {"matrix", "weights", r->sign ? errors : "embedded row", "abscissae"};
    if (r->form)
        mr_add_note(c->f, "%s %s", r->matrix.part->name, r->form);
    for (size_t n = 0; n < MR_LENGTH(roles); n++)
        if (layouts[n]->part && (!layouts[n]->named || (n == 2 && r->sign && !c->d->named)))
            mr_add_note(c->f, "%s is taken for the %s, by its values", layouts[n]->part->name,
                        roles[n]);
    if (r->weights.part && !r->weights.value.open && mr_length_of(&r->weights) < r->own)
        mr_add_note(c->f, "%s weighs only the first %zu of %zu stages", r->weights.part->name,
                    mr_length_of(&r->weights), r->own);
    if (r->supplied)
        mr_add_note(c->f, "the second stage has no coefficient, so its abscissa is taken for it");
}

/* The arrays of a tensor or of a coupling, entry by entry. An empty output is the last stage. */
static const char *place_arrays(copier *c, const mr_found *found, size_t *offset) {
    mr_mri_entry *entries = NULL;
    size_t count = 0;
    for (size_t a = 0; a < MR_MRI_ARRAYS; a++) {
        const mr_value *v = found->arrays[a] ? &found->arrays[a]->value : &(mr_value){0};
        const size_t output = c->t->stages + a - 1;
        if (found->kind == MRNPRK_NPRK && a > 0 && v->rank > 0 && mr_element_count(v) == 0)
            place(c, MR_ALPHA, output, c->t->stages - 1, 0, integer(c, 1, v->offset));
        for (size_t n = 0; n < mr_element_count(v); n++) {
            const mr_element e = copied(c, mr_nth_element(v, n));
            const size_t width = v->shape[v->rank > 2 ? 2 : 1];
            const size_t height = v->shape[v->rank > 2], layer = n / width / height;
            if (found->kind == MRNPRK_NPRK)
                place(c, MR_BETA, a > 0 ? output : layer, n / width % height, n % width, e);
            else if (e.node != MR_NONE)
                MR_PUSH(entries, count,
                        (mr_mri_entry){a, layer, n / width % height, n % width, e.node, e.offset});
        }
    }
    const char *problem = found->kind == MRNPRK_GENERAL
                              ? mr_build_coupling(c->t, MR_MRI_BY_VALUES, entries, count, offset)
                              : NULL;
    free(entries);
    return problem;
}

mrnprk_status mr_extract(const mr_document *d, const mr_found *t, int32_t precision,
                         mr_tableau **model, mrnprk_error *error) {
    copier c = {d, mr_alloc(1, sizeof *c.t), mr_formulas_beside(d->f), {0}, 0};
    const bool pair = t->kind == MRNPRK_ADDITIVE;
    *c.t = (mr_tableau){.name = mr_strdup(t->title ? t->title : t->name),
                        .terms = mr_terms_of(t->kind == MRNPRK_GENERAL ? MRNPRK_NPRK : t->kind),
                        .claims = t->claims,
                        .stages = t->halves->stages,
                        .embedded = t->halves->second.part,
                        .precision = precision,
                        .formulas = c.f};
    c.f->guessed = d->is_code && !d->named;
    size_t offset = t->offset;
    const char *problem = place_arrays(&c, t, &offset);
    for (size_t n = 0; n <= pair && t->halves->matrix.part; n++) {
        place_half(&c, &t->halves[n], pair ? MR_IMPLICIT_SIDE + n : MR_EITHER_SIDE);
        note_assumptions(&c, &t->halves[n]);
    }
    if (c.remarks > MOST_REMARKS)
        mr_add_note(c.f, "%zu more values have the like", c.remarks - MOST_REMARKS);
    for (size_t n = 0; n < mr_min(d->f->note_count, MOST_REMARKS); n++)
        mr_add_note(c.f, "%s", d->f->notes[n]);
    for (size_t n = 0; n < t->note_count; n++)
        mr_add_note(c.f, "%s", t->notes[n]);
    mr_map_clear(&c.copies);
    mr_judge_literals(c.t);
    *model = problem ? NULL : c.t;
    if (!problem)
        return MRNPRK_OK;
    mr_locate_error(c.f, offset, MRNPRK_INVALID, problem, error);
    mrnprk_tableau_free(c.t);
    return MRNPRK_INVALID;
}
