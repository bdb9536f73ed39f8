/* Workers that sleep on one bounded queue: itm_queue, or a mutex with condition variables. */
#ifndef BENCH_POOL_H
#define BENCH_POOL_H

#include "waiting/team.h"

/* There is one pool in a process. Each worker calls serve for every item that it takes. */
const struct team *start_pool(int count, void (*serve)(struct member *self, long item));
/* Waits for room. An item is positive. */
void submit(long item);
/* Lets the workers finish. Returns what is wrong, or NULL if each item was served once. */
const char *stop_pool(void);

#endif
