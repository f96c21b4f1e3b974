/* Near 0 on the imaginary axis |R| differs from 1 by less than a double can show, so the sign of
   the difference comes from the Taylor series. */
#include "stability/stability.h"

enum { MOST_TERMS = 34 };

/* next = (d1 A1 + d2 A2) previous. Each holds its real parts, then its imaginary parts. */
static void advance(const mr_tableau *t, const mr_number direction[4], const mr_number *previous,
                    mr_number *next, mr_number *x) {
    const size_t rows = t->stages + 1;
    for (size_t part = 0; part < 2; part++) {
        for (size_t e = 0; e < t->evaluation_count; e++) {
            mr_clear(&x[e]);
            for (size_t imaginary = 2; imaginary-- > 0;) {
                for (size_t r = 0; r < 2; r++) {
                    const size_t j = t->evaluations[e].stage[r];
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

bool mr_grows_at_once(const mr_tableau *t, const double complex direction[2]) {
    mr_pool pool = {0};
    const size_t rows = t->stages + 1, terms = mr_min(2 * rows, MOST_TERMS);
    mr_number *stages = mr_pool_numbers(&pool, 4 * rows);
    mr_number *x = mr_pool_numbers(&pool, t->evaluation_count);
    mr_number *r = mr_pool_numbers(&pool, 2 * terms);
    mr_number *d = mr_pool_numbers(&pool, 5), *sum = d + 4;
    for (size_t n = 0; n < 4; n++)
        mr_set_double(&d[n], n % 2 ? cimag(direction[n / 2]) : creal(direction[n / 2]),
                      t->precision);
    for (size_t i = 0; i < rows; i++)
        mr_set_ratio(&stages[i], 1, 1);
    mr_set_ratio(r, 1, 1);
    mr_magnitude doubt = {0, 0};
    for (size_t n = 1; n < terms && mr_is_zero(sum); n++) {
        doubt = mr_mag_max(doubt, sum->radius);
        mr_number *next = stages + n % 2 * 2 * rows;
        advance(t, d, stages + (n - 1) % 2 * 2 * rows, next, x);
        for (size_t part = 0; part < 2; part++)
            mr_set(&r[2 * n + part], &next[part * rows + t->stages]);
        /* The coefficient of x^n in |R|^2 is the sum of Re(r_k conj r_(n-k)). */
        mr_clear(sum);
        for (size_t k = 0; k < 2 * (n + 1); k++)
            mr_addmul(sum, &r[k], &r[2 * (n - k / 2) + k % 2]);
    }
    /* In a coarsely rounded table the true leading term may have passed for zero. */
    const bool grows = !mr_is_zero(sum) && mr_sign(sum) > 0 &&
                       mr_mag_less(mr_mag_mul(doubt, mr_mag(10, 0)), mr_size(sum));
    mr_pool_clear(&pool);
    return grows;
}
