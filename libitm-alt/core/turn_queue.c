#include "core/turn_queue.h"

#include "core/wait.h"

enum {
    WAITING,
    ASLEEP,
    AT_HEAD
};

static ITM_OWN_LINE struct itm_tx *_Atomic tail;

void itm_queue_join(struct itm_tx *tx)
{
    atomic_store_explicit(&tx->next_in_queue, NULL, memory_order_relaxed);
    atomic_store_explicit(&tx->queue_signal, WAITING, memory_order_relaxed);
    /* Release hands the two stores above to the next to join; acquire takes the previous one's. */
    struct itm_tx *previous = atomic_exchange_explicit(&tail, tx, memory_order_acq_rel);
    if (!previous)
        return;
    itm_race_window();
    atomic_store_explicit(&previous->next_in_queue, tx, memory_order_release);

    /* The previous thread may be just leaving. Acquire pairs with its release of the signal. */
    for (int spins = 0; spins < 32; spins++) {
        if (atomic_load_explicit(&tx->queue_signal, memory_order_acquire) == AT_HEAD)
            return;
        itm_cpu_relax();
    }
    uint32_t waiting = WAITING;
    atomic_compare_exchange_strong_explicit(&tx->queue_signal, &waiting, ASLEEP,
                                            memory_order_relaxed, memory_order_relaxed);
    while (atomic_load_explicit(&tx->queue_signal, memory_order_acquire) != AT_HEAD)
        itm_futex_wait(&tx->queue_signal, ASLEEP, ITM_FOREVER);
}

void itm_queue_leave(struct itm_tx *head)
{
    struct itm_tx *last = head;
    if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, memory_order_release,
                                                memory_order_relaxed))
        return;
    struct itm_waiter waiter = {0};
    struct itm_tx *next;
    while (!(next = atomic_load_explicit(&head->next_in_queue, memory_order_acquire)))
        itm_wait(&waiter);
    if (atomic_exchange_explicit(&next->queue_signal, AT_HEAD, memory_order_release) == ASLEEP)
        itm_futex_wake(&next->queue_signal);
}

bool itm_queue_has_more(const struct itm_tx *head)
{
    return atomic_load_explicit(&head->next_in_queue, memory_order_relaxed);
}

void itm_queue_reset(void)
{
    atomic_store_explicit(&tail, NULL, memory_order_relaxed);
}
