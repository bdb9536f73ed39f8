/* The program's own commit and undo actions. */
#include "base/export.h"

#include "transaction/actions.h"

/* Commit actions always wait for the outermost commit, so the id has nothing to select. */
void _ITM_addUserCommitAction(_ITM_userCommitFunction action, _ITM_transactionId_t resuming_id,
                              void *argument)
{
    (void)resuming_id;
    itm_add_user_action(itm_self, ITM_USER_COMMIT, action, argument);
}

void _ITM_addUserUndoAction(_ITM_userUndoFunction action, void *argument)
{
    itm_add_user_action(itm_self, ITM_USER_UNDO, action, argument);
}
