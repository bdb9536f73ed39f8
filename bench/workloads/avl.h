/* An AVL tree that can be used inside transactions. */
#ifndef BENCH_AVL_H
#define BENCH_AVL_H

#include <stdbool.h>

#include "worker/transaction.h"

struct avl_node {
    long key;
    struct avl_node *child[2];
    long height;
    void *value;
};

SAFE struct avl_node *avl_find(struct avl_node *root, long key);
/* Both return whether they changed the tree. */
SAFE bool avl_insert(struct avl_node **root, long key, void *value);
SAFE bool avl_remove(struct avl_node **root, long key);

/* The number of nodes, or -1 unless the tree is balanced and sorted with keys in [low, high). */
long avl_checked_size(const struct avl_node *root, long low, long high);

#endif
