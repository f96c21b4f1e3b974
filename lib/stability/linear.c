#include "stability/linear.h"

static size_t find_link(const mr_linear *l, size_t i, size_t j, size_t power) {
    size_t n = l->first[i];
    while (n < l->first[i + 1] && (l->links[n].j != j || l->links[n].power != power))
        n++;
    return n;
}

mr_link *mr_find_link(const mr_linear *l, size_t i, size_t j) {
    const size_t n = find_link(l, i, j, 0);
    return n < l->first[i + 1] ? &l->links[n] : NULL;
}

static void add_part(mr_linear *l, size_t i, size_t coefficient, mr_feed feed) {
    const size_t j = feed.stage == MR_RUNNING ? i : feed.stage;
    const size_t n = find_link(l, i, j, feed.power);
    l->links[n] = (mr_link){.j = j, .power = feed.power};
    l->first[i + 1] = mr_max(l->first[i + 1], n + 1);
    l->parts[l->part_count++] = (mr_link_part){coefficient, n, feed.variable, feed.sign};
    if (l->moments[i] > 0)
        l->moments[i] = mr_max(l->moments[i], feed.power + 1);
}

mr_linear mr_linear_new(mr_pool *pool, const mr_tableau *t) {
    const size_t rows = mr_row_count(t);
    const size_t room = mr_term_count(t) * mr_variable_count(t) * (t->flow_count ? 3 : 1);
    mr_linear l = {.t = t,
                   .blocks = mr_find_blocks(pool, t),
                   .links = mr_pool_alloc(pool, room, sizeof(mr_link)),
                   .first = mr_pool_alloc(pool, rows + 1, sizeof(size_t)),
                   .moments = mr_pool_alloc(pool, rows, sizeof(size_t)),
                   .parts = mr_pool_alloc(pool, room, sizeof(mr_link_part)),
                   .coefficients = mr_pool_alloc(pool, mr_term_count(t), sizeof(double)),
                   .stages = mr_pool_alloc(pool, rows, sizeof(double complex))};
    l.matrix = mr_pool_alloc(pool, (l.blocks.largest + 1) * (l.blocks.largest + 1),
                             sizeof(double complex));
    for (size_t i = 0, coefficient = 0; i < rows; i++) {
        const mr_row *row = &t->rows[i];
        l.first[i + 1] = l.first[i];
        l.moments[i] = mr_flow_at(t, i) != NULL;
        for (size_t n = 0; n < mr_row_length(row); n++, coefficient++) {
            const mr_term *term = mr_row_term(row, n);
            mr_feed feeds[MR_MOST_FEEDS];
            feeds[0] = (mr_feed){MR_NONE, term->index, 0, 1};
            const size_t count = n < row->alpha_count ? 1 : mr_find_feeds(t, term->index, feeds);
            for (size_t k = 0; k < count; k++)
                add_part(&l, i, coefficient, feeds[k]);
            l.coefficients[coefficient] = mrnprk_number_double(&term->value);
        }
    }
    mr_linear_update(&l);
    return l;
}

void mr_linear_update(mr_linear *l) {
    for (size_t n = 0; n < l->first[mr_row_count(l->t)]; n++)
        l->links[n] = (mr_link){.j = l->links[n].j, .power = l->links[n].power};
    for (const mr_link_part *p = l->parts; p != l->parts + l->part_count; p++) {
        mr_link *link = &l->links[p->link];
        *(p->variable == MR_NONE ? &link->alpha : &link->a[p->variable]) +=
            p->sign * l->coefficients[p->coefficient];
    }
}

/* These skip the care for infinities that makes C's own complex operations slow. */
static double complex times(double complex a, double complex b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b),
                 creal(a) * cimag(b) + cimag(a) * creal(b));
}

static double complex over(double complex a, double complex b) {
    return times(a, conj(b)) / mr_square(b);
}

static inline double complex rate_of(const mr_linear *l, const mr_link *link,
                                     const double complex *z) {
    double complex rate = z[0] * link->a[0] + z[1] * link->a[1];
    for (size_t v = 2; v < l->t->terms.arguments; v++)
        rate += z[v] * link->a[v];
    return rate;
}

static inline double complex weight_of(const mr_linear *l, const mr_link *link,
                                       const double complex *z) {
    return link->alpha + rate_of(l, link, z);
}

/* x m_p = p m_(p-1) - 1. That is stable upwards for large x, and otherwise downwards from a series.
 */
void mr_moments(double complex x, size_t count, double complex *weights) {
    if (4 * mr_square(x) > (double)(count * count)) {
        weights[0] = cexp(x);
        for (size_t p = 0; p < count; p++)
            weights[p + 1] = over((double)mr_max(p, 1) * weights[p] - 1, x);
        return;
    }
    double complex moment = 0;
    for (size_t p = x == 0 ? count : 3 * count + 14; p-- > 0;) {
        moment = (1 + times(x, moment)) * (1 / (double)(p + 1));
        if (p < count)
            weights[p + 1] = moment;
    }
    weights[0] = 1 + times(x, moment);
}

