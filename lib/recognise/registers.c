/* Methods that update a few registers, stage by stage. Each is run on unit vectors, which gives its
   Butcher rows.

   Williamson's 2N:      q = A q + h F(u);  u = u + B q.
   Van der Houwen's 2R:  k = h F(u);  u = s + a k;  s = s + b k.
   Ketcheson's 3S*:      s = s + delta u;  u = gamma1 u + gamma2 s + gamma3 y + beta h F(u).

   The 2S form lacks gamma3, and Shu and Osher's vectors lack gamma2 and delta. */
#include "recognise/recognise.h"

enum { A, MINUS_A, A_2R, B, B_2R, GAMMA1, GAMMA2, GAMMA3, DELTA, BETA, ROLES };
static const char *const NAMES[] = {"A2N",    "minusA2N", "a2R",    "B2N",   "b2R",
                                    "gamma1", "gamma2",   "gamma3", "delta", "beta"};
/* Of a search: stages and order together. Three halves and ones give order 2 in too many ways. */
enum { LEAST_EVIDENCE = 6 };
/* A search takes the five vectors of 3S* and the abscissae. Longer ones are more likely data. */
enum { MOST_VECTORS = 6, MOST_STAGES = 40 };

/* A weight is a node of the document, or during a search only its value. */
typedef struct {
    size_t node;
    double value;
} weight;
static const weight ZERO = {MR_NONE, 0}, UNIT = {MR_NONE, 1};

typedef struct {
    mr_document *d;
    mr_part *vectors[ROLES];
    size_t stages, offset;
    bool symbolic;
} machine;

static size_t length_of(const mr_part *p) {
    return mr_element_count(&p->value) - (p->value.shape[0] > 0 && mr_counts_from_1(&p->value));
}

/* Vectors end together, since the first stage has no A or a, and may leave it out. */
static weight entry(const machine *m, size_t role, size_t i) {
    const mr_part *p = m->vectors[role];
    if (!p || i + length_of(p) < m->stages)
        return ZERO;
    const mr_element *e = mr_nth_element(&p->value, i + mr_element_count(&p->value) - m->stages);
    const double value = mr_nearest(m->d, e);
    if (role != MINUS_A || value == 0)
        return (weight){e->node, value};
    return (weight){m->symbolic ? mr_operation(m->d, MR_NEG, e->node, 0, m->offset) : MR_NONE,
                    -value};
}

/* sum + factor x */
static weight add_product(const machine *m, weight sum, weight factor, weight x) {
    if (factor.value == 0 || x.value == 0)
        return sum;
    weight found = {factor.node, sum.value + factor.value * x.value};
    if (m->symbolic && x.node != MR_NONE)
        found.node = mr_operation(m->d, MR_MUL, factor.node, x.node, m->offset);
    if (m->symbolic && sum.node != MR_NONE)
        found.node = mr_operation(m->d, MR_ADD, sum.node, found.node, m->offset);
    return found;
}

/* The weight that u has after each stage: of slope j, or for j = stages of y. */
static void run(const machine *m, size_t j, weight *column) {
    const weight y = j == m->stages ? UNIT : ZERO;
    weight u = y, other = m->vectors[B_2R] ? y : ZERO;
    for (size_t i = 0; i < m->stages; i++) {
        const weight slope = i == j ? UNIT : ZERO;
        if (m->vectors[B_2R]) {
            u = add_product(m, other, i + 1 < m->stages ? entry(m, A_2R, i + 1) : entry(m, B_2R, i),
                            slope);
            other = add_product(m, other, entry(m, B_2R, i), slope);
        } else if (m->vectors[B]) {
            const weight retention = entry(m, m->vectors[A] ? A : MINUS_A, i);
            other = i == j ? UNIT : add_product(m, ZERO, retention, other);
            u = add_product(m, u, entry(m, B, i), other);
        } else {
            other = add_product(m, other, entry(m, DELTA, i), u);
            u = add_product(m, ZERO, entry(m, GAMMA1, i), u);
            u = add_product(m, u, entry(m, GAMMA2, i), other);
            u = add_product(m, u, entry(m, GAMMA3, i), y);
            u = add_product(m, u, entry(m, BETA, i), slope);
        }
        column[i] = u;
    }
}

