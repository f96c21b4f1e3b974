/* Indexed entries, which grids, matrices and JSON all turn into. */
#include "read/reader.h"

#define EACH_ENTRY(e, r)                                                                           \
    for (const mr_typed_entry *(e) = (r)->entries;                                                 \
         (e) != (r)->entries + (r)->entry_count && mr_is_sound(r); (e)++)

static const char *const TABLE_NAMES[] = {"a", "b", "bhat", "c"};

mr_table mr_table_named(const char *name) {
    mr_table table = MR_TABLE_A;
    while (table < MR_NO_TABLE && !mr_is_one_of(name, TABLE_NAMES[table]))
        table++;
    return mr_is_one_of(name, "b_hat b_embedded bembed") ? MR_TABLE_BHAT : table;
}

static uint64_t key_of(const mr_typed_entry *entry) {
    return mr_key(entry->index[0], entry->rank > 1 ? entry->index[1] : MR_NONE,
                  entry->rank > 2 ? entry->index[2] : MR_NONE);
}

size_t mr_find_entry(const mr_reader *r, mr_typed_entry entry) {
    return mr_map_get(&r->entry_index[r->part][entry.table], key_of(&entry));
}

void mr_add_entry(mr_reader *r, mr_typed_entry entry) {
    for (size_t n = 0; n < entry.rank; n++)
        mr_allow_stages(r, entry.index[n], entry.offset);
    const size_t earlier = mr_find_entry(r, entry);
    if (earlier != MR_NONE)
        MR_REJECT(r, entry.offset, "this entry of %s is given twice, first on line %zu",
                  TABLE_NAMES[entry.table], mr_line_at(r->f, r->entries[earlier].offset));
    entry.part = r->part;
    mr_map_set(&r->entry_index[r->part][entry.table], key_of(&entry), r->entry_count);
    MR_PUSH(r->entries, r->entry_count, entry);
}

void mr_state_stages(mr_reader *r, size_t stages, size_t offset) {
    mr_allow_stages(r, stages, offset);
    mr_require(r, stages > 0, offset, "a method has at least one stage");
    mr_require(r, !r->stated_stages || stages == r->stated_stages, offset,
               "this has %zu stages, but line %zu has %zu", stages, mr_line_at(r->f, r->stated_at),
               r->stated_stages);
    r->stated_at = r->stated_stages ? r->stated_at : offset;
    r->stated_stages = stages;
}

static void find_kind(mr_reader *r) {
    size_t arguments = r->tensor_rank ? r->tensor_rank - 1 : 0, decided_at = r->stated_at;
    const bool additive = r->part > 0;
    EACH_ENTRY (e, r) {
        const size_t own = e->rank - (e->table == MR_TABLE_A);
        mr_require(r, !additive || e->part > 0, e->offset,
                   "this stands under neither [implicit] nor [explicit]");
        mr_require(r, own == 1 || (own == 2 && !additive && e->table != MR_TABLE_C), e->offset,
                   "%s cannot have %zu ind%s here", TABLE_NAMES[e->table], e->rank,
                   e->rank == 1 ? "ex" : "ices");
        if (e->table == MR_TABLE_C || own == arguments)
            continue;
        mr_require(r, !arguments, e->offset,
                   "this has the indices of %s method, and line %zu does not",
                   own == 1 ? "a classical" : "an NPRK", mr_line_at(r->f, decided_at));
        arguments = own;
        decided_at = e->offset;
    }
    r->t->terms = mr_terms_of(additive         ? MRNPRK_ADDITIVE
                              : arguments == 2 ? MRNPRK_NPRK
                                               : MRNPRK_CLASSICAL);
}

/* An index of 0 in square brackets makes the file count from 0. Without one, either count gives
   the same method, because stage 0 would be unused. */
