#include "core/actions.h"

#include "core/irrevocable.h"
#include "core/pages.h"
#include "core/rollback.h"

#include <string.h>

static void run(const struct itm_action *action)
{
    action->function(action->pointer, action->extras[0], action->extras[1]);
}

static bool is_for_commit(const struct itm_action *action)
{
    return action->kind == ITM_USER_COMMIT || action->kind == ITM_RELEASE_ON_COMMIT;
}

/* Without room, the transaction has become irrevocable. */
ITM_INLINE bool make_room(struct itm_tx *tx)
{
    if (likely(!itm_log_is_full(&tx->actions)) ||
        itm_grow_log(tx, &tx->actions, sizeof(struct itm_action)))
        return true;
    itm_out_of_log_memory(tx);
    return false;
}

ITM_INLINE void push(struct itm_tx *tx, struct itm_action action)
{
    tx->chores |= ITM_CHORE_ACTIONS;
    if (is_for_commit(&action))
        tx->chores |= ITM_CHORE_COMMIT_ACTIONS;
    *(struct itm_action *)itm_log_push(&tx->actions, sizeof action) = action;
}

void itm_add_user_action(struct itm_tx *tx, enum itm_action_kind kind, void (*function)(void *),
                         void *argument)
{
    struct itm_action action = {kind, ITM_ACTION_FUNCTION(function), argument, {0, 0}, 0};
    if (kind == ITM_USER_UNDO) {
        if (itm_is_revocable(tx) && make_room(tx))
            push(tx, action);
    } else if (!itm_depth(tx)) {
        function(argument);
    } else {
        itm_track(tx);
        if (!make_room(tx) && itm_log_is_full(&tx->actions))
            itm_fail(tx, "out of memory for a commit action");
        push(tx, action);
    }
}

bool itm_prepare_allocation(struct itm_tx *tx)
{
    return itm_is_revocable(tx) && make_room(tx);
}

static struct itm_range covering(struct itm_range a, struct itm_range b)
{
    if (!a.size || !b.size)
        return a.size ? a : b;
    uintptr_t start = a.start < b.start ? a.start : b.start;
    uintptr_t end = a.start + a.size > b.start + b.size ? a.start + a.size : b.start + b.size;
    return (struct itm_range){start, end - start};
}

void itm_record_allocation(struct itm_tx *tx, struct itm_action release, size_t size)
{
    /* An allocator that uses transactions itself may have changed the answer. */
    if (!itm_prepare_allocation(tx))
        return;
    release.kind = ITM_RELEASE_ON_ROLLBACK;
    release.allocated = size;
    push(tx, release);
    tx->newest_block = (struct itm_range){(uintptr_t)release.pointer, size};
    tx->new_blocks = covering(tx->new_blocks, tx->newest_block);
}

void itm_release_on_commit(struct itm_tx *tx, struct itm_action release)
{
    release.kind = ITM_RELEASE_ON_COMMIT;
    if (itm_is_revocable(tx) && make_room(tx))
        push(tx, release);
    else
        run(&release);
}

const struct itm_action *itm_find_allocation(const struct itm_tx *tx, const void *block)
{
    const struct itm_action *first = itm_log_at(&tx->actions, itm_first_level(tx)->action_mark);
    for (const struct itm_action *action = itm_log_end(&tx->actions); action != first;) {
        action--;
        if (action->kind == ITM_RELEASE_ON_ROLLBACK && action->pointer == block)
            return action;
    }
    return NULL;
}

bool itm_may_be_in_new_block(const struct itm_tx *tx, const void *address)
{
    const size_t longest_search = 16 * sizeof(struct itm_action);
    if (!itm_range_has(tx->new_blocks, address))
        return false;
    if (itm_log_used(&tx->actions) > longest_search)
        return true;
    const struct itm_action *action;
    ITM_FOR_EACH_ENTRY (action, &tx->actions)
        if (itm_range_has((struct itm_range){(uintptr_t)action->pointer, action->allocated},
                          address))
            return true;
    return false;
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
ITM_INLINE void detach_and(struct itm_tx *tx, void (*consume)(const struct itm_action *, size_t))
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

/* Memory goes last, since a user's action may still look at it. */
static void run_for_commit(const struct itm_action *actions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (actions[i].kind == ITM_USER_COMMIT)
            run(&actions[i]);
    for (size_t i = 0; i < count; i++)
        if (actions[i].kind == ITM_RELEASE_ON_COMMIT)
            run(&actions[i]);
}

static void run_for_rollback(const struct itm_action *actions, size_t count)
{
    while (count--)
        if (!is_for_commit(&actions[count]))
            run(&actions[count]);
}

void itm_run_commit_actions(struct itm_tx *tx)
{
    if (tx->chores & ITM_CHORE_COMMIT_ACTIONS)
        detach_and(tx, run_for_commit);
    else
        clear(tx);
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
        if (!is_for_commit(&action))
            run(&action);
    }
}

void itm_drop_rollback_actions(struct itm_tx *tx, size_t mark)
{
    const struct itm_action *end = itm_log_end(&tx->actions);
    itm_log_truncate(&tx->actions, mark);
    for (const struct itm_action *action = itm_log_end(&tx->actions); action != end; action++)
        if (is_for_commit(action))
            push(tx, *action);
}
