#include "stability/linear.h"

mr_link *mr_find_link(const mr_linear *l, size_t i, size_t j) {
    for (size_t n = l->first[i]; n < l->first[i + 1]; n++)
        if (l->links[n].j == j)
            return &l->links[n];
    return NULL;
}

static mr_link *link_to(mr_linear *l, size_t i, size_t j) {
    mr_link *link = mr_find_link(l, i, j);
    if (link)
        return link;
    link = &l->links[l->first[i + 1]++];
    link->j = j;
    return link;
}

static bool stands_in(const mr_tableau *t, size_t row) {
    return row >= mr_own_stages(t) && row < t->stages;
}

mr_linear mr_linear_new(mr_pool *pool, const mr_tableau *t) {
    const size_t rows = t->stages + 1;
    mr_linear l = {.t = t,
                   .blocks = mr_find_blocks(pool, t),
                   .links = mr_pool_alloc(pool, 2 * mr_term_count(t), sizeof(mr_link)),
                   .first = mr_pool_alloc(pool, rows + 1, sizeof(size_t)),
                   .flow_of = mr_pool_alloc(pool, rows, sizeof(const mr_flow *)),
                   .shares = mr_pool_alloc(pool, rows, sizeof(double)),
                   .stages = mr_pool_alloc(pool, rows, sizeof(double complex))};
    l.matrix = mr_pool_alloc(pool, (l.blocks.largest + 1) * (l.blocks.largest + 1),
                             sizeof(double complex));
    for (size_t i = 0; i < rows; i++) {
        const mr_row *row = &t->rows[i];
        l.first[i + 1] = l.first[i];
        l.flow_of[i] = mr_flow_at(t, i);
        if (l.flow_of[i])
            l.shares[i] = mrnprk_number_double(&l.flow_of[i]->share);
        if (l.flow_of[i] || stands_in(t, i))
            continue;
        for (size_t n = 0; n < row->alpha_count; n++)
            link_to(&l, i, row->alpha[n].index)->alpha +=
                mrnprk_number_double(&row->alpha[n].value);
        for (size_t n = 0; n < 2 * row->beta_count; n++) {
            const size_t j = t->evaluations[row->beta[n / 2].index].stage[n % 2];
            if (j != MR_NONE)
                link_to(&l, i, j)->a[n % 2] += mrnprk_number_double(&row->beta[n / 2].value);
        }
    }
    return l;
}

/* These skip the care for infinities that makes C's own complex operations slow. */
static double complex times(double complex a, double complex b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b),
                 creal(a) * cimag(b) + cimag(a) * creal(b));
}

static double complex over(double complex a, double complex b) {
    return times(a, conj(b)) / mr_square(b);
}

static double complex weight_of(const mr_link *link, const double complex z[2]) {
    return link->alpha + z[0] * link->a[0] + z[1] * link->a[1];
}

/* With x = d z2, a flow gives exp(x) W + d z1 (phi1(x) P + phi2(x) (Q - P)). These are the weights
   of W, P and Q. */
static void flow_weights(const mr_linear *l, size_t i, const double complex z[2],
                         double complex weights[3]) {
    const bool swapped = l->flow_of[i]->swapped;
    const double complex x = l->shares[i] * z[!swapped];
    const double complex source = l->shares[i] * z[swapped];
    double complex phi[2] = {1, 1};
    if (mr_square(x) > 0.25) {
        weights[0] = cexp(x);
        phi[0] = over(weights[0] - 1, x);
        phi[1] = over(phi[0] - 1, x);
    } else {
        for (int32_t k = 15; k > 2; k--)
            phi[1] = 1 + times(phi[1], x) / k;
        phi[1] /= 2;
        phi[0] = 1 + times(x, phi[1]);
        weights[0] = 1 + times(x, phi[0]);
    }
    weights[1] = times(source, phi[0] - phi[1]);
    weights[2] = times(source, phi[1]);
}

