/* The map's byte-string keys against a model, and its destructors. With COLLIDING, the program has
 * its own copy of the map, in which many keys share a digest. */
#include "extensions/common.h"

#include <itm-alt/libc.h>
#include <itm-alt/map.h>

#ifdef COLLIDING
#include "safe/map.c"

ITM_SAFE uint64_t itm_digest(const void *bytes, size_t size)
{
    return size ? *(const unsigned char *)bytes : 0;
}
#endif

enum {
    KEYS = 6000, /* enough for many chains of the root to split */
    LONGEST_KEY = 160
};

static struct itm_map *map;
static long model[KEYS]; /* 0 where the key is absent */

/* The empty key, zero bytes, keys that start others, and long keys. */
static size_t make_key(char *key, long index)
{
    size_t size = index ? 2 + (size_t)(index % 3) + (index % 50 ? 0 : (size_t)index % 150) : 0;
    memset(key, 0, size);
    key[0] = (char)(index / 3);
    key[1] = (char)(index / 3 >> 8);
    return size;
}

/* The key is in shared memory that the transaction has just written. A value of 0 removes. */
ITM_SAFE NOINLINE static void set(long index, long value)
{
    static __thread char buffer[LONGEST_KEY];
    size_t size = make_key(buffer, index);
    const char *key = size ? buffer : NULL;
    bool wants_old = (index + value) % 2;
    void *old = &old;
    CHECK_EQ(itm_map_get_bytes(map, key, size), model[index]);
    CHECK_EQ(itm_map_contains_bytes(map, key, size), model[index] != 0);
    if (value)
        CHECK_EQ(wants_old ? itm_map_exchange_bytes(map, key, size, (void *)value, &old)
                           : itm_map_put_bytes(map, key, size, (void *)value),
                 model[index] ? ITM_MAP_REPLACED : ITM_MAP_ADDED);
    else
        CHECK_EQ(wants_old ? itm_map_take_bytes(map, key, size, &old)
                           : itm_map_remove_bytes(map, key, size),
                 model[index] != 0);
    if (wants_old)
        CHECK_EQ(old, model[index]);
    model[index] = value;
}

/* Every value names its key. */
static long value_for(long index, long version)
{
    return (version + 1) * KEYS + index;
}

static long index_at_cursor(const struct itm_map_bytes_cursor *cursor)
{
    char key[LONGEST_KEY];
    long index = (long)cursor->value % KEYS;
    CHECK_EQ(cursor->value, model[index]);
    CHECK_EQ(cursor->key_size, make_key(key, index));
    CHECK_BYTES(cursor->key, key, cursor->key_size);
    CHECK_EQ(cursor->key[cursor->key_size], '\0');
    return index;
}

static void check_against_model(void)
{
    bool visited[KEYS] = {false};
    long size = 0;
    for (struct itm_map_bytes_cursor at = {0}; itm_map_next_bytes(map, &at); size++) {
        long index = index_at_cursor(&at);
        CHECK(!visited[index]);
        visited[index] = true;
    }
    for (long i = 0; i < KEYS; i++)
        CHECK_EQ(visited[i], model[i] != 0);
    CHECK_EQ(itm_map_size(map), size);
}

static void fill(long count)
{
    map = itm_map_create();
    check_against_model();
    set(1, 0);
    for (long i = 0; i < count; i++)
        set(i, value_for(i, 0));
}

NOINLINE static void set_two(long index, uint64_t choices)
{
    __transaction_atomic
    {
        set(index, choices & 1 ? value_for(index, (long)(choices % 1000)) : 0);
        dawdle();
        set(index / 2, choices & 2 ? value_for(index / 2, 1) : 0);
        if (choices % 5 == 0)
            __transaction_cancel;
    }
}

static void take_random_steps(long thread)
{
    uint64_t seed = (uint64_t)thread;
    for (long step = scaled(500); step > 0; step--) {
        long index = (long)(next_random(&seed) % KEYS);
        set_two(index, next_random(&seed));
    }
}

static void a_crowd_keeps_it_equal_to_the_model(void)
{
    fill(scaled(KEYS));
    check_against_model();
    run_threads(CROWD, take_random_steps);
    check_against_model();
    for (long i = 0; i < KEYS; i++)
        set(i, 0);
    check_against_model();
    itm_map_destroy(map);
}

static void a_cursor_survives_changes(void)
{
    const long count = scaled(KEYS / 2);
    long visits = 0;
    fill(count);
    for (struct itm_map_bytes_cursor at = {0}; itm_map_next_bytes(map, &at);) {
        long index = index_at_cursor(&at);
        if (index >= count)
            continue;
        set(count + visits, value_for(count + visits, 0));
        if (++visits % 2)
            set(index, 0);
    }
    CHECK_EQ(visits, count);
}

static void the_two_kinds_of_key_are_apart(void)
{
    const uint64_t key = 7;
    struct itm_map_cursor integers = {0};
    struct itm_map_bytes_cursor strings = {0};
    map = itm_map_create();
    CHECK_EQ(itm_map_put(map, key, &integers), ITM_MAP_ADDED);
    CHECK_EQ(itm_map_put_bytes(map, &key, sizeof key, &strings), ITM_MAP_ADDED);
    CHECK_EQ(itm_map_size(map), 2);
    CHECK(itm_map_next(map, &integers) && integers.value == &integers);
    CHECK(itm_map_next_bytes(map, &strings) && strings.value == &strings);
    CHECK(!itm_map_next(map, &integers) && !itm_map_next_bytes(map, &strings));
}

static long destroyed;

static void count_and_free(void *value)
{
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    destroyed++;
    free(value);
}

static void *watched_value(void)
{
    void *value = calloc(1, 1);
    watch_block(value);
    return value;
}

static void fill_with_blocks(void)
{
    struct itm_map_bytes_cursor at = {0};
    map = itm_map_create();
    for (uint64_t key = 0; key < 50; key++) {
        itm_map_put(map, key, watched_value());
        itm_map_put_bytes(map, &key, sizeof key, watched_value());
    }
    CHECK(itm_map_next_bytes(map, &at));
    watch_block(at.key);
    watch_block(map);
}

NOINLINE static void add_and_destroy(bool cancel)
{
    __transaction_atomic
    {
        itm_map_put_bytes(map, "new", 3, NULL);
        itm_map_destroy_with(map, count_and_free);
        CHECK_EQ(peek(&destroyed), 0);
        if (cancel)
            __transaction_cancel;
    }
}

static void destructors_wait_for_the_commit(void)
{
    fill_with_blocks();
    add_and_destroy(true);
    CHECK_EQ(itm_map_size(map), 100);
    CHECK_EQ(watched_blocks_alive(), 102);
    add_and_destroy(false);
    CHECK_EQ(destroyed, 101);
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void outside_a_transaction_they_run_at_once(void)
{
    fill_with_blocks();
    itm_map_destroy_with(map, free);
    CHECK_EQ(watched_blocks_alive(), 0);
    itm_map_destroy_with(NULL, free);
    fill_with_blocks();
    itm_map_destroy_with(map, NULL);
    CHECK_EQ(watched_blocks_alive(), 100);
}

TEST_CASES(CASE(a_crowd_keeps_it_equal_to_the_model), CASE(a_cursor_survives_changes),
           CASE(the_two_kinds_of_key_are_apart), CASE(destructors_wait_for_the_commit),
           CASE(outside_a_transaction_they_run_at_once));
