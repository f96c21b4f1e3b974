/* With E_j = E(Z_j), I_j = I(Z_j) and d = c_i - c_(i-1), stage Z_i is

       MRI-GARK      flow(Z_(i-1), d, F(w) + (1/d) sum_k q^k sum_j (W_kij E_j + G_kij I_j))
       IMEX-MRI-SR   flow(y, c_i, F(w) + (1/c_i) sum_k q^k sum_j W_kij (E_j + I_j)) + h sum_j G_0ij
   I_j MERK          flow(y, c_i, F(w) + sum_k (c_i q)^k sum_j W_krj E_j),

   where r is the lowest stage of the group. A flow over no time is its limit. */
#include "tableau/mri.h"

/* Abscissae that are closer than this are the same, as they are to ARKODE. */
static const double SAME_TIME = 1e-13;

typedef struct {
    mr_tableau *t;
    mr_formulas *f;
    const mr_mri_entry *entries, *end;
    size_t stages, term_of[MR_MRI_ARRAYS];
    size_t node[MR_MOST_MRI_STAGES + 1], row_of[MR_MOST_MRI_STAGES + 1];
    double c[MR_MOST_MRI_STAGES + 1];
    const char *problem;
    size_t offset;
} builder;

mr_mri_array mr_mri_array_named(const char *name) {
    static const char *const NAMES[] = {"c", "W", "G", "group"};
    mr_mri_array array = MR_MRI_C;
    while (array < MR_MRI_ARRAYS && strcmp(name, NAMES[array]) != 0)
        array++;
    return array;
}

static void refuse(builder *b, const char *problem) {
    b->problem = b->problem ? b->problem : problem;
}

static size_t operation(const builder *b, mr_operator op, size_t left, size_t right) {
    return mr_add_node(
        b->f,
        (mr_node){.op = op, .left = left, .right = right, .begin = b->offset, .end = b->offset});
}

static size_t integer(const builder *b, size_t value) {
    return mr_add_integer(b->f, (int64_t)value, b->offset);
}

static bool is_matrix_entry(const builder *b, const mr_mri_entry *e) {
    return (e->array == MR_MRI_W || e->array == MR_MRI_G) && mr_sign(&b->f->values[e->node]) != 0;
}

/* A new row that starts from an earlier one. With a share other than MR_NONE it is a flow. */
static size_t add_row(builder *b, size_t start, size_t share) {
    const size_t row = b->t->stages++;
    if (start > 0)
        mr_add_place(b->f, MR_ALPHA, row, start, integer(b, 1), b->offset);
    if (share == MR_NONE)
        return row;
    mr_evaluation fast = mr_evaluation_of(&b->t->terms, b->t->terms.count - 1, MR_RUNNING);
    fast.flow = row;
    MR_PUSH(b->t->flows, b->t->flow_count,
            (mr_flow){.row = row, .node = share, .offset = b->offset});
    mr_add_place(b->f, MR_BETA, row, mr_add_evaluation(b->f, fast), share, b->offset);
    return row;
}

/* To the newest row: node q^power times a slow term at the entry's column. */
static void add_slope(builder *b, const mr_mri_entry *entry, mr_mri_array array, size_t node,
                      size_t power) {
    const size_t row = b->t->stages - 1, stage = b->row_of[entry->j];
    const bool flow = mr_flow_at(b->t, row);
    if (stage == MR_NONE || (flow && stage == row)) {
        b->offset = b->problem ? b->offset : entry->offset;
        refuse(b, "this entry needs a stage that is not known yet");
        return;
    }
    mr_evaluation e = mr_evaluation_of(&b->t->terms, b->term_of[array], stage);
    e.power = flow ? power : 0;
    if (!flow && power > 0)
        node = operation(b, MR_DIV, node, integer(b, power + 1));
    mr_add_place(b->f, MR_BETA, row, mr_add_evaluation(b->f, e), node, entry->offset);
}

