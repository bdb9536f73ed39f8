/* Attaches the profiler, the sleepers and ThreadSanitizer to the life of a transaction. */
#include "transaction/observers.h"

#include "base/sanitizer.h"
#include "blocking/blocking.h"
#include "blocking/notes.h"
#include "blocking/sleepers.h"
#include "profile/profile.h"
#include "transaction/actions.h"
#include "transaction/commit.h"

/* Counts down to the real tick. The observers stop when they have no more use for begins. */
static void count_down(struct itm_tx *tx)
{
    struct itm_thread *thread = itm_thread(tx);
    if (--thread->observed_until_tick < 0) {
        itm_take_tick(tx);
        thread->observed_until_tick = thread->until_tick;
    }
    tx->begins_are_observed =
        itm_is_profiling || itm_has_sanitizer() || itm_sleeper(tx)->begins_to_note > 1;
    thread->until_tick = tx->begins_are_observed ? 0 : thread->observed_until_tick;
}

static ITM_NOINLINE uint32_t begin_in_full(struct itm_tx *tx, uint32_t properties, const void *site)
{
    itm_profile(tx)->current = (struct itm_profiled_run){0};
    count_down(tx);
    if (itm_is_profiling && !(properties & ITM_RUNTIMES_OWN))
        properties = itm_profile_begin(tx, itm_profile_find_site(tx, site), properties);
    uint32_t actions = itm_begin_outermost(tx, properties);

    if (itm_has_sanitizer())
        __tsan_acquire(&itm_gate);
    if (itm_profile_counts_loads(tx))
        tx->paths.load |= ITM_LOAD_OBSERVED;
    if (itm_sleeper(tx)->begins_to_note) {
        itm_sleeper(tx)->begins_to_note--;
        if (!(properties & (pr_neverRetries | ITM_RUNTIMES_OWN)))
            tx->run.notes = ITM_NOTING_FEW;
        itm_prepare_to_block(tx);
    }
    return actions;
}

uint32_t itm_observed_begin(struct itm_tx *tx, uint32_t properties, const void *site)
{
    struct itm_thread *thread = itm_thread(tx);
    if (unlikely(thread->observed_until_tick <= 0) || itm_sleeper(tx)->begins_to_note ||
        itm_has_sanitizer() || unlikely(!itm_profile_begin_routine(tx, site)))
        return begin_in_full(tx, properties, site);
    thread->until_tick = 0;
    thread->observed_until_tick--;
    return itm_begin_outermost(tx, properties);
}

void itm_observed_rerun(struct itm_tx *tx)
{
    if (itm_has_sanitizer())
        __tsan_acquire(&itm_gate);
    itm_prepare_to_block(tx);
}

static ITM_NOINLINE void commit_in_full(struct itm_tx *tx)
{
    const struct itm_method *method = tx->method;
    bool in_region = tx->in_region;
    if (itm_is_profiling)
        itm_profile_measure(tx);
    if (method && method->lock_writes)
        method->lock_writes(tx);
    const struct itm_log *buffered = &itm_sets(tx)->redo.entries;
    struct itm_writes writes = {itm_log_at(&tx->undo, 0), itm_log_end(&tx->undo),
                                itm_log_at(buffered, 0), itm_log_end(buffered)};
    bool knows_its_writes = itm_is_restartable(tx);
    if (!knows_its_writes && !in_region && itm_count_sleepers())
        itm_review_all_sleepers(tx);
    if (method)
        itm_end_software(tx);
    else
        itm_end_exclusive_or_region(tx);

    if (in_region && !(tx->run.properties & ITM_RUNTIMES_OWN))
        itm_wake_all_sleepers();
    else if (knows_its_writes && itm_count_sleepers())
        itm_disturb_sleepers(tx, &writes);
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

/* Behind the gate, nobody can sign up meanwhile. */
ITM_INLINE bool may_concern_sleepers(const struct itm_tx *tx)
{
    uint64_t sleepers = itm_count_sleepers();
    if (!sleepers || unlikely(sleepers >= ITM_BLIND_SLEEPER))
        return sleepers;
    const struct itm_undo_entry *write;
    ITM_FOR_EACH_ENTRY (write, &tx->undo)
        if (itm_write_may_be_watched(write))
            return true;
    return !itm_is_restartable(tx);
}

void itm_observed_commit(struct itm_tx *tx)
{
    if (!itm_is_profiling && !tx->method && !tx->in_region && !may_concern_sleepers(tx))
        itm_commit_exclusive(tx);
    else if (tx->method && !itm_profile(tx)->current.attempt_start && itm_is_profiling &&
             !itm_blocking_is_enabled())
        commit_counted(tx);
    else
        commit_in_full(tx);
}

void itm_observed_load(struct itm_tx *tx, const void *from, size_t size)
{
    itm_profile(tx)->words_loaded += (size + 7) / 8;
    if (tx->run.notes)
        itm_note_read(tx, from, size);
}

void itm_observed_rollback_actions(struct itm_tx *tx)
{
    struct itm_timeout timeout = itm_sleeper(tx)->timeout;
    struct itm_profiled_run profiled = itm_profile(tx)->current;
    itm_run_rollback_actions(tx);
    itm_sleeper(tx)->timeout = timeout;
    itm_profile(tx)->current = profiled;
}
