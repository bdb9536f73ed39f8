/* A bounded first-in, first-out queue of pointers. Each function is part of the caller's
 * transaction, or a transaction by itself if there is none. Waiting is a retry of the whole
 * transaction, so what <itm-alt/retry.h> says holds here too. Compile with -fgnu-tm. */
#ifndef ITM_ALT_QUEUE_H
#define ITM_ALT_QUEUE_H

#include <itm-alt/retry.h>

#ifdef __cplusplus
extern "C" {
#endif

struct itm_queue;

/* NULL if the capacity is zero or there is no memory. */
ITM_SAFE struct itm_queue *itm_queue_create(size_t capacity);

/* Frees the queue, which may be NULL, but not what its items point to. Nobody may be waiting. */
ITM_SAFE void itm_queue_destroy(struct itm_queue *queue);

/* Lets no more items in, and wakes all waiters. The items that are there can still be taken. */
ITM_SAFE void itm_queue_close(struct itm_queue *queue);
ITM_SAFE bool itm_queue_is_closed(const struct itm_queue *queue);

/* These wait for room, or for an item. On a closed queue the first stops the program, since it
 * could only lose its item, and the second returns NULL once no item is left. */
ITM_SAFE void itm_queue_push(struct itm_queue *queue, void *item);
ITM_SAFE void *itm_queue_pop(struct itm_queue *queue);

/* These never wait. If they return false, they have changed nothing. */
ITM_SAFE bool itm_queue_try_push(struct itm_queue *queue, void *item);
ITM_SAFE bool itm_queue_try_pop(struct itm_queue *queue, void **item);

/* These wait as itm_retry_for does, and then return false. They also do, at once, if the queue is
 * closed and, for a pop, empty. With ITM_QUEUE_FOREVER, false can mean only that. */
#define ITM_QUEUE_FOREVER UINT64_MAX
ITM_SAFE bool itm_queue_push_for(struct itm_queue *queue, void *item, uint64_t nanoseconds);
ITM_SAFE bool itm_queue_pop_for(struct itm_queue *queue, void **item, uint64_t nanoseconds);

/* Conflicts with both producers and consumers. */
ITM_SAFE size_t itm_queue_size(const struct itm_queue *queue);

#ifdef __cplusplus
}
#endif

#endif
