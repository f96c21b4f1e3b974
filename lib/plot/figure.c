/* Panels of stability slices. */
#include "plot/plot.h"

enum { MOST_SAMPLES = 1400, MOST_SAMPLES_OVER_A_SET = 420 }; /* along a side */

typedef struct {
    const mrnprk_figure *figure;
    const mrnprk_style *style;
    mr_canvas canvas;
    mr_text description, remarks;
    const mrnprk_eigenvalues *pairs; /* with the arguments as the subjects have them */
    size_t pair_count;
    double step; /* or 0 */
} drawing;

/* Equal scales: a given window shrinks the box, and a fitted one grows to fill it. */
static void equalise(mr_axes *a, bool keep_window) {
    const mrnprk_window w = a->window;
    const mr_box b = a->box;
    const double scale = fmin(b.width / (w.x_max - w.x_min), b.height / (w.y_max - w.y_min));
    const double dx = fmax(b.width - scale * (w.x_max - w.x_min), 0) / 2;
    const double dy = fmax(b.height - scale * (w.y_max - w.y_min), 0) / 2;
    if (keep_window)
        a->box =
            (mr_box){b.x + dx, b.y + dy, fmax(b.width - 2 * dx, 1), fmax(b.height - 2 * dy, 1)};
    else
        a->window = (mrnprk_window){w.x_min - dx / scale, w.x_max + dx / scale,
                                    w.y_min - dy / scale, w.y_max + dy / scale};
}

static mrnprk_raster raster_for(const drawing *d, const mr_axes *a, mrnprk_slice slice) {
    const bool set = slice.kind == MRNPRK_RAY || slice.kind == MRNPRK_SECTOR;
    const double most = set ? MOST_SAMPLES_OVER_A_SET : MOST_SAMPLES;
    const double density =
        fmin(fmax(d->canvas.scale, 1.5), most / fmax(a->box.width, a->box.height));
    return (mrnprk_raster){a->window, (size_t)ceil(a->box.width * density),
                           (size_t)ceil(a->box.height * density), d->figure->threads,
                           MRNPRK_FASTEST};
}

/* Returns whether any of the boundary lies in the window. */
static bool trace(cairo_t *cairo, const mr_axes *a, const mrnprk_boundary *b) {
    bool visible = false;
    cairo_new_path(cairo);
    for (size_t curve = 0; curve < b->count; curve++) {
        cairo_new_sub_path(cairo);
        for (const mrnprk_complex *z = b->points + b->first[curve];
             z != b->points + b->first[curve + 1]; z++) {
            cairo_line_to(cairo, mr_x_at(a, z->re), mr_y_at(a, z->im));
            visible |= z->re > a->window.x_min && z->re < a->window.x_max &&
                       z->im > a->window.y_min && z->im < a->window.y_max;
        }
        cairo_close_path(cairo);
    }
    return visible;
}

static void draw_note(mr_canvas *c, const mr_axes *a, const char *note, size_t line) {
    const double y = a->box.y + 14 + 17 * (double)line;
    cairo_rectangle(c->cairo, a->box.x + 5, y - 8.5, mr_text_width(c, note, 11.5) + 8, 17);
    cairo_set_source_rgba(c->cairo, 1, 1, 1, 0.85);
    cairo_fill(c->cairo);
    mr_draw_text(c, note, a->box.x + 9, y, 11.5, 0, a->box.width - 14);
}

static void draw_boundaries(drawing *d, const mr_axes *a, const mr_subject *s, size_t first,
                            const mrnprk_boundary *boundaries, size_t count) {
    mr_canvas *c = &d->canvas;
    for (size_t n = count; n-- > 0 && !d->figure->heat;) {
        trace(c->cairo, a, &boundaries[n]);
        mr_set_colour(c, n, fmin(0.16, 0.5 / (double)count));
        cairo_fill(c->cairo);
    }

    bool *visible = mr_pool_alloc(&c->pool, count, sizeof *visible);
    for (size_t n = 0; n < count; n++) {
        visible[n] = trace(c->cairo, a, &boundaries[n]);
        mr_stroke(c, d->figure->heat ? MR_BLACK : n, !d->figure->heat);
    }
    for (size_t n = 0, line = 0; n < count; n++) {
        if (visible[n])
            continue;
        const char *label = s->ordinary
                                ? "region"
                                : mr_pool_text(&c->pool, mr_slice_label(s->slices[first + n],
                                                                        d->figure->swapped, true));
        draw_note(c, a,
                  MR_POOL_FORMAT(&c->pool, "%s: %s", label,
                                 boundaries[n].count ? "fills the window" : "empty here"),
                  line++);
        if (boundaries[n].count == 0)
            mr_remark_empty(&d->remarks, d->figure, s, s->slices[first + n]);
    }
}

