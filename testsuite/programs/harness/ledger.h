/* Two accounts whose sum is always zero: background traffic that shows a half-done transaction. */
#ifndef LEDGER_H
#define LEDGER_H

#include "harness/harness.h"

static struct {
    _Alignas(128) long credit;
    _Alignas(128) long debit;
} ledger;

static long traffic_rounds, traffic_stopped;

ITM_SAFE NOINLINE static void book_entry(void)
{
    ledger.credit++;
    dawdle();
    ledger.debit--;
}

/* Books one entry, and cancels another. */
NOINLINE static void transfer(void)
{
    __transaction_atomic
    {
        book_entry();
    }
    __transaction_atomic
    {
        book_entry();
        if (always)
            __transaction_cancel;
    }
}

static inline void transfer_until_stopped(void)
{
    while (!peek(&traffic_stopped)) {
        transfer();
        count_up(&traffic_rounds);
    }
}

static inline pthread_t start_traffic(void)
{
    long rounds = peek(&traffic_rounds);
    pthread_t thread = start_thread(transfer_until_stopped);
    await_count(&traffic_rounds, rounds + 1);
    return thread;
}

static inline void stop_traffic(pthread_t thread)
{
    poke(&traffic_stopped, true);
    join_thread(thread);
}

static inline void check_transfers(long count)
{
    CHECK_EQ(peek(&ledger.credit), count);
    CHECK_EQ(peek(&ledger.debit), -count);
}

#endif
