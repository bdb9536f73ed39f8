/* Allocation is undone by a rollback, and freeing waits for the commit, at every level. */
#include "harness/harness.h"

#include <stdlib.h>

static long *first, *second;
size_t impossible = ((size_t)1 << 62) + 1; /* Four times this wraps around to 4. */

ITM_SAFE NOINLINE static long *allocate(long value)
{
    long *block = malloc(8 * sizeof *block);
    block[0] = value;
    watch_block(block);
    return block;
}

ITM_SAFE NOINLINE static void allocate_in_child(long **owner, bool cancel)
{
    __transaction_atomic
    {
        *owner = allocate(7);
        if (cancel)
            __transaction_cancel;
    }
}

ITM_SAFE NOINLINE static void free_in_child(long *block, bool cancel)
{
    __transaction_atomic
    {
        block[0] = -1;
        free(block);
        if (cancel)
            __transaction_cancel;
    }
}

static void commit_and_cancel_of_malloc_and_free(void)
{
    allocate_in_child(&first, true);
    CHECK(!first);
    CHECK_EQ(watched_blocks_alive(), 0);
    allocate_in_child(&first, false);
    free_in_child(first, true);
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(first[0], 7);
    free_in_child(first, false);
    CHECK_EQ(watched_blocks_alive(), 0);
}

/* GCC announces this transaction as read-only. */
static void transaction_that_only_frees(void)
{
    first = allocate(1);
    __transaction_atomic
    {
        free(first);
    }
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void block_allocated_and_freed_in_one_transaction(void)
{
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            free_in_child(allocate(1), false);
            if (cancel)
                __transaction_cancel;
        }
        CHECK_EQ(watched_blocks_alive(), 0);
    }
}

ITM_SAFE static void keep_one_block_despite_children(void)
{
    first = allocate(1);
    allocate_in_child(&second, true);
    free_in_child(first, true);
}

static void check_one_block_is_kept(void)
{
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(first[0], 1);
    CHECK(!second);
}

static void child_cancels_under_revocable_parent(void)
{
    __transaction_atomic
    {
        keep_one_block_despite_children();
        if (never)
            __transaction_cancel;
    }
    check_one_block_is_kept();
}

static void child_cancels_under_irrevocable_parent(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        keep_one_block_despite_children();
    }
    check_one_block_is_kept();
}

static void outer_cancel_reaches_every_level(void)
{
    long *old = allocate(3);
    __transaction_atomic [[outer]]
    {
        first = allocate(1);
        free_in_child(old, false);
        __transaction_atomic
        {
            allocate_in_child(&second, false);
            if (never)
                __transaction_cancel;
            if (always)
                __transaction_cancel [[outer]];
        }
    }
    CHECK(!first && !second);
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(old[0], 3);
    free(old);
}

static void replace_block_across_restart(void)
{
    first = allocate(1);
    __transaction_atomic
    {
        long *old = first;
        first = allocate(old[0] + 1);
        free(old);
        force_restart();
    }
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(first[0], 2);
    free(first);
}

static void restart_neither_leaks_nor_frees_twice(void)
{
    run_with_restart(replace_block_across_restart);
}

static void going_irrevocable_keeps_pending_work(void)
{
    second = allocate(1);
    __transaction_relaxed
    {
        first = allocate(2);
        free(second);
        if (always)
            unsafe_call();
    }
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(first[0], 2);
}

static void calloc_zeroes_and_is_undone(void)
{
    __transaction_atomic
    {
        first = calloc(25, sizeof *first);
        watch_block(first);
        for (int i = 0; i < 25; i++)
            CHECK_EQ(first[i], 0);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void impossible_requests_give_null(void)
{
    __transaction_atomic
    {
        first = malloc(impossible);
        second = calloc(impossible, 4);
        free(first);
        if (never)
            __transaction_cancel;
    }
    CHECK(!first && !second);
}

/* A block this large is unmapped by free, so an undo or write-back that comes later crashes. */
static void writes_never_follow_the_free(void)
{
    size_t size = 64 << 20;
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            first = malloc(size);
            watch_block(first);
            free_in_child(first, false);
            if (cancel)
                __transaction_cancel;
        }
        CHECK_EQ(watched_blocks_alive(), 0);
    }
}

TEST_CASES(CASE(commit_and_cancel_of_malloc_and_free), CASE(transaction_that_only_frees),
           CASE(block_allocated_and_freed_in_one_transaction),
           CASE(child_cancels_under_revocable_parent), CASE(child_cancels_under_irrevocable_parent),
           CASE(outer_cancel_reaches_every_level), CASE(restart_neither_leaks_nor_frees_twice),
           CASE(going_irrevocable_keeps_pending_work), CASE(calloc_zeroes_and_is_undone),
           CASE(impossible_requests_give_null), CASE(writes_never_follow_the_free));
