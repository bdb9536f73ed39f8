/* itm_read_only: what it lets through, and what it stops. */
#include "common.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static struct line before, after;
static char text[400];
static long *kept;

ITM_SAFE NOINLINE static void put(long *word, long value)
{
    *word = value;
}

static void locals_and_new_blocks_may_be_written(void)
{
    long outer = 0, *first, *second;
    __transaction_atomic
    {
        before.value = 1;
        itm_add(&after.value, 5);
        first = (long *)malloc(sizeof *first);
        itm_read_only();
        long inner;
        second = (long *)calloc(40, sizeof *second);
        put(&inner, before.value + after.value);
        put(&outer, inner);
        put(first, inner);
        memset(second, 1, 300);
        itm_add(first, 1);
    }
    CHECK_EQ(outer, 6);
    CHECK_EQ(*first, 7);
    CHECK_EQ(*(char *)second, 1);
    CHECK_EQ(after.value, 5);
    kept = first;
    commit_value(&after, 0);
}

ITM_SAFE NOINLINE static long look_up(bool cancel)
{
    __transaction_atomic
    {
        itm_read_only();
        if (cancel)
            __transaction_cancel;
        return before.value;
    }
    return -1;
}

static void it_ends_with_the_innermost_transaction(void)
{
    __transaction_atomic
    {
        before.value = 3;
        after.value = look_up(never);
        after.value += look_up(always);
    }
    CHECK_EQ(after.value, 2);
}

static void write_and_declare(void)
{
    __transaction_atomic
    {
        before.value++;
        itm_read_only();
        force_restart();
    }
}

static void a_restart_begins_without_it(void)
{
    run_with_restart(write_and_declare);
}

static void check_nothing_is_committed(int signal_number)
{
    (void)signal_number;
    if (peek(&before.value) || peek(&after.value) || text[0])
        _exit(EXIT_FAILURE);
}

/* After enough transactions for the thread to have settled on its fastest path. */
#define REFUSED(name, statement)                     \
    static void name(void)                           \
    {                                                \
        for (int i = 0; i < 2000; i++)               \
            commit_value(&before, 0);                \
        signal(SIGABRT, check_nothing_is_committed); \
        __transaction_relaxed                        \
        {                                            \
            before.value = 1;                        \
            itm_read_only();                         \
            if (always)                              \
                statement;                           \
        }                                            \
    }

ITM_SAFE NOINLINE static void write_after_nested_end(void)
{
    after.value = look_up(always) + look_up(never);
}

REFUSED(a_store, after.value = 1)
REFUSED(a_second_store_to_one_word, put(&before.value, 2))
REFUSED(an_increment, after.value++)
REFUSED(an_add, itm_add(&after.value, 1))
REFUSED(a_fill, memset(text, 1, 100 + (size_t)always))
REFUSED(a_copy, memcpy(text, &before, 8 + (size_t)always))
REFUSED(a_store_after_a_nested_declaration, write_after_nested_end())
REFUSED(unsafe_code, unsafe_call())

static void outside(void)
{
    itm_read_only();
}

static void when_irrevocable(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        itm_read_only();
    }
}

TEST_CASES(CASE(locals_and_new_blocks_may_be_written), CASE(it_ends_with_the_innermost_transaction),
           CASE(a_restart_begins_without_it), DEATH_CASE(a_store, "read-only"),
           DEATH_CASE(a_second_store_to_one_word, "read-only"),
           DEATH_CASE(an_increment, "read-only"), DEATH_CASE(an_add, "read-only"),
           DEATH_CASE(a_fill, "read-only"), DEATH_CASE(a_copy, "read-only"),
           DEATH_CASE(a_store_after_a_nested_declaration, "read-only"),
           DEATH_CASE(unsafe_code, "read-only"), DEATH_CASE(outside, "outside a transaction"),
           DEATH_CASE(when_irrevocable, "read-only"));
