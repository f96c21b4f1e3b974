/* Suggestions for a name that is not known. */
#include "support/support.h"

enum { LONGEST = 64, MOST_SUGGESTED = 3 };

static size_t letters_and_digits(const char *name, char *plain) {
    size_t length = 0;
    for (; *name && length < LONGEST; name++)
        if (mr_is_alphanumeric((uint8_t)*name))
            plain[length++] = (char)mr_lower((uint8_t)*name);
    plain[length] = '\0';
    return length;
}

/* Levenshtein's distance between the letters and digits; 1 at most if the name is part of the
 * other. */
static size_t distance(const char *name, const char *other) {
    char a[LONGEST + 1], b[LONGEST + 1];
    const size_t rows = letters_and_digits(name, a), columns = letters_and_digits(other, b);
    size_t row[LONGEST + 1];
    for (size_t j = 0; j <= columns; j++)
        row[j] = j;
    for (size_t i = 1; i <= rows; i++) {
        size_t diagonal = row[0];
        row[0] = i;
        for (size_t j = 1; j <= columns; j++) {
            const size_t best =
                mr_min(mr_min(row[j], row[j - 1]) + 1, diagonal + (a[i - 1] != b[j - 1]));
            diagonal = row[j];
            row[j] = best;
        }
    }
    return rows > 2 && strstr(b, a) ? mr_min(row[columns], 1) : row[columns];
}

char *mr_nearest_names(const char *name, const char *const *names, size_t count) {
    mr_text text = {0};
    size_t found = 0;
    for (size_t wanted = 0; wanted <= 1 + mr_min(strlen(name), LONGEST) / 4 && found == 0; wanted++)
        for (size_t n = 0; n < count && found < MOST_SUGGESTED; n++)
            if (distance(name, names[n]) == wanted)
                mr_printf(&text, "%s%s", found++ ? " or " : "; did you mean ", names[n]);
    mr_puts(&text, found ? "?" : "");
    return mr_text_take(&text);
}
