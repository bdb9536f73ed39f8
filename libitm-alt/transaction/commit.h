/* Chooses the way to commit. An outermost commit has two halves: ending the attempt, and what
 * follows outside it. */
#ifndef ITM_TRANSACTION_COMMIT_H
#define ITM_TRANSACTION_COMMIT_H

#include "thread/quiescence.h"
#include "transaction/nesting.h"
#include "transaction/observers.h"
#include "transaction/transaction.h"

void itm_commit_software(struct itm_tx *tx);
void itm_commit_and_leave(struct itm_tx *tx);
void itm_do_chores(struct itm_tx *tx);

/* Under a lease there is no phase to open and no gate to leave. A recall that comes now is answered
 * at the next begin. */
ITM_INLINE void itm_commit_exclusive(struct itm_tx *tx)
{
    if (likely(itm_gate_has_lease(tx)) && likely(!tx->chores)) {
        itm_log_truncate(&tx->levels, 0);
        itm_undo_clear(tx);
        tx->paths = (struct itm_paths){ITM_LOAD_DIRECT, ITM_STORE_DIRECT};
        itm_set_outside(tx);
    } else {
        itm_commit_and_leave(tx);
    }
}

/* For any transaction but a plain one. Behind the gate nobody can fall asleep, so there the
 * observers matter only while they forbid plain transactions. */
ITM_INLINE void itm_commit(struct itm_tx *tx, uint32_t state)
{
    if (unlikely(state != (ITM_TRACKED | 1)))
        itm_commit_nested(tx);
    else if (tx->method)
        itm_commit_software(tx);
    else if (likely(atomic_load_explicit(&itm_fast_properties, memory_order_relaxed) !=
                    ITM_NEVER_PLAIN))
        itm_commit_exclusive(tx);
    else
        itm_observed_commit(tx);
}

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
