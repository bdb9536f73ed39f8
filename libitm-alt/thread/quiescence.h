/* The global clock, and the wait that makes privatization safe.
 *
 * A speculating thread publishes its snapshot: a time at which all its reads were valid. It stays
 * published until the attempt's last access to shared memory, write-back and undo included. Once no
 * published snapshot is older than time T, every transaction ordered before T has finished, and
 * none is still running on data that a commit up to T has made private.
 *
 * A thread publishes and then reads lock words; a committer takes locks and then scans. With a
 * fence on both sides, either the scan sees the thread or the thread sees the locks.
 *
 * The clock has 63 bits and moves by one per commit or rollback: at one tick per nanosecond, more
 * than one cache line can take, it lasts 292 years. */
#ifndef ITM_THREAD_QUIESCENCE_H
#define ITM_THREAD_QUIESCENCE_H

#include "base/wait.h"
#include "thread/scan_list.h"

/* In the clock and in lock words. On top, so that one comparison tests "locked or too new". */
#define ITM_LOCKED (UINT64_C(1) << 63)

extern ITM_HIDDEN struct itm_clock {
    ITM_OWN_LINE _Atomic uint64_t time;
} itm_clock;

/* Acquire pairs with the release of the commit that set the time. */
ITM_INLINE uint64_t itm_clock_read(void)
{
    return atomic_load_explicit(&itm_clock.time, memory_order_acquire);
}

/* False, with nothing published, if the thread must first join the scan list. */
ITM_INLINE bool itm_publish_snapshot(struct itm_tx *tx, uint64_t time)
{
    itm_thread(tx)->snapshot = time;
    uint64_t before =
        atomic_exchange_explicit(&itm_thread(tx)->published_snapshot, time, memory_order_seq_cst);
    itm_fence_after_rmw();
    if (likely(before != ITM_UNLISTED))
        return true;
    atomic_store_explicit(&itm_thread(tx)->published_snapshot, ITM_UNLISTED, memory_order_release);
    return false;
}

/* These two may only follow a successful publication, or they would erase ITM_UNLISTED. Their
 * releases pair with the acquire in itm_is_behind. */
ITM_INLINE void itm_advance_snapshot(struct itm_tx *tx, uint64_t time)
{
    itm_thread(tx)->snapshot = time;
    atomic_store_explicit(&itm_thread(tx)->published_snapshot, time, memory_order_release);
}

ITM_INLINE void itm_withdraw_snapshot(struct itm_tx *tx)
{
    atomic_store_explicit(&itm_thread(tx)->published_snapshot, ITM_NO_SNAPSHOT,
                          memory_order_release);
}

ITM_INLINE bool itm_is_behind(const struct itm_tx *thread, uint64_t time)
{
    return atomic_load_explicit(&itm_thread(thread)->published_snapshot, memory_order_acquire) <
           time;
}

/* One step of a wait for another thread's attempt. That thread learns if it was given the CPU. */
void itm_wait_for_thread(struct itm_waiter *waiter, struct itm_tx *tx, const struct itm_tx *thread);

/* Waits until no thread but tx has a snapshot older than `time`. */
void itm_wait_for_snapshots(struct itm_tx *tx, uint64_t time);

/* After a commit or a cancel, with the snapshot withdrawn. A transaction that only read waits too:
 * it may have seen a privatizing commit whose own wait is not over. */
ITM_INLINE void itm_quiesce(struct itm_tx *tx)
{
    if (unlikely(itm_thread(tx)->snapshot <= itm_thread(tx)->quiesced_until))
        return;
    itm_thread(tx)->quiesced_until = itm_thread(tx)->snapshot;
    struct itm_tx *thread;
    ITM_FOR_EACH_TO_SCAN (thread) {
        if (unlikely(itm_is_behind(thread, itm_thread(tx)->snapshot))) {
            itm_wait_for_snapshots(tx, itm_thread(tx)->snapshot);
            return;
        }
    }
}

#endif
