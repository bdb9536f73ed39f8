/* Misuse rolls back what it can, prints one line and aborts. */
#include "harness/harness.h"

#include <signal.h>

typedef void (*safe_function)(void) ITM_SAFE;

static long shared;

NOINLINE static void increment(void)
{
    __transaction_atomic
    {
        shared++;
    }
}

/* Through a pointer, because GCC gives direct calls to these functions a meaning of its own. */
OPAQUE static void call(void (*function)(void))
{
    function();
}

OPAQUE static void call_with(void (*function)(_ITM_abortReason), _ITM_abortReason reason)
{
    function(reason);
}

static void commit_before_any_transaction(void)
{
    call(_ITM_commitTransaction);
}

static void commit_twice(void)
{
    increment();
    call(_ITM_commitTransaction);
}

static void cancel_before_any_transaction(void)
{
    call_with(_ITM_abortTransaction, userAbort);
}

static void outer_cancel_after_the_commit(void)
{
    increment();
    call_with(_ITM_abortTransaction, userAbort | outerAbort);
}

static void check_rolled_back(int signal_number)
{
    (void)signal_number;
    CHECK_EQ(peek(&shared), 0);
}

ITM_PURE OPAQUE static void end_thread(void)
{
    pthread_exit(NULL);
}

static void end_inside_revocable_transaction(void)
{
    __transaction_atomic
    {
        shared++;
        if (always)
            end_thread();
        if (never)
            __transaction_cancel;
    }
}

static void end_inside_irrevocable_transaction(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        if (always)
            end_thread();
    }
}

static void thread_ends_while_revocable(void)
{
    signal(SIGABRT, check_rolled_back);
    join_thread(start_thread(end_inside_revocable_transaction));
}

static void thread_ends_while_irrevocable(void)
{
    join_thread(start_thread(end_inside_irrevocable_transaction));
}

OPAQUE static safe_function pretend_safe(void *function)
{
    return (safe_function)function;
}

static void missing_clone(void)
{
    safe_function function = pretend_safe((void *)unsafe_call);
    signal(SIGABRT, check_rolled_back);
    __transaction_atomic
    {
        shared++;
        function();
        if (never)
            __transaction_cancel;
    }
}

static void reported_error(void)
{
    _ITM_error(NULL, 4711);
}

TEST_CASES(DEATH_CASE(commit_before_any_transaction, "commit outside a transaction"),
           DEATH_CASE(commit_twice, "commit outside a transaction"),
           DEATH_CASE(cancel_before_any_transaction, "cancel outside a transaction"),
           DEATH_CASE(outer_cancel_after_the_commit, "cancel outside a transaction"),
           DEATH_CASE(thread_ends_while_revocable, "thread ended inside a transaction"),
           DEATH_CASE(thread_ends_while_irrevocable, "thread ended inside a transaction"),
           DEATH_CASE(missing_clone, "no transactional clone"), DEATH_CASE(reported_error, "4711"));
