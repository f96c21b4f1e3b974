/* Methods that update a few registers, stage by stage. Each is run on unit vectors, which gives its
   Butcher rows.

   Williamson's 2N:  q = A q + h F(u);  u = u + B q.
   Ketcheson's 3S*:  s = s + delta u;   u = gamma1 u + gamma2 s + gamma3 y + beta h F(u).

   The 2S form lacks gamma3, and Shu and Osher's vectors lack gamma2 and delta. */
#include "recognise/recognise.h"

/* With two stages, a few halves and ones give order 2 in too many ways. */
enum { FEWEST_STAGES = 3, MOST_STAGES = 40 };

/* A weight is a node of the document, or during a search only its value. MR_NONE is zero. */
typedef struct {
    size_t node;
    double value;
} weight;
static const weight ZERO = {MR_NONE, 0};

typedef struct {
    mr_document *d;
    const mr_registers *given;
    size_t stages, offset;
    bool symbolic;
} machine;

static weight entry(const machine *m, size_t role, size_t i) {
    const mr_value *v = m->given->vectors[role];
    const size_t missing = v ? m->stages - mr_min(mr_element_count(v), m->stages) : 0;
    if (!v || i < missing)
        return ZERO;
    const mr_element *e = mr_nth_element(v, i - missing);
    return (weight){e->node, mr_nearest(m->d, e)};
}

/* Williamson's A, which some codes store with the other sign. */
static weight retention(const machine *m, size_t i) {
    const weight w = entry(m, MR_2N_MINUS_A, i);
    if (w.value == 0)
        return entry(m, MR_2N_A, i);
    return (weight){m->symbolic ? mr_document_operation(m->d, MR_NEG, w.node, 0, m->offset)
                                : MR_NONE,
                    -w.value};
}

/* sum + factor x */
static weight add_product(const machine *m, weight sum, weight factor, weight x) {
    if (factor.value == 0 || x.value == 0)
        return sum;
    weight found = {MR_NONE, sum.value + factor.value * x.value};
    if (!m->symbolic)
        return found;
    found.node = x.node == MR_NONE
                     ? factor.node
                     : mr_document_operation(m->d, MR_MUL, factor.node, x.node, m->offset);
    if (sum.node != MR_NONE)
        found.node = mr_document_operation(m->d, MR_ADD, sum.node, found.node, m->offset);
    return found;
}

/* The weight that u has after each stage: of slope j, or for j = stages of y. */
static void run(const machine *m, size_t j, weight *column) {
    const weight one = {m->symbolic ? mr_document_integer(m->d, 1, m->offset) : MR_NONE, 1};
    const weight y = j == m->stages ? one : ZERO, unit = {MR_NONE, 1};
    weight u = y, other = ZERO;
    for (size_t i = 0; i < m->stages; i++) {
        if (m->given->vectors[MR_2N_B]) {
            other = i == j ? one : add_product(m, ZERO, retention(m, i), other);
            u = add_product(m, u, entry(m, MR_2N_B, i), i == j ? unit : other);
        } else {
            other = add_product(m, other, entry(m, MR_DELTA, i), u);
            u = add_product(m, ZERO, entry(m, MR_GAMMA1, i), u);
            u = add_product(m, u, entry(m, MR_GAMMA2, i), other);
            u = add_product(m, u, entry(m, MR_GAMMA3, i), y);
            u = add_product(m, u, entry(m, MR_REGISTER_BETA, i), i == j ? unit : ZERO);
        }
        column[i] = u;
    }
}

static size_t stages_of(const mr_registers *given) {
    const mr_value *last = given->vectors[given->vectors[MR_2N_B] ? MR_2N_B : MR_REGISTER_BETA];
    return last ? mr_element_count(last) : 0;
}

/* Williamson's first A is 0, and may be left out. */
static bool have_one_length(const mr_registers *given) {
    for (size_t role = 0; role < MR_REGISTER_ROLES; role++)
        if (given->vectors[role] &&
            stages_of(given) - mr_element_count(given->vectors[role]) > (role < MR_2N_B))
            return false;
    return true;
}

