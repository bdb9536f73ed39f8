/* Takes notes, and keeps their log in proportion to the distinct stripes. */
#include "blocking/notes.h"

#include "base/pages.h"
#include "base/sanitizer.h"
#include "base/stripe.h"
#include "transaction/observers.h"

#include <string.h>

enum {
    NOTES_AT_HOME = 64,
    BEGINS_TO_NOTE = 256,
    SLOTS_ON_STACK = 4 * NOTES_AT_HOME
};

void itm_notes_init(struct itm_tx *tx)
{
    itm_add_log(tx, &itm_sleeper(tx)->notes, sizeof(struct itm_note), NOTES_AT_HOME);
}

void itm_keep_notes(struct itm_tx *tx)
{
    itm_sleeper(tx)->begins_to_note = BEGINS_TO_NOTE;
    itm_observe_begins(tx);
}

/* `slots` is a hash table of positions, counted from one. */
static void merge(struct itm_log *log, uint32_t *slots, unsigned bits)
{
    memset(slots, 0, sizeof *slots << bits);
    struct itm_note *notes = itm_log_at(log, 0);
    const struct itm_note *end = itm_log_end(log);
    uint32_t kept = 0;
    for (const struct itm_note *note = notes; note != end; note++) {
        size_t at = itm_stripe_hash(note->stripe, bits);
        while (slots[at] && notes[slots[at] - 1].stripe != note->stripe)
            at = (at + 1) % ((size_t)1 << bits);
        if (slots[at]) {
            notes[slots[at] - 1].bytes |= note->bytes;
        } else {
            notes[kept] = *note;
            slots[at] = ++kept;
        }
    }
    itm_log_truncate(log, kept * sizeof *notes);
}

void itm_merge_notes(struct itm_tx *tx)
{
    struct itm_log *log = &itm_sleeper(tx)->notes;
    unsigned bits = 1;
    while ((size_t)1 << bits < 2 * itm_log_used(log) / sizeof(struct itm_note))
        bits++;
    uint32_t on_stack[SLOTS_ON_STACK];
    if ((size_t)1 << bits <= SLOTS_ON_STACK) {
        merge(log, on_stack, bits);
        return;
    }
    size_t size = itm_buffer_size(sizeof(uint32_t) << bits);
    uint32_t *slots = itm_buffer_take(size);
    if (slots) {
        merge(log, slots, bits);
        itm_buffer_give_back(slots, size);
    }
}

static ITM_NOINLINE bool make_room(struct itm_tx *tx)
{
    struct itm_log *log = &itm_sleeper(tx)->notes;
    itm_merge_notes(tx);
    if (itm_log_room(log) >= itm_log_used(log))
        return true;
    return tx->run.notes == ITM_NOTING_ALL && itm_grow_log(tx, log, sizeof(struct itm_note));
}

void itm_note_read(struct itm_tx *tx, const void *start, size_t size)
{
    if (itm_is_in_own_frames(tx, start))
        return;
    struct itm_log *log = &itm_sleeper(tx)->notes;
    for (size_t done = 0, piece; done < size; done += piece) {
        const char *address = (const char *)start + done;
        piece = itm_part_in_stripe(address, size - done);
        struct itm_note note = {itm_stripe_of(address), itm_stripe_mask(address, piece)};
        struct itm_note *end = itm_log_end(log);
        if (!itm_log_is_empty(log) && end[-1].stripe == note.stripe) {
            end[-1].bytes |= note.bytes;
        } else if (likely(!itm_log_is_full(log)) || make_room(tx)) {
            *(struct itm_note *)itm_log_push(log, sizeof note) = note;
        } else {
            tx->run.notes = ITM_NOT_NOTING;
            if (!itm_is_profiling && !itm_has_sanitizer())
                tx->paths.load &= (uint8_t)~ITM_LOAD_OBSERVED;
            return;
        }
    }
}
