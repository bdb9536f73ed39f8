/* Attaches the profiler and the sleepers to the life of a transaction. */
#include "transaction/observers.h"

#include "blocking/sleepers.h"
#include "gate/tick.h"
#include "profile/profile.h"
#include "transaction/actions.h"
#include "transaction/commit.h"

/* Also for a site's first run, and whenever a tick is really due. */
static ITM_NOINLINE uint32_t begin_sample(struct itm_tx *tx, uint32_t properties, const void *site)
{
    struct itm_thread *thread = itm_thread(tx);
    itm_profile(tx)->current.record = NULL;
    if (--thread->observed_until_tick < 0) {
        itm_tick(tx);
        thread->observed_until_tick = thread->until_tick;
    }
    thread->until_tick = 0;
    return itm_begin_outermost(tx,
                               itm_profile_begin(tx, itm_profile_find_site(tx, site), properties));
}

uint32_t itm_observed_begin(struct itm_tx *tx, uint32_t properties, const void *site)
{
    struct itm_thread *thread = itm_thread(tx);
    if (unlikely(thread->observed_until_tick <= 0) ||
        unlikely(!itm_profile_begin_routine(tx, site)))
        return begin_sample(tx, properties, site);
    thread->until_tick = 0;
    thread->observed_until_tick--;
    return itm_begin_outermost(tx, properties);
}

static ITM_NOINLINE void commit_in_full(struct itm_tx *tx)
{
    const struct itm_method *method = tx->method;
    bool in_region = tx->in_region;
    if (itm_is_profiling)
        itm_profile_measure(tx);
    if (method && method->lock_writes)
        method->lock_writes(tx);
    size_t locks = itm_log_used(&itm_sets(tx)->locks) / sizeof(itm_lock_index);
    size_t writes = itm_log_used(&tx->undo) / sizeof(struct itm_undo_entry);
    bool knows_its_writes = itm_is_restartable(tx);
    if (method) {
        itm_end_software(tx);
    } else {
        itm_end_exclusive_or_region(tx);
        itm_drop_levels(tx); /* the profiler may have changed the paths */
    }

    /* The emptied logs still have their entries. */
    if (!knows_its_writes)
        itm_wake_everyone();
    else if (method && method->has_read_set)
        itm_wake_for_locks(itm_log_at(&itm_sets(tx)->locks, 0), locks);
    else
        itm_wake_for_writes(itm_log_at(&tx->undo, 0), writes);
    if (itm_is_profiling)
        itm_profile_commit(tx, in_region);
    itm_finish_commit(tx, method);
}

/* A software transaction that the profiler only counts. */
static ITM_NOINLINE void commit_counted(struct itm_tx *tx)
{
    itm_end_software(tx);
    itm_profile_count(tx, ITM_COUNT_COMMITS);
    itm_finish_commit(tx, true);
}

void itm_observed_commit(struct itm_tx *tx)
{
    if (tx->method && !itm_profile(tx)->current.attempt_start && itm_is_profiling &&
        !itm_blocking_is_enabled())
        commit_counted(tx);
    else
        commit_in_full(tx);
}

void itm_observed_load(struct itm_tx *tx, const void *from, size_t size)
{
    itm_profile(tx)->words_loaded += (size + 7) / 8;
    if (tx->run.watches_reads)
        itm_watch_range(tx, from, size);
}

void itm_observed_rollback_actions(struct itm_tx *tx)
{
    struct itm_timeout timeout = itm_sleeper(tx)->timeout;
    struct itm_profiled_run profiled = itm_profile(tx)->current;
    itm_run_rollback_actions(tx);
    itm_sleeper(tx)->timeout = timeout;
    itm_profile(tx)->current = profiled;
}
