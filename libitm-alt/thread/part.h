/* The thread's part of the descriptor: what other threads may learn about it, and its lists. */
#ifndef ITM_THREAD_PART_H
#define ITM_THREAD_PART_H

#include "base/range.h"
#include "thread/descriptor.h"

#include <sys/types.h>

/* The state word holds the nesting depth. Without this bit the transaction is *plain*: it runs
 * uninstrumented under a lease, and its commit only has to count the depth down. */
#define ITM_TRACKED 0x80000000U

struct itm_thread {
    /* Other threads read these two, to see whether a lease is in use and to count commits. */
    _Atomic uint32_t state;
    _Atomic uint64_t started;

    /* Transactions until the next tick. While every begin is observed, the first is kept at zero
     * and the second counts instead. */
    int32_t until_tick;
    int32_t observed_until_tick;

    _Atomic uint64_t conflicts; /* for `auto` */
    uint32_t number;            /* see thread/scan_list.h */
    uint64_t snapshot;
    uint64_t quiesced_until;
    uint64_t random;
    struct itm_range stack;
    uintptr_t stack_floor; /* no lower address can turn out to be in it */

    /* Other threads poll this line. */
    ITM_OWN_LINE _Atomic uint64_t published_snapshot;
    struct itm_tx *_Atomic next_to_scan;
    _Atomic bool was_yielded_to;

    ITM_OWN_LINE struct itm_tx *_Atomic next_live;
    struct itm_tx *next_unused;
    uint64_t started_at_sweep;
    uint64_t started_at_count;
    pthread_t handle;
    clockid_t cpu_clock;
    pid_t process; /* in which the clock has that name */
};

ITM_DEFINE_PART(itm_thread, ITM_THREAD_PART, ITM_GATE_PART);
ITM_ASSERT_OFFSET(struct itm_thread, state, ITM_ENTRY_STATE - ITM_THREAD_PART);
ITM_ASSERT_OFFSET(struct itm_thread, started, ITM_ENTRY_STARTED - ITM_THREAD_PART);
ITM_ASSERT_OFFSET(struct itm_thread, until_tick, ITM_ENTRY_UNTIL_TICK - ITM_THREAD_PART);
ITM_ASSERT_OFFSET(struct itm_thread, observed_until_tick,
                  ITM_ENTRY_OBSERVED_UNTIL_TICK - ITM_THREAD_PART);

ITM_INLINE uint32_t itm_state(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_thread(tx)->state, memory_order_relaxed);
}

ITM_INLINE uint32_t itm_depth(const struct itm_tx *tx)
{
    return itm_state(tx) & ~ITM_TRACKED;
}

ITM_INLINE void itm_set_depth(struct itm_tx *tx, uint32_t depth)
{
    atomic_store_explicit(&itm_thread(tx)->state, ITM_TRACKED | depth, memory_order_relaxed);
}

/* Release pairs with the acquire of a thread that takes the lease away. */
ITM_INLINE void itm_set_outside(struct itm_tx *tx)
{
    atomic_store_explicit(&itm_thread(tx)->state, 0, memory_order_release);
}

/* How many outermost transactions have begun on this descriptor. */
ITM_INLINE uint64_t itm_started(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_thread(tx)->started, memory_order_relaxed);
}

/* For a thread that has had to wait: its count of transactions no longer stands for the time. */
ITM_INLINE void itm_hasten_tick(struct itm_tx *tx, int32_t transactions)
{
    struct itm_thread *self = itm_thread(tx);
    self->until_tick = self->until_tick > transactions ? self->until_tick - transactions : 0;
    self->observed_until_tick =
        self->observed_until_tick > transactions ? self->observed_until_tick - transactions : 0;
}

#endif
