/* Pools of resources under mutexes and condition variables. pool.c is the same with transactions.
 */
#include "spawn.h"

struct pool {
    pthread_mutex_t mutex;
    pthread_cond_t refilled;
    int available;
};

static struct pool buffers = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 3};
static struct pool sockets = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 2};

static void take(struct pool *pool, int count)
{
    pthread_mutex_lock(&pool->mutex);
    while (pool->available < count)
        pthread_cond_wait(&pool->refilled, &pool->mutex);
    pool->available -= count;
    pthread_mutex_unlock(&pool->mutex);
}

static void give(struct pool *pool, int count)
{
    pthread_mutex_lock(&pool->mutex);
    pool->available += count;
    pthread_cond_broadcast(&pool->refilled);
    pthread_mutex_unlock(&pool->mutex);
}

/* Every thread must take them in this order, and holds its buffers while it waits for a socket. */
static void take_both(void)
{
    take(&buffers, 2);
    take(&sockets, 1);
}

#include "pool_users.h"
