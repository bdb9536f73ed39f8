/* A host without transactions, into which a plugin brings the runtime. */
#include "harness/harness.h"

#include <dlfcn.h>
#include <unistd.h>

static long (*count_call)(bool cancel);
static long loaded, used, unloaded;

static void *load_runtime(void)
{
    void *plugin = load_plugin("plugin.so");
    const char *(*version)(void) = (const char *(*)(void))find_symbol(plugin, "runtime_version");
    CHECK_BYTES(version(), "libitm-alt ", sizeof "libitm-alt " - 1);
    count_call = (long (*)(bool))find_symbol(plugin, "count_call");
    return plugin;
}

static void use_plugin(void)
{
    CHECK_EQ(count_call(true), 0);
    CHECK_EQ(count_call(false), 1);
}

static void runtime_is_loaded_again_and_again(void)
{
    CHECK(!dlsym(RTLD_DEFAULT, "_ITM_beginTransaction"));
    for (int i = 0; i < 5; i++) {
        void *plugin = load_runtime();
        use_plugin();
        CHECK_EQ(dlclose(plugin), 0);
    }
}

static void use_plugin_and_outlive_it(void)
{
    await_count(&loaded, 1);
    use_plugin();
    count_up(&used);
    await_count(&unloaded, 1);
}

static void thread_is_older_than_the_runtime_and_outlives_the_plugin(void)
{
    pthread_t thread = start_thread(use_plugin_and_outlive_it);
    void *plugin = load_runtime();
    count_up(&loaded);
    await_count(&used, 1);
    CHECK_EQ(dlclose(plugin), 0);
    count_up(&unloaded);
    join_thread(thread);
}

static void fork_after_the_plugin_is_gone(void)
{
    void *plugin = load_runtime();
    use_plugin();
    CHECK_EQ(dlclose(plugin), 0);
    pid_t child = fork();
    if (child == 0) {
        load_runtime();
        use_plugin();
        _exit(0);
    }
    check_child_succeeds(child);
}

/* The first brings the runtime in, whose references to C++ then bind to that plugin. */
static void each_plugin_throws_with_its_own_runtime(void)
{
    static const char *const plugins[] = {"own_runtime_1.so", "own_runtime_2.so", "cxx_plugin.so"};
    static const char *const names[] = {"throw_out_of_a_transaction", "cancel_in_a_handler",
                                        "no_exception_is_left"};
    if (!dlopen(plugins[0], RTLD_NOW))
        skip_case("no C++ compiler");
    for (size_t i = 0; i < LENGTH(plugins); i++)
        for (size_t j = 0; j < LENGTH(names); j++)
            CHECK(((bool (*)(void))find_symbol(load_plugin(plugins[i]), names[j]))());
}

TEST_CASES(CASE(each_plugin_throws_with_its_own_runtime), CASE(runtime_is_loaded_again_and_again),
           CASE(thread_is_older_than_the_runtime_and_outlives_the_plugin),
           CASE(fork_after_the_plugin_is_gone));
