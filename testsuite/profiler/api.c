/* <itm-alt/stats.h>. Compiled as C and as C++. */
#include "subject.h"

long counter;

SITE void before_reset(bool cancels)
{
    __transaction_atomic
    {
        counter++;
        if (cancels)
            __transaction_cancel;
    }
}

SITE void throughout(void)
{
    __transaction_atomic
    {
        counter++;
    }
}

static void *commit_once(void *unused)
{
    throughout();
    return unused;
}

static void reset(void)
{
    REQUIRE(totals().commits == 0);
    for (int i = 0; i < 10; i++) {
        before_reset(i < 3);
        throughout();
    }
    pthread_join(start_thread(commit_once), NULL);
    REQUIRE(totals().commits == 18 && totals().cancels == 3);
    itm_stats_reset();
    REQUIRE(totals().commits == 0 && totals().cancels == 0);
    throughout();
    throughout();
    REQUIRE(totals().commits == 2);
}

static void reset_last(void)
{
    throughout();
    itm_stats_reset();
}

/* As programs would that were built with an older or a newer header. */
static void sizes(void)
{
    struct {
        struct itm_stats known;
        uint64_t added, beyond;
    } stats;
    throughout();
    memset(&stats, 0xff, sizeof stats);
    REQUIRE(itm_stats_read(&stats.known, sizeof stats.known.commits));
    REQUIRE(stats.known.commits == 1 && stats.known.cancels == UINT64_MAX);
    REQUIRE(itm_stats_read(&stats.known, sizeof stats - sizeof stats.beyond));
    REQUIRE(stats.known.cancels == 0 && stats.added == 0 && stats.beyond == UINT64_MAX);
}

static void off(void)
{
    static const struct itm_stats zero = {0};
    struct itm_stats stats;
    memset(&stats, 0xff, sizeof stats);
    throughout();
    REQUIRE(!itm_stats_read(&stats, sizeof stats));
    REQUIRE(!memcmp(&stats, &zero, sizeof zero));
    itm_stats_reset();
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario all[] = {
        {"reset", reset}, {"reset_last", reset_last}, {"sizes", sizes}, {"off", off}, {0}};
    return run_scenario(all, argv);
}
