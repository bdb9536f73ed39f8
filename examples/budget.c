/* itm_attempt: optional work gives up under contention instead of trying again and again. */
#include "spawn.h"

#include <itm-alt/tools.h>

static long samples, dropped;

__attribute__((noinline)) static bool try_to_sample(void)
{
    __transaction_atomic
    {
        if (itm_attempt() > 2)
            __transaction_cancel;
        samples++;
        return true;
    }
    return false;
}

static void *sample(void *unused)
{
    for (int i = 0; i < 1000; i++)
        if (!try_to_sample())
            itm_add(&dropped, 1);
    return unused;
}

int main(void)
{
    run_threads(4, sample);
    printf("%ld samples were either taken or dropped.\n", samples + dropped);
}
