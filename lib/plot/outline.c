/* The boundaries of slices as CSV. */
#include "plot/plot.h"

enum { DEFAULT_SIDE = 800 };

static bool is_inside(mrnprk_window w, mrnprk_complex z) {
    return z.re >= w.x_min && z.re <= w.x_max && z.im >= w.y_min && z.im <= w.y_max;
}

/* A closed curve ends on its first point; one that leaves the window is cut into pieces. */
static void put_curves(mr_text *text, const char *lead, const mrnprk_boundary *b,
                       mrnprk_window window) {
    for (size_t curve = 0, number = 0; curve < b->count; curve++) {
        const mrnprk_complex *points = b->points + b->first[curve];
        const size_t count = b->first[curve + 1] - b->first[curve];
        size_t start = 0;
        while (start < count && is_inside(window, points[start]))
            start++;
        for (size_t n = 0; n <= count && count > 0; n++) {
            const mrnprk_complex z = points[(start + n) % count];
            if (!is_inside(window, z))
                continue;
            number += n == 0 || !is_inside(window, points[(start + n - 1) % count]);
            mr_printf(text, "%s,%zu,%.9g,%.9g\n", lead, number, z.re, z.im);
        }
    }
}

mrnprk_status mr_write_boundaries(const mrnprk_figure *figure, const mr_subject *subjects,
                                  const mrnprk_page *page, mrnprk_picture *picture,
                                  mrnprk_error *error) {
    mr_pool pool = {0};
    mr_text text = {0}, remarks = {0};
    mrnprk_status status = MRNPRK_OK;
    mr_puts(&text, "method,slice,curve,re,im\n");
    for (const mr_subject *s = subjects; s != subjects + figure->method_count; s++)
        for (size_t n = 0; n < s->slice_count && status == MRNPRK_OK; n++) {
            const mrnprk_raster raster = {
                mr_window_for(figure, s, n, 1), page->width ? page->width : DEFAULT_SIDE,
                page->height ? page->height : DEFAULT_SIDE, figure->threads, MRNPRK_FASTEST};
            const char *name = mr_pool_text(&pool, mrnprk_csv_field(s->name));
            const char *label =
                mr_pool_text(&pool, mr_slice_label(s->slices[n], figure->swapped, false));
            mrnprk_boundary boundary;
            status = mrnprk_slice_boundary(s->stability, s->slices[n], &raster, &boundary, error);
            if (boundary.count == 0)
                mr_remark_empty(&remarks, figure, s, s->slices[n]);
            put_curves(&text, MR_POOL_FORMAT(&pool, "%s,%s", name, label), &boundary,
                       raster.window);
            mrnprk_boundary_clear(&boundary);
        }
    *picture = (mrnprk_picture){text.bytes, text.length, remarks.bytes};
    if (status != MRNPRK_OK)
        mrnprk_picture_clear(picture);
    mr_pool_clear(&pool);
    return status;
}
