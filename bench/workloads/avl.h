/* An AVL tree that can be used inside transactions. */
#ifndef BENCH_AVL_H
#define BENCH_AVL_H

#include <stdbool.h>

#include "worker/transaction.h"

struct avl_node {
    long key;
    struct avl_node *child[2];
    long height;
    union {
        void *value;
        long amount;
    };
};

SAFE struct avl_node *avl_find(struct avl_node *root, long key);
/* Both return whether they changed the tree. */
SAFE bool avl_insert(struct avl_node **root, long key, void *value);
SAFE bool avl_remove(struct avl_node **root, long key);

/*
 * A tree of the keys 0, stride, 2 * stride and so on, whose count is a power of two. Its nodes lie
 * in memory in no useful order, as after long use, but it is built in linear time.
 */
struct avl_node *avl_build(long count, long stride);

void avl_visit(const struct avl_node *root, void (*visit)(const struct avl_node *, void *),
               void *argument);

/* The number of nodes, or -1 unless the tree is balanced and sorted with keys in [low, high). */
long avl_checked_size(const struct avl_node *root, long low, long high);

#endif
