#include "design/batch.h"

typedef struct {
    double re[MR_LANES], im[MR_LANES];
} lanes;

/* One component of a stage: Y - y, and Y times the matrices of the first and of the last argument.
 */
typedef struct {
    lanes change, first, last;
} component;

struct mr_batch {
    const mr_linear *l;
    double z1[MR_LANES];
    mr_batch_test test;
    size_t rows;
    component *stages;        /* by column of the step's matrix, by row, and by component */
    double complex *moments;  /* by row and component, as mr_moments gives them */
    double *stiff;            /* by link: the weight of `first` */
    double complex *adjoints; /* by row and component */
    double (*by_link)[3];     /* the gradient by alpha, by `stiff` and by the weight of `last` */
};

enum { MOMENTS = MR_MOST_MOMENTS + 1 };

mr_batch *mr_batch_new(mr_pool *pool, const mr_linear *l, const double z1[MR_LANES]) {
    const size_t rows = l->t->stages + 1;
    for (size_t r = 0; r < mr_last(l->t); r++)
        if (mr_runs_in(l->t, r))
            return NULL;
    if (l->blocks.largest > 1)
        return NULL;
    mr_batch *b = mr_pool_alloc(pool, 1, sizeof *b);
    *b = (mr_batch){.l = l,
                    .rows = rows,
                    .stages = mr_pool_alloc(pool, 4 * rows, sizeof *b->stages),
                    .moments = mr_pool_alloc(pool, 2 * rows * MOMENTS, sizeof *b->moments),
                    .stiff = mr_pool_alloc(pool, l->first[rows], sizeof *b->stiff),
                    .adjoints = mr_pool_alloc(pool, 2 * rows, sizeof *b->adjoints),
                    .by_link = mr_pool_alloc(pool, l->first[rows], sizeof *b->by_link)};
    memcpy(b->z1, z1, sizeof b->z1);
    return b;
}

static component *stage_at(const mr_batch *b, size_t column, size_t i) {
    return b->stages + 2 * (column * b->rows + i);
}

static size_t row_in_turn(const mr_batch *b, size_t n) {
    return n + 1 < b->rows ? b->l->blocks.stages[n] : n;
}

#define EACH_LANE _Pragma("omp simd") for (size_t k = 0; k < MR_LANES; k++)
#define INLINED __attribute__((always_inline)) static inline

INLINED void add_real(lanes *sum, double a, const lanes *x) {
    if (a == 0)
        return;
    EACH_LANE {
        sum->re[k] += a * x->re[k];
        sum->im[k] += a * x->im[k];
    }
}

INLINED void add_complex(lanes *sum, double complex a, const lanes *x) {
    const double re = creal(a), im = cimag(a);
    EACH_LANE {
        sum->re[k] += re * x->re[k] - im * x->im[k];
        sum->im[k] += re * x->im[k] + im * x->re[k];
    }
}

/* Component c of the row without its own link. In a flow that is its end. */
INLINED lanes known_part(const mr_batch *b, size_t column, size_t i, size_t c) {
    const mr_linear *l = b->l;
    lanes sums[MOMENTS];
    memset(sums, 0, (l->moments[i] + 1) * sizeof *sums);
    EACH_LANE {
        sums->re[k] = c == column;
    }
    for (size_t n = l->first[i]; n < l->first[i + 1]; n++) {
        const mr_link *link = &l->links[n];
        const component *from = stage_at(b, column, link->j) + c;
        lanes *slopes = l->moments[i] ? &sums[link->power + 1] : sums;
        if (link->j == i)
            continue;
        add_real(sums, link->alpha, &from->change);
        add_real(slopes, b->stiff[n], &from->first);
        add_real(slopes, c == 0 ? link->a[1] : 0, &from->last);
    }
    if (l->moments[i] == 0)
        return *sums;
    lanes end = {{0}, {0}};
    for (size_t p = 0; p <= l->moments[i]; p++)
        add_complex(&end, b->moments[(2 * i + c) * MOMENTS + p], &sums[p]);
    return end;
}

/* By Cramer's rule. Only the first entry of the matrix is complex; for a number, the last is 1. */
INLINED void solve(const mr_batch *b, size_t link, lanes y[2]) {
    const double(*p)[2] = b->test.matrix;
    const double complex own = b->l->links[link].a[1] * b->test.z2;
    const double re = 1 - creal(own), im = -cimag(own), g = b->stiff[link];
    EACH_LANE {
        const double x = g * b->z1[k];
        const double m00 = re - x * p[0][0], m01 = -x * p[0][1], m10 = -x * p[1][0],
                     m11 = 1 - x * p[1][1];
        const double det_re = m00 * m11 - m01 * m10, det_im = im * m11;
        const double scale = 1 / (det_re * det_re + det_im * det_im);
        const double a_re = m11 * y[0].re[k] - m01 * y[1].re[k],
                     a_im = m11 * y[0].im[k] - m01 * y[1].im[k];
        const double b_re = m00 * y[1].re[k] - im * y[1].im[k] - m10 * y[0].re[k];
        const double b_im = m00 * y[1].im[k] + im * y[1].re[k] - m10 * y[0].im[k];
        y[0].re[k] = (a_re * det_re + a_im * det_im) * scale;
        y[0].im[k] = (a_im * det_re - a_re * det_im) * scale;
        y[1].re[k] = (b_re * det_re + b_im * det_im) * scale;
        y[1].im[k] = (b_im * det_re - b_re * det_im) * scale;
    }
}

