/* Rolls a retrying transaction back, puts it to sleep and runs it again. */
#include "blocking/blocking.h"

#include "base/wait.h"
#include "blocking/notes.h"
#include "blocking/sleepers.h"
#include "gate/turns.h"
#include "thread/registry.h"
#include "transaction/actions.h"
#include "transaction/nesting.h"
#include "transaction/observers.h"
#include "transaction/rollback.h"
#include "transaction/transaction.h"

#include <pthread.h>

static _Atomic bool every_commit_wakes;

void itm_enable_blocking(void)
{
    if (atomic_load_explicit(&every_commit_wakes, memory_order_acquire))
        return;
    itm_expect_sleepers();
    if (itm_is_attached(itm_self) && !itm_depth(itm_self))
        itm_keep_notes(itm_self);
    itm_registry_lock();
    itm_observe_commits();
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

void itm_prepare_to_block(struct itm_tx *tx)
{
    struct itm_sleeper *sleeper = itm_sleeper(tx);
    itm_log_truncate(&sleeper->notes, 0);
    if (tx->run.notes && itm_is_revocable(tx))
        tx->paths.load |= ITM_LOAD_OBSERVED;
    if (sleeper->duty) {
        itm_add_user_action(tx, ITM_USER_COMMIT, itm_do_duty, NULL);
        itm_add_user_action(tx, ITM_USER_UNDO, itm_do_duty, NULL);
    }
    tx->run.has_abort_hooks = false; /* the duty does not count */
}

static void take_down(void *watch)
{
    itm_stop_lingering(itm_self);
    itm_sign_off(itm_self, watch);
    itm_free_watch(watch);
}

/* A hook may end the thread, and with it the stack that holds the watch. */
static ITM_NOINLINE void leave_through_hooks(struct itm_tx *tx, struct itm_watch *watch)
{
    pthread_cleanup_push(take_down, watch);
    itm_leave_attempt(tx);
    pthread_cleanup_pop(false);
}

static void roll_back_and_sleep(struct itm_tx *tx)
{
    /* Before the check of the reads: a commit after that must be one that wakes. */
    bool may_sleep = atomic_load_explicit(&every_commit_wakes, memory_order_acquire);
    uint64_t deadline = tx->run.is_timed ? itm_sleeper(tx)->timeout.wake_by : ITM_FOREVER;
    struct itm_watch watch;
    itm_undo_roll_back(tx, itm_first_level(tx));
    itm_make_watch(tx, &watch);
    itm_announce(tx, ITM_EVENT_BLOCKING, 0);
    itm_sign_up(tx, &watch);
    bool is_current = !tx->method || tx->method->reads_are_current(tx);
    itm_undo_attempt(tx);
    if (tx->run.has_abort_hooks)
        leave_through_hooks(tx, &watch);
    else
        itm_leave_attempt(tx);
    itm_gate_drop_lease(tx);
    itm_end_turn(tx);
    if (!may_sleep)
        outlast_unaware_commits(tx);
    else if (is_current)
        itm_sleep_on(&watch, deadline);
    take_down(&watch);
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
    struct itm_checkpoint checkpoint = itm_first_level(tx)->checkpoint;
    roll_back_and_sleep(tx);
    itm_announce(tx, ITM_EVENT_WOKEN, 0);
    tx->run.conflicts = 0;
    tx->run.wants_serial = false;
    tx->run.notes = ITM_NOTING_ALL;
    itm_sleeper(tx)->timeout.wake_by = ITM_FOREVER;
    itm_keep_notes(tx);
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
