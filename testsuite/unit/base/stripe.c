/* Tests of base/stripe.h, through the two tables that it spreads stripes over. */
#include "unit.h"

#include "method/directory.h"
#include "method/lock_table.h"

#include <sys/resource.h>

enum {
    CACHE_LINE = 64,
    THREADS = 48,
    SEEDS = 4,
    BASES_PER_SEED = 5000
};

static const void *lock_for(uintptr_t stripe)
{
    return &itm_lock_table[itm_lock_of(stripe)];
}

static const void *word_for(uintptr_t stripe)
{
    return &itm_directory.words[itm_entry_of(stripe)];
}

/* Anywhere in 47 bits, or just below a multiple of a power of two, where the arithmetic wraps. */
static uintptr_t random_base(size_t span)
{
    uintptr_t base = (random_below(1 << 22) + 1) << 24 | random_below(1 << 21) * sizeof(long);
    if (random_below(2))
        return base;
    uintptr_t boundary = (uintptr_t)1 << (12 + random_below(32));
    return (base | (boundary - 1)) + 1 - random_below(span / sizeof(long)) * sizeof(long);
}

static void check_counters(const void *(*place_for)(uintptr_t), uintptr_t base, size_t distance)
{
    uintptr_t lines[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        lines[i] = (uintptr_t)place_for(itm_stripe_of((void *)(base + i * distance))) / CACHE_LINE;
        for (size_t j = 0; j < i; j++)
            if (lines[j] == lines[i])
                ck_abort_msg("counters %zu and %zu meet, %zu bytes apart from %#lx", j, i, distance,
                             (unsigned long)base);
    }
}

static void check_padded_counters(const void *(*place_for)(uintptr_t), int seed)
{
    seed_random(seed);
    for (size_t distance = 64; distance <= 256; distance *= 2)
        for (int i = 0; i < BASES_PER_SEED; i++)
            check_counters(place_for, random_base(THREADS * distance), distance);
}

START_TEST(padded_counters_do_not_meet_in_the_lock_table)
{
    check_padded_counters(lock_for, _i);
}
END_TEST

START_TEST(padded_counters_do_not_meet_in_the_directory)
{
    itm_directory_init();
    check_padded_counters(word_for, _i);
}
END_TEST

START_TEST(padded_counters_do_not_meet_in_the_small_directory)
{
    struct rlimit limit;
    ck_assert_int_eq(getrlimit(RLIMIT_AS, &limit), 0);
    if (limit.rlim_cur == RLIM_INFINITY)
        limit.rlim_cur = (rlim_t)1 << 46;
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &limit), 0);
    itm_directory.words = NULL;
    itm_directory_init();
    ck_assert_uint_lt(itm_directory.last, 1 << 20);
    check_padded_counters(word_for, _i);
}
END_TEST

void add_stripe_tests(TCase *tests)
{
    tcase_add_loop_test(tests, padded_counters_do_not_meet_in_the_lock_table, 0, SEEDS);
    tcase_add_loop_test(tests, padded_counters_do_not_meet_in_the_directory, 0, SEEDS);
    tcase_add_loop_test(tests, padded_counters_do_not_meet_in_the_small_directory, 0, SEEDS);
}
