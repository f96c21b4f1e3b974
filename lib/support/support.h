/* Memory, errors, growing text and a hash map: what every other folder leans on. */
#ifndef MR_SUPPORT_H
#define MR_SUPPORT_H

#include <math.h>
#include <mrnprk/limits.h>
#include <mrnprk/text.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MR_NONE SIZE_MAX
#define MR_PI 3.14159265358979323846
// NOLINTNEXTLINE(bugprone-sizeof-expression): the elements may well be pointers
#define MR_LENGTH(array) (sizeof(array) / sizeof *(array))
#define MR_PRINTF(string, first) __attribute__((format(printf, string, first)))
#define MR_TEXT_OF(x) #x
#define MR_TEXT(macro) MR_TEXT_OF(macro)

/* Compiles a static function for each width of vector, and picks one when the program starts. */
#ifdef HAVE_TARGET_CLONES
#define MR_WIDEST_VECTORS                                                                          \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define MR_WIDEST_VECTORS
#endif

static inline size_t mr_min(size_t a, size_t b) {
    return a < b ? a : b;
}
static inline size_t mr_max(size_t a, size_t b) {
    return a > b ? a : b;
}

/* In ASCII, whatever the caller's locale. */
static inline bool mr_is_digit(uint32_t c) {
    return c >= '0' && c <= '9';
}
static inline bool mr_is_letter(uint32_t c) {
    return (c | 32) >= 'a' && (c | 32) <= 'z';
}
static inline bool mr_is_alphanumeric(uint32_t c) {
    return mr_is_letter(c) || mr_is_digit(c);
}

static inline uint32_t mr_lower(uint32_t c) {
    return mr_is_letter(c) ? c | 32 : c;
}
/* Whether up to `length` characters agree but for their case. */
static inline bool mr_same_letters(const char *a, const char *b, size_t length) {
    for (size_t n = 0; n < length && (a[n] || b[n]); n++)
        if (mr_lower((uint8_t)a[n]) != mr_lower((uint8_t)b[n]))
            return false;
    return true;
}
/* The invisible characters that reorder the text around them on a screen. */
static inline bool mr_is_bidirectional(uint32_t c) {
    return c == 0x61c || c == 0x200e || c == 0x200f || (c >= 0x202a && c <= 0x202e) ||
           (c >= 0x2066 && c <= 0x2069);
}

/* Zeroed memory. The limits bound every request, so exhaustion is fatal here as it is in GMP. */
void *mr_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
/* Makes room for element `count`, doubling at the powers of two. */
void *mr_grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));
char *mr_strndup(const char *text, size_t length);
char *mr_strdup(const char *text);

#define MR_PUSH(array, count, ...)                                                                 \
    do {                                                                                           \
        (array) = mr_grow((array), (count), sizeof *(array));                                      \
        (array)[(count)] = (__VA_ARGS__);                                                          \
        (count)++;                                                                                 \
    } while (0)

/* Owns the temporaries of one computation, which are then released together. */
typedef struct {
    struct mr_pool_item {
        void *memory;
        size_t count;
        void (*release)(void *, size_t);
    } * items;
    size_t count;
} mr_pool;

void *mr_pool_alloc(mr_pool *pool, size_t count, size_t size) __attribute__((returns_nonnull));
void mr_pool_adopt(mr_pool *pool, void *memory, size_t count, void (*release)(void *, size_t));
char *mr_pool_text(mr_pool *pool, char *text);
void mr_pool_clear(mr_pool *pool);

void mr_set_error(mrnprk_error *error, mrnprk_status status, const char *format, ...)
    MR_PRINTF(3, 4);
void mr_extend_error(mrnprk_error *error, const char *more);
#define MR_FAIL(error, status, ...) (mr_set_error((error), (status), __VA_ARGS__), (status))
#define MR_TRY(call)                                                                               \
    do {                                                                                           \
        const mrnprk_status tried = (call);                                                        \
        if (tried != MRNPRK_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

typedef struct {
    char *bytes;
    size_t length, capacity;
} mr_text;

void mr_append(mr_text *text, const void *bytes, size_t length);
void mr_puts(mr_text *text, const char *string);
/* Writes a decimal point whatever the caller's locale. */
void mr_printf(mr_text *text, const char *format, ...) MR_PRINTF(2, 3);
void mr_vprintf(mr_text *text, const char *format, va_list arguments) MR_PRINTF(2, 0);
char *mr_text_take(mr_text *text) __attribute__((returns_nonnull));
char *mr_format(const char *format, ...) MR_PRINTF(1, 2);
#define MR_POOL_FORMAT(pool, ...) mr_pool_text((pool), mr_format(__VA_ARGS__))

/* A user's text with spaces for its control characters; and as text in LaTeX. */
void mr_put_printable(mr_text *out, const char *text);
void mr_put_latex_text(mr_text *out, const char *text);

/* The code point at `text`, and its length in bytes; length 0 if it is not UTF-8. */
uint32_t mr_code_point(const char *text, size_t *length);
/* The ASCII character that looks like this one, or else the character itself. */
uint32_t mr_look_alike(uint32_t c);
const char *mr_greek_name(uint32_t point);
/* The ASCII character that a subscript stands for, or 0. */
char mr_subscript(uint32_t point);
/* Whether the word is in a list such as "for while if", in any letter case. */
bool mr_is_one_of(const char *word, const char *list);
/* "; did you mean ...?" with the up to three names that are nearest to `name`; "" if none is near.
 */
char *mr_nearest_names(const char *name, const char *const *names, size_t count);
/* Any bytes as UTF-8 with \n line ends. `file` names them in messages. */
mrnprk_status mr_decode(const char *bytes, size_t size, const char *file, char **text,
                        mrnprk_error *error);

typedef struct {
    struct mr_map_slot {
        uint64_t key;
        size_t successor; /* of the value, so that 0 is empty */
    } * slots;
    size_t count, capacity;
} mr_map;

uint64_t mr_hash(uint64_t x);
uint64_t mr_hash_bytes(const void *bytes, size_t length);
/* MR_NONE if absent. */
size_t mr_map_get(const mr_map *map, uint64_t key);
void mr_map_set(mr_map *map, uint64_t key, size_t value);
void mr_map_clear(mr_map *map);

/* A file that the build turned into data. A list of them ends in NULL. */
typedef struct {
    const char *name;
    const char *const *lines;
} mr_built_in;
char *mr_built_in_text(const mr_built_in *file);

/* How many threads to start for so many jobs; 0 wants every core. */
int mr_thread_count(size_t wanted, size_t jobs);
/* Whether this is a thread that OpenMP started, and not the caller's own. */
bool mr_is_worker_thread(void);

/* One key for three indices below 2^21 - 1, any of which may be MR_NONE. */
static inline uint64_t mr_key(size_t i, size_t j, size_t k) {
    return (uint64_t)(i + 1) << 42 | (uint64_t)(j + 1) << 21 | (uint64_t)(k + 1);
}

#endif
