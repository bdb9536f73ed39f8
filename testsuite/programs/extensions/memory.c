/* The containers when malloc fails, and what they give back. */
#include "common.h"

#include <itm-alt/map.h>
#include <itm-alt/queue.h>
#include <malloc.h>

enum {
    KEYS = 8000,
    CACHED_BY_MALLOC = 8192
};

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);

/* The map takes entries from malloc, and branches from calloc. */
static long malloc_fails, calloc_fails, refusals;

void *malloc(size_t size)
{
    return peek(&malloc_fails) && count_up(&refusals) ? NULL : __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    return peek(&calloc_fails) && count_up(&refusals) ? NULL : __libc_calloc(count, size);
}

static void put_keys(struct itm_map *map, long first, long end, enum itm_map_result expected)
{
    for (long key = first; key < end; key++)
        CHECK_EQ(itm_map_put(map, (uint64_t)key, (void *)key), expected);
}

static void check_holds(const struct itm_map *map, long count)
{
    CHECK_EQ(itm_map_size(map), count);
    for (long key = 0; key < count; key++)
        CHECK_EQ(itm_map_get(map, (uint64_t)key), key);
}

static void creation_reports_failure(void)
{
    poke(&calloc_fails, true);
    CHECK(!itm_map_create());
    CHECK(!itm_queue_create(1));
}

static void a_failed_put_is_reported_and_loses_nothing(void)
{
    struct itm_map *map = itm_map_create();
    put_keys(map, 0, KEYS / 2, ITM_MAP_ADDED);
    poke(&malloc_fails, true);
    put_keys(map, KEYS / 2, KEYS, ITM_MAP_NO_MEMORY);
    put_keys(map, 0, KEYS / 2, ITM_MAP_REPLACED);
    check_holds(map, KEYS / 2);
}

static void failed_growth_loses_nothing_and_is_made_up_later(void)
{
    struct itm_map *map = itm_map_create();
    put_keys(map, 0, 1, ITM_MAP_ADDED);
    poke(&calloc_fails, true);
    put_keys(map, 1, KEYS - 1000, ITM_MAP_ADDED);
    CHECK(peek(&refusals) > 0);
    poke(&calloc_fails, false);
    put_keys(map, KEYS - 1000, KEYS, ITM_MAP_ADDED);
    check_holds(map, KEYS);
}

static void removal_and_destruction_give_the_memory_back(void)
{
    struct itm_map *map = itm_map_create();
    size_t when_empty = mallinfo2().uordblks;
    put_keys(map, 0, KEYS, ITM_MAP_ADDED);
    for (uint64_t key = 0; key < KEYS; key++)
        CHECK(itm_map_remove(map, key));
    CHECK_BELOW(mallinfo2().uordblks, when_empty + CACHED_BY_MALLOC);
    put_keys(map, 0, KEYS, ITM_MAP_ADDED);
    itm_map_destroy(map);
    CHECK_BELOW(mallinfo2().uordblks, when_empty);
}

TEST_CASES(CASE(creation_reports_failure), CASE(a_failed_put_is_reported_and_loses_nothing),
           CASE(failed_growth_loses_nothing_and_is_made_up_later),
           CASE(removal_and_destruction_give_the_memory_back));
