/* Committing an outermost transaction. */
#include "core/transaction.h"

#include "core/actions.h"
#include "core/nesting.h"
#include "core/profile.h"
#include "core/quiescence.h"
#include "core/sleepers.h"
#include "core/tick.h"

/* A commit in this state needs no further thought. No state matches while commits are observed. */
static _Atomic uint32_t unobserved_outermost = ITM_TRACKED | 1;

void itm_observe_all_transactions(void)
{
    atomic_store_explicit(&itm_fast_properties, UINT32_MAX, memory_order_relaxed);
    atomic_store_explicit(&unobserved_outermost, UINT32_MAX, memory_order_relaxed);
}

void itm_do_chores(struct itm_tx *tx)
{
    if (tx->chores & ITM_CHORE_QUIESCE_PEEKS) {
        tx->chores &= (uint8_t)~ITM_CHORE_QUIESCE_PEEKS;
        tx->snapshot = tx->peeked_at;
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
}

ITM_INLINE void end_software(struct itm_tx *tx)
{
    tx->method->commit(tx);
    itm_withdraw_snapshot(tx);
    tx->method = NULL;
    itm_drop_levels(tx);
    itm_set_outside(tx);
    itm_race_window();
}

ITM_INLINE void end_exclusive_or_region(struct itm_tx *tx)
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
}

ITM_INLINE void finish_software(struct itm_tx *tx)
{
    itm_quiesce(tx);
    if (unlikely(tx->chores))
        itm_do_chores(tx);
}

static ITM_NOINLINE void commit_exclusive(struct itm_tx *tx)
{
    end_exclusive_or_region(tx);
    if (unlikely(tx->chores))
        itm_do_chores(tx);
}

/* The same, with work for the profiler and for sleepers. */
static ITM_NOINLINE void commit_observed(struct itm_tx *tx)
{
    const struct itm_method *method = tx->method;
    bool in_region = tx->in_region;
    if (itm_is_profiling)
        itm_profile_measure(tx);
    if (method && method->lock_writes)
        method->lock_writes(tx);
    size_t locks = itm_log_used(&tx->locks) / sizeof(itm_lock_index);
    size_t writes = itm_log_used(&tx->undo) / sizeof(struct itm_undo_entry);
    bool knows_its_writes = itm_is_restartable(tx);
    if (method) {
        end_software(tx);
    } else {
        end_exclusive_or_region(tx);
        itm_drop_levels(tx); /* the profiler may have changed the paths */
    }

    /* The emptied logs still have their entries. */
    if (!knows_its_writes)
        itm_wake_everyone();
    else if (method && method->has_read_set)
        itm_wake_for_locks(itm_log_at(&tx->locks, 0), locks);
    else
        itm_wake_for_writes(itm_log_at(&tx->undo, 0), writes);
    if (itm_is_profiling)
        itm_profile_commit(tx, in_region);
    if (method)
        itm_quiesce(tx);
    if (unlikely(tx->chores))
        itm_do_chores(tx);
}

/* A software transaction that the profiler only counts. */
static ITM_NOINLINE void commit_counted(struct itm_tx *tx)
{
    end_software(tx);
    itm_profile_count(tx, ITM_COUNT_COMMITS);
    finish_software(tx);
}

void itm_commit(struct itm_tx *tx)
{
    uint32_t state = itm_state(tx);
    if (likely(state == atomic_load_explicit(&unobserved_outermost, memory_order_relaxed))) {
        if (likely(tx->method)) {
            end_software(tx);
            finish_software(tx);
        } else {
            commit_exclusive(tx);
        }
    } else if (state != (ITM_TRACKED | 1)) {
        itm_commit_nested(tx);
    } else if (tx->method && !tx->profile.current.attempt_start && itm_is_profiling &&
               !itm_blocking_is_enabled()) {
        commit_counted(tx);
    } else {
        commit_observed(tx);
    }
}
