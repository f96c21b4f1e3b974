/* Building formulas, and turning them into a tableau. */
#include "tableau/formulas.h"

static mr_formulas *formulas_of(mr_origin *origin) {
    mr_formulas *f = mr_alloc(1, sizeof *f);
    origin->users++;
    *f = (mr_formulas){.origin = origin, .file = origin->file, .text = origin->text};
    /* The lists start out allocated, so that an empty one still has an end to point to. */
    f->places = mr_grow(NULL, 0, sizeof *f->places);
    f->evaluations = mr_grow(NULL, 0, sizeof *f->evaluations);
    f->constants = mr_grow(NULL, 0, sizeof *f->constants);
    return f;
}

mr_formulas *mr_formulas_new(const char *file, char *text) {
    mr_origin *origin = mr_alloc(1, sizeof *origin);
    origin->file = mr_strdup(file);
    origin->text = text;
    MR_PUSH(origin->line_starts, origin->line_count, 0);
    for (const char *end = strchr(text, '\n'); end; end = strchr(end + 1, '\n'))
        MR_PUSH(origin->line_starts, origin->line_count, (size_t)(end - text) + 1);
    return formulas_of(origin);
}

mr_formulas *mr_formulas_beside(const mr_formulas *f) {
    return formulas_of(f->origin);
}

void mr_add_note(mr_formulas *f, const char *format, ...) {
    mr_text note = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&note, format, arguments);
    va_end(arguments);
    MR_PUSH(f->notes, f->note_count, mr_text_take(&note));
}

void mr_formulas_free(mr_formulas *f) {
    if (!f)
        return;
    for (size_t n = 0; n < f->constant_count; n++)
        free(f->constants[n].name);
    mr_numbers_free(f->values, f->node_count);
    mr_map_clear(&f->constant_index);
    free(f->constants);
    free(f->places);
    free(f->evaluations);
    free(f->requirements);
    free(f->nodes);
    for (size_t n = 0; n < f->note_count; n++)
        free(f->notes[n]);
    free(f->notes);
    if (--f->origin->users == 0) {
        free(f->origin->line_starts);
        free(f->text);
        free(f->file);
        free(f->origin);
    }
    free(f);
}

size_t mr_add_node(mr_formulas *f, mr_node node) {
    node.in_x = node.op == MR_VARIABLE;
    if (node.op >= MR_NEG && node.op != MR_ROOT)
        node.in_x = f->nodes[node.left].in_x || (node.op >= MR_ADD && f->nodes[node.right].in_x);
    f->values = mr_grow(f->values, f->node_count, sizeof *f->values);
    memset(&f->values[f->node_count], 0, sizeof *f->values);
    MR_PUSH(f->nodes, f->node_count, node);
    return f->node_count - 1;
}

size_t mr_add_evaluation(mr_formulas *f, mr_evaluation e) {
    MR_PUSH(f->evaluations, f->evaluation_count, e);
    return f->evaluation_count - 1;
}

void mr_add_place(mr_formulas *f, enum mr_role role, size_t row, size_t index, size_t node,
                  size_t offset) {
    MR_PUSH(f->places, f->place_count,
            (mr_place){role, row, index, node, mr_line_at(f, offset), offset});
}

/* The key under which the name is stored, or would be. */
static uint64_t constant_key(const mr_formulas *f, const char *name) {
    for (uint64_t key = mr_hash_bytes(name, strlen(name));; key++) {
        const size_t found = mr_map_get(&f->constant_index, key);
        if (found == MR_NONE || !strcmp(f->constants[found].name, name))
            return key;
    }
}

size_t mr_find_constant(const mr_formulas *f, const char *name) {
    return mr_map_get(&f->constant_index, constant_key(f, name));
}

size_t mr_add_constant(mr_formulas *f, char *name, size_t definition, size_t offset) {
    const size_t node = mr_add_node(f, (mr_node){.op = MR_CONSTANT,
                                                 .left = definition,
                                                 .right = f->constant_count,
                                                 .begin = offset,
                                                 .end = offset});
    mr_map_set(&f->constant_index, constant_key(f, name), f->constant_count);
    MR_PUSH(f->constants, f->constant_count, (mr_constant){name, node, false});
    return node;
}

size_t mr_column_at(const mr_formulas *f, size_t offset) {
    size_t column = 1;
    for (size_t n = f->origin->line_starts[mr_line_at(f, offset) - 1]; n < offset && f->text[n];
         n++)
        column += (f->text[n] & 0xc0) != 0x80;
    return column;
}

void mr_locate_error(const mr_formulas *f, size_t offset, mrnprk_status status, const char *message,
                     mrnprk_error *error) {
    if (!error)
        return;
    const size_t line = mr_line_at(f, offset);
    const size_t column = mr_column_at(f, offset);
    mr_set_error(error, status, "%s:%zu:%zu: %s", f->file, line, column, message);
    error->line = line;
    error->column = column;
}

