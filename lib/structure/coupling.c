/* The coupling class, and the coefficient that decides it. */
#include "structure/structure.h"

typedef struct {
    const mr_tableau *t;
    bool *const *member;
    mr_pool pool;
} classifier;

static bool in_set(const classifier *c, size_t set, size_t stage) {
    return stage == MR_NONE || c->member[set][stage];
}

/* Whether evaluation e has its arguments in these two sets. */
static bool lies_in(const classifier *c, size_t e, size_t first, size_t second) {
    return in_set(c, first, c->t->evaluations[e].stage[0]) &&
           in_set(c, second, mr_stage_for(c->t, e, 1));
}

/* The name of a non-zero coefficient among the marked rows and evaluations, or NULL. */
static const char *find_coefficient(classifier *c, const bool *rows, const bool *evaluations) {
    const mr_tableau *t = c->t;
    mr_pool scratch = {0};
    mr_number *x = mr_pool_numbers(&scratch, t->evaluation_count);
    mr_number *sums = mr_pool_numbers(&scratch, t->stages + 1);
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (evaluations[e])
            mr_set_probe(&x[e], e, 0);
    mr_forward(t, x, sums, t->stages + 1);
    char *name = NULL;
    for (size_t i = 0; i <= t->stages && !name; i++) {
        if (!rows[i] || mr_is_zero(&sums[i]))
            continue;
        const mr_number *row = mr_full_row(&scratch, t, i);
        for (size_t e = 0; e < t->evaluation_count && !name; e++)
            if (evaluations[e] && !mr_is_zero(&row[e]))
                name = mr_pool_text(&c->pool, mr_coefficient_name(t, i, &t->evaluations[e]));
    }
    mr_pool_clear(&scratch);
    return name;
}

/* A coefficient whose arguments are not in S1 x S2: of b, or else of a. With a `set`, those whose
   three indices all lie in that set are passed over. */
static const char *find_exception(classifier *c, bool output, size_t set) {
    const mr_tableau *t = c->t;
    bool *rows = mr_pool_alloc(&c->pool, t->stages + 1, sizeof *rows),
         *evaluations = mr_pool_alloc(&c->pool, t->evaluation_count, sizeof *evaluations);
    const char *name = NULL;
    for (size_t inside = 0; inside <= (set != MR_NONE) && !name; inside++) {
        for (size_t i = 0; i < t->stages; i++)
            rows[i] = !output && (set == MR_NONE || c->member[set][i] == inside);
        rows[t->stages] = output;
        bool any = false;
        for (size_t e = 0; e < t->evaluation_count; e++)
            any |= evaluations[e] = !lies_in(c, e, 0, 1) && !(inside && lies_in(c, e, set, set));
        if (any)
            name = find_coefficient(c, rows, evaluations);
    }
    return name;
}

static char *shared_stage(classifier *c, size_t stage) {
    const mr_tableau *t = c->t;
    bool *rows = mr_pool_alloc(&c->pool, t->stages + 1, sizeof *rows),
         *evaluations = mr_pool_alloc(&c->pool, t->evaluation_count, sizeof *evaluations);
    memset(rows, true, t->stages + 1);
    const char *names[2];
    for (size_t r = 0; r < 2; r++) {
        for (size_t e = 0; e < t->evaluation_count; e++)
            evaluations[e] = mr_stage_for(t, e, r) == stage;
        names[r] = find_coefficient(c, rows, evaluations);
    }
    if (!names[0] || !names[1])
        return mr_format("stage %zu is in both sets", stage + 1);
    if (!strcmp(names[0], names[1]))
        return mr_format("stage %zu is in both sets, by %s", stage + 1, names[0]);
    return mr_format("stage %zu is in both sets, by %s and %s", stage + 1, names[0], names[1]);
}

static mrnprk_coupling classify(classifier *c, char **reason) {
    for (size_t i = 0; i < c->t->stages; i++)
        if (c->member[0][i] && c->member[1][i]) {
            *reason = shared_stage(c, i);
            return MRNPRK_FULLY_COUPLED;
        }
    const char *weight = find_exception(c, true, MR_NONE);
    const char *exception = weight ? weight : find_exception(c, false, MR_NONE);
    if (!exception)
        return MRNPRK_FULLY_DECOUPLED;
    const char *against[2] = {weight, weight};
    for (size_t set = 0; set < 2 && !weight; set++) {
        against[set] = find_exception(c, false, set);
        if (against[set])
            continue;
        *reason = mr_format("%s has both arguments in S%zu", exception, set + 1);
        return set == 0 ? MRNPRK_COUPLED_1_TO_2 : MRNPRK_COUPLED_2_TO_1;
    }
    if (!strcmp(against[0], against[1]))
        *reason = mr_format("%s lies outside S1 x S2", against[0]);
    else
        *reason = mr_format("%s rules out 1->2, and %s rules out 2->1", against[0], against[1]);
    return MRNPRK_FULLY_COUPLED;
}

void mr_find_coupling(const mr_tableau *t, bool *const member[2], mrnprk_structure *structure) {
    classifier c = {.t = t, .member = member};
    structure->coupling = classify(&c, &structure->coupling_reason);
    mr_pool_clear(&c.pool);
}
