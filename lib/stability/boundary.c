/* Marching squares on log |R|. */
#include "stability/stability.h"

/* Pixels added on each side. The outermost count as unstable, which closes every curve. */
#define MARGIN ((size_t)3)

typedef struct {
    mrnprk_raster raster;
    float *heights;
    mr_map next; /* from each crossed edge to the one after it */
    size_t *edges, edge_count;
} field;

/* Edge 2p joins pixel p to the one on its right, and edge 2p + 1 to the one below. */
static mrnprk_complex crossing(const field *f, size_t edge) {
    const mrnprk_window *w = &f->raster.window;
    const size_t width = f->raster.width, pixel = edge / 2, down = edge % 2, row = pixel / width;
    const double a = f->heights[pixel];
    const double b = f->heights[pixel + (down ? width : 1)];
    const double share = a / (a - b);
    return (mrnprk_complex){
        w->x_min + (w->x_max - w->x_min) * ((double)(pixel % width) + 0.5 + (down ? 0 : share)) /
                       (double)width,
        w->y_max - (w->y_max - w->y_min) * ((double)row + 0.5 + (down ? share : 0)) /
                       (double)f->raster.height};
}

static void link_cell(field *f, size_t pixel) {
    const size_t width = f->raster.width;
    /* Anticlockwise from the top left; side n runs from corner n to corner n + 1. */
    const float corners[] = {f->heights[pixel], f->heights[pixel + width],
                             f->heights[pixel + width + 1], f->heights[pixel + 1]};
    const size_t sides[] = {2 * pixel + 1, 2 * (pixel + width), 2 * (pixel + 1) + 1, 2 * pixel};
    for (size_t n = 0; n < 4; n++) {
        if (corners[n] > 0 || corners[(n + 1) % 4] <= 0)
            continue;
        /* At a saddle, the centre decides whether the two stable corners are joined. */
        const size_t turn = corners[0] + corners[1] + corners[2] + corners[3] <= 0 ? 1 : 3;
        size_t m = (n + turn) % 4;
        while (corners[m] <= 0 || corners[(m + 1) % 4] > 0)
            m = (m + turn) % 4;
        mr_map_set(&f->next, sides[n], sides[m]);
        MR_PUSH(f->edges, f->edge_count, sides[n]);
    }
}

static void trace(field *f, mrnprk_boundary *b) {
    const size_t done = MR_NONE - 1;
    size_t points = 0;
    b->points = mr_alloc(f->edge_count, sizeof *b->points);
    b->first = mr_alloc(f->edge_count + 1, sizeof *b->first);
    for (size_t n = 0; n < f->edge_count; n++) {
        for (size_t edge = f->edges[n], next = 0; (next = mr_map_get(&f->next, edge)) != done;
             edge = next) {
            b->points[points++] = crossing(f, edge);
            mr_map_set(&f->next, edge, done);
        }
        if (points > b->first[b->count])
            b->first[++b->count] = points;
    }
}

mrnprk_status mrnprk_slice_boundary(const mrnprk_stability *stability, mrnprk_slice slice,
                                    const mrnprk_raster *raster, mrnprk_boundary *boundary,
                                    mrnprk_error *error) {
    *boundary = (mrnprk_boundary){0};
    MR_TRY(mrnprk_raster_check(raster, error));
    const mrnprk_window w = raster->window;
    const double dx = MARGIN * (w.x_max - w.x_min) / (double)raster->width;
    const double dy = MARGIN * (w.y_max - w.y_min) / (double)raster->height;
    const size_t width = raster->width + 2 * MARGIN, height = raster->height + 2 * MARGIN;
    field f = {.raster = {{w.x_min - dx, w.x_max + dx, w.y_min - dy, w.y_max + dy},
                          width,
                          height,
                          raster->threads,
                          raster->kernel},
               .heights = mr_alloc(width * height, sizeof(float))};

    const mrnprk_status status =
        mrnprk_slice_heights(stability, slice, &f.raster, f.heights, error);
    if (status == MRNPRK_OK) {
        for (size_t n = 0; n < width; n++)
            f.heights[n] = f.heights[(height - 1) * width + n] = 1;
        for (size_t n = 0; n < height; n++)
            f.heights[n * width] = f.heights[n * width + width - 1] = 1;
        for (size_t row = 0; row + 1 < height; row++)
            for (size_t column = 0; column + 1 < width; column++)
                link_cell(&f, row * width + column);
        trace(&f, boundary);
    }
    mr_map_clear(&f.next);
    free(f.edges);
    free(f.heights);
    return status;
}

void mrnprk_boundary_clear(mrnprk_boundary *boundary) {
    free(boundary->points);
    free(boundary->first);
    *boundary = (mrnprk_boundary){0};
}
