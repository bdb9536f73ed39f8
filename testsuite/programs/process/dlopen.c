/* Plugins come and go while transactions run. */
#include "harness/ledger.h"

#include <dlfcn.h>
#include <stdlib.h>

typedef void (*adder)(long *total) ITM_SAFE;

static long may_load, loaded;

ITM_SAFE void add_one(long *total)
{
    *total += 1;
}

/* Lies between add_one and the plugin's functions. */
ITM_SAFE void add_ten(long *total)
{
    *total += 10;
}

NOINLINE static void check_indirect_call(adder add, long amount)
{
    static _Thread_local long total;
    total = 0;
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            add(&total);
            if (cancel)
                __transaction_cancel;
        }
    }
    CHECK_EQ(total, amount);
}

static void load_use_and_unload(void)
{
    void *plugin = load_plugin("plugin.so");
    check_indirect_call((adder)find_symbol(plugin, "add_hundred"), 100);
    check_indirect_call(add_one, 1);
    check_indirect_call(add_ten, 10);
    CHECK_EQ(dlclose(plugin), 0);
}

static void clone_tables_overlap_and_return(void)
{
    load_use_and_unload();
    check_indirect_call(add_one, 1);
    load_use_and_unload();
}

static void call_host_until_stopped(void)
{
    while (!peek(&traffic_stopped)) {
        check_indirect_call(add_one, 1);
        check_indirect_call(add_ten, 10);
        dawdle();
    }
}

static void plugin_comes_and_goes_amid_indirect_calls(void)
{
    pthread_t caller = start_thread(call_host_until_stopped);
    for (long i = scaled(20); i > 0; i--)
        load_use_and_unload();
    stop_traffic(caller);
}

static void plugin_runs_transactions_in_the_loader(void)
{
    setenv("PLUGIN_TRANSACTS_IN_LOADER", "yes", 1);
    pthread_t traffic = start_traffic();
    void *plugin = load_plugin("plugin.so");
    long (*count_call)(bool) = (long (*)(bool))find_symbol(plugin, "count_call");
    CHECK_EQ(count_call(true), 1);
    CHECK_EQ(dlclose(plugin), 0);
    stop_traffic(traffic);
}

static void load_and_unload_on_request(void)
{
    await_count(&may_load, 1);
    CHECK_EQ(dlclose(load_plugin("plugin.so")), 0);
    count_up(&loaded);
}

static void loader_does_not_wait_for_transactions(void)
{
    pthread_t loader = start_thread(load_and_unload_on_request);
    __transaction_relaxed
    {
        count_up(&may_load);
        find_symbol(RTLD_DEFAULT, "puts");
        await_count(&loaded, 1);
    }
    join_thread(loader);
}

static void plugin_is_loaded_inside_a_transaction(void)
{
    pthread_t traffic = start_traffic();
    __transaction_relaxed
    {
        book_entry();
        if (always)
            load_use_and_unload();
    }
    stop_traffic(traffic);
    check_transfers(traffic_rounds + 1);
}

TEST_CASES(CASE(clone_tables_overlap_and_return), CASE(plugin_comes_and_goes_amid_indirect_calls),
           CASE(plugin_runs_transactions_in_the_loader),
           CASE(loader_does_not_wait_for_transactions),
           CASE(plugin_is_loaded_inside_a_transaction));
