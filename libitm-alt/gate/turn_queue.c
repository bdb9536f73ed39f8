/* The queue for the gate, as a linked list of descriptors. */
#include "gate/turn_queue.h"

#include "base/wait.h"

enum signal {
    WAITING,
    ASLEEP,
    AT_HEAD,
    ABANDONED,    /* its thread gave up, and may come back to the same place */
    BEING_SKIPPED /* the previous head is leaving on its behalf */
};

static ITM_OWN_LINE struct itm_tx *_Atomic tail;

/* Acquire pairs with the release in pass_signal or itm_queue_leave. */
static enum signal signal_of(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_seat(tx)->queue_signal, memory_order_acquire);
}

static bool change_signal(struct itm_tx *tx, uint32_t from, enum signal to)
{
    return atomic_compare_exchange_strong_explicit(&itm_seat(tx)->queue_signal, &from, to,
                                                   memory_order_acq_rel, memory_order_relaxed);
}

/* Returns whether the queue was empty. */
static bool append(struct itm_tx *tx)
{
    struct itm_waiter waiter = {0};
    while (signal_of(tx) == BEING_SKIPPED)
        itm_wait(&waiter);
    atomic_store_explicit(&itm_seat(tx)->next_in_queue, NULL, memory_order_relaxed);
    atomic_store_explicit(&itm_seat(tx)->queue_signal, WAITING, memory_order_relaxed);
    /* Release hands the two stores above to the next to join; acquire takes the previous one's. */
    struct itm_tx *previous = atomic_exchange_explicit(&tail, tx, memory_order_acq_rel);
    itm_race_window();
    if (previous)
        atomic_store_explicit(&itm_seat(previous)->next_in_queue, tx, memory_order_release);
    return !previous;
}

bool itm_queue_join(struct itm_tx *tx, uint64_t deadline)
{
    if (!change_signal(tx, ABANDONED, WAITING) && append(tx))
        return true;
    /* The previous thread may be just leaving. */
    for (int spins = 0; spins < 32 && signal_of(tx) != AT_HEAD; spins++)
        itm_cpu_relax();
    change_signal(tx, WAITING, ASLEEP);
    while (signal_of(tx) != AT_HEAD) {
        uint64_t time_left = itm_time_until(deadline);
        if (!time_left && change_signal(tx, ASLEEP, ABANDONED))
            return false;
        itm_futex_wait(&itm_seat(tx)->queue_signal, ASLEEP, time_left);
    }
    return true;
}

/* NULL if the head was the last, in which case the queue is now empty. */
static struct itm_tx *successor(struct itm_tx *head)
{
    struct itm_tx *last = head;
    if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, memory_order_release,
                                                memory_order_relaxed))
        return NULL;
    struct itm_waiter waiter = {0};
    struct itm_tx *next;
    while (!(next = atomic_load_explicit(&itm_seat(head)->next_in_queue, memory_order_acquire)))
        itm_wait(&waiter);
    return next;
}

/* False if the thread has given up, and must be skipped. */
static bool pass_signal(struct itm_tx *next)
{
    for (;;) {
        enum signal signal = signal_of(next);
        if (!change_signal(next, signal, signal == ABANDONED ? BEING_SKIPPED : AT_HEAD))
            continue;
        if (signal == ASLEEP)
            itm_futex_wake(&itm_seat(next)->queue_signal);
        return signal != ABANDONED;
    }
}

void itm_queue_leave(struct itm_tx *head)
{
    struct itm_tx *next = successor(head);
    while (next && !pass_signal(next)) {
        struct itm_tx *skipped = next;
        next = successor(skipped);
        atomic_store_explicit(&itm_seat(skipped)->queue_signal, WAITING, memory_order_release);
    }
}

bool itm_queue_is_empty(void)
{
    return !atomic_load_explicit(&tail, memory_order_relaxed);
}

void itm_queue_reset(struct itm_tx *survivor)
{
    atomic_store_explicit(&tail, NULL, memory_order_relaxed);
    atomic_store_explicit(&itm_seat(survivor)->queue_signal, WAITING, memory_order_relaxed);
}
