/* A page in any format, and text on it. */
#include "plot/plot.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

static const double PANEL_UNITS = 500, TITLE_UNITS = 36, FOOT_UNITS = 40;
/* An axis's label has this many units, and a curve this many. A size in inches is for print. */
static const double FONT_UNITS = 14, LINE_UNITS = 1.8, POINTS_AN_INCH = 72, PIXELS_AN_INCH = 300,
                    PRINTED_FONT = 9;

mrnprk_status mrnprk_format_of(const char *path, mrnprk_picture_format *format,
                               mrnprk_error *error) {
    static const char *const extensions[] = {".png", ".svg", ".pdf", ".csv"};
    const char *dot = strrchr(path, '.');
    for (*format = MRNPRK_PNG; dot && *format <= MRNPRK_CSV; ++*format)
        if (mr_same_letters(dot, extensions[*format], SIZE_MAX))
            return MRNPRK_OK;
    return MR_FAIL(error, MRNPRK_INVALID, "%s: the name must end in .png, .svg, .pdf or .csv",
                   path);
}

void mrnprk_picture_clear(mrnprk_picture *picture) {
    free(picture->bytes);
    free(picture->remarks);
    *picture = (mrnprk_picture){0};
}

static cairo_status_t collect(void *bytes, const unsigned char *data, unsigned int length) {
    mr_append(bytes, data, length);
    return CAIRO_STATUS_SUCCESS;
}

static double pixels_a_point(const mr_canvas *c) {
    return c->style.inches[0] > 0 && c->page.format == MRNPRK_PNG ? PIXELS_AN_INCH / POINTS_AN_INCH
                                                                  : 1;
}

static mrnprk_status apply_inches(mr_canvas *c, mrnprk_error *error) {
    static const double MOST_INCHES = 50, MOST_POINTS = 200;
    mrnprk_style *s = &c->style;
    if (!(s->inches[0] >= 0 && s->inches[0] <= MOST_INCHES && s->inches[1] >= 0 &&
          s->inches[1] <= MOST_INCHES &&
          (s->font_size == 0 || (s->font_size >= 1 && s->font_size <= MOST_POINTS)) &&
          s->line_width >= 0 && s->line_width <= MOST_POINTS))
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "a picture has up to %g inches a side, and a font of 1 to %g points",
                       MOST_INCHES, MOST_POINTS);
    if (s->inches[0] == 0)
        return MRNPRK_OK;
    c->page.width = (size_t)round(s->inches[0] * POINTS_AN_INCH * pixels_a_point(c));
    c->page.height = (size_t)round(s->inches[1] * POINTS_AN_INCH * pixels_a_point(c));
    s->font_size = s->font_size > 0 ? s->font_size : PRINTED_FONT;
    return MRNPRK_OK;
}

mrnprk_status mr_canvas_open(mr_canvas *c, const mrnprk_page *page, const mrnprk_style *style,
                             size_t panels, double aspect, mrnprk_error *error) {
    *c = (mr_canvas){.page = *page};
    if (style)
        c->style = *style;
    MR_TRY(apply_inches(c, error));
    mrnprk_page *p = &c->page;
    if (p->format == MRNPRK_CSV)
        return MR_FAIL(error, MRNPRK_INVALID, "this picture is PNG, SVG or PDF, not CSV");
    if (panels == 0 || panels > MRNPRK_MAX_PANELS)
        return MR_FAIL(error, MRNPRK_LIMIT, "a page has 1 to %d panels, not %zu", MRNPRK_MAX_PANELS,
                       panels);
    p->columns = p->columns    ? mr_min(p->columns, panels)
                 : panels <= 3 ? panels
                               : (size_t)ceil(sqrt((double)panels));
    c->rows = (panels + p->columns - 1) / p->columns;
    const double across = (double)p->columns * PANEL_UNITS;
    const double down =
        (double)c->rows * PANEL_UNITS * aspect + FOOT_UNITS + (p->title ? TITLE_UNITS : 0);
    if (!p->width && !p->height) {
        const double scale = fmin(panels == 1 ? 1.6 : 1.2, 4000 / fmax(across, down));
        p->width = (size_t)(across * scale);
        p->height = (size_t)(down * scale);
    }

    MR_TRY(mrnprk_raster_check(
        &(mrnprk_raster){{0, 1, 0, 1}, p->width, p->height, 0, MRNPRK_FASTEST}, error));
    const double width = (double)p->width, height = (double)p->height;
    c->surface = p->format == MRNPRK_PNG
                     ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)width, (int)height)
                     : (p->format == MRNPRK_SVG ? cairo_svg_surface_create_for_stream
                                                : cairo_pdf_surface_create_for_stream)(
                           collect, &c->bytes, width, height);
    c->cairo = cairo_create(c->surface);
    if (p->format == MRNPRK_SVG)
        cairo_svg_surface_set_document_unit(c->surface, CAIRO_SVG_UNIT_PT);
    c->scale = c->style.font_size > 0 ? c->style.font_size * pixels_a_point(c) / FONT_UNITS
                                      : fmin(width / across, height / down);
    c->line_width =
        c->style.line_width > 0 ? c->style.line_width * pixels_a_point(c) / c->scale : LINE_UNITS;
    c->whole = c->panels = (mr_box){0, 0, width / c->scale, height / c->scale};
    cairo_set_source_rgb(c->cairo, 1, 1, 1);
    cairo_paint(c->cairo);
    cairo_scale(c->cairo, c->scale, c->scale);
    cairo_set_line_join(c->cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_select_font_face(c->cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           CAIRO_FONT_WEIGHT_NORMAL);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(c->cairo, options);
    cairo_font_options_destroy(options);
    if (p->title) {
        mr_draw_text(c, p->title, c->whole.width / 2, TITLE_UNITS * 0.6, 19, 0.5,
                     c->whole.width - 20);
        c->panels.y += TITLE_UNITS;
        c->panels.height -= TITLE_UNITS;
    }
    return MRNPRK_OK;
}

