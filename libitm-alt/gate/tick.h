/* Housekeeping that each thread does between two transactions, about every 20 µs while other
 * threads depend on it. Counting down to the next tick is all that a transaction pays for it. */
#ifndef ITM_GATE_TICK_H
#define ITM_GATE_TICK_H

#include "gate/part.h"

/* Also sets the number of transactions until the next tick. Returns true if the coming commit
 * should be followed by itm_note_departure. */
bool itm_tick(struct itm_tx *tx);

/* After a commit that met another thread without conflict. If this thread's transactions come so
 * fast that sharing cache lines costs more than running in parallel gains, it backs off. */
void itm_step_aside_if_hasty(struct itm_tx *tx);

#endif
