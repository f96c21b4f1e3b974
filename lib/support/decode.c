/* From the bytes of a file, in whatever encoding, to UTF-8 with \n line ends. */
#include "support/support.h"

#include <iconv.h>

uint32_t mr_code_point(const char *text, size_t *length) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *length = 1;
    if (bytes[0] < 0x80)
        return bytes[0];
    const size_t count = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    uint32_t point = bytes[0] & (0x7fU >> count);
    *length = 0;
    for (size_t n = 1; n < count; n++) {
        if ((bytes[n] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (bytes[n] & 0x3fU);
    }
    const bool surrogate = point >= 0xd800 && point < 0xe000;
    if (bytes[0] >= 0xc0 && bytes[0] < 0xf8 && point >= least[count] && point < 0x110000 &&
        !surrogate)
        *length = count;
    return point;
}

static bool is_utf8(const char *text) {
    for (size_t length = 0; *text; text += length) {
        mr_code_point(text, &length);
        if (length == 0)
            return false;
    }
    return true;
}

static const char *guess_encoding(const char *bytes, size_t size) {
    if (size >= 4 && (!memcmp(bytes, "\xff\xfe\0\0", 4) || !memcmp(bytes, "\0\0\xfe\xff", 4)))
        return "UTF-32";
    if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
        return "UTF-16";
    /* Without a mark, UTF-16 shows in the zero half of each ASCII character. */
    size_t zeros[2] = {0, 0};
    for (size_t n = 0; n < size; n++)
        zeros[n % 2] += bytes[n] == 0;
    if (zeros[0] + zeros[1] > size / 4)
        return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
    return is_utf8(bytes) ? "UTF-8" : "WINDOWS-1252";
}

/* Stops at the first byte that is not in the encoding. */
static bool convert(char *bytes, size_t size, const char *encoding, mr_text *out) {
    if (!strcmp(encoding, "UTF-8")) {
        mr_append(out, bytes, size);
        return true;
    }
    *out = (mr_text){mr_alloc(3 * size + 1, 1), 0, 3 * size + 1};
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *end = out->bytes;
    size_t room = 3 * size;
    iconv(converter, &bytes, &size, &end, &room);
    iconv_close(converter);
    out->length = (size_t)(end - out->bytes);
    return size == 0;
}

mrnprk_status mr_decode(const char *bytes, size_t size, const char *file, char **text,
                        mrnprk_error *error) {
    *text = NULL;
    if (size > MRNPRK_MAX_FILE_BYTES)
        return MR_FAIL(error, MRNPRK_LIMIT, "%s: the file is past the limit of %d bytes", file,
                       MRNPRK_MAX_FILE_BYTES);
    char *copy = mr_strndup(bytes, size);
    const char *encoding = guess_encoding(copy, size);
    mr_text decoded = {0};
    const bool whole = convert(copy, size, encoding, &decoded);
    free(copy);

    char *out = decoded.bytes;
    const char *at = decoded.bytes, *end = at + decoded.length;
    size_t line = 1, column = 1;
    for (size_t length = 0; at < end && *at; at += length) {
        const uint32_t point = mr_code_point(at, &length);
        if (length == 0)
            break;
        const bool end_of_file_mark = point == 0x1a && at + 1 == end;
        if (point == 0xfeff || end_of_file_mark)
            continue;
        if (point == '\r' && (at[1] == '\n' || (at[1] == '\r' && at[2] == '\n')))
            continue;
        if (point == '\n' || point == '\r' || point == '\f' || point == 0x85 || point == 0x2028 ||
            point == 0x2029) {
            *out++ = '\n';
            line++;
            column = 1;
        } else {
            memmove(out, at, length);
            out += length;
            column++;
        }
    }
    if (whole && at == end) {
        *out = '\0';
        *text = decoded.bytes;
        return MRNPRK_OK;
    }
    free(decoded.bytes);
    mr_set_error(error, MRNPRK_INVALID,
                 "%s:%zu:%zu: this is not text in UTF-8, UTF-16 or Windows-1252; "
                 "save the file as plain text or CSV",
                 file, line, column);
    if (error) {
        error->line = line;
        error->column = column;
    }
    return MRNPRK_INVALID;
}
