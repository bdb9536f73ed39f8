/* A ring whose slots say whether they are full. Producers touch only the tail and a slot, and
 * consumers only the head and a slot, so the two conflict only when they meet at the same slot. */

/* It is the user's program that asks for revocable transactions, by including the header. */
#define ITM_ALT_BUILDING_RUNTIME
#pragma GCC visibility push(default)
#include <itm-alt/queue.h>
#pragma GCC visibility pop

#include "base/stripe.h"

#include <stdlib.h>

/* Two words at malloc's alignment never straddle stripes, and this much keeps them to themselves.
 */
typedef char padding[ITM_STRIPE_SIZE - 2 * sizeof(void *)];

struct end {
    size_t passed; /* items so far */
    size_t capacity;
    padding after;
};

struct slot {
    void *item;
    size_t is_full;
    padding after;
};

struct itm_queue {
    padding before;
    struct end head, tail;
    struct slot slots[];
};

static struct slot *slot_at(struct itm_queue *queue, const struct end *end)
{
    return &queue->slots[end->passed % end->capacity];
}

ITM_SAFE static bool put(struct itm_queue *queue, void *item)
{
    struct slot *slot = slot_at(queue, &queue->tail);
    if (slot->is_full)
        return false;
    slot->item = item;
    slot->is_full = true;
    queue->tail.passed++;
    return true;
}

/* The slot that was emptied, or NULL. Its item is good until the transaction ends. */
ITM_SAFE static const struct slot *take(struct itm_queue *queue)
{
    struct slot *slot = slot_at(queue, &queue->head);
    if (!slot->is_full)
        return NULL;
    slot->is_full = false;
    queue->head.passed++;
    return slot;
}

ITM_SAFE struct itm_queue *itm_queue_create(size_t capacity)
{
    if (!capacity || capacity > (PTRDIFF_MAX - sizeof(struct itm_queue)) / sizeof(struct slot))
        return NULL;
    struct itm_queue *queue = calloc(1, sizeof *queue + capacity * sizeof *queue->slots);
    if (queue)
        queue->head.capacity = queue->tail.capacity = capacity;
    return queue;
}

ITM_SAFE void itm_queue_destroy(struct itm_queue *queue)
{
    free(queue);
}

ITM_SAFE void itm_queue_push(struct itm_queue *queue, void *item)
{
    __transaction_atomic
    {
        if (!put(queue, item))
            itm_retry();
    }
}

ITM_SAFE void *itm_queue_pop(struct itm_queue *queue)
{
    __transaction_atomic
    {
        const struct slot *slot = take(queue);
        if (slot)
            return slot->item;
        itm_retry();
    }
    return NULL;
}

ITM_SAFE bool itm_queue_push_for(struct itm_queue *queue, void *item, uint64_t nanoseconds)
{
    __transaction_atomic
    {
        if (put(queue, item))
            return true;
        itm_retry_for(nanoseconds);
    }
    return false;
}

ITM_SAFE bool itm_queue_pop_for(struct itm_queue *queue, void **item, uint64_t nanoseconds)
{
    __transaction_atomic
    {
        const struct slot *slot = take(queue);
        if (slot) {
            *item = slot->item;
            return true;
        }
        itm_retry_for(nanoseconds);
    }
    return false;
}

ITM_SAFE bool itm_queue_try_push(struct itm_queue *queue, void *item)
{
    return itm_queue_push_for(queue, item, 0);
}

ITM_SAFE bool itm_queue_try_pop(struct itm_queue *queue, void **item)
{
    return itm_queue_pop_for(queue, item, 0);
}

ITM_SAFE size_t itm_queue_size(const struct itm_queue *queue)
{
    __transaction_atomic
    {
        return queue->tail.passed - queue->head.passed;
    }
}
