/* Committing an outermost transaction. */
#include "transaction/commit.h"

#include "gate/pace.h"
#include "gate/tick.h"
#include "transaction/actions.h"
#include "transaction/nesting.h"
#include "transaction/observers.h"

/* A commit in this state needs no further thought. No state matches while commits are observed. */
static _Atomic uint32_t unobserved_outermost = ITM_TRACKED | 1;

void itm_observe_commits(void)
{
    atomic_store_explicit(&unobserved_outermost, UINT32_MAX, memory_order_relaxed);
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

ITM_NOINLINE void itm_commit_exclusive(struct itm_tx *tx)
{
    itm_end_exclusive_or_region(tx);
    itm_finish_commit(tx, false);
}

void itm_commit(struct itm_tx *tx)
{
    uint32_t state = itm_state(tx);
    if (likely(state == atomic_load_explicit(&unobserved_outermost, memory_order_relaxed))) {
        if (likely(tx->method)) {
            itm_end_software(tx);
            itm_finish_commit(tx, true);
        } else {
            itm_commit_exclusive(tx);
        }
    } else if (state != (ITM_TRACKED | 1)) {
        itm_commit_nested(tx);
    } else {
        itm_observed_commit(tx);
    }
}