/* Counts the stages. Returns what makes these vectors no method, or NULL. */
static const char *flaw_of(machine *m, bool explain) {
    const mr_part *last = m->vectors[m->vectors[B_2R] ? B_2R : m->vectors[B] ? B : BETA];
    for (size_t role = 0; role < ROLES; role++)
        if (m->vectors[role] && !mr_is_list(m->vectors[role]))
            return "takes vectors of known numbers";
    m->stages = last ? length_of(last) : 0;
    if (m->stages == 0 || m->stages > MRNPRK_MAX_BASE_STAGES)
        return "lacks the weights of its slopes, or has too many";
    for (size_t role = 0; role < ROLES; role++)
        if (m->vectors[role] && m->stages - length_of(m->vectors[role]) > (role < B))
            return "has vectors of different lengths";
    weight y[MRNPRK_MAX_BASE_STAGES];
    run(m, m->stages, y);
    for (size_t i = 0; i < m->stages; i++)
        if (!(fabs(y[i].value - 1) < MR_NEARLY))
            return !explain ? ""
                            : MR_POOL_FORMAT(&m->d->pool,
                                             "gives y the weight %.9g after stage %zu, and not 1",
                                             y[i].value, i + 1);
    return NULL;
}

/* A stage that nothing uses marks a coincidence. */
static size_t order_of(machine *m, double tolerance) {
    if (!mr_charge(m->d, 1) || flaw_of(m, false) || !mr_charge(m->d, m->stages * m->stages))
        return 0;
    const size_t s = m->stages;
    weight column[MRNPRK_MAX_BASE_STAGES];
    double *a = mr_alloc((s + 1) * s, sizeof *a);
    bool used = true;
    for (size_t j = 0; j < s; j++) {
        run(m, j, column);
        used &= column[j].value != 0;
        for (size_t i = j; i < s; i++)
            a[(i + 1) * s + j] = column[i].value;
    }
    const size_t order = used ? mr_order_in_doubles(a, s, a + s * s, tolerance) : 0;
    free(a);
    return order;
}

typedef struct {
    mr_part *vectors[MOST_VECTORS];
    size_t count, fits;
    size_t order, form, best_form; /* the highest so far, and the first form that has it */
    machine trial, best;
} search;

/* Tries every way to give the remaining roles of a form to vectors that have none yet. */
static void assign(search *s, const int32_t *roles, uint32_t taken) {
    const size_t order = *roles < 0 ? order_of(&s->trial, MR_NEARLY) : 0;
    if (order > s->order) {
        s->order = order;
        s->best_form = s->form;
        s->best = s->trial;
        s->fits = 0;
    }
    s->fits += order == s->order && order > 1 && s->form == s->best_form;
    for (size_t n = 0; n < s->count && *roles >= 0; n++)
        if (!(taken >> n & 1)) {
            s->trial.vectors[*roles] = s->vectors[n];
            assign(s, roles + 1, taken | 1U << n);
        }
}

/* In how many ways the vectors from the first on that are about as long reach their best
   order, if that is 2 or more. */
