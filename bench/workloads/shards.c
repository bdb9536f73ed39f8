/*
 * An index is split into a tree for each thread, so no two transactions conflict. Each removes a
 * key if it is there, and otherwise inserts it. The threads tally the change in the sum of their
 * keys.
 */
#include "worker/transaction.h"
#include "worker/workload.h"
#include "workloads/avl.h"

enum {
    LARGEST_SHARD = 1 << 16, /* 3 MiB, with malloc's headers */
    MOST_NODES = 64 * LARGEST_SHARD,
};

static struct shard {
    PADDED struct avl_node *root;
} shards[MAX_THREADS];

static long shard_size;

static void size_shards(const struct job *job)
{
    shard_size = LARGEST_SHARD;
    while (shard_size * job->threads > MOST_NODES)
        shard_size /= 2;
}

/* Half of the keys are there, as they will be in the long run. */
static void fill_shard(long index)
{
    shards[index].root = avl_build(shard_size, 2);
}

static inline SAFE long toggle(struct avl_node **root, long key)
{
    if (avl_remove(root, key))
        return -key;
    avl_insert(root, key, NULL);
    return key;
}
DEFINE_TRANSACTION(toggle, (struct avl_node * *root, long key), toggle(root, key))

static INLINE void shard_step(struct thread *self, struct probe *probe)
{
    long key = random_below(self, 2 * shard_size);
    self->tally += TRANSACT(probe, toggle, &shards[self->index].root, key);
}
DEFINE_LOOP(shard_loop, shard_step)

static void add_key(const struct avl_node *node, void *sum)
{
    *(long *)sum += node->key;
}

static const char *check_shards(const struct outcome *outcome)
{
    for (int i = 0; i < outcome->thread_count; i++) {
        if (avl_checked_size(shards[i].root, 0, 2 * shard_size) < 0)
            return "a shard is out of order";
        long sum = 0;
        avl_visit(shards[i].root, add_key, &sum);
        if (sum != shard_size * (shard_size - 1) + outcome->threads[i].tally)
            return "a shard's keys differ from its thread's updates";
    }
    return NULL;
}

const struct workload shards_workload = {.set_up = size_shards,
                                         .set_up_thread = fill_shard,
                                         .loops = {shard_loop},
                                         .check = check_shards};
