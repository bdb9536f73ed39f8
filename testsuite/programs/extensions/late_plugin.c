/* A program pays nothing for retry until it loads code that uses it, and is safe from then on. */
#include "harness/ledger.h"
#include "unaware.h"

#include <itm-alt/map.h>

static void load_waiter(void)
{
    wait_for = (waiting_function)find_symbol(load_plugin("waiter.so"), "wait_until_set");
}

NOINLINE static bool put_is_revocable(struct itm_map *map)
{
    __transaction_atomic
    {
        if (itm_map_put(map, 1, NULL) == ITM_MAP_NO_MEMORY)
            wait_for(NULL); /* or itm-gcc would see that it never retries */
        return _ITM_inTransaction() == inRetryableTransaction;
    }
}

static void only_the_header_makes_transactions_revocable(void)
{
    struct itm_map *map = itm_map_create();
    if (method_is("gl"))
        CHECK(!put_is_revocable(map));
    load_waiter();
    if (!method_is("rtm"))
        CHECK(put_is_revocable(map));
    check_sleeps_and_wakes(write_and_wait);
    itm_map_destroy(map);
}

static void the_plugin_comes_amid_traffic(void)
{
    pthread_t first = start_traffic(), second = start_traffic();
    load_waiter();
    check_sleeps_and_wakes(write_and_wait);
    stop_traffic(first);
    stop_traffic(second);
    check_transfers(traffic_rounds);
    check_sleeps_and_wakes(write_and_wait);
}

TEST_CASES(CASE(only_the_header_makes_transactions_revocable), CASE(the_plugin_comes_amid_traffic));
