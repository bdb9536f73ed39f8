/* The common cases of a load and a store of up to 32 bytes, for inlining into leaf functions. Each
 * returns false, having changed nothing that matters, if the caller must go through
 * transaction/access.h.
 */
#ifndef ITM_METHOD_BARRIER_H
#define ITM_METHOD_BARRIER_H

#include "method/directory.h"
#include "method/lock_table.h"
#include "method/redo_log.h"
#include "method/sequence_lock.h"
#include "transaction/undo.h"

ITM_INLINE bool itm_try_load_stripe(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uintptr_t stripe = itm_stripe_of(from);
    itm_lock_index lock = itm_lock_of(stripe);
    uint64_t word = itm_lock_word(lock);
    itm_race_window();
    itm_read_unvalidated(to, from, size);
    if (unlikely(word > itm_thread(tx)->snapshot))
        return word == itm_owned_by(tx);
    if (unlikely(itm_lock_word_after_reads(lock) != word) ||
        unlikely(itm_log_is_full(&itm_sets(tx)->reads)))
        return false;
    itm_log_lock(&itm_sets(tx)->reads, lock);
    return true;
}

/* For a stripe that the filter has. A pending add shows in the store path. */
ITM_INLINE bool itm_try_buffered_load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (unlikely(tx->paths.store != ITM_STORE_BUFFERED))
        return false;
    uintptr_t stripe = itm_stripe_of(from);
    const struct itm_redo_entry *entry = itm_redo_candidate(tx, stripe);
    if (unlikely(entry->stripe != stripe))
        return !itm_redo_needs_search(tx, stripe) && itm_try_load_stripe(tx, to, from, size);
    uint64_t mask = itm_stripe_mask(from, size);
    if (!(entry->written & mask))
        return itm_try_load_stripe(tx, to, from, size);
    memcpy(to, entry->bytes + itm_offset_in_stripe(from), size);
    return (entry->written & mask) == mask;
}

ITM_INLINE bool itm_try_marked_load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (unlikely(!itm_fits_in_stripe(from, size)) ||
        unlikely(!itm_try_mark(tx, itm_entry_of(itm_stripe_of(from)))))
        return false;
    memcpy(to, from, size);
    return true;
}

ITM_INLINE bool itm_try_load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uint8_t path = tx->paths.load;
    if (likely(path == ITM_LOAD_STRIPED)) {
        if (unlikely(!itm_fits_in_stripe(from, size)))
            return false;
        if (unlikely(itm_filter_has(itm_sets(tx)->deferred_filter, itm_stripe_of(from))))
            return itm_try_buffered_load(tx, to, from, size);
        return itm_try_load_stripe(tx, to, from, size);
    }
    if (path > ITM_LOAD_STRIPED)
        return likely(path == ITM_LOAD_MARKED) && itm_try_marked_load(tx, to, from, size);
    itm_read_unvalidated(to, from, size);
    /* Without a branch: next to the call itself, a taken one is a barrier's largest cost. */
    _Static_assert(ITM_LOAD_DIRECT == 0 && ITM_LOAD_SEQUENCED == 1, "used as a factor");
    return likely((itm_clock_after_reads() ^ itm_thread(tx)->snapshot) * path == 0);
}

/* The second try, after the first has failed: 2pl's first read of a stripe since its last write. */
ITM_INLINE bool itm_try_load_again(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uintptr_t stripe = itm_stripe_of(from);
    bool is_marked =
        tx->paths.load == ITM_LOAD_MARKED || (tx->paths.load == ITM_LOAD_MARKED_ADDING &&
                                              !itm_filter_has(itm_sets(tx)->adds.filter, stripe));
    if (!is_marked || !itm_fits_in_stripe(from, size))
        return false;
    itm_mark_slowly(tx, stripe);
    memcpy(to, from, size);
    return true;
}

/* `path` is a constant, and one of those that lock stripes. */
ITM_INLINE bool itm_try_lock_for(struct itm_tx *tx, const void *address, size_t size,
                                 enum itm_store_path path)
{
    uintptr_t stripe = itm_stripe_of(address);
    return likely(itm_fits_in_stripe(address, size)) &&
           likely(path == ITM_STORE_MARKED ? itm_try_own(tx, itm_entry_of(stripe))
                                           : itm_try_lock(tx, itm_lock_of(stripe)));
}

ITM_INLINE bool itm_has_paths(const struct itm_tx *tx, uint8_t load, uint8_t store)
{
    return !memcmp(&tx->paths, &(struct itm_paths){load, store}, sizeof tx->paths);
}

