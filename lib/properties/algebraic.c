/* The properties that are equations among the coefficients. */
#include "properties/properties.h"

static mr_number *ones(const mr_butcher *m) {
    mr_number *v = mr_pool_numbers(m->pool, m->s);
    for (size_t i = 0; i < m->s; i++)
        mr_set_ratio(&v[i], 1, 1);
    return v;
}

/* k A c^(k-1) - c^k, with k b . c^(k-1) - 1 as its last entry. Raises `powers` from c^(k-1) to c^k.
 */
static mr_number *stage_residuals(const mr_butcher *m, mr_number *powers, size_t k) {
    mr_number *residuals = mr_butcher_times(m, powers);
    for (size_t i = 0; i <= m->s; i++)
        mr_mul_ratio(&residuals[i], &residuals[i], (int64_t)k, 1);
    for (size_t i = 0; i < m->s; i++) {
        mr_mul(&powers[i], &powers[i], &m->c[i]);
        mr_sub(&residuals[i], &residuals[i], &powers[i]);
    }
    mr_add_ratio(&residuals[m->s], &residuals[m->s], -1, 1);
    return residuals;
}

size_t mr_stage_order(const mr_butcher *m) {
    mr_number *powers = ones(m);
    for (size_t k = 1; k <= m->s + 1; k++) {
        const mr_number *residuals = stage_residuals(m, powers, k);
        for (size_t i = 0; i <= m->s; i++)
            if (!mr_vanishes(m, &residuals[i]))
                return k - 1;
    }
    return m->s + 1;
}

/* b . A^n (k A c^(k-1) - c^k) = 0 for every n. As a sequence in k this obeys a recurrence of
   length 2 s + 1, so it holds for every k if it holds that far. */
double mr_weak_stage_order(const mr_butcher *m) {
    mr_number *powers = ones(m);
    for (size_t k = 1; k <= 2 * m->s + 2; k++) {
        const mr_number *v = stage_residuals(m, powers, k);
        for (size_t n = 0; n < m->s && k > 1; n++) {
            v = mr_butcher_times(m, v);
            if (!mr_vanishes(m, &v[m->s]))
                return (double)(k - 1);
        }
    }
    return INFINITY;
}

/* Whether x + y = z. */
static bool sums_to(const mr_butcher *m, const mr_number *x, const mr_number *y,
                    const mr_number *z) {
    mr_number residual = {0};
    mr_add(&residual, x, y);
    mr_sub(&residual, &residual, z);
    const bool holds = mr_vanishes(m, &residual);
    mr_clear(&residual);
    return holds;
}

/* Whether stage i fits its mirror image, given those of the stages before it. */
static bool fits(const mr_butcher *m, const size_t *mirror, size_t i) {
    bool holds = sums_to(m, &m->c[i], &m->c[mirror[i]], &m->c[m->s]);
    for (size_t j = 0; j <= i && holds; j++)
        holds =
            (j == i || mirror[j] != mirror[i]) &&
            sums_to(m, mr_butcher_at(m, i, j), mr_butcher_at(m, mirror[i], mirror[j]), &m->b[j]) &&
            sums_to(m, mr_butcher_at(m, j, i), mr_butcher_at(m, mirror[j], mirror[i]), &m->b[i]);
    return holds && sums_to(m, &m->b[i], &(mr_number){0}, &m->b[mirror[i]]);
}

/* a_ij + a_(Pi,Pj) = b_j = b_Pj for some permutation P, which is found by backtracking. */
bool mr_is_symmetric(const mr_butcher *m) {
    size_t *mirror = mr_pool_alloc(m->pool, m->s + 1, sizeof *mirror);
    for (size_t i = 0; i < m->s;) {
        if (mirror[i] == m->s && i == 0)
            return false;
        if (mirror[i] == m->s)
            mirror[--i]++;
        else if (fits(m, mirror, i))
            mirror[++i] = 0;
        else
            mirror[i]++;
    }
    return true;
}

static bool all_vanish(const mr_butcher *m, const mr_number *x, size_t count) {
    for (size_t n = 0; n < count; n++)
        if (!mr_vanishes(m, &x[n]))
            return false;
    return true;
}

/* Takes out the largest diagonal entry while that is positive; nothing may then be left. */
static bool is_semidefinite(const mr_butcher *m, mr_number *x) {
    const size_t s = m->s;
    mr_number *factor = mr_pool_numbers(m->pool, 1);
    for (size_t step = 0; step < s; step++) {
        size_t k = 0;
        for (size_t i = 0; i < s; i++)
            k = mr_compare(&x[i * s + i], &x[k * s + k]) > 0 ? i : k;
        if (mr_sign(&x[k * s + k]) <= 0 || mr_vanishes(m, &x[k * s + k]))
            break;
        for (size_t i = 0; i < s; i++) {
            if (i == k)
                continue;
            mr_div(factor, &x[i * s + k], &x[k * s + k]);
            mr_neg(factor, factor);
            for (size_t j = 0; j < s; j++)
                mr_addmul(&x[i * s + j], factor, &x[k * s + j]);
            mr_set_ratio(&x[i * s + k], 0, 1);
            if (mr_sign(&x[i * s + i]) < 0 && !mr_vanishes(m, &x[i * s + i]))
                return false;
        }
        for (size_t j = 0; j < s; j++)
            mr_set_ratio(&x[k * s + j], 0, 1);
    }
    return all_vanish(m, x, s * s);
}

/* Both rest on M = B A + A' B - b b'. */
void mr_find_geometric_properties(const mr_butcher *m, mr_properties *p) {
    const size_t s = m->s;
    mr_number *matrix = mr_pool_numbers(m->pool, s * s);
    bool positive = true;
    for (size_t i = 0; i < s; i++) {
        positive &= mr_sign(&m->b[i]) >= 0 || mr_vanishes(m, &m->b[i]);
        for (size_t j = 0; j < s; j++) {
            mr_number *entry = &matrix[i * s + j];
            mr_sub(entry, mr_butcher_at(m, i, j), &m->b[j]);
            mr_mul(entry, entry, &m->b[i]);
            mr_addmul(entry, &m->b[j], mr_butcher_at(m, j, i));
        }
    }
    p->symplectic.value = all_vanish(m, matrix, s * s);
    p->algebraically_stable.value = positive && is_semidefinite(m, matrix);
}
