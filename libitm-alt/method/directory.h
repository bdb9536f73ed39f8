/* 2pl's shared words and per-thread marks, with the common cases of taking a lock. method/2pl.c
 * explains the protocol. */
#ifndef ITM_METHOD_DIRECTORY_H
#define ITM_METHOD_DIRECTORY_H

#include "method/part.h"
#include "transaction/access.h"

/* A stripe's word is zero; or ITM_SHARED and a bit for each group of threads that may be reading;
 * or one thread's number times four, with flags. With neither flag, that thread *owns* the stripe.
 */
#define ITM_SHARED (UINT32_C(1) << 31)
#define ITM_WRITING UINT32_C(1)
#define ITM_READING UINT32_C(2)
#define ITM_ONE_THREAD (ITM_WRITING | ITM_READING)

#ifndef ITM_GROUPS
#define ITM_GROUPS 31
#endif

/* The low bits of a thread's `fencing`. The rest count the times that it has begun to skip. */
enum itm_fencing {
    ITM_SKIPS_FENCES,
    ITM_ASKED_TO_FENCE,
    ITM_FENCES,
    ITM_FENCING_STATE = 3
};

extern ITM_HIDDEN struct itm_directory {
    ITM_OWN_LINE _Atomic uint32_t *words;
    uint32_t last; /* one less than a power of two */
} itm_directory;

/* Before 2pl first runs. */
void itm_directory_init(void);

/* Stripes get words of their own within about 800 MiB. The slope, 301/256, spaces areas that are a
 * multiple of 64 MiB apart, such as the threads' malloc arenas, evenly over the table. */
ITM_INLINE itm_lock_index itm_entry_of(uintptr_t stripe)
{
    return (uint32_t)stripe * 301 >> 8 & itm_directory.last;
}

ITM_INLINE _Atomic uint8_t *itm_mark_of(const struct itm_tx *tx, itm_lock_index entry)
{
    return &itm_marks(tx)->marks[entry % ITM_MARKS];
}

ITM_INLINE bool itm_is_own_word(const struct itm_tx *tx, uint32_t word)
{
    return (word | ITM_ONE_THREAD) == itm_sets(tx)->as_sole_user;
}

ITM_INLINE uint32_t itm_owners_word(const struct itm_tx *tx)
{
    return itm_sets(tx)->as_sole_user - ITM_ONE_THREAD;
}

ITM_INLINE bool itm_word_admits(const struct itm_tx *tx, uint32_t word)
{
    return itm_is_own_word(tx, word) || !(~word & itm_sets(tx)->as_sharer);
}

/* Acquire pairs with the release of the last writer. */
ITM_INLINE uint32_t itm_word_at(itm_lock_index entry)
{
    return atomic_load_explicit(&itm_directory.words[entry], memory_order_acquire);
}

/* For a thread that has been skipping fences. True if tx may read the stripe until it ends.
 * Otherwise itm_leave_unfenced_path must follow. */
ITM_INLINE bool itm_try_mark_unfenced(struct itm_tx *tx, itm_lock_index entry)
{
    atomic_store_explicit(itm_mark_of(tx, entry), (uint8_t)tx->attempt, memory_order_relaxed);
    /* The other half of this fence is a writer's itm_remote_fence. */
    atomic_signal_fence(memory_order_seq_cst);
    if (unlikely(atomic_load_explicit(&itm_marks(tx)->fencing, memory_order_relaxed) &
                 ITM_FENCING_STATE))
        return false;
    itm_race_window();
    uint32_t word = itm_word_at(entry);
    return likely(itm_is_own_word(tx, word)) || likely(itm_word_admits(tx, word));
}

void itm_leave_unfenced_path(struct itm_tx *tx);

ITM_INLINE bool itm_unmark(_Atomic uint8_t *mark, uint8_t before)
{
    atomic_store_explicit(mark, before, memory_order_relaxed);
    return false;
}

/* The same for any thread, and to write as well if the word stays that of its owner. If it fails,
 * nothing has changed. */
ITM_INLINE bool itm_try_mark(struct itm_tx *tx, itm_lock_index entry, bool as_owner)
{
    _Atomic uint8_t *mark = itm_mark_of(tx, entry);
    uint8_t epoch = (uint8_t)tx->attempt;
    uint8_t before = atomic_load_explicit(mark, memory_order_relaxed);
    atomic_store_explicit(mark, epoch, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst); /* as above */
    uint32_t fencing = atomic_load_explicit(&itm_marks(tx)->fencing, memory_order_relaxed);
    if (fencing & ITM_FENCING_STATE && before != epoch) {
        if (unlikely(fencing & ITM_ASKED_TO_FENCE))
            return itm_unmark(mark, before);
        atomic_exchange_explicit(mark, epoch, memory_order_seq_cst);
        itm_fence_after_rmw();
    }
    itm_race_window();
    uint32_t word = itm_word_at(entry);
    if (likely(as_owner ? word == itm_owners_word(tx) : itm_word_admits(tx, word)))
        return true;
    return itm_unmark(mark, before);
}

/* Sequentially consistent, as the writer's half of the handshake. There must be room in the log. */
ITM_INLINE bool itm_take_word(struct itm_tx *tx, itm_lock_index entry, uint32_t word,
                              uint32_t reading)
{
    *(itm_lock_index *)itm_log_end(&itm_sets(tx)->locks) = entry; /* first, for a forked child */
    itm_order_for_fork();
    return atomic_compare_exchange_strong_explicit(
        &itm_directory.words[entry], &word, itm_sets(tx)->as_sole_user - ITM_READING + reading,
        memory_order_seq_cst, memory_order_relaxed);
}

ITM_INLINE void itm_keep_word(struct itm_tx *tx)
{
    struct itm_log *locks = &itm_sets(tx)->locks;
    itm_log_set_end(locks, (itm_lock_index *)itm_log_end(locks) + 1);
}

/* True if tx may write the stripe. It gives up if any other thread may be using it. */
ITM_INLINE bool itm_try_write_lock(struct itm_tx *tx, itm_lock_index entry)
{
    uint32_t word = atomic_load_explicit(&itm_directory.words[entry], memory_order_relaxed);
    if (word == itm_owners_word(tx))
        return itm_try_mark(tx, entry, true);
    if (word && unlikely(!itm_is_own_word(tx, word)))
        return false;
    if (word & ITM_WRITING)
        return true;
    if (unlikely(itm_log_is_full(&itm_sets(tx)->locks)) ||
        unlikely(!itm_take_word(tx, entry, word, word & ITM_READING)))
        return false;
    itm_keep_word(tx);
    return true;
}

/* These wait, and may restart the transaction. */
void itm_mark_slowly(struct itm_tx *tx, uintptr_t stripe);
void itm_write_lock_slowly(struct itm_tx *tx, uintptr_t stripe);

#endif
