/* Styles, and the key to them. No two differ in colour alone. */
#include "plot/plot.h"

static const double KEY_WIDTH = 34, ROW_HEIGHT = 22, LABEL_SIZE = 13.5;

void mr_set_colour(mr_canvas *c, size_t style, double opacity) {
    /* Okabe and Ito's palette for colour-blind readers, without its yellow. */
    static const uint32_t colours[] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7,
                                       0xd55e00, 0x56b4e9, 0x000000};
    const uint32_t rgb = colours[style % MR_LENGTH(colours)];
    cairo_set_source_rgba(c->cairo, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0,
                          (rgb & 255) / 255.0, opacity);
}

void mr_stroke(mr_canvas *c, size_t style, bool dashed) {
    static const double dashes[][4] = {{0}, {8, 3, 8, 3}, {2.5, 2.5, 2.5, 2.5}, {9, 3, 2, 3}};
    const size_t pattern = dashed ? style % MR_LENGTH(dashes) : 0;
    mr_set_colour(c, style, 1);
    cairo_set_line_width(c->cairo, 1.8);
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

void mr_draw_legend(mr_canvas *c, const char *const *labels, size_t count, mr_key_kind kind) {
    if (count == 0)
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
