/* R along a ray, as a function of one real variable x. With M = I - origin A1 and
   N = M^-1 (d1 A1 + d2 A2), the stages are (I - x N)^-1 M^-1 1. */
#include "stability/stability.h"

enum { MOST_TERMS = 34, CLEAR_MARGIN = 20 };

void mr_ray_point(const mr_ray *ray, const arb_t x, slong precision, acb_ptr z) {
    acb_t origin;
    acb_init(origin);
    mr_set_complex(origin, ray->origin);
    for (size_t side = 0; side < 2; side++) {
        mr_set_complex(z + side, ray->direction[side]);
        acb_mul_arb(z + side, z + side, x, precision);
    }
    acb_add(z, z, origin, precision);
    acb_clear(origin);
}

slong mr_proof_precision(const mr_tableau *t) {
    size_t longest = 0;
    for (size_t i = 0; i <= t->stages; i++)
        for (size_t n = 0; n < t->rows[i].beta_count; n++)
            if (mrnprk_number_is_exact(&t->rows[i].beta[n].value))
                longest = mr_max(longest, mr_bits(&t->rows[i].beta[n].value));
    /* A term of |R|^2 is up to (3 + sqrt 8)^(2s) times the sum, as for Chebyshev's polynomials. */
    return t->precision + 8 * (slong)t->stages + (slong)mr_min(longest, 8192);
}

/* m += z[0] A1 + z[1] A2, on these rows and columns. `position` is MR_NONE for the others. */
static void add_matrix(acb_mat_t m, const mr_tableau *t, const size_t *rows, const size_t *position,
                       const double complex z[2], mr_reading reading, slong precision) {
    acb_t factor;
    arb_t weight;
    acb_init(factor);
    arb_init(weight);
    for (slong i = 0; i < acb_mat_nrows(m); i++)
        for (size_t n = 0; n < t->rows[rows[i]].beta_count; n++) {
            const mr_term *term = &t->rows[rows[i]].beta[n];
            mr_read_as(weight, &term->value, reading, precision);
            for (size_t side = 0; side < 2; side++) {
                const size_t j = mr_stage_for(t, term->index, side);
                if (j == MR_NONE || position[j] == MR_NONE || z[side] == 0)
                    continue;
                mr_set_complex(factor, z[side]);
                acb_addmul_arb(acb_mat_entry(m, i, (slong)position[j]), factor, weight, precision);
            }
        }
    acb_clear(factor);
    arb_clear(weight);
}

/* N on these rows; and M^-1 1 in `start`, unless that is NULL. */
static bool form_pencil(acb_mat_t n, acb_mat_t start, const mr_tableau *t, const size_t *rows,
                        const mr_ray *ray, mr_reading reading, slong precision) {
    const slong size = acb_mat_nrows(n);
    size_t *position = mr_alloc(t->stages + 1, sizeof *position);
    for (size_t i = 0; i <= t->stages; i++)
        position[i] = MR_NONE;
    for (slong i = 0; i < size; i++)
        position[rows[i]] = (size_t)i;
    add_matrix(n, t, rows, position, ray->direction, reading, precision);
    if (start)
        acb_mat_ones(start);
    bool regular = true;
    if (ray->origin != 0) {
        acb_mat_t m;
        acb_mat_init(m, size, size);
        acb_mat_one(m);
        add_matrix(m, t, rows, position, (const double complex[]){-ray->origin, 0}, reading,
                   precision);
        regular = acb_mat_solve_lu(n, m, n, precision) &&
                  (!start || acb_mat_solve_lu(start, m, start, precision));
        acb_mat_clear(m);
    }
    free(position);
    return regular;
}

/* q = det(I - x N), a block at a time. */
static bool form_denominator(const mr_tableau *t, const mr_blocks *blocks, const mr_ray *ray,
                             mr_reading reading, slong precision, acb_poly_t q) {
    acb_poly_t factor;
    acb_poly_init(factor);
    acb_poly_one(q);
    bool regular = true;
    for (size_t block = 0; block < blocks->count && regular; block++) {
        const slong size = (slong)(blocks->first[block + 1] - blocks->first[block]);
        acb_mat_t n;
        acb_mat_init(n, size, size);
        regular =
            form_pencil(n, NULL, t, &blocks->stages[blocks->first[block]], ray, reading, precision);
        acb_mat_charpoly(factor, n, precision);
        _acb_poly_reverse(factor->coeffs, factor->coeffs, size + 1, size + 1);
        _acb_poly_normalise(factor);
        acb_poly_mullow_classical(q, q, factor, q->length + factor->length - 1, precision);
        acb_mat_clear(n);
    }
    acb_poly_clear(factor);
    return regular;
}

