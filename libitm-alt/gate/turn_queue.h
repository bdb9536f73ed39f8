/* The first-come, first-served queue of threads waiting for the gate. Only its head watches the
 * gate; the others sleep, each on a word of its own. */
#ifndef ITM_GATE_TURN_QUEUE_H
#define ITM_GATE_TURN_QUEUE_H

#include "gate/part.h"

/* Returns true when tx is the head, or false at the deadline. */
bool itm_queue_join(struct itm_tx *tx, uint64_t deadline);
void itm_queue_leave(struct itm_tx *head);
bool itm_queue_is_empty(void);

/* In a forked child. */
void itm_queue_reset(struct itm_tx *survivor);

#endif
