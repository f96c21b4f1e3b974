/* Frames, ticks and labels. */
#include "plot/plot.h"

static const double LEFT = 66, RIGHT = 20, TOP = 36, BOTTOM = 50, TICK_SPACING = 52,
                    TICK_SIZE = 12.5;

mr_box mr_inside_margins(mr_box panel) {
    return (mr_box){panel.x + LEFT, panel.y + TOP, fmax(panel.width - LEFT - RIGHT, 10),
                    fmax(panel.height - TOP - BOTTOM, 10)};
}

double mr_x_at(const mr_axes *a, double x) {
    return a->box.x + a->box.width * (x - a->window.x_min) / (a->window.x_max - a->window.x_min);
}

double mr_y_at(const mr_axes *a, double y) {
    return a->box.y + a->box.height * (a->window.y_max - y) / (a->window.y_max - a->window.y_min);
}

/* The ticks are step * n for `count` values of n from `first`. */
typedef struct {
    double step, first;
    size_t count;
} ticks;

static ticks ticks_for(mr_canvas *c, const mr_axes *a, bool vertical) {
    const double low = vertical ? a->window.y_min : a->window.x_min;
    const double high = vertical ? a->window.y_max : a->window.x_max;
    const double length = vertical ? a->box.height : a->box.width;
    for (double spacing = a->logarithmic ? 30 : TICK_SPACING;;) {
        const double least = fmax((high - low) * spacing / length, a->logarithmic);
        const double power = pow(10, floor(log10(least)));
        const double step = power * (least <= power       ? 1
                                     : least <= 2 * power ? 2
                                     : least <= 5 * power ? 5
                                                          : 10);
        const double first = ceil(low / step - 1e-9);
        const double last = floor(high / step + 1e-9);
        const double widest =
            a->logarithmic
                ? 36
                : fmax(mr_text_width(c, mr_number_label(c, step * first), TICK_SIZE),
                       mr_text_width(c, mr_number_label(c, step * (last - 1)), TICK_SIZE));
        if (vertical || widest + 10 <= length * step / (high - low) || spacing > length)
            return (ticks){step, first, (size_t)fmax(last - first + 1, 0)};
        spacing *= 1.5;
    }
}

static const char *tick_label(mr_canvas *c, const mr_axes *a, double value) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    if (!a->logarithmic)
        return mr_number_label(c, value);
    mr_text text = {0};
    mr_puts(&text, "10");
    for (const char *digit = MR_POOL_FORMAT(&c->pool, "%ld", lround(value)); *digit; digit++)
        mr_puts(&text, *digit == '-' ? "⁻" : raised[*digit - '0']);
    return mr_pool_text(&c->pool, mr_text_take(&text));
}

static void line(mr_canvas *c, double x, double y, double dx, double dy, double grey) {
    cairo_set_source_rgb(c->cairo, grey, grey, grey);
    cairo_set_line_width(c->cairo, 0.8);
    cairo_move_to(c->cairo, x, y);
    cairo_rel_line_to(c->cairo, dx, dy);
    cairo_stroke(c->cairo);
}

void mr_axes_begin(mr_canvas *c, const mr_axes *a) {
    cairo_save(c->cairo);
    cairo_rectangle(c->cairo, a->box.x, a->box.y, a->box.width, a->box.height);
    cairo_clip(c->cairo);
    for (size_t vertical = 0; vertical < 2; vertical++) {
        const ticks t = ticks_for(c, a, vertical);
        for (size_t n = 0; n < t.count; n++) {
            const double value = t.step * (t.first + (double)n);
            const double grey = value == 0 && !a->logarithmic ? 0.6 : 0.91;
            if (vertical)
                line(c, a->box.x, mr_y_at(a, value), a->box.width, 0, grey);
            else
                line(c, mr_x_at(a, value), a->box.y, 0, a->box.height, grey);
        }
    }
}

void mr_axes_end(mr_canvas *c, const mr_axes *a) {
    const mr_box b = a->box;
    cairo_restore(c->cairo);
    double widest = 0;
    for (size_t vertical = 0; vertical < 2; vertical++) {
        const ticks t = ticks_for(c, a, vertical);
        for (size_t n = 0; n < t.count; n++) {
            const double value = t.step * (t.first + (double)n);
            const char *label = tick_label(c, a, value);
            if (vertical) {
                line(c, b.x, mr_y_at(a, value), -4, 0, 0.2);
                mr_draw_text(c, label, b.x - 7, mr_y_at(a, value), TICK_SIZE, 1, LEFT - 24);
                widest = fmax(widest, fmin(mr_text_width(c, label, TICK_SIZE), LEFT - 24));
            } else {
                line(c, mr_x_at(a, value), b.y + b.height, 0, 4, 0.2);
                mr_draw_text(c, label, mr_x_at(a, value), b.y + b.height + 15, TICK_SIZE, 0.5,
                             INFINITY);
            }
        }
    }

    cairo_set_source_rgb(c->cairo, 0.2, 0.2, 0.2);
    cairo_set_line_width(c->cairo, 1);
    cairo_rectangle(c->cairo, b.x, b.y, b.width, b.height);
    cairo_stroke(c->cairo);
    const size_t panel = c->finished_panels++;
    const char *title = panel < c->style.title_count ? c->style.titles[panel] : a->title;
    const char *x_label = c->style.x_label ? c->style.x_label : a->x_label;
    const char *y_label = c->style.y_label ? c->style.y_label : a->y_label;
    if (panel == 0)
        mr_draw_corner_legend(c, b);
    if (title)
        mr_draw_text(c, title, b.x + b.width / 2, b.y - 16, 15, 0.5,
                     fmax(b.width + 30, mr_panel_box(c, 0).width - 100));
    if (x_label)
        mr_draw_text(c, x_label, b.x + b.width / 2, b.y + b.height + 36, 14, 0.5, INFINITY);
    cairo_save(c->cairo);
    cairo_translate(c->cairo, b.x - widest - 16, b.y + b.height / 2);
    cairo_rotate(c->cairo, -MR_PI / 2);
    if (y_label)
        mr_draw_text(c, y_label, 0, 0, 14, 0.5, INFINITY);
    cairo_restore(c->cairo);
}
