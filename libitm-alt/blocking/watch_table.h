/* Finds the watches on a stripe. A commit tests one bit for each stripe that it wrote, without a
 * lock; everything else is for the holder of the sleepers' lock. Stripes share a bit only if they
 * are a multiple of 512 MiB apart. */
#ifndef ITM_BLOCKING_WATCH_TABLE_H
#define ITM_BLOCKING_WATCH_TABLE_H

#include "blocking/watch.h"

enum {
    ITM_WATCH_FILTER_BITS = 1 << 23
};

extern ITM_HIDDEN _Atomic uint64_t itm_watch_filter[ITM_WATCH_FILTER_BITS / 64];

/* Sequentially consistent, as the committer's half of the handshake in blocking/sleepers.h. */
ITM_INLINE bool itm_may_be_watched(uintptr_t stripe)
{
    return atomic_load_explicit(&itm_watch_filter[stripe % ITM_WATCH_FILTER_BITS / 64],
                                memory_order_seq_cst) >>
               stripe % 64 &
           1;
}

void itm_enter_watch(struct itm_watch *watch);
void itm_remove_watch(struct itm_watch *watch);

/* The head of a chain that holds the stripe's entries, newest first, among others. */
struct itm_watched *itm_watches_near(uintptr_t stripe);

/* In a forked child. Stale bits of the filter may stay. */
void itm_forget_watches(void);

#endif
