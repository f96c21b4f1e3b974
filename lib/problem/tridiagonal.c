/* Tridiagonal solves without pivoting, and the periodic one of the Burgers problem. There the last
   unknown is eliminated by a second right side, the spike. */
#include "problem/burgers.h"

void mr_solve_tridiagonal(size_t size, const double *below, const double *inverse,
                          const double *above, double *x) {
    double carried = x[0] *= inverse[0];
    for (size_t i = 1; i < size; i++)
        x[i] = carried = x[i] * inverse[i] - below[i] * inverse[i] * carried;
    for (size_t i = size - 1; i-- > 0;)
        x[i] = carried = x[i] - above[i] * inverse[i] * carried;
}

/* The pivots are ratios of leading minors. Those follow a recurrence without a division, and are
   scaled back now and then. */
void mr_factor_tridiagonal(size_t size, const double *below, double *diagonal,
                           const double *above) {
    double before = 1, minor = diagonal[0];
    diagonal[0] = 1 / minor;
    for (size_t i = 1; i < size; i++) {
        const double next = diagonal[i] * minor - below[i] * above[i - 1] * before;
        diagonal[i] = minor / next;
        before = i % 16 ? minor : diagonal[i];
        minor = i % 16 ? next : 1;
    }
}

static void sweep(const mr_burgers *b, double *x, size_t count) {
    mr_solve_tridiagonal(count, b->below, b->diagonal, b->above, x);
}

void mr_burgers_factor(mr_burgers *b) {
    const size_t inner = b->count - (b->count == b->size);
    mr_factor_tridiagonal(inner, b->below, b->diagonal, b->above);
    if (inner == b->count)
        return;
    memset(b->spike, 0, inner * sizeof(double));
    b->spike[0] = b->below[0];
    b->spike[inner - 1] += b->above[inner - 1];
    sweep(b, b->spike, inner);
    b->corner =
        b->diagonal[inner] - b->below[inner] * b->spike[inner - 1] - b->above[inner] * b->spike[0];
}

void mr_burgers_substitute(const mr_burgers *b, double *x) {
    const size_t last = b->count - 1;
    if (b->count < b->size) {
        x += b->first;
        x[0] -= b->below[0] * x[-1];
        x[last] -= b->above[last] * x[last + 1];
        sweep(b, x, b->count);
        return;
    }
    sweep(b, x, last);
    x[last] = (x[last] - b->below[last] * x[last - 1] - b->above[last] * x[0]) / b->corner;
    for (size_t i = 0; i < last; i++)
        x[i] -= b->spike[i] * x[last];
}
