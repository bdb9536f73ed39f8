/* Records actions, and runs them after a commit or a rollback. */
#include "transaction/actions.h"

#include "base/pages.h"
#include "transaction/irrevocable.h"
#include "transaction/rollback.h"

#include <string.h>

bool itm_grow_actions(struct itm_tx *tx)
{
    if (itm_grow_log(tx, &tx->actions, sizeof(struct itm_action)))
        return true;
    itm_out_of_log_memory(tx);
    return false;
}

void itm_add_user_action(struct itm_tx *tx, enum itm_action_kind kind, void (*function)(void *),
                         void *argument)
{
    struct itm_action action = {kind, ITM_ACTION_FUNCTION(function), argument, {0, 0}, 0};
    if (kind == ITM_USER_UNDO) {
        if (itm_is_revocable(tx) && itm_make_room_for_action(tx)) {
            itm_push_action(tx, action);
            tx->run.has_abort_hooks = true;
        }
    } else if (!itm_depth(tx)) {
        itm_call_hook(function, argument);
    } else {
        itm_track(tx);
        if (!itm_make_room_for_action(tx) && itm_log_is_full(&tx->actions))
            itm_fail(tx, "out of memory for a commit action");
        itm_push_action(tx, action);
    }
}

const struct itm_action *itm_find_allocation(const struct itm_tx *tx, const void *block)
{
    const struct itm_level *level = itm_first_level(tx);
    const struct itm_action *first =
        itm_log_at(&tx->actions, level->depth > 1 ? level->action_mark : 0);
    for (const struct itm_action *action = itm_log_end(&tx->actions); action != first;) {
        action--;
        if (action->kind == ITM_RELEASE_ON_ROLLBACK && action->pointer == block)
            return action;
    }
    return NULL;
}

bool itm_is_in_new_block(const struct itm_tx *tx, const void *address)
{
    if (!itm_range_has(tx->new_blocks, address))
        return false;
    const struct itm_action *first = itm_log_at(&tx->actions, 0);
    for (const struct itm_action *action = itm_log_end(&tx->actions); action-- != first;)
        if (itm_range_has((struct itm_range){(uintptr_t)action->pointer, action->allocated},
                          address))
            return true;
    return false;
}

bool itm_may_be_in_new_block(const struct itm_tx *tx, const void *address)
{
    const size_t longest_search = 16 * sizeof(struct itm_action);
    if (itm_log_used(&tx->actions) > longest_search)
        return itm_range_has(tx->new_blocks, address);
    return itm_is_in_new_block(tx, address);
}

static void clear(struct itm_tx *tx)
{
    itm_log_truncate(&tx->actions, 0);
    tx->newest_block.size = 0;
    tx->new_blocks.size = 0;
    tx->chores &= (uint8_t) ~(ITM_CHORE_ACTIONS | ITM_CHORE_COMMIT_ACTIONS);
}

/* Hands the actions to `consume` in memory of their own, leaving the log free for the transactions
 * that they may start. */
static ITM_NOINLINE void detach_and(struct itm_tx *tx,
                                    void (*consume)(const struct itm_action *, size_t))
{
    struct itm_log log = tx->actions;
    size_t count = itm_log_used(&log) / sizeof(struct itm_action);
    if (log.buffer_size) {
        itm_log_init(&tx->actions, log.home, log.home_size, log.entry_size);
        clear(tx);
        consume(itm_log_at(&log, 0), count);
        itm_buffer_give_back(log.base, log.buffer_size);
    } else {
        struct itm_action copy[count + 1];
        memcpy(copy, log.base, count * sizeof *copy);
        clear(tx);
        consume(copy, count);
    }
}

/* Memory goes last, as a courtesy to actions that still look at it. */
static void run_for_commit(const struct itm_action *actions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (actions[i].kind == ITM_USER_COMMIT)
            itm_run_action(&actions[i]);
    for (size_t i = 0; i < count; i++)
        if (actions[i].kind == ITM_RELEASE_ON_COMMIT)
            itm_run_action(&actions[i]);
}

static void run_for_rollback(const struct itm_action *actions, size_t count)
{
    while (count--)
        if (!itm_is_for_commit(actions[count].kind))
            itm_run_action(&actions[count]);
}

void itm_run_commit_actions(struct itm_tx *tx)
{
    const struct itm_action *first = itm_log_at(&tx->actions, 0);
    if (!(tx->chores & ITM_CHORE_COMMIT_ACTIONS)) {
        clear(tx);
    } else if (itm_log_used(&tx->actions) == sizeof *first && itm_is_for_commit(first->kind)) {
        /* Most often one free, whose arguments are read before it can reuse the log. */
        clear(tx);
        itm_run_action(first);
    } else {
        detach_and(tx, run_for_commit);
    }
}

void itm_run_rollback_actions(struct itm_tx *tx)
{
    detach_and(tx, run_for_rollback);
}

/* Each action leaves the log before it runs, in case it restarts the parent. What it adds belongs
 * to the parent, and moves down over the gap. */
void itm_roll_back_actions_to(struct itm_tx *tx, size_t mark)
{
    size_t end = itm_log_used(&tx->actions);
    while (end > mark) {
        end -= sizeof(struct itm_action);
        struct itm_action *slot = itm_log_at(&tx->actions, end);
        struct itm_action action = *slot;
        size_t used = itm_log_used(&tx->actions) - sizeof action;
        memmove(slot, slot + 1, used - end);
        itm_log_truncate(&tx->actions, used);
        if (!itm_is_for_commit(action.kind))
            itm_run_action(&action);
    }
}

void itm_drop_rollback_actions(struct itm_tx *tx, size_t mark)
{
    const struct itm_action *end = itm_log_end(&tx->actions);
    itm_log_truncate(&tx->actions, mark);
    for (const struct itm_action *action = itm_log_end(&tx->actions); action != end; action++)
        if (itm_is_for_commit(action->kind))
            itm_push_action(tx, *action);
}
