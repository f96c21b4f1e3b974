#include "support/support.h"

static void *checked(void *memory) {
    if (!memory)
        abort();
    return memory;
}

void *mr_alloc(size_t count, size_t size) {
    return checked(calloc(mr_max(count, 1), size));
}

void *mr_grow(void *array, size_t count, size_t size) {
    if (array && (count < 2 || (count & (count - 1)) != 0))
        return array;
    return checked(realloc(array, mr_max(2 * count, 2) * size));
}

char *mr_strndup(const char *text, size_t length) {
    return memcpy(mr_alloc(length + 1, 1), text, length);
}

char *mr_strdup(const char *text) {
    return text ? mr_strndup(text, strlen(text)) : NULL;
}

void mr_pool_adopt(mr_pool *pool, void *memory, size_t count, void (*release)(void *, size_t)) {
    MR_PUSH(pool->items, pool->count, (struct mr_pool_item){memory, count, release});
}

void *mr_pool_alloc(mr_pool *pool, size_t count, size_t size) {
    void *memory = mr_alloc(count, size);
    mr_pool_adopt(pool, memory, count, NULL);
    return memory;
}

char *mr_pool_text(mr_pool *pool, char *text) {
    mr_pool_adopt(pool, text, 1, NULL);
    return text;
}

void mr_pool_clear(mr_pool *pool) {
    for (size_t n = pool->count; n-- > 0;) {
        const struct mr_pool_item *item = &pool->items[n];
        if (item->release)
            item->release(item->memory, item->count);
        else
            free(item->memory);
    }
    free(pool->items);
    *pool = (mr_pool){0};
}
