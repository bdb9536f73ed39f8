/* Keeps the undo log in proportion to the distinct bytes written.
 *
 * Of a level's entries for one byte, only the oldest decides what a rollback leaves there. Barriers
 * do not look for repeats; this pass removes them when the log is full, so its cost is amortized.
 */
#include "transaction/undo.h"

#include "base/pages.h"
#include "base/stripe.h"

/* The bytes of one stripe that the level has saved so far. */
struct saved_bytes {
    uintptr_t stripe;
    uint64_t mask;
};

struct saved_set {
    struct saved_bytes *slots;
    unsigned bits;
};

static uint64_t *saved_in(struct saved_set set, uintptr_t stripe)
{
    size_t last = ((size_t)1 << set.bits) - 1;
    size_t at = itm_stripe_hash(stripe, set.bits);
    while (set.slots[at].mask && set.slots[at].stripe != stripe)
        at = (at + 1) & last;
    set.slots[at].stripe = stripe;
    return &set.slots[at].mask;
}

/* Shrinks the entry to span only its bytes that are new to the set, and adds them. */
static void trim_to_new_bytes(struct saved_set set, struct itm_undo_entry *entry)
{
    size_t first_new = entry->size;
    size_t end_of_new = 0;
    for (size_t done = 0, piece; done < entry->size; done += piece) {
        const char *address = entry->address + done;
        piece = itm_part_in_stripe(address, entry->size - done);
        uint64_t *saved = saved_in(set, itm_stripe_of(address));
        uint64_t mask = itm_stripe_mask(address, piece);
        uint64_t new_bytes = (mask & ~*saved) >> itm_offset_in_stripe(address);
        *saved |= mask;
        if (new_bytes) {
            if (!end_of_new)
                first_new = done + (size_t)__builtin_ctzl(new_bytes);
            end_of_new = done + 64 - (size_t)__builtin_clzl(new_bytes);
        }
    }
    entry->size = (uint32_t)end_of_new;
    if (end_of_new && first_new)
        itm_undo_trim_front(entry, first_new);
}

/* An upper bound, which is tight for runs of neighbouring writes. */
static size_t count_stripes(const struct itm_undo_entry *entry, const struct itm_undo_entry *end)
{
    size_t count = 0;
    for (uintptr_t previous = UINTPTR_MAX; entry != end; entry++) {
        if (!entry->size)
            continue;
        uintptr_t first = itm_stripe_of(entry->address);
        uintptr_t last = itm_stripe_of(entry->address + entry->size - 1);
        count += last - first + (first != previous);
        previous = last;
    }
    return count;
}

static void trim_level(const struct itm_level *level, struct itm_undo_entry *entry,
                       const struct itm_undo_entry *end)
{
    size_t stripes = count_stripes(entry, end);
    struct saved_set set = {.bits = 1};
    while ((size_t)1 << set.bits <= stripes + stripes / 2)
        set.bits++;
    size_t size = sizeof *set.slots << set.bits;
    set.slots = itm_buffer_take(itm_buffer_size(size));
    if (!set.slots)
        return;
    memset(set.slots, 0, size);

    /* A fork must wait for the compaction to end, and what is left untrimmed does no harm. */
    for (; entry != end && !itm_is_forking(); entry++) {
        if (itm_undo_applies(entry, level))
            trim_to_new_bytes(set, entry);
        else
            entry->size = 0;
    }
    itm_buffer_give_back(set.slots, itm_buffer_size(size));
}

static void keep(struct itm_tx *tx, struct itm_undo_entry entry)
{
    if (entry.flags & ITM_UNDO_BLOCK) {
        const char *bytes = itm_log_at(&tx->undo_bytes, entry.offset);
        entry.offset = itm_log_used(&tx->undo_bytes);
        memmove(itm_log_push(&tx->undo_bytes, entry.size), bytes, entry.size);
    }
    *(struct itm_undo_entry *)itm_log_push(&tx->undo, sizeof entry) = entry;
}

void itm_undo_compact(struct itm_tx *tx)
{
    struct itm_undo_entry *entry = itm_log_at(&tx->undo, 0);
    struct itm_undo_entry *end_of_log = itm_log_end(&tx->undo);
    /* The logs are refilled from their own contents, never overtaking what is yet to be read. */
    itm_undo_clear(tx);

    struct itm_level *level;
    ITM_FOR_EACH_ENTRY (level, &tx->levels) {
        struct itm_undo_entry *end =
            level == itm_last_level(tx) ? end_of_log : itm_log_at(&tx->undo, level[1].undo_mark);
        level->undo_mark = itm_log_used(&tx->undo);
        level->undo_bytes_mark = itm_log_used(&tx->undo_bytes);
        trim_level(level, entry, end);
        for (; entry != end; entry++)
            if (entry->size)
                keep(tx, *entry);
    }
}
