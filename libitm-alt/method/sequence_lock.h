/* The clock as gl_wt's one lock; method/gl_wt.c explains the protocol. */
#ifndef ITM_METHOD_SEQUENCE_LOCK_H
#define ITM_METHOD_SEQUENCE_LOCK_H

#include "thread/quiescence.h"
#include "transaction/access.h"

ITM_INLINE uint64_t itm_clock_after_reads(void)
{
    itm_fence_after_reads();
    return atomic_load_explicit(&itm_clock.time, memory_order_relaxed);
}

ITM_INLINE bool itm_is_sequence_writer(const struct itm_tx *tx)
{
    return (tx->paths.store & ~ITM_STORE_CHECKED) == ITM_STORE_LOGGED;
}

/* Sequentially consistent, as the committer's half of thread/quiescence.h. */
ITM_INLINE bool itm_try_become_writer(struct itm_tx *tx)
{
    uint64_t time = itm_thread(tx)->snapshot;
    if (!atomic_compare_exchange_strong_explicit(&itm_clock.time, &time, time | ITM_LOCKED,
                                                 memory_order_seq_cst, memory_order_relaxed))
        return false;
    itm_fence_after_rmw();
    itm_race_window();
    tx->paths.load ^= ITM_LOAD_SEQUENCED ^ ITM_LOAD_DIRECT;
    tx->paths.store ^= ITM_STORE_SEQUENCED ^ ITM_STORE_LOGGED;
    return true;
}

#endif
