#include "plot/plot.h"

#include <png.h>

static void collect(png_structp png, png_bytep data, size_t length) {
    mr_append(png_get_io_ptr(png), data, length);
}

static void flush(png_structp png) {
    (void)png;
}

/* libpng's own handlers would print. */
static void give_up(png_structp png, png_const_charp message) {
    (void)message;
    png_longjmp(png, 1);
}

static void ignore(png_structp png, png_const_charp message) {
    (void)png, (void)message;
}

static void write_image(png_structp png, png_infop info, const mr_image *image,
                        unsigned char *row) {
    png_set_IHDR(png, info, (png_uint_32)image->width, (png_uint_32)image->height, 8,
                 image->grey ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    const char *const chunks[][2] = {{"Title", image->title},
                                     {"Description", image->description},
                                     {"Software", "mrnprk " PACKAGE_VERSION}};
    for (size_t n = 0; n < MR_LENGTH(chunks); n++) {
        bool ascii = true;
        for (const char *c = chunks[n][1]; *c; c++)
            ascii &= (unsigned char)*c < 128;
        png_set_text(png, info,
                     &(png_text){.compression =
                                     ascii ? PNG_TEXT_COMPRESSION_NONE : PNG_ITXT_COMPRESSION_NONE,
                                 .key = (char *)chunks[n][0],
                                 .text = (char *)chunks[n][1]},
                     1);
    }

    if (image->grey) { /* long runs, which the quickest setting packs as well as any */
        png_set_filter(png, 0, PNG_FILTER_NONE);
        png_set_compression_level(png, 1);
    }
    static const double METRES_AN_INCH = 0.0254;
    const png_uint_32 density = (png_uint_32)round(image->pixels_an_inch / METRES_AN_INCH);
    if (density > 0)
        png_set_pHYs(png, info, density, density, PNG_RESOLUTION_METER);
    png_write_info(png, info);
    for (size_t y = 0; y < image->height; y++) {
        const unsigned char *source = image->pixels + y * image->stride;
        for (size_t x = 0; !image->grey && x < image->width; x++) {
            uint32_t pixel = 0;
            memcpy(&pixel, source + 4 * x, sizeof pixel);
            for (size_t channel = 0; channel < 3; channel++)
                row[3 * x + channel] = (unsigned char)(pixel >> (16 - 8 * channel));
        }
        png_write_row(png, image->grey ? source : row);
    }
    png_write_end(png, info);
}

static bool guarded(png_structp png, png_infop info, const mr_image *image, unsigned char *row) {
    if (setjmp(png_jmpbuf(png)))
        return false;
    write_image(png, info, image, row);
    return true;
}

mrnprk_status mr_encode_png(const mr_image *image, mr_text *bytes, mrnprk_error *error) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, ignore);
    png_infop info = png_create_info_struct(png);
    unsigned char *row = mr_alloc(image->width, 3);
    png_set_write_fn(png, bytes, collect, flush);
    const bool written = info && guarded(png, info, image, row);
    png_destroy_write_struct(&png, &info);
    free(row);
    return written ? MRNPRK_OK : MR_FAIL(error, MRNPRK_IO, "libpng cannot encode the picture");
}
