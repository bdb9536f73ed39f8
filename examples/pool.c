/* Pools of resources in transactions. pool_mutex.c is the same with mutexes. */
#include "spawn.h"

#include <itm-alt/retry.h>

struct pool {
    int available;
};

static struct pool buffers = {3}, sockets = {2};

ITM_SAFE static void take(struct pool *pool, int count)
{
    __transaction_atomic
    {
        if (pool->available < count)
            itm_retry();
        pool->available -= count;
    }
}

ITM_SAFE static void give(struct pool *pool, int count)
{
    __transaction_atomic
    {
        pool->available += count;
    }
}

/* In any order: a thread that waits holds nothing. */
static void take_both(void)
{
    __transaction_atomic
    {
        take(&sockets, 1);
        take(&buffers, 2);
    }
}

#include "pool_users.h"
