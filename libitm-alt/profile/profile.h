/* Recording for the profiler. Each thread counts in records of its own, one for each site, so
 * recording shares no cache line. Records are never freed, so anyone may read them at any time. */
#ifndef ITM_PROFILE_PROFILE_H
#define ITM_PROFILE_PROFILE_H

#include "method/part.h"
#include "profile/modules.h"
#include "profile/part.h"
#include "transaction/rollback.h"

#include <libitm.h>

enum itm_counter {
    ITM_COUNT_COMMITS,
    ITM_COUNT_CANCELS,
    ITM_COUNT_NESTED_CANCELS,
    ITM_COUNT_RETRIES,

    /* One for each enum itm_cause, in order. */
    ITM_COUNT_RESTARTS,

    /* Why it ran alone. The last three also make it irrevocable. */
    ITM_COUNT_SERIAL_AFTER_CONFLICTS = ITM_COUNT_RESTARTS + ITM_CAUSE_COUNT,
    ITM_COUNT_UNSAFE_FROM_START,
    ITM_COUNT_UNSAFE_HALFWAY,
    ITM_COUNT_NO_CLONE,

    ITM_COUNT_HARDWARE_COMMITS,
    ITM_COUNT_HARDWARE_FALLBACKS,
    /* One for each enum itm_rtm_abort, in order. */
    ITM_COUNT_HARDWARE_ABORTS,

    /* Over the commits that were measured: words read, with repeats, and words written. */
    ITM_COUNT_READ_SAMPLES = ITM_COUNT_HARDWARE_ABORTS + 5,
    ITM_COUNT_READS,
    ITM_COUNT_MOST_READS,
    ITM_COUNT_WRITE_SAMPLES,
    ITM_COUNT_WRITES,
    ITM_COUNT_MOST_WRITES,

    /* Nanoseconds: in attempts that were rolled back and backing off, and waiting for the gate. */
    ITM_COUNT_TIME_WASTED,
    ITM_COUNT_TIME_WAITING,
    ITM_COUNTERS
};

/* Other threads read a record's atomics, relaxed, and its site, module and link. */
struct itm_site_record {
    const void *site; /* the address that begin returns to */
    /* The generation, while its runs between samples may be plain. Otherwise an earlier one. */
    uint32_t plain_generation;
    int32_t until_sample;
    _Atomic uint64_t counts[ITM_COUNTERS];
    /* The counts are stale, and stand for zero, unless this equals itm_profile_generation. */
    _Atomic uint32_t generation;
    bool is_routine; /* between samples, its runs need only be counted */

    struct itm_module module;
    struct itm_site_record *next;

    /* The addresses most often in conflict, with lower bounds of their counts. */
    struct itm_hot_address {
        _Atomic uintptr_t address;
        _Atomic uint64_t conflicts;
    } hot[4];

    struct itm_site_record *next_in_bucket;
    uint64_t attempt_time;
    uint32_t attempts_to_time;
    bool has_gone_irrevocable;
};

ITM_ASSERT_OFFSET(struct itm_site_record, site, ITM_RECORD_SITE);
ITM_ASSERT_OFFSET(struct itm_site_record, plain_generation, ITM_RECORD_PLAIN_GENERATION);
ITM_ASSERT_OFFSET(struct itm_site_record, until_sample, ITM_RECORD_UNTIL_SAMPLE);
ITM_ASSERT_OFFSET(struct itm_site_record, counts[ITM_COUNT_COMMITS], ITM_RECORD_COMMITS);

/* All threads' records. Load with acquire. */
extern ITM_HIDDEN struct itm_site_record *_Atomic itm_site_records;

/* Adding one resets every count. */
extern ITM_HIDDEN _Atomic uint32_t itm_profile_generation;

/* At start-up. */
void itm_profile_start(void);

/* Starts every count and time from zero. Waits for nobody. */
void itm_profile_reset(void);

/* The thread's record, made if need be. NULL if memory has run out. */
struct itm_site_record *itm_profile_find_site(struct itm_tx *tx, const void *site);

ITM_INLINE struct itm_site_record **itm_profile_bucket(const struct itm_tx *tx, const void *site)
{
    return &itm_profile(tx)->buckets[(uintptr_t)site / 4 % ITM_SITE_BUCKETS];
}

/* Begins a run that needs only to be counted. False, with nothing done, for any other. */
ITM_INLINE bool itm_profile_begin_routine(struct itm_tx *tx, const void *site)
{
    struct itm_site_record *record =
        likely(itm_profile(tx)->buckets) ? *itm_profile_bucket(tx, site) : NULL;
    if (unlikely(!record) || unlikely(record->site != site) ||
        unlikely(atomic_load_explicit(&record->generation, memory_order_relaxed) !=
                 atomic_load_explicit(&itm_profile_generation, memory_order_relaxed)) ||
        unlikely(record->until_sample <= 0) || unlikely(!record->is_routine))
        return false;
    record->until_sample--;
    itm_profile(tx)->current = (struct itm_profiled_run){.record = record};
    return true;
}

ITM_INLINE void itm_record_add(struct itm_site_record *record, unsigned counter, uint64_t amount)
{
    uint64_t count = atomic_load_explicit(&record->counts[counter], memory_order_relaxed);
    atomic_store_explicit(&record->counts[counter], count + amount, memory_order_relaxed);
}

/* The functions below do nothing for a transaction that has no record. */
ITM_INLINE void itm_profile_add(struct itm_tx *tx, unsigned counter, uint64_t amount)
{
    if (unlikely(itm_profile(tx)->current.record))
        itm_record_add(itm_profile(tx)->current.record, counter, amount);
}

ITM_INLINE void itm_profile_count(struct itm_tx *tx, unsigned counter)
{
    itm_profile_add(tx, counter, 1);
}

/* Returns the properties to run with: now and then they ask for barriers, to measure the sets. */
uint32_t itm_profile_begin(struct itm_tx *tx, struct itm_site_record *record, uint32_t properties);

/* A sample counts its loads where the method keeps no log of them. */
ITM_INLINE bool itm_profile_counts_loads(const struct itm_tx *tx)
{
    return itm_profile(tx)->current.is_sample && itm_is_revocable(tx) &&
           (!tx->method || itm_sets_use_marks(tx));
}

/* Before the commit, with the logs intact; and after it. */
void itm_profile_measure(struct itm_tx *tx);
void itm_profile_commit(struct itm_tx *tx, bool in_hardware);

/* The time that the process has spent in each method. Unused slots have no name. */
struct itm_method_time {
    const char *name;
    uint64_t nanoseconds;
};

enum {
    ITM_TIMED_METHODS = 6
};

void itm_profile_enter_method(const struct itm_method *method);
void itm_profile_method_times(struct itm_method_time times[ITM_TIMED_METHODS]);
void itm_profile_reset_method_times(void);

#endif
