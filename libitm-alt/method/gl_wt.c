/* gl_wt: one sequence lock, with concurrent readers and one writer in place.
 *
 * The clock is the lock. A reader checks after each read that the clock still equals its snapshot,
 * so all it has read is the state at that time, and it needs no read set. A writer locks the clock
 * by compare-and-swap from its snapshot, so its reads are still valid, and stay so. Commit and
 * rollback both move the clock on, so a reader that overlapped any write in place sees a change. */
#include "method/methods.h"

#include "base/wait.h"
#include "gate/phase.h"
#include "method/lock_table.h"
#include "method/sequence_lock.h"
#include "thread/quiescence.h"
#include "transaction/access.h"
#include "transaction/peek.h"
#include "transaction/rollback.h"

static _Noreturn void lose(struct itm_tx *tx)
{
    itm_conflict(tx, itm_clock_read() & ITM_LOCKED ? ITM_CAUSE_LOCKED : ITM_CAUSE_CHANGED,
                 ITM_CLOCK_AS_LOCK);
}

static void load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    itm_read_unvalidated(to, from, size);
    if (!itm_is_sequence_writer(tx) && itm_clock_after_reads() != itm_thread(tx)->snapshot)
        lose(tx);
}

static void claim(struct itm_tx *tx, void *start, size_t size)
{
    (void)start;
    (void)size;
    if (!itm_is_sequence_writer(tx) && !itm_try_become_writer(tx))
        lose(tx);
}

/* Release pairs with itm_clock_read. */
static void release(struct itm_tx *tx)
{
    if (itm_is_sequence_writer(tx))
        atomic_store_explicit(&itm_clock.time, ++itm_thread(tx)->snapshot, memory_order_release);
}

static void commit(struct itm_tx *tx)
{
    /* A reader commits as of its snapshot, unless it is going on irrevocably. */
    if (unlikely(tx->run.is_upgrading))
        claim(tx, NULL, 0);
    itm_undo_abandon(tx);
    release(tx);
}

static bool reads_are_current(const struct itm_tx *tx)
{
    return itm_is_sequence_writer(tx) || itm_clock_read() == itm_thread(tx)->snapshot;
}

/* A writer that is going irrevocable waits for us, so the wait ends when the phase closes. */
static long peek(struct itm_tx *tx, const long *address)
{
    if (itm_is_sequence_writer(tx))
        return *address;
    struct itm_waiter waiter = {0};
    for (;;) {
        long value;
        uint64_t time = itm_clock_read();
        itm_read_unvalidated(&value, address, sizeof value);
        if (itm_clock_after_reads() == (time & ~ITM_LOCKED)) {
            itm_note_peek(tx, time);
            return value;
        }
        if (!itm_open_method())
            itm_conflict(tx, ITM_CAUSE_LOCKED, ITM_CLOCK_AS_LOCK);
        itm_wait(&waiter);
    }
}

const struct itm_method itm_gl_wt = {
    .name = "gl_wt",
    .kind = ITM_SOFTWARE,
    .paths = {ITM_LOAD_SEQUENCED, ITM_STORE_SEQUENCED},
    .load = load,
    .load_from_memory = load,
    .claim = claim,
    .commit = commit,
    .release = release,
    .reads_are_current = reads_are_current,
    .peek = peek,
};
