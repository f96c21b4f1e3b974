/* Pictures, as the bytes of a file. */
#ifndef MRNPRK_PLOT_H
#define MRNPRK_PLOT_H

#include <mrnprk/slice.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { MRNPRK_PNG, MRNPRK_SVG, MRNPRK_PDF, MRNPRK_CSV } mrnprk_picture_format;

/* By the extension of a file name. */
mrnprk_status mrnprk_format_of(const char *path, mrnprk_picture_format *format,
                               mrnprk_error *error);

/* A grid of panels. Zero and NULL stand for the default. */
typedef struct {
    mrnprk_picture_format format;
    size_t width, height, columns;
    const char *title;
} mrnprk_page;

typedef enum {
    MRNPRK_BELOW,
    MRNPRK_TOP_LEFT,
    MRNPRK_TOP_RIGHT,
    MRNPRK_BOTTOM_LEFT,
    MRNPRK_BOTTOM_RIGHT,
    MRNPRK_NO_LEGEND
} mrnprk_legend_place;
typedef enum { MRNPRK_SOLID, MRNPRK_DASHED, MRNPRK_DOTTED, MRNPRK_DASH_DOTTED } mrnprk_line_style;

/* How a picture looks in print. Zero and NULL stand for the default, and short lists repeat. */
typedef struct {
    double
        inches[2]; /* width and height, in place of the page's pixels; a PNG gets 300 to the inch */
    double font_size, line_width; /* in points */
    const uint32_t *colours;      /* 0xRRGGBB */
    const mrnprk_line_style *lines;
    size_t colour_count, line_count;
    const char *const *labels; /* replace the first entries of the legend, */
    const char *const *titles; /* and the titles of the first panels */
    size_t label_count, title_count;
    const char *x_label, *y_label;
    mrnprk_legend_place legend; /* a corner is that of the first panel */
} mrnprk_style;

typedef struct {
    char *bytes;
    size_t size;
    char *remarks; /* a line for each slice that is empty in its window; or NULL */
} mrnprk_picture;

/* Frees what a drawing function filled in. */
void mrnprk_picture_clear(mrnprk_picture *picture);

/* A panel for each method, with the slices overlaid. */
typedef struct {
    const mrnprk_tableau *const *methods;
    size_t method_count;
    const mrnprk_slice *slices; /* if none: z1 = 0, -100, -10000 and, if multirate, every z1 <= 0;
                                   or a classical method's region */
    size_t slice_count;
    const mrnprk_window *window; /* fitted if NULL */
    bool heat;                   /* colour by |R|, with a panel for each slice */
    bool swapped;                /* exchange the roles of z1 and z2 */
    size_t threads;
} mrnprk_figure;

/* Fills in the picture, which the caller clears. MRNPRK_CSV gives the boundaries. */
mrnprk_status mrnprk_draw_stability(const mrnprk_figure *figure, const mrnprk_page *page,
                                    mrnprk_picture *picture, mrnprk_error *error);
/* The same with a mark at h lambda for each pair of eigenvalues: at h lambda2, or for a classical
   method's region at h (lambda1 + lambda2). With h = 0, each method's largest stable step serves.
 */
mrnprk_status mrnprk_draw_spectrum(const mrnprk_figure *figure, const mrnprk_eigenvalues *pairs,
                                   size_t count, double h, const mrnprk_page *page,
                                   mrnprk_picture *picture, mrnprk_error *error);
/* The same in a style, which may be NULL. The caller clears the picture. */
mrnprk_status mrnprk_draw_styled(const mrnprk_figure *figure, const mrnprk_eigenvalues *pairs,
                                 size_t count, double h, const mrnprk_page *page,
                                 const mrnprk_style *style, mrnprk_picture *picture,
                                 mrnprk_error *error);
/* One slice of one method as a bare 8-bit grey PNG; z1 = 0 if there is no slice. */
mrnprk_status mrnprk_draw_mask(const mrnprk_figure *figure, const mrnprk_page *page,
                               mrnprk_picture *picture, mrnprk_error *error);

/* NaN leaves a gap. Series with the same label look the same in every chart of a page. One without
 * a label is a reference line, marked with its slope. */
typedef struct {
    const char *label;
    const double *x, *y;
    size_t count;
} mrnprk_series;

typedef struct {
    const char *title, *x_label, *y_label;
    bool logarithmic; /* on both axes, and with markers */
    const mrnprk_series *series;
    size_t series_count;
} mrnprk_chart;

/* A panel for each chart. The caller clears the picture. */
mrnprk_status mrnprk_draw_charts(const mrnprk_chart *charts, size_t count, const mrnprk_page *page,
                                 mrnprk_picture *picture, mrnprk_error *error);
/* The same in a style, which may be NULL. The caller clears the picture. */
mrnprk_status mrnprk_draw_styled_charts(const mrnprk_chart *charts, size_t count,
                                        const mrnprk_page *page, const mrnprk_style *style,
                                        mrnprk_picture *picture, mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
