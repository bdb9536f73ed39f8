/* The slow half of the wait for older snapshots. */
#include "thread/quiescence.h"

struct itm_clock itm_clock;

void itm_wait_for_thread(struct itm_waiter *waiter, struct itm_tx *tx, const struct itm_tx *thread)
{
    if (itm_wait_is_long(waiter) && thread) {
        if (!atomic_load_explicit(&itm_thread(thread)->was_yielded_to, memory_order_relaxed))
            atomic_store_explicit(&itm_thread(thread)->was_yielded_to, true, memory_order_relaxed);
        itm_hasten_tick(tx, INT32_MAX);
    }
    itm_wait(waiter);
}

void itm_wait_for_snapshots(struct itm_tx *tx, uint64_t time)
{
    struct itm_waiter waiter = {0};
    struct itm_tx *thread;
    ITM_FOR_EACH_TO_SCAN (thread)
        while (thread != tx && itm_is_behind(thread, time))
            itm_wait_for_thread(&waiter, tx, thread);
}
