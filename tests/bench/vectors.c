#include "vectors.h"

#include "bench.h"

#define EACH_INDEX(size) _Pragma("omp simd") for (sunindextype i = 0; i < (size); i++)

VECTORISED static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    const sunindextype size = NV_LENGTH_S(z);
    const double *p = NV_DATA_S(x), *q = NV_DATA_S(y);
    double *out = NV_DATA_S(z);
    EACH_INDEX (size)
        out[i] = a * p[i] + b * q[i];
}

static void scale(double a, N_Vector x, N_Vector z) {
    if (a != 1)
        linear_sum(a, x, 0, x, z);
    else if (x != z)
        memcpy(NV_DATA_S(z), NV_DATA_S(x), (size_t)NV_LENGTH_S(z) * sizeof(double));
}

VECTORISED static void constant(double a, N_Vector z) {
    const sunindextype size = NV_LENGTH_S(z);
    double *out = NV_DATA_S(z);
    EACH_INDEX (size)
        out[i] = a;
}

/* Four terms a pass, as in libmrnprk-step, and none of weight zero. */
VECTORISED static int linear_combination(int count, double *c, N_Vector *x,
                                         N_Vector z) { // NOLINT(readability-non-const-parameter)
    const sunindextype size = NV_LENGTH_S(z);
    double *out = NV_DATA_S(z), w[4] = {c[0]};
    const double *v[4] = {NV_DATA_S(x[0])};
    int next = 1;
    do {
        for (int used = 1; used < 4; used++) {
            while (next < count && c[next] == 0)
                next++;
            w[used] = next < count ? c[next] : 0;
            v[used] = next < count ? NV_DATA_S(x[next++]) : v[0];
        }
        const double w0 = w[0];
        const double w1 = w[1];
        const double w2 = w[2];
        const double w3 = w[3];
        const double *v0 = v[0];
        const double *v1 = v[1];
        const double *v2 = v[2];
        const double *v3 = v[3];
        EACH_INDEX (size)
            out[i] = w0 * v0[i] + w1 * v1[i] + w2 * v2[i] + w3 * v3[i];
        w[0] = 1;
        v[0] = out;
    } while (next < count);
    return 0;
}

VECTORISED static double weighted_norm(N_Vector x, N_Vector w) {
    const sunindextype size = NV_LENGTH_S(x);
    const double *p = NV_DATA_S(x), *q = NV_DATA_S(w);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (sunindextype i = 0; i < size; i++)
        sum += p[i] * q[i] * p[i] * q[i];
    return sqrt(sum / (double)size);
}

VECTORISED static void fill_weights(N_Vector y, N_Vector weights, double tolerance) {
    const sunindextype size = NV_LENGTH_S(y);
    const double *p = NV_DATA_S(y);
    double *out = NV_DATA_S(weights);
    EACH_INDEX (size)
        out[i] = 1 / (tolerance * (1 + fabs(p[i])));
}

int error_weights(N_Vector y, N_Vector weights, double tolerance) {
    fill_weights(y, weights, tolerance);
    return 0;
}

void use_vectorised_operations(N_Vector v) {
    v->ops->nvlinearsum = linear_sum;
    v->ops->nvscale = scale;
    v->ops->nvconst = constant;
    v->ops->nvlinearcombination = linear_combination;
    v->ops->nvwrmsnorm = weighted_norm;
}
