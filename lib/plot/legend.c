/* Styles, and the key to them. No two differ in colour alone. */
#include "plot/plot.h"

static const double KEY_WIDTH = 34, ROW_HEIGHT = 22, LABEL_SIZE = 13.5;

void mr_set_colour(mr_canvas *c, size_t style, double opacity) {
    /* Okabe and Ito's palette for colour-blind readers, without its yellow. */
    static const uint32_t colours[] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7,
                                       0xd55e00, 0x56b4e9, 0x000000};
    const uint32_t rgb = style == MR_BLACK       ? 0
                         : c->style.colour_count ? c->style.colours[style % c->style.colour_count]
                                                 : colours[style % MR_LENGTH(colours)];
    cairo_set_source_rgba(c->cairo, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0,
                          (rgb & 255) / 255.0, opacity);
}

void mr_stroke(mr_canvas *c, size_t style, bool dashed) {
    static const double dashes[][4] = {{0}, {8, 3, 8, 3}, {2.5, 2.5, 2.5, 2.5}, {9, 3, 2, 3}};
    const size_t pattern =
        (c->style.line_count && style != MR_BLACK ? c->style.lines[style % c->style.line_count]
         : dashed                                 ? style
                                                  : 0) %
        MR_LENGTH(dashes);
    mr_set_colour(c, style, 1);
    cairo_set_line_width(c->cairo, c->line_width);
    cairo_set_dash(c->cairo, dashes[pattern], pattern ? 4 : 0, 0);
    cairo_stroke(c->cairo);
    cairo_set_dash(c->cairo, NULL, 0, 0);
}

void mr_draw_marker(mr_canvas *c, size_t style, double x, double y) {
    static const struct {
        size_t corners;
        double turn, radius;
    } shapes[] = {{20, 0, 3.6}, {4, 0.5, 4.6}, {3, 0, 5}, {4, 0, 4.8}, {3, 0.5, 5}};
    const size_t shape = style % MR_LENGTH(shapes);
    for (size_t n = 0; n < shapes[shape].corners; n++) {
        const double angle =
            2 * MR_PI * ((double)n + shapes[shape].turn) / (double)shapes[shape].corners;
        cairo_line_to(c->cairo, x + shapes[shape].radius * sin(angle),
                      y - shapes[shape].radius * cos(angle));
    }
    mr_set_colour(c, style, 1);
    cairo_fill(c->cairo);
}

static void draw_key(mr_canvas *c, size_t style, double x, double y, mr_key_kind kind) {
    if (kind == MR_KEY_REGION) {
        cairo_rectangle(c->cairo, x, y - 6, KEY_WIDTH - 8, 12);
        mr_set_colour(c, style, 0.16);
        cairo_fill_preserve(c->cairo);
    } else {
        cairo_move_to(c->cairo, x, y);
        cairo_rel_line_to(c->cairo, KEY_WIDTH - 8, 0);
    }
    mr_stroke(c, style, kind != MR_KEY_MARKER);
    if (kind == MR_KEY_MARKER)
        mr_draw_marker(c, style, x + KEY_WIDTH / 2 - 4, y);
}

void mr_draw_corner_legend(mr_canvas *c, mr_box box) {
    static const double PADDING = 5;
    const mr_legend *l = &c->legend;
    const mrnprk_legend_place place = c->style.legend;
    double width = 0;
    if (place == MRNPRK_BELOW || place == MRNPRK_NO_LEGEND || l->count == 0)
        return;
    for (size_t n = 0; n < l->count; n++)
        width =
            fmax(width, fmin(KEY_WIDTH + mr_text_width(c, l->labels[n], LABEL_SIZE) + 2 * PADDING,
                             box.width - 2 * PADDING));
    const double height = ROW_HEIGHT * (double)l->count;
    const double x = box.x + (place == MRNPRK_TOP_LEFT || place == MRNPRK_BOTTOM_LEFT
                                  ? PADDING
                                  : box.width - width - PADDING);
    const double y = box.y + (place <= MRNPRK_TOP_RIGHT ? PADDING : box.height - height - PADDING);
    cairo_rectangle(c->cairo, x, y, width, height);
    cairo_set_source_rgba(c->cairo, 1, 1, 1, 0.9);
    cairo_fill(c->cairo);
    for (size_t n = 0; n < l->count; n++) {
        const double middle = y + ROW_HEIGHT * ((double)n + 0.5);
        draw_key(c, n, x + PADDING, middle, l->kind);
        mr_draw_text(c, l->labels[n], x + PADDING + KEY_WIDTH, middle, LABEL_SIZE, 0,
                     width - KEY_WIDTH - PADDING);
    }
}

void mr_draw_legend(mr_canvas *c, const char *const *labels, size_t count, mr_key_kind kind) {
    c->legend = (mr_legend){mr_pool_alloc(&c->pool, count, sizeof(char *)), count, kind};
    for (size_t n = 0; n < count; n++)
        c->legend.labels[n] = n < c->style.label_count ? c->style.labels[n] : labels[n];
    labels = c->legend.labels;
    if (count == 0 || c->style.legend != MRNPRK_BELOW)
        return;
    double cell = 0;
    for (size_t n = 0; n < count; n++)
        cell = fmax(cell, fmin(KEY_WIDTH + mr_text_width(c, labels[n], LABEL_SIZE) + 18,
                               c->whole.width - 10));
    const size_t fitting = mr_max((size_t)((c->whole.width - 10) / cell), 1);
    const size_t rows = (count + fitting - 1) / fitting;
    const size_t columns = (count + rows - 1) / rows;
    const double row_height = fmin(ROW_HEIGHT, c->panels.height / 2 / (double)rows);
    c->panels.height -= (double)rows * row_height + 12;
    for (size_t n = 0; n < count; n++) {
        const size_t column = n / rows;
        const double x = (c->whole.width + 18) / 2 + cell * ((double)column - (double)columns / 2);
        const double y =
            c->panels.y + c->panels.height + 2 + row_height * ((double)(n % rows) + 0.5);
        draw_key(c, n, x, y, kind);
        mr_draw_text(c, labels[n], x + KEY_WIDTH, y, LABEL_SIZE * row_height / ROW_HEIGHT, 0,
                     cell - KEY_WIDTH - 17);
    }
}
