/* Housekeeping that each thread does between two transactions, about every 20 µs while other
 * threads depend on it. Counting down to the next tick is all that a transaction pays for it. */
#ifndef ITM_GATE_TICK_H
#define ITM_GATE_TICK_H

#include "gate/part.h"

/* Also sets the number of transactions until the next tick. Returns true if the coming commit
 * should be followed by itm_note_departure. */
bool itm_tick(struct itm_tx *tx);

#endif