mr_value mr_rows_of_registers(mr_document *d, const mr_registers *given, size_t offset) {
    const machine m = {d, given, stages_of(given), offset, true};
    if (m.stages == 0 || m.stages > MRNPRK_MAX_BASE_STAGES)
        return mr_unread(d, offset, "lacks the weights of its slopes, or has too many");
    if (!have_one_length(given))
        return mr_unread(d, offset, "has vectors of different lengths");
    weight column[MRNPRK_MAX_BASE_STAGES];
    run(&(machine){d, given, m.stages, offset, false}, m.stages, column);
    for (size_t i = 0; i < m.stages; i++)
        if (!(fabs(column[i].value - 1) < MR_NEARLY))
            return mr_unread(d, offset, "gives y the weight %.9g after stage %zu, and not 1",
                             column[i].value, i + 1);
    const mr_value rows = mr_array(d, 2, (const size_t[]){m.stages + 1, m.stages}, offset);
    for (size_t j = 0; j < m.stages && rows.kind == MR_NUMBERS; j++) {
        run(&m, j, column);
        for (size_t i = j; i < m.stages; i++)
            mr_element_at(&rows, i + 1, j, 0)->node = column[i].node;
    }
    return rows;
}

/* Up to 4, by the conditions on b c^k and b A c. A stage that nothing uses marks a coincidence. */
static size_t order_of(mr_document *d, const mr_registers *given) {
    const machine m = {d, given, stages_of(given), 0, false};
    weight column[MOST_STAGES];
    double c[MOST_STAGES + 1] = {0}, weighed[MOST_STAGES + 1] = {0}, moments[4] = {0};
    if (m.stages < FEWEST_STAGES || m.stages > MOST_STAGES || !have_one_length(given))
        return 0;
    run(&m, m.stages, column);
    for (size_t i = 0; i < m.stages; i++)
        if (!(fabs(column[i].value - 1) < MR_NEARLY))
            return 0;
    double nested = 0;
    for (size_t j = 0; j < m.stages; j++) {
        run(&m, j, column);
        if (column[j].value == 0)
            return 0;
        for (size_t i = j; i < m.stages; i++) {
            c[i + 1] += column[i].value;
            weighed[i + 1] += column[i].value * c[j];
        }
        for (size_t k = 0; k < MR_LENGTH(moments); k++)
            moments[k] += column[m.stages - 1].value * pow(c[j], (double)k);
        nested += column[m.stages - 1].value * weighed[j];
    }
    size_t order = 0;
    while (order < MR_LENGTH(moments) &&
           fabs(moments[order] - 1 / ((double)order + 1)) < MR_NEARLY &&
           (order != 2 || fabs(nested - 1.0 / 6) < MR_NEARLY))
        order++;
    return order;
}

typedef struct {
    mr_document *d;
    const mr_part *vectors;
    size_t count, fits;
    size_t order, form, best_form; /* the highest so far, and the first form that has it */
    mr_registers trial, found;
} search;

/* Tries every way to give the remaining roles of a form to vectors that have none yet. */
static void assign(search *s, const int32_t *roles, uint32_t taken) {
    const size_t order = *roles < 0 ? order_of(s->d, &s->trial) : 0;
    if (order > s->order) {
        s->order = order;
        s->best_form = s->form;
        s->found = s->trial;
        s->fits = 0;
    }
    s->fits += order == s->order && order > 1 && s->form == s->best_form;
    for (size_t n = 0; n < s->count && *roles >= 0; n++) {
        if (taken >> n & 1)
            continue;
        s->trial.vectors[*roles] = &s->vectors[n].value;
        s->trial.names[*roles] = s->vectors[n].name;
        assign(s, roles + 1, taken | 1U << n);
    }
}

size_t mr_search_registers(mr_document *d, const mr_part *vectors, size_t count,
                           mr_registers *found) {
    static const int32_t FORMS[][6] = {
        {MR_2N_A, MR_2N_B, -1},
        {MR_2N_MINUS_A, MR_2N_B, -1},
        {MR_GAMMA1, MR_GAMMA3, MR_REGISTER_BETA, -1},
        {MR_GAMMA1, MR_GAMMA2, MR_DELTA, MR_REGISTER_BETA, -1},
        {MR_GAMMA1, MR_GAMMA2, MR_GAMMA3, MR_DELTA, MR_REGISTER_BETA, -1}};

    search s = {.d = d, .vectors = vectors, .count = count, .order = 1};
    for (; s.form < MR_LENGTH(FORMS); s.form++) {
        s.trial = (mr_registers){0};
        assign(&s, FORMS[s.form], 0);
    }
    *found = s.found;
    return s.fits;
}
