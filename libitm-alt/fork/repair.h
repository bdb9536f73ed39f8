/* Puts a forked child in order, after the threads that did not come along.
 *
 * The child has each of those as it was at some instruction. Their logs are written so that this is
 * enough: an undo entry is complete before it counts, and counts before the write is made; a lock
 * is logged before it is taken; and a commit empties the undo log before it unlocks anything. So
 * playing back what is left gives a state between transactions. Where that does not hold, because
 * there is no log or it is being rearranged, the thread has set run.cannot_be_undone beforehand. */
#ifndef ITM_FORK_REPAIR_H
#define ITM_FORK_REPAIR_H

#include "transaction/part.h"

enum itm_damage {
    ITM_NO_DAMAGE,
    ITM_REPAIRABLE,
    ITM_BEYOND_REPAIR
};

/* Exact in the child. In the parent it is only a hint, since the thread is running. */
enum itm_damage itm_damage_if_lost(const struct itm_tx *thread);

/* False if a transaction remains half done. The runtime's own state is in order either way. */
bool itm_repair_child(struct itm_tx *survivor);

#endif
