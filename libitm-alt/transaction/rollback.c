/* Restarts, cancels and fatal errors. */
#include "transaction/rollback.h"

#include "base/diagnostic.h"
#include "gate/backoff.h"
#include "transaction/actions.h"
#include "transaction/commit.h"
#include "transaction/nesting.h"
#include "transaction/observers.h"

#include <stdlib.h>

void itm_undo_attempt(struct itm_tx *tx)
{
    const struct itm_level *level = itm_first_level(tx);
    itm_undo_roll_back(tx, level);
    itm_exception_state_restore(&level->exceptions, tx->exception_globals);
    itm_race_window();

    tx->lingers_with_gate = !tx->method || tx->run.is_upgrading;
    tx->lingers_with_snapshot = tx->method;
    tx->run.is_upgrading = false;
    tx->run.cannot_be_undone = false;
    if (tx->method)
        tx->method->release(tx);
    tx->method = NULL;
    itm_drop_levels(tx);
    itm_set_depth(tx, 0);
}

void itm_stop_lingering(struct itm_tx *tx)
{
    if (itm_state(tx) != ITM_TRACKED)
        return;
    if (tx->lingers_with_snapshot)
        itm_withdraw_snapshot(tx);
    if (tx->lingers_with_gate)
        itm_end_exclusive(tx);
    else
        itm_set_outside(tx);
}

void itm_leave_attempt(struct itm_tx *tx)
{
    if (tx->chores & ITM_CHORE_ACTIONS) {
        struct itm_run run = tx->run; /* a transaction in an action would overwrite it */
        itm_observed_rollback_actions(tx);
        tx->run = run;
    }
    itm_stop_lingering(tx);
}

void itm_run_again(struct itm_tx *tx, const struct itm_checkpoint *checkpoint)
{
    tx->run.restarts++;
    itm_first_level(tx)->checkpoint = *checkpoint;
    uint32_t actions = itm_begin_again(tx) & ~(uint32_t)a_saveLiveVariables;
    if (unlikely(tx->begins_are_observed) || unlikely(tx->run.notes))
        itm_observed_rerun(tx);
    itm_checkpoint_resume(checkpoint, actions | a_restoreLiveVariables);
}

void itm_note_conflict(struct itm_tx *tx)
{
    atomic_fetch_add_explicit(&itm_thread(tx)->conflicts, 1, memory_order_relaxed);
    if (++tx->run.conflicts < itm_options.max_attempts) {
        itm_pause_after_conflict(tx, tx->run.conflicts);
        return;
    }
    tx->run.wants_serial = true;
    itm_announce(tx, ITM_EVENT_GAVE_UP, 0);
}

void itm_restart(struct itm_tx *tx, enum itm_cause cause)
{
    struct itm_checkpoint checkpoint = itm_first_level(tx)->checkpoint;
    itm_announce(tx, ITM_EVENT_RESTARTING, cause);
    itm_undo_attempt(tx);
    itm_leave_attempt(tx);
    if (cause == ITM_CAUSE_NO_MEMORY)
        itm_shrink_logs(tx);
    if (!tx->run.wants_serial)
        itm_note_conflict(tx);
    itm_announce(tx, ITM_EVENT_BACKED_OFF, 0);
    itm_run_again(tx, &checkpoint);
}

void itm_conflict(struct itm_tx *tx, enum itm_cause cause, uint32_t lock)
{
    tx->conflict_lock = lock;
    itm_restart(tx, cause);
}

void itm_restart_serially(struct itm_tx *tx, enum itm_cause cause)
{
    tx->run.wants_serial = true;
    itm_restart(tx, cause);
}

static _Noreturn void cancel_outermost(struct itm_tx *tx)
{
    struct itm_checkpoint checkpoint = itm_first_level(tx)->checkpoint;
    bool speculated = tx->method;
    uint64_t snapshot = itm_thread(tx)->snapshot;
    itm_undo_attempt(tx);
    itm_leave_attempt(tx);
    /* The program goes on knowing what the transaction read, as after a read-only commit. */
    if (speculated) {
        itm_thread(tx)->snapshot = snapshot;
        itm_quiesce(tx);
    }
    if (tx->chores)
        itm_do_chores(tx);
    itm_checkpoint_resume(&checkpoint, a_abortTransaction | a_restoreLiveVariables);
}

static struct itm_level *level_to_cancel(const struct itm_tx *tx, bool outer)
{
    if (!itm_is_revocable(tx))
        return NULL;
    struct itm_level *level = itm_last_level(tx);
    if (!outer)
        return level->depth == itm_depth(tx) && itm_may_cancel(level->properties) ? level : NULL;
    /* Unsafe code may have called the [[outer]] transaction from within another. */
    ITM_FOR_EACH_ENTRY (level, &tx->levels)
        if (itm_may_cancel(level->properties))
            return level;
    return NULL;
}

void itm_cancel(struct itm_tx *tx, bool outer)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!itm_depth(tx))
        itm_fail(tx, "cancel outside a transaction");
    struct itm_level *level = level_to_cancel(tx, outer);
    if (!level)
        itm_fail(tx, "cancel in a transaction that is irrevocable or promised not to cancel");
    itm_announce(tx, ITM_EVENT_CANCELLING, level->depth);
    if (level->depth == 1)
        cancel_outermost(tx);
    itm_cancel_nested(tx, level);
}

void itm_fail(struct itm_tx *tx, const char *format, ...)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    /* What cannot be undone stays behind the gate, where no other transaction sees it. */
    if (itm_is_restartable(tx)) {
        itm_undo_attempt(tx);
        itm_leave_attempt(tx);
    } else if (itm_is_revocable(tx)) {
        itm_undo_roll_back(tx, itm_first_level(tx));
    }
    va_list arguments;
    va_start(arguments, format);
    itm_say_list(format, arguments);
    va_end(arguments);
    abort();
}
