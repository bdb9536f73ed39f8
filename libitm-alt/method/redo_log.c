/* The redo log's index, ranges and nested levels. */
#include "method/redo_log.h"

#include "transaction/rollback.h"

enum {
    LONGEST_SCAN = 16
};

#define NO_ENTRY UINT32_MAX

static struct itm_redo_entry *entry_at(const struct itm_redo *redo, size_t position)
{
    return (struct itm_redo_entry *)itm_log_at(&redo->entries, 0) + position;
}

static size_t entry_count(const struct itm_redo *redo)
{
    return itm_log_used(&redo->entries) / sizeof(struct itm_redo_entry);
}

static ITM_COLD void grow(struct itm_tx *tx, struct itm_log *log, size_t bytes)
{
    if (entry_count(&itm_sets(tx)->redo) >= NO_ENTRY / 8 || !itm_grow_log(tx, log, bytes))
        itm_restart_serially(tx, ITM_CAUSE_NO_MEMORY);
}

/* The buckets log stays empty: its room is the table. */
static unsigned bucket_bits(const struct itm_redo *redo)
{
    return 63U - (unsigned)__builtin_clzl(itm_log_room(&redo->buckets) / sizeof(uint32_t));
}

static uint32_t *bucket_of(const struct itm_redo *redo, uintptr_t stripe)
{
    return (uint32_t *)itm_log_at(&redo->buckets, 0) + itm_stripe_hash(stripe, bucket_bits(redo));
}

/* Buckets are never cleared. Indexing an entry overwrites its bucket, so a bucket is current
 * exactly if it names an indexed entry that belongs in it. */
static uint32_t first_in(const struct itm_redo *redo, const uint32_t *bucket)
{
    if (*bucket < redo->indexed && bucket_of(redo, entry_at(redo, *bucket)->stripe) == bucket)
        return *bucket;
    return NO_ENTRY;
}

static ITM_NOINLINE void index_all_entries(struct itm_tx *tx)
{
    struct itm_redo *redo = &itm_sets(tx)->redo;
    size_t count = entry_count(redo);
    if (count > (size_t)1 << bucket_bits(redo)) {
        grow(tx, &redo->buckets, 2 * count * sizeof(uint32_t));
        redo->indexed = 0;
    }
    for (; redo->indexed < count; redo->indexed++) {
        struct itm_redo_entry *entry = entry_at(redo, redo->indexed);
        uint32_t *bucket = bucket_of(redo, entry->stripe);
        entry->older = first_in(redo, bucket);
        *bucket = redo->indexed;
    }
}

static struct itm_redo_entry *find(struct itm_tx *tx, uintptr_t stripe)
{
    struct itm_redo *redo = &itm_sets(tx)->redo;
    if (!itm_filter_has(itm_sets(tx)->deferred_filter, stripe))
        return NULL;
    struct itm_redo_entry *end = itm_log_end(&redo->entries);
    if (end - entry_at(redo, redo->indexed) > LONGEST_SCAN)
        index_all_entries(tx);
    for (struct itm_redo_entry *entry = entry_at(redo, redo->indexed); entry != end; entry++)
        if (entry->stripe == stripe)
            return entry;
    if (!redo->indexed)
        return NULL;
    for (uint32_t at = first_in(redo, bucket_of(redo, stripe)); at != NO_ENTRY;
         at = entry_at(redo, at)->older)
        if (entry_at(redo, at)->stripe == stripe)
            return entry_at(redo, at);
    return NULL;
}

static void prepare_to_change(struct itm_tx *tx, struct itm_redo_entry *entry)
{
    struct itm_redo *redo = &itm_sets(tx)->redo;
    if (likely(entry->stamp >= redo->stamp))
        return;
    if (itm_log_is_full(&redo->history))
        grow(tx, &redo->history, sizeof(struct itm_redo_version));
    struct itm_redo_version *version = itm_log_push(&redo->history, sizeof *version);
    *version = (struct itm_redo_version){(size_t)(entry - entry_at(redo, 0)), *entry};
    entry->stamp = redo->stamp;
}

/* For a block and a short log, one pass over the log is cheaper than a search for each stripe. */
static bool is_surely_unbuffered(const struct itm_tx *tx, const void *start, size_t size)
{
    if (size <= ITM_STRIPE_SIZE ||
        entry_count(&itm_sets(tx)->redo) > size / ITM_STRIPE_SIZE * LONGEST_SCAN)
        return false;
    uintptr_t first = itm_stripe_of(start);
    uintptr_t span = itm_stripe_of((const char *)start + size - 1) - first;
    const struct itm_redo_entry *entry;
    ITM_FOR_EACH_ENTRY (entry, &itm_sets(tx)->redo.entries)
        if (entry->stripe - first <= span)
            return false;
    return true;
}

