/* The list of threads that use transactions.
 *
 * It is walked without a lock. Descriptors are reused but never unmapped, a removed one keeps its
 * link, and new ones join at the head. So a walk may visit a descriptor twice or visit an idle
 * removed one, but cannot miss a thread that was there throughout. */
#ifndef ITM_THREAD_REGISTRY_H
#define ITM_THREAD_REGISTRY_H

#include "thread/part.h"

extern ITM_HIDDEN struct itm_tx *_Atomic itm_first_thread;

/* Acquire pairs with the releases that change the list. */
#define ITM_FOR_EACH_THREAD(thread)                                                          \
    for ((thread) = atomic_load_explicit(&itm_first_thread, memory_order_acquire); (thread); \
         (thread) = atomic_load_explicit(&itm_thread(thread)->next_live, memory_order_acquire))

/* A descriptor for the calling thread: a used one, or one of zeros, or NULL without memory. */
struct itm_tx *itm_register_thread(void);
void itm_unregister_thread(struct itm_tx *tx);

/* Exact only with the registry locked. True, too, if there is no thread at all. */
bool itm_is_only_thread(const struct itm_tx *tx);

struct itm_totals {
    /* Over all threads, past and present. */
    uint64_t transactions;
    uint64_t restarts;
    /* Those that have begun a transaction since itm_forget_busy_threads. */
    unsigned busy_threads;
};

/* With the registry locked. */
struct itm_totals itm_count_transactions(void);
void itm_forget_busy_threads(void);

void itm_registry_lock(void);
bool itm_registry_try_lock(void);
void itm_registry_unlock(void);

/* In a forked child: forgets the threads that did not come along. */
void itm_registry_keep_only(struct itm_tx *survivor);

#endif
