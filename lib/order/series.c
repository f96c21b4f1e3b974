/* In a flow, each elementary weight is a polynomial in q. Here its coefficients become rows and
   evaluations of their own, so that the recurrence for the weights needs no other change than a
   product of polynomials. Nothing is cut off up to the order asked for, so the flows are exact. */
#include "order/order.h"

typedef struct {
    const mr_tableau *t;
    mr_series *series;
    mr_tableau *made;
    size_t length;       /* of a polynomial */
    size_t *first_term;  /* of each row of t */
    size_t *first_slope; /* of each evaluation of t */
    size_t count;        /* of the origins so far */
    mr_number one;
} expansion;

/* A node adds 1 to the degree, its factor q^p adds p, and a moving argument 1 more. */
static size_t polynomial_length(const mr_tableau *t, size_t order) {
    size_t gain = 1;
    for (const mr_evaluation *e = t->evaluations; e != t->evaluations + t->evaluation_count; e++)
        gain = mr_max(gain, 1 + e->power);
    return gain * (order - 1) + 1;
}

static size_t shifted(const expansion *x, size_t row) {
    return row < x->t->stages ? row : row - x->t->stages + x->made->stages;
}

/* Adds term n of row i, times a fraction, to a row of the result. With MR_NONE, the fraction alone.
 */
static void add_term(expansion *x, size_t row, bool state, size_t index, size_t i, size_t n,
                     int64_t numerator, uint64_t denominator) {
    mr_row *to = &x->made->rows[row];
    (state ? mr_add_alpha : mr_add_beta)(
        to, index, i == MR_NONE ? &x->one : &mr_row_term(&x->t->rows[i], n)->value);
    mr_number *value =
        state ? &to->alpha[to->alpha_count - 1].value : &to->beta[to->beta_count - 1].value;
    mr_mul_ratio(value, value, numerator, denominator);
    MR_PUSH(x->series->origins, x->count,
            (mr_term_origin){i == MR_NONE ? MR_NONE : x->first_term[i] + n,
                             (double)numerator / (double)denominator});
}

/* The coefficient of q^k in row i; or with MR_NONE the sum of them all, which is the row itself. */
static void add_row(expansion *x, size_t row, size_t i, size_t k) {
    const mr_row *from = &x->t->rows[i];
    for (size_t n = 0; n < from->alpha_count && (k == 0 || k == MR_NONE); n++)
        add_term(x, row, true, shifted(x, from->alpha[n].index), i, n, 1, 1);
    for (size_t n = from->alpha_count; n < mr_row_length(from); n++) {
        const size_t index = mr_row_term(from, n)->index;
        const mr_evaluation *e = &x->t->evaluations[index];
        for (size_t m = 0; m < (e->flow == MR_NONE ? 1 : x->length); m++)
            if (k == MR_NONE || k == m + e->power + 1)
                add_term(x, row, false, x->first_slope[index] + m, i, n, 1, m + e->power + 1);
    }
}

/* After the stages come the running state of each flow, and then two rows for each moving argument.
 */
static void add_evaluations(expansion *x) {
    const mr_tableau *t = x->t;
    size_t blend = t->stages + t->flow_count * x->length;
    for (size_t index = 0; index < t->evaluation_count; index++) {
        mr_evaluation e = t->evaluations[index];
        for (size_t r = 0; r < t->terms.arguments; r++) {
            const bool running = e.stage[r] == MR_RUNNING;
            if (!running && e.toward[r] == MR_NONE)
                continue;
            e.stage[r] = running
                             ? t->stages + (size_t)(mr_flow_at(t, e.flow) - t->flows) * x->length
                             : blend;
            e.toward[r] = e.stage[r] + (running ? x->length - 1 : 1);
            blend += running ? 0 : 2;
        }
        x->first_slope[index] = x->made->evaluation_count;
        for (e.power = 0; e.power < (e.flow == MR_NONE ? 1 : x->length); e.power++)
            MR_PUSH(x->made->evaluations, x->made->evaluation_count, e);
    }
}

static void add_rows(expansion *x) {
    const mr_tableau *t = x->t;
    size_t row = 0;
    for (; row < t->stages; row++)
        add_row(x, row, row, MR_NONE);
    for (size_t n = 0; n < t->flow_count * x->length; n++)
        add_row(x, row++, t->flows[n / x->length].row, n % x->length);
    for (const mr_evaluation *e = t->evaluations; e != t->evaluations + t->evaluation_count; e++)
        for (size_t r = 0; r < t->terms.arguments; r++) {
            if (e->toward[r] == MR_NONE)
                continue;
            add_term(x, row, true, e->stage[r], MR_NONE, 0, 1, 1);
            add_term(x, row + 1, true, e->stage[r], MR_NONE, 0, -1, 1);
            add_term(x, row + 1, true, e->toward[r], MR_NONE, 0, 1, 1);
            row += 2;
        }
    for (size_t i = t->stages; i < mr_row_count(t); i++)
        add_row(x, row++, i, MR_NONE);
}

mr_series mr_series_of(mr_pool *pool, const mr_tableau *t, size_t order) {
    if (t->flow_count == 0)
        return (mr_series){t, NULL, SIZE_MAX};
    mr_series series = {.order = order};
    expansion x = {.t = t,
                   .series = &series,
                   .length = polynomial_length(t, order),
                   .first_term = mr_pool_alloc(pool, mr_row_count(t) + 1, sizeof(size_t)),
                   .first_slope = mr_pool_alloc(pool, t->evaluation_count, sizeof(size_t))};
    size_t stages = t->stages + t->flow_count * x.length;
    for (size_t n = 0; n < t->evaluation_count * t->terms.arguments; n++)
        stages += t->evaluations[n / t->terms.arguments].toward[n % t->terms.arguments] == MR_NONE
                      ? 0
                      : 2;
    for (size_t i = 0; i < mr_row_count(t); i++)
        x.first_term[i + 1] = x.first_term[i] + mr_row_length(&t->rows[i]);
    series.t = x.made =
        mr_pool_tableau(pool, mr_tableau_for(&t->terms, stages, t->embedded, t->precision));
    mr_set_ratio(&x.one, 1, 1);
    add_evaluations(&x);
    add_rows(&x);
    mr_clear(&x.one);
    mr_term_origin *origins = series.origins;
    series.origins = mr_pool_alloc(pool, x.count, sizeof *origins);
    if (x.count > 0)
        memcpy(series.origins, origins, x.count * sizeof *origins);
    free(origins);
    return series;
}
