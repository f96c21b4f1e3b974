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

/* During a search a weight has only its value, and no node. */
static const mr_element ZERO = {MR_NONE, 0, 0}, UNIT = {MR_NONE, 0, 1};

typedef struct {
    mr_document *d;
    mr_part *first, *vectors[ROLES];
    size_t stages;
    mr_element *elements; /* room for its rows */
    bool symbolic;
} machine;

static size_t length_of(const mr_part *p) {
    return mr_element_count(&p->value) - (p->value.shape[0] > 0 && mr_counts_from_1(&p->value));
}

/* Vectors end together, since the first stage has no A or a, and may leave it out. */
static mr_element entry(const machine *m, size_t role, size_t i) {
    const mr_part *p = m->vectors[role];
    if (!p || i + length_of(p) < m->stages)
        return ZERO;
    mr_element e = *mr_nth_element(&p->value, i + mr_element_count(&p->value) - m->stages);
    if (role == MINUS_A && m->symbolic && e.nearest != 0)
        e.node = mr_operation(m->d, MR_NEG, e.node, 0, e.offset);
    e.nearest *= role == MINUS_A ? -1 : 1;
    return e;
}

/* sum + factor x */
static mr_element add_product(const machine *m, mr_element sum, mr_element factor, mr_element x) {
    if (factor.nearest == 0 || x.nearest == 0)
        return sum;
    mr_element e = {factor.node, m->first->value.offset, sum.nearest + factor.nearest * x.nearest};
    if (m->symbolic && x.node != MR_NONE)
        e.node = mr_operation(m->d, MR_MUL, factor.node, x.node, e.offset);
    if (m->symbolic && sum.node != MR_NONE)
        e.node = mr_operation(m->d, MR_ADD, sum.node, e.node, e.offset);
    return e;
}

/* Column j of the rows: the weight that u has after each stage, of slope j or in the last of y. */
static void run(const machine *m, size_t j, const mr_value *rows) {
    const mr_element y = j == m->stages ? UNIT : ZERO;
    mr_element u = y, other = m->vectors[B_2R] ? y : ZERO;
    for (size_t i = 0; i < m->stages; i++) {
        const mr_element slope = i == j ? UNIT : ZERO;
        if (m->vectors[B_2R]) {
            u = add_product(m, other, i + 1 < m->stages ? entry(m, A_2R, i + 1) : entry(m, B_2R, i),
                            slope);
            other = add_product(m, other, entry(m, B_2R, i), slope);
        } else if (m->vectors[B]) {
            other = i == j ? UNIT
                           : add_product(m, ZERO, entry(m, m->vectors[A] ? A : MINUS_A, i), other);
            u = add_product(m, u, entry(m, B, i), other);
        } else {
            other = add_product(m, other, entry(m, DELTA, i), u);
            u = add_product(m, ZERO, entry(m, GAMMA1, i), u);
            u = add_product(m, u, entry(m, GAMMA2, i), other);
            u = add_product(m, u, entry(m, GAMMA3, i), y);
            u = add_product(m, u, entry(m, BETA, i), slope);
        }
        *mr_element_at(rows, i, j, 0) = u;
    }
}

/* Reads the vectors as a table. Returns the first stage after which y has not the weight 1, or 0.
 */
static size_t run_all(const machine *m, mr_reading *r) {
    const size_t s = m->stages;
    mr_value rows = {MR_NUMBERS, .rank = 2, {s, s, 1}, {s + 1, 1, 1}, .elements = m->elements};
    run(m, s, &rows);
    for (size_t i = 0; i < s; i++)
        if (!(fabs(mr_element_at(&rows, i, s, 0)->nearest - 1) < MR_NEARLY))
            return i + 1;
    for (size_t j = 0; j < s; j++)
        run(m, j, &rows);
    r->matrix = (mr_layout){m->first, rows, .row = 1, .named = true};
    r->weights = (mr_layout){m->first, mr_row_of(rows, s - 1), .named = true};
    r->own = r->stages = s;
    return 0;
}

/* Counts the stages. Returns why the vectors do not fit together, or NULL. */
static const char *misfit_of(machine *m) {
    const mr_part *last = m->vectors[m->vectors[B_2R] ? B_2R : m->vectors[B] ? B : BETA];
    m->stages = last && mr_is_list(last) ? length_of(last) : 0;
    for (size_t role = 0; role < ROLES; role++)
        if (m->vectors[role] && last &&
            (!mr_is_list(m->vectors[role]) || m->stages - length_of(m->vectors[role]) > (role < B)))
            return "takes vectors of one length";
    return m->stages - 1 < MRNPRK_MAX_BASE_STAGES
               ? NULL
               : "lacks the weights of its slopes, or has too many";
}

/* A stage that nothing uses marks a coincidence. */
static size_t order_of(machine *m, double tolerance) {
    mr_reading r = {0};
    bool used = mr_charge(m->d, 1) && !misfit_of(m) && run_all(m, &r) == 0;
    for (size_t j = 0; j < r.stages; j++)
        used &= mr_entry(&r, j + 1, j)->nearest != 0;
    return used ? mr_order_of_output(m->d, &r, 0, tolerance) : 0;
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
           entry(m, A, 0).nearest == 0;
}

static void build(mr_recogniser *x, mr_found *t, machine *m, bool ambiguous) {
    mr_document *d = x->d;
    t->names = "";
    for (size_t role = 0; role < ROLES; role++) {
        mr_take_part(x, m->vectors[role]);
        mr_skip_unread(d, t, m->vectors[role]);
        if (m->vectors[role])
            t->names = MR_POOL_FORMAT(&d->pool, "%s%s%s=%s", t->names, *t->names ? "," : "",
                                      NAMES[role], m->vectors[role]->name);
    }
    const char *flaw = ambiguous ? "can be read in several ways" : misfit_of(m);
    const mr_value room = mr_array(d, 2, (const size_t[]){m->stages, m->stages + 1}, t->offset);
    m->elements = room.elements;
    m->symbolic = true;
    const size_t stage = flaw || !room.elements ? 0 : run_all(m, t->halves);
    if (stage > 0)
        flaw = MR_POOL_FORMAT(&d->pool, "gives y the weight %.9g after stage %zu, and not 1",
                              mr_element_at(&room, stage - 1, m->stages, 0)->nearest, stage);
    if (flaw || !room.elements)
        MR_SKIP(d, t, t->offset, "the low-storage form of --names %s %s", t->names,
                flaw ? flaw : room.text);
    if (!d->named)
        MR_NOTE(d, t, "this is taken for a low-storage method, as with --names %s", t->names);
}

bool mr_read_registers(mr_recogniser *x, mr_found *t, bool by_names) {
    if (!mr_is_list(t->first))
        return false;
    /* The first vector may lack the first stage. */
    const size_t stages = mr_min(length_of(t->first) + 1, MRNPRK_MAX_BASE_STAGES);
    mr_element *scratch = mr_alloc(stages * (stages + 1), sizeof *scratch);
    machine m = {.d = x->d, .first = t->first, .elements = scratch};
    const size_t fits = by_names ? find_by_names(x, t->first, &m) : find_by_values(x, t->first, &m);
    free(scratch);
    if (fits == 0)
        return false;
    build(x, t, &m, fits > 1);
    t->halves->proved = !by_names;
    t->halves->inverted = m.vectors[MINUS_A] && !x->d->named;
    return true;
}
