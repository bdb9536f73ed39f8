/* Signals disturb neither a transaction nor a wait, and the runtime leaves errno alone. */
#include "harness/ledger.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

enum {
    WORKERS = 3,
    MARK = 12345
};

static long deliveries, entered, done;

static void count_delivery(int signal_number)
{
    /* Dirties the stack below the interrupted code. */
    volatile char scratch[2048];
    for (size_t i = 0; i < sizeof scratch; i++)
        scratch[i] = (char)signal_number;
    count_up(&deliveries);
}

/* Without SA_RESTART, so that the runtime's system calls fail with EINTR. */
static void install_handler(void)
{
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = count_delivery}, NULL);
}

ITM_PURE static void interrupt(pthread_t thread)
{
    long before = peek(&deliveries);
    pthread_kill(thread, SIGUSR1);
    await_count(&deliveries, before + 1);
}

static void signal_in_the_middle_of_a_transaction(void)
{
    pthread_t self = pthread_self();
    install_handler();
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            ledger.credit++;
            interrupt(self);
            ledger.debit--;
            if (cancel)
                __transaction_cancel;
        }
    }
    check_transfers(1);
}

static void transfer_keeping_errno(void)
{
    errno = MARK;
    transfer();
    CHECK_EQ(errno, MARK);
}

static void transfer_once_then_idle(void)
{
    count_up(&entered);
    transfer_keeping_errno();
    await_count(&done, 1);
}

ITM_PURE static void interrupt_repeatedly(pthread_t thread)
{
    await_count(&entered, 1);
    for (int i = 0; i < 8; i++) {
        sleep_ms(1);
        interrupt(thread);
    }
}

static void finish_waiter(pthread_t waiter)
{
    count_up(&done);
    join_thread(waiter);
    check_transfers(1);
}

static void signals_while_waiting_to_begin(void)
{
    pthread_t waiter;
    install_handler();
    __transaction_relaxed
    {
        waiter = start_thread(transfer_once_then_idle);
        interrupt_repeatedly(waiter);
        check_transfers(0);
    }
    finish_waiter(waiter);
}

static long older_is_running;

static void transfer_behind_older_transaction(void)
{
    await_count(&older_is_running, 1);
    transfer_once_then_idle();
}

static void signals_while_waiting_for_an_older_transaction(void)
{
    install_handler();
    pthread_t waiter = start_thread(transfer_behind_older_transaction);
    __transaction_atomic
    {
        if (always && count_up(&older_is_running) == 1)
            interrupt_repeatedly(waiter);
    }
    finish_waiter(waiter);
}

static void transfer_until_done(void)
{
    do {
        transfer_keeping_errno();
        count_up(&traffic_rounds);
    } while (!peek(&done));
}

static void signals_amid_contention(void)
{
    pthread_t workers[WORKERS];
    install_handler();
    for (int i = 0; i < WORKERS; i++)
        workers[i] = start_thread(transfer_until_done);
    for (long i = scaled(60); i > 0; i--)
        interrupt(workers[i % WORKERS]);
    count_up(&done);
    for (int i = 0; i < WORKERS; i++)
        join_thread(workers[i]);
    check_transfers(traffic_rounds);
}

static void errno_survives_growing_and_shrinking_logs(void)
{
    long count = scaled(100 * 1000), *words = calloc(count, sizeof *words);
    errno = MARK;
    __transaction_atomic
    {
        for (long i = 0; i < count; i++)
            words[i]++;
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(errno, MARK);
    free(words);
}

TEST_CASES(CASE(signal_in_the_middle_of_a_transaction), CASE(signals_while_waiting_to_begin),
           CASE(signals_while_waiting_for_an_older_transaction), CASE(signals_amid_contention),
           CASE(errno_survives_growing_and_shrinking_logs));
