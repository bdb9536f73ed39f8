/* A C program that already uses transactions loads C++ code, and with it libstdc++. */
#include "harness/ledger.h"

#include <dlfcn.h>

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

TEST_CASES(CASE(new_and_delete), CASE(throw_out_of_a_transaction), CASE(cancel_in_a_handler));
