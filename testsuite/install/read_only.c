/* usage: read_only [write]
 * Prints how its last transaction ran. Built with -DDECLARE, that one is read-only. Also C++. */
#include <itm-alt/tools.h>
#include <stdio.h>

long shared;
bool writes;

ITM_SAFE __attribute__((noinline)) static void put(long *word, long value)
{
    *word = value;
}

__attribute__((noinline)) static long look(long *copy)
{
    __transaction_atomic
    {
#ifdef DECLARE
        itm_read_only();
#endif
        put(writes ? &shared : copy, shared + 1);
        return _ITM_inTransaction();
    }
}

int main(int argc, char **argv)
{
    (void)argv;
    long copy = 0;
    /* Enough for the thread to settle on its fastest path. */
    for (int i = 0; i < 2000; i++)
        look(&copy);
    writes = argc > 1;
    puts(look(&copy) == inIrrevocableTransaction ? "plain" : "revocable");
    return copy != 1;
}
