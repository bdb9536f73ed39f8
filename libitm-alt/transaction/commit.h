/* The two halves of an outermost commit: ending the attempt, and what follows outside it. */
#ifndef ITM_TRANSACTION_COMMIT_H
#define ITM_TRANSACTION_COMMIT_H

#include "thread/quiescence.h"
#include "transaction/transaction.h"

/* For any transaction but a plain one. */
void itm_commit(struct itm_tx *tx);

/* For an outermost one behind the gate or in a region, unobserved. */
void itm_commit_exclusive(struct itm_tx *tx);

void itm_do_chores(struct itm_tx *tx);

ITM_INLINE void itm_end_software(struct itm_tx *tx)
{
    tx->method->commit(tx);
    itm_withdraw_snapshot(tx);
    tx->method = NULL;
    itm_drop_levels(tx);
    itm_set_outside(tx);
    itm_race_window();
}

ITM_INLINE void itm_end_exclusive_or_region(struct itm_tx *tx)
{
    if (unlikely(tx->in_region)) {
        itm_htm_commit();
        tx->in_region = false;
        itm_set_outside(tx);
    } else {
        if (itm_is_revocable(tx))
            itm_drop_levels(tx);
        itm_end_exclusive(tx);
    }
}

ITM_INLINE void itm_finish_commit(struct itm_tx *tx, bool speculated)
{
    if (speculated)
        itm_quiesce(tx);
    if (unlikely(tx->chores))
        itm_do_chores(tx);
}

#endif