/* A stage equation must be consistent: with h = 0 it gives y. Its places are contiguous. */
static mrnprk_status check_weights(const mr_formulas *f, const mr_number *values,
                                   mrnprk_error *error) {
    mr_number sum = {0};
    mrnprk_status status = MRNPRK_OK;
    for (size_t first = 0, n = 0; first < f->place_count && status == MRNPRK_OK; first = n) {
        bool equation = false;
        mr_clear(&sum);
        for (; n < f->place_count && f->places[n].row == f->places[first].row; n++)
            if (f->places[n].role == MR_ALPHA || f->places[n].role == MR_WEIGHT_OF_Y) {
                mr_add(&sum, &sum, &values[f->places[n].node]);
                equation = true;
                /* Three decimals may have been rounded. */
                const mr_node *node = &f->nodes[f->places[n].node];
                if (node->op == MR_LITERAL && node->right == 3)
                    mr_widen(&sum, log10(5.01e-4));
            }
        if (mr_has_radius(&sum))
            mr_widen(&sum, -12);
        if (!equation || mr_equal_ratio(&sum, 1, 1))
            continue;
        char *found = mrnprk_number_text(&sum, 16);
        char *message =
            mr_format("the weights of y and the stages sum to %s; they must sum to one", found);
        status = MRNPRK_INVALID;
        mr_locate_error(f, f->places[first].offset, status, message, error);
        free(message);
        free(found);
    }
    mr_clear(&sum);
    return status;
}

mr_tableau *mr_assemble(const mr_tableau *model, const mr_number *values) {
    const mr_formulas *f = model->formulas;
    mr_tableau *made =
        mr_tableau_for(&model->terms, model->stages, model->embedded, model->precision);
    made->name = mr_strdup(model->name);
    made->source = mr_strdup(model->source);
    made->claims = model->claims;
    made->typed_digits = model->typed_digits;
    mr_copy_flows(made, model);
    for (size_t n = 0; n < made->flow_count; n++)
        mr_set(&made->flows[n].share, &values[made->flows[n].node]);
    for (size_t n = 0; n < f->place_count; n++) {
        const mr_place *place = &f->places[n];
        const mr_number *value = &values[place->node];
        if (place->role == MR_ALPHA)
            mr_add_alpha(&made->rows[place->row], place->index, value);
        else if (place->role == MR_BETA && !mr_is_zero(value))
            mr_add_beta(&made->rows[place->row],
                        mr_evaluation_index(made, &f->evaluations[place->index]), value);
        else if (place->role == MR_ABSCISSA) {
            MR_PUSH(
                made->abscissae, made->abscissa_count,
                (mr_abscissa){.stage = place->row, .argument = place->index, .line = place->line});
            mr_set(&made->abscissae[made->abscissa_count - 1].value, value);
        }
    }
    for (size_t i = 0; i < mr_row_count(made); i++)
        mr_row_tidy(&made->rows[i]);
    return made;
}

static mrnprk_status check_flows(const mr_tableau *t, const mr_formulas *f, mrnprk_error *error) {
    mr_pool pool = {0};
    const mr_blocks blocks = mr_find_blocks(&pool, t);
    const char *problem = NULL;
    for (const mr_flow *flow = t->flows; flow != t->flows + t->flow_count && !problem; flow++) {
        const mr_row *row = &t->rows[flow->row];
        for (size_t n = 0; n < mr_dependency_count(t, row); n++)
            if (mr_in_block(&blocks, mr_dependency(t, row, n), blocks.block_of[flow->row]))
                problem = "a flow can use only earlier stages, and blends of earlier stages; its "
                          "own state is w";
        if (mr_sign(&flow->share) <= 0)
            problem = "a flow's share of the step must be positive";
        if (problem)
            mr_locate_error(f, flow->offset, MRNPRK_INVALID, problem, error);
    }
    mr_pool_clear(&pool);
    return problem ? MRNPRK_INVALID : MRNPRK_OK;
}

mrnprk_status mr_instantiate(const mr_tableau *model, const mr_number *values, mr_tableau **t,
                             mrnprk_error *error) {
    *t = NULL;
    MR_TRY(check_weights(model->formulas, values, error));
    mr_tableau *made = mr_assemble(model, values);
    const mrnprk_status status =
        made->flow_count ? check_flows(made, model->formulas, error) : MRNPRK_OK;
    if (status == MRNPRK_OK)
        *t = made;
    else
        mrnprk_tableau_free(made);
    return status;
}

mrnprk_status mr_finish_model(mr_tableau *model, mr_tableau **t, mrnprk_error *error) {
    mr_formulas *f = model->formulas;
    mrnprk_status status = mr_evaluate(f, f->values, NULL, model->precision, error);
    if (status == MRNPRK_OK)
        status = mr_instantiate(model, f->values, t, error);
    if (status == MRNPRK_OK) {
        (*t)->formulas = f;
        model->formulas = NULL;
    }
    mrnprk_tableau_free(model);
    return status;
}

size_t mr_line_at(const mr_formulas *f, size_t offset) {
    size_t low = 0, high = f->origin->line_count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(f->origin->line_starts[middle] <= offset ? &low : &high) = middle;
    }
    return low + 1;
}
