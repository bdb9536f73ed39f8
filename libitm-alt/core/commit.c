/* Committing an outermost transaction. */
#include "core/transaction.h"

#include "core/actions.h"
#include "core/nesting.h"
#include "core/quiescence.h"

void itm_do_chores(struct itm_tx *tx)
{
    if (tx->chores & ITM_CHORE_ACTIONS)
        itm_run_commit_actions(tx);
    if (tx->chores & ITM_CHORE_SHRINK_LOGS)
        itm_shrink_logs(tx);
}

static ITM_NOINLINE void commit_software(struct itm_tx *tx)
{
    tx->method->commit(tx);
    itm_withdraw_snapshot(tx);
    tx->method = NULL;
    itm_drop_levels(tx);
    itm_set_outside(tx);
    itm_race_window();
    itm_quiesce(tx);
    if (tx->chores)
        itm_do_chores(tx);
}

static ITM_NOINLINE void commit_exclusive(struct itm_tx *tx)
{
    if (unlikely(tx->in_region)) {
        itm_htm_commit();
        tx->in_region = false;
    } else {
        if (itm_is_revocable(tx))
            itm_drop_levels(tx);
        itm_end_exclusive(tx);
    }
    itm_set_outside(tx);
    if (tx->chores)
        itm_do_chores(tx);
}

void itm_commit(struct itm_tx *tx)
{
    if (itm_state(tx) != (ITM_TRACKED | 1))
        itm_commit_nested(tx);
    else if (tx->method)
        commit_software(tx);
    else
        commit_exclusive(tx);
}