/* From stage `from` on to the time of stage i. */
static size_t advance(builder *b, size_t from, size_t i) {
    const double share = b->c[i] - b->c[from];
    if (share < -SAME_TIME)
        refuse(b, "the abscissae of a coupling cannot go back in time");
    return add_row(b, b->row_of[from],
                   share > SAME_TIME ? operation(b, MR_SUB, b->node[i], b->node[from]) : MR_NONE);
}

/* The embedding takes the last stage again, and stands in its place. */
static void add_gark_stage(builder *b, size_t i) {
    const size_t own = mr_min(i, b->stages - 1), output = b->row_of[own];
    b->row_of[own] = b->row_of[i] = advance(b, own - 1, own);
    for (const mr_mri_entry *e = b->entries; e != b->end; e++)
        if (is_matrix_entry(b, e) && e->i == i)
            add_slope(b, e, e->array, e->node, e->k);
    if (own != i)
        b->row_of[own] = output;
}

static void add_restarted_stage(builder *b, size_t i) {
    const size_t flow = advance(b, 0, i);
    for (const mr_mri_entry *e = b->entries; e != b->end; e++)
        for (mr_mri_array array = MR_MRI_W; array <= MR_MRI_G; array++)
            if (is_matrix_entry(b, e) && e->i == i && e->array == MR_MRI_W &&
                b->term_of[array] != MR_NONE)
                add_slope(b, e, array, e->node, e->k);
    b->row_of[i] = add_row(b, flow, MR_NONE);
    for (const mr_mri_entry *e = b->entries; e != b->end; e++)
        if (is_matrix_entry(b, e) && e->i == i && e->array == MR_MRI_G)
            add_slope(b, e, e->array, e->node, e->k);
}

/* Between two members of a group, (c q)^k is (c_from + d q)^k. */
static void add_merk_stage(builder *b, size_t from, size_t i, size_t lowest) {
    const size_t row = advance(b, from, i);
    const mr_flow *flow = mr_flow_at(b->t, row);
    for (const mr_mri_entry *e = b->entries; e != b->end && flow; e++)
        for (size_t p = 0, binomial = 1; is_matrix_entry(b, e) && e->i == lowest && p <= e->k;
             p++) {
            size_t node = operation(b, MR_MUL, e->node, integer(b, binomial));
            for (size_t n = 0; n <= e->k; n++)
                node = operation(b, MR_MUL, node, n <= p ? flow->node : b->node[from]);
            add_slope(b, e, e->array, node, p);
            binomial = binomial * (e->k - p) / (p + 1);
        }
    b->row_of[i] = row;
}

/* A group's list may be padded with numbers that are no stage. MR_NONE for those. */
static size_t member(const builder *b, const mr_mri_entry *e, size_t group) {
    const double stage = e->array == MR_MRI_GROUP && e->i == group
                             ? mrnprk_number_double(&b->f->values[e->node])
                             : 0;
    return stage >= 1 && stage <= (double)b->stages ? (size_t)stage : MR_NONE;
}

static void add_group(builder *b, size_t group) {
    size_t lowest = MR_NONE, from = 0;
    for (const mr_mri_entry *e = b->entries; e != b->end; e++)
        lowest = mr_min(lowest, member(b, e, group));
    for (const mr_mri_entry *e = b->entries; e != b->end && !b->problem; e++) {
        const size_t i = member(b, e, group);
        if (i == MR_NONE)
            continue;
        if (b->row_of[i] != MR_NONE)
            refuse(b, "a stage is in two groups");
        add_merk_stage(b, from, i, lowest);
        from = i;
    }
}

/* The integral of a row's forcing is d in an MRI-GARK method, and c_i where stages restart. */
static mr_mri_type type_by_values(const builder *b) {
    double sums[MR_MOST_MRI_STAGES + 1] = {0}, misfit[2] = {0, 0};
    for (const mr_mri_entry *e = b->entries; e != b->end; e++) {
        if (e->array == MR_MRI_GROUP)
            return MR_MERK;
        if (e->array == MR_MRI_W)
            sums[e->i] += mrnprk_number_double(&b->f->values[e->node]) / (double)(e->k + 1);
    }
    for (size_t i = 1; i < b->stages && b->term_of[MR_MRI_W] != MR_NONE; i++) {
        misfit[0] += fabs(sums[i] - b->c[i] + b->c[i - 1]);
        misfit[1] += fabs(sums[i] - b->c[i]);
    }
    return misfit[1] < misfit[0] ? MR_MRI_SR : MR_MRI_GARK;
}

