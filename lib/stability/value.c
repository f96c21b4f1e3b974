/* R at one point, as a ball, by the stage recurrence. */
#include "stability/stability.h"

typedef struct {
    const mr_tableau *t;
    acb_srcptr z;
    mr_reading reading;
    slong precision;
    size_t *position; /* of each row among the unknowns being solved for; or MR_NONE */
    acb_ptr stage;
    acb_t term;
    arb_t weight;
} recurrence;

/* Puts term * Y_j on the right side of the row, or on the left if Y_j is one of the unknowns. */
static void place(recurrence *r, size_t j, acb_ptr left, acb_t right) {
    if (r->position[j] == MR_NONE)
        acb_addmul(right, r->term, r->stage + j, r->precision);
    else
        acb_sub(left + r->position[j], left + r->position[j], r->term, r->precision);
}

/* m_p(x) is 1F1(1; p + 2; x)/(p + 1), and x m_p = p m_(p-1) - 1. */
void mr_ball_moments(const acb_t x, size_t count, acb_ptr weights, slong precision) {
    acb_ptr work = _acb_vec_init(2);
    acb_exp(weights, x, precision);
    acb_abs(acb_realref(work), x, 32);
    const bool large = arf_cmp_si(arb_midref(acb_realref(work)), 1) > 0;
    acb_one(work);
    for (size_t p = 0; p < count; p++) {
        acb_ptr moment = weights + p + 1;
        if (large) {
            acb_mul_ui(moment, weights + p, mr_max(p, 1), precision);
            acb_sub_ui(moment, moment, 1, precision);
            acb_div(moment, moment, x, precision);
            continue;
        }
        acb_set_ui(work + 1, p + 2);
        acb_hypgeom_m(moment, work, work + 1, x, 0, precision);
        acb_div_ui(moment, moment, p + 1, precision);
    }
    _acb_vec_clear(work, 2);
}

/* term = the weight times the feed's variable. */
static void set_rate(recurrence *r, const mr_feed *feed) {
    if (feed->variable < 2)
        acb_set(r->term, r->z + feed->variable);
    else
        acb_set_d_d(r->term, r->t->terms.further[feed->variable][0],
                    r->t->terms.further[feed->variable][1]);
    acb_mul_arb(r->term, r->term, r->weight, r->precision);
    if (feed->sign < 0)
        acb_neg(r->term, r->term);
}

/* In a flow, sums[0] gets the rate of the running state and sums[p + 1] the forcing with q^p.
   Returns how many powers there are. */
static size_t add_slopes(recurrence *r, const mr_row *row, acb_ptr left, acb_t right,
                         acb_ptr sums) {
    size_t powers = 1;
    for (const mr_term *term = row->beta; term != row->beta + row->beta_count; term++) {
        mr_feed feeds[MR_MOST_FEEDS];
        const size_t count = mr_find_feeds(r->t, term->index, feeds);
        mr_read_as(r->weight, &term->value, r->reading, r->precision);
        for (const mr_feed *feed = feeds; feed != feeds + count; feed++) {
            set_rate(r, feed);
            powers = mr_max(powers, feed->power + 1);
            if (feed->stage == MR_RUNNING)
                acb_add(sums, sums, r->term, r->precision);
            else if (!acb_is_zero(r->term))
                place(r, feed->stage, left, sums ? sums + feed->power + 1 : right);
        }
    }
    return powers;
}

static void assemble(recurrence *r, size_t i, acb_ptr left, acb_t right) {
    const mr_row *row = &r->t->rows[i];
    acb_one(left + r->position[i]);
    acb_one(right);
    for (const mr_term *term = row->alpha; term != row->alpha + row->alpha_count; term++) {
        mr_read_as(r->weight, &term->value, r->reading, r->precision);
        acb_set_arb(r->term, r->weight);
        acb_sub(right, right, r->term, r->precision);
        place(r, term->index, left, right);
    }
    if (!mr_flow_at(r->t, i)) {
        add_slopes(r, row, left, right, NULL);
        return;
    }
    acb_ptr sums = _acb_vec_init(2 * (slong)MR_MOST_MOMENTS), weights = sums + MR_MOST_MOMENTS;
    const size_t powers = add_slopes(r, row, left, right, sums);
    mr_ball_moments(sums, powers, weights, r->precision);
    acb_mul(right, right, weights, r->precision);
    for (size_t p = 1; p <= powers; p++)
        acb_addmul(right, sums + p, weights + p, r->precision);
    _acb_vec_clear(sums, 2 * (slong)MR_MOST_MOMENTS);
}