/* Cairo gives up on a page at the first byte that is not UTF-8. */
static const char *printable(mr_canvas *c, const char *text) {
    char *decoded = NULL;
    if (mr_decode(text, strlen(text), "", &decoded, NULL) != MRNPRK_OK)
        return "?";
    for (size_t at = 0, step = 0; decoded[at]; at += mr_max(step, 1)) {
        const uint32_t point = mr_code_point(decoded + at, &step);
        if (point < ' ' || (point & 0xfffe) == 0xfffe || (point >= 0xfdd0 && point <= 0xfdef))
            memset(decoded + at, ' ', mr_max(step, 1));
    }
    return mr_pool_text(&c->pool, decoded);
}

mrnprk_status mr_canvas_close(mr_canvas *c, const char *title, const char *description,
                              mrnprk_picture *picture, mrnprk_error *error) {
    cairo_status_t outcome = cairo_status(c->cairo);
    mrnprk_status status = MRNPRK_OK;
    cairo_destroy(c->cairo);
    title = printable(c, c->page.title ? c->page.title : title);
    if (c->page.format == MRNPRK_PDF)
        cairo_pdf_surface_set_metadata(c->surface, CAIRO_PDF_METADATA_TITLE, title);
    cairo_surface_flush(c->surface);
    if (c->page.format == MRNPRK_PNG && outcome == CAIRO_STATUS_SUCCESS)
        status = mr_encode_png(
            &(mr_image){cairo_image_surface_get_data(c->surface), c->page.width, c->page.height,
                        (size_t)cairo_image_surface_get_stride(c->surface), false, title,
                        description, c->style.inches[0] > 0 ? PIXELS_AN_INCH : 0},
            &c->bytes, error);
    cairo_surface_finish(c->surface);
    if (outcome == CAIRO_STATUS_SUCCESS)
        outcome = cairo_surface_status(c->surface);
    cairo_surface_destroy(c->surface);
    mr_pool_clear(&c->pool);
    if (outcome != CAIRO_STATUS_SUCCESS)
        status = MR_FAIL(error, MRNPRK_IO, "cannot draw: %s", cairo_status_to_string(outcome));
    *picture = (mrnprk_picture){c->bytes.bytes, c->bytes.length, NULL};
    if (status != MRNPRK_OK)
        mrnprk_picture_clear(picture);
    return status;
}

mr_box mr_panel_box(const mr_canvas *c, size_t panel) {
    const double width = c->panels.width / (double)c->page.columns;
    const double height = c->panels.height / (double)c->rows;
    const size_t row = panel / c->page.columns, column = panel % c->page.columns;
    return (mr_box){c->panels.x + width * (double)column, c->panels.y + height * (double)row, width,
                    height};
}

double mr_text_width(mr_canvas *c, const char *text, double size) {
    cairo_text_extents_t extents;
    cairo_set_font_size(c->cairo, size);
    cairo_text_extents(c->cairo, printable(c, text), &extents);
    return extents.x_advance;
}

void mr_draw_text(mr_canvas *c, const char *text, double x, double y, double size, double anchor,
                  double room) {
    size *= fmax(fmin(room / fmax(mr_text_width(c, text, size), 1), 1), 0.2);
    cairo_move_to(c->cairo, x - anchor * mr_text_width(c, text, size), y + 0.36 * size);
    cairo_set_source_rgb(c->cairo, 0.1, 0.1, 0.1);
    cairo_show_text(c->cairo, printable(c, text));
    cairo_new_path(c->cairo);
}

const char *mr_number_label(mr_canvas *c, double value) {
    return MR_POOL_FORMAT(&c->pool, "%s%.*g", value < 0 ? "−" : "", fabs(value) < 1e6 ? 12 : 4,
                          fabs(value));
}