void itm_redo_write(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    for (size_t done = 0, piece; done < size; done += piece) {
        char *address = (char *)to + done;
        piece = itm_part_in_stripe(address, size - done);
        struct itm_redo_entry *entry = find(tx, itm_stripe_of(address));
        if (entry) {
            prepare_to_change(tx, entry);
        } else {
            if (unlikely(itm_log_is_full(&itm_sets(tx)->redo.entries)))
                grow(tx, &itm_sets(tx)->redo.entries, sizeof *entry);
            itm_sets(tx)->redo.crowded_filter |=
                itm_sets(tx)->deferred_filter & itm_filter_bit(itm_stripe_of(address));
            entry = itm_redo_append(tx, itm_stripe_of(address));
        }
        /* Constant sizes become plain moves. */
        const char *bytes = (const char *)from + done;
        if (piece == ITM_STRIPE_SIZE)
            itm_redo_put(entry, itm_stripe_start(entry->stripe), bytes, ITM_STRIPE_SIZE);
        else if (piece == 8)
            itm_redo_put(entry, address, bytes, 8);
        else
            itm_redo_put(entry, address, bytes, piece);
    }
}

void itm_redo_overlay(struct itm_tx *tx, void *copy, const void *start, size_t size)
{
    if (is_surely_unbuffered(tx, start, size))
        return;
    for (size_t done = 0, piece; done < size; done += piece) {
        const char *address = (const char *)start + done;
        piece = itm_part_in_stripe(address, size - done);
        const struct itm_redo_entry *entry = find(tx, itm_stripe_of(address));
        size_t offset = itm_offset_in_stripe(address);
        if (entry)
            itm_copy_masked((char *)copy + done, entry->bytes + offset,
                            (entry->written & itm_stripe_mask(address, piece)) >> offset);
    }
}

void itm_redo_forget(struct itm_tx *tx, const void *start, size_t size)
{
    if (is_surely_unbuffered(tx, start, size))
        return;
    for (size_t done = 0, piece; done < size; done += piece) {
        const char *address = (const char *)start + done;
        piece = itm_part_in_stripe(address, size - done);
        struct itm_redo_entry *entry = find(tx, itm_stripe_of(address));
        if (entry) {
            prepare_to_change(tx, entry);
            entry->written &= ~itm_stripe_mask(address, piece);
        }
    }
}

void itm_redo_begin_level(struct itm_tx *tx, struct itm_level *level)
{
    struct itm_redo *redo = &itm_sets(tx)->redo;
    level->redo_mark = (struct itm_redo_mark){itm_log_used(&redo->entries),
                                              itm_log_used(&redo->history), redo->stamp};
    redo->stamp = ++redo->last_stamp;
}

/* The parent needs only the versions that are older than itself. */
void itm_redo_commit_level(struct itm_tx *tx, const struct itm_level *level)
{
    struct itm_redo *redo = &itm_sets(tx)->redo;
    redo->stamp = level->redo_mark.parent_stamp;
    const struct itm_redo_version *end = itm_log_end(&redo->history);
    itm_log_truncate(&redo->history, level->redo_mark.history);
    for (const struct itm_redo_version *old = itm_log_end(&redo->history); old != end; old++)
        if (old->entry.stamp < redo->stamp)
            memmove(itm_log_push(&redo->history, sizeof *old), old, sizeof *old);
}

void itm_redo_cancel_level(struct itm_tx *tx, const struct itm_level *level)
{
    struct itm_redo *redo = &itm_sets(tx)->redo;
    redo->stamp = level->redo_mark.parent_stamp;
    while (itm_log_used(&redo->history) > level->redo_mark.history) {
        redo->history.next -= sizeof(struct itm_redo_version);
        struct itm_redo_version *old = itm_log_end(&redo->history);
        old->entry.older = entry_at(redo, old->position)->older;
        *entry_at(redo, old->position) = old->entry;
    }
    /* A crowded bit stays, with any entry that remains as its candidate. */
    for (const struct itm_redo_entry *entry = itm_log_at(&redo->entries, level->redo_mark.entries);
         entry != itm_log_end(&redo->entries); entry++) {
        redo->newest_with_bit[entry->stripe % 64] = 0;
        itm_sets(tx)->deferred_filter &= ~itm_filter_bit(entry->stripe) | redo->crowded_filter;
    }
    itm_log_truncate(&redo->entries, level->redo_mark.entries);
    for (size_t count = entry_count(redo); redo->indexed > count; redo->indexed--) {
        const struct itm_redo_entry *entry = entry_at(redo, redo->indexed - 1);
        *bucket_of(redo, entry->stripe) = entry->older;
    }
    if (itm_log_is_empty(&redo->entries))
        itm_sets(tx)->deferred_filter = 0;
}