static bool solve(recurrence *r, const size_t *rows, size_t size, acb_t determinant) {
    const slong n = (slong)size;
    acb_mat_t m, y;
    acb_mat_init(m, n, n);
    acb_mat_init(y, n, 1);
    for (size_t i = 0; i < size; i++)
        r->position[rows[i]] = i;
    for (slong i = 0; i < n; i++)
        assemble(r, rows[i], acb_mat_entry(m, i, 0), acb_mat_entry(y, i, 0));
    if (determinant) {
        acb_mat_det(r->term, m, r->precision);
        acb_mul(determinant, determinant, r->term, r->precision);
    }
    bool regular = true;
    if (size > 1)
        regular =
            acb_mat_solve_precond(y, m, y, r->precision) || acb_mat_solve_lu(y, m, y, r->precision);
    else if (!acb_is_one(m->entries))
        acb_div(y->entries, y->entries, m->entries, r->precision);
    for (slong i = 0; i < n; i++) {
        acb_swap(r->stage + rows[i], acb_mat_entry(y, i, 0));
        regular = regular && acb_is_finite(r->stage + rows[i]);
        r->position[rows[i]] = MR_NONE;
        /* From stage to stage a radius grows where the error does not. */
        if (r->reading == MR_MIDPOINTS)
            acb_get_mid(r->stage + rows[i], r->stage + rows[i]);
    }
    acb_mat_clear(m);
    acb_mat_clear(y);
    return regular;
}

static bool run(recurrence r, bool at_once, acb_t result, acb_t denominator) {
    const mr_tableau *t = r.t;
    mr_pool pool = {0};
    const mr_blocks blocks = mr_find_blocks(&pool, t);
    r.position = mr_pool_alloc(&pool, t->stages + 1, sizeof *r.position);
    for (size_t i = 0; i <= t->stages; i++)
        r.position[i] = MR_NONE;
    r.stage = _acb_vec_init((slong)t->stages + 1);
    acb_init(r.term);
    arb_init(r.weight);
    if (denominator)
        acb_one(denominator);
    bool regular = true;
    if (at_once && t->stages > 0) {
        size_t *all = mr_pool_alloc(&pool, t->stages + 1, sizeof *all);
        for (size_t i = 0; i <= t->stages; i++)
            all[i] = i;
        regular = solve(&r, all, t->stages + 1, denominator);
    } else {
        for (size_t n = 0; n < blocks.count && regular; n++)
            regular = solve(&r, &blocks.stages[blocks.first[n]],
                            blocks.first[n + 1] - blocks.first[n], denominator);
        regular = regular && solve(&r, &t->stages, 1, NULL);
    }
    acb_swap(result, r.stage + t->stages);
    if (!regular)
        acb_indeterminate(result);
    _acb_vec_clear(r.stage, (slong)t->stages + 1);
    acb_clear(r.term);
    arb_clear(r.weight);
    mr_pool_clear(&pool);
    return regular;
}

bool mr_stability_value(const mr_tableau *t, acb_srcptr z, mr_reading reading, slong precision,
                        acb_t r, acb_t denominator) {
    return run((recurrence){.t = t, .z = z, .reading = reading, .precision = precision}, false, r,
               denominator);
}

bool mr_stability_enclosure(const mr_tableau *t, acb_srcptr z, slong precision, acb_t r) {
    return run((recurrence){.t = t, .z = z, .reading = MR_BALLS, .precision = precision}, true, r,
               NULL);
}

static double part_of(const arb_t x) {
    return arf_get_d(arb_midref(x), ARF_RND_NEAR) + 0.0;
}

mrnprk_complex mrnprk_stability_at(const mrnprk_stability *stability, mrnprk_complex z1,
                                   mrnprk_complex z2) {
    mr_pool pool = {0};
    /* A stage that nothing uses must not contribute a pole. */
    const mr_tableau *t = stability->t;
    mr_without_redundancy(&pool, t, &t, NULL, NULL);
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    mr_set_complex(z, mr_complex(z1));
    mr_set_complex(z + 1, mr_complex(z2));
    mrnprk_complex value = {INFINITY, INFINITY};
    const double size = fmin(hypot(z1.re, z1.im) + hypot(z2.re, z2.im), 1e308);
    if (mr_stability_value(t, z, MR_MIDPOINTS, t->precision + 2 * (slong)log2(size + 1), r, NULL))
        value = (mrnprk_complex){part_of(acb_realref(r)), part_of(acb_imagref(r))};
    _acb_vec_clear(z, 3);
    mr_pool_clear(&pool);
    return value;
}

mrnprk_measure mrnprk_measure_modulus(const mrnprk_stability *stability, mrnprk_complex z1,
                                      mrnprk_complex z2) {
    const mrnprk_complex value = mrnprk_stability_at(stability, z1, z2);
    mrnprk_measure modulus = {.value = hypot(value.re, value.im)};
    if (!mr_is_rounded(stability->t))
        return modulus;
    mr_pool pool = {0};
    const mr_tableau *small = mr_small_form(&pool, stability->t, MR_NONE);
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    mr_set_complex(z, mr_complex(z1));
    mr_set_complex(z + 1, mr_complex(z2));
    mr_stability_value(small ? small : stability->t, z, MR_BALLS, stability->t->precision, r, NULL);
    modulus.radius =
        hypot(mag_get_d(arb_radref(acb_realref(r))), mag_get_d(arb_radref(acb_imagref(r))));
    if (small && mr_stability_enclosure(small, z, small->precision, r))
        modulus.radius = fmin(modulus.radius, hypot(mag_get_d(arb_radref(acb_realref(r))),
                                                    mag_get_d(arb_radref(acb_imagref(r)))));
    _acb_vec_clear(z, 3);
    mr_pool_clear(&pool);
    return modulus;
}
