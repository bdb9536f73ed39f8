/* A transactional hash map from 64-bit keys, or byte strings, to pointers. It grows and shrinks by
 * itself, and operations on different keys rarely conflict. Each function is part of the caller's
 * transaction, or a transaction by itself if there is none. */
#ifndef ITM_ALT_MAP_H
#define ITM_ALT_MAP_H

#include <libitm.h>

#ifdef __cplusplus
extern "C" {
#endif

struct itm_map;

enum itm_map_result {
    ITM_MAP_NO_MEMORY, /* and the map is unchanged */
    ITM_MAP_ADDED,
    ITM_MAP_REPLACED
};

/* All zeros stands before the first entry. */
struct itm_map_cursor {
    uint64_t key;
    void *value;
    bool has_started;
};

/* The same for byte strings. `key` is the map's own copy, followed by a zero byte. It lasts until
 * the key is removed. */
struct itm_map_bytes_cursor {
    const char *key;
    size_t key_size;
    void *value;
    uint64_t position[2]; /* for the map */
};

/* NULL if there is no memory. */
ITM_SAFE struct itm_map *itm_map_create(void);

/* Frees the map, which may be NULL, but not what its values point to. */
ITM_SAFE void itm_map_destroy(struct itm_map *map);

/* The same, and calls destructor(value) for each entry. In a transaction those calls wait for the
 * commit, as hooks do, so any function will do, such as free. */
ITM_SAFE void itm_map_destroy_with(struct itm_map *map, void (*destructor)(void *value));

ITM_SAFE enum itm_map_result itm_map_put(struct itm_map *map, uint64_t key, void *value);

/* A put that also sets *old, unless `old` is NULL: to the value that it replaced, or else to NULL.
 */
ITM_SAFE enum itm_map_result itm_map_exchange(struct itm_map *map, uint64_t key, void *value,
                                              void **old);

/* NULL if the key is absent. */
ITM_SAFE void *itm_map_get(const struct itm_map *map, uint64_t key);

ITM_SAFE bool itm_map_contains(const struct itm_map *map, uint64_t key);

/* False if the key was absent. */
ITM_SAFE bool itm_map_remove(struct itm_map *map, uint64_t key);

/* A remove that sets *old in the same way. */
ITM_SAFE bool itm_map_take(struct itm_map *map, uint64_t key, void **old);

/* Counts keys of both kinds. Reads the whole map, and so conflicts with every change. */
ITM_SAFE size_t itm_map_size(const struct itm_map *map);

/* Moves to the next entry, or returns false at the end. The map may change between calls: a key
 * that is there throughout is visited exactly once. */
ITM_SAFE bool itm_map_next(const struct itm_map *map, struct itm_map_cursor *cursor);

/* The same for keys of `size` bytes, which the map copies. No such key equals an integer key, and
 * each kind of cursor visits only its own kind. */
ITM_SAFE enum itm_map_result itm_map_put_bytes(struct itm_map *map, const void *key, size_t size,
                                               void *value);
ITM_SAFE enum itm_map_result itm_map_exchange_bytes(struct itm_map *map, const void *key,
                                                    size_t size, void *value, void **old);
ITM_SAFE void *itm_map_get_bytes(const struct itm_map *map, const void *key, size_t size);
ITM_SAFE bool itm_map_contains_bytes(const struct itm_map *map, const void *key, size_t size);
ITM_SAFE bool itm_map_remove_bytes(struct itm_map *map, const void *key, size_t size);
ITM_SAFE bool itm_map_take_bytes(struct itm_map *map, const void *key, size_t size, void **old);
ITM_SAFE bool itm_map_next_bytes(const struct itm_map *map, struct itm_map_bytes_cursor *cursor);

#ifdef __cplusplus
}
#endif

#endif
