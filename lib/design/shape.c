/* A family from a shape: search its ansatz from random starts, rank the candidates, drop the terms
   of the best that buy little, and polish what is left. */
#include "design/shape.h"

#include <stdarg.h>
#include <stdio.h>

enum { DEFAULT_STARTS = 8, MOST_FINISHED = 4 };
/* Without a limit from the user: at longer intervals, accuracy on real problems suffers. */
static const double DEFAULT_ENOUGH = 32;
/* Terms may be dropped until the objective has grown by this factor, and the score by this much. */
static const double COST_OF_DROPPING = 1.15, SCORE_OF_DROPPING = 0.05;
/* They are dropped in groups of this share at first. It ends after so many single terms have had to
 * stay. */
static const double FIRST_GROUP = 0.1;
enum { MOST_KEPT = 12 };

typedef struct {
    mr_candidate c;
    double score;
} ranked;

typedef struct {
    const mrnprk_shape *shape;
    mr_design d;
} search;

__attribute__((format(printf, 2, 3))) static void report(const search *s, const char *format, ...) {
    char line[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (s->shape->report)
        s->shape->report(line, s->shape->user);
}

static void report_start(size_t done, size_t starts, void *user) {
    report(user, "start %zu of %zu is done", done, starts);
}

static double score_of(const search *s, const mr_candidate *c) {
    if (!c->solved || !s->shape->score)
        return c->solved ? log(c->cost) : INFINITY;
    /* Sixteen digits do not show that a requirement holds. */
    mrnprk_shape shape = *s->shape;
    shape.requirement_count = 0;
    char *text = mr_ansatz(&shape, s->d.claims.order, (mr_filling){.values = c->x});
    mr_tableau *t = NULL;
    const bool read =
        mrnprk_tableau_parse(text, strlen(text), "<candidate>", 0, &t, NULL) == MRNPRK_OK;
    const double score = read ? s->shape->score(t, s->shape->user) : INFINITY;
    mrnprk_tableau_free(t);
    free(text);
    return isnan(score) ? INFINITY : score;
}

static int by_reach_and_score(const void *first, const void *second) {
    const ranked *a = first, *b = second;
    if (isfinite(a->score) != isfinite(b->score))
        return isfinite(a->score) ? -1 : 1;
    if (a->c.solved != b->c.solved)
        return a->c.solved ? -1 : 1;
    if (a->c.reach != b->c.reach)
        return a->c.reach > b->c.reach ? -1 : 1;
    return a->score != b->score ? (a->score > b->score) - (a->score < b->score)
                                : (a->c.x > b->c.x) - (a->c.x < b->c.x);
}

/* Sets the smallest terms to 0, and returns how many; the last of them is *last. */
static size_t zero_smallest(size_t size, double *x, const bool *droppable, bool *pinned,
                            size_t group, size_t *last) {
    for (size_t count = 0; count < group; count++) {
        size_t least = MR_NONE;
        for (size_t n = 0; n < size; n++)
            if (droppable[n] && !pinned[n] && (least == MR_NONE || fabs(x[n]) < fabs(x[least])))
                least = n;
        if (least == MR_NONE)
            return count;
        x[least] = 0;
        pinned[ *last = least] = true;
    }
    return group;
}

/* Takes over the trial if it is nearly as good as the candidate that it began from. */
static bool keep_if_good(const search *s, const ranked *first, mr_candidate *trial, ranked *best) {
    if (!trial->solved || trial->cost > COST_OF_DROPPING * first->c.cost)
        return false;
    const double score = score_of(s, trial);
    if (s->shape->score && score > first->score + SCORE_OF_DROPPING)
        return false;
    memcpy(best->c.x, trial->x, s->d.unknowns * sizeof(double));
    best->c.cost = trial->cost;
    best->score = score;
    return true;
}

static void drop_terms(search *s, ranked *best) {
    const size_t size = s->d.unknowns;
    const ranked first = *best;
    bool *droppable = mr_pool_alloc(&s->d.pool, 3 * size, sizeof *droppable),
         *pinned = droppable + size, *tried = pinned + size;
    double *x = mr_pool_alloc(&s->d.pool, size, sizeof *x);
    free(mr_ansatz(s->shape, s->d.claims.order, (mr_filling){.droppable = droppable}));
    size_t group = (size_t)ceil(FIRST_GROUP * (double)size), dropped = 0, last = 0;
    for (size_t kept = 0; kept < MOST_KEPT;) {
        mr_candidate trial = best->c;
        trial.x = memcpy(x, best->c.x, size * sizeof *x);
        memcpy(tried, pinned, size * sizeof *tried);
        const size_t count = zero_smallest(size, x, droppable, tried, group, &last);
        if (count == 0)
            break;
        mr_restore(&s->d, tried, false, &trial);
        if (keep_if_good(s, &first, &trial, best)) {
            memcpy(pinned, tried, size * sizeof *tried);
            dropped += count;
            report(s, "%zu of %zu terms are dropped; score %.3g", dropped, size, best->score);
        } else if (group > 1)
            group /= 2;
        else {
            droppable[last] = false;
            kept++;
        }
    }
}

static char *record_of(const mrnprk_shape *shape) {
    mr_text text = {0};
    mr_printf(&text, " --shape %s", shape->shape);
    if (shape->terms)
        mr_printf(&text, " --terms '%s'", shape->terms);
    for (size_t n = 0; n < shape->requirement_count; n++)
        mr_printf(&text, " --require '%s'", shape->requirements[n]);
    mr_printf(&text, "%s%s%s", shape->free_diagonals ? " --free-diagonals" : "",
              shape->drop ? " --drop" : "", shape->score_flags ? shape->score_flags : "");
    for (char *c = text.bytes; *c; c++)
        *c = (char)((unsigned char)*c < ' ' ? ' ' : *c);
    return mr_text_take(&text);
}

/* The ansatz again, without the terms that are 0, and with the candidate as its guesses. */
static mrnprk_status finish(const search *s, const mr_candidate *best, mrnprk_designed *designed,
                            mrnprk_error *error) {
    mr_design d = {.goal = s->d.goal, .objective = s->d.objective, .from_shape = true};
    const char *text =
        mr_pool_text(&d.pool, mr_ansatz(s->shape, s->d.claims.order,
                                        (mr_filling){.values = best->x, .guesses = true}));
    d.record = mr_pool_text(&d.pool, record_of(s->shape));
    mrnprk_status status = mr_design_open(&d, text, s->shape->shape, error);
    mr_candidate c = *best;
    c.x = mr_pool_alloc(&d.pool, s->d.unknowns, sizeof *c.x);
    for (size_t n = 0, count = 0; n < s->d.unknowns; n++)
        if (best->x[n] != 0)
            c.x[count++] = best->x[n];
    if (status == MRNPRK_OK)
        status = mr_finish_candidate(&d, &c, false, designed, error);
    mr_design_close(&d);
    return status;
}

static ranked *find_candidates(search *s) {
    mr_design *d = &s->d;
    const size_t starts = d->goal.starts;
    mr_candidate *candidates = mr_pool_alloc(&d->pool, starts, sizeof *candidates);
    ranked *list = mr_pool_alloc(&d->pool, starts, sizeof *list);
    double *x = mr_pool_alloc(&d->pool, starts * d->unknowns, sizeof *x);
    for (size_t n = 0; n < starts; n++)
        candidates[n].x = x + n * d->unknowns;
    mr_search(d, 0, starts, candidates);
    for (size_t n = 0; n < starts; n++) {
        list[n] = (ranked){candidates[n], score_of(s, &candidates[n])};
        if (candidates[n].solved)
            report(s, "candidate %zu: intervals %.3g, objective %.3g, score %.3g", n + 1,
                   candidates[n].reach, candidates[n].cost, list[n].score);
    }
    if (candidates->solved)
        qsort(list, starts, sizeof *list, by_reach_and_score);
    return list;
}

static mrnprk_status design(search *s, const char *text, mrnprk_designed *designed,
                            mrnprk_error *error) {
    MR_TRY(mr_design_open(&s->d, text, s->shape->shape, error));
    report(s, "%zu unknowns and %zu equations", s->d.unknowns, s->d.equation_count);
    ranked *list = find_candidates(s);
    mrnprk_status status =
        list->c.solved ? MRNPRK_FAILED : mr_report_failure(&s->d, &list->c, error);
    for (size_t n = 0;
         n < mr_min(s->d.goal.starts, MOST_FINISHED) && list[n].c.solved && status == MRNPRK_FAILED;
         n++) {
        if (s->shape->drop)
            drop_terms(s, &list[n]);
        report(s, "polishing the candidate with the score %.3g", list[n].score);
        status = finish(s, &list[n].c, designed, error);
    }
    return status;
}

mrnprk_status mrnprk_design_shape(const mrnprk_shape *shape, const mrnprk_design_goal *goal,
                                  const mrnprk_objective *objective, mrnprk_designed *designed,
                                  double *reached, mrnprk_error *error) {
    mrnprk_objective own = objective ? *objective : (mrnprk_objective){0};
    char *text = NULL;
    *designed = (mrnprk_designed){0};
    if (own.quantity != MRNPRK_JOINT_INTERVALS || goal->refine || goal->minimise_error ||
        goal->embed)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "a shape is designed for its joint intervals, and has an embedded output of its own");
    MR_TRY(mrnprk_shape_template(shape, goal->order, &text, error));
    own.enough = own.enough > 0 ? own.enough : DEFAULT_ENOUGH;
    search s = {shape, {.goal = *goal, .objective = &own, .from_shape = true}};
    s.d.goal.starts = goal->starts ? goal->starts : DEFAULT_STARTS;
    s.d.goal.progress = report_start;
    s.d.goal.user = &s;
    const mrnprk_status status = design(&s, text, designed, error);
    *reached = status == MRNPRK_OK ? mr_reach_of(&own, designed->tableau) : 0;
    mr_design_close(&s.d);
    free(text);
    return status;
}
