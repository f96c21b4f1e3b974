/* Puts the rows in order as instructions. F is evaluated when a row first needs it, and never where
   a solve of U = r + h g F has already given h F = (U - r)/g. */
#include "plan/plan.h"

#include <float.h>

/* A row with more new evaluations than this adds them up in batches, to keep fewer alive. */
enum { BATCH = 2 };
/* Using (U - r)/g with the weight a multiplies the rounding of U by a/g. Past this, F is evaluated.
 */
static const double MOST_AMPLIFICATION = 1e3;

/* U - r is formed once if so many rows read it: that takes three passes, and saves one in each. */
enum { MANY_READERS = 4 };
/* And if a/g is above this: the difference is exact, where the two products would be rounded. */
static const double LARGE_AMPLIFICATION = 10;

typedef struct {
    size_t readers;
    int32_t value; /* 0 until it is known */
    int32_t known; /* with a weight: the r of the solve whose U is `value`; NO_VECTOR for U - r */
    const mr_number *weight;
    size_t ready; /* the block after which it can be added to an eager row */
} slope;

/* An eager row's terms, in the order in which they become ready. */
typedef struct {
    size_t row, *order, done;
    int32_t sum;
} accumulator;

typedef struct {
    const mr_tableau *t;
    const mr_outline *outline;
    mr_draft draft;
    mr_pool pool;
    const mr_number *abscissae[MRNPRK_MAX_ARGUMENTS]; /* by term */
    size_t slots;                                     /* of the calls so far */
    int32_t *value_of_row;
    slope *slopes;
    accumulator *accumulators;
    size_t accumulator_count;
    mr_row sum; /* being formed: alpha holds the states and beta the slopes, both by value */
    mr_number *one, *scratch;
    int32_t *differences; /* the values U - r, in rising order */
    size_t difference_count;
    size_t stage;
    int32_t last_argument;
} scheduler;

static int32_t emit(scheduler *s, int32_t kind, size_t first, size_t count, bool new_argument) {
    const int32_t target = kind == MRNPRK_SOLVE ? 0 : ++s->draft.values;
    MR_PUSH(s->draft.instructions, s->draft.instruction_count,
            (mrnprk_instruction){kind, (int32_t)mr_min(s->stage, s->t->stages) + 1, target,
                                 (int32_t)first, (int32_t)count, new_argument});
    return target;
}

/* Weights of states that miss their whole sum by one rounding would scale the solution a little in
   every step. On a common grid their sum is exact, and the largest can make up for the others. */
static void balance(mrnprk_term *terms, size_t count) {
    size_t largest = 0;
    double sum = 0, others = 0;
    for (size_t n = 0; n < count; n++) {
        largest = fabs(terms[n].weight) > fabs(terms[largest].weight) ? n : largest;
        sum += terms[n].weight;
    }
    if (count < 2 || !(fabs(sum - round(sum)) <= 1e-14 * fabs(terms[largest].weight)) ||
        fabs(terms[largest].weight) > 1e6)
        return;
    const double grid = ldexp(2 * DBL_EPSILON, ilogb(fmax(fabs(terms[largest].weight), 1)));
    for (size_t n = 0; n < count; n++)
        if (n != largest)
            others += terms[n].weight = fabs(terms[n].weight) < 1e-6
                                            ? terms[n].weight
                                            : round(terms[n].weight / grid) * grid;
    terms[largest].weight = round(sum) - others;
}