bool mr_polynomials_along(const mr_tableau *t, const mr_ray *ray, mr_reading reading,
                          slong precision, acb_poly_t p, acb_poly_t q) {
    const slong size = (slong)t->stages + 1;
    mr_pool pool = {0};
    const mr_blocks blocks = mr_find_blocks(&pool, t);
    size_t *rows = mr_pool_alloc(&pool, t->stages + 1, sizeof *rows);
    for (size_t i = 0; i <= t->stages; i++)
        rows[i] = i;
    acb_mat_t n, y;
    acb_mat_init(n, size, size);
    acb_mat_init(y, size, 1);
    const bool regular = form_pencil(n, y, t, rows, ray, reading, precision) &&
                         form_denominator(t, &blocks, ray, reading, precision, q);
    /* The output is the last stage, and the numerator is q times its power series. */
    acb_poly_zero(p);
    for (slong k = 0; regular && k < size; k++) {
        acb_poly_set_coeff_acb(p, k, acb_mat_entry(y, size - 1, 0));
        acb_mat_mul_classical(y, n, y, precision);
    }
    if (regular)
        acb_poly_mullow_classical(p, p, q, size, precision);
    acb_mat_clear(n);
    acb_mat_clear(y);
    mr_pool_clear(&pool);
    return regular;
}

void mr_squared_modulus(arb_poly_t square, const acb_poly_t p, slong precision) {
    arb_poly_t part;
    arb_poly_init(part);
    arb_poly_zero(square);
    for (size_t imaginary = 0; imaginary < 2; imaginary++) {
        arb_poly_zero(part);
        for (slong k = 0; k < p->length; k++)
            arb_poly_set_coeff_arb(
                part, k, imaginary ? acb_imagref(p->coeffs + k) : acb_realref(p->coeffs + k));
        arb_poly_mullow_classical(part, part, part, 2 * p->length, precision);
        arb_poly_add(square, square, part, precision);
    }
    arb_poly_clear(part);
}

mr_onset mr_onset_of(const arb_poly_t e) {
    mag_t doubt, size;
    mag_init(doubt);
    mag_init(size);
    mr_onset onset = {0};
    for (; onset.power < e->length && arb_contains_zero(e->coeffs + onset.power); onset.power++)
        mag_max(doubt, doubt, arb_radref(e->coeffs + onset.power));
    if (onset.power < e->length) {
        arb_get_mag_lower(size, e->coeffs + onset.power);
        mag_mul_ui(doubt, doubt, CLEAR_MARGIN);
        onset.clear = mag_cmp(doubt, size) < 0;
        onset.grows = arb_is_negative(e->coeffs + onset.power);
    }
    mag_clear(doubt);
    mag_clear(size);
    return onset;
}

/* next = (d1 A1 + d2 A2) previous. Each holds its real parts, then its imaginary parts. */
static void advance(const mr_tableau *t, const mr_number direction[4], const mr_number *previous,
                    mr_number *next, mr_number *x) {
    const size_t rows = t->stages + 1;
    for (size_t part = 0; part < 2; part++) {
        for (size_t e = 0; e < t->evaluation_count; e++) {
            mr_clear(&x[e]);
            for (size_t imaginary = 2; imaginary-- > 0;) {
                for (size_t r = 0; r < 2; r++) {
                    const size_t j = mr_stage_for(t, e, r);
                    if (j != MR_NONE)
                        mr_addmul(&x[e], &direction[2 * r + imaginary],
                                  &previous[(part ^ imaginary) * rows + j]);
                }
                if (imaginary && part == 0)
                    mr_neg(&x[e], &x[e]);
            }
        }
        mr_forward(t, x, next + part * rows, rows);
    }
}

