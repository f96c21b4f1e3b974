/* Intervals and stable steps: each is where some rays leave the stability region. */
#include "stability/stability.h"

/* Proofs for a list of eigenvalues may take this many times the cube of the stages: a few seconds.
 */
static const double MOST_PROOF_WORK = 2e7;

/* The argument that a ray from 0 keeps to, or MR_NONE. */
static size_t argument_of(const mr_ray *ray) {
    if (ray->origin != 0 || (ray->direction[0] != 0 && ray->direction[1] != 0))
        return MR_NONE;
    return ray->direction[0] == 0;
}

/* The nearer exit, which is as certain as the less certain of the two. */
static mrnprk_measure nearer(mrnprk_measure a, mrnprk_measure b) {
    mrnprk_measure least = b.value < a.value ? b : a;
    least.certainty = a.certainty > b.certainty ? a.certainty : b.certainty;
    return least;
}

static mrnprk_measure exit_with(const mrnprk_stability *s, const mr_tableau *small, mr_ray ray,
                                double farthest) {
    if (ray.direction[0] == 0 && ray.direction[1] == 0)
        return (mrnprk_measure){.value = farthest};
    return small ? mr_decide_exit(small, ray, farthest) : mr_sample_exit(s, ray, farthest);
}

mrnprk_measure mr_ray_exit(const mrnprk_stability *s, mr_ray ray, double farthest) {
    mr_pool pool = {0};
    const mrnprk_measure exit =
        exit_with(s, mr_small_form(&pool, s->t, argument_of(&ray)), ray, farthest);
    mr_pool_clear(&pool);
    return exit;
}

static mrnprk_measure interval(const mrnprk_stability *s, mrnprk_complex z1,
                               double complex direction) {
    const mrnprk_measure reach = mr_ray_exit(s, (mr_ray){mr_complex(z1), {0, direction}}, INFINITY);
    /* On the real axis the conjugate z1 gives the conjugate R. */
    if (z1.im == 0 || cimag(direction) == 0)
        return reach;
    return nearer(reach,
                  mr_ray_exit(s, (mr_ray){conj(mr_complex(z1)), {0, direction}}, reach.value));
}

mrnprk_measure mrnprk_measure_real_interval(const mrnprk_stability *stability, mrnprk_complex z1) {
    return interval(stability, z1, -1);
}

mrnprk_measure mrnprk_measure_imaginary_interval(const mrnprk_stability *stability,
                                                 mrnprk_complex z1) {
    return interval(stability, z1, I);
}

mrnprk_measure mrnprk_measure_largest_step(const mrnprk_stability *stability,
                                           const mrnprk_eigenvalues *pairs, size_t count) {
    mr_pool pool = {0};
    const mr_tableau *small = mr_small_form(&pool, stability->t, MR_NONE);
    if (small && (double)count * pow((double)small->stages + 8, 3) > MOST_PROOF_WORK)
        small = NULL;
    mrnprk_measure step = {.value = INFINITY};
    for (size_t n = 0; n < count && step.value > 0; n++) {
        const mr_ray ray = {
            .direction = {mr_complex(pairs[n].lambda1), mr_complex(pairs[n].lambda2)}};
        step = nearer(step, exit_with(stability, small, ray, step.value));
    }
    mr_pool_clear(&pool);
    return step;
}

double mrnprk_real_interval(const mrnprk_stability *stability, mrnprk_complex z1) {
    return mrnprk_measure_real_interval(stability, z1).value;
}

double mrnprk_imaginary_interval(const mrnprk_stability *stability, mrnprk_complex z1) {
    return mrnprk_measure_imaginary_interval(stability, z1).value;
}

double mrnprk_largest_step(const mrnprk_stability *stability, const mrnprk_eigenvalues *pairs,
                           size_t count) {
    return mrnprk_measure_largest_step(stability, pairs, count).value;
}
