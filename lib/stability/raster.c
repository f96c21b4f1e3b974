/* Runs tiles over the rows of a picture, and over arrays of points. */
#include "stability/tile.h"

/* Along a ray, z1 takes 0 and these many values a decade, from 0.01 to 10^9. */
enum {
    PER_DECADE = 6,
    ALONG_RAY = 11 * PER_DECADE + 1,
    RAYS_IN_SECTOR = 3,
    MOST_POINTS = 2 * RAYS_IN_SECTOR * ALONG_RAY + 1
};
static const double HIGHEST = 1e60; /* of |R|^2 */

typedef struct {
    const mrnprk_raster *raster;
    double complex z1[MOST_POINTS];
    size_t count;
    bool order_star;
    uint8_t *mask; /* one of these two is filled */
    float *heights;
} job;

static void add_with_conjugate(job *j, double complex z1) {
    j->z1[j->count++] = z1;
    if (cimag(z1) != 0)
        j->z1[j->count++] = conj(z1);
}

/* Inside a sector |R| is below its values on the edges, unless a pole lies there. */
static void list_points(job *j, mrnprk_slice slice) {
    j->order_star = slice.kind == MRNPRK_ORDER_STAR;
    if (j->order_star)
        slice.kind = MRNPRK_POINT;
    add_with_conjugate(j, slice.kind == MRNPRK_POINT ? mr_complex(slice.z1) : 0);
    const size_t rays = slice.kind == MRNPRK_POINT                       ? 0
                        : slice.kind == MRNPRK_RAY || slice.degrees == 0 ? 1
                                                                         : RAYS_IN_SECTOR;
    for (size_t ray = 0; ray < rays; ray++) {
        const double angle = slice.degrees * MR_PI / 180 * (1 - (double)ray / (RAYS_IN_SECTOR - 1));
        for (size_t n = 0; n < ALONG_RAY; n++)
            add_with_conjugate(j, pow(10, (double)n / PER_DECADE - 2) *
                                      mr_complex((mrnprk_complex){-cos(angle), sin(angle)}));
    }
}

/* The largest |R|^2 over the set, or for a mask any value above 1 once all of the tile has one. */
MR_WIDEST_VECTORS static void worst_case(const job *j, mr_tile *tile, double *restrict worst) {
    double *squares = tile->squares;
    for (size_t n = 0; n < MR_TILE; n++)
        worst[n] = 1 / HIGHEST;
    for (size_t point = 0; point < j->count; point++) {
        const double complex z1 = j->z1[point];
#pragma omp simd
        for (size_t n = 0; n < MR_TILE; n++)
            mr_tile_set(tile, 0, n, z1);
        tile->run(tile);
        for (size_t n = 0; j->order_star && n < MR_TILE; n++)
            squares[n] = exp(2 * (creal(z1) + tile->z[1][n]) - log(squares[n]));
        double least = HIGHEST;
#pragma omp simd reduction(min : least)
        for (size_t n = 0; n < MR_TILE; n++) {
            const double square = squares[n] < HIGHEST ? squares[n] : HIGHEST; /* NaN too */
            worst[n] = square > worst[n] ? square : worst[n];
            least = worst[n] < least ? worst[n] : least;
        }
        if (j->mask && least > 1)
            return;
    }
}

MR_WIDEST_VECTORS static void fill_row(const job *j, mr_tile *tile, size_t row, size_t mirror) {
    const mrnprk_window *w = &j->raster->window;
    const size_t width = j->raster->width;
    const double dx = (w->x_max - w->x_min) / (double)width;
    const double y =
        w->y_max - (w->y_max - w->y_min) * ((double)row + 0.5) / (double)j->raster->height;
    for (size_t n = 0; n < MR_TILE; n++)
        tile->z[1][MR_TILE + n] = y;
    for (size_t first = 0; first < width; first += MR_TILE) {
        double worst[MR_TILE], *x = tile->z[1];
        const double left = w->x_min;
        for (int32_t n = 0; n < (int32_t)MR_TILE; n++)
            x[n] = left + dx * ((int32_t)first + n + 0.5);
        worst_case(j, tile, worst);
        const size_t count = mr_min(MR_TILE, width - first), at = row * width + first;
        if (j->mask) {
            uint8_t inside[MR_TILE];
            for (size_t n = 0; n < MR_TILE; n++)
                inside[n] = worst[n] <= 1 ? 255 : 0;
            memcpy(j->mask + at, inside, count);
        } else
            for (size_t n = 0; n < count; n++)
                j->heights[at + n] = (float)(log(worst[n]) / (2 * log(10)));
    }
    if (mirror != row && j->mask)
        memcpy(j->mask + mirror * width, j->mask + row * width, width);
    else if (mirror != row)
        memcpy(j->heights + mirror * width, j->heights + row * width, width * sizeof(float));
}

