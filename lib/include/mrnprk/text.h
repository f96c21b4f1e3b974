/* The library's version, and the text and files that it hands back. */
#ifndef MRNPRK_TEXT_H
#define MRNPRK_TEXT_H

#include <mrnprk/status.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Such as "0.3.0"; a constant. */
const char *mrnprk_version(void);

/* Replaces a file whole, with its owner and mode, or leaves it as it was. Links are followed;
   descriptors, devices and pipes are written in place. */
mrnprk_status mrnprk_write_file(const char *path, const void *bytes, size_t size,
                                mrnprk_error *error);

/* The file as UTF-8 with \n line ends, whatever it was saved as; "-" is standard input.
   Like every `char *` that the library returns, the text is the caller's to free(). */
mrnprk_status mrnprk_read_text(const char *path, char **text, mrnprk_error *error);

/* Any text as one field of a CSV file, which a spreadsheet will not take for a formula. */
char *mrnprk_csv_field(const char *text);

#ifdef __cplusplus
}
#endif
#endif
