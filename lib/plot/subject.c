/* What every kind of stability picture needs of a method. */
#include "plot/plot.h"

static void release(void *memory, size_t count) {
    mr_subject *subjects = memory;
    for (size_t n = 0; n < count; n++) {
        mrnprk_stability_free(subjects[n].stability);
        mrnprk_tableau_free(subjects[n].swapped);
    }
    free(memory);
}

static bool has_multirate(const mrnprk_figure *figure) {
    bool found = false;
    for (size_t n = 0; n < figure->method_count && !found; n++) {
        mrnprk_structure structure;
        if (mrnprk_find_structure(figure->methods[n], &structure, NULL) != MRNPRK_OK)
            continue;
        found = structure.multirate;
        mrnprk_structure_clear(&structure);
    }
    return found;
}

mrnprk_status mr_subjects_new(mr_pool *pool, const mrnprk_figure *figure, mr_subject **subjects,
                              mrnprk_error *error) {
    static const mrnprk_slice usual[] = {
        {.z1 = {0, 0}}, {.z1 = {-100, 0}}, {.z1 = {-1e4, 0}}, {.kind = MRNPRK_RAY}};
    if (figure->method_count == 0)
        return MR_FAIL(error, MRNPRK_INVALID, "a figure needs a method");
    if (figure->slice_count > MRNPRK_MAX_SLICES)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu slices are past the limit of %d",
                       figure->slice_count, MRNPRK_MAX_SLICES);
    if (figure->window)
        MR_TRY(
            mrnprk_raster_check(&(mrnprk_raster){*figure->window, 1, 1, 0, MRNPRK_FASTEST}, error));
    const size_t usual_count = MR_LENGTH(usual) - (figure->slice_count || !has_multirate(figure));
    *subjects = mr_alloc(figure->method_count, sizeof **subjects);
    mr_pool_adopt(pool, *subjects, figure->method_count, release);
    for (size_t n = 0; n < figure->method_count; n++) {
        const mrnprk_tableau *t = figure->methods[n];
        mr_subject *s = &(*subjects)[n];
        const bool one_star = figure->slice_count == 1 &&
                              figure->slices->kind == MRNPRK_ORDER_STAR &&
                              figure->slices->z1.re == 0 && figure->slices->z1.im == 0;
        s->ordinary =
            (figure->slice_count == 0 || one_star) && mrnprk_tableau_kind(t) == MRNPRK_CLASSICAL;
        s->name = mrnprk_tableau_name(t);
        s->slices = figure->slice_count ? figure->slices : usual;
        s->slice_count = figure->slice_count ? figure->slice_count : s->ordinary ? 1 : usual_count;
        if (figure->swapped)
            t = s->swapped = mrnprk_tableau_swapped(t);
        MR_TRY(mrnprk_stability_alloc(t, &s->stability, error));
    }
    return MRNPRK_OK;
}

mrnprk_window mr_window_for(const mrnprk_figure *figure, const mr_subject *subject, size_t first,
                            size_t count) {
    return figure->window ? *figure->window
                          : mrnprk_fit_window(subject->stability, subject->slices + first, count);
}

char *mr_slice_label(mrnprk_slice slice, bool swapped, bool typeset) {
    const char *z = typeset ? (swapped ? "z₂" : "z₁") : swapped ? "z2" : "z1";
    const char *minus = typeset ? "−" : "-";
    const char *degrees = typeset ? "°" : " degrees";
    const mrnprk_complex at = slice.z1;
    if (slice.kind == MRNPRK_ORDER_STAR) {
        char *point = mr_slice_label((mrnprk_slice){.z1 = at}, swapped, typeset);
        char *label = mr_format("order star at %s", point);
        free(point);
        return label;
    }
    if (slice.kind != MRNPRK_POINT && slice.degrees == 0)
        return mr_format("every %s %s 0", z, typeset ? "≤" : "<=");
    if (slice.kind != MRNPRK_POINT)
        return mr_format("every |arg(%s%s)| %s %g%s", minus, z,
                         slice.kind == MRNPRK_RAY ? "="
                         : typeset                ? "≤"
                                                  : "<=",
                         slice.degrees, degrees);
    if (at.im == 0 || at.re == 0)
        return mr_format("%s = %s%.8g%s", z, at.re + at.im < 0 ? minus : "", fabs(at.re + at.im),
                         at.im == 0 ? "" : "i");
    return mr_format("%s = %s%.8g %s %.8gi", z, at.re < 0 ? minus : "", fabs(at.re),
                     at.im < 0 ? minus : "+", fabs(at.im));
}

void mr_describe(mr_text *text, const mrnprk_figure *figure, const mr_subject *subject,
                 mrnprk_window window) {
    mr_printf(text, "%s%s; window %.10g:%.10g:%.10g:%.10g", text->length ? "\n" : "", subject->name,
              window.x_min, window.x_max, window.y_min, window.y_max);
    for (size_t n = 0; n < subject->slice_count; n++) {
        char *label = mr_slice_label(subject->slices[n], figure->swapped, false);
        mr_printf(text, "; %s", label);
        free(label);
    }
}

void mr_remark_empty(mr_text *remarks, const mrnprk_figure *figure, const mr_subject *subject,
                     mrnprk_slice slice) {
    char *label = mr_slice_label(slice, figure->swapped, false);
    mr_printf(remarks, "%s: the slice for %s is empty in this window, at this resolution\n",
              subject->name, label);
    free(label);
}
