/* The versioned locks that tl2 and ml_wt share, with their read path and validation.
 *
 * A lock word holds the time of the last change to its stripes or, with the top bit set, its owner.
 * A writer locks first, then takes its time from the clock, and unlocks with that time. So a word
 * that is unlocked and no newer than the snapshot, both before and after a read, proves that the
 * value is the one at the snapshot: whoever locks it later gets a later time. Checking only
 * afterwards would not do, as a writer whose time is already in the snapshot may still be writing.
 *
 * A transaction locks only words that are no newer than its snapshot, so what it has read under its
 * own locks is valid. It moves its snapshot forward only after validating all its reads. Hence even
 * a doomed attempt sees one consistent state. Waits for a lock are brief, so none deadlocks;
 * method/lock_wait.h has the exception.
 */
#ifndef ITM_METHOD_LOCK_TABLE_H
#define ITM_METHOD_LOCK_TABLE_H

#include "base/stripe.h"
#include "method/part.h"
#include "thread/quiescence.h"
#include "transaction/access.h"
#include "transaction/rollback.h"
#include "transaction/undo.h"

#ifndef ITM_LOCK_TABLE_BITS
#define ITM_LOCK_TABLE_BITS 18
#endif

/* Stands for gl_wt's one lock, where a position in the lock table is expected. */
#define ITM_CLOCK_AS_LOCK (UINT32_C(1) << ITM_LOCK_TABLE_BITS)

/* Neighbouring stripes are nine positions apart, and the stripes 16 KiB further on fill the gaps.
 * So padded per-thread data less than 14 KiB apart never meet in a cache line of the table, and yet
 * a large array's locks are dense, which under a real hash they would not be. The slope,
 * about 1.15, keeps areas that are a large power of two apart, such as the threads' malloc arenas,
 * from sharing locks. */
ITM_INLINE itm_lock_index itm_lock_of(uintptr_t stripe)
{
    const uint32_t slope = (UINT32_C(1) << (32 - ITM_LOCK_TABLE_BITS)) + 2531;
    uint32_t position = (uint32_t)stripe + 8U * (uint8_t)stripe;
    return position * slope >> (32 - ITM_LOCK_TABLE_BITS);
}

extern ITM_HIDDEN _Atomic uint64_t itm_lock_table[1 << ITM_LOCK_TABLE_BITS];

/* Has ITM_LOCKED set, since no user-space address has. */
ITM_INLINE uint64_t itm_owned_by(const struct itm_tx *tx)
{
    return ~(uint64_t)(uintptr_t)tx;
}

/* Acquire pairs with the release in itm_unlock_all. */
ITM_INLINE uint64_t itm_lock_word(itm_lock_index lock)
{
    return atomic_load_explicit(&itm_lock_table[lock], memory_order_acquire);
}

ITM_INLINE uint64_t itm_lock_word_after_reads(itm_lock_index lock)
{
    itm_fence_after_reads();
    return atomic_load_explicit(&itm_lock_table[lock], memory_order_relaxed);
}

ITM_INLINE bool itm_is_valid(const struct itm_tx *tx, uint64_t word)
{
    return word <= itm_thread(tx)->snapshot || word == itm_owned_by(tx);
}

ITM_INLINE void itm_log_lock(struct itm_log *log, itm_lock_index lock)
{
    *(itm_lock_index *)itm_log_push(log, sizeof lock) = lock;
}

/* True if tx owns the lock now. It gives up on anything that takes time. */
ITM_INLINE bool itm_try_lock(struct itm_tx *tx, itm_lock_index lock)
{
    uint64_t word = atomic_load_explicit(&itm_lock_table[lock], memory_order_relaxed);
    if (unlikely(word > itm_thread(tx)->snapshot))
        return word == itm_owned_by(tx);
    if (unlikely(itm_log_is_full(&itm_sets(tx)->locks)))
        return false;
    itm_lock_index *entry = itm_log_end(&itm_sets(tx)->locks);
    *entry = lock; /* first, for a forked child */
    itm_order_for_fork();
    if (unlikely(!atomic_compare_exchange_strong_explicit(&itm_lock_table[lock], &word,
                                                          itm_owned_by(tx), memory_order_acquire,
                                                          memory_order_relaxed)))
        return false;
    itm_fence_before_writes();
    itm_log_set_end(&itm_sets(tx)->locks, entry + 1);
    return true;
}

void itm_make_room_for_lock(struct itm_tx *tx);
void itm_lock_slowly(struct itm_tx *tx, itm_lock_index lock);

ITM_INLINE void itm_lock(struct itm_tx *tx, itm_lock_index lock)
{
    if (unlikely(!itm_try_lock(tx, lock)))
        itm_lock_slowly(tx, lock);
}

void itm_lock_range(struct itm_tx *tx, void *start, size_t size);
void itm_load_range(struct itm_tx *tx, void *to, const void *from, size_t size);

/* Restarts the transaction unless all it has read is unchanged. */
ITM_INLINE void itm_validate_reads(struct itm_tx *tx)
{
    const itm_lock_index *end = itm_log_end(&itm_sets(tx)->reads);
    for (const itm_lock_index *lock = itm_log_at(&itm_sets(tx)->reads, 0); lock != end; lock++)
        if (unlikely(!itm_is_valid(tx, itm_lock_word(*lock))))
            itm_conflict(tx, ITM_CAUSE_CHANGED, *lock);
}
void itm_extend_snapshot(struct itm_tx *tx);

bool itm_reads_are_current(const struct itm_tx *tx);

/* Sequentially consistent: it orders committers' locks against each other's validation, and is the
 * committer's half of thread/quiescence.h. */
ITM_INLINE uint64_t itm_clock_advance(void)
{
    uint64_t time = atomic_fetch_add_explicit(&itm_clock.time, 1, memory_order_seq_cst) + 1;
    itm_fence_after_rmw();
    return time;
}

/* With every lock held: the point at which the transaction commits, if it returns. */
ITM_INLINE uint64_t itm_take_commit_time(struct itm_tx *tx)
{
    itm_race_window();
    uint64_t time = itm_clock_advance();
    itm_race_window();
    if (unlikely(time != itm_thread(tx)->snapshot + 1))
        itm_validate_reads(tx);
    itm_race_window();
    return time;
}

ITM_INLINE void itm_unlock_all(struct itm_tx *tx, uint64_t time)
{
    const itm_lock_index *end = itm_log_end(&itm_sets(tx)->locks);
    for (const itm_lock_index *lock = itm_log_at(&itm_sets(tx)->locks, 0); lock != end; lock++)
        atomic_store_explicit(&itm_lock_table[*lock], time, memory_order_release);
    itm_order_for_fork();
    itm_log_truncate(&itm_sets(tx)->locks, 0);
    itm_log_truncate(&itm_sets(tx)->reads, 0);
}

/* A reader commits as of its snapshot, unless it is going on irrevocably. */
ITM_INLINE void itm_commit_reader(struct itm_tx *tx)
{
    if (unlikely(tx->run.is_upgrading))
        itm_validate_reads(tx);
    itm_log_truncate(&itm_sets(tx)->reads, 0);
}

/* After a rollback. The locks get a new time, so that a reader of undone bytes sees a change. */
void itm_release_locks(struct itm_tx *tx);

#endif
