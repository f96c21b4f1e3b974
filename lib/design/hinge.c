/* Damped least squares in which some rows count only where they are positive. The cost is convex
   and piecewise quadratic, so Newton's method with a line search finds its minimum in a few steps.
 */
#include "design/climb.h"

enum { MOST_ITERATIONS = 25 };

typedef struct {
    const mr_climb_row *r;
    const double *jacobian;
    size_t count, size;
    double damping;
    mr_climb_row *moved;
} model;

static double cost_at(const model *m, const double *s) {
    double cost = 0;
    for (size_t j = 0; j < m->size; j++)
        cost += m->damping * s[j] * s[j];
    for (size_t n = 0; n < m->count; n++) {
        const double *row = m->jacobian + n * m->size;
        double value = m->r[n].value;
#pragma omp simd reduction(+ : value)
        for (size_t j = 0; j < m->size; j++)
            value += row[j] * s[j];
        m->moved[n] = (mr_climb_row){value, m->r[n].one_sided};
        cost += mr_row_cost(m->moved[n]);
    }
    return cost;
}

MR_WIDEST_VECTORS static void find_direction(const model *m, const double *s, double *normal,
                                             double *direction) {
    const size_t size = m->size;
    memset(normal, 0, size * size * sizeof *normal);
    for (size_t j = 0; j < size; j++) {
        normal[j * size + j] = m->damping;
        direction[j] = -m->damping * s[j];
    }
    for (size_t n = 0; n < m->count; n++) {
        const double *row = m->jacobian + n * size;
        for (size_t i = 0; i < size && !(m->moved[n].one_sided && m->moved[n].value < 0); i++) {
            if (row[i] == 0)
                continue;
            direction[i] -= row[i] * m->moved[n].value;
#pragma omp simd
            for (size_t j = 0; j <= i; j++)
                normal[i * size + j] += row[i] * row[j];
        }
    }
    mr_solve_symmetric(normal, direction, size);
}

void mr_minimise_hinges(const mr_climb_row *r, const double *jacobian, size_t count, size_t size,
                        double damping, double *s) {
    const model m = {r, jacobian, count, size, damping, mr_alloc(count, sizeof *r)};
    double *normal = mr_alloc(size * (size + 2), sizeof *normal);
    double *direction = normal + size * size;
    double *trial = direction + size;
    double cost = cost_at(&m, s);
    for (size_t n = 0; n < MOST_ITERATIONS; n++) {
        find_direction(&m, s, normal, direction);
        double found = INFINITY;
        for (int32_t halvings = 0; halvings < 20 && !(found < cost); halvings++) {
            for (size_t j = 0; j < size; j++)
                trial[j] = s[j] + ldexp(direction[j], -halvings);
            found = cost_at(&m, trial);
        }
        if (found < cost)
            memcpy(s, trial, size * sizeof *s);
        if (!(found < 0.999 * cost))
            break;
        cost = found;
    }
    free(normal);
    free(m.moved);
}
