/* What one sleeper waits on: the bytes that it read and, if they are few, their values. */
#ifndef ITM_BLOCKING_WATCH_H
#define ITM_BLOCKING_WATCH_H

#include "base/stripe.h"
#include "blocking/part.h"

enum {
    ITM_SMALL_WATCH = 12
};

struct itm_watched {
    struct itm_note note;
    struct itm_watch *watch;
    struct itm_watched *next_in_bucket;
};

/* A place in a circular list. */
struct itm_link {
    struct itm_link *previous, *next;
};

/* It lies on the sleeper's stack. */
struct itm_watch {
    struct itm_watched *stripes;
    size_t count;
    bool is_blind;
    bool has_values;

    /* For blocking/sleepers.c. */
    struct itm_link link;
    struct itm_watch *outer; /* the same thread's, if this is a retry in an abort hook */
    uint8_t standing;
    uint32_t duty;
    _Atomic uint32_t bell;

    struct itm_watched few_stripes[ITM_SMALL_WATCH];
    char values[ITM_SMALL_WATCH][ITM_STRIPE_SIZE];
};

/* From the notes of an attempt whose writes have been undone. It may restart the transaction. */
void itm_make_watch(struct itm_tx *tx, struct itm_watch *watch);
void itm_free_watch(struct itm_watch *watch);

/* In any thread's transaction, while the sleeper sleeps: whether it would read the same again. This
 * reads in the sleeper's order and stops at a difference, so it touches only what that would. */
bool itm_watch_is_unchanged(struct itm_tx *tx, const struct itm_watch *watch);

#endif
