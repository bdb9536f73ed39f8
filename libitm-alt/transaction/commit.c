/* Committing an outermost transaction. */
#include "transaction/commit.h"

#include "gate/pace.h"
#include "gate/tick.h"
#include "transaction/actions.h"
#include "transaction/observers.h"

static _Atomic bool commits_are_observed;

void itm_observe_commits(void)
{
    atomic_store_explicit(&commits_are_observed, true, memory_order_relaxed);
}

void itm_do_chores(struct itm_tx *tx)
{
    if (tx->chores & ITM_CHORE_QUIESCE_PEEKS) {
        tx->chores &= (uint8_t)~ITM_CHORE_QUIESCE_PEEKS;
        itm_thread(tx)->snapshot = tx->peeked_at;
        itm_quiesce(tx);
    }
    if (tx->chores & ITM_CHORE_ACTIONS)
        itm_run_commit_actions(tx);
    if (tx->chores & ITM_CHORE_SHRINK_LOGS)
        itm_shrink_logs(tx);
    if (tx->chores & ITM_CHORE_STEP_ASIDE) {
        tx->chores &= (uint8_t)~ITM_CHORE_STEP_ASIDE;
        itm_step_aside_if_hasty(tx);
    }
    if (tx->chores & ITM_CHORE_NOTE_DEPARTURE) {
        tx->chores &= (uint8_t)~ITM_CHORE_NOTE_DEPARTURE;
        itm_note_departure(tx);
    }
}

void itm_commit_and_leave(struct itm_tx *tx)
{
    itm_end_exclusive_or_region(tx);
    itm_finish_commit(tx, false);
}

void itm_commit_software(struct itm_tx *tx)
{
    if (unlikely(atomic_load_explicit(&commits_are_observed, memory_order_relaxed))) {
        itm_observed_commit(tx);
        return;
    }
    itm_end_software(tx);
    itm_finish_commit(tx, true);
}
