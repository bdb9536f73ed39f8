/* The threads asleep in a retry, what each of them watches, and waking them.
 *
 * No wake-up is lost. A sleeper signs up while still inside its transaction, then validates its
 * reads, and only then rolls back. A committer takes its locks and then looks for sleepers. With a
 * fence on both sides, either the committer finds the sleeper or the sleeper finds the change. When
 * one of them holds the gate, the other's whole transaction comes before or after it.
 *
 * A sleeper that knows what it read watches a filter of those stripes. The filters are also summed
 * in one table, so a commit that concerns nobody visits nobody. */
#ifndef ITM_BLOCKING_SLEEPERS_H
#define ITM_BLOCKING_SLEEPERS_H

#include "blocking/part.h"
#include "method/part.h"
#include "transaction/entries.h"

/* These build the thread's filter, before it signs up. */
void itm_watch_nothing(struct itm_tx *tx);
void itm_watch_locks(struct itm_tx *tx, const struct itm_log *locks);
void itm_watch_range(struct itm_tx *tx, const void *start, size_t size);

/* Without a filter, any commit that writes will wake the thread. */
void itm_sign_up(struct itm_tx *tx, bool has_filter);
void itm_sign_off(struct itm_tx *tx);

/* Returns true if woken by a commit that has changed lock words, so that validating the read set
 * tells whether it matters; the thread is then still signed up. Returns false after any other
 * commit that may matter, or at the deadline. */
bool itm_sleep_until_nudged(struct itm_tx *tx, uint64_t deadline);

/* After a commit. */
void itm_wake_for_locks(const itm_lock_index *locks, size_t count);
void itm_wake_for_writes(const struct itm_undo_entry *writes, size_t count);
void itm_wake_everyone(void);

#endif