/* Where the eigenvalues are marked. The title says by what step, and a fitted window takes them in.
 */
static const mrnprk_complex *place_spectrum(drawing *d, const mr_subject *s, mr_axes *a) {
    mrnprk_complex *marks = mr_pool_alloc(&d->canvas.pool, d->pair_count, sizeof *marks);
    double h = d->step > 0 ? d->step : mrnprk_largest_step(s->stability, d->pairs, d->pair_count);
    const char *which = d->step > 0 ? ""
                        : h == 0    ? " (none is stable)"
                        : isinf(h)  ? " (all are stable)"
                                    : " (the largest)";
    h = h > 0 && isfinite(h) ? h : 1;
    a->title = MR_POOL_FORMAT(&d->canvas.pool, "%s,  h = %.4g%s", a->title, h, which);
    for (size_t n = 0; n < d->pair_count; n++) {
        const mrnprk_complex first = s->ordinary ? d->pairs[n].lambda1 : (mrnprk_complex){0, 0};
        marks[n] = (mrnprk_complex){h * (first.re + d->pairs[n].lambda2.re),
                                    h * (first.im + d->pairs[n].lambda2.im)};
        const mrnprk_window w = a->window;
        const double x = 1.06 * marks[n].re;
        const double y = 1.06 * fabs(marks[n].im);
        if (!d->figure->window)
            a->window = (mrnprk_window){fmin(w.x_min, x), fmax(w.x_max, x), fmin(w.y_min, -y),
                                        fmax(w.y_max, y)};
    }
    return marks;
}

static void draw_spectrum(drawing *d, const mr_axes *a, const mrnprk_complex *marks) {
    mr_set_colour(&d->canvas, MR_BLACK, 1);
    for (size_t n = 0; n < d->pair_count; n++) {
        cairo_new_path(d->canvas.cairo);
        cairo_arc(d->canvas.cairo, mr_x_at(a, marks[n].re), mr_y_at(a, marks[n].im), 1.9, 0,
                  2 * MR_PI);
        cairo_fill(d->canvas.cairo);
    }
}

static mrnprk_status draw_panel(drawing *d, size_t panel, const mr_subject *s, size_t first,
                                size_t count, mrnprk_error *error) {
    mr_canvas *c = &d->canvas;
    const bool swapped = d->figure->swapped;
    mr_axes a = {
        .box = mr_inside_margins(mr_panel_box(c, panel)),
        .window = mr_window_for(d->figure, s, first, count),
        .title = s->name,
        .x_label = s->ordinary ? "Re z"
                   : swapped   ? "Re z₁"
                               : "Re z₂",
        .y_label = s->ordinary ? "Im z"
                   : swapped   ? "Im z₁"
                               : "Im z₂",
    };
    if (d->figure->heat && !s->ordinary)
        a.title =
            MR_POOL_FORMAT(&c->pool, "%s,  %s", s->name,
                           mr_pool_text(&c->pool, mr_slice_label(s->slices[first], swapped, true)));
    const mrnprk_complex *marks = d->pair_count ? place_spectrum(d, s, &a) : NULL;
    equalise(&a, d->figure->window != NULL);
    mr_describe(&d->description, d->figure, s, a.window);
    mr_axes_begin(c, &a);
    mrnprk_boundary boundaries[MRNPRK_MAX_SLICES] = {0};
    mrnprk_status status = MRNPRK_OK;
    for (size_t n = 0; n < count && status == MRNPRK_OK; n++) {
        const mrnprk_raster raster = raster_for(d, &a, s->slices[first + n]);
        status = mrnprk_slice_boundary(s->stability, s->slices[first + n], &raster, &boundaries[n],
                                       error);
        if (status != MRNPRK_OK || !d->figure->heat)
            continue;
        float *heights = mr_alloc(raster.width * raster.height, sizeof *heights);
        status = mrnprk_slice_heights(s->stability, s->slices[first + n], &raster, heights, error);
        mr_draw_heights(c, &a, heights, raster.width, raster.height);
        free(heights);
    }
    draw_boundaries(d, &a, s, first, boundaries, count);
    if (marks)
        draw_spectrum(d, &a, marks);
    for (size_t n = 0; n < count; n++)
        mrnprk_boundary_clear(&boundaries[n]);
    mr_axes_end(c, &a);
    return status;
}

