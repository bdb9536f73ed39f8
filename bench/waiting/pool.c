#include "waiting/pool.h"

#include "worker/transaction.h"

enum {
    CAPACITY = 64,
    NO_MORE_ITEMS = 0,
};

#if TRANSACTIONAL
#include <itm-alt/queue.h>

static struct itm_queue *queue;

static void create_queue(void)
{
    queue = itm_queue_create(CAPACITY);
    if (!queue)
        out_of_memory();
}

static void push(long item)
{
    itm_queue_push(queue, (void *)item);
}

static long pop(void)
{
    return (long)itm_queue_pop(queue);
}
#else
static struct {
    PADDED long items[CAPACITY];
    unsigned long pushed;
    unsigned long popped;
    pthread_cond_t has_room;
    pthread_cond_t has_item;
} queue;

static void create_queue(void)
{
    pthread_cond_init(&queue.has_room, NULL);
    pthread_cond_init(&queue.has_item, NULL);
}

static void push(long item)
{
    pthread_mutex_lock(&global_mutex);
    while (queue.pushed - queue.popped == CAPACITY)
        pthread_cond_wait(&queue.has_room, &global_mutex);
    queue.items[queue.pushed++ % CAPACITY] = item;
    pthread_mutex_unlock(&global_mutex);
    pthread_cond_signal(&queue.has_item);
}

static long pop(void)
{
    pthread_mutex_lock(&global_mutex);
    while (queue.pushed == queue.popped)
        pthread_cond_wait(&queue.has_item, &global_mutex);
    long item = queue.items[queue.popped++ % CAPACITY];
    pthread_mutex_unlock(&global_mutex);
    pthread_cond_signal(&queue.has_room);
    return item;
}
#endif

static struct team workers;
static void (*serve_item)(struct member *self, long item);
static struct {
    PADDED struct thread sums;
} submitted;

/* Short enough for a sum of them not to overflow. */
static long digest(long item)
{
    return (long)(scramble((uint64_t)item) >> 40);
}

static void work(struct member *self)
{
    for (long item; (item = pop()) != NO_MORE_ITEMS;) {
        serve_item(self, item);
        self->state.tally += digest(item);
        add_progress(self, 1);
    }
}

const struct team *start_pool(int count, void (*serve)(struct member *self, long item))
{
    create_queue();
    serve_item = serve;
    start_team(&workers, count, work);
    return &workers;
}

void submit(long item)
{
    push(item);
    submitted.sums.transactions++;
    submitted.sums.tally += digest(item);
}

const char *stop_pool(void)
{
    for (int i = 0; i < workers.size; i++)
        push(NO_MORE_ITEMS);
    struct thread served = stop_team(&workers);
    if (served.transactions != submitted.sums.transactions || served.tally != submitted.sums.tally)
        return "an item was lost or served twice";
    return NULL;
}
