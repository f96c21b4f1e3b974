/* Damped least squares in which some rows count only where they are positive. The cost is convex
   and piecewise quadratic, so Newton's method with a line search finds its minimum in a few steps.
 */
#include "design/optimise.h"

#include "order/order.h"

enum { MOST_ITERATIONS = 25, MOST_HALVINGS = 20 };
static const double LEAST_GAIN = 1e-3;

MR_WIDEST_VECTORS static void add_outer_product(double *normal, const double *row, size_t size) {
    for (size_t i = 0; i < size; i++) {
        const double factor = row[i];
        double *line = normal + i * size;
        if (factor == 0)
            continue;
#pragma omp simd
        for (size_t j = 0; j < i + 1; j++)
            line[j] += factor * row[j];
    }
}

mr_linear_model mr_linear_model_new(mr_pool *pool, const double *jacobian, const bool *one_sided,
                                    size_t count, size_t size) {
    const mr_linear_model m = {count,
                               size,
                               one_sided,
                               jacobian,
                               .base = mr_pool_alloc(pool, size * size, sizeof(double)),
                               .normal = mr_pool_alloc(pool, size * size, sizeof(double)),
                               .work = mr_pool_alloc(pool, 2 * size, sizeof(double)),
                               .moved = mr_pool_alloc(pool, count, sizeof(double))};
    for (size_t n = 0; n < count; n++)
        if (!one_sided[n])
            add_outer_product(m.base, jacobian + n * size, size);
    return m;
}

MR_WIDEST_VECTORS static double cost_at(const mr_linear_model *m, const double *r, double damping,
                                        const double *s) {
    const size_t size = m->size;
    double cost = 0;
    for (size_t j = 0; j < size; j++)
        cost += damping * s[j] * s[j];
    for (size_t n = 0; n < m->count; n++) {
        const double *row = m->jacobian + n * size;
        double value = r[n];
#pragma omp simd reduction(+ : value)
        for (size_t j = 0; j < size; j++)
            value += row[j] * s[j];
        m->moved[n] = m->one_sided[n] && value < 0 ? 0 : value;
        cost += m->moved[n] * m->moved[n];
    }
    return cost;
}

/* From the rows as cost_at left them. */
MR_WIDEST_VECTORS static void find_direction(const mr_linear_model *m, double damping,
                                             const double *s, double *direction) {
    const size_t size = m->size;
    memcpy(m->normal, m->base, size * size * sizeof *m->normal);
    for (size_t j = 0; j < size; j++) {
        m->normal[j * size + j] += damping;
        direction[j] = -damping * s[j];
    }
    for (size_t n = 0; n < m->count; n++) {
        const double *row = m->jacobian + n * size;
        const double value = m->moved[n];
        if (value == 0)
            continue;
        if (m->one_sided[n])
            add_outer_product(m->normal, row, size);
#pragma omp simd
        for (size_t j = 0; j < size; j++)
            direction[j] -= row[j] * value;
    }
    mr_solve_symmetric(m->normal, direction, size);
}

void mr_minimise_hinges(const mr_linear_model *m, const double *r, double damping, double *s) {
    double *direction = m->work;
    double *trial = m->work + m->size;
    double cost = cost_at(m, r, damping, s);
    for (size_t n = 0; n < MOST_ITERATIONS; n++) {
        find_direction(m, damping, s, direction);
        double found = INFINITY;
        for (int32_t halvings = 0; halvings < MOST_HALVINGS && !(found < cost); halvings++) {
            for (size_t j = 0; j < m->size; j++)
                trial[j] = s[j] + ldexp(direction[j], -halvings);
            found = cost_at(m, r, damping, trial);
        }
        if (found < cost)
            memcpy(s, trial, m->size * sizeof *s);
        if (!(found < (1 - LEAST_GAIN) * cost))
            break;
        cost = found;
    }
}
