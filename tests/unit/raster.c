/* Masks, boundaries and pictures. */
#include "helpers.h"

#include "stability/stability.h"

#include <png.h>

static mrnprk_complex centre_of(const mrnprk_raster *r, size_t pixel) {
    const size_t row = pixel / r->width;
    return (mrnprk_complex){r->window.x_min + (r->window.x_max - r->window.x_min) *
                                                  ((double)(pixel % r->width) + 0.5) /
                                                  (double)r->width,
                            r->window.y_max - (r->window.y_max - r->window.y_min) *
                                                  ((double)row + 0.5) / (double)r->height};
}

static double precise_modulus(const mr_tableau *t, mrnprk_complex z1, mrnprk_complex z2) {
    acb_ptr z = _acb_vec_init(3), r = z + 2;
    mr_set_complex(z + 1, mr_complex(z2));
    double worst = 0;
    for (size_t n = 0; n <= (z1.im != 0); n++) {
        acb_set_d_d(z, z1.re, n ? -z1.im : z1.im);
        const bool regular = mr_stability_value(t, z, MR_MIDPOINTS, 256, r, NULL);

        acb_abs(acb_realref(z), r, 256);
        worst =
            fmax(worst, regular ? arf_get_d(arb_midref(acb_realref(z)), ARF_RND_NEAR) : INFINITY);
    }
    _acb_vec_clear(z, 3);
    return worst;
}

static size_t require_masks(const mr_tableau *t, mrnprk_complex z1, mrnprk_raster raster) {
    const mrnprk_stability *s = stability_of(t);
    const size_t pixels = raster.width * raster.height;
    double *moduli = mr_pool_alloc(&kept, pixels, sizeof *moduli);
    uint8_t *mask = mr_pool_alloc(&kept, pixels, 1);
    size_t inside = 0;
    for (size_t n = 0; n < pixels; n++)
        inside += (moduli[n] = precise_modulus(t, z1, centre_of(&raster, n))) <= 1;
    for (raster.kernel = MRNPRK_FASTEST; raster.kernel <= MRNPRK_AVX512; raster.kernel++)
        for (raster.threads = 1; raster.threads <= 3 && mrnprk_kernel_is_available(raster.kernel);
             raster.threads += 2) {
            memset(mask, 7, pixels);
            SUCCEEDS(mrnprk_slice_mask(s, (mrnprk_slice){.z1 = z1}, &raster, mask, &error));
            for (size_t n = 0; n < pixels; n++)
                REQUIRE(fabs(moduli[n] - 1) < 1e-9 || mask[n] == (moduli[n] <= 1 ? 255 : 0),
                        "%s, z1 = %g%+gi, kernel %d: pixel %zu has |R| = %.12g", t->name, z1.re,
                        z1.im, raster.kernel, n, moduli[n]);
        }
    return inside;
}

TEST(masks_agree_with_high_precision_on_every_path) {
    const mrnprk_complex z1[] = {{0, 0}, {-3, 20}, {-1e4, 0}, {-1e12, 0}, {0, 1e12}};
    const char *const methods[] = {"backward-euler",
                                   "rk4",
                                   "first-example",
                                   "nprk2-31",
                                   "imim-nprk2-32b",
                                   "nprk3-54sa",
                                   "tests/cases/lobatto-nonlinear-failure.tab",
                                   "tests/cases/additive-unequal-abscissae.tab",
                                   "mrnprk1-unstable-32x",
                                   "mrnprk3-1-ssp3-8x",
                                   "mrnprk4-rk4-4x",
                                   "mrnprk3-2-ssp3-99x"};
    for (size_t n = 0; n < MR_LENGTH(methods); n++) {
        const mr_tableau *t = load(methods[n]);
        const double reach = 3 + 1.2 * (double)t->stages;
        size_t inside = 0;
        for (size_t k = 0; k < MR_LENGTH(z1); k++)
            inside += require_masks(
                t, z1[k],
                (mrnprk_raster){{-2 * reach, reach / 2, k % 2 ? -reach : -reach / 3, reach},
                                t->stages > 100 ? 13 : 67,
                                t->stages > 20 ? 7 : 15,
                                0,
                                MRNPRK_FASTEST});
        REQUIRE(inside > 0, "%s", methods[n]);
    }
    assert_true(require_masks(load("nprk2-32b"), z1[1],
                              (mrnprk_raster){{-30, 20, -25, 25}, 9, 301, 0, MRNPRK_FASTEST}) > 0);
}

TEST(poles_and_overflow_are_unstable) {
    uint8_t mask[9];
    float heights[9];
    const mrnprk_raster around_pole = {{-0.5, 2.5, -1.5, 1.5}, 3, 3, 1, MRNPRK_FASTEST};
    const mrnprk_raster far_out = {{1e9, 2e9, 1e9, 2e9}, 3, 3, 1, MRNPRK_FASTEST};
    SUCCEEDS(mrnprk_slice_mask(stability_of(load("backward-euler")), (mrnprk_slice){0},
                               &around_pole, mask, &error));
    assert_int_equal(mask[4], 0);
    assert_int_equal(mask[0], 255);
    SUCCEEDS(mrnprk_slice_heights(stability_of(load("ssp3-100x")), (mrnprk_slice){0}, &far_out,
                                  heights, &error));
    for (size_t n = 0; n < MR_LENGTH(heights); n++)
        CLOSE((double)heights[n], 30, 1e-5);
}

