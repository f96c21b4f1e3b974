/* A plan run on a tile of points at once. A vector holds their real parts, then their imaginary
 * parts. */
#ifndef MR_TILE_H
#define MR_TILE_H

#include "stability/stability.h"

#define MR_TILE ((size_t)64)

#if defined(__x86_64__) && defined(__GNUC__)
#define MR_X86_KERNELS 1
#endif

typedef struct mr_tile mr_tile;
struct mr_tile {
    const mrnprk_program *program;
    void (*run)(mr_tile *);
    double *z[2], *frozen; /* `frozen` is z1 times the latest first argument */
    double *squares;       /* the result, |R|^2 */
    double *vectors;       /* the program's; MRNPRK_NO_VECTOR is all zero */
    double complex *matrix;
    mr_pool pool;
    mr_linear linear; /* in place of the program, where R is not rational in z1 and z2 */
};

static inline double *mr_tile_vector(const mr_tile *tile, int32_t vector) {
    return tile->vectors + (ptrdiff_t)vector * (ptrdiff_t)(2 * MR_TILE);
}

static inline void mr_tile_set(const mr_tile *tile, size_t argument, size_t point,
                               double complex z) {
    tile->z[argument][point] = creal(z);
    tile->z[argument][MR_TILE + point] = cimag(z);
}

mr_tile mr_tile_new(const mrnprk_stability *s, mrnprk_kernel kernel);
void mr_tile_clear(mr_tile *tile);
/* Stages that depend on each other, a point at a time since each needs its own pivots. */
void mr_tile_solve_block(const mr_tile *tile, const mrnprk_instruction *solve);

void mr_run_scalar(mr_tile *tile);
void mr_run_portable(mr_tile *tile);
void mr_run_avx2(mr_tile *tile);
void mr_run_avx512(mr_tile *tile);

#endif
