/* Meets each cause of an abort a different number of times, for regions.test to find in the report.
 */
#include "in_hardware.h"

#include <itm-alt/stats.h>

static long counter;

__attribute__((noinline)) static void abort_then_commit(uint32_t status, unsigned aborts)
{
    cpu_plan((struct cpu_event){.moment = CPU_AT_END, .status = status}, aborts);
    __transaction_atomic
    {
        counter++;
    }
}

/* A commit after each fallback keeps the library from skipping the hardware. */
static void fall_back(uint32_t status, int times)
{
    for (int i = 0; i < times; i++) {
        abort_then_commit(status, 1);
        abort_then_commit(0, 0);
    }
}

int main(void)
{
    cpu_reset_counts(); /* of the trial regions */
    abort_then_commit(STATUS_LOCK_BUSY, 5);
    abort_then_commit(STATUS_CONFLICT | STATUS_RETRY, 4);
    fall_back(STATUS_CAPACITY, 3);
    fall_back(STATUS_NEEDS_SOFTWARE, 2);
    fall_back(STATUS_DEBUG, 1);

    struct itm_stats stats;
    CHECK(itm_stats_read(&stats, sizeof stats));
    CHECK_EQ(stats.commits, counter);
    CHECK_EQ(stats.hardware_commits + stats.hardware_fallbacks, counter);
    CHECK_OUTCOMES(CPU_COMMITTED, stats.hardware_commits);
    CHECK_OUTCOMES(CPU_INJECTED, stats.hardware_aborts);
    return 0;
}
