/* R for one z2, as a quotient P/Q of polynomials in z1. The stages satisfy
   Y = c + (W0 + z1 W1) Y, so the terms of their power series in z1 follow from
   (I - W0) Y_k = W1 Y_(k-1). Q is det(I - z1 (I - W0)^-1 W1), and P is Q times the output's series.
 */
#include "stability/quotient.h"

static void release_balls(void *balls, size_t count) {
    _acb_vec_clear(balls, (slong)count);
}

static acb_ptr pool_balls(mr_pool *pool, size_t count) {
    acb_ptr balls = _acb_vec_init((slong)count + 1);
    mr_pool_adopt(pool, balls, count + 1, release_balls);
    return balls;
}

static void add_part(mr_quotient *q, const mr_link_part *part, const acb_t weight) {
    acb_t factor;
    acb_init(factor);
    const size_t v = part->variable;
    const bool further = v != MR_NONE && v > 1;
    acb_set_d(factor, part->sign * (further ? q->t->terms.further[v][0] : 1));
    acb_ptr sums = further ? q->other : v == MR_NONE ? q->alpha : v == 0 ? q->first : q->second;
    acb_addmul(sums + part->link, weight, factor, q->precision);
    acb_clear(factor);
}

/* The degree is at most the number of stages that stand in the first argument. */
static size_t count_first_arguments(mr_pool *pool, const mr_quotient *q) {
    bool *used = mr_pool_alloc(pool, q->t->stages + 1, sizeof *used);
    for (size_t n = 0; n < q->shape.first[q->t->stages + 1]; n++)
        used[q->shape.links[n].j] |= !acb_is_zero(q->first + n);
    size_t count = 0;
    for (size_t j = 0; j < q->t->stages; j++)
        count += used[j];
    return count;
}

mr_quotient mr_quotient_new(mr_pool *pool, const mr_tableau *t, mr_reading reading,
                            slong precision) {
    mr_quotient q = {
        .t = t, .reading = reading, .precision = precision, .shape = mr_linear_new(pool, t)};
    const size_t rows = t->stages + 1, links = q.shape.first[rows];
    acb_ptr *const by_link[] = {&q.alpha, &q.first, &q.second, &q.other, &q.w0, &q.w1};
    for (size_t n = 0; n < MR_LENGTH(by_link); n++)
        *by_link[n] = pool_balls(pool, links);
    q.weight_of_y = pool_balls(pool, rows);
    q.constant = pool_balls(pool, rows);
    acb_ptr weight = pool_balls(pool, 1);
    const mr_link_part *part = q.shape.parts, *end = part + q.shape.part_count;
    for (size_t i = 0, coefficient = 0; i < rows; i++) {
        acb_one(q.weight_of_y + i);
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++, coefficient++) {
            mr_read_as(acb_realref(weight), &mr_row_term(&t->rows[i], n)->value, reading,
                       precision);
            if (n < t->rows[i].alpha_count)
                acb_sub(q.weight_of_y + i, q.weight_of_y + i, weight, precision);
            for (; part != end && part->coefficient == coefficient; part++)
                add_part(&q, part, weight);
        }
    }
    q.length = (slong)count_first_arguments(pool, &q) + 1;
    return q;
}

double mr_quotient_work(const mr_quotient *q) {
    const double length = (double)q->length;
    return ((double)q->shape.first[q->t->stages + 1] + length * length) * length +
           pow((double)q->shape.blocks.largest, 4);
}

/* w0 comes with the rates in it. The link to the running state is spent on the moments. */
static void weigh_flow(mr_quotient *q, size_t i) {
    const mr_link *running = mr_find_link(&q->shape, i, i);
    acb_ptr x = _acb_vec_init(MR_MOST_MOMENTS + 2), weights = x + 1;
    if (running)
        acb_swap(x, q->w0 + (running - q->shape.links));
    mr_ball_moments(x, q->shape.moments[i], weights, q->precision);
    acb_mul(q->constant + i, q->weight_of_y + i, weights, q->precision);
    for (size_t n = q->shape.first[i]; n < q->shape.first[i + 1]; n++) {
        acb_srcptr moment = weights + q->shape.links[n].power + 1;
        acb_mul(q->w1 + n, q->first + n, moment, q->precision);
        acb_mul(q->w0 + n, q->w0 + n, moment, q->precision);
        acb_addmul(q->w0 + n, q->alpha + n, weights, q->precision);
    }
    _acb_vec_clear(x, MR_MOST_MOMENTS + 2);
}

static void set_weights(mr_quotient *q, const acb_t z2) {
    for (size_t i = 0; i <= q->t->stages; i++) {
        const bool flow = q->shape.moments[i] > 0;
        acb_set(q->constant + i, q->weight_of_y + i);
        for (size_t n = q->shape.first[i]; n < q->shape.first[i + 1]; n++) {
            acb_set(q->w0 + n, q->other + n);
            acb_addmul(q->w0 + n, q->second + n, z2, q->precision);
            acb_set(q->w1 + n, q->first + n);
            if (!flow)
                acb_add(q->w0 + n, q->w0 + n, q->alpha + n, q->precision);
        }
        if (flow)
            weigh_flow(q, i);
    }
}

