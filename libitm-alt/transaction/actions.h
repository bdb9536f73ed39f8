/* Calls deferred to a commit or a rollback: user actions, and the release of memory. */
#ifndef ITM_TRANSACTION_ACTIONS_H
#define ITM_TRANSACTION_ACTIONS_H

#include "base/hook.h"
#include "transaction/entries.h"
#include "transaction/part.h"

/* See itm_action_function. The cast through void (*)(void) tells the compiler that it is meant. */
#define ITM_ACTION_FUNCTION(function) ((itm_action_function)(void (*)(void))(function))

/* Outside a transaction, a commit action runs at once and an undo action never. */
void itm_add_user_action(struct itm_tx *tx, enum itm_action_kind kind, void (*function)(void *),
                         void *argument);

/* If it fails, the transaction has become irrevocable. */
bool itm_grow_actions(struct itm_tx *tx);

ITM_INLINE bool itm_make_room_for_action(struct itm_tx *tx)
{
    return likely(!itm_log_is_full(&tx->actions)) || itm_grow_actions(tx);
}

ITM_INLINE bool itm_is_for_commit(enum itm_action_kind kind)
{
    return kind == ITM_USER_COMMIT || kind == ITM_RELEASE_ON_COMMIT;
}

ITM_INLINE void itm_push_action(struct itm_tx *tx, struct itm_action action)
{
    tx->chores |=
        ITM_CHORE_ACTIONS | (itm_is_for_commit(action.kind) ? ITM_CHORE_COMMIT_ACTIONS : 0);
    *(struct itm_action *)itm_log_push(&tx->actions, sizeof action) = action;
}

ITM_INLINE void itm_run_action(const struct itm_action *action)
{
    if (action->kind == ITM_USER_COMMIT || action->kind == ITM_USER_UNDO)
        itm_call_hook((void (*)(void *))(void (*)(void))action->function, action->pointer);
    else
        action->function(action->pointer, action->extras[0], action->extras[1]);
}

/* Call before allocating, because it may restart the transaction. Returns whether the allocation
 * must be recorded, in which case there is room for the record. */
ITM_INLINE bool itm_prepare_allocation(struct itm_tx *tx)
{
    return itm_is_revocable(tx) && itm_make_room_for_action(tx);
}

/* `release` is the call that would free the block. */
ITM_INLINE void itm_record_allocation(struct itm_tx *tx, struct itm_action release, size_t size)
{
    /* An allocator that uses transactions itself may have changed the answer. */
    if (unlikely(!itm_prepare_allocation(tx)))
        return;
    release.kind = ITM_RELEASE_ON_ROLLBACK;
    release.allocated = size;
    itm_push_action(tx, release);
    tx->newest_block = (struct itm_range){(uintptr_t)release.pointer, size};
    tx->new_blocks = itm_range_covering(tx->new_blocks, tx->newest_block);
}

/* Makes the call after the commit, or at once if nothing can be rolled back. */
ITM_INLINE void itm_release_on_commit(struct itm_tx *tx, struct itm_action release)
{
    release.kind = ITM_RELEASE_ON_COMMIT;
    if (itm_is_revocable(tx) && itm_make_room_for_action(tx))
        itm_push_action(tx, release);
    else
        itm_run_action(&release);
}

/* In a revocable transaction: the record of a block that a rollback would release, or NULL. */
const struct itm_action *itm_find_allocation(const struct itm_tx *tx, const void *block);

/* Whether the transaction allocated the address. The second is quick, and errs towards true. */
bool itm_is_in_new_block(const struct itm_tx *tx, const void *address);
bool itm_may_be_in_new_block(const struct itm_tx *tx, const void *address);

/* These two run outside the transaction, so actions may start transactions of their own. */
void itm_run_commit_actions(struct itm_tx *tx);
void itm_run_rollback_actions(struct itm_tx *tx);

/* For a cancelled nested level. The actions run inside its parent. */
void itm_roll_back_actions_to(struct itm_tx *tx, size_t mark);

/* When no rollback can reach the actions from `mark` on: keeps only those for the commit. */
void itm_drop_rollback_actions(struct itm_tx *tx, size_t mark);

#endif
