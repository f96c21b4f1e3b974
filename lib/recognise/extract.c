/* Copies one table's formulas out of those of its whole file. */
#include "recognise/reading.h"

enum { MOST_REMARKS = 3 };

static int ascending(const void *a, const void *b) {
    const size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

static void list_node(size_t node, mr_map *listed, size_t **nodes, size_t *count) {
    if (node == MR_NONE || mr_map_get(listed, node) != MR_NONE)
        return;
    mr_map_set(listed, node, 0);
    MR_PUSH(*nodes, *count, node);
}

void mr_list_nodes(const mr_formulas *f, size_t node, mr_map *listed, size_t **nodes,
                   size_t *count) {
    size_t n = *count;
    for (list_node(node, listed, nodes, count); n < *count; n++) {
        const mr_node *next = &f->nodes[(*nodes)[n]];
        list_node(next->op == MR_LITERAL ? MR_NONE : next->left, listed, nodes, count);
        list_node(next->op >= MR_ADD ? next->right : MR_NONE, listed, nodes, count);
    }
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

static void place_table(mr_tableau *model, const mr_found *found, const mr_map *copies) {
    mr_formulas *f = model->formulas;
    model->terms = mr_terms_of(found->kind);
    for (const mr_found_place *p = found->places; p != found->places + found->place_count; p++) {
        const size_t index =
            p->role == MR_BETA
                ? mr_add_evaluation(f, mr_evaluation_between(&model->terms, p->j, p->k))
                : p->j;
        mr_add_place(f, p->role, p->row, index, mr_map_get(copies, p->node), p->offset);
    }
}

static mrnprk_status place_coupling(mr_tableau *model, const mr_found *found, const mr_map *copies,
                                    mrnprk_error *error) {
    mr_mri_entry *entries = mr_alloc(found->place_count + 1, sizeof *entries);
    for (size_t n = 0; n < found->place_count; n++) {
        const mr_found_place *p = &found->places[n];
        entries[n] =
            (mr_mri_entry){p->role, p->k, p->row, p->j, mr_map_get(copies, p->node), p->offset};
    }
    size_t offset = found->offset;
    const char *problem =
        mr_build_coupling(model, MR_MRI_BY_VALUES, entries, found->place_count, &offset);
    free(entries);
    if (problem)
        mr_locate_error(model->formulas, offset, MRNPRK_INVALID, problem, error);
    return problem ? MRNPRK_INVALID : MRNPRK_OK;
}

mrnprk_status mr_extract(const mr_document *d, const mr_found *found, int32_t precision,
                         mr_tableau **model, mrnprk_error *error) {
    mr_formulas *f = mr_formulas_beside(d->f);
    f->guessed = d->is_code && !d->named;
    mr_map copies = {0};
    size_t *nodes = NULL, count = 0, remarks = 0;
    for (size_t n = 0; n < found->place_count; n++)
        mr_list_nodes(d->f, found->places[n].node, &copies, &nodes, &count);
    if (count > 1)
        qsort(nodes, count, sizeof *nodes, ascending);
    for (size_t n = 0; n < count; n++) {
        mr_node node = d->f->nodes[nodes[n]];
        if (node.op != MR_LITERAL)
            node.left = mr_map_get(&copies, node.left);
        if (node.op >= MR_ADD)
            node.right = mr_map_get(&copies, node.right);
        const size_t copy =
            node.op == MR_CONSTANT
                ? copy_constant(f, d->f->constants[node.right].name, node.left, node.begin)
                : mr_add_node(f, node);
        if (node.op == MR_LITERAL)
            mr_set(&f->values[copy], &d->f->values[nodes[n]]);
        mr_map_set(&copies, nodes[n], copy);
        if (d->remarks[nodes[n]] && remarks++ < MOST_REMARKS)
            mr_add_note(f, "a value on line %zu %s", mr_line_at(f, node.begin),
                        d->remarks[nodes[n]]);
    }
    for (size_t n = 0; n < mr_min(d->f->note_count, MOST_REMARKS); n++)
        mr_add_note(f, "%s", d->f->notes[n]);
    if (remarks > MOST_REMARKS)
        mr_add_note(f, "%zu more values have the like", remarks - MOST_REMARKS);
    for (size_t n = 0; n < found->note_count; n++)
        mr_add_note(f, "%s", found->notes[n]);
    free(nodes);
    mr_tableau *t = mr_alloc(1, sizeof *t);
    *t = (mr_tableau){.name = mr_strdup(found->title ? found->title : found->name),
                      .claims = found->claims,
                      .stages = found->stages,
                      .embedded = found->embedded,
                      .precision = precision,
                      .formulas = f};
    mrnprk_status status = MRNPRK_OK;
    if (found->kind == MRNPRK_GENERAL)
        status = place_coupling(t, found, &copies, error);
    else
        place_table(t, found, &copies);
    mr_map_clear(&copies);
    if (status != MRNPRK_OK) {
        mrnprk_tableau_free(t);
        return status;
    }
    mr_judge_literals(t);
    *model = t;
    return MRNPRK_OK;
}
