/* tl2's buffered writes: one entry for each stripe, with a mask of the bytes written.
 *
 * A one-word filter keeps most accesses away from the log. For each of its bits, barriers find a
 * candidate entry at once. Only where stripes share a bit is there a search: through the newest few
 * entries in turn, and through the rest by an index that is built when it is first needed.
 *
 * Each level has a stamp, higher than any before it. An entry with a lower stamp belongs to an
 * enclosing level, and is copied to the history before its first change. */
#ifndef ITM_METHOD_REDO_LOG_H
#define ITM_METHOD_REDO_LOG_H

#include "base/stripe.h"
#include "method/part.h"

#include <string.h>

/* The caller has made sure of the room, and that the stripe has no entry, and has marked its
 * bit as crowded if the filter had it. */
ITM_INLINE struct itm_redo_entry *itm_redo_append(struct itm_tx *tx, uintptr_t stripe)
{
    itm_sets(tx)->deferred_filter |= itm_filter_bit(stripe);
    itm_sets(tx)->redo.newest_with_bit[stripe % 64] = itm_log_used(&itm_sets(tx)->redo.entries);
    struct itm_redo_entry *entry = itm_log_push(&itm_sets(tx)->redo.entries, sizeof *entry);
    entry->stripe = stripe;
    entry->written = 0;
    entry->stamp = itm_sets(tx)->redo.stamp;
    return entry;
}

/* For a stripe that the filter has. The entry may be another stripe's. */
ITM_INLINE struct itm_redo_entry *itm_redo_candidate(const struct itm_tx *tx, uintptr_t stripe)
{
    /* Or the compiler computes the index on the path where the filter misses, too. */
    __asm__("" : "+r"(stripe));
    return itm_log_at(&itm_sets(tx)->redo.entries, itm_sets(tx)->redo.newest_with_bit[stripe % 64]);
}

ITM_INLINE bool itm_redo_needs_search(const struct itm_tx *tx, uintptr_t stripe)
{
    __asm__("" : "+r"(stripe)); /* as above */
    return itm_filter_has(itm_sets(tx)->redo.crowded_filter, stripe);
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
    if (unlikely(mask == UINT64_MAX)) {
        memcpy(to, from, ITM_STRIPE_SIZE);
        return;
    }
    while (mask) {
        size_t at = (size_t)__builtin_ctzl(mask);

        if (likely((uint8_t)(mask >> at) == 0xff)) {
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
    itm_sets(tx)->deferred_filter = 0;
    itm_sets(tx)->redo.crowded_filter = 0;
    itm_sets(tx)->redo.indexed = 0;
    itm_log_truncate(&itm_sets(tx)->redo.entries, 0);
}

void itm_redo_begin_level(struct itm_tx *tx, struct itm_level *level);
void itm_redo_commit_level(struct itm_tx *tx, const struct itm_level *level);
void itm_redo_cancel_level(struct itm_tx *tx, const struct itm_level *level);

#endif
