/* Regions that the emulated CPU aborts for chosen causes. */
#include "subject.h"

#include "../rtm/cpu/cpu.h"

long counter;

SITE void region(void)
{
    __transaction_atomic
    {
        counter++;
    }
}

static void abort_next(unsigned regions, uint32_t status)
{
    cpu_plan((struct cpu_event){.moment = CPU_AT_END, .status = status}, regions);
    region();
}

static void aborts(void)
{
    region();
    abort_next(2, STATUS_CONFLICT | STATUS_RETRY);
    abort_next(3, STATUS_LOCK_BUSY);
    abort_next(1, STATUS_CAPACITY);
    struct itm_stats stats = totals();
    REQUIRE(stats.hardware_commits == 3 && stats.hardware_aborts == 6 &&
            stats.hardware_fallbacks == 1);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario all[] = {{"aborts", aborts}, {0}};
    return run_scenario(all, argv);
}
