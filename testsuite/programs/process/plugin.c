/* A plugin with a clone table. Its constructor and destructor run transactions when asked. */
#include <libitm.h>
#include <stdbool.h>
#include <stdlib.h>

static long calls;

/* The host may define this too, as happens to C++ inline functions. The plugin's table then spans
 * addresses in both. */
ITM_SAFE void add_one(long *total)
{
    *total += 1;
}

ITM_SAFE void add_hundred(long *total)
{
    *total += 100;
}

long count_call(bool cancel)
{
    __transaction_atomic
    {
        calls++;
        if (cancel)
            __transaction_cancel;
    }
    return calls;
}

const char *runtime_version(void)
{
    return _ITM_libraryVersion();
}

__attribute__((constructor, destructor)) static void count_load_or_unload(void)
{
    if (getenv("PLUGIN_TRANSACTS_IN_LOADER"))
        count_call(false);
}
