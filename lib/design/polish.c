/* Levenberg-Marquardt in high precision, with the damping |r|^2. That converges quadratically even
   where the equations are redundant or too few (Yamashita and Fukushima, 2001), and its steps tend
   to the shortest that solve them. */
#include "design/design.h"

enum { GUARD_DIGITS = 14, MOST_STALLS = 6 };

/* Half of the bits go to difference quotients and normal equations. */
static int32_t working_precision(const mr_design *d) {
    return 2 * mr_bits_for_digits(d->goal.digits + GUARD_DIGITS);
}

static void stiff_residual(const mr_design *d, const mr_tableau *t, const mr_equation *equation,
                           mr_number *sum) {
    acb_ptr work = _acb_vec_init(4);
    acb_ptr r = work + 2, denominator = work + 3;
    mr_set_double(sum, 0, t->precision);
    for (size_t n = 0; n <= d->stiff_degree; n++) {
        mrnprk_complex z[2];
        const double weight = mr_stiff_point(d, equation, n, z);
        acb_set_d(work, z[0].re);
        acb_set_d(work + 1, z[1].re);
        if (!mr_stability_value(t, work, MR_MIDPOINTS, t->precision, r, denominator))
            continue;
        acb_mul(r, r, denominator, t->precision);
        acb_set_d(work, weight);
        arb_addmul(sum->ball, acb_realref(r), acb_realref(work), t->precision);
    }
    _acb_vec_clear(work, 4);
}

static void residual(const mr_design *d, mr_weights *w, const mr_number *values,
                     const mr_equation *equation, mr_number *r) {
    const mr_place *places = d->model->formulas->places;
    if (equation->kind == MR_TREE)
        mr_residual(w, equation->index, equation->row > w->method->stages, r);
    else if (equation->kind == MR_REQUIRED)
        mr_set(r, &values[d->model->formulas->requirements[equation->index].node]);
    else if (equation->kind == MR_STIFF_DEGREE)
        stiff_residual(d, w->method, equation, r);
    else if (equation->kind == MR_ROW_SUM)
        mr_sub(r, &mr_row_sums(&w->pool, w->method, places[equation->index].index)[equation->row],
               &values[places[equation->index].node]);
    else {
        mr_set_ratio(r, -1, 1);
        for (size_t n = d->first[equation->row]; n < d->first[equation->row + 1]; n++)
            if (places[d->place_of[n]].role != MR_BETA)
                mr_add(r, r, &values[places[d->place_of[n]].node]);
    }
}

/* Returns log10 of the largest; infinite where the file's formulas have no value. */
static double residuals(const mr_design *d, const mr_number *x, mr_number *r) {
    mr_pool pool = {0};
    mr_number *values = mr_pool_numbers(&pool, d->model->formulas->node_count);
    double worst = INFINITY;
    if (mr_node_values(d, x, working_precision(d), values, NULL) == MRNPRK_OK) {
        mr_tableau *t = mr_pool_tableau(&pool, mr_assemble(d->model, values));
        t->precision = working_precision(d);
        t->typed_digits = 0;
        mr_weights w = mr_weights_new(t, d->forest);
        worst = -INFINITY;
        for (size_t n = 0; n < d->equation_count; n++) {
            residual(d, &w, values, &d->equations[n], &r[n]);
            mr_set_midpoint(&r[n], &r[n], t->precision);
            worst = fmax(worst, mr_log_size(&r[n]));
        }
        mr_weights_clear(&w);
    }
    mr_pool_clear(&pool);
    return worst;
}

/* Column n of the Jacobian, by a forward difference. */
static void differentiate(const mr_design *d, mr_number *x, size_t n, const mr_number *r,
                          mr_number *column) {
    mr_number step = {0}, kept = {0};
    mr_set_double(&step, 1, working_precision(d));
    arb_mul_2exp_si(step.ball, step.ball, -working_precision(d) / 2);
    mr_set(&kept, &x[n]);
    mr_add(&x[n], &x[n], &step);
    residuals(d, x, column);
    mr_swap(&x[n], &kept);
    for (size_t i = 0; i < d->equation_count; i++) {
        mr_sub(&column[i], &column[i], &r[i]);
        mr_div(&column[i], &column[i], &step);
    }
    mr_clear(&step);
    mr_clear(&kept);
}

