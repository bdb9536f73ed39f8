/* Makes a running transaction irrevocable, or restarts it to run alone. */
#include "transaction/irrevocable.h"

#include "thread/forking.h"
#include "thread/quiescence.h"
#include "transaction/read_only.h"
#include "transaction/rollback.h"
#include "transaction/transaction.h"

static bool some_level_may_cancel(const struct itm_tx *tx)
{
    const struct itm_level *level;
    ITM_FOR_EACH_ENTRY (level, &tx->levels)
        if (itm_may_cancel(level->properties))
            return true;
    return false;
}

/* A fork sees the flag, or is seen here, or finds the truth in the child. */
static void forgo_undo(struct itm_tx *tx)
{
    if (unlikely(itm_is_forking()) && !tx->run.cannot_be_undone)
        itm_wait_for_fork(true);
    tx->run.cannot_be_undone = true;
    itm_order_for_fork();
}

/* Waiting for the gate could deadlock: its holder may be waiting for our snapshot to go. */
static void upgrade_in_place(struct itm_tx *tx)
{
    if (!itm_gate_try_lock(tx))
        itm_restart_serially(tx, ITM_CAUSE_UNSAFE_CODE);
    tx->run.is_upgrading = true;
    tx->run.wants_serial = true;
    itm_phase_close(tx);
    forgo_undo(tx);
    tx->method->commit(tx);
    itm_withdraw_snapshot(tx);
    tx->method = NULL;
    tx->run.is_upgrading = false;
}

static void become_irrevocable(struct itm_tx *tx)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!itm_is_revocable(tx))
        return;
    if (itm_is_read_only(tx))
        itm_fail(tx, "a read-only transaction reached unsafe code, whose writes cannot be checked");
    if (itm_last_level(tx)->depth == itm_depth(tx))
        itm_last_level(tx)->properties |= pr_hasNoAbort;

    /* An atomic transaction gets here only through pure code, whose effects no rollback undoes.
     * So it can still cancel, and keeps its undo log. */
    if (some_level_may_cancel(tx)) {
        if (tx->method)
            itm_restart_serially(tx, ITM_CAUSE_UNSAFE_CODE);
        forgo_undo(tx);
        tx->run.went_irrevocable = true;
        return;
    }
    if (tx->method)
        upgrade_in_place(tx);
    else
        forgo_undo(tx);
    itm_drop_levels(tx);
}

void itm_become_irrevocable(struct itm_tx *tx, bool lacks_clone)
{
    itm_announce(tx, ITM_EVENT_UNSAFE_CODE, 0);
    become_irrevocable(tx);
    itm_announce(tx, ITM_EVENT_IRREVOCABLE, lacks_clone);
}

void itm_out_of_log_memory(struct itm_tx *tx)
{
    if (tx->method)
        itm_restart_serially(tx, ITM_CAUSE_NO_MEMORY);
    if (some_level_may_cancel(tx))
        itm_fail(tx,
                 "out of memory for the log of a transaction that may cancel; it was rolled back");
    become_irrevocable(tx);
}

/* A restart after this would apply the kept writes twice, so the transaction first goes serial. */
void itm_drop_references(struct itm_tx *tx, const void *start, size_t size)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (tx->method)
        itm_restart_serially(tx, ITM_CAUSE_DROP_REFERENCES);
    if (!itm_is_revocable(tx))
        return;
    forgo_undo(tx);
    itm_undo_forget(tx, start, size);
}
