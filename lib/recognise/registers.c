/* Methods that update a few registers, stage by stage. Each is run on unit vectors, which gives its
   Butcher rows.

   Williamson's 2N:  q = A q + h F(u);  u = u + B q.
   Ketcheson's 3S*:  s = s + delta u;   u = gamma1 u + gamma2 s + gamma3 y + beta h F(u).

   The 2S form lacks gamma3, and Shu and Osher's vectors lack gamma2 and delta. */
#include "recognise/recognise.h"

/* Conditions that hold this well vouch for a reading that no name does. */
static const double EVIDENT = 1e-6;
enum { MOST_STAGES = 40, MOST_VECTORS = 6 };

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
            other = i == j ? one : add_product(m, ZERO, entry(m, MR_2N_A, i), other);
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

mr_value mr_rows_of_registers(mr_document *d, const mr_registers *given, size_t offset) {
    const machine m = {d, given, stages_of(given), offset, true};
    if (m.stages == 0 || m.stages > MRNPRK_MAX_BASE_STAGES)
        return mr_unread(d, offset, "lacks the weights of its slopes, or has too many");
    for (size_t role = 0; role < MR_REGISTER_ROLES; role++)
        if (given->vectors[role] &&
            m.stages - mr_element_count(given->vectors[role]) > (role == MR_2N_A))
            return mr_unread(d, offset, "has vectors of different lengths");
    weight column[MRNPRK_MAX_BASE_STAGES];
    run(&(machine){d, given, m.stages, offset, false}, m.stages, column);
    for (size_t i = 0; i < m.stages; i++)
        if (!(fabs(column[i].value - 1) < EVIDENT))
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

static bool has_order_two(mr_document *d, const mr_registers *given) {
    const machine m = {d, given, stages_of(given), 0, false};
    weight column[MOST_STAGES];
    double c[MOST_STAGES + 1] = {0}, b[MOST_STAGES], moment = 0;
    run(&m, m.stages, column);
    for (size_t i = 0; i < m.stages; i++)
        if (!(fabs(column[i].value - 1) < EVIDENT))
            return false;
    for (size_t j = 0; j < m.stages; j++) {
        run(&m, j, column);
        for (size_t i = j; i < m.stages; i++)
            c[i + 1] += column[i].value;
        b[j] = column[m.stages - 1].value;
        moment += b[j] * c[j];
    }
    return fabs(c[m.stages] - 1) < EVIDENT && fabs(moment - 0.5) < EVIDENT;
}

typedef struct {
    mr_document *d;
    const mr_named *vectors[MOST_VECTORS];
    size_t count, fits;
    mr_registers trial, found;
} search;

/* Tries every way to give the remaining roles of a form to vectors that have none yet. */
static void assign(search *s, const int32_t *roles, uint32_t taken) {
    if (*roles < 0 && has_order_two(s->d, &s->trial) && s->fits++ == 0)
        s->found = s->trial;
    for (size_t n = 0; n < s->count && *roles >= 0; n++) {
        if (taken >> n & 1)
            continue;
        s->trial.vectors[*roles] = &s->vectors[n]->value;
        s->trial.names[*roles] = s->vectors[n]->name;
        assign(s, roles + 1, taken | 1U << n);
    }
}

size_t mr_search_registers(mr_document *d, const mr_group *group, size_t first,
                           mr_registers *found) {
    static const int32_t FORMS[][6] = {
        {MR_2N_A, MR_2N_B, -1},
        {MR_GAMMA1, MR_GAMMA3, MR_REGISTER_BETA, -1},
        {MR_GAMMA1, MR_GAMMA2, MR_DELTA, MR_REGISTER_BETA, -1},
        {MR_GAMMA1, MR_GAMMA2, MR_GAMMA3, MR_DELTA, MR_REGISTER_BETA, -1}};
    const size_t stages = mr_element_count(&group->values[first].value);
    search s = {.d = d};
    for (const mr_named *v = group->values + first;
         v != group->values + group->count && s.count < MOST_VECTORS; v++)
        if (mr_is_vector(&v->value) && mr_element_count(&v->value) == stages &&
            !strcmp(v->owner, group->values[first].owner))
            s.vectors[s.count++] = v;
    for (size_t form = 0;
         form < MR_LENGTH(FORMS) && s.fits == 0 && stages > 1 && stages <= MOST_STAGES; form++) {
        s.trial = (mr_registers){0};
        assign(&s, FORMS[form], 0);
    }
    *found = s.found;
    return s.fits;
}
