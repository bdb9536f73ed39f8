/* Makes a watch, and compares its values with memory. */
#include "blocking/watch.h"

#include "base/pages.h"
#include "blocking/notes.h"
#include "transaction/access.h"

/* Takes the lowest run of bits out of `bytes`, and returns its length. */
static size_t take_run(uint64_t *bytes, size_t *offset)
{
    *offset = (size_t)__builtin_ctzl(*bytes);
    uint64_t run = *bytes & ~(*bytes + (*bytes & -*bytes));
    *bytes ^= run;
    return ITM_STRIPE_SIZE - (size_t)__builtin_clzl(run) - *offset;
}

static size_t buffer_size(const struct itm_watch *watch)
{
    return itm_buffer_size(watch->count * sizeof *watch->stripes);
}

/* A rerun would not touch the same blocks if it allocates, or has a hook that may free them, nor go
 * the same way if it peeks. */
static bool depends_on_notes_alone(const struct itm_tx *tx)
{
    return !tx->new_blocks.size && !tx->run.has_abort_hooks && !tx->run.has_peeked;
}

void itm_make_watch(struct itm_tx *tx, struct itm_watch *watch)
{
    itm_merge_notes(tx);
    const struct itm_note *notes = itm_log_at(&itm_sleeper(tx)->notes, 0);
    watch->count = itm_log_used(&itm_sleeper(tx)->notes) / sizeof *notes;
    bool is_small = watch->count <= ITM_SMALL_WATCH;
    watch->stripes = is_small || !tx->run.notes ? NULL : itm_buffer_take(buffer_size(watch));
    watch->is_blind = !tx->run.notes || (!is_small && !watch->stripes);
    watch->has_values = is_small && !watch->is_blind && depends_on_notes_alone(tx);
    if (watch->is_blind)
        watch->count = 0;
    if (!watch->stripes)
        watch->stripes = watch->few_stripes;

    for (size_t i = 0; i < watch->count; i++) {
        watch->stripes[i] = (struct itm_watched){.note = notes[i], .watch = watch};
        for (uint64_t bytes = watch->has_values ? notes[i].bytes : 0; bytes;) {
            size_t at, size = take_run(&bytes, &at);
            itm_load_from_memory(tx, watch->values[i] + at, itm_stripe_start(notes[i].stripe) + at,
                                 size);
        }
    }
}

void itm_free_watch(struct itm_watch *watch)
{
    if (watch->stripes != watch->few_stripes)
        itm_buffer_give_back(watch->stripes, buffer_size(watch));
}

bool itm_watch_is_unchanged(struct itm_tx *tx, const struct itm_watch *watch)
{
    for (size_t i = 0; watch->has_values && i < watch->count; i++) {
        const struct itm_note *note = &watch->stripes[i].note;
        for (uint64_t bytes = note->bytes; bytes;) {
            char present[ITM_STRIPE_SIZE];
            size_t at, size = take_run(&bytes, &at);
            itm_load_from_memory(tx, present, itm_stripe_start(note->stripe) + at, size);
            if (memcmp(present, watch->values[i] + at, size) != 0)
                return false;
        }
    }
    return watch->has_values;
}
