/* The boundary locus is the roots of R(z) = exp(i theta). A stable sector ends where it meets the
   locus, and a function that is analytic on the stability region is largest there. */
#include "properties/properties.h"

#include "tableau/tableau.h"

enum { ANGLES = 64, REFINEMENTS = 24 };

typedef struct {
    const mr_tableau *t;
    mr_linear linear;
    double complex *sensitivities;
    acb_poly_t parts[2], difference; /* the numerator, the denominator, and theirs at one angle */
    acb_ptr roots;
    slong degree, precision;
    bool started;           /* the roots are those of an earlier angle */
    double complex *points; /* the roots at each angle in turn */
} locus;

mrnprk_measure mr_limit_of(const mrnprk_polynomial *numerator,
                           const mrnprk_polynomial *denominator) {
    const size_t degree = denominator->degree[1];
    if (numerator->degree[1] != degree)
        return (mrnprk_measure){.value = numerator->degree[1] < degree ? 0 : INFINITY};
    mr_number limit = {0};
    mr_div(&limit, mr_at(numerator, 0, degree), mr_at(denominator, 0, degree));
    const mrnprk_measure measure = {.value = mrnprk_number_double(&limit),
                                    .radius = mr_radius(&limit)};
    mr_clear(&limit);
    return measure;
}

static void find_roots(locus *l, double theta, double complex *points) {
    acb_t w;
    acb_init(w);
    mr_set_complex(w, cexp(I * theta));
    acb_poly_scalar_mul(l->difference, l->parts[1], w, l->precision);
    acb_poly_sub(l->difference, l->parts[0], l->difference, l->precision);
    acb_clear(w);
    for (slong n = 0; n <= l->degree; n++)
        acb_get_mid(l->difference->coeffs + n, l->difference->coeffs + n);
    acb_ptr earlier = l->roots;
    l->roots = _acb_vec_init(l->degree);
    acb_poly_find_roots(l->roots, l->difference, l->started ? earlier : NULL, 50 * l->degree + 100,
                        l->precision);
    _acb_vec_clear(earlier, l->degree);
    l->started = true;
    for (slong n = 0; n < l->degree; n++)
        points[n] = CMPLX(arf_get_d(arb_midref(acb_realref(l->roots + n)), ARF_RND_NEAR),
                          arf_get_d(arb_midref(acb_imagref(l->roots + n)), ARF_RND_NEAR));
}

/* None is 0 or pi, where a root may be infinite. The other half of the locus is a mirror image. */
static double angle_of(size_t n) {
    return MR_PI * ((double)n + 0.5) / ANGLES;
}

static size_t nearest(const locus *l, const double complex *points, double complex z) {
    size_t best = 0;
    for (size_t n = 1; n < (size_t)l->degree; n++)
        best = mr_square(points[n] - z) < mr_square(points[best] - z) ? n : best;
    return best;
}

/* The points on the edge of the part that touches the origin. Each leads to the nearest at the
   angles on both sides; where two are about as near, parts touch, and count as one. */
static const bool *find_main_part(mr_pool *pool, const locus *l) {
    const size_t degree = (size_t)l->degree;
    bool *reached = mr_pool_alloc(pool, ANGLES * degree, sizeof *reached);
    size_t *queue = mr_pool_alloc(pool, ANGLES * degree, sizeof *queue);
    size_t count = 1;
    queue[0] = nearest(l, l->points, 0);
    reached[queue[0]] = true;
    for (size_t n = 0; n < 2 * count; n++) {
        const size_t angle = queue[n / 2] / degree;
        const bool mirrored = angle == (n % 2 ? ANGLES - 1 : 0);
        const size_t first = degree * (mirrored ? angle : angle + 2 * (n % 2) - 1);
        const double complex z = mirrored ? conj(l->points[queue[n / 2]]) : l->points[queue[n / 2]];
        const double least = mr_square(l->points[first + nearest(l, l->points + first, z)] - z);
        for (size_t k = first; k < first + degree; k++)
            if (!reached[k] && mr_square(l->points[k] - z) <= 2 * least) {
                reached[k] = true;
                queue[count++] = k;
            }
    }
    return reached;
}

/* A stage that is y itself is not computed, and so has no error. */
static double amplification_at(locus *l, double complex z) {
    double largest = 0;
    mr_linear_sensitivity(&l->linear, 0, z, l->sensitivities);
    for (size_t i = 0; i < l->t->stages; i++)
        if (mr_row_length(&l->t->rows[i]) > 0)
            largest = fmax(largest, cabs(l->sensitivities[i]));
    return largest;
}

