/* What the profiler notes in the course of a transaction. */
#include "profile/profile.h"

#include "base/pages.h"
#include "base/wait.h"
#include "method/lock_table.h"
#include "method/rtm_policy.h"
#include "transaction/observers.h"
#include "transaction/transaction.h"

enum {
    /* A site's first runs are all measured, and after them one in so many on average. GCC claims
     * "no irrevocable" of direct unsafe calls too, so behind the gate only a sample finds them. */
    FIRST_SAMPLES = 1024,
    SAMPLE_INTERVAL = 1024,
    /* Reading the clock is too dear for every begin, so only those soon after a restart do. */
    TIMED_AFTER_RESTART = 2
};

bool itm_is_profiling;

/* For each lock, the address last written under it: a validation knows only the lock. */
static _Atomic uintptr_t *last_written;

void itm_profile_start(void)
{
    last_written = itm_pages_map((ITM_CLOCK_AS_LOCK + 1) * sizeof *last_written);
    itm_modules_init();
    itm_is_profiling = true;
    itm_allow_plain(ITM_NEVER_PLAIN);
    itm_observe_commits();
}

static uint64_t count_of(const struct itm_site_record *record, enum itm_counter counter)
{
    return atomic_load_explicit(&record->counts[counter], memory_order_relaxed);
}

/* A fixed interval could stay out of step with a pattern in the program for ever. */
static uint32_t irregular_interval(void)
{
    uint64_t noise = itm_now() * UINT64_C(0x9e3779b97f4a7c15) >> 32;
    return (uint32_t)(SAMPLE_INTERVAL / 2 + noise % SAMPLE_INTERVAL);
}

static void set_routine(struct itm_site_record *record, bool is_routine, uint32_t properties)
{
    bool may_be_plain =
        is_routine && properties & pr_uninstrumentedCode && properties & pr_hasNoAbort;
    record->is_routine = is_routine;
    record->plain_generation =
        atomic_load_explicit(&record->generation, memory_order_relaxed) - !may_be_plain;
}

static void note_irrevocable(struct itm_tx *tx, enum itm_counter reason)
{
    struct itm_profiled_run *run = &itm_profile(tx)->current;
    if (itm_depth(tx))
        itm_track(tx);
    if (run->irrevocability_is_counted)
        return;
    run->irrevocability_is_counted = true;
    run->record->has_gone_irrevocable = true;
    set_routine(run->record, false, 0);
    itm_record_add(run->record, reason, 1);
}

uint32_t itm_profile_begin(struct itm_tx *tx, struct itm_site_record *record, uint32_t properties)
{
    itm_profile(tx)->current = (struct itm_profiled_run){.record = record};
    if (!record)
        return properties;
    if (!itm_can_be_instrumented(properties)) {
        note_irrevocable(tx, ITM_COUNT_UNSAFE_FROM_START);
        return properties;
    }

    bool is_sample = record->until_sample <= 0;
    if (!is_sample)
        record->until_sample--;
    else if (count_of(record, ITM_COUNT_COMMITS) + count_of(record, ITM_COUNT_CANCELS) >=
             FIRST_SAMPLES)
        record->until_sample = (int32_t)irregular_interval();
    if (is_sample || record->attempts_to_time) {
        record->attempts_to_time -= record->attempts_to_time > 0;
        itm_profile(tx)->current.attempt_start = itm_now();
    }
    if (is_sample) {
        itm_profile(tx)->current.is_sample = true;
        itm_profile(tx)->words_loaded = 0;
    }
    /* Uninstrumented code would not say when it does something unsafe. */
    bool needs_barriers = record->has_gone_irrevocable || !(properties & pr_hasNoIrrevocable);
    set_routine(record, !needs_barriers && !record->attempts_to_time, properties);
    return is_sample || needs_barriers ? itm_with_barriers(properties) : properties;
}

