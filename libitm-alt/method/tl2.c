/* tl2: lazy TL2 with snapshot extension.
 *
 * Reads are valid at the snapshot, as method/lock_table.h explains, and writes wait in the redo
 * log. The commit locks the written stripes, takes a time, validates the reads, writes back and
 * unlocks. At that time all the reads hold and all the writes appear. A transaction that only read
 * takes no lock: it commits as of its snapshot.
 *
 * The compiler and libstdc++ mix barriers with direct access on the thread's stack and on new
 * blocks, so those are written in place, under locks, as ml_wt would. So are large blocks and all
 * copies from private memory; see transaction/access.h. */
#include "method/methods.h"

#include "method/deferred_add.h"
#include "method/lock_table.h"
#include "method/lock_wait.h"
#include "method/redo_log.h"
#include "thread/stack.h"
#include "transaction/actions.h"

static bool must_write_in_place(struct itm_tx *tx, const void *address)
{
    return itm_is_on_stack(tx, tx->frames_end, address) || itm_may_be_in_new_block(tx, address);
}

static void load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    itm_load_range(tx, to, from, size);
    if (itm_sets(tx)->deferred_filter)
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
    if (itm_sets(tx)->deferred_filter)
        itm_redo_forget(tx, start, size);
}

static void leave_levels(struct itm_tx *tx)
{
    itm_sets(tx)->redo.stamp = 0;
    itm_log_truncate(&itm_sets(tx)->redo.history, 0);
}

static ITM_NOINLINE void lock_writes(struct itm_tx *tx)
{
    const struct itm_redo_entry *end = itm_log_end(&itm_sets(tx)->redo.entries);
    for (const struct itm_redo_entry *entry = itm_log_at(&itm_sets(tx)->redo.entries, 0);
         entry != end; entry++)
        itm_lock(tx, itm_lock_of(entry->stripe));
}

ITM_INLINE void commit_with_locks(struct itm_tx *tx)
{
    itm_thread(tx)->snapshot = itm_take_commit_time(tx);
    itm_sets(tx)->redo.is_being_written_back = true;
    itm_order_for_fork();
    const struct itm_redo_entry *end = itm_log_end(&itm_sets(tx)->redo.entries);
    for (const struct itm_redo_entry *entry = itm_log_at(&itm_sets(tx)->redo.entries, 0);
         entry != end; entry++) {
        itm_copy_masked(itm_stripe_start(entry->stripe), entry->bytes, entry->written);
        itm_race_window();
    }
    itm_undo_abandon(tx);
    itm_sets(tx)->redo.is_being_written_back = false;
    itm_unlock_all(tx, itm_thread(tx)->snapshot);
    itm_redo_clear(tx);
}

static ITM_NOINLINE void commit_slowly(struct itm_tx *tx)
{
    lock_writes(tx);
    if (itm_log_is_empty(&itm_sets(tx)->locks))
        itm_commit_reader(tx);
    else
        commit_with_locks(tx);
    leave_levels(tx);
}

/* Everything rare is a tail call, so that the common commit has few registers to save. */
static void commit(struct itm_tx *tx)
{
    if (unlikely(tx->run.is_upgrading)) {
        commit_slowly(tx);
        return;
    }
    if (!itm_sets(tx)->deferred_filter && likely(itm_log_is_empty(&itm_sets(tx)->locks))) {
        itm_commit_reader(tx);
        return;
    }
    const struct itm_redo_entry *end = itm_log_end(&itm_sets(tx)->redo.entries);
    for (const struct itm_redo_entry *entry = itm_log_at(&itm_sets(tx)->redo.entries, 0);
         entry != end; entry++) {
        if (unlikely(!itm_try_lock(tx, itm_lock_of(entry->stripe)))) {
            commit_slowly(tx);
            return;
        }
    }
    commit_with_locks(tx);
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
    .load_from_memory = itm_load_range,
    .claim = claim,
    .commit = commit,
    .release = release,
    .reads_are_current = itm_reads_are_current,
    .peek = peek,
    .add = itm_defer_add,
    .lock_writes = lock_writes,

    .must_write_in_place = must_write_in_place,
    .buffer = itm_redo_write,
    .begin_level = itm_redo_begin_level,
    .commit_level = itm_redo_commit_level,
    .cancel_level = itm_redo_cancel_level,
};
