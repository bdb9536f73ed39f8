/* Sums the records' counters. */
#include "report/counts.h"

const struct itm_breakdown itm_restarts = {
    "restarts",
    ITM_COUNT_RESTARTS,
    {
        [ITM_CAUSE_LOCKED] = "locked",
        [ITM_CAUSE_CHANGED] = "changed",
        [ITM_CAUSE_REQUESTED] = "requested",
        [ITM_CAUSE_UNSAFE_CODE] = "unsafe_code",
        [ITM_CAUSE_DROP_REFERENCES] = "drop_references",
        [ITM_CAUSE_FORK] = "fork",
        [ITM_CAUSE_NO_MEMORY] = "no_memory",
    },
};

const struct itm_breakdown itm_serial_runs = {
    "serial",
    ITM_COUNT_SERIAL_AFTER_CONFLICTS,
    {"after_conflicts", "unsafe_from_start", "unsafe_halfway", "no_clone"},
};

const struct itm_breakdown itm_hardware_aborts = {
    "hardware_aborts",
    ITM_COUNT_HARDWARE_ABORTS,
    {"lock_busy", "conflict", "capacity", "needs_software", "other"},
};

bool itm_record_is_current(const struct itm_site_record *record)
{
    /* Acquire, from the owner's release once it has cleared the counts. */
    return atomic_load_explicit(&record->generation, memory_order_acquire) ==
           atomic_load_explicit(&itm_profile_generation, memory_order_relaxed);
}

void itm_counts_add(struct itm_counts *counts, const struct itm_site_record *record)
{
    for (int i = 0; i < ITM_COUNTERS; i++) {
        uint64_t count = atomic_load_explicit(&record->counts[i], memory_order_relaxed);
        if (i != ITM_COUNT_MOST_READS && i != ITM_COUNT_MOST_WRITES)
            counts->of[i] += count;
        else if (count > counts->of[i])
            counts->of[i] = count;
    }
}

struct itm_counts itm_counts_of_process(void)
{
    struct itm_counts counts = {0};
    for (const struct itm_site_record *record = itm_first_record(); record; record = record->next)
        if (itm_record_is_current(record))
            itm_counts_add(&counts, record);
    return counts;
}

uint64_t itm_counts_sum(const struct itm_counts *counts, const struct itm_breakdown *breakdown)
{
    uint64_t sum = 0;
    for (unsigned i = 0; breakdown->parts[i]; i++)
        sum += counts->of[breakdown->first + i];
    return sum;
}

uint64_t itm_time_lost(const struct itm_counts *counts)
{
    return counts->of[ITM_COUNT_TIME_WASTED] + counts->of[ITM_COUNT_TIME_WAITING];
}
