/* fork among other libraries' handlers that wait, and in a signal handler. */
#include "harness/ledger.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void (*early_work)(void), (*early_end)(void);
static long preparing, holding, entered, returned;
static pthread_t worker;

static void run_early_work(void)
{
    if (early_work)
        early_work();
}

static void run_early_end(void)
{
    if (early_end)
        early_end();
}

static void register_handlers(void)
{
    pthread_atfork(run_early_work, run_early_end, run_early_end);
}

/* Runs before every constructor, so this prepare handler runs after the runtime's. */
__attribute__((used,
               section(".preinit_array"))) static void (*const early)(void) = register_handlers;

static void lock(void)
{
    count_up(&preparing);
    pthread_mutex_lock(&mutex);
}

static void unlock(void)
{
    pthread_mutex_unlock(&mutex);
}

static void fork_and_check_child(void)
{
    pid_t child = fork();
    if (child == 0) {
        long booked = peek(&ledger.credit);
        check_transfers(booked);
        transfer();
        check_transfers(booked + 1);
        _exit(EXIT_SUCCESS);
    }
    check_child_succeeds(child);
}

static void transfer_under_mutex(void)
{
    pthread_mutex_lock(&mutex);
    count_up(&holding);
    await_count(&preparing, 1);
    for (int i = 0; i < 200; i++)
        transfer();
    __transaction_relaxed
    {
        unsafe_call();
        book_entry();
    }
    unlock();
}

static void fork_beside_holder(void)
{
    worker = start_thread(transfer_under_mutex);
    await_count(&holding, 1);
    fork_and_check_child();
}

static void a_later_handler_locks_what_a_transacting_thread_holds(void)
{
    early_work = lock;
    early_end = unlock;
    fork_beside_holder();
}

static void an_earlier_handler_locks_what_a_transacting_thread_holds(void)
{
    pthread_atfork(lock, unlock, unlock);
    fork_beside_holder();
}

static void join_worker(void)
{
    count_up(&preparing);
    join_thread(worker);
}

static void a_handler_joins_a_transacting_thread(void)
{
    early_work = join_worker;
    fork_beside_holder();
}

/* The fork is blocked for long enough that the others go on, and it finds them in mid-transaction.
 */
static void dally(void)
{
    sleep_ms(3);
}

NOINLINE static void book_many(void)
{
    __transaction_atomic
    {
        for (int i = 0; i < 20; i++) {
            book_entry();
            __transaction_atomic
            {
                ledger.credit += 1000;
                if (always)
                    __transaction_cancel;
            }
        }
    }
}

static void book_until_stopped(void)
{
    while (!peek(&traffic_stopped))
        book_many();
}

static void the_child_repairs_whatever_was_running(void)
{
    early_work = dally;
    for (int i = 0; i < 3; i++)
        start_thread(book_until_stopped);
    for (long i = scaled(12); i > 0; i--)
        fork_and_check_child();
}

static void fork_in_handler(int signal_number)
{
    (void)signal_number;
    count_up(&entered);
    pid_t child = fork();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
    count_up(&returned);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 700}}, NULL);
}

static void book_irrevocably(void)
{
    while (!peek(&traffic_stopped)) {
        __transaction_relaxed
        {
            unsafe_call();
            book_entry();
        }
    }
}

/* The signal finds its thread in a transaction, waiting for one, or outside. */
static void fork_returns_to_a_signal_handler(void)
{
    sigset_t alarm;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    pthread_sigmask(SIG_BLOCK, &alarm, NULL);
    pthread_t thread = start_thread(book_irrevocably);
    pthread_sigmask(SIG_UNBLOCK, &alarm, NULL);
    signal(SIGALRM, fork_in_handler);
    raise(SIGALRM);
    while (peek(&entered) < scaled(30)) {
        book_many();
        CHECK(peek(&entered) <= peek(&returned));
    }
    pthread_sigmask(SIG_BLOCK, &alarm, NULL);
    stop_traffic(thread);
    check_transfers(peek(&ledger.credit));
}

TEST_CASES(CASE(a_later_handler_locks_what_a_transacting_thread_holds),
           CASE(an_earlier_handler_locks_what_a_transacting_thread_holds),
           CASE(a_handler_joins_a_transacting_thread), CASE(the_child_repairs_whatever_was_running),
           CASE(fork_returns_to_a_signal_handler));