static int by_value(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static bool is_difference(const scheduler *s, int32_t value) {
    return s->difference_count > 0 &&
           bsearch(&value, s->differences, s->difference_count, sizeof value, by_value);
}

/* Adds the sum's states, or its differences, to the program. Returns how many they are. */
static size_t push_alpha(scheduler *s, bool differences) {
    const size_t first = s->draft.term_count;
    for (size_t n = 0; n < s->sum.alpha_count; n++) {
        const mr_term *term = &s->sum.alpha[n];
        if (is_difference(s, (int32_t)term->index) == differences)
            MR_PUSH(s->draft.terms, s->draft.term_count,
                    (mrnprk_term){(int32_t)term->index, 0, mrnprk_number_double(&term->value)});
    }
    return s->draft.term_count - first;
}

/* The value of the sum formed so far, which is a new one unless it is a single state. */
static int32_t finish_sum(scheduler *s, bool always_new) {
    mr_row *sum = &s->sum;
    mr_row_tidy(sum);
    const size_t first = s->draft.term_count;
    const size_t states = push_alpha(s, false);
    if (states > 0)
        balance(&s->draft.terms[first], states);
    push_alpha(s, true);
    for (size_t n = 0; n < sum->beta_count; n++)
        MR_PUSH(s->draft.terms, s->draft.term_count,
                (mrnprk_term){(int32_t)sum->beta[n].index, 1,
                              mrnprk_number_double(&sum->beta[n].value)});
    mr_row_clear(sum);
    if (s->draft.term_count == first)
        MR_PUSH(s->draft.terms, s->draft.term_count, (mrnprk_term){0, 0, 0});
    const mrnprk_term *term = &s->draft.terms[first];
    if (always_new || s->draft.term_count > first + 1 || term->times_h || term->weight != 1)
        return emit(s, MRNPRK_COMBINE, first, s->draft.term_count - first, false);
    s->draft.term_count--;
    return term->vector;
}

/* An argument of another term takes the time of this one. A sole argument fills both places. */
static void add_call(scheduler *s, size_t index, double weight) {
    const mr_evaluation *e = &s->t->evaluations[index];
    const size_t own = e->stage[s->t->terms.first[e->term]];
    for (size_t slot = 0; slot < s->draft.width; slot++) {
        mrnprk_call call = {.weight = slot ? 0 : weight};
        for (size_t k = 0; k < 2; k++) {
            const size_t j = e->stage[mr_is_partitioned(s->t) ? 2 * slot + k : 0];
            const mr_number *abscissa = &s->abscissae[e->term][j == MR_NONE ? own : j];
            call.vector[k] = j == MR_NONE ? MRNPRK_NO_VECTOR : s->value_of_row[j];
            call.abscissa[k] = mr_is_zero(abscissa) ? 0 : mrnprk_number_double(abscissa);
        }
        MR_PUSH(s->draft.calls, s->slots, call);
    }
    s->draft.call_count++;
}

static void form_difference(scheduler *s, slope *solved) {
    MR_PUSH(s->draft.terms, s->draft.term_count, (mrnprk_term){solved->known, 0, -1});
    MR_PUSH(s->draft.terms, s->draft.term_count, (mrnprk_term){solved->value, 0, 1});
    solved->value = emit(s, MRNPRK_COMBINE, s->draft.term_count - 2, 2, false);
    solved->known = MRNPRK_NO_VECTOR;
    MR_PUSH(s->differences, s->difference_count, solved->value);
}

static void add_slope(scheduler *s, const mr_term *term) {
    slope *known = &s->slopes[term->index];
    const double amplification =
        known->weight ? pow(10, mr_log_size(&term->value) - mr_log_size(known->weight)) : 0;
    if (amplification > MOST_AMPLIFICATION)
        *known = (slope){.ready = known->ready};
    if (!known->value) {
        add_call(s, term->index, 1);
        const int32_t argument = s->draft.calls[s->slots - s->draft.width].vector[0];
        known->value =
            emit(s, MRNPRK_EVALUATE, s->draft.call_count - 1, 1, argument != s->last_argument);
        s->last_argument = argument;
    }
    if (!known->weight) {
        mr_add_beta(&s->sum, (size_t)known->value, &term->value);
        return;
    }
    if (known->known != MRNPRK_NO_VECTOR &&
        (known->readers >= MANY_READERS || amplification > LARGE_AMPLIFICATION))
        form_difference(s, known);
    mr_div(s->scratch, &term->value, known->weight);
    mr_add_alpha(&s->sum, (size_t)known->value, s->scratch);
    if (known->known == MRNPRK_NO_VECTOR)
        return;
    mr_neg(s->scratch, s->scratch);
    mr_add_alpha(&s->sum, (size_t)known->known, s->scratch);
}

static bool is_implicit(const scheduler *s, size_t row, size_t e) {
    const mr_blocks *blocks = &s->outline->blocks;
    for (size_t r = 0; r < s->t->terms.arguments; r++)
        if (mr_in_block(blocks, s->t->evaluations[e].stage[r], blocks->block_of[row]))
            return true;
    return false;
}

/* Adds the terms that are known already, and then those that need F. */
static void add_slopes(scheduler *s, size_t row, const size_t *order, size_t first, size_t end) {
    const mr_term *beta = s->t->rows[row].beta;
    size_t *missing = mr_alloc(end - first, sizeof *missing), count = 0;
    for (size_t n = first; n < end; n++) {
        const size_t m = order ? order[n] : n;
        if (is_implicit(s, row, beta[m].index))
            continue;
        if (s->slopes[beta[m].index].value)
            add_slope(s, &beta[m]);
        else
            missing[count++] = m;
    }
    for (size_t n = 0; n < count; n++) {
        if (count > BATCH && n % BATCH == 0 && s->sum.alpha_count + s->sum.beta_count > 1) {
            const int32_t partial = finish_sum(s, false);
            mr_add_alpha(&s->sum, (size_t)partial, s->one);
        }
        add_slope(s, &beta[missing[n]]);
    }
    free(missing);
}

/* Everything in a row but its implicit terms. */
static int32_t known_part(scheduler *s, size_t i) {
    const mr_row *row = &s->t->rows[i];
    const accumulator *eager = NULL;
    for (size_t n = 0; n < s->accumulator_count; n++)
        if (s->accumulators[n].row == i)
            eager = &s->accumulators[n];
    s->stage = i;
    mr_set_ratio(s->scratch, !s->outline->increment[i], 1);
    for (size_t n = 0; n < row->alpha_count; n++)
        if (!s->outline->increment[row->alpha[n].index])
            mr_sub(s->scratch, s->scratch, &row->alpha[n].value);
    mr_add_alpha(&s->sum, 0, s->scratch);
    for (size_t n = 0; n < row->alpha_count; n++)
        mr_add_alpha(&s->sum, (size_t)s->value_of_row[row->alpha[n].index], &row->alpha[n].value);
    if (eager && eager->sum)
        mr_add_alpha(&s->sum, (size_t)eager->sum, s->one);
    add_slopes(s, i, eager ? eager->order : NULL, eager ? eager->done : 0, row->beta_count);
    return finish_sum(s, false);
}

static void schedule_block(scheduler *s, const size_t *stages, size_t count) {
    mr_draft *d = &s->draft;
    int32_t known[MRNPRK_MAX_COUPLED_STAGES];
    bool implicit = false;
    for (size_t n = 0; n < count; n++) {
        s->value_of_row[stages[n]] = known[n] = known_part(s, stages[n]);
        for (size_t m = 0; m < s->t->rows[stages[n]].beta_count; m++)
            implicit |= is_implicit(s, stages[n], s->t->rows[stages[n]].beta[m].index);
    }

    if (!implicit)
        return;
    for (size_t n = 0; n < count; n++)
        s->value_of_row[stages[n]] = ++d->values;
    for (size_t n = 0; n < count; n++) {
        const mr_row *row = &s->t->rows[stages[n]];
        mrnprk_equation equation = {s->value_of_row[stages[n]], known[n], (int32_t)d->call_count,
                                    0};
        const mr_term *last = NULL;
        for (size_t m = 0; m < row->beta_count; m++)
            if (is_implicit(s, stages[n], row->beta[m].index)) {
                last = &row->beta[m];
                add_call(s, last->index, mrnprk_number_double(&last->value));
                equation.count++;
            }
        if (equation.count == 1) {
            slope *solved = &s->slopes[last->index];
            solved->value = equation.target;
            solved->known = equation.known;
            solved->weight = &last->value;
        }
        MR_PUSH(d->equations, d->equation_count, equation);
    }
    s->stage = stages[0];
    emit(s, MRNPRK_SOLVE, d->equation_count - count, count, false);
    s->last_argument = INT32_MIN;
}

static void accumulate(scheduler *s, accumulator *a, size_t block) {
    const mr_row *row = &s->t->rows[a->row];
    size_t end = a->done;
    while (end < row->beta_count && s->slopes[row->beta[a->order[end]].index].ready <= block)
        end++;
    if (end == a->done || block >= s->outline->blocks.block_of[a->row])
        return;
    if (a->sum)
        mr_add_alpha(&s->sum, (size_t)a->sum, s->one);
    add_slopes(s, a->row, a->order, a->done, end);
    a->sum = finish_sum(s, true);
    a->done = end;
}

static int by_key(const void *a, const void *b) {
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* An evaluation is ready once an ordinary row has made it; if none does, once its arguments exist.
 */
static void plan_accumulators(scheduler *s, const bool *eager) {
    const mr_tableau *t = s->t;
    const size_t *block_of = s->outline->blocks.block_of;
    for (size_t e = 0; e < t->evaluation_count; e++)
        s->slopes[e].ready = MR_NONE;
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; s->outline->needed[i] && !eager[i] && n < t->rows[i].beta_count; n++)
            s->slopes[t->rows[i].beta[n].index].ready =
                mr_min(s->slopes[t->rows[i].beta[n].index].ready, block_of[i]);
    for (size_t e = 0; e < t->evaluation_count; e++) {
        size_t latest = 0;
        for (size_t r = 0; r < t->terms.arguments; r++)
            if (t->evaluations[e].stage[r] != MR_NONE)
                latest = mr_max(latest, block_of[t->evaluations[e].stage[r]]);
        if (s->slopes[e].ready == MR_NONE)
            s->slopes[e].ready = latest;
    }

    for (size_t i = 0; i < mr_row_count(t); i++) {
        if (!eager[i] || !s->outline->needed[i])
            continue;
        const size_t count = t->rows[i].beta_count;
        uint64_t *keys = mr_pool_alloc(&s->pool, count, sizeof *keys);
        size_t *order = mr_pool_alloc(&s->pool, count, sizeof *order);
        for (size_t n = 0; n < count; n++)
            keys[n] = (uint64_t)s->slopes[t->rows[i].beta[n].index].ready << 32 | n;
        qsort(keys, count, sizeof *keys, by_key);
        for (size_t n = 0; n < count; n++)
            order[n] = keys[n] & UINT32_MAX;
        MR_PUSH(s->accumulators, s->accumulator_count, (accumulator){.row = i, .order = order});
    }
}

static void count_readers(scheduler *s) {
    for (size_t i = 0; i < mr_row_count(s->t); i++)
        for (size_t n = 0; s->outline->needed[i] && n < s->t->rows[i].beta_count; n++) {
            const size_t e = s->t->rows[i].beta[n].index;
            s->slopes[e].readers += !is_implicit(s, i, e);
        }
}

static void declare_terms(scheduler *s) {
    const mr_terms *terms = &s->t->terms;
    int32_t starts = 1 << terms->arguments;
    for (size_t k = 0; k < terms->count; k++) {
        s->abscissae[k] = mr_row_sums(&s->pool, s->t, terms->first[k]);
        starts |= 1 << terms->first[k];
    }
    s->draft.width = (terms->arguments + 1) / 2;
    if (terms->arguments > 2)
        MR_PUSH(s->draft.instructions, s->draft.instruction_count,
                (mrnprk_instruction){.kind = MRNPRK_TERMS, .first = starts});
}

mr_draft mr_schedule(const mr_outline *outline, const bool *eager) {
    const mr_tableau *t = outline->t;
    const mr_blocks *blocks = &outline->blocks;
    scheduler s = {.t = t, .outline = outline, .last_argument = INT32_MIN};
    declare_terms(&s);
    s.value_of_row = mr_pool_alloc(&s.pool, mr_row_count(t), sizeof *s.value_of_row);
    s.slopes = mr_pool_alloc(&s.pool, t->evaluation_count, sizeof *s.slopes);
    s.one = mr_pool_numbers(&s.pool, 2);
    s.scratch = s.one + 1;
    mr_set_ratio(s.one, 1, 1);
    count_readers(&s);
    plan_accumulators(&s, eager);
    for (size_t block = 0; block < blocks->count; block++) {
        const size_t *stages = &blocks->stages[blocks->first[block]];
        if (!outline->needed[stages[0]])
            continue;
        schedule_block(&s, stages, blocks->first[block + 1] - blocks->first[block]);
        for (size_t n = 0; n < s.accumulator_count; n++)
            accumulate(&s, &s.accumulators[n], block);
    }

    s.draft.output = s.value_of_row[t->stages] = known_part(&s, t->stages);
    if (s.draft.output == 0) { /* the caller's y cannot be the result */
        mr_add_alpha(&s.sum, 0, s.one);
        s.draft.output = finish_sum(&s, true);
    }
    s.draft.embedded = t->embedded && outline->needed[t->stages + 1] ? known_part(&s, t->stages + 1)
                                                                     : MRNPRK_NO_VECTOR;
    s.draft.kept = outline->kept == MR_NONE ? 0 : s.value_of_row[outline->kept];
    free(s.accumulators);
    free(s.differences);
    mr_pool_clear(&s.pool);
    return s.draft;
}