static void note_written(uintptr_t address, itm_lock_index lock)
{
    if (last_written && atomic_load_explicit(&last_written[lock], memory_order_relaxed) != address)
        atomic_store_explicit(&last_written[lock], address, memory_order_relaxed);
}

static uint64_t survey_writes(const struct itm_tx *tx)
{
    uint64_t words = 0;
    const struct itm_undo_entry *saved;
    ITM_FOR_EACH_ENTRY (saved, &tx->undo) {
        words += (saved->size + 7) / 8;
        if (tx->method)
            note_written((uintptr_t)saved->address,
                         tx->method->has_read_set || tx->method->has_marks
                             ? itm_lock_of(itm_stripe_of(saved->address))
                             : ITM_CLOCK_AS_LOCK);
    }
    const struct itm_redo_entry *buffered;
    ITM_FOR_EACH_ENTRY (buffered, &itm_sets(tx)->redo.entries) {
        if (!buffered->written)
            continue;
        words += (uint64_t)(__builtin_popcountl(buffered->written) + 7) / 8;
        note_written(
            (uintptr_t)(itm_stripe_start(buffered->stripe) + __builtin_ctzl(buffered->written)),
            itm_lock_of(buffered->stripe));
    }
    return words;
}

void itm_profile_measure(struct itm_tx *tx)
{
    struct itm_profiled_run *run = &itm_profile(tx)->current;
    if (!run->record || !run->attempt_start || !itm_is_restartable(tx))
        return;
    run->writes = survey_writes(tx) + 1;
    if (tx->method && tx->method->has_read_set)
        run->reads = itm_log_used(&itm_sets(tx)->reads) / sizeof(itm_lock_index) + 1;
    else if (itm_profile_counts_loads(tx) && !tx->run.restarts)
        run->reads = itm_profile(tx)->words_loaded + 1;
}

/* `samples` is followed by the counters for the sum and the maximum. */
static void add_sample(struct itm_site_record *record, enum itm_counter samples, uint64_t size)
{
    itm_record_add(record, samples, 1);
    itm_record_add(record, samples + 1, size);
    if (size > count_of(record, samples + 2))
        atomic_store_explicit(&record->counts[samples + 2], size, memory_order_relaxed);
}

void itm_profile_commit(struct itm_tx *tx, bool in_hardware)
{
    struct itm_profiled_run *run = &itm_profile(tx)->current;
    struct itm_site_record *record = run->record;
    if (!record)
        return;
    if (!run->commit_is_counted)
        itm_record_add(record, ITM_COUNT_COMMITS, 1);
    if (in_hardware)
        itm_record_add(record, ITM_COUNT_HARDWARE_COMMITS, 1);
    if (run->reads)
        add_sample(record, ITM_COUNT_READ_SAMPLES, run->reads - 1);
    if (run->writes)
        add_sample(record, ITM_COUNT_WRITE_SAMPLES, run->writes - 1);
    if (run->attempt_start)
        record->attempt_time = itm_now() - run->attempt_start;
    run->record = NULL;
}

/* A newcomer takes an empty slot, or else costs every slot one count. Any address with more than a
 * fifth of the conflicts is sure to stay. */
static void note_hot_address(struct itm_site_record *record, uintptr_t address)
{
    struct itm_hot_address *end = record->hot + ITM_COUNT_OF(record->hot);
    struct itm_hot_address *slot = NULL;
    for (struct itm_hot_address *hot = record->hot; hot != end; hot++)
        if (atomic_load_explicit(&hot->address, memory_order_relaxed) == address ||
            (!slot && !atomic_load_explicit(&hot->conflicts, memory_order_relaxed)))
            slot = hot;
    if (slot) {
        atomic_store_explicit(&slot->address, address, memory_order_relaxed);
        atomic_fetch_add_explicit(&slot->conflicts, 1, memory_order_relaxed);
        return;
    }
    for (struct itm_hot_address *hot = record->hot; hot != end; hot++)
        atomic_fetch_sub_explicit(&hot->conflicts, 1, memory_order_relaxed);
}

