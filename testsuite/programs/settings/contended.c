/* A short contended workload that settings.test runs under each setting. It has a main of its own,
 * as the harness's would object to the library's messages. */
#include "harness/ledger.h"

#include <stdio.h>

enum {
    THREADS = 4
};

static long attempts;

static void transfer_repeatedly(long thread)
{
    (void)thread;
    for (long i = scaled(300); i > 0; i--)
        transfer();
}

static void transfer_when_asked(void)
{
    for (long served = 0; !peek(&traffic_stopped); served++) {
        await_count(&attempts, served + 1);
        __transaction_atomic
        {
            book_entry();
        }
    }
}

/* Loses every attempt that lets the other thread in, and so ends only by going serial. */
static void lose_until_serial(void)
{
    pthread_t winner = start_thread(transfer_when_asked);
    __transaction_atomic
    {
        long seen = ledger.credit;
        count_up(&attempts);
        if (await_count_for(&ledger.credit, seen + 1, 300))
            sleep_ms(1);
        CHECK_EQ(ledger.debit, -seen);
    }
    printf("%ld\n", peek(&attempts));
    poke(&traffic_stopped, true);
    count_up(&attempts);
    join_thread(winner);
}

/* With an argument, prints how many attempts a transaction that always loses takes. */
int main(int argc, char **argv)
{
    (void)argv;
    if (argc > 1) {
        lose_until_serial();
        return 0;
    }
    run_threads(THREADS, transfer_repeatedly);
    check_transfers(THREADS * scaled(300));
    return 0;
}
