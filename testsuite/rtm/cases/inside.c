/* Everything that a program can ask of the runtime from inside a region. */
#include "in_hardware.h"

#include <stdlib.h>
#include <unistd.h>

static long outer, inner;
static bool was_hardware;
static long *block;

ITM_SAFE __attribute__((noinline)) static void nest(int depth, bool cancel)
{
    __transaction_atomic
    {
        inner++;
        if (depth > 1)
            nest(depth - 1, cancel);
        else if (cancel)
            __transaction_cancel;
    }
}

static bool call_nested(bool cancel)
{
    outer = inner = 0;
    __transaction_atomic
    {
        outer++;
        nest(10, cancel);
        was_hardware = in_hardware();
    }
    CHECK_EQ(outer, 1);
    CHECK_EQ(inner, cancel ? 9 : 10);
    CHECK(!in_hardware());
    return was_hardware;
}

IN_HARDWARE(nested_transactions_commit)
{
    return call_nested(never);
}

IN_SOFTWARE(callee_cancels_only_its_own_writes)
{
    return call_nested(always);
}

static void count_action(void *counter)
{
    CHECK(!in_hardware());
    ++*(long *)counter;
}

static bool write_with_actions(bool cancel)
{
    static long commit_actions, undo_actions;
    outer = commit_actions = undo_actions = 0;
    was_hardware = false;
    __transaction_atomic
    {
        outer++;
        _ITM_addUserCommitAction(count_action, _ITM_noTransactionId, &commit_actions);
        _ITM_addUserUndoAction(count_action, &undo_actions);
        was_hardware = in_hardware();
        if (cancel)
            __transaction_cancel;
    }
    CHECK_EQ(outer, !cancel);
    CHECK_EQ(commit_actions, !cancel);
    CHECK_EQ(undo_actions, cancel);
    return was_hardware;
}

IN_HARDWARE(commit_action_runs_after_the_region)
{
    return write_with_actions(never);
}

IN_SOFTWARE(cancel_undoes_writes_and_runs_undo_action)
{
    return write_with_actions(always);
}

__attribute__((transaction_may_cancel_outer, noinline)) static void cancel_outer(void)
{
    inner++;
    if (always)
        __transaction_cancel [[outer]];
}

IN_SOFTWARE(callee_cancels_the_outer_transaction)
{
    __transaction_atomic [[outer]]
    {
        was_hardware = in_hardware();
        outer++;
        cancel_outer();
    }
    CHECK_EQ(outer + inner, 0);
    return was_hardware;
}

IN_SOFTWARE(going_irrevocable_leaves_the_region)
{
    static _ITM_howExecuting how;
    __transaction_relaxed
    {
        outer++;
        if (always)
            _ITM_changeTransactionMode(modeSerialIrrevocable);
        how = _ITM_inTransaction();
        was_hardware = in_hardware();
    }
    CHECK_EQ(outer, 1);
    CHECK_EQ(how, inIrrevocableTransaction);
    return was_hardware;
}

/* The uninstrumented path tells the runtime nothing: the CPU itself stops the output. */
static void unsafe_output_happens_once(void)
{
    int ends[2];
    char bytes[8];
    CHECK_EQ(pipe(ends), 0);
    __transaction_relaxed
    {
        outer++;
        if (always)
            inner = write(ends[1], "x", 1);
    }
    CHECK_EQ(outer, 1);
    CHECK_EQ(read(ends[0], bytes, sizeof bytes), 1);
    CHECK_OUTCOMES(CPU_SYSTEM_CALL, 1);
}

/* Leaves a block in the allocator's cache, so that the next one needs no system call. */
static void warm_up_heap(void)
{
    void *volatile spare = malloc(sizeof *block);
    free(spare);
}

IN_HARDWARE(allocation_and_free_commit)
{
    block = malloc(sizeof *block);
    warm_up_heap();
    watch_block(block);
    __transaction_atomic
    {
        long *old = block;
        block = malloc(sizeof *block);
        *block = 7;
        free(old);
        was_hardware = in_hardware();
    }
    CHECK_EQ(*block, 7);
    CHECK_EQ(watched_blocks_alive(), 0);
    return was_hardware;
}

IN_SOFTWARE(cancel_takes_back_a_free)
{
    block = calloc(1, sizeof *block);
    watch_block(block);
    __transaction_atomic
    {
        was_hardware = in_hardware();
        free(block);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(*block, 0);
    return was_hardware;
}

static _ITM_transactionId_t ask_for_id(void)
{
    static _ITM_transactionId_t first, second;
    static _ITM_howExecuting how;
    __transaction_atomic
    {
        first = _ITM_getTransactionId();
        second = _ITM_getTransactionId();
        how = _ITM_inTransaction();
        was_hardware = in_hardware();
    }
    CHECK(first != _ITM_noTransactionId && first == second);
    CHECK(!was_hardware || how == inRetryableTransaction);
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    return first;
}

/* A thread's first id comes from a shared counter, which a region must not write. */
IN_SOFTWARE(first_id_is_taken_in_software)
{
    ask_for_id();
    return was_hardware;
}

IN_HARDWARE(later_ids_are_distinct)
{
    _ITM_transactionId_t earlier = ask_for_id();
    CHECK(ask_for_id() != earlier);
    return was_hardware;
}

IN_SOFTWARE(fork_makes_one_child_that_uses_the_hardware)
{
    static pid_t child;
    __transaction_relaxed
    {
        outer++;
        if (always)
            child = fork();
        was_hardware = in_hardware();
    }
    CHECK_EQ(outer, 1);
    if (child == 0) {
        nested_transactions_commit();
        _exit(EXIT_SUCCESS);
    }
    check_child_succeeds(child);
    return was_hardware;
}

TEST_CASES(CASE(nested_transactions_commit), CASE(callee_cancels_only_its_own_writes),
           CASE(commit_action_runs_after_the_region),
           CASE(cancel_undoes_writes_and_runs_undo_action),
           CASE(callee_cancels_the_outer_transaction), CASE(going_irrevocable_leaves_the_region),
           CASE(unsafe_output_happens_once), CASE(allocation_and_free_commit),
           CASE(cancel_takes_back_a_free), CASE(first_id_is_taken_in_software),
           CASE(later_ids_are_distinct), CASE(fork_makes_one_child_that_uses_the_hardware));