MR_WIDEST_VECTORS static void take_row(const mr_batch *b, size_t column, size_t i) {
    const mr_link *own = b->l->moments[i] ? NULL : mr_find_link(b->l, i, i);
    component *stage = stage_at(b, column, i);
    lanes y[2] = {known_part(b, column, i, 0), {{0}, {0}}};
    if (b->test.size > 1)
        y[1] = known_part(b, column, i, 1);
    if (own)
        solve(b, (size_t)(own - b->l->links), y);
    for (size_t c = 0; c < b->test.size; c++) {
        const double *p = b->test.matrix[c];
        stage[c].change = y[c];
        EACH_LANE {
            stage[c].change.re[k] -= c == column;
            stage[c].first.re[k] = b->z1[k] * (p[0] * y[0].re[k] + p[1] * y[1].re[k]);
            stage[c].first.im[k] = b->z1[k] * (p[0] * y[0].im[k] + p[1] * y[1].im[k]);
        }
    }
    memset(&stage->last, 0, sizeof stage->last);
    add_complex(&stage->last, b->test.z2, y);
}

static double complex lane_of(const lanes *x, size_t k) {
    return CMPLX(x->re[k], x->im[k]);
}

/* The step's matrix in one lane, and its largest eigenvalue. */
static double complex dominant(const mr_batch *b, size_t k, double complex m[2][2]) {
    for (size_t n = 0; n < b->test.size * b->test.size; n++)
        m[n / 2][n % 2] =
            lane_of(&stage_at(b, n % 2, b->rows - 1)[n / 2].change, k) + (n / 2 == n % 2);
    if (b->test.size == 1)
        return m[0][0];
    const double complex mean = (m[0][0] + m[1][1]) / 2, half = m[0][0] - mean;
    const double complex square = half * half + m[0][1] * m[1][0];
    const double larger = sqrt((sqrt(mr_square(square)) + fabs(creal(square))) / 2);
    const double smaller = larger > 0 ? cimag(square) / (2 * larger) : 0;
    const double complex root =
        creal(square) >= 0 ? CMPLX(larger, smaller) : CMPLX(smaller, larger);
    return creal(root * conj(mean)) >= 0 ? mean + root : mean - root;
}

void mr_batch_growth(mr_batch *b, const mr_batch_test *test, double growth[MR_LANES]) {
    const mr_linear *l = b->l;
    b->test = *test;
    for (size_t n = 0; n < l->first[b->rows]; n++) {
        b->stiff[n] = l->links[n].a[0];
        for (size_t v = 2; v < l->t->terms.arguments; v++)
            b->stiff[n] += test->share * l->links[n].a[v];
    }
    for (size_t i = 0; i < b->rows; i++) {
        const mr_link *running = l->moments[i] ? mr_find_link(l, i, i) : NULL;
        double complex *moments = b->moments + 2 * i * MOMENTS;
        if (l->moments[i] == 0)
            continue;
        mr_moments(running ? running->a[1] * test->z2 : 0, l->moments[i] + 1, moments);
        for (size_t p = 0; p <= l->moments[i]; p++)
            moments[MOMENTS + p] = 1 / (double)mr_max(p, 1);
    }
    for (size_t n = 0; n < test->size * b->rows; n++)
        take_row(b, n / b->rows, row_in_turn(b, n % b->rows));
    for (size_t k = 0; k < MR_LANES; k++) {
        double complex m[2][2];
        growth[k] = mr_log_modulus(dominant(b, k, m));
    }
}

/* With the eigenvectors v and u, the eigenvalue changes by u dM v/(u v). So one step is taken from
   y = v, which is a sum of the columns, and its adjoint runs backwards from u. */
typedef struct {
    mr_batch *b;
    size_t lane;
    double complex start[2];
} adjoint;

typedef struct {
    double complex change, first, last;
} values;

static values values_at(const adjoint *a, size_t i, size_t c) {
    values v = {0, 0, 0};
    for (size_t column = 0; column < a->b->test.size; column++) {
        const component *x = stage_at(a->b, column, i) + c;
        v.change += a->start[column] * lane_of(&x->change, a->lane);
        v.first += a->start[column] * lane_of(&x->first, a->lane);
        v.last += c == 0 ? a->start[column] * lane_of(&x->last, a->lane) : 0;
    }
    return v;
}