mrnprk_status mrnprk_raster_check(const mrnprk_raster *raster, mrnprk_error *error) {
    const mrnprk_window *w = &raster->window;
    if (!(w->x_min < w->x_max && w->y_min < w->y_max))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "the window is empty: it needs XMIN < XMAX and YMIN < YMAX");
    const double size =
        fmax(fmax(fabs(w->x_min), fabs(w->x_max)), fmax(fabs(w->y_min), fabs(w->y_max)));
    if (size > 1e100 || size < 1e-100 ||
        fmin(w->x_max - w->x_min, w->y_max - w->y_min) < 1e-12 * size)
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "the window is too large or too narrow for double precision");
    if (raster->width == 0 || raster->height == 0)
        return MR_FAIL(error, MRNPRK_INVALID, "a picture needs at least one pixel");
    if (mr_max(raster->width, raster->height) > MRNPRK_MAX_IMAGE_SIDE ||
        raster->width * raster->height > MRNPRK_MAX_IMAGE_PIXELS)
        return MR_FAIL(
            error, MRNPRK_LIMIT, "%zux%zu is past the limits of %d pixels a side and %d in all",
            raster->width, raster->height, MRNPRK_MAX_IMAGE_SIDE, MRNPRK_MAX_IMAGE_PIXELS);
    if (!mrnprk_kernel_is_available(raster->kernel))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "this processor lacks the instructions of that kernel");
    return MRNPRK_OK;
}

static mrnprk_status rasterise(const mrnprk_stability *s, mrnprk_slice slice, job *j,
                               mrnprk_error *error) {
    const mrnprk_raster *r = j->raster;
    MR_TRY(mrnprk_raster_check(r, error));
    list_points(j, slice);
    const bool symmetric = r->window.y_min == -r->window.y_max;
    const size_t rows = symmetric ? (r->height + 1) / 2 : r->height;
#pragma omp parallel num_threads(mr_thread_count(r->threads, rows / 32))
    {
        mr_tile tile = mr_tile_new(s, r->kernel);
#pragma omp for schedule(dynamic, 4)
        for (size_t row = 0; row < rows; row++)
            fill_row(j, &tile, row, symmetric ? r->height - 1 - row : row);
        mr_tile_clear(&tile);
    }
    return MRNPRK_OK;
}

mrnprk_status mrnprk_slice_mask(const mrnprk_stability *stability, mrnprk_slice slice,
                                const mrnprk_raster *raster, uint8_t *mask, mrnprk_error *error) {
    return rasterise(stability, slice, &(job){.raster = raster, .mask = mask}, error);
}

mrnprk_status mrnprk_slice_heights(const mrnprk_stability *stability, mrnprk_slice slice,
                                   const mrnprk_raster *raster, float *heights,
                                   mrnprk_error *error) {
    return rasterise(stability, slice, &(job){.raster = raster, .heights = heights}, error);
}

enum { TILES_FOR_A_THREAD = 256 };

/* The last tile repeats its last point. */
MR_WIDEST_VECTORS static void load_points(const mr_tile *tile, size_t argument,
                                          const mrnprk_complex *z, size_t stride, size_t count) {
    double *restrict parts = tile->z[argument];
    for (size_t n = 0; n < MR_TILE; n++) {
        const mrnprk_complex point = z[mr_min(n, count - 1) * stride];
        parts[n] = point.re;
        parts[MR_TILE + n] = point.im;
    }
}

void mrnprk_slice_contains(const mrnprk_stability *stability, mrnprk_slice slice,
                           const mrnprk_complex *z2, size_t count, uint8_t *inside) {
    job j = {.mask = inside};
    list_points(&j, slice);
#pragma omp parallel num_threads(mr_thread_count(0, count *j.count / MR_TILE / TILES_FOR_A_THREAD))
    {
        mr_tile tile = mr_tile_new(stability, MRNPRK_FASTEST);
#pragma omp for schedule(dynamic, 16)
        for (size_t first = 0; first < count; first += MR_TILE) {
            const size_t size = mr_min(MR_TILE, count - first);
            double worst[MR_TILE];
            load_points(&tile, 1, z2 + first, 1, size);
            worst_case(&j, &tile, worst);
            for (size_t n = 0; n < size; n++)
                inside[first + n] = worst[n] <= 1;
        }
        mr_tile_clear(&tile);
    }
}

void mrnprk_stability_values(const mrnprk_stability *stability, const mrnprk_complex *z1,
                             const mrnprk_complex *z2, const size_t strides[2], size_t count,
                             mrnprk_complex *r) {
#pragma omp parallel num_threads(mr_thread_count(0, count / MR_TILE / TILES_FOR_A_THREAD))
    {
        mr_tile tile = mr_tile_new(stability, MRNPRK_FASTEST);
        const double *output = mr_tile_vector(&tile, stability->program.output);
#pragma omp for schedule(dynamic, 64)
        for (size_t first = 0; first < count; first += MR_TILE) {
            const size_t size = mr_min(MR_TILE, count - first);
            load_points(&tile, 0, z1 + first * strides[0], strides[0], size);
            load_points(&tile, 1, z2 + first * strides[1], strides[1], size);
            tile.run(&tile);
            for (size_t n = 0; n < size; n++)
                r[first + n] = (mrnprk_complex){output[n], output[MR_TILE + n]};
        }
        mr_tile_clear(&tile);
    }
}
