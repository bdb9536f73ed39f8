/* Sites in a plugin, and under the name of a clone. */
#include "subject.h"

#include <dlfcn.h>

long counter;

static void *use_plugin(void *unused)
{
    void *plugin = dlopen(arguments[0], RTLD_NOW);
    REQUIRE(plugin);
    void (*site)(void) = (void (*)(void))dlsym(plugin, "exported_site");
    REQUIRE(site);
    site();
    REQUIRE(!dlclose(plugin));
    REQUIRE(!dlopen(arguments[0], RTLD_NOW | RTLD_NOLOAD));
    return unused;
}

/* plugin PATH [REPLACEMENT]: loads it twice, and moves another file into its place. */
static void plugin(void)
{
    use_plugin(NULL);
    pthread_join(start_thread(use_plugin), NULL);
    if (arguments[1])
        REQUIRE(!rename(arguments[1], arguments[0]));
    REQUIRE(!chdir("/"));
}

static void removed_plugin(void)
{
    use_plugin(NULL);
    REQUIRE(!unlink(arguments[0]));
}

void named_as_clone(void) __asm__("_ZGTt8transfer");
SITE void named_as_clone(void)
{
    __transaction_atomic
    {
        counter++;
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario all[] = {
        {"plugin", plugin}, {"removed_plugin", removed_plugin}, {"clone", named_as_clone}, {0}};
    return run_scenario(all, argv);
}
