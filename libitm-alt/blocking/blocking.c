/* Rolls a retrying transaction back, puts it to sleep and runs it again. */
#include "blocking/blocking.h"

#include "base/wait.h"
#include "blocking/sleepers.h"
#include "thread/registry.h"
#include "transaction/access.h"
#include "transaction/nesting.h"
#include "transaction/observers.h"
#include "transaction/rollback.h"
#include "transaction/transaction.h"

static _Atomic bool every_commit_wakes;

void itm_enable_blocking(void)
{
    if (atomic_load_explicit(&every_commit_wakes, memory_order_acquire))
        return;
    itm_registry_lock();
    itm_observe_all_transactions();
    atomic_store_explicit(&itm_irrevocable_properties, pr_doesGoIrrevocable, memory_order_relaxed);
    if (itm_is_only_thread(itm_self))
        atomic_store_explicit(&every_commit_wakes, true, memory_order_release);
    itm_registry_unlock();
}

/* If blocking was enabled while other threads ran, one may be committing without knowing it. */
static void outlast_unaware_commits(struct itm_tx *tx)
{
    itm_gate_lock(tx);
    itm_phase_close(tx);
    itm_open_and_unlock_gate();
    atomic_store_explicit(&every_commit_wakes, true, memory_order_release);
}

static bool has_read_set(const struct itm_tx *tx)
{
    return tx->method && tx->method->has_read_set;
}

static void sign_up(struct itm_tx *tx)
{
    itm_sign_off(tx); /* if this is an undo action of a transaction that is blocking too */
    if (has_read_set(tx)) {
        /* Reads under the transaction's own locks are not in the read log. */
        itm_watch_nothing(tx);
        itm_watch_locks(tx, &itm_sets(tx)->reads);
        itm_watch_locks(tx, &itm_sets(tx)->locks);
    }
    itm_sign_up(tx, has_read_set(tx) || (tx->run.watches_reads && !tx->method &&
                                         tx->paths.load != ITM_LOAD_DIRECT));
}

/* If an undo action runs a transaction, the read set is lost, and any nudge counts as a change. */
static void roll_back_and_sleep(struct itm_tx *tx)
{
    const struct itm_method *method = tx->method;
    struct itm_read_set read_set = {itm_log_used(&itm_sets(tx)->reads),
                                    itm_log_used(&itm_sets(tx)->locks), itm_thread(tx)->snapshot,
                                    itm_thread(tx)->snapshot};
    /* Before the validation: a commit after that must be one that wakes. */
    bool may_sleep = atomic_load_explicit(&every_commit_wakes, memory_order_acquire);
    sign_up(tx);
    bool is_current = !method || method->is_unchanged(tx, &read_set);

    itm_undo_attempt(tx);
    read_set.unlock_time = itm_thread(tx)->snapshot;
    uint64_t started = itm_started(tx);
    itm_leave_attempt(tx);
    if (itm_started(tx) != started)
        method = NULL;

    itm_gate_drop_lease(tx);
    if (!may_sleep)
        outlast_unaware_commits(tx);
    uint64_t deadline = tx->run.is_timed ? itm_sleeper(tx)->timeout.wake_by : ITM_FOREVER;
    while (may_sleep && is_current && itm_sleep_until_nudged(tx, deadline))
        is_current = method && method->is_unchanged(tx, &read_set);
    itm_sign_off(tx);
}

static void prepare_next_attempt(struct itm_tx *tx, bool watches_reads)
{
    tx->run.conflicts = 0;
    tx->run.wants_serial = watches_reads;
    tx->run.watches_reads = watches_reads;
    itm_sleeper(tx)->timeout.wake_by = ITM_FOREVER;
    if (watches_reads) {
        itm_watch_nothing(tx);
        itm_observe_exclusive_loads(tx);
    }
}

static struct itm_level *nearest_alternative(const struct itm_tx *tx)
{
    if (!itm_is_revocable(tx) || tx->run.went_irrevocable)
        return NULL;
    for (struct itm_level *level = itm_log_end(&tx->levels); level-- != itm_first_level(tx);)
        if (level->properties & ITM_FIRST_ALTERNATIVE)
            return level;
    return NULL;
}

static void check_can_block(struct itm_tx *tx)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!itm_depth(tx))
        itm_fail(tx, "itm_retry outside a transaction");
    if (!itm_is_restartable(tx) && !nearest_alternative(tx))
        itm_fail(tx, "itm_retry in an irrevocable transaction, which cannot be rolled back");
}

void itm_block(struct itm_tx *tx)
{
    check_can_block(tx);
    struct itm_level *alternative = nearest_alternative(tx);
    if (alternative)
        itm_cancel_nested(tx, alternative);

    itm_enable_blocking();
    itm_announce(tx, ITM_EVENT_BLOCKING, 0);
    struct itm_checkpoint checkpoint = itm_first_level(tx)->checkpoint;
    roll_back_and_sleep(tx);
    prepare_next_attempt(tx, !itm_current_method()->has_read_set);
    itm_announce(tx, ITM_EVENT_WOKEN, 0);
    itm_run_again(tx, &checkpoint);
}

void itm_block_for(struct itm_tx *tx, uint64_t nanoseconds)
{
    if (!nanoseconds && itm_depth(tx))
        return;
    check_can_block(tx);
    uint64_t now = itm_now();
    if (!tx->run.is_timed)
        itm_sleeper(tx)->timeout = (struct itm_timeout){.since = now, .wake_by = ITM_FOREVER};
    tx->run.is_timed = true;

    uint64_t deadline;
    if (__builtin_add_overflow(itm_sleeper(tx)->timeout.since, nanoseconds, &deadline))
        deadline = ITM_FOREVER;
    if (now >= deadline)
        return;
    if (deadline < itm_sleeper(tx)->timeout.wake_by)
        itm_sleeper(tx)->timeout.wake_by = deadline;
    itm_block(tx);
}

void itm_mark_alternative(struct itm_tx *tx)
{
    /* In a hardware region there is no level, and a retry will run again in software. */
    if (itm_is_revocable(tx) && itm_depth(tx) > 1 && itm_last_level(tx)->depth == itm_depth(tx))
        itm_last_level(tx)->properties |= ITM_FIRST_ALTERNATIVE;
}
