/* Commit, cancel and going irrevocable. Begin is in arch/. */
#include "base/export.h"

#include "transaction/commit.h"
#include "transaction/irrevocable.h"
#include "transaction/rollback.h"

__attribute__((aligned(32))) void _ITM_commitTransaction(void)
{
    struct itm_tx *tx = itm_self;
    uint32_t state = itm_state(tx);
    /* Plain. Release pairs with the acquire of a thread that takes the lease away. */
    if (likely((int32_t)state > 0))
        atomic_store_explicit(&itm_thread(tx)->state, state - 1, memory_order_release);
    else
        itm_commit(tx, state);
}

void _ITM_abortTransaction(_ITM_abortReason reason)
{
    struct itm_tx *tx = itm_self;
    if (!(reason & (userRetry | TMConflict)))
        itm_cancel(tx, reason & outerAbort);
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!itm_is_restartable(tx))
        itm_fail(tx, "restart requested %s",
                 itm_depth(tx) ? "in an irrevocable transaction" : "outside a transaction");
    itm_restart(tx, ITM_CAUSE_REQUESTED);
}

void _ITM_changeTransactionMode(_ITM_transactionState state)
{
    struct itm_tx *tx = itm_self;
    if (!itm_depth(tx))
        itm_fail(tx, "change of mode outside a transaction");
    if (state != modeSerialIrrevocable)
        itm_fail(tx, "change to the unknown transaction mode %d", (int)state);
    itm_become_irrevocable(tx, false);
}
