/* Slices of the stability region, as pixels and as curves. */
#ifndef MRNPRK_SLICE_H
#define MRNPRK_SLICE_H

#include <mrnprk/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The z2 for which |R| <= 1 at every z1 of a set and of its mirror image. An order star is the z2
   for which |R| >= |exp(z1 + z2)| at the point z1. */
typedef struct {
    enum mrnprk_slice_kind { MRNPRK_POINT, MRNPRK_RAY, MRNPRK_SECTOR, MRNPRK_ORDER_STAR } kind;
    mrnprk_complex z1; /* the point */
    double degrees;    /* from the negative real axis to the ray, or to the edges of the sector */
} mrnprk_slice;

typedef struct {
    double x_min, x_max, y_min, y_max;
} mrnprk_window;

typedef enum {
    MRNPRK_FASTEST,
    MRNPRK_SCALAR,
    MRNPRK_PORTABLE,
    MRNPRK_AVX2,
    MRNPRK_AVX512
} mrnprk_kernel;

/* Whether this processor has its instructions. */
bool mrnprk_kernel_is_available(mrnprk_kernel kernel);

/* Pixels are sampled at their centres, row by row from y_max down. */
typedef struct {
    mrnprk_window window;
    size_t width, height;
    size_t threads; /* 0 for all cores */
    mrnprk_kernel kernel;
} mrnprk_raster;

/* Refuses an empty window, an absurd size and a kernel that this processor lacks. */
mrnprk_status mrnprk_raster_check(const mrnprk_raster *raster, mrnprk_error *error);
/* 255 inside the slice and 0 outside, for each of width * height pixels. */
mrnprk_status mrnprk_slice_mask(const mrnprk_stability *stability, mrnprk_slice slice,
                                const mrnprk_raster *raster, uint8_t *mask, mrnprk_error *error);
/* The largest log10 |R| over the set, within -30 and 30. Poles and overflow are 30. */
mrnprk_status mrnprk_slice_heights(const mrnprk_stability *stability, mrnprk_slice slice,
                                   const mrnprk_raster *raster, float *heights,
                                   mrnprk_error *error);

/* inside[n] = 1 if z2[n] is in the slice, and otherwise 0. */
void mrnprk_slice_contains(const mrnprk_stability *stability, mrnprk_slice slice,
                           const mrnprk_complex *z2, size_t count, uint8_t *inside);
/* r[n] = R(z1[n strides[0]], z2[n strides[1]]) in doubles, on all cores; a stride may be 0. At a
   pole the value is not finite. */
void mrnprk_stability_values(const mrnprk_stability *stability, const mrnprk_complex *z1,
                             const mrnprk_complex *z2, const size_t strides[2], size_t count,
                             mrnprk_complex *r);

/* Closed curves with the slice on their left: curve n is points[first[n]] up to points[first[n +
   1]]. Where the slice leaves the window, they close just outside it. */
typedef struct {
    mrnprk_complex *points;
    size_t *first, count;
} mrnprk_boundary;

/* Traces the slice on the raster. The caller clears the boundary. */
mrnprk_status mrnprk_slice_boundary(const mrnprk_stability *stability, mrnprk_slice slice,
                                    const mrnprk_raster *raster, mrnprk_boundary *boundary,
                                    mrnprk_error *error);
/* Frees what mrnprk_slice_boundary filled in. */
void mrnprk_boundary_clear(mrnprk_boundary *boundary);

/* To about four digits; infinite if the slice is unbounded. */
double mrnprk_slice_area(const mrnprk_stability *stability, mrnprk_slice slice);
/* A window that shows these slices. One that dwarfs the smallest is cut off. */
mrnprk_window mrnprk_fit_window(const mrnprk_stability *stability, const mrnprk_slice *slices,
                                size_t count);

#ifdef __cplusplus
}
#endif
#endif
