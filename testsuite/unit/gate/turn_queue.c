/* Tests of gate/turn_queue.c. */
#include "unit.h"

#include "abi/threads.h"
#include "base/wait.h"
#include "gate/turn_queue.h"

#include <pthread.h>

enum {
    THREADS = 8,
    TURNS = 300
};

static _Atomic int heads, overlaps;

static void *take_turns(void *impatience)
{
    struct itm_tx *tx = itm_attach_thread();
    for (int turn = 0; turn < TURNS;) {
        uint64_t deadline = impatience ? itm_now() + (uint64_t)(turn % 4) * 5000 : ITM_FOREVER;
        if (!itm_queue_join(tx, deadline)) {
            itm_sleep((uint64_t)(turn % 3) * 20000);
            continue;
        }
        if (atomic_fetch_add_explicit(&heads, 1, memory_order_relaxed))
            atomic_fetch_add_explicit(&overlaps, 1, memory_order_relaxed);
        itm_pause_for(10 * ITM_MICROSECOND);
        atomic_fetch_sub_explicit(&heads, 1, memory_order_relaxed);
        itm_queue_leave(tx);
        turn++;
    }
    return NULL;
}

START_TEST(there_is_one_head_and_all_get_their_turns_though_some_give_up)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, take_turns, i % 2 ? threads : NULL), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    ck_assert_int_eq(atomic_load_explicit(&overlaps, memory_order_relaxed), 0);
}
END_TEST

START_TEST(places_that_were_given_up_are_skipped)
{
    struct itm_tx *head = itm_attach_thread(), *first = itm_attach_thread();
    struct itm_tx *second = itm_attach_thread();
    ck_assert(itm_queue_join(head, 0));

    ck_assert(!itm_queue_join(first, 0) && !itm_queue_join(second, 0));
    ck_assert(!itm_queue_join(first, 0));
    itm_queue_leave(head);
    ck_assert(itm_queue_is_empty());
    ck_assert(itm_queue_join(second, 0));
    ck_assert(!itm_queue_is_empty());
}
END_TEST

void add_turn_queue_tests(TCase *tests)
{
    tcase_add_test(tests, there_is_one_head_and_all_get_their_turns_though_some_give_up);
    tcase_add_test(tests, places_that_were_given_up_are_skipped);
}
