#include "transaction.h"

#include "access.h"
#include "delay.h"
#include "extensions.h"
#include "failure.h"
#include "internals.h"
#include "order.h"
#include "settings.h"
#include "steps.h"

#include <libitm.h>

enum {
    HUGE_ODDS = 600,
    STEP_BUDGET = 60
};

static void sweep_and_step(const struct scope *scope)
{
    sweep_bulk(scope);
    take_steps(scope);
}

static void be_huge(const struct scope *scope)
{
    sweep_bulk(scope);
    observe(scope, run_level(scope, CANCELLABLE, sweep_and_step));
    sweep_and_step(scope);
    count_event(scope, HUGE_ONES);
}

static void only_read(const struct scope *scope)
{
    struct scope reader = *scope;
    reader.is_read_only = true;
    take_steps(&reader);
}

/* What it read may have changed by the time it goes irrevocable. */
static void read_and_upgrade(const struct scope *scope)
{
    only_read(scope);
    delay();
    go_irrevocable(scope);
    take_steps(scope);
}

static void give_back(const struct scope *scope)
{
    store_word(scope, &scope->actor->to_give_back->value, NOBODY);
}

static step *choose_body(const struct scope *scope)
{
    static step *const bodies[] = {
        claim_desk, detach_block, read_and_upgrade, only_read,  only_read,  only_read, take_steps,
        take_steps, take_steps,   take_steps,       take_steps, take_steps, take_steps};
    if (scope->actor->to_give_back)
        return give_back;
    if (settings.blocking && choose(scope, 6) == 0)
        return take_baton;
    if (settings.huge && choose(scope, HUGE_ODDS) == 0)
        return be_huge;
    return bodies[choose(scope, COUNT_OF(bodies))];
}

static void run_attempt(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    REQUIRE(!actor->attempt.undo_actions, "a restart did not run each undo action once");
    REQUIRE(!actor->attempt.is_irrevocable, "an irrevocable transaction restarted");
    if (actor->attempts++)
        count_event(scope, RESTARTS);
    REQUIRE(actor->journal || itm_attempt() == actor->attempts, "itm_attempt is %u, not %u",
            itm_attempt(), actor->attempts);
    if (scope->is_uninstrumented)
        count_event(scope, UNINSTRUMENTED);
    actor->attempt = (struct attempt){.random = actor->attempt_seed, .steps_left = STEP_BUDGET};

    choose_body(scope)(scope);
    if (actor->journal)
        return;
    if (HAS_INTERNALS)
        internals_tend_thread(actor);
    order_before_commit(scope);
}

static void run_to_the_end(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    actor->attempt_seed = fresh_value(scope);
    actor->attempts = 0;
    bool committed = run_level(scope, choose_level_kind(scope), run_attempt);
    if (committed && !actor->journal)
        order_after_commit(actor);
    REQUIRE(_ITM_inTransaction() == outsideTransaction, "still inside after the end");
    count_event(scope, committed ? COMMITS : OUTER_CANCELS);
    observe(scope, committed);
    observe(scope, actor->attempt.actions_digest);
    use_private_data(scope);
    actor->to_give_back = actor->attempt.taken;
}

uint64_t run_transaction(struct actor *actor, uint64_t seed, bool is_last)
{
    actor->is_at_last_transaction = is_last;
    acting = actor;
    actor->attempt = (struct attempt){.random = seed};
    with_new_frame(&(struct scope){.actor = actor}, run_to_the_end);
    return actor->attempt.digest;
}
