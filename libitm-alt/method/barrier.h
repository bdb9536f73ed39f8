/* The common case of a load and a store of up to 32 bytes on each path, for inlining into leaf
 * functions. Each returns false, having changed nothing that matters, if the caller must go through
 * transaction/access.h. */
#ifndef ITM_METHOD_BARRIER_H
#define ITM_METHOD_BARRIER_H

#include "method/directory.h"
#include "method/lock_table.h"
#include "method/redo_log.h"
#include "method/sequence_lock.h"
#include "transaction/undo.h"

#define ITM_ACCESS struct itm_tx *tx, void *to, const void *from, size_t size

/* Loads */

ITM_INLINE bool itm_copy_if(bool condition, void *to, const void *from, size_t size)
{
    if (unlikely(!condition))
        return false;
    memcpy(to, from, size);
    return true;
}

ITM_INLINE bool itm_access_directly(ITM_ACCESS)
{
    (void)tx;
    return itm_copy_if(true, to, from, size);
}

ITM_INLINE bool itm_load_sequenced(ITM_ACCESS)
{
    itm_read_unvalidated(to, from, size);
    return itm_clock_after_reads() == itm_thread(tx)->snapshot;
}

ITM_INLINE bool itm_load_under_version(ITM_ACCESS)
{
    itm_lock_index lock = itm_lock_of(itm_stripe_of(from));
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
ITM_INLINE bool itm_load_buffered(ITM_ACCESS)
{
    if (unlikely(tx->paths.store != ITM_STORE_BUFFERED))
        return false;
    uintptr_t stripe = itm_stripe_of(from);
    const struct itm_redo_entry *entry = itm_redo_candidate(tx, stripe);
    if (unlikely(entry->stripe != stripe))
        return !itm_redo_needs_search(tx, stripe) && itm_load_under_version(tx, to, from, size);
    uint64_t mask = itm_stripe_mask(from, size);
    if (!(entry->written & mask))
        return itm_load_under_version(tx, to, from, size);
    memcpy(to, entry->bytes + itm_offset_in_stripe(from), size);
    return (entry->written & mask) == mask;
}

ITM_INLINE bool itm_load_striped(ITM_ACCESS)
{
    if (unlikely(!itm_fits_in_stripe(from, size)))
        return false;
    if (unlikely(itm_filter_has(itm_sets(tx)->deferred_filter, itm_stripe_of(from))))
        return itm_load_buffered(tx, to, from, size);
    return itm_load_under_version(tx, to, from, size);
}

ITM_INLINE bool itm_load_unbuffered(ITM_ACCESS)
{
    return likely(itm_fits_in_stripe(from, size)) &&
           likely(!itm_filter_has(itm_sets(tx)->deferred_filter, itm_stripe_of(from))) &&
           itm_load_under_version(tx, to, from, size);
}

ITM_INLINE bool itm_load_unfenced(ITM_ACCESS)
{
    return likely(itm_fits_in_stripe(from, size)) &&
           itm_copy_if(itm_try_mark_unfenced(tx, itm_entry_of(itm_stripe_of(from))), to, from,
                       size);
}

ITM_INLINE bool itm_load_marked(ITM_ACCESS)
{
    return likely(itm_fits_in_stripe(from, size)) &&
           itm_copy_if(itm_try_mark(tx, itm_entry_of(itm_stripe_of(from)), false), to, from, size);
}

ITM_INLINE bool itm_load_beside_adds(ITM_ACCESS)
{
    return likely(!itm_filter_has(itm_sets(tx)->adds.filter, itm_stripe_of(from))) &&
           itm_load_marked(tx, to, from, size);
}

/* 2pl's second try, mostly for the first read of a stripe since its last write. It may restart. */
ITM_INLINE bool itm_load_joining(ITM_ACCESS)
{
    if (tx->paths.load == ITM_LOAD_UNFENCED)
        itm_leave_unfenced_path(tx);
    if (!itm_fits_in_stripe(from, size))
        return false;
    itm_mark_slowly(tx, itm_stripe_of(from));
    return itm_copy_if(true, to, from, size);
}

/* Loads before a store. Locking now spares ml_wt an entry in the read log, and 2pl a mark and many
 * a deadlock. */

ITM_INLINE bool itm_try_lock_at(struct itm_tx *tx, const void *address, size_t size)
{
    return likely(itm_fits_in_stripe(address, size)) &&
           likely(itm_try_lock(tx, itm_lock_of(itm_stripe_of(address))));
}

ITM_INLINE bool itm_try_write_lock_at(struct itm_tx *tx, const void *address, size_t size)
{
    return likely(itm_fits_in_stripe(address, size)) &&
           likely(itm_try_write_lock(tx, itm_entry_of(itm_stripe_of(address))));
}

ITM_INLINE bool itm_load_locking(ITM_ACCESS)
{
    if (tx->paths.store != ITM_STORE_STRIPED)
        return itm_load_striped(tx, to, from, size);
    return itm_copy_if(itm_is_in_own_frames(tx, from) || itm_try_lock_at(tx, from, size), to, from,
                       size);
}

ITM_INLINE bool itm_load_write_locking(ITM_ACCESS)
{
    return itm_copy_if(itm_is_in_own_frames(tx, from) || itm_try_write_lock_at(tx, from, size), to,
                       from, size);
}

/* The second try. It may restart. */
ITM_INLINE bool itm_load_write_locking_slowly(ITM_ACCESS)
{
    tx->method->claim(tx, (void *)from, size);
    return itm_copy_if(true, to, from, size);
}

/* Stores */

ITM_INLINE bool itm_is_in_newest_block(const struct itm_tx *tx, const void *address)
{
    return unlikely(itm_range_has(tx->newest_block, address));
}

/* `path` is a constant. */
ITM_INLINE bool itm_store_with_undo(ITM_ACCESS, enum itm_store_path path)
{
    if (unlikely(itm_is_in_own_frames(tx, to)))
        return itm_copy_if(itm_is_below_checkpoint(tx, to), to, from, size);
    if (unlikely(!itm_undo_has_room(tx, size)) ||
        (path == ITM_STORE_SEQUENCED && unlikely(!itm_try_become_writer(tx))) ||
        (path == ITM_STORE_STRIPED && !itm_try_lock_at(tx, to, size)) ||
        (path == ITM_STORE_MARKED && !itm_try_write_lock_at(tx, to, size)))
        return false;
    itm_undo_push(tx, to, size);
    return itm_copy_if(true, to, from, size);
}

/* An entry costs little more than asking whether the block is new. */
ITM_INLINE bool itm_store_logged(ITM_ACCESS)
{
    return itm_store_with_undo(tx, to, from, size, ITM_STORE_LOGGED);
}

ITM_INLINE bool itm_store_sequenced(ITM_ACCESS)
{
    return itm_is_in_newest_block(tx, to)
               ? itm_copy_if(true, to, from, size)
               : itm_store_with_undo(tx, to, from, size, ITM_STORE_SEQUENCED);
}

ITM_INLINE bool itm_store_striped(ITM_ACCESS)
{
    return itm_is_in_newest_block(tx, to)
               ? itm_copy_if(true, to, from, size)
               : itm_store_with_undo(tx, to, from, size, ITM_STORE_STRIPED);
}

ITM_INLINE bool itm_store_marked(ITM_ACCESS)
{
    return itm_is_in_newest_block(tx, to)
               ? itm_copy_if(true, to, from, size)
               : itm_store_with_undo(tx, to, from, size, ITM_STORE_MARKED);
}

ITM_INLINE bool itm_store_buffered(ITM_ACCESS)
{
    if (itm_is_in_newest_block(tx, to))
        return itm_copy_if(true, to, from, size);
    struct itm_sets *sets = itm_sets(tx);
    uintptr_t stripe = itm_stripe_of(to);
    if (unlikely((uintptr_t)to >= itm_stack_pointer())) {
        if (unlikely(!itm_range_has(itm_thread(tx)->stack, (void *)itm_stack_pointer())))
            return false;
        if (itm_range_has(itm_thread(tx)->stack, to))
            return !itm_filter_has(sets->deferred_filter, stripe) &&
                   itm_store_with_undo(tx, to, from, size, ITM_STORE_STRIPED);
    }
    if (unlikely(!itm_fits_in_stripe(to, size)) || unlikely(itm_range_has(tx->new_blocks, to)))
        return false;

    if (unlikely(itm_filter_has(sets->deferred_filter, stripe))) {
        struct itm_redo_entry *entry = itm_redo_candidate(tx, stripe);
        if (likely(entry->stripe == stripe)) {
            if (unlikely(entry->stamp < sets->redo.stamp))
                return false;
            itm_redo_put(entry, to, from, size);
            return true;
        }
        if (itm_redo_needs_search(tx, stripe))
            return false;
        sets->redo.crowded_filter |= itm_filter_bit(stripe);
    }
    if (unlikely(itm_log_is_full(&sets->redo.entries)))
        return false;
    itm_redo_put(itm_redo_append(tx, stripe), to, from, size);
    return true;
}

ITM_INLINE bool itm_store_beside_adds(ITM_ACCESS)
{
    if (size > 8 || itm_filter_has(itm_sets(tx)->adds.filter, itm_stripe_of(to)))
        return false;
    if (tx->method->buffer)
        return itm_store_buffered(tx, to, from, size);
    return tx->method->has_marks ? itm_store_marked(tx, to, from, size)
                                 : itm_store_striped(tx, to, from, size);
}

#endif
