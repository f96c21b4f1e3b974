#include "plot/plot.h"

enum { DEFAULT_SIDE = 800 };

static mrnprk_status draw(mr_pool *pool, const mrnprk_figure *figure, const mrnprk_page *page,
                          mr_text *bytes, mr_text *remarks, mrnprk_error *error) {
    if (figure->method_count != 1 || figure->slice_count > 1 || figure->heat ||
        page->format != MRNPRK_PNG)
        return MR_FAIL(error, MRNPRK_INVALID, "a mask is one slice of one method, as a PNG");
    const bool sized = page->width || page->height;
    mrnprk_raster raster = {{0, 1, 0, 1},
                            sized ? page->width : DEFAULT_SIDE,
                            sized ? page->height : DEFAULT_SIDE,
                            figure->threads,
                            MRNPRK_FASTEST};
    mr_subject *subject = NULL;
    MR_TRY(mrnprk_raster_check(&raster, error));
    MR_TRY(mr_subjects_new(pool, figure, &subject, error));
    subject->slice_count = 1;
    raster.window = mr_window_for(figure, subject, 0, 1);
    uint8_t *mask = mr_pool_alloc(pool, raster.width, raster.height);
    MR_TRY(mrnprk_slice_mask(subject->stability, subject->slices[0], &raster, mask, error));
    if (!memchr(mask, 255, raster.width * raster.height))
        mr_remark_empty(remarks, figure, subject, subject->slices[0]);
    mr_text description = {0};
    mr_describe(&description, figure, subject, raster.window);
    return mr_encode_png(&(mr_image){mask, raster.width, raster.height, raster.width, true,
                                     subject->name, mr_pool_text(pool, description.bytes), 0},
                         bytes, error);
}

mrnprk_status mrnprk_draw_mask(const mrnprk_figure *figure, const mrnprk_page *page,
                               mrnprk_picture *picture, mrnprk_error *error) {
    mr_pool pool = {0};
    mr_text bytes = {0}, remarks = {0};
    const mrnprk_status status = draw(&pool, figure, page, &bytes, &remarks, error);
    *picture = (mrnprk_picture){bytes.bytes, bytes.length, remarks.bytes};
    if (status != MRNPRK_OK)
        mrnprk_picture_clear(picture);
    mr_pool_clear(&pool);
    return status;
}
