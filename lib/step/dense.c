/* Dense output. It interpolates values only, since F multiplies a stiff component's error by the
   stiffness. The nodes are the ends of the last steps. Where the terms of Newton's interpolation
   formula do not fall below the tolerance, a shorter step of the method adds a node between. */
#include "step/stepper.h"

/* Off the middle, so that the nodes do not all meet an oscillation at one phase. */
static const double SPLIT = 0.47;
/* A step with this many evaluations can follow a whole period between its ends. */
enum { MANY_CALLS = 24 };
/* Nodes nearer to each other than this share of the piece would amplify their errors. */
static const double CROWDED = 0.15;
/* In units of the tolerance, a term is small below the first bound. The nodes have errors of their
   own, which no shorter piece removes, so the bound rises as the piece falls below a tenth or so
   of the step, up to the last. */
static const double SMALL_TERM = 0.25, SHORT_PIECE = 0.03, LOOSEST_TERM = 10;
/* One or two terms may be small by chance. The first may be larger by this factor, as terms fall.
 */
enum { SMALL_TERMS = 3, FIRST_TERM = 8 };
/* A piece of this share of the step is not split: the solution jumps there. */
static const double SHORTEST_PIECE = 1e-12;
/* A step for a node that fails is tried again so many times, each a quarter as long. */
enum { RETRIES = 8, SHORTENING = 4 };

static double direction_of(const mr_history *h) {
    return h->end < h->start ? -1 : 1;
}

/* Makes room by dropping the node farthest from t, but neither end of the step. */
static void insert(mrnprk_stepper *s, double t, const double *value) {
    mr_history *h = &s->history;
    if (h->count == MRNPRK_MOST_NODES) {
        size_t far = 0;
        double distance = -1;
        for (size_t n = 0; n < h->count; n++)
            if (h->times[n] != h->start && h->times[n] != h->end &&
                fabs(h->times[n] - t) > distance) {
                far = n;
                distance = fabs(h->times[n] - t);
            }
        for (h->count--; far < h->count; far++) {
            mr_step_exchange(&h->values[far], &h->values[far + 1]);
            h->times[far] = h->times[far + 1];
        }
    }
    size_t n = h->count++;
    for (; n > 0 && direction_of(h) * (h->times[n - 1] - t) > 0; n--) {
        mr_step_exchange(&h->values[n], &h->values[n - 1]);
        h->times[n] = h->times[n - 1];
    }
    h->times[n] = t;
    mr_copy_vector(&s->context, h->values[n], value);
    h->chosen_count = 0;
}

void mr_history_begin(mrnprk_stepper *s, double t, bool continued) {
    mr_history *h = &s->history;
    h->start = t;
    h->end = t;
    if (!h->storage || continued)
        return;
    h->count = 0;
    insert(s, t, s->vectors[0]);
}

void mr_history_end(mrnprk_stepper *s, double t) {
    s->history.end = t;
    if (s->history.storage)
        insert(s, t, s->vectors[0]);
}

static double lagrange_weight(const double *times, size_t count, size_t k, double t) {
    double weight = 1;
    for (size_t j = 0; j < count; j++)
        if (j != k)
            weight *= (t - times[j]) / (times[k] - times[j]);
    return weight;
}

/* The polynomial through `count` nodes at t, less the one through the first `fewer`. */
static void interpolate(size_t size, const double *times, const double *const *values, size_t count,
                        size_t fewer, double t, double *out) {
    for (size_t k = 0; k < count; k++) {
        const double weight = lagrange_weight(times, count, k, t) -
                              (k < fewer ? lagrange_weight(times, fewer, k, t) : 0);
        if (k == 0)
            mr_step_combine(size, out, 1, &weight, values);
        else
            mr_step_add(size, out, 1, out, weight, values[k]);
    }
}

static void through_chosen(const mrnprk_stepper *s, size_t fewer, double t, double *out) {
    const mr_history *h = &s->history;
    double times[MRNPRK_MOST_NODES] = {0};
    const double *values[MRNPRK_MOST_NODES] = {0};
    for (size_t n = 0; n < h->chosen_count; n++) {
        times[n] = h->times[h->chosen[n]];
        values[n] = h->values[h->chosen[n]];
    }
    interpolate(s->context.system.size, times, values, h->chosen_count, fewer, t, out);
}

void mr_history_value(const mrnprk_stepper *s, double t, double *out) {
    through_chosen(s, 0, t, out);
    mr_clamp_to_bounds(s, out);
}

/* Adds the nearest node that does not crowd a chosen one. */
static bool choose_another(mr_history *h) {
    const double middle = h->from + (h->until - h->from) / 2;
    size_t best = h->count;
    for (size_t n = 0; n < h->count; n++) {
        bool apart = true;
        for (size_t k = 0; k < h->chosen_count; k++)
            apart &=
                fabs(h->times[n] - h->times[h->chosen[k]]) > CROWDED * fabs(h->until - h->from);
        if (apart &&
            (best == h->count || fabs(h->times[n] - middle) < fabs(h->times[best] - middle)))
            best = n;
    }
    if (best < h->count)
        h->chosen[h->chosen_count++] = best;
    return best < h->count;
}