/* Locking now spares ml_wt an entry in the read log, and 2pl a mark and many a deadlock. */
ITM_INLINE bool itm_try_load_for_write(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    bool is_locked;
    if (likely(tx->paths.load == ITM_LOAD_DIRECT))
        is_locked = true;
    else if (itm_has_paths(tx, ITM_LOAD_MARKED, ITM_STORE_MARKED))
        is_locked = unlikely(itm_is_in_own_frames(tx, from)) ||
                    itm_try_lock_for(tx, from, size, ITM_STORE_MARKED);
    else if (itm_has_paths(tx, ITM_LOAD_STRIPED, ITM_STORE_STRIPED))
        is_locked = unlikely(itm_is_in_own_frames(tx, from)) ||
                    itm_try_lock_for(tx, from, size, ITM_STORE_STRIPED);
    else
        return itm_try_load(tx, to, from, size);
    if (likely(is_locked))
        memcpy(to, from, size);
    return is_locked;
}

/* After that has failed. */
ITM_INLINE void itm_prepare_load_for_write(struct itm_tx *tx, const void *from, size_t size)
{
    if (tx->paths.store == ITM_STORE_MARKED && !itm_is_in_own_frames(tx, from))
        tx->method->claim(tx, (void *)from, size);
}

/* `path` is a constant. */
ITM_INLINE bool itm_try_store_in_place(struct itm_tx *tx, void *to, const void *from, size_t size,
                                       enum itm_store_path path)
{
    if (unlikely(itm_is_in_own_frames(tx, to))) {
        if (unlikely(!itm_is_below_checkpoint(tx, to)))
            return false;
    } else {
        if (unlikely(!itm_undo_has_room(tx, size)))
            return false;
        if (path == ITM_STORE_SEQUENCED && unlikely(!itm_try_become_writer(tx)))
            return false;
        if ((path == ITM_STORE_STRIPED || path == ITM_STORE_MARKED) &&
            unlikely(!itm_try_lock_for(tx, to, size, path)))
            return false;
        itm_undo_push(tx, to, size);
    }
    memcpy(to, from, size);
    return true;
}

ITM_INLINE bool itm_try_buffered_store(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uintptr_t stripe = itm_stripe_of(to);
    if (unlikely((uintptr_t)to >= itm_stack_pointer())) {
        if (unlikely(!itm_range_has(itm_thread(tx)->stack, (void *)itm_stack_pointer())))
            return false;
        if (itm_range_has(itm_thread(tx)->stack, to))
            return !itm_filter_has(itm_sets(tx)->deferred_filter, stripe) &&
                   itm_try_store_in_place(tx, to, from, size, ITM_STORE_STRIPED);
    }
    if (unlikely(!itm_fits_in_stripe(to, size)) || unlikely(itm_range_has(tx->new_blocks, to)))
        return false;

    if (unlikely(itm_filter_has(itm_sets(tx)->deferred_filter, stripe))) {
        struct itm_redo_entry *entry = itm_redo_candidate(tx, stripe);
        if (likely(entry->stripe == stripe)) {
            if (unlikely(entry->stamp < itm_sets(tx)->redo.stamp))
                return false;
            itm_redo_put(entry, to, from, size);
            return true;
        }
        if (itm_redo_needs_search(tx, stripe))
            return false;
        itm_sets(tx)->redo.crowded_filter |= itm_filter_bit(stripe);
    }
    if (unlikely(itm_log_is_full(&itm_sets(tx)->redo.entries)))
        return false;
    itm_redo_put(itm_redo_append(tx, stripe), to, from, size);
    return true;
}

ITM_INLINE bool itm_try_store(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uint8_t path = tx->paths.store;
    if (likely(!itm_range_has(tx->newest_block, to))) {
        if (path == ITM_STORE_LOGGED)
            return itm_try_store_in_place(tx, to, from, size, ITM_STORE_LOGGED);
        if (path == ITM_STORE_MARKED)
            return itm_try_store_in_place(tx, to, from, size, ITM_STORE_MARKED);
        if (path == ITM_STORE_BUFFERED)
            return itm_try_buffered_store(tx, to, from, size);
        if (path == ITM_STORE_STRIPED)
            return itm_try_store_in_place(tx, to, from, size, ITM_STORE_STRIPED);
        if (path == ITM_STORE_SEQUENCED)
            return itm_try_store_in_place(tx, to, from, size, ITM_STORE_SEQUENCED);
        if (path != ITM_STORE_DIRECT)
            return false;
    }
    memcpy(to, from, size);
    return true;
}

/* The second try, after the first has failed. */
ITM_INLINE bool itm_try_store_beside_adds(struct itm_tx *tx, void *to, const void *from,
                                          size_t size)
{
    if (tx->paths.store != ITM_STORE_ADDING ||
        itm_filter_has(itm_sets(tx)->adds.filter, itm_stripe_of(to)))
        return false;
    if (tx->method->buffer)
        return itm_try_buffered_store(tx, to, from, size);
    if (itm_sets_use_marks(tx))
        return itm_try_store_in_place(tx, to, from, size, ITM_STORE_MARKED);
    return itm_try_store_in_place(tx, to, from, size, ITM_STORE_STRIPED);
}

#endif
