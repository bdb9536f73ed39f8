/* The undo log: old bytes, played back in reverse. It holds exactly the bytes that were written,
 * so neighbours are never touched. */
#ifndef ITM_TRANSACTION_UNDO_H
#define ITM_TRANSACTION_UNDO_H

#include "transaction/entries.h"
#include "transaction/part.h"

#include <string.h>

/* For barriers, where `size` is a small constant. */
ITM_INLINE bool itm_undo_has_room(const struct itm_tx *tx, size_t size)
{
    if (size <= 8)
        return !itm_log_is_full(&tx->undo);
    return itm_log_room(&tx->undo) >= size / 8 * sizeof(struct itm_undo_entry);
}

ITM_INLINE void itm_undo_push(struct itm_tx *tx, void *address, size_t size)
{
    size_t piece = size < 8 ? size : 8;
    struct itm_undo_entry *entry = itm_log_end(&tx->undo);
    for (size_t done = 0; done < size; done += piece, entry++) {
        entry->address = (char *)address + done;
        entry->size = (uint32_t)piece;
        entry->flags = 0;
        memcpy(entry->bytes, (char *)address + done, piece);
    }
    itm_log_set_end(&tx->undo, entry);
}

ITM_INLINE const void *itm_undo_bytes_of(const struct itm_tx *tx,
                                         const struct itm_undo_entry *entry)
{
    return entry->flags & ITM_UNDO_BLOCK ? itm_log_at(&tx->undo_bytes, entry->offset)
                                         : entry->bytes;
}

/* For a commit that can no longer fail, before it unlocks anything; see fork/repair.h. */
ITM_INLINE void itm_undo_abandon(struct itm_tx *tx)
{
    itm_log_truncate(&tx->undo, 0);
    itm_order_for_fork();
}

/* For an address in the transaction's own frames: whether the innermost level made its frame. */
ITM_INLINE bool itm_is_below_checkpoint(const struct itm_tx *tx, const void *address)
{
    return (uintptr_t)address < itm_last_level(tx)->checkpoint.sp;
}

/* Whether no rollback could need the old bytes: they were allocated, or their stack frame was
 * made, within the innermost level. */
ITM_INLINE bool itm_undo_is_needless(const struct itm_tx *tx, const void *address)
{
    return itm_range_has(tx->newest_block, address) ||
           (itm_is_in_own_frames(tx, address) && itm_is_below_checkpoint(tx, address));
}

/* Whether the entry's memory outlives a rollback to the level. */
ITM_INLINE bool itm_undo_applies(const struct itm_undo_entry *entry, const struct itm_level *level)
{
    uintptr_t address = (uintptr_t)entry->address;
    return !(entry->flags & ITM_UNDO_FRAME) ||
           (address >= level->checkpoint.sp && address < level->frames_end);
}

/* Saves any range, if the transaction is revocable. */
void itm_undo_save(struct itm_tx *tx, void *address, size_t size);

void itm_undo_roll_back(struct itm_tx *tx, const struct itm_level *level);

/* No rollback will touch the range on account of earlier writes. */
void itm_undo_forget(struct itm_tx *tx, const char *start, size_t size);

/* Drops the first bytes of an entry. */
void itm_undo_trim_front(struct itm_undo_entry *entry, size_t bytes);

/* Drops what an earlier entry of the same level has saved already. */
void itm_undo_compact(struct itm_tx *tx);

ITM_INLINE void itm_undo_clear(struct itm_tx *tx)
{
    itm_log_truncate(&tx->undo, 0);
    itm_log_truncate(&tx->undo_bytes, 0);
}

#endif
