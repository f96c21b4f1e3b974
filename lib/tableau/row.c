/* Sparse rows, and products with the tensor that they stand for. */
#include "tableau/tableau.h"

void mr_add_alpha(mr_row *row, size_t earlier, const mr_number *value) {
    MR_PUSH(row->alpha, row->alpha_count, (mr_term){.index = earlier});
    mr_set(&row->alpha[row->alpha_count - 1].value, value);
}

void mr_add_beta(mr_row *row, size_t evaluation, const mr_number *value) {
    MR_PUSH(row->beta, row->beta_count, (mr_term){.index = evaluation});
    mr_set(&row->beta[row->beta_count - 1].value, value);
}

static int by_index(const void *a, const void *b) {
    const mr_term *x = a, *y = b;
    return x->index != y->index ? (x->index > y->index) - (x->index < y->index)
                                : mr_compare(&x->value, &y->value);
}

static size_t tidy(mr_term *terms, size_t count) {
    if (count > 1)
        qsort(terms, count, sizeof *terms, by_index);
    size_t kept = 0;
    for (size_t n = 0; n < count;) {
        mr_term sum = terms[n];
        for (n++; n < count && terms[n].index == sum.index; n++) {
            mr_add(&sum.value, &sum.value, &terms[n].value);
            mr_clear(&terms[n].value);
        }
        if (mr_is_zero(&sum.value))
            mr_clear(&sum.value);
        else
            terms[kept++] = sum;
    }
    return kept;
}

void mr_row_tidy(mr_row *row) {
    row->alpha_count = tidy(row->alpha, row->alpha_count);
    row->beta_count = tidy(row->beta, row->beta_count);
}

void mr_row_clear(mr_row *row) {
    for (size_t n = 0; n < row->alpha_count; n++)
        mr_clear(&row->alpha[n].value);
    for (size_t n = 0; n < row->beta_count; n++)
        mr_clear(&row->beta[n].value);
    free(row->alpha);
    free(row->beta);
    *row = (mr_row){0};
}

void mr_weight_of_y(mr_number *weight, const mr_row *row) {
    mr_set_ratio(weight, 1, 1);
    for (size_t n = 0; n < row->alpha_count; n++)
        mr_sub(weight, weight, &row->alpha[n].value);
}

void mr_forward(const mr_tableau *t, const mr_number *x, mr_number *rows, size_t count) {
    size_t longest = 0;
    for (size_t i = 0; i < count; i++)
        longest = mr_max(longest, mr_row_length(&t->rows[i]));
    const mr_number **weights = mr_alloc(2 * longest, sizeof(mr_number *));
    const mr_number **values = weights + longest;
    for (size_t i = 0; i < count; i++) {
        const mr_row *row = &t->rows[i];
        for (size_t n = 0; n < mr_row_length(row); n++) {
            const mr_term *term = mr_row_term(row, n);
            weights[n] = &term->value;
            values[n] = n < row->alpha_count ? &rows[term->index] : &x[term->index];
        }
        mr_dot(&rows[i], weights, values, mr_row_length(row));
    }
    free(weights);
}

void mr_backward(const mr_tableau *t, size_t row, mr_number *weights, mr_number *x) {
    const mr_row *r = &t->rows[row];
    if (mr_is_nothing(&weights[row]))
        return;
    for (size_t n = 0; n < r->alpha_count; n++)
        mr_addmul(&weights[r->alpha[n].index], &weights[row], &r->alpha[n].value);
    for (size_t n = 0; n < r->beta_count; n++)
        mr_addmul(&x[r->beta[n].index], &weights[row], &r->beta[n].value);
}

mr_number *mr_full_row(mr_pool *pool, const mr_tableau *t, size_t row) {
    mr_number *x = mr_pool_numbers(pool, t->evaluation_count);
    mr_number *weights = mr_alloc(row + 1, sizeof *weights);
    mr_set_ratio(&weights[row], 1, 1);
    for (size_t i = row + 1; i-- > 0;)
        mr_backward(t, i, weights, x);
    mr_numbers_free(weights, row + 1);
    return x;
}

mr_number *mr_row_sums(mr_pool *pool, const mr_tableau *t, size_t argument) {
    mr_number *sums = mr_pool_numbers(pool, mr_row_count(t));
    mr_number *ones = mr_alloc(t->evaluation_count, sizeof *ones);
    for (size_t e = 0; e < t->evaluation_count; e++)
        if (t->evaluations[e].stage[mr_min(argument, mr_last(t))] != MR_NONE)
            mr_set_ratio(&ones[e], 1, t->evaluations[e].power + 1);
    mr_forward(t, ones, sums, mr_row_count(t));
    mr_numbers_free(ones, t->evaluation_count);
    return sums;
}
