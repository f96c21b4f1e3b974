/* How far a slice reaches, from coarse masks at every scale; and so its area and a window for it.
 */
#include "stability/stability.h"

/* The side is odd so that one row lies on the real axis, where small islands are likeliest. */
enum { SIDE = 63, SCALES = 20, AREA_SIDE = 1200 };
static const double SMALLEST = 1.0 / 16, GROWTH = 3, MOST_CONTRAST = 12;
static const mrnprk_window NOTHING = {INFINITY, -INFINITY, INFINITY, -INFINITY};

static bool is_empty(mrnprk_window w) {
    return !(w.x_min < w.x_max);
}

static double span(mrnprk_window w) {
    return fmax(w.x_max - w.x_min, w.y_max - w.y_min);
}

static mrnprk_window joined(mrnprk_window a, mrnprk_window b) {
    return (mrnprk_window){fmin(a.x_min, b.x_min), fmax(a.x_max, b.x_max), fmin(a.y_min, b.y_min),
                           fmax(a.y_max, b.y_max)};
}

/* Grows boxes[0] around the unstable pixels of this window, and boxes[1] around the stable ones.
   Pixels within `known` of the origin have been seen at a finer scale. */
static void survey(const mrnprk_stability *s, mrnprk_slice slice, mrnprk_window w, double known,
                   mrnprk_window boxes[2]) {
    uint8_t mask[SIDE * SIDE] = {0};
    mrnprk_slice_mask(s, slice, &(mrnprk_raster){w, SIDE, SIDE, 1, MRNPRK_FASTEST}, mask, NULL);
    const double dx = (w.x_max - w.x_min) / SIDE;
    const double dy = (w.y_max - w.y_min) / SIDE;
    for (size_t row = 0; row <= SIDE / 2; row++)
        for (size_t column = 0; column < SIDE; column++) {
            const double x = w.x_min + dx * ((double)column + 0.5);
            const double y = w.y_max - dy * ((double)row - 0.5);
            mrnprk_window *box = &boxes[mask[row * SIDE + column] != 0];
            if (fmax(fabs(x), y) >= known)
                *box = joined(*box, (mrnprk_window){x - dx, x + dx, -y, y});
        }
}

/* The box around the slice or, if that is unbounded, around its complement; empty if both are. */
static mrnprk_window extent(const mrnprk_stability *s, mrnprk_slice slice, bool *bounded) {
    mrnprk_window boxes[2] = {NOTHING, NOTHING};
    const double reach =
        fmax(SMALLEST * pow(GROWTH, SCALES),
             slice.kind == MRNPRK_POINT ? fmin(1e4 * cabs(mr_complex(slice.z1)), 1e90) : 0);
    double radius = SMALLEST;
    do {
        const double known = radius > SMALLEST ? radius : 0;
        radius *= GROWTH;
        survey(s, slice, (mrnprk_window){-radius, radius, -radius, radius}, known, boxes);
    } while (radius < reach);
    *bounded = span(boxes[1]) < radius / 2;
    return span(boxes[*bounded]) < radius / 2 ? boxes[*bounded] : NOTHING;
}

static mrnprk_window padded(mrnprk_window w, double share) {
    const double margin = share * span(w);
    return (mrnprk_window){w.x_min - margin, w.x_max + margin, w.y_min - margin, w.y_max + margin};
}

double mrnprk_slice_area(const mrnprk_stability *stability, mrnprk_slice slice) {
    bool bounded = false;
    const mrnprk_window box = extent(stability, slice, &bounded);
    if (!bounded || is_empty(box))
        return bounded ? 0 : INFINITY;
    mrnprk_boundary b;
    mrnprk_slice_boundary(
        stability, slice,
        &(mrnprk_raster){padded(box, 0.1), AREA_SIDE, AREA_SIDE, 0, MRNPRK_FASTEST}, &b, NULL);
    double area = 0;
    for (size_t curve = 0; curve < b.count; curve++)
        for (size_t n = b.first[curve], before = b.first[curve + 1] - 1; n < b.first[curve + 1];
             before = n++)
            area +=
                (b.points[n].re + b.points[before].re) * (b.points[n].im - b.points[before].im) / 2;
    mrnprk_boundary_clear(&b);
    return area;
}

mrnprk_window mrnprk_fit_window(const mrnprk_stability *stability, const mrnprk_slice *slices,
                                size_t count) {
    /* An order star has no end. Its fingers hold the poles and zeros of R, which lie about this far
     * out. */
    if (count > 0 && slices->kind == MRNPRK_ORDER_STAR) {
        const double half =
            3 + (double)mr_min(stability->t->stages, 24) * (stability->largest_block > 1 ? 2 : 0.6);
        return (mrnprk_window){-half, half, -half, half};
    }
    mrnprk_window *boxes = mr_alloc(count, sizeof *boxes), window = NOTHING;
    double smallest = INFINITY;
    for (size_t n = 0; n < count; n++) {
        bool bounded = false;
        boxes[n] = extent(stability, slices[n], &bounded);
        if (is_empty(boxes[n]))
            continue;
        boxes[n] = padded(joined(boxes[n], (mrnprk_window){0}), bounded ? 0 : 0.2);
        smallest = fmin(smallest, span(boxes[n]));
    }
    for (size_t n = 0; n < count; n++)
        if (!is_empty(boxes[n]) && span(boxes[n]) <= MOST_CONTRAST * fmax(smallest, 1))
            window = joined(window, boxes[n]);
    free(boxes);
    if (is_empty(window))
        return (mrnprk_window){-6, 6, -6, 6};
    window = padded(window, 0.06);
    /* No side is less than half the other. */
    const double width = window.x_max - window.x_min;
    const double wider = fmax(window.y_max - width, 0) / 2;
    const double top = fmax(window.y_max, width / 4);
    return (mrnprk_window){window.x_min - wider, window.x_max + wider, -top, top};
}
