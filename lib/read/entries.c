/* Indexed entries, which grids, matrices and JSON all turn into. */
#include "read/reader.h"

static const char *const table_names[] = {"a", "b", "bhat", "c"};

mr_table mr_table_named(const char *name) {
    static const char *const spellings[] = {"a", "b", "bhat b_hat b_embedded bembed", "c"};
    mr_table table = MR_TABLE_A;
    while (table < MR_NO_TABLE && !mr_is_one_of(name, spellings[table]))
        table++;
    return table;
}

static uint64_t key_of(const mr_typed_entry *entry) {
    return mr_key(entry->index[0], entry->rank > 1 ? entry->index[1] : MR_NONE,
                  entry->rank > 2 ? entry->index[2] : MR_NONE);
}

size_t mr_find_entry(const mr_reader *r, mr_typed_entry entry) {
    return mr_map_get(&r->entry_index[r->part][entry.table], key_of(&entry));
}

bool mr_add_entry(mr_reader *r, mr_typed_entry entry) {
    for (size_t n = 0; n < entry.rank; n++)
        if (entry.index[n] > MRNPRK_MAX_STAGES)
            return MR_PAST_LIMIT(r, entry.offset, "the number of stages", MRNPRK_MAX_STAGES);
    const size_t earlier = mr_find_entry(r, entry);
    if (earlier != MR_NONE)
        return MR_REJECT(r, entry.offset, "this entry of %s is given twice, first on line %zu",
                         table_names[entry.table], mr_line_at(r->f, r->entries[earlier].offset));
    entry.part = r->part;
    mr_map_set(&r->entry_index[r->part][entry.table], key_of(&entry), r->entry_count);
    MR_PUSH(r->entries, r->entry_count, entry);
    return true;
}

bool mr_state_stages(mr_reader *r, size_t stages, size_t offset) {
    if (stages > MRNPRK_MAX_STAGES)
        return MR_PAST_LIMIT(r, offset, "the number of stages", MRNPRK_MAX_STAGES);
    if (stages == 0)
        return MR_REFUSE(r, offset, "a method has at least one stage");
    if (r->stated_stages && stages != r->stated_stages)
        return MR_REFUSE(r, offset, "this has %zu stages, but line %zu has %zu", stages,
                         mr_line_at(r->f, r->stated_at), r->stated_stages);
    if (!r->stated_stages)
        r->stated_at = offset;
    r->stated_stages = stages;
    return true;
}

/* An index of 0 in square brackets makes the file count from 0. Without one, either count gives
   the same method, because stage 0 would be unused. */
static bool find_origin(mr_reader *r, size_t *origin) {
    const mr_typed_entry *zero = NULL, *from_one = NULL;
    for (const mr_typed_entry *entry = r->entries; entry != r->entries + r->entry_count; entry++) {
        if (!entry->bracketed && !from_one)
            from_one = entry;
        for (size_t n = 0; n < entry->rank; n++) {
            if (entry->index[n] > 0)
                continue;
            if (!entry->bracketed)
                return MR_REFUSE(
                    r, entry->offset,
                    "index 0 is out of range: stages count from 1, unless written as in A[1][0]");
            zero = zero ? zero : entry;
        }
    }
    if (zero && from_one)
        return MR_REFUSE(r, zero->offset,
                         "this counts stages from 0, but line %zu counts them from 1",
                         mr_line_at(r->f, from_one->offset));
    *origin = !zero;
    return true;
}

static bool find_kind(mr_reader *r) {
    size_t arguments = r->tensor_rank ? r->tensor_rank - 1 : 0, decided_at = r->stated_at;
    const bool additive = r->part > 0;
    for (const mr_typed_entry *entry = r->entries; entry != r->entries + r->entry_count; entry++) {
        if (additive && entry->part == 0)
            return MR_REFUSE(r, entry->offset,
                             "this stands under neither [implicit] nor [explicit]");
        const size_t own = entry->rank - (entry->table == MR_TABLE_A);
        if (entry->table == MR_TABLE_C ? own != 1 : own < 1 || own > 2 - (size_t)additive)
            return MR_REFUSE(r, entry->offset, "%s cannot have %zu ind%s here",
                             table_names[entry->table], entry->rank,
                             entry->rank == 1 ? "ex" : "ices");
        if (entry->table == MR_TABLE_C)
            continue;
        if (!arguments) {
            arguments = own;
            decided_at = entry->offset;
        }
        if (own != arguments)
            return MR_REFUSE(r, entry->offset,
                             "this has the indices of %s method, and line %zu does not",
                             own == 1 ? "a classical" : "an NPRK", mr_line_at(r->f, decided_at));
    }
    r->t->terms = mr_terms_of(additive         ? MRNPRK_ADDITIVE
                              : arguments == 2 ? MRNPRK_NPRK
                                               : MRNPRK_CLASSICAL);
    return true;
}

