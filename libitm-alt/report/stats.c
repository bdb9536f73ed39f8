/* The entry points of <itm-alt/stats.h>. */
#pragma GCC visibility push(default)
#include <itm-alt/stats.h>
#pragma GCC visibility pop

#include "report/counts.h"

#include <string.h>

bool itm_stats_read(struct itm_stats *stats, size_t size)
{
    struct itm_counts counts = itm_counts_of_process();
    const uint64_t *count = counts.of;
    const struct itm_stats known = {
        .commits = count[ITM_COUNT_COMMITS],
        .cancels = count[ITM_COUNT_CANCELS],
        .nested_cancels = count[ITM_COUNT_NESTED_CANCELS],
        .retries = count[ITM_COUNT_RETRIES],
        .restarts = itm_counts_sum(&counts, &itm_restarts),
        .conflicts = count[ITM_COUNT_RESTARTS + ITM_CAUSE_LOCKED] +
                     count[ITM_COUNT_RESTARTS + ITM_CAUSE_CHANGED],
        .serial_after_conflicts = count[ITM_COUNT_SERIAL_AFTER_CONFLICTS],
        .irrevocable =
            itm_counts_sum(&counts, &itm_serial_runs) - count[ITM_COUNT_SERIAL_AFTER_CONFLICTS],
        .hardware_commits = count[ITM_COUNT_HARDWARE_COMMITS],
        .hardware_aborts = itm_counts_sum(&counts, &itm_hardware_aborts),
        .hardware_fallbacks = count[ITM_COUNT_HARDWARE_FALLBACKS],
        .wasted_ns = count[ITM_COUNT_TIME_WASTED],
        .waiting_ns = count[ITM_COUNT_TIME_WAITING],
    };
    if (size) {
        memset(stats, 0, size);
        memcpy(stats, &known, size < sizeof known ? size : sizeof known);
    }
    return itm_is_profiling;
}

void itm_stats_reset(void)
{
    if (itm_is_profiling)
        itm_profile_reset();
}
