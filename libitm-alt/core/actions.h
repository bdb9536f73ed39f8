/* Calls deferred to a commit or a rollback: user actions, and the release of memory. */
#ifndef ITM_CORE_ACTIONS_H
#define ITM_CORE_ACTIONS_H

#include "core/descriptor.h"
#include "core/entries.h"

/* See itm_action_function. The cast through void (*)(void) tells the compiler that it is meant. */
#define ITM_ACTION_FUNCTION(function) ((itm_action_function)(void (*)(void))(function))

/* Outside a transaction, a commit action runs at once and an undo action never. */
void itm_add_user_action(struct itm_tx *tx, enum itm_action_kind kind, void (*function)(void *),
                         void *argument);

/* Call before allocating, because it may restart the transaction. Returns whether the allocation
 * must be recorded, in which case there is room for the record. */
bool itm_prepare_allocation(struct itm_tx *tx);

/* `release` is the call that would free the block. */
void itm_record_allocation(struct itm_tx *tx, struct itm_action release, size_t size);

/* Makes the call after the commit, or at once if nothing can be rolled back. */
void itm_release_on_commit(struct itm_tx *tx, struct itm_action release);

/* In a revocable transaction: the record of a block that a rollback would release, or NULL. */
const struct itm_action *itm_find_allocation(const struct itm_tx *tx, const void *block);

/* Never false for an address in a block that the transaction allocated. */
bool itm_may_be_in_new_block(const struct itm_tx *tx, const void *address);

/* These two run outside the transaction, so actions may start transactions of their own. */
void itm_run_commit_actions(struct itm_tx *tx);
void itm_run_rollback_actions(struct itm_tx *tx);

/* For a cancelled nested level. The actions run inside its parent. */
void itm_roll_back_actions_to(struct itm_tx *tx, size_t mark);

/* When no rollback can reach the actions from `mark` on: keeps only those for the commit. */
void itm_drop_rollback_actions(struct itm_tx *tx, size_t mark);

#endif
