/* A round of sleepers is a series of waves. In each, every waiter blocks until a condition holds,
 * and one waker stirs the data and then makes the conditions true. It then commits nothing more
 * until all have come through, so no later commit makes up for a lost wake-up: the round hangs. */
#ifndef TORTURE_SLEEPERS_WAVE_H
#define TORTURE_SLEEPERS_WAVE_H

#include "../access.h"
#include "../levels.h"

#include <stdatomic.h>

enum {
    TABLE_SIZE = 150
};

/* What a waiter waits for. */
enum wish {
    FOR_SIGNAL, /* to be the wave's number; it writes nothing */
    FOR_TOKEN,  /* which it takes, so that the others' value is back */
    FOR_PLACE,  /* in a relay, which it passes on */
    FOR_ENTRY,  /* any in the table's first `span` to be the wave's number */
    FOR_NODE,   /* to hold that number; the waker replaces and frees it */
    WISHES
};

struct board {
    _Alignas(64) uint64_t signal;
    uint64_t beside_signal;
    struct word tokens;
    struct word relay;
    struct word node; /* its address */
    struct word table[TABLE_SIZE];
    struct word hook_runs;
};

/* Every thread works out the same one. */
struct wave {
    uint64_t number; /* from 1 */
    uint64_t seed;
    size_t span;
};

/* The waker is lane 0. */
struct player {
    struct actor actor; /* first, so that a scope leads here */
    struct board *board;
    struct wave wave;

    /* A waiter's. */
    struct word draft;
    uint64_t manners;
    bool is_through;
    _Atomic uint64_t last_wave_waited;

    /* The waker's. */
    unsigned granted; /* by its present transaction, a bit for each wish */
    uint64_t tokens_added;
};

static inline struct player *player_of(const struct scope *scope)
{
    return (struct player *)scope->actor;
}

static inline uint64_t *node_of(const struct scope *scope)
{
    return (uint64_t *)(uintptr_t)load_word(scope, &player_of(scope)->board->node.value);
}

/* waiters.c */
enum wish wish_of(const struct wave *wave, unsigned lane);
unsigned count_wishes(const struct wave *wave, enum wish wish, unsigned end_lane);
uint64_t relay_value(const struct wave *wave, unsigned place);
void wait_through_wave(struct player *waiter);

/* waker.c: `waker` is followed by the waiters. */
void wake_wave(struct player *waker);

#endif
