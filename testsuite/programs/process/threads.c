/* Threads that come and go. */
#include "harness/ledger.h"
#include "resources/memory.h"

#include <limits.h>

static long arrived, may_leave;
static pthread_key_t key;
static pthread_barrier_t all_alive;

static void start_short_lived_threads(long thread)
{
    (void)thread;
    for (long i = scaled(30); i > 0; i--)
        join_thread(start_thread(transfer));
}

static void threads_come_and_go(void)
{
    run_threads(4, start_short_lived_threads);
    check_transfers(4 * scaled(30));
}

static void transfer_while_all_are_alive(long thread)
{
    (void)thread;
    transfer();
    pthread_barrier_wait(&all_alive);
    transfer();
}

static void a_thousand_threads(void)
{
    long count = scaled(1000);
    pthread_barrier_init(&all_alive, NULL, (unsigned)count);
    run_threads(count, transfer_while_all_are_alive);
    check_transfers(2 * count);
}

static void transfer_and_wait(void)
{
    transfer();
    count_up(&arrived);
    await_count(&may_leave, 1);
}

static void thread_ends_while_another_is_irrevocable(void)
{
    pthread_t thread = start_thread(transfer_and_wait);
    await_count(&arrived, 1);
    __transaction_relaxed
    {
        count_up(&may_leave);
        join_thread(thread);
        book_entry();
    }
    check_transfers(2);
}

static void first_transaction_waits_for_an_irrevocable_one(void)
{
    pthread_t thread;
    __transaction_relaxed
    {
        thread = start_thread(transfer);
        sleep_ms(5);
        CHECK_EQ(peek(&ledger.credit), 0);
    }
    join_thread(thread);
    check_transfers(1);
}

/* Asks to be called again, so that it also runs after the runtime's own clean-up. */
static void transfer_at_thread_exit(void *rounds_left)
{
    transfer();
    pthread_setspecific(key, (void *)((long)rounds_left - 1));
}

static void set_key(void)
{
    pthread_setspecific(key, (void *)PTHREAD_DESTRUCTOR_ITERATIONS);
}

static void transfer_and_set_key(void)
{
    transfer();
    set_key();
}

static void key_destructors_run_transactions(void)
{
    transfer();
    pthread_key_create(&key, transfer_at_thread_exit);
    for (int i = 0; i < 3; i++) {
        join_thread(start_thread(transfer_and_set_key));
        join_thread(start_thread(set_key));
    }
    transfer();
    check_transfers(2 + 3 * (1 + 2 * PTHREAD_DESTRUCTOR_ITERATIONS));
}

static void transfer_in_last_round(void *rounds_left)
{
    if ((long)rounds_left == 1)
        transfer();
    pthread_setspecific(key, (void *)((long)rounds_left - 1));
}

static void a_transaction_in_the_last_destructor_leaks_nothing(void)
{
    skip_if_emulated("the emulator's own memory is counted");
    transfer();
    pthread_key_create(&key, transfer_in_last_round);
    join_thread(start_thread(set_key));
    long before = bytes_in("/proc/self/status", "VmRSS:");
    for (int i = 0; i < 500; i++)
        join_thread(start_thread(set_key));
    CHECK_BELOW(bytes_in("/proc/self/status", "VmRSS:") - before, 1500 << 10);
    check_transfers(502);
}

static void transfer_with_cancellation_pending(void)
{
    pthread_cancel(pthread_self());
    count_up(&arrived);
    __transaction_atomic
    {
        ledger.credit++;
    }
    pthread_testcancel();
    CHECK(never);
}

static void waiting_is_no_cancellation_point(void)
{
    pthread_t thread;
    __transaction_relaxed
    {
        thread = start_thread(transfer_with_cancellation_pending);
        await_count(&arrived, 1);
        sleep_ms(5);
    }
    join_thread(thread);
    CHECK_EQ(ledger.credit, 1);
}

TEST_CASES(CASE(threads_come_and_go), CASE(a_thousand_threads),
           CASE(thread_ends_while_another_is_irrevocable),
           CASE(first_transaction_waits_for_an_irrevocable_one),
           CASE(key_destructors_run_transactions),
           CASE(a_transaction_in_the_last_destructor_leaks_nothing),
           CASE(waiting_is_no_cancellation_point));
