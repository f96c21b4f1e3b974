#include "support/support.h"

#include <locale.h>
#include <stdio.h>

const char *mrnprk_version(void) {
    return PACKAGE_VERSION;
}

static void reserve(mr_text *text, size_t more) {
    if (text->bytes && text->length + more < text->capacity)
        return;
    text->capacity = 2 * (text->length + more) + 16;
    text->bytes = realloc(text->bytes, text->capacity);
    if (!text->bytes)
        abort();
}

void mr_append(mr_text *text, const void *bytes, size_t length) {
    reserve(text, length);
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void mr_puts(mr_text *text, const char *string) {
    mr_append(text, string, strlen(string));
}

void mr_vprintf(mr_text *text, const char *format, va_list arguments) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    locale_t callers = uselocale(plain);
    va_list again;
    va_copy(again, arguments);
    reserve(text, 128);
    const size_t room = text->capacity - text->length;
    const int written = vsnprintf(text->bytes + text->length, room, format, arguments);
    const size_t length = written > 0 ? (size_t)written : 0;
    if (length >= room) {
        reserve(text, length);
        vsnprintf(text->bytes + text->length, length + 1, format, again);
    }
    text->length += length;
    va_end(again);
    uselocale(callers);
    if (plain)
        freelocale(plain);
}

void mr_printf(mr_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(text, format, arguments);
    va_end(arguments);
}

char *mr_text_take(mr_text *text) {
    mr_append(text, "", 0);
    char *bytes = text->bytes;
    *text = (mr_text){0};
    return bytes;
}

char *mr_format(const char *format, ...) {
    mr_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&text, format, arguments);
    va_end(arguments);
    return mr_text_take(&text);
}

void mr_set_error(mrnprk_error *error, mrnprk_status status, const char *format, ...) {
    if (!error)
        return;
    /* Formatted first, since the arguments may quote the error's previous message. */
    mr_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&text, format, arguments);
    va_end(arguments);
    *error = (mrnprk_error){.status = status};
    memcpy(error->message, text.bytes, mr_min(text.length, sizeof error->message - 1));
    free(text.bytes);
}

void mr_extend_error(mrnprk_error *error, const char *more) {
    if (!error)
        return;
    const size_t length = strlen(error->message);
    snprintf(error->message + length, sizeof error->message - length, "%s", more);
}

char *mr_built_in_text(const mr_built_in *file) {
    mr_text text = {0};
    for (const char *const *line = file->lines; *line; line++)
        mr_printf(&text, "%s\n", *line);
    return mr_text_take(&text);
}

char *mrnprk_csv_field(const char *text) {
    const bool formula = *text && strchr("=+-@\t\r", *text);
    const bool quoted = formula || strpbrk(text, ",;\"\n\r");
    mr_text field = {0};
    mr_puts(&field, formula ? "\"'" : quoted ? "\"" : "");
    for (; *text; text++)
        mr_printf(&field, *text == '"' ? "\"%c" : "%c", *text);
    mr_puts(&field, quoted ? "\"" : "");
    return mr_text_take(&field);
}

void mr_put_printable(mr_text *out, const char *text) {
    for (; *text; text++)
        mr_append(out, (unsigned char)*text < ' ' || *text == 127 ? " " : text, 1);
}

void mr_put_latex_text(mr_text *out, const char *text) {
    for (size_t step = 0; *text; text += mr_max(step, 1)) {
        const uint32_t c = mr_code_point(text, &step);
        const bool accented =
            c >= 0xc0 && c <= 0xff && (c | 32) != 0xf0 && (c | 32) != 0xfe && (c | 32) != 0xf7;
        if (c < ' ' || c == 127)
            mr_puts(out, " ");
        else if (c < 127 && strchr("\\{}$&#^_~%<>|\"`", (int)c))
            mr_printf(out, "{\\normalfont\\ttfamily\\char%u}", (unsigned)c);
        else if (c < 127 || accented || c == 0x2013 || c == 0x2014 || c == 0x2019)
            mr_append(out, text, step);
        else if (c >= 0x3b1 && c <= 0x3c9 && c != 0x3bf && mr_greek_name(c))
            mr_printf(out, "$\\%s$", mr_greek_name(c));
        else
            mr_printf(out, "[U+%04X]", (unsigned)c);
    }
}