static void survey(builder *b) {
    bool has[MR_MRI_ARRAYS] = {false};
    for (size_t i = 0; i <= MR_MOST_MRI_STAGES; i++) {
        b->node[i] = integer(b, 0);
        b->row_of[i] = MR_NONE;
    }
    for (const mr_mri_entry *e = b->entries; e != b->end; e++)
        if (e->array == MR_MRI_C && e->i < MR_MOST_MRI_STAGES) {
            b->stages = mr_max(b->stages, e->i + 1);
            b->node[e->i] = e->node;
            b->c[e->i] = mrnprk_number_double(&b->f->values[e->node]);
        }
    for (const mr_mri_entry *e = b->entries; e != b->end && !b->problem; e++) {
        has[e->array] |= is_matrix_entry(b, e);
        b->t->embedded |= is_matrix_entry(b, e) && e->i == b->stages;
        if (e->i >= MR_MOST_MRI_STAGES || e->k > MR_HIGHEST_POWER)
            refuse(b, "a coupling is past the limit of 32 stages or 9 matrices");
        else if (e->array != MR_MRI_GROUP && (e->i > b->stages || e->j >= b->stages))
            refuse(b, "this entry is out of range for the abscissae c");
        b->offset = b->problem ? e->offset : b->offset;
    }
    if (b->stages < 2 || !(has[MR_MRI_W] || has[MR_MRI_G]))
        refuse(b, "a coupling needs the abscissae c, and matrices W or G");
    b->c[b->stages] = 1;
    b->node[b->stages] = integer(b, 1);
    b->term_of[MR_MRI_G] = has[MR_MRI_G] ? 0 : MR_NONE;
    b->term_of[MR_MRI_W] = has[MR_MRI_W] ? has[MR_MRI_G] : MR_NONE;
    mr_parse_terms(!has[MR_MRI_G]  ? "E(v) + F(w)"
                   : has[MR_MRI_W] ? "I(u) + E(v) + F(w)"
                                   : "I(u) + F(w)",
                   &(size_t){0}, &b->t->terms);
}

static void add_stages(builder *b, mr_mri_type type) {
    b->row_of[0] = add_row(b, 0, MR_NONE);
    for (size_t group = 0; type == MR_MERK && group < b->stages && !b->problem; group++)
        add_group(b, group);
    for (size_t i = 1; type != MR_MERK && i < b->stages + b->t->embedded && !b->problem; i++)
        (type == MR_MRI_SR ? add_restarted_stage : add_gark_stage)(b, i);
    b->t->embedded = b->row_of[b->stages] != MR_NONE;
    if (b->row_of[b->stages - 1] == MR_NONE)
        refuse(b, "the last stage is in no group");
    for (size_t output = 0; output <= b->t->embedded && !b->problem; output++)
        mr_add_place(b->f, MR_ALPHA, b->t->stages + output, b->row_of[b->stages - 1 + output],
                     integer(b, 1), b->offset);
}

const char *mr_build_coupling(mr_tableau *model, mr_mri_type type, const mr_mri_entry *entries,
                              size_t count, size_t *offset) {
    builder b = {.t = model,
                 .f = model->formulas,
                 .entries = entries,
                 .end = entries + count,
                 .offset = *offset};
    model->stages = 0;
    /* A row of zeros is an embedding too, if one is claimed: it is the stage before the last. */
    model->embedded = model->claims.embedded_order > 0;
    if (mr_evaluate(b.f, b.f->values, NULL, model->precision, NULL) != MRNPRK_OK)
        return "a coefficient of this coupling has no value";
    survey(&b);
    if (!b.problem)
        add_stages(&b, type == MR_MRI_BY_VALUES ? type_by_values(&b) : type);
    *offset = b.offset;
    return b.problem;
}
