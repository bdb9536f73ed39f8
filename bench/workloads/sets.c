/*
 * Sets of integers, half full, under 80% look-ups, 10% insertions and 10% removals. Nodes are
 * allocated and freed inside the transactions. The threads tally the changes in size.
 */
#include "worker/transaction.h"
#include "worker/workload.h"
#include "workloads/avl.h"

enum {
    LIST_KEYS = 512,
    HASH_KEYS = 2048,
    HASH_BUCKETS = 1024,
    TREE_KEYS = 8192,
};

/* An operation is drawn from 0 to OPERATION_MIX - 1, and those not named here are look-ups. */
enum {
    INSERT,
    REMOVE,
    OPERATION_MIX = 10,
};

struct list_node {
    long key;
    struct list_node *next;
};

static PADDED struct list_node *list;
static PADDED struct list_node *buckets[HASH_BUCKETS];
static PADDED struct avl_node *tree;

static INLINE void record(struct thread *self, long operation, long succeeded)
{
    self->tally += succeeded * ((operation == INSERT) - (operation == REMOVE));
}

static const char *check_size(long size, long keys, const struct outcome *outcome)
{
    if (size < 0)
        return "the structure is out of order";
    return size == keys / 2 + outcome->total.tally ? NULL : "the size differs from the updates";
}

static inline SAFE long apply_to_list(struct list_node **link, long operation, long key)
{
    struct list_node *node = *link;
    for (; node && node->key < key; node = *link)
        link = &node->next;
    bool found = node && node->key == key;
    if (operation == INSERT && !found) {
        struct list_node *added = allocate(sizeof *added);
        added->key = key;
        added->next = node;
        *link = added;
    } else if (operation == REMOVE && found) {
        *link = node->next;
        free(node);
    }
    return operation == INSERT ? !found : found;
}
DEFINE_TRANSACTION(apply_to_list, (struct list_node * *head, long operation, long key),
                   apply_to_list(head, operation, key))

/* The number of nodes, or -1 unless the keys ascend. */
static long checked_length(const struct list_node *node)
{
    long length = 0;
    for (; node; node = node->next, length++)
        if (node->next && node->next->key <= node->key)
            return -1;
    return length;
}

static void fill_list(const struct job *job)
{
    (void)job;
    for (long key = 0; key < LIST_KEYS; key += 2)
        apply_to_list(&list, INSERT, key);
}

static INLINE void list_step(struct thread *self, struct probe *probe)
{
    long operation = random_below(self, OPERATION_MIX);
    long key = random_below(self, LIST_KEYS);
    record(self, operation, TRANSACT(probe, apply_to_list, &list, operation, key));
}
DEFINE_LOOP(list_loop, list_step)

static const char *check_list(const struct outcome *outcome)
{
    return check_size(checked_length(list), LIST_KEYS, outcome);
}

const struct workload list_workload = {
    .set_up = fill_list, .loops = {list_loop}, .check = check_list};

/* A macro, because under -fgnu-tm GCC never inlines a function that touches no memory. */
#define BUCKET_FOR(key) (&buckets[(((uint64_t)(key)*0x9e3779b97f4a7c15U) >> 32) % HASH_BUCKETS])

static void fill_hash_set(const struct job *job)
{
    (void)job;
    for (long key = 0; key < HASH_KEYS; key += 2)
        apply_to_list(BUCKET_FOR(key), INSERT, key);
}

static INLINE void hash_set_step(struct thread *self, struct probe *probe)
{
    long operation = random_below(self, OPERATION_MIX);
    long key = random_below(self, HASH_KEYS);
    record(self, operation, TRANSACT(probe, apply_to_list, BUCKET_FOR(key), operation, key));
}
DEFINE_LOOP(hash_set_loop, hash_set_step)

static const char *check_hash_set(const struct outcome *outcome)
{
    long size = 0;
    for (long i = 0; i < HASH_BUCKETS && size >= 0; i++) {
        long length = checked_length(buckets[i]);
        size = length < 0 ? length : size + length;
    }
    return check_size(size, HASH_KEYS, outcome);
}

const struct workload hash_set_workload = {
    .set_up = fill_hash_set, .loops = {hash_set_loop}, .check = check_hash_set};

static void fill_tree(const struct job *job)
{
    (void)job;
    for (long key = 0; key < TREE_KEYS; key += 2)
        avl_insert(&tree, key, NULL);
}

static inline SAFE long apply_to_tree(long operation, long key)
{
    if (operation == INSERT)
        return avl_insert(&tree, key, NULL);
    if (operation == REMOVE)
        return avl_remove(&tree, key);
    return avl_find(tree, key) != NULL;
}
DEFINE_TRANSACTION(apply_to_tree, (long operation, long key), apply_to_tree(operation, key))

static INLINE void tree_step(struct thread *self, struct probe *probe)
{
    long operation = random_below(self, OPERATION_MIX);
    long key = random_below(self, TREE_KEYS);
    record(self, operation, TRANSACT(probe, apply_to_tree, operation, key));
}
DEFINE_LOOP(tree_loop, tree_step)

static const char *check_tree(const struct outcome *outcome)
{
    return check_size(avl_checked_size(tree, 0, TREE_KEYS), TREE_KEYS, outcome);
}

const struct workload tree_workload = {
    .set_up = fill_tree, .loops = {tree_loop}, .check = check_tree};
