/* itm_add. */
#include "common.h"

#include <limits.h>

enum {
    DEFERRED = 32,
    MANY = 100
};

static struct line counter, counters[MANY];
static long row[MANY], copy[MANY];

ITM_SAFE NOINLINE static long read_word(const long *word)
{
    return *word;
}

static void it_works_outside_a_transaction_and_wraps(void)
{
    counter.value = LONG_MAX;
    itm_add(&counter.value, 2);
    CHECK_EQ(counter.value, LONG_MIN + 1);
}

static void later_reads_and_writes_see_the_sum(void)
{
    __transaction_atomic
    {
        itm_add(&counter.value, 5);
        itm_add(&counter.value, -2);
        CHECK_EQ(itm_peek(&counter.value), 3);
        CHECK_EQ(counter.value, 3);
        itm_add(&counter.value, 4);
        counter.value *= 10;
        itm_add(&counter.value, 1);
        CHECK_EQ(read_word(&counter.value), 71);
        itm_add(&counter.value, 1000);
        counter.value = 8;
        itm_add(&counter.value, 1);
        CHECK(!never);
    }
    CHECK_EQ(counter.value, 9);
}

ITM_SAFE NOINLINE static void add_to_row(void)
{
    for (long i = 0; i < MANY; i++)
        itm_add(&row[i], i);
}

static void block_operations_see_the_sum(void)
{
    __transaction_atomic
    {
        add_to_row();
        memcpy(copy, row, sizeof row);
        add_to_row();
        memmove(row + 1, row, sizeof row - sizeof *row);
        add_to_row();
        memset(row, 0, 10 * sizeof *row);
        if (never)
            __transaction_cancel;
    }
    for (long i = 0; i < MANY; i++) {
        CHECK_EQ(copy[i], i);
        CHECK_EQ(row[i], i < 10 ? 0 : 2 * (i - 1) + i);
    }
}

ITM_SAFE NOINLINE static void add_in_child(long delta, bool read, bool cancel)
{
    __transaction_atomic
    {
        itm_add(&counter.value, delta);
        itm_add(&counters[0].value, delta);
        if (read)
            CHECK(read_word(&counter.value) > delta);
        if (cancel)
            __transaction_cancel;
    }
}

static void a_cancel_drops_only_its_own_adds(void)
{
    for (int reads = 0; reads < 8; reads++) {
        counter.value = counters[0].value = 0;
        __transaction_atomic
        {
            itm_add(&counter.value, 1);
            add_in_child(10, reads & 1, true);
            add_in_child(100, reads & 2, false);
            add_in_child(1000, reads & 4, true);
        }
        add_in_child(10000, reads & 1, true);
        CHECK_EQ(counter.value, 101);
        CHECK_EQ(counters[0].value, 100);
    }
}

static void going_irrevocable_keeps_the_sum(void)
{
    __transaction_relaxed
    {
        itm_add(&counter.value, 1);
        if (always) {
            unsafe_call();
            CHECK_EQ(peek(&counter.value), 1);
        }
        itm_add(&counter.value, 2);
    }
    CHECK_EQ(counter.value, 3);
}

/* Odd threads go backwards, which would deadlock locks taken in the order of the adds. */
ITM_SAFE NOINLINE static void add_to_counters(long count, long thread)
{
    for (long i = 0; i < count; i++)
        itm_add(&counters[thread % 2 ? count - 1 - i : i].value, 1);
}

static void the_first_32_counters_are_deferred(void)
{
    __transaction_atomic
    {
        add_to_counters(DEFERRED + 1, 0);
        if (method_has_parallel_writers())
            CHECK_EQ(peek(&counters[DEFERRED - 1].value), 0);
        if (method_is("ml_wt"))
            CHECK_EQ(peek(&counters[DEFERRED].value), 1);
    }
    CHECK_EQ(counters[DEFERRED - 1].value + counters[DEFERRED].value, 2);
}

#define ROUNDS scaled(60)
static long counters_in_use;

NOINLINE static void add_once(long thread)
{
    __transaction_atomic
    {
        add_to_counters(counters_in_use, thread);
        overlap_and_count_restarts();
    }
}

static void add_repeatedly(long thread)
{
    for (long i = ROUNDS; i > 0; i--)
        add_once(thread);
}

static void check_crowd_adds_to(long count)
{
    counters_in_use = count;
    run_threads(CROWD, add_repeatedly);
    for (long i = 0; i < count; i++)
        CHECK_EQ(counters[i].value, CROWD * ROUNDS);
}

static void adders_do_not_abort_each_other(void)
{
    check_crowd_adds_to(DEFERRED);
    if (method_has_parallel_writers())
        CHECK_EQ(restarts, 0);
}

static void more_counters_than_can_be_deferred(void)
{
    check_crowd_adds_to(MANY);
}

NOINLINE static void move_one(bool by_adding)
{
    __transaction_atomic
    {
        itm_add(&counter.value, 1);
        dawdle();
        if (by_adding) {
            itm_add(&counters[0].value, -1);
        } else {
            counters[0].value--;
            CHECK_EQ(counter.value + counters[0].value, 0);
        }
    }
}

static void move_many(long thread)
{
    for (long i = 10 * ROUNDS; i > 0; i--)
        move_one(thread % 2);
}

static void adds_are_atomic_among_reads_and_writes(void)
{
    run_threads(CROWD, move_many);
    CHECK_EQ(counter.value, 10 * ROUNDS * CROWD);
    CHECK_EQ(counters[0].value, -counter.value);
}

struct tally {
    long hits, others[3];
};

ITM_SAFE NOINLINE static long hits_of(struct tally tally)
{
    return tally.hits;
}

/* GCC copies the argument without barriers. */
static void a_copy_by_value_sees_an_add_on_the_stack(void)
{
    struct tally local = {0, {0}};
    long seen;
    __transaction_atomic
    {
        itm_add(&local.hits, 1);
        seen = hits_of(local);
    }
    CHECK_EQ(seen, 1);
    CHECK_EQ(local.hits, 1);
}

TEST_CASES(CASE(it_works_outside_a_transaction_and_wraps), CASE(later_reads_and_writes_see_the_sum),
           CASE(block_operations_see_the_sum), CASE(a_cancel_drops_only_its_own_adds),
           CASE(going_irrevocable_keeps_the_sum), CASE(the_first_32_counters_are_deferred),
           CASE(adders_do_not_abort_each_other), CASE(more_counters_than_can_be_deferred),
           CASE(adds_are_atomic_among_reads_and_writes),
           CASE(a_copy_by_value_sees_an_add_on_the_stack));