/* From the adjoint of a solved stage to that of its right side. */
static void solve_transposed(const adjoint *a, size_t link, double complex theta[2]) {
    const mr_batch *b = a->b;
    const double(*p)[2] = b->test.matrix;
    const double x = b->stiff[link] * b->z1[a->lane];
    const double complex m00 = 1 - x * p[0][0] - b->l->links[link].a[1] * b->test.z2;
    const double m11 = 1 - x * p[1][1];
    const double complex det = m00 * m11 - x * x * p[0][1] * p[1][0];
    const double complex inverse = conj(det) / mr_square(det);
    const double complex first = (m11 * theta[0] + x * p[1][0] * theta[1]) * inverse;
    theta[1] = (m00 * theta[1] + x * p[0][1] * theta[0]) * inverse;
    theta[0] = first;
}

/* By its rate x, the end of a flow changes as itself less the forcing with the next moments. */
static void pass_back(const adjoint *a, size_t i, size_t c, const values *stages) {
    mr_batch *b = a->b;
    const mr_linear *l = b->l;
    const bool flow = l->moments[i] > 0;
    const double complex theta = b->adjoints[2 * i + c],
                         *moments = b->moments + (2 * i + c) * MOMENTS;
    const double complex by_start = flow ? theta * moments[0] : theta;
    double complex by_rate = stages[2 * i].change + a->start[0];
    for (size_t n = l->first[i]; n < l->first[i + 1]; n++) {
        const mr_link *link = &l->links[n];
        const values *v = &stages[2 * link->j + c];
        if (flow && link->j == i)
            continue;
        const double complex by_slope = flow ? theta * moments[link->power + 1] : theta;
        b->by_link[n][0] += creal(by_start * v->change);
        b->by_link[n][1] += creal(by_slope * v->first);
        b->by_link[n][2] += creal(by_slope * v->last);
        if (flow && c == 0)
            by_rate -= moments[link->power + 2] * (b->stiff[n] * v->first + link->a[1] * v->last);
        if (link->j == i)
            continue;
        double complex *earlier = &b->adjoints[2 * link->j];
        earlier[c] += link->alpha * by_start + (c == 0 ? link->a[1] * b->test.z2 * by_slope : 0);
        for (size_t d = 0; d < b->test.size; d++)
            earlier[d] += b->stiff[n] * b->z1[a->lane] * b->test.matrix[c][d] * by_slope;
    }
    const mr_link *running = flow && c == 0 ? mr_find_link(l, i, i) : NULL;
    if (running)
        b->by_link[running - l->links][2] += creal(theta * b->test.z2 * by_rate);
}

/* The adjoint of the output starts as u/(u v), over the eigenvalue for the sake of the logarithm.
 */
static adjoint begin_adjoint(mr_batch *b, size_t lane, double complex *output) {
    double complex m[2][2];
    const double complex lambda = dominant(b, lane, m);
    adjoint a = {b, lane, {1, 0}};
    output[0] = 1;
    if (b->test.size > 1) {
        const bool first = mr_square(lambda - m[1][1]) > mr_square(lambda - m[0][0]);
        a.start[0] = first ? lambda - m[1][1] : m[0][1];
        a.start[1] = first ? m[1][0] : lambda - m[0][0];
        output[0] = first ? lambda - m[1][1] : m[1][0];
        output[1] = first ? m[0][1] : lambda - m[0][0];
    }
    const double complex scale = 1 / (lambda * (output[0] * a.start[0] + output[1] * a.start[1]));
    output[0] *= scale;
    output[1] *= scale;
    return a;
}

void mr_batch_gradient(mr_batch *b, size_t lane, double factor, double *gradient) {
    const mr_linear *l = b->l;
    memset(b->adjoints, 0, 2 * b->rows * sizeof *b->adjoints);
    memset(b->by_link, 0, l->first[b->rows] * sizeof *b->by_link);
    const adjoint a = begin_adjoint(b, lane, &b->adjoints[2 * (b->rows - 1)]);
    values *stages = mr_alloc(2 * b->rows, sizeof *stages);
    for (size_t n = 0; n < 2 * b->rows; n++)
        if (n % 2 < b->test.size)
            stages[n] = values_at(&a, n / 2, n % 2);
    for (size_t n = b->rows; n-- > 0;) {
        const size_t i = row_in_turn(b, n);
        const mr_link *own = l->moments[i] ? NULL : mr_find_link(l, i, i);
        if (own)
            solve_transposed(&a, (size_t)(own - l->links), &b->adjoints[2 * i]);
        for (size_t c = 0; c < b->test.size; c++)
            pass_back(&a, i, c, stages);
    }
    free(stages);
    for (const mr_link_part *p = l->parts;
         p != l->parts + l->part_count && p->link < l->first[b->rows]; p++) {
        const double *by = b->by_link[p->link];
        const size_t v = p->variable;
        gradient[p->coefficient] += factor * p->sign *
                                    (v == MR_NONE ? by[0]
                                     : v == 1     ? by[2]
                                     : v == 0     ? by[1]
                                                  : b->test.share * by[1]);
    }
}
