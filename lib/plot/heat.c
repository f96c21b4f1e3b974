/* log |R| as colour: blue where it damps, white at 1, orange where it grows. */
#include "plot/plot.h"

enum { DECADES = 3 };

static uint32_t colour_of(double height) {
    static const double stops[][3] = {
        {8, 48, 107}, {75, 150, 205}, {255, 255, 255}, {245, 165, 70}, {140, 50, 5}};
    const double position = fmin(fmax(2 + 2 * height / DECADES, 0), 3.9999);
    const double share = position - floor(position);
    uint32_t rgb = 0;
    for (size_t n = 0; n < 3; n++)
        rgb = rgb << 8 | (uint32_t)lround((1 - share) * stops[(size_t)position][n] +
                                          share * stops[(size_t)position + 1][n]);
    return rgb;
}

void mr_draw_heights(mr_canvas *c, const mr_axes *a, const float *heights, size_t width,
                     size_t height) {
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)width, (int)height);
    unsigned char *pixels = cairo_image_surface_get_data(image);
    const size_t stride = (size_t)cairo_image_surface_get_stride(image);
    for (size_t n = 0; pixels && n < width * height; n++)
        memcpy(pixels + n / width * stride + n % width * 4, &(uint32_t){colour_of(heights[n])}, 4);
    cairo_surface_mark_dirty(image);
    cairo_save(c->cairo);
    cairo_translate(c->cairo, a->box.x, a->box.y);
    cairo_scale(c->cairo, a->box.width / (double)width, a->box.height / (double)height);
    cairo_set_source_surface(c->cairo, image, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(c->cairo), CAIRO_EXTEND_PAD);
    cairo_rectangle(c->cairo, 0, 0, (double)width, (double)height);
    cairo_fill(c->cairo);
    cairo_restore(c->cairo);
    cairo_surface_destroy(image);
}

void mr_draw_colour_bar(mr_canvas *c) {
    static const char *const labels[2 * DECADES + 1] = {"≤ 0.001", "0.01", "0.1",   "1",
                                                        "10",      "100",  "≥ 1000"};
    enum { SAMPLES = 128 };
    float heights[SAMPLES];
    for (size_t n = 0; n < SAMPLES; n++)
        heights[n] = (float)(DECADES * (2 * ((double)n + 0.5) / SAMPLES - 1));
    c->panels.height -= 40;
    const mr_axes bar = {
        .box = {c->whole.width / 2 - 150, c->panels.y + c->panels.height + 4, 340, 12}};
    mr_draw_heights(c, &bar, heights, SAMPLES, 1);
    mr_draw_text(c, "|R|", bar.box.x - 12, bar.box.y + 6, 14, 1, INFINITY);
    for (size_t n = 0; n < MR_LENGTH(labels); n++)
        mr_draw_text(c, labels[n], bar.box.x + bar.box.width * (double)n / (2 * DECADES),
                     bar.box.y + 23, 12, 0.5, INFINITY);
}
