/* Padded per-thread counters must not make their threads write a common cache line. The lock table
 * keeps their stripes apart. The directory does not, but their owners do not write to it. */
#include "unit.h"

#include "abi/threads.h"
#include "method/directory.h"
#include "method/lock_table.h"
#include "method/methods.h"
#include "transaction/transaction.h"

#include <sys/resource.h>

enum {
    CACHE_LINE = 64,
    THREADS = 48,
    SEEDS = 4,
    BASES_PER_SEED = 5000,
    WARM_UP = 1000
};

static uintptr_t line_of_lock(uintptr_t stripe)
{
    return (uintptr_t)&itm_lock_table[itm_lock_of(stripe)] / CACHE_LINE;
}

/* Stripes with different marks have different words too. */
static uintptr_t mark_for(uintptr_t stripe)
{
    return (uintptr_t)itm_mark_of(itm_self, itm_entry_of(stripe));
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

static void check_counters(uintptr_t (*place_for)(uintptr_t), uintptr_t base, size_t distance)
{
    uintptr_t places[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        places[i] = place_for(itm_stripe_of((void *)(base + i * distance)));
        for (size_t j = 0; j < i; j++)
            if (places[j] == places[i])
                ck_abort_msg("counters %zu and %zu meet, %zu bytes apart from %#lx", j, i, distance,
                             (unsigned long)base);
    }
}

static void check_padded_counters(uintptr_t (*place_for)(uintptr_t), int seed)
{
    seed_random(seed);
    for (size_t distance = 64; distance <= 256; distance *= 2)
        for (int i = 0; i < BASES_PER_SEED; i++)
            check_counters(place_for, random_base(THREADS * distance), distance);
}

START_TEST(padded_counters_share_no_line_of_the_lock_table)
{
    check_padded_counters(line_of_lock, _i);
}
END_TEST

START_TEST(padded_counters_share_no_word_or_mark)
{
    itm_directory_init();
    itm_attach_thread();
    check_padded_counters(mark_for, _i);
}
END_TEST

START_TEST(padded_counters_share_none_in_the_small_directory)
{
    struct rlimit limit;
    ck_assert_int_eq(getrlimit(RLIMIT_AS, &limit), 0);
    if (limit.rlim_cur == RLIM_INFINITY)
        limit.rlim_cur = (rlim_t)1 << 46;
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &limit), 0);
    itm_directory.words = NULL;
    itm_directory_init();
    ck_assert_uint_lt(itm_directory.last, 1 << 20);
    itm_attach_thread();
    check_padded_counters(mark_for, _i);
}
END_TEST

/* Returns the counter's word as it was just after the write. */
static ITM_NOINLINE uint32_t increment(uint64_t *counter)
{
    _ITM_beginTransaction(pr_instrumentedCode | pr_hasNoAbort);
    _ITM_WU8(counter, _ITM_RU8(counter) + 1);
    uint32_t word = itm_word_at(itm_entry_of(itm_stripe_of(counter)));
    _ITM_commitTransaction();
    return word;
}

START_TEST(a_private_counter_soon_leaves_the_directory_alone)
{
    static uint64_t counter;
    struct itm_tx *tx = itm_attach_thread();
    itm_phase.tuner = NULL;
    itm_gate_lock(tx);
    itm_switch_method(tx, &itm_2pl);
    itm_gate_unlock();

    for (int i = 0; i < WARM_UP; i++)
        increment(&counter);
    uint32_t word = itm_word_at(itm_entry_of(itm_stripe_of(&counter)));
    for (int i = 0; i < WARM_UP; i++)
        ck_assert_uint_eq(increment(&counter), word);
    ck_assert_uint_eq(counter, 2 * WARM_UP);
}
END_TEST

void add_stripe_tests(TCase *tests)
{
    tcase_add_loop_test(tests, padded_counters_share_no_line_of_the_lock_table, 0, SEEDS);
    tcase_add_loop_test(tests, padded_counters_share_no_word_or_mark, 0, SEEDS);
    tcase_add_loop_test(tests, padded_counters_share_none_in_the_small_directory, 0, SEEDS);
    tcase_add_test(tests, a_private_counter_soon_leaves_the_directory_alone);
}
