/* Transactions before main and after it, and exit while transactions run. */
#include "harness/ledger.h"

#include <stdlib.h>
#include <unistd.h>

static long early_transfers, blocked;
static bool destructor_decides;
void (*indirect_entry)(void) ITM_SAFE = book_entry;

NOINLINE static void transfer_through_pointer(void)
{
    __transaction_atomic
    {
        indirect_entry();
        if (never)
            __transaction_cancel;
    }
}

/* The earliest priority open to programs: in a static link, this may precede the runtime's own. */
__attribute__((constructor(101))) static void transfer_very_early(void)
{
    transfer();
}

__attribute__((constructor)) static void transfer_early(void)
{
    transfer_through_pointer();
    early_transfers = ledger.credit;
}

__attribute__((destructor(101))) static void transfer_very_late(void)
{
    if (!destructor_decides)
        return;
    transfer();
    check_transfers(early_transfers + 2);
    _exit(EXIT_SUCCESS);
}

static void in_constructors(void)
{
    CHECK_EQ(early_transfers, 2);
    check_transfers(2);
}

static void in_exit_handlers_and_destructors(void)
{
    destructor_decides = true;
    atexit(transfer_through_pointer);
    exit(EXIT_FAILURE);
}

static void block_forever(void)
{
    __transaction_relaxed
    {
        book_entry();
        count_up(&blocked);
        pause();
    }
}

static void exit_while_a_thread_blocks_irrevocably(void)
{
    start_thread(block_forever);
    await_count(&blocked, 1);
}

static void sleep_revocably(void)
{
    __transaction_atomic
    {
        book_entry();
        count_up(&blocked);
        sleep_ms(1000L * 1000);
        if (never)
            __transaction_cancel;
    }
}

static void exit_while_a_thread_sleeps_revocably(void)
{
    start_thread(sleep_revocably);
    await_count(&blocked, 1);
}

static void exit_amid_traffic(void)
{
    for (int i = 0; i < 3; i++)
        start_traffic();
}

static void exit_inside_a_transaction(void)
{
    start_traffic();
    atexit(transfer);
    __transaction_relaxed
    {
        book_entry();
        if (always)
            exit(EXIT_SUCCESS);
    }
    CHECK(never);
}

static pthread_t main_thread;

static void outlive_main_thread(void)
{
    join_thread(main_thread);
    transfer();
    check_transfers(early_transfers + 2);
    exit(EXIT_SUCCESS);
}

static void main_thread_ends_first(void)
{
    main_thread = pthread_self();
    transfer();
    start_thread(outlive_main_thread);
    pthread_exit(NULL);
}

TEST_CASES(CASE(in_constructors), CASE(in_exit_handlers_and_destructors),
           CASE(exit_while_a_thread_blocks_irrevocably), CASE(exit_while_a_thread_sleeps_revocably),
           CASE(exit_amid_traffic), CASE(exit_inside_a_transaction), CASE(main_thread_ends_first));
