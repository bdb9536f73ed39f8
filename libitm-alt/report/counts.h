/* Adding up the threads' records, and the names that the counters have in reports. */
#ifndef ITM_REPORT_COUNTS_H
#define ITM_REPORT_COUNTS_H

#include "profile/profile.h"

struct itm_counts {
    uint64_t of[ITM_COUNTERS];
};

/* Neighbouring counters that break one figure down. */
struct itm_breakdown {
    const char *name;
    enum itm_counter first;
    const char *parts[ITM_CAUSE_COUNT + 1]; /* up to a NULL */
};

extern ITM_HIDDEN const struct itm_breakdown itm_restarts, itm_serial_runs, itm_hardware_aborts;

static inline const struct itm_site_record *itm_first_record(void)
{
    /* Acquire, from the release that publishes a record. */
    return atomic_load_explicit(&itm_site_records, memory_order_acquire);
}

/* Whether the record has been used since the last reset. */
bool itm_record_is_current(const struct itm_site_record *record);

void itm_counts_add(struct itm_counts *counts, const struct itm_site_record *record);
struct itm_counts itm_counts_of_process(void);

uint64_t itm_counts_sum(const struct itm_counts *counts, const struct itm_breakdown *breakdown);
uint64_t itm_time_lost(const struct itm_counts *counts);

#endif
