/* Waiting for a versioned lock instead of aborting, for the operations that promise not to
 * conflict.
 *
 * This cannot deadlock. Any cycle of waiters has one that holds a lock above the one it wants, and
 * such a waiter restarts when it finds that the owner is waiting too. An owner that is going
 * irrevocable waits for everyone, so every waiter restarts when the phase closes. */
#ifndef ITM_METHOD_LOCK_WAIT_H
#define ITM_METHOD_LOCK_WAIT_H

#include "method/part.h"

void itm_lock_patiently(struct itm_tx *tx, itm_lock_index lock);

/* The value in memory while no other transaction has it locked. The read is not logged. */
long itm_peek_memory(struct itm_tx *tx, const long *address);

#endif
