/* A transactional hash map from 64-bit keys to pointers. It grows and shrinks by itself, and
 * operations on different keys rarely conflict. Each function is part of the caller's transaction,
 * or a transaction by itself if there is none. */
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

/* NULL if there is no memory. */
ITM_SAFE struct itm_map *itm_map_create(void);

/* Frees the map, which may be NULL, but not what its values point to. */
ITM_SAFE void itm_map_destroy(struct itm_map *map);

ITM_SAFE enum itm_map_result itm_map_put(struct itm_map *map, uint64_t key, void *value);

/* NULL if the key is absent. */
ITM_SAFE void *itm_map_get(const struct itm_map *map, uint64_t key);

ITM_SAFE bool itm_map_contains(const struct itm_map *map, uint64_t key);

/* False if the key was absent. */
ITM_SAFE bool itm_map_remove(struct itm_map *map, uint64_t key);

/* Reads the whole map, and so conflicts with every change. */
ITM_SAFE size_t itm_map_size(const struct itm_map *map);

/* Moves to the next entry, or returns false at the end. The map may change between calls: a key
 * that is there throughout is visited exactly once. */
ITM_SAFE bool itm_map_next(const struct itm_map *map, struct itm_map_cursor *cursor);

#ifdef __cplusplus
}
#endif

#endif
