#include "stability/tile.h"

enum { ALIGNMENT = 64, EXTRA_VECTORS = 6 };

bool mrnprk_kernel_is_available(mrnprk_kernel kernel) {
#ifdef MR_X86_KERNELS
    if (kernel == MRNPRK_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (kernel == MRNPRK_AVX512)
        return __builtin_cpu_supports("avx512f");
#endif
    return kernel <= MRNPRK_PORTABLE;
}

static double complex point_of(const double *vector, size_t point) {
    return mr_complex((mrnprk_complex){vector[point], vector[MR_TILE + point]});
}

/* A real problem has the conjugates of the further variables too, and R there is the conjugate of
 * this. */
static double mirrored_square(mr_tile *tile, size_t n) {
    if (!mr_has_complex_further(tile->linear.t))
        return 0;
    return mr_square(mr_linear_value(&tile->linear, conj(point_of(tile->z[0], n)),
                                     conj(point_of(tile->z[1], n))));
}

static void run_pointwise(mr_tile *tile) {
    double *output = mr_tile_vector(tile, tile->program->output);
    for (size_t n = 0; n < MR_TILE; n++) {
        const double complex r =
            mr_linear_value(&tile->linear, point_of(tile->z[0], n), point_of(tile->z[1], n));
        output[n] = creal(r);
        output[MR_TILE + n] = cimag(r);
        const double mirrored = mirrored_square(tile, n);
        tile->squares[n] = mirrored > mr_square(r) ? mirrored : mr_square(r);
    }
}

mr_tile mr_tile_new(const mrnprk_stability *s, mrnprk_kernel kernel) {
    static void (*const kernels[MRNPRK_AVX512 + 1])(mr_tile *) = {NULL, mr_run_scalar,
                                                                  mr_run_portable,
#ifdef MR_X86_KERNELS
                                                                  mr_run_avx2, mr_run_avx512
#endif
    };
    if (kernel == MRNPRK_FASTEST)
        for (kernel = MRNPRK_AVX512; !mrnprk_kernel_is_available(kernel);)
            kernel--;

    const size_t length = 2 * MR_TILE;
    const size_t bytes = ((size_t)s->program.vectors + EXTRA_VECTORS) * length * sizeof(double);
    double *memory = aligned_alloc(ALIGNMENT, bytes);
    if (!memory)
        abort();
    memset(memory, 0, bytes);
    mr_tile tile = {
        .program = &s->program,
        .run = kernels[kernel],
        .z = {memory, memory + length},
        .frozen = memory + 2 * length,
        .squares = memory + 3 * length,
        .vectors = memory + 5 * length, /* after the zero vector */
        .matrix = mr_alloc(s->largest_block * (s->largest_block + 1), sizeof(double complex)),
    };
    for (size_t n = 0; n < MR_TILE; n++)
        tile.vectors[n] = 1;
    if (!mr_is_rational(s->t)) {
        tile.linear = mr_linear_new(&tile.pool, s->t);
        tile.run = run_pointwise;
    }
    return tile;
}

void mr_tile_clear(mr_tile *tile) {
    free(tile->z[0]);
    free(tile->matrix);
    mr_pool_clear(&tile->pool);
}

static double length_of(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

double complex mr_eliminate(double complex *m, size_t size) {
    const size_t width = size + 1;
    double complex determinant = 1;
    for (size_t k = 0; k < size; k++) {
        size_t best = k;
        for (size_t i = k + 1; i < size; i++)
            if (length_of(m[i * width + k]) > length_of(m[best * width + k]))
                best = i;
        const double complex pivot = m[best * width + k];
        const double complex inverse =
            conj(pivot) / (creal(pivot) * creal(pivot) + cimag(pivot) * cimag(pivot));
        determinant *= best == k ? pivot : -pivot;
        for (size_t j = k; j < width; j++) {
            const double complex scaled = m[best * width + j] * inverse;
            m[best * width + j] = m[k * width + j];
            m[k * width + j] = scaled;
        }
        for (size_t i = 0; i < size; i++)
            for (size_t j = k + 1; i != k && j < width; j++)
                m[i * width + j] -= m[i * width + k] * m[k * width + j];
    }
    return determinant;
}

void mr_tile_solve_block(const mr_tile *tile, const mrnprk_instruction *solve) {
    const mrnprk_equation *equations = &tile->program->equations[solve->first];
    const size_t size = (size_t)solve->count, width = size + 1;
    for (size_t point = 0; point < MR_TILE; point++) {
        for (size_t i = 0; i < size; i++) {
            double complex *row = &tile->matrix[i * width];
            for (size_t j = 0; j < size; j++)
                row[j] = i == j;
            row[size] = point_of(mr_tile_vector(tile, equations[i].known), point);
            for (int32_t half = 0; half < 2 * equations[i].count; half++) {
                const mrnprk_call *call = &tile->program->calls[equations[i].first + half / 2];
                const double complex g = call->weight * point_of(tile->z[half % 2], point);
                size_t j = 0;
                while (j < size && equations[j].target != call->vector[half % 2])
                    j++;
                row[j] += j < size
                              ? -g
                              : g * point_of(mr_tile_vector(tile, call->vector[half % 2]), point);
            }
        }
        mr_eliminate(tile->matrix, size);
        for (size_t i = 0; i < size; i++) {
            double *target = mr_tile_vector(tile, equations[i].target);
            target[point] = creal(tile->matrix[i * width + size]);
            target[MR_TILE + point] = cimag(tile->matrix[i * width + size]);
        }
    }
}
