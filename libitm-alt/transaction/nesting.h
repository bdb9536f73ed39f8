/* Nested transactions. One that cannot cancel is flat: it only counts the depth. One that can gets
 * a level of its own, whatever its parent is, because the compiler's "no cancel" is only lexical.
 */
#ifndef ITM_TRANSACTION_NESTING_H
#define ITM_TRANSACTION_NESTING_H

#include "transaction/part.h"

uint32_t itm_begin_nested(struct itm_tx *tx, uint32_t properties);
void itm_commit_nested(struct itm_tx *tx);

/* Rolls back a nested level with all that it contains, and resumes after it. */
_Noreturn void itm_cancel_nested(struct itm_tx *tx, struct itm_level *level);

#endif