static bool count_stages(mr_reader *r, size_t origin) {
    r->t->stages = r->stated_stages;
    for (const mr_typed_entry *entry = r->entries; entry != r->entries + r->entry_count; entry++)
        for (size_t n = 0; n < entry->rank; n++) {
            const size_t count = entry->index[n] + 1 - origin;
            if (r->stated_stages && count > r->stated_stages)
                return MR_REFUSE(r, entry->offset,
                                 "index %zu is out of range: line %zu gives %zu stages",
                                 entry->index[n], mr_line_at(r->f, r->stated_at), r->stated_stages);
            r->t->stages = mr_max(r->t->stages, count);
        }
    return r->t->stages > 0 || MR_REFUSE(r, r->last_line, "the method has no stages");
}

static void place_entry(mr_reader *r, const mr_typed_entry *entry, size_t origin, size_t row) {
    const size_t *columns = entry->index + (entry->table == MR_TABLE_A);
    if (entry->table == MR_TABLE_C) {
        mr_add_place(r->f, MR_ABSCISSA, row, entry->part == 2, entry->node, entry->offset);
        return;
    }
    const size_t j = entry->part == 2 ? MR_NONE : columns[0] - origin;
    const size_t k = entry->part == 1 ? MR_NONE : columns[mr_arity(&r->t->terms, 0) - 1] - origin;
    const size_t e = mr_add_evaluation(r->f, mr_evaluation_between(&r->t->terms, j, k));
    mr_add_place(r->f, MR_BETA, row, e, entry->node, entry->offset);
}

/* b = [] and b = A(i,:) make a stage the output. */
static bool place_output_stage(mr_reader *r, size_t part, size_t origin) {
    const size_t offset = r->output_stage[part].offset, stages = r->t->stages;
    const size_t stage =
        r->output_stage[part].stage == MR_NONE ? stages - 1 : r->output_stage[part].stage - 1;
    if (stage >= stages)
        return MR_REFUSE(r, offset, "the index is out of range: there are %zu stages", stages);
    if (r->entry_index[part][MR_TABLE_B].count > 0)
        return MR_REFUSE(r, offset,
                         "the output is given twice: here as a stage, and by entries of b");
    if (part == 0) {
        const size_t one = mr_integer(&r->d, 1, offset);
        mr_add_place(r->f, MR_ALPHA, stages, stage, one, offset);
    }
    for (const mr_typed_entry *entry = r->entries; part > 0 && entry != r->entries + r->entry_count;
         entry++)
        if (entry->part == part && entry->table == MR_TABLE_A && entry->index[0] - origin == stage)
            place_entry(r, entry, origin, stages);
    return true;
}

bool mr_finish_entries(mr_reader *r) {
    size_t origin = 1;
    const bool final = r->final;
    r->final = true;
    if (!find_kind(r) || !find_origin(r, &origin) || !count_stages(r, origin))
        return false;
    /* The weights may be scalars such as b1. */
    r->final = final;
    mr_tableau *t = r->t;
    for (const mr_typed_entry *entry = r->entries; entry != r->entries + r->entry_count; entry++) {
        const bool output = entry->table == MR_TABLE_B || entry->table == MR_TABLE_BHAT;
        place_entry(r, entry, origin,
                    output ? t->stages + (entry->table == MR_TABLE_BHAT)
                           : entry->index[0] - origin);
        t->embedded |= entry->table == MR_TABLE_BHAT;
    }

    static const char *const owners[] = {"", " under [implicit]", " under [explicit]"};
    const bool additive = t->terms.count > 1;
    for (size_t part = additive; part <= 2 * (size_t)additive; part++) {
        if (r->output_stage[part].given && !place_output_stage(r, part, origin))
            return false;
        if (!r->output_stage[part].given && r->entry_index[part][MR_TABLE_B].count == 0)
            return MR_REFUSE(
                r, r->last_line,
                "the output is missing%s: give the weights b, or b = [] for the last stage",
                owners[part]);
        if (t->embedded && r->entry_index[part][MR_TABLE_BHAT].count == 0)
            return MR_REFUSE(r, r->last_line, "the embedded output is missing%s", owners[part]);
    }
    return true;
}
