/* The places where a transaction gives way to its observers: the profiler and the sleepers. None is
 * reached in a program that uses neither. abi/observers.c is the other side. */
#ifndef ITM_TRANSACTION_OBSERVERS_H
#define ITM_TRANSACTION_OBSERVERS_H

#include "transaction/part.h"

/* From now on, a transaction is plain only if it has these properties too. */
#define ITM_NEVER_PLAIN UINT32_MAX
void itm_allow_plain(uint32_t properties);

/* From now on, in all threads. */
void itm_observe_commits(void);

/* Until the observer clears the flag. It then has every tick, and counts down to the real one. */
ITM_INLINE void itm_observe_begins(struct itm_tx *tx)
{
    if (!tx->begins_are_observed)
        itm_thread(tx)->observed_until_tick = itm_thread(tx)->until_tick;
    itm_thread(tx)->until_tick = 0;
    tx->begins_are_observed = true;
}

/* In place of an outermost begin, and of an outermost commit. */
uint32_t itm_observed_begin(struct itm_tx *tx, uint32_t properties, const void *site);
void itm_observed_commit(struct itm_tx *tx);

/* After the begin of a rerun, if begins are observed. */
void itm_observed_rerun(struct itm_tx *tx);

/* Before a load, if its path has ITM_LOAD_OBSERVED. */
void itm_observed_load(struct itm_tx *tx, const void *from, size_t size);

/* Runs the actions of a rollback, whose own transactions must not disturb the observers' notes. */
void itm_observed_rollback_actions(struct itm_tx *tx);

#endif