/* The stages that depend on each other, with (I - W0)^-1 and W1 on them alone. */
typedef struct {
    const size_t *rows;
    slong size;
    bool implicit;
    acb_mat_t inverse, w1;
} block;

static slong position_in(const block *b, size_t stage) {
    slong n = 0;
    while (n < b->size && b->rows[n] != stage)
        n++;
    return n;
}

/* Multiplies the block's factor into the denominator. False if z2 is a pole. */
static bool factorise(const mr_quotient *q, block *b, acb_poly_t denominator) {
    acb_mat_one(b->inverse);
    for (slong k = 0; k < b->size; k++)
        for (size_t n = q->shape.first[b->rows[k]]; n < q->shape.first[b->rows[k] + 1]; n++) {
            const slong m = position_in(b, q->shape.links[n].j);
            if (m == b->size)
                continue;
            acb_ptr entry = acb_mat_entry(b->inverse, k, m);
            acb_sub(entry, entry, q->w0 + n, q->precision);
            acb_set(acb_mat_entry(b->w1, k, m), q->w1 + n);
        }
    if (!acb_mat_inv(b->inverse, b->inverse, q->precision))
        return false;
    acb_poly_t factor;
    acb_poly_init(factor);
    acb_mat_mul(b->w1, b->inverse, b->w1, q->precision);
    acb_mat_charpoly(factor, b->w1, q->precision);
    _acb_poly_reverse(factor->coeffs, factor->coeffs, b->size + 1, b->size + 1);
    _acb_poly_normalise(factor);
    acb_poly_mullow_classical(denominator, denominator, factor, q->length, q->precision);
    acb_poly_clear(factor);
    return true;
}

/* Term k of the series of the block's stages, whose own terms k are still zero. */
static void advance(const mr_quotient *q, const block *b, acb_ptr series, slong k,
                    acb_mat_t right) {
    for (slong m = 0; m < b->size; m++) {
        const size_t i = b->rows[m];
        acb_ptr sum = acb_mat_entry(right, m, 0);
        acb_zero(sum);
        if (k == 0)
            acb_set(sum, q->constant + i);
        for (size_t n = q->shape.first[i]; n < q->shape.first[i + 1]; n++) {
            acb_srcptr term = series + (slong)q->shape.links[n].j * q->length + k;
            if (!acb_is_zero(q->w0 + n))
                acb_addmul(sum, q->w0 + n, term, q->precision);
            if (k > 0 && !acb_is_zero(q->w1 + n))
                acb_addmul(sum, q->w1 + n, term - 1, q->precision);
        }
    }
    if (b->implicit)
        acb_mat_mul_classical(right, b->inverse, right, q->precision);
    for (slong m = 0; m < b->size; m++) {
        acb_ptr term = series + (slong)b->rows[m] * q->length + k;
        acb_swap(term, acb_mat_entry(right, m, 0));
        /* From stage to stage a radius grows where the error does not. */
        if (q->reading == MR_MIDPOINTS)
            acb_get_mid(term, term);
    }
}

static bool solve(const mr_quotient *q, const size_t *rows, size_t size, acb_ptr series,
                  acb_poly_t denominator) {
    block b = {.rows = rows, .size = (slong)size, .implicit = size > 1};
    for (size_t n = q->shape.first[*rows]; n < q->shape.first[*rows + 1]; n++)
        b.implicit |= q->shape.links[n].j == *rows && q->shape.moments[*rows] == 0;
    const slong order = b.implicit ? b.size : 0;
    acb_mat_t right;
    acb_mat_init(right, b.size, 1);
    acb_mat_init(b.inverse, order, order);
    acb_mat_init(b.w1, order, order);
    const bool regular = !b.implicit || factorise(q, &b, denominator);
    for (slong k = 0; regular && k < q->length; k++)
        advance(q, &b, series, k, right);
    acb_mat_clear(right);
    acb_mat_clear(b.inverse);
    acb_mat_clear(b.w1);
    return regular;
}

bool mr_quotient_at(mr_quotient *q, double complex z2, acb_poly_t numerator,
                    acb_poly_t denominator) {
    const mr_blocks *blocks = &q->shape.blocks;
    const slong count = (slong)(q->t->stages + 1) * q->length;
    acb_ptr series = _acb_vec_init(count + 1), point = series + count;
    mr_set_complex(point, z2);
    set_weights(q, point);
    acb_poly_one(denominator);
    bool regular = true;
    for (size_t n = 0; n < blocks->count && regular; n++)
        regular = solve(q, &blocks->stages[blocks->first[n]],
                        blocks->first[n + 1] - blocks->first[n], series, denominator);
    regular = regular && solve(q, &q->t->stages, 1, series, denominator);
    acb_poly_zero(numerator);
    for (slong k = 0; k < q->length; k++)
        acb_poly_set_coeff_acb(numerator, k, point - q->length + k);
    acb_poly_mullow_classical(numerator, numerator, denominator, q->length, q->precision);
    _acb_vec_clear(series, count + 1);
    return regular;
}
