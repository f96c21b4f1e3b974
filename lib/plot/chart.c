/* Line charts. */
#include "plot/plot.h"

enum { FEW_POINTS = 20 }; /* which get markers on any axes */

static double scaled(const mrnprk_chart *chart, double value) {
    return chart->logarithmic ? log10(value) : value;
}

static void widen(double *low, double *high, bool logarithmic) {
    if (!(*low <= *high))
        *low = *high = 0;
    const double margin =
        fmax(0.04 * (*high - *low), logarithmic ? 0.05 : 1e-9 * fabs(*high) + (*high == *low));
    *low -= margin;
    *high += margin;
    if (logarithmic && floor(*high) - ceil(*low) < 1) { /* two labelled ticks */
        *low = floor(*low);
        *high = ceil(*high);
    }
}

static mrnprk_window window_of(const mrnprk_chart *chart) {
    mrnprk_window w = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (const mrnprk_series *s = chart->series; s && s != chart->series + chart->series_count; s++)
        for (size_t n = 0; n < s->count; n++) {
            const double x = scaled(chart, s->x[n]), y = scaled(chart, s->y[n]);
            if (fabs(x) + fabs(y) < 1e300)
                w = (mrnprk_window){fmin(w.x_min, x), fmax(w.x_max, x), fmin(w.y_min, y),
                                    fmax(w.y_max, y)};
        }
    widen(&w.x_min, &w.x_max, chart->logarithmic);
    widen(&w.y_min, &w.y_max, chart->logarithmic);
    return w;
}

static size_t style_of(const char *const *labels, size_t count, const char *label) {
    size_t n = 0;
    while (n < count && strcmp(labels[n], label) != 0)
        n++;
    return n;
}

static void draw_series(mr_canvas *c, const mr_axes *a, const mrnprk_chart *chart,
                        const mrnprk_series *s, size_t style) {
    for (size_t markers = 0; markers <= (chart->logarithmic || s->count < FEW_POINTS); markers++) {
        for (size_t n = 0; n < s->count; n++) {
            const double x = mr_x_at(a, scaled(chart, s->x[n]));
            const double y = mr_y_at(a, scaled(chart, s->y[n]));
            if (!(fabs(x) + fabs(y) < 1e6))
                cairo_new_sub_path(c->cairo);
            else if (markers)
                mr_draw_marker(c, style, x, y);
            else
                cairo_line_to(c->cairo, x, y);
        }
        mr_stroke(c, style, !chart->logarithmic);
    }
}

static void draw_reference(mr_canvas *c, const mr_axes *a, const mrnprk_chart *chart,
                           const mrnprk_series *s) {
    if (s->count < 2)
        return;
    const double x[] = {scaled(chart, *s->x), scaled(chart, s->x[s->count - 1])},
                 y[] = {scaled(chart, *s->y), scaled(chart, s->y[s->count - 1])};
    const double slope = round(10 * (y[1] - y[0]) / (x[1] - x[0])) / 10;
    if (!isfinite(slope))
        return;
    cairo_move_to(c->cairo, mr_x_at(a, x[0]), mr_y_at(a, y[0]));
    cairo_line_to(c->cairo, mr_x_at(a, x[1]), mr_y_at(a, y[1]));
    mr_set_colour(c, MR_BLACK, 0.55);
    cairo_set_line_width(c->cairo, 1);
    cairo_stroke(c->cairo);
    mr_draw_text(c, MR_POOL_FORMAT(&c->pool, "slope %s", mr_number_label(c, slope)),
                 mr_x_at(a, (x[0] + x[1]) / 2) - 5, mr_y_at(a, (y[0] + y[1]) / 2) + 8, 11.5, 1,
                 INFINITY);
}

mrnprk_status mrnprk_draw_charts(const mrnprk_chart *charts, size_t count, const mrnprk_page *page,
                                 mrnprk_picture *picture, mrnprk_error *error) {
    return mrnprk_draw_styled_charts(charts, count, page, NULL, picture, error);
}

mrnprk_status mrnprk_draw_styled_charts(const mrnprk_chart *charts, size_t count,
                                        const mrnprk_page *page, const mrnprk_style *style,
                                        mrnprk_picture *picture, mrnprk_error *error) {
    mr_canvas c;
    *picture = (mrnprk_picture){0};
    MR_TRY(mr_canvas_open(&c, page, style, count, 0.85, error));
    const char **labels = NULL;
    size_t label_count = 0;
    for (const mrnprk_chart *chart = charts; chart != charts + count; chart++)
        for (size_t n = 0; n < chart->series_count; n++)
            if (chart->series[n].label &&
                style_of(labels, label_count, chart->series[n].label) == label_count)
                MR_PUSH(labels, label_count, chart->series[n].label);
    mr_draw_legend(&c, labels, label_count, charts->logarithmic ? MR_KEY_MARKER : MR_KEY_LINE);
    for (size_t panel = 0; panel < count; panel++) {
        const mrnprk_chart *chart = &charts[panel];
        const mr_axes a = {mr_inside_margins(mr_panel_box(&c, panel)),
                           window_of(chart),
                           chart->logarithmic,
                           chart->title,
                           chart->x_label,
                           chart->y_label};
        mr_axes_begin(&c, &a);
        for (size_t n = 0; n < chart->series_count; n++)
            if (!chart->series[n].label)
                draw_reference(&c, &a, chart, &chart->series[n]);
            else
                draw_series(&c, &a, chart, &chart->series[n],
                            style_of(labels, label_count, chart->series[n].label));
        mr_axes_end(&c, &a);
    }
    free(labels);
    return mr_canvas_close(&c, charts->title ? charts->title : "", "", picture, error);
}
