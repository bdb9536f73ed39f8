/* How long a transaction stays away after a conflict. */
#ifndef ITM_GATE_BACKOFF_H
#define ITM_GATE_BACKOFF_H

#include "base/options.h"
#include "gate/part.h"

/* Nanoseconds after the given number of conflicts in a row, which is at least one. */
uint64_t itm_backoff_time(enum itm_backoff_policy policy, uint32_t conflicts, uint64_t random);

void itm_back_off(struct itm_tx *tx, uint32_t conflicts);

/* The same, but a transaction that keeps losing asks the winner for a turn. */
void itm_pause_after_conflict(struct itm_tx *tx, uint32_t conflicts);

/* At a tick: backs off if a transaction that keeps losing has asked for a turn. */
void itm_make_way_if_asked(struct itm_tx *tx);

#endif
