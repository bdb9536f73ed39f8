#include "workloads/avl.h"

static inline SAFE long height_of(const struct avl_node *node)
{
    return node ? node->height : 0;
}

/* Writes only on a change, or every update would conflict at the root. */
static inline SAFE void update_height(struct avl_node *node)
{
    long left = height_of(node->child[0]);
    long right = height_of(node->child[1]);
    long height = 1 + (left > right ? left : right);
    if (node->height != height)
        node->height = height;
}

static SAFE void lift_child(struct avl_node **link, int side)
{
    struct avl_node *parent = *link;
    struct avl_node *child = parent->child[side];
    parent->child[side] = child->child[!side];
    child->child[!side] = parent;
    *link = child;
    update_height(parent);
    update_height(child);
}

static SAFE void rebalance(struct avl_node **link)
{
    struct avl_node *node = *link;
    long lean = height_of(node->child[1]) - height_of(node->child[0]);
    if (lean >= -1 && lean <= 1) {
        update_height(node);
        return;
    }
    int side = lean > 0;
    const struct avl_node *child = node->child[side];
    const struct avl_node *inner = child->child[!side];
    if (inner && inner->height > height_of(child->child[side]))
        lift_child(&node->child[side], !side);
    lift_child(link, side);
}

SAFE struct avl_node *avl_find(struct avl_node *root, long key)
{
    struct avl_node *node = root;
    while (node && node->key != key)
        node = node->child[key > node->key];
    return node;
}

SAFE bool avl_insert(struct avl_node **root, long key, void *value)
{
    struct avl_node *node = *root;
    if (!node) {
        node = allocate(sizeof *node);
        *node = (struct avl_node){.key = key, .height = 1, .value = value};
        *root = node;
        return true;
    }
    if (node->key == key || !avl_insert(&node->child[key > node->key], key, value))
        return false;
    rebalance(root);
    return true;
}

SAFE bool avl_remove(struct avl_node **root, long key)
{
    struct avl_node *node = *root;
    if (!node)
        return false;
    if (node->key != key) {
        if (!avl_remove(&node->child[key > node->key], key))
            return false;
    } else if (node->child[0] && node->child[1]) {
        const struct avl_node *successor = node->child[1];
        while (successor->child[0])
            successor = successor->child[0];
        node->key = successor->key;
        node->value = successor->value;
        avl_remove(&node->child[1], node->key);
    } else {
        *root = node->child[node->child[0] == NULL];
        free(node);
        return true;
    }
    rebalance(root);
    return true;
}

struct nursery {
    struct avl_node **nodes;
    long count;
    long stride;
};

/* Permutes the numbers below count, since each step can be undone. */
static long scatter(long rank, long count)
{
    uint64_t mask = (uint64_t)count - 1;
    uint64_t mixed = (uint64_t)rank * 0x9e3779b97f4a7c15U & mask;
    return (long)((mixed ^ mixed >> 7) * 0xd1342543de82ef95U & mask);
}

static struct avl_node *build_range(const struct nursery *nursery, long low, long high)
{
    if (low == high)
        return NULL;
    long middle = low + (high - low) / 2;
    struct avl_node *node = nursery->nodes[scatter(middle, nursery->count)];
    *node = (struct avl_node){
        .key = middle * nursery->stride,
        .child = {build_range(nursery, low, middle), build_range(nursery, middle + 1, high)},
        .height = 64 - __builtin_clzl((unsigned long)(high - low))};
    return node;
}

struct avl_node *avl_build(long count, long stride)
{
    struct avl_node **nodes = allocate((size_t)count * sizeof(struct avl_node *));
    for (long i = 0; i < count; i++)
        nodes[i] = allocate(sizeof *nodes[i]);
    struct avl_node *root = build_range(&(struct nursery){nodes, count, stride}, 0, count);
    free(nodes);
    return root;
}

void avl_visit(const struct avl_node *root, void (*visit)(const struct avl_node *, void *),
               void *argument)
{
    for (; root; root = root->child[1]) {
        avl_visit(root->child[0], visit, argument);
        visit(root, argument);
    }
}

long avl_checked_size(const struct avl_node *root, long low, long high)
{
    if (!root)
        return 0;
    if (root->key < low || root->key >= high)
        return -1;
    long left = height_of(root->child[0]);
    long right = height_of(root->child[1]);
    if (labs(left - right) > 1 || root->height != 1 + (left > right ? left : right))
        return -1;
    long below = avl_checked_size(root->child[0], low, root->key);
    long above = avl_checked_size(root->child[1], root->key + 1, high);
    return below < 0 || above < 0 ? -1 : below + 1 + above;
}