/* Whether the terms die out between node `left` and the next. */
static bool settles(mrnprk_stepper *s, size_t left) {
    mr_history *h = &s->history;
    mr_context *c = &s->context;
    const double share = (h->until - h->from) / (h->end - h->start);
    const double bound = fmin(fmax(SMALL_TERM, SHORT_PIECE / share), LOOSEST_TERM);
    if (share == 1 && s->plan->plain.call_count >= MANY_CALLS)
        return false;
    for (size_t small = 0; small < SMALL_TERMS;) {
        if (!choose_another(h))
            return false;
        through_chosen(s, h->chosen_count - 1, h->from + (h->until - h->from) / 2, c->scratch);
        const double term =
            mr_weighted_norm(c, &s->tolerance, c->scratch, h->values[left], h->values[left + 1]);
        small = term <= bound ? small + 1 : term <= FIRST_TERM * bound;
    }
    return true;
}

static mrnprk_status add_node(mrnprk_stepper *s, size_t left, double t, mrnprk_error *error) {
    const mrnprk_program *p = &s->plan->plain;
    const double from = s->history.times[left];
    double *state = s->vectors[0];
    s->vectors[0] = s->history.values[left];
    mrnprk_status status = MRNPRK_OK;
    for (size_t tries = 0;; tries++) {
        s->context.counts[MRNPRK_OUTPUT_STEPS]++;
        status = mr_step_run(s, p, from, t - from);
        const double nearer = from + (t - from) / SHORTENING;
        if (status == MRNPRK_OK || status == MRNPRK_FATAL || tries == RETRIES || nearer == from)
            break;
        t = nearer;
    }
    s->vectors[0] = state;
    if (status != MRNPRK_OK)
        return mr_step_failure(s, status, from, ", in a step for dense output", error);
    insert(s, t, s->vectors[p->output]);
    return MRNPRK_OK;
}

mrnprk_status mr_history_cover(mrnprk_stepper *s, double t, mrnprk_error *error) {
    mr_history *h = &s->history;
    const double direction = direction_of(h);
    if (h->count < 2 || h->start == h->end ||
        !(direction * (t - h->start) >= 0 && direction * (h->end - t) >= 0))
        return mr_step_refusal(
            MRNPRK_INVALID, "dense output must be on, and the time within the last adaptive step",
            error);
    if (h->chosen_count && direction * (t - h->from) >= 0 && direction * (h->until - t) > 0)
        return MRNPRK_OK;
    for (;;) {
        size_t left = h->count - 2;
        while (left > 0 && direction * (h->times[left] - t) > 0)
            left--;
        h->from = h->times[left];
        h->until = h->times[left + 1];
        h->chosen[0] = left;
        h->chosen[1] = left + 1;
        h->chosen_count = 2;
        const double between = h->from + SPLIT * (h->until - h->from);
        const bool indivisible =
            between == h->from || between == h->until ||
            fabs(h->until - h->from) < SHORTEST_PIECE * fabs(h->end - h->start);
        mr_step_begin(s);
        if (indivisible || settles(s, left))
            return MRNPRK_OK;
        h->chosen_count = 0;
        const mrnprk_status status = add_node(s, left, between, error);
        if (status != MRNPRK_OK)
            return status;
    }
}

mrnprk_status mrnprk_stepper_interpolate(mrnprk_stepper *stepper, double t, double *out,
                                         mrnprk_error *error) {
    const mrnprk_status status = mr_history_cover(stepper, t, error);
    if (status == MRNPRK_OK)
        mr_history_value(stepper, t, out);
    return status;
}

mrnprk_status mrnprk_stepper_polynomial(mrnprk_stepper *stepper, double t, double *until,
                                        size_t *count, double *times, double *values,
                                        mrnprk_error *error) {
    const mr_history *h = &stepper->history;
    const mrnprk_status status = mr_history_cover(stepper, t, error);
    *count = status == MRNPRK_OK ? h->chosen_count : 0;
    *until = h->until;
    for (size_t n = 0; n < *count; n++) {
        times[n] = h->times[h->chosen[n]];
        mr_copy_vector(&stepper->context, values + n * stepper->context.system.size,
                       h->values[h->chosen[n]]);
    }
    return status;
}

void mrnprk_polynomial_at(size_t size, size_t count, const double *times, const double *values,
                          double t, double *out) {
    const double *rows[MRNPRK_MOST_NODES] = {0};
    count = count < MRNPRK_MOST_NODES ? count : MRNPRK_MOST_NODES;
    for (size_t n = 0; n < count; n++)
        rows[n] = values + n * size;
    interpolate(size, times, rows, count, 0, t, out);
}