/* Elimination on the upper triangle of a positive definite [M | g]; the solution replaces g. */
static void solve_normal(mr_number *m, size_t size) {
    const size_t width = size + 1;
    mr_number factor = {0};
    for (size_t k = 0; k < size; k++)
        for (size_t i = k + 1; i < size && mr_sign(&m[k * width + k]) != 0; i++) {
            mr_drop_radius(&m[k * width + k]);
            mr_div(&factor, &m[k * width + i], &m[k * width + k]);
            mr_neg(&factor, &factor);
            for (size_t j = i; j < width; j++)
                mr_addmul(&m[i * width + j], &factor, &m[k * width + j]);
        }
    for (size_t k = size; k-- > 0;) {
        mr_number *x = &m[k * width + size];
        mr_drop_radius(&m[k * width + k]);
        if (mr_sign(&m[k * width + k]) != 0)
            mr_div(x, x, &m[k * width + k]);
        mr_neg(&factor, x);
        for (size_t i = 0; i < k; i++)
            mr_addmul(&m[i * width + size], &factor, &m[i * width + k]);
    }
    mr_clear(&factor);
}

static void step(const mr_design *d, mr_number *x, const size_t *free, size_t size,
                 const mr_number *r) {
    mr_pool pool = {0};
    const size_t count = d->equation_count, width = size + 1;
    mr_number *columns = mr_pool_numbers(&pool, size * count);
    mr_number *m = mr_pool_numbers(&pool, size * width);
    mr_number *damping = mr_pool_numbers(&pool, 1);
    for (size_t n = 0; n < size; n++)
        differentiate(d, x, free[n], r, columns + n * count);
    for (size_t e = 0; e < count; e++)
        mr_addmul(damping, &r[e], &r[e]);
    for (size_t i = 0; i < size; i++) {
        mr_set(&m[i * width + i], damping);
        for (size_t j = i; j < width; j++)
            for (size_t e = 0; e < count; e++)
                mr_addmul(&m[i * width + j], &columns[i * count + e],
                          j < size ? &columns[j * count + e] : &r[e]);
    }
    solve_normal(m, size);
    for (size_t n = 0; n < size; n++) {
        mr_sub(&x[free[n]], &x[free[n]], &m[n * width + size]);
        mr_set_midpoint(&x[free[n]], &x[free[n]], working_precision(d));
    }
    mr_pool_clear(&pool);
}

static double target(const mr_design *d) {
    return -(double)(d->goal.digits + GUARD_DIGITS);
}

bool mr_polish(const mr_design *d, mr_number *x, const bool *pinned) {
    mr_pool pool = {0};
    mr_number *r = mr_pool_numbers(&pool, d->equation_count);
    size_t *free = mr_pool_alloc(&pool, d->unknowns, sizeof *free), size = 0;
    for (size_t n = 0; n < d->unknowns; n++)
        if (!pinned[n]) {
            mr_set_midpoint(&x[n], &x[n], working_precision(d));
            free[size++] = n;
        }
    double worst = residuals(d, x, r), best = worst;
    for (size_t stalls = 0; worst > target(d) && worst < 3 && stalls < MOST_STALLS;) {
        step(d, x, free, size, r);
        worst = residuals(d, x, r);
        stalls = worst < best - 0.3 ? 0 : stalls + 1;
        if (stalls == 0)
            best = worst;
    }
    mr_pool_clear(&pool);
    return worst <= target(d);
}

bool mr_snap(const mr_design *d, mr_number *x, const double *log_radii) {
    mr_pool pool = {0};
    mr_number *snapped = mr_pool_numbers(&pool, d->unknowns);
    for (size_t n = 0; n < d->unknowns; n++)
        if (mrnprk_number_is_exact(&x[n]) || !mr_simple_fraction(&snapped[n], &x[n], log_radii[n]))
            mr_set(&snapped[n], &x[n]);
    const bool holds =
        residuals(d, snapped, mr_pool_numbers(&pool, d->equation_count)) <= target(d);
    for (size_t n = 0; holds && n < d->unknowns; n++)
        mr_swap(&x[n], &snapped[n]);
    mr_pool_clear(&pool);
    return holds;
}
