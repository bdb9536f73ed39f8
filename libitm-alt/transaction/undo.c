/* Saves old bytes, plays them back, and forgets them. */
#include "transaction/undo.h"

#include "transaction/irrevocable.h"
#include "transaction/rollback.h"

#define LARGEST_BLOCK ((size_t)1 << 30)

static bool make_room_in(struct itm_tx *tx, struct itm_log *log, size_t bytes)
{
    if (itm_log_room(log) >= bytes)
        return true;
    if (itm_log_used(log) >= ITM_LOG_COMPACTION_SIZE) {
        /* A compaction reads both logs, so it must buy room in proportion to both. */
        bool before = itm_begin_rearranging(tx);
        itm_undo_compact(tx);
        itm_end_rearranging(tx, before);
        if (itm_log_room(log) >= bytes + itm_log_used(&tx->undo) + itm_log_used(&tx->undo_bytes))
            return true;
    }
    return itm_grow_log(tx, log, bytes) || itm_log_room(log) >= bytes + itm_log_used(log) / 4;
}

static void save_piece(struct itm_tx *tx, char *address, size_t size)
{
    bool is_block = size > sizeof(uint64_t);
    if (!make_room_in(tx, &tx->undo, sizeof(struct itm_undo_entry)) ||
        (is_block && !make_room_in(tx, &tx->undo_bytes, size))) {
        itm_out_of_log_memory(tx);
        return;
    }
    struct itm_undo_entry *entry = itm_log_end(&tx->undo);
    entry->address = address;
    entry->size = (uint32_t)size;
    entry->flags = itm_is_in_own_frames(tx, address) ? ITM_UNDO_FRAME : 0;
    if (is_block) {
        entry->flags |= ITM_UNDO_BLOCK;
        entry->offset = itm_log_used(&tx->undo_bytes);
    }
    memcpy(is_block ? itm_log_push(&tx->undo_bytes, size) : entry->bytes, address, size);
    itm_log_set_end(&tx->undo, entry + 1);
}

void itm_undo_save(struct itm_tx *tx, void *address, size_t size)
{
    if (!itm_is_revocable(tx) || itm_undo_is_needless(tx, address))
        return;
    for (size_t done = 0; done < size && itm_is_revocable(tx); done += LARGEST_BLOCK)
        save_piece(tx, (char *)address + done,
                   size - done < LARGEST_BLOCK ? size - done : LARGEST_BLOCK);
}

void itm_undo_roll_back(struct itm_tx *tx, const struct itm_level *level)
{
    const struct itm_undo_entry *first = itm_log_at(&tx->undo, level->undo_mark);
    for (const struct itm_undo_entry *entry = itm_log_end(&tx->undo); entry != first;) {
        entry--;
        if (likely(!entry->flags && entry->size == sizeof entry->bytes))
            memcpy(entry->address, entry->bytes, sizeof entry->bytes);
        else if (itm_undo_applies(entry, level))
            memcpy(entry->address, itm_undo_bytes_of(tx, entry), entry->size);
    }
    itm_log_set_end(&tx->undo, (void *)first);
    itm_log_truncate(&tx->undo_bytes, level->undo_bytes_mark);
}

void itm_undo_trim_front(struct itm_undo_entry *entry, size_t bytes)
{
    entry->address += bytes;
    entry->size -= (uint32_t)bytes;
    if (entry->flags & ITM_UNDO_BLOCK)
        entry->offset += bytes;
    else
        memmove(entry->bytes, entry->bytes + bytes, entry->size);
}

/* Inserts a copy of the entry at `offset` right after it. */
static struct itm_undo_entry *duplicate(struct itm_tx *tx, size_t offset)
{
    const size_t entry_size = sizeof(struct itm_undo_entry);
    if (itm_log_is_full(&tx->undo) && !itm_grow_log(tx, &tx->undo, entry_size))
        itm_fail(tx, "out of memory for the undo log in _ITM_dropReferences");
    struct itm_undo_entry *entry = itm_log_at(&tx->undo, offset);
    memmove(entry + 1, entry, itm_log_used(&tx->undo) - offset);
    itm_log_push(&tx->undo, entry_size);

    struct itm_level *level;
    ITM_FOR_EACH_ENTRY (level, &tx->levels)
        if (level->undo_mark > offset)
            level->undo_mark += entry_size;
    return entry;
}

/* Keeps a loop that writes and forgets from searching an ever longer log. */
static void drop_empty_tail(struct itm_tx *tx)
{
    while (itm_is_revocable(tx) && itm_log_used(&tx->undo) > itm_last_level(tx)->undo_mark &&
           !((struct itm_undo_entry *)itm_log_end(&tx->undo))[-1].size)
        tx->undo.next -= sizeof(struct itm_undo_entry);
}

void itm_undo_forget(struct itm_tx *tx, const char *start, size_t size)
{
    uintptr_t low = (uintptr_t)start;
    uintptr_t high = size > UINTPTR_MAX - low ? UINTPTR_MAX : low + size;
    for (size_t at = 0; size && at < itm_log_used(&tx->undo); at += sizeof(struct itm_undo_entry)) {
        struct itm_undo_entry *entry = itm_log_at(&tx->undo, at);
        uintptr_t first = (uintptr_t)entry->address;
        uintptr_t end = first + entry->size;
        if (end <= low || first >= high)
            continue;
        if (first >= low) {
            itm_undo_trim_front(entry, (end < high ? end : high) - first);
            continue;
        }
        /* The copy keeps the part beyond the range. */
        if (end > high) {
            entry = duplicate(tx, at);
            itm_undo_trim_front(entry + 1, high - first);
        }
        entry->size = (uint32_t)(low - first);
    }
    drop_empty_tail(tx);
}