TEST(a_sector_lies_within_each_of_its_slices) {
    enum { SIDE = 60 };
    const mrnprk_stability *s = stability_of(load("mrnprk3-3-ssp3-4x"));
    const mrnprk_raster raster = {{-12, 3, -11, 11}, SIDE, SIDE, 0, MRNPRK_FASTEST};
    float sector[SIDE * SIDE], point[SIDE * SIDE];
    size_t lost = 0;
    SUCCEEDS(mrnprk_slice_heights(s, (mrnprk_slice){.kind = MRNPRK_SECTOR, .degrees = 60}, &raster,
                                  sector, &error));
    for (size_t trial = 0; trial < 30; trial++) {
        const double size = pow(10, draw_real(-2, 6));
        const double angle = draw_real(-1, 1) * MR_PI / 3;
        SUCCEEDS(mrnprk_slice_heights(s,
                                      (mrnprk_slice){.z1 = {-size * cos(angle), size * sin(angle)}},
                                      &raster, point, &error));
        for (size_t n = 0; n < MR_LENGTH(point); n++) {
            assert_true(point[n] <= fmax(sector[n], 0) + 0.02);
            lost += point[n] < 0 && sector[n] > 0;
        }
    }
    assert_true(lost > 0);
}

TEST(a_boundary_lies_where_r_is_one) {
    const mr_tableau *t = load("mrnprk3-1-ssp3-8x");
    const mrnprk_slice slice = {.z1 = {-100, 0}};
    mrnprk_boundary b;
    SUCCEEDS(mrnprk_slice_boundary(stability_of(t), slice,
                                   &(mrnprk_raster){mrnprk_fit_window(stability_of(t), &slice, 1),
                                                    500, 500, 0, MRNPRK_FASTEST},
                                   &b, &error));
    assert_true(b.count > 0);
    for (size_t n = 0; n < b.first[b.count]; n += 7)
        CLOSE(precise_modulus(t, slice.z1, b.points[n]), 1, 5e-3);
    mrnprk_boundary_clear(&b);
}

TEST(a_fitted_window_is_snug) {
    const mrnprk_window w =
        mrnprk_fit_window(stability_of(load("euler-32x")), &(mrnprk_slice){0}, 1);
    assert_true(w.x_min < -64 && w.x_min > -76 && w.x_max > 0 && w.x_max < 12 && w.y_max > 32 &&
                w.y_max < 44 && w.y_min == -w.y_max);
}

static const uint8_t *decoded(mrnprk_picture *picture, png_image *image) {
    *image = (png_image){.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_memory(image, picture->bytes, picture->size));
    uint8_t *pixels = mr_pool_alloc(&kept, (size_t)image->width * image->height, 4);
    assert_true(png_image_finish_read(image, NULL, pixels, 0, NULL));
    mrnprk_picture_clear(picture);
    return pixels;
}

TEST(a_mask_file_is_grey_with_its_top_row_at_y_max) {
    const mrnprk_tableau *euler = load("euler");
    const mrnprk_raster raster = {{-2.5, 0.5, -0.3, 1.7}, 31, 17, 0, MRNPRK_FASTEST};
    mrnprk_picture picture;
    png_image image;
    SUCCEEDS(mrnprk_draw_mask(
        &(mrnprk_figure){.methods = &euler, .method_count = 1, .window = &raster.window},
        &(mrnprk_page){.width = 31, .height = 17}, &picture, &error));
    const uint8_t *pixels = decoded(&picture, &image);
    assert_true(image.width == 31 && image.height == 17 && image.format == PNG_FORMAT_GRAY);
    for (size_t n = 0; n < raster.width * raster.height; n++)
        assert_int_equal(pixels[n], cabs(1 + mr_complex(centre_of(&raster, n))) <= 1 ? 255 : 0);
}

/* Euler's disc must come out round on any page. */
TEST(a_figure_has_equal_scales) {
    const mrnprk_tableau *euler = load("euler");
    mrnprk_picture picture;
    png_image image;
    SUCCEEDS(mrnprk_draw_stability(&(mrnprk_figure){.methods = &euler, .method_count = 1},
                                   &(mrnprk_page){.width = 900, .height = 500}, &picture, &error));
    const uint8_t *pixels = decoded(&picture, &image);
    size_t low[2] = {MR_NONE, MR_NONE}, high[2] = {0, 0};
    for (size_t n = 0; n < (size_t)900 * 440; n++)
        for (size_t axis = 0; axis < 2 && pixels[3 * n + 2] > pixels[3 * n] + 20; axis++) {
            low[axis] = mr_min(low[axis], axis ? n / 900 : n % 900);
            high[axis] = mr_max(high[axis], axis ? n / 900 : n % 900);
        }
    assert_true(high[0] > low[0] + 250);
    CLOSE((double)(high[0] - low[0]), (double)(high[1] - low[1]), 2);
}

RUN_TESTS(CASE(masks_agree_with_high_precision_on_every_path),
          CASE(poles_and_overflow_are_unstable), CASE(a_sector_lies_within_each_of_its_slices),
          CASE(a_boundary_lies_where_r_is_one), CASE(a_fitted_window_is_snug),
          CASE(a_mask_file_is_grey_with_its_top_row_at_y_max), CASE(a_figure_has_equal_scales))
