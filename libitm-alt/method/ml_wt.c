/* ml_wt: the eager twin of tl2. It locks a stripe at the first write and writes in place.
 *
 * Reads are valid at the snapshot, as method/lock_table.h explains. A write is invisible while its
 * lock is held, which is until the commit or the end of the undo. The commit takes a time and then
 * validates the reads, so at that time they all hold and all the writes appear. A cancelled nested
 * transaction keeps its locks and its reads, since the parent has learnt from them. */
#include "method/methods.h"

#include "method/deferred_add.h"
#include "method/lock_table.h"
#include "method/lock_wait.h"

static void commit(struct itm_tx *tx)
{
    if (itm_log_is_empty(&itm_sets(tx)->locks)) {
        itm_commit_reader(tx);
        return;
    }
    itm_thread(tx)->snapshot = itm_take_commit_time(tx);
    itm_undo_abandon(tx);
    itm_unlock_all(tx, itm_thread(tx)->snapshot);
}

const struct itm_method itm_ml_wt = {
    .name = "ml_wt",
    .kind = ITM_SOFTWARE,
    .paths = {ITM_LOAD_STRIPED, ITM_STORE_STRIPED},
    .has_read_set = true,
    .load = itm_load_range,
    .load_from_memory = itm_load_range,
    .claim = itm_lock_range,
    .commit = commit,
    .release = itm_release_locks,
    .reads_are_current = itm_reads_are_current,
    .peek = itm_peek_memory,
    .add = itm_defer_add,
};
