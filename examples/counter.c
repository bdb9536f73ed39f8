/* itm_add and itm_peek: a statistic that every transaction updates, without making them conflict.
 */
#include "spawn.h"

#include <itm-alt/tools.h>

static long requests, bytes;

static void record_request(long size)
{
    __transaction_atomic
    {
        itm_add(&requests, 1);
        itm_add(&bytes, size);
    }
}

static void *serve(void *unused)
{
    for (int i = 0; i < 1000; i++)
        record_request(512);
    return unused;
}

int main(void)
{
    run_threads(4, serve);
    printf("Served %ld requests and %ld bytes.\n", itm_peek(&requests), itm_peek(&bytes));
}
