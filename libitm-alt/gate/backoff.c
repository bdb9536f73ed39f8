/* The pauses after a conflict. */
#include "gate/backoff.h"

#include "base/wait.h"

#define STEP (1 * ITM_MICROSECOND)
#define LONGEST_PLEA (40 * ITM_MICROSECOND)

enum {
    MOST_DOUBLINGS = 6,
    MOST_STEPS = 1 << MOST_DOUBLINGS,
    /* A loser's caches are cold, so it would keep losing. After this many it asks for a turn. */
    CONFLICTS_BEFORE_PLEA = 6,
    /* The winner then stays away as if it had had this many conflicts. */
    CONFLICTS_FOR_MAKING_WAY = 6
};

static ITM_OWN_LINE _Atomic bool someone_pleads;

uint64_t itm_backoff_time(enum itm_backoff_policy policy, uint32_t conflicts, uint64_t random)
{
    uint64_t doubled = STEP << (conflicts <= MOST_DOUBLINGS ? conflicts - 1 : MOST_DOUBLINGS);
    switch (policy) {
    case ITM_BACKOFF_JITTER:
        return doubled / 2 + random % doubled;
    case ITM_BACKOFF_EXPONENTIAL:
        return doubled;
    case ITM_BACKOFF_LINEAR:
        return STEP * (conflicts < MOST_STEPS ? conflicts : MOST_STEPS);
    case ITM_BACKOFF_CONSTANT:
        return STEP;
    case ITM_BACKOFF_NONE:
        break;
    }
    return 0;
}

static uint64_t next_random(struct itm_tx *tx)
{
    itm_thread(tx)->random = itm_thread(tx)->random * UINT64_C(6364136223846793005) + 1;
    return itm_thread(tx)->random >> 32;
}

void itm_back_off(struct itm_tx *tx, uint32_t conflicts)
{
    uint64_t time = itm_backoff_time(itm_options.backoff, conflicts, next_random(tx));
    if (time)
        itm_pause_for(time);
}

static void plead_for_turn(void)
{
    atomic_store_explicit(&someone_pleads, true, memory_order_relaxed);
    uint64_t end = itm_now() + LONGEST_PLEA;
    struct itm_waiter waiter = {0};
    while (atomic_load_explicit(&someone_pleads, memory_order_relaxed) && itm_now() < end)
        itm_wait(&waiter);
}

void itm_make_way_if_asked(struct itm_tx *tx)
{
    if (atomic_load_explicit(&someone_pleads, memory_order_relaxed) &&
        atomic_exchange_explicit(&someone_pleads, false, memory_order_relaxed))
        itm_back_off(tx, CONFLICTS_FOR_MAKING_WAY);
}

void itm_pause_after_conflict(struct itm_tx *tx, uint32_t conflicts)
{
    if (conflicts == CONFLICTS_BEFORE_PLEA && itm_options.backoff != ITM_BACKOFF_NONE)
        plead_for_turn();
    else
        itm_back_off(tx, conflicts);
}