/* In degrees, how far the point lies in the left half-plane. */
static double intrusion_at(locus *l, double complex z) {
    (void)l;
    return 90 - fabs(carg(-z)) * 180 / MR_PI;
}

typedef double quantity(locus *l, double complex z);

/* Among the points that count, or all; and then by halved steps along the curve from the best. */
static double largest_on(locus *l, quantity *f, const bool *counts) {
    const size_t degree = (size_t)l->degree;
    double complex *trial = l->points + ANGLES * degree;
    double largest = 0;
    size_t best = 0;
    for (size_t n = 0; n < ANGLES * degree; n++) {
        const double value = !counts || counts[n] ? f(l, l->points[n]) : 0;
        best = value > largest ? n : best;
        largest = fmax(largest, value);
    }
    if (largest == 0)
        return 0;
    double theta = angle_of(best / degree);
    double complex z = l->points[best];
    for (int32_t n = 0; n < REFINEMENTS; n++) {
        const double moved = theta + (n % 2 ? -1 : 1) * ldexp(0.499 * MR_PI / ANGLES, -(n / 2));
        find_roots(l, moved, trial);
        const double complex root = trial[nearest(l, trial, z)];
        if (f(l, root) > largest) {
            largest = f(l, root);
            theta = moved;
            z = root;
        }
    }
    return largest;
}

static mrnprk_measure sampled(const mr_tableau *t, double value) {
    return (mrnprk_measure){.value = value,
                            .radius = value * fmax(1e-6, 100 * mr_uncertainty(t)),
                            .certainty = MRNPRK_SAMPLED};
}

static mrnprk_measure find_angle(locus *l, const mrnprk_stability *s) {
    const mrnprk_measure a_stable = mrnprk_measure_a_stability(s);
    if (a_stable.value != 0)
        return (mrnprk_measure){.value = 90, .certainty = a_stable.certainty};
    if (isfinite(mrnprk_real_interval(s, (mrnprk_complex){0, 0})))
        return (mrnprk_measure){.value = NAN};
    return sampled(l->t, 90 - largest_on(l, intrusion_at, NULL));
}

/* A polynomial's region has an island around each distant zero, which no one steps in. */
static mrnprk_measure find_amplification(mr_pool *pool, locus *l, mrnprk_measure limit) {
    /* If the region reaches infinity, a stage's error may grow on the way there. */
    const bool unbounded = fabs(limit.value) <= 1 + limit.radius;
    if (unbounded && amplification_at(l, -1e6) > 30 * fmax(amplification_at(l, -1e4), 1))
        return (mrnprk_measure){.value = INFINITY};
    const bool polynomial = acb_poly_degree(l->parts[1]) == 0 && l->degree > 0;
    return sampled(l->t,
                   largest_on(l, amplification_at, polynomial ? find_main_part(pool, l) : NULL));
}

void mr_survey_locus(const mrnprk_stability *s, const mrnprk_polynomial *numerator,
                     const mrnprk_polynomial *denominator, mr_properties *p) {
    mr_pool pool = {0};
    const slong degree = (slong)mr_max(numerator->degree[1], denominator->degree[1]);
    locus l = {.t = s->t,
               .linear = mr_linear_new(&pool, s->t),
               .sensitivities = mr_pool_alloc(&pool, s->t->stages, sizeof(double complex)),
               .roots = _acb_vec_init(degree),
               .points =
                   mr_pool_alloc(&pool, (ANGLES + 1) * (size_t)degree, sizeof(double complex)),
               .degree = degree,
               .precision = 64 + 3 * degree};
    acb_t coefficient;
    acb_init(coefficient);
    acb_poly_init(l.difference);
    for (size_t part = 0; part < 2; part++) {
        const mrnprk_polynomial *given = part ? denominator : numerator;
        acb_poly_init(l.parts[part]);
        for (size_t n = 0; n <= given->degree[1]; n++) {
            mr_get_midpoint(acb_realref(coefficient), mr_at(given, 0, n), l.precision);
            acb_poly_set_coeff_acb(l.parts[part], (slong)n, coefficient);
        }
    }
    for (size_t n = 0; n < ANGLES && degree > 0; n++)
        find_roots(&l, angle_of(n), l.points + n * (size_t)degree);
    p->a_alpha = find_angle(&l, s);
    p->internal_amplification = find_amplification(&pool, &l, p->r_infinity);
    acb_clear(coefficient);
    acb_poly_clear(l.difference);
    acb_poly_clear(l.parts[0]);
    acb_poly_clear(l.parts[1]);
    _acb_vec_clear(l.roots, degree);
    mr_pool_clear(&pool);
}
