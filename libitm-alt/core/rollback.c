#include "core/rollback.h"

#include "core/actions.h"
#include "core/backoff.h"
#include "core/diagnostic.h"
#include "core/nesting.h"
#include "core/quiescence.h"
#include "core/transaction.h"

#include <stdlib.h>

/* Undoes the outermost transaction, and leaves it. Its actions are yet to run. */
static void abandon_attempt(struct itm_tx *tx)
{
    const struct itm_level *level = itm_first_level(tx);
    itm_undo_roll_back(tx, level);
    itm_exception_state_restore(&level->exceptions, tx->exception_globals);
    itm_race_window();

    bool holds_gate = !tx->method || tx->run.is_upgrading;
    if (tx->method) {
        tx->method->release(tx);
        itm_withdraw_snapshot(tx);
        tx->method = NULL;
    }
    if (holds_gate)
        itm_end_exclusive(tx);
    tx->run.is_upgrading = false;
    itm_drop_levels(tx);
    itm_set_outside(tx);
}

static void run_rollback_actions(struct itm_tx *tx)
{
    if (!(tx->chores & ITM_CHORE_ACTIONS))
        return;
    struct itm_run run = tx->run;
    itm_run_rollback_actions(tx);
    tx->run = run;
}

static _Noreturn void run_again(struct itm_tx *tx, const struct itm_checkpoint *checkpoint)
{
    tx->run.restarts++;
    itm_first_level(tx)->checkpoint = *checkpoint;
    uint32_t actions = itm_begin_again(tx) & ~(uint32_t)a_saveLiveVariables;
    itm_checkpoint_resume(checkpoint, actions | a_restoreLiveVariables);
}

void itm_restart(struct itm_tx *tx, enum itm_cause cause)
{
    struct itm_checkpoint checkpoint = itm_first_level(tx)->checkpoint;
    abandon_attempt(tx);
    run_rollback_actions(tx);
    if (cause == ITM_CAUSE_NO_MEMORY)
        itm_shrink_logs(tx);
    if (!tx->run.wants_serial)
        itm_note_conflict(tx);
    run_again(tx, &checkpoint);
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
    abandon_attempt(tx);
    /* The program goes on knowing what the transaction read, as after a read-only commit. */
    if (speculated)
        itm_quiesce(tx);
    run_rollback_actions(tx);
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
        return level->depth == itm_depth(tx) && level->may_cancel ? level : NULL;
    /* Unsafe code may have called the [[outer]] transaction from within another. */
    ITM_FOR_EACH_ENTRY (level, &tx->levels)
        if (level->may_cancel)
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
        abandon_attempt(tx);
        run_rollback_actions(tx);
    } else if (itm_is_revocable(tx)) {
        itm_undo_roll_back(tx, itm_first_level(tx));
    }
    va_list arguments;
    va_start(arguments, format);
    itm_say_list(format, arguments);
    va_end(arguments);
    abort();
}
