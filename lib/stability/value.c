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

/* With x = d z2, a flow gives exp(x) W + d z1 (phi1(x) P + phi2(x) (Q - P)), where phi_k(x) is the
   regularised confluent hypergeometric function of 1, k + 1 and x. */
void mr_flow_weights(acb_ptr weights, const mr_flow *flow, const acb_t z2, mr_reading reading,
                     slong precision) {
    acb_ptr x = _acb_vec_init(4), share = x + 1, parameters = x + 2, phi = weights + 1;
    mr_read_as(acb_realref(share), &flow->share, reading, precision);
    acb_mul(x, z2, share, precision);
    acb_one(parameters);
    for (slong k = 0; k < 2; k++) {
        acb_set_si(parameters + 1, k + 2);
        acb_hypgeom_m(phi + k, parameters, parameters + 1, x, 1, precision);
    }
    acb_sub(phi, phi, phi + 1, precision);
    _acb_vec_scalar_mul(phi, phi, 2, share, precision);
    acb_exp(weights, x, precision);
    _acb_vec_clear(x, 4);
}

static void assemble_flow(recurrence *r, const mr_flow *flow, acb_ptr left, acb_t right) {
    acb_ptr weights = _acb_vec_init(3);
    mr_flow_weights(weights, flow, r->z + !flow->swapped, r->reading, r->precision);
    acb_set(r->term, weights);
    place(r, flow->start, left, right);
    for (size_t end = 0; end < 2; end++) {
        acb_mul(r->term, r->z + flow->swapped, weights + 1 + end, r->precision);
        place(r, flow->ends[end], left, right);
    }
    _acb_vec_clear(weights, 3);
}

static void assemble(recurrence *r, size_t i, acb_ptr left, acb_t right) {
    const mr_row *row = &r->t->rows[i];
    const mr_flow *flow = mr_flow_at(r->t, i);
    acb_one(left + r->position[i]);
    if (flow) {
        assemble_flow(r, flow, left, right);
        return;
    }
    acb_one(right);
    for (size_t n = 0; n < mr_row_length(row); n++) {
        const mr_term *term = mr_row_term(row, n);
        mr_read_as(r->weight, &term->value, r->reading, r->precision);
        if (n < row->alpha_count) {
            acb_set_arb(r->term, r->weight);
            acb_sub(right, right, r->term, r->precision);
            place(r, term->index, left, right);
            continue;
        }
        for (size_t side = 0; side < 2; side++) {
            const size_t j = r->t->evaluations[term->index].stage[side];
            if (j == MR_NONE || acb_is_zero(r->z + side))
                continue;
            acb_mul_arb(r->term, r->z + side, r->weight, r->precision);
            place(r, j, left, right);
        }
    }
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
