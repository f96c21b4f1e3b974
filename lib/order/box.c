/* Least squares within a box, by Newton's method on |r + J d|^2/2 - mu sum log(1 - d_n^2) for a
   falling mu. At each minimum |r + J d|^2/2 is within 2 n mu of the least that the box allows. */
#include "order/order.h"

enum { MOST_ITERATIONS = 150 };

/* Cholesky's method. A pivot lost in rounding is put back at that level. */
void mr_solve_symmetric(double *m, double *b, size_t size) {
    for (size_t i = 0; i < size; i++) {
        double *row = m + i * size;
        for (size_t j = 0; j <= i; j++) {
            const double *above = m + j * size;
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (size_t k = 0; k < j; k++)
                sum += row[k] * above[k];
            row[j] = j < i ? (row[j] - sum) / above[j] : sqrt(fmax(row[j] - sum, 1e-15 * row[j]));
        }
        for (size_t k = 0; k < i; k++)
            b[i] -= row[k] * b[k];
        b[i] /= row[i];
    }
    for (size_t i = size; i-- > 0;) {
        b[i] /= m[i * size + i];
        for (size_t k = 0; k < i; k++)
            b[k] -= m[i * size + k] * b[i];
    }
}

/* Sets leftover = r + J d and gradient = J' leftover, and returns |leftover|. */
static double evaluate(const double *jacobian, const double *r, size_t rows, size_t columns,
                       const double *d, double *leftover, double *gradient) {
    double squares = 0;
    memset(gradient, 0, columns * sizeof *gradient);
    for (size_t i = 0; i < rows; i++) {
        const double *row = jacobian + i * columns;
        double sum = r[i];
#pragma omp simd reduction(+ : sum)
        for (size_t n = 0; n < columns; n++)
            sum += row[n] * d[n];
#pragma omp simd
        for (size_t n = 0; n < columns; n++)
            gradient[n] += row[n] * sum;
        leftover[i] = sum;
        squares += sum * sum;
    }
    return sqrt(squares);
}

double mr_box_least_squares(const double *jacobian, const double *r, size_t rows, size_t columns,
                            double enough, double *leftover) {
    double *gram = mr_alloc(2 * columns * (columns + 1), sizeof *gram);
    double *m = gram + columns * columns, *d = m + columns * columns, *step = d + columns;
    for (const double *row = jacobian; row != jacobian + rows * columns; row += columns)
        for (size_t i = 0; i < columns; i++) {
#pragma omp simd
            for (size_t j = 0; j <= i; j++)
                gram[i * columns + j] += row[i] * row[j];
        }
    double norm = evaluate(jacobian, r, rows, columns, d, leftover, step);
    double mu = norm * norm / (double)columns;
    for (size_t iteration = 0; iteration < MOST_ITERATIONS && norm > enough; iteration++) {
        memcpy(m, gram, columns * columns * sizeof *m);
        for (size_t n = 0; n < columns; n++) {
            const double room = 1 - d[n] * d[n];
            step[n] = -step[n] - 2 * mu * d[n] / room;
            m[n * columns + n] += 2 * mu * (1 + d[n] * d[n]) / (room * room);
        }
        mr_solve_symmetric(m, step, columns);
        double length = 1;
        for (size_t n = 0; n < columns; n++)
            if (step[n] != 0)
                length = fmin(length, 0.9 * (1 - copysign(1, step[n]) * d[n]) / fabs(step[n]));
        for (size_t n = 0; n < columns; n++)
            d[n] += length * step[n];
        norm = evaluate(jacobian, r, rows, columns, d, leftover, step);
        if (length < 1)
            continue;
        if (4 * (double)columns * mu < 0.05 * norm * norm)
            break;
        mu /= 8;
    }
    free(gram);
    return norm;
}
