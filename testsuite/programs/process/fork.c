/* fork, from outside and inside a transaction, while other threads run theirs. */
#include "harness/ledger.h"

#include <unistd.h>

static long lingering, mine;

static void transfer_once(long thread)
{
    (void)thread;
    transfer();
}

/* The child finds a whole ledger, and a runtime that owes nothing to the threads it lost. */
static void finish_child(void)
{
    long before = peek(&ledger.credit);
    check_transfers(before);
    transfer();
    __transaction_relaxed
    {
        unsafe_call();
        book_entry();
    }
    check_transfers(before + 2);
    _exit(0);
}

static void fork_and_check_child(void)
{
    pid_t child = fork();
    if (child == 0)
        finish_child();
    check_child_succeeds(child);
}

ITM_PURE static void linger(void)
{
    count_up(&lingering);
    sleep_ms(10);
}

static void linger_revocably(void)
{
    __transaction_atomic
    {
        ledger.credit++;
        linger();
        ledger.debit--;
        if (never)
            __transaction_cancel;
    }
}

static void linger_irrevocably(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        ledger.credit++;
        linger();
        ledger.debit--;
    }
}

static void fork_while(void (*other_thread)(void))
{
    pthread_t thread = start_thread(other_thread);
    await_count(&lingering, 1);
    fork_and_check_child();
    join_thread(thread);
    check_transfers(1);
}

static void fork_during_a_revocable_transaction(void)
{
    fork_while(linger_revocably);
}

static void fork_during_an_irrevocable_transaction(void)
{
    fork_while(linger_irrevocably);
}

static void fork_repeatedly(long thread)
{
    (void)thread;
    for (long i = scaled(4); i > 0; i--)
        fork_and_check_child();
}

static void threads_fork_amid_traffic(void)
{
    pthread_t first = start_traffic(), second = start_traffic();
    run_threads(2, fork_repeatedly);
    stop_traffic(first);
    stop_traffic(second);
    check_transfers(traffic_rounds);
}

static void child_starts_threads_of_its_own(void)
{
    skip_if_emulated("QEMU cannot start threads in the child of a threaded process");
    pthread_t traffic = start_traffic();
    pid_t child = fork();
    if (child == 0) {
        long before = peek(&ledger.credit);
        run_threads(4, transfer_once);
        check_transfers(before + 4);
        finish_child();
    }
    check_child_succeeds(child);
    stop_traffic(traffic);
}

static void check_both_processes(pid_t child, long expected, pthread_t traffic)
{
    CHECK_EQ(mine, expected);
    if (child == 0)
        finish_child();
    check_child_succeeds(child);
    stop_traffic(traffic);
    check_transfers(traffic_rounds);
}

static void fork_inside_a_relaxed_transaction(void)
{
    pthread_t traffic = start_traffic();
    pid_t child = -1;
    __transaction_relaxed
    {
        mine++;
        if (always)
            child = fork();
        mine++;
    }
    check_both_processes(child, 2, traffic);
}

static long forks, forked_child;

ITM_PURE OPAQUE static void fork_from_pure_code(void)
{
    poke(&forked_child, fork());
    CHECK_EQ(count_up(&forks), 1);
}

static void fork_in_pure_function_then(bool cancel)
{
    pthread_t traffic = start_traffic();
    __transaction_atomic
    {
        mine++;
        fork_from_pure_code();
        mine++;
        if (cancel)
            __transaction_cancel;
    }
    check_both_processes((pid_t)peek(&forked_child), cancel ? 0 : 2, traffic);
}

static void fork_in_a_pure_function_then_commit(void)
{
    fork_in_pure_function_then(never);
}

static void fork_in_a_pure_function_then_cancel(void)
{
    fork_in_pure_function_then(always);
}

static void fork_handlers_run_transactions(void)
{
    pthread_atfork(transfer, transfer, transfer);
    fork_and_check_child();
    check_transfers(2);
}

TEST_CASES(CASE(fork_during_a_revocable_transaction), CASE(fork_during_an_irrevocable_transaction),
           CASE(threads_fork_amid_traffic), CASE(child_starts_threads_of_its_own),
           CASE(fork_inside_a_relaxed_transaction), CASE(fork_in_a_pure_function_then_commit),
           CASE(fork_in_a_pure_function_then_cancel), CASE(fork_handlers_run_transactions));
