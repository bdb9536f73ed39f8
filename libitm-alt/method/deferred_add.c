/* Notes adds, and applies them at the commit or at the next access. */
#include "method/deferred_add.h"

#include "method/directory.h"
#include "method/lock_table.h"
#include "method/lock_wait.h"
#include "method/redo_log.h"
#include "thread/stack.h"
#include "transaction/actions.h"
#include "transaction/undo.h"

static bool is_adding(const struct itm_tx *tx)
{
    return tx->paths.store == ITM_STORE_ADDING;
}

static bool is_nested(const struct itm_tx *tx)
{
    return itm_last_level(tx) != itm_first_level(tx);
}

static struct itm_pending_add *end_of_adds(struct itm_tx *tx)
{
    return itm_sets(tx)->adds.pending + itm_sets(tx)->adds.count;
}

static itm_lock_index lock_for(const struct itm_pending_add *add)
{
    return itm_lock_of(itm_stripe_of(add->counter));
}

static void set_delta(struct itm_tx *tx, struct itm_pending_add *add, long delta)
{
    if (is_nested(tx))
        itm_undo_save(tx, &add->delta, sizeof add->delta);
    add->delta = delta;
}

static void settle(struct itm_tx *tx, struct itm_pending_add *add)
{
    long delta = add->delta;
    set_delta(tx, add, 0);
    itm_add_now(tx, add->counter, delta);
}

static void settle_within(struct itm_tx *tx, const void *start, size_t size)
{
    for (struct itm_pending_add *add = itm_sets(tx)->adds.pending; add != end_of_adds(tx); add++)
        if (add->delta && (uintptr_t)add->counter < (uintptr_t)start + size &&
            (uintptr_t)start < (uintptr_t)(add->counter + 1))
            settle(tx, add);
}

static void load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    settle_within(tx, from, size);
    itm_sets(tx)->adds.method->load(tx, to, from, size);
}

static void claim(struct itm_tx *tx, void *start, size_t size)
{
    settle_within(tx, start, size);
    itm_sets(tx)->adds.method->claim(tx, start, size);
}

static void buffer(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    settle_within(tx, to, size);
    itm_sets(tx)->adds.method->buffer(tx, to, from, size);
}

static long peek(struct itm_tx *tx, const long *address)
{
    long value = itm_sets(tx)->adds.method->peek(tx, address);
    for (struct itm_pending_add *add = itm_sets(tx)->adds.pending; add != end_of_adds(tx); add++)
        if (add->counter == address)
            value = itm_wrapping_sum(value, add->delta);
    return value;
}

static void sort_by_lock(struct itm_tx *tx)
{
    for (struct itm_pending_add *next = itm_sets(tx)->adds.pending + 1; next < end_of_adds(tx);
         next++) {
        struct itm_pending_add moved = *next;
        struct itm_pending_add *at = next;
        for (; at != itm_sets(tx)->adds.pending && lock_for(at - 1) > lock_for(&moved); at--)
            *at = at[-1];
        *at = moved;
    }
}

static void return_to_method(struct itm_tx *tx)
{
    tx->method = itm_sets(tx)->adds.method;
    if (itm_log_is_empty(&itm_sets(tx)->redo.entries))
        itm_sets(tx)->deferred_filter = 0;
}

/* In place, which is right unless the redo log has the counter. */
ITM_INLINE bool try_to_apply(struct itm_tx *tx, const struct itm_pending_add *add)
{
    if (unlikely(!itm_undo_has_room(tx, sizeof *add->counter)) ||
        unlikely(!itm_try_lock(tx, lock_for(add))))
        return false;
    itm_undo_push(tx, add->counter, sizeof *add->counter);
    *add->counter = itm_wrapping_sum(*add->counter, add->delta);
    return true;
}

/* A bit that a note shares with a buffered write is crowded, whichever came first. */
ITM_INLINE bool may_be_buffered(const struct itm_tx *tx, const struct itm_pending_add *add)
{
    return itm_filter_has(itm_sets(tx)->redo.crowded_filter, itm_stripe_of(add->counter));
}

static ITM_NOINLINE void apply_adds(struct itm_tx *tx)
{
    return_to_method(tx);
    sort_by_lock(tx);
    for (const struct itm_pending_add *add = itm_sets(tx)->adds.pending; add != end_of_adds(tx);
         add++) {
        if (!add->delta)
            continue;
        if (itm_sets_use_marks(tx)) {
            itm_write_lock_slowly(tx, itm_stripe_of(add->counter));
            /* No barrier: an owner's second look would wait for whoever has come for the word. */
            itm_undo_save(tx, add->counter, sizeof *add->counter);
            *add->counter = itm_wrapping_sum(*add->counter, add->delta);
            continue;
        }
        if (!itm_try_lock(tx, lock_for(add)))
            itm_lock_patiently(tx, lock_for(add));
        if (may_be_buffered(tx, add) || !try_to_apply(tx, add))
            itm_add_now(tx, add->counter, add->delta);
    }
}

static void lock_writes(struct itm_tx *tx)
{
    apply_adds(tx);
    if (tx->method->lock_writes)
        tx->method->lock_writes(tx);
}

static ITM_NOINLINE void commit_any(struct itm_tx *tx)
{
    apply_adds(tx);
    tx->method->commit(tx);
}

