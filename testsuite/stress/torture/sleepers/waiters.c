/* The waiters' transactions: each has a wish, and some manners of waiting for it. */
#include "../delay.h"
#include "../extensions.h"
#include "../failure.h"
#include "../internals.h"
#include "wave.h"

#include <libitm.h>

enum {
    LONGEST_TIMEOUT = 300000 /* nanoseconds */
};

enum manner {
    WRITES_FIRST = 1,
    ALLOCATES = 2, /* so that its watch has no values */
    HAS_HOOKS = 4,
    CHOOSES = 8,
    IS_TIMED = 16,
    CANCELS = 32, /* unless its wish writes */
    GOES_IRREVOCABLE = 64
};

/* In half of the waves, all wait for the same. */
enum wish wish_of(const struct wave *wave, unsigned lane)
{
    return digest_add(wave->seed, wave->seed % 2 ? lane : 0) % WISHES;
}

unsigned count_wishes(const struct wave *wave, enum wish wish, unsigned end_lane)
{
    unsigned count = 0;
    for (unsigned lane = 1; lane < end_lane; lane++)
        count += wish_of(wave, lane) == wish;
    return count;
}

uint64_t relay_value(const struct wave *wave, unsigned place)
{
    return wave->number << 32 | place;
}

static bool change_if(const struct scope *scope, uint64_t *word, bool is_due, uint64_t delta)
{
    if (is_due)
        add_to_word(scope, word, delta);
    return is_due;
}

static bool table_has(const struct scope *scope, const struct wave *wave)
{
    for (size_t i = 0; i < wave->span; i++)
        if (load_word(scope, &player_of(scope)->board->table[i].value) == wave->number)
            return true;
    return false;
}

static bool try_wish(const struct scope *scope)
{
    struct board *board = player_of(scope)->board;
    const struct wave *wave = &player_of(scope)->wave;
    uint64_t *tokens = &board->tokens.value, *relay = &board->relay.value;
    unsigned place = count_wishes(wave, FOR_PLACE, scope->actor->lane);
    switch (wish_of(wave, scope->actor->lane)) {
    case FOR_SIGNAL:
        return load_word(scope, &board->signal) == wave->number;
    case FOR_TOKEN:
        return change_if(scope, tokens, load_word(scope, tokens), UINT64_MAX);
    case FOR_PLACE:
        return change_if(scope, relay, load_word(scope, relay) == relay_value(wave, place), 1);
    case FOR_ENTRY:
        return table_has(scope, wave);
    default:
        return load_word(scope, node_of(scope)) == wave->number;
    }
}

static void block(const struct scope *scope)
{
    struct player *waiter = player_of(scope);
    count_event(scope, WAITS);
    atomic_store_explicit(&waiter->last_wave_waited, waiter->wave.number, memory_order_relaxed);
    if (waiter->manners & IS_TIMED)
        itm_retry_for(1 + choose_freely(scope, LONGEST_TIMEOUT));
    else
        itm_retry();
}

static void wait_for_wish(const struct scope *scope)
{
    player_of(scope)->is_through = try_wish(scope);
    delay_sometimes();
    if (!player_of(scope)->is_through)
        block(scope);
}

static void wait_in_alternative(const struct scope *scope)
{
    REQUIRE(itm_begin_alternative(), "itm_begin_alternative refused");
    wait_for_wish(scope);
}

static void count_hook_run(const struct scope *scope)
{
    add_to_word(scope, &player_of(scope)->board->hook_runs.value, 1);
}

static void hook(void *actor)
{
    run_level(&(struct scope){.actor = actor}, ATOMIC, count_hook_run);
}

static bool may_cancel(const struct player *waiter)
{
    enum wish wish = wish_of(&waiter->wave, waiter->actor.lane);
    return waiter->manners & CANCELS && wish != FOR_TOKEN && wish != FOR_PLACE;
}

static void run_attempt(const struct scope *scope)
{
    struct player *waiter = player_of(scope);
    if (HAS_INTERNALS)
        internals_tend_thread(scope->actor);
    if (waiter->manners & WRITES_FIRST)
        store_word(scope, &waiter->draft.value, load_word(scope, &waiter->draft.value) + 1);
    if (waiter->manners & ALLOCATES) {
        uint64_t *block = allocate(scope, sizeof *block, true);
        REQUIRE(!load_word(scope, block), "a new block is not zero");
        release(scope, block);
    }
    if (waiter->manners & HAS_HOOKS) {
        itm_on_abort(hook, scope->actor);
        itm_on_commit(hook, scope->actor);
    }

    /* The second alternative reads nothing, so only the first one's reads can wake it. */
    if (!(waiter->manners & CHOOSES))
        wait_for_wish(scope);
    else if (!run_level(scope, CANCELLABLE, wait_in_alternative))
        block(scope);

    if (may_cancel(waiter))
        _ITM_abortTransaction(userAbort);
    if (waiter->manners & GOES_IRREVOCABLE)
        _ITM_changeTransactionMode(modeSerialIrrevocable);
}

/* Most manners give a waiter another way to wake, or to wake others, so each is rare. */
static uint64_t choose_manners(uint64_t *random)
{
    uint64_t manners = random_next(random);
    manners &= random_next(random);
    return manners & random_next(random);
}

void wait_through_wave(struct player *waiter)
{
    waiter->manners = choose_manners(&waiter->actor.noise);
    enum level_kind kind = may_cancel(waiter)                   ? CANCELLABLE
                           : waiter->manners & GOES_IRREVOCABLE ? RELAXED
                                                                : ATOMIC;
    do {
        uint64_t before = waiter->draft.value;
        bool committed = run_level(&(struct scope){.actor = &waiter->actor}, kind, run_attempt);
        waiter->actor.events[committed ? COMMITS : OUTER_CANCELS]++;
        REQUIRE(waiter->draft.value == before + (committed && waiter->manners & WRITES_FIRST),
                "a retry did not undo its writes");
    } while (!waiter->is_through);
}
