/* tl2's buffered writes: one entry for each stripe, with a mask of the bytes written.
 *
 * A one-word filter keeps most accesses away from the log. Behind it, the newest few entries are
 * searched in turn, and the rest through an index that is built only when a search needs it.
 *
 * Each level has a stamp, higher than any before it. An entry with a lower stamp belongs to an
 * enclosing level, and is copied to the history before its first change. */
#ifndef ITM_METHOD_REDO_LOG_H
#define ITM_METHOD_REDO_LOG_H

#include "core/descriptor.h"
#include "core/stripe.h"

#include <string.h>

ITM_INLINE bool itm_is_on_stack(const struct itm_tx *tx, const void *address)
{
    return (uintptr_t)address >= itm_stack_pointer() && (uintptr_t)address < tx->redo.stack_end;
}

/* The caller has made sure of the room, and that the stripe has no entry. */
ITM_INLINE struct itm_redo_entry *itm_redo_append(struct itm_tx *tx, uintptr_t stripe)
{
    tx->deferred_filter |= itm_filter_bit(stripe);
    struct itm_redo_entry *entry = itm_log_push(&tx->redo.entries, sizeof *entry);
    entry->stripe = stripe;
    entry->written = 0;
    entry->stamp = tx->redo.stamp;
    return entry;
}

enum {
    ITM_REDO_LONGEST_SCAN = 16
};

ITM_INLINE bool itm_redo_is_short(const struct itm_tx *tx)
{
    return itm_log_used(&tx->redo.entries) <= ITM_REDO_LONGEST_SCAN * sizeof(struct itm_redo_entry);
}

/* Searches the entries from `first` on, newest first. NULL if none is the stripe's. */
ITM_INLINE struct itm_redo_entry *
itm_redo_scan(const struct itm_tx *tx, const struct itm_redo_entry *first, uintptr_t stripe)
{
    for (struct itm_redo_entry *entry = itm_log_end(&tx->redo.entries); entry-- != first;)
        if (entry->stripe == stripe)
            return entry;
    return NULL;
}

ITM_INLINE void itm_redo_put(struct itm_redo_entry *entry, void *to, const void *from, size_t size)
{
    entry->written |= itm_stripe_mask(to, size);
    memcpy(entry->bytes + itm_offset_in_stripe(to), from, size);
}

void itm_redo_write(struct itm_tx *tx, void *to, const void *from, size_t size);

/* Lays the buffered bytes of a range over a copy of it. */
void itm_redo_overlay(struct itm_tx *tx, void *copy, const void *start, size_t size);

/* Drops the buffered bytes of a range that is about to be written in place. */
void itm_redo_forget(struct itm_tx *tx, const void *start, size_t size);

/* Copies the masked bytes of one stripe. Bit 0 stands for the first byte of both pointers. */
ITM_INLINE void itm_copy_masked(char *to, const char *from, uint64_t mask)
{
    if (mask == UINT64_MAX) {
        memcpy(to, from, ITM_STRIPE_SIZE);
        return;
    }
    while (mask) {
        int at = __builtin_ctzl(mask);
        if ((uint8_t)(mask >> at) == 0xff) {
            memcpy(to + at, from + at, 8);
            mask ^= UINT64_C(0xff) << at;
        } else if ((mask >> at & 0xf) == 0xf) {
            memcpy(to + at, from + at, 4);
            mask ^= UINT64_C(0xf) << at;
        } else {
            to[at] = from[at];
            mask &= mask - 1;
        }
    }
}

ITM_INLINE void itm_redo_clear(struct itm_tx *tx)
{
    tx->deferred_filter = 0;
    tx->redo.indexed = 0;
    itm_log_truncate(&tx->redo.entries, 0);
}

void itm_redo_begin_level(struct itm_tx *tx, struct itm_level *level);
void itm_redo_commit_level(struct itm_tx *tx, const struct itm_level *level);
void itm_redo_cancel_level(struct itm_tx *tx, const struct itm_level *level);

#endif