static double complex flow_end(const mr_linear *l, size_t i, const double complex *z, double y) {
    double complex weights[MR_MOST_MOMENTS + 1];
    const mr_link *running = mr_find_link(l, i, i);
    mr_moments(running ? rate_of(l, running, z) : 0, l->moments[i], weights);
    double complex start = y, forcing = 0;
    for (const mr_link *link = l->links + l->first[i]; link != l->links + l->first[i + 1]; link++) {
        if (link == running)
            continue;
        start += link->alpha * (l->stages[link->j] - y);
        forcing += times(times(weights[link->power + 1], rate_of(l, link, z)), l->stages[link->j]);
    }
    return times(weights[0], start) + forcing;
}

/* Puts weight * Y_j on the right side of the row, or on the left if Y_j is in the block. */
static void place(const mr_linear *l, const size_t *block, size_t size, double complex *row,
                  size_t j, double complex weight) {
    size_t n = 0;
    while (n < size && block[n] != j)
        n++;
    row[n] += n < size ? -weight : times(weight, l->stages[j]);
}

static void solve_alone(mr_linear *l, size_t i, const double complex *z, double y,
                        double complex source) {
    double complex sum = y + source, diagonal = 1;
    for (const mr_link *link = l->links + l->first[i]; link != l->links + l->first[i + 1]; link++) {
        sum -= link->alpha * y;
        if (link->j == i)
            diagonal -= weight_of(l, link, z);
        else
            sum += times(weight_of(l, link, z), l->stages[link->j]);
    }
    l->denominator = times(l->denominator, diagonal);
    l->stages[i] = diagonal == 1 ? sum : over(sum, diagonal);
}

static void solve_block(mr_linear *l, const size_t *block, size_t size, const double complex *z,
                        double y, const double complex *sources) {
    if (l->moments[*block] > 0) {
        l->stages[*block] = flow_end(l, *block, z, y) + (sources ? sources[*block] : 0);
        return;
    }
    if (size == 1) {
        solve_alone(l, *block, z, y, sources ? sources[*block] : 0);
        return;
    }
    for (size_t k = 0; k < size; k++) {
        const size_t i = block[k];
        double complex *row = l->matrix + k * (size + 1);
        for (size_t j = 0; j < size; j++)
            row[j] = j == k;
        row[size] = y + (sources ? sources[i] : 0);
        for (size_t n = l->first[i]; n < l->first[i + 1]; n++) {
            row[size] -= l->links[n].alpha * y;
            place(l, block, size, row, l->links[n].j, weight_of(l, &l->links[n], z));
        }
    }
    l->denominator *= mr_eliminate(l->matrix, size);
    for (size_t k = 0; k < size; k++)
        l->stages[block[k]] = l->matrix[k * (size + 1) + size];
}

double complex mr_linear_step(mr_linear *l, const double complex *z, double y,
                              const double complex *sources) {
    const mr_blocks *b = &l->blocks;
    l->denominator = 1;
    for (size_t n = 0; n < b->count; n++)
        solve_block(l, &b->stages[b->first[n]], b->first[n + 1] - b->first[n], z, y, sources);
    for (size_t i = l->t->stages; i < (sources ? mr_row_count(l->t) : l->t->stages + 1); i++)
        solve_block(l, &i, 1, z, y, sources);
    return l->stages[l->t->stages];
}

double complex mr_linear_value(mr_linear *l, double complex z1, double complex z2) {
    double complex z[MRNPRK_MAX_ARGUMENTS] = {z1, z2};
    for (size_t v = 2; v < l->t->terms.arguments; v++)
        z[v] = CMPLX(l->t->terms.further[v][0], l->t->terms.further[v][1]);
    return mr_linear_step(l, z, 1, NULL);
}

/* The transposed system, from the output backwards. theta holds the right sides to begin with. */
static void solve_transposed(mr_linear *l, const size_t *block, size_t size,
                             const double complex *z, double complex *theta) {
    for (size_t k = 0; k < size; k++) {
        double complex *row = l->matrix + k * (size + 1);
        for (size_t m = 0; m < size; m++) {
            const size_t n = find_link(l, block[m], block[k], 0);
            row[m] = (m == k) - (n < l->first[block[m] + 1] ? weight_of(l, &l->links[n], z) : 0);
        }
        row[size] = theta[block[k]];
    }
    if (size > 1 || l->matrix[0] != 1)
        mr_eliminate(l->matrix, size);
    for (size_t k = 0; k < size; k++)
        for (size_t n = l->first[block[k]]; n < l->first[block[k] + 1]; n++)
            theta[l->links[n].j] +=
                times(weight_of(l, &l->links[n], z), l->matrix[k * (size + 1) + size]);
    for (size_t k = 0; k < size; k++)
        theta[block[k]] = l->matrix[k * (size + 1) + size];
}

void mr_linear_sensitivity(mr_linear *l, double complex z1, double complex z2,
                           double complex *theta) {
    const mr_blocks *b = &l->blocks;
    const size_t output = l->t->stages;
    const double complex z[MRNPRK_MAX_ARGUMENTS] = {z1, z2};
    memset(theta, 0, output * sizeof *theta);
    for (size_t n = l->first[output]; n < l->first[output + 1]; n++)
        theta[l->links[n].j] = weight_of(l, &l->links[n], z);
    for (size_t n = b->count; n-- > 0;)
        solve_transposed(l, &b->stages[b->first[n]], b->first[n + 1] - b->first[n], z, theta);
}
