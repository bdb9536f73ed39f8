/* The common cases of a load and a store of up to 32 bytes, for inlining into leaf functions. Each
 * returns false, having changed nothing that matters, if the caller must go through core/access.h.
 */
#ifndef ITM_METHOD_BARRIER_H
#define ITM_METHOD_BARRIER_H

#include "core/undo.h"
#include "method/lock_table.h"
#include "method/redo_log.h"
#include "method/sequence_lock.h"

ITM_INLINE bool itm_try_load_stripe(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uintptr_t stripe = itm_stripe_of(from);
    itm_lock_index lock = itm_lock_of(stripe);
    uint64_t word = itm_lock_word(lock);
    itm_race_window();
    itm_read_unvalidated(to, from, size);
    if (unlikely(word > tx->snapshot))
        return word == itm_owned_by(tx);
    if (unlikely(itm_lock_word_after_reads(lock) != word) || unlikely(itm_log_is_full(&tx->reads)))
        return false;
    itm_log_lock(&tx->reads, lock);
    return true;
}

/* For a stripe that the filter has. A pending add shows in the store path. */
ITM_INLINE bool itm_try_buffered_load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (tx->paths.store != ITM_STORE_BUFFERED || !itm_redo_is_short(tx))
        return false;
    const struct itm_redo_entry *entry =
        itm_redo_scan(tx, itm_log_at(&tx->redo.entries, 0), itm_stripe_of(from));
    uint64_t mask = itm_stripe_mask(from, size);
    if (!entry || !(entry->written & mask))
        return itm_try_load_stripe(tx, to, from, size);
    memcpy(to, entry->bytes + itm_offset_in_stripe(from), size);
    return (entry->written & mask) == mask;
}

ITM_INLINE bool itm_try_load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uint8_t path = tx->paths.load;
    if (likely(path == ITM_LOAD_STRIPED)) {
        if (unlikely(!itm_fits_in_stripe(from, size)))
            return false;
        if (unlikely(itm_filter_has(tx->deferred_filter, itm_stripe_of(from))))
            return itm_try_buffered_load(tx, to, from, size);
        return itm_try_load_stripe(tx, to, from, size);
    }
    itm_read_unvalidated(to, from, size);
    return path == ITM_LOAD_DIRECT || itm_clock_is_still(tx->snapshot);
}

/* Under ml_wt, locking now spares the read log an entry. */
ITM_INLINE bool itm_try_load_for_write(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (tx->paths.store != ITM_STORE_STRIPED || unlikely(itm_is_in_own_frames(tx, from)))
        return itm_try_load(tx, to, from, size);
    if (unlikely(!itm_fits_in_stripe(from, size)) ||
        unlikely(!itm_try_lock(tx, itm_lock_of(itm_stripe_of(from)))))
        return false;
    memcpy(to, from, size);
    return true;
}

ITM_INLINE bool itm_try_buffered_store(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (unlikely(!itm_fits_in_stripe(to, size)) || unlikely(itm_range_has(tx->new_blocks, to)))
        return false;
    uintptr_t stripe = itm_stripe_of(to);
    struct itm_redo_entry *entry = NULL;
    if (itm_filter_has(tx->deferred_filter, stripe)) {
        if (unlikely(!itm_redo_is_short(tx)))
            return false;
        entry = itm_redo_scan(tx, itm_log_at(&tx->redo.entries, 0), stripe);
        if (entry && unlikely(entry->stamp < tx->redo.stamp))
            return false;
    }
    if (!entry) {
        if (unlikely(itm_log_is_full(&tx->redo.entries)))
            return false;
        entry = itm_redo_append(tx, stripe);
    }
    itm_redo_put(entry, to, from, size);
    return true;
}

ITM_INLINE bool itm_try_claim(struct itm_tx *tx, const void *start, size_t size)
{
    uint8_t path = tx->paths.store;
    /* tl2 writes in place only on the stack, and needs the general code if it has buffered any. */
    if (path == ITM_STORE_STRIPED ||
        (path == ITM_STORE_BUFFERED && !itm_filter_has(tx->deferred_filter, itm_stripe_of(start))))
        return likely(itm_fits_in_stripe(start, size)) &&
               likely(itm_try_lock(tx, itm_lock_of(itm_stripe_of(start))));
    return path == ITM_STORE_LOGGED || (path == ITM_STORE_SEQUENCED && itm_try_become_writer(tx));
}

ITM_INLINE bool itm_try_store(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uint8_t path = tx->paths.store;
    if (likely(!itm_range_has(tx->newest_block, to)) && likely(path != ITM_STORE_DIRECT)) {
        if (path == ITM_STORE_BUFFERED && likely(!itm_is_on_stack(tx, to)))
            return itm_try_buffered_store(tx, to, from, size);
        if (unlikely(itm_is_in_own_frames(tx, to))) {
            if (!itm_is_below_checkpoint(tx, to))
                return false;
        } else if (likely(itm_undo_has_room(tx, size)) && itm_try_claim(tx, to, size)) {
            itm_undo_push(tx, to, size);
        } else {
            return false;
        }
    }
    memcpy(to, from, size);
    return true;
}

#endif
