/* The map, against a model and among threads. */
#include "common.h"

#include <itm-alt/map.h>

enum {
    KEYS = 8000, /* enough for most chains of the root to split */
    BATCH = 4
};

static struct itm_map *map;
static long model[KEYS]; /* 0 where the key is absent */

/* Small keys, and keys that differ only in their top bits. */
static uint64_t key_at(long index)
{
    return index % 2 ? ~((uint64_t)(index / 2) << 48) : (uint64_t)index;
}

static long index_of(uint64_t key)
{
    return key < KEYS ? (long)key : (long)(~key >> 48) * 2 + 1;
}

/* The model is transactional too, so it follows every cancel. A value of 0 removes. */
ITM_SAFE NOINLINE static void set(long index, long value)
{
    uint64_t key = key_at(index);
    CHECK_EQ(itm_map_get(map, key), model[index]);
    CHECK_EQ(itm_map_contains(map, key), model[index] != 0);
    bool wants_old = (index + value) % 3 == 0;
    void *old = &old;
    if (value)
        CHECK_EQ(wants_old ? itm_map_exchange(map, key, (void *)value, &old)
                           : itm_map_put(map, key, (void *)value),
                 model[index] ? ITM_MAP_REPLACED : ITM_MAP_ADDED);
    else
        CHECK_EQ(wants_old ? itm_map_take(map, key, &old) : itm_map_remove(map, key),
                 model[index] != 0);
    if (wants_old)
        CHECK_EQ(old, model[index]);
    model[index] = value;
}

static void check_against_model(void)
{
    static bool visited[KEYS];
    struct itm_map_cursor cursor = {0, NULL, false};
    long size = 0;
    memset(visited, 0, sizeof visited);
    for (; itm_map_next(map, &cursor); size++) {
        long index = index_of(cursor.key);
        CHECK(!visited[index]);
        CHECK_EQ(cursor.value, model[index]);
        visited[index] = true;
    }
    for (long i = 0; i < KEYS; i++)
        CHECK_EQ(visited[i], model[i] != 0);
    CHECK_EQ(itm_map_size(map), size);
}

ITM_SAFE NOINLINE static void set_batch(long first, long value, bool cancel)
{
    __transaction_atomic
    {
        for (long i = 0; i < BATCH; i++)
            set((first + i) % KEYS, value);
        if (cancel)
            __transaction_cancel;
    }
}

NOINLINE static void set_nested(long first, long value, uint64_t choices)
{
    __transaction_atomic
    {
        set_batch(first, value, choices & 1);
        dawdle();
        set_batch(first + 1, choices & 2 ? value : 0, choices & 4);
        if (choices % 5 == 0)
            __transaction_cancel;
    }
}

static void random_steps(uint64_t seed, long steps, unsigned percent_puts)
{
    for (long step = 1; step <= steps; step++) {
        long first = (long)(next_random(&seed) % KEYS);
        set_nested(first, next_random(&seed) % 100 < percent_puts ? step : 0, next_random(&seed));
    }
}

static void fill(long count)
{
    map = itm_map_create();
    for (long i = 0; i < count; i++)
        set(i, i + 1);
}

static void it_follows_a_model_as_it_shrinks_and_grows(void)
{
    fill(scaled(KEYS));
    random_steps(1, scaled(1000), 10);
    check_against_model();
    for (long i = 0; i < KEYS; i++)
        set(i, 0);
    check_against_model();
    random_steps(2, scaled(2500), 95);
    check_against_model();
    itm_map_destroy(map);
}

static void step_in_crowd(long thread)
{
    random_steps((uint64_t)thread, scaled(300), 80);
}

static void a_crowd_keeps_it_equal_to_the_model(void)
{
    fill(scaled(KEYS / 2));
    run_threads(CROWD, step_in_crowd);
    check_against_model();
}

#define PUTS_EACH scaled(100)

NOINLINE static void put_slowly(uint64_t key)
{
    __transaction_atomic
    {
        CHECK_EQ(itm_map_put(map, key, NULL), ITM_MAP_ADDED);
        overlap_and_count_restarts();
    }
}

static void put_own_keys(long thread)
{
    for (long i = PUTS_EACH; i > 0; i--)
        put_slowly((uint64_t)(KEYS + i * CROWD + thread));
}

/* Every put overlaps with others, so a shared word would restart nearly all of them. */
static void different_keys_rarely_conflict_while_it_grows(void)
{
    fill(KEYS / 2);
    run_threads(CROWD, put_own_keys);
    CHECK_EQ(itm_map_size(map), KEYS / 2 + CROWD * PUTS_EACH);
    if (method_has_parallel_writers())
        CHECK_BELOW(restarts, CROWD * PUTS_EACH / 4 + CROWD);
}

static void a_cursor_survives_changes(void)
{
    const long count = scaled(KEYS / 2);
    struct itm_map_cursor cursor = {0, NULL, false};
    long visits = 0;
    fill(count);
    while (itm_map_next(map, &cursor)) {
        if (index_of(cursor.key) >= count)
            continue;
        set(count + visits++, 1);
        if (visits % 2)
            set(index_of(cursor.key), 0);
    }
    CHECK_EQ(visits, count);
}

ITM_SAFE NOINLINE static void replace_map(bool cancel)
{
    __transaction_atomic
    {
        itm_map_destroy(map);
        map = itm_map_create();
        watch_block(map);
        itm_map_put(map, UINT64_MAX, NULL);
        if (cancel)
            __transaction_cancel;
    }
}

static void creation_and_destruction_are_transactional(void)
{
    replace_map(false);
    itm_map_put(map, 0, NULL);
    replace_map(true);
    CHECK(itm_map_contains(map, 0) && itm_map_contains(map, UINT64_MAX));
    replace_map(false);
    CHECK_EQ(itm_map_size(map), 1);
    CHECK_EQ(watched_blocks_alive(), 1);
}

/* The library's own table of clones is registered like any other. */
static void its_functions_can_be_called_through_pointers(void)
{
#ifndef __PIE__
    skip_case("the program has its own addresses for the library's functions");
#endif
    typedef bool (*remover)(struct itm_map *, uint64_t) ITM_SAFE;
    static remover remove_key;
    poke((long *)&remove_key, (long)itm_map_remove);
    fill(1);
    __transaction_atomic
    {
        CHECK(remove_key(map, 0));
        if (always)
            __transaction_cancel;
    }
    CHECK(itm_map_contains(map, 0));
}

TEST_CASES(CASE(it_follows_a_model_as_it_shrinks_and_grows),
           CASE(a_crowd_keeps_it_equal_to_the_model),
           CASE(different_keys_rarely_conflict_while_it_grows), CASE(a_cursor_survives_changes),
           CASE(creation_and_destruction_are_transactional),
           CASE(its_functions_can_be_called_through_pointers));