static size_t find_by_values(const mr_recogniser *x, mr_part *first, machine *m) {
    static const int32_t FORMS[][MOST_VECTORS] = {{A, B, -1},
                                                  {MINUS_A, B, -1},
                                                  {A_2R, B_2R, -1},
                                                  {GAMMA1, GAMMA3, BETA, -1},
                                                  {GAMMA1, GAMMA2, DELTA, BETA, -1},
                                                  {GAMMA1, GAMMA2, GAMMA3, DELTA, BETA, -1}};
    search s = {.order = 1, .best = *m};
    const mr_block reach = mr_near(x, first, (size_t)(first - x->parts), first->block->end);
    MR_EACH_PART (p, x, &reach) {
        bool fits = s.count < MOST_VECTORS && mr_is_list(p) && mr_has_entries(p) &&
                    length_of(p) + 1 - length_of(first) <= 2 && length_of(p) <= MOST_STAGES &&
                    !strcmp(p->owner, first->owner) && !mr_is_taken(x, p);
        /* A list of scalars has the same sum as they have, and is no other vector. */
        for (size_t n = 0; n < s.count && fits; n++)
            fits = !s.vectors[n]->spelled || p->facts.total != s.vectors[n]->facts.total;
        if (fits)
            s.vectors[s.count++] = p;
    }
    for (; s.form < MR_LENGTH(FORMS); s.form++) {
        s.trial = *m;
        assign(&s, FORMS[s.form], 0);
    }
    *m = s.best;
    bool has_first = false;
    for (size_t role = 0; role < ROLES; role++)
        has_first |= m->vectors[role] == first;
    return !has_first || m->stages + s.order < LEAST_EVIDENCE ? 0 : s.fits;
}

/* Under their usual names, Williamson's registers need only weights that sum to about 1. */
static bool find_by_names(const mr_recogniser *x, mr_part *first, machine *m) {
    const mr_block reach = x->d->named ? *first->block : (mr_block){0};
    bool found = false;
    MR_EACH_PART (p, x, &reach)
        for (size_t role = 0; role < ROLES; role++)
            if (!strcmp(p->role, NAMES[role]) && (role != BETA || !mr_is_table(p))) {
                m->vectors[role] = p;
                found |= p == first;
            }
    if (x->d->named || (first->stem != MR_STEM_A &&
                        (first->stem != MR_STEM_ALPHA || mr_kin(x, first, MR_STEM_A, NULL))))
        return found;
    m->vectors[A] = first;
    m->vectors[B] = mr_kin(x, first, first->stem == MR_STEM_A ? MR_STEM_B : MR_STEM_BETA, NULL);
    return mr_is_list(m->vectors[B]) && order_of(m, MR_MISTYPED) > 0 && m->stages > 1 &&
           entry(m, A, 0).value == 0;
}

bool mr_read_registers(mr_recogniser *x, mr_found *t, bool by_names) {
    mr_document *d = x->d;
    machine m = {.d = d, .offset = t->first->value.offset};
    const size_t fits = !mr_is_list(t->first) ? 0
                        : by_names            ? find_by_names(x, t->first, &m)
                                              : find_by_values(x, t->first, &m);
    if (fits == 0)
        return false;
    const char *names = "";
    for (size_t role = 0; role < ROLES; role++) {
        mr_take_part(x, m.vectors[role]);
        mr_skip_unread(d, t, m.vectors[role]);
        if (m.vectors[role])
            names = MR_POOL_FORMAT(&d->pool, "%s%s%s=%s", names, *names ? "," : "", NAMES[role],
                                   m.vectors[role]->name);
    }
    t->names = names;
    const char *flaw = fits > 1 ? "can be read in several ways" : flaw_of(&m, true);
    mr_value rows = mr_array(d, 2, (const size_t[]){m.stages + 1, m.stages}, m.offset);
    if (flaw || rows.kind != MR_NUMBERS) {
        mr_skip_table(d, t, m.offset, "the low-storage form of --names %s %s", names,
                      flaw ? flaw : rows.text);
        return true;
    }
    m.symbolic = true;
    for (size_t j = 0; j < m.stages; j++) {
        weight column[MRNPRK_MAX_BASE_STAGES];
        run(&m, j, column);
        for (size_t i = j; i < m.stages; i++)
            mr_element_at(&rows, i + 1, j, 0)->node = column[i].node;
    }
    t->halves[0] = (mr_reading){.matrix = {t->first, rows, .named = true},
                                .weights = {t->first, mr_row_of(rows, m.stages), .named = true},
                                .own = m.stages,
                                .stages = m.stages,
                                .proved = !by_names,
                                .inverted = m.vectors[MINUS_A] && !d->named};
    if (!d->named)
        MR_NOTE(d, t, "this is taken for a low-storage method, as with --names %s", names);
    return true;
}
