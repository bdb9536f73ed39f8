/* The four places where a transaction gives way to its observers: the profiler and the sleepers.
 * None is reached in a program that uses neither. abi/observers.c is the other side. */
#ifndef ITM_TRANSACTION_OBSERVERS_H
#define ITM_TRANSACTION_OBSERVERS_H

#include "transaction/part.h"

/* From now on, no transaction is plain unasked, and every commit is observed. */
void itm_observe_all_transactions(void);

/* In place of a begin at which a tick is due, while profiling. */
uint32_t itm_observed_begin(struct itm_tx *tx, uint32_t properties, const void *site);

/* In place of an outermost commit. */
void itm_observed_commit(struct itm_tx *tx);

/* For a load behind the gate, after itm_observe_exclusive_loads. */
void itm_observed_load(struct itm_tx *tx, const void *from, size_t size);

/* Runs the actions of a rollback, whose own transactions must not disturb the observers' notes. */
void itm_observed_rollback_actions(struct itm_tx *tx);

#endif
