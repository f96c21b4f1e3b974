/* The characters of the text being read. */
#include "read/reader.h"

uint32_t mr_character(const mr_reader *r, size_t offset, size_t *next) {
    size_t length = 0;
    const uint32_t point = offset < r->end ? mr_code_point(r->text + offset, &length) : 0;
    if (next)
        *next = offset + (offset < r->end ? mr_max(length, 1) : 0);
    return mr_look_alike(point);
}

bool mr_vulgar_fraction(uint32_t point, int *numerator, int *denominator) {
    static const int ratios[][2] = {{1, 4}, {1, 2}, {3, 4}, {1, 7}, {1, 9}, {1, 10},
                                    {1, 3}, {2, 3}, {1, 5}, {2, 5}, {3, 5}, {4, 5},
                                    {1, 6}, {5, 6}, {1, 8}, {3, 8}, {5, 8}, {7, 8}};
    if (!(point >= 0xbc && point <= 0xbe) && !(point >= 0x2150 && point <= 0x215e))
        return false;
    const int *ratio = ratios[point <= 0xbe ? point - 0xbc : point - 0x2150 + 3];
    *numerator = ratio[0];
    *denominator = ratio[1];
    return true;
}

char mr_superscript(uint32_t point) {
    static const uint32_t points[] = {0x2070, 0xb9,   0xb2,   0xb3,   0x2074, 0x2075,
                                      0x2076, 0x2077, 0x2078, 0x2079, 0x207b};
    for (size_t n = 0; point > 0x80 && n < MR_LENGTH(points); n++)
        if (point == points[n])
            return "0123456789-"[n];
    return '\0';
}

size_t mr_skip_spaces(const mr_reader *r, size_t offset) {
    for (size_t next = 0; mr_character(r, offset, &next) == ' ';)
        offset = next;
    return offset;
}

size_t mr_line_end(const mr_reader *r, size_t offset) {
    return offset + strcspn(r->text + offset, "\n");
}
