#include "support/support.h"

uint64_t mr_hash(uint64_t x) {
    /* The multipliers are those of Vigna's SplitMix64. */
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return x ^ x >> 31;
}

uint64_t mr_hash_bytes(const void *bytes, size_t length) {
    uint64_t hash = length;
    for (size_t n = 0; n < length; n++)
        hash = mr_hash(hash ^ ((const unsigned char *)bytes)[n]);
    return hash;
}

static struct mr_map_slot *find(const mr_map *map, uint64_t key) {
    size_t at = mr_hash(key) & (map->capacity - 1);
    while (map->slots[at].successor && map->slots[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

size_t mr_map_get(const mr_map *map, uint64_t key) {
    return map->capacity ? find(map, key)->successor - 1 : MR_NONE;
}

void mr_map_set(mr_map *map, uint64_t key, size_t value) {
    if (2 * map->count >= map->capacity) {
        const mr_map old = *map;
        map->capacity = mr_max(16, 2 * old.capacity);
        map->slots = mr_alloc(map->capacity, sizeof *map->slots);
        for (size_t n = 0; n < old.capacity; n++)
            if (old.slots[n].successor)
                *find(map, old.slots[n].key) = old.slots[n];
        free(old.slots);
    }
    struct mr_map_slot *slot = find(map, key);
    map->count += !slot->successor;
    *slot = (struct mr_map_slot){key, value + 1};
}

void mr_map_clear(mr_map *map) {
    free(map->slots);
    *map = (mr_map){0};
}