static void note_restart(struct itm_tx *tx, enum itm_cause cause)
{
    struct itm_profiled_run *run = &itm_profile(tx)->current;
    itm_record_add(run->record, ITM_COUNT_RESTARTS + cause, 1);
    if (last_written && (cause == ITM_CAUSE_LOCKED || cause == ITM_CAUSE_CHANGED)) {
        uintptr_t address =
            atomic_load_explicit(&last_written[tx->conflict_lock], memory_order_relaxed);
        if (address)
            note_hot_address(run->record, address);
    }
    /* An attempt that was not timed is taken to have lasted as long as the last one that was. */
    if (!run->attempt_start)
        run->attempt_start = itm_now() - run->record->attempt_time;
    run->record->attempts_to_time = TIMED_AFTER_RESTART;
    set_routine(run->record, false, 0);
}

static void resume(struct itm_profiled_run *run)
{
    run->reads = run->writes = 0;
    run->attempt_start = itm_now();
}

_Static_assert(ITM_COUNT_HARDWARE_ABORTS + ITM_RTM_ABORT_KINDS == ITM_COUNT_READ_SAMPLES,
               "a counter for each kind of abort");

static void record_event(struct itm_tx *tx, struct itm_profiled_run *run, enum itm_event event,
                         uint64_t detail)
{
    uint64_t attempt_start = run->attempt_start;
    switch (event) {
    case ITM_EVENT_TRACKED:
        *run = (struct itm_profiled_run){.record = run->record, .commit_is_counted = true};
        break;
    case ITM_EVENT_WAITED:
        itm_profile_add(tx, ITM_COUNT_TIME_WAITING, detail);
        resume(run);
        break;
    case ITM_EVENT_RESTARTING:
        note_restart(tx, (enum itm_cause)detail);
        break;
    case ITM_EVENT_BACKED_OFF:
        resume(run);
        itm_profile_add(tx, ITM_COUNT_TIME_WASTED, run->attempt_start - attempt_start);
        break;
    case ITM_EVENT_GAVE_UP:
        itm_profile_count(tx, ITM_COUNT_SERIAL_AFTER_CONFLICTS);
        break;
    case ITM_EVENT_CANCELLING:
        itm_profile_count(tx, detail == 1 ? ITM_COUNT_CANCELS : ITM_COUNT_NESTED_CANCELS);
        if (detail == 1)
            run->record = NULL;
        break;
    case ITM_EVENT_BLOCKING:
        itm_profile_count(tx, ITM_COUNT_RETRIES);
        break;
    case ITM_EVENT_WOKEN:
        resume(run);
        break;
    case ITM_EVENT_UNSAFE_CODE:
        /* The next attempt needs barriers to say whether it, too, reaches the unsafe code. */
        if (tx->method)
            tx->run.properties = itm_with_barriers(tx->run.properties);
        break;
    case ITM_EVENT_IRREVOCABLE:
        note_irrevocable(tx, detail ? ITM_COUNT_NO_CLONE : ITM_COUNT_UNSAFE_HALFWAY);
        break;
    case ITM_EVENT_HARDWARE_ABORT:
        itm_profile_count(tx, ITM_COUNT_HARDWARE_ABORTS + (unsigned)detail);
        break;
    case ITM_EVENT_HARDWARE_FALLBACK:
        itm_profile_count(tx, ITM_COUNT_HARDWARE_FALLBACKS);
        break;
    case ITM_EVENT_NEW_METHOD:
        break;
    }
}

void itm_profile_event(struct itm_tx *tx, enum itm_event event, uint64_t detail)
{
    if (event == ITM_EVENT_NEW_METHOD)
        itm_profile_enter_method((const struct itm_method *)detail);
    else if (itm_profile(tx)->current.record)
        record_event(tx, &itm_profile(tx)->current, event, detail);
}
