#include "harness.h"

#include <dlfcn.h>

static void *check_found(void *result)
{
    CHECK_TEXT(result ? "found" : dlerror(), "found");
    return result;
}

/* The runner puts plugins on the program's run path. */
void *load_plugin(const char *name)
{
    return check_found(dlopen(name, RTLD_NOW));
}

void *find_symbol(void *plugin, const char *name)
{
    return check_found(dlsym(plugin, name));
}
