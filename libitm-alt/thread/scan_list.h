/* The threads whose snapshots a committer reads: those that have speculated lately. Idle and ended
 * threads are taken off, so that a large pool of them costs nothing.
 *
 * A thread is taken off by compare-and-swap of its empty snapshot to ITM_UNLISTED. It finds that
 * value when it next publishes, and before it reads anything it puts it back, rejoins and publishes
 * again. So a thread that has read is always on the list. The list changes under the registry's
 * lock, and is walked without it, for the same reasons as the registry. */
#ifndef ITM_THREAD_SCAN_LIST_H
#define ITM_THREAD_SCAN_LIST_H

#include "thread/part.h"

/* Values of a published snapshot, both later than any time. */
#define ITM_UNLISTED UINT64_MAX
#define ITM_NO_SNAPSHOT (UINT64_MAX - 1)

extern ITM_HIDDEN struct itm_tx *_Atomic itm_first_to_scan;

/* Acquire pairs with the releases that change the list. */
#define ITM_FOR_EACH_TO_SCAN(thread)                                                          \
    for ((thread) = atomic_load_explicit(&itm_first_to_scan, memory_order_acquire); (thread); \
         (thread) = atomic_load_explicit(&itm_thread(thread)->next_to_scan, memory_order_acquire))

ITM_INLINE bool itm_is_unlisted(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_thread(tx)->published_snapshot, memory_order_relaxed) ==
           ITM_UNLISTED;
}

ITM_INLINE bool itm_is_alone_on_scan_list(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_first_to_scan, memory_order_relaxed) == tx &&
           !atomic_load_explicit(&itm_thread(tx)->next_to_scan, memory_order_relaxed);
}

/* For an unlisted thread. It is left on the list, with no snapshot. False without memory. */
bool itm_scan_list_join(struct itm_tx *tx);

/* A thread on the list has a small number, from one up, which passes to another when it leaves. An
 * outgrown table stays mapped. */
extern ITM_HIDDEN struct itm_numbers {
    ITM_OWN_LINE struct itm_tx *_Atomic *_Atomic threads;
    _Atomic uint32_t end;
} itm_numbers;

/* These acquires pair with the releases of a thread that joins. */
ITM_INLINE uint32_t itm_end_of_numbers(void)
{
    return atomic_load_explicit(&itm_numbers.end, memory_order_acquire);
}

/* For a number that has been given out, or zero. NULL if nobody has it now. */
ITM_INLINE struct itm_tx *itm_thread_numbered(uint32_t number)
{
    return atomic_load_explicit(
        &atomic_load_explicit(&itm_numbers.threads, memory_order_acquire)[number],
        memory_order_acquire);
}

/* At ticks: now and then takes off the threads that have begun nothing since the last time. */
void itm_scan_list_sweep(uint64_t now);

/* In a forked child. The survivor may be NULL. */
void itm_scan_list_keep_only(struct itm_tx *survivor);

#endif