static void draw_key(drawing *d, const mr_subject *subjects) {
    const char *labels[MRNPRK_MAX_SLICES] = {
        subjects->slices->kind == MRNPRK_ORDER_STAR ? "|R(z)| ≥ |exp z|" : "|R(z)| ≤ 1"};
    const mr_subject *s = subjects;
    while (s->ordinary && s + 1 != subjects + d->figure->method_count)
        s++;
    for (size_t n = 0; n < s->slice_count && !s->ordinary; n++)
        labels[n] =
            mr_pool_text(&d->canvas.pool, mr_slice_label(s->slices[n], d->figure->swapped, true));
    if (d->figure->heat)
        mr_draw_colour_bar(&d->canvas);
    else
        mr_draw_legend(&d->canvas, labels, s->slice_count, MR_KEY_REGION);
}

static mrnprk_status draw(drawing d, const mr_subject *subjects, mrnprk_page page,
                          mrnprk_picture *picture, mrnprk_error *error) {
    const mrnprk_figure *figure = d.figure;
    const mrnprk_window *w = figure->window;
    const double shape =
        w ? fmin(fmax((w->y_max - w->y_min) / (w->x_max - w->x_min), 0.3), 1.5) : 1;
    size_t panels = 0;
    for (size_t n = 0; n < figure->method_count; n++)
        panels += figure->heat ? subjects[n].slice_count : 1;
    if (!page.columns && figure->heat && subjects->slice_count > 1 && subjects->slice_count <= 4)
        page.columns = subjects->slice_count;

    MR_TRY(mr_canvas_open(&d.canvas, &page, d.style, panels, 0.17 + 0.83 * shape, error));
    draw_key(&d, subjects);
    mrnprk_status status = MRNPRK_OK;
    for (size_t n = 0, panel = 0; n < figure->method_count; n++)
        for (size_t first = 0, count = figure->heat ? 1 : subjects[n].slice_count;
             first < subjects[n].slice_count && status == MRNPRK_OK; first += count)
            status = draw_panel(&d, panel++, &subjects[n], first, count, error);

    const mrnprk_status closed = mr_canvas_close(&d.canvas, subjects->name, d.description.bytes,
                                                 picture, status == MRNPRK_OK ? error : NULL);
    free(d.description.bytes);
    picture->remarks = d.remarks.bytes;
    if (status == MRNPRK_OK)
        status = closed;
    if (status != MRNPRK_OK)
        mrnprk_picture_clear(picture);
    return status;
}

mrnprk_status mrnprk_draw_stability(const mrnprk_figure *figure, const mrnprk_page *page,
                                    mrnprk_picture *picture, mrnprk_error *error) {
    return mrnprk_draw_spectrum(figure, NULL, 0, 0, page, picture, error);
}

mrnprk_status mrnprk_draw_spectrum(const mrnprk_figure *figure, const mrnprk_eigenvalues *pairs,
                                   size_t count, double h, const mrnprk_page *page,
                                   mrnprk_picture *picture, mrnprk_error *error) {
    return mrnprk_draw_styled(figure, pairs, count, h, page, NULL, picture, error);
}

mrnprk_status mrnprk_draw_styled(const mrnprk_figure *figure, const mrnprk_eigenvalues *pairs,
                                 size_t count, double h, const mrnprk_page *page,
                                 const mrnprk_style *style, mrnprk_picture *picture,
                                 mrnprk_error *error) {
    mr_pool pool = {0};
    mrnprk_eigenvalues *own = mr_pool_alloc(&pool, count, sizeof *own);
    for (size_t n = 0; n < count; n++)
        own[n] =
            figure->swapped ? (mrnprk_eigenvalues){pairs[n].lambda2, pairs[n].lambda1} : pairs[n];
    const drawing d = {
        .figure = figure, .style = style, .pairs = own, .pair_count = count, .step = h};
    mr_subject *subjects = NULL;
    *picture = (mrnprk_picture){0};
    mrnprk_status status = mr_subjects_new(&pool, figure, &subjects, error);
    if (status == MRNPRK_OK)
        status = page->format == MRNPRK_CSV
                     ? mr_write_boundaries(figure, subjects, page, picture, error)
                     : draw(d, subjects, *page, picture, error);
    mr_pool_clear(&pool);
    return status;
}