static void commit(struct itm_tx *tx)
{
    const struct itm_pending_add *add = itm_sets(tx)->adds.pending;
    if (unlikely(itm_sets(tx)->adds.count != 1) || unlikely(!add->delta) ||
        unlikely(may_be_buffered(tx, add)) || unlikely(!try_to_apply(tx, add))) {
        commit_any(tx);
        return;
    }
    return_to_method(tx);
    tx->method->commit(tx);
}

static void release(struct itm_tx *tx)
{
    return_to_method(tx);
    tx->method->release(tx);
}

static bool must_write_in_place(struct itm_tx *tx, const void *address)
{
    return itm_sets(tx)->adds.method->must_write_in_place(tx, address);
}

/* The redo log clears bits of the filter, which the notes may still need. */
static void cancel_level(struct itm_tx *tx, const struct itm_level *level)
{
    itm_redo_cancel_level(tx, level);
    itm_sets(tx)->deferred_filter |= itm_sets(tx)->adds.filter;
}

static void load_from_memory(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    itm_sets(tx)->adds.method->load_from_memory(tx, to, from, size);
}

static bool reads_are_current(const struct itm_tx *tx)
{
    return itm_sets(tx)->adds.method->reads_are_current(tx);
}

#define ADDING_OPERATIONS                                                                     \
    .kind = ITM_SOFTWARE, .load = load, .load_from_memory = load_from_memory, .claim = claim, \
    .release = release, .lock_writes = lock_writes, .reads_are_current = reads_are_current,   \
    .add = itm_defer_add, .peek = peek

static const struct itm_method adding_marked = {ADDING_OPERATIONS, .has_marks = true,
                                                .commit = commit_any};

static const struct itm_method adding_in_place = {ADDING_OPERATIONS, .has_read_set = true,
                                                  .commit = commit};

static const struct itm_method adding_buffered = {
    ADDING_OPERATIONS,
    .has_read_set = true,
    .commit = commit,
    .must_write_in_place = must_write_in_place,
    .buffer = buffer,
    .begin_level = itm_redo_begin_level,
    .commit_level = itm_redo_commit_level,
    .cancel_level = cancel_level,
};

ITM_INLINE void append_note(struct itm_tx *tx, size_t position, long *counter, long delta)
{
    itm_sets(tx)->adds.pending[position] = (struct itm_pending_add){counter, delta};
    itm_sets(tx)->adds.count = position + 1;
    uint64_t bit = itm_filter_bit(itm_stripe_of(counter));
    itm_sets(tx)->redo.crowded_filter |=
        itm_sets(tx)->deferred_filter & ~itm_sets(tx)->adds.filter & bit;
    itm_sets(tx)->adds.filter |= bit;
    itm_sets(tx)->deferred_filter |= bit;
}

ITM_INLINE void start_adding(struct itm_tx *tx)
{
    itm_sets(tx)->adds.method = tx->method;
    itm_sets(tx)->adds.count = 0;
    itm_sets(tx)->adds.filter = 0;
    if (tx->method->has_marks) {
        tx->method = &adding_marked;
        tx->paths.load = (tx->paths.load & ITM_LOAD_OBSERVED) | ITM_LOAD_MARKED_ADDING;
    } else {
        tx->method = tx->method->buffer ? &adding_buffered : &adding_in_place;
    }
    tx->paths.store = ITM_STORE_ADDING;
}

/* NULL if there is no room for another counter. */
static struct itm_pending_add *note_for(struct itm_tx *tx, long *counter)
{
    if (!is_adding(tx))
        start_adding(tx);
    struct itm_pending_add *add = itm_sets(tx)->adds.pending;
    for (; add != end_of_adds(tx); add++)
        if (add->counter == counter)
            return add;
    if (itm_sets(tx)->adds.count == ITM_COUNT_OF(itm_sets(tx)->adds.pending))
        return NULL;
    append_note(tx, itm_sets(tx)->adds.count, counter, 0);
    return add;
}

static ITM_NOINLINE void defer_any_add(struct itm_tx *tx, long *counter, long delta)
{
    /* Private counters gain nothing, may be accessed directly, and may be gone by the commit. */
    bool can_defer = itm_fits_in_stripe(counter, sizeof *counter) &&
                     !itm_is_on_stack(tx, tx->frames_end, counter) &&
                     !itm_may_be_in_new_block(tx, counter);
    struct itm_pending_add *add = can_defer ? note_for(tx, counter) : NULL;
    if (add)
        set_delta(tx, add, itm_wrapping_sum(add->delta, delta));
    else
        itm_add_now(tx, counter, delta);
}

/* The first add, to a counter that is plainly shared, is the common case. */
void itm_defer_add(struct itm_tx *tx, long *counter, long delta)
{
    if (unlikely(is_adding(tx)) || unlikely(is_nested(tx)) ||
        unlikely(!itm_fits_in_stripe(counter, sizeof *counter)) ||
        unlikely((uintptr_t)counter >= itm_stack_pointer()) ||
        unlikely(itm_range_has(tx->new_blocks, counter))) {
        defer_any_add(tx, counter, delta);
        return;
    }
    start_adding(tx);
    append_note(tx, 0, counter, delta);
}