/* Puts weight * Y_j on the right side of the row, or on the left if Y_j is in the block. */
static void place(const mr_linear *l, const size_t *block, size_t size, double complex *row,
                  size_t j, double complex weight) {
    size_t n = 0;
    while (n < size && block[n] != j)
        n++;
    row[n] += n < size ? -weight : times(weight, l->stages[j]);
}

static void solve_block(mr_linear *l, const size_t *block, size_t size, const double complex z[2]) {
    for (size_t k = 0; k < size; k++) {
        const size_t i = block[k];
        const mr_flow *flow = l->flow_of[i];
        double complex *row = l->matrix + k * (size + 1);
        for (size_t j = 0; j <= size; j++)
            row[j] = j == k || (j == size && !flow);
        for (size_t n = l->first[i]; n < l->first[i + 1]; n++) {
            row[size] -= l->links[n].alpha;
            place(l, block, size, row, l->links[n].j, weight_of(&l->links[n], z));
        }
        if (!flow)
            continue;
        double complex weights[3];
        flow_weights(l, i, z, weights);
        for (size_t n = 0; n < 3; n++)
            place(l, block, size, row, n ? flow->ends[n - 1] : flow->start, weights[n]);
    }
    if (size > 1)
        l->denominator *= mr_eliminate(l->matrix, size);
    else if (l->matrix[0] != 1) {
        l->denominator = times(l->denominator, l->matrix[0]);
        l->matrix[1] = over(l->matrix[1], l->matrix[0]);
    }
    for (size_t k = 0; k < size; k++)
        l->stages[block[k]] = l->matrix[k * (size + 1) + size];
}

double complex mr_linear_value(mr_linear *l, double complex z1, double complex z2) {
    const mr_blocks *b = &l->blocks;
    const double complex z[2] = {z1, z2};
    l->denominator = 1;
    for (size_t n = 0; n < b->count; n++) {
        const size_t *block = &b->stages[b->first[n]];
        const size_t size = b->first[n + 1] - b->first[n];
        if (size > 1 || !stands_in(l->t, *block))
            solve_block(l, block, size, z);
    }
    solve_block(l, &l->t->stages, 1, z);
    return l->stages[l->t->stages];
}

/* The transposed system, from the output backwards. theta holds the right sides to begin with. */
static void solve_transposed(mr_linear *l, const size_t *block, size_t size,
                             const double complex z[2], double complex *theta) {
    for (size_t k = 0; k < size; k++) {
        double complex *row = l->matrix + k * (size + 1);
        for (size_t m = 0; m < size; m++) {
            const mr_link *link = mr_find_link(l, block[m], block[k]);
            row[m] = (m == k) - (link ? weight_of(link, z) : 0);
        }
        row[size] = theta[block[k]];
    }
    if (size > 1 || l->matrix[0] != 1)
        mr_eliminate(l->matrix, size);
    for (size_t k = 0; k < size; k++)
        for (size_t n = l->first[block[k]]; n < l->first[block[k] + 1]; n++)
            theta[l->links[n].j] +=
                times(weight_of(&l->links[n], z), l->matrix[k * (size + 1) + size]);
    for (size_t k = 0; k < size; k++)
        theta[block[k]] = l->matrix[k * (size + 1) + size];
}

void mr_linear_sensitivity(mr_linear *l, double complex z1, double complex z2,
                           double complex *theta) {
    const mr_blocks *b = &l->blocks;
    const size_t output = l->t->stages;
    const double complex z[2] = {z1, z2};
    memset(theta, 0, output * sizeof *theta);
    for (size_t n = l->first[output]; n < l->first[output + 1]; n++)
        theta[l->links[n].j] = weight_of(&l->links[n], z);
    for (size_t n = b->count; n-- > 0;)
        solve_transposed(l, &b->stages[b->first[n]], b->first[n + 1] - b->first[n], z, theta);
}
