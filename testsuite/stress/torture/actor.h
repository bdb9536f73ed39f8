/* What a random transaction knows as it runs.
 *
 * A transaction is a function of its seed and of the values that it reads. The same code runs it on
 * the library and, later, in the replay, where a journal stands in for the library. */
#ifndef TORTURE_ACTOR_H
#define TORTURE_ACTOR_H

#include "random.h"
#include "world.h"

enum {
    FRAME_SIZE = 160,
    LOGGED_SIZE = 48,
    DEEPEST_CALL = 4,
    DEEPEST_LEVEL = 6
};

/* A round's character. Leaving steps out lets the others meet more often. */
struct profile {
    uint64_t steps; /* a bit for each kind of step that may be taken */
    unsigned most_steps;
    unsigned delay_odds;
    unsigned pause_odds;
    unsigned thread_life; /* the most transactions that one thread runs */

    /* A bit for each lane, modulo 64; see internals_tend_thread. */
    uint64_t eager_lanes;
    uint64_t unfenced_lanes;
};

/* A place in the commit order, compared field by field. */
struct place {
    uint64_t epoch;
    uint64_t time;
    bool only_read;
};

struct record {
    uint64_t seed;
    uint64_t digest; /* of every value read, and of the actions that ran */
    struct place place;
    unsigned lane;
    size_t number;
};

enum event {
    COMMITS,
    RESTARTS,
    OUTER_CANCELS,
    INNER_CANCELS,
    UNINSTRUMENTED,
    LEASED,
    IN_TURN,
    UNFENCED,
    WENT_IRREVOCABLE,
    PRIVATIZATIONS,
    SECOND_ALTERNATIVES,
    WAITS,
    WAVES,
    HUGE_ONES,
    THREADS,
    SWITCHES,
    EVENTS
};

/* Starts afresh with each attempt. A nested cancel does not take it back. */
struct attempt {
    uint64_t random;
    uint64_t digest;
    uint64_t actions_digest;
    unsigned steps_left;
    unsigned undo_actions;
    bool wrote;
    bool changed_mode;
    bool is_irrevocable;
    struct word *taken; /* names the lane as an owner until its next transaction */
    struct desk *private_desk;
    struct block *private_block;
};

/* One of the lanes that run side by side. Threads come and go in it. */
struct actor {
    struct world *world;
    const struct profile *profile;
    struct journal *journal; /* only in the replay */
    unsigned lane;           /* from 1 */
    uint64_t noise;          /* for choices that must not change the outcome */
    uint64_t attempt_seed;
    unsigned attempts;
    struct attempt attempt;
    struct place place;
    struct word *to_give_back;
    bool is_at_last_transaction;
    uint64_t events[EVENTS];
};

/* Local variables: some go through barriers, others are logged and then written directly. */
struct frame {
    uint8_t bytes[FRAME_SIZE];
    uint8_t logged[LOGGED_SIZE];
};

/* What holds in one nesting level and one stack frame. */
struct scope {
    struct actor *actor;
    struct frame *frames[DEEPEST_CALL + 1];
    unsigned calls;
    unsigned depth;
    bool is_read_only;
    bool is_uninstrumented;
    bool may_cancel;
    bool may_cancel_outer;
    bool is_under_cancel; /* this level or one around it may cancel */
    bool may_block;
    bool never_retries;
    bool is_in_alternative;
    struct savepoint *savepoint, *outer_savepoint, *alternative_savepoint;
};

typedef void step(const struct scope *scope);

static inline size_t choose(const struct scope *scope, size_t limit)
{
    return random_below(&scope->actor->attempt.random, limit);
}

static inline size_t choose_freely(const struct scope *scope, size_t limit)
{
    return random_below(&scope->actor->noise, limit);
}

/* Depends on all that the attempt has read, so one wrong read spreads. */
static inline uint64_t fresh_value(const struct scope *scope)
{
    struct attempt *attempt = &scope->actor->attempt;
    return digest_add(attempt->digest, random_next(&attempt->random));
}

static inline void observe(const struct scope *scope, uint64_t value)
{
    scope->actor->attempt.digest = digest_add(scope->actor->attempt.digest, value);
}

static inline void observe_bytes(const struct scope *scope, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        observe(scope, bytes[i]);
}

static inline void count_event(const struct scope *scope, enum event event)
{
    scope->actor->events[event]++;
}

#endif
