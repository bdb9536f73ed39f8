/* The waker's transactions. All those of a wave commit in the same way, since an irrevocable commit
 * reviews every sleeper, and so would hide what the others had missed. */
#include "../delay.h"
#include "../failure.h"
#include "../internals.h"
#include "../settings.h"
#include "wave.h"

#include <libitm.h>

enum {
    MOST_STIRS = 4,
    LONGEST_PAUSE = 100 /* microseconds */
};

#define ALL_WISHES ((1U << WISHES) - 1)

static uint64_t *any_entry(const struct scope *scope)
{
    struct player *waker = player_of(scope);
    return &waker->board->table[choose(scope, waker->wave.span)].value;
}

/* No wish is for a value with this bit. */
static void flip(const struct scope *scope, uint64_t *word)
{
    store_word(scope, word, load_word(scope, word) ^ UINT64_C(1) << 63);
}

static void replace_node(const struct scope *scope, uint64_t value)
{
    uint64_t *node = allocate(scope, sizeof *node, false);
    store_word(scope, node, value);
    release(scope, node_of(scope));
    store_word(scope, &player_of(scope)->board->node.value, (uintptr_t)node);
}

/* Grants no wish. Twice in a row, it puts the values back. */
static void stir(const struct scope *scope)
{
    struct board *board = player_of(scope)->board;
    uint64_t *const words[] = {&board->signal, &board->beside_signal, &board->relay.value,
                               any_entry(scope)};
    if (choose(scope, 4))
        flip(scope, words[choose(scope, COUNT_OF(words))]);
    else
        replace_node(scope, 0);
}

/* As a block that starts in the stripe before, if there is one. */
static void set_entry(const struct scope *scope, uint64_t *entry, uint64_t value)
{
    if (entry != &player_of(scope)->board->table[0].value && choose(scope, 2))
        store_bytes(scope, entry - 1, (uint64_t[]){0, value}, 2 * sizeof value);
    else
        store_word(scope, entry, value);
}

static void grant(const struct scope *scope, enum wish wish)
{
    struct player *waker = player_of(scope);
    struct board *board = waker->board;
    if (wish == FOR_SIGNAL)
        store_word(scope, &board->signal, waker->wave.number);
    else if (wish == FOR_TOKEN)
        add_to_word(scope, &board->tokens.value, waker->tokens_added);
    else if (wish == FOR_PLACE)
        store_word(scope, &board->relay.value, relay_value(&waker->wave, 0));
    else if (wish == FOR_ENTRY)
        set_entry(scope, any_entry(scope), waker->wave.number);
    else if (choose(scope, 2))
        store_word(scope, node_of(scope), waker->wave.number);
    else
        replace_node(scope, waker->wave.number);
}

static enum level_kind kind_for(const struct wave *wave)
{
    static const enum level_kind kinds[] = {ATOMIC, ATOMIC, CANCELLABLE, RELAXED, IRREVOCABLE};
    return kinds[digest_add(wave->seed, UINT64_MAX) % COUNT_OF(kinds)];
}

static void run_attempt(const struct scope *scope)
{
    struct player *waker = player_of(scope);
    scope->actor->attempt.random = scope->actor->attempt_seed;
    if (HAS_INTERNALS)
        internals_tend_thread(scope->actor);
    if (!waker->granted)
        stir(scope);
    for (enum wish wish = 0; wish < WISHES; wish++)
        if (waker->granted >> wish & 1)
            grant(scope, wish);
    delay_sometimes();
    if (kind_for(&waker->wave) == RELAXED && !scope->is_uninstrumented)
        _ITM_changeTransactionMode(modeSerialIrrevocable);
}

static void commit(struct player *waker, unsigned granted, uint64_t seed)
{
    struct actor *actor = &waker->actor;
    if (random_one_in(&actor->noise, 2))
        sleep_microseconds(random_below(&actor->noise, LONGEST_PAUSE));
    if (settings.switching && random_one_in(&actor->noise, 2)) {
        internals_switch_method(random_next(&actor->noise));
        actor->events[SWITCHES]++;
    }
    waker->granted = granted;
    actor->attempt_seed = seed;
    struct scope scope = {.actor = actor, .never_retries = random_one_in(&actor->noise, 2)};
    run_level(&scope, kind_for(&waker->wave), run_attempt);
    actor->events[COMMITS]++;
}

static void let_all_begin_to_wait(const struct player *waker)
{
    for (const struct player *waiter = waker + 1; waiter <= waker + settings.threads; waiter++)
        while (atomic_load_explicit(&waiter->last_wave_waited, memory_order_relaxed) !=
               waker->wave.number)
            sleep_microseconds(LONGEST_PAUSE);
}

void wake_wave(struct player *waker)
{
    uint64_t *random = &waker->actor.noise;
    if (!random_one_in(random, 4))
        let_all_begin_to_wait(waker);

    uint64_t seed = 0;
    for (size_t left = random_below(random, MOST_STIRS + 1); left; left--) {
        seed = left % 2 && seed ? seed : random_next(random);
        commit(waker, 0, seed);
    }

    /* Tokens mostly come one by one, each while the taker of the last may be reviewing. */
    uint64_t tokens = count_wishes(&waker->wave, FOR_TOKEN, (unsigned)settings.threads + 1);
    for (unsigned owed = ALL_WISHES; owed;) {
        unsigned granted = owed & (unsigned)random_next(random);
        if (!granted)
            continue;
        waker->tokens_added = tokens && !random_one_in(random, 8) ? 1 : tokens;
        commit(waker, granted, random_next(random));
        tokens -= granted >> FOR_TOKEN & 1 ? waker->tokens_added : 0;
        owed = (owed & ~granted) | (tokens ? 1U << FOR_TOKEN : 0);
    }
}
