/* Begins, commits and cancels nested levels. */
#include "transaction/nesting.h"

#include "thread/stack.h"
#include "transaction/actions.h"
#include "transaction/irrevocable.h"
#include "transaction/read_only.h"
#include "transaction/rollback.h"
#include "transaction/transaction.h"

static ITM_COLD void grow_levels(struct itm_tx *tx)
{
    if (itm_grow_log(tx, &tx->levels, sizeof(struct itm_level)))
        return;
    tx->levels.next -= sizeof(struct itm_level);
    if (tx->method)
        itm_restart_serially(tx, ITM_CAUSE_NO_MEMORY);
    itm_fail(tx, "out of memory for a nested transaction");
}

static void push_level(struct itm_tx *tx, uint32_t properties, uintptr_t frames_end)
{
    if (!itm_is_revocable(tx))
        tx->paths.store |= ITM_STORE_LOGGED;
    struct itm_level *level = itm_log_push(&tx->levels, sizeof *level);
    level->depth = itm_depth(tx);
    level->properties = properties;
    level->frames_end = tx->frames_end = frames_end;
    level->undo_mark = itm_log_used(&tx->undo);
    level->undo_bytes_mark = itm_log_used(&tx->undo_bytes);
    level->action_mark = itm_log_used(&tx->actions);
    itm_exception_state_save(&level->exceptions, tx->exception_globals);
    tx->newest_block.size = 0;
    if (tx->method && tx->method->begin_level)
        tx->method->begin_level(tx, level);
    if (unlikely(itm_log_is_full(&tx->levels)))
        grow_levels(tx);
}

uint32_t itm_begin_nested(struct itm_tx *tx, uint32_t properties)
{
    bool may_cancel = itm_may_cancel(properties);
    if (may_cancel)
        itm_track(tx);
    atomic_store_explicit(&itm_thread(tx)->state, itm_state(tx) + 1, memory_order_relaxed);

    /* Hardware needs no level: a cancel aborts the region and runs again in software. */
    if (unlikely(tx->in_region) && !(properties & pr_doesGoIrrevocable))
        return itm_choose_code(properties, false);

    /* Going irrevocable may move the place of the checkpoint, so no level follows it. */
    if (unlikely(!itm_can_be_instrumented(properties)) && (!may_cancel || tx->method)) {
        if (may_cancel)
            itm_restart_serially(tx, ITM_CAUSE_UNSAFE_CODE);
        itm_become_irrevocable(tx, false);
        return itm_choose_code(properties, false);
    }

    uintptr_t sp = ((struct itm_level *)itm_log_end(&tx->levels))->checkpoint.sp;
    if (!itm_is_revocable(tx)) {
        if (!may_cancel)
            return itm_choose_code(properties, false);
        push_level(tx, properties, sp);
    } else if (unlikely(itm_is_on_another_stack(tx, tx->frames_end, sp))) {
        push_level(tx, properties, sp);
    } else if (may_cancel) {
        push_level(tx, properties, tx->frames_end);
    }
    return itm_choose_code(properties, true) | a_saveLiveVariables;
}

static void pop_levels_from(struct itm_tx *tx, struct itm_level *level)
{
    tx->levels.next = (char *)level;
    if (itm_is_revocable(tx))
        tx->frames_end = level[-1].frames_end;
    else
        itm_drop_levels(tx);
}

/* Commits the levels from the innermost down to, but not including, `kept`. */
static void merge_levels_above(struct itm_tx *tx, const struct itm_level *kept)
{
    if (tx->method && tx->method->commit_level)
        for (const struct itm_level *level = itm_last_level(tx); level != kept; level--)
            tx->method->commit_level(tx, level);
}

void itm_commit_nested(struct itm_tx *tx)
{
    uint32_t depth = itm_depth(tx);
    if (unlikely(!depth))
        itm_fail(tx, "commit outside a transaction");
    itm_set_depth(tx, depth - 1);
    itm_end_read_only(tx, depth);
    if (!itm_is_revocable(tx) || itm_last_level(tx)->depth != depth)
        return;

    struct itm_level *level = itm_last_level(tx);
    merge_levels_above(tx, level - 1);
    pop_levels_from(tx, level);
    if (!itm_is_revocable(tx) && itm_log_used(&tx->actions) > level->action_mark)
        itm_drop_rollback_actions(tx, level->action_mark);
}

void itm_cancel_nested(struct itm_tx *tx, struct itm_level *level)
{
    merge_levels_above(tx, level);
    itm_undo_roll_back(tx, level);
    itm_exception_state_restore(&level->exceptions, tx->exception_globals);
    if (tx->method && tx->method->cancel_level)
        tx->method->cancel_level(tx, level);
    tx->newest_block.size = 0;
    itm_set_depth(tx, level->depth - 1);
    itm_end_read_only(tx, level->depth);
    pop_levels_from(tx, level);

    const uint32_t actions = a_abortTransaction | a_restoreLiveVariables;
    if (itm_log_used(&tx->actions) == level->action_mark)
        itm_checkpoint_resume(&level->checkpoint, actions);

    /* A transaction in an undo action would reuse the level's place. */
    struct itm_checkpoint checkpoint = level->checkpoint;
    itm_roll_back_actions_to(tx, level->action_mark);
    itm_checkpoint_resume(&checkpoint, actions);
}
