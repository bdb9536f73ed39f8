/* tl2: lazy TL2 with snapshot extension.
 *
 * Reads are valid at the snapshot, as method/lock_table.h explains, and writes wait in the redo
 * log. The commit locks the written stripes, takes a time, validates the reads, writes back and
 * unlocks. At that time all the reads hold and all the writes appear. A transaction that only read
 * takes no lock: it commits as of its snapshot.
 *
 * The compiler and libstdc++ mix barriers with direct access on the thread's stack and on new
 * blocks, so those are written in place, under locks, as ml_wt would. */
#include "method/methods.h"

#include "core/actions.h"
#include "core/stack.h"
#include "method/deferred_add.h"
#include "method/lock_table.h"
#include "method/lock_wait.h"
#include "method/redo_log.h"

/* How much of a coroutine's stack may lie above the transaction. Guessing high is harmless. */
enum {
    UNKNOWN_STACK_SIZE = 256 << 10
};

static void find_stack_end(struct itm_tx *tx)
{
    tx->redo.stack_end = itm_range_has(tx->stack, (void *)tx->frames_end)
                             ? tx->stack.start + tx->stack.size
                             : tx->frames_end + UNKNOWN_STACK_SIZE;
}

static ITM_COLD uint32_t begin_first(struct itm_tx *tx, uint32_t actions)
{
    itm_find_thread_stack(tx);
    find_stack_end(tx);
    return actions;
}

static uint32_t begin(struct itm_tx *tx, uint32_t actions)
{
    if (unlikely(!tx->stack.start))
        return begin_first(tx, actions);
    find_stack_end(tx);
    return actions;
}

static bool must_write_in_place(const struct itm_tx *tx, const void *address)
{
    return itm_is_on_stack(tx, address) || itm_may_be_in_new_block(tx, address);
}

static void load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    itm_load_range(tx, to, from, size);
    if (tx->deferred_filter)
        itm_redo_overlay(tx, to, from, size);
}

static long peek(struct itm_tx *tx, const long *address)
{
    long value = itm_peek_memory(tx, address);
    itm_redo_overlay(tx, &value, address, sizeof value);
    return value;
}

static void claim(struct itm_tx *tx, void *start, size_t size)
{
    itm_lock_range(tx, start, size);
    if (tx->deferred_filter)
        itm_redo_forget(tx, start, size);
}

static void begin_level(struct itm_tx *tx, struct itm_level *level)
{
    itm_redo_begin_level(tx, level);
    find_stack_end(tx); /* the level may be on another stack */
}

static void leave_levels(struct itm_tx *tx)
{
    tx->redo.stamp = 0;
    itm_log_truncate(&tx->redo.history, 0);
}

ITM_INLINE void lock_writes(struct itm_tx *tx)
{
    const struct itm_redo_entry *end = itm_log_end(&tx->redo.entries);
    for (const struct itm_redo_entry *entry = itm_log_at(&tx->redo.entries, 0); entry != end;
         entry++)
        itm_lock(tx, itm_lock_of(entry->stripe));
}

static ITM_NOINLINE void commit_writer(struct itm_tx *tx)
{
    const struct itm_redo_entry *first = itm_log_at(&tx->redo.entries, 0);
    const struct itm_redo_entry *end = itm_log_end(&tx->redo.entries);
    lock_writes(tx);
    uint64_t time = itm_take_commit_time(tx);
    for (const struct itm_redo_entry *entry = first; entry != end; entry++) {
        itm_copy_masked(itm_stripe_start(entry->stripe), entry->bytes, entry->written);
        itm_race_window();
    }
    itm_unlock_all(tx, time);
    tx->snapshot = time;
    itm_redo_clear(tx);
}

static void commit(struct itm_tx *tx)
{
    if (unlikely(tx->run.is_upgrading))
        leave_levels(tx);
    if (tx->deferred_filter || !itm_log_is_empty(&tx->locks))
        commit_writer(tx);
    else
        itm_commit_reader(tx);
}

static void release(struct itm_tx *tx)
{
    itm_release_locks(tx);
    itm_redo_clear(tx);
    leave_levels(tx);
}

const struct itm_method itm_tl2 = {
    .name = "tl2",
    .kind = ITM_SOFTWARE,
    .paths = {ITM_LOAD_STRIPED, ITM_STORE_BUFFERED},
    .has_read_set = true,
    .load = load,
    .claim = claim,
    .commit = commit,
    .release = release,
    .is_unchanged = itm_reads_are_unchanged,
    .peek = peek,
    .add = itm_defer_add,
    .lock_writes = lock_writes,
    .begin = begin,
    .must_write_in_place = must_write_in_place,
    .buffer = itm_redo_write,
    .begin_level = begin_level,
    .commit_level = itm_redo_commit_level,
    .cancel_level = itm_redo_cancel_level,
};