mr_onset mr_series_onset(const mr_tableau *t, const double complex direction[2]) {
    mr_pool pool = {0};
    const size_t rows = t->stages + 1;
    mr_number *stages = mr_pool_numbers(&pool, 4 * rows);
    mr_number *x = mr_pool_numbers(&pool, t->evaluation_count);
    mr_number *d = mr_pool_numbers(&pool, 4);
    for (size_t n = 0; n < 4; n++)
        mr_set_double(&d[n], n % 2 ? cimag(direction[n / 2]) : creal(direction[n / 2]),
                      t->precision);
    for (size_t i = 0; i < rows; i++)
        mr_set_ratio(&stages[i], 1, 1);
    acb_poly_t series;
    arb_poly_t e;
    acb_t coefficient;
    acb_poly_init(series);
    arb_poly_init(e);
    acb_init(coefficient);
    acb_poly_one(series);
    mr_onset onset = {0};
    for (slong n = 1; n < MOST_TERMS && onset.power >= e->length; n++) {
        mr_number *next = stages + (size_t)n % 2 * 2 * rows;
        advance(t, d, stages + (size_t)(n - 1) % 2 * 2 * rows, next, x);
        mr_get_ball(acb_realref(coefficient), &next[t->stages], t->precision);
        mr_get_ball(acb_imagref(coefficient), &next[rows + t->stages], t->precision);
        acb_poly_set_coeff_acb(series, n, coefficient);
        mr_squared_modulus(e, series, t->precision);
        arb_poly_add_si(e, e, -1, t->precision);
        arb_poly_neg(e, e);
        arb_poly_truncate(e, n + 1);
        onset = mr_onset_of(e);
    }
    acb_poly_clear(series);
    arb_poly_clear(e);
    acb_clear(coefficient);
    mr_pool_clear(&pool);
    return onset;
}

static void release_balls(void *balls, size_t count) {
    _arb_vec_clear(balls, (slong)count);
}

/* The poles are the reciprocals of the eigenvalues of N on each block. */
size_t mr_poles_near(mr_pool *pool, const mr_tableau *t, const mr_ray *ray, arb_ptr *poles) {
    mr_tableau *full = NULL;
    mr_blocks blocks = mr_find_blocks(pool, t);
    if (blocks.largest > 1 && mr_tableau_in_full(t, &full, NULL) == MRNPRK_OK)
        blocks = mr_find_blocks(pool, t = mr_pool_tableau(pool, full));
    *poles = _arb_vec_init((slong)t->stages + 1);
    mr_pool_adopt(pool, *poles, t->stages + 1, release_balls);
    mr_map seen = {0};
    size_t count = 0;
    for (size_t block = 0; block < blocks.count; block++) {
        const size_t *rows = &blocks.stages[blocks.first[block]];
        const slong size = (slong)(blocks.first[block + 1] - blocks.first[block]);
        bool implicit = size > 1;
        for (size_t n = 0; n < 2 * t->rows[*rows].beta_count; n++)
            implicit |= mr_stage_for(t, t->rows[*rows].beta[n / 2].index, n % 2) == *rows;
        if (!implicit)
            continue;
        acb_mat_t n;
        acb_ptr eigenvalues = _acb_vec_init(size);
        acb_mat_init(n, size, size);
        if (form_pencil(n, NULL, t, rows, ray, MR_MIDPOINTS, t->precision))
            acb_mat_approx_eig_qr(eigenvalues, NULL, NULL, n, NULL, 0, t->precision);
        for (acb_ptr pole = eigenvalues; pole != eigenvalues + size; pole++) {
            acb_get_mid(pole, pole);
            acb_inv(pole, pole, t->precision);
            const double x = arf_get_d(arb_midref(acb_realref(pole)), ARF_RND_NEAR);
            const double off = fabs(arf_get_d(arb_midref(acb_imagref(pole)), ARF_RND_NEAR));
            const uint64_t key = mr_hash_bytes(&x, sizeof x);
            if (!acb_is_finite(pole) || !(off < x / 10) || mr_map_get(&seen, key) != MR_NONE)
                continue;
            mr_map_set(&seen, key, count);
            arb_get_mid_arb(*poles + count++, acb_realref(pole));
        }
        _acb_vec_clear(eigenvalues, size);
        acb_mat_clear(n);
    }
    mr_map_clear(&seen);
    return count;
}
