/* A C program that already uses transactions loads C++ code, and with it libstdc++. */
#include "harness/ledger.h"

#include <dlfcn.h>
#include <link.h>

static void call_plugin(const char *name)
{
    CHECK(!dlsym(RTLD_DEFAULT, "__cxa_throw"));
    transfer();
    for (int i = 0; i < 2; i++) {
        void *plugin = load_plugin("cxx_plugin.so");
        bool (*went_well)(void) = (bool (*)(void))find_symbol(plugin, name);
        CHECK(went_well());
        CHECK_EQ(dlclose(plugin), 0);
        transfer();
    }
    check_transfers(3);
}

static void new_and_delete(void)
{
    call_plugin(__func__);
}

static void throw_out_of_a_transaction(void)
{
    call_plugin(__func__);
}

static void cancel_in_a_handler(void)
{
    call_plugin(__func__);
}

static void call_each(void *plugin)
{
    static const char *const names[] = {"new_and_delete", "throw_out_of_a_transaction",
                                        "cancel_in_a_handler", "no_exception_is_left"};
    for (size_t i = 0; i < LENGTH(names); i++)
        CHECK(((bool (*)(void))find_symbol(plugin, names[i]))());
}

static void a_plugin_with_its_own_runtime_is_unloaded(void)
{
    for (int i = 0; i < 2; i++) {
        void *plugin = load_plugin("own_runtime_1.so");
        call_each(plugin);
        CHECK_EQ(dlclose(plugin), 0);
        CHECK(!dlopen("own_runtime_1.so", RTLD_NOW | RTLD_NOLOAD));
        transfer();
    }
}

static void each_plugin_throws_with_its_own_runtime(void)
{
    void *plugins[] = {load_plugin("own_runtime_1.so"), load_plugin("own_runtime_2.so"),
                       load_plugin("cxx_plugin.so")};
    for (size_t i = 0; i < 2 * LENGTH(plugins); i++)
        call_each(plugins[i % LENGTH(plugins)]);
}

static bool (*plugins_function)(void);

static void call_plugins_function(void)
{
    CHECK(plugins_function());
}

static int call_in_another_thread(struct dl_phdr_info *module, size_t size, void *unused)
{
    (void)module, (void)size, (void)unused;
    join_thread(start_thread(call_plugins_function));
    return 1;
}

static void libstdcxx_is_found_without_the_loaders_lock(void)
{
    plugins_function = (bool (*)(void))find_symbol(load_plugin("cxx_plugin.so"), "new_and_delete");
    dl_iterate_phdr(call_in_another_thread, NULL);
}

TEST_CASES(CASE(a_plugin_with_its_own_runtime_is_unloaded),
           CASE(each_plugin_throws_with_its_own_runtime),
           CASE(libstdcxx_is_found_without_the_loaders_lock), CASE(new_and_delete),
           CASE(throw_out_of_a_transaction), CASE(cancel_in_a_handler));