static size_t find_origin(mr_reader *r) {
    const mr_typed_entry *zero = NULL, *from_one = NULL;
    EACH_ENTRY (e, r) {
        from_one = from_one || e->bracketed ? from_one : e;
        for (size_t n = 0; n < e->rank; n++) {
            mr_require(
                r, e->index[n] > 0 || e->bracketed, e->offset,
                "index 0 is out of range: stages count from 1, unless written as in A[1][0]");
            zero = zero || e->index[n] > 0 ? zero : e;
        }
    }
    if (zero && from_one)
        MR_REFUSE(r, zero->offset, "this counts stages from 0, but line %zu counts them from 1",
                  mr_line_at(r->f, from_one->offset));
    return !zero;
}

static void count_stages(mr_reader *r, size_t origin) {
    r->t->stages = r->stated_stages;
    EACH_ENTRY (e, r)
        for (size_t n = 0; n < e->rank; n++) {
            r->t->stages = mr_max(r->t->stages, e->index[n] + 1 - origin);
            if (r->stated_stages && r->t->stages > r->stated_stages)
                MR_REFUSE(r, e->offset, "index %zu is out of range: line %zu gives %zu stages",
                          e->index[n], mr_line_at(r->f, r->stated_at), r->stated_stages);
        }
    mr_require(r, r->t->stages > 0, r->last_line, "the method has no stages");
}

static void place_entry(mr_reader *r, const mr_typed_entry *e, size_t origin, size_t row) {
    const size_t *columns = e->index + (e->table == MR_TABLE_A);
    const size_t j = e->part == 2 ? MR_NONE : columns[0] - origin;
    const size_t k = e->part == 1 ? MR_NONE : columns[mr_arity(&r->t->terms, 0) - 1] - origin;
    if (e->table == MR_TABLE_C)
        mr_add_place(r->f, MR_ABSCISSA, row, e->part == 2, e->node, e->offset);
    else
        mr_add_place(r->f, MR_BETA, row,
                     mr_add_evaluation(r->f, mr_evaluation_between(&r->t->terms, j, k)), e->node,
                     e->offset);
}

/* b = [] and b = A(i,:) make a stage the output. */
static void place_output_stage(mr_reader *r, size_t part, size_t origin) {
    const mr_output_stage given = r->output_stage[part];
    const size_t stages = r->t->stages, stage = (given.stage == MR_NONE ? stages : given.stage) - 1;
    mr_require(r, stage < stages, given.offset, "the index is out of range: there are %zu stages",
               stages);
    mr_require(r, r->entry_index[part][MR_TABLE_B].count == 0, given.offset,
               "the output is given twice: here as a stage, and by entries of b");
    if (part == 0)
        mr_add_place(r->f, MR_ALPHA, stages, stage, mr_integer(&r->d, 1, given.offset),
                     given.offset);
    EACH_ENTRY (e, r)
        if (part > 0 && e->part == part && e->table == MR_TABLE_A && e->index[0] - origin == stage)
            place_entry(r, e, origin, stages);
}

void mr_finish_entries(mr_reader *r) {
    static const char *const OWNERS[] = {"", " under [implicit]", " under [explicit]"};
    mr_tableau *t = r->t;
    find_kind(r);
    const size_t origin = find_origin(r);
    count_stages(r, origin);
    /* What is missed after this may be there as scalars, such as b1. */
    r->final |= !mr_is_sound(r);
    EACH_ENTRY (e, r) {
        const bool output = e->table == MR_TABLE_B || e->table == MR_TABLE_BHAT;
        place_entry(r, e, origin,
                    output ? t->stages + (e->table == MR_TABLE_BHAT) : e->index[0] - origin);
        t->embedded |= e->table == MR_TABLE_BHAT;
    }
    for (size_t part = r->part > 0; part <= (r->part > 0 ? 2U : 0U); part++) {
        if (r->output_stage[part].stage)
            place_output_stage(r, part, origin);
        mr_require(r, r->output_stage[part].stage || r->entry_index[part][MR_TABLE_B].count > 0,
                   r->last_line,
                   "the output is missing%s: give the weights b, or b = [] for the last stage",
                   OWNERS[part]);
        mr_require(r, !t->embedded || r->entry_index[part][MR_TABLE_BHAT].count > 0, r->last_line,
                   "the embedded output is missing%s", OWNERS[part]);
    }
}
