/* The commutative add of tl2, ml_wt and 2pl.
 *
 * An add is only noted, and applied at the commit under the counter's lock. The counter never
 * enters the read set, so adders do not invalidate each other, and they wait for the lock instead
 * of aborting. Any other access to the counter first turns the note into an ordinary read and
 * write. To see those accesses, the transaction moves to a variant of its method; one that never
 * adds pays nothing. A nested level's changes to the notes go through the undo log. */
#ifndef ITM_METHOD_DEFERRED_ADD_H
#define ITM_METHOD_DEFERRED_ADD_H

#include "method/part.h"

void itm_defer_add(struct itm_tx *tx, long *counter, long delta);

#endif
