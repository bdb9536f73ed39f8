/* A ring whose slots say whether they are full. Producers touch only the tail and the slots around
 * it, and consumers only the head and the slots around that, so the two conflict only when they
 * meet.
 *
 * A thread that must wait has read nothing but its end's `state`. That is back to the same value
 * once another thread has taken the item or the room, so the other waiters need not wake. */

/* It is the user's program that asks for revocable transactions, by including the header. */
#define ITM_ALT_BUILDING_RUNTIME
#pragma GCC visibility push(default)
#include <itm-alt/queue.h>
#pragma GCC visibility pop

#include "base/stripe.h"

#include <stdlib.h>

enum state {
    CAN_MOVE = 1, /* there is an item at the head, or room at the tail */
    CLOSED = 2
};

enum outcome {
    DONE,
    MUST_WAIT,
    NEVER
};

/* An end is two stripes long, so that it shares none, however it is aligned. */
struct end {
    size_t state;
    size_t at;
    size_t capacity;
    char padding[2 * ITM_STRIPE_SIZE - 3 * sizeof(size_t)];
};

struct slot {
    void *item;
    size_t is_full;
    char padding[ITM_STRIPE_SIZE - 2 * sizeof(size_t)];
};

struct itm_queue {
    char padding[ITM_STRIPE_SIZE];
    struct end head, tail;
    struct slot slots[];
};

/* Fills or empties the slot at `own`, and moves on. If the slot behind is still as this one was,
 * the other end has caught up, and had been stopped. */
ITM_SAFE static inline struct slot *step(struct itm_queue *queue, struct end *own,
                                         struct end *other, size_t fills)
{
    size_t at = own->at, capacity = own->capacity;
    size_t next = at + 1 < capacity ? at + 1 : 0;
    if (queue->slots[(at ? at : capacity) - 1].is_full != fills)
        other->state |= CAN_MOVE;
    queue->slots[at].is_full = fills;
    if (queue->slots[next].is_full == fills)
        own->state &= ~(size_t)CAN_MOVE;
    own->at = next;
    return &queue->slots[at];
}

ITM_SAFE static enum outcome put(struct itm_queue *queue, void *item)
{
    size_t state = queue->tail.state;
    if (state != CAN_MOVE)
        return state & CLOSED ? NEVER : MUST_WAIT;
    step(queue, &queue->tail, &queue->head, true)->item = item;
    return DONE;
}

/* The slot that was emptied, whose item is good until the transaction ends, or NULL. */
ITM_SAFE static const struct slot *take(struct itm_queue *queue)
{
    return queue->head.state & CAN_MOVE ? step(queue, &queue->head, &queue->tail, false) : NULL;
}

ITM_SAFE struct itm_queue *itm_queue_create(size_t capacity)
{
    if (!capacity || capacity > (PTRDIFF_MAX - sizeof(struct itm_queue)) / sizeof(struct slot))
        return NULL;
    struct itm_queue *queue = calloc(1, sizeof *queue + capacity * sizeof *queue->slots);
    if (queue) {
        queue->head.capacity = queue->tail.capacity = capacity;
        queue->tail.state = CAN_MOVE;
    }
    return queue;
}

ITM_SAFE void itm_queue_destroy(struct itm_queue *queue)
{
    free(queue);
}

ITM_SAFE void itm_queue_close(struct itm_queue *queue)
{
    __transaction_atomic
    {
        queue->head.state |= CLOSED;
        queue->tail.state |= CLOSED;
    }
}

ITM_SAFE bool itm_queue_is_closed(const struct itm_queue *queue)
{
    __transaction_atomic
    {
        return queue->head.state & CLOSED;
    }
}

ITM_SAFE void itm_queue_push(struct itm_queue *queue, void *item)
{
    static const _ITM_srcLocation misuse = {
        .psource = "itm_queue_push: the queue is closed, and the item would be lost"};
    __transaction_atomic
    {
        enum outcome outcome = put(queue, item);
        if (outcome == NEVER)
            _ITM_error(&misuse, 0);
        if (outcome == MUST_WAIT)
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
        if (!(queue->head.state & CLOSED))
            itm_retry();
    }
    return NULL;
}

ITM_SAFE bool itm_queue_push_for(struct itm_queue *queue, void *item, uint64_t nanoseconds)
{
    __transaction_atomic
    {
        enum outcome outcome = put(queue, item);
        if (outcome == DONE)
            return true;
        if (outcome == MUST_WAIT)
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
        if (!(queue->head.state & CLOSED))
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
        size_t head = queue->head.at, tail = queue->tail.at;
        bool has_wrapped = tail < head || (tail == head && queue->head.state & CAN_MOVE);
        return tail - head + (has_wrapped ? queue->head.capacity : 0);
    }
}
