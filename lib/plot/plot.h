#ifndef MR_PLOT_H
#define MR_PLOT_H

#include "support/support.h"

#include <cairo.h>
#include <mrnprk/plot.h>

typedef struct {
    double x, y, width, height;
} mr_box;

typedef enum { MR_KEY_REGION, MR_KEY_LINE, MR_KEY_MARKER } mr_key_kind;
typedef struct {
    const char **labels;
    size_t count;
    mr_key_kind kind;
} mr_legend;

/* A page is drawn in units that make a panel about 500 across, whatever its pixels, unless the
 * style sets the size of the font. */
typedef struct {
    mr_pool pool;
    mrnprk_page page;
    cairo_surface_t *surface;
    cairo_t *cairo;
    mr_text bytes;
    double scale; /* pixels a unit */
    mr_box whole, panels;
    size_t rows, finished_panels;
    mrnprk_style style;
    double line_width; /* in units */
    mr_legend legend;
} mr_canvas;

/* canvas.c. A panel is by default `aspect` times as tall as it is wide. */
mrnprk_status mr_canvas_open(mr_canvas *c, const mrnprk_page *page, const mrnprk_style *style,
                             size_t panels, double aspect, mrnprk_error *error);
/* Releases the canvas. The description goes into the file's metadata. */
mrnprk_status mr_canvas_close(mr_canvas *c, const char *title, const char *description,
                              mrnprk_picture *picture, mrnprk_error *error);
mr_box mr_panel_box(const mr_canvas *c, size_t panel);
double mr_text_width(mr_canvas *c, const char *text, double size);
/* Centred in height. `anchor` runs from 0 (its left end) to 1; it shrinks to fit `room`. */
void mr_draw_text(mr_canvas *c, const char *text, double x, double y, double size, double anchor,
                  double room);
/* With a real minus sign. It lasts as long as the canvas. */
const char *mr_number_label(mr_canvas *c, double value);

/* png.c: 8-bit grey, or Cairo's 32-bit pixels */
typedef struct {
    const unsigned char *pixels;
    size_t width, height, stride;
    bool grey;
    const char *title, *description;
    double pixels_an_inch; /* or 0 */
} mr_image;
mrnprk_status mr_encode_png(const mr_image *image, mr_text *bytes, mrnprk_error *error);

/* axes.c */
typedef struct {
    mr_box box;
    mrnprk_window window; /* in decades if logarithmic */
    bool logarithmic;
    const char *title, *x_label, *y_label;
} mr_axes;

/* The room left for the plot in a panel. */
mr_box mr_inside_margins(mr_box panel);
double mr_x_at(const mr_axes *a, double x);
double mr_y_at(const mr_axes *a, double y);
/* Draws the grid and clips to the box; and then undoes the clip and draws the frame and the labels.
 */
void mr_axes_begin(mr_canvas *c, const mr_axes *a);
void mr_axes_end(mr_canvas *c, const mr_axes *a);

/* legend.c */
#define MR_BLACK SIZE_MAX /* a style */
void mr_set_colour(mr_canvas *c, size_t style, double opacity);
/* Strokes the current path in the style's colour and dashes. */
void mr_stroke(mr_canvas *c, size_t style, bool dashed);
void mr_draw_marker(mr_canvas *c, size_t style, double x, double y);

/* Along the foot of the page, taking its room from the panels; or later, in a corner of the first.
 * Label n has style n. */
void mr_draw_legend(mr_canvas *c, const char *const *labels, size_t count, mr_key_kind kind);

void mr_draw_corner_legend(mr_canvas *c, mr_box box);

/* heat.c */
void mr_draw_heights(mr_canvas *c, const mr_axes *a, const float *heights, size_t width,
                     size_t height);
void mr_draw_colour_bar(mr_canvas *c);

/* subject.c: one method of a figure, ready to draw */
typedef struct {
    mrnprk_tableau *swapped;
    mrnprk_stability *stability;
    const char *name;
    const mrnprk_slice *slices;
    size_t slice_count;
    bool ordinary; /* a classical method's region, in z */
} mr_subject;

mrnprk_status mr_subjects_new(mr_pool *pool, const mrnprk_figure *figure, mr_subject **subjects,
                              mrnprk_error *error);
mrnprk_window mr_window_for(const mrnprk_figure *figure, const mr_subject *subject, size_t first,
                            size_t count);
/* "z1 = -100"; or with subscripts and real signs. */
char *mr_slice_label(mrnprk_slice slice, bool swapped, bool typeset);
void mr_describe(mr_text *text, const mrnprk_figure *figure, const mr_subject *subject,
                 mrnprk_window window);
void mr_remark_empty(mr_text *remarks, const mrnprk_figure *figure, const mr_subject *subject,
                     mrnprk_slice slice);

/* outline.c */
mrnprk_status mr_write_boundaries(const mrnprk_figure *figure, const mr_subject *subjects,
                                  const mrnprk_page *page, mrnprk_picture *picture,
                                  mrnprk_error *error);

#endif
