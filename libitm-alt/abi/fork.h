/* fork. It waits until no other thread is in a transaction, so the child sees none half done.
 *
 * A transaction may be waiting for the forking thread, or for input, so if nothing moves for a
 * while, the fork goes ahead, and the child may exec or exit but not run transactions. */
#ifndef ITM_ABI_FORK_H
#define ITM_ABI_FORK_H

#include "transaction/part.h"

/* The three handlers of pthread_atfork, for a registered thread. */
void itm_before_fork(struct itm_tx *tx);
void itm_after_fork_in_parent(struct itm_tx *tx);
void itm_after_fork_in_child(struct itm_tx *tx);

#endif
