#include "access.h"
#include "delay.h"
#include "extensions.h"
#include "failure.h"
#include "settings.h"
#include "steps.h"

enum {
    LONGEST_TIMEOUT = 50000 /* nanoseconds */
};

static uint64_t *choose_counter(const struct scope *scope)
{
    return &scope->actor->world->counters[choose(scope, COUNTERS)].value;
}

void add_to_counter(const struct scope *scope)
{
    uint64_t *counter = choose_counter(scope);
    add_to_word(scope, counter, 2 * fresh_value(scope));
    if (choose(scope, 4) == 0)
        observe(scope, load_word(scope, counter));
}

void add_to_pair(const struct scope *scope)
{
    struct word *pair = scope->actor->world->pairs[choose(scope, PAIRS)];
    uint64_t amount = fresh_value(scope);
    add_to_word(scope, &pair[0].value, amount);
    add_to_word(scope, &pair[1].value, -amount);
}

/* Other steps reach these words in every size. A long run is more than the library can defer. */
void add_to_arena(const struct scope *scope)
{
    uint64_t *words = (uint64_t *)scope->actor->world->arena;
    for (size_t left = choose(scope, 32) ? 1 : 50; left; left--) {
        uint64_t *word = words + choose(scope, ARENA_SIZE / sizeof *words);
        add_to_word(scope, word, fresh_value(scope));
    }
}

/* The odd value is never committed. */
void disturb_counter(const struct scope *scope)
{
    uint64_t *counter = choose_counter(scope);
    uint64_t odd = fresh_value(scope) | 1;
    store_word(scope, counter, odd);
    delay_sometimes();
    REQUIRE(scope->actor->journal || (uint64_t)itm_peek((long *)counter) == odd,
            "itm_peek missed the transaction's own write");
    store_word(scope, counter, odd + 1);
}

/* What a peek returns has no place in the commit order, so it stays out of the digest. */
void peek_at_counter(const struct scope *scope)
{
    const long *counter = (long *)choose_counter(scope);
    REQUIRE(scope->actor->journal || itm_peek(counter) % 2 == 0,
            "itm_peek returned a value that was never committed");
}

static void run_first_alternative(const struct scope *parent)
{
    struct scope scope = *parent;
    scope.is_in_alternative = true;
    scope.alternative_savepoint = scope.savepoint;
    if (!scope.actor->journal)
        REQUIRE(itm_begin_alternative(), "itm_begin_alternative refused");
    take_steps(&scope);
    retry(&scope);
}

/* The calls that itm_or_else compiles to. */
void or_else(const struct scope *scope)
{
    if (!settings.blocking || scope->depth == DEEPEST_LEVEL)
        return;
    bool first_held = run_level(scope, CANCELLABLE, run_first_alternative);
    observe(scope, first_held);
    if (!first_held) {
        count_event(scope, SECOND_ALTERNATIVES);
        take_steps(scope);
    }
}

/* Outside an alternative, nobody has promised a change, so the wait is timed. */
void retry(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    if (!settings.blocking || fresh_value(scope) % 2 || actor->attempt.changed_mode)
        return;
    if (scope->is_in_alternative && actor->journal)
        journal_roll_back(actor->journal, scope->alternative_savepoint);
    else if (scope->is_in_alternative)
        itm_retry();
    else if (scope->may_block && !actor->journal)
        itm_retry_for(choose_freely(scope, LONGEST_TIMEOUT));
}

/* The holder returns it in its next transaction. A lost wake-up can hang the round. */
void take_baton(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    if (!scope->may_block || actor->is_at_last_transaction)
        return;
    if (load_word(scope, &actor->world->baton.value) != NOBODY) {
        REQUIRE(!actor->journal, "a transaction went past itm_retry");
        count_event(scope, WAITS);
        itm_retry();
    }
    store_word(scope, &actor->world->baton.value, actor->lane);
    actor->attempt.taken = &actor->world->baton;
}
