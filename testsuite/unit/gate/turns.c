/* Tests of gate/turns.c. */
#include "unit.h"

#include "abi/threads.h"
#include "gate/turns.h"

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

enum {
    WAITERS = 4
};

static _Atomic int served, order[WAITERS];
static _Atomic bool is_frozen;

/* The owner looks busy, and its turn lies far in the future, so that nobody's time comes. */
static struct itm_tx *own_endless_turn(void)
{
    struct itm_tx *tx = itm_attach_thread();
    itm_await_turn(tx);
    itm_set_depth(tx, 1);
    itm_start_turn_at(itm_now() + 3600000 * ITM_MILLISECOND);
    return tx;
}

static void *wait_and_pass_on(void *index)
{
    struct itm_tx *tx = own_endless_turn();
    order[served++] = (int)(intptr_t)index;
    itm_end_turn(tx);
    itm_set_outside(tx);
    return NULL;
}

static void start_waiters(pthread_t *threads)
{
    for (intptr_t i = 0; i < WAITERS; i++) {
        ck_assert_int_eq(pthread_create(&threads[i], NULL, wait_and_pass_on, (void *)i), 0);
        while (itm_tickets_waiting() <= i)
            itm_sleep(ITM_MILLISECOND);
    }
}

START_TEST(nobody_passes_a_busy_owner_and_all_are_served_after_it)
{
    pthread_t threads[WAITERS];
    struct itm_tx *tx = own_endless_turn();
    start_waiters(threads);
    ck_assert_int_eq(served, 0);
    ck_assert(itm_turn_goes_on(tx, itm_now()));
    itm_end_turn(tx);
    for (int i = 0; i < WAITERS; i++)
        pthread_join(threads[i], NULL);
    ck_assert_int_eq(order[0], 0);
    ck_assert(!itm_anyone_awaits_turn());
    itm_set_outside(tx);
}
END_TEST

static void freeze(int signal_number)
{
    (void)signal_number;
    is_frozen = true;
    while (is_frozen)
        usleep(100); // NOLINT(bugprone-signal-handler): it is only a system call
}

static void *wait_only(void *unused)
{
    itm_await_turn(itm_attach_thread());
    return unused;
}

START_TEST(a_waiter_that_does_not_run_is_passed_and_served_later)
{
    struct itm_tx *tx = own_endless_turn();
    pthread_t absent;
    ck_assert_int_eq(pthread_create(&absent, NULL, wait_only, NULL), 0);
    while (!itm_anyone_awaits_turn())
        itm_sleep(ITM_MILLISECOND);
    signal(SIGUSR1, freeze);
    pthread_kill(absent, SIGUSR1);
    while (!is_frozen)
        itm_sleep(ITM_MILLISECOND);

    itm_start_turn_at(itm_now());
    itm_await_turn(tx);
    ck_assert(itm_owns_turn(tx) && !itm_anyone_awaits_turn());
    is_frozen = false;
    pthread_join(absent, NULL);
    itm_set_outside(tx);
}
END_TEST

void add_turns_tests(TCase *tests)
{
    tcase_add_test(tests, nobody_passes_a_busy_owner_and_all_are_served_after_it);
    tcase_add_test(tests, a_waiter_that_does_not_run_is_passed_and_served_later);
}
